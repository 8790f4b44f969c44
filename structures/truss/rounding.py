"""Sections near a design, by annealing on a model from its sensitivities, and then on a model at the result.

Each section's strength is exact. Member forces are linear in the logarithms of the areas, and displacements
in their reciprocals, which is exact for a statically determinate truss. A move in the model costs a few
hundredths of an analysis, or less.
"""

import math

import numpy as np

from solvers.arrays import Matrix, Random, Vector
from solvers.chance import generator
from structures.truss.annealing import anneal
from structures.truss.ledger import MET
from structures.truss.selection import Selection
from structures.truss.sensitivity import Point, Responses

NEAREST = 3  #: Candidates on each side of a group's area.
ROWS_A_GROUP = 4
STIFFNESS_ROWS = 24
MOVES_A_GROUP = 12_000
MOST_WORK = 4e8  #: Additions in one annealing, which cannot be interrupted.

#: The first temperature of each round of a pass, as a share of a typical change of one group's weight. The
#: cooler rounds stay near their start, where the model is right.
HEATS = (1.0, 0.2, 0.05, 0.02)


def round_by_annealing(selection: Selection, responses: Responses, starts: list[Vector], passes: int) -> None:
    """The passes begin in turn at each continuous optimum and at the best design so far."""
    ledger, rng = selection.ledger, generator(selection.ledger.control.seed)
    for count in range(passes):
        origins = [*starts, np.asarray(ledger.areas)]
        areas = origins[count % len(origins)]
        for heat in HEATS:
            if ledger.remaining < 2 or ledger.over:
                return
            ledger.analyses += 1
            places = _annealed(selection, Point(responses, areas), heat, rng)
            selection.judge(places[None])
            areas = selection.stock.areas[places]
        ledger.report((count + 1) / passes)


def _annealed(selection: Selection, point: Point, heat: float, rng: Random) -> np.ndarray:
    candidates = _candidates(selection, point)
    groups, places = np.nonzero(candidates)
    growth = selection.stock.areas[places] / point.areas[groups]
    blocks = [_stiffness_shares(point, groups, growth)]
    if selection.limits.on_strength:
        blocks.append(_strength_shares(selection, point, candidates, growth))
    shares, constants = (np.hstack(parts) for parts in zip(*blocks, strict=True))
    first = np.append(0, np.cumsum(candidates.sum(axis=1)))
    # A limit that no choice can break needs no place in the model.
    kept = np.maximum.reduceat(shares, first[:-1]).sum(axis=0) + constants > MET - 1
    shares, constants = np.ascontiguousarray(shares[:, kept]), constants[kept] - (MET - 1)
    chosen = np.lexsort((np.abs(np.log(growth)), groups))[first[:-1]]
    weights = selection.weights[candidates] / point.weight
    steps = np.diff(weights)[np.diff(groups) == 0]
    temperature = heat * float(steps.mean()) if steps.size else 0.0
    moves = int(min(MOVES_A_GROUP * chosen.size, MOST_WORK / (constants.size + 50)))
    excess, prices, best = shares[chosen].sum(axis=0) + constants, np.full(constants.size, 0.1), chosen.copy()
    found = anneal(weights, shares, first, excess, prices, chosen, best, temperature, moves, rng)
    return places[best if found else chosen]


def _stiffness_shares(point: Point, groups: np.ndarray, growth: Vector) -> tuple[Matrix, Vector]:
    """For the tightest displacements and frequencies: each candidate's share, and the excess without them."""
    first = point.responses.member.size * point.values.shape[1]
    rows = np.sort(first + np.argsort(-point.utilisation[first:])[:STIFFNESS_ROWS])
    rows = rows[point.utilisation[rows] > 0.5]
    slopes = point.gradients(rows).T * point.utilisation[rows]
    return slopes[groups] * (1 - 1 / growth[:, None]), point.utilisation[rows] - 1


def _candidates(selection: Selection, point: Point) -> np.ndarray:
    """The nearest sections that may be strong enough, and the lightest that are under the present forces."""
    shares = np.where(selection.allowed, selection.under_fixed_forces(point.analysis), math.inf)
    growth = selection.stock.areas / point.areas[:, None]
    # A redundant member sheds force as it shrinks, at best so much that its stress stays the same.
    hopeful = shares * np.minimum(growth, 1.0) <= np.maximum(shares.min(axis=1, keepdims=True), 1.1)
    lighter, heavier = hopeful & (growth < 1), hopeful & (growth >= 1)
    strong = (shares <= 1) & (growth > 0.5)
    return (
        lighter & (np.cumsum(lighter[:, ::-1], axis=1)[:, ::-1] <= NEAREST)
        | heavier & (np.cumsum(heavier, axis=1) <= NEAREST + 1)
        | strong & (np.cumsum(strong, axis=1) <= 2)
    )


def _strength_shares(
    selection: Selection, point: Point, candidates: np.ndarray, growth: Vector
) -> tuple[Matrix, Vector]:
    """For each group's most used members: the growth of the force, less the strength, over the force."""
    limits, layout = selection.limits, selection.layout
    count = layout.group.size
    pulls = np.vstack([point.values[:count], -point.values[:count]])
    member, case = np.tile(np.arange(count), 2), pulls.argmax(axis=1)
    force = pulls.max(axis=1) * point.areas[layout.group[member]]
    stress = np.vstack(
        [np.outer(limits.tension, np.ones_like(limits.stock.areas)), limits.section_compression]
    )
    shares = force[:, None] / (stress * limits.stock.areas)
    most = np.where(candidates[layout.group[member]], shares, 0.0).max(axis=1)

    order = np.lexsort((-most, layout.group[member]))
    group = layout.group[member[order]]
    kept = order[(np.arange(order.size) - np.searchsorted(group, group) < ROWS_A_GROUP) & (most[order] > 0.6)]
    member, case, group = member[kept], case[kept], layout.group[member[kept]]
    slopes = point.slopes(member, case) / point.values[member, case, None]
    slopes[np.arange(kept.size), group] += 1
    groups, places = np.nonzero(candidates)
    strength = np.minimum(1 / shares[kept][:, places], 5.0) * (group[:, None] == groups)
    return (slopes[:, groups] * np.log(growth) - strength).T, np.ones(kept.size)

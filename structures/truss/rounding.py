"""Sections near a design, by a sequence of mixed-integer programmes on its sensitivities.

Each section's strength is exact. Member forces are linear in the logarithms of the areas, and displacements
in their reciprocals, which is exact for a statically determinate truss.
"""

import math

import numpy as np
from scipy.sparse import block_array, csr_array, eye_array

from solvers.arrays import Indices, Matrix, Vector
from structures.truss.programme import Choice
from structures.truss.selection import Selection
from structures.truss.sensitivity import Point, Responses

MOST_GROUPS = 80
NEAREST = 3  #: Candidates on each side of a group's area.
ROWS_A_GROUP = 4
STIFFNESS_ROWS = 24
NODES = 300  #: Of one programme's branch and bound: a limit that gives the same answer on any machine.


def round_by_programmes(selection: Selection, responses: Responses, areas: Vector, rounds: int) -> None:
    ledger, tried = selection.ledger, list[Indices]()
    for _ in range(rounds):
        if ledger.over:
            return
        ledger.analyses += 1
        choice = _programme(selection, Point(responses, areas))
        for places in tried:
            choice.exclude(places)
        found = choice.solve().x
        if found is None or ledger.over:
            return
        tried.append(choice.chosen(found))
        selection.judge(tried[-1][None])
        areas = selection.stock.areas[tried[-1]]
        ledger.report()


def _programme(selection: Selection, point: Point) -> Choice:
    """After the binaries come each group's log(new / old area), then its 1 - old / new."""
    groups, stock = point.areas.size, selection.stock
    weights, candidates = selection.weights / point.weight, _candidates(selection, point)
    choice = Choice(candidates, weights, selection.ledger.control, spare=2 * groups)
    choice.set(mip_max_nodes=NODES, mip_rel_gap=1e-5)
    choice.require(weights[candidates][None], most=selection.ledger.best / point.weight * (1 - 1e-7))
    growth = stock.areas[choice.places] / point.areas[choice.groups]
    unit = -eye_array(groups)
    links = [[choice.by_group(np.log(growth)), unit, None], [choice.by_group(1 - 1 / growth), None, unit]]
    choice.require(block_array(links), 0.0, 0.0)
    if selection.limits.on_strength:
        choice.require(np.hstack(_strength_rows(selection, point, choice)), least=1.0)
    first = point.responses.member.size * point.values.shape[1]
    rows = np.sort(first + np.argsort(-point.utilisation[first:])[:STIFFNESS_ROWS])
    rows = rows[point.utilisation[rows] > 0.5]
    if rows.size:
        blocks = [csr_array((rows.size, growth.size + groups)), csr_array(point.gradients(rows))]
        choice.require(block_array([blocks]), most=1 / point.utilisation[rows] - 1)
    return choice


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


def _strength_rows(selection: Selection, point: Point, choice: Choice) -> tuple[Matrix, Matrix]:
    """For each group's most used members: the chosen section's strength less the growth of the force."""
    limits, layout = selection.limits, selection.layout
    count = layout.group.size
    pulls = np.vstack([point.values[:count], -point.values[:count]])
    member, case = np.tile(np.arange(count), 2), pulls.argmax(axis=1)
    force = pulls.max(axis=1) * point.areas[layout.group[member]]
    stress = np.vstack(
        [np.outer(limits.tension, np.ones_like(limits.stock.areas)), limits.section_compression]
    )
    offered = np.zeros(selection.allowed.shape, dtype=bool)
    offered[choice.groups, choice.places] = True
    shares = force[:, None] / (stress * limits.stock.areas)
    most = np.where(offered[layout.group[member]], shares, 0.0).max(axis=1)

    order = np.lexsort((-most, layout.group[member]))
    group = layout.group[member[order]]
    kept = order[(np.arange(order.size) - np.searchsorted(group, group) < ROWS_A_GROUP) & (most[order] > 0.6)]
    member, case, group = member[kept], case[kept], layout.group[member[kept]]
    growth = point.slopes(member, case) / point.values[member, case, None]
    growth[np.arange(kept.size), group] += 1
    strength = np.minimum(1 / shares[kept][:, choice.places], 5.0) * (group[:, None] == choice.groups)
    return strength, np.where(np.abs(growth) > 1e-6, -growth, 0.0)

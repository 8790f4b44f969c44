"""Lays a fleet and a goal out as the arrays of the search."""

import math
from collections import defaultdict

import numpy as np

from dispatch.curves import operate, owners
from dispatch.spans import EXP, POLYNOMIAL, RATE, VALVE_E, Spans
from dispatch.static.fleet import BALANCE_TOLERANCE, Fleet
from dispatch.static.goal import Goal, cost_terms
from dispatch.static.proof.data import Task
from solvers.answer import RELATIVE_TOLERANCE
from solvers.arrays import IndexMatrix, Indices, Matrix, Vector

#: MW by which a fuel keeps clear of an output at which another, cheaper one takes over.
CLEARANCE = 1e-9
#: Among units that can swap, each is ordered against so many others, sought among so many neighbours.
LINKS, LOOK_AHEAD = 6, 32
#: Of each limit's tolerance, the share that an answer may use where the case can be met without more.
SHARE_USED = np.array([1e-2, 1e-2, 1e-4, 1e-4])


def task_of(fleet: Fleet, goal: Goal, lenient: bool = False) -> Task:
    """A lenient task may use all the tolerance that the assessment gives its limits."""
    spans = fleet.spans if goal.is_cost and goal.cap == math.inf else _without_shared_ends(fleet)
    capped = goal.capped if goal.cap < math.inf else np.zeros_like(goal.capped)
    owner = owners(spans.first)
    shift = (np.arange(owner.size) - spans.first[owner]) * (fleet.high - fleet.low + 1.0)[owner]
    knee = np.maximum(fleet.knee, fleet.low) if fleet.reserve > 0 else fleet.low
    return Task(
        first=spans.first,
        spans=np.column_stack([spans.low, spans.high, shift]),
        objective=goal.objective[spans.segment],
        capped=capped[spans.segment],
        cost=cost_terms(fleet)[spans.segment],
        units=np.array([*_diagonals_around(fleet.b, fleet.size), knee, fleet.b0]),
        b=fleet.b,
        limits=_limits(fleet, goal, lenient),
        order=_order(fleet, goal, spans, knee),
    )


def largest_sum(fleet: Fleet, terms: Matrix, constant: bool = True) -> float:
    """At least the size of the fleet's sum of these terms, at any dispatch."""
    spans = fleet.spans
    rows, reach = terms[spans.segment], np.maximum(np.abs(spans.low), np.abs(spans.high))
    powers = np.abs(rows[:, POLYNOMIAL:]) * reach[:, None] ** np.arange(rows.shape[1] - POLYNOMIAL)
    growth = np.exp(np.maximum(rows[:, RATE] * spans.low, rows[:, RATE] * spans.high))
    sizes = powers[:, 0 if constant else 1 :].sum(axis=1) + rows[:, VALVE_E] + np.abs(rows[:, EXP]) * growth
    return float(np.maximum.reduceat(sizes, spans.first[:-1]).sum())


def _limits(fleet: Fleet, goal: Goal, lenient: bool) -> Matrix:
    demand, power = fleet.demand + fleet.b00, float(np.maximum(-fleet.low, fleet.high).sum()) or 1.0
    unreserved = float(fleet.capacity.sum()) - fleet.reserve if fleet.reserve > 0 else math.inf
    cap = abs(goal.cap) if 0 < abs(goal.cap) < math.inf else 1.0
    size = np.array([power, power, power, largest_sum(fleet, goal.capped, constant=False) or 1.0])
    tolerance = np.array(
        [BALANCE_TOLERANCE] * 2 + [RELATIVE_TOLERANCE * fleet.reserve, RELATIVE_TOLERANCE * cap]
    )
    # The relaxation gives way by more than the rounding of its sums, which a large multiplier would magnify.
    rounding = 2e-15 * math.sqrt(fleet.size + 25) * np.array([power, power, power, max(cap, size[3])])
    strict = np.minimum(SHARE_USED * tolerance + 2 * rounding, 0.9 * tolerance)
    accept = 0.9999 * tolerance if lenient else strict
    give = np.maximum(0.999 * tolerance * lenient, rounding)
    price = (largest_sum(fleet, goal.objective, constant=False) or 1.0) / size
    return np.column_stack([[-demand, demand, unreserved, goal.cap], give, accept, size, price])


def _diagonals_around(b: Matrix, size: int) -> tuple[Vector, Vector]:
    """Diagonal matrices under and over B, from the extreme eigenvalues of B scaled by its row sums."""
    if not b.size:
        return np.zeros(size), np.zeros(size)
    weight, under, over = np.abs(b).sum(axis=1), b.diagonal().copy(), b.diagonal().copy()
    coupled = np.flatnonzero(np.count_nonzero(b, axis=1) > (under != 0))
    if coupled.size:
        root = np.sqrt(weight[coupled])
        spectrum = np.linalg.eigvalsh(b[np.ix_(coupled, coupled)] / np.outer(root, root))
        under[coupled] = (spectrum[0] - 1e-12) * weight[coupled]
        over[coupled] = (spectrum[-1] + 1e-12) * weight[coupled]
    return under, over


def _without_shared_ends(fleet: Fleet) -> Spans:
    """Where two fuels meet only the cheaper burns, so the other's emission is not to be had there."""
    spans, curves = fleet.spans, fleet.curves
    owner, low, high = owners(spans.first), spans.low.copy(), spans.high.copy()
    rank = np.arange(owner.size) - spans.first[owner]
    for ends, inward in ((low, CLEARANCE), (high, -CLEARANCE)):
        outputs = np.tile(fleet.low, (rank.max() + 1, 1))
        outputs[rank, owner] = ends
        ends += inward * (operate(curves, outputs).fuel[rank, owner] != curves.fuel[spans.segment])
    left = (low <= high) | (np.diff(spans.first)[owner] == 1)
    first = np.searchsorted(owner[left], np.arange(fleet.size + 1)).astype(np.int64)
    return Spans(first, spans.segment[left], low[left], high[left])


def _order(fleet: Fleet, goal: Goal, spans: Spans, knee: Vector) -> IndexMatrix:
    """Pairs of units that can swap outputs, where the first is nowhere cheaper per MW than the second.

    Swapping then never costs more, so only dispatches with the first at or under the second need a look.
    """
    if fleet.b.size:
        return np.empty((0, 2), np.int64)
    objective, capped = goal.objective[spans.segment], goal.capped[spans.segment] * (goal.cap < math.inf)
    starts, ends = spans.first[:-1], spans.first[1:]
    linear, square = objective[starts, POLYNOMIAL + 1].copy(), objective[starts, POLYNOMIAL + 2].copy()
    one_formula = (np.diff(fleet.curves.first) == 1)[owners(spans.first)]
    objective[one_formula, POLYNOMIAL : POLYNOMIAL + 3] = 0.0
    capped[one_formula, POLYNOMIAL] = 0.0
    choice = cost_terms(fleet)[spans.segment] * ~one_formula[:, None]
    shapes = np.column_stack([spans.low, spans.high, objective, capped, choice]) + 0.0  # no negative zeros
    at_low, at_high = linear + 2 * square * fleet.low, linear + 2 * square * fleet.high
    alike = defaultdict(list)
    for i in np.argsort(-(at_low + at_high), kind="stable").tolist():
        alike[shapes[starts[i] : ends[i]].tobytes(), knee[i], fleet.b0[i]].append(i)
    pairs = [_dominated(np.array(units), at_low, at_high) for units in alike.values() if len(units) > 1]
    return np.concatenate([np.empty((0, 2), np.int64), *pairs])


def _dominated(units: Indices, at_low: Vector, at_high: Vector) -> IndexMatrix:
    """Each unit with the next few in the list whose incremental cost is no higher at either end."""
    ahead = np.arange(units.size)[:, None] + np.arange(1, min(units.size, LOOK_AHEAD))
    i, j = units[:, None], units[np.minimum(ahead, units.size - 1)]
    holds = (ahead < units.size) & (at_low[i] >= at_low[j]) & (at_high[i] >= at_high[j])
    rows, columns = np.nonzero(holds & (holds.cumsum(axis=1) <= LINKS))
    return np.column_stack([units[rows], j[rows, columns]])

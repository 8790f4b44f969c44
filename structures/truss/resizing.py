"""Sizing for trusses of very many groups, at a cost that grows only as that of an analysis.

Strength is met by the stress ratio, which ends fully stressed: near an optimum, though not always at one.
The tightest displacements and frequencies enter by convex linearisation (Fleury and Braibant 1986).
"""

from collections.abc import Callable

import numpy as np

from solvers.arrays import Indices, Vector
from structures.truss.ledger import MET, Ledger
from structures.truss.sensitivity import Point
from structures.truss.separable import Separable

#: The largest change of an area's logarithm in each step. Its fall damps any cycle.
MOVES = np.geomspace(0.8, 0.002, 120)
FRESH_ROWS = 16  #: The tightest displacements and frequencies, which join those that bound the last step.


def resize(start: Point, analyse: Callable[[Vector], Point], ledger: Ledger) -> Point:
    point, binding = start, np.empty(0, dtype=np.int64)
    for count, move in enumerate(MOVES, 1):
        if ledger.over or not np.isfinite(point.worst):
            break
        factors, binding = _step(point, move, binding)
        point = analyse(_clipped(point, factors))
        if np.abs(np.log(factors)).max() < 1e-7:
            break
        if count % 10 == 0:
            scaled_to_fit(point, analyse, ledger)
            ledger.report(count / MOVES.size)
    return scaled_to_fit(point, analyse, ledger)


def scaled_to_fit(point: Point, analyse: Callable[[Vector], Point], ledger: Ledger) -> Point:
    """Grow all areas alike until the limits are met. Self-weight and the areas' ranges can prevent that.

    It runs after a Stop too, since a descent passes through designs that are slightly overloaded.
    """
    for power in (1, 1.2, 2, 4, 8):
        if point.worst <= MET or ledger.remaining <= 0 or not np.isfinite(point.worst):
            break
        point = analyse(_clipped(point, np.array(min(point.worst, 1e3) ** power)))
    return point


def _clipped(point: Point, factors: Vector) -> Vector:
    stock = point.responses.limits.stock
    return np.clip(point.areas * factors, stock.lower, stock.upper)


def _step(point: Point, move: float, binding: Indices) -> tuple[Vector, Indices]:
    """The factor on each area, and the rows that bind."""
    responses, stock = point.responses, point.responses.limits.stock
    stresses, cases = responses.member.size, point.values.shape[1]
    shares = point.utilisation[: stresses * cases].reshape(stresses, cases).max(axis=1, initial=0.0)
    needed = np.zeros(point.areas.size)
    np.maximum.at(needed, responses.group, shares ** (1 / (1 + point.buckling_slope[:stresses])))
    upper = np.minimum(stock.upper / point.areas, np.exp(move))
    lower = np.clip(needed, np.maximum(stock.lower / point.areas, np.exp(-move)), upper)

    tightest = stresses * cases + np.argsort(-point.utilisation[stresses * cases :])[:FRESH_ROWS]
    rows = np.union1d(tightest, binding)
    rows = rows[point.utilisation[rows] > 0.3]
    slopes = point.gradients(rows)
    most = 1 / point.utilisation[rows] - 1 + np.abs(slopes).sum(axis=1)
    weight = point.layout.unit_weight * point.areas / point.weight
    problem = Separable(weight, np.maximum(slopes, 0), np.maximum(-slopes, 0), most, lower, upper)
    factors, multipliers, _ = problem.solve()
    return factors, rows[multipliers > 1e-6]

"""A box of outputs in one period: the least that any dispatch in it can cost.

Each unit's cost is replaced by the convex hull of points that lie under it, and the balance by two planes
that enclose it. Loading the units in order of slope then gives the exact minimum of that relaxation.
"""

import math
from typing import NamedTuple

import numpy as np

from dispatch.dynamic.ground import SLOP, Ground, held, shortfall
from dispatch.pieces import under_estimate
from solvers.arrays import Indices, Matrix, Vector
from solvers.steps import inner

#: A convex piece lies above the corners of so many tangents, and one.
TANGENTS = 4


class Hulls(NamedTuple):
    """Scratch space, and what is known of the losses' curvature."""

    points: Matrix  #: Rows of (MW, cost), unit after unit.
    first: Indices
    ahead: Indices  #: The next corner of each unit's hull.
    slope: Vector  #: Towards it, for each MW delivered.
    under: Vector  #: Each unit's cost on its hull.
    delivery: Vector
    least_curvature: float  #: The least eigenvalue of B, or 0 if that is less.


def hulls_for(ground: Ground) -> Hulls:
    size = ground.b0.size
    curvature = min(float(np.linalg.eigvalsh(ground.b)[0]), 0.0) if ground.b.size else 0.0
    points = np.empty(((TANGENTS + 2) * ground.start.size + size, 2))
    first, ahead = np.zeros(size + 1, np.int64), np.zeros(size, np.int64)
    return Hulls(points, first, ahead, np.empty(size), np.empty(size), np.empty(size), curvature)


def delivers_throughout(ground: Ground) -> bool:
    """Whether more output always serves more load, as the order of loading supposes."""
    low, high, b = ground.low.min(axis=0), ground.high.max(axis=0), ground.b
    lost = ground.b0 + (2 * np.maximum(b * low, b * high).sum(axis=1) if b.size else 0.0)
    return bool((lost < 0.99).all())


@inner
def least_cost(ground: Ground, hulls: Hulls, t: int, low: Vector, high: Vector, p: Vector) -> float:
    """Infinite for a box without a feasible dispatch. Shrinks the box, and moves p to the hulls' optimum."""
    cost = -math.inf
    for _ in range(2 if ground.b.shape[0] > 0 else 1):  # the second time, with losses taken near the optimum
        least, most = _enclose_balance(ground, hulls, t, low, high, p)
        _shrink(hulls.delivery, low, high, least, most)
        if not (_list_points(ground, hulls, t, low, high) and _may_keep_limits(ground, t, low, high)):
            return math.inf
        cost = max(cost, _load(hulls, low, p, least, most))
    return cost


@inner
def _enclose_balance(
    ground: Ground, hulls: Hulls, t: int, low: Vector, high: Vector, p: Vector
) -> tuple[float, float]:
    """Every balanced dispatch x in the box has delivery @ x between these two."""
    for i in range(p.size):
        p[i] = min(max(p[i], low[i]), high[i])
    least = most = shortfall(ground, t, p, hulls.delivery)
    for i in range(p.size):
        far = max(p[i] - low[i], high[i] - p[i])
        least += hulls.delivery[i] * p[i] + hulls.least_curvature * far * far
        most += hulls.delivery[i] * p[i]
        for j in range(ground.b.shape[1]):
            most += abs(ground.b[i, j]) * far * max(p[j] - low[j], high[j] - p[j])
    return least, most


@inner
def _shrink(delivery: Vector, low: Vector, high: Vector, least: float, most: float) -> None:
    over, under = most + SLOP, SLOP - least
    for i in range(low.size):
        over, under = over - delivery[i] * low[i], under + delivery[i] * high[i]
    for i in range(low.size):
        low[i], high[i] = (
            max(low[i], high[i] - under / delivery[i]),
            min(high[i], low[i] + over / delivery[i]),
        )


@inner
def _list_points(ground: Ground, hulls: Hulls, t: int, low: Vector, high: Vector) -> bool:
    """Also draws the box's sides out of the prohibited zones. False if a unit has no output left."""
    points, count = hulls.points, 0
    for i in range(low.size):
        start, end = math.inf, -math.inf
        if ground.on[t, i] == 0 and low[i] <= high[i]:
            points[count, 0] = points[count, 1] = start = end = 0.0
            count += 1
        for k in range(ground.first[i], ground.first[i + 1] if ground.on[t, i] > 0 else 0):
            a, b = max(ground.start[k], low[i]), min(ground.end[k], high[i])
            if a <= b:
                c0, c1, c2 = under_estimate(ground.cost, ground.segment[k], a, b)
                points[count, 0], points[count, 1] = a, c0
                points[count + 1, 0], points[count + 1, 1] = b, c0 + (b - a) * (c1 + c2 * (b - a))
                count, start, end, part = count + 2, min(start, a), max(end, b), (b - a) / TANGENTS
                for j in range(TANGENTS if c2 > 0 else 0):
                    by = (j + 0.5) * part
                    points[count, 0], points[count, 1] = (
                        a + by,
                        c0 + by * (c1 + c2 * by) - c2 * part * part / 4,
                    )
                    count += 1
        if start > end:
            return False
        low[i], high[i], hulls.first[i + 1] = start, end, count
    return True


@inner
def _may_keep_limits(ground: Ground, t: int, low: Vector, high: Vector) -> bool:
    reserve = SLOP
    for i in range(low.size):
        reserve += held(ground, t, i, low[i])
    for row in range(ground.factors.shape[0]):
        middle, swing = 0.0, 10 * SLOP
        for i in range(low.size):
            middle += ground.factors[row, i] * (low[i] + high[i]) / 2
            swing += abs(ground.factors[row, i]) * (high[i] - low[i]) / 2
        if middle - swing > ground.most[t, row] or middle + swing < ground.least[t, row]:
            return False
    return ground.reserve[t] <= 0 or reserve >= ground.reserve[t]


@inner
def _load(hulls: Hulls, low: Vector, p: Vector, least: float, most: float) -> float:
    points, delivered = hulls.points, 0.0
    for i in range(p.size):
        p[i], hulls.under[i] = low[i], math.inf
        for k in range(hulls.first[i], hulls.first[i + 1]):
            if points[k, 0] == low[i]:
                hulls.under[i] = min(hulls.under[i], points[k, 1])
        delivered += hulls.delivery[i] * low[i]
        _look_ahead(hulls, i, low[i])
    while True:
        i = 0
        for j in range(1, p.size):
            i = j if hulls.slope[j] < hulls.slope[i] else i
        wanted = (most if hulls.slope[i] < 0 else least) - delivered
        if wanted <= 0 or hulls.slope[i] == math.inf:
            break
        corner = hulls.ahead[i]
        offered = hulls.delivery[i] * (points[corner, 0] - p[i])
        if offered > wanted:
            p[i] += wanted / hulls.delivery[i]
            hulls.under[i] += wanted * hulls.slope[i]
            delivered += wanted
            break
        p[i], hulls.under[i], delivered = points[corner, 0], points[corner, 1], delivered + offered
        _look_ahead(hulls, i, p[i])
    cost = 0.0 if least - 10 * SLOP <= delivered <= most + 10 * SLOP else math.inf
    for i in range(p.size):
        cost += hulls.under[i]
    return cost


@inner
def _look_ahead(hulls: Hulls, i: int, p: float) -> None:
    slope, points = math.inf, hulls.points
    for k in range(hulls.first[i], hulls.first[i + 1]):
        to = (points[k, 1] - hulls.under[i]) / (points[k, 0] - p)
        if points[k, 0] > p and to < slope:
            slope, hulls.ahead[i] = to, k
    hulls.slope[i] = slope / hulls.delivery[i]

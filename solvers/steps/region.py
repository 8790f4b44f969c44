"""NGFRS, the normal sampling of a polytope (DE-NGFRS thesis, algorithm 1), and the way back into it.

The thesis factors the vertices' covariance by its eigenvectors. The vertices' own deviations from their
mean are another factor of the same matrix, so they give the same distribution with no decomposition.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from solvers.arrays import Indices, Matrix, Vector
from solvers.chance import below, fill_normal
from solvers.polytope import Polytope, polytope_of, vertices_of
from solvers.problem import Problem
from solvers.run import Run
from solvers.steps import inner, small, step
from solvers.steps.population import CLAMP
from solvers.steps.swarm import keep_within

#: With more vertices a draw mixes so many, picked at random. Its covariance stays the same.
MIXED = 16
SWEEPS = 8  #: Of projections, before a point is pulled towards the mean instead.
SLACK = 1e-13  #: How far beyond a face is still inside, as a share of the ranges.


class Region(NamedTuple):
    mean: Vector
    deviations: Matrix  #: Of the vertices from their mean, one a row; 0 for variables that range freely.
    spread: Vector  #: Standard deviation of each variable that ranges freely; 0 for the others.
    start: Indices  #: With `column` and `value`: sparse rows, `low <= row @ x <= high`, equalities last.
    column: Indices
    value: Vector
    normal: Vector  #: Like `value`: the shortest move, in shares of the ranges, that adds 1 to the row.
    low: Vector
    high: Vector
    z: Vector  #: Scratch.


def region_of(run: Run, problem: Problem, interrupted: Callable[[], bool]) -> Region:
    """Where the linear constraints cannot be met, the region is the box. Not compiled."""
    polytope, lower, width = polytope_of(problem), problem.lower, problem.upper - problem.lower
    vertices = vertices_of(polytope, np.random.default_rng(run.rng), interrupted)
    if len(vertices) == 0:
        return region_of(run, replace(problem, linear=None), interrupted)
    tied, centre = polytope.columns, vertices.mean(axis=0)
    mean, spread = lower + width / 2, width / 2
    mean[tied], spread[tied] = lower[tied] + width[tied] * centre, 0.0
    deviations = np.zeros((len(vertices) if tied.size else 0, lower.size))
    deviations[:, tied] = (vertices - centre) * width[tied]
    rows = polytope if problem.repair else _with_orthogonal_equalities(polytope)
    index, row = tied[rows.index], np.repeat(np.arange(rows.low.size), np.diff(rows.start))
    value, normal = rows.value / width[index], rows.value * width[index]
    offset = np.bincount(row, value * lower[index], rows.low.size)
    low, high, z = rows.low + offset, rows.high + offset, np.empty(lower.size + MIXED)
    return Region(
        mean.clip(lower, problem.upper), deviations, spread, rows.start, index, value, normal, low, high, z
    )


def _with_orthogonal_equalities(polytope: Polytope) -> Polytope:
    """The same polytope, such that one projection on each equality in turn meets them all (Gram-Schmidt)."""
    equal = polytope.low == polytope.high
    if not equal.any():
        return polytope
    matrix, basis = polytope.dense(), np.zeros((0, polytope.columns.size + 1))
    for row in np.column_stack([matrix[equal], polytope.low[equal]]):
        for _ in range(2):  # the second pass removes the first one's rounding
            row = row - ((basis[:, :-1] * row[:-1]).sum(axis=1)[:, None] * basis).sum(axis=0)
        length = math.sqrt((row[:-1] ** 2).sum())
        basis = np.vstack([basis, row / length]) if length > 1e-9 else basis
    matrix = np.vstack([matrix[~equal], basis[:, :-1]])
    return Polytope(
        polytope.columns,
        np.concatenate([[0], np.count_nonzero(matrix, axis=1).cumsum()]).astype(np.int64),
        matrix.nonzero()[1].astype(np.int64),
        matrix[matrix != 0],
        np.concatenate([polytope.low[~equal], basis[:, -1]]),
        np.concatenate([polytope.high[~equal], basis[:, -1]]),
    )


@small
def draw(run: Run, region: Region, centre: Vector, scale: float, attempts: int, x: Vector) -> None:
    """x = centre + scale R L z, again until it is inside or the attempts are used up."""
    deviations, spread, z = region.deviations, region.spread, region.z
    count = deviations.shape[0]
    mixed = min(count, MIXED)
    for left in range(attempts - 1, -1, -1):
        fill_normal(run.rng, z[: x.size + mixed])
        for j in range(x.size):
            x[j] = centre[j] + scale * spread[j] * z[j]
        for k in range(mixed):
            vertex = deviations[k if count == mixed else below(run.rng, count)]
            weight = scale * z[x.size + k] / math.sqrt(mixed)
            for j in range(x.size):
                x[j] += weight * vertex[j]
        if left == 0 or inside(run, region, x):
            return


@step
def inside(run: Run, region: Region, x: Vector) -> bool:
    """By the inequalities themselves: the barycentric weights of eq. 2.23 are right only for a simplex."""
    for j in range(x.size):
        if not run.lower[j] <= x[j] <= run.upper[j]:
            return False
    k = 0
    while k < region.low.size and _shortfall(region, k, _level(region, k, x)) == 0:
        k += 1
    return k == region.low.size


@step
def bring_back(run: Run, region: Region, x: Vector) -> None:
    """Project x on each face that it is beyond, and on the bounds, in turn; at last pull it to the mean."""
    for _ in range(SWEEPS):
        keep_within(run, x, x, CLAMP)
        moved = False
        for k in range(region.low.size):
            shortfall = _shortfall(region, k, _level(region, k, x))
            if shortfall != 0:
                moved = True
                for entry in range(region.start[k], region.start[k + 1]):
                    x[region.column[entry]] += shortfall * region.normal[entry]
        if not moved:
            return
    share, mean = _share_inside(run, region, x), region.mean
    for j in range(x.size):
        if region.spread[j] == 0:
            x[j] = mean[j] + share * (x[j] - mean[j])
    keep_within(run, x, x, CLAMP)


@inner
def _share_inside(run: Run, region: Region, x: Vector) -> float:
    """How much of the way from the mean to x lies inside. Both meet the equalities."""
    share, mean = 1.0, region.mean
    for j in range(x.size):
        allowed = min(max(x[j], run.lower[j]), run.upper[j])
        if abs(allowed - x[j]) > SLACK * (run.upper[j] - run.lower[j]):
            share = min(share, (allowed - mean[j]) / (x[j] - mean[j]))
    for k in range(region.low.size):
        level = _level(region, k, x)
        shortfall = _shortfall(region, k, level)
        if shortfall != 0 and region.low[k] < region.high[k]:
            share = min(share, 1.0 + shortfall / (level - _level(region, k, mean)))
    return share if share > 0 else 0.0


@inner
def _level(region: Region, k: int, x: Vector) -> float:
    total = 0.0
    for entry in range(region.start[k], region.start[k + 1]):
        total += region.value[entry] * x[region.column[entry]]
    return total


@inner
def _shortfall(region: Region, k: int, level: float) -> float:
    """What must be added to row k's level to bring it between its ends."""
    shortfall = min(max(level, region.low[k]), region.high[k]) - level
    return shortfall if abs(shortfall) > SLACK * (1.0 + abs(level)) else 0.0

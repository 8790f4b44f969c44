"""The polytope that a problem's bounds and linear constraints make, and its vertices."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from solvers.arrays import IndexMatrix, Indices, Matrix, Vector
from solvers.problem import Problem

MOST_CORNERS = 5000  #: Sets of faces that are worth trying one by one.
SAMPLED_VERTICES = 64
SLACK = 1e-9  #: How far outside a face a vertex may lie, on the unit cube.


@dataclass(frozen=True, eq=False)
class Polytope:
    """`low <= A u <= high` on the unit cube, u being the variables `columns` as shares of their ranges.

    Rows of A have unit length and are stored sparsely: row k holds `value[start[k]:start[k + 1]]` in the
    columns `index[start[k]:start[k + 1]]`.
    """

    columns: Indices
    start: Indices
    index: Indices
    value: Vector
    low: Vector
    high: Vector

    def dense(self) -> Matrix:
        matrix = np.zeros((self.low.size, self.columns.size))
        matrix[np.repeat(np.arange(self.low.size), np.diff(self.start)), self.index] = self.value
        return matrix


def polytope_of(problem: Problem) -> Polytope:
    """Over the variables that linear constraints tie together; the others range freely."""
    linear, width = problem.linear, problem.upper - problem.lower
    if linear is None:
        none = np.zeros(0, np.int64)
        return Polytope(none, np.zeros(1, np.int64), none, np.zeros(0), np.zeros(0), np.zeros(0))
    row, column = linear.matrix.nonzero()
    order = np.argsort(row, kind="stable")
    row, column = row[order], column[order]
    entry = np.asarray(linear.matrix[row, column], dtype=float).ravel()

    def by_row(terms: Vector) -> Vector:
        return np.bincount(row, terms, linear.low.size).astype(float)

    value, offset = entry * width[column], by_row(entry * problem.lower[column])
    length = np.sqrt(by_row(value**2))
    # Rounding would undo an equality that continuous variables had met with a discrete one's fraction.
    discrete = np.array([variable.discrete for variable in problem.variables])[column]
    mixed = (by_row(discrete * abs(value)) > 0) & (by_row(~discrete * abs(value)) > 0)
    rows = (length > 0) & ~(mixed & (linear.low == linear.high))
    kept = rows[row] & (value != 0)
    columns, index = np.unique(column[kept], return_inverse=True)
    return Polytope(
        columns.astype(np.int64),
        np.concatenate([[0], np.cumsum(by_row(1.0 * kept)[rows])]).astype(np.int64),
        index.astype(np.int64),
        value[kept] / length[row[kept]],
        (linear.low - offset)[rows] / length[rows],
        (linear.high - offset)[rows] / length[rows],
    )


def vertices_of(
    polytope: Polytope, rng: np.random.Generator, interrupted: Callable[[], bool] = lambda: False
) -> Matrix:
    """All vertices while they are few, else a sample; one a row. An empty polytope has none."""
    n, equalities = polytope.columns.size, int((polytope.low == polytope.high).sum())
    if n == 0:
        return np.zeros((1, 0))
    faces = 2 * n + int(np.isfinite([polytope.low, polytope.high]).sum()) - 2 * equalities
    if n <= 12 and math.comb(faces, max(n - equalities, 0)) <= MOST_CORNERS:
        found = _every_vertex(polytope)
        if found is not None:
            return found
    if polytope.low.size == 1 == equalities:
        return _filled_in_random_order(polytope, rng)
    return _optima_of_random_objectives(polytope, rng, interrupted)


def _every_vertex(polytope: Polytope) -> Matrix | None:
    """Each point where n independent faces meet, if it is inside. None if the equalities are dependent."""
    matrix, n, equal = polytope.dense(), polytope.columns.size, polytope.low == polytope.high
    if equal.any() and np.linalg.matrix_rank(matrix[equal]) < equal.sum():
        return None
    normals = np.vstack([matrix[equal], matrix[~equal], -matrix[~equal], np.eye(n), -np.eye(n)])
    ends = np.concatenate(
        [polytope.low[equal], polytope.high[~equal], -polytope.low[~equal], [1] * n, [0] * n]
    )
    normals, ends, fixed = normals[np.isfinite(ends)], ends[np.isfinite(ends)], int(equal.sum())
    corners: IndexMatrix = np.array(
        [(*range(fixed), *faces) for faces in combinations(range(fixed, ends.size), n - fixed)]
    )
    corners = corners[abs(np.linalg.det(normals[corners])) > 1e-12]
    points = np.linalg.solve(normals[corners], ends[corners][..., None])[..., 0]
    points = points[(points @ normals.T <= ends + SLACK).all(axis=1)].clip(0, 1)
    return points[np.unique(points.round(9), axis=0, return_index=True)[1]]


def _filled_in_random_order(polytope: Polytope, rng: np.random.Generator) -> Matrix:
    """Vertices of one equality, such as a power balance: load the units one after another."""
    a = polytope.dense()[0]
    room, wanted = abs(a), polytope.low[0] - a[a < 0].sum()
    if not -SLACK <= wanted <= room.sum() + SLACK:
        return np.zeros((0, a.size))
    order = rng.random((SAMPLED_VERTICES, a.size)).argsort(axis=1)
    share = ((wanted - room[order].cumsum(axis=1)) / room[order] + 1).clip(0, 1)
    points = np.empty_like(share)
    np.put_along_axis(points, order, share, axis=1)
    return np.where(a > 0, points, 1 - points)


def _optima_of_random_objectives(
    polytope: Polytope, rng: np.random.Generator, interrupted: Callable[[], bool]
) -> Matrix:
    import highspy

    n, lp = polytope.columns.size, highspy.Highs()
    lp.setOptionValue("output_flag", False)
    lp.addVars(n, np.zeros(n), np.ones(n))
    start, index = polytope.start[:-1].astype(np.int32), polytope.index.astype(np.int32)
    lp.addRows(polytope.low.size, polytope.low, polytope.high, index.size, start, index, polytope.value)
    points: list[list[float]] = []
    # A large programme is asked less often. Opposite objectives keep the sample's mean well inside.
    for _ in range(max(min(SAMPLED_VERTICES // 2, 4000 // n), 4)):
        direction = rng.standard_normal(n)
        for cost in (direction, -direction):
            lp.changeColsCost(n, np.arange(n, dtype=np.int32), cost)
            lp.run()
            if lp.getModelStatus() == highspy.HighsModelStatus.kOptimal:
                points.append(lp.getSolution().col_value)
        if not points or interrupted():
            break
    return np.reshape(points, (-1, n)).clip(0, 1)

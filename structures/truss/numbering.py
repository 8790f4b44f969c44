"""Numbers for the free directions, in an order that keeps the stiffness matrix narrow."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import reverse_cuthill_mckee

from solvers.arrays import Flags, IndexMatrix, Indices, Matrix


def number_directions(positions: Matrix, free: Flags, ends: IndexMatrix) -> IndexMatrix:
    """One row a node, one column an axis. Directions that are not free share the number after the last.

    The order is the cheapest to factorise among the file's own, reverse Cuthill-McKee and a sweep along
    each axis, which does better on regular grids.
    """
    count = len(positions)
    start, end = ends[free[ends].sum(axis=2).min(axis=1) > 0].T
    links = csr_array((np.ones(start.size), (start, end)), shape=(count, count))
    orders = [np.arange(count), reverse_cuthill_mckee(links + links.T, symmetric_mode=True)]
    orders += [np.lexsort(np.roll(positions, axis, axis=1).T) for axis in range(positions.shape[1])]
    size = int(free.sum())
    numberings = [_numbered(order, free) for order in orders]
    return min(
        numberings, key=lambda numbers: operations(skyline(numbers[ends].reshape(len(ends), -1), size))
    )


def skyline(member_dofs: IndexMatrix, size: int) -> Indices:
    """For each row of the stiffness matrix, the first column that a member fills."""
    first = np.arange(size + 1)
    np.minimum.at(first, member_dofs, member_dofs.min(axis=1, keepdims=True))
    return first[:size]


def operations(first: Indices) -> float:
    """About how many multiplications a factorisation takes."""
    return float(((np.arange(first.size) - first + 1.0) ** 2).sum() / 2)


def _numbered(order: Indices, free: Flags) -> IndexMatrix:
    numbers = np.empty(free.shape, dtype=np.int64)
    numbers[order] = (np.cumsum(free[order]) - 1).reshape(free.shape)
    return np.where(free, numbers, free.sum())

"""Solves a continuous program in the parts into which it falls while its lazy rows are left out.

Most ramps of a long horizon never bind. Without them the periods are independent, so time and memory grow
in step with the horizon. A broken row joins two parts, and only those are solved again.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy import sparse

from dispatch.schedule.highs import Solution, solve_linear
from dispatch.schedule.horizon import Mask
from dispatch.schedule.program import Arrays, Places
from solvers.arrays import Vector
from solvers.control import Control, Progress

#: Small parts are solved together, about so many columns at a time.
BATCH = 8_000
#: A program of fewer columns gets further care, for which a larger one has no time.
SMALL = 2_000
#: An interior point method is quicker than the simplex on a linear program of more columns than this.
MOST_FOR_SIMPLEX = 40_000
#: A lazy row is broken by this much.
BROKEN = 1e-7
#: Mending a ramp tends to break the next, so its neighbours come in with it, up to so many steps away.
SPREAD = 6


def solve_continuous(arrays: Arrays, lazy: Vector, control: Control) -> Solution:
    if (arrays.low > arrays.high + BROKEN).any():
        return Solution(impossible=True)
    free = arrays.low < arrays.high
    x, dual = np.where(free, 0.0, arrays.low), np.zeros(lazy.size)
    fixed = arrays.matrix @ x
    left = replace(
        arrays,
        cost=arrays.cost + arrays.hessian @ x,
        row_low=arrays.row_low - fixed,
        row_high=arrays.row_high - fixed,
    )
    links = abs(arrays.matrix) @ sparse.diags_array(1.0 * free)
    links.eliminate_zeros()
    empty = np.diff(links.indptr) == 0
    if (empty & _outside(fixed, arrays.row_low, arrays.row_high)).any():
        return Solution(impossible=True)
    taken, stale = (lazy == 0) & ~empty, free
    near = [np.where(lazy > 0, lazy, 1.0) * side for side in (arrays.row_low, arrays.row_high)]
    while stale.any():
        for columns, rows in _batches(links, arrays, taken, free, stale):
            part = Solution() if control.interrupted() else _solve(left.part(columns, rows), control)
            if part.x is None:
                return part
            x[columns], dual[rows] = part.x, part.dual
            control.report(Progress())
        activity = arrays.matrix @ x
        broken = ~taken & _outside(activity, arrays.row_low, arrays.row_high)
        taken |= broken | (~empty & _outside(activity, *near))
        stale = links.T @ (1.0 * broken) > 0
        for _ in range(SPREAD):
            broken = (links @ (links.T @ (1.0 * broken)) > 0) & (lazy > 0) & (lazy < 1)
            taken |= broken
    return Solution(x, dual)


def _outside(values: Vector, low: Vector, high: Vector) -> Mask:
    return (values < low - BROKEN) | (values > high + BROKEN)


def _batches(
    links: sparse.csr_array, arrays: Arrays, taken: Mask, free: Mask, stale: Mask
) -> Iterator[tuple[Places, Places]]:
    """The columns and rows of the parts that hold a stale column."""
    rows, columns = np.flatnonzero(taken), np.flatnonzero(free)
    if columns.size <= 4 * BATCH:
        yield columns, rows
        return
    from scipy.sparse.csgraph import connected_components

    block = links[rows]
    leader = block.indices[block.indptr[:-1]]  # each row ties its columns to its first
    ties = (np.ones(block.nnz), (np.repeat(leader, np.diff(block.indptr)), block.indices))
    count, part = connected_components(sparse.csr_array(ties, (free.size,) * 2) + abs(arrays.hessian), False)
    due = np.bincount(part[stale], minlength=count) > 0
    batch = np.where(due, np.cumsum(np.bincount(part) * due) // BATCH, -1)
    of_column, of_row = batch[part[columns]], batch[part[leader]]
    for k in np.unique(batch[due]):
        yield columns[of_column == k], rows[of_row == k]


def _solve(arrays: Arrays, control: Control) -> Solution:
    curved = arrays.hessian.nnz > 0
    if not curved and arrays.cost.size <= MOST_FOR_SIMPLEX:
        return solve_linear(arrays, control)
    solution = _interior_point(arrays)
    if solution.x is not None:
        return _with_corner_duals(arrays, solution, control) if arrays.cost.size < SMALL else solution
    if not curved:
        return solve_linear(arrays, control)
    # Only the simplex is trusted to prove that there is no solution.
    vertex = solve_linear(arrays, control)
    if vertex.x is None:
        return vertex
    solution = _interior_point(arrays, careful=True)
    return vertex if solution.x is None else solution


def _with_corner_duals(arrays: Arrays, solution: Solution, control: Control) -> Solution:
    """Where every unit is at a limit, many prices are optimal. The simplex picks one that a unit sets."""
    x = solution.x
    assert x is not None
    corner = solve_linear(replace(arrays, cost=arrays.cost + arrays.hessian @ x), control)
    bound = arrays.dual_bound(solution.dual, x)
    as_good = corner.x is not None and arrays.dual_bound(corner.dual, x) >= bound - 1e-10 * abs(bound)
    return Solution(x, corner.dual) if as_good else solution


def _interior_point(arrays: Arrays, careful: bool = False) -> Solution:
    import piqp

    solver = piqp.SparseSolver()
    settings = solver.settings
    # The balance has to hold to 1e-6 MW however large the demand, so the tolerance is nearly all absolute.
    settings.eps_abs, settings.eps_rel = (1e-7, 1e-11) if careful else (1e-9, 1e-13)
    # Somebody will read a small schedule, and should find no stray millionths in it.
    fine = 1e-15 if arrays.cost.size < SMALL else 1e-12
    settings.eps_duality_gap_abs, settings.eps_duality_gap_rel = 1e-9, 1e-9 if careful else fine
    settings.max_iter = 300 if careful else 80
    settings.iterative_refinement_always_enabled = settings.preconditioner_scale_cost = careful
    equal = arrays.row_low == arrays.row_high
    solver.setup(
        *(sparse.csc_matrix(arrays.hessian), arrays.cost),
        *(sparse.csc_matrix(arrays.matrix[equal]), arrays.row_low[equal]),
        *(sparse.csc_matrix(arrays.matrix[~equal]), arrays.row_low[~equal], arrays.row_high[~equal]),
        *(arrays.low, arrays.high),
    )
    if solver.solve() != piqp.PIQP_SOLVED:
        return Solution()
    result, dual = solver.result, np.zeros(equal.size)
    dual[equal], dual[~equal] = -result.y, result.z_l - result.z_u
    return Solution(np.array(result.x), dual)

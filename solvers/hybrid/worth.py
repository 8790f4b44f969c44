"""What relaxing each active limit is worth: the Lagrange multipliers of a local optimum."""

import numpy as np
from scipy.optimize import linprog, nnls

from solvers.arrays import Flags, Matrix, Vector
from solvers.hybrid.bench import Bench
from solvers.hybrid.polish import FLOORS, STEP, Chart

MOST_TIED = 50  #: Active limits that depend on each other are priced one by one, up to so many.


def prices(bench: Bench, x: Vector, active: Flags) -> dict[int, float]:
    """The fall in f for each unit by which an active limit is relaxed, with discrete variables held.

    Limits are numbered as the columns of g, then each variable's minimum and maximum. There are no prices
    at a kink, nor at a design that is not stationary.
    """
    chart, columns = Chart(bench, x, bench.continuous, FLOORS[0]), bench.problem.constraints
    origin = np.zeros(chart.free.size)
    with np.errstate(all="ignore"):
        rises, runs = chart.differences(origin)
        behind, ahead = rises / runs[..., None]
        slopes = (rises.sum(axis=0) / runs.sum(axis=0)[:, None]).T
        kinked = 0.02 * np.abs(slopes).max(axis=1, keepdims=True) < np.abs(ahead - behind).T
    kinked &= (runs == STEP).all(axis=0)  # a step cut short by a bound shows only rounding
    normals = {k: slopes[1 + k] for k in np.flatnonzero(active[:columns]).tolist() if slopes[1 + k].any()}
    if not np.isfinite(slopes).all() or kinked[[0, *(1 + k for k in normals)]].any():
        return {}
    for unit, j in zip(np.diag(chart.size), bench.continuous, strict=True):
        normals |= {
            k: way * unit for k, way in ((columns + 2 * j, -1), (columns + 2 * j + 1, 1)) if active[k]
        }
    if not normals or not slopes[0].any():
        return dict.fromkeys(normals, 0.0)
    matrix, pull = np.array(list(normals.values())).T, np.abs(slopes[0]).max()
    norms = np.abs(matrix).max(axis=0)
    either_way = np.array([bench.run.inequalities <= k < columns for k in normals])
    multipliers = _multipliers(matrix / norms, -slopes[0] / pull, either_way)
    return (
        {} if multipliers is None else dict(zip(normals, (multipliers * pull / norms).tolist(), strict=True))
    )


def _multipliers(normals: Matrix, descent: Vector, either_way: Flags) -> Vector | None:
    """The least size of each multiplier with `normals @ multipliers = descent`.

    Where two limits hold the design in the same way, relaxing one alone gains nothing.
    """
    owner = np.concatenate([np.arange(either_way.size), np.flatnonzero(either_way)])
    signed = np.hstack([normals, -normals[:, either_way]])
    try:
        found, residual = nnls(signed, descent, maxiter=50 * owner.size)
    except RuntimeError:
        return None
    if residual > 1e-3:
        return None
    sizes = np.bincount(owner, found).astype(float)
    if np.linalg.matrix_rank(normals, tol=1e-7) < sizes.size:
        if sizes.size > MOST_TIED:
            return None
        for k in np.flatnonzero(sizes):
            cost = (owner == k).astype(float)
            least = linprog(cost, A_eq=signed, b_eq=signed @ found, options={"maxiter": 50 * owner.size})
            sizes[k] = least.fun if least.success else sizes[k]
    return np.where(sizes < 1e-8, 0.0, sizes)

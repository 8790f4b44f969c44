"""Places for a network's buses, which no file gives: near on the page where near along the lines."""

from functools import lru_cache

import numpy as np

from solvers.arrays import Matrix

PIVOTS = 50
MOST_REFINED = 400  #: Refining takes time and memory as the square of the buses.
ROUNDS = 120


@lru_cache(maxsize=8)
def places(count: int, ends: tuple[tuple[int, int], ...]) -> Matrix:
    """One row of x and y for each bus, wider than high."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import shortest_path

    if count < 3 or not ends:
        return np.column_stack([np.arange(count, dtype=float), np.zeros(count)])
    graph = coo_array((np.ones(len(ends)), tuple(np.array(ends, dtype=np.int32).T)), shape=(count, count))
    pivots = np.linspace(0, count - 1, count if count <= MOST_REFINED else PIVOTS).round().astype(np.int32)
    hops = shortest_path(graph.tocsr(), directed=False, unweighted=True, indices=pivots)
    hops[np.isinf(hops)] = hops[np.isfinite(hops)].max() + 1  # islands lie just apart
    xy = _scaled(hops) + np.random.default_rng(0).normal(scale=0.2, size=(count, 2))
    xy = _refined(xy, hops) if count <= MOST_REFINED else xy
    xy -= xy.mean(axis=0)
    return xy @ np.linalg.svd(xy, full_matrices=False)[2].T


def _scaled(hops: Matrix) -> Matrix:
    """Pivot multidimensional scaling (Brandes and Pich 2006)."""
    squares = hops.T**2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1, keepdims=True) + squares.mean()
    directions, sizes, _ = np.linalg.svd(centred, full_matrices=False)
    xy = directions[:, :2] * np.sqrt(sizes[:2])
    return xy * hops.max() / np.ptp(xy, axis=0).max()


def _refined(xy: Matrix, hops: Matrix) -> Matrix:
    """Stress majorisation (Gansner, Koren and North 2004), with half steps since all buses move at once."""
    weight = np.divide(1.0, hops**2, out=np.zeros_like(hops), where=hops > 0)
    z, total = xy[:, 0] + 1j * xy[:, 1], weight.sum(axis=1)
    for _ in range(ROUNDS):
        apart = z[:, None] - z
        z = (z + (weight * (z + hops * apart / (np.abs(apart) + 1e-9))).sum(axis=1) / total) / 2
    return np.column_stack([z.real, z.imag])

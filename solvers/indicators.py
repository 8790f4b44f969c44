"""Measures of a trade-off front. Points are rows, and every objective is minimised."""

import math
from typing import Any

import moocore
import numpy as np

from solvers.arrays import Flags, Matrix, Vector


def non_dominated(points: Any) -> Flags:
    """Which points no other dominates. Of equal points the first counts, and one with a NaN never does."""
    points = np.asarray(points, dtype=float)
    mask = np.zeros(len(points), dtype=bool)
    if len(points):
        finite = np.flatnonzero(np.isfinite(points).all(axis=1))
        first = finite[np.unique(points[finite], axis=0, return_index=True)[1]]
        mask[first] = moocore.is_nondominated(points[first]) if first.size > 1 else True
    return mask


def hypervolume(points: Any, reference: Any) -> float:
    """The volume that the points dominate, up to the reference point."""
    return float(moocore.hypervolume(points, ref=reference)) if len(points) else 0.0


def igd(points: Any, front: Any) -> float:
    """Inverted generational distance: the mean distance from a point of the true front to those found."""
    return float(moocore.igd(points, ref=front)) if len(points) else math.inf


def root_igd(points: Any, front: Any) -> float:
    """The IGD of Zapotecas (2007) and Cagnina (2010), sqrt(sum d^2) / R over a front of R points."""
    if not len(points):
        return math.inf
    return float(np.sqrt((_nearest(front, points) ** 2).sum()) / len(front))


def spacing(points: Any) -> float:
    """Schott's spacing: the sample deviation of the L1 distance from each point to its nearest neighbour."""
    return float(_nearest(points, points, norm=1, rank=2).std(ddof=1)) if len(points) > 1 else 0.0


def spread(points: Any, front: Any) -> float:
    """Deb's spread of a front of two objectives: 0 where the gaps are even and both true ends are reached."""
    if not len(points):
        return math.inf
    points, front = _by_first(points), _by_first(front)
    gaps = np.linalg.norm(np.diff(points, axis=0), axis=1)
    ends = np.linalg.norm(points[[0, -1]] - front[[0, -1]], axis=1).sum()
    uneven = abs(gaps - gaps.mean()).sum() if gaps.size else 0.0
    return float((ends + uneven) / (ends + gaps.sum())) if ends + gaps.sum() else 0.0


def coverage(a: Any, b: Any) -> float:
    """The share of b's points that some point of a dominates or equals (Zitzler and Thiele 1999)."""
    if not len(a) or not len(b):
        return 0.0
    a = np.asarray(a, dtype=float)
    return float(np.mean([(a <= point).all(axis=1).any() for point in np.asarray(b, dtype=float)]))


def _nearest(origins: Any, targets: Any, norm: int = 2, rank: int = 1) -> Vector:
    from scipy.spatial import KDTree

    return KDTree(targets).query(origins, k=[rank], p=norm)[0][:, 0]


def _by_first(points: Any) -> Matrix:
    points = np.asarray(points, dtype=float)
    return points[np.argsort(points[:, 0], kind="stable")]

"""WFG1, 3, 5, 7 and 9 (Huband, Hingston, Barone and While 2006), at the size that Cagnina (2010) uses."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from solvers.arrays import Matrix, Vector
from solvers.indicators import non_dominated
from solvers.kernel import Batch, Kernel, unpack
from solvers.steps import inner, step
from solvers.suites.box import boxed
from solvers.suites.fronts import Known, positions

N = 24  #: Variables.
K = 4  #: Those of them that set the position on the front; the others set the distance from it.
OPTIMUM = 0.35  #: Of a distance variable, as a share of its range.


class _Wfg(NamedTuple):
    number: int
    y: Vector  #: Scratch: the variables as they are transformed.
    t: Vector  #: Scratch: what they are reduced to, one for each objective.


def wfg(number: int, objectives: int) -> Known:
    kernel = Kernel(_evaluate, _Wfg(number, np.empty(N), np.empty(objectives)))
    problem = replace(boxed(kernel, [(0, 2 * i) for i in range(1, N + 1)]), objectives=objectives)
    places = positions(2 if number == 3 else objectives)  # WFG3's intended front is a line
    t, front = np.zeros((len(places), objectives)), np.empty((len(places), objectives))
    t[:, : places.shape[1]] = places
    for row, point in zip(t, front, strict=True):
        _shape(number, row, point)
    return Known(problem, front[non_dominated(front.round(12))])


def _evaluate(data: int, batch: int) -> None:
    number, y, t = unpack(data, _Wfg)
    x, f, _, _ = unpack(batch, Batch)
    _objectives(number, x, y, t, f)


@inner
def _objectives(number: int, x: Matrix, y: Vector, t: Vector, f: Matrix) -> None:
    for row in range(x.shape[0]):
        later = 0.0
        for i in range(N - 1, -1, -1):
            share = x[row, i] / (2 * (i + 1))
            biased = (number == 7 and i < K) or (number == 9 and i < N - 1)
            y[i] = _shifted(number, i, _b_param(share, later / (N - 1 - i)) if biased else share)
            later += share
        size = K // (t.size - 1)
        for m in range(t.size):
            t[m] = _reduced(number, y, m * size, (m + 1) * size if m < t.size - 1 else N)
        _shape(number, t, f[row])


@inner
def _b_param(y: float, u: float) -> float:
    a = 0.98 / 49.98
    return y ** (0.02 + 49.98 * (a - (1 - 2 * u) * abs(np.floor(0.5 - u) + a)))


@inner
def _shifted(number: int, i: int, y: float) -> float:
    if number == 5 or (number == 9 and i < K):
        y = _s_decept(y)
    elif number == 9:
        y = _s_multi(y)
    elif i >= K:
        y = _s_linear(y)
    if number == 1:
        y = (_b_flat(y) if i >= K else y) ** 0.02
    return min(max(y, 0.0), 1.0)


@inner
def _s_linear(y: float) -> float:
    return (OPTIMUM - y) / OPTIMUM if y <= OPTIMUM else (y - OPTIMUM) / (1 - OPTIMUM)


@inner
def _s_decept(y: float) -> float:
    """A well 0.002 wide at the optimum, between slopes that fall to 0.05 at both ends."""
    if abs(y - OPTIMUM) <= 0.001:
        return abs(y - OPTIMUM) / 0.001
    return 0.05 + 0.95 * (y / (OPTIMUM - 0.001) if y < OPTIMUM else (1 - y) / (1 - OPTIMUM - 0.001))


@inner
def _s_multi(y: float) -> float:
    away = _s_linear(y) / 2
    return (1 + math.cos(122 * math.pi * (0.5 - away)) + 380 * away**2) / 97


@inner
def _b_flat(y: float) -> float:
    return 0.8 * y / 0.75 if y < 0.75 else 0.8 + 0.2 * max(y - 0.85, 0.0) / 0.15


@inner
def _reduced(number: int, y: Vector, first: int, end: int) -> float:
    if number == 9:
        return _r_nonsep(y[first:end])
    paired, total, weights = number == 3 and first >= K, 0.0, 0.0
    for i in range(first, end, 2 if paired else 1):
        weight = i + 1.0 if number == 1 else 1.0
        total += weight * (_r_nonsep(y[i : i + 2]) if paired else y[i])
        weights += weight
    return total / weights


@inner
def _r_nonsep(y: Vector) -> float:
    """With the degree of non-separability equal to the length of y, as in every use here."""
    total, half = 0.0, (y.size + 1) // 2
    for one in y:
        total += one
        for other in y:
            total += abs(one - other)
    return total / (half * (1 + 2 * y.size - 2 * half))


@step
def _shape(number: int, t: Vector, f: Vector) -> None:
    """Linear for WFG3, convex with a mixed last objective for WFG1, and else concave."""
    distance, product = t[-1], 1.0
    for i in range(t.size - 1):
        x = distance * (t[i] - 0.5) + 0.5 if number == 3 and i > 0 else t[i]
        sine, cosine = math.sin(x * math.pi / 2), math.cos(x * math.pi / 2)
        along, off = (x, 1 - x) if number == 3 else (1 - cosine, 1 - sine) if number == 1 else (sine, cosine)
        if number == 1 and i == 0:
            off = 1 - x + math.sin(10 * math.pi * x) / (10 * math.pi)
        f[t.size - 1 - i] = distance + 2 * (t.size - i) * product * off
        product *= along
    f[0] = distance + 2 * product

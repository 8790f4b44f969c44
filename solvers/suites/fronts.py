"""Problems with several objectives and known fronts.

ZDT is from Zitzler, Deb and Thiele (2000), DTLZ from Deb, Thiele, Laumanns and Zitzler (2002), and OKA from
Okabe, Jin, Olhofer and Sendhoff (2004). Sizes are those of Zapotecas (2007) and Cagnina (2010).
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from solvers.arrays import Matrix, Vector
from solvers.indicators import non_dominated
from solvers.kernel import Batch, Kernel, unpack
from solvers.problem import Problem
from solvers.steps import inner
from solvers.suites.box import boxed

FRONT_POINTS = 1000  #: Of a true front, about.

_COS, _SIN = math.cos(math.pi / 12), math.sin(math.pi / 12)


class Known(NamedTuple):
    """A problem, and points of its true front."""

    problem: Problem
    front: Matrix


class _Which(NamedTuple):
    number: int


def positions(objectives: int) -> Matrix:
    """An even grid over the shares, one fewer than the objectives, that place a point on a front."""
    side = np.linspace(0, 1, round(FRONT_POINTS ** (1 / (objectives - 1))))
    return np.stack(np.meshgrid(*[side] * (objectives - 1)), axis=-1).reshape(-1, objectives - 1)


def zdt(number: int) -> Known:
    """ZDT1 to ZDT4, or ZDT6."""
    box = [(0, 1), *[(-5, 5) if number == 4 else (0, 1)] * (9 if number in (4, 6) else 29)]
    problem = replace(boxed(Kernel(_evaluate_zdt, _Which(number)), box), objectives=2, sole_variable={0: 0})
    f1 = np.linspace(0.2807753191 if number == 6 else 0, 1, FRONT_POINTS)
    f2 = 1 - f1**2 if number in (2, 6) else 1 - np.sqrt(f1) - (number == 3) * f1 * np.sin(10 * np.pi * f1)
    front = np.column_stack([f1, f2])
    return Known(problem, front[non_dominated(front)])


def dtlz(number: int) -> Known:
    """DTLZ1 or DTLZ2, with three objectives and twelve variables."""
    problem = replace(boxed(Kernel(_evaluate_dtlz, _Which(number)), [(0, 1)] * 12), objectives=3)
    side = math.isqrt(2 * FRONT_POINTS)
    shares = np.array([(i, j, side - i - j) for i in range(side + 1) for j in range(side + 1 - i)]) / side
    return Known(problem, shares / (2 if number == 1 else np.linalg.norm(shares, axis=1, keepdims=True)))


def oka(number: int) -> Known:
    """OKA1 or OKA2."""
    turn = 2 * math.pi * positions(2)[:, 0]
    if number == 1:
        box = [(6 * _SIN, 6 * _SIN + 2 * math.pi * _COS), (-2 * math.pi * _SIN, 6 * _COS)]
        front = np.column_stack([turn, math.sqrt(2 * math.pi) - np.sqrt(turn)])
    else:
        box = [(-math.pi, math.pi), (-5, 5), (-5, 5)]
        front = np.column_stack([turn - math.pi, 1 - (turn / (2 * math.pi)) ** 2])
    return Known(replace(boxed(Kernel(_evaluate_oka, _Which(number)), box), objectives=2), front)


def _evaluate_zdt(data: int, batch: int) -> None:
    x, f, _, _ = unpack(batch, Batch)
    for i in range(x.shape[0]):
        f[i, 0], f[i, 1] = _zdt(unpack(data, _Which).number, x[i])


@inner
def _zdt(number: int, x: Vector) -> tuple[float, float]:
    total, rest = 0.0, x.size - 1
    for value in x[1:]:
        total += value * value + 10 - 10 * math.cos(4 * math.pi * value) if number == 4 else value
    f1 = 1 - math.exp(-4 * x[0]) * math.sin(6 * math.pi * x[0]) ** 6 if number == 6 else x[0]
    g = 1 + total if number == 4 else 1 + 9 * (total / rest) ** (0.25 if number == 6 else 1.0)
    if number in (2, 6):
        return f1, g * (1 - (f1 / g) ** 2)
    return f1, g * (1 - math.sqrt(f1 / g)) - (f1 * math.sin(10 * math.pi * f1) if number == 3 else 0.0)


def _evaluate_dtlz(data: int, batch: int) -> None:
    x, f, _, _ = unpack(batch, Batch)
    for i in range(x.shape[0]):
        f[i, 0], f[i, 1], f[i, 2] = _dtlz(unpack(data, _Which).number, x[i])


@inner
def _dtlz(number: int, x: Vector) -> tuple[float, float, float]:
    g = 0.0
    for value in x[2:]:
        offset = value - 0.5
        g += 100 * (1 + offset**2 - math.cos(20 * math.pi * offset)) if number == 1 else offset**2
    if number == 1:
        size = 0.5 * (1 + g)
        return size * x[0] * x[1], size * x[0] * (1 - x[1]), size * (1 - x[0])
    a, b = x[0] * math.pi / 2, x[1] * math.pi / 2
    return (1 + g) * math.cos(a) * math.cos(b), (1 + g) * math.cos(a) * math.sin(b), (1 + g) * math.sin(a)


def _evaluate_oka(data: int, batch: int) -> None:
    x, f, _, _ = unpack(batch, Batch)
    for i in range(x.shape[0]):
        f[i, 0], f[i, 1] = _oka(unpack(data, _Which).number, x[i])


@inner
def _oka(number: int, x: Vector) -> tuple[float, float]:
    if number == 1:
        along, across = _COS * x[0] - _SIN * x[1], _SIN * x[0] + _COS * x[1]
        off = 2 * abs(across - 3 * math.cos(along) - 3) ** (1 / 3)
        return along, math.sqrt(2 * math.pi) - math.sqrt(abs(along)) + off
    off = abs(x[1] - 5 * math.cos(x[0])) ** (1 / 3) + abs(x[2] - 5 * math.sin(x[0])) ** (1 / 3)
    return x[0], 1 - ((x[0] + math.pi) / (2 * math.pi)) ** 2 + off

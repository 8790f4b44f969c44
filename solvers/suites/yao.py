"""The 23 functions of Yao, Liu and Lin (1999), in their standard form where a thesis misprints them."""

import math
from typing import NamedTuple

import numpy as np

from solvers.arrays import Matrix, Vector
from solvers.chance import uniform
from solvers.kernel import Batch, Kernel, unpack
from solvers.problem import Problem
from solvers.steps import inner
from solvers.suites.box import Box, boxed
from solvers.suites.terms import cosines, griewank, product_of, rastrigin, rosenbrock, schwefel, sphere

_REACH = (100, 10, 100, 100, 30, 100, 1.28, 500, 5.12, 32, 600, 50, 50)
_BOXES: tuple[Box, ...] = (
    *([(-reach, reach)] * 30 for reach in _REACH),
    [(-65.536, 65.536)] * 2,
    [(-5, 5)] * 4,
    [(-5, 5)] * 2,
    [(-5, 10), (0, 15)],
    [(-2, 2)] * 2,
    [(0, 1)] * 3,
    [(0, 1)] * 6,
    *[[(0, 10)] * 4] * 3,
)

#: A row holds a and 1 / b.
_KOWALIK = np.array(
    [
        (0.1957, 0.1947, 0.1735, 0.16, 0.0844, 0.0627, 0.0456, 0.0342, 0.0323, 0.0235, 0.0246),
        (0.25, 0.5, 1, 2, 4, 6, 8, 10, 12, 14, 16),
    ]
).T
#: A row holds a, p and c.
_HARTMAN_3 = [
    (3, 10, 30, 0.3689, 0.1170, 0.2673, 1),
    (0.1, 10, 35, 0.4699, 0.4387, 0.7470, 1.2),
    (3, 10, 30, 0.1091, 0.8732, 0.5547, 3),
    (0.1, 10, 35, 0.03815, 0.5743, 0.8828, 3.2),
]
#: With the 0.1415 of Zapotecas (2007, table A.3), where others have 0.1451.
_HARTMAN_6 = [
    (10, 3, 17, 3.5, 1.7, 8, 0.1312, 0.1696, 0.5569, 0.0124, 0.8283, 0.5886, 1),
    (0.05, 10, 17, 0.1, 8, 14, 0.2329, 0.4135, 0.8307, 0.3736, 0.1004, 0.9991, 1.2),
    (3, 3.5, 1.7, 10, 17, 8, 0.2348, 0.1415, 0.3522, 0.2883, 0.3047, 0.6650, 3),
    (17, 8, 0.05, 10, 0.1, 14, 0.4047, 0.8828, 0.8732, 0.5743, 0.1091, 0.0381, 3.2),
]
#: A row holds a and c.
_SHEKEL = [
    (4, 4, 4, 4, 0.1),
    (1, 1, 1, 1, 0.2),
    (8, 8, 8, 8, 0.2),
    (6, 6, 6, 6, 0.4),
    (3, 7, 3, 7, 0.4),
    (2, 9, 2, 9, 0.6),
    (5, 5, 3, 3, 0.3),
    (8, 1, 8, 1, 0.7),
    (6, 2, 6, 2, 0.5),
    (7, 3.6, 7, 3.6, 0.5),
]
_TABLES = {15: _KOWALIK, 19: _HARTMAN_3, 20: _HARTMAN_6, 21: _SHEKEL[:5], 22: _SHEKEL[:7], 23: _SHEKEL}


class _Function(NamedTuple):
    number: int
    table: Matrix
    noisy: bool


def yao(number: int, *, noise: bool = True) -> Problem:
    """f1 to f23. Only f7 has noise, which it draws from the run's own stream."""
    table = np.array(_TABLES.get(number, [[]]), dtype=float, order="C")
    return boxed(Kernel(_evaluate, _Function(number, table, noise and number == 7)), _BOXES[number - 1])


def _evaluate(data: int, address: int) -> None:
    function, batch = unpack(data, _Function), unpack(address, Batch)
    number = function.number
    for i in range(batch.x.shape[0]):
        value = _scalable(number, batch.x[i]) if number <= 13 else _small(number, batch.x[i], function.table)
        batch.f[i, 0] = value + uniform(batch.rng) if function.noisy else value


@inner
def _scalable(number: int, x: Vector) -> float:
    match number:
        case 1:
            return sphere(x)
        case 5:
            return rosenbrock(x, 0.0)
        case 8:
            return -schwefel(x, 1.0)
        case 9:
            return rastrigin(x, 0.0)
        case 10:
            funnel = 20 * math.exp(-0.2 * math.sqrt(sphere(x) / x.size))
            return 20 + math.e - funnel - math.exp(cosines(x, 2 * math.pi) / x.size)
        case 11:
            return griewank(x)
        case 12:
            return _penalised_1(x)
        case 13:
            return _penalised_2(x)
    return _accumulated(number, x)


@inner
def _accumulated(number: int, x: Vector) -> float:
    """Schwefel's 2.22, 1.2 and 2.21, the step and the quartic."""
    total = partial = 0.0
    for i in range(x.size):
        match number:
            case 2:
                total += abs(x[i])
            case 3:
                partial += x[i]
                total += partial * partial
            case 4:
                total = max(total, abs(x[i]))
            case 6:
                total += np.floor(x[i] + 0.5) ** 2
            case 7:
                total += (i + 1) * x[i] ** 4
    return total + abs(product_of(x)) if number == 2 else total


@inner
def _penalised_1(x: Vector) -> float:
    """With y - 1 = (x + 1) / 4, since the sines have a period of 1 in y."""
    total = 10 * math.sin(math.pi * (x[0] + 1) / 4) ** 2 + ((x[-1] + 1) / 4) ** 2
    for i in range(x.size - 1):
        total += ((x[i] + 1) / 4) ** 2 * (1 + 10 * math.sin(math.pi * (x[i + 1] + 1) / 4) ** 2)
    return math.pi / x.size * total + _beyond(x, 10.0)


@inner
def _penalised_2(x: Vector) -> float:
    total = math.sin(3 * math.pi * x[0]) ** 2 + (x[-1] - 1) ** 2 * (1 + math.sin(2 * math.pi * x[-1]) ** 2)
    for i in range(x.size - 1):
        total += (x[i] - 1) ** 2 * (1 + math.sin(3 * math.pi * x[i + 1]) ** 2)
    return 0.1 * total + _beyond(x, 5.0)


@inner
def _beyond(x: Vector, a: float) -> float:
    """The sum of u(x, a, 100, 4)."""
    total = 0.0
    for value in x:
        total += 100 * max(abs(value) - a, 0.0) ** 4
    return total


@inner
def _small(number: int, x: Vector, table: Matrix) -> float:
    x1, x2 = x[0], x[1]
    match number:
        case 14:
            return _foxholes(x1, x2)
        case 15:
            return _kowalik(x, table)
        case 16:
            return 4 * x1**2 - 2.1 * x1**4 + x1**6 / 3 + x1 * x2 - 4 * x2**2 + 4 * x2**4
        case 17:
            valley = x2 - 5.1 / (4 * math.pi**2) * x1**2 + 5 / math.pi * x1 - 6
            return valley**2 + 10 * (1 - 1 / (8 * math.pi)) * math.cos(x1) + 10
        case 18:
            first = 19 - 14 * x1 + 3 * x1**2 - 14 * x2 + 6 * x1 * x2 + 3 * x2**2
            second = 18 - 32 * x1 + 12 * x1**2 + 48 * x2 - 36 * x1 * x2 + 27 * x2**2
            return (1 + (x1 + x2 + 1) ** 2 * first) * (30 + (2 * x1 - 3 * x2) ** 2 * second)
    return _hartman(x, table) if number <= 20 else _shekel(x, table)


@inner
def _foxholes(x1: float, x2: float) -> float:
    total = 1 / 500
    for j in range(25):
        total += 1 / (j + 1 + (x1 - 16 * (j % 5 - 2)) ** 6 + (x2 - 16 * (j // 5 - 2)) ** 6)
    return 1 / total


@inner
def _kowalik(x: Vector, table: Matrix) -> float:
    total = 0.0
    for row in table:
        b = 1 / row[1]
        total += (row[0] - x[0] * (b * b + b * x[1]) / (b * b + b * x[2] + x[3])) ** 2
    return total


@inner
def _hartman(x: Vector, table: Matrix) -> float:
    total = 0.0
    for row in table:
        distance = 0.0
        for j in range(x.size):
            distance += row[j] * (x[j] - row[x.size + j]) ** 2
        total -= row[-1] * math.exp(-distance)
    return total


@inner
def _shekel(x: Vector, table: Matrix) -> float:
    total = 0.0
    for row in table:
        distance = row[-1]
        for j in range(x.size):
            distance += (x[j] - row[j]) ** 2
        total -= 1 / distance
    return total

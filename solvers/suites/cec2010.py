"""C01 to C18 of the CEC 2010 competition on constrained optimisation (Mallipeddi and Suganthan 2010)."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from solvers.arrays import Matrix, Vector
from solvers.kernel import Batch, Kernel, unpack
from solvers.problem import Problem
from solvers.steps import inner
from solvers.suites.box import boxed
from solvers.suites.terms import (
    bump,
    cosines,
    griewank,
    product_of,
    rastrigin,
    rosenbrock,
    schwefel,
    sphere,
    sum_of,
)

_REACH = (10, 5.12, 1000, 50, 600, 600, 140, 140, 500, 500, 100, 1000, 500, 1000, 1000, 10, 10, 50)
_INEQUALITIES = (2, 2, 0, 0, 0, 0, 1, 1, 0, 0, 0, 1, 3, 3, 3, 2, 2, 1)
_EQUALITIES = (0, 1, 1, 4, 2, 2, 0, 0, 1, 1, 1, 1, 0, 0, 0, 2, 1, 1)
#: C06 turns about the point with every coordinate at minus this, and the others about the origin.
_C06_PIVOT = 483.6106156535


class _Function(NamedTuple):
    number: int
    shift: Vector
    matrix: Matrix  #: Empty where the problem is not rotated.
    pivot: float
    z: Vector
    y: Vector


def cec2010(number: int, dimension: int, constants: Mapping[str, Any]) -> Problem:
    """`constants` holds the organisers' `shift`, and for a rotated problem `matrix_10` and `matrix_30`."""
    matrix = np.array(constants[f"matrix_{dimension}"] if len(constants) > 1 else np.empty((0, 0)))
    shift, pivot = np.array(constants["shift"][:dimension]), _C06_PIVOT if number == 6 else 0.0
    function = _Function(number, shift, matrix, pivot, np.empty(dimension), np.empty(dimension))
    reach = _REACH[number - 1]
    box = [(0 if number == 1 else -reach, reach)] * dimension
    return boxed(Kernel(_evaluate, function), box, _INEQUALITIES[number - 1], _EQUALITIES[number - 1])


def _evaluate(data: int, address: int) -> None:
    function, batch = unpack(data, _Function), unpack(address, Batch)
    z, y, matrix = function.z, function.y, function.matrix
    for row in range(batch.x.shape[0]):
        for j in range(z.size):
            z[j] = batch.x[row, j] - function.shift[j]
            y[j] = -function.pivot if matrix.size else z[j]
        for i in range(matrix.shape[0]):
            weight = z[i] + function.pivot
            for j in range(z.size):
                y[j] += weight * matrix[i, j]
        if function.number <= 10:
            batch.f[row, 0] = _c01_to_c10(function.number, z, y, batch.g[row])
        else:
            batch.f[row, 0] = _c11_to_c18(function.number, z, y, batch.g[row])


@inner
def _c01_to_c10(number: int, z: Vector, y: Vector, g: Vector) -> float:
    """z is x shifted, and y is z rotated if the problem has a matrix."""
    n = z.size
    match number:
        case 1:
            return bump(z, g)
        case 2:
            ripple = rastrigin(z, 0.0) / n
            g[0], g[1], g[2] = 10 - ripple, ripple - 15, rastrigin(z, -0.5) / n - 20
        case 3:
            g[0] = _differences(z)
            return rosenbrock(z, 0.0)
        case 4:
            g[0], g[1] = _cosine_waves(z, 1.0) / n, _differences(z[: n // 2])
            g[2], g[3] = _parabolas(z[n // 2 :]), sum_of(z)
        case 5 | 6:
            g[0], g[1] = -schwefel(y, 1.0) / n, -_cosine_waves(y, 0.5) / n
        case 7 | 8:
            g[0] = (
                0.5 - math.exp(-0.1 * math.sqrt(sphere(y) / n)) - 3 * math.exp(cosines(y, 0.1) / n) + math.e
            )
        case 9 | 10:
            g[0] = schwefel(y, 1.0)
    return _largest(z) if number <= 6 else rosenbrock(z, 1.0)


@inner
def _c11_to_c18(number: int, z: Vector, y: Vector, g: Vector) -> float:
    n = z.size
    match number:
        case 11:
            g[0] = rosenbrock(z, 1.0)
            return -_cosine_waves(y, 2.0) / n
        case 12:
            g[0], g[1] = sum_of(z) - 100 * cosines(z, 0.1) + 10 * n, _parabolas(z)
            return schwefel(z, 1.0)
        case 13:
            g[0], g[1], g[2] = sphere(z) / n / 100 - 50, 0.0, 75 - 50 * griewank(z)
            for value in z:
                g[1] += 50 / n * math.sin(math.pi * value / 50)
            return -schwefel(z, 1.0) / n
        case 14 | 15:
            waves = _cosine_waves(y, 1.0)
            g[0], g[1], g[2] = -waves - n, waves - n, schwefel(y, 1.0) - 10 * n
            return rosenbrock(z, 1.0)
        case 16:
            g[0], g[1] = sphere(z) - 100 * cosines(z, math.pi) + 10 * n, product_of(z)
            g[2] = schwefel(z, 1.0)
            g[3] = -g[2]
            return griewank(z)
        case 17:
            g[0], g[1], g[2] = product_of(z), sum_of(z), schwefel(z, 4.0)
        case 18:
            g[1] = schwefel(z, 1.0) / n
            g[0] = -g[1]
    return _differences(z)


@inner
def _cosine_waves(z: Vector, rate: float) -> float:
    total = 0.0
    for value in z:
        total += value * math.cos(rate * math.sqrt(abs(value)))
    return total


@inner
def _differences(z: Vector) -> float:
    total = 0.0
    for i in range(z.size - 1):
        total += (z[i] - z[i + 1]) ** 2
    return total


@inner
def _parabolas(z: Vector) -> float:
    total = 0.0
    for i in range(z.size - 1):
        total += (z[i] ** 2 - z[i + 1]) ** 2
    return total


@inner
def _largest(z: Vector) -> float:
    largest = -math.inf
    for value in z:
        largest = max(largest, value)
    return largest

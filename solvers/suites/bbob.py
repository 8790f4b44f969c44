"""Functions 1-5 and 15-19 of the noiseless BBOB suite (Hansen, Finck, Ros and Auger 2009), instance 1.

Each is a shift, a linear map, the distortions T_osz and T_asy, a second linear map and a classic function.
The suite's penalty outside the box is left out, since no solver evaluates there.
"""

import math
from functools import cache
from itertools import islice
from typing import NamedTuple

import numpy as np

from solvers.arrays import Matrix, Vector
from solvers.kernel import Batch, Kernel, unpack
from solvers.problem import Problem
from solvers.steps import inner
from solvers.suites.box import boxed
from solvers.suites.terms import rastrigin, sphere, sum_of

NUMBERS = (1, 2, 3, 4, 5, 15, 16, 17, 18, 19)

#: Alpha of the diagonal matrix that stretches a function, and beta of T_asy.
_CONDITION = {2: 1e6, 3: 10, 4: 10, 5: 100, 15: 10, 16: 0.01, 17: 10, 18: 1000}
_ASYMMETRY = {3: 0.2, 15: 0.2, 17: 0.5, 18: 0.5}
_OSCILLATING = (2, 3, 4, 15, 16)
_MODULUS = 2**31 - 1


class _Function(NamedTuple):
    number: int
    minimum: float
    shift: Vector
    first: Matrix  #: Both maps act on a row vector.
    oscillating: bool
    asymmetry: float
    second: Matrix
    y: Vector
    z: Vector


def bbob(number: int, dimension: int) -> Problem:
    shift, first, second = _geometry(number, dimension)
    distortions = (number in _OSCILLATING, _ASYMMETRY.get(number, 0.0))
    function = _Function(
        number, minimum(number), shift, first, *distortions, second, *np.empty((2, dimension))
    )
    return boxed(Kernel(_evaluate, function), [(-5, 5)] * dimension)


@cache
def minimum(number: int) -> float:
    """f_opt."""
    ratio = _normal(1, _seed(number))[0] / _normal(1, _seed(number) + 1)[0]
    return min(max(math.floor(1e4 * ratio + 0.5) / 100, -1000.0), 1000.0)


@cache
def _geometry(number: int, n: int) -> tuple[Vector, Matrix, Matrix]:
    seed = _seed(number)
    shift = 8 * np.floor(1e4 * _uniform(n, seed)) / 1e4 - 4
    first, second = np.eye(n), np.diag(_CONDITION.get(number, 1) ** np.linspace(0, 0.5, n))
    r, q = _rotation(n, seed + 1_000_000), _rotation(n, seed)
    if number == 4:
        shift[::2] = np.abs(shift[::2])
    elif number == 5:
        shift = np.copysign(5.0, shift)
        first = np.diag(-np.sign(shift))
    elif number == 19:
        shift, first = np.zeros(n), max(1.0, math.sqrt(n) / 8) * q
    elif number >= 15:
        first, second = r, r @ second @ q if number <= 16 else second @ q
    return shift, first.T.copy(), second.T.copy()


def _seed(number: int) -> int:
    return {4: 3, 18: 17}.get(number, number) + 10_000


def _uniform(count: int, seed: int) -> Vector:
    """The stream that defines the instances: Park and Miller's generator with Bays and Durham's shuffle."""
    states = (seed * pow(16807, k, _MODULUS) % _MODULUS for k in range(1, 41 + count))
    shelf = list(islice(states, 8, 40))[::-1]
    drawn = [shelf[0]]
    for state in states:
        slot = drawn[-1] // 67108865
        drawn.append(shelf[slot])
        shelf[slot] = state
    return np.array(drawn[1:]) / _MODULUS


def _normal(count: int, seed: int) -> Vector:
    u, v = _uniform(2 * count, seed).reshape(2, count)
    return np.sqrt(-2 * np.log(u)) * np.cos(2 * np.pi * v)


def _rotation(n: int, seed: int) -> Matrix:
    q, r = np.linalg.qr(_normal(n * n, seed).reshape(n, n).T)
    return q * np.sign(np.diag(r))  # the signs that Gram-Schmidt gives


def _evaluate(data: int, address: int) -> None:
    function, batch = unpack(data, _Function), unpack(address, Batch)
    y, z = function.y, function.z
    for row in range(batch.x.shape[0]):
        for j in range(z.size):
            z[j] = batch.x[row, j] - function.shift[j]
        _map(z, function.first, y)
        for j in range(y.size):
            if function.oscillating:
                y[j] = _oscillated(y[j])
            if y[j] > 0 and function.asymmetry > 0:
                y[j] **= 1 + function.asymmetry * j / (y.size - 1) * math.sqrt(y[j])
            if y[j] > 0 and function.number == 4 and j % 2 == 0:
                y[j] *= 10
        _map(y, function.second, z)
        batch.f[row, 0] = _core(function.number, z) + function.minimum


@inner
def _map(source: Vector, matrix: Matrix, image: Vector) -> None:
    for j in range(image.size):
        image[j] = 0.0
    for i in range(source.size):
        weight = source[i]
        for j in range(image.size):
            image[j] += weight * matrix[i, j]


@inner
def _oscillated(value: float) -> float:
    if value == 0:
        return 0.0
    size = math.log(abs(value))
    c1, c2 = (10.0, 7.9) if value > 0 else (5.5, 3.1)
    return value * math.exp(0.049 * (math.sin(c1 * size) + math.sin(c2 * size)))


@inner
def _core(number: int, z: Vector) -> float:
    match number:
        case 1 | 2:
            return sphere(z)
        case 3 | 4 | 15:
            return rastrigin(z, 0.0)
        case 5:
            return sum_of(z)
        case 16:
            return _weierstrass(z)
        case 17 | 18:
            return _schaffer(z)
    return _griewank_rosenbrock(z)


@inner
def _weierstrass(z: Vector) -> float:
    total = 0.0
    for value in z:
        # Cubing a turn triples its angle, which saves eleven of twelve cosines.
        angle, weight = 2 * math.pi * (value + 0.5), 1.0
        c, s = math.cos(angle), math.sin(angle)
        for _ in range(12):
            total += weight * (c + 1)
            c, s, weight = c * (c * c - 3 * s * s), s * (3 * c * c - s * s), weight / 2
    return 10 * (total / z.size) ** 3


@inner
def _schaffer(z: Vector) -> float:
    total = 0.0
    for i in range(z.size - 1):
        s = math.sqrt(z[i] ** 2 + z[i + 1] ** 2)
        total += math.sqrt(s) * (1 + math.sin(50 * s**0.2) ** 2)
    return (total / (z.size - 1)) ** 2


@inner
def _griewank_rosenbrock(z: Vector) -> float:
    total = 0.0
    for i in range(z.size - 1):
        here, after = z[i] + 0.5, z[i + 1] + 0.5
        s = 100 * (here * here - after) ** 2 + (here - 1) ** 2
        total += s / 4000 - math.cos(s)
    return 10 + 10 * total / (z.size - 1)

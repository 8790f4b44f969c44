"""Classic test functions that appear in more than one suite."""

import math

from solvers.arrays import Vector
from solvers.steps import inner


@inner
def sphere(z: Vector) -> float:
    total = 0.0
    for value in z:
        total += value * value
    return total


@inner
def rosenbrock(z: Vector, offset: float) -> float:
    """Of z + offset."""
    total = 0.0
    for i in range(z.size - 1):
        here, after = z[i] + offset, z[i + 1] + offset
        total += 100 * (here * here - after) ** 2 + (here - 1) ** 2
    return total


@inner
def rastrigin(z: Vector, offset: float) -> float:
    """Of z + offset."""
    total = 0.0
    for value in z:
        total += (value + offset) ** 2 - 10 * math.cos(2 * math.pi * (value + offset)) + 10
    return total


@inner
def griewank(z: Vector) -> float:
    product = 1.0
    for i in range(z.size):
        product *= math.cos(z[i] / math.sqrt(i + 1))
    return sphere(z) / 4000 - product + 1


@inner
def schwefel(z: Vector, rate: float) -> float:
    """The sum of z sin(rate sqrt|z|)."""
    total = 0.0
    for value in z:
        total += value * math.sin(rate * math.sqrt(abs(value)))
    return total


@inner
def cosines(z: Vector, rate: float) -> float:
    total = 0.0
    for value in z:
        total += math.cos(rate * value)
    return total


@inner
def sum_of(z: Vector) -> float:
    total = 0.0
    for value in z:
        total += value
    return total


@inner
def product_of(z: Vector) -> float:
    product = 1.0
    for value in z:
        product *= value
    return product


@inner
def bump(z: Vector, g: Vector) -> float:
    """Keane's bump and its two constraints: g02 of CEC 2006, and shifted, C01 of CEC 2010."""
    fourths, squares, weighted = 0.0, 1.0, 0.0
    for i in range(z.size):
        square = math.cos(z[i]) ** 2
        fourths += square * square
        squares *= square
        weighted += (i + 1) * z[i] ** 2
    g[0], g[1] = 0.75 - product_of(z), sum_of(z) - 7.5 * z.size
    return -abs((fourths - 2 * squares) / math.sqrt(weighted))

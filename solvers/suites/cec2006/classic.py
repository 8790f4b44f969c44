"""g01 to g13, the older half of the suite. g02 is Keane's bump."""

import math

import numpy as np

from solvers.arrays import Vector
from solvers.steps import inner
from solvers.suites.terms import product_of, sphere, sum_of


@inner
def g01(x: Vector, g: Vector) -> float:
    x1, x2, x3, x4, x5, x6, x7, x8, x9, x10, x11, x12, _ = x
    g[0] = 2 * x1 + 2 * x2 + x10 + x11 - 10
    g[1] = 2 * x1 + 2 * x3 + x10 + x12 - 10
    g[2] = 2 * x2 + 2 * x3 + x11 + x12 - 10
    g[3], g[4], g[5] = x10 - 8 * x1, x11 - 8 * x2, x12 - 8 * x3
    g[6], g[7], g[8] = x10 - 2 * x4 - x5, x11 - 2 * x6 - x7, x12 - 2 * x8 - x9
    return 5 * sum_of(x[:4]) - 5 * sphere(x[:4]) - sum_of(x[4:])


@inner
def g03(x: Vector, g: Vector) -> float:
    g[0] = sphere(x) - 1
    return -1e5 * product_of(x)  # sqrt(n)^n for ten variables


@inner
def g04(x: Vector, g: Vector) -> float:
    x1, x2, x3, x4, x5 = x
    u = 85.334407 + 0.0056858 * x2 * x5 + 0.0006262 * x1 * x4 - 0.0022053 * x3 * x5
    v = 80.51249 + 0.0071317 * x2 * x5 + 0.0029955 * x1 * x2 + 0.0021813 * x3**2
    w = 9.300961 + 0.0047026 * x3 * x5 + 0.0012547 * x1 * x3 + 0.0019085 * x3 * x4
    g[0], g[1], g[2], g[3], g[4], g[5] = u - 92, -u, v - 110, 90 - v, w - 25, 20 - w
    return 5.3578547 * x3**2 + 0.8356891 * x1 * x5 + 37.293239 * x1 - 40792.141


@inner
def g05(x: Vector, g: Vector) -> float:
    x1, x2, x3, x4 = x
    g[0], g[1] = x3 - x4 - 0.55, x4 - x3 - 0.55
    g[2] = 1000 * (math.sin(-x3 - 0.25) + math.sin(-x4 - 0.25)) + 894.8 - x1
    g[3] = 1000 * (math.sin(x3 - 0.25) + math.sin(x3 - x4 - 0.25)) + 894.8 - x2
    g[4] = 1000 * (math.sin(x4 - 0.25) + math.sin(x4 - x3 - 0.25)) + 1294.8
    return 3 * x1 + 1e-6 * x1**3 + 2 * x2 + 2e-6 / 3 * x2**3


@inner
def g06(x: Vector, g: Vector) -> float:
    x1, x2 = x
    g[0] = 100 - (x1 - 5) ** 2 - (x2 - 5) ** 2
    g[1] = (x1 - 6) ** 2 + (x2 - 5) ** 2 - 82.81
    return (x1 - 10) ** 3 + (x2 - 20) ** 3


@inner
def g07(x: Vector, g: Vector) -> float:
    x1, x2, x3, x4, x5, x6, x7, x8, x9, x10 = x
    g[0] = 4 * x1 + 5 * x2 - 3 * x7 + 9 * x8 - 105
    g[1] = 10 * x1 - 8 * x2 - 17 * x7 + 2 * x8
    g[2] = -8 * x1 + 2 * x2 + 5 * x9 - 2 * x10 - 12
    g[3] = 3 * (x1 - 2) ** 2 + 4 * (x2 - 3) ** 2 + 2 * x3**2 - 7 * x4 - 120
    g[4] = 5 * x1**2 + 8 * x2 + (x3 - 6) ** 2 - 2 * x4 - 40
    g[5] = x1**2 + 2 * (x2 - 2) ** 2 - 2 * x1 * x2 + 14 * x5 - 6 * x6
    g[6] = 0.5 * (x1 - 8) ** 2 + 2 * (x2 - 4) ** 2 + 3 * x5**2 - x6 - 30
    g[7] = -3 * x1 + 6 * x2 + 12 * (x9 - 8) ** 2 - 7 * x10
    f = x1**2 + x2**2 + x1 * x2 - 14 * x1 - 16 * x2 + (x3 - 10) ** 2 + 4 * (x4 - 5) ** 2 + (x5 - 3) ** 2
    return f + 2 * (x6 - 1) ** 2 + 5 * x7**2 + 7 * (x8 - 11) ** 2 + 2 * (x9 - 10) ** 2 + (x10 - 7) ** 2 + 45


@inner
def g08(x: Vector, g: Vector) -> float:
    x1, x2 = x
    g[0], g[1] = x1**2 - x2 + 1, 1 - x1 + (x2 - 4) ** 2
    return -(math.sin(2 * math.pi * x1) ** 3) * math.sin(2 * math.pi * x2) / (x1**3 * (x1 + x2))


@inner
def g09(x: Vector, g: Vector) -> float:
    x1, x2, x3, x4, x5, x6, x7 = x
    g[0] = 2 * x1**2 + 3 * x2**4 + x3 + 4 * x4**2 + 5 * x5 - 127
    g[1] = 7 * x1 + 3 * x2 + 10 * x3**2 + x4 - x5 - 282
    g[2] = 23 * x1 + x2**2 + 6 * x6**2 - 8 * x7 - 196
    g[3] = 4 * x1**2 + x2**2 - 3 * x1 * x2 + 2 * x3**2 + 5 * x6 - 11 * x7
    f = (x1 - 10) ** 2 + 5 * (x2 - 12) ** 2 + x3**4 + 3 * (x4 - 11) ** 2 + 10 * x5**6
    return f + 7 * x6**2 + x7**4 - 4 * x6 * x7 - 10 * x6 - 8 * x7


@inner
def g10(x: Vector, g: Vector) -> float:
    x1, x2, x3, x4, x5, x6, x7, x8 = x
    g[0], g[1], g[2] = 0.0025 * (x4 + x6) - 1, 0.0025 * (x5 + x7 - x4) - 1, 0.01 * (x8 - x5) - 1
    g[3] = -x1 * x6 + 833.33252 * x4 + 100 * x1 - 83333.333
    g[4] = -x2 * x7 + 1250 * x5 + x2 * x4 - 1250 * x4
    g[5] = -x3 * x8 + 1_250_000 + x3 * x5 - 2500 * x5
    return x1 + x2 + x3


@inner
def g11(x: Vector, g: Vector) -> float:
    x1, x2 = x
    g[0] = x2 - x1**2
    return x1**2 + (x2 - 1) ** 2


@inner
def g12(x: Vector, g: Vector) -> float:
    """Feasible inside any of 729 balls on a grid, so the nearest decides."""
    g[0], f = -0.0625, -1.0
    for value in x:
        g[0] += (value - min(max(np.rint(value), 1.0), 9.0)) ** 2
        f += (value - 5) ** 2 / 100
    return f


@inner
def g13(x: Vector, g: Vector) -> float:
    x1, x2, x3, x4, x5 = x
    g[0], g[1], g[2] = sphere(x) - 10, x2 * x3 - 5 * x4 * x5, x1**3 + x2**3 + 1
    return math.exp(product_of(x))

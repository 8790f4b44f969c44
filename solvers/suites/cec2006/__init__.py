"""g01 to g24 of the CEC 2006 competition (Liang et al. 2006), as defined there and not as misprinted since.

Each function fills g, inequalities first, and returns the objective.
"""

from typing import NamedTuple

from solvers.arrays import Vector
from solvers.kernel import Batch, Kernel, unpack
from solvers.problem import Problem
from solvers.steps import inner
from solvers.suites.box import Box, boxed
from solvers.suites.cec2006 import classic, later
from solvers.suites.terms import bump

_G22: Box = [
    (0, 20_000),
    *[(0, 1e6)] * 3,
    *[(0, 4e7)] * 3,
    *[(100, 299.99), (100, 399.99), (100.01, 300), (100, 400), (100, 600)],
    *[(0, 500)] * 3,
    *[(0.01, 300), (0.01, 400)],
    *[(-4.7, 6.25)] * 5,
]

#: The numbers of inequalities and equalities, and the box.
_SHAPES: dict[int, tuple[int, int, Box]] = {
    1: (9, 0, [(0, 1)] * 9 + [(0, 100)] * 3 + [(0, 1)]),
    2: (2, 0, [(0, 10)] * 20),
    3: (0, 1, [(0, 1)] * 10),
    4: (6, 0, [(78, 102), (33, 45)] + [(27, 45)] * 3),
    5: (2, 3, [(0, 1200), (0, 1200), (-0.55, 0.55), (-0.55, 0.55)]),
    6: (2, 0, [(13, 100), (0, 100)]),
    7: (8, 0, [(-10, 10)] * 10),
    8: (2, 0, [(0, 10)] * 2),
    9: (4, 0, [(-10, 10)] * 7),
    10: (6, 0, [(100, 10_000)] + [(1000, 10_000)] * 2 + [(10, 1000)] * 5),
    11: (0, 1, [(-1, 1)] * 2),
    12: (1, 0, [(0, 10)] * 3),
    13: (0, 3, [(-2.3, 2.3)] * 2 + [(-3.2, 3.2)] * 3),
    14: (0, 3, [(0, 10)] * 10),
    15: (0, 2, [(0, 10)] * 3),
    16: (38, 0, [(704.4148, 906.3855), (68.6, 288.88), (0, 134.75), (193, 287.0966), (25, 84.1988)]),
    17: (0, 4, [(0, 400), (0, 1000), (340, 420), (340, 420), (-1000, 1000), (0, 0.5236)]),
    18: (13, 0, [(-10, 10)] * 8 + [(0, 20)]),
    19: (5, 0, [(0, 10)] * 15),
    20: (6, 14, [(0, 10)] * 24),
    21: (1, 5, [(0, 1000), (0, 40), (0, 40), (100, 300), (6.3, 6.7), (5.9, 6.4), (4.5, 6.25)]),
    22: (1, 19, _G22),
    23: (2, 4, [*((0, top) for top in (300, 300, 100, 200, 100, 300, 100, 200)), (0.01, 0.03)]),
    24: (2, 0, [(0, 3), (0, 4)]),
}


class _Function(NamedTuple):
    number: int


def cec2006(number: int) -> Problem:
    inequalities, equalities, box = _SHAPES[number]
    return boxed(Kernel(_evaluate, _Function(number)), box, inequalities, equalities)


def _evaluate(data: int, address: int) -> None:
    number, batch = unpack(data, _Function).number, unpack(address, Batch)
    for i in range(batch.x.shape[0]):
        batch.f[i, 0] = _one(number, batch.x[i], batch.g[i])


@inner
def _one(number: int, x: Vector, g: Vector) -> float:
    """Compiled code cannot look a function up in a table and still be cached."""
    match number:
        case 1:
            return classic.g01(x, g)
        case 2:
            return bump(x, g)
        case 3:
            return classic.g03(x, g)
        case 4:
            return classic.g04(x, g)
        case 5:
            return classic.g05(x, g)
        case 6:
            return classic.g06(x, g)
        case 7:
            return classic.g07(x, g)
        case 8:
            return classic.g08(x, g)
        case 9:
            return classic.g09(x, g)
        case 10:
            return classic.g10(x, g)
        case 11:
            return classic.g11(x, g)
        case 12:
            return classic.g12(x, g)
        case 13:
            return classic.g13(x, g)
        case 14:
            return later.g14(x, g)
        case 15:
            return later.g15(x, g)
        case 16:
            return later.g16(x, g)
        case 17:
            return later.g17(x, g)
        case 18:
            return later.g18(x, g)
        case 19:
            return later.g19(x, g)
        case 20:
            return later.g20(x, g)
        case 21:
            return later.g21(x, g)
        case 22:
            return later.g22(x, g)
        case 23:
            return later.g23(x, g)
    return later.g24(x, g)

"""Linear enclosures of a tape over a box of designs (Ninin, Messine and Hansen 2015).

Over its operands' ranges each instruction is `result = p * a + q * b + c`, give or take an error. The
errors shrink with the square of the box, which is what lets a search close its gap.
"""

import math

from solvers.arrays import IndexMatrix, Matrix, Vector
from solvers.steps import inner
from structures.parts.formula import Op
from structures.parts.intervals import PAD, curve

P, Q, C, ERROR = range(4)

Plane = tuple[float, float, float, float]


@inner
def fit_planes(instructions: IndexMatrix, low: Vector, high: Vector, planes: Matrix) -> None:
    for k in range(instructions.shape[0]):
        op, r, a, b = instructions[k, 0], instructions[k, 1], instructions[k, 2], instructions[k, 3]
        am, ar = 0.5 * (low[a] + high[a]), 0.5 * (high[a] - low[a])
        bm, br = 0.5 * (low[b] + high[b]), 0.5 * (high[b] - low[b])
        rm, rr = 0.5 * (low[r] + high[r]), 0.5 * (high[r] - low[r])
        if op == Op.ADD or op == Op.SUBTRACT:
            p, q, c, error = 1.0, 1.0 if op == Op.ADD else -1.0, 0.0, 0.0
        elif op == Op.NEGATE:
            p, q, c, error = -1.0, 0.0, 0.0, 0.0
        elif op == Op.MULTIPLY and a == b:
            p, q, c, error = 2 * am, 0.0, 0.5 * ar * ar - am * am, 0.5 * ar * ar
        elif op == Op.MULTIPLY:
            p, q, c, error = bm, am, -am * bm, ar * br
        elif op == Op.DIVIDE:  # the product a = r * b, solved for r
            p, q, c, error = 1 / bm, -rm / bm, rm, rr * br / abs(bm) if br < abs(bm) else math.inf
        elif op == Op.ABS:
            p, error = _kink(low[a], high[a])
            q, c = 0.0, error
        elif op == Op.MIN or op == Op.MAX:  # half the sum, and half the distance less or more
            way = 0.5 if op == Op.MAX else -0.5
            slope, error = _kink(low[a] - high[b], high[a] - low[b]) if a != b else (0.0, 0.0)
            p, q, c, error = 0.5 + way * slope, 0.5 - way * slope, way * error, 0.5 * error
        else:
            p, q, c, error = _chord(op, low[a], high[a], bm if br == 0 else math.nan)
        size = abs(p) * (abs(am) + ar) + abs(q) * (abs(bm) + br) + abs(c) + abs(rm) + rr
        if not (error <= rr and size < math.inf):  # the bare range is tighter
            p, q, c, error, size = 0.0, 0.0, rm, rr, abs(rm) + rr
        planes[k, P], planes[k, Q], planes[k, C], planes[k, ERROR] = p, q, c, error + 4 * PAD * size


@inner
def substitute(instructions: IndexMatrix, planes: Matrix, weight: Vector) -> tuple[float, float]:
    """Rewrite a weighted sum of slots over variables and constants alone: gives its offset and error.

    The weights of results stay in place, and say how much each instruction's error counted.
    """
    offset = error = 0.0
    for k in range(instructions.shape[0] - 1, -1, -1):
        w = weight[instructions[k, 1]]
        if w != 0:
            weight[instructions[k, 2]] += w * planes[k, P]
            weight[instructions[k, 3]] += w * planes[k, Q]
            offset += w * planes[k, C]
            error += abs(w) * planes[k, ERROR]
    return offset, error


@inner
def _kink(low: float, high: float) -> tuple[float, float]:
    """A slope s and an error e with |d| = s * d + e, give or take e."""
    if low >= 0 or high <= 0:
        return 1.0 if low >= 0 else -1.0, 0.0
    return (high + low) / (high - low), -high * low / (high - low)


@inner
def _chord(op: int, low: float, high: float, exponent: float) -> Plane:
    """The chord of a curve, moved to the middle of the band in which the curve lies."""
    first, last = curve(op, low, exponent), curve(op, high, exponent)
    slope = (last - first) / (high - low)
    if op == Op.SIN or op == Op.COS:
        return slope, 0.0, first - slope * low, 0.125 * (high - low) ** 2
    pole = op == Op.TAN and not (high - low < 1.5 and first * last >= 0)
    if (low < 0 < high and op != Op.EXP) or pole or (op == Op.POWER and exponent != exponent):
        return 0.0, 0.0, 0.0, math.inf
    # A curve that bends one way strays from its chord at most twice as far as it does halfway.
    halfway = curve(op, 0.5 * (low + high), exponent) - 0.5 * (first + last)
    return slope, 0.0, first - slope * low + halfway, abs(halfway)

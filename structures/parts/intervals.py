"""The range of every slot of a tape over a box of designs, narrowed by the limits (Benhamou et al. 1999).

Each end is moved outwards after each operation, so that rounding loses no design. Designs at which a
formula is undefined are infeasible, and are left out.
"""

import math

from solvers.arrays import IndexMatrix, Vector
from solvers.steps import inner
from structures.parts.formula import Op

PAD = 1e-15  #: Several units in the last place.
INF = math.inf
TURN = 2 * math.pi

Range = tuple[float, float]


@inner
def forward(instructions: IndexMatrix, low: Vector, high: Vector) -> bool:
    """Narrow each result to what its operands allow. False if nothing is left of one."""
    for k in range(instructions.shape[0]):
        op, r, a, b = instructions[k, 0], instructions[k, 1], instructions[k, 2], instructions[k, 3]
        al, ah, bl, bh = low[a], high[a], low[b], high[b]
        if op == Op.ADD:
            least, most = al + bl, ah + bh
        elif op == Op.SUBTRACT:
            least, most = al - bh, ah - bl
        elif op == Op.MULTIPLY:
            least, most = _product(al, ah, bl, bh)
            least = max(least, 0.0) if a == b else least
        elif op == Op.DIVIDE:
            least, most = _quotient(al, ah, bl, bh)
        else:
            least, most = _rarer(op, al, ah, bl, bh)
        if not narrow(low, high, r, least, most):
            return False
    return True


@inner
def backward(instructions: IndexMatrix, low: Vector, high: Vector) -> bool:
    """Narrow the operands to what each result allows. False if nothing is left of one."""
    for k in range(instructions.shape[0] - 1, -1, -1):
        op, r, a, b = instructions[k, 0], instructions[k, 1], instructions[k, 2], instructions[k, 3]
        rl, rh, al, ah, bl, bh = low[r], high[r], low[a], high[a], low[b], high[b]
        first = second = (-INF, INF)
        if op == Op.ADD:
            first, second = (rl - bh, rh - bl), (rl - ah, rh - al)
        elif op == Op.SUBTRACT:
            first, second = (rl + bl, rh + bh), (al - rh, ah - rl)
        elif op == Op.MULTIPLY and a == b:
            first = _either_sign(math.sqrt(max(rl, 0.0)), math.sqrt(rh), al, ah)
        elif op == Op.MULTIPLY:
            first, second = _factor(rl, rh, bl, bh), _factor(rl, rh, al, ah)
        elif op == Op.DIVIDE:
            if rl > -INF and rh < INF and bl > -INF and bh < INF:
                first, second = _product(rl, rh, bl, bh), _factor(al, ah, rl, rh)
        elif op == Op.MIN:
            first = second = (rl, INF)
        elif op == Op.MAX:
            first = second = (-INF, rh)
        else:
            first = _argument(op, rl, rh, al, ah, bl if bl == bh else 0.0)
        if not (narrow(low, high, a, first[0], first[1]) and narrow(low, high, b, second[0], second[1])):
            return False
    return True


@inner
def narrow(low: Vector, high: Vector, slot: int, least: float, most: float) -> bool:
    """False if nothing would be left. An end that is NaN says nothing."""
    least, most = least - PAD * abs(least), most + PAD * abs(most)
    if least > high[slot] or most < low[slot] or least > most:
        return False  # with the slot untouched, since a constant's range serves every box
    if least > low[slot]:
        low[slot] = least
    if most < high[slot]:
        high[slot] = most
    return True


@inner
def curve(op: int, a: float, exponent: float) -> float:
    """A function of one operand, or a power."""
    if op == Op.SQRT:
        return math.sqrt(a)
    if op == Op.POWER:
        return a**exponent
    if op == Op.EXP:
        return math.exp(a)
    if op == Op.LOG:
        return math.log(a)
    if op == Op.LOG10:
        return math.log10(a)
    if op == Op.SIN:
        return math.sin(a)
    if op == Op.COS:
        return math.cos(a)
    if op == Op.TAN:
        return math.tan(a)
    if op == Op.ASIN:
        return math.asin(a)
    if op == Op.ACOS:
        return math.acos(a)
    return math.atan(a)


@inner
def _product(al: float, ah: float, bl: float, bh: float) -> Range:
    p, q, r, s = al * bl, al * bh, ah * bl, ah * bh
    # Zero times an open end is zero.
    p, q, r, s = p if p == p else 0.0, q if q == q else 0.0, r if r == r else 0.0, s if s == s else 0.0
    return min(min(p, q), min(r, s)), max(max(p, q), max(r, s))


@inner
def _quotient(al: float, ah: float, bl: float, bh: float) -> Range:
    if bl < 0 < bh or bl == bh == 0:
        return -INF, INF
    return _product(al, ah, 1.0 / bh if bh != 0 else -INF, 1.0 / bl if bl != 0 else INF)


@inner
def _factor(rl: float, rh: float, bl: float, bh: float) -> Range:
    """The range of a, where a * b = r. With b and r both zero it may be anything."""
    return (-INF, INF) if rl <= 0 <= rh and bl <= 0 <= bh else _quotient(rl, rh, bl, bh)


@inner
def _either_sign(least: float, most: float, al: float, ah: float) -> Range:
    """The range of an operand within al..ah whose size is from least to most."""
    inside = least * (1 - PAD)
    return least if al > -inside else -most, -least if ah < inside else most


@inner
def _rarer(op: int, al: float, ah: float, bl: float, bh: float) -> Range:
    if op == Op.NEGATE:
        return -ah, -al
    if op == Op.ABS:
        return max(max(al, -ah), 0.0), max(-al, ah)
    if op == Op.MIN:
        return min(al, bl), min(ah, bh)
    if op == Op.MAX:
        return max(al, bl), max(ah, bh)
    if op == Op.POWER and al < 0 and (bl != bh or bl % 1 == 0):
        return -INF, INF
    first, last = _domain(op)
    al, ah = max(al, first), min(ah, last)
    if al > ah:
        return 1.0, -1.0
    p, q = curve(op, al, bl), curve(op, ah, bl)
    least, most = min(p, q), max(p, q)
    if op == Op.POWER and bl != bh:
        p, q = curve(op, al, bh), curve(op, ah, bh)
        return min(least, min(p, q)), max(most, max(p, q))
    if op == Op.TAN and _passes(al, ah, 0.25 * TURN, math.pi):
        return -INF, INF
    if op == Op.SIN or op == Op.COS:
        crest = 0.25 * TURN if op == Op.SIN else 0.0
        least = -1.0 if _passes(al, ah, crest + math.pi, TURN) else least
        most = 1.0 if _passes(al, ah, crest, TURN) else most
    return least, most


@inner
def _domain(op: int) -> Range:
    if op == Op.SQRT or op == Op.POWER or op == Op.LOG or op == Op.LOG10:
        return 0.0, INF
    return (-1.0, 1.0) if op == Op.ASIN or op == Op.ACOS else (-INF, INF)


@inner
def _passes(al: float, ah: float, phase: float, period: float) -> bool:
    """Whether the range may hold the phase plus a whole number of periods."""
    margin = 1e-14 * (1.0 + abs(al) + abs(ah))
    return not (phase - al + margin) % period > ah - al + 2 * margin


@inner
def _argument(op: int, rl: float, rh: float, al: float, ah: float, exponent: float) -> Range:
    """The range of the first operand that gives results from rl to rh. A varying exponent comes as 0."""
    if op == Op.NEGATE:
        return -rh, -rl
    if op == Op.ABS:
        return _either_sign(max(rl, 0.0), rh, al, ah)
    if op == Op.SQRT:
        return max(rl, 0.0) ** 2, rh * rh
    if op == Op.EXP:
        return math.log(max(rl, 0.0)), math.log(max(rh, 1e-300))
    if op == Op.LOG:
        return math.exp(rl), max(math.exp(rh), 1e-300)
    if op == Op.POWER:
        if exponent == 0 or (al < 0 and exponent % 1 == 0):
            return -INF, INF
        p, q = max(rl, 0.0) ** (1 / exponent), max(rh, 1e-300) ** (1 / exponent)
        return min(p, q) * (1 - 1e-12), max(p, q) * (1 + 1e-12)
    return _domain(op)

"""The one compiled loop that runs any tape, an instruction at a time over a block of designs."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from solvers.arrays import IndexMatrix, Matrix
from solvers.compiled import compiled_with
from solvers.kernel import Batch, Kernel, unpack
from structures.parts.formula import Op
from structures.parts.sides import ROUNDING, Sides
from structures.parts.tape import Tape

BLOCK = 96  #: Designs at a time: enough to pay for an instruction's dispatch, few enough to stay in cache.
MOST_CELLS = 2**22


class Program(NamedTuple):
    instructions: IndexMatrix  #: Rows of operation, result, a, b.
    slots: Matrix  #: Scratch, one column a design. The constants' rows are filled once.
    outputs: IndexMatrix  #: For each column of f and then of g: the slots of its value and its limit.
    factors: Matrix  #: For each likewise: what multiplies the difference, and `Sides.band`.


def tape_kernel(
    tape: Tape,
    objectives: Sequence[tuple[int, float]],
    caps: Sequence[tuple[int, float, float]],
    limits: Sequence[Sides],
) -> Kernel:
    """Fills f from the objectives (slot, sign), and g from caps (slot, sign, cap) and then the limits."""
    constants = tape.constants | {tape.size + k: sign * cap for k, (_, sign, cap) in enumerate(caps)}
    outputs = [(slot, slot) for slot, _ in objectives]
    outputs += [(slot, tape.size + k) for k, (slot, _, _) in enumerate(caps)]
    outputs += [(sides.value, sides.limit) for sides in limits]
    factors = [(sign, 0.0) for _, sign in objectives]
    factors += [(sign / (abs(cap) or 1.0), ROUNDING) for _, sign, cap in caps]
    factors += [(sides.factor, sides.band) for sides in limits]
    slots = np.zeros((tape.size + len(caps), min(max(MOST_CELLS // tape.size, 1), BLOCK)))
    slots[list(constants)] = np.array(list(constants.values()))[:, None]
    instructions = tape.needed_for(slot for pair in outputs for slot in pair)
    program = Program(
        np.array(instructions, dtype=np.int64).reshape(-1, 4),
        slots,
        np.array(outputs, dtype=np.int64).reshape(-1, 2),
        np.array(factors, dtype=float).reshape(-1, 2),
    )
    return Kernel(_evaluate, program)


def _evaluate(data: int, batch: int) -> None:
    instructions, slots, outputs, factors = unpack(data, Program)
    x, f, g, _ = unpack(batch, Batch)
    for first in range(0, x.shape[0], slots.shape[1]):
        rows = min(slots.shape[1], x.shape[0] - first)
        for i in range(rows):
            for j in range(x.shape[1]):
                slots[j, i] = x[first + i, j]
        _run(instructions, slots, rows)
        for k in range(f.shape[1]):
            for i in range(rows):
                f[first + i, k] = factors[k, 0] * slots[outputs[k, 0], i]
        for column in range(g.shape[1]):
            k = f.shape[1] + column
            value, limit, factor, band = outputs[k, 0], outputs[k, 1], factors[k, 0], factors[k, 1]
            for i in range(rows):
                excess = slots[value, i] - slots[limit, i]
                g[first + i, column] = 0.0 if abs(excess) < band * abs(slots[limit, i]) else factor * excess


@compiled_with(inline="always")
def _run(instructions: IndexMatrix, slots: Matrix, rows: int) -> None:
    for k in range(instructions.shape[0]):
        op = instructions[k, 0]
        # Unsigned, so that no index is tested for counting from the end.
        r, a, b = np.uint64(instructions[k, 1]), np.uint64(instructions[k, 2]), np.uint64(instructions[k, 3])
        if op == Op.MULTIPLY:
            for i in range(rows):
                slots[r, i] = slots[a, i] * slots[b, i]
        elif op == Op.ADD:
            for i in range(rows):
                slots[r, i] = slots[a, i] + slots[b, i]
        elif op == Op.DIVIDE:
            for i in range(rows):
                slots[r, i] = slots[a, i] / slots[b, i] if slots[b, i] != 0 else math.nan
        elif op == Op.SUBTRACT:
            for i in range(rows):
                slots[r, i] = slots[a, i] - slots[b, i]
        elif op == Op.SQRT:
            for i in range(rows):
                slots[r, i] = math.sqrt(slots[a, i])
        else:
            for i in range(rows):
                slots[r, i] = _rarer(op, slots[a, i], slots[b, i])


@compiled_with(inline="always")
def _rarer(op: int, a: float, b: float) -> float:
    if op == Op.POWER:
        return math.nan if math.isnan(a) or math.isnan(b) else a**b
    if op == Op.MIN:
        return a if a < b or math.isnan(a) else b
    if op == Op.MAX:
        return a if a > b or math.isnan(a) else b
    if op == Op.NEGATE:
        return -a
    if op == Op.ABS:
        return abs(a)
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

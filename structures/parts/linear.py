"""Recognises the formulas that are linear in the variables."""

from collections.abc import Sequence

import numpy as np

from solvers.arrays import Vector
from solvers.problem import Linear
from structures.parts.formula import Op
from structures.parts.sides import Sides
from structures.parts.tape import Tape


def linear_slots(tape: Tape) -> set[int]:
    """The slots that hold a constant plus multiples of the variables."""
    constants = {slot for slot, value in tape.constants.items() if np.isfinite(value)}
    linear = set(range(tape.variables)) | constants
    for op, result, a, b in tape.instructions:
        scaled = (op is Op.MULTIPLY and not constants.isdisjoint((a, b))) or (
            op is Op.DIVIDE and b in constants
        )
        if a in linear and b in linear and (scaled or op in (Op.ADD, Op.SUBTRACT, Op.NEGATE)):
            linear.add(result)
    return linear


def coefficients(tape: Tape, slot: int) -> Vector:
    """The multiple of each variable in a linear slot, by the chain rule from the slot backwards."""
    weight = np.zeros(tape.size)
    weight[slot] = 1.0
    for op, result, a, b in reversed(tape.needed_for([slot])):
        if op is Op.MULTIPLY:
            constant, other = (a, b) if a in tape.constants else (b, a)
            weight[other] += weight[result] * tape.constants[constant]
        elif op is Op.DIVIDE:
            weight[a] += weight[result] / tape.constants[b]
        elif op is Op.NEGATE:
            weight[a] -= weight[result]
        else:
            weight[a] += weight[result]
            weight[b] += weight[result] if op is Op.ADD else -weight[result]
    return weight[: tape.variables]


def linear_limits(tape: Tape, limits: Sequence[Sides]) -> Linear | None:
    """One row for each linear limit, in order."""
    linear, at_origin = linear_slots(tape), tape.values(np.zeros((1, tape.variables)))[:, 0]
    rows, low, high = [], [], []
    with np.errstate(all="ignore"):
        for sides in limits:
            if sides.value in linear and sides.limit in linear:
                row = coefficients(tape, sides.value) - coefficients(tape, sides.limit)
                end = at_origin[sides.limit] - at_origin[sides.value]
                if row.any() and np.isfinite(row).all() and np.isfinite(end):
                    rows.append(row)
                    low.append(-np.inf if sides.sense == "<=" else end)
                    high.append(np.inf if sides.sense == ">=" else end)
    return Linear(np.array(rows), np.array(low), np.array(high)) if rows else None

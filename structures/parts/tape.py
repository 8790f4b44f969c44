"""All the formulas of a part as one flat list of instructions over numbered slots."""

import math
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from solvers.arrays import Matrix
from structures.parts.formula import Formula, Op
from structures.parts.part import Part

#: Whole powers up to this one become products, which are many times faster than `pow`.
MOST_MULTIPLIED = 16

_NUMPY: dict[Op, Any] = {
    # Proofs assume that what is undefined stays so. Plain arithmetic makes numbers of 1/(1/0) and NaN^0.
    Op.DIVIDE: lambda a, b: np.where(b == 0, np.nan, np.divide(a, b)),
    Op.POWER: lambda a, b: np.where(np.isnan(a) | np.isnan(b), np.nan, np.power(a, b)),
    Op.MIN: np.minimum,
    Op.MAX: np.maximum,
    Op.NEGATE: np.negative,
    Op.ASIN: np.arcsin,
    Op.ACOS: np.arccos,
    Op.ATAN: np.arctan,
}
_NUMPY |= {op: getattr(np, op.name.lower()) for op in Op if op not in _NUMPY}


class Instruction(NamedTuple):
    op: Op
    result: int
    a: int
    b: int  #: Equal to `a` where the operation takes one operand.


class Tape:
    """Constants are folded, and an expression that occurs twice is computed once.

    The first slots hold the variables, in order.
    """

    def __init__(self, part: Part) -> None:
        self.size = self.variables = len(part.variables)
        self.instructions: list[Instruction] = []
        self.constants: dict[int, float] = {}  #: By slot.
        self._known: dict[object, int] = {}
        #: The slot of each variable, parameter and named formula.
        self.slots = {variable.name: j for j, variable in enumerate(part.variables)}
        self.slots["pi"] = self._constant(math.pi)
        self.slots |= {parameter.name: self._constant(parameter.value) for parameter in part.parameters}
        for name, formula in part.formulas:
            self.slots[name] = self.add(formula)

    def add(self, formula: Formula) -> int:
        """Append what a formula needs, and give the slot of its value."""
        stack: list[int] = []
        for item in formula.postfix:
            if isinstance(item, Op):
                b = stack.pop()
                stack.append(self._apply(item, stack.pop() if item.binary else b, b))
            else:
                stack.append(self.slots[item] if isinstance(item, str) else self._constant(item))
        return stack[0]

    def values(self, x: Matrix) -> Matrix:
        """Every slot (rows) at every design (rows of x, columns here), with nothing to compile."""
        values = np.empty((self.size, len(x)))
        values[: self.variables] = x.T
        values[list(self.constants)] = np.array(list(self.constants.values()))[:, None]
        with np.errstate(all="ignore"):
            for op, result, a, b in self.instructions:
                values[result] = _compute(op, values[a], values[b])
        return values

    def needed_for(self, slots: Iterable[int]) -> list[Instruction]:
        """The instructions that lead to these slots."""
        wanted, needed = set(slots), []
        for instruction in reversed(self.instructions):
            if instruction.result in wanted:
                wanted.update((instruction.a, instruction.b))
                needed.append(instruction)
        return needed[::-1]

    def variables_in(self) -> list[int]:
        """For each slot, the variables that enter it: bit j stands for variable j."""
        masks = [1 << j for j in range(self.variables)] + [0] * (self.size - self.variables)
        for _, result, a, b in self.instructions:
            masks[result] = masks[a] | masks[b]
        return masks

    @property
    def work(self) -> int:
        """The time of one evaluation, roughly, in multiplications."""
        return sum(40 if op is Op.POWER or op >= Op.EXP else 1 for op, _, _, _ in self.instructions)

    def _slot(self, key: object) -> tuple[int, bool]:
        """The slot of an expression, and whether it is new."""
        slot = self._known.setdefault(key, self.size)
        new = slot == self.size
        self.size += new
        return slot, new

    def _constant(self, value: float) -> int:
        slot, _ = self._slot(float(value).hex())  # as text, so that NaN equals itself and -0 is not 0
        self.constants[slot] = float(value)
        return slot

    def _apply(self, op: Op, a: int, b: int) -> int:
        if a in self.constants and b in self.constants:
            with np.errstate(all="ignore"):
                return self._constant(_compute(op, self.constants[a], self.constants[b]))
        if op is Op.POWER and b in self.constants:
            exponent = self.constants[b]
            if exponent.is_integer() and 1 <= abs(exponent) <= MOST_MULTIPLIED:
                return self._whole_power(a, int(exponent))
        if op in (Op.ADD, Op.MULTIPLY):
            a, b = min(a, b), max(a, b)
        slot, new = self._slot((op, a, b))
        if new:
            self.instructions.append(Instruction(op, slot, a, b))
        return slot

    def _whole_power(self, base: int, exponent: int) -> int:
        if exponent < 0:
            return self._apply(Op.DIVIDE, self._constant(1.0), self._whole_power(base, -exponent))
        if exponent == 1:
            return base
        half = self._whole_power(base, exponent // 2)
        square = self._apply(Op.MULTIPLY, half, half)
        return self._apply(Op.MULTIPLY, square, base) if exponent % 2 else square


def _compute(op: Op, a: Any, b: Any) -> Any:
    return _NUMPY[op](a, b) if op.binary else _NUMPY[op](a)

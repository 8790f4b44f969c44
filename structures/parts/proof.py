"""Proves a lower bound on a part's objective, or that no design meets its limits."""

import math
from collections.abc import Sequence

import numpy as np

from solvers.answer import RELATIVE_TOLERANCE
from solvers.arrays import Vector
from solvers.control import Control
from solvers.hybrid.model import Prover
from solvers.variable import Variable
from structures.parts.boxes import (
    ABOVE,
    BOUND,
    ENDS,
    OPEN,
    SPLIT,
    Statement,
    Tree,
    Workspace,
    examine,
    explore,
)
from structures.parts.formula import Op
from structures.parts.sides import Sides
from structures.parts.simplex import Tableau
from structures.parts.tape import Instruction, Tape

WORK = 1.5e8  #: Operations in a whole proof.
SLICE = 3e6  #: Operations between two looks at the clock and at Stop.


class BoxProver(Prover):
    def __init__(
        self, tape: Tape, variables: Sequence[Variable], objective: tuple[int, float], limits: Sequence[Sides]
    ) -> None:
        """`objective` is a slot and the sign that makes it a figure to minimise."""
        self._given, self._limits = (tape, variables, objective), limits
        self._statement, self._work = _state(tape, variables, objective, limits)
        size, rows = len(variables), 1 + len(limits)
        self._tableau = Tableau(
            np.zeros((rows, size)),
            np.full(size + rows, -1.0),
            np.ones(size + rows),
            np.zeros(size + rows),
            np.zeros(rows, dtype=np.int64),
            np.zeros(size, dtype=np.int64),
            np.zeros(rows),
        )
        self._cost = box_cost(tape, size, rows)
        self._nodes = self._allowed = int(WORK / self._cost)
        boxes = np.empty((self._nodes + 2, ENDS + 2 * size))
        boxes[0] = -math.inf, 0, *self._statement.lower, *self._statement.upper
        self._tree = Tree(boxes, np.arange(len(boxes), dtype=np.int64), np.ones(1, dtype=np.int64))
        self._set_margins(math.inf, strict=False)
        examine(self._statement, self._work, self._tableau, boxes[0])
        self._tree.tally[OPEN] = boxes[0, BOUND] < math.inf

    @property
    def bound(self) -> float:
        lowest = self._lowest[BOUND] if self._tree.tally[OPEN] else math.inf
        return float(min(lowest, self._statement.margins[0, ABOVE]))

    @property
    def exhausted(self) -> bool:
        closed = self.bound >= self._statement.margins[0, ABOVE]
        return bool(closed or self._nodes <= 0 or self._lowest[SPLIT] < 0)

    def advance(self, cutoff: float, share: float, control: Control, strict: bool = False) -> None:
        self._set_margins(min(cutoff, self._statement.margins[0, ABOVE]), strict)
        nodes = min(max(int(share * self._allowed), 1), self._nodes)
        while nodes > 0 and not control.interrupted():
            asked = min(nodes, max(int(SLICE / self._cost), 1))
            done = explore(self._statement, self._work, self._tableau, self._tree, asked)
            self._nodes, nodes = self._nodes - done, nodes - done if done == asked else 0

    def candidate(self) -> Vector:
        return self._lowest[ENDS:].reshape(2, -1).mean(axis=0)

    def reason(self, control: Control) -> str:
        """Names limits that conflict: each in turn is dropped if the rest still cannot be met."""
        needed = list(self._limits)
        for sides in self._limits[:40]:
            rest = [other for other in needed if other is not sides]
            trial = BoxProver(*self._given, rest)
            trial.advance(math.inf, 0.02, control)
            needed = rest if trial.bound == math.inf else needed
        names = [sides.source.name for sides in needed]
        if not names:
            return "The objective is undefined throughout the variables' ranges."
        if len(names) == 1:
            conflict = f"The limit {names[0]} ({needed[0].source.text[:100]}) cannot be met"
        else:
            conflict = f"The limits {', '.join(names[:-1])} and {names[-1]} cannot be met together"
        return f"{conflict} within the variables' ranges."

    @property
    def _lowest(self) -> Vector:
        return self._tree.boxes[self._tree.heap[0]]

    def _set_margins(self, cutoff: float, strict: bool) -> None:
        margins = self._statement.margins
        margins[0] = -math.inf, cutoff, 0.0
        for row, sides in zip(margins[1:], self._limits, strict=True):
            band, allowance = sides.band, sides.allowance
            if not strict:
                band = 1.01 * RELATIVE_TOLERANCE
                allowance = (
                    RELATIVE_TOLERANCE if self._given[0].constants.get(sides.limit) == 0 else 2 * allowance
                )
            row[:] = (
                -math.inf if sides.sense == "<=" else -allowance,
                math.inf if sides.sense == ">=" else allowance,
                band,
            )


def box_cost(tape: Tape, size: int, rows: int) -> float:
    """The operations that splitting one box takes, roughly."""
    return 300 + 3 * tape.work + tape.size * (12 + rows) + 0.5 * rows * size * min(rows, size)


def _state(
    tape: Tape, variables: Sequence[Variable], objective: tuple[int, float], limits: Sequence[Sides]
) -> tuple[Statement, Workspace]:
    """The tape with one more slot for the minimised objective, and one for each limit's excess."""
    slot, sign = objective
    added = [Instruction(Op.NEGATE if sign < 0 else Op.MAX, tape.size, slot, slot)]
    added += [
        Instruction(Op.SUBTRACT, tape.size + k, s.value, s.limit) for k, s in enumerate(limits, start=1)
    ]
    instructions = tape.needed_for(slot for each in added for slot in (each.a, each.b)) + added
    constants = sorted({slot for each in instructions for slot in (each.a, each.b)} & tape.constants.keys())
    slots, rows = tape.size + len(added), len(added)
    statement = Statement(
        np.array(instructions, dtype=np.int64),
        np.array(constants, dtype=np.int64),
        np.array([(each.result, each.b) for each in added], dtype=np.int64),
        np.zeros((rows, 3)),
        np.array([variable.lower for variable in variables], dtype=float),
        np.array([variable.upper for variable in variables], dtype=float),
        np.array([variable.step or 0.0 for variable in variables], dtype=float),
        np.cumsum([0, *(len(variable.values) for variable in variables)], dtype=np.int64),
        np.array([value for variable in variables for value in variable.values], dtype=float),
    )
    low = np.zeros(slots)
    low[constants] = [tape.constants[slot] for slot in constants]
    planes, row_slots = np.zeros((len(instructions), 4)), np.zeros(rows, dtype=np.int64)
    return statement, Workspace(
        low, low.copy(), np.zeros(slots), np.zeros(slots), planes, row_slots, np.zeros(rows)
    )

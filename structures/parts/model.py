"""A part, ready to be solved and to judge designs."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from solvers.answer import Assessment, Design, Outcome, Table
from solvers.arrays import Flags
from solvers.bounds import bound_constraints, variables_table
from solvers.control import Control
from solvers.model import Model
from structures.parts.part import Part
from structures.parts.sides import sides_of
from structures.parts.tape import Tape

if TYPE_CHECKING:
    from solvers.problem import Problem


class PartModel(Model):
    def __init__(self, part: Part) -> None:
        self.part = part
        first = part.objectives[0]
        self.unit, self.objective_name, self.maximize = first.unit, first.name, first.maximize
        self.tape = Tape(part)
        self.goals = [(self.tape.add(objective.formula), objective.sign) for objective in part.objectives]
        self.limits = sides_of(part, self.tape)

    @property
    def variables(self) -> Sequence[str]:
        return [variable.name for variable in self.part.variables]

    def problem(self) -> "Problem":
        from solvers.problem import Problem
        from structures.parts.kernel import tape_kernel
        from structures.parts.linear import linear_limits

        limits = sorted(self.limits, key=lambda sides: sides.sense == "==")
        return Problem(
            self.part.variables,
            tape_kernel(self.tape, self.goals[:1], limits),
            np.array([sides.allowance / sides.scale for sides in limits]),
            equalities=sum(sides.sense == "==" for sides in limits),
            linear=linear_limits(self.tape, limits),
            sign=self.goals[0][1],
        )

    def assess(self, design: Design) -> Assessment:
        x = np.asarray(design.x, dtype=float)
        values = self.tape.values(x[None])[:, 0]
        limits = [sides.measured(values) for sides in self.limits]
        names = [name for name, _ in self.part.formulas]
        tables = {
            "variables": variables_table(self.part.variables, x, [[] for _ in x]),
            "formulas": Table({"formula": names, "value": [values[self.tape.slots[n]] for n in names]}),
        }
        constraints = limits + bound_constraints(self.part.variables, x)
        return Assessment(float(values[self.goals[0][0]]), constraints, tables=tables)

    def best_method(self, control: Control) -> Outcome:
        from solvers.driver import search
        from solvers.registry import solver_named

        problem = self.problem()
        return search(solver_named("de"), problem, control).outcome(problem, "de")

    def exact_entries(self) -> Flags:
        return np.array([variable.discrete for variable in self.part.variables])

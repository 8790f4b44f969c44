"""A part, ready to be solved and to judge designs."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from solvers.answer import Assessment, Constraint, Design, Outcome, Table
from solvers.arrays import Vector
from solvers.bounds import bound_constraints, variables_table
from solvers.control import Control
from solvers.hybrid.model import Goal, HybridModel, Prover
from structures.parts.part import Part
from structures.parts.sides import sides_of
from structures.parts.tape import Tape

if TYPE_CHECKING:
    from solvers.problem import Problem

MOST_BOUNDED = 30  #: Variables of a part whose bound is quick enough to set beside any solver's answer.


class PartModel(HybridModel):
    def __init__(self, part: Part) -> None:
        self.part = part
        self.tape = Tape(part)
        self.goal_slots = [self.tape.add(objective.formula) for objective in part.objectives]
        self.limits = sides_of(part, self.tape)
        self._columns = sorted(self.limits, key=lambda sides: sides.sense == "==")
        self.operations = self.tape.work + 4 * len(self.limits)
        goals = [Goal(objective.name, objective.unit, objective.sign) for objective in part.objectives]
        super().__init__(part.variables, goals, {sides.source.name: sides.scale for sides in self._columns})

    def problem_for(
        self, objectives: Sequence[int], caps: Mapping[int, float], loose: bool = False
    ) -> "Problem":
        from solvers.problem import Problem
        from structures.parts.kernel import tape_kernel
        from structures.parts.linear import linear_limits

        goals = [(slot, goal.sign) for slot, goal in zip(self.goal_slots, self.goals, strict=True)]
        ceilings = [(*goals[k], cap) for k, cap in caps.items()]
        columns = [sides.loosened() if loose else sides.tightened() for sides in self._columns]
        return Problem(
            self.part.variables,
            tape_kernel(self.tape, [goals[k] for k in objectives], ceilings, columns),
            np.array([0.0] * len(caps) + [sides.allowance / sides.scale for sides in columns]),
            equalities=sum(sides.sense == "==" for sides in self._columns),
            objectives=len(objectives),
            linear=linear_limits(self.tape, self._columns),
            sign=goals[objectives[0]][1],
        )

    def prover(self, objective: int) -> Prover | None:
        from structures.parts.proof import WORK, BoxProver, box_cost

        too_large = box_cost(self.tape, self.tape.variables, 1 + len(self.limits)) > WORK / 50
        if too_large or not np.isfinite(list(self.tape.constants.values())).all():
            return None
        goal = self.goal_slots[objective], self.goals[objective].sign
        return BoxProver(self.tape, self.part.variables, goal, self.limits)

    def bound(self, control: Control) -> Outcome | None:
        """A bound closes in only on a known design, so the best method runs, on a seed of its own."""
        small = self.tape.variables <= MOST_BOUNDED and self.prover(0) is not None
        return self.minimise(0, {}, replace(control, seed=0, evaluations=None)) if small else None

    def objectives_at(self, x: Vector) -> Vector:
        return self.tape.values(x[None])[self.goal_slots, 0]

    def pardonable(self, x: Vector) -> bool:
        values = self.tape.values(x[None])[:, 0]
        return super().pardonable(x) and not self._met_by_smallness(values)

    def _met_by_smallness(self, values: Vector) -> list[str]:
        return [
            sides.source.name
            for sides in self.limits
            if sides.measured(values).met and not sides.holds_in_proportion(self.tape, values)
        ]

    def assess(self, design: Design) -> Assessment:
        x = np.asarray(design.x, dtype=float)
        values = self.tape.values(x[None])[:, 0]
        limits = [sides.measured(values) for sides in self.limits]
        tables = {"variables": variables_table(self.part.variables, x, self._holders(limits))}
        if names := [name for name, _ in self.part.formulas]:
            found = [float(values[self.tape.slots[name]]) for name in names]
            tables["formulas"] = Table({"formula": names, "value": found})
        objectives = values[self.goal_slots]
        constraints = limits + bound_constraints(self.part.variables, x)
        notes = [
            f"The limit {name} counts as met only because its terms are smaller than the tolerance. Write it "
            "as a <= b with neither side 0, and keep the variables' ranges away from 0."
            for name in self._met_by_smallness(values)
        ]
        return Assessment(float(objectives[0]), constraints, self.other_objectives(objectives), tables, notes)

    def _holders(self, limits: Sequence[Constraint]) -> list[list[str]]:
        """For each variable, the active limits that it enters."""
        entering = self.tape.variables_in()
        active = [
            (limit.name, entering[sides.value] | entering[sides.limit])
            for sides, limit in zip(self.limits, limits, strict=True)
            if limit.active
        ]
        return [[name for name, mask in active if mask >> j & 1] for j in range(self.tape.variables)]

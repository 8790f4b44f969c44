"""What a part and a user's own functions share: their best method and their trade-off."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from solvers.answer import RELATIVE_TOLERANCE, Design, Figure, Outcome
from solvers.arrays import Flags, Vector
from solvers.bounds import bound_names
from solvers.control import Control
from solvers.model import Model, TradeOff
from solvers.variable import Variable

if TYPE_CHECKING:
    from solvers.problem import Problem

CAP_TOLERANCE = 1e-8
LOOSELY_EQUAL = RELATIVE_TOLERANCE / 2


class Goal(NamedTuple):
    name: str
    unit: str
    sign: float  #: The factor that makes it a figure to minimise.


class Prover(ABC):
    """A lower bound on a minimised objective, raised a slice of work at a time."""

    @property
    @abstractmethod
    def bound(self) -> float:
        """No design is lower. It never passes the cutoff, and is infinite if no design is feasible."""

    @property
    @abstractmethod
    def exhausted(self) -> bool:
        """Whether more work would be refused or wasted."""

    @abstractmethod
    def advance(self, cutoff: float, share: float, control: Control, strict: bool = False) -> None:
        """Spend a share of all the work allowed on showing that no design is below the cutoff.

        If strict, designs that meet a limit only by the assessment's tolerance are left out from here on.
        """

    @abstractmethod
    def candidate(self) -> Vector:
        """A point from where the bound is lowest."""

    @abstractmethod
    def reason(self, control: Control) -> str:
        """Why no design is feasible, once the bound has shown that."""


class HybridModel(Model):
    #: For formulas, the operations in one evaluation. They are cheap, and defined between allowed values.
    operations: int | None = None

    def __init__(
        self, variables: Sequence[Variable], goals: Sequence[Goal], scales: Mapping[str, float]
    ) -> None:
        """`scales` names the columns of g in order, each with the excess of its limit that makes g one."""
        self.design_variables, self.goals, self.scales = tuple(variables), tuple(goals), scales
        self.signs = np.array([goal.sign for goal in goals])
        self.objective_name, self.unit, self.maximize = goals[0].name, goals[0].unit, goals[0].sign < 0

    @abstractmethod
    def problem_for(
        self, objectives: Sequence[int], caps: Mapping[int, float], loose: bool = False
    ) -> "Problem":
        """Minimise these objectives. Caps on minimised values, by objective, are the first columns of g.

        `loose` is for a solver with no polish, which meets an equality only within `LOOSELY_EQUAL`.
        """

    @abstractmethod
    def objectives_at(self, x: Vector) -> Vector:
        """Every objective, as the user wrote it."""

    def prover(self, objective: int) -> Prover | None:
        """None where nothing is known of the functions but their values."""
        return None

    def pardonable(self, x: Vector) -> bool:
        """Whether a design that just misses a search's tolerances may count as feasible."""
        return self.assess(Design(x)).feasible

    @property
    def variables(self) -> Sequence[str]:
        return [variable.name for variable in self.design_variables]

    def problem(self) -> "Problem":
        return self.problem_for([0], {}, loose=True)

    def exact_entries(self) -> Flags:
        return np.array([variable.discrete for variable in self.design_variables])

    def trade_off(self) -> TradeOff:
        return _Objectives(self) if len(self.goals) > 1 else super().trade_off()

    def other_objectives(self, values: Vector) -> dict[str, Figure]:
        """The objectives after the first, as figures of an assessment."""
        others = zip(self.goals[1:], values[1:].tolist(), strict=True)
        return {
            goal.name: Figure(goal.name.replace("_", " ").capitalize(), value, goal.unit)
            for goal, value in others
        }

    def best_method(self, control: Control) -> Outcome:
        outcome = self.minimise(0, {}, control, with_worth=True)
        notes = list(outcome.notes)
        if outcome.design and outcome.bound is None and self._at_a_pole(outcome.design.x):
            notes.append(
                "The objective seems to improve without limit here, as beside a division by zero or the "
                "logarithm of zero. Narrow the variables' ranges, or add the missing constraint."
            )
        if len(self.goals) > 1:
            notes.append(
                f"Of the {len(self.goals)} objectives only {self.objective_name} was optimised; "
                "pareto gives the trade-off."
            )
        return replace(outcome, notes=notes)

    def minimise(
        self, objective: int, caps: Mapping[int, float], control: Control, with_worth: bool = False
    ) -> Outcome:
        from solvers.hybrid.search import hybrid_search

        def acceptable(x: Vector) -> bool:
            values = self.signs * self.objectives_at(x) if caps else x
            within = all(values[k] <= cap + CAP_TOLERANCE * abs(cap) for k, cap in caps.items())
            return within and self.pardonable(x)

        problem = self.problem_for([objective], caps)
        active = self._active if with_worth else None
        outcome, prices = hybrid_search(
            problem, control, self.operations, acceptable, active, None if caps else self.prover(objective)
        )
        scales = [*self.scales.values(), *[1.0] * (2 * problem.dimension)]
        names = self._limit_names()
        return replace(outcome, worth={names[k]: price / scales[k] for k, price in prices.items()})

    def _at_a_pole(self, x: Vector) -> bool:
        """Whether a step far too small to matter loses much of a large gain."""
        inwards = [
            0.0 if variable.discrete else (variable.lower + variable.upper) / 2 - value
            for variable, value in zip(self.design_variables, x.tolist(), strict=True)
        ]
        here, beside = (self.signs[0] * self.objectives_at(y)[0] for y in (x, x + 1e-11 * np.array(inwards)))
        return bool(here < -10 and beside > here / 2)

    def _limit_names(self) -> list[str]:
        """The columns of g, then each variable's minimum and maximum."""
        return [*self.scales, *(name for variable in self.design_variables for name in bound_names(variable))]

    def _active(self, x: Vector) -> Flags:
        active = {limit.name for limit in self.assess(Design(x)).constraints if limit.active}
        return np.array([name in active for name in self._limit_names()])


class _Objectives(TradeOff):
    def __init__(self, model: HybridModel) -> None:
        self._model = model
        self.names, self.units, self.signs = (list(column) for column in zip(*model.goals, strict=True))

    def problem(self) -> "Problem":
        return replace(self._model.problem_for(range(len(self.names)), {}, loose=True), sign=1.0)

    def measure(self, design: Design) -> Vector:
        return self._model.signs * self._model.objectives_at(np.asarray(design.x, dtype=float))

    def solve(self, objective: int, caps: Vector, control: Control) -> Outcome:
        finite = {k: float(cap) for k, cap in enumerate(caps) if cap < math.inf}
        return self._model.minimise(objective, finite, control)

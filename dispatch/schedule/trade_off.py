"""Cost against emission over a horizon."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from dispatch.schedule.assessment import money_unit
from dispatch.schedule.horizon import Horizon
from dispatch.schedule.limits import emission_unit, is_feasible
from dispatch.schedule.method import cheapest
from dispatch.schedule.schedule import Schedule
from dispatch.system import System
from solvers.answer import Design, Outcome
from solvers.arrays import Vector
from solvers.control import Control
from solvers.errors import CaseError
from solvers.model import TradeOff

if TYPE_CHECKING:
    from solvers.problem import Problem

#: Bisections of the emission cap, to find the least emission that a cap on the cost allows.
HALVINGS = 8


class CostAndEmission(TradeOff):
    """The cost is the case's own objective, so it holds the price of emission where there is one."""

    names, signs = ("cost", "emission"), (1.0, 1.0)

    def __init__(self, horizon: Horizon) -> None:
        if not horizon.emits:
            raise CaseError(
                "This fleet has no emission curves, so there is nothing to trade against its cost. "
                "Add the columns emission_0, emission_1 and emission_2 to the units, or use solve."
            )
        self.horizon = horizon
        self.units = (money_unit(horizon.system), emission_unit(horizon))

    def problem(self) -> "Problem":
        from dispatch.dynamic.problem import problem_of

        return problem_of(self.horizon.system, with_emission=True)

    def measure(self, design: Design) -> Vector:
        schedule = Schedule.of(self.horizon, design)
        return np.array([schedule.objective, schedule.emission.sum()])

    def solve(self, objective: int, caps: Vector, control: Control) -> Outcome:
        if objective == 0:
            return self._cheapest(caps[1], control)
        cleanest = cheapest(Horizon(_paying_for_emission_alone(self.horizon.system)), control)
        cleanest = Outcome(
            cleanest.method, cleanest.design, cleanest.bound, cleanest.impossible, notes=cleanest.notes
        )
        if cleanest.design is None or cleanest.impossible or self._within(cleanest, caps[0]):
            return cleanest
        best, low = self._cheapest(caps[1], control), self.measure(cleanest.design)[1]
        for _ in range(HALVINGS if self._within(best, caps[0]) else 0):
            assert best.design
            middle = (low + self.measure(best.design)[1]) / 2
            trial = self._cheapest(middle, control)
            best, low = (trial, low) if self._within(trial, caps[0]) else (best, middle)
        return replace(cleanest, design=best.design if self._within(best, caps[0]) else None)

    def _cheapest(self, cap: float, control: Control) -> Outcome:
        system = self.horizon.system
        if cap < (np.inf if system.emission_cap is None else system.emission_cap):
            system = replace(system, emission_cap=float(cap))
        return cheapest(Horizon(system), control)

    def _within(self, outcome: Outcome, cost_cap: float) -> bool:
        schedule = outcome.design and Schedule.of(self.horizon, outcome.design)
        return bool(schedule and schedule.objective <= cost_cap and is_feasible(schedule))


def _paying_for_emission_alone(system: System) -> System:
    units = tuple(
        replace(
            unit,
            fuels=tuple(replace(fuel, cost=(), cost_points=(), valve_e=0.0) for fuel in unit.fuels),
            start_costs=((0.0, 0.0),),
        )
        for unit in system.units
    )
    return replace(system, units=units, emission_price=1.0)

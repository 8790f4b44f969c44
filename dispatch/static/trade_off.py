"""Cost against emission in one period."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from dispatch.static.assessment import emission_unit, money_unit
from dispatch.static.fleet import Fleet
from dispatch.static.goal import least_cost, least_emission
from dispatch.static.method import optimise
from solvers.answer import RELATIVE_TOLERANCE, Design, Outcome
from solvers.arrays import Vector
from solvers.control import Control
from solvers.errors import CaseError
from solvers.model import TradeOff

if TYPE_CHECKING:
    from solvers.problem import Problem


class CostAndEmission(TradeOff):
    """The cost is the case's own objective, so it holds the price of emission where there is one."""

    names, signs = ("cost", "emission"), (1.0, 1.0)

    def __init__(self, fleet: Fleet) -> None:
        if not fleet.emits:
            raise CaseError(
                "This fleet has no emission curves, so there is nothing to trade against its cost. "
                "Add the columns emission_0, emission_1 and emission_2 to the units, or use solve."
            )
        self.fleet = fleet
        self.units = (money_unit(fleet.system), emission_unit(fleet))

    def problem(self) -> "Problem":
        from dispatch.static.problem import problem_of

        return problem_of(self.fleet, with_emission=True)

    def measure(self, design: Design) -> Vector:
        return self.fleet.hours * np.array(self.fleet.totals(np.asarray(design.x, dtype=float)))

    def solve(self, objective: int, caps: Vector, control: Control) -> Outcome:
        fleet, (cost_cap, emission_cap) = self.fleet, caps
        goal = least_emission(fleet, cost_cap) if objective else least_cost(fleet, emission_cap)
        outcome = optimise(fleet, goal, control)
        # A cap on what is minimised cannot move the minimum; it can only rule it out.
        own_cap = min(emission_cap, fleet.hours * fleet.emission_cap) if objective else cost_cap
        if outcome.bound is not None and outcome.bound > own_cap + RELATIVE_TOLERANCE * abs(own_cap):
            name = self.names[objective]
            reason = f"The {name} is at least {outcome.bound:,.7g}, which is above its cap of {own_cap:,.7g}."
            return replace(outcome, impossible=True, notes=[reason])
        return outcome

"""The model of one period's dispatch."""

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from dispatch.static.assessment import assess, money_unit
from dispatch.static.fleet import Fleet
from dispatch.system import System
from solvers.answer import Assessment, Design, Outcome
from solvers.control import Control
from solvers.model import Model, TradeOff

if TYPE_CHECKING:
    from solvers.problem import Problem


class StaticModel(Model):
    def __init__(self, system: System) -> None:
        self.system = system
        self.unit = money_unit(system)

    @cached_property
    def fleet(self) -> Fleet:
        return Fleet(self.system)

    @property
    def variables(self) -> list[str]:
        return [unit.name for unit in self.system.units]

    def assess(self, design: Design) -> Assessment:
        return assess(self.fleet, np.asarray(design.x, dtype=float))

    def problem(self) -> "Problem":
        from dispatch.static.problem import problem_of

        return problem_of(self.fleet)

    def best_method(self, control: Control) -> Outcome:
        from dispatch.static.method import cheapest

        return cheapest(self.fleet, control)

    def bound(self, control: Control) -> Outcome:
        from dispatch.static.method import quick_bound

        return quick_bound(self.fleet, control)

    def trade_off(self) -> TradeOff:
        from dispatch.static.trade_off import CostAndEmission

        return CostAndEmission(self.fleet)

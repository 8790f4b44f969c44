"""The model of a dispatch over time, with commitment or storage, or on a DC network."""

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from dispatch.schedule.assessment import assess, money_unit
from dispatch.schedule.horizon import Horizon
from dispatch.schedule.schedule import Schedule
from dispatch.system import System
from solvers.answer import Assessment, Design, Outcome
from solvers.control import Control
from solvers.model import Model, TradeOff

if TYPE_CHECKING:
    from solvers.problem import Problem

COMMITMENT_GAP = 1e-4


class ScheduleModel(Model):
    def __init__(self, system: System) -> None:
        self.system = system
        self.unit = money_unit(system)
        if system.commitment:
            self.default_gap = COMMITMENT_GAP

    @cached_property
    def horizon(self) -> Horizon:
        return Horizon(self.system)

    @property
    def variables(self) -> list[str]:
        names = [unit.name for unit in self.system.units] + [store.name for store in self.system.storage]
        periods = self.system.periods
        return names if periods == 1 else [f"{name}[{t + 1}]" for t in range(periods) for name in names]

    def assess(self, design: Design) -> Assessment:
        with np.errstate(all="ignore"):
            return assess(Schedule.of(self.horizon, design))

    def problem(self) -> "Problem":
        from dispatch.dynamic.problem import problem_of

        return problem_of(self.system)

    def best_method(self, control: Control) -> Outcome:
        from dispatch.schedule.method import cheapest

        return cheapest(self.horizon, control)

    def bound(self, control: Control) -> Outcome:
        from dispatch.schedule.method import quick_bound

        return quick_bound(self.horizon, control)

    def trade_off(self) -> TradeOff:
        from dispatch.schedule.trade_off import CostAndEmission

        return CostAndEmission(self.horizon)

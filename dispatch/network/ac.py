"""The model of a dispatch on an AC network: true losses and loadings, at the file's voltage set points."""

from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from dispatch.schedule.horizon import Horizon
from dispatch.schedule.model import ScheduleModel
from dispatch.schedule.schedule import Schedule
from dispatch.system import System
from solvers.answer import Assessment, Design, Outcome
from solvers.control import Control
from solvers.errors import CaseError
from solvers.model import Model, TradeOff

if TYPE_CHECKING:
    from dispatch.network.ac_network import AcNetwork
    from solvers.problem import Problem


class AcModel(Model):
    def __init__(self, system: System) -> None:
        if system.network is None or system.network.file is None:
            raise CaseError(
                "An AC run needs resistances, voltages and reactive loads, which only a MATPOWER or "
                'pandapower file has. Load one, or name it in case.toml as network = "grid.m", or use '
                "--network dc."
            )
        self.system = system
        self.dc = ScheduleModel(replace(system, losses=None, network=replace(system.network, mode="dc")))
        self.unit, self.default_gap = self.dc.unit, self.dc.default_gap

    @cached_property
    def network(self) -> "AcNetwork":
        from dispatch.network.ac_network import AcNetwork

        return AcNetwork(self.system)

    @cached_property
    def horizon(self) -> Horizon:
        return Horizon(self.network.system)

    @property
    def variables(self) -> list[str]:
        return self.dc.variables

    def assess(self, design: Design) -> Assessment:
        from dispatch.network.ac_assessment import AcSchedule, assess_ac

        with np.errstate(all="ignore"):
            found = assess_ac(AcSchedule(self.network, Schedule.of(self.horizon, design)))
        if self.system.losses is None:
            return found
        note = "The loss coefficients are left out, since the AC power flow gives the losses."
        return replace(found, notes=[*found.notes, note])

    def problem(self) -> "Problem":
        raise CaseError(
            "The stochastic solvers do not take an AC network. Use the solver auto, or --network dc."
        )

    def best_method(self, control: Control) -> Outcome:
        from dispatch.network.ac_dispatch import dispatch_ac

        return dispatch_ac(self.network, self.horizon, self.dc.system, control)

    def trade_off(self) -> TradeOff:
        raise CaseError("A trade-off front is not made on an AC network. Use --network dc.")

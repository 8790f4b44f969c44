"""Chooses the model for a dispatch case."""

from dispatch.system import System
from solvers.model import Model


def model_of(system: System) -> Model:
    networked = system.network is not None and system.network.mode != "none"
    if system.periods > 1 or system.commitment or system.storage or networked:
        from dispatch.schedule.model import ScheduleModel

        return ScheduleModel(system)
    from dispatch.static.model import StaticModel

    return StaticModel(system)

"""Chooses the model for a dispatch case."""

from dispatch.system import System
from solvers.model import Model


def model_of(system: System) -> Model:
    network = system.network.mode if system.network else "none"
    if network == "ac":
        from dispatch.network.ac import AcModel

        return AcModel(system)
    if system.periods > 1 or system.commitment or system.storage or network == "dc":
        from dispatch.schedule.model import ScheduleModel

        return ScheduleModel(system)
    from dispatch.static.model import StaticModel

    return StaticModel(system)

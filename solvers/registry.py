"""The optimisers by name. Each is the `SOLVER` of the module named after it, imported when asked for."""

from importlib import import_module
from typing import TYPE_CHECKING

from solvers.errors import CaseError, suggestion

if TYPE_CHECKING:
    from solvers.solver import Solver

SINGLE_OBJECTIVE = (
    "cpso-shake",
    "de-ngfrs",
    "de",
    "bi-pso",
    "pso",
    "manhattan-pso",
    "r-pso",
    "re-pso",
    "ar-pso",
    "de-hc",
    "de-hc2",
    "de-hc3",
    "nssde",
)
MULTI_OBJECTIVE = ("epsilon-cpso", "nsga2", "nss-ga")
NAMES = SINGLE_OBJECTIVE + MULTI_OBJECTIVE


def solver_named(name: str) -> "Solver":
    if name not in NAMES:
        raise CaseError(
            f"There is no solver {name}.{suggestion(str(name), ('auto', *NAMES))} "
            f"Choose from auto, {', '.join(NAMES)}."
        )
    return import_module(f".optimisers.{name.replace('-', '_')}", __package__).SOLVER

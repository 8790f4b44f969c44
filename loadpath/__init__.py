"""The cheapest generator schedule, truss or machine part that meets every limit.

The names in `__all__` are the public interface. Each is imported when first used, so that the command
line starts at once.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from loadpath.version import VERSION as __version__  # noqa: F401

if TYPE_CHECKING:
    from loadpath.api import check, compare, pareto, solve, sweep, tune
    from loadpath.cases.case import Case
    from loadpath.grids import write_back
    from loadpath.loading import load
    from loadpath.problem import Problem
    from loadpath.result import Result
    from solvers.errors import CaseError

__all__ = [
    "Case",
    "CaseError",
    "Problem",
    "Result",
    "check",
    "compare",
    "load",
    "pareto",
    "solve",
    "sweep",
    "tune",
    "write_back",
]

_HOMES = {
    "Case": ".cases.case",
    "CaseError": ".arguments",
    "Problem": ".problem",
    "Result": ".result",
    "load": ".loading",
    "write_back": ".grids",
}


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module 'loadpath' has no attribute '{name}'")
    globals()[name] = getattr(import_module(_HOMES.get(name, ".api"), __name__), name)
    return globals()[name]


def __dir__() -> list[str]:
    return [*__all__, "__version__"]

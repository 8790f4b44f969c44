"""How an optimiser describes itself: its name, its options and its search."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from solvers.arrays import Matrix
from solvers.errors import CaseError, suggestion
from solvers.problem import Preset, Problem
from solvers.run import Run

_TRUTH = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


@dataclass(frozen=True)
class Option:
    """A setting. Its type is that of its default."""

    name: str
    default: float | int | bool | str
    help: str
    low: float = -math.inf
    high: float = math.inf
    choices: tuple[str, ...] = ()
    tune: tuple[float, float] | None = None  #: The range that a parameter study explores.

    def read(self, given: Any) -> float | int | bool | str:
        """The value that a user's text or number means."""
        text = str(given).strip().lower()
        if isinstance(self.default, bool):
            if text in _TRUTH:
                return _TRUTH[text]
        elif isinstance(self.default, str):
            if text in self.choices:
                return text
        else:
            try:
                number = float(text)
            except ValueError:
                number = math.nan
            if math.isfinite(number) and self.low <= number <= self.high:
                if isinstance(self.default, float):
                    return number
                if number.is_integer():
                    return int(number)
        raise CaseError(f"Option {self.name} cannot be '{given}'. Give {self.allowed}.")

    @property
    def allowed(self) -> str:
        if isinstance(self.default, bool):
            return "true or false"
        if self.choices:
            return "one of " + ", ".join(self.choices)
        kind = "a number" if isinstance(self.default, float) else "a whole number"
        if self.high == math.inf:
            return kind if self.low == -math.inf else f"{kind} of at least {self.low:g}"
        return f"{kind} from {self.low:g} to {self.high:g}"


def with_defaults(options: Iterable[Option], **defaults: float | int | bool | str) -> tuple[Option, ...]:
    """Another solver's options, some with other defaults."""
    return tuple(replace(option, default=defaults.get(option.name, option.default)) for option in options)


@dataclass(frozen=True)
class Solver:
    name: str
    title: str
    source: str  #: Author and year.
    #: Spends the run's budget through `solvers.run.evaluate`. With several objectives it returns the
    #: designs of its front, one a row; with one, the driver keeps the best.
    search: Callable[[Run, Problem, Mapping[str, Any]], Matrix | None]
    options: tuple[Option, ...] = ()
    presets: Mapping[Preset, Mapping[str, Any]] = field(default_factory=dict)  #: Defaults by kind of problem.
    multi_objective: bool = False

    def settings(self, preset: Preset, given: Mapping[str, Any] | None = None) -> dict[str, Any]:
        """Every option's value: the user's, else the preset's, else the default."""
        options = {option.name: option for option in self.options}
        settings = {name: option.default for name, option in options.items()}
        settings.update(self.presets.get(preset, {}))
        for name, value in (given or {}).items():
            if name not in options:
                raise CaseError(
                    f"{self.name} has no option {name}.{suggestion(str(name), options)} "
                    f"Its options are {', '.join(options) or 'none'}."
                )
            settings[name] = options[name].read(value)
        return settings

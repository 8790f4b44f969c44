"""A design variable: continuous, integer, stepped or listed."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Variable:
    name: str
    lower: float
    upper: float
    step: float | None = None  #: Counted from `lower`. An integer has whole bounds and a step of 1.
    values: tuple[float, ...] = ()  #: The allowed values, ascending from `lower` to `upper`.
    unit: str = ""
    label: str = ""

    @property
    def discrete(self) -> bool:
        return bool(self.step or self.values)

    @property
    def steps(self) -> int:
        """How many whole steps fit between the bounds."""
        return int((self.upper - self.lower) / self.step + 1e-9) if self.step else 0

    def nearest(self, value: float) -> float:
        """The allowed value closest to `value`."""
        value = min(max(value, self.lower), self.upper)
        if self.values:
            return min(self.values, key=lambda allowed: abs(allowed - value))
        if self.step:
            count = min(round((value - self.lower) / self.step), self.steps)
            return min(self.lower + count * self.step, self.upper)
        return value

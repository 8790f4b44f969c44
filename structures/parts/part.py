"""A machine part, or any other design problem, written as formulas."""

from dataclasses import dataclass

from solvers.variable import Variable
from structures.parts.formula import Formula, Sense


@dataclass(frozen=True)
class Parameter:
    name: str
    value: float
    unit: str = ""  #: A label only: formulas convert nothing.
    label: str = ""


@dataclass(frozen=True)
class Objective:
    name: str
    formula: Formula
    maximize: bool = False
    unit: str = ""

    @property
    def sign(self) -> float:
        """The factor that makes it a figure to minimise."""
        return -1.0 if self.maximize else 1.0


@dataclass(frozen=True)
class Limit:
    """A constraint, `left sense right`."""

    name: str
    left: Formula
    sense: Sense
    right: Formula
    unit: str = ""
    label: str = ""

    @property
    def text(self) -> str:
        return f"{self.left.text} {self.sense} {self.right.text}"


@dataclass(frozen=True)
class Part:
    variables: tuple[Variable, ...]
    objectives: tuple[Objective, ...]
    parameters: tuple[Parameter, ...] = ()
    formulas: tuple[tuple[str, Formula], ...] = ()  #: By name, each after all that it uses.
    limits: tuple[Limit, ...] = ()

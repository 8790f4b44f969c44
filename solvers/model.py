"""What a kind of case offers. Nothing above this protocol branches on the kind, except to draw."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import TYPE_CHECKING

from solvers.answer import Assessment, Design, Outcome
from solvers.arrays import Flags, Vector
from solvers.control import Control
from solvers.errors import CaseError

if TYPE_CHECKING:
    from solvers.problem import Problem


class TradeOff(ABC):
    """Several objectives of one case. Values here are all minimised: a maximised one is negated."""

    names: Sequence[str]
    units: Sequence[str]
    signs: Sequence[float]  #: The user's figure is sign * value.

    @abstractmethod
    def problem(self) -> "Problem":
        """The case with one column of f for each objective."""

    @abstractmethod
    def measure(self, design: Design) -> Vector:
        """The objectives of a design, by the case's own model."""

    @abstractmethod
    def solve(self, objective: int, caps: Vector, control: Control) -> Outcome:
        """The best method on one objective, with each objective at or under its cap (infinite: free)."""


class Model(ABC):
    """A validated case, ready to be solved and to judge designs. Making one is cheap."""

    unit: str  #: Of the objective.
    objective_name: str = "cost"
    maximize: bool = False
    default_gap: float = 1e-6

    @property
    @abstractmethod
    def variables(self) -> Sequence[str]:
        """A name for each entry of a design's x."""

    @abstractmethod
    def problem(self) -> "Problem":
        """A new problem for a stochastic solver, or a CaseError that says why the case suits none."""

    @abstractmethod
    def assess(self, design: Design) -> Assessment:
        """Measure any vector of the right length as it stands: nothing is clipped, rounded or repaired."""

    @abstractmethod
    def best_method(self, control: Control) -> Outcome:
        """The solver named `auto`."""

    def bound(self, control: Control) -> Outcome | None:
        """A bound, or a proof of infeasibility, quick enough to set beside any other solver's answer."""
        return None

    def exact_entries(self) -> Flags | None:
        """Which entries of x take discrete values, so that printing them loses nothing."""
        return None

    def trade_off(self) -> TradeOff:
        raise CaseError("This case has one objective, so it has no trade-off front. Use solve.")

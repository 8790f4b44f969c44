"""What a method finds (`Outcome`), and what the case itself says of that design (`Assessment`)."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from solvers.arrays import Matrix, Vector

RELATIVE_TOLERANCE = 1e-6

#: A limit is called active when its slack is under this many tolerances.
ACTIVE_WITHIN = 10.0


@dataclass(frozen=True, eq=False)
class Design:
    """A solution vector in the case's units, and what the vector cannot say."""

    x: Vector
    on: Sequence[Sequence[bool]] | None = None  #: With commitment: one row a period, one column a unit.
    sections: Sequence[str] | None = None  #: With a catalogue: one name a group.


@dataclass(frozen=True, eq=False)
class Table:
    """Columns of equal length under snake_case names. A cell is a number, text, a truth value or None."""

    columns: Mapping[str, Any]
    units: Mapping[str, str] = field(default_factory=dict)  #: By column name.


@dataclass(frozen=True)
class Figure:
    """One number of an answer, such as the losses or the marginal price."""

    label: str
    value: float
    unit: str = ""


@dataclass(frozen=True)
class Constraint:
    """One limit, measured at a design."""

    name: str  #: Unique in an assessment.
    value: float
    sense: Literal["<=", ">=", "=="]
    limit: float
    unit: str = ""
    absolute_tolerance: float | None = None  #: In place of the default, relative one.

    @property
    def tolerance(self) -> float:
        if self.absolute_tolerance is not None:
            return self.absolute_tolerance
        size = max(abs(self.value), abs(self.limit))
        return RELATIVE_TOLERANCE * (size if self.limit != 0 and math.isfinite(size) else 1.0)

    @property
    def slack(self) -> float:
        """Negative where the limit is broken."""
        if self.sense == "==":
            return 0.0 - abs(self.value - self.limit)
        return self.limit - self.value if self.sense == "<=" else self.value - self.limit

    @property
    def met(self) -> bool:
        return bool(self.slack >= -self.tolerance)  # false for NaN

    @property
    def active(self) -> bool:
        return self.met and bool(self.slack <= ACTIVE_WITHIN * self.tolerance)


@dataclass(frozen=True, eq=False)
class Assessment:
    """A design measured by the case's own model, whoever proposed it.

    `constraints` covers every limit, variable bounds and allowed values too. A family with thousands of
    members may list only its tightest, provided that a broken family always shows a broken member.
    """

    objective: float
    constraints: Sequence[Constraint]
    figures: Mapping[str, Figure] = field(default_factory=dict)
    tables: Mapping[str, Table] = field(default_factory=dict)  #: The first is the solution's main table.
    notes: Sequence[str] = ()
    caveat: str = ""  #: A sentence that must stand beside "meets every limit".

    @property
    def feasible(self) -> bool:
        return math.isfinite(self.objective) and all(limit.met for limit in self.constraints)


@dataclass(frozen=True, eq=False)
class Outcome:
    """What a method returns. It holds no objective and no status: those come from the assessment."""

    method: str
    design: Design | None  #: The best found, else the least infeasible, else None.
    bound: float | None = None  #: A proved limit on the objective, from above when maximising.
    impossible: bool = False  #: Proved infeasible; the first note gives the physical reason.
    evaluations: int = 0
    #: Rows of (evaluations, or nodes of an exact method; best feasible objective so far).
    history: Matrix = field(default_factory=lambda: np.empty((0, 2)))
    #: By constraint name: the objective gained for each unit by which that limit is relaxed.
    worth: Mapping[str, float] = field(default_factory=dict)
    #: What only the method knows, such as prices. A table's columns join the assessment's of that name.
    figures: Mapping[str, Figure] = field(default_factory=dict)
    tables: Mapping[str, Table] = field(default_factory=dict)
    notes: Sequence[str] = ()


def relative_gap(objective: float, bound: float) -> float:
    """The difference over the larger of the two sizes, and 0 when they are equal."""
    return 0.0 if objective == bound else abs(objective - bound) / max(abs(objective), abs(bound))

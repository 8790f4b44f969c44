"""A limit on the tape: its two sides, and how a search is to weigh their difference."""

from dataclasses import dataclass, replace

import numpy as np

from solvers.answer import RELATIVE_TOLERANCE, Constraint
from solvers.arrays import Vector
from solvers.bounds import choices
from solvers.hybrid.model import LOOSELY_EQUAL
from structures.parts.formula import Op, Sense
from structures.parts.part import Limit, Part
from structures.parts.tape import Tape

ROUNDING = 1e-14  #: Sides this close, for their size, differ only by the order of their arithmetic.
EQUAL = 1e-10  #: As close as a search has to bring the sides of an equality.

_MIRRORED: dict[Sense, Sense] = {"<=": ">=", ">=": "<=", "==": "=="}


@dataclass(frozen=True)
class Sides:
    """A solver's g is (value - limit) * factor."""

    source: Limit
    value: int  #: A slot.
    sense: Sense
    limit: int  #: A slot. Where just one side is constant, it is this one.
    scale: float  #: The usual size of the sides.
    band: float  #: A difference under this share of the limit counts as none.
    allowance: float  #: A difference that a search may leave, whatever the limit.
    movable: bool  #: Whether a continuous variable enters.

    @property
    def factor(self) -> float:
        return (-1.0 if self.sense == ">=" else 1.0) / self.scale

    def tightened(self) -> "Sides":
        """With no room at an inequality, where a part shrunk to nothing would meet every limit."""
        return replace(self, allowance=0.0) if self.movable and self.sense != "==" else self

    def loosened(self) -> "Sides":
        """With the room that a solver with no polish needs at an equality."""
        if self.sense != "==":
            return self
        if not self.allowance:  # solvers narrow an equality towards its allowance, which must not be 0
            return replace(self, allowance=LOOSELY_EQUAL * self.scale)
        room = "band" if self.band else "allowance"
        return replace(self, **{room: max(getattr(self, room), LOOSELY_EQUAL)})

    def measured(self, values: Vector) -> Constraint:
        """The constraint at a design, from the values of all slots there."""
        value, limit = float(values[self.value]), float(values[self.limit])
        constraint = Constraint(self.source.name, value, self.sense, limit, self.source.unit)
        # A limit that cancels to 1e-17 is a limit of zero, and no share of it could be met.
        floor = 2 * self.allowance
        return (
            replace(constraint, absolute_tolerance=floor)
            if limit and constraint.tolerance < floor
            else constraint
        )

    def holds_in_proportion(self, tape: Tape, values: Vector) -> bool:
        """False where the limit is missed by a real share of its own terms, however small they all are."""
        miss = -self.measured(values).slack
        if not miss > 0 or self.sense == "==":
            return True
        sums = (
            each for each in tape.needed_for((self.value, self.limit)) if each.op in (Op.ADD, Op.SUBTRACT)
        )
        terms = [self.value, self.limit, *(slot for each in sums for slot in (each.a, each.b))]
        return bool(miss <= RELATIVE_TOLERANCE * np.abs(values[terms]).max())


def sides_of(part: Part, tape: Tape) -> list[Sides]:
    """Puts the limits on the tape."""
    pairs = [(tape.add(limit.left), tape.add(limit.right)) for limit in part.limits]
    lower, upper = np.array([(variable.lower, variable.upper) for variable in part.variables]).T
    sizes = np.abs(tape.values(lower + (upper - lower) * np.random.default_rng(0).random((9, lower.size))))
    continuous = sum(1 << j for j, variable in enumerate(part.variables) if choices(variable) == np.inf)
    entering = tape.variables_in()
    found = []
    for source, (value, limit) in zip(part.limits, pairs, strict=True):
        sense = source.sense
        if value in tape.constants and limit not in tape.constants:
            value, sense, limit = limit, _MIRRORED[sense], value
        fixed = tape.constants.get(limit)
        scale = _usual(sizes[limit] if fixed else np.maximum(sizes[value], sizes[limit]))
        movable = bool(continuous & (entering[value] | entering[limit]))
        band, allowance = _margins(sense, fixed, scale, movable)
        found.append(Sides(source, value, sense, limit, scale, band, allowance, movable))
    return found


def _usual(sizes: Vector) -> float:
    usable = sorted(size for size in sizes.tolist() if 1e-300 < size < 1e300)
    return usable[len(usable) // 2] if usable else 1.0


def _margins(sense: Sense, fixed: float | None, scale: float, movable: bool) -> tuple[float, float]:
    """Band and allowance. A limit that a search could creep up to gets room for rounding and no more.

    One on discrete variables alone is judged as the assessment judges it, as a proof by enumeration needs.
    """
    share = EQUAL if sense == "==" else ROUNDING
    band = share if movable else RELATIVE_TOLERANCE
    if fixed is None:
        return band, min(1e-13 * scale, 1e-10)
    if fixed != 0:
        return band, 0.0
    return 0.0, min(share * scale, RELATIVE_TOLERANCE / 2) if movable else RELATIVE_TOLERANCE

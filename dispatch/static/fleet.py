"""One period of a dispatch case as arrays."""

from collections.abc import Iterable
from copy import copy
from dataclasses import replace
from functools import cached_property

import numpy as np

from dispatch.curves import curves_of, operate, owners
from dispatch.losses import loss_coefficients
from dispatch.spans import Spans, spans_of
from dispatch.system import Fuel, System, Unit
from solvers.arrays import Vector
from solvers.errors import CaseError

BALANCE_TOLERANCE = 1e-6  #: MW.
MOST_EXPONENT = 100.0  #: Of the exponential term of an emission curve.


class Fleet:
    """Costs and emission are per hour here; `hours` turns them into the period's."""

    def __init__(self, system: System) -> None:
        #: Units whose availability is under their minimum. They are off, and stand in `system` at 0 MW.
        self.out = [i for i, unit in enumerate(system.units) if _is_out(unit)]
        if self.out:
            standing = (Unit(u.name, (Fuel(0.0, 0.0),)) if _is_out(u) else u for u in system.units)
            system = replace(system, units=tuple(standing))
        self.system, units = system, system.units
        self.size = len(units)
        self.names = [unit.name for unit in units]
        self.hours = system.period_hours
        self.demand = float(system.demand[0])
        self.reserve = float(system.reserve[0]) if system.reserve else 0.0
        self.emission_cap = np.inf if system.emission_cap is None else system.emission_cap / self.hours
        self.curves = curves = curves_of(units, system.emission_price)
        self.emits = bool(curves.emission.any() or curves.emission_exp.any())
        self._refuse_overflow()
        self.p_min = np.minimum.reduceat(curves.low, curves.first[:-1])
        self.p_max = np.maximum.reduceat(curves.high, curves.first[:-1])
        before = _column(unit.p_initial for unit in units)
        # Rounded, or a ramp that just reaches a limit or a zone's edge could miss it by a last digit.
        ramp_down = np.round(before - self.hours * _column(unit.ramp_down for unit in units), 10)
        ramp_up = np.round(before + self.hours * _column(unit.ramp_up for unit in units), 10)
        least = _column(unit.available_min[0] if unit.available_min else None for unit in units)
        available = _column(unit.available[0] if unit.available else None for unit in units)
        #: By the name of the limit, in MW; NaN for a unit without it.
        self.floors = {"minimum": self.p_min, "least available": least, "ramp down": ramp_down}
        self.ceilings = {"maximum": self.p_max, "availability": available, "ramp up": ramp_up}
        #: The output up to which a unit's headroom counts as reserve.
        self.capacity = np.fmin(self.p_max, available)
        if system.reserve_within_ramp:
            self.capacity = np.fmin(self.capacity, ramp_up)
        stated = _column(unit.reserve_max for unit in units)
        self.reserve_max = np.where(np.isnan(stated), np.where(np.isnan(available), np.inf, 0.0), stated)
        self.b, self.b0, self.b00 = loss_coefficients(system)
        self.lossy = bool(self.b.size or self.b0.any() or self.b00)

    def _refuse_overflow(self) -> None:
        curves = self.curves
        exponent = np.maximum(curves.emission_rate * curves.low, curves.emission_rate * curves.high)
        if exponent.max() > MOST_EXPONENT:
            name = self.names[owners(curves.first)[exponent.argmax()]]
            raise CaseError(
                f"Unit {name}: emission_rate times the output reaches {exponent.max():,.0f}, and the "
                "exponential of that is no real emission. The rate is per MW: divide a per-unit rate by "
                "its base, which is often 100 MW."
            )

    def serving(self, demand: float) -> "Fleet":
        """The same fleet at another demand."""
        other = copy(self)
        other.system, other.demand = replace(self.system, demand=(demand,)), demand
        return other

    @cached_property
    def floor(self) -> Vector:
        return np.fmax.reduce(list(self.floors.values()))

    @cached_property
    def ceiling(self) -> Vector:
        return np.fmin.reduce(list(self.ceilings.values()))

    @cached_property
    def spans(self) -> Spans:
        return spans_of(self.curves, self.system.units, self.floor, self.ceiling)

    @cached_property
    def stranded(self) -> list[int]:
        """The units that have no allowed output. Most other properties suppose that there are none."""
        return np.flatnonzero(np.diff(self.spans.first) == 0).tolist()

    @cached_property
    def low(self) -> Vector:
        """The least allowed output of each unit."""
        return self.spans.low[self.spans.first[:-1]]

    @cached_property
    def high(self) -> Vector:
        return np.maximum.reduceat(self.spans.high, self.spans.first[:-1])

    @cached_property
    def gaps(self) -> list[tuple[int, float, float]]:
        """(unit, from, to) for each open interval between a unit's allowed ranges, in order."""
        spans, found = self.spans, []
        owner, reach = owners(spans.first), -np.inf
        for k in np.flatnonzero(np.diff(spans.first)[owner] > 1).tolist():
            if k == spans.first[owner[k]]:
                reach = spans.high[k]
            elif spans.low[k] > reach:
                found.append((int(owner[k]), float(reach), float(spans.low[k])))
            reach = max(reach, spans.high[k])
        return found

    @property
    def knee(self) -> Vector:
        """The output above which a unit holds less reserve with each further MW."""
        return self.capacity - self.reserve_max

    def totals(self, x: Vector) -> tuple[float, float]:
        """The cost, with the price of emission, and the emission."""
        operation, price = operate(self.curves, x), self.curves.emission_price
        emission = float(operation.emission.sum())
        return float(operation.cost.sum()) + (price * emission if price else 0.0), emission

    def losses(self, x: Vector) -> float:
        return float((x @ self.b @ x if self.b.size else 0.0) + self.b0 @ x + self.b00)

    def delivered(self, x: Vector) -> float:
        return float(x.sum()) - self.losses(x)

    def delivery_factors(self, x: Vector) -> Vector:
        """The share of each unit's next MW that reaches the load."""
        return 1.0 - self.b0 - (2.0 * self.b @ x if self.b.size else 0.0)

    def reserves(self, x: Vector) -> Vector:
        return np.clip(self.capacity - x, 0.0, self.reserve_max)


def _is_out(unit: Unit) -> bool:
    return bool(unit.available and 0 <= unit.available[0] < unit.p_min)


def _column(values: Iterable[float | None]) -> Vector:
    return np.array([np.nan if value is None else value for value in values], dtype=float)

"""What a further MW of demand costs at a dispatch, and what relaxing each active limit is worth."""

from typing import NamedTuple

import numpy as np

from dispatch.curves import incremental_cost, incremental_emission, on_valve_point, operate, owners
from dispatch.static.assessment import (
    BALANCE,
    EMISSION_CAP,
    HELD_WITHIN,
    RESERVE,
    ZONE,
    emission_unit,
    zone_edges,
)
from dispatch.static.fleet import Fleet
from solvers.answer import Figure
from solvers.arrays import Vector


class Multipliers(NamedTuple):
    """Of the reserve and of the emission cap, for each unit of their amount."""

    reserve: float = 0.0  #: As they count in the cost of more demand.
    cap: float = 0.0
    reserve_worth: float = 0.0  #: What easing the limit saves. At a corner, that can be less.
    cap_worth: float = 0.0


class Prices:
    """Local prices: they hold while no unit jumps to another valve point, fuel or side of a zone."""

    def __init__(self, fleet: Fleet, x: Vector, multipliers: Multipliers) -> None:
        self.fleet, self.x, self.multipliers = fleet, x, multipliers
        self.factors = fleet.delivery_factors(x)
        (self.up, can_rise), (self.down, can_fall) = self._slopes(1.0), self._slopes(-1.0)
        with np.errstate(divide="ignore", invalid="ignore"):
            up, down = self.up / self.factors, self.down / self.factors
        helps, hinders = self.factors > 0, self.factors < 0
        more = np.concatenate([up[can_rise & helps], down[can_fall & hinders]])
        less = np.concatenate([down[can_fall & helps], up[can_rise & hinders]])
        #: What the next MW costs and what the last one saves; NaN where no unit can move that way.
        self.next_mw = float(more.min()) if more.size else np.nan
        self.last_mw = float(less.max()) if less.size else np.nan
        self.exhausted = bool(less.size and not more.size)
        self.marginal = self.next_mw if more.size else self.last_mw if less.size else None

    def _slopes(self, side: float) -> tuple[Vector, np.ndarray]:
        """Each unit's incremental cost just above (1) or below (-1) its output, and if it may go there."""
        fleet, x, curves, spans = self.fleet, self.x, self.fleet.curves, self.fleet.spans
        beside, owner = x + side * HELD_WITHIN, owners(spans.first)
        here, there = operate(curves, x), operate(curves, beside)
        segment = np.where(here.fuel == there.fuel, there.segment, here.segment)
        kink = curves.valve_e[segment] * curves.valve_f[segment] * on_valve_point(curves, segment, x)
        slope = (
            incremental_cost(curves, segment, x)
            + side * kink
            + self.multipliers.reserve * (beside > fleet.knee)
        )
        if weight := curves.emission_price + self.multipliers.cap:
            slope += weight * incremental_emission(curves, segment, x)
        holds = (
            (spans.low <= beside[owner]) & (beside[owner] <= spans.high) & (spans.segment == segment[owner])
        )
        return slope, np.logical_or.reduceat(holds, spans.first[:-1])

    def figures(self) -> dict[str, Figure]:
        fleet, money, figures = self.fleet, self.fleet.system.currency, {}
        if self.marginal is not None:
            figures["marginal_price"] = Figure("Marginal price", self.marginal, f"{money}/MWh")
        if fleet.reserve > 0:
            figures["reserve_price"] = Figure("Reserve price", self.multipliers.reserve_worth, f"{money}/MWh")
        if fleet.system.emission_cap is not None:
            amount = emission_unit(fleet).removesuffix("/h") or "unit"
            figures["emission_cap_price"] = Figure(
                "Price of the emission cap", self.multipliers.cap_worth, f"{money}/{amount}"
            )
        return figures

    def worth(self) -> dict[str, float]:
        """By constraint name, in the period's money. Where two limits coincide, each is worth nothing."""
        fleet, worth = self.fleet, {}
        if fleet.reserve > 0:
            worth[RESERVE] = fleet.hours * self.multipliers.reserve_worth
        if fleet.system.emission_cap is not None:
            worth[EMISSION_CAP] = self.multipliers.cap_worth
        if self.marginal is None:
            return worth
        worth[BALANCE] = fleet.hours * abs(self.marginal)
        above, below = zone_edges(fleet, self.x)
        # A higher capacity is also more reserve, whether the unit then rises or not.
        full = (self.x >= fleet.capacity - HELD_WITHIN) & (fleet.reserve_max > 0)
        held = self.multipliers.reserve_worth * full
        sides = (
            (fleet.floors | {ZONE: above}, np.fmax(self.down - self.next_mw * self.factors, 0.0)),
            (fleet.ceilings | {ZONE: below}, np.fmax(self.last_mw * self.factors - self.up, 0.0) + held),
        )
        for limits, gain in sides:
            active = np.abs(np.array(list(limits.values())) - self.x) <= HELD_WITHIN
            gains = (fleet.hours * gain * (active.sum(axis=0) == 1)).tolist()
            for kind, units in zip(limits, active, strict=True):
                worth |= {f"{fleet.names[i]} {kind}": gains[i] for i in np.flatnonzero(units).tolist()}
        return worth

"""What a further MW of demand costs at a dispatch, and what relaxing each active limit is worth."""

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


class Prices:
    """Local prices: they hold while no unit jumps to another valve point, fuel or side of a zone."""

    def __init__(self, fleet: Fleet, x: Vector, reserve: float = 0.0, cap: float = 0.0) -> None:
        """`reserve` and `cap` are the multipliers of those limits."""
        self.fleet, self.x, self.reserve, self.cap = fleet, x, reserve, cap
        self.factors = fleet.delivery_factors(x)
        (self.up, can_rise), (self.down, can_fall) = self._slopes(1.0), self._slopes(-1.0)
        with np.errstate(divide="ignore", invalid="ignore"):
            up, down = self.up / self.factors, self.down / self.factors
        helps, hinders = self.factors > 0, self.factors < 0
        more = np.concatenate([up[can_rise & helps], down[can_fall & hinders]])
        less = np.concatenate([down[can_fall & helps], up[can_rise & hinders]])
        self.exhausted = more.size == 0  #: No unit can give more, so the price is that of the last MW.
        self.marginal = float(more.min()) if more.size else float(less.max()) if less.size else None

    def _slopes(self, side: float) -> tuple[Vector, np.ndarray]:
        """Each unit's incremental cost just above (1) or below (-1) its output, and whether it may go there."""
        fleet, x, curves, spans = self.fleet, self.x, self.fleet.curves, self.fleet.spans
        beside, owner = x + side * HELD_WITHIN, owners(spans.first)
        here, there = operate(curves, x), operate(curves, beside)
        segment = np.where(here.fuel == there.fuel, there.segment, here.segment)
        kink = curves.valve_e[segment] * curves.valve_f[segment] * on_valve_point(curves, segment, x)
        slope = incremental_cost(curves, segment, x) + side * kink + self.reserve * (beside > fleet.knee)
        if weight := curves.emission_price + self.cap:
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
            figures["reserve_price"] = Figure("Reserve price", self.reserve, f"{money}/MWh")
        if fleet.system.emission_cap is not None:
            amount = emission_unit(fleet).removesuffix("/h") or "unit"
            figures["emission_cap_price"] = Figure("Price of the emission cap", self.cap, f"{money}/{amount}")
        return figures

    def worth(self) -> dict[str, float]:
        """By constraint name, in the period's money. Of two limits on one output, neither is worth anything."""
        fleet, worth = self.fleet, {}
        if fleet.reserve > 0:
            worth[RESERVE] = fleet.hours * self.reserve
        if fleet.system.emission_cap is not None:
            worth[EMISSION_CAP] = self.cap
        if self.marginal is None:
            return worth
        worth[BALANCE] = fleet.hours * abs(self.marginal)
        earned, (above, below) = self.marginal * self.factors, zone_edges(fleet, self.x)
        # A higher capacity is also more reserve, whether the unit then rises or not.
        held = self.reserve * ((self.x >= fleet.capacity - HELD_WITHIN) & (fleet.reserve_max > 0))
        sides = (
            (fleet.floors | {ZONE: above}, np.maximum(self.down - earned, 0.0)),
            (fleet.ceilings | {ZONE: below}, np.maximum(earned - self.up, 0.0) + held),
        )
        for limits, gain in sides:
            active = np.abs(np.array(list(limits.values())) - self.x) <= HELD_WITHIN
            gains = (fleet.hours * gain * (active.sum(axis=0) == 1)).tolist()
            for kind, units in zip(limits, active, strict=True):
                worth |= {f"{fleet.names[i]} {kind}": gains[i] for i in np.flatnonzero(units).tolist()}
        return worth

"""The rules for starting and stopping units, counted in periods."""

import numpy as np
from numpy.typing import NDArray

from dispatch.system import System, Unit
from solvers.arrays import Indices, Matrix, Vector

#: Hours. Sums of periods that should equal a stated time may miss it by rounding.
ROUNDING = 1e-9


class Switching:
    """Without commitment no rule binds. A unit with no stated past has been as it starts for ever."""

    def __init__(self, system: System) -> None:
        self.hours, self._periods = system.period_hours, system.periods
        units = system.units if system.commitment else [Unit("", ())] * len(system.units)
        self.min_up = np.array([unit.min_up for unit in units], dtype=float)  #: Hours.
        self.min_down = np.array([unit.min_down for unit in units], dtype=float)
        self.up, self.down = (np.maximum(self._count(hours), 1) for hours in (self.min_up, self.min_down))
        self.must_run = np.array([unit.must_run for unit in units], dtype=bool)
        self.start_ramp = np.array([np.inf if u.start_ramp is None else u.start_ramp for u in units], float)
        self.stop_ramp = np.array([np.inf if u.stop_ramp is None else u.stop_ramp for u in units], float)
        past = np.array([_past(unit) for unit in units])
        self.was_on, self.was_off = past > 0, past < 0
        #: How long each unit has been in its first state; infinite where that is not stated.
        self.hours_before = np.where(past == 0, np.inf, np.abs(past))
        #: The first periods for which a minimum time keeps a unit as it was.
        self.held_on = self._count(self.min_up - self.hours_before) * self.was_on
        self.held_off = self._count(self.min_down - self.hours_before) * self.was_off
        #: Whether a start in the first period is paid for.
        self.pays_first = np.array([bool(unit.initial_hours) for unit in units])
        #: For each unit, rows of (at least so many hours off, cost).
        self.tiers = [_tiers(unit) for unit in units]
        self.dearest_start = np.array([max(abs(cost) for _, cost in tiers) for tiers in self.tiers])

    def _count(self, hours: Vector) -> Indices:
        return np.ceil(np.clip(hours / self.hours - ROUNDING, 0, self._periods + 1)).astype(np.int64)

    def previous(self, on: NDArray[np.bool_]) -> NDArray[np.bool_]:
        """Whether each unit ran in the period before."""
        return np.vstack([self.was_on | (on[0] & ~self.was_off), on[:-1]])

    def starts(self, on: NDArray[np.bool_]) -> NDArray[np.bool_]:
        return on & ~self.previous(on)

    def stops(self, on: NDArray[np.bool_]) -> NDArray[np.bool_]:
        return ~on & self.previous(on)

    def hours_in_state(self, on: NDArray[np.bool_]) -> Matrix:
        """How long each unit had been on, or off, as each period began; a last row is for the end."""
        period = np.arange(len(on) + 1)[:, None]
        switched = np.where(on != self.previous(on), period[:-1], -1)
        last = np.vstack([np.full(on.shape[1], -1), np.maximum.accumulate(switched)])
        return np.where(last < 0, self.hours_before + period * self.hours, (period - last) * self.hours)

    def start_cost(self, unit: int, hours_off: Vector) -> Vector:
        after, cost = np.array(self.tiers[unit]).T
        return np.asarray(cost[np.maximum(np.searchsorted(after, hours_off + ROUNDING, side="right") - 1, 0)])

    def start_costs(self, on: NDArray[np.bool_]) -> Matrix:
        costs = np.zeros(on.shape)
        if self.dearest_start.any():
            paid, hours_off = self.starts(on), self.hours_in_state(on)[:-1]
            paid[0] &= self.pays_first
            for i in np.flatnonzero(paid.any(axis=0)).tolist():
                costs[paid[:, i], i] = self.start_cost(i, hours_off[paid[:, i], i])
        return costs


def _past(unit: Unit) -> float:
    """Hours on, or minus the hours off, before the first period; 0 where nothing is known."""
    if unit.initial_hours:
        return unit.initial_hours
    if unit.p_initial is None or (unit.p_initial == 0 and unit.p_min <= 0):
        return 0.0
    return np.inf if unit.p_initial else -np.inf


def _tiers(unit: Unit) -> tuple[tuple[float, float], ...]:
    if unit.start_costs:
        return unit.start_costs
    if unit.cold_start_cost is None:
        return ((0.0, unit.start_cost),)
    return (0.0, unit.start_cost), (unit.min_down + unit.cold_hours + 3 * ROUNDING, unit.cold_start_cost)

"""A dispatch case over its periods as arrays: one row a period, one column a unit."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from dispatch.curves import curves_of, operate
from dispatch.losses import loss_coefficients
from dispatch.ranges import allowed_ranges
from dispatch.schedule.switching import Switching
from dispatch.system import System
from solvers.arrays import Matrix, Vector

if TYPE_CHECKING:
    from dispatch.network.dc import DcNetwork

Mask = NDArray[np.bool_]


class Horizon:
    """Power is in MW and ramps are in MW a period. A limit that a unit lacks is infinite."""

    def __init__(self, system: System) -> None:
        self.system, units = system, system.units
        self.periods, self.size, self.hours = system.periods, len(units), system.period_hours
        self.shape = (self.periods, self.size)
        self.names = [unit.name for unit in units]
        self.period_names = list(system.period_names) or [str(t + 1) for t in range(self.periods)]
        self.demand = np.array(system.demand, dtype=float)
        self.reserve = np.array(system.reserve or np.zeros(self.periods), dtype=float)
        self.curves = curves = curves_of(units, system.emission_price)
        self.emits = bool(curves.emission.any() or curves.emission_exp.any())
        self.p_min = np.minimum.reduceat(curves.low, curves.first[:-1])
        self.p_max = np.maximum.reduceat(curves.high, curves.first[:-1])
        self.ramp_up = self.hours * column((unit.ramp_up for unit in units), np.inf)
        self.ramp_down = self.hours * column((unit.ramp_down for unit in units), np.inf)
        self.available = self._profiles([unit.available for unit in units], np.inf)
        self.least = self._profiles([unit.available_min for unit in units], -np.inf)
        self.capacity = np.minimum(self.p_max, self.available)
        #: Where a unit cannot reach its minimum. It is then off, with or without commitment.
        self.out: Mask = self.available < self.p_min
        #: The units whose whole range is prohibited.
        self.barred = np.array([bool(unit.prohibited) and not allowed_ranges(unit) for unit in units])
        stated = column((unit.reserve_max for unit in units), np.nan)
        unstated = np.where(np.isfinite(self.available[0]), 0.0, np.inf)
        self.reserve_max = np.where(np.isnan(stated), unstated, stated)
        self.switching = Switching(system)
        #: The output from which the first period's ramps count; NaN where none binds.
        self.p_initial = np.where(
            self.switching.was_off, np.nan, column((u.p_initial for u in units), np.nan)
        )
        self.b, self.b0, self.b00 = loss_coefficients(system)
        self.lossy = bool(self.b.size or self.b0.any() or self.b00)
        self.stores = Stores(system)

    def _profiles(self, profiles: Sequence[tuple[float, ...] | None], absent: float) -> Matrix:
        table = np.full(self.shape, absent)
        for i, profile in enumerate(profiles):
            if profile:
                table[:, i] = profile
        return table

    @cached_property
    def period_labels(self) -> list[str]:
        """Names that tell the periods apart, as a profile's own may not: the hours of several days."""
        names = self.period_names
        return names if len(set(names)) == len(names) else [f"{t + 1} ({n})" for t, n in enumerate(names)]

    @cached_property
    def network(self) -> "DcNetwork | None":
        if self.system.network is None or self.system.network.mode == "none":
            return None
        from dispatch.network.dc import DcNetwork

        return DcNetwork(self.system)

    @cached_property
    def island_share(self) -> Vector:
        """Each island's share of the demand. Without a network all is one island."""
        grid = self.network
        return np.bincount(grid.island, grid.share, grid.islands).astype(float) if grid else np.ones(1)

    @cached_property
    def bus_share(self) -> Vector:
        """Each bus's share of its island's load."""
        assert self.network
        whole = self.island_share[self.network.island]
        return np.asarray(self.network.share / np.where(whole != 0, whole, np.inf))

    @cached_property
    def membership(self) -> Matrix:
        """Units and then stores by islands: 1 where the source lies."""
        grid = self.network
        island = grid.island[grid.source_bus] if grid else np.zeros(self.size + self.stores.size, int)
        return (island[:, None] == np.arange(self.island_share.size)).astype(float)

    @cached_property
    def always_on(self) -> Mask:
        """The units that gain nothing by stopping, such as wind and solar."""
        switching, idle = self.switching, operate(self.curves, np.zeros(self.size))
        unramped = np.minimum(self.ramp_up, self.ramp_down) >= self.p_max - self.p_min
        unbound = np.minimum(switching.start_ramp, switching.stop_ramp) >= self.p_max
        free = (switching.dearest_start == 0) & (switching.held_off == 0) & (switching.up <= 1)
        whole = np.array([len(unit.fuels) == 1 and not unit.prohibited for unit in self.system.units])
        costless = (idle.cost == 0) & (idle.emission == 0)
        return np.asarray((self.p_min == 0) & costless & unramped & unbound & free & whole)

    @cached_property
    def forced_on(self) -> Mask:
        """Where a unit has to run. An outage comes before any duty to run."""
        if not self.system.commitment:
            return ~self.out
        switching = self.switching
        held = np.arange(self.periods)[:, None] < switching.held_on
        held[0] |= self.p_initial > switching.stop_ramp
        held &= ~np.logical_or.accumulate(self.out)
        return np.asarray((held | switching.must_run | self.always_on | (self.least > 0)) & ~self.out)

    @cached_property
    def forced_off(self) -> Mask:
        return np.asarray(
            self.out | self.barred | (np.arange(self.periods)[:, None] < self.switching.held_off)
        )

    @cached_property
    def floor(self) -> Matrix:
        """The least output of a running unit."""
        return np.maximum(self.p_min, self.least)

    def losses(self, p: Matrix) -> Vector:
        return np.asarray((((p @ self.b) * p).sum(axis=1) if self.b.size else 0.0) + p @ self.b0 + self.b00)

    def loss_factors(self, p: Matrix) -> Matrix:
        """The MW lost of each unit's next MW."""
        return self.b0 + (2.0 * p @ self.b if self.b.size else np.zeros(p.shape))

    def before(self, p: Matrix, on: Mask) -> Matrix:
        """The output from which each period's ramps count; NaN where none binds."""
        return np.where(on, np.vstack([self.p_initial, np.where(on, p, np.nan)[:-1]]), np.nan)

    def switching_caps(self, on: Mask) -> tuple[Matrix, Matrix]:
        """The most MW in each first and in each last period on; infinite elsewhere."""
        last = on & ~np.vstack([on[1:], on[-1]])
        start, stop = self.switching.start_ramp, self.switching.stop_ramp
        return np.where(self.switching.starts(on), start, np.inf), np.where(last, stop, np.inf)

    def reserves(self, p: Matrix, on: Mask) -> Matrix:
        reach = self.capacity
        if self.system.reserve_within_ramp:
            reach = np.fmin.reduce([reach, self.before(p, on) + self.ramp_up, *self.switching_caps(on)])
        return np.where(on, np.clip(reach - p, 0.0, self.reserve_max), 0.0)

    def injections(self, x: Matrix) -> Matrix:
        """Periods by buses. Kron's formula gives losses no place, so they are drawn like the load."""
        assert self.network
        injections = self.network.injections(x)
        if self.lossy:
            injections -= np.outer(self.losses(x[:, : self.size]), self.network.share)
        return injections


class Stores:
    """The storage as arrays."""

    def __init__(self, system: System) -> None:
        stores, self.hours = system.storage, system.period_hours
        self.size, self.names = len(stores), [store.name for store in stores]
        self.power = column(store.power for store in stores)
        self.energy = column(store.energy for store in stores)
        self.initial = column(store.initial for store in stores)
        self.final = column((store.final for store in stores), -np.inf)
        #: MWh that enter for one MW charged over a period, and that leave for one MW discharged.
        self.gain = self.hours * column(store.charge_efficiency for store in stores)
        self.drain = self.hours / column(store.discharge_efficiency for store in stores)

    def levels(self, output: Matrix) -> Matrix:
        """MWh at the end of each period."""
        return self.initial - np.cumsum(output * np.where(output > 0, self.drain, self.gain), axis=0)


def column(values: Iterable[float | None], absent: float = 0.0) -> Vector:
    return np.array([absent if value is None else value for value in values], dtype=float)

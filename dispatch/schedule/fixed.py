"""The continuous program that is left once it is fixed which units run, and in which band."""

from dataclasses import dataclass

import numpy as np

from dispatch.schedule import limits
from dispatch.schedule.bands import Bands
from dispatch.schedule.delivery import Delivery, Watch, add_storage
from dispatch.schedule.formulas import expansion
from dispatch.schedule.horizon import Horizon, Mask
from dispatch.schedule.program import ABSENT, Program, earlier, everywhere
from solvers.arrays import IndexMatrix, Matrix, Vector

#: A longer horizon has a seam in every so many periods, where it may fall into parts.
SEAM_EVERY = 72
#: There a ramp enters the program once it is broken, and elsewhere once it uses this share of its limit.
NEAR = 0.5
#: With more entries than this the losses' Hessian gives way to a diagonal that lies above it.
MOST_HESSIAN_ENTRIES = 2_000_000
#: MW by which an output stays clear of a change of fuel, where the other fuel could break an emission cap.
CLEARANCE = 1e-7


@dataclass(frozen=True, eq=False)
class Choice:
    """The discrete part of a schedule."""

    bands: Bands
    on: Mask
    band: IndexMatrix  #: By period and unit; of no meaning where the unit is off.
    direction: Matrix  #: By period and store: 1 may only discharge, -1 may only charge, 0 either.
    near: Matrix  #: Outputs that pick one arch, where a band spans several valve points.

    @staticmethod
    def around(bands: Bands, p: Matrix, on: Mask) -> "Choice":
        horizon = bands.horizon
        return Choice(bands, on, bands.holding(p), np.zeros((horizon.periods, horizon.stores.size)), p)

    def box(self) -> tuple[Matrix, Matrix]:
        """The least and the most output."""
        bands, horizon = self.bands, self.bands.horizon
        low, high = bands.arch(self.band, self.near)
        if bands.capped:
            clear = (
                CLEARANCE * np.array([len(unit.fuels) > 1 for unit in horizon.system.units]) * (low < high)
            )
            low, high = low + clear * (low > horizon.floor), high - clear * (high < horizon.capacity)
        high = np.minimum.reduce([high, horizon.capacity, *horizon.switching_caps(self.on)])
        return np.where(self.on, np.maximum(low, horizon.floor), 0.0), np.where(self.on, high, 0.0)


@dataclass(frozen=True, eq=False)
class Anchor:
    """Where curves are expanded, and the multipliers that weigh the curvature of losses and emission."""

    p: Matrix
    loss_price: Vector
    emission_price: float = 0.0


class FixedProgram:
    """Costs to second order and limits to first order: one step of sequential quadratic programming."""

    def __init__(self, choice: Choice, anchor: Anchor, watch: Watch) -> None:
        self.horizon = horizon = choice.bands.horizon
        self.choice, self.anchor, self.program = choice, anchor, Program()
        self.low, self.high = choice.box()
        self.p = self.program.columns(choice.on, self.low, self.high)
        self.stored = add_storage(self.program, horizon, choice.direction)
        self.delivery = Delivery(self.program, horizon, self.p, self.stored, watch)
        self.loss_rows = self.cap_row = np.full((1, 1), ABSENT)
        #: The row in which each unit's capacity counts towards the reserve.
        self.headroom_rows = np.full(horizon.shape, ABSENT)
        self._add_costs()
        self._add_cost_points()
        self._add_ramps()
        if horizon.reserve.any():
            self._add_reserve()
        if horizon.lossy:
            self._add_losses()
        if choice.bands.capped:
            self._add_emission_cap()

    def _expanded(self, terms: Matrix) -> list[Matrix]:
        segment = self.choice.bands.segment[self.choice.band]
        parts = expansion(terms, segment, self.anchor.p, (self.low + self.high) / 2)
        return [np.where(self.choice.on, self.horizon.hours * part, 0.0) for part in parts]

    def _add_curvature(self, bend: Matrix) -> None:
        """bend * (p - anchor)**2 / 2. A concave curve counts as its tangent, which lies above it."""
        bend, at = np.maximum(bend, 0.0) * self.choice.on, self.anchor.p
        self.program.bend(self.p, self.p, bend)
        self.program.charge([(-bend * at, self.p)])
        self.program.offset += 0.5 * float((bend * at**2).sum())

    def _add_costs(self) -> None:
        value, slope, bend = self._expanded(self.choice.bands.cost)
        self.program.charge([(slope, self.p)])
        self.program.offset += float((value - slope * self.anchor.p).sum())
        self._add_curvature(bend)

    def _add_cost_points(self) -> None:
        program, hours = self.program, self.horizon.hours
        for k, band in enumerate(self.choice.bands.all):
            if band.line:
                here = self.choice.on[:, band.unit] & (self.choice.band[:, band.unit] == k)
                # The end steps run on, so that the output's own bounds bind and carry their whole worth.
                widths, position = np.diff(band.line.knots), np.arange(band.line.knots.size - 1)
                ends = -1.0 * (position == 0), widths + (position == widths.size - 1)
                steps = program.columns(here[:, None] & (widths > 0), *ends)
                program.rows(here, [(1.0, self.p[:, band.unit]), (-1.0, steps)], band.low, band.low)
                program.charge([(hours * band.line.slopes, steps)])
                program.offset += hours * band.line.values[0] * here.sum()

    def _add_ramps(self) -> None:
        horizon = self.horizon
        given = horizon.before(np.zeros(horizon.shape), self.choice.on)  # p_initial, then 0
        lowest, highest = (horizon.before(p, self.choice.on) for p in (self.low, self.high))
        can_bind = (self.high - lowest > horizon.ramp_up) | (highest - self.low > horizon.ramp_down)
        rise = [(1.0, self.p), (-1.0, earlier(self.p))]
        low, high = given - horizon.ramp_down, given + horizon.ramp_up
        self.program.rows(can_bind, rise, low, high, (limits.RAMP_DOWN, limits.RAMP_UP), _laziness(horizon))

    def _add_reserve(self) -> None:
        horizon, program, on = self.horizon, self.program, self.choice.on
        reach, ramped = horizon.capacity, np.zeros(horizon.shape, dtype=bool)
        holds = on & (horizon.reserve_max > 0) & (horizon.reserve > 0)[:, None]
        if horizon.system.reserve_within_ramp:
            reach = np.minimum.reduce([reach, *horizon.switching_caps(on)])
            ramped = holds & (horizon.before(self.low, on) + horizon.ramp_up < reach)
        # All of most units' headroom counts, and needs no column of its own.
        plain = holds & ~ramped & (horizon.reserve_max >= reach - self.low)
        held = program.columns(holds & ~plain, 0.0, np.minimum(horizon.reserve_max, reach - self.low))
        loaded = [(1.0, self.p), (1.0, held)]
        headroom = program.rows(holds & ~plain, loaded, high=reach)
        ramp = horizon.before(np.zeros(horizon.shape), on) + horizon.ramp_up
        program.rows(ramped, [*loaded, (-1.0, earlier(self.p))], high=ramp, kinds=(None, limits.RAMP_UP))
        asked = (horizon.reserve - np.where(plain, reach, 0.0).sum(axis=1))[:, None]
        total = [(1.0, held[:, None]), (-1.0 * plain[:, None], self.p[:, None])]
        rows = program.rows(
            horizon.reserve[:, None] > 0, total, asked, kinds=(limits.RESERVE, None), lazy=1.0
        )
        self.headroom_rows = np.where(reach < horizon.capacity, ABSENT, np.where(plain, rows, headroom))

    def _add_losses(self) -> None:
        horizon, program, at = self.horizon, self.program, self.anchor.p
        factors = horizon.loss_factors(at)
        constant = (horizon.losses(at) - (factors * at).sum(axis=1))[:, None]
        tangent = [(1.0, self.delivery.loss), (-factors[:, None], self.p[:, None])]
        self.loss_rows = program.rows(everywhere(horizon.periods, 1), tangent, constant, constant)
        if not horizon.b.size:
            return
        price = 2.0 * np.abs(self.anchor.loss_price)[:, None]
        values, vectors = np.linalg.eigh(horizon.b)
        if horizon.periods * horizon.b.size > MOST_HESSIAN_ENTRIES:
            self._add_curvature(price * values[-1] * np.ones(horizon.size))
            return
        b = (vectors * np.maximum(values, 0.0)) @ vectors.T
        program.bend(self.p[:, :, None], self.p[:, None, :], price[:, :, None] * b)
        program.charge([(-price * (at @ b), self.p)])
        program.offset += 0.5 * float((price * (at @ b) * at).sum())

    def _add_emission_cap(self) -> None:
        value, slope, bend = self._expanded(self.choice.bands.emission)
        room = self.horizon.system.emission_cap - (value - slope * self.anchor.p).sum()
        total = [(slope.reshape(1, 1, -1), self.p.reshape(1, 1, -1))]
        self.cap_row = self.program.rows(
            everywhere(1, 1), total, high=room, kinds=(None, limits.EMISSION_CAP)
        )
        self._add_curvature(self.anchor.emission_price * bend)


def _laziness(horizon: Horizon) -> Matrix:
    """Of the ramps into each period. A seam lies where the demand has been calmest."""
    lazy = np.zeros((horizon.periods, 1))
    if horizon.periods > SEAM_EVERY:
        lazy[1:] = NEAR
        unrest = np.convolve(np.abs(np.diff(horizon.demand, prepend=0.0)), [1.0, 1.0, 0.7, 0.4])[1:]
        for first in range(1, horizon.periods - SEAM_EVERY, SEAM_EVERY):
            lazy[first + unrest[first : first + SEAM_EVERY].argmin()] = 1.0
    return lazy

"""The mixed-integer program in which every curve is a broken line under the true one.

Each schedule of the case is one of its solutions at no higher cost, so its bound is a bound on the case.
"""

from collections.abc import Sequence

import numpy as np

from dispatch.schedule import limits
from dispatch.schedule.bands import Bands
from dispatch.schedule.commitment import Commitment
from dispatch.schedule.delivery import Delivery, Watch, add_storage
from dispatch.schedule.fixed import Choice
from dispatch.schedule.formulas import Polyline
from dispatch.schedule.program import ABSENT, Places, Program, Term, earlier, everywhere, read
from dispatch.schedule.schedule import Schedule
from solvers.arrays import Matrix, Vector


class Relaxation:
    """The losses lie above their tangents at each of `anchors`.

    `tight` adds rows that follow from the limits, and which must be left out if those are to be softened.
    Two options serve to find schedules, and prove nothing. `pinned` puts the losses on their last tangent,
    which leaves no power to vanish in them. `held` says which units run, wherever it is not NaN.
    """

    def __init__(
        self,
        bands: Bands,
        watch: Watch,
        anchors: Sequence[Matrix],
        *,
        tight: bool = True,
        pinned: bool = False,
        held: Matrix | None = None,
    ) -> None:
        self.bands, self.horizon, self.program = bands, bands.horizon, Program()
        horizon, program = self.horizon, self.program
        self.proves = not pinned and held is None
        self.commitment = Commitment(program, horizon)
        if held is not None:
            program.rows(~np.isnan(held), [(1.0, self.commitment.on)], held, held)
        self._low = np.where(horizon.forced_on, horizon.floor, np.minimum(horizon.floor, 0.0))
        self._high = np.where(horizon.forced_on, horizon.capacity, np.maximum(horizon.capacity, 0.0))
        self.p = program.columns(everywhere(*horizon.shape), self._low, self._high)
        self.in_band = self._add_bands()
        program.charge(self._along([bands.cost_under(band) for band in bands.all]))
        reserve = self._add_reserve()
        self._add_ceilings(reserve, tight)
        self._add_ramps(reserve)
        self.stored = add_storage(program, horizon)
        self.discharging = self._add_directions()
        self.delivery = Delivery(program, horizon, self.p, self.stored, watch)
        if horizon.lossy:
            self._add_losses(anchors, pinned)
        if bands.capped:
            self._add_emission_cap()
        if tight and horizon.system.commitment and not horizon.lossy:
            self._add_cover()

    def choice(self, x: Vector) -> Choice:
        bands, shares = self.bands, read(x, self.in_band)
        band = np.column_stack(
            [a + shares[:, a:b].argmax(axis=1) for a, b in zip(bands.first, bands.first[1:], strict=False)]
        )
        direction = np.where(self.discharging == ABSENT, 0.0, np.sign(read(x, self.discharging) - 0.5))
        return Choice(bands, read(x, self.commitment.on) > 0.5, band, direction, read(x, self.p))

    def start_from(self, schedule: Schedule) -> tuple[Places, Vector]:
        """The integer columns' values at a schedule."""
        bands, rules, on = self.bands, self.horizon.switching, schedule.on
        held = (bands.holding(schedule.p)[:, bands.unit] == np.arange(bands.unit.size)) & on[:, bands.unit]
        values = np.full(self.program.width + 1, np.nan)
        values[self.in_band], values[self.discharging] = held, schedule.stored > 0
        values[self.commitment.on] = on
        values[self.commitment.start], values[self.commitment.stop] = rules.starts(on), rules.stops(on)
        columns = np.flatnonzero(~np.isnan(values[:-1]))
        return columns, values[columns]

    def _add_bands(self) -> Places:
        """Periods by bands: 1 where the unit runs in that band."""
        bands, on = self.bands, self.commitment.on
        several = np.broadcast_to(bands.counts > 1, on.shape)
        own = self.program.columns(several[:, bands.unit], 0.0, 1.0, True)
        self.program.enter(self.program.rows(several, [(-1.0, on)], 0.0, 0.0)[:, bands.unit], own, 1.0)
        return np.where(own == ABSENT, on[:, bands.unit], own)

    def _along(self, lines: Sequence[Polyline]) -> list[Term]:
        """Splits each output into steps along one line a band. Returns the lines' total over the horizon."""
        program, horizon, bands, rules = self.program, self.horizon, self.bands, self.horizon.switching
        band = np.repeat(np.arange(len(lines)), [line.knots.size - 1 for line in lines])
        unit, slope = bands.unit[band], np.concatenate([line.slopes for line in lines])
        foot = np.concatenate([line.knots[:-1] for line in lines])
        width = np.concatenate([np.diff(line.knots) for line in lines])
        top, first, last = (
            np.clip(most - foot, 0.0, width)
            for most in (horizon.capacity[:, unit], rules.start_ramp[unit], rules.stop_ramp[unit])
        )
        steps, alone = program.columns(top > 0, 0.0, top), bands.counts[unit] == 1
        sums = program.rows(everywhere(*horizon.shape), [(-1.0, self.p)], 0.0, 0.0)
        program.enter(sums[:, bands.unit], self.in_band, bands.low)
        program.enter(sums[:, unit], steps, 1.0)
        switched = (top > 0) & alone & ~horizon.forced_on[:, unit]
        self.commitment.limit(switched, unit, [(1.0, steps)], top, first, last)
        program.rows((top > 0) & ~alone, [(1.0, steps), (-top, self.in_band[:, band])], high=0.0)
        base = np.array([line.values[0] for line in lines])
        return [(horizon.hours * base, self.in_band), (horizon.hours * slope, steps)]

    def _add_reserve(self) -> Places:
        """Returns the columns of reserve that the ramps have to leave room for."""
        horizon, program, on = self.horizon, self.program, self.commitment.on
        holds = (horizon.reserve_max > 0) & (horizon.reserve > 0)[:, None]
        within = horizon.system.reserve_within_ramp
        plain = holds & (horizon.reserve_max >= horizon.capacity - horizon.floor) & (not within)
        most = np.clip(horizon.capacity - horizon.floor, 0.0, horizon.reserve_max)
        held = program.columns(holds & ~plain, 0.0, most)
        asked = horizon.reserve[:, None]
        total = program.rows(asked > 0, [], low=asked, kinds=(limits.RESERVE, None))
        for coefficients, columns in ((1.0, held), (plain * horizon.capacity, on), (-1.0 * plain, self.p)):
            program.enter(total, columns, coefficients)
        capped = (held != ABSENT) & (most < horizon.capacity - horizon.floor)
        program.rows(capped, [(1.0, held), (-most, on)], high=0.0)
        if within:
            return held
        program.rows(held != ABSENT, [(1.0, self.p), (1.0, held), (-horizon.capacity, on)], high=0.0)
        return np.full(horizon.shape, ABSENT)

    def _add_ceilings(self, held: Places, tight: bool) -> None:
        horizon, switch, p, units = self.horizon, self.commitment, self.p, np.arange(self.horizon.size)
        top, edges = horizon.capacity, (horizon.switching.start_ramp, horizon.switching.stop_ramp)
        climbing, descending = (switch.climbing(top), switch.descending(top)) if tight else ([], [])
        narrowed = (held != ABSENT) | (np.minimum(*edges) < top) | ((top < horizon.p_max) & switch.open)
        switch.limit(narrowed, units, [(1.0, p), (1.0, held), *climbing], top, *edges)
        if descending:
            slow = np.any([np.asarray(short) > 0 for short, _ in descending], axis=0)
            switch.limit(slow, units, [(1.0, p), *descending], top, *edges)

    def _add_ramps(self, held: Places) -> None:
        """As in Damcı-Kurt, Küçükyavuz, Rajan and Atamtürk (2016), on the output above the minimum."""
        horizon, program, p, switch = self.horizon, self.program, self.p, self.commitment
        on, top, foot = switch.on, horizon.capacity, horizon.p_min
        edges = horizon.switching.start_ramp, horizon.switching.stop_ramp
        span, first = horizon.p_max - foot, np.arange(horizon.periods)[:, None] == 0
        up, down = np.minimum(horizon.ramp_up, span), np.minimum(horizon.ramp_down, span)
        start, stop = (np.minimum(edge, horizon.p_max) - foot for edge in edges)
        rise = [(1.0, p), (-foot, on), (-1.0, earlier(p)), (foot, earlier(on))]
        fall = [(-np.asarray(coefficient), columns) for coefficient, columns in rise]
        rise += [(1.0, held), (-up, on), (up - start, switch.start)]
        fall += [(-down, earlier(on)), (down - stop, switch.stop)]
        program.rows(~first & (up < span), rise, high=0.0, kinds=(None, limits.RAMP_UP))
        program.rows(~first & (down < span), fall, high=0.0, kinds=(None, limits.RAMP_DOWN))
        most, least = horizon.p_initial + horizon.ramp_up, horizon.p_initial - horizon.ramp_down
        program.rows(
            first & (most < top), [(1.0, p), (1.0, held), (-most, on)], high=0.0, kinds=(None, limits.RAMP_UP)
        )
        program.rows(
            first & (least > foot), [(-1.0, p), (least, on)], high=0.0, kinds=(None, limits.RAMP_DOWN)
        )
        program.rows(switch.open & (horizon.floor > foot), [(1.0, p), (-horizon.floor, on)], low=0.0)

    def _add_directions(self) -> Places:
        """Only a store with losses could gain by charging while it discharges."""
        stores, (charge, discharge, _) = self.horizon.stores, self.stored
        lossy = np.broadcast_to(stores.gain < stores.drain, charge.shape)
        discharging = self.program.columns(lossy, 0.0, 1.0, True)
        self.program.rows(lossy, [(1.0, discharge), (-stores.power, discharging)], high=0.0)
        self.program.rows(lossy, [(1.0, charge), (stores.power, discharging)], high=stores.power)
        return discharging

    def _add_losses(self, anchors: Sequence[Matrix], pinned: bool) -> None:
        horizon, low, high = self.horizon, self._low, self._high

        def hold(factors: Matrix, constant: Vector, under: bool, over: bool) -> None:
            terms, side = [(1.0, self.delivery.loss), (-factors[:, None], self.p[:, None])], constant[:, None]
            self.program.rows(
                everywhere(horizon.periods, 1), terms, side if under else -np.inf, side if over else np.inf
            )

        def tangent(at: Matrix) -> tuple[Matrix, Vector]:
            factors = horizon.loss_factors(at)
            return factors, horizon.losses(at) - (factors * at).sum(axis=1)

        if pinned or not horizon.b.size:
            hold(*tangent(anchors[-1]), True, True)
            return
        # Adding shift * (p - low) * (p - high), which is never positive, makes any B convex.
        shift = max(-np.linalg.eigvalsh(horizon.b)[0], 0.0)
        for at in anchors:
            factors, constant = tangent(at)
            hold(
                factors + shift * (2 * at - low - high),
                constant + shift * (low * high - at**2).sum(axis=1),
                True,
                False,
            )
        # From above, each product by McCormick's inequality.
        plus, minus = np.maximum(horizon.b, 0.0), np.minimum(horizon.b, 0.0)
        corners = ((high @ plus + low @ minus) * low).sum(axis=1)
        hold(horizon.b0 + (low + high) @ plus + 2 * low @ minus, horizon.b00 - corners, False, True)

    def _add_emission_cap(self) -> None:
        cap, kinds = self.horizon.system.emission_cap, (None, limits.EMISSION_CAP)
        assert cap is not None
        terms = self._along([self.bands.emission_under(band) for band in self.bands.all])
        row = self.program.rows(everywhere(1, 1), [], high=cap, kinds=kinds)
        for coefficients, columns in terms:
            self.program.enter(row, columns, coefficients)

    def _add_cover(self) -> None:
        """The running units' capacity covers demand and reserve: a knapsack, from which HiGHS draws cuts."""
        horizon = self.horizon
        need = horizon.demand + horizon.reserve - horizon.stores.power.sum()
        self.program.rows(need > 0, [(horizon.capacity, self.commitment.on)], low=need)

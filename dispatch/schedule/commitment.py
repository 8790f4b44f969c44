"""Which units run, in the tight formulation of Knueven, Ostrowski and Watson (2020).

Minimum times are the facets of Rajan and Takriti, and each start is matched with the stop before it.
"""

from collections.abc import Sequence

import numpy as np

from dispatch.schedule.horizon import Horizon, Mask
from dispatch.schedule.program import ABSENT, Places, Program, Term, earlier, everywhere
from solvers.arrays import Matrix, Vector


class Commitment:
    """The columns `on`, `start` and `stop`, by period and unit. A stop is the first period off."""

    def __init__(self, program: Program, horizon: Horizon) -> None:
        self.program, self.horizon, rules = program, horizon, horizon.switching
        self.on = program.columns(everywhere(*horizon.shape), horizon.forced_on, ~horizon.forced_off, True)
        #: Where it is open whether a unit runs.
        self.open = ~horizon.forced_on & ~horizon.forced_off
        steady = horizon.forced_on & np.vstack([~rules.was_off, horizon.forced_on[:-1]])
        switches = ~steady
        switches[0] &= rules.was_on | rules.was_off
        self.start = program.columns(switches, 0.0, 1.0, True)
        self.stop = program.columns(switches, 0.0, 1.0, True)
        before = np.outer(np.arange(horizon.periods) == 0, rules.was_on).astype(float)
        change = [(1.0, self.on), (-1.0, earlier(self.on)), (-1.0, self.start), (1.0, self.stop)]
        program.rows(switches, change, before, before)
        recent_starts = [(1.0 * (k < rules.up), earlier(self.start, k)) for k in range(rules.up.max())]
        recent_stops = [(1.0 * (k < rules.down), earlier(self.stop, k)) for k in range(rules.down.max())]
        program.rows(
            ~horizon.forced_on | switches | (rules.up > 1), [*recent_starts, (-1.0, self.on)], high=0.0
        )
        program.rows(switches | (rules.down > 1), [*recent_stops, (1.0, self.on)], high=1.0)
        for i in np.flatnonzero(rules.dearest_start).tolist():
            self._add_start_costs(i)

    def limit(
        self, where: Mask, units: Places, terms: Sequence[Term], top: Matrix, first: Matrix, last: Matrix
    ) -> None:
        """Holds a sum to 0 when off, `top` when on, `first` on starting and `last` before stopping."""
        start, stop = self.start[:, units], earlier(self.stop, -1)[:, units]
        at_start, at_stop = np.maximum(top - first, 0.0), np.maximum(top - last, 0.0)
        running = [*terms, (-top, self.on[:, units])]
        # A unit that may run for a single period needs two rows (Gentile, Morales-España and Ramos 2017).
        brief = (self.horizon.switching.up[units] == 1) & (at_start > 0) & (at_stop > 0)
        more_at_stop = np.where(brief, np.maximum(at_stop - at_start, 0.0), at_stop)
        self.program.rows(where, [*running, (at_start, start), (more_at_stop, stop)], high=0.0)
        more_at_start = np.maximum(at_start - at_stop, 0.0)
        self.program.rows(where & brief, [*running, (more_at_start, start), (at_stop, stop)], high=0.0)

    def climbing(self, top: Matrix) -> list[Term]:
        """What a unit that started some periods ago cannot have reached yet."""
        rules = self.horizon.switching
        return self._out_of_reach(top, rules.start_ramp, self.horizon.ramp_up, self.start, 1)

    def descending(self, top: Matrix) -> list[Term]:
        """What a unit that will stop in some periods has to have left already."""
        rules = self.horizon.switching
        return self._out_of_reach(top, rules.stop_ramp, self.horizon.ramp_down, earlier(self.stop, -1), -1)

    def _out_of_reach(self, top: Matrix, edge: Vector, ramp: Vector, event: Places, way: int) -> list[Term]:
        up = self.horizon.switching.up
        terms = [(np.maximum(top - edge - k * ramp, 0.0) * (k < up - 1), k) for k in range(1, up.max() - 1)]
        return [(short, earlier(event, way * k)) for short, k in terms if short.any()]

    def _add_start_costs(self, i: int) -> None:
        """Every start pays for a cold one, and gets the difference back where it is matched with a stop."""
        program, rules, periods = self.program, self.horizon.switching, self.horizon.periods
        start, stop, period = self.start[:, i], self.stop[:, i], np.arange(periods)
        cold, paid = rules.tiers[i][-1][1], (period > 0) | rules.pays_first[i]
        program.charge([(cold * paid, start)])
        elapsed = period.astype(float) * rules.hours
        refund = rules.start_cost(i, elapsed) - cold  # by the periods off
        lags = np.flatnonzero((refund != 0) & (period >= rules.down[i]))
        first_refund = (rules.start_cost(i, rules.hours_before[i] + elapsed) - cold) * paid
        possible = start != ABSENT
        match = program.columns(possible[:, None] & (period[:, None] >= lags), 0.0, 1.0)
        first = program.columns(possible & rules.was_off[i] & (first_refund != 0), 0.0, 1.0)
        program.charge([(refund[lags], match), (first_refund, first)])
        matched = (match != ABSENT).any(axis=1) | (first != ABSENT)
        program.rows(matched, [(1.0, match), (1.0, first), (-1.0, start)], high=0.0)
        restarts = [(1.0, earlier(match[:, k], -lag)) for k, lag in enumerate(lags.tolist())]
        program.rows(period < periods - lags.min(initial=periods), [*restarts, (-1.0, stop)], high=0.0)
        program.rows(np.array([(first != ABSENT).any()]), [(1.0, first[None])], high=1.0)
        if (np.diff([cost for _, cost in rules.tiers[i]]) < 0).any():
            self._force_matches(i, match, lags, first)

    def _force_matches(self, i: int, match: Places, lags: Places, first: Places) -> None:
        """Where a longer rest makes a start cheaper, the true match is not the one that pays best."""
        start, stop = self.start[:, i], self.stop[:, i]
        between = [(1.0, earlier(start, k)) for k in range(1, len(start))]
        self.program.rows(first != ABSENT, [(1.0, first), (-1.0, start), *between], low=0.0)
        for k, lag in enumerate(lags.tolist()):
            pair = [(1.0, match[:, k]), (-1.0, start), (-1.0, earlier(stop, lag))]
            self.program.rows(match[:, k] != ABSENT, [*pair, *between[: lag - 1]], low=-1.0)

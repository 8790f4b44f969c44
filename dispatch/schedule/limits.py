"""Every limit of a case, measured at a schedule, one family at a time."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from dispatch.network.grid import branch_title
from dispatch.ranges import allowed_ranges
from dispatch.schedule.horizon import Horizon, Mask
from dispatch.schedule.schedule import NOTHING, Schedule
from solvers.answer import ACTIVE_WITHIN, RELATIVE_TOLERANCE, Constraint
from solvers.arrays import Matrix, Vector

BALANCE, RESERVE, EMISSION_CAP = "power balance", "spinning reserve", "emission cap"
MINIMUM, MAXIMUM, AVAILABILITY, LEAST = "minimum", "maximum", "availability", "least available"
RAMP_UP, RAMP_DOWN, START_RAMP, STOP_RAMP = "ramp up", "ramp down", "start ramp", "stop ramp"
MIN_UP, MIN_DOWN, ZONE = "minimum up time", "minimum down time", "prohibited zone"
LINE, POWER, EMPTY, FULL, FINAL = "limit", "power", "least level", "capacity", "final level"

#: Of each family only the tightest so many are listed; more where there is one period alone.
MOST_LISTED, MOST_LISTED_ALONE = 48, 250


@dataclass(frozen=True, eq=False)
class Family:
    """Limits of one kind: one row a period, one column a subject. A limit that is not finite is absent."""

    kind: str
    value: Matrix
    sense: Literal["<=", ">=", "=="]
    limit: ArrayLike
    unit: str = "MW"
    tolerance: float | Vector | None = None  #: In place of the default, relative one.

    @cached_property
    def limits(self) -> Matrix:
        return np.broadcast_to(np.asarray(self.limit, dtype=float), self.value.shape)

    @cached_property
    def margin(self) -> Matrix:
        """The slack in tolerances: under -1 where a limit is broken, infinite where there is none."""
        value, limit = self.value, self.limits
        with np.errstate(all="ignore"):
            slack = value - limit if self.sense == ">=" else limit - value
            slack = -np.abs(slack) if self.sense == "==" else slack
            size = np.where(limit == 0, 1.0, np.maximum(np.abs(value), np.abs(limit)))
            margin = slack / (RELATIVE_TOLERANCE * size if self.tolerance is None else self.tolerance)
        return np.where(np.isfinite(limit), np.where(np.isnan(margin), -np.inf, margin), np.inf)

    @property
    def active(self) -> Mask:
        return self.margin <= ACTIVE_WITHIN

    def listed(self, horizon: Horizon) -> Iterator[tuple[int, int, Constraint]]:
        """The tightest members, each with its row and column."""
        most, margin = MOST_LISTED if horizon.periods > 1 else MOST_LISTED_ALONE, self.margin.ravel()
        cells = np.flatnonzero(margin < np.inf)
        if cells.size > most:
            rank = np.where(np.abs(margin[cells]) <= 1, 0.0, margin[cells])  # ties go to the earliest
            near = np.flatnonzero(rank <= np.partition(rank, most)[most])
            cells = np.sort(cells[near[np.argsort(rank[near], kind="stable")[:most]]])
        names = subjects(horizon, self.kind)
        tolerances = None if self.tolerance is None else np.broadcast_to(self.tolerance, self.value.shape)
        for t, k in (divmod(cell, self.value.shape[1]) for cell in cells.tolist()):
            name = limit_name(horizon, self.kind, names[k], t)
            value, limit = float(self.value[t, k]), float(self.limits[t, k])
            tolerance = None if tolerances is None else float(tolerances[t, k])
            yield t, k, Constraint(name, value, self.sense, limit, self.unit, tolerance)


def subjects(horizon: Horizon, kind: str) -> Sequence[str]:
    """Whose limits the columns of a family are."""
    network, grid = horizon.system.network, horizon.network
    if kind == BALANCE and network and grid and grid.islands > 1:
        return [f"island of bus {network.buses[bus].name}" for bus in grid.references]
    if kind == LINE and network:
        return [branch_title(line.name) for line in network.lines]
    if kind in (BALANCE, RESERVE, EMISSION_CAP):
        return [""]
    return horizon.stores.names if kind in (POWER, EMPTY, FULL, FINAL) else horizon.names


def limit_name(horizon: Horizon, kind: str, subject: str, period: int) -> str:
    timeless = horizon.periods == 1 or kind in (EMISSION_CAP, FINAL)
    return f"{subject} {kind}".lstrip() + ("" if timeless else f", period {horizon.period_labels[period]}")


def families(schedule: Schedule) -> Iterator[Family]:
    yield from _system(schedule)
    yield from _outputs(schedule)
    yield from _ramps(schedule)
    if schedule.horizon.system.commitment:
        yield from _switching(schedule)
    if schedule.horizon.stores.size:
        yield from _storage(schedule)


def is_feasible(schedule: Schedule) -> bool:
    return all(family.margin.min(initial=0.0) >= -1 for family in families(schedule))


def emission_unit(horizon: Horizon) -> str:
    """Of the emission over a time. The case names that of an hour's."""
    label = horizon.system.emission_unit
    return label if horizon.periods == horizon.hours == 1 else label.removesuffix("/h")


def _system(schedule: Schedule) -> Iterator[Family]:
    horizon = schedule.horizon
    loads = np.outer(horizon.demand, horizon.island_share)
    yield Family(BALANCE, schedule.delivered, "==", loads, tolerance=NOTHING)
    if horizon.reserve.any():
        asked = np.where(horizon.reserve > 0, horizon.reserve, np.nan)[:, None]
        yield Family(RESERVE, schedule.reserves.sum(axis=1, keepdims=True), ">=", asked)
    if (cap := horizon.system.emission_cap) is not None:
        yield Family(EMISSION_CAP, schedule.emission.sum(keepdims=True), "<=", cap, emission_unit(horizon))
    if horizon.network:
        yield Family(LINE, np.abs(schedule.flows), "<=", horizon.network.limit)


def _outputs(schedule: Schedule) -> Iterator[Family]:
    horizon, p, on = schedule.horizon, schedule.p, schedule.on
    yield Family(MINIMUM, p, ">=", np.where(on, horizon.p_min, np.nan))
    yield Family(MAXIMUM, p, "<=", np.where(on, horizon.p_max, np.nan))
    if not on.all():
        yield Family("output while off", p, "==", np.where(~on & (p != 0), 0.0, np.nan))
    if np.isfinite(horizon.available[0]).any():
        yield Family(AVAILABILITY, p, "<=", np.where(on, horizon.available, np.nan))
    if np.isfinite(horizon.least[0]).any():
        yield Family(LEAST, p, ">=", np.where(on | (horizon.least > 0), horizon.least, np.nan))
    if any(unit.prohibited or len(unit.fuels) > 1 for unit in horizon.system.units):
        floor, ceiling = _zone_edges(horizon, p)
        yield Family(ZONE, p, ">=", np.where(on, floor, np.nan))
        yield Family(ZONE, p, "<=", np.where(on, ceiling, np.nan))


def _zone_edges(horizon: Horizon, p: Matrix) -> tuple[Matrix, Matrix]:
    """The nearest edge of a zone or a gap between fuels: as a floor or as a ceiling, the other being NaN."""
    floor, ceiling = np.full((2, *p.shape), np.nan)
    for i, unit in enumerate(horizon.system.units):
        gaps = [(a[1], b[0]) for a, b in pairwise(allowed_ranges(unit))]
        gaps += [(a, b) for a, b in unit.prohibited if a < b and a < unit.p_max and b > unit.p_min]
        if gaps:
            edges, output = np.array(gaps), p[:, i]
            outside = np.maximum(edges[:, 0] - output[:, None], output[:, None] - edges[:, 1])
            start, end = edges[outside.argmin(axis=1)].T
            above = (end <= unit.p_max) & ((start < unit.p_min) | (output > (start + end) / 2))
            floor[above, i], ceiling[~above, i] = end[above], start[~above]
    return floor, ceiling


def _ramps(schedule: Schedule) -> Iterator[Family]:
    horizon = schedule.horizon
    if np.isfinite(horizon.ramp_up).any() or np.isfinite(horizon.ramp_down).any():
        before = horizon.before(schedule.p, schedule.on)
        rise, absent = schedule.p - before, 0.0 * before
        yield Family(RAMP_UP, rise, "<=", horizon.ramp_up + absent)
        yield Family(RAMP_DOWN, -rise, "<=", horizon.ramp_down + absent)


def _switching(schedule: Schedule) -> Iterator[Family]:
    horizon, p, on = schedule.horizon, schedule.p, schedule.on
    rules = horizon.switching
    starts, stops, hours = rules.starts(on), rules.stops(on), rules.hours_in_state(on)[:-1]
    # An outage excuses the run that was under way before the first period: nothing could have avoided it.
    excused = horizon.out & (np.cumsum(starts, axis=0) == 0)
    known = np.isfinite(hours)
    up = np.where(stops & known & ~excused & (rules.min_up > 0), rules.min_up, np.nan)
    yield Family(MIN_UP, hours, ">=", up, "h")
    yield Family(
        MIN_DOWN, hours, ">=", np.where(starts & known & (rules.min_down > 0), rules.min_down, np.nan), "h"
    )
    yield Family(START_RAMP, p, "<=", np.where(starts, rules.start_ramp, np.nan))
    last = np.vstack([np.where(horizon.out[0], np.nan, horizon.p_initial), p[:-1]])
    yield Family(STOP_RAMP, last, "<=", np.where(stops & ~np.isnan(last), rules.stop_ramp, np.nan))
    yield Family(
        "must run", on.astype(float), ">=", np.where(rules.must_run & ~on & ~horizon.out, 1.0, np.nan), ""
    )


def _storage(schedule: Schedule) -> Iterator[Family]:
    stores, levels = schedule.horizon.stores, schedule.levels
    tolerance = RELATIVE_TOLERANCE * np.maximum(stores.energy, 1.0)
    yield Family(POWER, np.abs(schedule.stored), "<=", stores.power)
    yield Family(EMPTY, levels, ">=", 0.0, "MWh", tolerance)
    yield Family(FULL, levels, "<=", stores.energy, "MWh", tolerance)
    yield Family(FINAL, levels[-1:], ">=", stores.final, "MWh", tolerance)

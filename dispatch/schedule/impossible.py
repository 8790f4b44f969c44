"""Why a case has no schedule: the period, the limit, and the MW that would have to give."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dispatch.schedule import limits
from dispatch.schedule.assessment import some
from dispatch.schedule.highs import solve_mixed
from dispatch.schedule.horizon import Horizon
from dispatch.schedule.program import read
from dispatch.schedule.relaxation import Relaxation
from dispatch.schedule.schedule import NOTHING, Schedule
from dispatch.schedule.search import Search
from dispatch.static.impossible import mw
from solvers.answer import Outcome
from solvers.control import Control

METHOD = "soft limits"
COMMIT_HINT = " Every unit runs unless commitment is on (--commit)."
HASTY = " Less may do: the search for the least change ran out of time."

#: The seconds and the gap of each solve with soft limits, and how often it is made more exact.
SOFT_SECONDS, SOFT_GAP, MOST_ROUNDS = 15.0, 1e-3, 12
MOST_NAMED = 4
#: Where several kinds of limit give together, missing the demand counts so many times as much.
LAST_RESORT = 10.0


class Breach(NamedTuple):
    kind: str
    period: int
    subject: int
    amount: float  #: Positive where the value falls short of the limit.


def contradictions(horizon: Horizon) -> Iterator[str]:
    """Limits of one unit that no output can meet together."""
    names, rules, forced = horizon.names, horizon.switching, horizon.forced_on
    for i in np.flatnonzero(horizon.barred & forced.any(axis=0)).tolist():
        yield f"Unit {names[i]} has to run, but prohibited zones cover all of its range."
    for t, i in _firsts(forced & horizon.forced_off & ~horizon.barred):
        yield (
            f"Unit {names[i]} has to run{_when(horizon, t)}, but after {rules.hours_before[i]:g} h off "
            f"its minimum down time of {rules.min_down[i]:g} h is not over."
        )
    low = np.where(forced | (horizon.least > 0), horizon.floor, -np.inf)
    high = horizon.capacity
    for t, i in _firsts(low > high + NOTHING):
        least, most = mw(low[t, i]), mw(high[t, i])
        yield f"Unit {names[i]} has to give {least}{_when(horizon, t)}, but can give only {most}."
    apart = np.maximum(
        low[0] - horizon.p_initial - horizon.ramp_up, horizon.p_initial - horizon.ramp_down - high[0]
    )
    for i in np.flatnonzero(forced[0] & (apart > NOTHING)).tolist():
        yield (
            f"Unit {names[i]} cannot ramp from its p_initial of {mw(horizon.p_initial[i])} to between "
            f"{mw(low[0, i])} and {mw(high[0, i])}{_when(horizon, 0)}: its ramp is {mw(apart[i])} short."
        )


def beyond_the_fleet(horizon: Horizon) -> Iterator[str]:
    """Demand that lies outside the sum of the units' ranges."""
    if horizon.lossy:
        return
    sides = horizon.membership[: horizon.size]
    stored = horizon.stores.power @ horizon.membership[horizon.size :]
    most = np.where(
        horizon.forced_on, horizon.capacity, np.maximum(horizon.capacity, 0.0) * ~horizon.forced_off
    )
    least = np.where(horizon.forced_on, horizon.floor, np.minimum(horizon.floor, 0.0))
    loads = np.outer(horizon.demand, horizon.island_share)
    for reach, sign, words in (
        (most @ sides + stored, 1, "above the {} that can be delivered at most."),
        (least @ sides - stored, -1, "below the {} that the units which have to run deliver at least."),
    ):
        excess = sign * (loads - reach)
        failing = np.flatnonzero((excess > NOTHING).any(axis=1))
        if failing.size:
            t, k = divmod(int(excess.argmax()), excess.shape[1])
            island = limits.subjects(horizon, limits.BALANCE)[k]
            text = f"The demand of {mw(loads[t, k])}{island and ' on the '}{island}{_when(horizon, t)} is "
            text += f"{mw(excess[t, k])} {words.format(mw(reach[t, k]))}"
            if failing.size > 1:
                periods = some([horizon.period_labels[t] for t in failing], MOST_NAMED)
                text += f" It is the worst of {failing.size:,} such periods: {periods}."
            utmost = ~horizon.forced_off if sign > 0 else horizon.forced_on
            idle = Schedule(horizon, np.zeros((horizon.periods, len(horizon.membership))), utmost)
            text += _hindrances(idle, [Breach(limits.BALANCE, t, k, sign)])
            yield text + (COMMIT_HINT if sign < 0 and not horizon.system.commitment else "")


def explained(search: Search, control: Control) -> Outcome:
    """Lets one kind of limit give at a time. The design is the schedule of the first kind that is enough."""
    horizon, notes, nearest = search.horizon, list[str](), None
    kinds = _suspects(horizon)
    together = [[kind for group in kinds for kind in group]] if len(kinds) > 1 else []
    for soft in [*kinds, *together]:
        if control.interrupted() or (notes and soft not in kinds):
            break
        began = control.elapsed
        if found := _least_breach(search, soft, control):
            hasty = control.interrupted() or control.elapsed - began >= SOFT_SECONDS
            nearest = nearest or found[0]
            notes.append(_described(horizon, found[1], first=not notes) + _hindrances(*found) + HASTY * hasty)
    unknown = (
        "No schedule exists, whatever the demand: a unit's minimum times, start and stop ramps or zones "
        "clash with the periods in which it has to run."
    )
    cut_short = "No schedule exists. The run ended before it could tell which limit has to give."
    notes = notes or [cut_short if control.interrupted() else unknown]
    return Outcome(METHOD, nearest.design if nearest else None, impossible=True, notes=notes)


def nearest_schedule(search: Search, control: Control) -> Schedule | None:
    """The one that misses the demand, and then the reserve, by least."""
    found = _least_breach(search, [limits.BALANCE, limits.RESERVE], control)
    return found[0] if found else None


def _suspects(horizon: Horizon) -> list[list[str]]:
    """The kinds of limit that the case has, the most particular first."""
    present = [
        (horizon.system.emission_cap is not None, [limits.EMISSION_CAP]),
        ((horizon.stores.final > 0).any(), [limits.FINAL]),
        (horizon.reserve.any(), [limits.RESERVE]),
        (horizon.network, [limits.LINE]),
        (np.isfinite([horizon.ramp_up, horizon.ramp_down]).any(), [limits.RAMP_UP, limits.RAMP_DOWN]),
        (True, [limits.BALANCE]),
    ]
    return [kinds for there, kinds in present if there]


def _least_breach(
    search: Search, kinds: Collection[str], control: Control
) -> tuple[Schedule, list[Breach]] | None:
    horizon, bands, anchors, found = search.horizon, search.bands, list(search.anchors), None
    inner = replace(control, gap=SOFT_GAP, time_limit=control.elapsed + min(control.remaining, SOFT_SECONDS))
    for _ in range(MOST_ROUNDS):
        relaxation = Relaxation(bands, search.watch, anchors, tight=False)
        slacks = relaxation.program.soften(
            {kind: LAST_RESORT if kind == limits.BALANCE else 1.0 for kind in kinds}
        )
        solution = solve_mixed(relaxation.program.arrays(), relaxation.program.integer, inner)
        if solution.x is None:
            return None if solution.impossible else found
        x, choice = relaxation.delivery.outputs(solution.x), relaxation.choice(solution.x)
        schedule = Schedule(horizon, x, choice.on)
        breaches = [
            Breach(kind, int(t), int(k), sign * float(solution.x[columns[t, k]]))
            for kind, sign, columns in slacks
            for t, k in np.argwhere(read(solution.x, columns) > NOTHING / 10)
        ]
        found = (schedule, breaches) if breaches else None
        finer = (
            bands.refined(schedule.p, np.where(choice.on, choice.band, -1), 1e-6) if bands.capped else bands
        )
        moved = horizon.b.size and np.abs(schedule.p - anchors[-1]).max() > 1e-3
        if not search.watch.widen(x) and finer is bands and not moved:
            break
        bands, anchors = finer, [*anchors, schedule.p]
    return found


def _described(horizon: Horizon, breaches: list[Breach], first: bool) -> str:
    worst = sorted(breaches, key=lambda breach: -round(abs(breach.amount), 6))[:MOST_NAMED]
    changes = [_change(horizon, breach) for breach in sorted(worst, key=lambda breach: breach.period)]
    more = f", and {len(breaches) - len(worst):,} smaller changes" if len(breaches) > len(worst) else ""
    return f"{'For a schedule to exist,' if first else 'Or else'} {', '.join(changes)}{more}."


def _hindrances(schedule: Schedule, breaches: list[Breach]) -> str:
    """What holds the units where the demand is missed by most."""
    horizon, missed = schedule.horizon, [breach for breach in breaches if breach.kind == limits.BALANCE]
    if not missed:
        return ""
    worst = max(missed, key=lambda breach: abs(breach.amount))
    rules, t, short = horizon.switching, worst.period, worst.amount > 0
    on, hours = schedule.on[t], rules.hours_in_state(schedule.on)[t]
    stayed = on == rules.previous(schedule.on)[t]
    held = {
        "kept off by its minimum down time": short & ~on & stayed & (hours < rules.min_down),
        "kept on by its minimum up time": (not short) & on & stayed & (hours < rules.min_up),
        "out of service": short & horizon.out[t],
        "at its start ramp": short
        & rules.starts(schedule.on)[t]
        & (schedule.p[t] > rules.start_ramp - NOTHING),
    }
    reasons = [f"{horizon.names[i]} is {why}" for why, units in held.items() for i in np.flatnonzero(units)]
    return f" In that period {some(reasons, MOST_NAMED)}." if reasons else ""


def _change(horizon: Horizon, breach: Breach) -> str:
    kind, size = breach.kind, abs(breach.amount)
    subject, when = limits.subjects(horizon, kind)[breach.subject], _when(horizon, breach.period)
    if kind == limits.BALANCE:
        way = "fall" if breach.amount > 0 else "rise"
        return f"the demand{subject and ' on the '}{subject}{when} has to {way} by {mw(size)}"
    if kind == limits.EMISSION_CAP:
        return f"the emission cap has to rise by {size:,.6g} {limits.emission_unit(horizon)}".rstrip()
    if kind == limits.FINAL:
        return f"the final level of {subject} has to fall by {mw(size)}h"
    if kind == limits.RESERVE:
        return f"the spinning reserve{when} has to fall by {mw(size)}"
    limit = "limit" if kind == limits.LINE else f"{kind} limit"
    return f"the {limit} of {subject}{when} has to rise by {mw(size)}"


def _when(horizon: Horizon, period: int) -> str:
    named = horizon.periods > 1 or horizon.system.period_names
    return f" in period {horizon.period_labels[period]}" if named else ""


def _firsts(cells: np.ndarray) -> Iterator[tuple[int, int]]:
    """For each unit that has a true cell, the period of its first."""
    return ((int(cells[:, i].argmax()), int(i)) for i in np.flatnonzero(cells.any(axis=0)))

"""Horizons with too many discrete choices for one program, solved a stretch at a time."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from dispatch.schedule.haste import by_merit
from dispatch.schedule.horizon import Horizon, Mask
from dispatch.schedule.schedule import Schedule
from dispatch.schedule.search import Search
from dispatch.schedule.windows import cut, following, loosened
from dispatch.system import System
from solvers.answer import Outcome
from solvers.arrays import Matrix
from solvers.control import Control, Progress

#: A window keeps a day and looks a day further, but never more than so many periods for each.
WINDOW_HOURS, MOST_KEPT = 24, 48
#: A window's blindness to what follows costs more than a finer gap would save.
WINDOW_GAP = 2e-3
#: Without a time limit the windows share so many seconds, but each has at least and at most these.
SHARED_SECONDS, WINDOW_SECONDS = 100.0, (5.0, 20.0)
#: Periods in each of the stretches whose relaxations add up to the bound.
BOUND_PERIODS = 96
#: The share of a time limit that is left for the prices and the bound.
CLOSING_SHARE = 0.2
#: After Stop, so many periods at most are still dispatched in haste, to leave a whole schedule.
HASTY = 50
#: Seconds that the periods which no window has reached get at least, even after Stop.
GRACE = 3.0


def kept_periods(horizon: Horizon) -> int:
    return min(max(round(WINDOW_HOURS / horizon.hours), 4), MOST_KEPT)


def roll(horizon: Horizon, control: Control) -> tuple[Schedule | None, int]:
    """A schedule, and how many of its periods the windows reached. The others go by order of merit."""
    limit = control.time_limit and control.time_limit - CLOSING_SHARE * control.remaining
    windows = replace(control, time_limit=limit)
    x, on = _windows(horizon, windows)
    done = len(x)
    if done == horizon.periods or not windows.interrupted():
        return Schedule(horizon, x, on) if done == horizon.periods else None, done
    seconds = GRACE if control.stop() else max(control.remaining, GRACE)
    closing = Control(time_limit=seconds, stop=(lambda: False) if control.stop() else control.stop)
    rest = by_merit(Horizon(following(horizon, _past(horizon, x, on), horizon.periods)), closing)
    return rest and Schedule(horizon, np.vstack([x, rest.x]), np.vstack([on, rest.on])), done


def _past(horizon: Horizon, x: Matrix, on: Mask) -> Schedule | None:
    return Schedule(Horizon(cut(horizon, 0, len(x))), x, on) if len(x) else None


def _windows(horizon: Horizon, control: Control) -> tuple[Matrix, Mask]:
    """As far as they get. One that cannot be served takes in the one before it, twice at most."""
    step, rules = kept_periods(horizon), horizon.switching
    ahead = int(np.clip(max(rules.up.max(), rules.down.max()), step, MOST_KEPT))
    x, on = np.zeros((horizon.periods, len(horizon.membership))), np.zeros(horizon.shape, dtype=bool)
    usual = float(np.clip(SHARED_SECONDS * step / horizon.periods, *WINDOW_SECONDS))
    done = back = 0
    while done < horizon.periods and not control.interrupted():
        first, end = max(done - back * step, 0), min(done + step + ahead, horizon.periods)
        past = _past(horizon, x[:first], on[:first])
        windows = max(math.ceil((horizon.periods - done - ahead) / step), 1)
        seconds = control.remaining / windows if control.time_limit else usual
        inner = replace(_reporting(control, done / horizon.periods), gap=max(control.gap, WINDOW_GAP))
        search = Search(Horizon(following(horizon, past, end)), inner, seconds)
        search.branch()
        if search.best:
            x[first:end], on[first:end] = search.best.x, search.best.on
            done, back = (end if end == horizon.periods else done + step), 0
        elif first == 0 or back == 2:
            break
        else:
            back += 1
    return x[:done], on[:done]


def bound_by_stretches(horizon: Horizon, control: Control) -> tuple[float, Search | None]:
    """A bound; or, with it infinite, the search of a stretch that cannot be served even on its own."""
    total = 0.0
    for first in range(0, horizon.periods, BOUND_PERIODS):
        system = loosened(horizon, first, min(first + BOUND_PERIODS, horizon.periods))
        search = Search(Horizon(system), replace(control, gap=max(control.gap, WINDOW_GAP)))
        search.relax()
        if search.impossible:
            return math.inf, search
        total += search.bound
        if control.interrupted():
            return -math.inf, None
    return total, None


def impossible_stretch(horizon: Horizon, control: Control) -> Search | None:
    """The search of the first of some overlapping stretches that cannot be served even on its own."""
    for first in range(0, horizon.periods, 3 * BOUND_PERIODS // 4):
        system = loosened(horizon, first, min(first + BOUND_PERIODS, horizon.periods))
        search = Search(Horizon(system), replace(control, gap=1.0))
        search.relax()
        if search.impossible or control.interrupted():
            return search if search.impossible else None
    return None


def untied(horizon: Horizon) -> bool:
    """Whether no limit reaches from one period into another."""
    system = horizon.system
    ramps = np.minimum(horizon.ramp_up, horizon.ramp_down) < horizon.p_max - horizon.p_min
    first = ~np.isnan(horizon.p_initial) & (
        (horizon.p_initial < horizon.p_min) | (horizon.p_initial > horizon.p_max)
    )
    return not (
        system.commitment or system.storage or system.emission_cap is not None or (ramps | first).any()
    )


def period_by_period(
    horizon: Horizon, control: Control, solve: Callable[[System, Control], Outcome]
) -> list[Outcome]:
    """The outcomes of an `untied` horizon, up to the first period that has no dispatch."""
    outcomes: list[Outcome] = []
    for t in range(horizon.periods):
        inner = _reporting(control, t / horizon.periods)
        if control.time_limit is not None:
            inner = replace(inner, time_limit=control.elapsed + control.remaining / (horizon.periods - t))
        outcomes.append(solve(loosened(horizon, t, t + 1), inner))
        if (
            outcomes[-1].impossible
            or not outcomes[-1].design
            or (control.stop() and t < horizon.periods - HASTY)
        ):
            break
    return outcomes


def _reporting(control: Control, fraction: float) -> Control:
    """A window's costs would mean nothing to the user."""
    control.report(Progress(fraction))
    return replace(control, report=lambda _: control.report(Progress(fraction)))

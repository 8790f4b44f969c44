"""A schedule without a search: units run in their order of merit, and are then loaded exactly."""

import numpy as np

from dispatch.curves import operate
from dispatch.schedule.bands import Bands
from dispatch.schedule.delivery import Watch
from dispatch.schedule.fixed import Choice
from dispatch.schedule.horizon import Horizon, Mask
from dispatch.schedule.loading import even_shares, load, one_way
from dispatch.schedule.schedule import Schedule
from solvers.control import Control

#: Spare capacity, as a share of the demand. More is tried where ramps, losses or lines need it.
MARGINS = (0.08, 0.3, 0.0, 1e6)


def by_merit(horizon: Horizon, control: Control) -> Schedule | None:
    bands, watch = Bands(horizon), Watch(horizon)
    for margin in MARGINS:
        on = _within_minimum_times(horizon, _wanted(horizon, margin))
        p = even_shares(horizon, horizon.floor * on, horizon.capacity * on)
        loading = load(Choice.around(bands, p, on), p, watch, control)
        loading = loading and one_way(loading, watch, control)
        if loading and loading.feasible:
            return loading.schedule
        if control.interrupted():
            break
    return None


def _wanted(horizon: Horizon, margin: float) -> Mask:
    """The cheapest units that cover each period, from one period before it until one after."""
    merit = operate(horizon.curves, horizon.p_max).cost / np.maximum(horizon.p_max, 1e-9)
    order = np.argsort(merit, kind="stable")
    capacity = (horizon.capacity * ~horizon.forced_off)[:, order]
    need = (1 + margin) * horizon.demand + horizon.reserve
    wanted = np.zeros((horizon.periods + 2, horizon.size), dtype=bool)
    wanted[1:-1, order] = capacity.cumsum(axis=1) - capacity < need[:, None]
    wanted = wanted[:-2] | wanted[1:-1] | wanted[2:]
    return np.asarray((wanted | horizon.forced_on | _winding_down(horizon)) & ~horizon.forced_off)


def _winding_down(horizon: Horizon) -> Mask:
    """Where a unit is still too high to stop."""
    periods = np.arange(horizon.periods)[:, None]
    lowest = horizon.p_initial - periods * np.minimum(horizon.ramp_down, horizon.p_max)
    return np.asarray(lowest > horizon.switching.stop_ramp)


def _within_minimum_times(horizon: Horizon, wanted: Mask) -> Mask:
    """Short runs are drawn out, and short pauses are run through."""
    rules, periods = horizon.switching, np.arange(horizon.periods)[:, None]
    wait = np.minimum.accumulate(np.where(wanted, periods, np.inf)[::-1])[::-1] - periods
    on, running = np.zeros_like(wanted), rules.previous(wanted)[0]
    free_from = np.zeros(horizon.size, dtype=int)
    for t in range(horizon.periods):
        wish = wanted[t] | (running & (wait[t] < rules.down))
        on[t] = np.where(t < free_from, running, wish) & ~horizon.forced_off[t]
        free_from = np.where(on[t] != running, t + np.where(on[t], rules.up, rules.down), free_from)
        running = on[t]
    return on

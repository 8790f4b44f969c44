"""Stretches of a horizon as cases of their own."""

from dataclasses import replace

import numpy as np

from dispatch.schedule.horizon import Horizon
from dispatch.schedule.schedule import Schedule
from dispatch.system import System


def cut(horizon: Horizon, first: int, end: int) -> System:
    """The profiles from period `first` up to `end`, and all else as it was."""
    system, part = horizon.system, slice(first, end)
    units = tuple(
        replace(
            u,
            available=u.available and u.available[part],
            available_min=u.available_min and u.available_min[part],
        )
        if u.available or u.available_min
        else u
        for u in system.units
    )
    names = tuple(horizon.period_labels[part])
    return replace(
        system, units=units, demand=system.demand[part], reserve=system.reserve[part], period_names=names
    )


def loosened(horizon: Horizon, first: int, end: int) -> System:
    """A window that is free of all before and after it. Every schedule of the horizon is one of its own."""
    system = replace(cut(horizon, first, end), emission_cap=None)
    storage = tuple(replace(store, final=None) for store in system.storage)
    if first == 0:
        return replace(system, storage=storage)
    # Twice the size and half full, a store can follow its true path from any level.
    storage = tuple(replace(store, energy=2 * store.energy, initial=store.energy) for store in storage)
    cheapest = [min(cost for _, cost in tiers) for tiers in horizon.switching.tiers]
    units = tuple(
        replace(unit, p_initial=None, initial_hours=None, start_costs=((0.0, cost),))
        for unit, cost in zip(system.units, cheapest, strict=True)
    )
    return replace(system, units=units, storage=storage)


def following(horizon: Horizon, past: Schedule | None, end: int) -> System:
    """The window that carries on from a schedule of the first periods."""
    system, stores, first = horizon.system, horizon.stores, len(past.x) if past else 0
    window = cut(horizon, first, end)
    levels = np.clip(past.levels[-1], 0.0, stores.energy) if past else stores.initial
    # What lies beyond is unknown, so a store is left at its final level if it can get there.
    reachable = levels + (end - first) * stores.power * stores.gain
    final = stores.final if end == horizon.periods else np.minimum(stores.final, (levels + reachable) / 2)
    storage = tuple(
        replace(store, initial=float(level), final=None if store.final is None else float(target))
        for store, level, target in zip(system.storage, levels, final, strict=True)
    )
    cap = system.emission_cap
    if cap is not None:
        share = horizon.demand[first:end].sum() / max(horizon.demand[first:].sum(), 1e-9)
        cap = float((cap - (past.emission.sum() if past else 0.0)) * share)
    units = window.units
    if past:
        hours = horizon.switching.hours_in_state(past.on)[-1]
        units = tuple(
            replace(unit, p_initial=p if on else None, initial_hours=h if on else -h)
            for unit, p, on, h in zip(units, past.p[-1].tolist(), past.on[-1], hours.tolist(), strict=True)
        )
    return replace(window, units=units, storage=storage, emission_cap=cap)

"""Measures any schedule against every limit of its case, and lays it out in tables."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from dispatch.curves import incremental_cost
from dispatch.schedule import limits
from dispatch.schedule.horizon import Horizon
from dispatch.schedule.limits import Family, emission_unit, families, subjects
from dispatch.schedule.schedule import Schedule
from dispatch.system import System
from solvers.answer import Assessment, Figure, Table
from solvers.arrays import Matrix

#: The limits that tie units or periods together. A period's `binding` names these.
_TIES = (
    *(limits.RESERVE, limits.LINE, limits.RAMP_UP, limits.RAMP_DOWN, limits.START_RAMP),
    *(limits.POWER, limits.EMPTY, limits.FULL),
)
_MOST_NAMED = 3

Columns = dict[str, tuple[Any, str]]  #: By name: the cells and their unit.


def assess(schedule: Schedule) -> Assessment:
    horizon, measured = schedule.horizon, list(families(schedule))
    tables = {"units": _units(schedule), "periods": _periods(schedule, measured)}
    if horizon.periods > 1:
        tables = {"schedule": _wide(horizon, schedule.x, "MW"), **tables}
    if horizon.system.commitment:
        tables["commitment"] = _wide(horizon, schedule.on, "")
    if horizon.stores.size:
        tables["storage"] = _storage(schedule)
    if horizon.network:
        tables |= _network(schedule, next(family for family in measured if family.kind == limits.LINE))
    constraints = [limit for family in measured for _, _, limit in family.listed(horizon)]
    return Assessment(schedule.objective, constraints, _figures(schedule), tables, _outages(horizon))


def money_unit(system: System) -> str:
    """Of the objective: a rate for a single hour, and otherwise a sum."""
    return system.currency + ("/h" if system.periods == system.period_hours == 1 else "")


def table_of(columns: Columns) -> Table:
    units = {name: unit for name, (_, unit) in columns.items() if unit}
    return Table({name: cells for name, (cells, _) in columns.items()}, units)


def some(names: Sequence[str], most: int = _MOST_NAMED) -> str:
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if len(names) > most else "")


def _outages(horizon: Horizon) -> list[str]:
    names = [horizon.names[i] for i in np.flatnonzero(horizon.out.any(axis=0))]
    return [f"Taken as off wherever availability is under p_min: {some(names)}."] if names else []


def over_time(horizon: Horizon, power: Any) -> tuple[Any, str]:
    """MW that were added up over the periods, as energy; a single period stays in MW."""
    return (power, "MW") if horizon.periods == 1 else (power * horizon.hours, "MWh")


def _figures(schedule: Schedule) -> dict[str, Figure]:
    horizon, system = schedule.horizon, schedule.horizon.system
    money, emission = money_unit(system), float(schedule.emission.sum())
    figures = {"generation": Figure("Generation", *over_time(horizon, float(schedule.p.sum())))}
    if horizon.lossy:
        figures["losses"] = Figure("Losses", *over_time(horizon, float(schedule.losses.sum())))
    if np.isfinite(horizon.available[0]).any():
        figures["curtailed"] = Figure("Curtailed", *over_time(horizon, float(schedule.curtailed.sum())))
    if horizon.emits:
        figures["emission"] = Figure("Emission", emission, emission_unit(horizon))
    if system.commitment or system.emission_price:
        figures["fuel_cost"] = Figure("Fuel cost", float(schedule.fuel_cost.sum()), money)
    if system.emission_price:
        figures["emission_cost"] = Figure("Emission cost", system.emission_price * emission, money)
    if system.commitment:
        figures["start_cost"] = Figure("Start cost", float(schedule.start_cost.sum()), system.currency)
        figures["starts"] = Figure("Starts", int(horizon.switching.starts(schedule.on).sum()))
    return figures


def _wide(horizon: Horizon, cells: Any, unit: str) -> Table:
    columns: Columns = {"period": (horizon.period_names, "")}
    for name, series in zip(horizon.names + horizon.stores.names, cells.T, strict=False):
        columns[f"{name} (unit)" if name in columns else name] = (series, unit)
    return table_of(columns)


def _units(schedule: Schedule) -> Table:
    horizon, system = schedule.horizon, schedule.horizon.system
    columns: Columns = {"unit": (horizon.names, "")}
    if horizon.network:
        columns["bus"] = ([unit.bus for unit in system.units], "")
    columns["output" if horizon.periods == 1 else "energy"] = over_time(horizon, schedule.p.sum(axis=0))
    columns |= {"p_min": (horizon.p_min, "MW"), "p_max": (horizon.p_max, "MW")}
    columns["cost"] = (schedule.cost.sum(axis=0), money_unit(system))
    if horizon.periods == 1:
        slope = incremental_cost(horizon.curves, schedule.segment[0], schedule.p[0])
        columns["incremental_cost"] = (np.where(schedule.on[0], slope, np.nan), f"{system.currency}/MWh")
    if horizon.emits:
        columns["emission"] = (schedule.emission.sum(axis=0), emission_unit(horizon))
    if np.isfinite(horizon.available[0]).any():
        columns["curtailed"] = over_time(horizon, schedule.curtailed.sum(axis=0))
    if system.commitment:
        columns["hours_on"] = (horizon.hours * schedule.on.sum(axis=0), "h")
        columns["starts"] = (horizon.switching.starts(schedule.on).sum(axis=0), "")
        columns["start_cost"] = (schedule.start_cost.sum(axis=0), system.currency)
    return table_of(columns)


def _periods(schedule: Schedule, measured: Sequence[Family]) -> Table:
    horizon, system = schedule.horizon, schedule.horizon.system
    columns: Columns = {"period": (horizon.period_names, ""), "demand": (horizon.demand, "MW")}
    columns["generation"] = (schedule.p.sum(axis=1), "MW")
    if horizon.stores.size:
        columns["storage"] = (schedule.stored.sum(axis=1), "MW")
    if horizon.lossy:
        columns["losses"] = (schedule.losses, "MW")
    if np.isfinite(horizon.available[0]).any():
        columns["curtailed"] = (schedule.curtailed.sum(axis=1), "MW")
    if horizon.reserve.any():
        columns["reserve"] = (schedule.reserves.sum(axis=1), "MW")
        columns["reserve_required"] = (horizon.reserve, "MW")
    if system.commitment:
        columns["units_on"] = (schedule.on.sum(axis=1), "")
        columns["start_cost"] = (schedule.start_cost.sum(axis=1), system.currency)
    if horizon.emits:
        columns["emission"] = (schedule.emission.sum(axis=1), emission_unit(horizon))
    columns["cost"] = (schedule.cost.sum(axis=1), money_unit(system))
    columns["binding"] = (_binding(horizon, measured), "")
    return table_of(columns)


def _binding(horizon: Horizon, measured: Sequence[Family]) -> list[str | None]:
    found: list[list[str]] = [[] for _ in range(horizon.periods)]
    for family in measured:
        if family.kind in _TIES:
            names, active = subjects(horizon, family.kind), family.active
            for t in np.flatnonzero(active.any(axis=1)).tolist():
                who = some([names[k] for k in np.flatnonzero(active[t]).tolist()])
                found[t].append(f"{who} {family.kind}".lstrip())
    return ["; ".join(kinds) or None for kinds in found]


def long_table(
    horizon: Horizon, labels: dict[str, Sequence[str]], cells: dict[str, tuple[Matrix, str]]
) -> Table:
    """One row for each period and subject."""
    count = len(next(iter(labels.values())))
    columns: Columns = {"period": ([name for name in horizon.period_names for _ in range(count)], "")}
    columns |= {name: (list(texts) * horizon.periods, "") for name, texts in labels.items()}
    for name, (values, unit) in cells.items():
        columns[name] = (np.broadcast_to(values, (horizon.periods, count)).ravel(), unit)
    return table_of(columns)


def _storage(schedule: Schedule) -> Table:
    stores = schedule.horizon.stores
    cells = {"output": (schedule.stored, "MW"), "level": (schedule.levels.round(7) + 0.0, "MWh")}
    return long_table(schedule.horizon, {"storage": stores.names}, cells | {"energy": (stores.energy, "MWh")})


def _network(schedule: Schedule, loadings: Family) -> dict[str, Table]:
    horizon, grid, network = schedule.horizon, schedule.horizon.network, schedule.horizon.system.network
    assert grid and network
    limit = np.where(np.isfinite(grid.limit), grid.limit, np.nan)
    names, starts, ends = ([getattr(line, key) for line in network.lines] for key in ("name", "start", "end"))
    lines: dict[str, tuple[Any, str]] = {
        "flow": (schedule.flows, "MW"),
        "limit": (limit, "MW"),
        "loading": (loadings.value / limit, ""),
        "binding": (loadings.active, ""),
    }
    buses: dict[str, tuple[Any, str]] = {
        "island": (grid.island + 1, ""),
        "load": (grid.loads(), "MW"),
        "generation": ((grid.connection @ schedule.x.T).T, "MW"),
        "angle": (np.degrees(grid.angles(horizon.injections(schedule.x))), "deg"),
    }
    return {
        "lines": long_table(horizon, {"line": names, "from": starts, "to": ends}, lines),
        "buses": long_table(horizon, {"bus": [bus.name for bus in network.buses]}, buses),
    }

"""Measures any dispatch of one period against every limit of its case."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any, Literal

import numpy as np

from dispatch.curves import Operation, incremental_cost, on_valve_point, operate, owners
from dispatch.ranges import allowed_ranges
from dispatch.static.fleet import BALANCE_TOLERANCE, Fleet
from dispatch.system import System
from solvers.answer import RELATIVE_TOLERANCE, Assessment, Constraint, Figure, Table
from solvers.arrays import Vector

BALANCE, RESERVE, EMISSION_CAP, ZONE = "power balance", "spinning reserve", "emission cap", "prohibited zone"

#: Of each kind of limit on single units, only the tightest so many are listed.
MOST_LISTED = 250
#: A unit this near to a limit, in MW, is held by it.
HELD_WITHIN = 1e-5


def assess(fleet: Fleet, x: Vector) -> Assessment:
    with np.errstate(all="ignore"):
        operation = operate(fleet.curves, x)
        cost, emission = fleet.totals(x)
        edges = zone_edges(fleet, x)
        return Assessment(
            objective=fleet.hours * cost,
            constraints=[*_system_limits(fleet, x, emission), *_unit_limits(fleet, x, edges)],
            figures=_figures(fleet, x, operation),
            tables={"units": _unit_table(fleet, x, operation, edges)},
        )


def money_unit(system: System) -> str:
    """Of the objective: a rate for the usual period of one hour, and a sum for any other."""
    return system.currency + ("/h" if system.period_hours == 1 else "")


def emission_unit(fleet: Fleet) -> str:
    """Of the period's emission. The case names that of an hour's."""
    label = fleet.system.emission_unit
    return label if fleet.hours == 1 else label.removesuffix("/h")


def _system_limits(fleet: Fleet, x: Vector, emission: float) -> Iterator[Constraint]:
    yield Constraint(BALANCE, fleet.delivered(x), "==", fleet.demand, "MW", BALANCE_TOLERANCE)
    if fleet.reserve > 0:
        yield Constraint(RESERVE, float(fleet.reserves(x).sum()), ">=", fleet.reserve, "MW")
    if (cap := fleet.system.emission_cap) is not None:
        yield Constraint(EMISSION_CAP, fleet.hours * emission, "<=", cap, emission_unit(fleet))


def _unit_limits(fleet: Fleet, x: Vector, edges: tuple[Vector, Vector]) -> Iterator[Constraint]:
    for kind, limits in fleet.floors.items():
        yield from _tightest(fleet, x, kind, ">=", limits)
    for kind, limits in fleet.ceilings.items():
        yield from _tightest(fleet, x, kind, "<=", limits)
    yield from _tightest(fleet, x, ZONE, ">=", edges[0])
    yield from _tightest(fleet, x, ZONE, "<=", edges[1])


def _tightest(
    fleet: Fleet, x: Vector, kind: str, sense: Literal["<=", ">="], limits: Vector
) -> Iterator[Constraint]:
    units = np.flatnonzero(~np.isnan(limits))
    if units.size > MOST_LISTED:
        value, limit = x[units], limits[units]
        slack = limit - value if sense == "<=" else value - limit
        tolerance = RELATIVE_TOLERANCE * np.where(limit == 0, 1.0, np.maximum(np.abs(value), np.abs(limit)))
        tightness = np.nan_to_num(slack / tolerance, nan=-np.inf)
        units = np.sort(units[np.argsort(tightness, kind="stable")[:MOST_LISTED]])
    for i, output, bound in zip(units.tolist(), x[units].tolist(), limits[units].tolist(), strict=True):
        yield Constraint(f"{fleet.names[i]} {kind}", output, sense, bound, "MW")


def zone_edges(fleet: Fleet, x: Vector) -> tuple[Vector, Vector]:
    """The edge of a zone, or of a gap between fuels, that is nearest to each output.

    It is in the first array if the output has to stay above it, else in the second; the rest is NaN.
    """
    floor, ceiling = np.full((2, fleet.size), np.nan)
    for i, unit in enumerate(fleet.system.units):
        if unit.prohibited or len(unit.fuels) > 1:
            fuel_gaps = [(a[1], b[0]) for a, b in pairwise(allowed_ranges(unit))]
            zones = [(a, b) for a, b in unit.prohibited if a < b and a < unit.p_max and b > unit.p_min]
            if zones or fuel_gaps:
                start, end = min(fuel_gaps + zones, key=lambda zone: max(zone[0] - x[i], x[i] - zone[1]))
                if end <= unit.p_max and (start < unit.p_min or x[i] > (start + end) / 2):
                    floor[i] = end
                else:
                    ceiling[i] = start
    return floor, ceiling


def _figures(fleet: Fleet, x: Vector, operation: Operation) -> dict[str, Figure]:
    figures = {"generation": Figure("Generation", float(x.sum()), "MW")}
    if fleet.system.losses:
        figures["losses"] = Figure("Losses", fleet.losses(x), "MW")
    if fleet.reserve > 0:
        figures["reserve"] = Figure("Spinning reserve", float(fleet.reserves(x).sum()), "MW")
    if fleet.emits:
        emission = fleet.hours * float(operation.emission.sum())
        figures["emission"] = Figure("Emission", emission, emission_unit(fleet))
        if price := fleet.curves.emission_price:
            figures["fuel_cost"] = Figure(
                "Fuel cost", fleet.hours * float(operation.cost.sum()), money_unit(fleet.system)
            )
            figures["emission_cost"] = Figure("Emission cost", price * emission, money_unit(fleet.system))
    return figures


def _unit_table(fleet: Fleet, x: Vector, operation: Operation, edges: tuple[Vector, Vector]) -> Table:
    system, positions = fleet.system, operation.fuel.tolist()
    fuels = [unit.fuel_name(k) for unit, k in zip(system.units, positions, strict=True)]
    columns: dict[str, Any] = {
        "unit": fleet.names,
        "output": x,
        "p_min": fleet.p_min,
        "p_max": fleet.p_max,
        "cost": fleet.hours * operation.cost,
        "incremental_cost": incremental_cost(fleet.curves, operation.segment, x),
        "fuel": fuels,
        "emission": fleet.hours * operation.emission if fleet.emits else [None] * fleet.size,
        "held_by": _held_by(fleet, x, operation, edges),
    }
    units = dict.fromkeys(("output", "p_min", "p_max"), "MW")
    units |= {"cost": money_unit(fleet.system), "incremental_cost": f"{system.currency}/MWh"}
    units["emission"] = emission_unit(fleet)
    if system.losses:
        columns["penalty_factor"] = 1.0 / fleet.delivery_factors(x)
    if fleet.reserve > 0:
        columns["reserve"], units["reserve"] = fleet.reserves(x), "MW"
    return Table(columns, units)


def _held_by(fleet: Fleet, x: Vector, operation: Operation, edges: tuple[Vector, Vector]) -> list[str | None]:
    """What keeps each unit where it is. Of several reasons, the first in this list is given."""

    def at(limits: Vector) -> np.ndarray:
        return np.abs(x - limits) <= HELD_WITHIN

    curves, segment = fleet.curves, operation.segment
    owner = owners(curves.first)
    touched = (curves.low - HELD_WITHIN <= x[owner]) & (x[owner] <= curves.high + HELD_WITHIN)
    on_joint = at(curves.low[segment]) | at(curves.high[segment])
    other_fuel = np.logical_or.reduceat(touched & (curves.fuel != operation.fuel[owner]), curves.first[:-1])
    short_of_reserve = fleet.reserve > 0 and fleet.reserves(x).sum() <= fleet.reserve + HELD_WITHIN
    reasons = {
        "outage": np.isin(np.arange(fleet.size), fleet.out),
        "fixed output": at(fleet.p_min) & at(fleet.p_max),
        **{kind: at(limits) for kind, limits in (fleet.ceilings | fleet.floors).items()},
        "zone edge": at(edges[0]) | at(edges[1]),
        "fuel change": on_joint & other_fuel,
        "cost point": on_joint,
        "valve point": on_valve_point(curves, segment, x, HELD_WITHIN),
        "reserve": at(fleet.knee) & short_of_reserve,
    }
    names = [*reasons, None]
    return [names[k] for k in np.argmax([*reasons.values(), np.ones(fleet.size, bool)], axis=0).tolist()]

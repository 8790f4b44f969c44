"""The numbers behind the charts of a fleet: cost and price against demand, and the units' cost curves."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from dispatch.curves import cost_on, curves_of, incremental_cost
from dispatch.spans import spans_of
from dispatch.static.assessment import money_unit
from dispatch.static.fleet import Fleet
from dispatch.static.goal import least_cost
from dispatch.static.method import optimise
from dispatch.system import System, Unit
from solvers.answer import Table
from solvers.arrays import Vector
from solvers.control import Control, Progress

CHART_GAP = 1e-4  #: Less than a pixel.
CHART_SLICES = 3  #: Of the search, at each demand.
MOST_SAMPLES = 2000  #: Of one segment of a curve.


def against_demand(system: System, control: Control | None = None, points: int = 41) -> Table:
    """The least cost of one period over the fleet's range, the case's own demand included.

    A demand that cannot be served has no cost. If the control ends the work early, the demands that were
    reached are spread over the range, and the rest are left out.
    """
    control, fleet = control or Control(time_limit=2.0), Fleet(system)
    ends = () if fleet.stranded else (fleet.delivered(fleet.low), fleet.delivered(fleet.high))
    grid = np.linspace(*ends, points) if ends else np.empty(0)
    coarse_first = sorted(range(grid.size), key=lambda k: -(k & -k) if 0 < k < grid.size - 1 else -math.inf)
    demands = list(dict.fromkeys([fleet.demand, *grid[coarse_first].tolist()]))
    quiet, rows = replace(control, gap=CHART_GAP, report=lambda _: None), []
    for demand in demands:
        rows.append(_at_demand(fleet.serving(demand), quiet))
        control.report(Progress(fraction=len(rows) / len(demands)))
        if control.interrupted():
            break
    money, price = money_unit(system), f"{system.currency}/MWh"
    units = {
        "demand": "MW",
        "cost": money,
        "bound": money,
        "marginal_price": price,
        "convex_hull_price": price,
    }
    return Table(dict(zip(units, np.array(sorted(rows)).T, strict=True)), units)


def _at_demand(fleet: Fleet, control: Control) -> tuple[float, ...]:
    outcome = optimise(fleet, least_cost(fleet), control, CHART_SLICES)
    if outcome.impossible or outcome.design is None or outcome.bound is None:
        return fleet.demand, *(math.nan,) * 4
    figures = {name: figure.value for name, figure in outcome.figures.items()}
    cost, price = fleet.hours * fleet.totals(outcome.design.x)[0], figures.get("marginal_price", math.nan)
    return fleet.demand, cost, min(outcome.bound, cost), price, figures.get("convex_hull_price", price)


def cost_curves(system: System, units: Sequence[int] | None = None) -> Table:
    """Points on the cost curves of the units at these positions, with every valve point and zone edge."""
    chosen = system.units if units is None else [system.units[i] for i in units]
    names = ("unit", "output", "cost", "incremental_cost", "fuel", "allowed")
    columns: dict[str, list[Any]] = {name: [] for name in names}
    for unit in chosen:
        for name, values in zip(names, _curve(unit), strict=True):
            columns[name] += values
    money = system.currency
    return Table(columns, {"output": "MW", "cost": f"{money}/h", "incremental_cost": f"{money}/MWh"})


def _curve(unit: Unit) -> tuple[list[Any], ...]:
    curves = curves_of([unit])
    spans = spans_of(curves, [unit], np.array([-math.inf]), np.array([math.inf]))
    edges = np.concatenate([spans.low, spans.high, [(a + b) / 2 for a, b in unit.prohibited]])
    samples = [
        _samples(*row, edges)
        for row in zip(curves.low, curves.high, curves.valve_start, curves.valve_f, strict=True)
    ]
    p = np.concatenate(samples)
    segment = np.repeat(np.arange(len(samples)), [sample.size for sample in samples])
    allowed = np.count_nonzero((spans.low <= p[:, None]) & (p[:, None] <= spans.high), axis=1)
    return (
        [unit.name] * p.size,
        p.tolist(),
        cost_on(curves, segment, p).tolist(),
        incremental_cost(curves, segment, p).tolist(),
        [unit.fuel_name(k) for k in curves.fuel[segment].tolist()],
        list(map(bool, allowed)),
    )


def _samples(low: float, high: float, valve_start: float, valve_f: float, edges: Vector) -> Vector:
    outputs = [np.linspace(low, high, 33), edges]
    if valve_f > 0:
        arch = math.pi / valve_f
        arches = (high - valve_start) / arch
        step = arch / min(12, MOST_SAMPLES // arches) if 0 < arches < MOST_SAMPLES else math.inf
        outputs.append(np.arange(valve_start, high, step) if step < math.inf else np.empty(0))
    p = np.unique(np.concatenate(outputs))
    return p[(low <= p) & (p <= high)]

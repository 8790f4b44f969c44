"""Costs from heat rates and a fuel price, as utilities and the RTS-GMLC tables give them."""

import math
from itertools import count, takewhile
from statistics import median
from typing import Any

from dispatch.system import Pairs
from loadpath.reading.pairs import pairs_text
from loadpath.reading.table import Table

Columns = dict[str, list[Any]]


def add_fuel_costs(table: Table, columns: Columns) -> list[int]:
    """Fill in the cost of each row that has none. Returns the rows that burn no priced fuel."""
    table.require("fuel_price")
    steps = list(takewhile(lambda k: f"hr_incr_{k}" in table.fields, count(1)))
    table.require(*(f"output_pct_{k}" for k in ([0, *steps] if steps else ())))
    rates = [_heat_rates(table, name) for name in ("heat_rate", *(f"hr_incr_{k}" for k in steps))]
    shares = _shares(table, len(steps) + 1) if steps else []
    prices, extras = table.values("fuel_price"), table.values("vom")
    linear, curves = (columns.setdefault(name, [None] * len(table)) for name in ("cost_1", "cost_points"))
    unfuelled = []
    for i, (price, rate, vom) in enumerate(zip(prices, rates[0], extras, strict=True)):
        if linear[i] is not None or curves[i] is not None:
            continue
        if not price or not rate:
            linear[i] = vom or 0.0
            unfuelled.append(i)
            continue
        slopes = [None if each[i] is None else each[i] * price + (vom or 0.0) for each in rates]
        low, high = columns["p_min"][i] or 0.0, columns["p_max"][i] or 0.0
        points = _points([share[i] for share in shares], slopes, low, high)
        if points:
            curves[i] = pairs_text(points)
        else:
            linear[i] = slopes[0]
    table.findings.note(f"{table.origin}: costs are heat rate times fuel price{', plus VOM' * any(extras)}.")
    return unfuelled


def add_start_costs(table: Table, columns: Columns) -> None:
    heats = [table.values(f"start_heat_{state}") for state in ("hot", "warm", "cold")]
    lags = [[0.0] * len(table), table.values("start_time_warm"), table.values("start_time_cold")]
    prices, others = table.values("fuel_price"), table.values("non_fuel_start_cost")
    cells = []
    for i, (price, other) in enumerate(zip(prices, others, strict=True)):
        given = [(lag[i], heat[i]) for lag, heat in zip(lags, heats, strict=True) if heat[i] is not None]
        # Of two states that begin at once, the colder counts.
        tiers = {
            lag or 0.0: heat * (price or 0.0) + (other or 0.0)
            for lag, heat in given
            if lag is not None or len(given) == 1
        }
        tiers = tiers or {0.0: other or 0.0}
        finite = all(math.isfinite(lag + cost) for lag, cost in tiers.items())
        cells.append(pairs_text(tuple(sorted(tiers.items()))) if finite and any(tiers.values()) else None)
    columns["start_costs"] = cells
    table.findings.note(
        f"{table.origin}: a start costs its heat in MMBtu times the fuel price, plus its other cost."
    )


def _heat_rates(table: Table, name: str) -> list[Any]:
    """In MMBtu/MWh. No plant has a figure between the usual ones in that unit and in Btu/kWh."""
    rates = table.values(name)
    if table.fields[name].unit or not any(rates):
        return rates
    large = median(filter(None, rates)) > 100
    table.findings.note(
        f"{table.origin}: by their size, heat rates were read in {'Btu/kWh' if large else 'MMBtu/MWh'}."
    )
    return [rate and rate / 1000 for rate in rates] if large else rates


def _shares(table: Table, points: int) -> list[list[Any]]:
    shares = [table.values(f"output_pct_{k}") for k in range(points)]
    if max((share or 0.0 for column in shares for share in column), default=0.0) <= 1.5:
        return shares
    table.findings.note(f"{table.origin}: break points were read as per cent of p_max.")
    return [[share and share / 100 for share in column] for column in shares]


def _points(shares: list[Any], slopes: list[Any], low: float, high: float) -> Pairs:
    """The curve from p_min to p_max; empty where it is a straight line through the origin."""
    given = list(takewhile(lambda step: None not in step, zip(shares, slopes, strict=False)))
    if len(given) < 2 or not low < high or not math.isfinite(sum(map(sum, given)) + low + high):
        return ()
    breaks = [share * high for share, _ in given]

    def cost(output: float) -> float:
        """The first and last increments run on to the unit's limits."""
        ends = zip(given[1:], breaks, [*breaks[1:-1], math.inf], strict=False)
        rises = (slope * max(min(output, end) - start, 0.0) for (_, slope), start, end in ends)
        return breaks[0] * given[0][1] + sum(rises) + given[1][1] * min(output - breaks[0], 0.0)

    inner = sorted({p for p in breaks[1:-1] if low < p < high})
    return tuple((p, cost(p)) for p in (low, *inner, high))

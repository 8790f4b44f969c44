"""Costs from heat rates and a fuel price, as utilities and the RTS-GMLC tables give them."""

import math
from itertools import count, takewhile
from statistics import median
from typing import Any

from dispatch.system import Pairs
from loadpath.reading.findings import some
from loadpath.reading.forms import folded
from loadpath.reading.pairs import pairs_text
from loadpath.reading.plain import Columns
from loadpath.reading.quantities import conversion, per_output
from loadpath.reading.table import Table


def settle_fuel(table: Table) -> None:
    """What a fuel price multiplies, where there is no heat rate. Without it VOM would pass for the cost."""
    fields = table.fields
    price = fields.get("fuel_price")
    if price is None or "heat_rate" in fields:
        return
    costs = [field for name, field in fields.items() if name.startswith("cost_")]
    per = per_output(price.unit)
    if costs:
        bare = not any(field.unit or field.chosen or len(folded(field.header)) > 2 for field in costs)
        if bare and not price.chosen and not per and set(table.values("fuel_price")) - {None, 1.0}:
            raise table.question(
                ["fuel_price"],
                f"{some(field.header for field in costs)} can give cost, or heat to be multiplied by "
                f"{price.header}. Choose with --column fuel_price= for cost or "
                f'--column fuel_price="{price.header}" for heat.',
            )
    elif "efficiency" in fields:
        fields["heat_rate"] = fields["efficiency"]
    elif per and per.power == 1:
        fields["cost_1"] = fields.pop("fuel_price")
        table.findings.note(f"{table.origin}: {price.header} was read as the cost of each MWh of output.")
    else:
        table.require("heat_rate")


def add_running_costs(table: Table, columns: Columns) -> set[int]:
    """Cost each row that has no cost of its own by its fuel. Returns those that burn no priced fuel."""
    linear, curves = (columns.setdefault(name, [None] * len(table)) for name in ("cost_1", "cost_points"))
    uncosted = [i for i, costs in enumerate(zip(linear, curves, strict=True)) if costs == (None, None)]
    unfuelled = set()
    if "heat_rate" in table.fields and uncosted:
        unfuelled = _add_fuel_costs(table, columns, uncosted)
    elif "vom" in table.fields and not any(curves):
        _add_vom(table, linear)
    for name in ("cost_1", "cost_points"):
        if name not in table.fields and all(cell is None for cell in columns[name]):
            del columns[name]
    return unfuelled


def _add_vom(table: Table, linear: list[Any]) -> None:
    if "cost_1" in table.fields and table.fields["cost_1"].yields:  # a marginal cost has it already
        return
    for i, vom in enumerate(table.values("vom")):
        linear[i] = linear[i] if vom is None else (linear[i] or 0.0) + vom
    table.findings.note(f"{table.origin}: {table.fields['vom'].header} was added to the linear cost.")


def _add_fuel_costs(table: Table, columns: Columns, rows: list[int]) -> set[int]:
    steps = list(takewhile(lambda k: f"hr_incr_{k}" in table.fields, count(1)))
    table.require("fuel_price", *(f"output_pct_{k}" for k in ([0, *steps] if steps else ())))
    rates = _heat_rates(table, ["heat_rate", *(f"hr_incr_{k}" for k in steps)])
    shares = _shares(table, len(steps) + 1) if steps else []
    prices, extras = table.values("fuel_price"), table.values("vom")
    unfuelled = set()
    for i in rows:
        price, rate, vom = prices[i], rates[0][i], extras[i] or 0.0
        if (price and rate is None) or (rate and price is None):
            empty = table.fields["heat_rate" if rate is None else "fuel_price"]
            table.findings.problem(
                table.place(i, empty), "it is empty. Give a heat rate and a fuel price, or 0."
            )
        if not price or not rate:
            columns["cost_1"][i] = vom
            unfuelled.add(i)
            continue
        slopes = [None if each[i] is None else each[i] * price + vom for each in rates]
        low, high = columns["p_min"][i] or 0.0, columns["p_max"][i] or 0.0
        if points := _points([share[i] for share in shares], slopes, low, high):
            columns["cost_points"][i] = pairs_text(points)
        else:
            columns["cost_1"][i] = slopes[0]
    table.findings.note(f"{table.origin}: costs are heat rate times fuel price{', plus VOM' * any(extras)}.")
    return unfuelled


def add_start_costs(table: Table, columns: Columns) -> None:
    states = [state for state in ("hot", "warm", "cold") if f"start_heat_{state}" in table.fields]
    if {"start_cost", "start_costs"} & columns.keys():
        return
    if not states or "fuel_price" not in table.fields:
        if "non_fuel_start_cost" in table.fields:
            columns["start_cost"] = table.values("non_fuel_start_cost")
        return
    # The warmest state holds from the moment that the unit stops; a colder one needs its time.
    states = [state for k, state in enumerate(states) if k == 0 or f"start_time_{state}" in table.fields]
    lags = [[0.0] * len(table), *(table.values(f"start_time_{state}") for state in states[1:])]
    heats = [table.values(f"start_heat_{state}") for state in states]
    prices, others = table.values("fuel_price"), table.values("non_fuel_start_cost")
    columns["start_costs"] = []
    for i, (price, other) in enumerate(zip(prices, others, strict=True)):
        given = [(lag[i], heat[i]) for lag, heat in zip(lags, heats, strict=True)]
        # Of two states that begin at once, the colder counts.
        tiers = {
            lag: (heat or 0.0) * (price or 0.0) + (other or 0.0)
            for lag, heat in given
            if lag == 0 or (lag and heat)
        }
        usable = any(tiers.values()) and all(math.isfinite(lag + cost) for lag, cost in tiers.items())
        columns["start_costs"].append(pairs_text(tuple(sorted(tiers.items()))) if usable else None)
    table.findings.note(
        f"{table.origin}: a start costs its heat in MMBtu times the fuel price, plus its other cost."
    )


def _heat_rates(table: Table, names: list[str]) -> list[list[Any]]:
    """In MMBtu/MWh. No plant has a figure between the usual ones in that unit and in Btu/kWh."""
    if table.fields["heat_rate"] == table.fields.get("efficiency"):
        return [_from_efficiencies(table), *map(table.values, names[1:])]
    columns = {name: table.values(name) for name in names}
    bare = [name for name in names if not table.fields[name].unit]
    given = [rate for name in bare for rate in columns[name] if rate]
    if given:
        unit, divisor = ("Btu/kWh", 1000) if median(given) > 100 else ("MMBtu/MWh", 1)
        table.findings.note(f"{table.origin}: by their size, heat rates were read in {unit}.")
        columns |= {name: [rate and rate / divisor for rate in columns[name]] for name in bare}
    return list(columns.values())


def _from_efficiencies(table: Table) -> list[Any]:
    field = table.fields["efficiency"]
    if not table.fields["fuel_price"].unit:
        raise table.question(
            ["fuel_price"],
            "beside an efficiency, the fuel's price needs its unit. "
            f"Add it to the header, as in {table.fields['fuel_price'].header} ($/MWh) or ($/GJ).",
        )
    table.findings.note(f"{table.origin}: heat rates were worked out from {field.header}.")
    table.further.append(("heat_rate", field))
    shares = table.numbers(field)
    whole = 100 if max(filter(None, shares), default=0) > 1 else 1
    return [share and whole / share * (conversion("MWh", "MMBtu", {}) or 0.0) for share in shares]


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

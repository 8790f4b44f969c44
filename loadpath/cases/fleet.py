"""From the sheet of units to `Unit`s."""

import math
from dataclasses import fields
from itertools import pairwise
from typing import Any

from dispatch.system import Fuel, Pairs, Unit
from loadpath.cases.names import Names
from loadpath.cases.rows import Row, Rows
from loadpath.reading.findings import shown
from loadpath.reading.limits import UNITS
from loadpath.reading.pairs import PAIRED, pairs_in

#: What holds for a unit as a whole, so that a multi-fuel unit gives it once or alike in all its rows.
_OF_THE_UNIT = {field.name for field in fields(Unit)}
#: No fleet comes near this many MW or this cost, and sums of such figures lose every digit that matters.
_MOST_MW, _MOST_COST = 1e12, 1e30


def units_from(rows: Rows, buses: Names | None) -> list[Unit]:
    by_name: dict[str, list[Row]] = {}
    for row in rows:
        by_name.setdefault(row["unit"] or f"in row {rows.number(row.position)}", []).append(row)
    UNITS.check(rows.origin, len(by_name))
    if not by_name:
        rows.findings.problem(rows.origin, "it has no units. Add a row for each below the header.")
    terms = {stem: _term_columns(rows, stem) for stem in ("cost", "emission")}
    return [_unit(name, own, terms, buses) for name, own in by_name.items()]


def _term_columns(rows: Rows, stem: str) -> list[str]:
    powers = [
        int(name[len(stem) + 1 :]) for name in rows.sheet.columns if name.removeprefix(f"{stem}_").isdigit()
    ]
    return [f"{stem}_{k}" for k in range(max(powers, default=-1) + 1)]


def _unit(name: str, rows: list[Row], terms: dict[str, list[str]], buses: Names | None) -> Unit:
    if len(rows) > 1:
        _check_fuels(name, rows)
    fuels = tuple(sorted((_fuel(name, row, terms) for row in rows), key=lambda fuel: fuel.p_min))
    holders = _holders(name, rows)
    given: dict[str, Any] = {column: row[column] for column, row in holders.items()}
    if "prohibited" in given:
        given["prohibited"] = _zones(name, holders["prohibited"], fuels)
    if "start_costs" in given:
        given["start_costs"] = _tiers(holders["start_costs"], given)
    if given.get("initial_hours") == 0:
        holders["initial_hours"].problem(
            "initial_hours", "found 0. Give hours on as positive, hours off as negative, or nothing."
        )
    if buses is not None:
        given["bus"] = bus_of(holders.get("bus", rows[0]), buses)
    return Unit(name, fuels, **given)


def _check_fuels(name: str, rows: list[Row]) -> None:
    """Several rows of one name are one unit only if each has a fuel and a range of its own."""
    if not all("fuel" in row for row in rows):
        cure = "Rename one, or give each row of a multi-fuel unit its fuel."
        for row in rows[1:]:
            row.table.doubled(row, "unit", rows[0].position, cure)
        return
    for before, row in pairwise(sorted(rows, key=lambda row: (row["p_min"], row["p_max"]))):
        if row["p_min"] < before["p_max"]:
            row.problem(
                "p_min",
                f"the range of unit {name} overlaps that in row {row.table.number(before.position)}. "
                "Rename one if they are two units, or begin each fuel where the last one ends.",
            )


def bus_of(row: Row, buses: Names) -> str | None:
    if "bus" not in row:
        row.problem(
            "bus",
            "it is empty, but the case has a network. "
            "Name the bus, or leave the network out with --network none.",
        )
    return row.find("bus", buses)


def _holders(name: str, rows: list[Row]) -> dict[str, Row]:
    """The first row that gives each of the unit's own figures."""
    holders: dict[str, Row] = {}
    for row in rows:
        for column in filter(_OF_THE_UNIT.__contains__, row):
            first, value = holders.setdefault(column, row)[column], row[column]
            if "fuel" in row and first != value and first == first and value == value:  # NaN is reported
                row.problem(
                    column, f"unit {name} has {shown(value)} here and {shown(first)} above. Give one value."
                )
    return holders


def _fuel(name: str, row: Row, terms: dict[str, list[str]]) -> Fuel:
    low, high = row["p_min"], row["p_max"]
    if low > high:
        row.problem(
            "p_min",
            f"unit {name} has a minimum of {low:g} MW, above its maximum of {high:g} MW. "
            "Lower p_min or raise p_max.",
        )
    cost, emission = (_polynomial(row, terms[stem]) for stem in ("cost", "emission"))
    points = _points(name, row, cost) if "cost_points" in row else ()
    if not cost and "cost_points" not in row:
        row.problem(
            "cost_1", f"unit {name} has no cost. Give its coefficients or cost_points; a free unit has 0."
        )
    elif cost and "cost_1" not in row and "cost_1" in row.table.sheet.columns and any(cost[2:]):
        row.problem("cost_1", "it is empty. Give the linear term, or 0.")
    for first, second in (("valve_e", "valve_f"), ("emission_exp", "emission_rate")):
        if (row.get(first) and second not in row) or (row.get(second) and first not in row):
            row.problem(
                first if first not in row else second,
                f"it is empty, but {first} and {second} go together. Give both or neither.",
            )
    fuel = Fuel(
        low,
        high,
        () if points else cost,
        points,
        emission=emission,
        name=row.get("fuel", ""),
        **row.only("valve_e", "valve_f", "emission_exp", "emission_rate"),
    )
    _check_sizes(name, row, fuel)
    return fuel


def _check_sizes(name: str, row: Row, fuel: Fuel) -> None:
    reach = max(abs(fuel.p_min), abs(fuel.p_max), 1.0)
    if reach > _MOST_MW:
        row.problem(
            "p_max", f"unit {name} reaches {reach:g} MW, too much to compute with. Give its real limits."
        )
        return
    for stem, terms in (("cost", fuel.cost), ("emission", fuel.emission)):
        for k, term in enumerate(terms):
            if term and math.log(abs(term)) + k * math.log(reach) > math.log(_MOST_COST):
                row.problem(
                    f"{stem}_{k}", f"found {term:g}, too much to compute with at {reach:g} MW. Check it."
                )
    if fuel.emission_exp and fuel.emission_rate * reach > 60:
        row.problem(
            "emission_rate",
            f"exp({fuel.emission_rate:g} P) is vast at {reach:g} MW. "
            "Give the rate for P in MW, not per unit.",
        )


def _polynomial(row: Row, columns: list[str]) -> tuple[float, ...]:
    terms = [row.get(column) for column in columns]
    while terms and terms[-1] is None:
        terms.pop()
    return tuple(term or 0.0 for term in terms)


def _pairs(row: Row, column: str) -> Pairs:
    pairs = pairs_in(row[column])
    if pairs is None:
        row.problem(column, f"found {shown(row[column])}. Write pairs as in {PAIRED[column][1]}.")
    return tuple(sorted(pairs or ()))


def _points(name: str, row: Row, cost: tuple[float, ...]) -> Pairs:
    points = _pairs(row, "cost_points")
    slack = 1e-9 * max(abs(row["p_max"]), 1.0)
    if any(cost):
        row.problem("cost_points", f"unit {name} has cost coefficients too. Give one or the other.")
    elif twice := [a for (a, _), (b, _) in pairwise(points) if a == b]:
        row.problem("cost_points", f"{twice[0]:g} MW has two costs. Give each output once.")
    elif points and (points[0][0] > row["p_min"] + slack or points[-1][0] < row["p_max"] - slack):
        row.problem(
            "cost_points",
            f"they run from {points[0][0]:g} to {points[-1][0]:g} MW, but unit {name} from {row['p_min']:g} "
            f"to {row['p_max']:g} MW. Add points at its limits.",
        )
    return points


def _zones(name: str, row: Row, fuels: tuple[Fuel, ...]) -> Pairs:
    zones, reach = _pairs(row, "prohibited"), fuels[0].p_min
    for low, high in zones:
        if low >= high:
            row.problem("prohibited", f"the zone {low:g}-{high:g} does not rise. Put its lower end first.")
        if low < reach < high:
            reach = high
    if reach > (top := max(fuel.p_max for fuel in fuels)) and reach != fuels[0].p_min:
        row.problem(
            "prohibited",
            f"{row['prohibited'][:60]} covers the whole range of unit {name}, {fuels[0].p_min:g} to {top:g} "
            "MW. Narrow the zone, or remove the unit.",
        )
    return zones


def _tiers(row: Row, given: dict[str, Any]) -> Pairs:
    tiers = _pairs(row, "start_costs")
    if given.get("start_cost") or given.get("cold_start_cost"):
        row.problem("start_costs", "start_cost or cold_start_cost is given too. Give one form or the other.")
    elif any(min(tier) < 0 for tier in tiers) or len(dict(tiers)) < len(tiers):
        row.problem(
            "start_costs",
            f"found {shown(row['start_costs'])}. Give each time off once, and nothing below zero.",
        )
    return tiers

"""A generator table."""

import math
import re
from dataclasses import replace
from typing import Any

from dispatch.system import Pairs
from loadpath.cases.document import Sheet
from loadpath.reading.findings import shown
from loadpath.reading.forms import folded
from loadpath.reading.headers import meaning_of
from loadpath.reading.heat_rates import add_running_costs, add_start_costs, settle_fuel
from loadpath.reading.letters import settle_letters
from loadpath.reading.limits import UNITS
from loadpath.reading.matching import Field
from loadpath.reading.numbers import as_text, is_empty
from loadpath.reading.pairs import PAIRED, pairs_in, pairs_text
from loadpath.reading.plain import Columns, filled_down, in_service, named_rows
from loadpath.reading.quantities import CURRENCIES, conversion, converted, per_output
from loadpath.reading.table import Table
from loadpath.reading.zones import spread_zones, zones_between

_TERM = re.compile(r"(cost|emission)_(\d+)")
_RAMPS = ("ramp_up", "ramp_down", "ramp")
#: The power of the output that divides each of the other coefficients.
_POWERS = {"valve_e": 0, "valve_f": 1, "emission_exp": 0, "emission_rate": 1}


def read_units(table: Table) -> tuple[Sheet, list[int]]:
    """The sheet, and its rows that have neither a cost nor a priced fuel, such as wind farms."""
    _settle_columns(table)
    terms = {name: field for name, field in table.fields.items() if _TERM.fullmatch(name) or name in _POWERS}
    shares = [name for name in _RAMPS if name in table.fields and table.fields[name].unit.startswith("%")]
    limits = _limits_from_shares(table)
    columns = table.declared(besides=[*terms, *PAIRED, *shares, *limits]) | limits
    columns |= {name: _coefficients(table, name, field) for name, field in terms.items()}
    columns |= _paired_columns(table)
    columns = named_rows(table, columns, "unit", "G")
    if "p_min" not in columns:
        columns["p_min"] = [0.0] * len(table)
        table.findings.note(f"{table.origin} has no p_min, so each unit may run from 0 MW.")
    if "fuel" in columns and _continued(columns):
        columns["unit"] = filled_down(table, "unit", columns["unit"])
    for name in ("ramp_up", "ramp_down"):
        given = name if name in table.fields else "ramp"
        if name not in columns and given in table.fields:
            columns[name] = _ramp_shares(table, given, columns) if given in shares else table.values(given)
    add_start_costs(table, columns)
    unfuelled = add_running_costs(table, columns)
    kept = in_service(table, columns["unit"])
    sheet = table.sheet({name: columns[name] for name in sorted(columns, key=table.form.rank)})
    return sheet.taking(kept), [k for k, i in enumerate(kept) if i in unfuelled]


def _settle_columns(table: Table) -> None:
    fields = table.fields
    several = "fuel" in fields and "unit" in fields
    UNITS.check(
        table.origin, len(set(table.layout.cells(fields["unit"].index)) - {""}) if several else len(table)
    )
    if (loose := fields.get("emission_1")) and loose.yields:
        per = per_output(loose.unit)
        if not per or per.power != 1:  # such as tonnes a year, or for each unit of heat
            table.release("emission_1")
    from_zero = "heat_rate" in fields or table.context.chosen(table.form).get("p_min") == ""
    table.require(*(("p_max",) if from_zero else ("p_min", "p_max")))
    settle_letters(table)
    for name in [name for name, field in fields.items() if field.yields and name.startswith("cost")]:
        if fields[name].unit and not per_output(fields[name].unit):  # such as a fixed cost in $/kW-yr
            del fields[name]
    _adopt_quadratic(table)
    if "fuel_price" in fields and "cost_1" not in fields:
        currency = fields["fuel_price"].unit.partition("/")[0].strip()
        _take_label(table, "cost_1", currency, currency.lower())
    settle_fuel(table)
    if not {"cost_1", "cost_2", "cost_points", "heat_rate", "vom"} & fields.keys():
        table.require("cost_1")
    if "cost_2" in fields:
        table.require("cost_1")
    if "cost_3" in fields:  # c1, c2, c3 may well count from 1
        table.require("cost_0")


def _adopt_quadratic(table: Table) -> None:
    """Money for each MW squared can be nothing else, whatever its header."""
    if "cost_1" not in table.fields or "cost_2" in table.fields or "cost_2" in table.context.columns:
        return
    for field in table.spare():
        if (per := per_output(field.unit)) and per.power == 2 and conversion(per.numerator, "currency", {}):
            table.fields["cost_2"] = field
            table.findings.note(f"{table.origin}: {field.header} was read as cost_2, by its unit.")
            return


def _limits_from_shares(table: Table) -> Columns:
    """Limits in per cent or per unit of the unit's own rating, as plant data and PyPSA have them."""
    given = {name: table.fields[name] for name in ("p_min", "p_max") if name in table.fields}
    shares = {name: field for name, field in given.items() if _share_unit(table, field)}
    ratings = (
        f for f in table.spare() if (m := meaning_of(f.header, table.form)) and m.column.name == "p_max"
    )
    rating = next(ratings, None) if "p_max" in shares else given["p_max"]
    if not shares or rating is None:
        return {}
    if "p_max" in shares:
        table.further.append(("p_max", rating))
    sizes = table.numbers(rating, "MW", table.factor(rating, "p_max", "MW"))
    columns: Columns = {}
    for name, field in shares.items():
        table.findings.note(f"{table.origin}: {field.header} was read as a share of {rating.header}.")
        parts = table.shares(field)
        columns[name] = [a and b and converted(a, b) for a, b in zip(parts, sizes, strict=True)]
    return columns


def _share_unit(table: Table, field: Field) -> bool:
    own_base = folded(field.unit) == "pu" and "base_mva" not in table.context.settings
    return table.in_per_cent(field) or own_base


def _ramp_shares(table: Table, name: str, columns: Columns) -> list[Any]:
    """A ramp in per cent of the unit's capacity, as plant data have it."""
    field = table.fields[name]
    table.findings.note(f"{table.origin}: {field.header} was read as a share of p_max.")
    table.fields[name] = replace(field, unit=field.unit.replace("%", "MW"))
    rates = zip(table.values(name), columns["p_max"], strict=True)
    table.fields[name] = field
    return [rate and p_max and converted(rate, p_max / 100) for rate, p_max in rates]


def _continued(columns: Columns) -> bool:
    """Whether each row without a name takes up the range where the row above ends."""
    rows = zip(columns["unit"][1:], columns["p_min"][1:], columns["p_max"], strict=False)
    return all(name is not None or low == high for name, low, high in rows)


def _coefficients(table: Table, name: str, field: Field) -> list[Any]:
    term = _TERM.fullmatch(name)
    unit = per_output(field.unit) if not is_empty(field.unit) else None
    wanted = int(term[2]) if term else _POWERS[name]
    money = name.startswith("cost") or name == "valve_e"
    if unit is None or unit.power not in (0, wanted):
        if not is_empty(field.unit):
            table.unconvertible(field, name, f"a figure per hour and MW^{wanted}")
        values, price = table.numbers(field), table.fields.get("fuel_price")
        burnt = price and price.chosen and "heat_rate" not in table.fields
        return _priced(table, values) if burnt and money else values
    output = table.base_mva if unit.output == "pu" else conversion(unit.output, "MW", {}) or 1.0
    heat = conversion(unit.numerator, "MMBtu", {}) if money else None
    scale = heat or conversion(unit.numerator, "currency" if money else "rad", {}) or 1.0
    factor = scale / output**unit.power
    if factor != 1:
        table.findings.note(
            f"{table.origin}: {field.header} was converted from {field.unit} to terms of MW and hours."
        )
    values = table.numbers(field, factor=factor)
    if heat is None:
        _take_label(table, name, field.unit.partition("/")[0].strip(), unit.numerator)
        return values
    return _priced(table, values)


def _priced(table: Table, values: list[Any]) -> list[Any]:
    table.require("fuel_price")
    table.findings.note(f"{table.origin}: the coefficients give heat, and were multiplied by the fuel price.")
    prices = table.values("fuel_price")
    for i in (i for i, price in enumerate(prices) if price is None):
        table.findings.problem(
            table.place(i, table.fields["fuel_price"]), "it is empty. Give the fuel's price."
        )
    return [
        value and converted(value, math.nan if p is None else p)
        for value, p in zip(values, prices, strict=True)
    ]


def _take_label(table: Table, name: str, label: str, plain: str) -> None:
    if name.startswith("cost") and plain in CURRENCIES.split() and plain not in ("$", "usd"):
        table.context.settings.setdefault("currency", label)
    elif _TERM.fullmatch(name) and name.startswith("emission") and label:
        table.context.settings.setdefault("emission_unit", label)


def _paired_columns(table: Table) -> Columns:
    parts = {name: [_pairs(table, name, table.fields[name])] for name in PAIRED if name in table.fields}
    whole, edges = spread_zones(table)
    for zones in (
        *(_pairs(table, "prohibited", f) for f in whole),
        *(zones_between(table, *e) for e in edges),
    ):
        parts.setdefault("prohibited", []).append(zones)
    return {
        name: [pairs_text(sum(row, ()), PAIRED[name][0]) or None for row in zip(*columns, strict=True)]
        for name, columns in parts.items()
    }


def _pairs(table: Table, name: str, field: Field) -> list[Pairs]:
    example = PAIRED[name][1]
    factor = table.factor(field, name, "MW") if name == "prohibited" else 1.0
    cells: list[Pairs] = []
    for i, cell in enumerate(table.layout.cells(field.index)):
        pairs = pairs_in(cell, table.decimals.mark) if isinstance(cell, str) else None
        if pairs is None and not is_empty(cell) and as_text(cell) not in ("0", "[]"):
            dated = (
                ""
                if isinstance(cell, str | float)
                else " Format the cell as text first, or it turns into a date."
            )
            table.findings.problem(
                table.place(i, field), f"found {shown(cell)}. Write pairs as in {example}.{dated}"
            )
        cells.append(tuple((converted(a, factor), converted(b, factor)) for a, b in pairs or ()))
    return cells

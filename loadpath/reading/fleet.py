"""A generator table."""

import math
import re
from dataclasses import replace
from typing import Any

from loadpath.cases.document import Sheet
from loadpath.reading.findings import shown, some
from loadpath.reading.heat_rates import add_running_costs, add_start_costs
from loadpath.reading.letters import settle_letters
from loadpath.reading.limits import UNITS
from loadpath.reading.matching import Field
from loadpath.reading.numbers import as_text, is_empty
from loadpath.reading.pairs import PAIRED, pairs_in, pairs_text
from loadpath.reading.plain import Columns, filled_down, named_rows
from loadpath.reading.quantities import CURRENCIES, conversion, converted, per_output
from loadpath.reading.table import Table

_TERM = re.compile(r"(cost|emission)_(\d+)")
_RAMPS = ("ramp_up", "ramp_down", "ramp")
#: The power of the output that divides each of the other coefficients.
_POWERS = {"valve_e": 0, "valve_f": 1, "emission_exp": 0, "emission_rate": 1}


def read_units(table: Table) -> tuple[Sheet, list[int]]:
    """The sheet, and its rows that have neither a cost nor a priced fuel, such as wind farms."""
    _settle_columns(table)
    terms = {name: field for name, field in table.fields.items() if _TERM.fullmatch(name) or name in _POWERS}
    shares = [name for name in _RAMPS if name in table.fields and table.fields[name].unit.startswith("%")]
    columns = table.declared(besides=[*terms, *PAIRED, *shares])
    columns |= {name: _coefficients(table, name, field) for name, field in terms.items()}
    columns |= {name: _paired(table, name) for name in PAIRED if name in table.fields}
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
    serving = [value is not False for value in table.values("in_service")]
    if not all(serving):
        idle = (name for name, serves in zip(columns["unit"], serving, strict=True) if not serves)
        table.findings.note(f"{table.origin}: left out as out of service: {some(idle)}.")
    sheet = table.sheet({name: columns[name] for name in sorted(columns, key=table.form.rank)})
    kept = [i for i, serves in enumerate(serving) if serves]
    return sheet.taking(kept), [k for k, i in enumerate(kept) if i in unfuelled]


def _settle_columns(table: Table) -> None:
    fields = table.fields
    several = "fuel" in fields and "unit" in fields
    UNITS.check(
        table.origin, len(set(table.layout.cells(fields["unit"].index)) - {""}) if several else len(table)
    )
    table.require(*(("p_max",) if "heat_rate" in fields else ("p_min", "p_max")))
    settle_letters(table)
    for name in [name for name, field in fields.items() if field.yields and name.startswith("cost")]:
        if fields[name].unit and not per_output(fields[name].unit):  # such as a fixed cost in $/kW-yr
            del fields[name]
    if not {"cost_1", "cost_2", "cost_points", "heat_rate", "vom"} & fields.keys():
        table.require("cost_1")
    if "cost_2" in fields:
        table.require("cost_1")
    if "cost_3" in fields:  # c1, c2, c3 may well count from 1
        table.require("cost_0")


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
    if unit is None or unit.power not in (0, wanted):
        if not is_empty(field.unit):
            table.unconvertible(field, name, f"a figure per hour and MW^{wanted}")
        return table.numbers(field)
    output = table.base_mva if unit.output == "pu" else conversion(unit.output, "MW", {}) or 1.0
    money = name.startswith("cost") or name == "valve_e"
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


def _paired(table: Table, name: str) -> list[Any]:
    field, (sign, example) = table.fields[name], PAIRED[name]
    factor = table.factor(field, name, "MW") if name == "prohibited" else 1.0
    cells: list[Any] = []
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
        cells.append(
            pairs and pairs_text(tuple((converted(a, factor), converted(b, factor)) for a, b in pairs), sign)
        )
    return cells

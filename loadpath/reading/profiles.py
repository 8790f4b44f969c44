"""The tables with a row a period: demand and availability."""

import math
import re
from dataclasses import replace
from itertools import pairwise
from typing import Any

from loadpath.cases.document import Sheet
from loadpath.cases.names import Names
from loadpath.reading.clock import is_moment
from loadpath.reading.findings import shown, some
from loadpath.reading.forms import folded
from loadpath.reading.headers import without_unit
from loadpath.reading.matching import Field
from loadpath.reading.naming import as_name
from loadpath.reading.numbers import is_number
from loadpath.reading.periods import Periods, read_periods
from loadpath.reading.quantities import conversion, converted, is_unit
from loadpath.reading.table import Table

_LOAD = re.compile(r"load|demand|carga", re.IGNORECASE)
_NO_LOAD = re.compile(
    r"price|tempera|solar|hydro|humid|week|holiday|factor|share|percent|mvar|^id$|freq|voltage|dew.?p|bulb|"
    r"irradia|co2|emission|generation|wind.?(sp|pow|gen|on|off|mw)|"
    r"(?<![a-z])(costs?|temp|wind|pv|hz|rrp|lmp|rain|imports?|exports?)(?![a-z])",
    re.IGNORECASE,
)
_RIVALS = re.compile(
    r"forecast|actual|scenario|peak|\b(net|gross|min|max|low|high|base|summer|winter)\b|\b(19|20)\d\d\b",
    re.IGNORECASE,
)


def read_demand(table: Table) -> Sheet:
    named = table.fields.get("demand")
    alike = [field for field in table.spare() if named and _LOAD.search(field.header) and "(" in field.header]
    if named and alike and named.unit and not is_unit(named.unit) and not named.chosen:
        table.release("demand")  # Load (North) beside Load (South)
    table.require()
    if hours := _hours_of_a_day(table):
        return _day_after_day(table, hours)
    periods = read_periods(table)
    if not any(table.layout.headers) and len(table.spare()) > 1:
        raise table.question(
            ["demand"], 'it has no header. Add one, as in period,demand, or choose with --column "demand=#2".'
        )
    _set_period_length(table, periods.hours)
    named = table.fields.get("demand")
    columns = {"demand": _power(table, named) if named else _regions(table)}
    if field := table.fields.get("reserve"):
        shares = field.unit == "%"
        columns["reserve"] = _shares(table, field, columns["demand"]) if shares else table.values("reserve")
    gaps = [b - 1 for a, b in pairwise(table.layout.numbers) if b > a + 1]
    if gaps and len(table.layout.headers) == 1:
        table.findings.note(f"{table.origin}: row {some(gaps)} is empty and was not counted as a period.")
    return _in_order(table.sheet(columns), periods)


def _power(table: Table, field: Field) -> list[Any]:
    """In MW. Meters give the energy of each period instead."""
    energy = conversion(field.unit, "MWh", {})
    if energy is None:
        return table.numbers(field, "MW", table.factor(field, "demand", "MW"))
    hours = table.context.settings.get("period_hours", 1.0)
    table.findings.note(
        f"{table.origin}: {field.header} was read as the energy of {hours:g} h, and turned into MW."
    )
    return table.numbers(field, "MW", energy / hours)


def _hours_of_a_day(table: Table) -> list[Field]:
    """The columns `1` to `24`, `H1` to `H24` or `00:00` to `23:30` of a table with a row a day."""
    pattern = r"(h|he|hr|hour)?\W?\d\d?(:\d\d)*h?"
    found = [field for field in table.spare() if re.fullmatch(pattern, field.header, re.IGNORECASE)]
    by_period = table.fields.keys() & {"demand", "period", "hour", "time"}
    return found if len(found) in (24, 48, 96) and not by_period else []


def _day_after_day(table: Table, hours: list[Field]) -> Sheet:
    table.findings.note(f"{table.origin}: each row was read as a day of {len(hours)} periods.")
    _set_period_length(table, 24 / len(hours))
    table.further += [("demand", field) for field in hours]
    demand = [
        value for day in zip(*(table.numbers(field, "MW") for field in hours), strict=True) for value in day
    ]
    sheet = table.sheet({"period": [str(t + 1) for t in range(len(demand))], "demand": demand})
    return replace(sheet, rows=tuple(number for number in sheet.rows for _ in hours))


def read_availability(table: Table, units: Names, fleet: Sheet, demand: Sheet | None) -> Sheet:
    for key in [key for key, field in table.fields.items() if field.index and field.header in units.index]:
        table.release(key)  # a unit that happens to be called H or T
    periods = read_periods(table)
    _check_alignment(table, periods, demand)
    columns: dict[str, list[Any]] = {}
    sizes: dict[Any, float] = {}
    for owner, p_max in zip(fleet.columns["unit"], fleet.columns["p_max"], strict=True):
        sizes[owner] = max(sizes.get(owner, 0.0), p_max if isinstance(p_max, float) else 0.0)
    for field in table.spare():
        name, unit = _unit_column(as_name(field.header), units)
        place = f"{table.origin}, column {field.index + 1}"
        if name is None:
            if any(map(is_number, table.layout.cells(field.index))):
                table.findings.problem(place, units.unknown(field.header))
        elif name in columns or name == "period":
            table.findings.problem(place, f"{name} has a column already. Remove or rename one.")
        elif table.in_per_cent(field) or folded(unit) == "pu":
            table.further.append((name, field))
            size = sizes.get(name, sizes.get(name.removesuffix(":min"), 0.0))
            columns[name] = [share and converted(share, size) for share in table.shares(field)]
            table.findings.note(f"{table.origin}: figures in {unit or '%'} were read as shares of p_max.")
        elif unit and conversion(unit, "MW", {}) is None:
            table.findings.problem(place, f"{shown(field.header)} is in {unit}. Give the output in MW.")
        else:
            table.further.append((name, field))
            factor = conversion(unit, "MW", {}) or 1.0
            columns[name] = table.numbers(field, "MW", factor)
            if factor != 1:
                table.findings.note(f"{table.origin}: figures in {unit} were converted to MW.")
    return _in_order(table.sheet(columns), periods)


def _check_alignment(table: Table, periods: Periods, demand: Sheet | None) -> None:
    """Rows are matched by position, which times or numbers of their own may belie."""
    theirs = [str(name) for name in demand.columns["period"]] if demand else []
    if not demand or len(theirs) != len(periods.names) or theirs == periods.names:
        return
    hours = table.context.settings.get("period_hours", 1.0)
    if periods.hours and not math.isclose(periods.hours, hours, rel_tol=1e-3) and is_moment(periods.names[0]):
        table.findings.problem(
            table.origin,
            f"it steps by {periods.hours:g} h, but a period lasts {hours:g} h. Give it the demand's periods.",
        )
    elif periods.names[0] not in ("1", theirs[0]):
        table.findings.note(
            f"{table.origin} begins at {periods.names[0]} and {demand.origin} at {theirs[0]}. "
            "Their rows were matched in order."
        )


def _in_order(sheet: Sheet, periods: Periods) -> Sheet:
    sheet = sheet.taking(periods.order)
    return replace(sheet, columns={"period": list(periods.names), **sheet.columns})


def _unit_column(header: str, units: Names) -> tuple[str | None, str]:
    """The clean name of an availability column, and its unit of measure."""
    for words, unit in ((header, ""), without_unit(header)):
        least = re.fullmatch(r"(.+?)\s*[:_ ]\s*(min|max)", words, re.IGNORECASE)
        if (name := units.find(words)) is not None:
            return name, unit
        if least and (name := units.find(least[1])) is not None:
            return name + ":min" * (least[2].lower() == "min"), unit
    return None, ""


def _numeric(table: Table) -> list[Field]:
    return [
        field for field in table.spare() if any(is_number(row[field.index]) for row in table.layout.rows[:20])
    ]


def _regions(table: Table) -> list[Any]:
    """The one column of numbers, or the sum of several."""
    found = [
        replace(f, unit="") if f.unit.lower() in ("n", "s", "w", "c", "d") else f for f in _numeric(table)
    ]
    powers = [f for f in found if not f.unit or table.conversion(f.unit, "MW")]
    found = powers or [f for f in found if conversion(f.unit, "MWh", {}) or len(found) == 1]
    found = [f for f in found if _LOAD.search(f.header)] or [
        f for f in found if not _NO_LOAD.search(f.header)
    ]
    if not found:
        table.require("demand")
    headers = [field.header or f"#{field.index + 1}" for field in found]
    if len(found) > 1 and any(_RIVALS.search(header.replace("_", " ")) for header in headers):
        raise table.question(
            ["demand"],
            f'{some(headers)} may each be the demand. Choose one, as in --column demand="{headers[0]}".',
        )
    table.further += [("demand", field) for field in found]
    parts = [_power(table, field) for field in found]
    if len(found) == 1:
        if found[0].header:
            table.findings.note(f"{table.origin}: column {shown(headers[0])} was read as the demand.")
        return parts[0]
    for field, part in zip(found, parts, strict=True):
        for row in (row for row, value in enumerate(part) if value is None):
            table.findings.problem(table.place(row, field), "it is empty. Give the region's demand, or 0.")
    rows = [[value or 0.0 for value in row] for row in zip(*parts, strict=True)]
    for k in (-1, 0) if len(found) > 2 else ():
        if all(math.isclose(2 * row[k], sum(row), rel_tol=1e-3) for row in rows):
            table.findings.note(
                f"{table.origin}: {headers[k]} is the sum of the other columns, and was read as the demand."
            )
            return parts[k]
    table.findings.note(f"{table.origin}: the demand is the sum of the columns {some(headers)}.")
    return [float(f"{sum(row):.15g}") for row in rows]


def _shares(table: Table, field: Field, demand: list[Any]) -> list[Any]:
    table.findings.note(f"{table.origin}: {field.header} was read as a share of the demand.")
    return [
        share and load and share * load / 100
        for share, load in zip(table.numbers(field, "%"), demand, strict=True)
    ]


def _set_period_length(table: Table, hours: float | None) -> None:
    settings = table.context.settings
    if hours is None or math.isclose(hours, settings.get("period_hours", 1.0), rel_tol=1e-3):
        return
    if "period_hours" in settings:
        table.findings.note(
            f"{table.origin} steps by {hours:g} h, but period_hours is {settings['period_hours']:g}, which "
            "counts."
        )
    else:
        settings["period_hours"] = hours
        table.findings.note(f"{table.origin}: by its times, a period lasts {hours:g} h.")

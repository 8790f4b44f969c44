"""What an engineer looks for first in a result, in a sentence or two."""

import re
from collections.abc import Iterator

import numpy as np

from loadpath.figures.network import busiest_period, in_period, line_name
from loadpath.reading.findings import some
from loadpath.result import Result
from loadpath.tables import records
from loadpath.wording import listed, percent, quantity


def highlights(result: Result) -> list[str]:
    """A design that breaks a limit has its verdict to say."""
    tables = result._tables
    if not result.feasible:
        return []
    found = [*(_dearest_period(result) if "schedule" in tables else ())]
    found += _congestion(result) if "lines" in tables else ()
    found += _governing(result) if "members" in tables else ()
    if result.kind == "part":
        labels = limit_labels(result)
        active = [labels.get(limit.name, limit.name) for limit in result._limits if limit.active]
        found += [f"At their limit: {some(active, 5)}."] if active else ()
    return found


def limit_labels(result: Result) -> dict[str, str]:
    """A part's own words for its limits, by name."""
    limits = result._case._data.limits if result.kind == "part" else ()
    return {limit.name: limit.label for limit in limits if limit.label}


def _dearest_period(result: Result) -> Iterator[str]:
    table = result._tables["periods"]
    measure = "price" if "price" in table.columns else "cost"
    values = np.nan_to_num(np.array(table.columns[measure], dtype=float), nan=-np.inf)
    k = int(values.argmax())
    name, demand, binding = (table.columns[column][k] for column in ("period", "demand", "binding"))
    yield (
        f"The dearest period is {name}, at {quantity(values[k], table.units.get(measure, ''), 5)} "
        f"with a demand of {quantity(demand, 'MW')}. "
        + (f"What binds in it: {binding}." if binding else "No limit binds in it.")
    )


def _congestion(result: Result) -> Iterator[str]:
    system, tables = result._case._data, result._tables
    if not system.network.lines:
        return
    period = busiest_period(system, tables)
    lines, buses = (in_period(tables[name], system, period) for name in ("lines", "buses"))
    when = f" in period {lines[0]['period']}" if system.periods > 1 else ""
    full = [
        f"{line_name(row)} (bus {row['from']} to {row['to']}, {quantity(abs(row['flow']), 'MW', 5)})"
        for row in lines
        if row["binding"]
    ]
    full[4:] = [f"{len(full) - 4:,} more"] if len(full) > 4 else []
    yield f"Congested{when}: {listed(full)}." if full else "No line is congested."
    if priced := sorted((row["price"], row["bus"]) for row in buses if row.get("price") is not None):
        ends = [
            (quantity(price, tables["buses"].units.get("price", ""), 5), bus)
            for price, bus in (priced[0], priced[-1])
        ]
        spread = "Bus prices run from {} at bus {} to {} at bus {}.".format(*ends[0], *ends[1])
        yield f"Every bus has the price {ends[0][0]}." if ends[0][0] == ends[1][0] else spread


def _governing(result: Result) -> Iterator[str]:
    """The member nearest its strength, and the tightest limit on stiffness if that is tighter."""
    most = 0.0
    if rated := [row for row in records(result._tables["members"]) if row["utilisation"] is not None]:
        row = max(rated, key=lambda row: row["utilisation"])
        most, section = row["utilisation"], f" ({row['section']})" if row.get("section") else ""
        use = f"at {percent(most)} of its limit in {row['check']} under case {row['case']}"
        yield f"The governing member is {row['member']}{section}, {use}."
    stiffness = (row for row in records(result._slacks) if re.search("displacement|frequency", row["name"]))
    if (row := next(stiffness, {})) and (row["utilisation"] or 0.0) >= most - 1e-4:
        yield f"Stiffness governs: {row['name']} is at {percent(row['utilisation'] or 0.0)} of its limit."

"""The table of loss coefficients."""

from dataclasses import replace
from typing import Any

from loadpath.cases.document import Sheet
from loadpath.cases.names import Names
from loadpath.reading.forms import folded
from loadpath.reading.grid import Grid
from loadpath.reading.naming import as_name
from loadpath.reading.numbers import as_text, is_number
from loadpath.reading.table import Table

_EXTRA_ROWS = {"b0": "B0", "bo": "B0", "b0i": "B0", "bi0": "B0", "b00": "B00", "boo": "B00"}


def with_labels(grid: Grid, units: list[str]) -> Grid:
    """A bare matrix, with or without a row of names, gets the labels that the units' order implies."""
    size = len(units)
    rows = [row for row in grid.rows if any(map(is_number, row[:3])) or len(row) == size]
    named = bool(rows) and not all(map(is_number, rows[0][:size]))
    body = rows[named:]
    bare = all(is_number(row[0]) and row[size:].count("") == len(row[size:]) for row in body)
    if not bare or not size <= len(body) <= size + 2 or not body:
        return grid
    header = rows[0][:size] if named else units
    lone = len(body) == size + 1 and body[-1].count("") + 1 == len(body[-1]) and size > 1
    labels = [*map(as_text, header), *(["B00"] if lone else ["B0", "B00"])]
    cells = [["row", *header], *([label, *row[:size]] for label, row in zip(labels, body, strict=False))]
    return replace(grid, rows=cells, numbers=[0, *grid.numbers[-len(body) :]])


def read_losses(table: Table, units: Names) -> Sheet:
    fields = table.spare()
    if "row" not in table.fields and fields:
        table.fields["row"] = fields.pop(0)
    table.require("row")
    order = list(units.index)
    counting = [str(k + 1) for k in range(len(order))]

    def unit(label: str) -> str:
        """A unit by its name or, as papers print the matrix, by its position."""
        found = units.find(label)
        return found or (
            order[int(label) - 1] if label in counting else _EXTRA_ROWS.get(folded(label), label)
        )

    columns: dict[str, list[Any]] = {"row": [label and unit(label) for label in table.values("row")]}
    for field in fields:
        name = unit(as_name(field.header))
        if name in columns:
            table.findings.problem(
                f"{table.origin}, column {field.index + 1}", f"{name} has a column already. Remove one."
            )
        elif name in units.index or any(map(is_number, table.layout.cells(field.index))):
            columns[name] = table.numbers(field)
            table.further.append((name, field))
    return table.sheet(columns)

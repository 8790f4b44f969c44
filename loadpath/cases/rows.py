"""A sheet's rows, checked against the table's declaration."""

import math
from collections.abc import Iterator
from typing import Any

from loadpath.cases.document import Document, Sheet
from loadpath.cases.names import Names
from loadpath.reading.findings import Findings, place, shown
from loadpath.reading.forms import Column
from loadpath.reading.tables import TABLES


class Row(dict[str, Any]):
    """The cells that are filled. A faulty number is NaN, so that comparing it raises no second problem."""

    __slots__ = ("position", "table")
    position: int
    table: "Rows"

    def problem(self, column: str, text: str) -> None:
        self.table.problem(self.position, column, text)

    def only(self, *columns: str) -> dict[str, Any]:
        return {name: self[name] for name in columns if name in self}

    def find(self, column: str, names: Names) -> str | None:
        """The defined name that a cell refers to."""
        name = self.get(column)
        found = names.find(name) if name else None
        if name and found is None:
            self.problem(column, names.unknown(name))
        return found


class Rows:
    def __init__(self, document: Document, name: str, findings: Findings) -> None:
        self.sheet = document.sheets.get(name, Sheet({}))
        self.origin, self.findings, self._form = self.sheet.origin or f"{name}.csv", findings, TABLES[name]
        self._rows = []
        declared = [c for c in self._form.columns if c.required or c.name in self.sheet.columns]
        checked = [c for c in declared if c.required or c.sign != "any" or c.choices]
        names = [column.name for column in declared] if self._form.per_unit else list(self.sheet.columns)
        empty: list[Any] = [None] * len(self.sheet)
        for position, cells in enumerate(
            zip(*(self.sheet.columns.get(n, empty) for n in names), strict=True)
        ):
            row = Row((name, cell) for name, cell in zip(names, cells, strict=True) if cell is not None)
            row.position, row.table = position, self
            for column in checked:
                _check(row, column)
            self._rows.append(row)

    def __iter__(self) -> Iterator[Row]:
        return iter(self._rows)

    def __len__(self) -> int:
        return len(self._rows)

    def number(self, position: int) -> int:
        return self.sheet.rows[position] if len(self.sheet.rows) == len(self.sheet) else position + 2

    def problem(self, position: int, column: str, text: str) -> None:
        header = next((header for header, name in self.sheet.headers if name == column), column)
        self.findings.problem(place(self.origin, self.number(position), header, self.sheet.across), text)

    def names(self, column: str) -> Names:
        """The names in a column, each of which may stand once."""
        first: dict[str, int] = {}
        for row in self:
            if row[column] and first.setdefault(row[column], row.position) != row.position:
                self.doubled(row, column, first[row[column]])
        return Names(column, first, self.origin)

    def doubled(self, row: Row, column: str, first: int, cure: str = "Rename or remove one.") -> None:
        line = "column" if self.sheet.across else "row"
        row.problem(column, f"{shown(row[column])} is in {line} {self.number(first)} too. {cure}")


def _check(row: Row, column: Column) -> None:
    value = row.get(column.name)
    if value is None and column.required:
        row.problem(column.name, f"it is empty. Give {'a number' if column.kind == 'number' else 'a value'}.")
        row[column.name] = math.nan if column.kind == "number" else ""
    elif value is not None and column.kind == "number" and (fault := column.sign_fault(value)):
        row.problem(column.name, fault)
        row[column.name] = math.nan
    elif value is not None and column.choices and value not in column.choices:
        row.problem(column.name, f"found {shown(value)}. Write one of {', '.join(column.choices)}.")

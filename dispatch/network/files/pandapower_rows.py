"""The rows of a pandapower file, whose faults are reported with table, index and column."""

import math
from typing import Any

from dispatch.network.files.pandapower_json import net_content, table_of
from solvers.errors import CaseError


class Row:
    def __init__(self, file: str, table: str, index: int, cells: dict[str, Any]) -> None:
        self.file, self.table, self.index, self.cells = file, table, index, cells

    @property
    def label(self) -> str:
        return f"{self.table} {self.index}"

    def number(self, column: str, default: float | None = None) -> float:
        """A finite number, or the default of an empty cell. An infinite default allows infinity."""
        value = self.cells.get(column)
        if value is None or value != value:
            if default is None:
                raise self.error(f"{column} is empty. Give it, or save the net with a recent pandapower.")
            return default
        if isinstance(value, int | float):
            if abs(value) < 1e100:
                return float(value)
            if default is not None and math.isinf(default):
                return math.inf if value > 0 else -math.inf
        raise self.error(f"{column} holds {str(value)[:40]}. Give a number.")

    def positive(self, column: str, default: float | None = None) -> float:
        value = self.number(column, default)
        if value < 1e-100:
            raise self.error(f"{column} is {value:g}. Give a number above 0.")
        return value

    def flag(self, column: str, default: bool) -> bool:
        value = self.cells.get(column)
        if isinstance(value, str) and value.lower() in ("true", "false"):
            return value.lower() == "true"
        return bool(self.number(column, float(default)))

    def text(self, column: str) -> str:
        value = self.cells.get(column)
        return value if isinstance(value, str) else ""

    def error(self, problem: str) -> CaseError:
        return CaseError(f"{self.file}, {self.label}: {problem}")


class Net:
    """A saved pandapowerNet."""

    def __init__(self, name: str, text: str) -> None:
        self.name, self._content = name, net_content(name, text)
        self._tables: dict[str, list[Row]] = {}
        self.settings = Row(name, "net", 0, self._content)
        self.base_mva = self.settings.positive("sn_mva", 1.0)
        self.buses = {row.index: row for row in self.rows("bus")}

    def rows(self, table: str) -> list[Row]:
        if table not in self._tables:
            index, columns = table_of(self.name, self._content, table)
            cells = (dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True))
            self._tables[table] = [Row(self.name, table, *row) for row in zip(index, cells, strict=False)]
        return self._tables[table]

    def in_service(self, table: str) -> list[Row]:
        return [row for row in self.rows(table) if row.flag("in_service", True)]

    def bus(self, row: Row, column: str = "bus") -> int:
        """The index of the bus that a cell names."""
        index = row.number(column)
        if index not in self.buses:
            raise row.error(f"{column} is {index:g}, and there is no such bus. Add it, or name another.")
        return int(index)

    def kv(self, bus: int) -> float:
        return self.buses[bus].positive("vn_kv")

    def characteristic(self, table: str, row: Row, step: str) -> Row:
        """The row of a table of steps that an element is set to."""
        wanted = (row.number("id_characteristic_table"), row.number(step))
        for entry in self.rows(table):
            if (entry.number("id_characteristic"), entry.number("step")) == wanted:
                return entry
        raise row.error(f"{table} has no step {wanted[1]:g} of characteristic {wanted[0]:g}. Add it.")

"""A table's cells as they stand in a file, before anything is known of their meaning."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import date, time, timedelta
from numbers import Real
from typing import Any

from loadpath.reading.limits import Limit


@dataclass(frozen=True)
class Grid:
    origin: str  #: The file, or the sheet, for messages.
    rows: list[list[Any]]  #: Those that hold anything. A cell is text, a float, a truth value or a time.
    numbers: Sequence[int]  #: Of the rows, as a spreadsheet shows them.
    separator: str = ""  #: Between the cells of a text file.
    bare: bool = False  #: A header and then data alone, as an editor or a saved result holds a table.


@dataclass(frozen=True)
class Source:
    """A table that has not been read yet."""

    name: str  #: Of the sheet, or of the file without its ending.
    origin: str
    read: Callable[[Limit], Grid]  #: Given the most cells that it may have.


def grid_of(origin: str, rows: Iterable[Iterable[Any]], first: int = 1) -> Grid:
    """A grid from a workbook's, a DataFrame's or an editor's values."""
    cells = ([_cell(value) for value in row] for row in rows)
    kept = {number: row for number, row in enumerate(cells, first) if row.count("") < len(row)}
    return Grid(origin, list(kept.values()), list(kept))


def _cell(value: Any) -> Any:
    if isinstance(value, str):
        return value.strip()
    if isinstance(value, float):
        return "" if math.isnan(value) else float(value)
    if value is None or type(value).__name__ in ("NAType", "NaTType"):
        return ""
    if isinstance(value, bool | date | time):
        return value
    if isinstance(value, timedelta):
        minutes = round(value.total_seconds() / 60)
        return f"{minutes // 60:02}:{minutes % 60:02}"
    if isinstance(value, int) and abs(value) >= 2**53:  # a name, whose digits a float would lose
        return str(value) if abs(value) < 10**300 else math.inf
    return _cell(float(value)) if isinstance(value, Real) else str(value)

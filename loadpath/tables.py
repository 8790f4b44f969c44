"""Tables and numbers as plain Python values and as DataFrames."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from solvers.answer import Table

if TYPE_CHECKING:
    import pandas as pd


def plain(value: Any) -> Any:
    """The value as strict JSON holds it: lists for arrays, and None for NaN and infinity."""
    if isinstance(value, np.ndarray):
        whole = value.dtype.kind in "biuU" or (value.dtype.kind == "f" and np.isfinite(value).all())
        return value.tolist() if whole else plain(value.tolist())
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, list | tuple | range):
        return [entry if type(entry) is str else plain(entry) for entry in value]
    if isinstance(value, Mapping):
        return {key: plain(entry) for key, entry in value.items()}
    return value


def from_records(
    records: Iterable[Mapping[str, Any]], columns: Sequence[str], units: Mapping[str, str] | None = None
) -> Table:
    listed = list(records)
    return Table({column: [record.get(column) for record in listed] for column in columns}, units or {})


def records(table: Table) -> list[dict[str, Any]]:
    return [dict(zip(table.columns, row, strict=True)) for row in rows(table)]


def rows(table: Table, most: int | None = None) -> Iterable[tuple[Any, ...]]:
    return zip(*(plain(column[:most]) for column in table.columns.values()), strict=True)


def length(table: Table) -> int:
    return len(next(iter(table.columns.values()), ()))


def without_empty_columns(table: Table, also: Sequence[str] = ()) -> Table:
    """The table without the columns that hold nothing, and `also` without those named."""
    kept = {
        name: column
        for name, column in table.columns.items()
        if name not in also and any(entry is not None and entry == entry and entry != "" for entry in column)
    }
    return Table(kept, table.units)


def for_reading(table: Table) -> Table:
    """Without empty columns, and with 0 for a quantity that is noise beside its column's largest."""
    columns = dict(without_empty_columns(table).columns)
    for name in columns.keys() & table.units.keys():
        values = np.asarray(columns[name])
        if values.dtype.kind == "f":
            size = np.abs(values)
            columns[name] = np.where(
                size < 1e-9 * size.max(where=np.isfinite(size), initial=0.0), 0.0, values
            )
    return Table(columns, table.units)


def frame(table: Table) -> "pd.DataFrame":
    """The table as a DataFrame, with its columns' units in `attrs["units"]`."""
    import pandas as pd

    result = pd.DataFrame(dict(table.columns))
    result.attrs["units"] = dict(table.units)
    return result

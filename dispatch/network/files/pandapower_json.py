"""pandapower's JSON as plain tables, and back.

pandapower's own reader imports any module that a file names and may open other files. Here only a fixed
list of tables is taken, and only their numbers, text and truth values.
"""

import json
from typing import Any

from solvers.errors import CaseError

#: The tables that are read.
TABLES = (
    *("bus", "line", "trafo", "trafo3w", "impedance", "switch", "dcline"),
    *("load", "motor", "shunt", "ward", "xward", "asymmetric_load", "asymmetric_sgen"),
    *("ext_grid", "gen", "sgen", "storage", "poly_cost", "pwl_cost"),
    *("trafo_characteristic_table", "shunt_characteristic_table"),
)
#: Tables that would change a power flow, and whose rows are only counted for a note.
UNSUPPORTED = ("svc", "ssc", "tcsc", "vsc", "vsc_stacked", "vsc_bipolar", "line_dc", "controller")
SCALARS = ("name", "sn_mva", "f_hz", "version", "format_version")


def decode(name: str, text: str) -> Any:
    try:
        return json.loads(text.lstrip("\ufeff"))
    except json.JSONDecodeError as error:
        place = f"{name}, line {error.lineno}, column {error.colno}"
        raise CaseError(f"{place}: this is not valid JSON ({error.msg}). Save the file again.") from None
    except (ValueError, RecursionError):
        raise CaseError(f"{name} nests too deeply or holds an endless number. Save the file again.") from None


def net_content(name: str, text: str) -> dict[str, Any]:
    """The entries of the saved net."""
    content = decode(name, text)
    if isinstance(content, dict):
        content = content.get("_object", content)
    if isinstance(content, str):  # pandapower 2.0 to 2.2 wrapped the net in a text
        content = decode(name, content)
    if not isinstance(content, dict) or "bus" not in content:
        raise CaseError(f"{name} is not a pandapower network: it has no table of buses. Save it by to_json.")
    return content


def table_of(name: str, content: dict[str, Any], table: str) -> tuple[list[int], dict[str, list[Any]]]:
    """A table's index and columns; both empty where the file has no such table."""
    entry = content.get(table)
    if entry is None:
        return [], {}
    try:
        frame = json.loads(entry["_object"])
        if entry.get("orient") == "columns":
            columns = {column: list(cells.values()) for column, cells in frame.items()}
            index = [int(key) for key in next(iter(frame.values()), ())]
        else:
            cells = zip(*frame["data"], strict=True) if frame["data"] else [()] * len(frame["columns"])
            columns = {column: list(row) for column, row in zip(frame["columns"], cells, strict=True)}
            index = [int(key) for key in frame["index"]]
        if len(set(index)) == len(index) and all(len(cells) == len(index) for cells in columns.values()):
            return index, {str(column): cells for column, cells in columns.items()}
    except (ValueError, TypeError, KeyError, AttributeError, OverflowError, RecursionError):
        pass
    raise CaseError(f"{name}, table {table}: its rows are damaged or doubled. Save it again by to_json.")


def net_text(net: Any) -> str:
    """A pandapowerNet in pandapower's JSON format, without results, drawings, objects and empty tables."""
    content: dict[str, Any] = {key: net[key] for key in SCALARS if key in net}
    for table in (*TABLES, *UNSUPPORTED):
        if hasattr(frame := net.get(table), "columns") and (len(frame) or table == "bus"):
            content[table] = _frame_entry(frame.drop(columns=["geo", "object"], errors="ignore"))
    wrapped = {"_module": "pandapower.auxiliary", "_class": "pandapowerNet", "_object": content}
    return json.dumps(wrapped, default=_plain)


def _frame_entry(frame: Any) -> dict[str, Any]:
    rows = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    split = {"columns": list(frame.columns), "index": frame.index.tolist(), "data": rows}
    return {
        "_module": "pandas.core.frame",
        "_class": "DataFrame",
        "_object": json.dumps(split, default=_plain, separators=(",", ":")),
        "orient": "split",
        "dtype": {str(column): str(kind) for column, kind in frame.dtypes.items()},
    }


def _plain(value: Any) -> Any:
    return value.tolist() if hasattr(value, "tolist") else None

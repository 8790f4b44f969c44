"""The tables that need little more than their declaration: a truss's, storage, buses and lines."""

import math
import re
from typing import Any

from loadpath.cases.document import Sheet
from loadpath.reading.findings import shown, some
from loadpath.reading.forms import folded
from loadpath.reading.limits import MEMBERS
from loadpath.reading.numbers import is_empty, truth
from loadpath.reading.quantities import converted
from loadpath.reading.table import Table

Columns = dict[str, list[Any]]

_ALL_HELD = ("pin", "pinned", "fixed", "fix", "hinge", "hinged", "all", "yes", "true", "articulado", "fijo")
_NONE_HELD = ("free", "no", "false", "0", "libre")
_CHECKS = {"uls": "strength", "ultimate": "strength", "sls": "service", "serviceability": "service"}


def read_plain(table: Table) -> Sheet:
    form = table.form
    if form.name == "members":
        MEMBERS.check(table.origin, len(table))
    first = form.columns[0]
    supplied = first.name if first.kind == "name" or form.name == "loads" else ""
    derived = _storage_shares(table) if form.name == "storage" else {}
    table.require(*(c.name for c in form.columns if c.required and c.name not in (supplied, *derived)))
    columns = table.declared(besides=derived) | derived
    if first.kind == "name":
        columns = named_rows(table, columns, first.name)
    kept = in_service(table, columns[first.name]) if form.name == "lines" else None
    sheet = table.sheet(_FINISHES[form.name](table, columns) if form.name in _FINISHES else columns)
    return sheet if kept is None else sheet.taking(kept)


def in_service(table: Table, names: list[Any]) -> list[int]:
    """The rows to keep. A loose `Status` may hold words that are no yes or no."""
    field = table.fields.get("in_service")
    cells = table.layout.cells(field.index) if field and field.yields else []
    if any(truth(cell) is None and not is_empty(cell) for cell in cells):
        table.release("in_service")
    serving = [value is not False for value in table.values("in_service")]
    if idle := [name for name, serves in zip(names, serving, strict=True) if not serves]:
        table.findings.note(f"{table.origin}: left out as out of service: {some(idle)}.")
    return [i for i, serves in enumerate(serving) if serves]


def _storage_shares(table: Table) -> Columns:
    """The columns that follow from a round-trip efficiency, or from levels in per cent."""
    fields, ways = table.fields, ("charge_efficiency", "discharge_efficiency")
    columns: Columns = {}
    if "round_trip_efficiency" in fields and fields.keys().isdisjoint(ways):
        roots = [share and math.sqrt(max(share, 0.0)) for share in table.values("round_trip_efficiency")]
        columns |= dict.fromkeys(ways, roots)
        table.findings.note(f"{table.origin}: each efficiency is the square root of the round trip's.")
    for name in (name for name in ("initial", "final") if name in fields and "energy" in fields):
        field = fields[name]
        if table.in_per_cent(field):
            pairs = zip(table.shares(field), table.values("energy"), strict=True)
            columns[name] = [share and energy and converted(share, energy) for share, energy in pairs]
            table.findings.note(f"{table.origin}: {field.header} was read as a share of the energy.")
        elif "soc" in folded(field.header) and not field.unit:
            table.findings.note(f"{table.origin}: {field.header} was read in MWh. For a share, write 50%.")
    return columns


def named_rows(table: Table, columns: Columns, name: str, prefix: str = "") -> Columns:
    """Where no header says which column has the names, the first does, or the rows are numbered."""
    if name in columns:
        return columns
    spare = table.spare()
    if spare and all(spare[0].index < field.index for field in table.fields.values()):
        cells = table.layout.cells(spare[0].index)
        if len(set(cells)) == len(cells) and "" not in cells:
            table.fields[name] = spare[0]
            table.findings.note(f"{table.origin}: the first column was read as the {name} names.")
            return {name: table.values(name), **columns}
    table.findings.note(
        f"{table.origin} has no column {name}, so its rows are called {prefix}1, {prefix}2 and so on."
    )
    return {name: [f"{prefix}{number + 1}" for number in range(len(table))], **columns}


def filled_down(table: Table, name: str, cells: list[Any]) -> list[Any]:
    """As merged cells leave a column."""
    filled = list(cells)
    for i in range(1, len(filled)):
        filled[i] = filled[i - 1] if filled[i] is None else filled[i]
    if filled != cells:
        table.findings.note(f"{table.origin}: an empty {name} was taken to be the one above it.")
    return filled


def directions_in(text: str, axes: str) -> str | None:
    """The axes that `xy`, `Y, X`, `ux uy`, `01` or `all` name; None if it is nothing of the kind."""
    key = folded(text)
    if key in _ALL_HELD or key in ("both", "any"):
        return axes
    if len(key) == len(axes) and set(key) <= {"0", "1"}:
        return "".join(axis for axis, digit in zip(axes, key, strict=True) if digit == "1")
    letters = re.sub("fixed|fix|held|and|[udt]", "", key)
    return "".join(sorted(set(letters))) if letters and set(letters) <= set("xyz") else None


def _nodes(table: Table, columns: Columns) -> Columns:
    if not {"support", "fix_x", "fix_y", "fix_z"} & table.fields.keys():
        table.require("support")
    texts = columns.get("support", [None] * len(table))
    spatial = any(table.values("fix_z")) or any(
        "z" in folded(text) or text == "111" for text in texts if text
    )
    if "z" in columns and len(set(columns["z"])) == 1 and (columns["z"][0] is None or not spatial):
        table.findings.note(f"{table.origin}: no node has a z of its own, so the truss is plane.")
        del columns["z"]
    axes = "xyz" if "z" in columns else "xy"
    flags = {axis: table.values(f"fix_{axis}") for axis in axes}
    supports, rollers = [], []
    for i, text in enumerate(texts):
        held = {axis for axis in axes if flags[axis][i]}
        if text and folded(text) in ("roller", "rodillo"):
            rollers += [] if held else [columns["node"][i]]
            held = held or {axes[-1]}
        elif text:
            held |= set(_support(table, i, text, axes))
        supports.append("".join(sorted(held)) or None)
    if rollers:
        table.findings.note(f"{table.origin}: a roller is held along {axes[-1]}, at node {some(rollers)}.")
    return columns | {"support": supports}


def _support(table: Table, row: int, text: str, axes: str) -> str:
    field = table.fields["support"]
    if folded(text) in _NONE_HELD:
        return ""
    held = axes if text == "1" and field.yields else directions_in(text, axes)  # 1 under `Fixed`
    if held is None:
        cure = f"List the directions held, as in {axes} or {axes[-1]}, or write pin or roller."
        table.findings.problem(table.place(row, field), f"found {shown(text)}. {cure}")
    return held or ""


def _loads(table: Table, columns: Columns) -> Columns:
    if len(table) and not {"fx", "fy", "fz"} & columns.keys():
        table.require("fx", "fy")
    if "case" not in columns:
        table.findings.note(f"{table.origin} has no column case, so all its loads act together.")
        return {"case": ["1"] * len(table), **columns}
    return columns | {"case": filled_down(table, "case", columns["case"])}


def _combinations(table: Table, columns: Columns) -> Columns:
    if "check" in columns:
        columns["check"] = [text and _CHECKS.get(folded(text), text.lower()) for text in columns["check"]]
    return columns | {"combination": filled_down(table, "combination", columns["combination"])}


def _lines(table: Table, columns: Columns) -> Columns:
    taps = table.values("tap")
    if any(tap not in (None, 0, 1) for tap in taps):
        columns["reactance"] = [
            x and x * (tap or 1) for x, tap in zip(columns["reactance"], taps, strict=True)
        ]
        table.findings.note(f"{table.origin}: each transformer's reactance was multiplied by its tap ratio.")
    if 0 in columns.get("limit", ()):
        columns["limit"] = [limit or None for limit in columns["limit"]]
        table.findings.note(f"{table.origin}: a limit of 0 was read as no limit, as MATPOWER has it.")
    return columns


_FINISHES = {"nodes": _nodes, "loads": _loads, "combinations": _combinations, "lines": _lines}

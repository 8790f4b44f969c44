"""What a user changes without editing the files: parameters, the demand, the window of periods."""

import copy
import math
import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from loadpath.cases.document import Document, Sheet
from loadpath.reading.findings import Findings, shown, some
from loadpath.reading.forms import Column
from loadpath.reading.keys import KEYS
from loadpath.reading.quantities import converted
from loadpath.reading.settings import key_value, own_measures
from solvers.errors import CaseError, suggestion

_FIXED = ("format", "kind", "network", "decimal", "units.length", "units.force", "units.mass")
#: For each kind: the parameter that scales what the case carries, and the sheet and columns that it scales.
_FACTORS = {
    "truss": (Column("load_factor", "Multiplies every force of loads.csv"), "loads", ("fx", "fy", "fz")),
    "dispatch": (
        Column("demand_factor", "Multiplies the demand", sign="not negative"),
        "demand",
        ("demand",),
    ),
}
_PROFILES = ("demand", "availability")


def settable(document: Document) -> dict[str, Column]:
    """What may be set, by its shortest name: `tension` for `limits.tension`."""
    kind = document.settings["kind"]
    names = {key.name.removesuffix(".name").rpartition(".")[2]: key for key in KEYS[kind]}
    keys = {name: key for name, key in names.items() if key.name not in _FIXED}
    if kind in _FACTORS:
        return {_FACTORS[kind][0].name: _FACTORS[kind][0], **keys}
    table = document.settings.get("parameters")
    own = {
        name: Column(f"parameters.{name}", "", str(entry.get("unit", "")) if isinstance(entry, dict) else "")
        for name, entry in (table.items() if isinstance(table, dict) else ())
    }
    return own | {name: key for name, key in keys.items() if name not in own}


def with_parameters(document: Document, parameters: Mapping[str, Any]) -> Document:
    document = replace(document, settings=copy.deepcopy(document.settings), sheets=dict(document.sheets))
    settings, findings = document.settings, Findings(notes=document.notes)
    own = own_measures(settings["units"]) if settings["kind"] == "truss" else {}
    keys = {name: _key(document, name) for name in parameters}
    # A material comes before the figures that override it, and a factor after the demand that it scales.
    for name in sorted(
        keys, key=lambda n: (keys[n].name != "material.name", keys[n].name.endswith("_factor"))
    ):
        try:
            _set(document, keys[name].name, key_value(keys[name], parameters[name], own, settings, findings))
        except CaseError as error:
            raise CaseError(f"{name}: {error}") from None
    return replace(document, notes=tuple(findings.notes))


def _key(document: Document, name: Any) -> Column:
    keys = settable(document)
    if found := keys.get(name) or next((key for key in keys.values() if key.name == name), None):
        return found
    numeric = [other for other, key in keys.items() if key.kind == "number"]
    raise CaseError(
        f"This case has no parameter {shown(name)}.{suggestion(str(name)[:60], keys)} "
        f"Its parameters are {some(numeric, 30) or 'none'}."
    )


def _set(document: Document, name: str, value: Any) -> None:
    """Changes the document, which is the caller's own copy. A key ousts whatever else gives the same."""
    settings, sheets = document.settings, document.sheets
    if name in ("load_factor", "demand_factor"):
        _scale(document, value)
    elif name == "limits.displacement" and (sheet := sheets.get("displacements")):
        sheets["displacements"] = replace(sheet, columns=sheet.columns | {"limit": [value] * len(sheet)})
    elif name == "material.name":
        settings["material"] = {"name": value}
    elif "." in name:
        table, _, key = name.partition(".")
        entry = settings.setdefault(table, {}).get(key)
        settings[table][key] = entry | {"value": value} if isinstance(entry, dict) else value
    else:
        settings[name] = value
        sheets.pop({"demand": "demand", "catalogue": "sections"}.get(name, ""), None)
        if name == "reserve" and (sheet := sheets.get("demand")):
            sheets["demand"] = replace(sheet, columns={k: v for k, v in sheet.columns.items() if k != name})


def _scale(document: Document, factor: float) -> None:
    settings, (_, name, columns) = document.settings, _FACTORS[document.settings["kind"]]

    def scaled(value: Any) -> Any:
        if value and not math.isfinite(value * factor) and math.isfinite(value):
            raise CaseError(f"found {factor:g}, which makes {value:g} too large to compute with. Lower it.")
        return value and converted(value, factor)

    if sheet := document.sheets.get(name):
        changed = {key: list(map(scaled, cells)) for key, cells in sheet.columns.items() if key in columns}
        document.sheets[name] = replace(sheet, columns=sheet.columns | changed)
    elif name == "demand":
        loads: list[Any] = document.sheets.get("buses", Sheet({})).columns.get("load", [])
        if demand := settings.get("demand", sum(filter(None, loads))):
            settings["demand"] = scaled(demand)


def window_of(periods: Any) -> tuple[int, int | None]:
    """The first and last period of `"3:26"`, `"3:"`, `(3, 26)` or `3`."""
    if isinstance(periods, range) and periods and periods.step == 1:
        periods = (periods[0], periods[-1])
    text = ":".join(map(str, periods)) if isinstance(periods, list | tuple) else str(periods)
    found = re.fullmatch(r"(\d{0,9})(?:([:-])(\d{0,9}))?", text.replace(" ", ""), re.ASCII)
    if found and text.strip():
        first, last = int(found[1] or 1), int(found[3]) if found[3] else None if found[2] else int(found[1])
        if first >= 1 and (last is None or last >= first):
            return first, last
    raise CaseError(
        f"periods cannot be {shown(periods)}. Give FIRST:LAST, counted from 1 and both included, as in 1:24."
    )


def with_window(document: Document, first: int, last: int | None) -> Document:
    profiles = {name: document.sheets[name] for name in _PROFILES if name in document.sheets}
    count = max(map(len, profiles.values()), default=1)
    if max(first, last or 0) > count:
        raise CaseError(
            f"periods {first}:{last or ''} reach past the case's last period, {count:,}. "
            f"Choose within 1:{count}."
        )
    rows = range(first - 1, last or count)
    if len(rows) == count or len(set(map(len, profiles.values()))) > 1:  # building explains unequal lengths
        return document
    notes = [f"Only periods {first} to {rows.stop} of {count:,} are solved."]
    started = {"p_initial", "initial_hours"} & document.sheets[
        "units"
    ].columns.keys() or "storage" in document.sheets
    if first > 1 and started:
        notes.append(f"The initial state of units and storage is taken to hold just before period {first}.")
    cut = {name: sheet.taking(rows) for name, sheet in profiles.items()}
    return replace(document, sheets=document.sheets | cut, notes=(*document.notes, *notes))

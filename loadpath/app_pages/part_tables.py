"""A part's settings as tables to edit, and the way back."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

from loadpath.cases.document import Cell
from loadpath.reading.forms import Column
from loadpath.reading.numbers import as_text
from solvers.errors import CaseError

Cells = dict[str, list[Cell]]

OBJECTIVES = "objectives"
_GOALS = ("minimize", "maximize")

_text = partial(Column, kind="text")
_NAME = _text("name", "Letters, digits and underscores, as formulas will use it")
_UNIT = _text("unit", "A label only: formulas convert nothing")
_LABEL = _text("label", "What results call it")


@dataclass(frozen=True)
class PartTable:
    title: str
    meaning: str
    columns: tuple[Column, ...]
    bare: str = ""  #: The column that an entry stands for when it is no table.


PART_TABLES = {
    "parameters": PartTable(
        "Parameters",
        "Given numbers, such as loads and strengths.",
        (_NAME, Column("value", ""), _UNIT, _LABEL),
        "value",
    ),
    "variables": PartTable(
        "Variables",
        "What the solver chooses. Give a range, perhaps in steps or whole numbers, or a list of values.",
        (
            *(_NAME, Column("min", ""), Column("max", ""), _UNIT, _LABEL, Column("step", "Counted from min")),
            *(
                Column("integer", "", kind="flag"),
                _text("values", "The only values allowed, as in 4; 5; 6.5"),
            ),
        ),
    ),
    "formulas": PartTable(
        "Formulas",
        "Named steps, in any order, with + - * / ^ and functions such as sqrt, abs, min, max, exp and sin.",
        (_NAME, _text("formula", "")),
        "formula",
    ),
    "constraints": PartTable(
        "Constraints",
        "Each compares two sides with <=, >= or ==.",
        (_NAME, _text("formula", ""), _UNIT, _LABEL),
        "formula",
    ),
    OBJECTIVES: PartTable(
        "Objective",
        "Solve takes the first. With several, the Compare page finds the trade-off between them.",
        (_text("goal", "", choices=_GOALS), _text("formula", ""), _UNIT),
    ),
}


def cells_of(name: str, settings: Mapping[str, Any]) -> Cells:
    table = PART_TABLES[name]
    if name == OBJECTIVES:
        goals = [(goal, text) for goal in settings if goal in _GOALS for text in _listed(settings[goal])]
        units = _listed(settings.get("objective_unit", [])) + [None] * len(goals)
        rows = [
            {"goal": goal, "formula": text, "unit": unit}
            for (goal, text), unit in zip(goals, units, strict=False)
        ]
    else:
        entries = settings.get(name, {}).items()
        rows = [
            {"name": key} | (entry if isinstance(entry, dict) else {table.bare: entry})
            for key, entry in entries
        ]
    return {column.name: [_cell(row.get(column.name)) for row in rows] for column in table.columns}


def with_cells(name: str, cells: Cells, settings: Mapping[str, Any]) -> dict[str, Any]:
    """The settings with one table replaced. Rows that hold nothing are skipped."""
    filled = (zip(cells, row, strict=True) for row in zip(*cells.values(), strict=True))
    rows = [
        {key: cell for key, cell in row if cell is not None and cell is not False and cell != ""}
        for row in filled
    ]
    if name == OBJECTIVES:
        return _with_objectives([row for row in rows if "formula" in row], settings)
    entries: dict[str, Any] = {}
    for number, row in enumerate(rows, start=2):
        key, place = str(row.pop("name", "")).strip(), f"{PART_TABLES[name].title}, row {number}"
        if row and not key:
            raise CaseError(f"{place}: it has no name. Give it one.")
        if key in entries:
            raise CaseError(f"{place}: {key} is there twice. Rename or remove one.")
        if "values" in row:
            row["values"] = _numbers(str(row["values"]), place)
        if key:
            entries[key] = row.get("formula", "") if name == "formulas" else row
    return {**settings, name: entries}


def _with_objectives(rows: list[dict[str, Any]], settings: Mapping[str, Any]) -> dict[str, Any]:
    by_goal: dict[str, list[dict[str, Any]]] = {}
    for row in rows:
        by_goal.setdefault(row.get("goal", _GOALS[0]), []).append(row)
    others = {key: value for key, value in settings.items() if key not in (*_GOALS, "objective_unit")}
    formulas = {goal: _unlisted([row["formula"] for row in own]) for goal, own in by_goal.items()}
    units = [row.get("unit", "") for own in by_goal.values() for row in own]
    return others | formulas | ({"objective_unit": _unlisted(units)} if any(units) else {})


def _numbers(text: str, place: str) -> list[float]:
    try:
        return [float(word) for word in re.findall(r"[^\s;,\[\]]+", text)]
    except ValueError:
        raise CaseError(f"{place}: the values are not all numbers. Write them as in 4; 5; 6.5.") from None


def _cell(value: Any) -> Cell:
    return "; ".join(map(as_text, value)) if isinstance(value, list | tuple) else value


def _listed(value: Any) -> list[Any]:
    return list(value) if isinstance(value, list | tuple) else [value]


def _unlisted(values: list[Any]) -> Any:
    return values[0] if len(values) == 1 else values

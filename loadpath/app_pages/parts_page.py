"""The Parts page: a part's loads and material beside its sketch, and its formulas."""

from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from loadpath.app_pages.design import DesignPage, show_fault
from loadpath.app_pages.desk import Desk, desks, settle
from loadpath.app_pages.editors import edit_cells, edit_setting, number_field
from loadpath.app_pages.part_tables import OBJECTIVES, PART_TABLES, Cells, cells_of, with_cells
from loadpath.app_pages.widgets import choice, plain, show_chart
from loadpath.cases.build import build
from loadpath.cases.document import Document
from loadpath.figures.parts import sketch
from loadpath.wording import heading
from solvers.errors import CaseError

WRITE = "Write your own"
MOST_FIELDS = 8

_ADVICE = f"A part is its parameters, variables, formulas and constraints. With no file, choose **{WRITE}**."
_STARTER = {
    "format": 1,
    "kind": "part",
    "title": "My part",
    "minimize": "mass",
    "objective_unit": "kg",
    "parameters": {
        "load": {"value": 2000.0, "unit": "N", "label": "Tip load"},
        "length": {"value": 500.0, "unit": "mm", "label": "Length"},
        "allowable": {"value": 150.0, "unit": "MPa", "label": "Allowable stress"},
    },
    "variables": {
        "width": {"min": 10.0, "max": 60.0, "unit": "mm", "label": "Width"},
        "height": {"min": 10.0, "max": 120.0, "unit": "mm", "label": "Height"},
    },
    "formulas": {
        "stress": "6 * load * length / (width * height^2)",
        "mass": "7.85e-6 * width * height * length",
    },
    "constraints": {
        "bending": {"formula": "stress <= allowable", "unit": "MPa", "label": "Bending stress"},
        "proportions": {"formula": "height <= 4 * width", "unit": "mm", "label": "Against buckling sideways"},
    },
}


def _edit(desk: Desk) -> None:
    if desk is desks().get(("part", WRITE)):
        _edit_all_tables(desk)
        return
    drawing = sketch((desk.case or desk.opened)._data)
    with st.grid(2 if drawing else 1, min_column_width=440, gap="medium"):
        with st.container():
            _parameters(desk)
        if drawing:
            show_chart(drawing, "A sketch of the part", f"{desk.key} sketch")
    show_fault(desk)
    names = ["variables", "formulas", "constraints", OBJECTIVES, "parameters"]
    _edit_table(
        desk, choice("Table", names, f"{desk.key} table", format_func=lambda name: PART_TABLES[name].title)
    )


def _parameters(desk: Desk) -> None:
    entries = list((desk.setting("parameters") or {}).items())
    with st.grid(4, min_column_width=230):
        for name, entry in entries[:MOST_FIELDS]:
            _parameter(desk, name, entry)
    if more := entries[MOST_FIELDS:][:100]:
        with st.expander(f"{len(more)} more"), st.grid(4, min_column_width=230):
            for name, entry in more:
                _parameter(desk, name, entry)


def _parameter(desk: Desk, name: str, entry: Any) -> None:
    key, entry = f"{desk.key} parameter {name}", entry if isinstance(entry, dict) else {"value": entry}

    def changed() -> None:
        given = {
            field: cell
            for field, cell in (entry | {"value": st.session_state[key]}).items()
            if cell is not None
        }
        desk.set({"parameters": desk.setting("parameters") | {name: given}})

    label = str(entry.get("label") or heading(name)) + (f" ({entry['unit']})" if entry.get("unit") else "")
    number_field(plain(label), key, entry.get("value"), on_change=changed)


def _edit_all_tables(desk: Desk) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        edit_setting(desk, "title", width=280, help=None)
        st.caption(
            "This starts as a steel cantilever of rectangular section. Type over it, and add rows below."
        )
    show_fault(desk)
    with st.grid(2, min_column_width=520, gap="medium"):
        for names in (("parameters", "variables"), ("formulas", "constraints", OBJECTIVES)):
            with st.container():
                for name in names:
                    st.markdown(f"**{PART_TABLES[name].title}**")
                    _edit_table(desk, name)


def _edit_table(desk: Desk, name: str) -> None:
    table, place = PART_TABLES[name], f"{desk.key} {name}"
    # The cells as typed are kept beside what they gave, since a half-typed row has no place in the settings.
    cells, typed = cells_of(name, desk.draft.settings), st.session_state.get(f"{place} typed")
    if typed and typed[1] == cells and desk.edited:
        cells = typed[0]
    columns = {column.name: column for column in table.columns}
    edit_cells(f"{place} editor", cells, columns, partial(_store, desk, name, place))
    st.caption(plain(table.meaning))


def _store(desk: Desk, name: str, place: str, cells: Cells) -> None:
    settings = desk.draft.settings
    desk.held_up.pop(name, None)
    try:
        settings = with_cells(name, cells, settings)
    except CaseError as error:
        desk.held_up[name] = error
    desk.edit(replace(desk.draft, settings=settings))
    st.session_state[f"{place} typed"] = cells, cells_of(name, desk.draft.settings)


def _written() -> Desk:
    return desks().get(("part", WRITE)) or settle("part", WRITE, build(Document(_STARTER), "my-part"))


PAGE = DesignPage("part", "welded-beam", _edit, _ADVICE, {WRITE: _written})

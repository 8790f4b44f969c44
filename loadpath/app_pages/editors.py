"""Tables and settings that the visitor edits. Each change goes to the desk before the page is drawn again."""

import itertools
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from loadpath.app_pages.desk import Desk
from loadpath.app_pages.widgets import choice, holding, plain
from loadpath.cases.document import Cell, Sheet
from loadpath.reading.forms import Column, TableForm
from loadpath.reading.keys import KEYS
from loadpath.reading.numbers import as_text
from loadpath.reading.tables import TABLES, unit_label
from loadpath.wording import heading

Cells = dict[str, list[Cell]]

_numbers = itertools.count()


@dataclass
class _Editing:
    """An editor reports its changes against the cells that it began with, so those must not move."""

    key: str
    began: Cells
    latest: Cells
    heard: str = ""  #: The changes that were last stored.


def edit_cells(
    place: str,
    cells: Cells,
    columns: Mapping[str, Column],
    store: Callable[[Cells], None],
    row_numbers: Sequence[int] | None = None,
    growing: bool = True,
) -> None:
    """A table editor. `store` gets all the cells after each change."""
    editing: _Editing | None = st.session_state.get(place)
    if editing is None or editing.key not in st.session_state or editing.latest != cells:
        editing = st.session_state[place] = _Editing(f"{place} {next(_numbers)}", cells, cells)

    def changed() -> None:
        changes = st.session_state[editing.key]
        editing.latest = with_changes(editing.began, changes)
        store(editing.latest)
        editing.heard = repr(changes)

    data = pd.DataFrame({name: _series(values, columns[name]) for name, values in editing.began.items()})
    # Numbered as in the messages, which count a header as the first row.
    data.index = pd.Index(row_numbers) if row_numbers else pd.RangeIndex(2, len(data) + 2)
    config = {name: _config(column) for name, column in columns.items()}
    st.data_editor(
        data,
        key=editing.key,
        on_change=changed,
        num_rows="dynamic" if growing else "fixed",
        hide_index=False,
        column_config=config | {"_index": st.column_config.NumberColumn(" ", format="row %d", disabled=True)},
        placeholder="",
    )
    changes = st.session_state[editing.key]
    if any(changes.values()) and repr(changes) != editing.heard:  # the next click cut the callback short
        changed()
        st.rerun()


def with_changes(cells: Cells, changes: Mapping[str, Any]) -> Cells:
    """The cells after an editor's edited, deleted and added rows."""
    columns, deleted = {name: list(values) for name, values in cells.items()}, set(changes["deleted_rows"])
    for row, edits in changes["edited_rows"].items():
        for name in edits.keys() & columns.keys():
            columns[name][int(row)] = edits[name]
    return {
        name: [value for row, value in enumerate(values) if row not in deleted]
        + [added.get(name) for added in changes["added_rows"]]
        for name, values in columns.items()
    }


def _series(values: list[Cell], column: Column) -> pd.Series:
    if column.kind == "number":
        return pd.Series(values, dtype=float)
    if column.kind == "flag":
        return pd.Series([bool(value) for value in values], dtype=bool)
    return pd.Series([None if value is None else as_text(value) for value in values], dtype="string")


def _config(column: Column) -> Any:
    label, meaning = heading(column.name, column.unit), column.meaning.replace("*", "\\*") or None
    if column.kind == "number":
        return st.column_config.NumberColumn(label, help=meaning, format="%.12g")
    if column.kind == "flag":
        return st.column_config.CheckboxColumn(label, help=meaning, default=False)
    if column.choices:
        return st.column_config.SelectboxColumn(label, help=meaning, options=column.choices)
    return st.column_config.TextColumn(label, help=meaning)


def edit_tables(desk: Desk) -> None:
    """One of the case's tables at a time, with the means to add a column or a table."""
    sheets, key = desk.draft.sheets, f"{desk.key} table"
    name = choice("Table", list(sheets), key, format_func=heading)
    form, sheet = TABLES[name], sheets[name]
    columns = {header: _declared(form, header, desk) for header in sheet.columns}
    edit_cells(f"{key} {name}", sheet.columns, columns, lambda cells: desk.put(name, Sheet(cells)))
    with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
        _additions(desk, form, key)
        st.caption(form.meaning.replace("*", "\\*") + " Type in a cell, or paste.", width="content")


def _declared(form: TableForm, header: str, desk: Desk) -> Column:
    column = form.column(header) or Column(header, "")
    return replace(column, name=header, unit=unit_label(column.unit, desk.draft.settings))


def _additions(desk: Desk, form: TableForm, key: str) -> None:
    sheets = desk.draft.sheets
    sheet = sheets[form.name]

    def add_column() -> None:
        desk.put(form.name, Sheet(sheet.columns | {st.session_state[f"{key} column"]: [None] * len(sheet)}))

    def add_table() -> None:
        name = st.session_state[key] = st.session_state[f"{key} new"]
        desk.put(name, Sheet({column: [] for column in _first_columns(TABLES[name], desk)}))

    menu = partial(st.menu_button, type="tertiary", format_func=lambda name: plain(heading(name)))
    if absent := [name for name in _columns(form, desk) if name not in sheet.columns]:
        menu("Add a column", absent, key=f"{key} column", on_click=add_column)
    if absent := [name for name, other in TABLES.items() if other.kind == form.kind and name not in sheets]:
        menu("Add a table", absent, key=f"{key} new", on_click=add_table)
    if not form.required:
        st.button("Remove this table", type="tertiary", on_click=desk.set, args=({}, form.name))


def _columns(form: TableForm, desk: Desk) -> list[str]:
    units = desk.draft.sheets["units"].columns["unit"] if form.per_unit else []
    return list(
        dict.fromkeys([*(c.name for c in form.columns if not c.helper), *map(str, filter(None, units))])
    )


def _first_columns(form: TableForm, desk: Desk) -> list[str]:
    plane = "nodes" in desk.draft.sheets and "z" not in desk.draft.sheets["nodes"].columns
    return [name for name in _columns(form, desk) if not (plane and name == "fz")]


def edit_setting(
    desk: Desk,
    name: str,
    label: str = "",
    choices: Iterable[str] = (),
    store: Callable[[Any], None] | None = None,
    **more: Any,
) -> None:
    """The widget for one key of case.toml, made from its declaration."""
    column = next(each for each in KEYS[desk.opened.kind] if each.name == name)
    value, key = desk.setting(name), f"{desk.key} {name}"

    def changed() -> None:
        given = st.session_state[key]
        given = None if given == "" else given
        return store(given) if store else desk.set({name: given})

    label = plain(heading(label or name.rpartition(".")[2], unit_label(column.unit, desk.draft.settings)))
    common: dict[str, Any] = {"help": column.meaning.replace("*", "\\*"), "on_change": changed} | more
    if options := list(choices or column.choices):
        options += [value] if value is not None and value not in options else []
        common.setdefault("placeholder", "None")
        st.selectbox(label, options, None, key=holding(key, value), **common)
    elif column.kind == "flag":
        st.toggle(label, key=holding(key, bool(value)), **common)
    elif column.kind == "number":
        number_field(label, key, value, **common)
    else:
        st.text_input(label, key=holding(key, "" if value is None else as_text(value)), **common)


def number_field(label: str, key: str, value: Any, **more: Any) -> None:
    """Steps by about a tenth of the number, and shows every digit that matters."""
    number = float(value) if isinstance(value, int | float) else None
    size = int(f"{number:e}".partition("e")[2] or 0) if number else 1
    st.number_input(
        label, value=None, step=10.0 ** (size - 1), format="%.12g", key=holding(key, number), **more
    )

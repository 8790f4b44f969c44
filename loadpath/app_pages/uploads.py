"""A visitor's own files: reading them, matching columns, correcting cells, and how they were understood."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import streamlit as st
from xlsxwriter.utility import xl_col_to_name

from loadpath.app_pages.desk import Desk, Run, desks, settle
from loadpath.app_pages.editors import Cells, edit_cells
from loadpath.app_pages.widgets import bulleted, choice, plain, show_error, show_table
from loadpath.cases.case import Case
from loadpath.loading import load_files, understood, uploaded_tables
from loadpath.reading.findings import ColumnError, DemandMissing, some
from loadpath.reading.forms import Column
from loadpath.reading.grid import Grid
from loadpath.reading.limits import CELLS
from loadpath.reading.numbers import as_text
from loadpath.reading.tables import TABLES
from loadpath.saved import open_result, saved_json
from loadpath.tables import from_records
from loadpath.wording import counted, heading
from solvers.answer import Table
from solvers.errors import CaseError

UPLOAD = "Upload"
#: A larger table is quicker to mend in a spreadsheet.
MOST_CELLS = 100_000

_HINTS = {
    "dispatch": "A generator table (CSV or Excel) with any demand profile, a case as a workbook or zip, "
    "a MATPOWER or pandapower file, or a saved result",
    "truss": "A truss as one workbook or zip, or its case.toml with its tables, or a saved result",
    "part": "A part's case.toml, workbook or zip, or a saved result",
}
_NO_FLEET = (
    "The file is taken for a table of generators. If it is a demand profile, add the generators' file to it. "
    "A truss needs all its tables: download an example as a workbook, and fill that in."
)


@dataclass
class Upload:
    """Files, and what the visitor has said about them since."""

    files: dict[str, bytes]
    columns: dict[str, str] = field(default_factory=dict)
    corrected: dict[str, Grid] = field(default_factory=dict)
    periods: str | None = None
    error: CaseError | None = None
    desk: Desk | None = None

    def read(self) -> None:
        try:
            self.desk, self.error = self._saved_result() or self._case(), None
        except CaseError as error:
            self.desk, self.error = None, error

    def _saved_result(self) -> Desk | None:
        """A saved result holds its whole case, so it stands in for any files dropped before it."""
        *_, (name, data) = self.files.items()
        try:
            saved = name.lower().endswith(".json") and saved_json(data, name, "status", "")
        except CaseError:
            saved = False
        if not saved:
            return None
        result = open_result(data, name)
        desk = settle(result.kind, UPLOAD, result._case)
        if desk.run and desk.run.job:
            desk.run.job.stop()
        desk.run = Run(result._case, [result.solver], saved=result)
        return desk

    def _case(self) -> Desk:
        read = partial(
            load_files, self.files, columns=self.columns, periods=self.periods, tables=self.corrected
        )
        try:
            case = read()
        except DemandMissing:
            # The fleet is in order, so it goes on the desk, which asks for the demand.
            desk = settle("dispatch", UPLOAD, read(demand=0))
            desk.set({"demand": None})
            return desk
        return settle(case.kind, UPLOAD, case)

    def tables(self) -> dict[str, Grid]:
        """The files' tables as they stand, for correcting."""
        grids = {}
        with suppress(CaseError):
            for name, source in uploaded_tables(self.files).items():
                grids[name] = self.corrected.get(name) or source.read(CELLS)
        return {name: grid for name, grid in grids.items() if 0 < sum(map(len, grid.rows)) <= MOST_CELLS}


def uploads() -> dict[str, Upload]:
    return st.session_state.setdefault("uploads", {})


def uploader(kind: str) -> Upload | None:
    """The place to drop files. What was dropped outlasts the widget, which forgets on leaving the page."""
    key = f"{kind} files"

    def changed() -> None:
        if files := {file.name: file.getvalue() for file in st.session_state[key]}:
            # A file that was mended and dropped again replaces its namesake.
            uploads()[kind] = Upload(files)
            uploads()[kind].read()
            st.session_state["fresh upload"] = True
        else:
            uploads().pop(kind, None)
            desks().pop((kind, UPLOAD), None)

    st.file_uploader(_HINTS[kind], accept_multiple_files=True, key=key, on_change=changed)
    upload = uploads().get(kind)
    if upload and not st.session_state[key]:
        st.caption(plain(f"Open now: {some(upload.files)}."))
    return upload


def show_problem(upload: Upload, key: str) -> None:
    """Why the files are no case yet, with the means to put it right here."""
    if isinstance(upload.error, ColumnError):
        _match_columns(upload, upload.error, key)
        return
    show_error(upload.error or "")
    if "--periods" in str(upload.error) or upload.periods:

        def cut() -> None:
            upload.periods = st.session_state[f"{key} periods"] or None
            upload.read()

        st.text_input("Periods to keep", key=f"{key} periods", placeholder="1:24", on_change=cut, width=200)
    if tables := upload.tables():
        st.markdown("**Correct a cell here**, or mend the file and upload it again.")
        named = sorted(tables, key=lambda name: tables[name].origin not in str(upload.error))
        name = choice("Table", named, f"{key} faulty", format_func=heading) if len(named) > 1 else named[0]
        _correct_cells(upload, name, tables[name], key)


def _correct_cells(upload: Upload, name: str, grid: Grid, key: str) -> None:
    letters = [xl_col_to_name(k) for k in range(max(map(len, grid.rows)))]
    rows = [[*row, *[""] * (len(letters) - len(row))] for row in grid.rows]
    cells: Cells = {letter: [as_text(row[k]) for row in rows] for k, letter in enumerate(letters)}

    def store(edited: Cells) -> None:
        # Cells that were not touched keep their type, such as a workbook's dates.
        for i, row in enumerate(rows):
            for k, letter in enumerate(letters):
                if edited[letter][i] != cells[letter][i]:
                    row[k] = str(edited[letter][i] or "").strip()
        upload.corrected[name] = replace(grid, rows=rows)
        upload.read()

    columns = {letter: Column(letter, "", kind="text") for letter in letters}
    edit_cells(f"{key} cells {name}", cells, columns, store, list(grid.numbers), growing=False)


def _match_columns(upload: Upload, error: ColumnError, key: str) -> None:
    form = TABLES[error.table]
    reasons = str(error).splitlines()
    st.warning("**Say which column is which.**\n" + bulleted(reasons), icon=":material/table_edit:")
    if error.table == "units" and "p_max" in error.wanted:
        st.caption(_NO_FLEET)
    cells = {
        header: [row[k] if k < len(row) else "" for row in error.rows[:6]]
        for k, header in enumerate(error.headers)
    }
    show_table(Table(cells), "The file's first rows", {header: header for header in cells})
    usual = [
        column.name for column in form.columns if column.required or column.name[-2:] in ("_0", "_1", "_2")
    ]
    first = [*(name for name in usual if name.startswith(("unit", "p_", "cost"))), *error.wanted]
    _column_form(upload, error.table, first, error.headers, dict(error.matched), key, error.wanted)


def _column_form(
    upload: Upload,
    table: str,
    first: list[str],
    headers: Any,
    matched: dict[str, str],
    key: str,
    asked: Sequence[str] = (),
) -> None:
    """For a column that was `asked` about, leaving the field as it stands is an answer too."""
    form, key = TABLES[table], f"{key} {id(upload)} {table}"
    first = [name for name in dict.fromkeys(first) if form.column(name)]
    rest = [column.name for column in form.columns if not column.helper and column.name not in first]

    def apply() -> None:
        for name in (*first, *rest):
            header = st.session_state[f"{key} {name}"]
            if header != matched.get(name) or (name in asked and (header or name == "p_min")):
                upload.columns[f"{table}.{name}"] = header or ""
        upload.read()

    def fields(names: list[str]) -> None:
        with st.grid(min_column_width=190):
            for name in names:
                column = form.column(name)
                index = headers.index(matched[name]) if matched.get(name) in headers else None
                meaning = column.meaning.replace("*", "\\*") if column else None
                st.selectbox(
                    plain(name),
                    headers,
                    index,
                    key=f"{key} {name}",
                    help=meaning,
                    placeholder="Not in the file",
                )

    with st.form(key):
        fields(first)
        if rest:
            with st.expander("Other columns"):
                fields(rest)
        st.form_submit_button("Use these columns", type="primary", on_click=apply)


def show_understanding(upload: Upload, case: Case, key: str) -> None:
    """What each header was taken for, and every guess and conversion."""
    rows = understood(case)
    renamed = [
        f"{row['header']} as {row['column']}"
        for row in rows
        if row["column"] and row["header"] != row["column"]
    ]
    sizes = ", ".join(
        f"{counted(len(sheet), 'row')} of {name}" for name, sheet in case._document.sheets.items()
    )
    findings = [
        f"Read {sizes or counted(len(case.variables), 'variable')}.",
        *([f"Took {some(renamed, 12)}."] if renamed else ()),
        *(["Cells were corrected here; the file itself is as it was."] if upload.corrected else ()),
    ]
    with st.container(border=True, gap="xsmall"):
        st.markdown("**How the file was understood.** " + plain(" ".join(findings)))
        if case.notes:
            st.markdown(bulleted(case.notes))
        if rows and st.toggle("Show or change each column", key=f"{key} columns"):
            show_table(
                from_records(rows, ("file", "header", "column", "unit", "meaning")), "The files' columns"
            )
            _rematch(upload, case, key)


def _rematch(upload: Upload, case: Case, key: str) -> None:
    sheets = {
        name: sheet
        for name, sheet in case._document.sheets.items()
        if sheet.headers and not TABLES[name].per_unit
    }
    if sheets:
        name = (
            choice("Table", list(sheets), f"{key} rematched", format_func=heading)
            if len(sheets) > 1
            else next(iter(sheets))
        )
        matched = {column: header for header, column in sheets[name].headers if column}
        headers = list(dict(sheets[name].headers))
        _column_form(upload, name, list(matched), headers, matched, key)

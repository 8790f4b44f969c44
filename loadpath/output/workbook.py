"""A result or a study as a formatted workbook. A result's holds its case, so it can be loaded again."""

import io
from itertools import islice
from typing import Any

import xlsxwriter

from loadpath.export import add_case_sheets
from loadpath.output.contents import Contents
from loadpath.tables import length, rows
from loadpath.wording import cell, heading
from solvers.answer import Table

SHEET_ROWS = 1_048_575  #: Excel's limit, less the header.
SUMMARY_WIDTH = 90


def workbook(contents: Contents) -> bytes:
    data = io.BytesIO()
    options = {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False}
    with xlsxwriter.Workbook(data, options) as book:
        book.set_properties({"title": contents.title[:255]})
        _summary(book, contents)
        is_result = bool(contents.evidence)
        for k, (name, table) in enumerate(contents.tables.items()):
            title = f"Solution {name.replace('_', ' ')}" if k else "Solution"
            _table(book, title if is_result else heading(name), table)
        for name, table in contents.evidence.items():
            _table(book, heading(name), table)
        if len(contents.cases) == 1 and contents.cases[0]._document.settings:
            add_case_sheets(book, contents.cases[0])
    return data.getvalue()


def _summary(book: Any, contents: Contents) -> None:
    sheet = book.add_worksheet("Summary")
    sheet.hide_gridlines(2)
    sheet.fit_to_pages(1, 0)
    for column, width in enumerate((28, 30, SUMMARY_WIDTH - 58)):
        sheet.set_column(column, column, width)
    bold, left = book.add_format({"bold": True}), book.add_format({"align": "left"})
    wrapped = book.add_format({"text_wrap": True, "valign": "top"})

    def paragraph(row: int, text: str) -> None:
        sheet.merge_range(row, 0, row, 2, "", wrapped)
        sheet.write_string(row, 0, text, wrapped)
        sheet.set_row(row, min(15 * (len(text) // SUMMARY_WIDTH + 1) + 4, 409))

    sheet.write_string(0, 0, contents.title, book.add_format({"bold": True, "font_size": 15}))
    paragraph(1, contents.summary)
    for row, fact in enumerate(contents.facts, start=3):
        sheet.write_string(row, 0, fact.label, bold)
        _write(sheet, row, 1, fact.value, left)
        sheet.write_string(row, 2, fact.unit)
    if contents.notes:
        sheet.write_string(len(contents.facts) + 4, 0, "Notes", bold)
    for row, note in enumerate(contents.notes, start=len(contents.facts) + 5):
        paragraph(row, note)


def _table(book: Any, title: str, table: Table) -> None:
    header = book.add_format({"bold": True, "bg_color": "#DDE7F0", "bottom": 1, "text_wrap": True})
    headers = [heading(name, table.units.get(name, "")) for name in table.columns]
    sample = list(zip(*rows(table, 200), strict=True))
    widths = [min(max(len(cell(value)) for value in column), 60) for column in sample]
    body = rows(table)
    for part in range(-(-length(table) // SHEET_ROWS)):
        sheet = book.add_worksheet(f"{title[:27]} {part + 1}" if part else title[:31])
        for column, (text, width) in enumerate(zip(headers, widths, strict=True)):
            sheet.set_column(column, column, max(width, min(len(text), 24), 8) + 3)
            sheet.write_string(0, column, text, header)
        last = 0
        for last, cells in enumerate(islice(body, SHEET_ROWS), start=1):
            for column, value in enumerate(cells):
                _write(sheet, last, column, value)
        sheet.freeze_panes(1, 1)
        sheet.autofilter(0, 0, last, len(headers) - 1)
        sheet.repeat_rows(0)
        sheet.fit_to_pages(1, 0)


def _write(sheet: Any, row: int, column: int, value: Any, style: Any = None) -> None:
    """By type, since `write` would take text such as `{=1+1}` for a formula."""
    if isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < float("inf"):
        sheet.write_number(row, column, value, style)
    elif value is not None:
        sheet.write_string(row, column, cell(value, 12), style)

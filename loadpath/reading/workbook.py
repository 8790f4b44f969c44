"""The sheets of a workbook: .xlsx, .xls or .ods."""

import io
import re
import struct
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from html import unescape
from typing import Any

from loadpath.reading.archives import ZIP, unpacked
from loadpath.reading.grid import Grid, Source, grid_of
from loadpath.reading.limits import MEGABYTE, ROWS, UNPACKED, WIDE_CELLS, Limit
from solvers.errors import CaseError

OLD_EXCEL = b"\xd0\xcf\x11\xe0"

_FILLED = re.compile(rb'<(?:\w+:)?c [^<>]*?r="([A-Z]+)(\d+)"[^<>]*(?<!/)>')
_FAILED = re.compile(
    rb'<c r="([A-Z]+)(\d+)"[^<>]*?(?: t="e"[^<>]*>|><f[^<>]*>[^<]*</f>(?:<v ?/>|<v></v>)?</c>)'
)
_OPEN_DOCUMENT = re.compile(rb"<(table:(?:covered-)?table-(?:row|cell)|text:s)(?=[ />])([^<>]*)>")


def is_workbook(name: str, data: bytes) -> bool:
    if data.startswith(ZIP):
        return bool({"xl/workbook.xml", "content.xml"} & unpacked(name, data).keys())
    return data.startswith(OLD_EXCEL)


def workbook_sources(name: str, data: bytes) -> list[Source]:
    from python_calamine import CalamineWorkbook

    parts = (
        {} if data.startswith(OLD_EXCEL) else {path: read() for path, read in unpacked(name, data).items()}
    )
    _check_repeats(name, parts.get("content.xml", b""))
    _check_shared_text(name, parts)
    _check_dimensions(name, data * data.startswith(OLD_EXCEL))
    with _explained(name):
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    markup = _markup_by_sheet(parts)
    origins = {sheet: f"{name}, sheet {sheet}" for sheet in book.sheet_names}
    return [
        Source(sheet, origin, partial(_read, book, sheet, origin, markup.get(sheet, b"")))
        for sheet, origin in origins.items()
    ]


@contextmanager
def _explained(origin: str) -> Iterator[None]:
    try:
        yield
    except (CaseError, KeyboardInterrupt):
        raise
    except BaseException as error:  # a damaged file can make the library panic, which is no Exception
        raise CaseError(
            f"{origin} cannot be read as a workbook ({str(error)[:80]}). "
            "Remove any password, and save it again."
        ) from None


def _read(book: Any, sheet: str, origin: str, markup: bytes, cells: Limit) -> Grid:
    _check_extent(origin, markup, cells)
    with _explained(origin):
        found = book.get_sheet_by_name(sheet)
        cells.check(origin, found.height * found.width)
        rows = found.to_python(skip_empty_area=False)
    # The library gives a failed formula as an empty cell, which would pass for "does not apply".
    if b't="e"' in markup or b"</f>" in markup:
        for failed in _FAILED.finditer(markup):
            row, column = int(failed[2]) - 1, _column_number(failed[1]) - 1
            if 0 <= row < len(rows) and column < len(rows[row]) and b't="str"' not in failed[0]:
                rows[row][column] = "#ERROR!" if b't="e"' in failed[0] else "#NOT CALCULATED!"
    return grid_of(origin, rows)


def _check_extent(origin: str, markup: bytes, cells: Limit) -> None:
    """A sheet is read as a full rectangle, so one stray cell far away could take gigabytes."""
    cells.check(origin, markup.count(b"</c>"))
    rows, last = (
        cells.rows or ROWS,
        _FILLED.search(markup, max(markup.rfind(b"<c ", 0, markup.rfind(b"</c>")), 0)),
    )
    rows.check(origin, int(last[2][:12]) - 1 if last else 0)  # at once, since rows are usually in order
    height, letters = 0, {b"A"}
    for filled in _FILLED.finditer(markup):
        height = max(height, int(filled[2][:12]))
        letters.add(filled[1])
    rows.check(origin, height - 1)
    cells.check(origin, height * max(map(_column_number, letters)))


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters[:6])))


def _markup_by_sheet(parts: dict[str, bytes]) -> dict[str, bytes]:
    def tags(path: str, tag: str) -> Iterator[dict[str, str]]:
        for found in re.findall(rf"<(?:\w+:)?{tag} [^<>]*>", parts.get(path, b"").decode("utf-8", "replace")):
            yield {key: unescape(value) for key, value in re.findall(r'\b(\w{1,20})="([^"]*)"', found)}

    paths = {
        tag.get("Id"): tag.get("Target", "") for tag in tags("xl/_rels/workbook.xml.rels", "Relationship")
    }
    return {
        tag.get("name", ""): parts.get("xl/" + paths.get(tag.get("id"), "").removeprefix("/xl/"), b"")
        for tag in tags("xl/workbook.xml", "sheet")
    }


def _check_repeats(name: str, content: bytes) -> None:
    """An OpenDocument file can repeat one cell, or one space, a billion times in a few bytes."""
    cells = text = 0
    for table in content.split(b"<table:table ")[1:]:
        row = rows = column = height = width = copies = end = 0
        for tag in _OPEN_DOCUMENT.finditer(table):
            repeated = re.search(rb'(?:-repeated|text:c)="(\d{1,18})', tag[2])
            count = int(repeated[1]) if repeated else 1
            text, end = text + copies * (tag.start() - end), tag.end()
            if tag[1].endswith(b"row"):
                row, rows, column, copies = row + count, count, 0, 0
            elif tag[1].endswith(b"cell"):
                column, copies = column + count, rows * count * (b"value-type" in tag[2])
                height, width = (row, max(width, column)) if copies else (height, width)
            else:
                text += max(copies, 1) * count
        cells, text = cells + height * width, text + copies * (len(table) - end)
        ROWS.check(name, height - 1)
        WIDE_CELLS.check(name, cells)
        UNPACKED.check(name, text / MEGABYTE)


def _check_shared_text(name: str, parts: dict[str, bytes]) -> None:
    """An .xlsx file keeps a text once, however many cells show it."""
    lengths = [len(text) for text in parts.get("xl/sharedStrings.xml", b"").split(b"</si>")]
    if max(lengths) > 1000:
        uses = Counter(
            int(k[1]) for part in parts.values() for k in re.finditer(rb't="s"[^<>]*><v>(\d{1,9})', part)
        )
        UNPACKED.check(name, sum(uses[k] * length for k, length in enumerate(lengths)) / MEGABYTE)


def _check_dimensions(name: str, data: bytes) -> None:
    """An .xls file is read whole, but each of its sheets states its extent first."""
    records = re.findall(rb"\x00\x02\x0e\x00(..\0\0..[\0\1]\0.\0.[\0\1])\0\0", data, re.DOTALL)
    extents = (struct.unpack("<IIHH", record) for record in records)
    WIDE_CELLS.check(name, sum(height * width for _, height, _, width in extents))

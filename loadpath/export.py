"""Writing a case in a form that a person can edit and load again."""

import base64
import csv
import io
import json
import os
import re
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from loadpath.cases.case import Case
from loadpath.cases.document import Document, Sheet
from loadpath.files import refuse_input, write_whole
from loadpath.reading.findings import some
from loadpath.reading.inventory import NETWORK_SHEET
from loadpath.reading.numbers import as_text
from loadpath.reading.settings import flattened
from loadpath.reading.tables import TABLES, table_named, unit_label
from solvers.errors import CaseError

_CELL_CHARACTERS, _SHEET_COLUMNS = 32_767, 16_384


def export(case: Case, path: str | os.PathLike[str]) -> None:
    """A `.zip`, an `.xlsx` workbook or, under any other name, a folder."""
    target = Path(path)
    if target.suffix.lower() in (".zip", ".xlsx"):
        write_whole(target, export_bytes(case, target.suffix.lower()), case._inputs)
    elif (
        target.suffix.lower() in (".csv", ".xls", ".ods", ".json", ".toml", ".m", ".html") or target.is_file()
    ):
        raise CaseError(f"A case cannot be written to {target}. Name a folder, a .zip or an .xlsx file.")
    else:
        _write_folder(case, target)


def export_bytes(case: Case, ending: str) -> bytes:
    """The case as a `.zip` or an `.xlsx` file."""
    buffer = io.BytesIO()
    if ending == ".xlsx":
        import xlsxwriter

        with xlsxwriter.Workbook(buffer, {"in_memory": True}) as workbook:
            add_case_sheets(workbook, case)
    else:
        with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, data in _files(_document(case)).items():
                archive.writestr(name, data)
    return buffer.getvalue()


def add_case_sheets(workbook: Any, case: Case) -> None:
    """Add the sheet `case` and one for each table to an XlsxWriter workbook."""
    document, bold = _document(case), workbook.add_format({"bold": True, "bottom": 1})
    settings = [
        [".".join(map(_key, path)), _setting(value)] for path, value in flattened(document.settings, 3)
    ]
    _add_sheet(workbook, "case", [["key", "value"], *settings], bold).set_column(0, 1, 32)
    for name, sheet in document.sheets.items():
        page = _add_sheet(workbook, name, list(_rows(sheet)), bold)
        for j, header in enumerate(sheet.columns):
            page.set_column(j, j, max(len(header) + 2, 10))
            if column := TABLES[name].column(header):
                unit = unit_label(column.unit, document.settings)
                hint = column.meaning.replace("`", "") + (f" ({unit})" if unit else "")
                page.data_validation(0, j, 0, j, {"validate": "any", "input_message": hint[:255]})
    for name, text in document.attachments.items():
        packed = base64.b64encode(text.encode("utf-8")).decode("ascii")
        pieces = [[packed[start : start + 32_000]] for start in range(0, len(packed), 32_000)]
        _add_sheet(workbook, NETWORK_SHEET, [[name], *pieces], bold).hide()


def _document(case: Case) -> Document:
    if case.kind == "function":
        raise CaseError("A Problem is made of Python functions, which cannot be written as a case.")
    return case._document


def _write_folder(case: Case, folder: Path) -> None:
    files = _files(_document(case))
    for name in files:
        refuse_input(folder / name, case._inputs)
    present = [path for path in folder.glob("*.*") if path.name not in files]
    if strays := [
        path.name for path in present if table_named(path.stem, case.kind) and path.suffix.lower() != ".json"
    ]:
        raise CaseError(
            f"{folder} holds {some(strays)}, which would be read as part of this case. "
            "Choose an empty folder."
        )
    for name, data in files.items():
        write_whole(folder / name, data)


def _files(document: Document) -> dict[str, bytes]:
    import tomli_w

    files = {"case.toml": tomli_w.dumps(document.settings).encode("utf-8")}
    for name, sheet in document.sheets.items():
        text = io.StringIO()
        csv.writer(text, lineterminator="\n").writerows(map(_csv_cell, row) for row in _rows(sheet))
        # Excel takes a file without the mark for the local code page.
        files[f"{name}.csv"] = text.getvalue().encode("utf-8" if text.getvalue().isascii() else "utf-8-sig")
    return files | {Path(name).name: text.encode("utf-8") for name, text in document.attachments.items()}


def _rows(sheet: Sheet) -> Iterator[Any]:
    yield list(sheet.columns)
    yield from zip(*sheet.columns.values(), strict=True)


def _csv_cell(cell: Any) -> str:
    """An apostrophe keeps a spreadsheet from running a name as a formula. The reader takes it off again."""
    if isinstance(cell, str) and cell.lstrip("'").startswith(("=", "+", "-", "@")):
        return f"'{cell}"
    return "" if cell is None else as_text(cell)


def _key(part: str) -> str:
    return part if re.fullmatch(r"\w+( \w+)*", part) else json.dumps(part, ensure_ascii=False)


def _setting(value: Any) -> Any:
    """Lists, and text that would be read as something else, are written as TOML writes them."""
    misread = isinstance(value, str) and re.match(
        r"""[\s[{"']|.*\s$|(true|false)?$""", value, re.DOTALL | re.IGNORECASE
    )
    return (
        json.dumps(value, ensure_ascii=False) if isinstance(value, list | tuple | dict) or misread else value
    )


class _Exact(float):
    """XlsxWriter writes 16 digits, and some floats need 17."""

    def __format__(self, _: str) -> str:
        return repr(float(self))


def _add_sheet(workbook: Any, name: str, rows: list[Any], header: Any) -> Any:
    if len(rows[0]) > _SHEET_COLUMNS or any(
        isinstance(c, str) and len(c) > _CELL_CHARACTERS for row in rows for c in row
    ):
        raise CaseError(f"The table {name} is too wide for a workbook. Write the case as a folder or a .zip.")
    page = workbook.add_worksheet(name)
    page.freeze_panes(1, 0)
    for i, row in enumerate(rows):
        for j, cell in enumerate(row):
            if isinstance(cell, str):
                page.write_string(i, j, cell, None if i else header)
            elif isinstance(cell, bool):
                page.write_boolean(i, j, cell)
            elif cell is not None:
                page.write_number(i, j, _Exact(cell))
    return page

"""A result or a study as a file, in the form that the file's ending names."""

import csv
import io
import json
import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from loadpath.files import write_whole
from loadpath.output.contents import Subject, contents_of
from loadpath.tables import rows
from solvers.answer import Table
from solvers.errors import CaseError

ENDINGS = (".json", ".csv", ".xlsx", ".html")


def save(subject: Subject, path: str | os.PathLike[str], also_read: Iterable[Path] = ()) -> None:
    inputs = [source for case in contents_of(subject).cases for source in case._inputs]
    write_whole(path, as_bytes(subject, ending_of(path)), [*inputs, *also_read])


def ending_of(path: str | os.PathLike[str]) -> str:
    ending = Path(path).suffix.lower()
    if ending not in ENDINGS:
        raise CaseError(
            f"The name {path} does not say what to write. End it with one of {', '.join(ENDINGS)}."
        )
    return ending


def as_bytes(subject: Subject, ending: str) -> bytes:
    if ending == ".json":
        return json_text(subject.to_json()).encode()
    if ending == ".xlsx":
        from loadpath.output.workbook import workbook

        return workbook(contents_of(subject))
    if ending == ".html":
        from loadpath.output.report import report

        return report(subject).encode()
    contents = contents_of(subject)
    return csv_bytes(next(iter(contents.tables.values()), Table({"summary": [contents.summary]})))


def json_text(value: Any) -> str:
    """One top-level key a line: easy to read, and far smaller and quicker than full indentation."""
    if not isinstance(value, dict):
        return json.dumps(value, allow_nan=False, indent=1) + "\n"
    lines = (f" {json.dumps(key)}: {json.dumps(entry, allow_nan=False)}" for key, entry in value.items())
    return "{\n" + ",\n".join(lines) + "\n}\n"


def csv_bytes(table: Table) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text)
    headers = (name + (f" ({unit})" if (unit := table.units.get(name)) else "") for name in table.columns)
    writer.writerow(map(_inert, headers))
    writer.writerows(map(_inert, row) for row in rows(table))
    # Excel takes a file for UTF-8 only with the mark, which plain scripts trip over; ASCII needs none.
    return text.getvalue().encode("ascii" if text.getvalue().isascii() else "utf-8-sig")


def _inert(cell: Any) -> Any:
    """A spreadsheet would run text that starts like a formula."""
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(("=", "+", "-", "@", "\t", "\r")) else cell

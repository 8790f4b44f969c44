"""Loading a case."""

import csv
import tomllib
from pathlib import Path

from loadpath.bundled import bundled_cases
from loadpath.cases.build import build
from loadpath.cases.case import Case, Publication
from loadpath.cases.document import Document, Sheet

TEXT = "unit fuel prohibited cost_points start_costs bus period row storage line from to node support member start end"
TEXT += " group case combination check directions section"


def load(
    source, *, demand=None, parameters=None, columns=None, commit=None, periods=None, network=None
) -> Case:
    if isinstance(source, Case):
        return source
    document, published = read_document(source)
    if demand is not None:
        document.settings["demand"], published = float(demand), ()
    return build(document, Path(source).name, published)


def read_document(source):
    folder = bundled_cases().get(str(source)) or Path(source)
    tables = {p.stem: list(csv.DictReader(p.read_text("utf-8").splitlines())) for p in folder.glob("*.csv")}
    published = tuple(Publication(**row) for row in tables.pop("published", ()))
    sheets = {
        name: Sheet({k: [_cell(k, row[k]) for row in rows] for k in rows[0]})
        for name, rows in tables.items()
        if rows
    }
    return Document(tomllib.loads((folder / "case.toml").read_text("utf-8")), sheets), published


def _cell(column, text):
    if not text:
        return None
    if column == "must_run":
        return text.lower() in ("1", "true")
    return text if column in TEXT.split() else float(text)

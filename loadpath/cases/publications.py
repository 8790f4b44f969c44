"""Published results, which go with a case only while its data are those that they were published for."""

import csv
import tomllib
from collections.abc import Iterable, Mapping
from dataclasses import fields
from functools import cache
from pathlib import Path
from typing import Any

from loadpath.bundled import bundled_cases
from loadpath.cases.case import Publication
from loadpath.reading.forms import folded
from loadpath.reading.grid import Grid
from loadpath.reading.numbers import as_text

Publications = tuple[Publication, ...]


def publications_from(rows: Iterable[Mapping[str, Any]]) -> Publications:
    names = [field.name for field in fields(Publication)]
    return tuple(Publication(*(as_text(row.get(name) or "").strip() for name in names)) for row in rows)


def publications_in(grid: Grid) -> Publications:
    headers = [folded(as_text(cell)) for cell in grid.rows[0]] if grid.rows else []
    return (
        publications_from(dict(zip(headers, row, strict=False)) for row in grid.rows[1:])
        if "method" in headers
        else ()
    )


@cache
def bundled_publications(folder: Path) -> Publications:
    if not (folder / "published.csv").is_file():
        return ()
    with (folder / "published.csv").open(encoding="utf-8", newline="") as file:
        return publications_from(csv.DictReader(file))


def bundled_origins(title: str, published: Publications) -> list[Path]:
    """The bundled cases that a user's case may be a copy of, known by its title or its published rows."""
    by_rows = [
        each for each in bundled_cases().values() if published and bundled_publications(each) == published
    ]
    return by_rows or [folder for folder in _by_title().get(title, []) if bundled_publications(folder)]


@cache
def _by_title() -> dict[str, list[Path]]:
    found: dict[str, list[Path]] = {}
    for folder in bundled_cases().values():
        title = tomllib.loads((folder / "case.toml").read_text("utf-8")).get("title", "")
        found.setdefault(title, []).append(folder)
    return found

"""Sorts a user's files into settings, tables and network files."""

import base64
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import PurePath

from loadpath.reading.archives import ZIP, Files, checked, zip_files
from loadpath.reading.findings import Findings
from loadpath.reading.forms import folded
from loadpath.reading.grid import Grid, Source
from loadpath.reading.headers import likeness
from loadpath.reading.limits import CELLS, Limit
from loadpath.reading.numbers import as_text
from loadpath.reading.settings import Settings, parse_toml, settings_in
from loadpath.reading.tables import TABLES, table_named
from loadpath.reading.text import decoded, text_grid
from loadpath.reading.workbook import is_workbook, workbook_sources
from solvers.errors import CaseError

#: The sheet in which a workbook carries a network file: its name, then its text in Base64.
NETWORK_SHEET = "network file"

_TEXTS = (".csv", ".tsv", ".txt", ".tab", ".dat", ".prn")
_CONTAINERS = (".xlsx", ".xlsm", ".xls", ".ods", ".zip")
_PROSE = ("readme", "license", "licence", "notes")
_RESULT_SHEETS = ("summary", "slacks", "published", "convergence", "solution")


@dataclass
class Inventory:
    findings: Findings
    settings: Settings = field(default_factory=dict)
    origin: str = ""  #: Of the settings.
    tables: list[Source] = field(default_factory=list)
    networks: dict[str, Callable[[], str]] = field(default_factory=dict)  #: Each .m or .json file's text.
    published: Source | None = None

    def add_files(self, files: Files, packed: bool = False) -> None:
        tomls = [name for name in files if name.lower().endswith((".toml", ".toml.txt"))]
        for name in [name for name in tomls if name.lower().startswith("case.toml")] or tomls:
            self._set(name, parse_toml(name, self._text(name, files[name])))
        # A folder that is a case by itself may also hold exports and results.
        whole = any(_is_main_table(name) for name in files)
        for name in (name for name in files if name not in tomls):
            ending = PurePath(name).suffix.lower()
            if ending in (".m", ".json"):
                self.networks[name] = partial(self._text, name, files[name])
            elif ending in _CONTAINERS and ((whole and not _is_table(name)) or (packed and ending == ".zip")):
                self.findings.note(f"{name} was left out, since the case's tables are files beside it.")
            elif ending in _CONTAINERS or (len(files) == 1 and not packed):
                self._add_by_content(name, checked(name, files[name]()), packed)
            elif ending in _TEXTS and not folded(name).startswith(_PROSE):
                self._add_text(name, files[name])

    def _text(self, name: str, read: Callable[[], bytes]) -> str:
        return decoded(name, checked(name, read()), self.findings)

    def _set(self, origin: str, settings: Settings) -> None:
        if self.origin:
            raise CaseError(f"{self.origin} and {origin} both hold a case's settings. Give one of them.")
        self.settings, self.origin = settings, origin

    def _add_by_content(self, name: str, data: bytes, packed: bool) -> None:
        """An ending may lie: many a .xls is text."""
        if is_workbook(name, data):
            self._add_sheets(PurePath(name).stem, workbook_sources(name, data))
        elif data.startswith(ZIP) and not packed:
            self.add_files(zip_files(name, data), packed=True)
        else:
            self._add_text(name, lambda: data)

    def _add_text(self, name: str, read: Callable[[], bytes]) -> None:
        def grid(cells: Limit) -> Grid:
            return text_grid(name, self._text(name, read), cells)

        self._add(Source(PurePath(name).stem, name, grid))

    def _add_sheets(self, stem: str, sheets: list[Source]) -> None:
        names = {folded(sheet.name) for sheet in sheets}
        if {"case", "summary"} <= names:
            sheets = [sheet for sheet in sheets if not sheet.name.lower().startswith(_RESULT_SHEETS)]
        if sheets and "case" not in names and not any(map(_is_table, names)):
            sheets[0] = replace(sheets[0], name=stem)  # `Sheet1` of units.xlsx
        for sheet in sheets:
            self._add(sheet)

    def _add(self, source: Source) -> None:
        key = folded(source.name)
        if (
            key in ("case", "settings")
            and not self.origin
            and likeness(source.read(CELLS), TABLES["units"]) < 3
        ):
            self._set(source.origin, settings_in(source.read(CELLS), self.findings))
        elif key == "published":
            self.published = source
        elif key == folded(NETWORK_SHEET):
            name, text = _network_file(source)
            self.networks[name] = lambda: text
        else:
            self.tables.append(source)


def _is_table(name: str) -> bool:
    return any(table_named(PurePath(name).stem, kind) for kind in ("dispatch", "truss"))


def _is_main_table(name: str) -> bool:
    return folded(PurePath(name).stem) in ("units", "members") and name.lower().endswith(_TEXTS)


def _network_file(source: Source) -> tuple[str, str]:
    try:
        name, *pieces = (as_text(row[0]) for row in source.read(CELLS).rows)
        if name.lower().endswith((".m", ".json")):
            return name, base64.b64decode("".join(pieces)).decode("utf-8")
    except ValueError:
        pass
    raise CaseError(f"{source.origin} has been changed. Export the case again, and leave that sheet alone.")

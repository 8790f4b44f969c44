"""Which of a user's files and sheets is which part of the case."""

import base64
import difflib
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import PurePath

from loadpath.cases.document import Document
from loadpath.reading.archives import Files, checked, zip_files
from loadpath.reading.assembly import Contents
from loadpath.reading.findings import Findings, some
from loadpath.reading.forms import folded
from loadpath.reading.grid import Grid, Source
from loadpath.reading.headers import recognised
from loadpath.reading.limits import CELLS, Limit
from loadpath.reading.numbers import as_text
from loadpath.reading.settings import Settings, kind_of, parse_toml, settings_in
from loadpath.reading.tables import TABLES, table_named
from loadpath.reading.text import decoded, text_grid
from loadpath.reading.workbook import is_workbook, workbook_sources
from solvers.errors import CaseError, suggestion

#: The sheet in which a workbook carries a network file, in Base64.
NETWORK_SHEET = "network file"

_TEXTS = (".csv", ".tsv", ".txt", ".tab", ".dat", ".prn")
_BOOKS = (".xlsx", ".xlsm", ".xls", ".ods")
_PROSE = ("readme", "license", "licence", "notes")
_RESULTS = ("summary", "slacks", "published", "convergence", "solution")


@dataclass
class Inventory:
    """A user's files by sort."""

    findings: Findings
    settings: Settings = field(default_factory=dict)
    origin: str = ""  #: Of the settings.
    tables: list[Source] = field(default_factory=list)
    networks: dict[str, Callable[[], str]] = field(default_factory=dict)  #: Each .m or .json file's text.
    published: Source | None = None

    def add_files(self, files: Files, packed: bool = False) -> None:
        alone = len(files) == 1 and not packed
        tomls = [name for name in files if name.lower().endswith((".toml", ".toml.txt"))]
        main = [name for name in tomls if name.lower().startswith("case.toml")] or tomls
        for name, read in files.items():
            ending = PurePath(name).suffix.lower()
            if name in main:
                self._set(name, parse_toml(name, self._text(name, read)))
            elif ending in (".m", ".json"):
                self.networks[name] = partial(self._text, name, read)
            elif (
                alone
                or ending in _BOOKS
                or (ending in _TEXTS and name not in tomls and not folded(name).startswith(_PROSE))
            ):
                self._add_tables(name, read, alone)

    def _text(self, name: str, read: Callable[[], bytes]) -> str:
        return decoded(name, checked(name, read()), self.findings)

    def _set(self, origin: str, settings: Settings) -> None:
        if self.origin:
            raise CaseError(f"{self.origin} and {origin} both hold a case's settings. Give one of them.")
        self.settings, self.origin = settings, origin

    def _add_tables(self, name: str, read: Callable[[], bytes], alone: bool) -> None:
        stem = PurePath(name).stem
        if alone or PurePath(name).suffix.lower() in _BOOKS:  # an ending may lie
            data = checked(name, read())
            if is_workbook(data):
                return self._add_sheets(stem, workbook_sources(name, data))
            if alone and data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
                return self.add_files(zip_files(name, data), packed=True)
            read = partial(bytes, data)

        def grid(cells: Limit) -> Grid:
            return text_grid(name, self._text(name, read), cells)

        self._add(Source(stem, name, grid))

    def _add_sheets(self, stem: str, sheets: list[Source]) -> None:
        if any(folded(sheet.name) == "case" for sheet in sheets) and any(
            sheet.name == "Summary" for sheet in sheets
        ):
            sheets = [sheet for sheet in sheets if not sheet.name.lower().startswith(_RESULTS)]
        named = any(table_named(sheet.name, kind) for sheet in sheets for kind in ("dispatch", "truss"))
        for k, sheet in enumerate(sheets):
            self._add(
                replace(sheet, name=stem) if k == 0 and not named and folded(sheet.name) != "case" else sheet
            )

    def _add(self, source: Source) -> None:
        key = folded(source.name)
        if (
            key == "case"
            and source.origin.lower().endswith(("case", "case.csv"))
            and (found := _settings(source, self.findings))
        ):
            self._set(source.origin, found)
        elif key == "published":
            self.published = source
        elif key == folded(NETWORK_SHEET):
            rows = source.read(CELLS).rows
            try:
                text = base64.b64decode("".join(as_text(row[0]) for row in rows[1:])).decode("utf-8")
                self.networks[as_text(rows[0][0])] = partial(str, text)
            except (ValueError, IndexError):
                raise CaseError(
                    f"{source.origin} has been changed. Export the case again, and leave that sheet alone."
                ) from None
        else:
            self.tables.append(source)


def _settings(source: Source, findings: Findings) -> Settings:
    """Nothing if a file called case is a generator table."""
    grid = source.read(CELLS)
    return {} if _likeness(grid, "units") >= 3 else settings_in(grid, findings)


def contents_of(inventory: Inventory, label: str) -> Contents:
    """`label` names the whole in messages."""
    settings, sources = inventory.settings, inventory.tables
    kind = kind_of(settings) or _kind_shown(sources)
    contents = Contents(kind, settings, origin=inventory.origin or "case.toml")
    if kind == "truss" and not inventory.origin:
        raise CaseError(
            f"{label} has a truss's tables but no case.toml, or sheet case, with its units, material and "
            "limits. "
            "Give the whole case; `loadpath export truss10 FOLDER` writes one to start from."
        )
    spare = _by_name(contents, sources)
    if kind == "dispatch":
        contents.base = _network(inventory, contents)
    spare = _by_content(contents, spare, bool(inventory.origin))
    for form in TABLES.values():
        if form.kind == kind and form.required and form.name not in {*contents.tables, *contents.base.sheets}:
            others = f" Its tables are {some(source.origin for source in sources)}." if sources else ""
            raise CaseError(
                f"{label} has no table of {form.name}.{others} Add {form.name}.csv, or a sheet of that name."
            )
    for source in spare:
        _leave_out(source, contents, inventory.findings)
    return contents


def _kind_shown(sources: list[Source]) -> str:
    tables = {form.name for source in sources if (form := table_named(source.name, "truss"))}
    return "truss" if tables & {"members"} or (tables == {"nodes"} and len(sources) == 1) else "dispatch"


def _by_name(contents: Contents, sources: list[Source]) -> list[Source]:
    """Takes the tables that have a known name, and returns the others."""
    spare = []
    for source in sorted(sources, key=lambda source: folded(source.name) not in TABLES):
        form = table_named(source.name, contents.kind)
        rival = contents.tables.get(form.name) if form else None
        if rival and (folded(source.name) in TABLES or folded(rival.name) not in TABLES):
            raise CaseError(
                f"{rival.origin} and {source.origin} are the same table of the case. Remove or rename one."
            )
        if form and not rival and (len(sources) > 1 or contents.settings or form.name == "units"):
            contents.tables[form.name] = source
        else:
            spare.append(source)
    return spare


def _by_content(contents: Contents, spare: list[Source], has_settings: bool) -> list[Source]:
    """Tables that the case cannot do without are known by their headers too."""
    wanted = {"dispatch": ["units", "demand"], "truss": ["members", "nodes", "loads"]}.get(contents.kind, [])
    for name in wanted:
        if (
            name in contents.tables
            or (name == "units" and "units" in contents.base.sheets)
            or (name == "demand" and "demand" in contents.settings)
        ):
            continue
        if len(spare) == 1 and name == "units":  # a lone table, whose reader explains what it lacks
            contents.tables[name] = spare.pop()
        found = [source for source in spare[:20] if _looks_like(source, name)]
        if len(found) > 1:
            raise CaseError(
                f"{some(s.origin for s in found)} could each be the {name}. "
                f"Call one of them {name}, or give it alone."
            )
        if not found and name == "units":
            found = [source for source in spare[:20] if source.read(CELLS).rows and not has_settings][:1]
        if found:
            contents.tables[name] = found[0]
            spare.remove(found[0])
    return spare


def _looks_like(source: Source, name: str) -> bool:
    try:
        likeness = _likeness(source.read(CELLS), name)
    except CaseError:
        return False
    if name == "demand":
        return (likeness >= 2 and _has_demand(source)) or any(
            word in folded(source.name) for word in ("demand", "load")
        )
    return likeness >= 3 and (name != "loads" or _likeness(source.read(CELLS), "nodes") < likeness)


def _has_demand(source: Source) -> bool:
    form = replace(TABLES["demand"], columns=tuple(c for c in TABLES["demand"].columns if c.name == "demand"))
    return any(recognised(row, form) for row in source.read(CELLS).rows[:40])


def _likeness(grid: Grid, name: str) -> int:
    lines = [*grid.rows[:40], [row[0] for row in grid.rows[:40]]]
    return max(recognised(line, TABLES[name]) for line in lines)


def _network(inventory: Inventory, contents: Contents) -> Document:
    """What a MATPOWER, pandapower or pglib-uc file brings to the case."""
    networks = inventory.networks
    named = next((str(value) for key, value in contents.settings.items() if folded(key) == "network"), "")
    if named.lower() in ("none", "dc", "ac"):
        raise CaseError(
            f'{contents.origin}, network: this key names a file. Write network_model = "{named}".'
        )
    whole = "units" not in contents.tables and not any(
        _looks_like(s, "units") for s in inventory.tables[:20] if networks
    )
    name = next((name for name in networks if name.lower() == named.lower()), "")
    if named and not name:
        raise CaseError(
            f"{contents.origin}, network: there is no file {named[:80]} beside "
            f"it.{suggestion(named[:80], networks)} "
            "Put the .m or .json file in the case's folder, and give its name alone."
        )
    if not named and whole and len(networks) > 1:
        raise CaseError(f"{some(networks)} are each a case. Give one of them.")
    name = name or (next(iter(networks), "") if whole else "")
    if unused := [other for other in networks if other != name and other.lower().endswith(".m")]:
        inventory.findings.note(
            f'{some(unused)} was left out. To take its network, add network = "{unused[0]}" to case.toml.'
        )
    if not name:
        return Document({})
    contents.settings = {key: value for key, value in contents.settings.items() if folded(key) != "network"}
    if not whole and {"buses", "lines"} <= contents.tables.keys():
        return Document({"network": name}, attachments={name: networks[name]()})
    from loadpath import grids

    return (grids.read_grid if whole else grids.network_sheets)(name, networks[name]())


def _leave_out(source: Source, contents: Contents, findings: Findings) -> None:
    absent = [
        name for name, form in TABLES.items() if form.kind == contents.kind and name not in contents.tables
    ]
    if near := difflib.get_close_matches(source.name.lower()[:40], absent, 1, 0.85):
        findings.problem(
            source.origin, f"no table has this name. Did you mean {near[0]}? Rename or remove it."
        )
    else:
        findings.note(f"{source.origin} is no table of a {contents.kind} case and was left out.")

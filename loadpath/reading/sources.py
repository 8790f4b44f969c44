"""From whatever `load` is given to the contents of a case."""

import json
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from itertools import zip_longest
from pathlib import Path, PurePath
from typing import Any

from loadpath.bundled import bundled_cases
from loadpath.cases.document import Document
from loadpath.cases.publications import Publications, publications_from, publications_in
from loadpath.reading.archives import Files, checked, file_bytes, folder_paths
from loadpath.reading.assembly import Contents
from loadpath.reading.contents import contents_of
from loadpath.reading.findings import Findings, shown
from loadpath.reading.grid import Grid, Source, grid_of
from loadpath.reading.inventory import Inventory
from loadpath.reading.keys import FORMAT
from loadpath.reading.limits import CELLS, ROWS, Limit
from loadpath.reading.settings import kind_of, parse_toml
from loadpath.reading.tables import TABLES, table_named
from loadpath.reading.text import decoded
from solvers.errors import CaseError, suggestion


@dataclass(frozen=True)
class Opened:
    name: str
    contents: Contents
    published: Publications = ()
    inputs: tuple[Path, ...] = ()


def open_source(source: Any, findings: Findings) -> Opened:
    if isinstance(source, str) and source in bundled_cases():
        folder = bundled_cases()[source]
        if (Path(source) / "case.toml").is_file() and not folder.samefile(source):
            findings.note(f"This is the bundled {source}. For the folder of that name, write ./{source}.")
        return open_path(folder, findings)
    if isinstance(source, str | os.PathLike):
        path = existing_path(source)
        return open_path(path, findings) if path else _open_sample(str(source))
    if hasattr(source, "itertuples"):
        return Opened("table", Contents("dispatch", {}, {"units": frame_source("The DataFrame", source)}))
    from loadpath import grids

    if grids.is_pandapower_net(source):
        return _ready("network", grids.from_net(source))
    raise CaseError(
        f"A case cannot be loaded from a {type(source).__name__}. "
        "Give a bundled name, a path, a DataFrame of units or a pandapowerNet."
    )


def existing_path(given: str | os.PathLike[str]) -> Path | None:
    try:
        path = Path(given).expanduser()
        return path if str(given) and path.exists() else None
    except (OSError, RuntimeError, ValueError):  # too long a name, or an unknown user's home
        return None


def open_path(path: Path, findings: Findings) -> Opened:
    name, paths = (path.resolve().name, folder_paths(path)) if path.is_dir() else (path.stem, [path])
    if path.suffix.lower() == ".toml" and path.is_file():
        name = path.resolve().parent.name if name.lower() == "case" else name
        if kind_of(parse_toml(path.name, decoded(path.name, file_bytes(path), findings))) != "part":
            paths += [other for other in folder_paths(path.parent) if other.suffix.lower() != ".toml"]
        else:
            paths += path.parent.glob("published.csv") if path.stem.lower() == "case" else ()
    read: dict[Path, None] = {}

    def bytes_of(file: Path) -> bytes:
        read[file.resolve()] = None
        return file_bytes(file)

    opened = open_files(
        name, {file.name: partial(bytes_of, file) for file in paths}, findings, path.name or name
    )
    origins = {source.origin for source in opened.contents.tables.values()}
    return replace(opened, inputs=(*read, *(file.resolve() for file in paths if file.name in origins)))


def open_files(name: str, files: Files, findings: Findings, label: str) -> Opened:
    if len(files) == 1 and (file := next(iter(files))).lower().endswith(".json"):
        data = checked(file, files[file]())
        if saved := _saved_result(file, decoded(file, data, findings)):
            return open_saved(saved, file)
        files = {file: partial(bytes, data)}
    inventory = Inventory(findings)
    inventory.add_files(files)
    contents = contents_of(inventory, label)
    return Opened(
        name, contents, publications_in(inventory.published.read(CELLS)) if inventory.published else ()
    )


def upload_name(names: Iterable[str]) -> str:
    """What to call a case that comes as loose files."""
    stems = [PurePath(name).stem for name in names]
    return stems[0] if len(stems) == 1 else "upload"


def _open_sample(name: str) -> Opened:
    from loadpath import grids

    if grids.sample_name(name) or name.startswith("pandapower:"):
        return _ready(name.removeprefix("pandapower:"), grids.sample_grid(name))
    raise CaseError(
        "There is no file, folder or bundled case "
        f"{shown(name, 200)}.{suggestion(name.lower()[:60], bundled_cases())} "
        "Check the name; `loadpath cases` lists the bundled ones."
    )


def _ready(name: str, document: Document) -> Opened:
    return Opened(name, Contents("dispatch", {}, base=document))


def _saved_result(name: str, text: str) -> dict[str, Any] | None:
    """None for another program's JSON."""
    from loadpath import grids

    if grids.is_grid_json(text):
        return None
    try:
        saved = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise CaseError(
            f"{name} is not valid JSON: {str(error)[:100]}. Save it again from the program that wrote it."
        ) from None
    if not isinstance(saved, dict) or "format" not in saved:
        raise CaseError(
            f"{name} is no pandapower network, pglib-uc instance or saved result. Give one of these."
        )
    return saved


def open_saved(saved: Mapping[str, Any], origin: str) -> Opened:
    """The case in a result's JSON, which gets the same checks as any other."""
    if isinstance(saved.get("format"), int) and saved["format"] > FORMAT:
        raise CaseError(
            f"{origin} has format {saved['format']}, newer than this program's {FORMAT}. Update Loadpath."
        )
    given = saved.get("input")
    if not given:
        raise CaseError(f"{origin} holds no case. Give a result of solve or check, or the case's own files.")
    try:
        tables = {
            name: {str(key): list(cells) for key, cells in columns.items()}
            for name, columns in given["tables"].items()
        }
        files = given.get("attachments", {}).items()
        attachments = {name: str(text) for name, text in files if name.lower().endswith((".m", ".json"))}
        settings, published = dict(given["settings"]), publications_from(given.get("published", ()))
    except (AttributeError, KeyError, TypeError, ValueError):
        raise CaseError(f"{origin}: its case is damaged. Solve the case's own files again.") from None
    return Opened(
        str(saved.get("case", "case")), contents_in_memory(settings, tables, attachments), published
    )


def contents_in_memory(
    settings: dict[str, Any], tables: Mapping[str, Mapping[str, list[Any]]], attachments: dict[str, str]
) -> Contents:
    kind = kind_of(settings) or "dispatch"
    for name in tables:
        if name not in TABLES or TABLES[name].kind != kind:
            raise CaseError(f"A {kind} case has no table {shown(name)}. Remove it.")
    for form in TABLES.values():
        if form.kind == kind and form.required and form.name not in tables:
            raise CaseError(f"The case has no table of {form.name}. Add it.")
    sources = {name: columns_source(f"{name}.csv", columns) for name, columns in tables.items()}
    return Contents(kind, settings, sources, base=Document({}, attachments=attachments))


def columns_source(origin: str, columns: Mapping[Any, Iterable[Any]]) -> Source:
    def read(cells: Limit) -> Grid:
        lists = [list(values) for values in columns.values()]
        ROWS.check(origin, max(map(len, lists), default=0))
        cells.check(origin, max(map(len, lists), default=0) * len(lists))
        return replace(grid_of(origin, [list(columns), *zip_longest(*lists)]), bare=True)

    return Source(origin, origin, read)


def frame_source(origin: str, frame: Any) -> Source:
    """A DataFrame, with its index as a first column if that says anything."""

    def read(cells: Limit) -> Grid:
        ROWS.check(origin, len(frame))
        cells.check(origin, frame.size)
        indexed = frame.index.name is not None or frame.index.dtype.kind not in "iu"
        headers = [" ".join(map(str, name)) if isinstance(name, tuple) else name for name in frame.columns]
        headers = [frame.index.name or "", *headers] if indexed else headers
        numbered = (
            list(frame.columns) == list(range(len(frame.columns))) and not indexed
        )  # read without a header
        return grid_of(origin, [[] if numbered else headers, *frame.itertuples(index=indexed, name=None)])

    return Source(origin, origin, read)


def demand_source(given: Any, findings: Findings) -> tuple[Source, tuple[Path, ...]]:
    """A profile from a path, a name with its bytes, a DataFrame, a Series or a sequence; and the path."""
    if hasattr(given, "to_frame") and hasattr(given, "dtype"):
        given = given.to_frame("demand")
    if hasattr(given, "itertuples"):
        return frame_source("The demand", given), ()
    if isinstance(given, str | os.PathLike):
        path = existing_path(given)
        if path is None:
            raise CaseError(
                f"The demand {shown(given, 200)} is neither a number nor a file. "
                "Give MW, or a profile's path."
            )
        return _demand_table(path.name, file_bytes(path), findings), (path.resolve(),)
    if isinstance(given, tuple) and len(given) == 2 and isinstance(given[1], bytes):
        return _demand_table(str(given[0]), given[1], findings), ()
    if isinstance(given, Mapping | set | bytes) or not isinstance(given, Iterable):
        raise CaseError(f"demand cannot be {shown(given)}. Give MW, a list of MW, or a profile's path.")
    values = ["empty" if value is None or value != value else value for value in map(_scalar, given)]
    return columns_source("The demand", {"period": range(1, len(values) + 1), "demand": values}), ()


def _scalar(value: Any) -> Any:
    return str(value) if getattr(value, "ndim", 0) or type(value).__name__ == "NAType" else value


def _demand_table(name: str, data: bytes, findings: Findings) -> Source:
    inventory = Inventory(findings)
    inventory.add_files({name: partial(bytes, data)})
    named = [
        source for source in inventory.tables if table_named(source.name, "dispatch") is TABLES["demand"]
    ]
    filled = named or [
        source for source in inventory.tables if len(inventory.tables) == 1 or source.read(CELLS).rows
    ]
    if len(filled) != 1:
        raise CaseError(
            f"{name} does not hold one table of demand. Give a CSV file, or call the sheet demand."
        )
    return filled[0]

"""Which of a user's files and sheets is which part of the case."""

import difflib
from dataclasses import replace

from loadpath.cases.document import Document
from loadpath.reading.assembly import Contents
from loadpath.reading.findings import Findings, some
from loadpath.reading.forms import folded
from loadpath.reading.grid import Grid, Source
from loadpath.reading.headers import likeness
from loadpath.reading.inventory import Inventory
from loadpath.reading.limits import CELLS
from loadpath.reading.settings import kind_of
from loadpath.reading.tables import TABLES, table_named
from solvers.errors import CaseError, suggestion

#: The tables that are looked for by their headers, where no file or sheet has their name.
_SOUGHT = {"dispatch": ("units", "demand"), "truss": ("members", "nodes", "loads"), "part": ()}
_MOST_SEARCHED = 20


def contents_of(inventory: Inventory, label: str) -> Contents:
    """`label` names the whole in messages."""
    sources = inventory.tables
    kind = kind_of(inventory.settings) or _kind_shown(sources)
    if kind == "truss" and not inventory.origin:
        raise CaseError(
            f"{label} has a truss's tables but no case.toml, or sheet case, with its units, material and "
            "limits. Give the whole case; `loadpath export truss10 FOLDER` writes one to start from."
        )
    contents = Contents(kind, dict(inventory.settings), origin=inventory.origin or "case.toml")
    spare = _by_name(contents, sources)
    if kind == "dispatch":
        contents.base = _network(inventory, contents)
    for name in (name for name in _SOUGHT[kind] if name not in {*contents.tables, *contents.base.sheets}):
        keyed = name == "demand" and name in map(folded, contents.settings)
        if not keyed and (source := _by_content(name, spare)):
            contents.tables[name] = source
            spare.remove(source)
        elif TABLES[name].required:
            others = f" Its tables are {some(source.origin for source in sources)}." if sources else ""
            raise CaseError(
                f"{label} has no table of {name}.{others} Add {name}.csv, or a sheet of that name."
            )
    for source in spare:
        _leave_out(source, contents, inventory.findings)
    return contents


def _kind_shown(sources: list[Source]) -> str:
    tables = [form.name if (form := table_named(source.name, "truss")) else "" for source in sources]
    return "truss" if "members" in tables or tables == ["nodes"] else "dispatch"


def _by_name(contents: Contents, sources: list[Source]) -> list[Source]:
    """Takes the tables that have a known name, and returns the others. A lone table may have any name."""
    if len(sources) == 1 and not contents.settings and folded(sources[0].name) not in TABLES:
        return list(sources)
    spare = []
    for source in sorted(sources, key=lambda source: folded(source.name) not in TABLES):
        form = table_named(source.name, contents.kind)
        rival = contents.tables.get(form.name) if form else None
        if rival and (folded(source.name) in TABLES or folded(rival.name) not in TABLES):
            raise CaseError(
                f"{rival.origin} and {source.origin} are the same table of the case. Remove or rename one."
            )
        if form and not rival:
            contents.tables[form.name] = source
        else:
            spare.append(source)
    return spare


def _by_content(name: str, spare: list[Source]) -> Source | None:
    if name == "units" and len(spare) == 1:  # its reader explains what it lacks
        return spare[0]
    found = [source for source in spare[:_MOST_SEARCHED] if _looks_like(source, name)]
    if len(found) > 1:
        raise CaseError(
            f"{some(source.origin for source in found)} could each be the {name}. "
            f"Call one of them {name}, or give it alone."
        )
    if not found and name == "units":
        found = sorted(spare[:_MOST_SEARCHED], key=lambda source: -sum(map(len, _glance(source).rows[:3])))
    return found[0] if found else None


def _glance(source: Source) -> Grid:
    """A file that cannot be read is none of the case's."""
    try:
        return source.read(CELLS)
    except CaseError:
        return Grid(source.origin, [], [])


def _looks_like(source: Source, name: str) -> bool:
    form = TABLES[name]
    if name != "demand":
        return likeness(_glance(source), form) >= (3 if name != "members" else 2)
    only = replace(form, columns=tuple(column for column in form.columns if column.name == "demand"))
    return (
        any(word in folded(source.name) for word in ("demand", "load")) or likeness(_glance(source), only) > 0
    )


def _network(inventory: Inventory, contents: Contents) -> Document:
    """What a MATPOWER, pandapower or pglib-uc file brings: its network, or else the whole case."""
    files, tables = inventory.networks, inventory.tables[:_MOST_SEARCHED]
    name = _named_network(inventory, contents)
    if not files:
        return Document({})
    whole = "units" not in contents.tables and not any(_looks_like(source, "units") for source in tables)
    if whole and not name and len(files) > 1:
        raise CaseError(f"{some(files)} are each a case. Give one of them.")
    name = name or (next(iter(files)) if whole else "")
    if unused := [other for other in files if other != name and other.lower().endswith(".m")]:
        inventory.findings.note(
            f'{some(unused)} was left out. To take its network, add network = "{unused[0]}" to case.toml.'
        )
    if not name:
        return Document({})
    if not whole and {"buses", "lines"} <= contents.tables.keys():  # as an export has them
        return Document({"network": name}, attachments={name: files[name]()})
    from loadpath import grids

    return (grids.read_grid if whole else grids.network_sheets)(name, files[name]())


def _named_network(inventory: Inventory, contents: Contents) -> str:
    """The file that the key `network` names, in the file's own spelling. The key is taken out."""
    key = next((key for key in contents.settings if folded(key) == "network"), "")
    named = str(contents.settings.pop(key))[:200] if key else ""
    found = next((name for name in inventory.networks if name.lower() == named.lower()), "")
    if named.lower() in ("none", "dc", "ac"):
        raise CaseError(
            f'{contents.origin}, network: this key names a file. Write network_model = "{named}".'
        )
    if named and not found:
        hint = suggestion(named, inventory.networks)
        raise CaseError(
            f"{contents.origin}, network: there is no file {named} beside it.{hint} "
            "Put the .m or .json file in the case's folder, and give its name alone."
        )
    return found


def _leave_out(source: Source, contents: Contents, findings: Findings) -> None:
    absent = {name for name, form in TABLES.items() if form.kind == contents.kind} - contents.tables.keys()
    if near := difflib.get_close_matches(source.name.lower()[:40], sorted(absent), 1, 0.85):
        findings.problem(
            source.origin, f"no table has this name. Did you mean {near[0]}? Rename or remove it."
        )
    elif ", sheet " not in source.origin or _glance(source).rows:
        findings.note(f"{source.origin} is no table of a {contents.kind} case and was left out.")

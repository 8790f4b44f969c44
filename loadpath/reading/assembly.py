"""From a case's settings and unread tables to its document."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

from loadpath.cases.document import Document, Sheet
from loadpath.cases.names import Names
from loadpath.reading.context import Context
from loadpath.reading.findings import some
from loadpath.reading.fleet import read_units
from loadpath.reading.forms import TableForm, folded
from loadpath.reading.grid import Source
from loadpath.reading.limits import CELLS, FLEET_CELLS, WIDE_CELLS, check_horizon
from loadpath.reading.losses import read_losses, with_labels
from loadpath.reading.plain import read_plain
from loadpath.reading.profiles import read_availability, read_demand
from loadpath.reading.settings import Settings, clean_settings, own_measures
from loadpath.reading.table import Table
from loadpath.reading.tables import TABLES
from solvers.errors import CaseError


@dataclass
class Contents:
    """A case's parts, known by name but not yet read."""

    kind: str
    settings: Settings
    tables: dict[str, Source] = field(default_factory=dict)
    origin: str = "case.toml"  #: Of the settings.
    #: Sheets that are clean already, with their settings, attachment and notes: those of a network file.
    base: Document = field(default_factory=lambda: Document({}))


def read_contents(contents: Contents, context: Context, window: int | None = None) -> Document:
    """`window` is how many periods will be kept, where the user has chosen some."""
    base, findings = contents.base, context.findings
    given = base.settings | contents.settings | context.settings
    context.settings = clean_settings(given, contents.kind, findings, contents.origin)
    context.own = own_measures(context.settings.get("units", {})) if contents.kind == "truss" else {}
    findings.notes += base.notes
    sources, sheets = dict(contents.tables), dict(base.sheets)
    if contents.kind == "dispatch":
        _read_dispatch(sources, sheets, context, window)
    for name, source in sources.items():
        if (table := open_table(source, TABLES[name], context)) is not None:
            sheets[name] = read_plain(table)
    context.check_used()
    settings = {key: value for key, value in context.settings.items() if key != "decimal"}
    ordered = {name: sheets[name] for name in TABLES if name in sheets}
    return Document(settings, ordered, base.attachments, tuple(findings.notes), tuple(findings.problems))


def open_table(source: Source, form: TableForm, context: Context, units: Iterable[str] = ()) -> Table | None:
    """None if the file is blank and the case can do without it."""
    limit = WIDE_CELLS if form.per_unit else FLEET_CELLS if form.name == "units" else CELLS
    grid, names = source.read(limit), list(units)
    if not grid.rows and form.required:
        raise CaseError(f"{source.origin} is empty. Give it a header, and a row for each of the {form.name}.")
    if not grid.rows:
        context.findings.note(f"{source.origin} is empty and was left out.")
        return None
    if form.name == "losses":
        grid = with_labels(grid, names)
        names += [str(k + 1) for k in range(len(names))]
    return Table(grid, form, context, set(map(folded, names)))


def _read_dispatch(
    sources: dict[str, Source], sheets: dict[str, Sheet], context: Context, window: int | None
) -> None:
    """Reads, and takes out of `sources`, the tables that depend on each other."""

    def opened(name: str, units: Iterable[str] = ()) -> Table | None:
        return open_table(sources.pop(name), TABLES[name], context, units) if name in sources else None

    unfuelled: list[int] = []
    if (table := opened("units")) is not None:
        sheets["units"], unfuelled = read_units(table)
    if "units" not in sheets:
        return
    units = Names("unit", sheets["units"].columns["unit"], sheets["units"].origin)
    if (table := opened("demand")) is not None:
        check_horizon(len(units.index) - len(unfuelled), min(len(table), window or len(table)))
        sheets["demand"] = read_demand(table)
    if (table := opened("availability", units.index)) is not None:
        check_horizon(len(units.index) - len(unfuelled), min(len(table), window or len(table)))
        sheets["availability"] = read_availability(table, units, sheets["units"], sheets.get("demand"))
    if unfuelled:
        sheets["units"] = _without_unprofiled(sheets, unfuelled, context)
        units = Names("unit", sheets["units"].columns["unit"], sheets["units"].origin)
    if (table := opened("losses", units.index)) is not None:
        sheets["losses"] = read_losses(table, units)


def _without_unprofiled(sheets: dict[str, Sheet], unfuelled: list[int], context: Context) -> Sheet:
    """Wind, sun and water would otherwise give their full capacity for nothing, at every hour."""
    units = sheets["units"]
    names, profiled = units.columns["unit"], sheets.get("availability", Sheet({})).columns
    dropped = {i for i in unfuelled if names[i] not in profiled}
    if dropped:
        context.findings.note(
            f"{units.origin}: {len(dropped):,} of its units burn no priced fuel and were left out for want "
            f"of a profile in availability.csv: {some((names[i] for i in sorted(dropped)), 4)}."
        )
    kept = units.taking([i for i in range(len(units)) if i not in dropped])
    filled = {
        name: cells for name, cells in kept.columns.items() if not kept or any(c is not None for c in cells)
    }
    return replace(kept, columns=filled)

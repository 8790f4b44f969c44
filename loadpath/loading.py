"""Loading a case: its source is read into a document, the user's changes are made, and the case is built."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cache, partial
from numbers import Real
from pathlib import Path, PurePath
from typing import Any

from loadpath.cases import overrides
from loadpath.cases.build import build, data_from
from loadpath.cases.case import Case
from loadpath.cases.document import Document
from loadpath.cases.publications import Publications, bundled_origins, bundled_publications
from loadpath.reading import sources
from loadpath.reading.assembly import Contents, read_contents
from loadpath.reading.context import Context
from loadpath.reading.findings import Findings
from loadpath.reading.numbers import readings
from loadpath.reading.quantities import conversion
from loadpath.reading.sources import Opened
from loadpath.reading.tables import TABLES, unit_label
from solvers.errors import CaseError


def load(
    source: Any,
    *,
    demand: Any = None,
    parameters: Mapping[str, Any] | None = None,
    columns: Mapping[str, str] | None = None,
    commit: bool | None = None,
    periods: Any = None,
    network: str | None = None,
) -> Case:
    """Read and check a case.

    source
        A bundled case's name; the path of a folder, `case.toml`, `.zip`, workbook, generator table, MATPOWER,
        pandapower or pglib-uc file, or saved result; a DataFrame of units; a pandapowerNet or the name of
        one of pandapower's sample grids; or a `Case`, to vary it.
    demand
        MW for one period, a sequence of MW, or a profile's path.
    parameters
        New values for a part's parameters or for keys of `case.toml`; `load_factor` scales a truss's loads
        and `demand_factor` a fleet's demand.
    columns
        The header of each column that is not recognised, as in `{"p_min": "Low"}`.
    commit
        Whether units may be switched off.
    periods
        The first and last period to keep, counted from 1, as `(1, 24)` or `"1:24"`.
    network
        `"none"`, `"dc"` or `"ac"`.
    """
    changes = _Changes.of(demand, parameters, columns, commit, periods, network)
    if isinstance(source, Case):
        return source if changes == _Changes() else _varied(source, changes)
    findings = Findings()
    return _loaded(sources.open_source(source, findings), findings, changes)


def load_files(
    files: Mapping[str, bytes],
    *,
    demand: Any = None,
    parameters: Mapping[str, Any] | None = None,
    columns: Mapping[str, str] | None = None,
    commit: bool | None = None,
    periods: Any = None,
    network: str | None = None,
) -> Case:
    """As `load`, for uploads. No path is read: a demand file comes as its name and its bytes."""
    changes = _Changes.of(demand, parameters, columns, commit, periods, network)
    if isinstance(changes.profile, str | PurePath):
        raise CaseError("The demand is not a number. Give MW, or upload a profile.")
    contents = {PurePath(name.replace("\\", "/")).name: partial(bytes, data) for name, data in files.items()}
    findings, label = Findings(), next(iter(contents)) if len(contents) == 1 else "The upload"
    return _loaded(
        sources.open_files(sources.upload_name(contents), contents, findings, label), findings, changes
    )


def case_from_json(saved: Mapping[str, Any]) -> Case:
    """The case that a result's JSON holds."""
    return _loaded(sources.open_saved(saved, "The saved result"), Findings(), _Changes())


def revise(case: Case, document: Document) -> Case:
    """The case with an editor's document, whose cells are read as a file's would be."""
    tables = {name: sheet.columns for name, sheet in document.sheets.items()}
    contents = sources.contents_in_memory(document.settings, tables, document.attachments)
    revised = _loaded(
        Opened(case.name, contents, (), case._inputs), Findings(notes=case._document.notes), _Changes()
    )
    return replace(revised, _published=case._published) if revised._data == case._data else revised


def parameter_names(case: Case) -> list[str]:
    """The numbers of a case that can be set or swept."""
    keys = overrides.settable(case._document) if case.kind != "function" else {}
    return [name for name, key in keys.items() if key.kind == "number"]


def understood(case: Case) -> list[dict[str, str]]:
    """What each header of the case's files was taken for. Its column is empty if it was left out."""
    rows = []
    for name, sheet in case._document.sheets.items():
        headers = sheet.headers or {column: column for column in sheet.columns}
        for column, header in [*headers.items(), *(("", header) for header in sheet.unused)]:
            declared = TABLES[name].column(column.strip())
            unit = unit_label(declared.unit, case._document.settings) if declared else ""
            meaning = declared.meaning if declared else f"Unit {column}" if column else "Left out"
            place = {"table": name, "file": sheet.origin or f"{name}.csv", "header": header}
            rows.append(place | {"column": column.strip(), "unit": unit, "meaning": meaning})
    return rows


@dataclass(frozen=True)
class _Changes:
    """The keywords of `load`. Those that stand for a key of case.toml are among the parameters."""

    parameters: dict[str, Any] = field(default_factory=dict)
    columns: dict[str, str] = field(default_factory=dict)
    profile: Any = field(default=None, compare=False)
    window: tuple[int, int | None] | None = None
    of_dispatch: tuple[str, ...] = ()  #: The keywords given that only a dispatch case takes.

    @classmethod
    def of(
        cls, demand: Any, parameters: Any, columns: Any, commit: Any, periods: Any, network: Any
    ) -> "_Changes":
        for name, given in (("parameters", parameters), ("columns", columns)):
            if given is not None and not isinstance(given, Mapping):
                raise CaseError(f"{name} cannot be a {type(given).__name__}. Give a dict by name.")
        demand = demand.item() if getattr(demand, "ndim", None) == 0 else demand
        single = isinstance(demand, Real) or (isinstance(demand, str) and _is_power(demand))
        keys = {"demand": demand if single else None, "commitment": commit, "network_model": network}
        given = {"demand": demand, "commit": commit or None, "periods": periods, "network": network}
        return cls(
            dict(parameters or {}) | {key: value for key, value in keys.items() if value is not None},
            {str(name): str(header) for name, header in (columns or {}).items()},
            None if single else demand,
            None if periods is None else overrides.window_of(periods),
            tuple(name for name, value in given.items() if value is not None),
        )


def _is_power(text: str) -> bool:
    values, unit = readings(text)
    return bool(values) and (not unit or conversion(unit, "MW", {}) is not None)


def _loaded(opened: Opened, findings: Findings, changes: _Changes) -> Case:
    case, as_read = _built(opened, findings, changes)
    return replace(case, _published=_published(case, as_read, opened.published))


def _varied(case: Case, changes: _Changes) -> Case:
    if case.kind == "function" or changes.columns:
        raise CaseError(
            "This case is loaded already. Give these changes with its files, or state the problem anew."
        )
    settings = case._document.settings
    contents = Contents(case.kind, {}, base=replace(case._document, settings=dict(settings)))
    varied, _ = _built(Opened(case.name, contents, (), case._inputs), Findings(), changes)
    return replace(varied, _published=case._published if varied._data == case._data else ())


def _built(opened: Opened, findings: Findings, changes: _Changes) -> tuple[Case, Document | None]:
    """The case, and its document before the changes unless the demand was replaced."""
    contents, parameters, inputs = opened.contents, dict(changes.parameters), opened.inputs
    if contents.kind != "dispatch":
        if changes.of_dispatch:
            raise CaseError(
                f"--{changes.of_dispatch[0]} is for dispatch cases, and {opened.name} is a {contents.kind}. "
                "Leave it out."
            )
        parameters = {
            name: value for name, value in parameters.items() if (name, value) != ("commitment", False)
        }
    # These two decide how the tables are read.
    early = {
        key: parameters[key]
        for key in ("decimal", "base_mva")
        if key in parameters and contents.kind != "part"
    }
    parameters = {name: value for name, value in parameters.items() if name != "decimal" or not early}
    context = Context(changes.columns, findings, early)
    context.check_names()
    if changes.profile is not None:
        source, path = sources.demand_source(changes.profile, findings)
        contents, inputs = replace(contents, tables=contents.tables | {"demand": source}), inputs + path
    first, last = changes.window or (1, None)
    document = as_read = read_contents(contents, context, changes.window and (last or first) - first + 1)
    if changes.profile is not None and "demand" in document.sheets:
        document = overrides.with_profile(document, document.sheets["demand"])
    if parameters:
        document = overrides.with_parameters(document, parameters)
    if changes.window:
        document = overrides.with_window(document, first, last)
    document = replace(
        document,
        settings={"title": opened.name} | document.settings
        if "title" not in document.settings
        else document.settings,
    )
    return build(document, opened.name, (), inputs), None if changes.profile is not None else as_read


def _published(case: Case, as_read: Document | None, own: Publications) -> Publications:
    """A bundled case's results wherever its data turn up unchanged; a user's own unless overridden."""
    origins = bundled_origins(case.title, own)
    unchanged = as_read is not None and as_read == case._document
    for folder in origins:
        if (unchanged and folder / "case.toml" in case._inputs) or _bundled_data(folder) == case._data:
            return bundled_publications(folder)
    if origins or not own or as_read is None:
        return ()
    try:
        return own if unchanged or data_from(as_read) == case._data else ()
    except CaseError:  # the files alone are no whole case
        return ()


@cache
def _bundled_data(folder: Path) -> Any:
    findings = Findings()
    return data_from(read_contents(sources.open_path(folder, findings).contents, Context(findings=findings)))

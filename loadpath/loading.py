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
from loadpath.cases.publications import bundled_origins, bundled_publications
from loadpath.reading import sources
from loadpath.reading.assembly import Contents, read_contents
from loadpath.reading.context import Context
from loadpath.reading.findings import Findings
from loadpath.reading.grid import Grid, Source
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
    tables: Mapping[str, Grid] | None = None,
) -> Case:
    """As `load`, for uploads. No path is read: a demand file comes as its name and its bytes.

    `tables` are those of `uploaded_tables` whose cells the user has corrected.
    """
    changes = _Changes.of(demand, parameters, columns, commit, periods, network)
    if isinstance(changes.profile, str | PurePath):
        raise CaseError("The demand is not a number. Give MW, or upload a profile.")
    findings = Findings()
    opened = _open_uploads(files, findings)
    for name, grid in (tables or {}).items():
        opened.contents.tables[name] = replace(opened.contents.tables[name], read=partial(_given, grid))
    return _loaded(opened, findings, changes)


def uploaded_tables(files: Mapping[str, bytes]) -> dict[str, Source]:
    """The tables among uploaded files by name, not yet read."""
    return _open_uploads(files, Findings()).contents.tables


def _open_uploads(files: Mapping[str, bytes], findings: Findings) -> Opened:
    contents = {PurePath(name.replace("\\", "/")).name: partial(bytes, data) for name, data in files.items()}
    label = next(iter(contents)) if len(contents) == 1 else "The upload"
    return sources.open_files(sources.upload_name(contents), contents, findings, label)


def _given(grid: Grid, _: object) -> Grid:
    return grid


def case_from_json(saved: Mapping[str, Any]) -> Case:
    """The case that a result's JSON holds."""
    return _loaded(sources.open_saved(saved, "The saved result"), Findings(), _Changes())


def revise(case: Case, document: Document) -> Case:
    """The case with an editor's document, whose cells are read as a file's would be."""
    tables = {name: sheet.columns for name, sheet in document.sheets.items()}
    contents = sources.contents_in_memory(document.settings, tables, document.attachments)
    opened = Opened(case.name, contents, inputs=case._inputs)
    return _with_published_of(case, _loaded(opened, Findings(notes=case._document.notes), _Changes()))


def parameter_names(case: Case) -> list[str]:
    """The numbers of a case that can be set or swept."""
    keys = overrides.settable(case._document) if case.kind != "function" else {}
    return [name for name, key in keys.items() if key.kind == "number"]


def understood(case: Case) -> list[dict[str, str]]:
    """What each header of the case's files was taken for. Its column is empty if it was left out."""
    rows = []
    for name, sheet in case._document.sheets.items():
        for header, column in sheet.headers or [(column, column) for column in sheet.columns]:
            declared = TABLES[name].column(column)
            unit = unit_label(declared.unit, case._document.settings) if declared else ""
            meaning = declared.meaning if declared else f"Unit {column}" if column else "Left out"
            place = {"table": name, "file": sheet.origin or f"{name}.csv", "header": header}
            rows.append(place | {"column": column, "unit": unit, "meaning": meaning})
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
    opened = _with_demand(opened, findings, changes)
    as_read = _read(opened, findings, changes)
    case = build(_changed(as_read, changes), opened.name, inputs=opened.inputs)
    published = opened.published
    if origins := bundled_origins(case.title, published):
        same = (bundled_publications(folder) for folder in origins if _states(case, _bundled_data(folder)))
        published = next((published or rows for rows in same), ())
    elif published and (changes.profile is not None or not _is_unchanged(case, as_read)):
        published = ()
    return replace(case, _published=published)


def _varied(case: Case, changes: _Changes) -> Case:
    if case.kind == "function":
        raise CaseError("A Problem has no files or parameters to change. State it anew.")
    opened = Opened(case.name, Contents(case.kind, {}, base=case._document), inputs=case._inputs)
    return _with_published_of(case, _loaded(opened, Findings(), changes))


def _with_published_of(original: Case, case: Case) -> Case:
    return replace(case, _published=original._published) if case._data == original._data else case


def _with_demand(opened: Opened, findings: Findings, changes: _Changes) -> Opened:
    contents = opened.contents
    if contents.kind != "dispatch" and changes.of_dispatch:
        raise CaseError(
            f"--{changes.of_dispatch[0]} is for dispatch cases, and {opened.name} is a {contents.kind}. "
            "Leave it out."
        )
    if "demand" in changes.of_dispatch and "demand" in {*contents.tables, *contents.base.sheets}:
        findings.note("The given demand replaces the case's table of demand, with any reserve in it.")
    if changes.profile is None:
        return opened
    source, paths = sources.demand_source(changes.profile, findings)
    contents = replace(contents, tables=contents.tables | {"demand": source})
    return replace(opened, contents=contents, inputs=opened.inputs + paths)


def _read(opened: Opened, findings: Findings, changes: _Changes) -> Document:
    early = {key: value for key, value in changes.parameters.items() if key in ("decimal", "base_mva")}
    context = Context(changes.columns, findings, {} if opened.contents.kind == "part" else early)
    context.check_names()
    first, last = changes.window or (1, None)
    document = read_contents(opened.contents, context, changes.window and (last or first) - first + 1)
    return replace(
        document, settings=document.settings | {"title": document.settings.get("title", opened.name)}
    )


def _changed(document: Document, changes: _Changes) -> Document:
    kind, parameters = document.settings["kind"], dict(changes.parameters)
    if changes.profile is not None:
        document = replace(document, settings={k: v for k, v in document.settings.items() if k != "demand"})
    if kind != "part":
        parameters.pop("decimal", None)  # spent in reading
    if kind != "dispatch" and parameters.get("commitment") is False:  # a truss or part has none anyway
        del parameters["commitment"]
    if parameters:
        document = overrides.with_parameters(document, parameters)
    return overrides.with_window(document, *changes.window) if changes.window else document


def _states(case: Case, data: Any) -> bool:
    """Whether the case is the problem of these data. A part's formulas can say one thing in many ways."""
    if case._data == data or case.kind != "part" or type(data) is not type(case._data):
        return bool(case._data == data)
    from structures.parts.likeness import same_problem

    return same_problem(case._data, data)


def _is_unchanged(case: Case, as_read: Document) -> bool:
    try:
        return as_read == case._document or data_from(as_read) == case._data
    except CaseError:  # the files alone are no whole case
        return False


@cache
def _bundled_data(folder: Path) -> Any:
    findings = Findings()
    return data_from(read_contents(sources.open_path(folder, findings).contents, Context(findings=findings)))

"""Somebody's design, as typed, pasted from a paper, or saved by Loadpath or a spreadsheet."""

import csv
import io
import json
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from itertools import zip_longest
from pathlib import Path
from typing import Any

import numpy as np

from loadpath.cases.case import Case
from loadpath.result import Result
from loadpath.saved import file_bytes, text_of
from loadpath.wording import counted
from solvers.answer import Design
from solvers.errors import CaseError, suggestion

_VALUE_HEADERS = ("x", "value", "output", "area", "p", "mw")
_NAMED_VALUE = re.compile(r"([^\s,;=:()\[\]{}]+)\s*[=:]\s*(\S+?)[,;]?(?=\s|$|[,;][^\d\s])")


def design_from(case: Case, given: Any, on: Any = None, sections: Sequence[str] | None = None) -> Design:
    """The design that numbers, their text, a mapping by name, a result or a file's path stands for."""
    if isinstance(given, os.PathLike) or (isinstance(given, str) and _names_file(given)):
        given = _from_file(case, Path(given))
    elif isinstance(given, str):
        given = _from_text(case, given, "The vector")
    given = _by_section_names(case, given) or given
    if isinstance(given, Result):
        given = {"x": given.x, "on": given.on, "sections": given.sections}
    if isinstance(given, Mapping) and "x" in given and not np.isscalar(given["x"]):
        on = given.get("on") if on is None else on
        sections = given.get("sections") if sections is None else sections
        given = given["x"]
        if given is None:
            raise CaseError("That result holds no design, so there is nothing to check.")
    x = _vector(case, given)
    return Design(x, _commitment(on), _sections(sections, x.size))


def pasted_design(case: Case, text: str) -> Design:
    """The design in a text that is never taken for a path."""
    return design_from(case, _from_text(case, text, "The vector"))


def _names_file(text: str) -> bool:
    return os.path.isfile(text) or bool(re.fullmatch(r"[^\n]*\.[A-Za-z]{3,4}", text.strip()))  # noqa: PTH113


def _from_file(case: Case, path: Path) -> Any:
    data = file_bytes(path)
    if path.suffix.lower() not in (".xlsx", ".xls", ".ods"):
        return _from_text(case, text_of(data), path.name)
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheet = next((name for name in book.sheet_names if name.startswith("Solution")), book.sheet_names[0])
        rows = _trimmed(book.get_sheet_by_name(sheet).to_python())
    except (CalamineError, IndexError):
        raise CaseError(
            f"{path.name} is not a workbook that can be read. Save it again, or as CSV."
        ) from None
    return _named_rows(case, rows, path.name) or _from_rows(case, rows, path.name)


def _from_text(case: Case, text: str, place: str) -> Any:
    lines = text.replace("−", "-").replace("\xa0", " ").splitlines()
    text = "\n".join(line for line in lines if not line.startswith(("sep=", "```"))).strip()
    try:
        return json.loads(text)
    except (ValueError, RecursionError):
        pass
    if names := _section_names(case, text):
        return names
    rows = _cells(text) if "\n" in text and re.search(r"[^\W\deE]", text) else []
    if by_name := _named_rows(case, rows, place):
        return by_name
    named = _NAMED_VALUE.findall(re.sub(r"^\w+\*?\s*=\s*(?=[\[({])", "", text).strip("[](){}"))
    if named and not re.match(r"(?i)\W*(period|time|hour|date)[^\n=:]*\n", text):  # whose times have colons
        pairs = {name: _number(value, place) for name, value in named}
        # Papers number their variables (x1, P1); those are in order.
        return pairs if set(pairs) & set(case.variables) else list(pairs.values())
    if rows:
        return _from_rows(case, rows, place)
    return _numbers(re.sub(r"^\w+\*?\s*=|[\[\](){}]", " ", text), len(case.variables), place)


def _cells(text: str) -> list[list[str]]:
    lines = text.splitlines()
    delimiter = max("\t;,", key=lambda mark: sum(mark in line for line in lines))
    try:
        return _trimmed(csv.reader(lines, delimiter=delimiter))
    except csv.Error:
        return []


def _trimmed(rows: Iterable[Sequence[Any]]) -> list[list[str]]:
    cells = ([str(cell).strip().removeprefix("'") for cell in row] for row in rows)
    return [row for row in cells if any(row)]


def _named_rows(case: Case, rows: list[list[str]], place: str) -> dict[str, float] | None:
    """A table with a row for each variable by name, whatever titles, units and totals stand around them."""
    variables = set(case.variables)
    if any(_as_number(name) is not None for name in variables):  # such a name cannot be told from a value
        return None
    columns = list(zip_longest(*rows, fillvalue=""))
    for labels in columns:
        body = [i for i, label in enumerate(labels) if label in variables]
        if not len(body) == len(variables) == len({labels[i] for i in body}):
            continue
        headed = [c for c in columns if any(_header(cell) in _VALUE_HEADERS for cell in c[: body[0]])]
        found = headed or [c for c in columns if any(_as_number(c[i]) is not None for i in body)]
        if "section" not in map(_header, rows[0]) and (headed or len(found) == 1):
            return {labels[i]: _number(found[0][i], f"{place}, at {labels[i]},") for i in body}
    return None


def _header(cell: str) -> str:
    return re.sub(r"\s*\(.*", "", cell).lower()


def _catalogue(case: Case) -> dict[str, Any]:
    """A truss's sections, by their names as `_plain` spells them."""
    return {_plain(section.name): section for section in case._data.sections} if case.kind == "truss" else {}


def _plain(name: str) -> str:
    return "".join(name.lower().replace("×", "x").split())


def _section_names(case: Case, text: str) -> list[str] | dict[str, str] | None:
    """For `SHS 80x80x4, SHS 50x50x4` or `chords = SHS 80x80x4, ...`; None for a text of anything else."""
    entries = [
        entry.rpartition("=") for entry in re.split("\n" if "\n" in text else "[,;]", text) if entry.strip()
    ]
    groups, names = ([entry[k].strip() for entry in entries] for k in (0, 2))
    known = _catalogue(case)
    if any(_as_number(name) is not None for name in names) or not any(
        _plain(name) in known for name in names
    ):
        return None
    return dict(zip(groups, names, strict=True)) if all(groups) else names


def _by_section_names(case: Case, given: Any) -> dict[str, Any] | None:
    """The design that a list of section names, or a mapping of them by group, stands for."""
    entries = list(given.values()) if isinstance(given, Mapping) else given
    if not isinstance(entries, list | tuple) or not (known := _catalogue(case)):
        return None
    if not all(isinstance(entry, str) and _as_number(entry) is None for entry in entries):
        return None
    names = _in_order(case, given) if isinstance(given, Mapping) else entries
    for name in names:
        if _plain(name) not in known:
            offered = [section.name for section in known.values()]
            raise CaseError(f"Section {name} is not in the case's catalogue.{suggestion(name, offered)}")
    sections = [known[_plain(name)] for name in names]
    return {"x": [each.area for each in sections], "sections": [each.name for each in sections]}


def _numbers(text: str, size: int, place: str) -> list[float]:
    """Commas separate, unless only reading them as part of the numbers gives the right count."""
    words = re.findall(r"[^\s;,]+", text)
    with_commas = [word.strip(",") for word in re.findall(r"[^\s;]+", text) if word.strip(",")]
    return [_number(word, place) for word in (with_commas if len(with_commas) == size else words)]


def _number(word: str, place: str) -> float:
    value = _as_number(word)
    if value is None:
        raise CaseError(
            f"{place} holds '{word[:40]}', which is not a number. Give numbers such as 300.5, 400."
        )
    return value


def _as_number(word: str) -> float | None:
    try:
        return float(word.replace(",", "" if "." in word else "."))
    except ValueError:
        return None


def _from_rows(case: Case, rows: list[list[str]], place: str) -> Any:
    """A table with one row a variable or a member, or one row a period and one column a unit."""
    has_header = bool(rows) and all(_as_number(cell) is None for cell in rows[0])
    header, body = (rows[0], rows[1:]) if has_header else ([], rows)
    columns = [
        [row[k] if k < len(row) else "" for row in body] for k in range(max(map(len, body), default=0))
    ]
    names = [*map(_header, header)] + [""] * len(columns)
    if {"group", "area"} <= set(names):
        return _by_group(case, dict(zip(names, columns, strict=False)), place)
    if body and {"group", "section"} <= set(names[: len(columns)]):
        return dict(zip(columns[names.index("group")], columns[names.index("section")], strict=True))
    numeric = [k for k, column in enumerate(columns) if None not in map(_as_number, column)]
    size = len(case.variables)
    chosen = [k for k in numeric if names[k] in _VALUE_HEADERS][:1]
    for candidates in (chosen, numeric, numeric[1:]):
        if candidates and len(candidates) * len(body) == size:
            values = [_number(row[k], place) for row in body for k in candidates]
            named = len(candidates) == 1 and 0 not in candidates and set(columns[0]) == set(case.variables)
            return dict(zip(columns[0], values, strict=True)) if named else values
    raise CaseError(
        f"{place} has no column of {counted(size, 'number')}, one for each of {_listed(case)}. "
        "Head that column 'value', or give the result's JSON file."
    )


def _by_group(case: Case, columns: Mapping[str, list[str]], place: str) -> dict[str, Any]:
    """A truss's table of members, which repeats each group's area and section."""
    groups, areas = columns.get("group", []), [_number(word, place) for word in columns.get("area", ())]
    sections = columns.get("section", [""] * len(groups))
    sizes: dict[str, tuple[float, str]] = {}
    for group, size in zip(groups, zip(areas, sections, strict=False), strict=False):
        if sizes.setdefault(group, size) != size:
            raise CaseError(f"{place} gives group {group} two sizes. Give all its members the same.")
    x, named = zip(*_in_order(case, sizes), strict=True)
    return {"x": x, "sections": named if all(named) else None}


def _vector(case: Case, given: Any) -> np.ndarray:
    if (
        hasattr(given, "to_dict")
        and getattr(given, "ndim", 0) == 1
        and set(given.index) == set(case.variables)
    ):
        given = given.to_dict()
    if isinstance(given, Mapping):
        given = _in_order(case, given)
    try:
        x = np.array(given, dtype=float).ravel()
    except (TypeError, ValueError, OverflowError):
        raise CaseError(f"The vector must be numbers, one for each of {_listed(case)}.") from None
    if x.size != len(case.variables):
        raise CaseError(
            f"The vector has {counted(x.size, 'number')}, but {case.name} needs {len(case.variables):,}: "
            f"one for each of {_listed(case)}."
        )
    if not np.isfinite(x).all():
        name = case.variables[int(np.argmin(np.isfinite(x)))]
        raise CaseError(f"The vector has no finite number for {name}. Give one.")
    return x


def _in_order(case: Case, given: Mapping[str, Any]) -> list[Any]:
    variables = case.variables
    for name in set(given) - set(variables):
        raise CaseError(
            f"{case.name} has no variable {name}.{suggestion(str(name), variables[:1000])} "
            f"Give a number for each of {_listed(case)}."
        )
    for name in variables:
        if name not in given:
            raise CaseError(f"The vector has no number for {name}. Give one for each of {_listed(case)}.")
    return [given[name] for name in variables]


def _listed(case: Case) -> str:
    names = case.variables
    return ", ".join(names if len(names) <= 8 else [*names[:4], "...", names[-1]])


def _commitment(on: Any) -> list[list[bool]] | None:
    if on is None:
        return None
    try:
        states = np.array(on, dtype=float, ndmin=2)
    except (TypeError, ValueError):
        states = np.array([np.nan])
    if states.ndim != 2 or not np.isin(states, (0, 1)).all():
        raise CaseError("`on` must be true or false for each unit, in one row a period.")
    return states.astype(bool).tolist()


def _sections(sections: Any, groups: int) -> list[str] | None:
    if sections is None:
        return None
    if isinstance(sections, str) or not hasattr(sections, "__len__") or len(sections) != groups:
        raise CaseError(f"`sections` must be a list of {counted(groups, 'name')}, one for each group.")
    return [str(name) for name in sections]

"""case.toml, or a workbook's sheet `case`: its keys checked, and its quantities in the case's units."""

import json
import math
import re
import tomllib
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any

from loadpath.reading import numbers
from loadpath.reading.findings import Findings, shown
from loadpath.reading.forms import Column, folded
from loadpath.reading.grid import Grid
from loadpath.reading.keys import FORMAT, KEYS, KINDS
from loadpath.reading.limits import SETTINGS
from loadpath.reading.naming import as_name
from loadpath.reading.numbers import as_text
from loadpath.reading.quantities import BASES, GRAVITY, Measure, base_measure, conversion, converted
from loadpath.reading.tables import unit_label
from solvers.errors import CaseError, suggestion

Settings = dict[str, Any]


def parse_toml(name: str, text: str) -> Settings:
    SETTINGS.check(name, len(text))
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    try:
        return _toml(text)
    except ValueError as error:
        try:  # as a word processor leaves it
            return _toml(text.translate(str.maketrans("“”„\xa0−", '""" -')))
        except ValueError:
            at = re.search(r"line (\d+)", str(error))
            line = text.split("\n")[int(at[1]) - 1] if at else text.rstrip().rpartition("\n")[2]
            raise CaseError(
                f"{name} is not valid TOML: {error}, in {shown(line, 60)}. Write each key once, with text in "
                'quotes and a decimal point in numbers, as in title = "Roof" and demand = 850.5.'
            ) from None


def _toml(text: str) -> Settings:
    # The parser's work on a dotted key grows with the square of its parts.
    if any(
        line.count(".") > 100 for line in re.findall(r"^[^=#\n]*(?==)|^ *\[[^=,#\n]*$", text, re.MULTILINE)
    ):
        raise ValueError("a key has too many parts")
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise ValueError("its brackets nest too deeply") from None


def settings_in(grid: Grid, findings: Findings) -> Settings:
    """Rows of key, value and perhaps unit. A key is dotted, or stands below a row such as `[limits]`."""
    rows = [(n, [cell for cell in row if cell != ""]) for n, row in zip(grid.numbers, grid.rows, strict=True)]
    start = next((k for k, (_, row) in enumerate(rows) if len(row) > 1 or as_text(row[0])[0] == "["), 0)
    head = [folded(as_text(cell)) for cell in rows[start][1]] if rows else []
    headed = head[1:2] in (["value"], ["valor"])
    settings: Settings = {}
    section = ""
    for number, row in rows[start + headed :]:
        key = as_text(row[0])
        if re.fullmatch(r"\[[\w. ]+\]", key):
            section = f"{key[1:-1].strip()}."
        elif len(row) > 1 and key[0] != "#":
            path = _path(section + key)
            unit = (
                as_text(row[2]) if len(row) > 2 and (not headed or head[2:3] in (["unit"], ["units"])) else ""
            )
            value = (
                f"{as_text(row[1])} {unit}" if unit and numbers.is_number(row[1]) else _sheet_value(row[1])
            )
            if not put(settings, path, value):
                findings.problem(
                    f"{grid.origin}, row {number}", f"the key {key[:60]} is there twice. Remove one."
                )
        elif key[0] != "#":
            findings.note(f"{grid.origin}, row {number}: {shown(key)} has no value and was left out.")
    return settings


def _path(key: str) -> list[str]:
    parts = re.findall(r'"(?:[^"\\]|\\.)*"|[^.]+', key[:2000])[:8] or [key]
    try:
        return [json.loads(part) if part[0] == '"' else part.strip() for part in parts]
    except ValueError:
        return [key]


def _sheet_value(cell: Any) -> Any:
    """Lists, tables and quoted text are written as in TOML."""
    if not isinstance(cell, str):
        return cell if isinstance(cell, float | bool) else as_text(cell)
    if cell.lower() in ("true", "false"):
        return cell.lower() == "true"
    with suppress(ValueError):
        if cell[0] + cell[-1] in ("[]", "{}", '""'):
            return _toml(f"value = {cell}")["value"]
    return as_name(cell)


def put(settings: Settings, path: list[str], value: Any) -> bool:
    """Add a value under a dotted key, unless something is in the way."""
    for part in path[:-1]:
        settings = settings.setdefault(part, {})
        if not isinstance(settings, dict):
            return False
    return settings.setdefault(path[-1], value) is value


def flattened(settings: Mapping[str, Any], depth: int = 2) -> Iterator[tuple[list[str], Any]]:
    for key, value in settings.items():
        if isinstance(value, Mapping) and depth > 1:
            yield from (([str(key), *path], inner) for path, inner in flattened(value, depth - 1))
        else:
            yield [str(key)], value


def kind_of(settings: Settings) -> str | None:
    """The kind that the settings state or, failing that, show."""
    lowered = {folded(str(key)): value for key, value in settings.items()}
    version = numbers.rough(as_text(lowered.get("format", FORMAT)))
    if version > FORMAT:
        raise CaseError(
            f"case.toml has format {version:g}, newer than this program's {FORMAT}. Update Loadpath."
        )
    if "kind" not in lowered:
        return "part" if "variables" in lowered else "truss" if "material" in lowered else None
    kind = folded(str(lowered["kind"]))
    if kind not in KINDS:
        raise CaseError(
            f"case.toml, kind: found {shown(kind)}.{suggestion(kind[:40], KINDS)} Write dispatch, truss or "
            "part."
        )
    return kind


def clean_settings(given: Settings, kind: str, findings: Findings, origin: str = "case.toml") -> Settings:
    keys = {key.name: key for key in KEYS[kind]}
    spelt = {folded(name): name for name in keys}
    found: Settings = {}
    rest: Settings = {}
    for path, value in flattened(given, 1 if kind == "part" else 2):
        written = ".".join(path)
        name = spelt.get(folded(written))
        if name in found:
            findings.problem(f"{origin}, {written}", "the key is there twice. Remove one.")
        elif name and value is not None and value != "":
            found[name] = value
        elif not name and kind == "part":
            rest[written.lower()] = value
        elif not name:
            findings.problem(
                f"{origin}, {written[:60]}",
                f"the key is unknown.{key_hint(written, keys)} Correct or remove it.",
            )
    own = own_measures(_unit_names(found, origin, findings)) if kind == "truss" else {}
    clean: Settings = {"format": FORMAT, "kind": kind}
    for name, key in keys.items():
        if name in found and name != "kind":
            try:
                put(clean, name.split("."), key_value(key, found[name], own, clean, findings))
            except CaseError as error:
                findings.problem(f"{origin}, {name}", str(error))
    return clean | rest


def key_hint(written: str, keys: Mapping[str, Column]) -> str:
    leaves = {name.rpartition(".")[2]: name for name in keys}
    leaf = written.rpartition(".")[2].lower()[:60]
    if leaf in leaves:
        table = leaves[leaf].rpartition(".")[0]
        return f" It belongs under [{table}]." if table else " It belongs above the first [table]."
    return suggestion(leaf, leaves)


def own_measures(units: Mapping[str, str]) -> dict[str, Measure]:
    return {base: measure for base, name in units.items() if (measure := base_measure(name, base))}


def _unit_names(found: Settings, origin: str, findings: Findings) -> dict[str, str]:
    if "units.mass" not in found and "units.length" in found:
        found["units.mass"] = "lb" if str(found["units.length"]).lower().startswith(("in", "f")) else "kg"
        findings.note(f"{origin} names no unit of mass, so it is {found['units.mass']}.")
    names = {base: str(found.get(f"units.{base}", "")).strip() for base in BASES}
    for base, example in zip(BASES, ("m", "kN", "kg"), strict=True):
        if not base_measure(names[base], base):
            state = f"{shown(names[base])} is no unit of {base}" if names[base] else "it is missing"
            findings.problem(
                f"{origin}, units.{base}", f'{state}. Under [units], write {base} = "{example}" or the like.'
            )
    if len(own_measures(names)) < len(BASES):
        findings.settle()
    return names


def key_value(
    key: Column, given: Any, own: Mapping[str, Measure], settings: Settings, findings: Findings
) -> Any:
    """A key's value in its clean form. The error leaves the place to the caller."""
    if isinstance(given, list | dict):
        cure = " A profile goes in demand.csv." if key.name == "demand" else ""
        raise CaseError(f"found {shown(given)}. Give a single value.{cure}")
    if key.kind == "number":
        return _quantity(key, given, own, settings, findings)
    if key.name == "self_weight" and str(given).lower() in ("true", "false"):
        return str(given).lower() == "true"
    if key.kind == "flag":
        if (value := numbers.truth(as_text(given))) is None:
            raise CaseError(f"found {shown(given)}. Write true or false.")
        return value
    text = as_text(given)
    if not key.choices:
        return text
    for choice in key.choices:
        if text.strip() == choice or (folded(text) and folded(text) == folded(choice)):
            return choice
    raise CaseError(f"found {shown(text)}. Write one of {', '.join(map(repr, key.choices))}.")


def _quantity(
    key: Column, given: Any, own: Mapping[str, Measure], settings: Settings, findings: Findings
) -> float:
    values, unit = ({".": given}, "") if isinstance(given, float) else numbers.readings(as_text(given))
    if "," in str(given) and len(set(values.values())) > 1 and "decimal" not in settings:
        raise CaseError(
            f"{shown(given)} can be {values[',']:g} or {values['.']:g}. Write it without the comma."
        )
    value = values.get(settings.get("decimal", "."), next(iter(values.values()), math.nan))
    label = unit_label(key.unit, settings)
    if unit:
        factor = 1.0 if unit == label else conversion(unit, key.unit, own)
        if factor is None and key.name == "material.density":  # a weight for each unit of volume
            weight = conversion(unit, "N/m^3", {})
            factor = weight and weight / GRAVITY * (conversion("kg/m^3", key.unit, own) or math.nan)
        if factor is None:
            raise CaseError(
                f"found {shown(given)}, but {unit[:20]} cannot be converted to {label or 'a plain number'}. "
                "Correct the unit."
            )
        value = converted(value, factor)
        if factor != 1:
            findings.note(f"{key.name} = {given} is {value:.7g} {label}.")
    if not math.isfinite(value):
        raise CaseError(
            f"found {shown(given)}. Give a finite number{f', in {label} or with its unit' if label else ''}."
        )
    if fault := key.sign_fault(value):
        raise CaseError(fault)
    return float(value)

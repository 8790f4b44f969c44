"""One table of a case: its headers matched to columns, and its cells read as what those columns hold."""

import math
import re
from collections.abc import Collection, Iterable, Sequence
from contextlib import suppress
from difflib import get_close_matches
from functools import cached_property
from typing import Any

from loadpath.cases.document import Cell, Sheet
from loadpath.reading.context import Context
from loadpath.reading.decimals import Decimals
from loadpath.reading.findings import ColumnError, place, shown, some
from loadpath.reading.forms import TableForm, folded
from loadpath.reading.grid import Grid
from loadpath.reading.headers import recognised, without_unit
from loadpath.reading.layout import find_layout
from loadpath.reading.matching import Field, match
from loadpath.reading.naming import names_in
from loadpath.reading.numbers import as_text, is_empty, is_number, readings, truth
from loadpath.reading.quantities import conversion, converted
from loadpath.reading.tables import unit_label
from solvers.errors import CaseError, suggestion

_MARKS = {".": "point, and commas between thousands", ",": "comma"}


class Table:
    def __init__(self, grid: Grid, form: TableForm, context: Context, names: Collection[str] = ()) -> None:
        """`names` are folded headers that the table may have besides its declared ones."""
        self.form, self.context, self.findings, self.origin = form, context, context.findings, grid.origin
        chosen = context.chosen(form)
        known = {*names, *(folded(header) for header in chosen.values() if header[:1] != "#")} - {""}

        def score(row: Sequence[Any]) -> int:
            own = {folded(without_unit(as_text(cell))[0]) for cell in row[:100]} & known if known else ()
            return recognised(row, form) + len(own)

        self.layout = find_layout(grid, form, score, self.findings)
        self.fields, self._doubts = match(self.layout.headers, form, chosen)
        taken = [name for name, field in self.fields.items() if field.chosen]
        context.taken(form, [*taken, *(name for name, header in chosen.items() if not header)])
        #: Undeclared fields, such as regions and units, each with the column that it goes into.
        self.further: list[tuple[str, Field]] = []
        self._read: set[str] = set()

    def __len__(self) -> int:
        return len(self.layout.rows)

    def spare(self) -> list[Field]:
        """The file's columns that hold something and have no meaning so far."""
        taken = {field.index for _, field in (*self.fields.items(), *self.further)}
        return [
            Field(j, header, without_unit(header)[1])
            for j, header in enumerate(self.layout.headers)
            if j not in taken and any(row[j] != "" for row in self.layout.rows)
        ]

    def release(self, name: str) -> None:
        """Forget a match, and any doubt about it."""
        del self.fields[name]
        self._doubts.pop(name, None)

    def require(self, *names: str) -> None:
        """Stop, unless these columns are there and none is in doubt."""
        spare = [field.header for field in self.spare()[:200] if field.header]
        for name in names:
            if name not in self.fields and name not in self._doubts:
                headers = some(filter(None, self.layout.headers), 12) or "missing"
                self._doubts[name] = (
                    f"there is no column {name}; the headers are {headers}.{suggestion(name, spare)} "
                    f"Add it, rename a header, or name one with --column {name}=HEADER."
                    + " If every unit may run from 0 MW, add --column p_min="
                    * (name == "p_min")
                )
        if self._doubts:
            self._check_figures()
            raise self.question(self._doubts, *self._doubts.values())

    def _check_figures(self) -> None:
        """So that the message about a column also names the faulty cells of the others."""
        with suppress(CaseError):  # raised once there are too many to list
            for name, field in self.fields.items():
                column = self.form.column(name)
                sure = name not in self._doubts and not field.yields
                if sure and column and column.kind == "number" and not column.helper:
                    self.numbers(field, column.unit)

    def question(self, wanted: Iterable[str], *texts: str) -> ColumnError:
        error = ColumnError(
            "\n".join([*(f"{self.origin}: {text}" for text in texts), *self.findings.problems][:20])
        )
        error.table, error.origin, error.wanted = self.form.name, self.origin, list(wanted)
        headers = self.layout.headers[:300]
        error.headers = [h if h and headers.count(h) == 1 else f"#{j + 1}" for j, h in enumerate(headers)]
        error.rows = [[as_text(cell) for cell in row[:300]] for row in self.layout.rows[:50]]
        error.matched = {name: error.headers[f.index] for name, f in self.fields.items() if f.index < 300}
        return error

    def place(self, row: int, field: Field) -> str:
        return place(self.origin, self.layout.numbers[row], field.label, self.layout.across)

    def values(self, name: str) -> list[Any]:
        """A column in the case's units. A faulty number is reported and becomes NaN."""
        field, column = self.fields.get(name), self.form.column(name)
        if field is None or column is None:
            return [None] * len(self)
        self._read.add(name)
        if column.kind == "number":
            return self.numbers(field, column.unit, self.factor(field, name, column.unit))
        if column.kind == "flag":
            return [self._truth(i, field, cell) for i, cell in enumerate(self.layout.cells(field.index))]
        return names_in(self.layout.cells(field.index), column, self.origin, self.findings)

    def factor(self, field: Field, name: str, wanted: str) -> float:
        """What turns the column's figures into the wanted unit."""
        unit = "" if is_empty(field.unit) else field.unit
        factor = self.conversion(unit, wanted) if unit else 1.0
        label = unit_label(wanted, self.context.settings) or "a plain number"
        if factor is None:
            self.unconvertible(field, name, label)
        elif not math.isclose(factor, 1, rel_tol=1e-14):
            self.findings.note(f"{self.origin}: {field.header} was converted from {unit} to {label}.")
            return factor
        return 1.0

    def unconvertible(self, field: Field, name: str, label: str) -> None:
        """A column that the user has matched is taken as it stands."""
        if not field.chosen:
            raise self.question(
                [name],
                f"column {shown(field.header)} is in {field.unit}, which cannot be converted to {label}. "
                "Correct the header, or take its figures as they stand with --column "
                f'{name}="{field.header}".',
            )
        self.findings.note(f"{self.origin}: {field.header} was taken to be in {label}.")

    def conversion(self, unit: str, wanted: str) -> float | None:
        if wanted == "MW" and folded(unit) in ("pu", "perunit"):
            self.findings.note(
                f"{self.origin}: per-unit figures were taken to be on {self.base_mva:g} MVA (base_mva)."
            )
            return self.base_mva
        factor = conversion(unit, wanted, self.context.own)
        if factor is None and wanted == "MW/h" and (factor := conversion(unit, "MW", {})):
            self.findings.note(f"{self.origin}: ramps in {unit} were taken to be for an hour.")
        return factor

    @property
    def base_mva(self) -> float:
        return self.context.settings.get("base_mva", 100.0)

    def numbers(self, field: Field, wanted: str = "", factor: float = 1.0) -> list[Any]:
        mark = self.decimals.mark
        if mark == ",":
            self.findings.note(f"{self.origin}: numbers were read with a decimal {_MARKS[mark]}.")
        values: list[float | None] = []
        for i, cell in enumerate(self.layout.cells(field.index)):
            value = _plain(cell, mark)
            if math.isfinite(value * factor):
                values.append(converted(value, factor))
            else:
                values.append(None if is_empty(cell) else self._number(i, field, cell, wanted, factor))
        return values

    def in_per_cent(self, field: Field) -> bool:
        cells = [as_text(row[field.index]) for row in self.layout.rows[:50]]
        signs = {cell.endswith("%") for cell in cells if cell not in ("", "0")}
        return field.unit == "%" or signs == {True}

    def shares(self, field: Field) -> list[Any]:
        """Fractions of a whole, from per cent or as they stand."""
        return self.numbers(field, factor=0.01 if field.unit == "%" else 1.0)

    def sheet(self, columns: dict[str, list[Cell]]) -> Sheet:
        """The clean form, with a note of the file's columns that are not in it."""
        helpers = [name for name in self.fields if (column := self.form.column(name)) and column.helper]
        for name in set(helpers) - self._read:
            del self.fields[name]
        unused = [field.label for field in self.spare()]
        if unused:
            absent = [c.name for c in self.form.columns if c.name not in self.fields]
            hints = [_hint(header, absent) for header in unused[:8]]
            self.findings.note(f"{self.origin}: these columns were left out: {some(unused)}.{max(hints)}")
        used = sorted([*self.fields.items(), *self.further], key=lambda item: item[1].index)
        headers = (*((field.label, name) for name, field in used), *((label, "") for label in unused))
        return Sheet(columns, self.origin, tuple(self.layout.numbers), headers, self.layout.across)

    def declared(self, besides: Collection[str] = ()) -> dict[str, list[Cell]]:
        """Every column of the clean form that the file has."""
        names = [name for name in self.fields if (column := self.form.column(name)) and not column.helper]
        return {name: self.values(name) for name in sorted(names, key=self.form.rank) if name not in besides}

    @cached_property
    def decimals(self) -> Decimals:
        columns = ((self.form.column(name), field) for name, field in self.fields.items())
        worded = {field.index for column, field in columns if column and column.kind != "number"}
        return Decimals(self.layout, worded, self.context)

    def _number(self, row: int, field: Field, cell: Any, wanted: str, factor: float) -> float:
        values, unit = readings(cell) if isinstance(cell, str) else ({}, "")
        scale = self.conversion(unit, wanted) if unit else factor
        mark = next(iter(values), "")
        if len(set(values.values())) > 1 and not (mark := self.decimals.mark_of(cell, field.index)):
            small, large = sorted(values.values(), key=abs)
            cure = 'Write it without separators, or name the decimal mark: --set "decimal=." or "decimal=,".'
            self.findings.problem(
                self.place(row, field), f"{shown(cell)} can be {small:g} or {large:g}. {cure}"
            )
            return math.nan
        value = converted(values[mark], scale) if values and scale is not None else math.nan
        if not math.isfinite(value):
            self.findings.problem(self.place(row, field), f"found {shown(cell)}. {_advice(cell)}")
            return math.nan
        if "," in cell:
            self.findings.note(f"{self.origin}: numbers were read with a decimal {_MARKS[mark]}.")
        if unit and scale != 1:
            self.findings.note(f"{self.origin}: figures in {unit} in column {field.label} were converted.")
        return value

    def _truth(self, row: int, field: Field, cell: Any) -> bool | None:
        value = None if is_empty(cell) else truth(cell)
        if value is None and not is_empty(cell):
            self.findings.problem(
                self.place(row, field), f"found {shown(cell)}. Write yes or no, 1 or 0, or true or false."
            )
        return value


def _hint(header: str, absent: list[str]) -> str:
    """What a column that was left out may have been meant for."""
    key = folded(header[:40])
    if "in_service" in absent and key in ("status", "available", "availability", "online", "active"):
        return f' If {header} says which units are in service, add --column in_service="{header}".'
    if "p_max" not in absent and re.fullmatch(r"(number|no|n)(of)?(units|sets)|count|quantity|qty", key):
        return f" {header} was not used to repeat rows: each row counts once."
    near = get_close_matches(header.lower()[:40], [name for name in absent if len(name) > 5], 1, 0.75)
    return suggestion(near[0], near) if near else ""


def _plain(cell: Any, mark: str) -> float:
    """The quick way, which suits nearly all cells; NaN for the others."""
    if type(cell) is not str:
        return cell if type(cell) is float else math.nan
    if "_" in cell or (mark != "." and "." in cell):
        return math.nan
    try:
        return float(cell.replace(",", ".") if mark == "," else cell)
    except ValueError:
        return math.nan


def _advice(cell: Any) -> str:
    if not isinstance(cell, str | float | bool):
        return "The spreadsheet has made a date or time of it. Format the cell as a number and type it again."
    if as_text(cell).startswith(("#", "=")):
        return "Open the file in a spreadsheet program, mend the formula if it fails, and save it."
    if folded(as_text(cell)) in ("inf", "infinity") or "∞" in as_text(cell) or is_number(cell):
        return "Give a finite number, or leave the cell empty where there is no limit."
    return "Give a number."

"""One table of a case: its headers matched to columns, and its cells read as what those columns hold."""

import math
import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from loadpath.cases.document import Cell, Sheet
from loadpath.reading import numbers
from loadpath.reading.context import Context
from loadpath.reading.findings import ColumnError, shown, some
from loadpath.reading.forms import Column, TableForm, folded
from loadpath.reading.grid import Grid
from loadpath.reading.headers import Meaning, meaning_of, recognised, without_unit
from loadpath.reading.layout import find_layout
from loadpath.reading.numbers import as_name, as_text, is_empty
from loadpath.reading.quantities import conversion, converted
from loadpath.reading.tables import unit_label
from solvers.errors import suggestion


@dataclass(frozen=True)
class Field:
    """A column of the file."""

    index: int
    header: str
    unit: str = ""
    chosen: bool = False  #: By the user.
    yields: bool = False


class Table:
    def __init__(self, grid: Grid, form: TableForm, context: Context, names: Collection[str] = ()) -> None:
        """`names` are folded headers that the table may have besides its declared ones."""
        self.form, self.context, self.findings, self.origin = form, context, context.findings, grid.origin
        self._chosen = context.chosen(form)
        known = {*names, *(folded(header) for _, header in self._chosen.values())} - {""}

        def score(row: Sequence[Any]) -> int:
            own = {folded(without_unit(as_text(cell))[0]) for cell in row[:300]} & known if known else ()
            return recognised(row, form) + len(own)

        self.layout = find_layout(grid, form, score, self.findings)
        self.fields: dict[str, Field] = {}
        self._doubts: dict[str, str] = {}
        self._match()

    def __len__(self) -> int:
        return len(self.layout.rows)

    def spare(self) -> list[Field]:
        """The file's columns that hold something and have no meaning so far."""
        taken = {field.index for field in self.fields.values()}
        return [
            Field(j, header, without_unit(header)[1])
            for j, header in enumerate(self.layout.headers)
            if j not in taken and any(row[j] != "" for row in self.layout.rows)
        ]

    def require(self, *names: str) -> None:
        """Stop, unless these columns are there and none is in doubt."""
        spare = [field.header for field in self.spare()[:200] if field.header]
        for name in names:
            if name not in self.fields and name not in self._doubts:
                headers = some(filter(None, self.layout.headers), 12) or "missing"
                self._doubts[name] = (
                    f"there is no column {name}; the headers are {headers}.{suggestion(name, spare)} "
                    f"Add it, rename a header, or name one with --column {name}=HEADER."
                )
        if self._doubts:
            raise self.question(self._doubts, *self._doubts.values())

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
        first, second = ("column", "row") if self.layout.across else ("row", "column")
        return f"{self.origin}, {first} {self.layout.numbers[row]}, {second} {field.header[:40] or field.index + 1}"

    def values(self, name: str) -> list[Any]:
        """A column in the case's units. A faulty number is reported and becomes NaN."""
        field, column = self.fields.get(name), self.form.column(name)
        if field is None or column is None:
            return [None] * len(self)
        if column.kind == "number":
            return self.numbers(field, column.unit, self.factor(field, name, column.unit))
        if column.kind == "flag":
            return [self._truth(i, field, cell) for i, cell in enumerate(self.layout.cells(field.index))]
        return _names(self.layout.cells(field.index), column)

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
        if not field.chosen:
            raise self.question(
                [name],
                f"column {shown(field.header)} is in {field.unit}, which cannot be converted to {label}. Correct the "
                f'header, or take its figures as they stand with --column {name}="{field.header}".',
            )
        self.findings.note(f"{self.origin}: {field.header} was taken to be in {label}.")

    def conversion(self, unit: str, wanted: str) -> float | None:
        if wanted == "MW" and folded(unit) in ("pu", "perunit"):
            self.findings.note(
                f"{self.origin}: per-unit figures were taken to be on {self.base_mva:g} MVA (base_mva)."
            )
            return self.base_mva
        factor = conversion(unit, wanted, self.context.own)
        if factor is None and wanted == "MW/h":  # papers give a ramp as the MW of an hourly period
            return conversion(unit, "MW", {})
        return factor

    @property
    def base_mva(self) -> float:
        return self.context.settings.get("base_mva", 100.0)

    def numbers(self, field: Field, wanted: str = "", factor: float = 1.0) -> list[Any]:
        cells, plain = self.layout.cells(field.index), self.mark == "."
        values: list[float | None] = []
        for i, cell in enumerate(cells):
            value = _plain(cell) if plain or type(cell) is float else math.nan
            if math.isfinite(value * factor):
                values.append(converted(value, factor))
            else:
                values.append(None if is_empty(cell) else self._number(i, field, cell, wanted, factor))
        return values

    def sheet(self, columns: dict[str, list[Cell]], spare: Iterable[Field] | None = None) -> Sheet:
        """The clean form, with a note of the file's columns that are not in it."""
        unused = [f.header or f"#{f.index + 1}" for f in (self.spare() if spare is None else spare)]
        if unused:
            absent = [
                column.name
                for column in self.form.columns
                if len(column.name) > 5 and column.name not in self.fields
            ]
            near = (
                next(filter(None, (suggestion(header.lower(), absent) for header in unused)), "")
                if len(unused) < 4
                else ""
            )
            self.findings.note(f"{self.origin}: these columns were left out: {some(unused)}.{near}")
        headers = {name: field.header or f"#{field.index + 1}" for name, field in self.fields.items()}
        return Sheet(
            columns, self.origin, tuple(self.layout.numbers), headers, tuple(unused), self.layout.across
        )

    def declared(self) -> dict[str, list[Cell]]:
        """Every column of the clean form that the file has, in the order of the declaration."""
        order = {column.name: k for k, column in enumerate(self.form.columns)}
        names = [name for name in self.fields if (column := self.form.column(name)) and not column.helper]
        names.sort(
            key=lambda name: (
                order.get(name, order.get(name.rpartition("_")[0] + "_2", 0) + 1),
                len(name),
                name,
            )
        )
        return {name: self.values(name) for name in names}

    @cached_property
    def mark(self) -> str:
        """The decimal mark; empty where the table leaves it open."""
        if "decimal" in self.context.settings:
            return self.context.settings["decimal"]
        worded = {
            f.index for name, f in self.fields.items() if (c := self.form.column(name)) and c.kind != "number"
        }
        kept = [j for j in range(len(self.layout.headers)) if j not in worded]
        marks = numbers.marks_shown(row[j] for row in self.layout.rows for j in kept)
        seen = self.context.marks.setdefault(self.layout.separator, set())
        seen |= marks
        marks = marks or seen or ({"."} if self.layout.separator == "," else set())
        return next(iter(marks)) if len(marks) == 1 else ""

    def _number(self, row: int, field: Field, cell: Any, wanted: str, factor: float) -> float:
        values, unit = numbers.readings(cell) if isinstance(cell, str) else ({}, "")
        scale = self.conversion(unit, wanted) if unit else factor
        if len(set(values.values())) > 1 and scale is not None:
            mark = self.mark or self._likely_mark(field, cell)
            if not mark:
                self.findings.problem(
                    self.place(row, field),
                    f"{shown(cell)} can be {min(values.values(), key=abs):g} or {max(values.values(), key=abs):g}. "
                    "Name the decimal mark with --set decimal=. or --set decimal=, or remove the thousands separators.",
                )
                return math.nan
            values = {mark: values[mark]}
        value = converted(next(iter(values.values())), scale) if values and scale is not None else math.nan
        if not math.isfinite(value):
            self.findings.problem(self.place(row, field), f"found {shown(cell)}. {_advice(cell)}")
            return math.nan
        if "," in cell:
            reading = "separate thousands" if "." in values else "are decimal marks"
            self.findings.note(f"{self.origin}: commas in numbers {reading}.")
        if unit and scale != 1:
            self.findings.note(f"{self.origin}: figures in {unit} in column {field.header} were converted.")
        return value

    def _likely_mark(self, field: Field, cell: str) -> str:
        """For `1,250` or `1.250` where no other number shows which mark the table uses."""
        mark, semicolons = "," if "," in cell else ".", self.layout.separator == ";"
        if field.index not in self._hundreds:
            cells = self.layout.cells(field.index)
            self._hundreds[field.index] = any(
                isinstance(c, str) and len(c) == 3 and c.isdigit() for c in cells
            )
        if self._hundreds[field.index] and (mark == "," or semicolons):  # as in 975 beside 1,036
            return ""
        return mark if semicolons == (mark == ",") else ""

    @cached_property
    def _hundreds(self) -> dict[int, bool]:
        return {}

    def _truth(self, row: int, field: Field, cell: Any) -> bool | None:
        value = None if is_empty(cell) else numbers.truth(cell)
        if value is None and not is_empty(cell):
            self.findings.problem(
                self.place(row, field), f"found {shown(cell)}. Write yes or no, 1 or 0, or true or false."
            )
        return value

    def _match(self) -> None:
        headers = self.layout.headers
        for name, (given, header) in self._chosen.items():
            index = _position(header, headers)
            if index is not None:
                bracket = re.search(r"[(\[](.+)[)\]]$", headers[index])
                unit = without_unit(headers[index])[1] or (bracket[1] if bracket else "")
                self.fields[name] = Field(index, headers[index], unit, chosen=True)
            if index is not None or not header:
                self.context.used.add(given)
        taken = {field.index for field in self.fields.values()}
        barred = {*self.fields, *(name for name, (_, header) in self._chosen.items() if not header)}
        rivals: dict[str, list[tuple[Meaning, int]]] = {}
        for j, header in enumerate(headers[: 1 if self.form.name == "losses" else None]):
            if (
                j not in taken
                and (meaning := meaning_of(header, self.form))
                and meaning.column.name not in barred
            ):
                rivals.setdefault(meaning.column.name, []).append((meaning, j))
        for name, found in rivals.items():
            self._choose(name, sorted(found, key=lambda each: (each[0].yields, each[0].rank)))

    def _choose(self, name: str, found: list[tuple[Meaning, int]]) -> None:
        (best, index), headers = found[0], self.layout.headers
        self.fields[name] = Field(index, headers[index], best.unit, yields=best.yields)
        for other, j in found[1:2]:
            alike = best.column.kind == "number" or other.rank == best.rank
            if other.yields == best.yields and alike:
                self._doubts[name] = (
                    f"columns {index + 1} and {j + 1}, {shown(headers[index])} and {shown(headers[j])}, both mean {name}. "
                    f'Remove one, or choose with --column "{name}=#{index + 1}".'
                )


def _position(wanted: str, headers: list[str]) -> int | None:
    if wanted and wanted in headers:
        return headers.index(wanted)
    if re.fullmatch(r"#[1-9]\d{0,5}", wanted):
        return int(wanted[1:]) - 1 if int(wanted[1:]) <= len(headers) else None
    key = folded(wanted)
    spellings = ((j, (folded(header), folded(without_unit(header)[0]))) for j, header in enumerate(headers))
    return next((j for j, keys in spellings if key in keys), None) if key else None


def _plain(cell: Any) -> float:
    try:
        return float(cell) if type(cell) is float or type(cell) is str and "_" not in cell else math.nan
    except ValueError:
        return math.nan


def _advice(cell: Any) -> str:
    if not isinstance(cell, str | float | bool):
        return "The spreadsheet has made a date or time of it. Format the cell as a number and type it again."
    if as_text(cell).startswith(("#", "=")):
        return "Open the file in a spreadsheet program, mend the formula if it fails, and save it."
    if folded(as_text(cell)) in ("inf", "infinity") or "∞" in as_text(cell) or numbers.is_number(cell):
        return "Give a finite number, or leave the cell empty where there is no limit."
    return "Give a number."


def _names(cells: list[Any], column: Column) -> list[Any]:
    # Where a name has to stand, NA is one.
    literal = column.kind in ("name", "reference") or column.kind == "label" and column.required
    blank = ("", "-", "n/a") if column.kind != "name" else ("",)
    names = [
        None if name in blank or not literal and is_empty(name) else name for name in map(as_name, cells)
    ]
    if column.kind not in ("name", "label"):
        return names
    spellings: dict[str, list[str]] = {}
    for name in dict.fromkeys(filter(None, names)):
        if name[0].isdigit():
            spellings.setdefault(numbers.name_key(name), []).append(name)
    # A label's spellings are one label; a name keeps its own if another is defined beside it.
    better = {
        name: key
        for key, group in spellings.items()
        for name in group
        if key.isdigit()
        and (
            len(group) == 1
            and name.startswith((f"{key}.", f"{key},"))
            or len(group) > 1
            and column.kind == "label"
        )
    }
    return [better.get(name, name) if name else None for name in names]

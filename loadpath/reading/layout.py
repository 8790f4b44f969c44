"""Finds the table in a grid: under its titles, above its notes, and the right way round."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest
from typing import Any

from loadpath.reading.findings import Findings, shown, some
from loadpath.reading.forms import TableForm
from loadpath.reading.grid import Grid
from loadpath.reading.headers import meaning_of, recognised
from loadpath.reading.limits import WIDE_CELLS
from loadpath.reading.numbers import as_text, is_empty, is_number, rough
from loadpath.reading.quantities import is_unit

Score = Callable[[Sequence[Any]], int]

#: How far down a header is looked for.
_TOP = 40
_TOTAL = re.compile(
    r"((grand|sub|system|fleet)[ -]?)?(totals?|totales|sum|suma|summe|gesamt|average|mean|σ)\b.{0,20}", re.I
)
_REMARK = re.compile(
    r"[#*†%]|//|(notes?|sources?|fuente|notas?|ref|table|data|all|generated|exported)\b|.*:( |$)|\S+ \S+ \S",
    re.I,
)


@dataclass(frozen=True)
class Layout:
    origin: str
    headers: list[str]  #: With what a units row says, in brackets.
    rows: list[list[Any]]  #: As wide as the headers.
    numbers: list[int]
    across: bool  #: The file has a column for each of these rows.
    separator: str

    def cells(self, index: int) -> list[Any]:
        return [row[index] for row in self.rows]


def find_layout(grid: Grid, form: TableForm, score: Score, findings: Findings) -> Layout:
    """`score` says how much a row looks like the header."""
    turned = _turned(grid, form, score)
    if turned:
        findings.note(f"{grid.origin} runs across, and was read with its headers down the side.")
    grid = turned or grid
    top, headers, start = _header(grid, form, score)
    rows, numbers = grid.rows[start:], list(grid.numbers[start:])
    width = max(map(len, rows), default=0)
    WIDE_CELLS.check(grid.origin, max(width, len(headers)) * len(rows))
    whole = Layout(
        grid.origin, headers + [""] * (width - len(headers)), rows, numbers, bool(turned), grid.separator
    )
    body = _body(whole, form, grid.rows[start - 1] if headers else [], findings)
    if headers and grid.separator:
        _check_widths(body, len(headers), findings)
    if top:
        findings.note(
            f"{grid.origin}: what stands above the header was left out ({shown(_words(grid.rows[0]))})."
        )
    return _stacked(body, form, findings)


def _words(row: Sequence[Any]) -> str:
    return " ".join(as_text(cell) for cell in row[:20] if cell != "")


def _turned(grid: Grid, form: TableForm, score: Score) -> Grid | None:
    top = grid.rows[:_TOP]
    sides = [[row[j] if j < len(row) else "" for row in grid.rows[:100]] for j in range(4)]
    side = max(sides, key=score)
    wide = [row for row in top if len(row) - row.count("") > 1]
    down, across = max(map(score, top), default=0), score(side)
    if form.name == "demand" and 0 < len(wide) <= 3 and all(sum(map(is_number, row[:9])) > 2 for row in wide):
        # A profile on one line, perhaps under its hours; regions would have a row of names.
        if across >= down and (across or len(wide[0]) > 7 or len(top) == 1):
            return _transposed(grid, wide)
    if across <= max(down, 1) or form.name == "losses":
        return None
    named = [
        row
        for row, cell in zip(grid.rows, side, strict=False)
        if score([cell]) or any(row is w for w in wide)
    ]
    return _transposed(grid, named + grid.rows[100:])


def _transposed(grid: Grid, rows: list[list[Any]]) -> Grid:
    WIDE_CELLS.check(grid.origin, max(map(len, rows)) * len(rows))
    columns = enumerate(map(list, zip_longest(*rows, fillvalue="")), 1)
    kept = {number: column for number, column in columns if column.count("") < len(column)}
    return Grid(grid.origin, list(kept.values()), list(kept), grid.separator)


def _header(grid: Grid, form: TableForm, score: Score) -> tuple[int, list[str], int]:
    """How many rows stand above the header, the header, and where the rows below it begin."""
    rows = grid.rows[:_TOP]
    scores = [(score(row), len(row) - row.count("")) for row in rows]
    if not rows:
        return 0, [], 0
    at = scores.index(max(scores))
    if not scores[at][0]:
        first = next((i for i, row in enumerate(rows) if any(map(is_number, row[:50]))), min(1, len(rows)))
        at = first - 1 - (first > 1 and _is_units_row(rows[first - 1]))
        if at < 0:
            return 0, [], 0
    top, headers, start = at, [as_text(cell) for cell in rows[at]], at + 1
    if (
        at
        and not form.per_unit
        and score(merged := _merged(headers, rows[at - 1], form)) > score(headers) > 0
    ):
        top, headers = at - 1, merged
    below = rows[start] if start < len(rows) else [0.0]
    if not any(map(is_number, below)) and not form.per_unit:
        if score(merged := _merged([as_text(cell) for cell in below], headers, form)) > score(headers) > 0:
            headers, start = merged, start + 1
    if start < len(rows) and _is_units_row(rows[start]) and form.name != "members":
        headers, start = _with_units(headers, rows[start], form, grid.separator), start + 1
    return top, headers, start


def _merged(lower: list[str], upper: Sequence[Any], form: TableForm) -> list[str]:
    """A header on two rows, as where `Cost coefficients` spans `a`, `b` and `c`."""
    if len(upper) - upper.count("") < 2:
        return lower
    merged = []
    for low, high in zip_longest(lower, map(as_text, upper), fillvalue=""):
        joined = f"{high} {low}".strip()
        merged.append(joined if not low or meaning_of(joined, form) else low)
    return merged


def _is_units_row(row: Sequence[Any]) -> bool:
    filled = [as_text(cell).strip("()[] ") for cell in row[:300] if not is_empty(cell)]
    units = sum(map(is_unit, filled))
    return units > 0 and 2 * units >= len(filled) and not any(map(is_number, filled))


def _with_units(headers: list[str], row: Sequence[Any], form: TableForm, separator: str) -> list[str]:
    units = ["" if is_empty(cell) else as_text(cell) for cell in row]
    if separator == " " and len(units) < len(headers):  # words alone do not show which cells are empty
        first = meaning_of(headers[0], form)
        units = [""] * bool(first and first.column.kind != "number") + units
    bare = (unit[1:-1] if unit[:1] + unit[-1:] in ("()", "[]") else unit for unit in units)
    return [
        f"{header} ({unit})" if header and unit.strip("-") and not header.endswith((")", "]")) else header
        for header, unit in zip_longest(headers, bare, fillvalue="")
    ]


def _body(table: Layout, form: TableForm, header: list[Any], findings: Findings) -> Layout:
    """Without totals, remarks and repeats of the header."""
    width = len(table.headers)
    rows = [row if len(row) == width else row + [""] * (width - len(row)) for row in table.rows]
    meanings = [meaning_of(text, form) for text in table.headers[:300]]
    needed = {
        j: m.column.kind
        for j, m in enumerate(meanings)
        if m and m.column.required and not m.yields or m and m.column.name == "demand"
    }
    dropped, foot = set(), True
    for i in reversed(range(len(rows))):
        row, apart = rows[i], i > 0 and table.numbers[i] > table.numbers[i - 1] + 1
        label = next((cell for cell in row if cell != ""), "")
        if table.rows[i] == header or _is_total(rows, i, label, needed, foot):
            dropped.add(i)
        elif (foot or isinstance(label, str) and label[0] == "#") and _is_remark(row, label, needed, apart):
            dropped.add(i)
        else:
            foot = False
    if dropped:
        what = some((f"{table.numbers[i]} ({_words(rows[i])[:24]})" for i in sorted(dropped)), 4)
        findings.note(
            f"{table.origin}: left out as totals or remarks: {'column' if table.across else 'row'} {what}."
        )
    kept = [i for i in range(len(rows)) if i not in dropped]
    return replace(table, rows=[rows[i] for i in kept], numbers=[table.numbers[i] for i in kept])


def _is_complete(row: list[Any], needed: dict[int, str]) -> bool:
    return all(is_number(row[j]) if kind == "number" else row[j] != "" for j, kind in needed.items())


def _is_total(rows: list[list[Any]], i: int, label: Any, needed: dict[int, str], foot: bool) -> bool:
    row = rows[i]
    names = [j for j, kind in needed.items() if kind == "name"]
    unnamed = foot and i == len(rows) - 1 and i > 1 and any(row[j] == "" for j in names)
    if not unnamed and not (isinstance(label, str) and _TOTAL.fullmatch(label)):
        return False
    # A unit may be called Total, as an oil company is: with a whole row, only the sums tell.
    if not unnamed and (
        not names or not _is_complete(row, needed) or row.count("") > rows[i - 1].count("") + 1
    ):
        return True
    if i < len(rows) - 5 and not foot:
        return label.lower().startswith("sub")
    sums = ((rough(row[j]), sum(rough(other[j]) for other in rows[:i])) for j in range(min(len(row), 30)))
    return any(value and math.isclose(value, total, rel_tol=1e-3) for value, total in sums) and (
        i > 1 or label.lower() == "total"
    )


def _is_remark(row: list[Any], label: Any, needed: dict[int, str], apart: bool) -> bool:
    if (
        not isinstance(label, str)
        or is_number(label)
        or label[0].isdigit()
        and ":" in label
        or is_empty(label)
    ):
        return False
    if sum(map(is_number, row[:50])) > (len(row) > 2):
        return False
    marked = bool(
        _REMARK.match(_words(row) if label.isalpha() and row.count("") < len(row) - 3 else label[:200])
    )
    if len(row) - row.count("") == 1 and (len(needed) > 1 or len(row) > 1 or marked):
        return marked or apart or " " in label and not label[-1].isdigit()
    return marked and (not _is_complete(row, needed) or label[-1] == ":" or ": " in label or not needed)


def _check_widths(table: Layout, width: int, findings: Findings) -> None:
    """Cells past the header usually mean that a comma in a number or name has split it."""
    for number, row in zip(table.numbers, table.rows, strict=True) if len(table.headers) > width else ():
        if any(row[width:]):
            findings.problem(
                f"{table.origin}, row {number}",
                f"it has more cells than the header's {width}, ending in {shown(_words(row[width:]))}. "
                "Give each column a header, and put quotes round any name or number that holds the separator.",
            )


def _stacked(table: Layout, form: TableForm, findings: Findings) -> Layout:
    """Papers print a long table in blocks side by side, each under the same headers."""
    filled = [j for j, header in enumerate(table.headers) if header]
    names = [table.headers[j] for j in filled]
    size = names.index(names[0], 1) if names and names.count(names[0]) > 1 else 0
    if size < 2 or names != names[:size] * (len(names) // size) or not recognised(names[:size], form):
        return table
    blocks = [filled[start : start + size] for start in range(0, len(filled), size)]
    parts = [
        (n, [row[j] for j in block])
        for block in blocks
        for n, row in zip(table.numbers, table.rows, strict=True)
    ]
    parts = [(number, row) for number, row in parts if not all(map(is_empty, row))]
    findings.note(f"{table.origin}: its {len(blocks)} blocks side by side were read one after another.")
    return replace(table, headers=names[:size], rows=[row for _, row in parts], numbers=[n for n, _ in parts])

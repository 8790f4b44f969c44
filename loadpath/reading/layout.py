"""Finds the table in a grid: under its titles, above its notes, and the right way round."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest
from typing import Any

from loadpath.reading.clock import is_moment
from loadpath.reading.findings import Findings, shown, some
from loadpath.reading.forms import TableForm
from loadpath.reading.grid import Grid
from loadpath.reading.headers import essentials, meaning_of, recognised
from loadpath.reading.limits import COLUMNS, WIDE_CELLS, WIDE_COLUMNS
from loadpath.reading.margins import Margins
from loadpath.reading.numbers import as_text, is_empty, is_number
from loadpath.reading.quantities import is_unit

Score = Callable[[Sequence[Any]], int]

#: How far down a header is looked for.
_TOP = 40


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
    if turned := None if grid.bare else _turned(grid, form, score):
        findings.note(f"{grid.origin} runs across, and was read with its headers down the side.")
    grid = turned or grid
    (WIDE_COLUMNS if form.per_unit else COLUMNS).check(grid.origin, max(map(_filled, grid.rows), default=0))
    top, headers, start = _header(grid, form, score)
    if top:
        title = shown(_words(grid.rows[0]))
        findings.note(f"{grid.origin}: the title above the header was left out ({title}).")
    rows = grid.rows[start:]
    if grid.separator == " " and headers:
        rows = _with_whole_names(rows, len(headers))
    width = max(len(headers), max(map(len, rows), default=0))
    WIDE_CELLS.check(grid.origin, width * len(rows))
    short = {
        number for number, row in zip(grid.numbers[start:], rows, strict=True) if len(row) < len(headers)
    }
    rows = [row if len(row) == width else row + [""] * (width - len(row)) for row in rows]
    padded = headers + [""] * (width - len(headers))
    table = Layout(grid.origin, padded, rows, list(grid.numbers[start:]), bool(turned), grid.separator)
    if not grid.bare:
        table = _without_margins(table, form, grid.rows[top] if headers else [], findings)
    if headers and grid.separator:
        _check_widths(table, len(headers), findings)
    if grid.separator == " " and (unsure := sorted(short.intersection(table.numbers))):
        findings.note(f"{grid.origin}: the last cells were taken to be the empty ones in row {some(unsure)}.")
    return _stacked(table, form, findings)


def _with_whole_names(rows: list[list[Any]], width: int) -> list[list[Any]]:
    """Single spaces have cut up `Big Coal`, or `Unit 1` where all rows begin alike."""
    alike = len(rows) > 1 and rows[0][0] == rows[1][0]

    def whole(row: list[Any]) -> list[Any]:
        name = row[: len(row) - width + 1] if len(row) > width else []
        glued = name and name[0].isalpha() and (len(name) == 2 if alike else not any(map(is_number, name)))
        return [" ".join(name), *row[len(name) :]] if glued else row

    return list(map(whole, rows))


def _words(row: Sequence[Any]) -> str:
    return " ".join(as_text(cell) for cell in row[:20] if cell != "")


def _filled(row: list[Any]) -> int:
    return len(row) - row.count("")


def _turned(grid: Grid, form: TableForm, score: Score) -> Grid | None:
    """The grid with rows and columns exchanged, if its headers run down the side."""
    side = max(([row[j] if j < len(row) else "" for row in grid.rows[:100]] for j in range(4)), key=score)
    down, across = max(map(score, grid.rows[:_TOP]), default=0), score(side)
    profile = form.name == "demand" and across >= down and _is_profile_across(grid.rows[:_TOP])
    lone = (
        form.name == "availability" and across == 1 and score(grid.rows[-1][:1]) == 1 < len(grid.rows)
    )  # one unit's row
    if form.name == "losses" or not (profile or lone or across > max(down, 1)):
        return None
    if not profile and essentials(side, form) < essentials(max(grid.rows[:_TOP], key=score), form):
        return None  # units called A to F are no coefficients
    named = {i for i, cell in enumerate(side) if score([cell])} if not profile else ()
    least = 2 + (max(map(_filled, grid.rows)) > 3)  # fewer cells make a title or a remark
    rows = [row for i, row in enumerate(grid.rows) if _filled(row) >= least or i in named]
    WIDE_CELLS.check(grid.origin, max(map(len, rows)) * len(rows))
    columns = enumerate(map(list, zip_longest(*rows, fillvalue="")), 1)
    kept = {number: column for number, column in columns if _filled(column)}
    return Grid(grid.origin, list(kept.values()), list(kept), grid.separator)


def _is_profile_across(rows: list[list[Any]]) -> bool:
    """One long line of numbers, or lines of them that each begin with a word."""
    lines = [[cell for cell in row[:30] if cell != ""] for row in rows if _filled(row) > 1]
    if not lines or sum(map(is_number, lines[-1])) < 2:
        return False
    if all(is_number(line[0]) for line in lines):
        return len(lines) == 1 or (len(lines) == 2 and len(lines[0]) > 7)
    labelled = not any(is_number(line[0]) or is_moment(as_text(line[0])) for line in lines)
    return labelled and all(is_number(cell) or is_moment(as_text(cell)) for cell in lines[0][-2:])


def _header(grid: Grid, form: TableForm, score: Score) -> tuple[int, list[str], int]:
    """How many rows stand above the header, the header, and where the rows below it begin."""
    rows = grid.rows[: 1 if grid.bare else _TOP]
    at = _header_row(rows, score)
    if at < 0:
        return 0, [], 0
    top, headers, start = at, [as_text(cell) for cell in rows[at]], at + 1

    def improves(merged: list[str]) -> bool:
        return not form.per_unit and score(merged) > score(headers) > 0

    if at and improves(merged := _merged(headers, rows[at - 1], form)):
        top, headers = at - 1, merged
    for below in rows[start : start + 1]:
        if not any(map(is_number, below[:50])) and improves(merged := _merged(below, headers, form)):
            headers, start = merged, start + 1
    named = (
        form.name == "members" and start < len(rows) and not all(map(is_empty, rows[start]))
    )  # nodes m and n
    if start < len(rows) and _is_units_row(rows[start]) and not named:
        headers, start = _with_units(headers, rows[start], form, grid.separator), start + 1
    return top, headers, start


def _header_row(rows: list[list[Any]], score: Score) -> int:
    """The likeliest by its words or, failing that, the last row above the numbers; -1 if there is none."""
    wide = 2 * sum(_filled(row) > 1 for row in rows) > len(rows)
    scores = [(0 if wide and _filled(row) == 1 else score(row), _filled(row)) for row in rows]
    if scores and max(scores)[0]:
        return scores.index(max(scores))
    first = next((i for i, row in enumerate(rows) if any(map(is_number, row[:50]))), min(1, len(rows)))
    if rows and rows[0][0] == "" and as_text(rows[0][-1]) == "0":  # a Series as pandas writes it
        return 0
    return first - 1 - (first > 1 and _is_units_row(rows[first - 1]))


def _merged(lower: Sequence[Any], upper: list[Any], form: TableForm) -> list[str]:
    """A header on two rows, as where `Cost coefficients` spans `a`, `b` and `c`."""
    merged = []
    for low, high in zip_longest(
        map(as_text, lower), map(as_text, upper * (_filled(upper) > 1)), fillvalue=""
    ):
        joined = f"{high} {low}".strip()
        merged.append(joined if not low or meaning_of(joined, form) else low)
    return merged


def _is_units_row(row: Sequence[Any]) -> bool:
    """Mostly units, or only dashes for none."""
    filled = [as_text(cell).strip("()[] ") for cell in row[:300] if not is_empty(cell)]
    filled = [text for text in filled if text.strip("-")]
    return (
        (bool(filled) or len(row) > 1)
        and 2 * sum(map(is_unit, filled)) >= len(filled)
        and not any(map(is_number, filled))
    )


def _with_units(headers: list[str], row: Sequence[Any], form: TableForm, separator: str) -> list[str]:
    units = ["" if is_empty(cell) else as_text(cell) for cell in row]
    first = meaning_of(headers[0], form)
    if first and first.column.kind == "name" and separator == " " and len(units) < len(headers):
        units.insert(0, "")  # words alone do not show that the first cell is empty
    bare = (unit[1:-1] if unit[:1] + unit[-1:] in ("()", "[]") else unit for unit in units)
    return [
        f"{header} ({unit})" if header and unit.strip("-") and not header.endswith((")", "]")) else header
        for header, unit in zip_longest(headers, bare, fillvalue="")
    ]


def _without_margins(table: Layout, form: TableForm, header: list[Any], findings: Findings) -> Layout:
    dropped = Margins(table.headers, table.rows, table.numbers, form).rows(header)
    if not dropped:
        return table
    what = some((f"{table.numbers[i]} ({_words(table.rows[i])[:24]})" for i in dropped), 4)
    findings.note(
        f"{table.origin}: left out as totals or remarks: {'column' if table.across else 'row'} {what}."
    )
    kept = sorted(set(range(len(table.rows))).difference(dropped))
    return replace(table, rows=[table.rows[i] for i in kept], numbers=[table.numbers[i] for i in kept])


def _check_widths(table: Layout, width: int, findings: Findings) -> None:
    """Cells past the header usually mean that a comma in a number or name has split it."""
    if len(table.headers) == width:
        return
    for number, row in zip(table.numbers, table.rows, strict=True):
        if any(row[width:]):
            findings.problem(
                f"{table.origin}, row {number}",
                f"it has more cells than the header's {width}, ending in {shown(_words(row[width:]))}. "
                "Give each column a header, and put quotes round any name or number that holds the "
                "separator.",
            )


def _stacked(table: Layout, form: TableForm, findings: Findings) -> Layout:
    """Papers print a long table in blocks side by side, each under the same headers."""
    filled = [j for j, header in enumerate(table.headers) if header]
    names = [table.headers[j] for j in filled]
    size = names.index(names[0], 1) if names and names.count(names[0]) > 1 else 0
    if size < 2 or names != names[:size] * (len(names) // size) or not recognised(names[:size], form):
        return table
    numbered = list(zip(table.numbers, table.rows, strict=True))
    blocks = [filled[start : start + size] for start in range(0, len(filled), size)]
    parts = [(number, [row[j] for j in block]) for block in blocks for number, row in numbered]
    parts = [(number, row) for number, row in parts if not all(map(is_empty, row))]
    findings.note(f"{table.origin}: its {len(blocks)} blocks side by side were read one after another.")
    return replace(table, headers=names[:size], rows=[row for _, row in parts], numbers=[n for n, _ in parts])

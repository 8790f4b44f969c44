"""The rows below a header that are no data: totals, remarks and repeats of the header."""

import math
import re
from collections.abc import Sequence
from itertools import takewhile
from typing import Any

from loadpath.reading.clock import is_moment
from loadpath.reading.forms import TableForm
from loadpath.reading.headers import meaning_of
from loadpath.reading.numbers import as_text, is_empty, is_number, rough

_TOTAL = re.compile(
    r"((grand|sub|system|fleet)[ -]?)?(totals?|totales|sum|suma|summe|gesamt|average|mean|σ)\b.{0,20}"
    r"|.{1,30} (sub[ -]?)?total\W*",
    re.IGNORECASE,
)
#: These are totals only where the figures add up.
_MAYBE_TOTAL = re.compile(
    r"(system|fleet|all( units)?|overall|totale|totaal|totalt|somme|soma|итого|всего|合计|合計)\W*",
    re.IGNORECASE,
)
_STATISTIC = re.compile(r"(peak|max(imum)?|min(imum)?|avg|median)\b.{0,20}", re.IGNORECASE)
_NO_SUM = re.compile(r"((.* )?(sub|grand)[ -]?total.*|average|mean)\W*", re.IGNORECASE)
_NOTE = re.compile(r"[#*†%] |//|(notes?|sources?|fuente|notas?) ?:", re.IGNORECASE)
_MAYBE_NOTE = re.compile(
    r"[#*†%]|\d[.)] \D|[^:]*\D: |(notes?|sources?|generated|exported|demand|load)\b", re.IGNORECASE
)


def _is_named_total(row: list[Any]) -> bool:
    return any(isinstance(cell, str) and _TOTAL.fullmatch(cell) for cell in row[:2])


class Margins:
    def __init__(
        self, headers: list[str], rows: list[list[Any]], numbers: Sequence[int], form: TableForm
    ) -> None:
        self._rows, self._numbers = rows, numbers
        first = as_text(rows[0][0]) if rows else ""
        #: Among counted or timed periods, `Peak` is no period.
        self._timed = form.name == "demand" and (is_number(first) or is_moment(first))
        self._in_sections = form.name == "units" and sum(map(self._is_heading, range(len(rows)))) > 1
        self._in_sections &= bool(rows) and self._is_heading(0)
        self._adds_up = form.name != "combinations"  # whose factors often do by chance
        meanings = ((j, meaning_of(header, form)) for j, header in enumerate(headers[:300]))
        #: What each column that a row cannot do without holds.
        self._needed = {j: m.column.kind for j, m in meanings if m and m.column.required}

    def rows(self, header: list[Any]) -> list[int]:
        found, at_foot = [], True
        for i in reversed(range(len(self._rows))):
            row = self._rows[i]
            label = row[0] if row[0] != "" else next(cell for cell in row if cell != "")
            label = label if isinstance(label, str) else ""
            repeat = bool(header) and row[: len(header)] == header
            heading = self._in_sections and self._is_heading(i)
            if repeat or heading or self._is_total(i, label, at_foot) or self._is_remark(i, label, at_foot):
                found.append(i)
            else:
                at_foot = False
        return found[::-1]

    def _is_heading(self, i: int) -> bool:
        """A word by itself above further rows, such as `Coal`."""
        row = self._rows[i]
        alone = row.count("") == len(row) - 1 and isinstance(row[0], str) and row[0] != ""
        return alone and i < len(self._rows) - 1 and not any(map(str.isdigit, row[0]))

    def _is_complete(self, row: list[Any]) -> bool:
        return all(
            is_number(row[j]) if kind == "number" else row[j] != "" for j, kind in self._needed.items()
        )

    def _is_total(self, i: int, label: str, at_foot: bool) -> bool:
        row, near_foot = self._rows[i], at_foot and i >= len(self._rows) - 5
        if not _TOTAL.fullmatch(label):
            unnamed = near_foot and any(row[j] == "" for j, kind in self._needed.items() if kind == "name")
            if at_foot and self._timed and _STATISTIC.fullmatch(label):
                return True
            maybe = near_foot and self._adds_up and bool(_MAYBE_TOTAL.fullmatch(label))
            return (unnamed or maybe) and i > 1 and self._holds_sums(i, self._rows[:i])
        # A unit may be called Total, as an oil company is. If its row is whole, only the figures tell.
        named = not {"name", "label"}.isdisjoint(self._needed.values())
        if not named or not self._is_complete(row) or _NO_SUM.fullmatch(label):
            return True
        section = list(
            takewhile(lambda row: not _is_named_total(row), (self._rows[k] for k in range(i)[::-1]))
        )
        closes = len(section) > 1 or label.lower().endswith(" total")
        if closes and self._adds_up and self._holds_sums(i, section):
            return True
        if not (near_foot and self._adds_up):
            return False
        parts = [row for row in self._rows[:i] if not _is_named_total(row)]
        return self._holds_sums(i, parts) or self._holds_sums(i, self._rows[:i])

    def _holds_sums(self, i: int, parts: list[list[Any]]) -> bool:
        """In all its required figures, or in all that it has: one column could match by chance."""
        row = self._rows[i]
        required = [j for j, kind in self._needed.items() if kind == "number"]
        figures = [j for j in required or range(min(len(row), 20)) if is_number(row[j])]
        columns = ([rough(other[j]) for other in (*parts, row)] for j in figures)
        sums = [(own, sum(filter(math.isfinite, above))) for *above, own in columns]
        return any(own for own, _ in sums) and all(math.isclose(*pair, rel_tol=1e-3) for pair in sums)

    def _is_remark(self, i: int, label: str, at_foot: bool) -> bool:
        if not (at_foot or label[:1] == "#") or is_empty(label) or is_number(label):
            return False
        row = self._rows[i]
        filled = [cell for cell in row[:50] if cell != ""]
        figures = sum(map(is_number, filled))
        start = f"{label[:200]} "
        if _NOTE.match(start):
            return figures <= 1
        if _MAYBE_NOTE.match(start):  # or a name, such as "ULS: wind"
            prose = ": " in start and not figures
            return figures <= 1 and (prose or not self._needed or not self._is_complete(row))
        if figures or label[0].isdigit() or (self._needed and self._is_complete(row)):
            return False
        apart = i > 0 and self._numbers[i] > self._numbers[i - 1] + 1
        return apart or (
            " " in label and not label[-1].isdigit() and (len(filled) == 1 or label.count(" ") > 2)
        )

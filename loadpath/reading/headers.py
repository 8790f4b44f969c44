"""Which column a header means, and in what unit."""

import re
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from loadpath.reading.forms import Column, TableForm, folded
from loadpath.reading.grid import Grid
from loadpath.reading.quantities import is_unit

_BRACKETED = re.compile(r"(.*?)\s*[(\[{](.*)[)\]}][\s*†:]*", re.DOTALL)
_SCALED = re.compile(r"(.+?)\s*([x×*]\s*(?:10|1e)[-−⁻^(\d¹²³⁴-⁹)]+)")
_TERM = re.compile(r"(?<=.)(term|coef|coeff|coefficient)$")
_BREAK = re.compile(r"\s+in\s+|[\s_,/]+|(?<=[a-z])(?=[kMG]W$)")


class Meaning(NamedTuple):
    column: Column
    unit: str = ""
    rank: int = 0
    yields: bool = False


def meaning_of(header: Any, form: TableForm) -> Meaning | None:
    if not isinstance(header, str) or not 0 < len(header) <= 100 or header[0].isdigit():
        return None
    for words, unit, bracketed in _splits(header):
        found = _known(words, form)
        if found is None:
            continue
        gloss = _known(unit, form) if bracketed else None
        if gloss and (not is_unit(unit) or (len(unit) == 1 and found.column.name.startswith("cost"))):
            # `Quadratic (c)` is explained by its word, and `Cost (c)` by its letter.
            return _known(header, form) or (found if gloss.column.helper else gloss)
        if bracketed or not unit or found.column.kind in ("number", "text"):
            return found._replace(unit=unit)
    return None


def recognised(headers: Sequence[Any], form: TableForm) -> int:
    """How many different columns of the table these headers name."""
    return len({found.column.name for header in headers[:300] if (found := meaning_of(header, form))})


def essentials(headers: Sequence[Any], form: TableForm) -> int:
    """How many of the columns that the table cannot do without these headers name."""
    meanings = (meaning_of(header, form) for header in headers[:300])
    return len({found.column.name for found in meanings if found and found.column.required})


def likeness(grid: Grid, form: TableForm) -> int:
    """The most columns of the table that one of the grid's first rows, or its first column, names."""
    return max(recognised(line, form) for line in [*grid.rows[:40], [row[0] for row in grid.rows[:40]]])


def without_unit(header: str) -> tuple[str, str]:
    """The words and the unit of a header that is the user's own, such as `North (GW)`."""
    return next(
        ((words, unit) for words, unit, _ in _splits(header[:100]) if unit and is_unit(unit)), (header, "")
    )


def _known(words: str, form: TableForm) -> Meaning | None:
    key = folded(words)
    if known := form.by_header.get(key) or form.by_header.get(_TERM.sub("", key)):
        return Meaning(known[0], "", *known[1:])
    column = form.in_series(key)
    return Meaning(column) if column else None


def _splits(header: str) -> Iterator[tuple[str, str, bool]]:
    """Each way to take a header as words and a unit, the likeliest first, and if the unit is in brackets."""
    wordy = not re.search(r"[^\w\s.#-]", header)
    bracketed = _BRACKETED.fullmatch(header)
    if wordy:
        yield header, "", False
    if scaled := _SCALED.fullmatch(header):  # no unit that converts, so the user is asked
        yield scaled[1], scaled[2], True
    if bracketed and is_unit(bracketed[2]):
        yield bracketed[1], bracketed[2].strip(), True
    for inner in re.finditer(r"[(\[]([^()[\]]{2,})[)\]]", header):  # `Load (net) [GW] - North`
        if is_unit(inner[1]):
            yield header.replace(inner[0], " ").strip(), inner[1].strip(), True
    if inner_word := re.search(r"[\s_]([kg]wh?|mwh)(?=[\s_])", header, re.IGNORECASE):  # `load_gw_actual`
        yield header.replace(inner_word[0], ""), inner_word[1], False
    for gap in reversed(list(_BREAK.finditer(header))):
        if is_unit(header[gap.end() :]) and not re.search("[$€£¥₹¢]", header[: gap.start()]):
            yield header[: gap.start()], header[gap.end() :], False
    if not wordy:
        yield header, "", False
    if bracketed:
        yield bracketed[1], bracketed[2].strip(), True

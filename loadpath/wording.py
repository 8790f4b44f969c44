"""Numbers and findings in the words that every face shows."""

import math
import re
from collections.abc import Sequence
from typing import Any

from solvers.answer import Constraint


def figure(value: float | None, digits: int = 7) -> str:
    """A number to so many significant digits, with thousands separators and no needless exponent."""
    if value is None or math.isnan(value):
        return "undefined"
    if value == 0 or math.isinf(value) or not 1e-4 <= abs(value) < 1e12:
        return f"{value + 0.0:.{min(digits, 6)}g}"
    text = f"{value:,.{max(digits - 1 - math.floor(math.log10(abs(value))), 0)}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def quantity(value: float | None, unit: str, digits: int = 7) -> str:
    return f"{figure(value, digits)} {unit}".strip()


def percent(share: float) -> str:
    return f"{figure(100 * share, 2 if abs(share) < 0.1 else 3)} %"


def cell(value: Any, digits: int = 7) -> str:
    """A table's cell as text."""
    if value is None or value != value:
        return ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, list | tuple):
        return " ".join(cell(entry, digits).replace(",", "") for entry in value)
    return figure(value, digits) if isinstance(value, float) else str(value)


def heading(column: str, unit: str = "") -> str:
    """A column's name for people: `incremental_cost` becomes `Incremental cost ($/MWh)`."""
    words = column.replace("_", " ")
    is_symbol = len(words.split(" ")[0]) < 2 or not words.isascii() or not words.replace(" ", "").isalpha()
    return (column if is_symbol else words[:1].upper() + words[1:]) + (f" ({unit})" if unit else "")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def breach(limit: Constraint) -> str:
    """How a limit is broken, to follow a subject such as "The vector"."""
    if not math.isfinite(limit.slack):
        return f"leaves {limit.name} undefined"
    way = "short of" if limit.value < limit.limit else "over"
    return (
        f"breaks {limit.name}: {quantity(-limit.slack, limit.unit, 4)} {way} "
        f"{quantity(limit.limit, limit.unit)}"
    )


def listed(names: Sequence[str]) -> str:
    """`a`, `a and b`, or `a, b and c`."""
    return " and ".join(filter(None, (", ".join(names[:-1]), *names[-1:])))


def printable(text: str) -> str:
    """Without the control characters by which a name in a file could take over a terminal."""
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", " ", text)

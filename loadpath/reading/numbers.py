"""Numbers and truth values as people type them and as spreadsheets save them."""

import math
import re
import unicodedata
from datetime import date, datetime, time
from typing import Any

from loadpath.reading.forms import folded

EMPTY = frozenset({"", "-", "--", "---", "–", "—", "−", "na", "n/a", "n.a.", "#n/a", "nan", "null", "none"})

_TRUTHS = dict.fromkeys(("true", "t", "yes", "y", "x", "on", "si", "verdadero", "wahr", "ja", "vrai"), True)
_TRUTHS |= dict.fromkeys(("false", "f", "no", "n", "off", "falso", "falsch", "nein", "faux", "free"), False)
_TRUTHS |= {"fixed": True}

_SIGNS = str.maketrans(
    dict.fromkeys("−–—‐‑", "-") | {"’": "'", "\u200b": None, "\u200e": None, "\ufeff": None}
)
_TIMES_TEN = re.compile(r"\s*[x×*·]\s*10\s*(?:\^|\*\*|(?=[-+]))\s*\(?([-+]?\d+)\)?")
_RAISED = re.compile("[⁻⁺]?[⁰¹²³⁴-⁹]+$")
_NUMBER = re.compile(
    r"([-+]?) ?[$€£¥]? ?([-+]?)(\d[\d.,' ]*(?<! )|[.,]\d+)(?:[eEdD]([-+]?\d+))? ?([^-+*/.,:(\d].*|)", re.ASCII
)
#: For each decimal mark: digits with one kind of thousands separator, then the mark and the decimals.
_BODIES = {
    mark: re.compile(
        rf"(\d*|[1-9]\d{{0,2}}(?P<gap>[{other}' ])(\d{{2,3}}(?P=gap))*\d{{3}})"
        rf"(\{mark}(\d*|(\d{{3}} )+\d{{1,3}}))?"
    )
    for mark, other in (".,", ",.")
}
_UNWANTED = {mark: re.compile(rf"[^\d{mark}]") for mark in _BODIES}


def is_empty(cell: Any) -> bool:
    return isinstance(cell, str) and cell.lower() in EMPTY


def readings(text: str) -> tuple[dict[str, float], str]:
    """A number's value under each decimal mark that fits it, and the unit that follows it."""
    found = _NUMBER.fullmatch(_respelt(text)) if len(text) <= 120 else None
    if not found or (found[1] and found[2]):
        return {}, ""
    sign, body, exponent, unit = found[1] or found[2], found[3], found[4], found[5]
    values = {
        mark: float(sign + _UNWANTED[mark].sub("", body).replace(",", ".") + f"e{exponent or 0}")
        for mark, pattern in _BODIES.items()
        if pattern.fullmatch(body)
    }
    if exponent and len(values) == 2:  # nobody groups the thousands of a mantissa
        values = {mark: value for mark, value in values.items() if mark in body} or values
    return values, "" if unit in ("$", "€", "£") else unit


def _respelt(text: str) -> str:
    """`1.5×10⁻³` as `1.5e-3`, `12*` as `12`, and an accountant's `(12)` as `-12` and `$ -` as `0`."""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", _RAISED.sub(r"^\g<0>", text.strip())).translate(_SIGNS)
    text = _TIMES_TEN.sub(r"e\1", text.strip()).lstrip("'")
    if owed := re.fullmatch(r"[$€£]? ?\(([\d.,$ ]+)\)", text):
        return f"-{owed[1]}"
    return "0" if re.fullmatch(r"[$€£] *-|- *[$€£]", text) else text.rstrip("*†‡")


def is_number(cell: Any) -> bool:
    if not isinstance(cell, str):
        return isinstance(cell, float)
    if cell.isascii() and cell.isdigit():
        return True
    values, unit = readings(cell)
    return bool(values) and not unit


def rough(cell: Any) -> float:
    """A cell's number for a guess about layout or size, by either decimal mark; NaN if it has none."""
    if isinstance(cell, str):
        return next(iter(readings(cell)[0].values()), math.nan)
    return cell if isinstance(cell, float) else math.nan


def truth(cell: Any) -> bool | None:
    if isinstance(cell, bool):
        return cell
    if is_number(cell):
        return {0.0: False, 1.0: True}.get(rough(cell))
    return _TRUTHS.get(folded(as_text(cell)))


def as_text(cell: Any) -> str:
    """A cell as it would be typed. A spreadsheet's 1.0 is `1`."""
    if isinstance(cell, str):
        return cell
    if isinstance(cell, bool):
        return str(cell).lower()
    if isinstance(cell, float):
        return repr(float(cell)).removesuffix(".0")
    if isinstance(cell, datetime):
        return cell.isoformat(" ", "seconds" if cell.second else "minutes")
    return cell.isoformat() if isinstance(cell, date | time) else str(cell)

"""Numbers, truth values and names as people type them and as spreadsheets save them."""

import math
import re
import unicodedata
from collections.abc import Iterable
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
    r"([-+]?) ?([$€£¥]?) ?([-+]?)(\d[\d.,' ]*(?<! )|[.,]\d+)(?:[eEdD]([-+]?\d+))? ?(.*)", re.ASCII
)
_BODIES = {
    mark: re.compile(
        rf"(\d*|[1-9]\d{{0,2}}(?P<gap>[{other}' ])(\d{{2,3}}(?P=gap))*\d{{3}})(\{mark}(\d*|(\d{{3}} "
        rf")+\d{{1,3}}))?",
        re.ASCII,
    )
    for mark, other in (".,", ",.")
}


def is_empty(cell: Any) -> bool:
    return isinstance(cell, str) and cell.lower() in EMPTY


def readings(text: str) -> tuple[dict[str, float], str]:
    """A number's value under each decimal mark that fits it, and the unit that follows it."""
    text = _RAISED.sub(lambda m: f"^{m[0]}", text[:120].strip())
    text = _TIMES_TEN.sub(r"e\1", unicodedata.normalize("NFKC", text).translate(_SIGNS)).lstrip("'")
    if re.fullmatch(r"\([\d.,$ ]+\)", text):  # as accountants write a negative number
        text = f"-{text[1:-1]}"
    found = _NUMBER.fullmatch(text)
    if not found or (found[1] and found[3]):
        return {}, ""
    sign, body, exponent, unit = found[1] or found[3], found[4], found[5] or "0", found[6]
    values = {
        mark: float(sign + re.sub(rf"[^\d{mark}]", "", body).replace(",", ".") + f"e{exponent}")
        for mark, pattern in _BODIES.items()
        if pattern.fullmatch(body)
    }
    if found[5] and len(values) == 2:  # nobody groups the thousands of a mantissa
        values = {mark: value for mark, value in values.items() if mark in body} or values
    return values, "" if unit in ("$", "€", "£") else unit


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


def marks_shown(cells: Iterable[Any]) -> set[str]:
    """The decimal marks that these cells show beyond doubt."""
    marks: set[str] = set()
    for cell in cells:
        # Only a comma, or a second point, can add to what one plain decimal has shown.
        if isinstance(cell, str) and ("," in cell or cell.count(".") > ("." in marks)):
            values, _ = readings(cell)
            if len(values) == 1:
                marks.update(values)
    return marks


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
        return repr(cell).removesuffix(".0")
    if isinstance(cell, datetime):
        return cell.isoformat(" ", "seconds" if cell.second else "minutes")
    return cell.isoformat() if isinstance(cell, date | time) else str(cell)


def as_name(cell: Any) -> str:
    """Without the apostrophe that keeps a spreadsheet from running a name as a formula."""
    text = as_text(cell)
    if not text.isascii():
        text = unicodedata.normalize("NFC", text).replace("\xa0", " ").strip("\u200b\ufeff ")
    return text[1:] if text[:1] == "'" and text.lstrip("'")[:1] in tuple("=+-@") else text


def name_key(name: str) -> str:
    """What `1`, `01` and `1.0` have in common, and `a` and `A`."""
    whole = re.fullmatch(r"0*(\d+?)(?:[.,]0+)?", name[:40]) if name[:1].isdigit() else None
    return whole[1] if whole and len(name) <= 40 else " ".join(name.casefold().split())

"""Cells that list pairs of numbers: prohibited zones, cost points and start costs."""

import math
import re
import unicodedata

from dispatch.system import Pairs

#: Each such column's sign between the two numbers, and an example.
PAIRED = {
    "prohibited": ("-", "210-240;350-380"),
    "cost_points": (":", "8:1086;12:1477;20:2298"),
    "start_costs": (":", "1:500;4:900"),
}

_DASHES = str.maketrans(dict.fromkeys("−–—‐~", "-"))


def _pattern(mark: str) -> re.Pattern[str]:
    number = rf"(-?(?:\d{{1,30}}(?:{mark}\d{{0,30}})?|\.\d{{1,30}})(?:e[-+]?\d{{1,3}})?)"
    return re.compile(
        rf"[\[(] ?{number}(?: ?[-:,;] ?| ){number} ?[\])]|(?<![\d.]){number} ?(?:-|:|to) ?{number}", re.ASCII
    )


_PATTERNS = (_pattern(r"\."), _pattern(","))


def pairs_in(text: str, mark: str = ".") -> Pairs | None:
    """`210-240;350-380`, `[210, 240] [350, 380]` and the like. None if anything else is in the text."""
    text = " ".join(unicodedata.normalize("NFKC", text).lower().translate(_DASHES).split())
    for pattern in _PATTERNS:
        if not pattern.sub("", text).replace("and", "").strip(" ;,/|&[]"):
            found = [[float(n.replace(",", ".")) for n in match if n] for match in pattern.findall(text)]
            finite = found and all(math.isfinite(a) and math.isfinite(b) for a, b in found)
            return tuple((a, b) for a, b in found) if finite else None
        if mark != ",":
            text = re.sub(r"(?<=[1-9]),(?=\d{3}(?!\d))", "", text)
            if not _PATTERNS[0].sub("", text).strip(" ;,/|&[]"):
                return pairs_in(text)
    return None


def pairs_text(pairs: Pairs, sign: str = ":") -> str:
    return ";".join(sign.join(repr(number).removesuffix(".0") for number in pair) for pair in pairs)

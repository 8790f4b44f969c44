"""Names, and which spellings of them are one name."""

import re
import unicodedata
from typing import Any

from loadpath.reading.findings import Findings, some
from loadpath.reading.forms import Column
from loadpath.reading.numbers import as_text, is_empty

_WHOLE = re.compile(r"0*([0-9]{1,30}?)([.,]0+)?")
_EXPONENT = re.compile(r"[0-9](\.[0-9]{1,30})?e\+0[0-9]")  # as NumPy writes every number


def as_name(cell: Any) -> str:
    """Without the apostrophe that keeps a spreadsheet from running a name as a formula."""
    text = as_text(cell)
    if not text.isascii():
        text = unicodedata.normalize("NFC", text).replace("\xa0", " ").strip("\u200b\ufeff ")
    return text[1:] if text[:1] == "'" and text.lstrip("'")[:1] in tuple("=+-@") else text


def name_key(name: str) -> str:
    """What `1`, `01` and `1.0` have in common, and `dead` and `Dead`."""
    text = " ".join(unicodedata.normalize("NFKC", name).casefold().split()).removesuffix(".")
    text = as_text(float(text)) if _EXPONENT.fullmatch(text) else text
    whole = _WHOLE.fullmatch(text) if len(text) <= 60 else None
    return whole[1] if whole else text


def names_in(cells: list[Any], column: Column, origin: str, findings: Findings) -> list[Any]:
    literal = column.kind in ("name", "reference") or column.required  # where NA is a name
    blank = ("",) if column.kind == "name" else ("", "-", "n/a")
    names = [
        None if name in blank or (not literal and is_empty(name)) else name for name in map(as_name, cells)
    ]
    if column.kind not in ("name", "label"):
        return names
    spellings: dict[str, list[str]] = {}
    for name in dict.fromkeys(filter(None, names)):
        if column.kind == "label" or not (name[0].isalpha() or name.isdigit()):
            spellings.setdefault(name_key(name), []).append(name)
    defined, better = set(names), {}
    for key, group in spellings.items():
        if len(group) == 1 and key.isdigit() and not group[0].isdigit() and key not in defined:
            better[group[0]] = key  # a spreadsheet's 1.0
        # Spellings of a label are one label, except for symbols such as `E` and `e`.
        elif len(group) > 1 and column.kind == "label" and (key.isdigit() or len(key) > 2):
            better |= dict.fromkeys(group, key if key.isdigit() else group[0])
            findings.note(f"{origin}: {some(group)} were read as one {column.name}.")
    return [better.get(name, name) if name else None for name in names]

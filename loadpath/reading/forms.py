"""How a table and its columns are declared."""

import re
import string
import unicodedata
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

#: A name defines something and a reference points to it; both may be spelt `NA`. A label may be empty.
Kind = Literal["number", "flag", "name", "reference", "label", "text"]

_SPELT = str.maketrans(
    {"α": "alpha", "β": "beta", "γ": "gamma", "δ": "delta", "ζ": "zeta", "η": "eta", "λ": "lambda"}
    | {"ξ": "xi", "ρ": "rho", "σ": "sigma", "#": "no"}
)


def folded(text: str) -> str:
    """A header or file name without case, accents, spaces and punctuation."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", text).casefold().translate(_SPELT)))


@dataclass(frozen=True)
class Column:
    """A column of a table, or a key of case.toml."""

    name: str
    meaning: str
    unit: str = ""  #: `length`, `force`, `mass` and `currency` stand for the case's own.
    aliases: str = ""  #: Other headers, comma-separated. Those after a `|` yield to any before it.
    kind: Kind = "number"
    required: bool = False
    sign: Literal["any", "positive", "not negative"] = "any"
    choices: tuple[str, ...] = ()
    helper: bool = False  #: Read only to work out other columns; the clean form never has it.
    series: bool = False  #: Stands for like columns with any other number at the end.

    def sign_fault(self, value: float) -> str:
        if self.sign == "positive" and value <= 0:
            return f"found {value:g}. Give a number above zero."
        if self.sign == "not negative" and value < 0:
            return f"found {value:g}. Give zero or more."
        return ""

    @property
    def spellings(self) -> list[tuple[str, bool]]:
        """Each header that means this column, best first, and whether it yields."""
        firm, _, loose = self.aliases.partition("|")
        names = [
            (self.name, False),
            *((a, False) for a in firm.split(",")),
            *((a, True) for a in loose.split(",")),
        ]
        return [(name.strip(), yields) for name, yields in names if name.strip()]


@dataclass(frozen=True)
class TableForm:
    name: str
    kind: str  #: Of the cases that have it.
    meaning: str
    aliases: str  #: Other names of its file or sheet, comma-separated.
    columns: tuple[Column, ...]
    required: bool = False
    per_unit: bool = False  #: Has a further column for each unit.

    @cached_property
    def by_header(self) -> dict[str, tuple[Column, int, bool]]:
        """For each folded header: its column, its rank among the column's spellings, and if it yields."""
        return {
            folded(spelling): (column, rank, yields)
            for column in self.columns
            for rank, (spelling, yields) in enumerate(column.spellings)
        }

    def column(self, name: str) -> Column | None:
        """The column of that name, be it a member of a series such as `cost_5`."""
        known = self.by_header.get(folded(name))
        if known and known[0].name == name:
            return known[0]
        return self.in_series(folded(name)) if re.fullmatch(r"[a-z_]+_\d\d?", name) else None

    def rank(self, name: str) -> tuple[int, int, str]:
        """Sorts columns as they are declared, with a series' further members after the declared one."""
        series = name.rpartition("_")[0]
        own = [k for k, column in enumerate(self.columns) if column.name == name]
        own += [k for k, c in enumerate(self.columns) if c.series and c.name.rpartition("_")[0] == series]
        return own[0], len(name), name

    def in_series(self, header: str) -> Column | None:
        stem = header.rstrip(string.digits)
        digits = header[len(stem) :]
        for column in self.columns if 0 < len(digits) <= 2 else ():
            if column.series and stem in (folded(name).rstrip(string.digits) for name, _ in column.spellings):
                number = int(digits)
                name = f"{column.name.rpartition('_')[0]}_{number}"
                return replace(column, name=name, unit=re.sub(r"\^\d+", f"^{number}", column.unit))
        return None

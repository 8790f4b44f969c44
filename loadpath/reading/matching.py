"""Matches a file's headers to a table's columns."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from loadpath.reading.findings import shown
from loadpath.reading.forms import TableForm, folded
from loadpath.reading.headers import Meaning, meaning_of, without_unit


@dataclass(frozen=True)
class Field:
    """A column of the file."""

    index: int
    header: str
    unit: str = ""
    chosen: bool = False  #: By the user.
    yields: bool = False  #: Its header is a loose word, such as `cost`.

    @property
    def label(self) -> str:
        return self.header or f"#{self.index + 1}"


def match(
    headers: list[str], form: TableForm, chosen: Mapping[str, str]
) -> tuple[dict[str, Field], dict[str, str]]:
    """The field of each column that is found, and what is in doubt about any.

    `chosen` holds the user's header for a column, which is empty to leave the column out.
    """
    fields = {name: field for name, header in chosen.items() if (field := _chosen(header, headers))}
    taken = {field.index for field in fields.values()}
    rivals: dict[str, list[tuple[Meaning, int]]] = {}
    for j, header in enumerate(headers):
        meaning = None if j in taken else meaning_of(header, form)
        if meaning and meaning.column.name not in fields and chosen.get(meaning.column.name) != "":
            rivals.setdefault(meaning.column.name, []).append((meaning, j))
    doubts = {}
    for name, found in rivals.items():
        (best, index), *others = sorted(found, key=lambda each: (each[0].yields, each[0].rank))
        fields[name] = Field(index, headers[index], best.unit, yields=best.yields)
        # Of `Name` and `No.` the better will do, but two columns of figures may well disagree.
        for other, j in others[:1]:
            if other.yields == best.yields and (best.column.kind == "number" or other.rank == best.rank):
                doubts[name] = (
                    f"columns {index + 1} and {j + 1}, {shown(headers[index])} and {shown(headers[j])}, "
                    f'both mean {name}. Remove one, or choose with --column "{name}=#{index + 1}".'
                )
    return fields, doubts


def _chosen(wanted: str, headers: list[str]) -> Field | None:
    index = _position(wanted, headers) if wanted else None
    if index is None:
        return None
    return Field(index, headers[index], without_unit(headers[index])[1], chosen=True)


def _position(wanted: str, headers: list[str]) -> int | None:
    if wanted in headers:
        return headers.index(wanted)
    if re.fullmatch(r"#[1-9]\d{0,5}", wanted):
        return int(wanted[1:]) - 1 if int(wanted[1:]) <= len(headers) else None
    spellings = ({folded(header), folded(without_unit(header)[0])} - {""} for header in headers)
    return next((j for j, keys in enumerate(spellings) if folded(wanted) in keys), None)

"""What reading a case turns up: problems, which stop it, and notes, which go with the result."""

import re
from collections.abc import Iterable, Mapping, Sequence

from solvers.errors import CaseError

MOST_PROBLEMS = 20


class ColumnError(CaseError):
    """A table whose columns the user has to match, with what it takes to show the table and ask."""

    table: str = ""
    origin: str = ""
    headers: Sequence[str] = ()
    rows: Sequence[Sequence[str]] = ()  #: The first few.
    matched: Mapping[str, str] = {}  #: The header of each column that was recognised.
    wanted: Sequence[str] = ()  #: The columns that are missing or in doubt.


class DemandMissing(CaseError):
    """A fleet that is in order, except that it has no demand to serve."""


class Findings:
    """Goes on past each problem, so that one message can list them all."""

    def __init__(self, problems: Iterable[str] = (), notes: Iterable[str] = ()) -> None:
        self.problems = list(problems)
        self.notes = list(notes)

    def problem(self, place: str, text: str) -> None:
        line = f"{place}: {text}"
        if line in self.problems:
            return
        if len(self.problems) >= MOST_PROBLEMS:
            raise CaseError(f"{self._message()}\nThese are the first {MOST_PROBLEMS} problems.")
        self.problems.append(line)

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def settle(self) -> None:
        """Raise the problems so far, if there are any."""
        if self.problems:
            raise CaseError(self._message())

    def _message(self) -> str:
        """File by file, and down each file."""
        places = [
            re.match(r"(.*?)(?:, (?:row|column) (\d+)\b|: |$)", line, re.DOTALL) for line in self.problems
        ]
        files = [place[1] if place else "" for place in places]
        keys = [
            (files.index(file), int((place and place[2]) or 0))
            for file, place in zip(files, places, strict=True)
        ]
        return "\n".join(
            line for _, line in sorted(zip(keys, self.problems, strict=True), key=lambda each: each[0])
        )


def place(origin: str, number: int, header: str, across: bool) -> str:
    """A cell as the spreadsheet shows it. A table that runs across has its records in columns."""
    first, second = ("column", "row") if across else ("row", "column")
    return f"{origin}, {first} {number}, {second} {header[:40]}"


def shown(value: object, most: int = 40) -> str:
    """Something that a user wrote, in quotes and short enough for a message."""
    text = f"{value:g}" if isinstance(value, float) else " ".join(str(value)[: 4 * most].split())
    return f'"{text if len(text) <= most else text[: most - 3] + "..."}"'


def some(names: Iterable[object], most: int = 8) -> str:
    """The first few names, and how many more there are."""
    every = [str(name)[:40] for name in names]
    more = f" and {len(every) - most:,} more" if len(every) > most else ""
    return ", ".join(every[:most]) + more

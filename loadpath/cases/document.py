"""The clean form of a case: what every reader produces, the app edits, and exports and results carry."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

Cell = str | float | bool | None


@dataclass(frozen=True)
class Sheet:
    """A table under the column names of the format reference, in the case's units. None is empty."""

    columns: dict[str, list[Cell]]
    #: For messages: the file that it came from and each row's number there. Empty when made in memory.
    origin: str = field(default="", compare=False)
    rows: tuple[int, ...] = field(default=(), compare=False)
    #: The file's own headers, each with the column that it went into, which is empty if it was left out.
    headers: tuple[tuple[str, str], ...] = field(default=(), compare=False)
    across: bool = field(default=False, compare=False)  #: The file has a column for each row here.

    def __len__(self) -> int:
        return len(next(iter(self.columns.values()), ()))

    def taking(self, rows: Sequence[int]) -> "Sheet":
        """The sheet with only these rows."""
        columns = {name: [cells[i] for i in rows] for name, cells in self.columns.items()}
        return replace(self, columns=columns, rows=tuple(self.rows[i] for i in rows) if self.rows else ())


@dataclass(frozen=True)
class Document:
    """A whole case, holding nothing that JSON cannot. Treat it as read-only and `replace` it."""

    settings: dict[str, Any]  #: The keys of case.toml.
    sheets: dict[str, Sheet] = field(default_factory=dict)  #: By file name without `.csv`.
    attachments: dict[str, str] = field(default_factory=dict)  #: A network file's text, by its name.
    #: What the reader guessed, converted or left out.
    notes: tuple[str, ...] = field(default=(), compare=False)
    #: What the reader found wrong. Building the case refuses it, together with what only building shows.
    problems: tuple[str, ...] = field(default=(), compare=False)

    def to_json(self) -> dict[str, Any]:
        tables = {name: sheet.columns for name, sheet in self.sheets.items()}
        return {"settings": self.settings, "tables": tables, "attachments": self.attachments}

"""The clean form of a case: what every reader produces, the app edits, and exports and results carry."""

from dataclasses import dataclass, field
from typing import Any

Cell = str | float | bool | None


@dataclass(frozen=True)
class Sheet:
    """A table under the column names of the format reference, in the case's units. None is empty."""

    columns: dict[str, list[Cell]]
    #: For messages: the file that it came from and each row's number there. Empty when made in memory.
    origin: str = field(default="", compare=False)
    rows: tuple[int, ...] = field(default=(), compare=False)

    def __len__(self) -> int:
        return len(next(iter(self.columns.values()), ()))


@dataclass(frozen=True)
class Document:
    """A whole case, holding nothing that JSON cannot. Treat it as read-only and `replace` it."""

    settings: dict[str, Any]  #: The keys of case.toml.
    sheets: dict[str, Sheet] = field(default_factory=dict)  #: By file name without `.csv`.
    attachments: dict[str, str] = field(default_factory=dict)  #: A network file's text, by its name.
    #: What the reader guessed, converted or left out.
    notes: tuple[str, ...] = field(default=(), compare=False)

    def to_json(self) -> dict[str, Any]:
        tables = {name: sheet.columns for name, sheet in self.sheets.items()}
        return {"settings": self.settings, "tables": tables, "attachments": self.attachments}

"""What every study offers, so that the command line, the app and the files take any of them alike."""

import os
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from loadpath.cases.case import Case
from loadpath.result import FORMAT
from loadpath.tables import frame, plain
from loadpath.version import VERSION
from solvers.answer import Table

if TYPE_CHECKING:
    import pandas as pd


class Study(ABC):
    """The outcome of many runs: what `compare`, `pareto`, `sweep`, `tune` and `reproduce` return."""

    title: str
    complete: bool = True  #: False where it was stopped, and holds only the runs that had finished.
    feasible: bool = True  #: Whether any run met every limit.
    notes: Sequence[str] = ()
    #: Tables that go into files but are too long to print, such as every single run.
    _long_tables: Sequence[str] = ()
    _cases: Sequence[Case] = ()

    @property
    @abstractmethod
    def summary(self) -> str:
        """The finding in a few plain sentences."""

    @property
    def tables(self) -> dict[str, "pd.DataFrame"]:
        """The tables by name, the main one first."""
        return {name: frame(table) for name, table in self._tables().items()}

    def to_json(self) -> dict[str, Any]:
        """All of the study, as values that `json.dump` takes."""
        common = {"summary": self.summary, "complete": self.complete, "notes": list(self.notes)}
        return plain({"format": FORMAT} | self._entries() | common | {"version": VERSION})

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the study as .json, .csv, .xlsx or .html, by the path's ending."""
        from loadpath.output.saving import save

        save(self, path)

    def __repr__(self) -> str:
        return f"<{self.title}>"

    @abstractmethod
    def _tables(self) -> dict[str, Table]:
        """The main one first: a CSV file holds it alone."""

    @abstractmethod
    def _entries(self) -> dict[str, Any]:
        """The study's own keys of its JSON."""

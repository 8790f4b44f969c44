"""A case: validated once, then frozen."""

import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from loadpath.cases.document import Document
from solvers.model import Model


@dataclass(frozen=True)
class Publication:
    """One row of published.csv, with its figures as printed, since their digits set the rounding."""

    method: str
    source: str
    best: str = ""
    mean: str = ""
    worst: str = ""
    std: str = ""
    evaluations: str = ""
    runs: str = ""
    x: str = ""
    note: str = ""


@dataclass(frozen=True)
class Case:
    """A fleet, truss or part with its limits. Make one with `load`."""

    name: str = field(compare=False)  #: The bundled name, or that of the file or folder.
    kind: str  #: "dispatch", "truss" or "part"; "function" for a `Problem`.
    title: str
    notes: tuple[str, ...] = field(compare=False)  #: What was guessed, converted or left out in reading it.
    # Names with an underscore are the application's own and may change in any release.
    _document: Document = field(repr=False, compare=False)
    _data: Any = field(repr=False)  #: The frozen System, Truss or Part.
    _model: Model = field(repr=False, compare=False)
    _published: tuple[Publication, ...] = field(default=(), repr=False, compare=False)
    _inputs: tuple[Path, ...] = field(default=(), repr=False, compare=False)  #: Never to be overwritten.

    @property
    def variables(self) -> list[str]:
        """A name for each entry of a solution vector."""
        return list(self._model.variables)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the case as a folder, a `.zip` or an `.xlsx` workbook, to edit and load again."""
        from loadpath.export import export

        export(self, path)

    def __reduce__(self) -> tuple[Any, ...]:
        """A worker process rebuilds the model from the data, and leaves its caches behind."""
        from loadpath.cases.build import build

        if self.kind == "function":
            return type(self._data)._as_case, (self._data,)
        return build, (self._document, self.name, self._published, self._inputs)

"""A case: validated once, then frozen."""

from dataclasses import dataclass, field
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

    name: str
    kind: str  #: "dispatch", "truss" or "part"; "function" for a `Problem`.
    title: str
    notes: tuple[str, ...] = field(compare=False)  #: What was guessed, converted or left out in reading it.
    # Names with an underscore are the application's own and may change in any release.
    _document: Document = field(repr=False, compare=False)
    _data: Any = field(repr=False)  #: The frozen System, Truss or Part.
    _model: Model = field(repr=False, compare=False)
    _published: tuple[Publication, ...] = field(default=(), repr=False, compare=False)

    @property
    def variables(self) -> list[str]:
        """A name for each entry of a solution vector."""
        return list(self._model.variables)

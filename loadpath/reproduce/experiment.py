"""An experiment of a thesis: the tables that one set of runs fills, and the protocol of those runs."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from loadpath.reproduce.printed import Cell, Printed, printed_figures
from loadpath.reproduce.verdicts import Finding

Record = dict[str, Any]
#: The finished runs of each cell, in order of seed.
Runs = Mapping[Cell, Sequence[Record]]


@dataclass(frozen=True)
class Experiment(ABC):
    """Listing experiments must stay quick, so a subclass imports solvers and suites only to run."""

    name: str  #: Also that of its file of printed figures.
    thesis: str  #: Author and year.
    title: str
    numbers: tuple[str, ...]  #: The thesis's own table numbers.
    runs: int  #: Of each method on each problem, in the thesis.
    seconds: float  #: Roughly what so many runs cost on one core.
    protocol: str

    @property
    def printed(self) -> Sequence[Printed]:
        return printed_figures(self.name)

    @abstractmethod
    def reruns(self, method: str) -> bool:
        """Whether we have the method. A rival's figures are only listed."""

    def cells(self) -> list[Cell]:
        """What is run, once for each seed."""
        return list(dict.fromkeys(figure.cell for figure in self.printed if self.reruns(figure.cell.method)))

    @abstractmethod
    def run(self, cell: Cell, seed: int) -> Record:
        """One run, perhaps in another process, as values that JSON holds. It stops on `runner.stopping`."""

    @abstractmethod
    def judge(self, figure: Printed, runs: Runs) -> Finding:
        """Our figure beside a printed one. A KeyError for a cell that Stop left undone skips the figure."""

    def remarks(self, runs: Runs) -> list[str]:
        """Our measurement of the thesis's headline claim, in a sentence or two."""
        return []

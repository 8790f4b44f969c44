"""Differential evolution with hill climbing in Hernández (2015), on CEC 2010."""

import json
import math
from collections import Counter
from dataclasses import dataclass
from functools import cache
from statistics import correlation, fmean, stdev
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from loadpath.bundled import DATA
from loadpath.reproduce.experiment import Runs
from loadpath.reproduce.printed import Cell, Printed
from loadpath.reproduce.single import Setup, SingleObjective, feasible, judged_feasible, objectives
from loadpath.reproduce.verdicts import Finding, compared, estimate, verdict_of

if TYPE_CHECKING:
    from solvers.problem import Problem

THESIS = "Hernández 2015"
SOLVERS = {"ED+HC": "de-hc", "ED+HC2": "de-hc2", "ED+HC3": "de-hc3"}
RIVAL = "epsDEag"
STATISTICS = ("best", "median", "worst", "mean", "std")
#: Differences below this are noise around an optimum of zero.
ZERO = 1e-8


class Settings(NamedTuple):
    population: int
    generations: int
    penalty: float
    explorations: int
    variables: int
    repairs: int = 0

    def setup(self, method: str, cr: float) -> Setup:
        from solvers.steps.climbing import TRIES

        options: dict[str, Any] = {"f": 0.6, "cr": cr, "bounds": "redraw", "scaled": False}
        options |= {name: value for name, value in self._asdict().items() if value and name != "generations"}
        each = self.population + TRIES * self.explorations + self.repairs
        return Setup(SOLVERS[method], options, self.generations * each)


_PRINTED = {
    ("ED+HC", 10): Settings(41, 4000, 50, 3, 2),
    ("ED+HC", 30): Settings(55, 7000, 150, 3, 6),
    ("ED+HC2", 10): Settings(41, 4000, 5, 3, 2),
    ("ED+HC2", 30): Settings(55, 7000, 5, 3, 6),
    ("ED+HC3", 10): Settings(45, 3500, 4, 3, 2, 3),
    ("ED+HC3", 30): Settings(60, 6250, 2, 9, 5, 9),
}


@cache
def constants() -> dict[str, dict[str, Any]]:
    return json.loads((DATA / "theses" / "cec2010-constants.json").read_text(encoding="utf-8"))


@dataclass(frozen=True)
class OnCec2010(SingleObjective):
    cr: float = 0.6  #: As printed.

    def reruns(self, method: str) -> bool:
        return method in SOLVERS

    def setup(self, cell: Cell) -> Setup:
        return _PRINTED[cell.method, cell.dimension or 0].setup(cell.method, self.cr)

    def problem(self, cell: Cell) -> "Problem":
        from solvers.suites.cec2010 import cec2010

        return cec2010(int(cell.problem[1:]), cell.dimension or 0, constants()[cell.problem])


class Results(OnCec2010):
    def cells(self) -> list[Cell]:
        return [cell for cell in super().cells() if cell.problem in constants()]

    def judge(self, figure: Printed, runs: Runs) -> Finding:
        if figure.statistic != "first_places":
            return judged_feasible(figure, figure.statistic, objectives(runs[figure.cell]), floor=ZERO)
        places = sum(entry[figure.cell.method] <= min(entry.values()) for entry in self._entries(runs))
        return compared(figure, places, 0.0, larger_wins=True)

    def remarks(self, runs: Runs) -> list[str]:
        def score(entries: list[dict[str, float]], method: str) -> str:
            tally = Counter(verdict_of(entry[RIVAL] - entry[method]) for entry in entries)
            return f"{tally['better']} / {tally['matched']} / {tally['worse']}"

        ours, theirs = self._entries(runs), self._entries(None)
        scores = "; ".join(f"{m} {score(ours, m)} (printed figures: {score(theirs, m)})" for m in SOLVERS)
        found = [value is not None for records in runs.values() for value in objectives(records)]
        return [
            f"Wins / ties / losses against εDEag over 18 problems and 5 statistics: {scores}.",
            f"{100 * fmean(found):.0f} % of our runs met a feasible point.",
        ]

    def _entries(self, runs: Runs | None) -> list[dict[str, float]]:
        """For each problem and statistic, every method's figure: ours, or without runs the thesis's."""

        def figure(cell: Cell, statistic: str) -> float:
            if runs is None or cell.method == RIVAL:
                return self.printed_value(cell, statistic)
            return _as_printed(statistic, objectives(runs[cell]))

        return [
            {method: figure(cell._replace(method=method), statistic) for method in (*SOLVERS, RIVAL)}
            for cell in self.cells()
            if cell.method == "ED+HC"
            for statistic in STATISTICS
        ]


def _as_printed(statistic: str, sample: list[float | None]) -> float:
    """To seven digits, with infeasible runs ranked last."""
    ranked = np.sort([math.inf if value is None else value for value in sample])
    with np.errstate(invalid="ignore"):
        value = np.median(ranked) if statistic == "median" else estimate(statistic, ranked, len(sample))[0]
    return float(f"{value:.6e}") if math.isfinite(value) else math.inf


class Timings(OnCec2010):
    def setup(self, cell: Cell) -> Setup:
        if cell.problem not in ("C01", "C13"):
            return super().setup(cell)
        count = int(0.3 * (cell.dimension or 0) + 0.5)
        return Settings(50, 5000, 50, count, count, count * (cell.method == "ED+HC3")).setup(
            cell.method, self.cr
        )

    def judge(self, figure: Printed, runs: Runs) -> Finding:
        records = runs[figure.cell]
        seconds, values = [record["seconds"] for record in records], feasible(objectives(records))
        if figure.statistic == "final_population_std":
            return Finding(None, None, note="a run keeps its best point, not its last population")
        if figure.statistic != "sample_fitness":
            spread = stdev(seconds) if len(seconds) > 1 else None
            ours = spread if figure.statistic == "std_seconds" else fmean(seconds)
            return Finding(ours, None, note="times on two machines do not compare")
        if not values:
            return Finding(None, "worse", note="no run found anything feasible")
        middle, reach = (max(values) + min(values)) / 2, (max(values) - min(values)) / 2
        return compared(figure, middle, reach + ZERO)  # one printed run, matched anywhere in our range

    def remarks(self, runs: Runs) -> list[str]:
        def fit(problem: str, method: str) -> float:
            sizes = range(10, 31, 5)
            seconds = [min(run["seconds"] for run in runs[Cell(problem, n, method)]) for n in sizes]
            return correlation(sizes, seconds) ** 2

        fits = [fit(problem, method) for problem in ("C01", "C13") for method in SOLVERS]
        return [f"Time against dimension fits a line with R² from {min(fits):.2f} to {max(fits):.2f}."]


_PROTOCOL = (
    "The printed populations, generations and penalties, F = Cr = 0.6 and three tries an exploration. "
    "A run gives the best feasible point that it met; the thesis does not say which of its runs are feasible."
)

EXPERIMENTS = (
    Results(
        "hernandez-10d",
        THESIS,
        "ED+HC, ED+HC2 and ED+HC3 on CEC 2010 in 10 variables",
        ("5.1", "5.2", "6.5", "6.6", "7.4", "7.5", "8.7"),
        runs=25,
        seconds=160,
        protocol=_PROTOCOL,
    ),
    Results(
        "hernandez-30d",
        THESIS,
        "ED+HC, ED+HC2 and ED+HC3 on CEC 2010 in 30 variables",
        ("5.3", "5.4", "6.7", "6.8", "7.6", "7.7", "8.8"),
        runs=25,
        seconds=870,
        protocol=_PROTOCOL,
    ),
    Timings(
        "hernandez-timings",
        THESIS,
        "Sample runs, and time against dimension",
        ("8.1", "8.2", "8.3", "8.4", "8.5", "8.6"),
        runs=25,
        seconds=390,
        protocol="Tables 8.1 to 8.4 use the main settings. Tables 8.5 and 8.6 use 50 individuals for 5,000 "
        "generations and a penalty of 50, which for our ED+HC3 is the value at the end of the run.",
    ),
)

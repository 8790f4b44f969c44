"""The trade-off fronts of epsilon-CPSO (Cagnina 2010) and NSS-GA (Zapotecas 2007), each against NSGA-II."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache
from statistics import fmean
from typing import TYPE_CHECKING, Any

import numpy as np

from loadpath.reproduce.experiment import Experiment, Record, Runs
from loadpath.reproduce.printed import Cell, Printed
from loadpath.reproduce.verdicts import Finding, judged
from loadpath.studies.runner import stopping
from solvers.arrays import Matrix
from solvers.control import Control
from solvers.registry import solver_named

if TYPE_CHECKING:
    from solvers.suites.fronts import Known

RIVAL = "NSGA-II"
SPLINE_POINTS = 100  #: As many as the rival has.

_GENETIC = {"population": 100, "crossover": 0.9, "crossover_index": 15, "mutations": 1, "mutation_index": 20}
_SWARM = {"particles": 10, "chi": 0.8, "c": 1.8, "gaussian": 0.075, "mutation_max": 0.4, "mutation_min": 0.1}


@dataclass(frozen=True)
class Duel(Experiment):
    """A run is one of the method and one of its rival with the same seed, since coverage needs both."""

    method: str
    options: Mapping[str, Any]
    rival_options: Mapping[str, Any]

    def reruns(self, method: str) -> bool:
        return method in (self.method, RIVAL)

    def cells(self) -> list[Cell]:
        return [cell for cell in super().cells() if cell.method == self.method]

    def run(self, cell: Cell, seed: int) -> Record:
        known = _known(cell.problem)
        budget = next(int(figure.evaluations or 0) for figure in self.printed if figure.cell == cell)
        control = Control(seed, budget, stop=stopping)
        ours = _front(self.method.lower(), known, control, self.options_for(known))
        rival = _front("nsga2", known, control, self.rival_options)
        record = _scores(ours, rival, known, self.method, RIVAL) | _scores(
            rival, ours, known, RIVAL, self.method
        )
        return record | self.further_scores(ours, rival, known)

    def options_for(self, known: "Known") -> Mapping[str, Any]:
        return self.options

    def further_scores(self, ours: Matrix, rival: Matrix, known: "Known") -> Record:
        return {}

    def judge(self, figure: Printed, runs: Runs) -> Finding:
        cell, method = figure.cell._replace(method=self.method), figure.cell.method
        measure, statistic = figure.statistic.rsplit("_", 1)
        if f"{method} {measure}" not in runs[cell][0]:
            return Finding(None, None, note="not measured: it needs a method or a definition that we lack")
        scale = self._igd_scale(cell, runs) if measure == "igd" else 1.0
        sample = [scale * record[f"{method} {measure}"] for record in runs[cell]]
        # Being covered by the rival is the method's loss.
        wins = measure.startswith("coverage") and method == self.method
        finding = judged(figure, statistic, sample, larger_wins=wins)
        if measure == "igd":
            finding = replace(
                finding, note=f"ours times {scale:.3g}, which makes NSGA-II's mean the printed one"
            )
        basis = self._printed_igd(cell, RIVAL) if measure == "igd" else None
        unjudged = figure.unsound or (basis is not None and (basis.unsound or basis == figure))
        return replace(finding, verdict=None) if unjudged else finding

    def remarks(self, runs: Runs) -> list[str]:
        printed = [
            (self._printed_igd(cell, RIVAL).value or 0) / (self._printed_igd(cell, self.method).value or 1)
            for cell in runs
        ]
        return [
            f"{self.method} has the lower IGD on {_wins(_ratios(runs, self.method))}; "
            f"printed: on {_wins(printed)}."
        ]

    def _igd_scale(self, cell: Cell, runs: Runs) -> float:
        """The thesis's IGD falls with the size of its reference front, which it does not give."""
        ours = fmean(record[f"{RIVAL} igd"] for record in runs[cell])
        return (self._printed_igd(cell, RIVAL).value or 0) / ours

    def _printed_igd(self, cell: Cell, method: str) -> Printed:
        wanted = cell._replace(method=method), "igd_mean"
        return next(figure for figure in self.printed if (figure.cell, figure.statistic) == wanted)


class EpsilonDuel(Duel):
    def options_for(self, known: "Known") -> Mapping[str, Any]:
        return {**self.options, "caps": 50 if known.problem.objectives == 2 else 100}

    def further_scores(self, ours: Matrix, rival: Matrix, known: "Known") -> Record:
        if known.problem.objectives > 2:
            return {}
        return _scores(_splined(ours), rival, known, "spline", RIVAL)

    def remarks(self, runs: Runs) -> list[str]:
        splined = {cell: records for cell, records in runs.items() if "spline igd" in records[0]}
        return [
            *super().remarks(runs),
            f"With the thesis's spline, for two objectives: on {_wins(_ratios(splined, 'spline'))}.",
        ]


@cache
def _known(name: str) -> "Known":
    """A problem by its name in the tables, such as ZDT1 or WFG5-3obj."""
    from solvers.suites.fronts import dtlz, oka, zdt
    from solvers.suites.wfg import wfg

    title, _, objectives = name.partition("-")
    family, number = title[:-1], int(title[-1])
    if family == "WFG":
        return wfg(number, int(objectives[0]))
    return {"ZDT": zdt, "DTLZ": dtlz, "OKA": oka}[family](number)


def _front(solver: str, known: "Known", control: Control, options: Mapping[str, Any]) -> Matrix:
    from solvers.driver import objectives_at, search

    designs = search(solver_named(solver), known.problem, control, options).front
    assert designs is not None
    return objectives_at(known.problem, designs)


def _scores(points: Matrix, others: Matrix, known: "Known", name: str, other_name: str) -> Record:
    from solvers.indicators import coverage, root_igd, spacing, spread

    scores = {"igd": root_igd(points, known.front), "spacing": spacing(points)}
    scores[f"coverage_of_{other_name}"] = coverage(points, others)
    if known.problem.objectives == 2:
        scores["spread"] = spread(points, known.front)
    return {f"{name} {measure}": value for measure, value in scores.items()}


def _splined(points: Matrix) -> Matrix:
    """A cubic spline through a front of two objectives. Its points are no designs."""
    from scipy.interpolate import CubicSpline

    if len(points) < 2:
        return points
    f1, f2 = points[np.argsort(points[:, 0])].T
    along = np.linspace(f1[0], f1[-1], SPLINE_POINTS)
    return np.column_stack([along, CubicSpline(f1, f2)(along)])


def _ratios(runs: Runs, method: str) -> list[float]:
    """The rival's mean IGD over the method's, for each problem."""
    return [
        fmean(r[f"{RIVAL} igd"] for r in records) / fmean(r[f"{method} igd"] for r in records)
        for records in runs.values()
    ]


def _wins(ratios: list[float]) -> str:
    return (
        f"{sum(ratio > 1 for ratio in ratios)} of {len(ratios)} problems "
        f"(NSGA-II's is {min(ratios):.2f} to {max(ratios):.2f} times as large)"
    )


_RELATIVE_IGD = (
    "The printed IGD depends on the size of a reference front that is not given, so ours is scaled until "
    "NSGA-II's mean is the printed one, and the verdict is on the ratio of the two methods."
)

EXPERIMENTS = (
    EpsilonDuel(
        "cagnina-epsilon-cpso",
        "Cagnina 2010",
        "Epsilon-CPSO and NSGA-II on OKA and WFG",
        tuple(f"6.{number}" for number in range(1, 11)),
        runs=30,
        seconds=45,
        protocol="The budget is shared evenly among the caps, each with a new swarm. Our figures are for "
        "evaluated designs; the thesis scores a spline through its own. " + _RELATIVE_IGD,
        method="epsilon-CPSO",
        options=_SWARM | {"start": "random", "ends": False, "draws": "particle", "bounds": "clamp"},
        rival_options=_GENETIC | {"crossover_index": 20},
    ),
    Duel(
        "zapotecas-nss-ga",
        "Zapotecas 2007",
        "NSS-GA and NSGA-II on ZDT and DTLZ",
        tuple(f"5.{number}" for number in range(2, 9)),
        runs=30,
        seconds=10,
        protocol="4,000 evaluations, with a local phase every n / 2 generations. " + _RELATIVE_IGD,
        method="NSS-GA",
        options=_GENETIC | {"period": 0, "scaled": False},
        rival_options=_GENETIC,
    ),
)

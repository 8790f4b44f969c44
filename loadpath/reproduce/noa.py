"""The particle swarms of Noa Vargas (2011) on ten BBOB functions."""

import math
import re
from dataclasses import dataclass, replace
from statistics import fmean, stdev
from typing import TYPE_CHECKING, Any

from loadpath.reproduce.experiment import Record, Runs
from loadpath.reproduce.printed import Cell, Printed, printed_figures
from loadpath.reproduce.single import Setup, SingleObjective, listed
from loadpath.reproduce.verdicts import STANDARD_ERRORS, Finding, compared, judged, verdict_of

if TYPE_CHECKING:
    from solvers.problem import Problem

THESIS = "Noa Vargas 2011"
PARTICLES = 50
#: A run ends at this error, which then counts as zero.
ZERO = 1e-8
SIGNIFICANT_PERCENT = 5.0

_METHOD = re.compile(r"(?P<kind>[A-Z-]+)_(?P<topology>[gl])(?: (?P<key>k|dim_r)=(?P<value>\d+))?")
_SOLVERS: dict[str, tuple[str, dict[str, Any]]] = {
    "PSO": ("pso", {}),
    "SACR-MPSO": ("manhattan-pso", {"form": "sacr", "period": 50}),
    "SASR-MPSO": ("manhattan-pso", {"form": "sasr", "period": 50}),
    "BE-MPSO": ("manhattan-pso", {"form": "be", "period": 50}),
    "R-PSO": ("r-pso", {}),
    "RE-PSO": ("re-pso", {}),
    "AR-PSO": ("ar-pso", {"return": "none"}),
    "RAR-PSO": ("ar-pso", {"return": "all"}),
    "REAR-PSO": ("ar-pso", {"return": "improved"}),
}
_SWARM = {"population": PARTICLES, "chi": 0.72984, "c1": 2.05, "c2": 2.05, "bounds": "clamp"}


def baseline_of(cell: Cell) -> Cell:
    """A variant is measured against the standard swarm of its topology, and the ring against the global."""
    return cell._replace(method="PSO_l" if "_l " in cell.method else "PSO_g")


@dataclass(frozen=True)
class Swarms(SingleObjective):
    headline: tuple[str, ...]  #: The methods whose gains the summary lists.
    evaluations: int = 100_000

    def reruns(self, method: str) -> bool:
        return True

    def cells(self) -> list[Cell]:
        cells = super().cells()
        return list(dict.fromkeys([*map(baseline_of, cells), *cells]))

    def setup(self, cell: Cell) -> Setup:
        kind, topology, key, value = _METHOD.findall(cell.method)[0]
        solver, options = _SOLVERS[kind]
        options = _SWARM | options | {"topology": "ring" if topology == "l" else "global"}
        if key:
            options["period" if key == "k" else "active"] = int(value)
        return Setup(solver, options, self.evaluations + PARTICLES, _minimum(cell) + ZERO)

    def problem(self, cell: Cell) -> "Problem":
        from solvers.suites.bbob import bbob

        return bbob(int(cell.problem[1:]), 20)

    def run(self, cell: Cell, seed: int) -> Record:
        record = super().run(cell, seed)
        error = record["objective"] - _minimum(cell)
        return record | {"error": error if error > ZERO else 0.0}

    def judge(self, figure: Printed, runs: Runs) -> Finding:
        errors = _errors(runs, figure.cell)
        match figure.statistic:
            case "relative_error_pct":
                return judged(figure, "mean", [100 * error / abs(_minimum(figure.cell)) for error in errors])
            case "mean_iteration":
                return judged(
                    figure, "mean", [(run["best_at"] - 1) // PARTICLES for run in runs[figure.cell]]
                )
            case "improvement_pct":
                return _improvement(figure, errors, _errors(runs, baseline_of(figure.cell)))
            case "p_value_pct":
                return self._significance(figure, errors, _errors(runs, baseline_of(figure.cell)))
        return judged(figure, figure.statistic.removesuffix("_error"), errors, floor=ZERO)

    def remarks(self, runs: Runs) -> list[str]:
        return [
            self._gains(runs, [cell for cell in runs if cell.method == method]) for method in self.headline
        ]

    def _gains(self, runs: Runs, cells: list[Cell]) -> str:
        ours = (c.problem for c in cells if fmean(_errors(runs, c)) < fmean(_errors(runs, baseline_of(c))))
        theirs = (cell.problem for cell in cells if self._printed_gain(cell) > 0)
        pair = f"{cells[0].method} has a lower mean error than {baseline_of(cells[0]).method}"
        return f"{pair} on {listed(ours)}; printed: {listed(theirs)}."

    def _printed_gain(self, cell: Cell) -> float:
        figures = (*self.printed, *printed_figures("noa-standard-pso"))
        before = next(f for f in figures if f.cell == baseline_of(cell) and f.statistic == "mean_error")
        return float(before.text) - self.printed_value(cell, "mean_error")

    def _significance(self, figure: Printed, errors: list[float], baseline: list[float]) -> Finding:
        """Matched where both tests find the same: a gain, a loss or no difference."""
        if min(len(errors), len(baseline)) < 2:
            return Finding(None, None, note="too few runs")
        p = p_value_percent(errors, baseline)
        ours = _sign(fmean(baseline) - fmean(errors)) * (p < SIGNIFICANT_PERCENT)
        theirs = _sign(self._printed_gain(figure.cell)) * (float(figure.text) < SIGNIFICANT_PERCENT)
        if theirs and not ours and len(errors) < self.runs:
            return Finding(p, None, note="too few runs to find the printed difference")
        return Finding(p, verdict_of(ours - theirs))


def p_value_percent(one: list[float], other: list[float]) -> float:
    """Student's two-sided test for two samples."""
    from scipy.stats import ttest_ind_from_stats

    if stdev(one) == stdev(other) == 0:
        return 100.0 * (one[0] == other[0])
    samples = (fmean(one), stdev(one), len(one), fmean(other), stdev(other), len(other))
    return 100 * float(ttest_ind_from_stats(*samples).pvalue)


def _improvement(figure: Printed, errors: list[float], baseline: list[float]) -> Finding:
    """100 (a - b) / a. The thesis prints minus infinity where only the baseline's error is zero."""
    a, b = fmean(baseline), fmean(errors)
    if a == 0 and b > 0:
        return Finding(None, "matched" if figure.value is None else "worse", note="minus infinity")
    ours, chance = 100 * (a - b) / (a or 1), 0.0
    if a > 0 and min(len(errors), len(baseline)) > 1:
        spread = math.hypot(stdev(errors), b / a * stdev(baseline)) / a
        chance = 100 * STANDARD_ERRORS * spread * math.sqrt(1 / len(errors) + 1 / (figure.runs or 1))
    finding = compared(figure, ours, chance, larger_wins=True)
    return replace(finding, verdict="better") if figure.value is None else finding


def _errors(runs: Runs, cell: Cell) -> list[float]:
    return [record["error"] for record in runs[cell]]


def _minimum(cell: Cell) -> float:
    from solvers.suites.bbob import minimum

    return minimum(int(cell.problem[1:]))


def _sign(value: float) -> int:
    return (value > 0) - (value < 0)


def _numbers(chapter: int, first: int, last: int) -> tuple[str, ...]:
    return tuple(f"{chapter}.{n}" for n in range(first, last + 1))


_PROTOCOL = (
    "BBOB instance 1 in 20 variables, 50 particles, {:,} evaluations after the first swarm. A run ends at an "
    "error of 1e-8, which counts as 0. A particle starts at rest and stops at the bounds. _g is the global "
    "topology and _l the ring."
)

EXPERIMENTS = (
    Swarms(
        "noa-standard-pso",
        THESIS,
        "The standard swarm, global and ring",
        _numbers(2, 2, 4),
        runs=50,
        seconds=150,
        protocol=_PROTOCOL.format(100_000),
        headline=("PSO_l",),
    ),
    Swarms(
        "noa-manhattan-pso",
        THESIS,
        "ManhattanPSO with random coordinates",
        _numbers(2, 5, 12),
        runs=50,
        seconds=1200,
        protocol=_PROTOCOL.format(100_000),
        headline=("SASR-MPSO_g dim_r=5", "SASR-MPSO_l dim_r=10"),
    ),
    Swarms(
        "noa-exhaustive",
        THESIS,
        "ManhattanPSO with every coordinate in turn",
        _numbers(2, 13, 14),
        runs=50,
        seconds=4400,
        protocol=_PROTOCOL.format(2_000_000),
        headline=("BE-MPSO_g dim_r=1",),
        evaluations=2_000_000,
    ),
    Swarms(
        "noa-return-and-delay",
        THESIS,
        "Return, delayed update and their combinations",
        _numbers(3, 1, 8),
        runs=50,
        seconds=2600,
        protocol=_PROTOCOL.format(100_000),
        headline=("R-PSO_g k=1", "R-PSO_g k=50", "RE-PSO_g k=50", "AR-PSO_g k=10", "AR-PSO_l k=10"),
    ),
)

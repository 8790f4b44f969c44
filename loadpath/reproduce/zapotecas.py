"""NSSDE against plain differential evolution in Zapotecas (2007), table 4.1."""

from collections.abc import Callable
from statistics import fmean, median
from typing import TYPE_CHECKING

from loadpath.reproduce.experiment import Runs
from loadpath.reproduce.printed import Cell, Printed
from loadpath.reproduce.single import Setup, SingleObjective
from loadpath.reproduce.verdicts import Finding, judged

if TYPE_CHECKING:
    from solvers.problem import Problem

MOST_EVALUATIONS = 500_000

#: The printed means sit just inside these round figures, so runs evidently ended there. The rest have 1e-4.
_TARGETS = {6: 0, 7: 1e-2, 8: -12569, 14: 1, 15: 0.0003076, 16: -1.031628, 17: 0.398, 18: 3.01, 19: -3.86}
_TARGETS |= {20: -3.32, 21: -10, 22: -10, 23: -10}
#: Population, F and CR. The thesis sets them by trial for each function, and does not print them.
_USUAL = (30, 0.6, 0.9)
_SETTINGS = {4: (40, 0.5, 0.3), 6: (40, 0.5, 0.3), 8: (30, 0.5, 0.1), 9: (30, 0.5, 0.1)}


class Nssde(SingleObjective):
    def reruns(self, method: str) -> bool:
        return method != "reference"

    def setup(self, cell: Cell) -> Setup:
        number = int(cell.problem[1:])
        population, f, cr = _SETTINGS.get(number, _USUAL)
        options = {"population": population, "f": f, "cr": cr, "bounds": "midpoint"}
        if cell.method == "NSSDE":
            options |= {"edge": 1.0, "scaled": False}
        return Setup(cell.method.lower(), options, MOST_EVALUATIONS, _TARGETS.get(number, 1e-4))

    def problem(self, cell: Cell) -> "Problem":
        from solvers.suites.yao import yao

        return yao(int(cell.problem[1:]))

    def judge(self, figure: Printed, runs: Runs) -> Finding:
        records = runs[figure.cell]
        if figure.statistic != "evaluations_mean":
            return super().judge(figure, runs)
        spent = [record["evaluations"] for record in records if record["evaluations"] < MOST_EVALUATIONS]
        finding, missed = judged(figure, "mean", spent), len(records) - len(spent)
        note = f"{missed} of our {len(records)} runs missed the target, and are left out" if missed else ""
        return Finding(finding.ours, finding.verdict if spent else "worse", finding.margin, note)

    def remarks(self, runs: Runs) -> list[str]:
        def spent(cell: Cell) -> float:
            return median(record["evaluations"] for record in runs[cell])

        def saving(count: Callable[[Cell], float]) -> str:
            ratios = [count(c) / count(c._replace(method="DE")) for c in runs if c.method == "NSSDE"]
            return f"{sum(ratio < 1 for ratio in ratios)} of 23 functions (median ratio {median(ratios):.2f})"

        def success(method: str) -> float:
            records = [record for cell in runs if cell.method == method for record in runs[cell]]
            return 100 * fmean(record["evaluations"] < MOST_EVALUATIONS for record in records)

        return [
            f"NSSDE's median run needs fewer evaluations than DE's on {saving(spent)}; printed: "
            f"{saving(lambda cell: self.printed_value(cell, 'evaluations_mean'))}.",
            f"NSSDE reaches the target in {success('NSSDE'):.0f} % of runs, and DE in {success('DE'):.0f} %.",
        ]


EXPERIMENTS = (
    Nssde(
        "zapotecas-nssde",
        "Zapotecas 2007",
        "NSSDE and DE on f1-f23",
        ("4.1",),
        runs=50,
        seconds=140,
        protocol="Each run ends at a target, or after 500,000 evaluations. The thesis prints neither its "
        "targets nor its settings: the targets are inferred from its means, and population, F and CR are "
        "guesses fitted to its DE column, the same for both methods. Its column f_min is read as a mean.",
    ),
)

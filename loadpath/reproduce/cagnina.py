"""Bi-PSO and CPSO-shake in Cagnina (2010), chapters 4 and 5."""

import csv
from dataclasses import replace
from functools import cache
from typing import TYPE_CHECKING, Any

from loadpath.bundled import DATA
from loadpath.reproduce.experiment import Runs
from loadpath.reproduce.printed import Cell, Printed
from loadpath.reproduce.single import Setup, SingleObjective, feasible, judged_feasible, listed, objectives
from loadpath.reproduce.verdicts import Finding

if TYPE_CHECKING:
    from solvers.problem import Problem

THESIS = "Cagnina 2010"
#: The rows of table 7.2 that the thesis uses for test functions and for engineering problems.
FUNCTIONS, ENGINEERING = "C19", "C11"
#: Tables 5.3 to 5.5 cut their figures to three decimals.
LAST_DECIMAL = 1e-3


@cache
def _configurations() -> dict[str, dict[str, float]]:
    with (DATA / "theses" / "cagnina-configurations.csv").open(encoding="utf-8", newline="") as file:
        return {
            row.pop("configuration"): {k: float(v) for k, v in row.items()} for row in csv.DictReader(file)
        }


def swarm_options(configuration: str, *, sampling: bool) -> dict[str, Any]:
    """A row of table 7.2, with one of two readings of what the text leaves open.

    Eq. 4.3 gives p to the velocity move, so that most moves sample; the tables give it to the Gaussian move.
    The first fits the printed results on test functions and dispatch, the second those on parts and trusses.
    """
    options = dict(_configurations()[configuration])
    p = options.pop("p")
    if sampling:
        return options | {"gaussian": 1 - p, "draws": "coordinate", "bounds": "redraw"}
    return options | {"gaussian": p, "draws": "particle", "bounds": "clamp"}


def shake_setup(configuration: str, evaluations: int, *, sampling: bool) -> Setup:
    options = swarm_options(configuration, sampling=sampling) | {
        "shake": "relative",
        "patience": 0,
        "narrowing": "quarters",
    }
    return Setup("cpso-shake", options, evaluations)


class BiPso(SingleObjective):
    def reruns(self, method: str) -> bool:
        return method == "Bi-PSO"

    def setup(self, cell: Cell) -> Setup:
        return Setup("bi-pso", swarm_options(self.configuration(cell), sampling=True), 120_000)

    def configuration(self, cell: Cell) -> str:
        return FUNCTIONS

    def problem(self, cell: Cell) -> "Problem":
        from solvers.suites.yao import yao

        return yao(int(cell.problem[1:]), noise=False)

    def remarks(self, runs: Runs) -> list[str]:
        def solved(cell: Cell, mean: float) -> bool:
            return mean - self.printed_value(cell._replace(method="reference"), "optimum") < 1e-3

        ours = [c.problem for c, r in runs.items() if solved(c, sum(feasible(objectives(r))) / len(r))]
        theirs = sum(solved(cell, self.printed_value(cell, "mean")) for cell in runs)
        return [f"The mean is within 0.001 of the optimum on {len(ours)} of 13; printed: {theirs}."]


class Constrained(SingleObjective):
    def reruns(self, method: str) -> bool:
        return method == "CPSO-shake"

    def setup(self, cell: Cell) -> Setup:
        return shake_setup(self.configuration(cell), 350_000, sampling=True)

    def configuration(self, cell: Cell) -> str:
        return FUNCTIONS

    def problem(self, cell: Cell) -> "Problem":
        from solvers.suites.cec2006 import cec2006

        return cec2006(int(cell.problem[1:]))

    def judge(self, figure: Printed, runs: Runs) -> Finding:
        sample = objectives(runs[figure.cell])
        if not figure.statistic.endswith("_error"):
            return super().judge(figure, runs)
        errors = [None if f is None else abs(f - self._reference(figure.cell)) for f in sample]
        return judged_feasible(figure, figure.statistic.removesuffix("_error"), errors)

    def remarks(self, runs: Runs) -> list[str]:
        def solved(cell: Cell, best: float) -> bool:
            return best - self._reference(cell) <= 1.5 * LAST_DECIMAL

        found = {cell: feasible(objectives(records)) for cell, records in runs.items()}
        ours = sum(solved(cell, min(values)) for cell, values in found.items() if values)
        theirs = sum(solved(cell, self.printed_value(cell, "best")) for cell in runs)
        failed = listed(cell.problem for cell, values in found.items() if not values)
        return [
            f"The best run reaches the optimum on {ours} of 24; printed: {theirs}. Never feasible: {failed}."
        ]

    def _reference(self, cell: Cell) -> float:
        return self.printed_value(cell._replace(method="reference"), "optimum")


class Designs(SingleObjective):
    def reruns(self, method: str) -> bool:
        return True

    def setup(self, cell: Cell) -> Setup:
        return shake_setup(ENGINEERING, self.printed_budget(cell), sampling=False)

    def problem(self, cell: Cell) -> "Problem":
        return replace(super().problem(cell), repair=None)  # the thesis has none


class Dispatch(SingleObjective):
    def reruns(self, method: str) -> bool:
        return True

    def setup(self, cell: Cell) -> Setup:
        return shake_setup(ENGINEERING, self.printed_budget(cell), sampling=True)


_SAMPLING = "The printed probability is read as that of the velocity move, and a stray coordinate is redrawn."
_FLYING = (
    "The printed probability is read as that of the Gaussian move, weights are drawn once a particle, and a "
    "coordinate stops at its bound."
)

EXPERIMENTS = (
    BiPso(
        "cagnina-bi-pso",
        THESIS,
        "Bi-PSO on f1-f13",
        ("4.3", "4.4", "4.5"),
        runs=50,
        seconds=45,
        protocol="30 variables, 120,000 evaluations, the settings of table 4.1. f7 is run without its noise, "
        f"which the printed zeros cannot include. {_SAMPLING}",
    ),
    Constrained(
        "cagnina-g01-g24",
        THESIS,
        "CPSO-shake on g01-g24",
        ("5.3", "5.4", "5.5"),
        runs=25,
        seconds=50,
        protocol="350,000 evaluations, the settings of table 5.1, equalities met within 1e-4. Errors are "
        f"distances from the thesis's reference values. The boxes are the standard ones. {_SAMPLING}",
    ),
    Designs(
        "cagnina-trusses",
        THESIS,
        "CPSO-shake on three trusses",
        ("5.11", "5.12"),
        runs=30,
        seconds=20,
        protocol=f"100,100 evaluations, and 8,000 too on 25 bars, the settings of table 5.7. {_FLYING}",
    ),
    Designs(
        "cagnina-parts",
        THESIS,
        "CPSO-shake on four machine parts",
        ("5.15", "5.16", "5.17"),
        runs=30,
        seconds=2,
        protocol=f"24,000 evaluations for the best, else 30,000, the settings of table 5.13. {_FLYING}",
    ),
    Dispatch(
        "cagnina-dispatch",
        THESIS,
        "CPSO-shake on three dispatch problems",
        ("5.24", "5.25", "5.26"),
        runs=20,
        seconds=1,
        protocol="3,000, 6,000 and 90,000 evaluations, the settings of table 5.22. Each trial is repaired to "
        "meet the demand, which the thesis does not describe. It made 10 runs of the two small cases. "
        f"{_SAMPLING}",
    ),
)

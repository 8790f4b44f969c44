"""CPSO-shake and DE-NGFRS on the engineering cases, at the theses' budgets and with seeds 0, 1, 2, ...

Every objective is that of the case's own assessment. The 200-bar truss takes most of the time, so it gets
three runs unless `--full` is given.
"""

import math
import sys
from statistics import fmean
from typing import NamedTuple

import loadpath
from benchmarks.measure import print_table
from loadpath.solving import control_for, solve_case
from tests.optima import OPTIMA


class Protocol(NamedTuple):
    """A row of Cagnina (2010), tables 5.11, 5.12, 5.15, 5.16 and 5.24 to 5.26."""

    case: str
    evaluations: int
    runs: int
    best: float
    mean: float | None = None


DISPATCH = (
    Protocol("ed3-smooth", 3000, 10, 8194.3561),
    Protocol("ed3-valve", 6000, 10, 8234.07),
    Protocol("ed40-valve", 90_000, 20, 122_102, 122_937.22),
)
DESIGNS = (
    Protocol("welded-beam", 30_000, 30, 1.724852, 1.8540),
    Protocol("pressure-vessel", 30_000, 30, 6059.714335, 6089.5091),
    Protocol("speed-reducer", 30_000, 30, 2996.348165, 2996.3482),
    Protocol("coil-spring", 30_000, 30, 0.012665, 0.0130),
    Protocol("truss10-cagnina", 100_100, 30, 4656.361619, 4696.06),
    Protocol("truss25-cagnina", 100_100, 30, 467.30, 470.87),
    Protocol("truss25-cagnina", 8000, 20, 467.581298, 480.27),
    Protocol("truss200-cagnina", 100_100, 30, 22_705.327292, 30_107.62),
)
NGFRS_EXAMPLES = ("polygon-sextic", "polygon-rosenbrock", "ieee14-5unit", "wood-cubic", "wong-cubic")
NGFRS_RUNS = 100


def objectives(name: str, solver: str, evaluations: int | None, runs: int) -> list[float]:
    """Infinite for a run that ends infeasible."""
    case = loadpath.load(name)
    controls = (control_for(case, seed, evaluations) for seed in range(runs))
    results = (solve_case(case, solver, control, with_bound=False) for control in controls)
    return [r.objective if r.status in ("feasible", "optimal") else math.inf for r in results]


def _row(row: Protocol, values: list[float], target: str, met: bool) -> list[object]:
    figures = (row.best, min(values), row.mean, fmean(values), max(values))
    cells = ["" if figure is None else f"{figure:.9g}" for figure in figures]
    return [row.case, row.evaluations, len(values), *cells, target, "met" if met else "missed"]


def cpso_shake(row: Protocol) -> list[object]:
    values = objectives(row.case, "cpso-shake", row.evaluations, row.runs)
    if row in DISPATCH[:2]:
        digits = len(str(row.best).partition(".")[2])
        return _row(row, values, "the printed best", round(min(values), digits) == row.best)
    if row in DISPATCH:
        met = min(values) <= row.best and fmean(values) <= 122_937
        return _row(row, values, "the printed best and mean", met)
    return _row(row, values, "best within 0.01 %", min(values) <= 1.0001 * row.best)


def de_ngfrs(row: Protocol) -> list[object]:
    values = objectives(row.case, "de-ngfrs", row.evaluations, row.runs)
    if row in DISPATCH:
        return _row(row, values, "mean at most 121,900", fmean(values) <= 121_900)
    return _row(row, values, "mean within 2 % of the optimum", fmean(values) <= 1.02 * OPTIMA[row.case].best)


def ngfrs_example(name: str) -> list[object]:
    optimum = OPTIMA[name].best
    errors = [abs(value / optimum - 1) for value in objectives(name, "de-ngfrs", None, NGFRS_RUNS)]
    return [name, f"{optimum:.10g}", max(errors), f"{sum(error <= 1e-6 for error in errors)} of {NGFRS_RUNS}"]


def main() -> None:
    quick = "--full" not in sys.argv
    designs = [row._replace(runs=3) if quick and "200" in row.case else row for row in DESIGNS]
    header = [
        "case",
        "evaluations",
        "runs",
        "printed best",
        "best",
        "printed mean",
        "mean",
        "worst",
        "target",
        "",
    ]
    print_table("CPSO-shake", header, map(cpso_shake, [*DISPATCH, *designs]))
    print_table(
        "DE-NGFRS, beside CPSO-shake's printed figures", header, map(de_ngfrs, [DISPATCH[2], *designs])
    )
    header = ["case", "optimum", "largest relative error", "within 1e-6"]
    print_table(
        "DE-NGFRS on its own problems, at the default budget", header, map(ngfrs_example, NGFRS_EXAMPLES)
    )


if __name__ == "__main__":
    main()

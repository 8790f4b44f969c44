"""The stochastic solvers beside SciPy and pymoo, on the same cases with the same number of evaluations.

Our time is that of a whole solve with its assessment, kernels compiled, without the bound. The peers get
vectorised functions, about 60 individuals and no early stop, and their answers go through `loadpath.check`.
Times and objectives are medians over the seeds: three, or with `--full` ten.
"""

import math
import sys
from collections.abc import Callable, Iterator
from functools import partial
from statistics import median
from typing import Any

import numpy as np

import loadpath
from benchmarks import stochastic_peers
from benchmarks.measure import print_table, timed
from benchmarks.stochastic_peers import Written
from loadpath.solving import control_for, solve_case
from solvers.arrays import Matrix, Vector
from solvers.control import Control
from solvers.driver import objectives_at, search, started
from solvers.indicators import igd
from solvers.registry import MULTI_OBJECTIVE, solver_named
from solvers.steps.population import random_population, score
from solvers.suites.fronts import Known, zdt
from solvers.suites.wfg import wfg

POPULATION = 60
FRONT_EVALUATIONS = 15_000
CASES = (
    ("ed40-valve", 90_000, stochastic_peers.ed40_valve),
    ("welded-beam", 30_000, stochastic_peers.welded_beam),
    ("truss10", 100_100, stochastic_peers.truss10),
)


def scipy_de(written: Written, evaluations: int, seed: int) -> Vector:
    """With an exact penalty, which takes SciPy less time than a NonlinearConstraint."""
    from scipy.optimize import differential_evolution

    def penalised(columns: Matrix) -> Vector:
        f, g = written.evaluate(written.repair(columns.T))
        return f + written.penalty * np.maximum(g, 0).sum(axis=1)

    n = written.lower.size
    multiple = math.ceil(POPULATION / n)
    found = differential_evolution(
        penalised,
        np.column_stack([written.lower, written.upper]),
        popsize=multiple,
        maxiter=evaluations // (multiple * n) - 1,
        tol=0,
        atol=-1,
        polish=False,
        vectorized=True,
        updating="deferred",
        rng=seed,
    )
    return written.repair(found.x[None])[0]


def pymoo_de(written: Written, evaluations: int, seed: int) -> Vector:
    from pymoo.algorithms.soo.nonconvex.de import DE
    from pymoo.core.problem import Problem
    from pymoo.optimize import minimize

    class Wrapped(Problem):
        def _evaluate(self, x: Matrix, out: dict[str, Any], *_: Any, **__: Any) -> None:
            out["F"], g = written.evaluate(written.repair(x))
            if g.size:
                out["G"] = g

    limits = written.evaluate(written.upper[None])[1].size
    problem = Wrapped(n_var=written.lower.size, n_ieq_constr=limits, xl=written.lower, xu=written.upper)
    algorithm = DE(pop_size=POPULATION, variant="DE/rand/1/bin", CR=0.9 if limits else 0.2, F=0.6)
    return written.repair(minimize(problem, algorithm, ("n_eval", evaluations), seed=seed).X[None])[0]


def ours(case: loadpath.Case, solver: str, evaluations: int, seed: int) -> Vector:
    return np.array(solve_case(case, solver, control_for(case, seed, evaluations), with_bound=False).x)


def bare_seconds(case: loadpath.Case, evaluations: int) -> float:
    """Repair and evaluation alone, a thousand designs at a time."""
    with started(case._model.problem(), Control(evaluations=10**12)) as run:
        designs = random_population(run, 1000)
        return timed(lambda: [score(run, designs) for _ in range(evaluations // 1000)], repeats=5)[1]


def measured(case: loadpath.Case, method: Callable[[int], Vector], seeds: range) -> tuple[float, float]:
    """Seconds and objective, which is infinite for an infeasible answer."""
    runs = [timed(partial(method, seed)) for seed in seeds]
    results = [loadpath.check(case, x) for x, _ in runs]
    values = [math.inf if result.status == "infeasible" else result.objective for result in results]
    return median(seconds for _, seconds in runs), median(values)


def speed_rows(seeds: range) -> Iterator[list[Any]]:
    for name, evaluations, write in CASES:
        case, written = loadpath.load(name), write()
        methods = {solver: partial(ours, case, solver) for solver in ("cpso-shake", "de-ngfrs")}
        methods |= {"SciPy DE": partial(scipy_de, written), "pymoo DE": partial(pymoo_de, written)}
        for method in methods.values():
            method(2000, 0)  # imports and compilation
        found = {
            label: measured(case, partial(method, evaluations), seeds) for label, method in methods.items()
        }
        for label, (seconds, value) in found.items():
            ratios = [found[peer][0] / seconds for peer in ("SciPy DE", "pymoo DE")]
            yield [name, evaluations, label, f"{1e3 * seconds:.1f}", *ratios, f"{value:.8g}"]
        yield [
            name,
            evaluations,
            "bare evaluations",
            f"{1e3 * bare_seconds(case, evaluations):.1f}",
            "",
            "",
            "",
        ]


def our_front(known: Known, solver: str, seed: int) -> Matrix:
    designs = search(solver_named(solver), known.problem, Control(seed, FRONT_EVALUATIONS)).front
    return objectives_at(known.problem, designs)


def pymoo_front(problem: Any, seed: int) -> Matrix:
    from pymoo.algorithms.moo.nsga2 import NSGA2
    from pymoo.optimize import minimize

    return minimize(problem, NSGA2(pop_size=100), ("n_eval", FRONT_EVALUATIONS), seed=seed).F


def front_rows(seeds: range) -> Iterator[list[Any]]:
    from pymoo.problems import get_problem

    theirs = get_problem("zdt1"), get_problem("wfg1", 24, 2, 4), get_problem("wfg7", 24, 3, 4)
    for name, known, problem in zip(
        ("ZDT1", "WFG1", "WFG7"), (zdt(1), wfg(1, 2), wfg(7, 3)), theirs, strict=True
    ):
        methods = {solver: partial(our_front, known, solver) for solver in MULTI_OBJECTIVE}
        for label, method in (methods | {"pymoo NSGA-II": partial(pymoo_front, problem)}).items():
            runs = [timed(partial(method, seed)) for seed in seeds]  # the median leaves compilation out
            quality = median(igd(points, known.front) for points, _ in runs)
            yield [name, known.problem.objectives, label, f"{1e3 * median(t for _, t in runs):.1f}", quality]


def main() -> None:
    seeds = range(10 if "--full" in sys.argv else 3)
    header = ["case", "evaluations", "method", "ms", "times SciPy's speed", "times pymoo's", "objective"]
    print_table("One objective", header, speed_rows(seeds))
    header = ["problem", "objectives", "method", "ms", "IGD"]
    print_table(f"Fronts at {FRONT_EVALUATIONS:,} evaluations", header, front_rows(seeds))


if __name__ == "__main__":
    main()

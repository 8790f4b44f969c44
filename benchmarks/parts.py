"""`auto` on every bundled part, alone over 30 seeds and beside SciPy and pymoo.

The peers get each part as vectorised NumPy, with its limits scaled to a size of one and its discrete
variables as whole-number positions. `--full` gives them 30 seeds instead of 3.
"""

import statistics
import sys
import warnings
from functools import partial

import numpy as np

import loadpath
from benchmarks.measure import print_table, timed
from solvers.answer import Design
from solvers.bounds import allowed_values
from tests.optima import OPTIMA, cases_of
from tests.parts.awkward import AWKWARD, as_functions

SEEDS = 30
WITHIN = 1e-5
PEER_BUDGET = 30_000


class ForPeers:
    """A part in coordinates where a discrete variable is its position among its allowed values."""

    def __init__(self, case):
        self.model = model = case._model
        self._goal = model.tape.add(case._data.objectives[0].formula)
        variables = model.design_variables
        self._values = {j: allowed_values(v) for j, v in enumerate(variables) if v.discrete}
        self.whole = np.array([v.discrete for v in variables])
        self.bounds = np.array(
            [
                (0, len(self._values[j]) - 1) if v.discrete else (v.lower, v.upper)
                for j, v in enumerate(variables)
            ]
        )
        self._last = (b"", None)

    def designs(self, z):
        x = np.array(z, dtype=float, ndmin=2)
        for j, values in self._values.items():
            x[:, j] = values[np.clip(np.rint(x[:, j]), 0, len(values) - 1).astype(int)]
        return x

    def f(self, z):
        return np.nan_to_num(self._slots(z)[self._goal], nan=1e30, posinf=1e30)

    def g(self, z):
        """One row a limit."""
        slots = self._slots(z)
        excess = [(slots[sides.value] - slots[sides.limit]) * sides.factor for sides in self.model.limits]
        return np.nan_to_num(excess, nan=1e30, posinf=1e30)

    def objective(self, z):
        """By the part's own assessment; infinite if a limit is broken."""
        assessment = self.model.assess(Design(self.designs(z)[0]))
        return assessment.objective if assessment.feasible else np.inf

    def _slots(self, z):
        if self._last[0] != z.tobytes():
            self._last = z.tobytes(), self.model.tape.values(self.designs(z))
        return self._last[1]


def by_auto(case, seed):
    result = loadpath.solve(case, seed=seed)
    return result.objective if result.feasible else np.inf


def by_scipy(case, seed):
    """Differential evolution, and SLSQP on the continuous variables of its answer."""
    from scipy.optimize import NonlinearConstraint, differential_evolution, minimize

    part = ForPeers(case)

    def g(z):
        return part.g(z.T) if z.ndim == 2 else part.g(z)[:, 0]

    limits = [NonlinearConstraint(g, -np.inf, 0)] if part.model.limits else []
    z = differential_evolution(
        lambda z: part.f(z.T),
        part.bounds,
        strategy="rand1bin",  # as for pymoo; less greedy than the default
        recombination=0.9,
        constraints=limits,
        integrality=part.whole,
        maxiter=PEER_BUDGET // (15 * len(part.bounds)) - 1,
        tol=1e-6,
        polish=False,
        vectorized=True,
        updating="deferred",
        rng=seed,
    ).x
    if part.whole.all():
        return part.objective(z)
    held, size = np.where(part.whole[:, None], z[:, None], part.bounds), abs(part.f(z)[0])
    polished = minimize(
        lambda z: part.f(z)[0] / size, z, method="SLSQP", bounds=held, constraints=limits, tol=1e-12
    )
    return min(part.objective(z), part.objective(polished.x))


def by_pymoo(case, seed):
    """DE/rand/1/bin with feasibility first, until its default test of convergence or the budget."""
    from pymoo.algorithms.soo.nonconvex.de import DE
    from pymoo.core.problem import Problem
    from pymoo.optimize import minimize
    from pymoo.termination.default import DefaultSingleObjectiveTermination

    part = ForPeers(case)

    class Part(Problem):
        def _evaluate(self, z, out, *_, **__):
            out["F"] = part.f(z)
            if part.model.limits:
                out["G"] = part.g(z).T

    lower, upper = part.bounds[:, 0] - 0.499 * part.whole, part.bounds[:, 1] + 0.499 * part.whole
    problem = Part(n_var=len(lower), n_ieq_constr=len(part.model.limits), xl=lower, xu=upper)
    algorithm = DE(pop_size=50, variant="DE/rand/1/bin", CR=0.9, F=0.6)
    ending = DefaultSingleObjectiveTermination(ftol=1e-14, xtol=1e-12, period=100, n_max_evals=PEER_BUDGET)
    z = minimize(problem, algorithm, ending, seed=seed).X
    return np.inf if z is None else part.objective(z)


def error(objective, optimum):
    return abs(objective - optimum) / abs(optimum)


def proved_row(name, case, optimum, seeds):
    loadpath.solve(case)  # leaves compiling and imports out of the times
    results, seconds = zip(*(timed(partial(loadpath.solve, case, seed=s)) for s in range(seeds)), strict=True)
    errors = [error(r.objective, optimum) if r.feasible else np.inf for r in results]
    hits, proved = sum(e <= WITHIN for e in errors), sum(r.status == "optimal" for r in results)
    return name, f"{hits}/{seeds}", f"{proved}/{seeds}", max(errors), statistics.median(seconds), max(seconds)


def peers_row(name, seeds):
    case = loadpath.load(name)
    row, medians = [name], []
    for method, given in ((by_auto, case), (by_auto, as_functions(case)), (by_scipy, case), (by_pymoo, case)):
        found, seconds = zip(*(timed(partial(method, given, seed)) for seed in range(seeds)), strict=True)
        hits = sum(error(objective, OPTIMA[name].best) <= WITHIN for objective in found)
        medians.append(statistics.median(seconds))
        row.append(f"{hits}/{seeds}, {medians[-1]:.3f} s")
    return *row, medians[2] / medians[0], medians[3] / medians[0]


def main():
    full = "--full" in sys.argv
    header = ("part", "within 1e-5", "proved", "worst error", "median s", "worst s")
    rows = (proved_row(name, loadpath.load(name), OPTIMA[name].best, SEEDS) for name in cases_of("part"))
    print_table("Bundled parts (target: every seed within 1e-5 and 2 s)", header, rows)
    rows = (proved_row(name, a.case(), a.optimum, SEEDS if full else 3) for name, a in AWKWARD.items())
    print_table("Awkward parts", header, rows)
    header = ("part", "auto", "auto as a Problem", "SciPy", "pymoo", "SciPy / auto", "pymoo / auto")
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")
        rows = (peers_row(name, SEEDS if full else 3) for name in cases_of("part"))
        print_table("Beside peers: seeds within 1e-5, and the median time", header, rows)


if __name__ == "__main__":
    main()

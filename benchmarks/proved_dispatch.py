"""`auto` on one period's dispatch: beside SCIP and SciPy, at scale, and on random fleets.

Our time is that of a whole solve with kernels compiled. SCIP gets the same model and gap, and 60 s on
ed40-valve; elsewhere 10 s, or 60 s with `--full`. SciPy's differential evolution gets a vectorised function,
one unit that takes up the balance, and 90,000 evaluations; its SLSQP starts from the middle of the ranges.
"""

import math
import sys
from dataclasses import replace
from functools import partial

import numpy as np

import loadpath
from benchmarks.measure import peak_memory, print_table, timed
from dispatch.curves import incremental_cost, operate
from dispatch.static.fleet import Fleet
from dispatch.static.model import StaticModel
from loadpath.solving import control_for, solve_case
from solvers.answer import Design, relative_gap
from solvers.control import Control
from tests.dispatch import oracle
from tests.dispatch.fleets import ONE_PERIOD, bundled, repeated, solved
from tests.dispatch.soundness import against_brute_force, against_scip
from tests.optima import OPTIMA

FULL = "--full" in sys.argv
PENALTY = 1e4  #: Per MW outside a limit: far above every price.


def scipy_de(system):
    from scipy.optimize import differential_evolution

    fleet = Fleet(system)
    slack = int(np.argmax(fleet.high - fleet.low))
    free, own = np.delete(np.arange(fleet.size), slack), fleet.b[slack, slack] if fleet.b.size else 0.0

    def completed(columns):
        x = np.zeros((columns.shape[1], fleet.size))
        x[:, free] = columns.T
        shared = x @ fleet.b if fleet.b.size else np.zeros_like(x)
        missing = fleet.demand + fleet.b00 - (x * (1 - fleet.b0 - shared)).sum(axis=1)
        factor = 1 - fleet.b0[slack] - 2 * shared[:, slack]
        x[:, slack] = 2 * missing / (factor + np.sqrt(np.maximum(factor**2 - 4 * own * missing, 0)))
        return x

    def penalised(columns):
        x = completed(columns)
        inside = np.clip(x, fleet.low, fleet.high)
        outside = np.abs(x - inside).sum(axis=1)
        for i, start, end in fleet.gaps:
            outside += np.maximum(np.minimum(x[:, i] - start, end - x[:, i]), 0)
        return operate(fleet.curves, inside).cost.sum(axis=1) + PENALTY * outside

    multiple = math.ceil(60 / free.size)
    found = differential_evolution(
        penalised,
        np.column_stack([fleet.low, fleet.high])[free],
        popsize=multiple,
        maxiter=90_000 // (multiple * free.size) - 1,
        tol=1e-10,
        polish=False,
        vectorized=True,
        updating="deferred",
        rng=0,
    )
    return completed(found.x[:, None])[0]


def scipy_slsqp(system):
    from scipy.optimize import minimize

    fleet = Fleet(system)

    def cost_and_slope(x):
        operation = operate(fleet.curves, x)
        return operation.cost.sum(), incremental_cost(fleet.curves, operation.segment, x)

    balance = {
        "type": "eq",
        "fun": lambda x: fleet.delivered(x) - fleet.demand,
        "jac": fleet.delivery_factors,
    }
    bounds, options = np.column_stack([fleet.low, fleet.high]), {"ftol": 1e-9, "maxiter": 500}
    start = bounds.mean(axis=1)
    return minimize(
        cost_and_slope, start, jac=True, method="SLSQP", bounds=bounds, constraints=balance, options=options
    ).x


def excess(name, cost):
    return f"{cost / OPTIMA[name].best - 1:.0e}" if math.isfinite(cost) else "none feasible"


def peer_rows():
    for name in ONE_PERIOD:
        case, limit = loadpath.load(name), 60 if FULL or name == "ed40-valve" else 10
        result, seconds = timed(partial(loadpath.solve, case), repeats=5)
        peer, theirs = timed(partial(oracle.scip, case._data, limit, gap=1e-6))
        proof = (
            "proved" if peer.status in ("optimal", "gaplimit") else f"gap {1 - peer.bound / peer.cost:.0e}"
        )
        row = [name, result.status, excess(name, result.objective), 1e3 * seconds]
        row += [f"{excess(name, peer.cost)}, {proof}", f"{min(theirs, limit) / seconds:,.1f}"]
        for method in (scipy_de, scipy_slsqp):
            x, theirs = timed(partial(method, case._data))
            assessment = case._model.assess(Design(x))
            row += [excess(name, assessment.objective if assessment.feasible else math.inf)]
            row += [f"{theirs / seconds:,.1f}"]
        yield row


def measured(label, system, **settings):
    """Memory is the growth of the process during the solve."""

    def solve():
        return StaticModel(system).best_method(Control(**settings))

    _, idle = peak_memory(lambda: None)
    (outcome, seconds), peak = peak_memory(partial(timed, solve))
    assessment = StaticModel(system).assess(outcome.design)
    cost = assessment.objective if assessment.feasible else math.inf
    gap = f"{relative_gap(cost, outcome.bound):.0e}"
    return [label, len(system.units), f"{cost:,.3f}", gap, seconds, f"{peak - idle:.0f}"]


def scale_rows():
    smooth, valve = bundled("ed3-smooth"), bundled("ed40-valve")
    for size in (1000, 10_000, 100_000):
        yield measured("quadratic (10,000 in 0.1 s)", repeated(smooth, size, spread=0.1))
    for size in (600, 6000):
        clean = repeated(bundled("eed6-lossless"), size, spread=0.1)
        yield measured("convex under an emission cap", replace(clean, emission_cap=size / 30))
    for size in (40, 120, 400, 4000):
        yield measured("ed40-valve repeated (120: 364,178.756 in 2 s)", repeated(valve, size), time_limit=10)
    for size in (100, 1000, 10_000):
        system = repeated(valve, size, spread=0.05, valve_spread=0.05)
        yield measured(
            "valve points, perturbed by 5 % (1,000 to 1e-5 in 10 s)", system, gap=1e-5, time_limit=10
        )
    for spread in (0.001, 0.05):
        label = f"valve points, only the polynomials perturbed, by {100 * spread:g} %"
        yield measured(label, repeated(valve, 1000, spread), gap=1e-5, time_limit=10)
    twins = repeated(valve, 1000, spread=0.001, valve_spread=0.0001)
    for limit in (3, 30, 120) if FULL else (3, 15):
        yield measured(f"near twins, cut off after {limit} s", twins, gap=0, time_limit=limit)


def soundness_rows():
    trials = [("brute force", size, 1000 if FULL else 200, against_brute_force) for size in (1, 2, 3)]
    with_scip = partial(against_scip, seconds=2 if FULL else 0.5)
    trials += [("SCIP", size, 200 if FULL else 50, with_scip) for size in (4, 10)]
    for rival, size, fleets, trial in trials:
        found = [trial(seed, size) for seed in range(fleets)]
        faults = [f"seed {seed}: {one.fault}" for seed, one in enumerate(found) if one.fault]
        impossible, compared = sum(one.impossible for one in found), sum(one.compared for one in found)
        yield [rival, size, fleets, impossible, compared, "; ".join(faults) or "none"]


def stochastic_rows(runs=30):
    for name in ("ed6-zones", "ed15-zones", "ed10-multifuel", "ed140-korea", "eed6-losses"):
        case = loadpath.load(name)
        for solver in ("cpso-shake", "de-ngfrs"):
            results = [
                solve_case(case, solver, control_for(case, seed), with_bound=False) for seed in range(runs)
            ]
            costs = [result.objective for result in results if result.feasible]
            yield [
                name,
                solver,
                f"{len(costs)} of {runs}",
                excess(name, min(costs)),
                excess(name, np.mean(costs)),
            ]


def main():
    solved(bundled("ed3-valve"))  # compiles
    scipy_de(bundled("ed3-valve")), scipy_slsqp(bundled("ed3-valve"))  # imports
    header = ["case", "status", "over optimum", "ms"]
    header += [column for peer in ("SCIP", "SciPy DE", "SLSQP") for column in (peer, "its time / ours")]
    print_table("Each bundled case (targets: optimal in 1 s; ed40-valve 100 times SCIP)", header, peer_rows())
    print_table("Ten times the units", ["fleet (target)", "units", "cost", "gap", "s", "MB"], scale_rows())
    header = ["against", "units", "fleets", "impossible", "with an answer to compare", "faults"]
    print_table("Random fleets with every feature", header, soundness_rows())
    header = ["case", "solver", "feasible runs", "best over optimum", "mean over optimum"]
    print_table("Stochastic solvers with zones, fuels and losses", header, stochastic_rows())


if __name__ == "__main__":
    main()

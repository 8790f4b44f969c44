"""Trusses: `auto` on every bundled case and beside SciPy, analysis beside OpenSees, and growth with size.

`--full` runs ten seeds, gives the peers longer, and adds a frame of 50,000 members.
"""

import argparse
import math
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.optimize import differential_evolution, minimize

import loadpath
from benchmarks.measure import peak_memory, print_table, timed
from loadpath.steel.sections import catalogue
from solvers.arrays import Matrix, Vector
from structures.truss.analysis import Analysis
from structures.truss.kernel import Evaluator
from structures.truss.limits import Limits
from structures.truss.model import TrussModel
from structures.truss.sensitivity import Point, Responses
from structures.truss.truss import DesignCode, Units
from structures.truss.validation import validate
from tests.optima import OPTIMA, cases_of
from tests.truss import peers
from tests.truss.trusses import sized, space_frame

STARTS = 30
Row = Sequence[Any]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--full", action="store_true")
    parser.add_argument("--frame", nargs=3, type=int, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.frame:
        return print(*size_frame(*arguments.frame), sep="|")
    seeds, patience = (10, 30.0) if arguments.full else (3, 3.0)
    names = [*cases_of("truss"), "roof-truss"]
    for name in ("truss10", "truss10-discrete"):
        loadpath.solve(name)  # loads the compiled loops
    print_table(
        f"`auto` on {seeds} seeds (target: within 0.01 % of the best known, in 10 s; truss942 in 60 s)",
        ("case", "best known", "worst weight", "above it, %", "bound", "median s", "longest s"),
        (over_seeds(name, seeds) for name in dict.fromkeys(names)),
    )
    print_table(
        f"`auto` beside SciPy, which uses our compiled analysis and for SLSQP our exact gradients "
        f"({STARTS} starts; each peer is cut off after {patience:g} s)",
        (
            "case",
            "weight",
            "s",
            "DE weight",
            "DE s",
            "SLSQP weight",
            "SLSQP s",
            "starts as good",
            "s a start",
        ),
        (beside_scipy(name, patience) for name in dict.fromkeys(names)),
    )
    print_table(
        "One design of truss200 in all three load cases (target: 20 times faster than OpenSeesPy)",
        ("work", "microseconds", "times faster"),
        beside_opensees(),
    )
    frames = [(8, 50, 0), (25, 50, 0), (8, 50, 1), (25, 50, 1), (8, 512, 0), (25, 5000, 0)]
    print_table(
        "Space frames with nodes in random order (target: 5,000 members in 50 groups within 60 s and 1 GB)",
        (
            "members",
            "groups",
            "sections",
            "one analysis, ms",
            "analyses",
            "sized in s",
            "peak MB",
            "feasible",
        ),
        (in_a_new_process(*frame) for frame in frames + [(79, 50, 0)] * arguments.full),
    )


def over_seeds(name: str, seeds: int) -> Row:
    runs = [timed(lambda seed=seed: loadpath.solve(name, seed=seed)) for seed in range(seeds)]
    worst = max(result.objective if result.feasible else math.inf for result, _ in runs)
    seconds, bound = [time for _, time in runs], runs[0][0].bound
    best = OPTIMA[name].best if name in OPTIMA else bound
    excess = f"{100 * (worst / best - 1):+.5f}"
    return (
        name,
        f"{best:.3f}",
        f"{worst:.3f}",
        excess,
        f"{bound:.3f}",
        float(np.median(seconds)),
        max(seconds),
    )


def beside_scipy(name: str, patience: float) -> Row:
    case = loadpath.load(name)
    result, seconds = timed(lambda: loadpath.solve(case))
    limits = case._model.limits
    evolved, evolving = timed(lambda: by_evolution(limits, patience))
    row = [name, f"{result.objective:.3f}", seconds, f"{evolved:.3f}", evolving]
    if limits.stock.sections:
        return [*row, "-", "-", "-", "-"]
    weights, descending = timed(lambda: list(by_slsqp(limits, patience)))
    as_good = sum(weight <= result.objective * (1 + 1e-6) for weight in weights)
    return [
        *row,
        f"{min(weights):.3f}",
        descending,
        f"{as_good} of {len(weights)}",
        descending / len(weights),
    ]


def by_evolution(limits: Limits, patience: float) -> float:
    """Vectorised, with a penalty on overload, which SciPy runs far faster than constraints."""
    stock, evaluator, start, best = limits.stock, Evaluator(limits), time.process_time(), [math.inf]

    def penalised(x: Matrix) -> Vector:
        areas = stock.areas[x.T.astype(int)] if stock.sections else x.T
        weight = areas @ limits.layout.unit_weight
        overload = evaluator.measure(areas).max(axis=1, initial=0.0)
        best.append(min(best.pop(), weight[overload <= 1e-6].min(initial=math.inf)))
        return weight * (1 + overload) ** 3

    ends = (stock.lightest, stock.heaviest) if stock.sections else (stock.lower, stock.upper)
    differential_evolution(
        penalised,
        np.column_stack(ends),
        popsize=max(3, 100 // limits.layout.groups),
        recombination=0.9,
        tol=1e-7,
        maxiter=10**6,
        polish=False,
        vectorized=True,
        updating="deferred",
        integrality=bool(stock.sections),
        callback=lambda intermediate_result: time.process_time() - start > patience,
        rng=0,
    )
    return best[0]


def by_slsqp(limits: Limits, patience: float) -> Iterator[float]:
    """The weight that each random start reaches. Areas are scaled by their upper limits."""
    stock, responses, rng = limits.stock, Responses(limits), np.random.default_rng(0)
    weight = limits.layout.unit_weight * stock.upper
    last, start = [Point(responses, stock.upper)], time.process_time()

    def at(x: Vector) -> Point:
        if not np.array_equal(last[0].areas, x * stock.upper):
            last[0] = Point(responses, x * stock.upper)
        return last[0]

    def jacobian(x: Vector) -> Matrix:
        shares, slopes = at(x).utilisation, np.zeros((at(x).utilisation.size, x.size))
        rows = np.flatnonzero(shares > 1e-9)
        slopes[rows] = -shares[rows, None] * at(x).gradients(rows) / x
        return slopes

    for _ in range(STARTS):
        found = minimize(
            lambda x: (10 * weight @ x / weight.sum(), 10 * weight / weight.sum()),
            rng.uniform(stock.lower / stock.upper, 1),
            jac=True,
            method="SLSQP",
            bounds=[(low, 1) for low in stock.lower / stock.upper],
            constraints={"type": "ineq", "fun": lambda x: 1 - at(x).utilisation, "jac": jacobian},
            options={"maxiter": 500, "ftol": 1e-9},
        )
        yield at(found.x).weight if at(found.x).worst <= 1 + 1e-6 else math.inf
        if time.process_time() - start > patience:
            return


def beside_opensees() -> Iterator[Row]:
    model, areas, ops = loadpath.load("truss200")._model, OPTIMA["truss200"].x, peers.opensees()
    truss, evaluator, designs = model.truss, Evaluator(model.limits), np.tile(areas, (160, 1))

    def microseconds(work: Any, count: int = 1) -> float:
        return 1e6 * timed(lambda: [work() for _ in range(50)], repeats=5)[1] / 50 / count

    def in_opensees() -> None:
        peers.build_in_opensees(ops, truss, areas)
        peers.analyse_in_opensees(ops, truss)

    def solving_alone() -> float:
        peers.build_in_opensees(ops, truss, areas)
        return 1e6 * timed(lambda: peers.analyse_in_opensees(ops, truss, read=False))[1]

    theirs = microseconds(in_opensees) if ops else math.nan
    yield "OpenSeesPy: build, analyse, read the results", theirs if ops else "not installed", 1.0
    if ops:
        alone = min(solving_alone() for _ in range(50))
        yield "OpenSeesPy: loads and analysis alone", alone, theirs / alone
    for label, ours in (
        (
            "Loadpath: one design, displacements and forces",
            microseconds(lambda: Analysis(model.limits.layout, areas).forces),
        ),
        (
            "Loadpath: each design of a population, with its limits",
            microseconds(lambda: evaluator.measure(designs), 160),
        ),
    ):
        yield label, ours, theirs / ours


def in_a_new_process(*frame: int) -> Row:
    """So that the peak of memory is this frame's own."""
    command = [sys.executable, "-m", __spec__.name, "--frame", *map(str, frame)]
    return (
        subprocess.run(command, capture_output=True, encoding="utf-8", check=True).stdout.strip().split("|")
    )


def size_frame(bays: int, groups: int, from_catalogue: int) -> Row:
    truss = space_frame(bays, groups)
    if from_catalogue:
        truss = replace(
            truss, sections=catalogue("chs-metric", Units()), code=DesignCode("en-1993"), buckling_k=None
        )
    loadpath.solve("truss10-discrete", evaluations=2000)  # loads the compiled loops
    ((outcome, assessment), seconds), megabytes = peak_memory(
        lambda: timed(lambda: validate(truss) or sized(truss))
    )
    layout = TrussModel(truss).limits.layout
    analysis = timed(lambda: Analysis(layout, outcome.design.x).forces, repeats=3)[1]
    described = len(truss.members), groups, "catalogue" if from_catalogue else "continuous"
    figures = f"{1e3 * analysis:.2f}", outcome.evaluations, f"{seconds:.1f}", f"{megabytes:.0f}"
    return *described, *figures, assessment.feasible


if __name__ == "__main__":
    main()

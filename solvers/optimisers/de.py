"""Differential evolution, DE/rand/1/bin (Storn and Price 1997)."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from solvers.chance import below, uniform
from solvers.compiled import compiled
from solvers.problem import Problem
from solvers.run import Run, better, evaluate, running
from solvers.solver import Option, Solver


@compiled
def _evolve(run: Run, size: int, scale: float, cr: float) -> None:
    n, rng = run.lower.size, run.rng
    x, f, g, violation = (
        np.empty((size, n)),
        np.empty(size),
        np.empty((size, run.tolerance.size)),
        np.empty(size),
    )
    trial, trial_f, trial_violation = np.empty((size, n)), np.empty(size), np.empty(size)
    for i in range(size):
        for j in range(n):
            x[i, j] = run.lower[j] + uniform(rng) * (run.upper[j] - run.lower[j])
    evaluate(run, x, f, g, violation)
    while running(run):
        for i in range(size):
            a, b, c, j_rand = below(rng, size), below(rng, size), below(rng, size), below(rng, n)
            for j in range(n):
                mutant = min(max(x[a, j] + scale * (x[b, j] - x[c, j]), run.lower[j]), run.upper[j])
                trial[i, j] = mutant if j == j_rand or uniform(rng) < cr else x[i, j]
        evaluate(run, trial, trial_f, g, trial_violation)
        for i in range(size):
            if not better(f[i], violation[i], trial_f[i], trial_violation[i]):
                f[i], violation[i] = trial_f[i], trial_violation[i]
                for j in range(n):
                    x[i, j] = trial[i, j]


def _search(run: Run, problem: Problem, options: Mapping[str, Any]) -> None:
    _evolve(run, options["population"], options["f"], options["cr"])


SOLVER = Solver(
    name="de",
    title="Differential evolution",
    source="Storn and Price 1997",
    search=_search,
    options=(
        Option("population", 50, "Number of individuals.", low=4, high=100_000, tune=(20, 100)),
        Option("f", 0.7, "Scale of the difference vector.", low=0, high=2, tune=(0.3, 1.0)),
        Option("cr", 0.9, "Crossover probability.", low=0, high=1, tune=(0.0, 1.0)),
    ),
)

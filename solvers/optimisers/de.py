"""Differential evolution, DE/rand/1/bin (Storn and Price 1997), as in Zapotecas (2007, algorithm 11).

Trials meet their parents under the feasibility rules. With a penalty it is the baseline of the DE-NGFRS
thesis instead, which adds lambda for each broken constraint (eq. 4.3).
"""

import sys
from collections.abc import Mapping
from typing import Any

from solvers.problem import Problem
from solvers.run import Run, running
from solvers.solver import Option, Solver
from solvers.steps import inner, step
from solvers.steps.differential import Variation, vary
from solvers.steps.penalties import broken
from solvers.steps.population import (
    BOUND_RULES,
    Population,
    copy_member,
    new_population,
    random_population,
    score,
    select,
)


@step
def evolve(
    run: Run, parents: Population, trials: Population, variation: Variation, penalty: float, generations: int
) -> None:
    """So many generations, or fewer if the run ends first."""
    for _ in range(generations):
        if not running(run):
            return
        vary(run, parents, trials.x, variation, False)
        score(run, trials)
        if penalty > 0:
            _select_with_penalty(run, parents, trials, penalty)
        else:
            select(parents, trials)


@inner
def _select_with_penalty(run: Run, parents: Population, trials: Population, penalty: float) -> None:
    for i in range(trials.f.size):
        if trials.f[i] + penalty * broken(run, trials, i) <= parents.f[i] + penalty * broken(run, parents, i):
            copy_member(trials, i, parents, i)


def variation_of(options: Mapping[str, Any]) -> Variation:
    return Variation(options["f"], options["cr"], BOUND_RULES.index(options["bounds"]))


def variation_options(population: int, f: float, cr: float, bounds: str) -> tuple[Option, ...]:
    """The options that every kind of differential evolution has, with its own defaults."""
    return (
        Option("population", population, "Number of individuals.", low=4, high=100_000, tune=(20, 100)),
        Option("f", f, "Scale of the difference vector.", low=0, high=2, tune=(0.3, 1.0)),
        Option("cr", cr, "Crossover probability.", low=0, high=1, tune=(0.0, 1.0)),
        Option("bounds", bounds, "What becomes of a coordinate outside its range.", choices=BOUND_RULES),
    )


def _search(run: Run, problem: Problem, options: Mapping[str, Any]) -> None:
    size = options["population"]
    parents, trials = random_population(run, size), new_population(run, size)
    evolve(run, parents, trials, variation_of(options), options["penalty"], sys.maxsize)


SOLVER = Solver(
    name="de",
    title="Differential evolution",
    source="Storn and Price 1997",
    search=_search,
    options=(
        *variation_options(population=50, f=0.6, cr=0.9, bounds="midpoint"),
        Option("penalty", 0.0, "Added for each broken constraint; 0 uses the feasibility rules.", low=0),
    ),
)

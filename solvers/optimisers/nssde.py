"""NSSDE, differential evolution with a nonlinear simplex search (Zapotecas 2007, algorithm 12).

After the first generation, and then every N / 2, Nelder-Mead starts from a regular simplex on the best
member, and its result replaces the worst. The thesis has no constraints; here the feasibility rules decide.
"""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from solvers.arrays import Matrix
from solvers.optimisers.de import evolve, variation_of, variation_options
from solvers.problem import Problem
from solvers.run import Run, running
from solvers.solver import Option, Solver
from solvers.steps.population import Population, copy_member, new_population, random_population
from solvers.steps.simplex import descend, new_simplex


def regular_simplex(n: int) -> Matrix:
    """The n + 1 vertices of a simplex whose edges are all 1, the first at the origin."""
    d1 = (math.sqrt(n + 1) + n - 1) / (n * math.sqrt(2))
    d2 = (math.sqrt(n + 1) - 1) / (n * math.sqrt(2))
    return np.vstack([np.zeros(n), d2 + (d1 - d2) * np.eye(n)])


def _search(run: Run, problem: Problem, options: Mapping[str, Any]) -> None:
    size, n, variation = options["population"], problem.dimension, variation_of(options)
    simplex = new_simplex(run, n + 1, 0)
    members, trials = random_population(run, size), new_population(run, size)
    vertices = Population(simplex.x, simplex.f, simplex.g, simplex.violation)
    offsets = regular_simplex(n) * options["edge"] * (run.upper - run.lower if options["scaled"] else 1.0)
    evolve(run, members, trials, variation, 0.0, 1)
    while running(run):
        ranked = np.lexsort((members.f, members.violation))
        simplex.x[: n + 1] = members.x[ranked[0]] + offsets
        copy_member(vertices, descend(run, simplex), members, int(ranked[-1]))
        evolve(run, members, trials, variation, 0.0, size // 2)


SOLVER = Solver(
    name="nssde",
    title="Differential evolution with a nonlinear simplex search",
    source="Zapotecas 2007",
    search=_search,
    options=(
        *variation_options(population=30, f=0.6, cr=0.9, bounds="midpoint"),
        Option("edge", 0.05, "Edge of the first simplex, s.", low=0, tune=(0.005, 0.2)),
        Option("scaled", True, "Count the edge as a share of each variable's range."),
    ),
)

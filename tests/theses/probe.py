"""Ways to look inside a run."""

import numpy as np

from solvers.control import Control
from solvers.driver import search, started
from solvers.kernel import PythonKernel
from solvers.registry import solver_named
from solvers.steps.population import new_population, score
from solvers.suites.box import boxed


def scored(run, x):
    x = np.atleast_2d(x)
    population = new_population(run, len(x))
    population.x[:] = x
    score(run, population)
    return population


def evaluated(problem, x):
    """The rows of x as a scored population, by the path that a solver takes."""
    with started(problem, Control()) as run:
        return scored(run, x)


def problem_of(objective, box, constraints=()):
    """A problem from functions of one design, and the list of every batch that it is asked."""
    batches = []

    def evaluate(batch):
        batches.append(batch.x.copy())
        for i, x in enumerate(batch.x):
            batch.f[i], batch.g[i] = objective(x), [constraint(x) for constraint in constraints]

    return boxed(PythonKernel(evaluate), box, len(constraints)), batches


def solved(solver, problem, evaluations, seed=0, **options):
    return search(solver_named(solver), problem, Control(seed, evaluations), options)

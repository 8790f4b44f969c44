import numpy as np

from solvers.control import Control
from solvers.driver import started
from solvers.steps.population import new_population, score


def evaluated(problem, x):
    """The rows of x as a scored population, by the path that a solver takes."""
    x = np.atleast_2d(x)
    with started(problem, Control()) as run:
        population = new_population(run, len(x))
        population.x[:] = x
        score(run, population)
    return population

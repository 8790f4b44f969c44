"""Measures of infeasibility for the methods that were published with a penalty."""

from solvers.run import Run
from solvers.steps import inner, step
from solvers.steps.population import Population


@inner
def excess(run: Run, population: Population, i: int, k: int) -> float:
    """By how much member i breaks constraint k: nothing within its tolerance, and otherwise in full."""
    amount = population.g[i, k] if k < run.inequalities else abs(population.g[i, k])
    return amount if amount > run.tolerance[k] else 0.0


@step
def total_excess(run: Run, population: Population, i: int) -> float:
    """V of Hernández (2015): the sum of every G and L."""
    total = 0.0
    for k in range(run.tolerance.size):
        total += excess(run, population, i, k)
    return total


@step
def broken(run: Run, population: Population, i: int) -> int:
    """How many constraints member i breaks."""
    count = 0
    for k in range(run.tolerance.size):
        count += excess(run, population, i, k) > 0
    return count

"""A population of designs with their scores, and the steps that every optimiser takes on one."""

from typing import NamedTuple

import numpy as np

from solvers.arrays import Matrix, Random, Vector
from solvers.chance import uniform
from solvers.run import Run, better, evaluate
from solvers.steps import allocating, small, step

#: What becomes of a coordinate that leaves its bounds; compiled code takes the rule's position here.
BOUND_RULES = ("clamp", "redraw", "reflect", "midpoint")
CLAMP, REDRAW, REFLECT, MIDPOINT = range(4)


class Population(NamedTuple):
    x: Matrix  #: One member a row.
    f: Vector  #: With several objectives, row after row.
    g: Matrix
    violation: Vector  #: 0 where feasible.


@allocating
def new_population(run: Run, size: int) -> Population:
    """Room for `size` members, whose designs and scores are still to be set."""
    return Population(
        np.empty((size, run.lower.size)),
        np.empty(size * run.objectives),
        np.empty((size, run.tolerance.size)),
        np.empty(size),
    )


@allocating
def random_population(run: Run, size: int) -> Population:
    """Members drawn uniformly within the bounds, and evaluated."""
    population = new_population(run, size)
    scatter(run, population.x)
    score(run, population)
    return population


@step
def scatter(run: Run, x: Matrix) -> None:
    """Draw every row uniformly within the bounds."""
    for i in range(x.shape[0]):
        for j in range(x.shape[1]):
            x[i, j] = between(run.rng, run.lower[j], run.upper[j])


@small
def between(rng: Random, low: float, high: float) -> float:
    return min(low + uniform(rng) * (high - low), high)


@small
def score(run: Run, population: Population) -> None:
    """Evaluate every member."""
    evaluate(run, population.x, population.f, population.g, population.violation)


@small
def copy_member(source: Population, i: int, target: Population, k: int) -> None:
    """Member i of the source, with its scores, becomes member k of the target."""
    for j in range(source.x.shape[1]):
        target.x[k, j] = source.x[i, j]
    for j in range(source.g.shape[1]):
        target.g[k, j] = source.g[i, j]
    width = 1 if source.f.size == source.violation.size else source.f.size // source.violation.size
    for j in range(width):
        target.f[k * width + j] = source.f[i * width + j]
    target.violation[k] = source.violation[i]


@step
def copy_all(source: Population, target: Population) -> None:
    for i in range(source.violation.size):
        copy_member(source, i, target, i)


@small
def beats(one: Population, i: int, other: Population, k: int) -> bool:
    """Whether member i of one is strictly better than member k of the other, by the feasibility rules."""
    return better(one.f[i], one.violation[i], other.f[k], other.violation[k])


@step
def best_member(population: Population) -> int:
    best = 0
    for i in range(1, population.violation.size):
        if beats(population, i, population, best):
            best = i
    return best


@step
def select(parents: Population, trials: Population) -> None:
    """Each trial replaces its parent unless it is worse."""
    for i in range(trials.violation.size):
        if not beats(parents, i, trials, i):
            copy_member(trials, i, parents, i)


@small
def within(rng: Random, value: float, low: float, high: float, previous: float, rule: int) -> float:
    """A coordinate, brought inside its bounds by one of the `BOUND_RULES`. `previous` lay inside."""
    if low <= value <= high:
        return value
    crossed = high if value > high else low  # NaN counts as too low
    if rule == REDRAW:
        return between(rng, low, high)
    if rule == MIDPOINT:
        return 0.5 * (previous + crossed)
    mirrored = 2.0 * crossed - value
    return mirrored if rule == REFLECT and low <= mirrored <= high else crossed

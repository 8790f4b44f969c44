"""The variation of differential evolution, DE/rand/1/bin (Storn and Price 1997)."""

from typing import NamedTuple

from solvers.arrays import Matrix, Random
from solvers.chance import below, reserve, uniform_at
from solvers.run import Run
from solvers.steps import small, step
from solvers.steps.population import Population, beats, within


class Variation(NamedTuple):
    scale: float  #: F.
    cr: float
    bound_rule: int  #: Its position in `BOUND_RULES`.


@step
def vary(run: Run, parents: Population, trials: Matrix, variation: Variation, selective: bool) -> None:
    """One trial within the bounds for each parent.

    Selective mutation (Hernández 2015, section 6.1) takes the best of the three donors as the base.
    """
    x, rng = parents.x, run.rng
    for i in range(x.shape[0]):
        donors = three_others(rng, x.shape[0], i)
        if selective:
            donors = best_first(parents, donors)
        rand_1_bin(rng, x, i, donors, variation.scale, variation.cr, trials)
        for j in range(x.shape[1]):
            low, high = run.lower[j], run.upper[j]
            if not low <= trials[i, j] <= high:
                trials[i, j] = within(rng, trials[i, j], low, high, x[i, j], variation.bound_rule)


@step
def best_first(population: Population, donors: tuple[int, int, int]) -> tuple[int, int, int]:
    """The donors with the best by the feasibility rules in front, and the others in their order."""
    r0, r1, r2 = donors
    if beats(population, r2, population, r0) and beats(population, r2, population, r1):
        return r2, r0, r1
    return (r1, r0, r2) if beats(population, r1, population, r0) else donors


@small
def three_others(rng: Random, size: int, i: int) -> tuple[int, int, int]:
    """r0, r1 and r2: distinct members, none of them i. The population needs at least four."""
    r0 = r1 = r2 = i
    while r0 == i:
        r0 = below(rng, size)
    while (r1 == i) | (r1 == r0):
        r1 = below(rng, size)
    while (r2 == i) | (r2 == r0) | (r2 == r1):
        r2 = below(rng, size)
    return r0, r1, r2


@small
def rand_1_bin(
    rng: Random, x: Matrix, i: int, donors: tuple[int, int, int], scale: float, cr: float, trial: Matrix
) -> None:
    """Row i of `trial`: x[i] crossed with the mutant x[r0] + F (x[r1] - x[r2]). It may leave the bounds."""
    r0, r1, r2 = donors
    # Without j_rand a low CR would spend evaluations on copies of the target.
    j_rand = below(rng, x.shape[1])
    block = reserve(rng, x.shape[1])
    for j in range(x.shape[1]):
        mutant, target = x[r0, j] + scale * (x[r1, j] - x[r2, j]), x[i, j]
        trial[i, j] = mutant if (uniform_at(block, j) < cr) | (j == j_rand) else target

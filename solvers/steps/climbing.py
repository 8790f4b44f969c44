"""The steps of differential evolution with hill climbing (Hernández 2015): selection, HCMod and repair."""

import math
from typing import NamedTuple

from solvers.arrays import Indices, Random
from solvers.chance import below, uniform
from solvers.run import Run, running
from solvers.steps import inner, step
from solvers.steps.penalties import excess, total_excess
from solvers.steps.population import Population, copy_member, score

#: h, the tries of one exploration. The thesis leaves it open; three makes its budgets add up.
TRIES = 3


class Rule(NamedTuple):
    """How two individuals compare."""

    penalty: float  #: c in the fitness phi = f + c V.
    tournament: bool  #: Feasible beats infeasible, and phi decides only between two of a kind.


class Climber(NamedTuple):
    explorations: int  #: j.
    variables: int  #: v.
    trial: Population  #: Room for one.
    order: Indices  #: The coordinates, shuffled in place.


@inner
def _fitness(run: Run, population: Population, i: int, penalty: float) -> float:
    if population.violation[i] == 0 or population.f[i] == math.inf:
        return population.f[i]
    return population.f[i] + penalty * total_excess(run, population, i)


@step
def fitter(run: Run, rule: Rule, one: Population, i: int, other: Population, k: int) -> bool:
    """Whether member i of one is strictly better than member k of the other."""
    if rule.tournament and (one.violation[i] == 0) != (other.violation[k] == 0):
        return one.violation[i] == 0
    return _fitness(run, one, i, rule.penalty) < _fitness(run, other, k, rule.penalty)


@step
def select_fitter(run: Run, rule: Rule, parents: Population, trials: Population) -> None:
    for i in range(trials.f.size):
        if fitter(run, rule, trials, i, parents, i):
            copy_member(trials, i, parents, i)


@step
def climb(run: Run, rule: Rule, population: Population, climber: Climber) -> None:
    """HCMod (section 5.4) on the fittest member."""
    explorations, variables, trial, order = climber
    best = 0
    for i in range(population.f.size):
        if fitter(run, rule, population, i, population, best):
            best = i
    first = best - best  # a plain integer: for a literal 0 each step below would be compiled again
    for _ in range(explorations):
        if not running(run):
            return
        _shuffle(run.rng, order, variables)
        k, sign = first, 1.0
        for _ in range(TRIES):
            copy_member(population, best, trial, first)
            sign = perturb(run, trial, order[:variables], k, sign)
            score(run, trial)
            if fitter(run, rule, trial, first, population, best):
                copy_member(trial, first, population, best)
            else:
                k += 1


@step
def perturb(run: Run, trial: Population, chosen: Indices, k: int, sign: float) -> float:
    """Move each chosen coordinate by 1 / (100 + 20 k) of itself, up and down in turn. Gives the next sign."""
    for n in range(chosen.size):
        d = chosen[n]
        moved = trial.x[0, d] + sign * trial.x[0, d] / (100 + 20 * k)
        trial.x[0, d] = min(max(moved, run.lower[d]), run.upper[d])
        sign = -sign
    return sign


@step
def repair(
    run: Run,
    penalty: float,
    population: Population,
    trials: Population,
    constraints: Indices,
    members: Indices,
) -> None:
    """Chapter 7: draw one violator of a constraint towards a member that meets it, once for each trial.

    A point that meets the constraint is dropped on purpose: the thesis wants the violator near the boundary,
    on its own side.
    """
    _shuffle(run.rng, constraints, constraints.size)
    _shuffle(run.rng, members, members.size)
    k, violator, model = _disputed(run, population, constraints, members)
    if k < 0:
        return
    x = population.x
    for q in range(trials.f.size):
        r = uniform(run.rng)
        for j in range(x.shape[1]):
            moved = x[violator, j] + r * (x[model, j] - x[violator, j])
            trials.x[q, j] = min(max(moved, run.lower[j]), run.upper[j])
    score(run, trials)
    for q in range(trials.f.size):
        lower = _fitness(run, trials, q, penalty) < _fitness(run, population, violator, penalty)
        if lower and excess(run, trials, q, k) > 0:
            copy_member(trials, q, population, violator)


@inner
def _disputed(
    run: Run, population: Population, constraints: Indices, members: Indices
) -> tuple[int, int, int]:
    """The first constraint that one member breaks and another meets, and those two; -1 if there is none."""
    for c in range(constraints.size):
        k, violator, model = constraints[c], -1, -1
        for n in range(members.size):
            if violator < 0 and excess(run, population, members[n], k) > 0:
                violator = members[n]
            if model < 0 and excess(run, population, n, k) == 0:
                model = n
        if violator >= 0 and model >= 0:
            return k, violator, model
    return -1, -1, -1


@inner
def _shuffle(rng: Random, order: Indices, count: int) -> None:
    """The first `count` entries become a random choice, in random order."""
    for n in range(count):
        other = n + below(rng, order.size - n)
        order[n], order[other] = order[other], order[n]

"""NSS-GA (Zapotecas 2007, algorithm 14): NSGA-II with a periodic local phase.

The phase minimises each objective alone and then the distance to the ideal point, by Nelder-Mead, or by
golden section for an objective of one variable. The thesis has bounds only; here the feasibility rules
decide in the local phase too.
"""

import math
from collections.abc import Mapping
from functools import cache
from itertools import count, islice
from typing import Any

import numpy as np

from solvers.arrays import Indices, Matrix, Vector
from solvers.chance import uniform
from solvers.optimisers.nsga2 import GENETIC_OPTIONS, first_generation, next_generation, operators_of
from solvers.problem import Problem
from solvers.run import Run, running
from solvers.solver import Option, Solver
from solvers.steps import step
from solvers.steps.population import Population, new_population, score
from solvers.steps.ranking import Ranked, front_rows, objectives_of, pooled, survivors, taken
from solvers.steps.simplex import DISTANCE, Simplex, begin, iterate, new_simplex, stalled

SAMPLE = 0.2  #: The share of the population whose mean and deviation make the box of eq. 5.2.
NARROWEST = 1e-3  #: Of a variable's range: the least half-width of that box, and where golden section ends.
GOLDEN = (math.sqrt(5) - 1) / 2


def _search(run: Run, problem: Problem, options: Mapping[str, Any]) -> Matrix:
    simplex, operators = new_simplex(run, problem.dimension + 1, 0), operators_of(options)
    period = options["period"] or max(problem.dimension // 2, 1)
    ranked, generation = first_generation(run, options["population"]), 0
    while running(run):
        ranked = next_generation(run, ranked, operators)
        if generation % period == 0 and math.isfinite(ranked.members.violation[0]):
            ranked = _local_phase(run, problem, ranked, simplex, options["scaled"])
        generation += 1
    return ranked.members.x[front_rows(ranked.members)]


def _local_phase(run: Run, problem: Problem, ranked: Ranked, simplex: Simplex, scaled: bool) -> Ranked:
    members = taken(ranked.members, np.flatnonzero(np.isfinite(ranked.members.violation)))
    f, rank, found = objectives_of(members), ranked.rank[: members.violation.size], [ranked.members]
    leading = np.flatnonzero(rank == rank[0])
    for i in range(run.objectives):
        head = members.x[leading[f[leading, i].argmin()]]  # eq. 5.1
        if i in problem.sole_variable:
            found.append(golden_section(run, head, problem.sole_variable[i], i))
        else:
            found.append(_nelder_mead(run, simplex._replace(objective=i), head, _sample(members, f[:, i])))
    known = pooled(*found)
    ideal = objectives_of(known)[known.violation <= members.violation[0]].min(axis=0)
    extent = f[leading].max(axis=0) - ideal
    unit = np.where(extent > 0, extent, 1.0) if scaled else np.ones(run.objectives)
    apart = abs(f - ideal) / (unit if scaled else np.maximum(abs(ideal), 1e-12))
    head = members.x[np.lexsort((apart.sum(axis=1), members.violation))[0]]  # eq. 5.8
    simplex = simplex._replace(objective=DISTANCE, ideal=ideal, unit=unit)
    compromise = _nelder_mead(run, simplex, head, _sample(members, (((f - ideal) / unit) ** 2).sum(axis=1)))
    return survivors(pooled(known, compromise), ranked.rank.size)


def _sample(members: Population, value: Vector) -> Matrix:
    return members.x[np.lexsort((value, members.violation))[: max(int(SAMPLE * value.size), 2)]]


def _nelder_mead(run: Run, simplex: Simplex, head: Vector, sample: Matrix) -> Population:
    """The last simplex of a search from the head and n evenly spread points in the sample's box."""
    n, mean = head.size, sample.mean(axis=0)
    reach = np.maximum(sample.std(axis=0), NARROWEST * (run.upper - run.lower))
    low, high = np.maximum(mean - reach, run.lower), np.minimum(mean + reach, run.upper)
    points = halton(n) if uniform(run.rng) < 0.5 else hammersley(n)
    simplex.x[0], simplex.x[1 : n + 1] = head, low + points * (high - low)
    _descend_while_solid(run, simplex)
    return taken(Population(simplex.x, simplex.f, simplex.g, simplex.violation), np.arange(n + 1))


@step
def _descend_while_solid(run: Run, simplex: Simplex) -> None:
    """The thesis stops when a clip leaves no volume, but its first simplex has none beyond a few variables.

    So this stops when a clip has pressed the whole simplex flat against one more bound.
    """
    begin(run, simplex)
    flat = _flat_variables(simplex)
    while running(run) and not stalled(simplex):
        if iterate(run, simplex) and _flat_variables(simplex) > flat:
            return


@step
def _flat_variables(simplex: Simplex) -> int:
    x, flat = simplex.x, 0
    for j in range(x.shape[1]):
        i = 1
        while i < simplex.vertices and x[i, j] == x[0, j]:
            i += 1
        flat += i == simplex.vertices
    return flat


def golden_section(run: Run, head: Vector, variable: int, objective: int) -> Population:
    """Algorithm 1 over one variable's whole range, the others staying as in the head."""

    def at(share: float) -> Population:
        point = new_population(run, 1)
        point.x[0] = head
        point.x[0, variable] = run.lower[variable] + share * (run.upper[variable] - run.lower[variable])
        score(run, point)
        return point

    a, b = 0.0, 1.0
    left, right = at(1 - GOLDEN), at(GOLDEN)
    while b - a > NARROWEST:
        if (left.violation[0], left.f[objective]) <= (right.violation[0], right.f[objective]):
            b = a + GOLDEN * (b - a)
            left, right = at(b - GOLDEN * (b - a)), left
        else:
            a = b - GOLDEN * (b - a)
            left, right = right, at(a + GOLDEN * (b - a))
    return at((a + b) / 2)


@cache
def halton(n: int) -> Matrix:
    """The first n points of Halton's sequence in n dimensions (eq. 5.4)."""
    primes = (p for p in count(2) if all(p % d for d in range(2, math.isqrt(p) + 1)))
    return np.column_stack([_radical_inverse(np.arange(n), base) for base in islice(primes, n)])


def hammersley(n: int) -> Matrix:
    """Hammersley's n points in n dimensions (eq. 5.5)."""
    return np.column_stack([np.arange(n) / n, halton(n)[:, :-1]])


def _radical_inverse(numbers: Indices, base: int) -> Vector:
    """Each number's digits, mirrored about the point."""
    inverse, weight = np.zeros(numbers.size), 1.0
    while numbers.any():
        weight /= base
        numbers, digits = np.divmod(numbers, base)
        inverse += weight * digits
    return inverse


SOLVER = Solver(
    name="nss-ga",
    title="Nonlinear simplex search genetic algorithm",
    source="Zapotecas 2007",
    search=_search,
    options=(
        *GENETIC_OPTIONS,
        Option("period", 0, "Generations between local phases; 0 for half the number of variables.", low=0),
        Option("scaled", True, "Measure the distance to the ideal point in shares of the front's extent."),
    ),
    multi_objective=True,
)

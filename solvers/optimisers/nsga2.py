"""NSGA-II (Deb, Pratap, Agarwal and Meyarivan 2002), the rival in Zapotecas (2007) and Cagnina (2010).

Simulated binary crossover and polynomial mutation are in their bounded forms. Constraints follow the
paper's constrained domination.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

from solvers.arrays import Indices, Matrix, Random, Vector
from solvers.chance import below, uniform
from solvers.problem import Problem
from solvers.run import Run, running
from solvers.solver import Option, Solver
from solvers.steps import inner, step
from solvers.steps.population import new_population, random_population, score
from solvers.steps.ranking import Ranked, front_rows, pooled, survivors


class Operators(NamedTuple):
    crossover: float = 0.9  #: Probability for a pair of parents.
    crossover_index: float = 15.0
    mutations: float = 1.0  #: Expected for a child.
    mutation_index: float = 20.0


def first_generation(run: Run, size: int) -> Ranked:
    return survivors(random_population(run, size), size)


def next_generation(run: Run, parents: Ranked, operators: Operators) -> Ranked:
    """Breed as many children as there are parents, and keep the better half of them all."""
    children = new_population(run, parents.rank.size)
    _breed(run, parents.members.x, parents.rank, parents.crowding, operators, children.x)
    score(run, children)
    return survivors(pooled(parents.members, children), parents.rank.size)


@step
def _breed(
    run: Run, x: Matrix, rank: Indices, crowding: Vector, operators: Operators, children: Matrix
) -> None:
    size, rng = rank.size, run.rng
    for i in range(0, size, 2):
        one, other = children[i], children[(i + 1) % size]
        mother, father = x[_tournament(rng, rank, crowding)], x[_tournament(rng, rank, crowding)]
        crossed = uniform(rng) < operators.crossover
        for j in range(one.size):
            a, b = mother[j], father[j]
            if crossed and a != b and uniform(rng) < 0.5:
                a, b = _cross(
                    rng, min(a, b), max(a, b), run.lower[j], run.upper[j], operators.crossover_index
                )
            one[j], other[j] = a, b
    for i in range(size):
        for j in range(x.shape[1]):
            if uniform(rng) * x.shape[1] < operators.mutations and run.lower[j] < run.upper[j]:
                children[i, j] = _mutated(
                    rng, children[i, j], run.lower[j], run.upper[j], operators.mutation_index
                )


@inner
def _tournament(rng: Random, rank: Indices, crowding: Vector) -> int:
    i, k = below(rng, rank.size), below(rng, rank.size)
    return k if rank[k] < rank[i] or (rank[k] == rank[i] and crowding[k] > crowding[i]) else i


@inner
def _cross(rng: Random, y1: float, y2: float, low: float, high: float, eta: float) -> tuple[float, float]:
    """Simulated binary crossover (Deb and Agrawal 1995) of y1 < y2, the children in either order."""
    u, middle, half = uniform(rng), 0.5 * (y1 + y2), 0.5 * (y2 - y1)
    c1 = max(middle - half * _spread_factor(u, 1.0 + 2.0 * (y1 - low) / (y2 - y1), eta), low)
    c2 = min(middle + half * _spread_factor(u, 1.0 + 2.0 * (high - y2) / (y2 - y1), eta), high)
    return (c1, c2) if uniform(rng) < 0.5 else (c2, c1)


@inner
def _spread_factor(u: float, beta: float, eta: float) -> float:
    """Drawn from the distribution cut off at `beta`, where the child would reach its bound."""
    scaled = u * (2.0 - beta ** -(eta + 1.0))
    return (scaled if scaled <= 1.0 else 1.0 / (2.0 - scaled)) ** (1.0 / (eta + 1.0))


@inner
def _mutated(rng: Random, y: float, low: float, high: float, eta: float) -> float:
    """Polynomial mutation (Deb and Goyal 1996), towards either bound with equal chance."""
    u, width = uniform(rng), high - low
    room, direction = (y - low, -1.0) if uniform(rng) < 0.5 else (high - y, 1.0)
    delta = 1.0 - (u + (1.0 - u) * (1.0 - room / width) ** (eta + 1.0)) ** (1.0 / (eta + 1.0))
    return min(max(y + direction * delta * width, low), high)


def operators_of(options: Mapping[str, Any]) -> Operators:
    return Operators(*(options[name] for name in Operators._fields))


def _search(run: Run, problem: Problem, options: Mapping[str, Any]) -> Matrix:
    ranked, operators = first_generation(run, options["population"]), operators_of(options)
    while running(run):
        ranked = next_generation(run, ranked, operators)
    return ranked.members.x[front_rows(ranked.members)]


_USUAL = Operators()
GENETIC_OPTIONS = (
    Option("population", 100, "Number of individuals.", low=4, high=100_000),
    Option("crossover", _USUAL.crossover, "Probability that two parents are crossed.", low=0, high=1),
    Option("crossover_index", _USUAL.crossover_index, "Larger keeps children nearer their parents.", low=0),
    Option("mutations", _USUAL.mutations, "Variables of a child that mutate, on average.", low=0),
    Option("mutation_index", _USUAL.mutation_index, "Larger makes mutations smaller.", low=0),
)

SOLVER = Solver(
    name="nsga2",
    title="NSGA-II",
    source="Deb, Pratap, Agarwal and Meyarivan 2002",
    search=_search,
    options=GENETIC_OPTIONS,
    multi_objective=True,
)

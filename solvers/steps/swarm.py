"""A particle swarm and its moves. Equation numbers are those of Cagnina (2010)."""

from typing import NamedTuple

import numpy as np

from solvers.arrays import Indices, Matrix, Vector
from solvers.chance import below, fill_normal, fill_uniform, uniform
from solvers.run import Run
from solvers.steps import inner, step
from solvers.steps.population import CLAMP, Population, beats, between, copy_member, within


class Swarm(NamedTuple):
    now: Population  #: Where the particles are.
    velocity: Matrix
    best: Population  #: pbest.
    lbest: Indices  #: For each particle, the row of `best` that leads its neighbourhood.
    gbest: Indices  #: Likewise for its whole swarm.
    draws: Vector  #: Scratch: five random numbers a coordinate of one particle.


class Flight(NamedTuple):
    chi: float
    c: float
    gaussian: float  #: Probability of the Gaussian move.
    per_particle: bool  #: Draw r1, r2 and r3 once a particle, not once a coordinate.
    bound_rule: int  #: Its position in `BOUND_RULES`.


def new_swarm(start: Population) -> Swarm:
    """Particles at rest on an evaluated population, each its own best and its own guide. Not compiled."""
    size, dimension = start.x.shape
    best = Population(*(field.copy() for field in start))
    rows = np.arange(size, dtype=np.int64)
    return Swarm(start, np.zeros((size, dimension)), best, rows, rows.copy(), np.empty(5 * dimension))


@step
def remember(swarm: Swarm) -> None:
    """A position that is strictly better than the particle's best takes its place."""
    now, best = swarm.now, swarm.best
    for i in range(swarm.lbest.size):
        if beats(now, i, best, i):
            copy_member(now, i, best, i)


@step
def choose_guides(swarm: Swarm, first: int, end: int, neighbourhood: int) -> None:
    """lbest and gbest of the particles first to end - 1, which form a ring of their own.

    A neighbourhood is so many members centred on the particle, itself included.
    """
    best, size, leader = swarm.best, end - first, first
    for i in range(first, end):
        if beats(best, i, best, leader):
            leader = i
    for i in range(first, end):
        guide = leader
        if neighbourhood < size:
            guide, k = i, i - (neighbourhood - 1) // 2
            for _ in range(neighbourhood):
                k += size * ((k < first) - (k >= end))
                if beats(best, k, best, guide):
                    guide = k
                k += 1
        swarm.lbest[i], swarm.gbest[i] = guide, leader


@step
def fly(run: Run, swarm: Swarm, flight: Flight) -> None:
    """Every particle's new velocity (eq. 4.2) and position (eq. 4.3), brought within the bounds."""
    n, rng, best = run.lower.size, run.rng, swarm.best.x
    r, z = swarm.draws[: 4 * n], swarm.draws[4 * n :]
    for i in range(swarm.lbest.size):
        x, v, pbest, lbest = swarm.now.x[i], swarm.velocity[i], best[i], best[swarm.lbest[i]]
        fill_uniform(rng, r)
        fill_normal(rng, z)
        if flight.per_particle:
            for j in range(1, n):
                r[j], r[n + j], r[2 * n + j] = r[0], r[n], r[2 * n]
        _accelerate(x, v, pbest, best[swarm.gbest[i]], lbest, r, flight.chi, flight.c)
        _advance(x, v, pbest, lbest, r[3 * n :], z, flight.gaussian)
        keep_within(run, x, pbest, flight.bound_rule)


@inner
def _accelerate(
    x: Vector, v: Vector, pbest: Vector, gbest: Vector, lbest: Vector, r: Vector, chi: float, c: float
) -> None:
    r1, r2, r3 = r, r[x.size :], r[2 * x.size :]
    for j in range(x.size):
        pull = r1[j] * (pbest[j] - x[j]) + r2[j] * (gbest[j] - x[j]) + r3[j] * (lbest[j] - x[j])
        speed = chi * (v[j] + c * pull)
        v[j] = speed if abs(speed) > 1e-150 else 0.0  # a dying velocity would turn subnormal, and slow


@inner
def _advance(x: Vector, v: Vector, pbest: Vector, lbest: Vector, r: Vector, z: Vector, p: float) -> None:
    for j in range(x.size):
        drawn, flown = 0.5 * (pbest[j] + lbest[j]) + abs(pbest[j] - lbest[j]) * z[j], x[j] + v[j]
        x[j] = drawn if r[j] < p else flown


@step
def keep_within(run: Run, x: Vector, inside: Vector, rule: int) -> None:
    """Bring one design within the bounds. The midpoint rule goes halfway from a design `inside` them."""
    lower, upper = run.lower, run.upper
    if rule == CLAMP:
        for j in range(x.size):
            value, low, high = x[j], lower[j], upper[j]
            value = value if value > low else low
            x[j] = value if value < high else high
        return
    outside = 0
    for j in range(x.size):
        outside += not ((x[j] >= lower[j]) & (x[j] <= upper[j]))
    for j in range(x.size if outside else 0):
        if not lower[j] <= x[j] <= upper[j]:
            x[j] = within(run.rng, x[j], lower[j], upper[j], inside[j], rule)


@step
def mutate(run: Run, x: Matrix, probability: float) -> None:
    """With this probability, a particle has one coordinate drawn afresh."""
    for i in range(x.shape[0] if probability > 0 else 0):
        if uniform(run.rng) < probability:
            j = below(run.rng, x.shape[1])
            x[i, j] = between(run.rng, run.lower[j], run.upper[j])

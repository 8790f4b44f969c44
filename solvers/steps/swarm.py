"""A particle swarm and its moves. Equation numbers are those of Cagnina (2010)."""

from typing import NamedTuple

import numpy as np

from solvers.arrays import Indices, Matrix, Vector
from solvers.chance import below, bits_at, fill_normal, reserve, uniform, uniform_at
from solvers.run import Run
from solvers.steps import inlined
from solvers.steps.population import CLAMP, REDRAW, Population, beats, between, copy_member, within


class Swarm(NamedTuple):
    now: Population  #: Where the particles are.
    velocity: Matrix
    best: Population  #: pbest.
    lbest: Indices  #: For each particle, the row of `best` that leads its neighbourhood.
    gbest: Indices  #: Likewise for its whole swarm.
    z: Vector  #: Scratch: a normal number for each coordinate of each particle.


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
    return Swarm(start, np.zeros((size, dimension)), best, rows, rows.copy(), np.empty(size * dimension))


@inlined
def remember(swarm: Swarm) -> None:
    """A position that is strictly better than the particle's best takes its place."""
    now, best = swarm.now, swarm.best
    for i in range(swarm.lbest.size):
        if beats(now, i, best, i):
            copy_member(now, i, best, i)


@inlined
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


@inlined
def fly(run: Run, swarm: Swarm, flight: Flight) -> None:
    """Every particle's new velocity (eq. 4.2) and position (eq. 4.3), brought within the bounds."""
    n, best = run.lower.size, swarm.best.x
    fill_normal(run.rng, swarm.z)
    for i in range(swarm.lbest.size):
        x, v, pbest, lbest = swarm.now.x[i], swarm.velocity[i], best[i], best[swarm.lbest[i]]
        _fly_one(reserve(run.rng, n), x, v, pbest, best[swarm.gbest[i]], lbest, swarm.z[i * n :], flight)
        keep_within(run, x, pbest, flight.bound_rule)


@inlined
def _fly_one(
    block: np.uint64,
    x: Vector,
    v: Vector,
    pbest: Vector,
    gbest: Vector,
    lbest: Vector,
    z: Vector,
    flight: Flight,
) -> None:
    """One random word a coordinate gives r1, r2, r3 and the choice of move, 16 bits each."""
    first = bits_at(block, 0)
    for j in range(x.size):
        bits, here, own, local = bits_at(block, j), x[j], pbest[j], lbest[j]
        r = first if flight.per_particle else bits
        r1, r2, r3 = _quarter(r, 0), _quarter(r, 1), _quarter(r, 2)
        pull = r1 * (own - here) + r2 * (gbest[j] - here) + r3 * (local - here)
        speed = flight.chi * (v[j] + flight.c * pull)
        drawn = 0.5 * (own + local) + abs(own - local) * z[j]
        v[j] = speed if abs(speed) > 1e-150 else 0.0  # a dying velocity would turn subnormal, and slow
        x[j] = drawn if _quarter(bits, 3) < flight.gaussian else here + speed


@inlined
def _quarter(bits: np.uint64, k: int) -> float:
    """A number in [0, 1) from the k-th quarter of a word."""
    return np.int32((bits >> np.uint64(16 * k)) & np.uint64(0xFFFF)) * 2.0**-16


@inlined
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
    if outside and rule == REDRAW:
        block = reserve(run.rng, x.size)
        for j in range(x.size):
            value, low, high = x[j], lower[j], upper[j]
            x[j] = value if (value >= low) & (value <= high) else low + uniform_at(block, j) * (high - low)
        return
    for j in range(x.size if outside else 0):
        if not lower[j] <= x[j] <= upper[j]:
            x[j] = within(run.rng, x[j], lower[j], upper[j], inside[j], rule)


@inlined
def mutate(run: Run, x: Matrix, probability: float) -> None:
    """With this probability, a particle has one coordinate drawn afresh."""
    for i in range(x.shape[0] if probability > 0 else 0):
        if uniform(run.rng) < probability:
            j = below(run.rng, x.shape[1])
            x[i, j] = between(run.rng, run.lower[j], run.upper[j])

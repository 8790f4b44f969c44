"""The steps of the standard particle swarm (Noa Vargas 2011, chapter 1), on which its variants build.

The thesis has no constraints; here particles compare by the feasibility rules.
"""

from typing import NamedTuple

import numpy as np

from solvers.arrays import Flags, Indices, Matrix, Vector
from solvers.chance import fill_uniform
from solvers.run import Run, running
from solvers.steps import step
from solvers.steps.population import Population, beats, best_member, copy_member, score, within


class Flock(NamedTuple):
    chi: float
    c1: float
    c2: float
    ring: bool  #: A particle sees its two neighbours by index, and otherwise the whole swarm.
    bound_rule: int
    now: Population  #: x.
    velocity: Matrix
    best: Population  #: p, the personal bests.
    guide: Indices  #: g, as the particle whose personal best it is.
    improved: Flags  #: Set by `remember`; whoever reads it clears it.
    draws: Vector  #: Scratch for one particle's r1 and r2.


def twin(population: Population) -> Population:
    """A copy that shares no memory."""
    return Population(*map(np.copy, population))


@step
def iterate(run: Run, flock: Flock, memory: Population, count: int, guided: bool) -> None:
    """So many iterations, keeping each particle's best in `memory`. Unless `guided`, the guides stay."""
    for _ in range(count):
        if not running(run):
            return
        fly(run, flock)
        score(run, flock.now)
        remember(flock.now, memory, flock.improved)
        if guided:
            choose_guides(flock)


@step
def fly(run: Run, flock: Flock) -> None:
    """v = chi (v + c1 r1 (p - x) + c2 r2 (g - x)), then x = x + v. A bound stops the coordinate it meets."""
    x, v, p, r = flock.now.x, flock.velocity, flock.best.x, flock.draws
    size, dimension = x.shape
    for i in range(size):
        fill_uniform(run.rng, r)
        g = flock.guide[i]
        for j in range(dimension):
            pull = flock.c1 * r[j] * (p[i, j] - x[i, j]) + flock.c2 * r[dimension + j] * (p[g, j] - x[i, j])
            speed = flock.chi * (v[i, j] + pull)
            v[i, j] = speed if abs(speed) > 1e-150 else 0.0  # a dying velocity would turn subnormal, and slow
            moved = x[i, j] + v[i, j]
            if not run.lower[j] <= moved <= run.upper[j]:
                moved = within(run.rng, moved, run.lower[j], run.upper[j], x[i, j], flock.bound_rule)
                v[i, j] = 0.0
            x[i, j] = moved


@step
def remember(tried: Population, memory: Population, improved: Flags) -> None:
    """Each particle keeps what it tried if that is strictly better."""
    for i in range(improved.size):
        if beats(tried, i, memory, i):
            copy_member(tried, i, memory, i)
            improved[i] = True


@step
def choose_guides(flock: Flock) -> None:
    """Each guide becomes the best personal best of the neighbourhood."""
    best, size = flock.best, flock.guide.size
    leader = best_member(best)
    for i in range(size):
        if flock.ring:
            leader = i
            for neighbour in ((i + size - 1) % size, (i + 1) % size):
                if beats(best, neighbour, best, leader):
                    leader = neighbour
        flock.guide[i] = leader


@step
def go_back(flock: Flock, everyone: bool) -> None:
    """The return, x = p: of every particle, or of those whose best has improved since the last return."""
    for i in range(flock.improved.size):
        if everyone or flock.improved[i]:
            copy_member(flock.best, i, flock.now, i)
        flock.improved[i] = False

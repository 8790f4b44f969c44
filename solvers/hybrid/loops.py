"""The compiled loops: a self-adapting differential evolution, and the enumeration of every design."""

import math
from typing import NamedTuple

from solvers.arrays import Indices, Matrix, Random, Vector
from solvers.chance import below, uniform
from solvers.run import Run, better, evaluate, running
from solvers.steps import inner, step


class Space(NamedTuple):
    """How a coordinate u from 0 to 1 becomes a value, with t = start + u * span for each variable."""

    start: Vector
    span: Vector
    knee: Vector  #: 0: the value is t. Positive: it is knee * sinh(t). Negative: it is listed[int(t)].
    listed: Vector
    lower: Vector
    upper: Vector


class Flock(NamedTuple):
    u: Matrix  #: One member a row, in the unit cube.
    f: Vector
    excess: Vector  #: The weighted violation.
    scale: Vector  #: Each member's own F,
    cr: Vector  #: and its own CR.


class Scratch(NamedTuple):
    x: Matrix
    f: Vector
    g: Matrix
    violation: Vector


@step
def place(space: Space, u: Matrix, x: Matrix) -> None:
    for j in range(u.shape[1]):
        start, span, knee = space.start[j], space.span[j], space.knee[j]
        for i in range(u.shape[0]):
            value = start + u[i, j] * span
            if knee > 0:
                grown = math.exp(value)
                value = 0.5 * knee * (grown - 1.0 / grown)
            elif knee < 0:
                value = space.listed[int(value)]
            x[i, j] = min(max(value, space.lower[j]), space.upper[j])


@step
def evolve(
    run: Run,
    space: Space,
    flock: Flock,
    trials: Flock,
    scratch: Scratch,
    weights: Vector,
    levels: Vector,
    greedy: bool,
) -> None:
    """A generation for each epsilon level: violations under it count as none (Takahama and Sakai 2006)."""
    x, f, g, violation = scratch
    for level in levels:
        if not running(run):
            return
        _vary(run.rng, flock, trials, level, greedy)
        place(space, trials.u, x)
        evaluate(run, x, f, g, violation)
        for i in range(f.size):
            excess = violation[i]
            if 0 < excess < math.inf:
                excess = 0.0
                for k in range(weights.size):
                    over = (g[i, k] if k < run.inequalities else abs(g[i, k])) - run.tolerance[k]
                    excess += weights[k] * max(over, 0.0)
            if not better(flock.f[i], max(flock.excess[i], level), f[i], max(excess, level)):
                for j in range(x.shape[1]):
                    flock.u[i, j] = trials.u[i, j]
                flock.f[i], flock.excess[i] = f[i], excess
                flock.scale[i], flock.cr[i] = trials.scale[i], trials.cr[i]


@inner
def _vary(rng: Random, flock: Flock, trials: Flock, level: float, greedy: bool) -> None:
    """rand/1/bin, or if greedy current-to-good/1/bin, with F and CR inherited as in Brest et al. (2006)."""
    u, f, excess = flock.u, flock.f, flock.excess
    size, dimension = u.shape
    for i in range(size):
        scale = trials.scale[i] = 0.3 + 0.7 * uniform(rng) if uniform(rng) < 0.1 else flock.scale[i]
        cr = trials.cr[i] = min(1.2 * uniform(rng), 1.0) if uniform(rng) < 0.1 else flock.cr[i]
        r0, r1, r2 = below(rng, size), below(rng, size), below(rng, size - 1)
        r2 += r2 >= r1
        for _ in range(5 if greedy else 0):
            rival = below(rng, size)
            if better(f[rival], max(excess[rival], level), f[r0], max(excess[r0], level)):
                r0 = rival
        pull, j_rand = scale if greedy else 1.0, below(rng, dimension)
        for j in range(dimension):
            own = u[i, j]
            mutant = own + pull * (u[r0, j] - own) + scale * (u[r1, j] - u[r2, j])
            if mutant < 0 or mutant > 1:
                mutant = 0.5 * (own + (mutant > 1))
            trials.u[i, j] = mutant if (uniform(rng) < cr) | (j == j_rand) else own


@step
def try_all(run: Run, values: Vector, first: Indices, at: Indices, scratch: Scratch, count: int) -> None:
    """The next `count` designs, like an odometer. Variable j takes values[first[j] : first[j + 1]]."""
    x, f, g, violation = scratch
    while count > 0 and running(run):
        rows = min(count, f.size)
        for i in range(rows):
            for j in range(at.size):
                x[i, j] = values[at[j]]
            for j in range(at.size):
                at[j] += 1
                if at[j] < first[j + 1]:
                    break
                at[j] = first[j]
        evaluate(run, x[:rows], f[:rows], g[:rows], violation[:rows])
        count -= rows

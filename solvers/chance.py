"""Random numbers for compiled code: SplitMix64 (Steele, Lea and Flood 2014).

Its state is a counter, so a block of numbers is drawn with vector instructions, and a seed gives the
same stream on every platform and in every process.
"""

import math

import numpy as np

from solvers.arrays import Random, Vector
from solvers.compiled import compiled

_STEP = np.uint64(0x9E3779B97F4A7C15)


def generator(seed: int) -> Random:
    return np.random.SeedSequence(seed).generate_state(1, np.uint64)


@compiled
def _mix(z: np.uint64) -> float:
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float(np.int64((z ^ (z >> np.uint64(31))) >> np.uint64(11))) * 2.0**-53


@compiled
def uniform(rng: Random) -> float:
    """A number in [0, 1)."""
    rng[0] += _STEP
    return _mix(rng[0])


@compiled
def fill_uniform(rng: Random, out: Vector) -> None:
    """The numbers that `uniform` would give one by one, several times faster."""
    state = rng[0]
    for k in range(out.size):
        out[k] = _mix(state + np.uint64(k + 1) * _STEP)
    rng[0] = state + np.uint64(out.size) * _STEP


@compiled
def below(rng: Random, count: int) -> int:
    """A whole number from 0 to count - 1."""
    return int(uniform(rng) * count)


@compiled
def normal(rng: Random) -> float:
    """A standard normal number, by Box and Muller's transform."""
    return math.sqrt(-2.0 * math.log(1.0 - uniform(rng))) * math.cos(2.0 * math.pi * uniform(rng))

"""Random numbers for compiled code: SplitMix64 (Steele, Lea and Flood 2014).

Its state is a counter, so a block of numbers is drawn with vector instructions, and a seed gives the
same stream on every platform and in every process.
"""

import math

import numpy as np

from solvers.arrays import Random, Vector
from solvers.steps import inlined, small, step

_STEP = np.uint64(0x9E3779B97F4A7C15)
_ROOT_HALF = np.float64(math.sqrt(0.5)).view(np.int64)


def generator(seed: int) -> Random:
    return np.random.SeedSequence(seed).generate_state(1, np.uint64).astype(np.uint64)


@small
def uniform(rng: Random) -> float:
    """A number in [0, 1)."""
    rng[0] += _STEP
    return _fraction(rng[0])


@inlined
def reserve(rng: Random, count: int) -> np.uint64:
    """Set the next `count` numbers aside. A loop that reads them by position can use vector instructions."""
    block = rng[0]
    rng[0] = block + np.uint64(count) * _STEP
    return block


@inlined
def uniform_at(block: np.uint64, k: int) -> float:
    """The number that `uniform` would have given at position k of a reserved block."""
    return _fraction(block + np.uint64(k + 1) * _STEP)


@inlined
def bits_at(block: np.uint64, k: int) -> np.uint64:
    """Its 64 random bits, for a step that needs several coarse numbers."""
    return _mix(block + np.uint64(k + 1) * _STEP)


@step
def fill_uniform(rng: Random, out: Vector) -> None:
    """The numbers that `uniform` would give one by one, several times faster."""
    block = reserve(rng, out.size)
    for k in range(out.size):
        out[k] = uniform_at(block, k)


@small
def below(rng: Random, count: int) -> int:
    """A whole number from 0 to count - 1."""
    return int(uniform(rng) * count)


@step
def normal(rng: Random) -> float:
    """A standard normal number."""
    rng[0] += _STEP
    return _normal_pair(rng[0])[0]


@step
def fill_normal(rng: Random, out: Vector) -> None:
    """Standard normal numbers, many times faster than one by one."""
    half, state = out.size // 2, rng[0]
    second = out[half:]
    for k in range(half):
        state += _STEP
        out[k], second[k] = _normal_pair(state)
    rng[0] = state
    if out.size % 2:
        out[-1] = normal(rng)


@inlined
def _mix(z: np.uint64) -> np.uint64:
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return z ^ (z >> np.uint64(31))


@inlined
def _fraction(state: np.uint64) -> float:
    return float(np.int64(_mix(state) >> np.uint64(11))) * 2.0**-53


@inlined
def _normal_pair(state: np.uint64) -> tuple[float, float]:
    """Box and Muller's transform, by series good to 1e-6: calls to log and sin would not vectorise."""
    bits = _mix(state)
    radius = math.sqrt(-2.0 * _log((np.int64(bits >> np.uint64(32)) + 0.5) * 2.0**-32))
    a = (np.int64(bits & np.uint64(0xFFFFFFFF)) * 2.0**-32 - 0.5) * math.pi  # half the angle
    b = a * a
    sine = a * (1 + b * (-1 / 6 + b * (1 / 120 + b * (-1 / 5040 + b * (1 / 362880 + b * (-1 / 39916800))))))
    cosine = 1 + b * (-1 / 2 + b * (1 / 24 + b * (-1 / 720 + b * (1 / 40320 + b * (-1 / 3628800)))))
    return radius * (cosine * cosine - sine * sine), radius * 2.0 * sine * cosine


@inlined
def _log(value: float) -> float:
    bits = np.float64(value).view(np.int64)
    exponent = (bits - _ROOT_HALF) >> 52
    mantissa = np.int64(bits - (exponent << 52)).view(np.float64)  # from 0.707 to 1.414
    t = (mantissa - 1.0) / (mantissa + 1.0)
    s = t * t
    return float(exponent * math.log(2.0) + t * (2 + s * (2 / 3 + s * (2 / 5 + s * (2 / 7)))))

"""Makes a solver's trial dispatch meet the balance: one unit after another takes what is still missing.

The first unit is drawn at random. Most units thus stay where the solver put them, which matters with
valve points: spreading the imbalance over the whole fleet would push every unit off its own.
"""

import math
from typing import NamedTuple

import numpy as np

from dispatch.static.fleet import Fleet
from solvers.arrays import Indices, Matrix, Random, Vector
from solvers.chance import below, uniform
from solvers.compiled import VECTORISE, compiled_with
from solvers.kernel import Batch, Kernel, unpack

SETTLED = 1e-9  #: MW of imbalance that is left alone.
ROUNDS = 12  #: Of the fleet, before a dispatch is left to the solver as infeasible.

_lean = compiled_with(fastmath=VECTORISE, _nrt=False)


class Box(NamedTuple):
    low: Vector
    high: Vector
    demand: float


class Limits(NamedTuple):
    low: Vector
    high: Vector
    first_gap: Indices  #: Unit i has the gaps first_gap[i] to first_gap[i + 1] - 1.
    gaps: Matrix  #: Rows of (from, to).
    capacity: Vector
    knee: Vector
    reserve: float
    b: Matrix
    b0: Vector
    demand: float  #: With the constant losses.
    factors: Vector  #: Scratch: the share of each unit's next MW that reaches the load.


def repair_of(fleet: Fleet) -> Kernel:
    if not (fleet.gaps or fleet.lossy or fleet.reserve > 0):
        return Kernel(_repair_in_box, Box(fleet.low, fleet.high, fleet.demand))
    gaps = np.reshape(fleet.gaps, (-1, 3))
    limits = Limits(
        low=fleet.low,
        high=fleet.high,
        first_gap=np.searchsorted(gaps[:, 0], np.arange(fleet.size + 1)).astype(np.int64),
        gaps=np.ascontiguousarray(gaps[:, 1:]),
        capacity=fleet.capacity,
        knee=fleet.knee,
        reserve=fleet.reserve,
        b=fleet.b,
        b0=fleet.b0,
        demand=fleet.demand + fleet.b00,
        factors=np.empty(fleet.size),
    )
    return Kernel(_repair_within_limits, limits)


def _repair_in_box(data: int, batch: int) -> None:
    box = unpack(data, Box)
    x, _, _, rng = unpack(batch, Batch)
    _balance_in_box(box.low, box.high, box.demand, x, rng)


@_lean
def _balance_in_box(low: Vector, high: Vector, demand: float, x: Matrix, rng: Random) -> None:
    size = x.shape[1]
    for row in range(x.shape[0]):
        missing = demand
        for i in range(size):
            missing -= x[row, i]
        i = below(rng, size)
        for _ in range(size):
            wanted = x[row, i] + missing
            x[row, i] = min(max(wanted, low[i]), high[i])
            missing = wanted - x[row, i]
            if missing == 0:
                break
            i = i + 1 if i + 1 < size else 0


def _repair_within_limits(data: int, batch: int) -> None:
    limits = unpack(data, Limits)
    x, _, _, rng = unpack(batch, Batch)
    _restore(limits, x, rng)


@_lean
def _restore(limits: Limits, x: Matrix, rng: Random) -> None:
    for row in range(x.shape[0]):
        p = x[row]
        for i in range(p.size):
            p[i] = _allowed(limits, i, p[i], 0.5)
        _balance(limits, p, rng, 0.0)
        for _ in range(ROUNDS if limits.reserve > 0 else 0):
            if not _free_reserve(limits, p, rng):
                break
            if not _balance(limits, p, rng, 1.0):
                _balance(limits, p, rng, 0.0)


@_lean
def _allowed(limits: Limits, i: int, p: float, divide: float) -> float:
    """The output brought within limits. In a gap it goes down if under the share `divide` of it, else up."""
    p = min(max(p, limits.low[i]), limits.high[i])
    for k in range(limits.first_gap[i], limits.first_gap[i + 1]):
        start, end = limits.gaps[k, 0], limits.gaps[k, 1]
        if start < p < end:
            return start if p - start <= divide * (end - start) else end
    return p


@_lean
def _balance(limits: Limits, p: Vector, rng: Random, spare_reserve: float) -> bool:
    """Whether it was met. With `spare_reserve` 1, no unit rises to where that costs reserve."""
    size, b, factors, missing = p.size, limits.b, limits.factors, limits.demand
    for i in range(size):
        shared = 0.0
        for j in range(b.shape[1]):
            shared += b[i, j] * p[j]
        factors[i] = 1.0 - limits.b0[i] - 2.0 * shared
        missing -= p[i] * (factors[i] + shared)
    for attempt in range(ROUNDS):
        i = below(rng, size)
        for _ in range(size):
            if abs(missing) <= SETTLED:
                return True
            own = b[i, i] if b.shape[0] > 0 else 0.0
            wanted = p[i] + step_to_deliver(missing, factors[i], own)
            # The nearer edge of a zone can leave the fleet stuck, so later rounds jump zones at random.
            divide = 0.5 if attempt == 0 else 1.0 * (uniform(rng) < 0.5)
            if spare_reserve > 0 and wanted > p[i]:
                wanted, divide = min(wanted, max(p[i], limits.knee[i])), 1.0
            output = _allowed(limits, i, wanted, divide)
            step, p[i] = output - p[i], output
            missing -= step * (factors[i] - own * step)
            for j in range(b.shape[1]):
                factors[j] -= 2.0 * step * b[i, j]
            i = i + 1 if i + 1 < size else 0
    return abs(missing) <= SETTLED


@_lean
def step_to_deliver(missing: float, factor: float, own: float) -> float:
    """The least change d of one unit with factor d - own d**2 = missing, or else the nearest to that."""
    discriminant = factor * factor - 4.0 * own * missing
    if discriminant <= 0:
        return factor / (2.0 * own) if own != 0 else 0.0
    return 2.0 * missing / (factor + math.copysign(math.sqrt(discriminant), factor))


@_lean
def _free_reserve(limits: Limits, p: Vector, rng: Random) -> bool:
    """Lower the units that then hold more reserve, until there is enough. False if there was already."""
    short = limits.reserve
    for i in range(p.size):
        short -= limits.capacity[i] - max(p[i], limits.knee[i])
    if short <= 1e-10 * limits.reserve:
        return False
    i = below(rng, p.size)
    for _ in range(p.size):
        if short > 0 and p[i] > limits.knee[i]:
            output = _allowed(limits, i, max(p[i] - short, limits.knee[i]), 1.0)
            short -= p[i] - max(output, limits.knee[i])
            p[i] = output
        i = i + 1 if i + 1 < p.size else 0
    return True

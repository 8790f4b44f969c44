"""Makes a solver's trial schedule keep its ramps, balance, reserve and lines, period after period.

As in one period, units take up what is missing one after another, so that most stay where the solver put
them. Where the ramps leave a period short, a pass backwards makes room for it in the periods before.
"""

import math
from typing import NamedTuple

import numpy as np

from dispatch.dynamic.ground import SLOP, Ground, held, shortfall
from dispatch.static.repair import step_to_deliver
from solvers.arrays import Matrix, Random, Vector
from solvers.chance import below, uniform
from solvers.steps import inner

ROUNDS = 6  #: Of the fleet, before a period is left unbalanced.
PASSES = 3  #: Backwards through the periods, before a schedule is left to the solver as infeasible.


class Reach(NamedTuple):
    """Scratch space for one period."""

    low: Vector
    high: Vector
    delivery: Vector
    effect: Vector  #: Of each unit's next MW on a broken limit.


@inner
def restore(ground: Ground, x: Matrix, rng: Random, reach: Reach) -> None:
    for attempt in range(PASSES + 1):
        if _sweep(ground, x, rng, reach, 1, attempt < PASSES) or attempt == PASSES:
            return
        _sweep(ground, x, rng, reach, -1, True)


@inner
def _sweep(ground: Ground, x: Matrix, rng: Random, reach: Reach, way: int, may_break: bool) -> bool:
    """Whether each period could be served within a ramp of the one that came just before it."""
    periods, whole = x.shape[0], True
    for count in range(periods):
        t = count if way > 0 else periods - 1 - count
        for ramped in (True, False):
            for i in range(x.shape[1]):
                low, high = ground.low[t, i], ground.high[t, i]
                if ramped and count > 0:
                    fall = ground.down[t, i] if way > 0 else ground.up[t + 1, i]
                    rise = ground.up[t, i] if way > 0 else ground.down[t + 1, i]
                    low, high = max(low, x[t - way, i] - fall), min(high, x[t - way, i] + rise)
                reach.low[i], reach.high[i] = low, high
                x[t, i] = _allowed(ground, reach, t, i, x[t, i], 0.5)
            if _serve(ground, reach, t, x[t], rng):
                break
            whole = False
            if not may_break:
                break
    return whole


@inner
def _allowed(ground: Ground, reach: Reach, t: int, i: int, p: float, divide: float) -> float:
    """The output brought within reach. In a zone it goes down if under the share `divide` of it, else up."""
    p = min(max(p, reach.low[i]), reach.high[i])
    under, over = -math.inf, math.inf
    for k in range(ground.first[i], ground.first[i + 1]):
        if ground.end[k] < p:
            under = max(under, ground.end[k])
        elif ground.start[k] > p:
            over = min(over, ground.start[k])
        else:
            return p
    if ground.on[t, i] == 0:
        return 0.0
    if under < reach.low[i]:
        return over if over <= reach.high[i] else p
    return under if over > reach.high[i] or p - under <= divide * (over - under) else over


@inner
def _serve(ground: Ground, reach: Reach, t: int, p: Vector, rng: Random) -> bool:
    for _ in range(2 * p.size + 10):
        if not _balance(ground, reach, t, p, rng):
            return False
        broken = _worst_limit(ground, reach, t, p)
        if broken <= SLOP:
            return True
        if not _relieve(ground, reach, t, p, broken):
            break
    _balance(ground, reach, t, p, rng)
    return False


@inner
def _balance(ground: Ground, reach: Reach, t: int, p: Vector, rng: Random) -> bool:
    missing, b = shortfall(ground, t, p, reach.delivery), ground.b
    for attempt in range(ROUNDS):
        i, moved = below(rng, p.size), False
        for _ in range(p.size):
            if abs(missing) <= SLOP:
                return True
            own = b[i, i] if b.shape[0] > 0 else 0.0
            wanted = p[i] + step_to_deliver(missing, reach.delivery[i], own)
            # The nearer edge of a zone can leave the fleet stuck, so later rounds jump zones at random.
            output = _allowed(
                ground, reach, t, i, wanted, 0.5 if attempt == 0 else 1.0 * (uniform(rng) < 0.5)
            )
            moved |= output != p[i] or reach.low[i] < wanted < reach.high[i]
            step, p[i] = output - p[i], output
            missing -= step * (reach.delivery[i] - own * step)
            for j in range(b.shape[1]):
                reach.delivery[j] -= 2.0 * step * b[i, j]
            i = i + 1 if i + 1 < p.size else 0
        if not moved:
            break
    return abs(missing) <= SLOP


@inner
def _worst_limit(ground: Ground, reach: Reach, t: int, p: Vector) -> float:
    """The MW by which the reserve or the network's worst limit is broken. Fills in each unit's effect."""
    broken = ground.reserve[t]
    for i in range(p.size if ground.reserve[t] > 0 else 0):
        broken -= held(ground, t, i, p[i])
        reach.effect[i] = 1.0 * (ground.capacity[t, i] - p[i] < ground.reserve_max[i] - SLOP)
    for row in range(ground.factors.shape[0]):
        value = 0.0
        for i in range(p.size):
            value += ground.factors[row, i] * p[i]
        over, under = value - ground.most[t, row], ground.least[t, row] - value
        if max(over, under) > broken:
            broken = max(over, under)
            for i in range(p.size):
                reach.effect[i] = ground.factors[row, i] if over > under else -ground.factors[row, i]
    return broken


@inner
def _relieve(ground: Ground, reach: Reach, t: int, p: Vector, broken: float) -> bool:
    """Shift output from the unit that adds most to the broken limit to the one that adds least."""
    giver = taker = -1
    for i in range(p.size):
        if p[i] > reach.low[i] + SLOP and (giver < 0 or reach.effect[i] > reach.effect[giver]):
            giver = i
        if p[i] < reach.high[i] - SLOP and (taker < 0 or reach.effect[i] < reach.effect[taker]):
            taker = i
    if giver < 0 or taker < 0 or reach.effect[giver] - reach.effect[taker] < 1e-6:
        return False
    shift = broken / (reach.effect[giver] - reach.effect[taker])
    shift = min(shift, p[giver] - reach.low[giver], reach.high[taker] - p[taker])
    p[giver] = _allowed(ground, reach, t, giver, p[giver] - shift, 1.0)
    p[taker] = _allowed(ground, reach, t, taker, p[taker] + shift, 0.0)
    return True


def scratch_for(ground: Ground) -> Reach:
    return Reach(*np.zeros((4, ground.b0.size)))

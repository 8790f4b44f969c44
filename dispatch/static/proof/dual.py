"""The Lagrangian bound of a node: with a price on each limit, every unit is minimised on its own."""

import math

from dispatch.static.proof.data import (
    B0,
    CAP,
    CAPPED,
    COLUMNS,
    GIVE,
    HIGH,
    KNEE,
    LEAST,
    LIMITS,
    LOW,
    OBJECTIVE,
    OVER,
    PRICE,
    RESERVE,
    RIGHT,
    SHIFT,
    SHORT,
    SIZE,
    SURPLUS,
    TANGENT,
    UNDER,
    Master,
    Task,
    Work,
    index,
    merged,
)
from dispatch.static.proof.master import COST, DISPATCH, OVERDRAFT, ROWS, next_place, optimise, start
from solvers.steps import inner

KEPT, ON_TRIAL, CONSTANT = range(3)  # rows of `Work.prices`
MOST_SWEEPS = 150
#: A multiplier grows to this many times its typical size at most.
DEAREST = 1e13


@inner
def linearise_losses(task: Task, work: Work) -> None:
    """Separable sums under and over the losses, which touch them at the node's TANGENT dispatch x.

    With Q = B - diag(d) positive semi-definite, P'BP >= sum(d P**2) + 2 x'QP - x'Qx; and the reverse with Q
    negative semi-definite.
    """
    under = over = 0.0
    for i in range(work.units.shape[1]):
        x = shared = 0.0
        for j in range(task.b.shape[0]):
            x = work.node[TANGENT, i]
            shared += task.b[i, j] * work.node[TANGENT, j]
        below, above = shared - task.units[UNDER, i] * x, shared - task.units[OVER, i] * x
        work.units[SHORT, i] = 2.0 * below + task.units[B0, i] - 1.0
        work.units[SURPLUS, i] = 1.0 - task.units[B0, i] - 2.0 * above
        under, over = under + x * below, over + x * above
    work.prices[CONSTANT, SHORT], work.prices[CONSTANT, SURPLUS] = -under, over


@merged
def _parabola(task: Task, work: Work, j: int, y: tuple[float, ...]) -> tuple[float, float, float]:
    """Piece j's share of the Lagrangian, in powers of the output above its LOW."""
    pieces, i = work.pieces, work.owners[j, 0]
    a, knee = pieces[j, LOW], task.units[KNEE, i]
    linear = y[SHORT] * work.units[SHORT, i] + y[SURPLUS] * work.units[SURPLUS, i]
    square = y[SHORT] * task.units[UNDER, i] - y[SURPLUS] * task.units[OVER, i]
    level = pieces[j, OBJECTIVE] + y[CAP] * pieces[j, CAPPED] + (linear + square * a) * a
    slope = pieces[j, OBJECTIVE + 1] + y[CAP] * pieces[j, CAPPED + 1] + linear + 2.0 * square * a
    bend = pieces[j, OBJECTIVE + 2] + y[CAP] * pieces[j, CAPPED + 2] + square
    return level + y[RESERVE] * max(a, knee), slope + y[RESERVE] * (a >= knee), bend


@inner
def _sweep(task: Task, master: Master, work: Work, prices: int, place: int) -> float:
    """The bound at a row of prices. The units' minima become the master's dispatch at `place`."""
    pieces, units, outputs, chosen = work.pieces, work.units, work.outputs, work.chosen
    y = (work.prices[prices, 0], work.prices[prices, 1], work.prices[prices, 2], work.prices[prices, 3])
    for i in range(units.shape[1]):
        units[LEAST, i] = math.inf
    for j in range(work.tally[0]):
        level, slope, bend = _parabola(task, work, j, y)
        p, i = pieces[j, LOW], work.owners[j, 0]
        width = pieces[j, HIGH] - p
        if 0.0 < -slope < 2.0 * bend * width:
            step = -0.5 * slope / bend
            p, level = p + step, level + 0.5 * slope * step
        elif slope + bend * width < 0:
            p, level = pieces[j, HIGH], level + width * (slope + bend * width)
        if not level >= units[LEAST, i]:
            units[LEAST, i], outputs[place, i], chosen[place, i] = level, p, j
    work.tally[1] += work.tally[0] + 20
    cost = short = surplus = used = capped = 0.0
    for i in range(units.shape[1]):
        p, j = outputs[place, i], chosen[place, i]
        t = p - pieces[j, LOW]
        cost += pieces[j, OBJECTIVE] + t * (pieces[j, OBJECTIVE + 1] + t * pieces[j, OBJECTIVE + 2])
        capped += pieces[j, CAPPED] + t * (pieces[j, CAPPED + 1] + t * pieces[j, CAPPED + 2])
        short += p * (units[SHORT, i] + p * task.units[UNDER, i])
        surplus += p * (units[SURPLUS, i] - p * task.units[OVER, i])
        used += max(p, task.units[KNEE, i])
    bound, sums = cost, (short, surplus, used, capped)
    for k in range(LIMITS):
        excess = sums[k] + work.prices[CONSTANT, k] - task.limits[k, RIGHT] - task.limits[k, GIVE]
        excess = excess if task.limits[k, RIGHT] < math.inf else 0.0
        master.columns[DISPATCH + place, k] = excess / task.limits[k, SIZE]
        bound += y[k] * excess
    master.columns[DISPATCH + place, COST] = cost
    return bound


@inner
def raise_bound(
    task: Task, master: Master, work: Work, cutoff: float, precision: float, ease: float
) -> float:
    """Search for the best multipliers by Kelley's (1960) cutting planes, from those kept.

    It ends within `precision` of the best bound, or within the share `ease` of its distance to the cutoff.
    """
    prices, columns, limits = work.prices, master.columns, task.limits
    bound, offset, place = -math.inf, 0.0, index(0)
    for k in range(LIMITS):
        prices[ON_TRIAL, k] = prices[KEPT, k]
        columns[OVERDRAFT + k, COST] = (1.05 * prices[KEPT, k] + 0.05 * limits[k, PRICE]) * limits[k, SIZE]
    for sweep in range(MOST_SWEEPS):
        value = _sweep(task, master, work, index(ON_TRIAL), place)
        if value > bound:
            bound = value
            for k in range(LIMITS):
                prices[KEPT, k] = prices[ON_TRIAL, k]
        if sweep == 0:
            offset = columns[DISPATCH, COST]
            start(master)
        columns[DISPATCH + place, COST] -= offset
        if bound >= cutoff:
            break
        blend = offset + optimise(master, min(sweep + 1, COLUMNS), 0.1 * precision)
        settled = True
        for k in range(LIMITS):
            price = max(-master.duals[k], 0.0) / limits[k, SIZE]
            settled &= price == prices[ON_TRIAL, k]
            prices[ON_TRIAL, k] = price
        settled |= blend - bound <= max(precision, ease * (cutoff - blend))
        if not _raise_overdrafts(task, master) and settled:
            break
        place = next_place(master, place)
    return bound


@merged
def _raise_overdrafts(task: Task, master: Master) -> bool:
    """Make it dearer to pass each limit that the blend still passes. Whether there was one."""
    columns, limits, raised = master.columns, task.limits, False
    for row in range(ROWS):
        column, k = master.basis[row], master.basis[row] - OVERDRAFT
        if 0 <= k < LIMITS and columns[column, COST] < DEAREST * limits[k, PRICE] * limits[k, SIZE]:
            columns[column, COST] *= 3.0
            raised = True
    return raised


@inner
def narrow(task: Task, master: Master, work: Work, cutoff: float) -> float:
    """Drop the ends of the node's ranges on which one unit alone would lift the bound to the cutoff.

    Returns the bound that this rests on.
    """
    bound = _sweep(task, master, work, index(KEPT), index(COLUMNS))
    y = (work.prices[KEPT, 0], work.prices[KEPT, 1], work.prices[KEPT, 2], work.prices[KEPT, 3])
    node = work.node
    for i in range(node.shape[1]):
        node[LOW, i], node[HIGH, i] = math.inf, -math.inf
    for j in range(work.tally[0]):
        level, slope, bend = _parabola(task, work, j, y)
        i, a, b = work.owners[j, 0], work.pieces[j, LOW], work.pieces[j, HIGH]
        over = level - work.units[LEAST, i] - (cutoff - bound) - 1e-14 * abs(level)
        rise = _reach(over, slope, bend)
        if rise <= b - a:
            fall = _reach(over + (b - a) * (slope + bend * (b - a)), -slope - 2.0 * bend * (b - a), bend)
            node[LOW, i] = min(node[LOW, i], min(a + rise, b) + work.pieces[j, SHIFT])
            node[HIGH, i] = max(node[HIGH, i], max(b - fall, min(a + rise, b)) + work.pieces[j, SHIFT])
    return bound


@inner
def _reach(level: float, slope: float, bend: float) -> float:
    """The least t from zero on with level + slope t + bend t**2 at or under zero; infinite if none."""
    if level <= 0:
        return 0.0
    discriminant = slope * slope - 4.0 * bend * level
    if discriminant < 0 or (slope >= 0 and bend >= 0):
        return math.inf
    root = math.sqrt(discriminant)
    return 2.0 * level / (root - slope) if slope < 0 else -0.5 * (slope + root) / bend

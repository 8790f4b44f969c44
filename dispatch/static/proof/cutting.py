"""Cuts a node's ranges into pieces, each with parabolas under its objective and its capped sum."""

import math

import numpy as np

from dispatch.pieces import under_estimate
from dispatch.spans import VALVE_E, VALVE_F, VALVE_START
from dispatch.static.proof.data import (
    CAP,
    CAPPED,
    FEW_ARCHES,
    HIGH,
    KNEE,
    LOW,
    OBJECTIVE,
    RIGHT,
    SHIFT,
    Task,
    Work,
)
from solvers.arrays import Matrix
from solvers.steps import inner

#: An output within this share of an arch from a valve point counts as on it.
ON_POINT = 1e-11


@inner
def cut(task: Task, work: Work) -> bool:
    """Cut at the valve points and at the knee of the reserve. False if some unit has no output left."""
    work.tally[0] = 0
    for i in range(task.first.size - 1):
        before, start, end, knee = work.tally[0], work.node[LOW, i], work.node[HIGH, i], task.units[KNEE, i]
        for s in range(task.first[i], task.first[i + 1]):
            low, high, shift = task.spans[s, LOW], task.spans[s, HIGH], task.spans[s, SHIFT]
            if start > high + shift or end < low + shift or start > end:
                continue
            a = min(start - shift, high) if start > low + shift else low
            last = max(end - shift, a) if end < high + shift else high
            while True:
                b = _piece_end(task.cost, s, a, knee if a < knee < last else last)
                _write(task, work, work.tally[0], i, s, a, b)
                a = b
                if b >= last:
                    break
        if work.tally[0] == before:
            return False
    return True


@inner
def _piece_end(terms: Matrix, s: int, a: float, end: float) -> float:
    """The next valve point. From a valve point with many arches ahead, the last one."""
    if terms[s, VALVE_E] == 0:
        return end
    period, origin = math.pi / terms[s, VALVE_F], terms[s, VALVE_START]
    here, there = (a - origin) / period, (end - origin) / period
    following = np.floor(here + ON_POINT) + 1.0
    if there - here > FEW_ARCHES and following - here > 1.0 - ON_POINT:
        following = np.floor(there)
    point = origin + period * following
    return point if a < point < end else end


@inner
def _write(task: Task, work: Work, j: int, unit: int, s: int, a: float, b: float) -> None:
    """Set piece j, which may be one past the last."""
    pieces = work.pieces
    work.tally[0] = max(work.tally[0], j + 1)
    work.owners[j, 0], work.owners[j, 1] = unit, s
    pieces[j, LOW], pieces[j, HIGH], pieces[j, SHIFT] = a, b, task.spans[s, SHIFT]
    under = under_estimate(task.objective, s, a, b)
    capped = under_estimate(task.capped, s, a, b) if task.limits[CAP, RIGHT] < math.inf else (0.0, 0.0, 0.0)
    for k in range(3):
        pieces[j, OBJECTIVE + k], pieces[j, CAPPED + k] = under[k], capped[k]


@inner
def refine(task: Task, work: Work, j: int, p: float) -> None:
    """Give the output p on piece j a piece of its own: its arch, or else an eighth of the old one."""
    if work.tally[0] + 2 > work.pieces.shape[0]:
        return
    a, b, unit, s = work.pieces[j, LOW], work.pieces[j, HIGH], work.owners[j, 0], work.owners[j, 1]
    left, right = p - (b - a) / 16, p + (b - a) / 16
    if task.cost[s, VALVE_E] != 0 and (b - a) * task.cost[s, VALVE_F] > 1.5 * math.pi:
        period, origin = math.pi / task.cost[s, VALVE_F], task.cost[s, VALVE_START]
        whole = np.floor((p - origin) / period)
        left, right = origin + period * whole, origin + period * (whole + 1.0)
    _write(task, work, j, unit, s, max(left, a), min(right, b))
    if left > a:
        _write(task, work, work.tally[0], unit, s, a, left)
    if right < b:
        _write(task, work, work.tally[0], unit, s, right, b)

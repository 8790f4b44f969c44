"""A front by the case's best method: minimise one objective while the others are capped (Haimes 1971)."""

import math
from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np

from loadpath.studies.runs import Record
from solvers.arrays import Matrix
from solvers.indicators import non_dominated

#: The objective to minimise, and each objective's cap (None: free).
Task = tuple[int, list[float | None]]
#: Solves tasks that come after so many others. A record has "values" where its design is feasible.
Solve = Callable[[list[Task], int], Sequence[Record | None]]

#: An objective is held this close to its least value while the others are improved.
HELD_WITHIN = 1e-7
#: Holding an end must gain this share of another objective's range, or the end stays as it was.
WORTH_HOLDING = 0.01
#: Caps closer together than this share of the range give nothing new.
FINEST = 1e-4


def solves_for(objectives: int, points: int) -> int:
    """The most solves that a front of so many points takes."""
    inner = max(points - objectives, 0)
    # With three objectives or more, about half the caps cannot be met or repeat a point.
    return 2 * objectives + (inner if objectives == 2 else 2 * inner)


def capped_front(solve: Solve, objectives: int, points: int) -> list[Record]:
    """Feasible designs along the front: its ends first, then caps where the gaps are widest."""
    found = _ends(solve, objectives)
    done, total = 2 * objectives, solves_for(objectives, points)
    if len(found) < 2 or done == total:
        return found
    if objectives > 2:
        return found + _feasible(solve(_scattered(_values(found), total - done), done))
    tried: list[float] = []
    size = 3
    while done < total and (caps := _gap_caps(_values(found), tried, min(size, total - done))):
        found += _feasible(solve([(0, [None, cap]) for cap in caps], done))
        tried, done, size = tried + caps, done + len(caps), 2 * size
    return found


def _ends(solve: Solve, objectives: int) -> list[Record]:
    """Each objective's best design; among equals, the one that is best in the next objective."""
    ends = _feasible(solve([(k, [None] * objectives) for k in range(objectives)], 0))
    if len(ends) < objectives:
        return ends
    values = _values(ends)
    holds: list[Task] = []
    for k, least in enumerate(values.diagonal().tolist()):
        caps: list[float | None] = [None] * objectives
        caps[k] = least + HELD_WITHIN * abs(least)
        holds.append(((k + 1) % objectives, caps))
    for k, held in enumerate(solve(holds, objectives)):
        other = holds[k][0]
        enough = values[k, other] - WORTH_HOLDING * np.ptp(values[:, other])
        if held and held.get("values") and held["values"][other] < enough:
            ends[k] = held
    return ends


def _gap_caps(values: Matrix, tried: list[float], count: int) -> list[float]:
    """Caps on the second objective, shared among the gaps so that the longest stretch left is shortest."""
    front = values[non_dominated(values)]
    front = front[np.argsort(front[:, 1])]
    span = np.ptp(front, axis=0)
    gaps = []
    for below, above in pairwise(front):
        # A cap that gave a point under it showed that nothing lies in between.
        low = max([below[1], *(cap for cap in tried if cap < above[1] - FINEST * span[1])])
        if above[1] - low > 2 * FINEST * span[1]:
            unexplored = (above[1] - low) / (above[1] - below[1])
            gaps.append((low, above[1], math.hypot(*(above - below) / span) * unexplored))
    if not gaps:
        return []
    lengths, shares = np.array([gap[2] for gap in gaps]), np.zeros(len(gaps), dtype=int)
    for _ in range(count):
        shares[np.argmax(lengths / (shares + 1))] += 1
    return [
        cap
        for (low, high, _), share in zip(gaps, shares, strict=True)
        for cap in np.linspace(low, high, share + 2)[1:-1].tolist()
    ]


def _scattered(ends: Matrix, count: int) -> list[Task]:
    from scipy.stats import qmc

    shares = qmc.Halton(ends.shape[1] - 1, scramble=False).random(count + 1)[1:]
    caps = ends.min(axis=0)[1:] + shares * np.ptp(ends, axis=0)[1:]
    return [(0, [None, *row]) for row in caps.tolist()]


def _feasible(records: Sequence[Record | None]) -> list[Record]:
    return [record for record in records if record and record.get("values")]


def _values(records: Sequence[Record]) -> Matrix:
    return np.array([record["values"] for record in records])

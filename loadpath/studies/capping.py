"""A front by the case's best method: minimise one objective while the others are capped (Haimes 1971)."""

from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np

from loadpath.studies.runs import Record
from solvers.arrays import Matrix, Vector
from solvers.indicators import non_dominated

#: The objective to minimise, and each objective's cap (None: free).
Task = tuple[int, list[float | None]]
#: Solves tasks that come after so many others. A record has "values" where its design is feasible.
Solve = Callable[[list[Task], int], Sequence[Record | None]]

#: An objective is held this close to its value while another is improved.
HELD_WITHIN = 1e-7
#: That must gain this share of the other's range, or the point stays as it was.
WORTH_MOVING = 0.01
#: Caps closer together than this share of the range give nothing new.
FINEST = 1e-4


def solves_for(objectives: int, points: int) -> int:
    """The most solves that a front of so many points takes."""
    inner = max(points - objectives, 0)
    if objectives == 2:
        return 4 + inner
    # About half the caps cannot be met or repeat a point, and each point is tightened in every objective.
    return (objectives + 2 * inner) * (1 + objectives)


def capped_front(solve: Solve, objectives: int, points: int) -> list[Record]:
    """Feasible designs along the front, from its ends inward."""
    done = 0

    def ask(tasks: list[Task]) -> Sequence[Record | None]:
        nonlocal done
        done += len(tasks)
        return solve(tasks, done - len(tasks))

    found = _feasible(ask([(k, [None] * objectives) for k in range(objectives)]))
    if len(found) < objectives:
        return found
    if objectives > 2:
        found += _feasible(ask(_scattered(_values(found), 2 * max(points - objectives, 0))))
        for k in range(objectives):
            found = _tightened(ask, found, [k] * len(found))
        return found
    found = _tightened(ask, found, [1, 0])
    tried: list[Task] = []
    while left := points - 2 - len(tried):
        # Small rounds at first and at last, since each places its caps by what the one before it found.
        tasks = _gap_caps(_values(found), tried, min(len(tried) + 2, (left + 1) // 2))
        if not tasks:
            break
        found += _feasible(ask(tasks))
        tried += tasks
    return found


def _tightened(
    ask: Callable[[list[Task]], Sequence[Record | None]], points: list[Record], objectives: list[int]
) -> list[Record]:
    """Each point with one objective improved, if that costs none of the others anything."""
    values = _values(points)
    held = (values + HELD_WITHIN * np.abs(values)).tolist()
    tasks: list[Task] = [
        (k, [None if j == k else cap for j, cap in enumerate(caps)])
        for k, caps in zip(objectives, held, strict=True)
    ]
    enough = values - WORTH_MOVING * np.ptp(values, axis=0)
    return [
        new if new and "values" in new and new["values"][k] < enough[i, k] else points[i]
        for i, (k, new) in enumerate(zip(objectives, ask(tasks), strict=True))
    ]


def _gap_caps(values: Matrix, tried: list[Task], count: int) -> list[Task]:
    """Caps shared among the gaps of a front of two objectives, so that the longest stretch left is short."""
    front = values[non_dominated(values)]
    span = np.ptp(front, axis=0)
    caps = [[cap for _, both in tried if (cap := both[k]) is not None] for k in (0, 1)]
    gaps, lengths = [], []
    for pair in pairwise(front[np.argsort(front[:, 0])]):
        low, high = np.min(pair, axis=0), np.max(pair, axis=0)
        # A cap that gave a point under it showed that nothing lies in between.
        start = np.array(
            [max([low[k], *(c for c in caps[k] if c < high[k] - FINEST * span[k])]) for k in (0, 1)]
        )
        if ((high - start) > 2 * FINEST * span).all():
            gaps.append((int(np.argmax((high - low) / span)), start, high))
            lengths.append(np.linalg.norm((high - low) / span) * ((high - start) / (high - low)).min())
    shares = np.zeros(len(gaps), dtype=int)
    for _ in range(count if gaps else 0):
        shares[np.argmax(np.array(lengths) / (shares + 1))] += 1
    return [task for gap, share in zip(gaps, shares, strict=True) for task in _evenly(*gap, share)]


def _evenly(capped: int, start: Vector, end: Vector, count: int) -> list[Task]:
    caps = np.linspace(start[capped], end[capped], count + 2)[1:-1].tolist()
    return [(1 - capped, [None, cap] if capped else [cap, None]) for cap in caps]


def _scattered(ends: Matrix, count: int) -> list[Task]:
    from scipy.stats import qmc

    shares = qmc.Halton(ends.shape[1] - 1, scramble=False).random(count + 1)[1:]
    caps = ends.min(axis=0)[1:] + shares * np.ptp(ends, axis=0)[1:]
    return [(0, [None, *row]) for row in caps.tolist()]


def _feasible(records: Sequence[Record | None]) -> list[Record]:
    return [record for record in records if record and "values" in record]


def _values(records: Sequence[Record]) -> Matrix:
    return np.array([record["values"] for record in records])

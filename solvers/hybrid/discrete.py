"""The stages for discrete variables: enumeration, steps to neighbours, and branching on a relaxation."""

import heapq
import itertools
import math

import numpy as np

from solvers.arrays import Matrix, Vector
from solvers.bounds import allowed_values, choices, shifted
from solvers.hybrid.bench import Bench, Point
from solvers.hybrid.loops import try_all

MOST_PAIRS = 2000  #: Neighbours that differ in two variables.
MOST_POLISHED = 16  #: Neighbours whose continuous variables are optimised again, in one step.


def combinations(bench: Bench) -> float:
    """How many ways there are to choose the discrete variables."""
    return math.prod(float(choices(bench.problem.variables[j])) for j in bench.discrete)


def enumerate_designs(bench: Bench) -> bool:
    """Evaluate every design of a problem with no continuous variable. False if that was cut short."""
    values = [allowed_values(variable) for variable in bench.problem.variables]
    first = np.cumsum([0, *map(len, values)], dtype=np.int64)
    count, before = int(combinations(bench)), bench.spent
    unrounded = bench.run._replace(discrete=bench.run.discrete[:0])
    # A small block keeps Stop prompt where a user's function is slow.
    scratch = bench.scratch(384 if count > 100_000 else 32)
    try_all(unrounded, np.concatenate(values), first, first[:-1].copy(), scratch, count)
    return bench.spent - before == count


def polish_every_choice(bench: Bench, around: Vector) -> None:
    """Optimise the continuous variables for each choice of the discrete ones."""
    from solvers.hybrid.polish import polish

    for choice in itertools.product(*(allowed_values(bench.problem.variables[j]) for j in bench.discrete)):
        x = around.copy()
        x[bench.discrete] = choice
        polish(bench, bench.best_of(x[None]), thorough=False)


class Neighbourhood:
    """Descent by steps of one or two discrete variables. It remembers the choices that it has polished."""

    def __init__(self, bench: Bench, rng: np.random.Generator) -> None:
        self._bench, self._rng = bench, rng
        self._polished: dict[bytes, Point] = {}

    def descend(self, point: Point) -> Point:
        while self._bench.discrete:
            near = self._near(point.x)
            found = self._bench.best_of(near)
            if self._bench.continuous:
                found = self._polish_some(near, point, found)
            if not found.clearly_beats(point, 1e-9):
                break
            point = found
        return point

    def _polish_some(self, near: Matrix, point: Point, best: Point) -> Point:
        from solvers.hybrid.polish import polish

        for x in [best.x, *near[:MOST_POLISHED]]:
            key = x[self._bench.discrete].tobytes()
            if key not in self._polished:
                self._polished[key] = polish(self._bench, self._bench.best_of(x[None]), thorough=False)
            if self._polished[key].clearly_beats(point, 1e-9):
                return self._polished[key]
        return best

    def _near(self, x: Vector) -> Matrix:
        """Designs one place away in one variable, then in two, each kind in random order."""
        variables = self._bench.problem.variables
        steps = [(j, shifted(variables[j], x[j], way)) for j in self._bench.discrete for way in (-1, 1)]
        column, value = self._rng.permutation([(j, new) for j, new in steps if new != x[j]]).T
        one, other = np.nonzero(column[:, None] < column)
        kept = self._rng.permutation(one.size)[: min(MOST_PAIRS, max(self._bench.left // 50, 0))]
        moves = np.arange(column.size)
        near = np.repeat(x[None], moves.size + kept.size, axis=0)
        for move in (np.concatenate([moves, one[kept]]), np.concatenate([moves, other[kept]])):
            near[np.arange(len(near)), column[move].astype(int)] = value[move]
        return near


def branch(bench: Bench, start: Vector, nodes: int) -> None:
    """Branch and bound on local optima of the relaxation (Dakin 1965). Being local, they prove nothing."""
    from solvers.hybrid.polish import FLOORS, Chart, descend, polish

    problem, order = bench.problem, itertools.count(1)
    waiting = [(-math.inf, 0, start, problem.lower, problem.upper)]
    diving = None
    for _ in range(nodes):
        if diving is None and not waiting:
            return
        floor, _, x, lower, upper = diving or heapq.heappop(waiting)
        diving, best, x = None, bench.best, np.clip(x, lower, upper)
        if best.violation == 0 and floor >= best.f:
            continue
        free = [j for j in (*bench.discrete, *bench.continuous) if lower[j] < upper[j]]
        relaxed = (
            descend(bench, Chart(bench, x, free, FLOORS[0], (lower, upper)))
            if free
            else bench.best_of(x[None])
        )
        if relaxed.violation > 1e-6 or not relaxed._replace(violation=0.0).clearly_beats(best):
            continue
        nearest = bench.rounded(relaxed.x)
        j, beyond = _most_fractional(bench, relaxed.x, nearest)
        if j is None:
            polish(bench, bench.best_of(nearest[None]), thorough=False)
            continue
        raised, lowered = lower.copy(), upper.copy()
        lowered[j], raised[j] = sorted((nearest[j], beyond))
        down, up = ((relaxed.f, next(order), relaxed.x, *box) for box in ((lower, lowered), (raised, upper)))
        diving, later = (down, up) if nearest[j] < beyond else (up, down)
        heapq.heappush(waiting, later)


def _most_fractional(bench: Bench, x: Vector, nearest: Vector) -> tuple[int | None, float]:
    """The variable that lies furthest between two allowed values, and the one that it is not nearest to."""
    chosen, other, furthest = None, 0.0, 1e-6
    for j in bench.discrete:
        beyond = shifted(bench.problem.variables[j], nearest[j], 1 if x[j] > nearest[j] else -1)
        if beyond != nearest[j] and (share := (x[j] - nearest[j]) / (beyond - nearest[j])) > furthest:
            chosen, other, furthest = j, beyond, share
    return chosen, other

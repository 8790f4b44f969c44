"""What the stages of the search share: evaluation, the allowed values and the best design so far."""

import math
import time
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from solvers import run as state
from solvers.arrays import Matrix, Vector
from solvers.bounds import choices
from solvers.driver import POLL_SECONDS
from solvers.hybrid.loops import Scratch
from solvers.problem import Problem
from solvers.run import Run

SAME = 1e-7  #: Objectives this close, for their size, are taken for one optimum.


class Point(NamedTuple):
    x: Vector
    f: float
    violation: float  #: 0 where feasible.

    def clearly_beats(self, other: "Point", share: float = SAME, floor: float = 0.0) -> bool:
        if self.violation > 0 or other.violation > 0:
            return self.violation < other.violation * (1 - 1e-3)
        return self.f < other.f - max(share * abs(other.f), floor)


def best_point(*points: Point) -> Point:
    """By the feasibility rules; the first of equals."""
    return min(points, key=lambda point: (point.violation, point.f))


class Spent(Exception):
    """The budget is gone, or the run was stopped."""


class Bench:
    def __init__(self, problem: Problem, run: Run, acceptable: Callable[[Vector], bool]) -> None:
        """`acceptable` is the case's own verdict, whose tolerances are wider than a search's."""
        self.problem, self.run, self._acceptable = problem, run, acceptable
        self.discrete = [
            j for j, variable in enumerate(problem.variables) if variable.discrete and choices(variable) > 1
        ]
        self.continuous = [j for j, variable in enumerate(problem.variables) if choices(variable) == math.inf]
        # Spends the same budget, but rounds nothing, and nothing that it sees can become the best.
        self._aside = run._replace(discrete=run.discrete[:0], best_score=np.full(2, -np.inf))
        self._accepted = Point(problem.lower, math.inf, math.inf)
        self._polled = time.perf_counter()
        self.reserve = 0  #: Evaluations that the search is to leave over.

    @property
    def spent(self) -> int:
        return int(self.run.tally[state.SPENT])

    @property
    def left(self) -> int:
        count = self.run.tally
        return 0 if count[state.STOPPED] else int(count[state.BUDGET] - count[state.SPENT]) - self.reserve

    @property
    def best(self) -> Point:
        seen = Point(self.run.best_x.copy(), *self.run.best_score.tolist())
        wider = self._accepted.violation == 0 and self._accepted.clearly_beats(seen, 1e-6)
        return self._accepted if wider else seen

    @property
    def strictly_met(self) -> bool:
        """Whether some design has met the limits with no need of a pardon."""
        return bool(self.run.best_score[1] == 0)

    def scratch(self, rows: int) -> Scratch:
        problem = self.problem
        return Scratch(
            np.empty((rows, problem.dimension)),
            np.empty(rows),
            np.empty((rows, problem.constraints)),
            np.empty(rows),
        )

    def evaluate(self, x: Matrix, relaxed: bool = False) -> Scratch:
        """Scores of designs within the bounds. If relaxed, discrete variables may lie between values."""
        left, rows = self.left, len(x)
        if left <= 0:
            raise Spent
        if left < rows:  # the reserve is not to be touched
            self.evaluate(x[:left], relaxed)
            raise Spent
        # The driver looks for Stop by the count of evaluations, and a polish takes long over few.
        if time.perf_counter() - self._polled > POLL_SECONDS:
            self._polled, self.run.tally[state.NEXT_POLL] = time.perf_counter(), 0
        scores = Scratch(
            np.ascontiguousarray(x),
            np.empty(rows),
            np.empty((rows, self.problem.constraints)),
            np.empty(rows),
        )
        state.evaluate(self._aside if relaxed else self.run, *scores)
        return scores

    def best_of(self, x: Matrix, relaxed: bool = False) -> Point:
        _, f, _, violation = self.evaluate(x, relaxed)
        i = np.lexsort((f, violation))[0]
        return Point(x[i].copy(), float(f[i]), float(violation[i]))

    def pardoned(self, point: Point) -> Point:
        """A design that misses a search's tolerance but meets the case's own counts as feasible.

        Limits that leave no room between them can be met in no other way.
        """
        if not 0 < point.violation < 1e-4 or not self._acceptable(point.x):
            return point
        point = point._replace(violation=0.0)
        self._accepted = best_point(self._accepted, point)
        return point

    def rounded(self, x: Vector) -> Vector:
        x = x.copy()
        for j, variable in enumerate(self.problem.variables):
            if variable.discrete:
                x[j] = variable.nearest(x[j])
        return x

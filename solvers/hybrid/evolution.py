"""The global stage: a population that evolves in the unit cube, on a linear or a logarithmic scale."""

import math

import numpy as np

from solvers.arrays import Matrix, Vector
from solvers.hybrid.bench import Bench, Point
from solvers.hybrid.loops import Flock, Space, evolve, place
from solvers.problem import Problem
from solvers.variable import Variable

WIDE = 30.0  #: A range whose ends differ by this factor may be searched by orders of magnitude.
DECADES = 8  #: Of a range that holds zero, so many orders of magnitude are searched.
STRETCH = 25  #: Generations between two looks at whether the population has converged.


def space_of(problem: Problem, logarithmic: bool) -> Space:
    rows: list[tuple[float, float, float]] = []
    listed: list[float] = []
    for variable in problem.variables:
        if variable.values:
            rows.append((len(listed), len(variable.values) - 1e-6, -1.0))
            listed += variable.values
        else:
            rows.append(_axis(variable, logarithmic))
    start, span, knee = np.array(rows, dtype=float).T.copy()
    return Space(start, span, knee, np.array(listed, dtype=float), problem.lower, problem.upper)


def _axis(variable: Variable, logarithmic: bool) -> tuple[float, float, float]:
    step = variable.step or 0.0
    low, high = variable.lower - step / 2, variable.upper + step / 2  # the end values get a full share
    near, far = sorted((abs(low), abs(high)))
    knee = max(near if low > 0 or high < 0 else far * 10.0**-DECADES, step, far * 1e-100)
    if not logarithmic or far <= WIDE * knee:
        return low, high - low, 0.0
    return math.asinh(low / knee), math.asinh(high / knee) - math.asinh(low / knee), knee


def placed(space: Space, u: Matrix) -> Matrix:
    x = np.empty_like(u)
    place(space, u, x)
    return x


class Evolution:
    def __init__(self, bench: Bench, space: Space, size: int, greedy: bool, rng: np.random.Generator) -> None:
        self._bench, self._space, self._greedy = bench, space, greedy
        u = rng.random((size, bench.problem.dimension))
        self._scratch = _, f, g, violation = bench.evaluate(placed(space, u))
        defined = np.isfinite(violation)
        self._weights = _weights(g[defined])
        over = (
            np.where(np.arange(g.shape[1]) < bench.run.inequalities, g, np.abs(g)) - bench.problem.tolerance
        )
        with np.errstate(all="ignore"):
            excess = np.where(defined, np.maximum(over, 0.0) @ self._weights, np.inf)
        self._flock = Flock(u, f.copy(), excess, np.full(size, 0.6), np.full(size, 0.9))
        self._trials = Flock(*(array.copy() for array in self._flock))

    def advance(self, evaluations: int, lenient: bool = False) -> None:
        """Evolve until converged. If lenient, the limits start wide and close in, as equalities need."""
        size = self._flock.f.size
        levels = np.zeros(max(min(evaluations, self._bench.left) // size, 0))
        start = np.sort(self._flock.excess)[size // 4]
        if lenient and start < math.inf:
            closing = int(0.7 * levels.size)
            levels[:closing] = start * np.linspace(1.0, 0.0, closing) ** 5
        for first in range(0, levels.size, STRETCH):
            if self._bench.left <= 0 or (levels[first] == 0 and self._converged()):
                return
            stretch = levels[first : first + STRETCH]
            evolve(
                self._bench.run,
                self._space,
                self._flock,
                self._trials,
                self._scratch,
                self._weights,
                stretch,
                self._greedy,
            )

    def best(self) -> Point:
        i = np.lexsort((self._flock.f, self._flock.excess))[0]
        return self._bench.best_of(
            self._bench.rounded(placed(self._space, self._flock.u[i : i + 1])[0])[None]
        )

    def _converged(self) -> bool:
        _, f, excess, _, _ = self._flock
        scores = excess if excess.any() else f
        return bool(scores.max() < math.inf and np.ptp(scores) <= 1e-10 * np.abs(scores).max())


def _weights(g: Matrix) -> Vector:
    """One over each constraint's usual size, so that none drowns the others."""
    usual = np.sort(np.abs(g), axis=0)[len(g) // 2] if len(g) else np.ones(g.shape[1])
    return 1.0 / np.where((usual > 1e-150) & (usual < 1e150), usual, 1.0)

"""The local stage: SLSQP (Kraft 1988) on a rescaled problem, then Newton steps onto the limits."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np
from scipy.linalg import qr
from scipy.optimize import Bounds, minimize

from solvers.arrays import Matrix, Vector
from solvers.hybrid.bench import Bench, Point, best_point

STEP = 4e-6  #: Of central differences, as a share of a variable's size.
UNDEFINED = 1e8  #: The scaled objective that turns a line search back from where formulas are undefined.
#: In each pass, the least size that a variable near zero is taken to have, as a share of its range.
FLOORS = (1e-2, 1e-5, 1e-8, 1e-11)


class Chart:
    """Coordinates z around a design, in which a step of one is of each free variable's own size.

    A positive variable with a wide range goes by its logarithm, which straightens power laws.
    """

    def __init__(
        self,
        bench: Bench,
        x: Vector,
        free: Sequence[int],
        floor: float,
        box: tuple[Vector, Vector] | None = None,
    ) -> None:
        self._bench, self._relaxed, self._x, self.free = bench, box is not None, x, np.array(free, dtype=int)
        lower, upper = box or (bench.problem.lower, bench.problem.upper)
        self._lower, self._upper, self._origin = lower[self.free], upper[self.free], x[self.free]
        width = self._upper - self._lower
        self._log = (self._lower > 0) & (self._upper > 30 * self._lower)
        #: The change of each free variable for a step of one in z, at the design.
        self.size = np.where(self._log, self._origin, np.clip(np.abs(self._origin), floor * width, width))
        self.floored = bool((~self._log & (np.abs(self._origin) < floor * width) & (self._origin != 0)).any())
        self.low, self.high = self._coordinates(self._lower), self._coordinates(self._upper)
        self._known: tuple[bytes, Vector] = (b"", np.empty(0))
        self._known_slopes: tuple[bytes, Matrix] = (b"", np.empty((0, 0)))

    def designs(self, z: Matrix) -> Matrix:
        moves = np.where(self._log, np.expm1(z * self._log), z) if self._log.any() else z
        values = np.minimum(np.maximum(self._origin + self.size * moves, self._lower), self._upper)
        x = np.repeat(self._x[None], len(z), axis=0)
        x[:, self.free] = np.where(
            z <= self.low + 1e-13, self._lower, np.where(z >= self.high - 1e-13, self._upper, values)
        )
        return x

    def point(self, z: Vector) -> Point:
        return self._bench.best_of(self.designs(z[None]), self._relaxed)

    def values(self, z: Vector) -> Vector:
        """f and then g; infinite where any is undefined."""
        if self._known[0] != z.tobytes():
            self._known = z.tobytes(), self._scores(z[None])[0]
        return self._known[1]

    def slopes(self, z: Vector) -> Matrix:
        """One row for f and for each g, one column a free variable."""
        if self._known_slopes[0] != z.tobytes():
            rises, runs = self.differences(z)
            self._known_slopes = (
                z.tobytes(),
                (rises.sum(axis=0) / np.maximum(runs.sum(axis=0), 1e-300)[:, None]).T,
            )
        return self._known_slopes[1]

    def differences(self, z: Vector) -> tuple[Any, Matrix]:
        """The rises and the steps behind and ahead of z. Both are 0 at a bound or towards a NaN."""
        centre, count = self.values(z), z.size
        runs = np.clip([z - self.low, self.high - z], 0.0, STEP)
        scores = self._scores(z + np.vstack([np.diag(-runs[0]), np.diag(runs[1])]))
        rises = np.stack([centre - scores[:count], scores[count:] - centre])
        defined: Any = np.isfinite(rises).all(axis=2)
        return np.where(defined[..., None], rises, 0.0), runs * defined

    def _scores(self, z: Matrix) -> Matrix:
        _, f, g, _ = self._bench.evaluate(self.designs(z), self._relaxed)
        return np.concatenate([f[:, None], np.maximum(g, -1e100)], axis=1)

    def _coordinates(self, values: Vector) -> Vector:
        ratio = np.divide(values, self._origin, out=np.ones_like(values), where=self._log)
        return np.where(self._log, np.log(ratio), (values - self._origin) / self.size)


def polish(bench: Bench, start: Point, thorough: bool = True) -> Point:
    """The local optimum of the continuous variables, or the start if none better is found."""
    best = start
    for number, floor in enumerate(FLOORS if thorough else FLOORS[:1]):
        if not bench.continuous or best.violation == np.inf:
            break
        chart = Chart(bench, best.x, bench.continuous, floor)
        found = bench.pardoned(descend(bench, chart))
        gained = found.clearly_beats(best, 1e-9)
        best = best_point(best, found)
        if not gained and not (chart.floored and number < len(FLOORS) - 1):
            break
    return best


def descend(bench: Bench, chart: Chart) -> Point:
    """One run of SLSQP from the chart's origin."""
    z = np.zeros(chart.free.size)
    with np.errstate(all="ignore"):
        if np.isfinite(chart.values(z)).all():
            z = _restored(bench, chart, _slsqp(bench, chart))
        return chart.point(z)


class _UndefinedError(Exception):
    """SLSQP stepped to where the problem has no slopes."""


def _slsqp(bench: Bench, chart: Chart) -> Vector:
    last = np.zeros(chart.free.size)
    origin, slopes = chart.values(last), chart.slopes(last)
    norms = np.abs(slopes).max(axis=1)
    # At an optimum between the limits the slope vanishes, and says nothing of the objective's scale.
    norms[0] = max(norms[0], 1e-3 * abs(origin[0]))
    norms = np.where((norms > 1e-290) & (norms < np.inf), norms, 1.0)
    first_equality = 1 + bench.run.inequalities
    equalities = first_equality + _independent(slopes[first_equality:] / norms[first_equality:, None])

    def objective(z: Vector) -> float:
        return min((chart.values(z)[0] - origin[0]) / norms[0], UNDEFINED)

    def gradient(z: Vector) -> Vector:
        nonlocal last
        if not np.isfinite(z).all() or not np.isfinite(chart.values(z)).all():
            raise _UndefinedError
        last = z.copy()
        return chart.slopes(z)[0] / norms[0]

    def family(kind: str, rows: Any) -> dict[str, Any]:
        scale = -1.0 / norms[rows]
        return {
            "type": kind,
            "fun": lambda z: np.maximum(chart.values(z)[rows] * scale, -UNDEFINED),
            "jac": lambda z: chart.slopes(z)[rows] * scale[:, None],
        }

    families = [
        family(kind, rows)
        for kind, rows in (("ineq", np.arange(1, first_equality)), ("eq", equalities))
        if rows.size
    ]
    options = {"maxiter": 60 + 4 * min(last.size, 60), "ftol": 1e-12}
    with suppress(_UndefinedError):
        bounds = Bounds(chart.low, chart.high)
        end = minimize(
            objective,
            last,
            jac=gradient,
            bounds=bounds,
            constraints=families,
            method="SLSQP",
            options=options,
        ).x
        if np.isfinite(end).all() and np.isfinite(chart.values(end)).all():
            last = end
    return np.clip(last, chart.low, chart.high)


def _independent(rows: Matrix) -> Any:
    """Rows of which none follows from the others; SLSQP fails on an equality that does."""
    if not rows.size or not np.isfinite(rows).all():
        return np.zeros(0, dtype=int)
    triangle, order = qr(rows.T, mode="r", pivoting=True)
    return np.sort(order[: np.count_nonzero(np.abs(np.diag(triangle)) > 1e-7)])


def _restored(bench: Bench, chart: Chart, z: Vector) -> Vector:
    """SLSQP ends a little outside its limits. Least-norm Newton steps bring it just inside."""
    equality = np.arange(bench.problem.constraints) >= bench.run.inequalities
    held, slopes = equality.copy(), None
    best, least = z, np.inf
    for margin in (0.0, 1e-15, 1e-14, 1e-13, 1e-12, 1e-11, 1e-10, 1e-9):
        g = chart.values(z)[1:]
        over = np.where(equality, np.abs(g), g) - bench.problem.tolerance
        violation = np.maximum(over, 0.0).sum()
        if violation < least:
            best, least = z, violation
        if violation == 0 or not violation < 100 * least:
            break
        slopes = chart.slopes(z)[1:] if slopes is None or violation > 1e-6 else slopes
        norms = np.abs(slopes).max(axis=1)
        held = (held | (g > -1e-9 * norms)) & (norms > 0)
        if not held.any() or not np.isfinite(norms).all():
            break
        wanted = np.where(equality, -g / norms, np.minimum(-g / norms - margin, 0.0))
        z = _least_step(chart, z, slopes[held] / norms[held, None], wanted[held])
    return best


def _least_step(chart: Chart, z: Vector, slopes: Matrix, wanted: Vector) -> Vector:
    """The nearest z that changes the constraints as wanted, with no variable pushed beyond a bound."""
    moving = np.ones(z.size, dtype=bool)
    while True:
        step = np.linalg.lstsq(slopes * moving, wanted, rcond=1e-9)[0] * moving
        blocked = ((z <= chart.low + 1e-13) & (step < 0)) | ((z >= chart.high - 1e-13) & (step > 0))
        if not blocked.any():
            return np.clip(z + step, chart.low, chart.high)
        moving &= ~blocked

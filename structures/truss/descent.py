"""From one start to a local optimum, by sequential quadratic programming with exact second derivatives.

The variables are the logarithms of the areas. A step stays within a trust region, and may leave the limits
broken at a price, so an impossible truss ends at its least overloaded design.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import piqp

from solvers.arrays import Flags, Indices, Matrix, Vector
from structures.truss.ledger import Ledger
from structures.truss.sensitivity import Point

MOST_STEPS = 80
WATCHED = 0.2  #: Rows under this utilisation are left out of a step.
MOST_ENTRIES = 2_000_000  #: Of the watched rows' gradients.
PRICE = 1e3  #: Of overload in a step, against weight; both as logarithms.
RADIUS = 1.5  #: The widest trust region.
LEAST_CURVATURE = 0.02  #: As a share of the weight's own.
MEMORY = 3  #: A step must beat the worst of so many last designs, which lets it follow a curved limit.
SAME = 0.03  #: A design this near to a known optimum, in every logarithm, will end there.


@dataclass(frozen=True, eq=False)
class Step:
    move: Vector
    rows: Indices  #: The rows that bind, ascending.
    multipliers: Vector  #: Of those rows.
    on_bounds: Vector  #: Multipliers of each group's range, or the trust region: negative at the lower end.
    overload: float  #: What the step expects to remain.


@dataclass(frozen=True, eq=False)
class Optimum:
    point: Point
    step: Step | None  #: The last one, which holds the multipliers; None unless the descent converged.


def descend(
    start: Point, analyse: Callable[[Vector], Point], ledger: Ledger, known: Sequence[Optimum] = ()
) -> Optimum:
    """A new optimum, or the known one that the descent was about to reach."""
    stock = start.responses.limits.stock
    point, radius, step, past = start, RADIUS, None, [start]
    for _ in range(MOST_STEPS):
        if ledger.over or point.worst == math.inf or radius < 1e-7:
            break
        model = _Model(point, step)
        low, high = np.log(stock.lower / point.areas), np.log(stock.upper / point.areas)
        step = model.step(np.maximum(low, -radius), np.minimum(high, radius), ledger)
        if step is None:
            radius /= 4
            continue
        price = min(1.5 * step.multipliers.sum() + 0.5, PRICE)
        gain = price * (_overload(point) - step.overload) - model.gradient @ step.move
        if gain < 1e-10 * price and _overload(point) < step.overload + 1e-9:
            return Optimum(point, step)
        trial = analyse(_within(point.areas * np.exp(step.move), stock.lower, stock.upper))
        merits = [math.log(each.weight) + price * _overload(each) for each in (*past[-MEMORY:], trial)]
        reach = float(np.abs(step.move).max())
        if not merits[-1] <= max(merits[:-1]) - 0.01 * gain:
            radius = reach / 3
            continue
        success = (merits[-2] - merits[-1]) / max(gain, 1e-300)
        radius = (
            min(2 * radius, RADIUS)
            if success > 0.5
            else radius
            if success > 0
            else max(reach, radius / 4) * 0.7
        )
        point, past = trial, [*past[-MEMORY:], trial]
        for optimum in known:
            if optimum.step and np.abs(np.log(point.areas / optimum.point.areas)).max() < SAME:
                return optimum
    return Optimum(point, None)


def _overload(point: Point) -> float:
    return math.log(max(point.worst, 1.0))


def _within(areas: Vector, lower: Vector, upper: Vector) -> Vector:
    """An interior-point step ends just short of a bound, and is put on it."""
    return np.where(areas < lower * (1 + 1e-8), lower, np.where(areas > upper * (1 - 1e-8), upper, areas))


class _Model:
    """The quadratic programme at a design."""

    def __init__(self, point: Point, last: Step | None) -> None:
        utilisation, groups = point.utilisation, point.areas.size
        self.gradient = point.layout.unit_weight * point.areas / point.weight
        self.rows = np.flatnonzero(utilisation > WATCHED)
        if self.rows.size * groups > MOST_ENTRIES:
            self.rows = np.sort(np.argsort(-utilisation)[: MOST_ENTRIES // groups])
        self.values, self.slopes = np.log(utilisation[self.rows]), point.gradients(self.rows)
        self.chosen = np.zeros(self.rows.size, dtype=bool)
        self.chosen[np.argsort(-self.values)[: groups + 20]] = True
        self.hessian = np.diag(self.gradient)
        if last is not None:
            kept = np.isin(last.rows, self.rows)
            binding = np.searchsorted(self.rows, last.rows[kept])
            self.chosen[binding] = True
            self.hessian += point.hessian(last.rows[kept], last.multipliers[kept])
            self._make_convex(self.slopes[binding], np.abs(last.on_bounds) > 1e-3 * self.gradient)

    def _make_convex(self, normals: Matrix, fixed: Flags) -> None:
        """Keep the true curvature along the binding limits, where it decides how fast the steps converge."""
        scale = np.sqrt(self.gradient)
        hessian = self.hessian / np.outer(scale, scale)
        normals = np.vstack([normals / scale, np.eye(scale.size)[fixed]])
        normals /= np.linalg.norm(normals, axis=1, keepdims=True) + 1e-300
        sizes, basis = np.linalg.eigh(normals.T @ normals)
        self.hessian = np.zeros_like(hessian)
        for part in (basis[:, sizes < 1e-8], basis[:, sizes >= 1e-8]):
            curvatures, directions = np.linalg.eigh(part.T @ hessian @ part)
            directions = scale[:, None] * (part @ directions)
            self.hessian += (directions * np.maximum(np.abs(curvatures), LEAST_CURVATURE)) @ directions.T

    def step(self, low: Vector, high: Vector, ledger: Ledger) -> Step | None:
        """Solve with the likeliest rows, then again with any that the step breaks."""
        while (step := self._solve(low, high)) is not None and not ledger.over:
            excess = np.where(self.chosen, 0.0, self.values + self.slopes @ step.move - step.overload)
            broken = np.flatnonzero(excess > 1e-9)
            if broken.size == 0:
                break
            self.chosen[broken[np.argsort(-excess[broken])[: low.size + 20]]] = True
        return step

    def _solve(self, low: Vector, high: Vector) -> Step | None:
        groups, values = low.size, self.values[self.chosen]
        hessian = np.zeros((groups + 1, groups + 1), order="F")
        hessian[:groups, :groups] = self.hessian
        # The last variable is the overload, in units that keep its cost near 1.
        slopes = np.full((values.size, groups + 1), -1 / PRICE, order="F")
        slopes[:, :groups] = self.slopes[self.chosen]
        solver = piqp.DenseSolver()
        solver.settings.eps_abs = solver.settings.eps_duality_gap_abs = 1e-11
        solver.settings.max_iter = 60
        costs, lows, highs = np.append(self.gradient, 1.0), np.append(low, 0.0), np.append(high, np.inf)
        solver.setup(hessian, costs, None, None, slopes, None, -values, lows, highs)
        solver.solve()
        found = solver.result
        if not (np.isfinite(found.x).all() and found.info.primal_res < 1e-6):
            return None
        binds = found.z_u > 1e-8
        on_bounds = (found.z_bu - found.z_bl)[:groups]
        overload = max(found.x[groups] / PRICE, 0.0)
        return Step(
            found.x[:groups].copy(), self.rows[self.chosen][binds], found.z_u[binds], on_bounds, overload
        )

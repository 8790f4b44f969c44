"""From any schedule to a feasible local optimum, by a sequence of linear programs.

Each program moves an output at most to the next kink of its cost, at a slope that never understates the
cost. Every limit may be broken at a high price, so there is always a step. What is curved (losses,
emission, AC flows) is linearised afresh each time, and an output that turns back has its stride halved.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np

from dispatch.dynamic.ground import Ground, costs, edges_of, emissions
from dispatch.dynamic.step import Rows, Side, Step
from dispatch.schedule.horizon import Mask
from solvers.arrays import Matrix
from solvers.control import Control

SETTLED = 1e-9  #: A gain under this share of the cost ends the descent.
ON_EDGE = 1e-8  #: MW.
FREE_STEPS, CLOSING = 30, 0.55  #: After so many steps, each shrinks all strides by this factor.
MOST_STEPS = 70
MOST_STUCK = 8  #: Steps in a row in which even the linear program comes no nearer to feasible.


class Point(NamedTuple):
    """A schedule. Of two, the one with the lesser `rank` is better."""

    x: Matrix
    excess: float  #: MW by which limits are broken; 0 within the tolerance.
    cost: float

    @property
    def rank(self) -> tuple[float, float]:
        return self.excess, self.cost


#: None where a schedule cannot be measured, as when its power flow has no solution.
Linearise = Callable[[Matrix], Sequence[Rows] | None]


class Descent:
    def __init__(self, ground: Ground, linearise: Linearise | None = None, tolerance: float = 1e-7) -> None:
        """Without `linearise`, the balance and the lines are the ground's own."""
        self.ground, self.tolerance = ground, tolerance
        self._linearise = linearise or self._own_rows
        self._edges = edges_of(ground)
        self.steps = 0  #: Linear programs solved so far.

    def measure(self, x: Matrix) -> Point:
        return self._point(x, self._linearise(x))

    def run(self, start: Matrix, control: Control, most_steps: int = MOST_STEPS) -> Point:
        """The best schedule on the way."""
        return min(islice(self._walk(start, control, True), most_steps + 1), key=lambda point: point.rank)

    def restore(self, start: Matrix, control: Control) -> Point:
        """A feasible schedule nearby, whatever it costs; or else the least infeasible one on the way."""
        points = []
        for point in islice(self._walk(start, control, False), MOST_STEPS):
            points.append(point)
            if point.excess == 0:
                break
        return min(points, key=lambda point: point.rank)

    def _walk(self, start: Matrix, control: Control, costed: bool) -> Iterator[Point]:
        x, stride = self._allowed(start), self.ground.high - self.ground.low
        rows, last, least_breach, stuck = self._linearise(x), np.zeros(x.shape), math.inf, 0
        yield (point := self._point(x, rows))
        for count in range(MOST_STEPS):
            if rows is None or not math.isfinite(point.cost) or stuck > MOST_STUCK or control.interrupted():
                return
            rise, fall = (self._side(x, stride, sign, costed) for sign in (1.0, -1.0))
            step, breach = Step(self.ground, x, rows, rise, fall).solve(control)
            self.steps += 1
            hidden, small = np.maximum(rise.hidden, fall.hidden), SETTLED * abs(point.cost)
            if step is None or (np.abs(step).max() <= ON_EDGE and hidden.sum() <= small):
                return
            moved = self._allowed(x + step)
            if (moved_rows := self._linearise(moved)) is None:
                stride = np.minimum(stride, np.abs(step).max()) / 4
                continue
            before, x, rows = point, moved, moved_rows
            yield (point := self._point(x, rows))
            if before.excess == point.excess == 0 and abs(before.cost - point.cost) + hidden.sum() <= small:
                return
            stuck = stuck + 1 if breach > max(0.99 * least_breach, self.tolerance) else 0
            stride = _next_stride(stride, step, last, hidden > 0) * (1.0 if count < FREE_STEPS else CLOSING)
            last, least_breach = np.where(step != 0, step, last), min(breach, least_breach)

    def _allowed(self, x: Matrix) -> Matrix:
        """Within the limits, out of the zones, and exactly on any kink that rounding has just missed."""
        ground = self.ground
        x = np.clip(x, ground.low, ground.high)
        inside = (self._edges >= ground.low[..., None] - ON_EDGE) & (
            self._edges <= ground.high[..., None] + ON_EDGE
        )
        distance = np.where(inside, np.abs(self._edges - x[..., None]), np.inf)
        nearest, gap = self._edges[np.arange(x.shape[1]), distance.argmin(axis=2)], distance.min(axis=2)
        snapped = (gap <= ON_EDGE) | (np.isinf(costs(ground, x)) & np.isfinite(gap))
        return np.where(snapped & (ground.on > 0), nearest, x)

    def _own_rows(self, x: Matrix) -> list[Rows]:
        ground = self.ground
        shared = x @ ground.b if ground.b.size else np.zeros(x.shape)
        missing = ground.demand - (x * (1 - ground.b0 - shared)).sum(axis=1)
        delivery, values = 1 - ground.b0 - 2 * shared, x @ ground.factors.T
        low = np.column_stack([missing, ground.least - values])
        high = np.column_stack([missing, ground.most - values])
        return [Rows(np.vstack([delivery[t], ground.factors]), low[t], high[t]) for t in range(len(x))]

    def _point(self, x: Matrix, rows: Sequence[Rows] | None) -> Point:
        ground, cost = self.ground, float(costs(self.ground, x).sum())
        if rows is None or not math.isfinite(cost):
            return Point(x, math.inf, cost)
        rise, reserves = np.diff(x, axis=0), np.minimum(self._reach(x) - x, ground.reserve_max)
        broken = np.concatenate(
            [
                *(np.maximum(period.low, -period.high) for period in rows),
                np.maximum(rise - ground.up[1:], -rise - ground.down[1:]).ravel(),
                ground.reserve - np.maximum(reserves, 0.0).sum(axis=1),
            ]
        )
        excess = float(broken[broken > self.tolerance].sum())
        if ground.emission_cap < math.inf:
            emitted = float(emissions(ground, x).sum())
            share = (emitted - ground.emission_cap) / max(abs(emitted), 1e-300)
            excess += share * float(np.abs(x).sum()) if share > 1e-9 else 0.0
        return Point(x, excess, cost)

    def _reach(self, x: Matrix) -> Matrix:
        reach = self.ground.capacity.copy()
        if self.ground.reserve_within_ramp:
            reach[1:] = np.minimum(reach[1:], x[:-1] + self.ground.up[1:])
        return reach

    def _side(self, x: Matrix, stride: Matrix, sign: float, costed: bool) -> Side:
        ground = self.ground
        ahead = sign * (self._edges - x[..., None])
        room = np.minimum(stride, ground.high - x if sign > 0 else x - ground.low)
        room = np.minimum(room, np.where(ahead > ON_EDGE, ahead, np.inf).min(axis=2))
        far, near = room * (1 - 1e-9), np.minimum(room / 2, 1e-4)
        with np.errstate(all="ignore"):
            here = costs(ground, x)
            secant, tangent = ((costs(ground, x + sign * by) - here) / by for by in (far, near))
            emission = (emissions(ground, x + sign * near) - emissions(ground, x)) / near
        open_ = (room > ON_EDGE) & np.isfinite(secant + tangent)
        room, secant, tangent, emission = (np.where(open_, a, 0.0) for a in (room, secant, tangent, emission))
        if not costed:
            secant = tangent = np.ones(x.shape)
        curved = secant - tangent > 1e-7 * np.abs(tangent)
        return Side(room, np.maximum(secant, tangent), curved * (secant - tangent) * room, emission)


def _next_stride(stride: Matrix, step: Matrix, last: Matrix, curved: Mask) -> Matrix:
    """Longer after a full stride; shorter after a turn, or where a convex cost may hide a smaller gain."""
    full, turned = np.abs(step) >= stride * (1 - 1e-6), step * last < 0
    halved = np.minimum(stride, np.maximum(np.abs(step), np.abs(last))) / 2
    return np.select([turned, full, curved], [halved, 1.5 * stride, stride / 2], stride)

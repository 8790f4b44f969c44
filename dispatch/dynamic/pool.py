"""Good schedules, and the trials that make more of them (iterated local search with splicing)."""

import math

import numpy as np

from dispatch.dynamic.descent import Descent, Point
from dispatch.dynamic.exchange import LARGEST_GROUP, exchange, room_for
from dispatch.dynamic.ground import SLOP, Ground, costs, worth_of_a_mw
from solvers.arrays import IndexMatrix, Indices, Matrix
from solvers.chance import generator
from solvers.control import Control

KEPT = 12  #: Recent schedules, whose periods are spliced with the best one's.
FOCUS = 10  #: The most units that one trial moves.
GROUP_ODDS = (0.15, 0.55, 0.3)  #: Of two, three and four units.
AT_ONCE = 1000  #: Groups times periods between two looks at the clock.
STEPS = 12  #: Of a descent that only has to make a trial feasible.


class Pool:
    """`priced` is the ground that exchanges see: it has a price on emission in place of a cap."""

    def __init__(self, ground: Ground, priced: Ground, start: Matrix, seed: int, control: Control) -> None:
        self.ground, self.priced, self.control = ground, priced, control
        self.descent, self.room = Descent(ground), room_for(ground)
        self.rng, self._stream = np.random.default_rng(seed), generator(seed)
        self.best: Point = self.descent.measure(start)
        self.dispatches = 0  #: Priced by exchanges so far.
        self.trials = 0
        self._recent: list[Matrix] = []
        self._movable = np.flatnonzero((ground.high > ground.low).any(axis=0))
        self._worth, self._level = worth_of_a_mw(ground), np.zeros(start.shape)

    def settle(self, x: Matrix) -> None:
        """Make any schedule feasible and locally cheapest, and take from it what helps."""
        x = self.descent.run(x, self.control, STEPS).x.copy()
        groups = self._groups(self._movable, 3 * self._movable.size)
        self._exchange(x, groups, self._level, 0, len(x))
        self._offer(self.descent.run(x, self.control, STEPS))

    def shake(self) -> None:
        """Lead a few units astray by false prices over a few periods, and let them find their way back."""
        rng, x = self.rng, self.best.x.copy()
        if self._recent and rng.random() < 0.3:
            x = self._recent[rng.integers(len(self._recent))].copy()
        length = min(int(rng.integers(3, 12)), len(x))
        middle = int(rng.integers(len(x)))
        start, stop = max(middle - length // 2, 0), min(middle + length - length // 2, len(x))
        focus, tilt = rng.permutation(self._movable)[:FOCUS], np.zeros(x.shape)
        tilt[start:stop] = rng.normal(0.0, rng.uniform(0.05, 0.5), x.shape[1]) * self._worth
        self._exchange(x, self._groups(focus, 2), tilt, start, stop)
        self._exchange(
            x, self._groups(focus, 2 * focus.size), self._level, max(start - 1, 0), min(stop + 1, len(x))
        )
        point = self.descent.measure(x)
        self._offer(self.descent.run(x, self.control, STEPS) if point.excess else point)

    def _groups(self, units: Indices, count: int) -> IndexMatrix:
        if units.size < 2:
            return np.zeros((0, LARGEST_GROUP), np.int64)
        width = min(units.size, LARGEST_GROUP)
        if units.size > 50:
            groups = self.rng.choice(units, (count, width))
            groups = groups[(np.diff(np.sort(groups), axis=1) > 0).all(axis=1)]
        else:
            groups = self.rng.permuted(np.tile(units, (count, 1)), axis=1)[:, :width]
        sizes = self.rng.choice([2, 3, 4], (len(groups), 1), p=GROUP_ODDS)
        return np.ascontiguousarray(np.where(np.arange(width) < sizes, groups, -1))

    def _exchange(self, x: Matrix, groups: IndexMatrix, tilt: Matrix, start: int, stop: int) -> None:
        step = max(AT_ONCE // (stop - start), 1)
        for k in range(0, len(groups), step):
            if not self.control.interrupted():
                some = groups[k : k + step]
                self.dispatches += exchange(self.priced, self.room, x, some, tilt, start, stop, self._stream)

    def _offer(self, point: Point) -> None:
        before, self.trials = self.best, self.trials + 1
        found = [before, point]
        if point.excess == before.excess == 0:
            self._recent = [point.x, *self._recent[: KEPT - 1]]
            found.append(self.descent.measure(spliced(self.priced, np.array([before.x, *self._recent]))))
        best = min(found, key=lambda candidate: candidate.rank)
        if best.excess < before.excess or best.cost < before.cost - 1e-9 * abs(before.cost):
            self.best = self.descent.run(best.x, self.control)


def spliced(ground: Ground, schedules: Matrix) -> Matrix:
    """The cheapest schedule that takes each period from one of these and keeps the ramps."""
    cost = np.array([costs(ground, x).sum(axis=1) for x in schedules]).T
    label, parents = cost[0], []
    for t in range(1, len(cost)):
        rise = schedules[:, None, t] - schedules[None, :, t - 1]
        fits = ((rise <= ground.up[t] + 10 * SLOP) & (-rise <= ground.down[t] + 10 * SLOP)).all(axis=2)
        before = np.where(fits | np.eye(len(fits), dtype=bool), label, math.inf)
        parents.append(before.argmin(axis=1))
        label = cost[t] + before.min(axis=1)
    chosen = [int(label.argmin())]
    for parent in reversed(parents):
        chosen.append(parent[chosen[-1]])
    return np.asarray(schedules[chosen[::-1], np.arange(len(cost))])

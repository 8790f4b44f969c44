"""A lower bound for the whole schedule, by dynamic programming over boxes that are split as needed.

Every feasible schedule passes through one leaf in each period, and successive leaves are within a ramp of
each other. So the cheapest such chain of leaves bounds the optimum. Splitting the leaves on the cheapest
chains raises the bound, and a leaf whose cheapest chain costs more than a known schedule is dropped.
"""

import math

import numpy as np

from dispatch.dynamic.boxes import hulls_for
from dispatch.dynamic.forest import (
    AFTER,
    BEFORE,
    HIGH,
    LOW,
    Faults,
    connect,
    find_faults,
    forest_for,
    gather,
    price,
)
from dispatch.dynamic.ground import Ground, worth_of_a_mw
from solvers.arrays import Indices, Matrix, Vector
from solvers.control import Control

MEMORY = 400e6  #: Bytes for the boxes.
SHARE = 0.12  #: Of the leaves, split in one round.
LOOK = 2  #: The leaves that are looked at, for each one that is split.
#: A fault waits if it is under this share of a period's gap and among this smallest share of the faults.
FAULT, PASSED_OVER = 0.3, 0.7
WIDEST_GAP = 2e-3  #: A wider one says more of the known schedule than of the bound.
AT_ONCE = 4000  #: Boxes between two looks at the clock.


class Chains:
    def __init__(self, ground: Ground) -> None:
        self.ground, self.hulls = ground, hulls_for(ground)
        self.periods, size = ground.low.shape
        self.most = int(MEMORY / (8 * (3 * size + 11)))
        self.forest = forest = forest_for(ground, self.most)
        self.count = self.periods  #: Of the boxes.
        self.bound = -math.inf
        self.rounds = self.work = 0  #: The work is the leaves labelled so far.
        self.exhausted = False  #: Whether no further round can raise the bound.
        self._worth = worth_of_a_mw(ground)
        roots = slice(self.periods)
        forest.sides[roots, LOW], forest.sides[roots, HIGH] = ground.low, ground.high
        forest.point[roots], forest.period[roots] = (ground.low + ground.high) / 2, np.arange(self.periods)
        forest.cost[roots], forest.link[roots] = -math.inf, -1
        price(ground, self.hulls, forest, 0, self.periods)
        for t in range(self.periods):
            forest.beyond[t] = forest.cost[:t].sum(), forest.cost[t + 1 : self.periods].sum()
        self._leaves = np.arange(self.periods)  #: Cheapest chain first.
        self._labelled = 0  #: The boxes that the last whole round knew.

    def advance(self, cutoff: float, control: Control) -> None:
        """One round. `cutoff` is the cost of a known schedule. An interrupted round is the last."""
        if self.rounds:
            self.exhausted = not self._split(cutoff, control)
        if self.exhausted or not self._label(cutoff, control):
            self.exhausted = True
            return
        forest = self.forest
        leaves = np.flatnonzero((forest.child[: self.count] == 0) & (forest.cost[: self.count] < math.inf))
        through = self._through(leaves)
        self._leaves = leaves[np.argsort(through, kind="stable")]
        self.rounds, self.work = self.rounds + 1, self.work + leaves.size
        self.bound = max(self.bound, min(cutoff, float(through.min(initial=math.inf))))
        self.exhausted, self._labelled = not leaves.size, self.count

    def schedule(self, rng: np.random.Generator) -> Matrix | None:
        """The points of the cheapest chain through a leaf that is drawn at random, mostly a cheap one."""
        if not (self.rounds and self._leaves.size) or self.count > self._labelled:
            return None
        forest, leaf = self.forest, self._leaves[int(rng.random() ** 4 * self._leaves.size)]
        x = np.empty(self.ground.low.shape)
        for side in (BEFORE, AFTER):
            box = leaf
            while box >= 0:
                x[forest.period[box]], last, box = forest.point[box], box, forest.link[box, side]
            if forest.period[last] != (0 if side == BEFORE else self.periods - 1):
                return None
        return x

    def _through(self, leaves: Indices) -> Vector:
        return np.asarray(self.forest.cost[leaves] + self.forest.beyond[leaves].sum(axis=1))

    def _label(self, cutoff: float, control: Control) -> bool:
        forest, reach = self.forest, np.empty((2, self._worth.size))
        boxes = np.argsort(forest.period[: self.count], kind="stable")
        trees = np.split(boxes, np.searchsorted(forest.period[boxes], np.arange(1, self.periods)))
        for side, ordered in ((BEFORE, trees), (AFTER, trees[::-1])):
            for k, tree in enumerate(ordered):
                leaves = tree[(forest.child[tree] == 0) & (forest.cost[tree] < math.inf)]
                if k == 0:
                    forest.cost[leaves[self._through(leaves) >= cutoff]] = math.inf
                for start in range(0, leaves.size if k else 0, AT_ONCE):
                    if control.interrupted():
                        return False
                    connect(self.ground, forest, leaves[start : start + AT_ONCE], side, cutoff, reach)
                gather(forest, tree, side)
        return True

    def _split(self, cutoff: float, control: Control) -> bool:
        """The cheapest leaves, unless their faults are small beside the gap. Whether there were any."""
        wanted = min(int(SHARE * self._leaves.size) + 2 * self.periods, (self.most - self.count) // 4)
        leaves = self._leaves[: LOOK * wanted]
        if wanted < 0.01 * self._leaves.size or not leaves.size:
            return False
        pairs = (leaves.size, 2)
        faults = Faults(
            np.empty(leaves.size), np.empty_like(leaves), np.empty(pairs, np.int64), np.empty(pairs)
        )
        find_faults(self.ground, self.forest, leaves, self._worth, faults)
        gap = min(cutoff - self.bound, WIDEST_GAP * abs(self.bound))
        least = min(FAULT * gap / self.periods, np.quantile(faults.worth, PASSED_OVER))
        chosen = np.flatnonzero(faults.worth >= max(least, 1e-12 * (abs(self.bound) + 1)))[:wanted]
        parents, first = np.unique(faults.boxes[chosen].ravel(), return_index=True)
        parents, first = parents[parents >= 0], first[parents >= 0]
        unit, at = faults.unit[chosen[first // 2]], faults.at[chosen].ravel()[first]
        for start in range(0, parents.size, AT_ONCE):
            if control.interrupted():
                return False
            some = slice(start, start + AT_ONCE)
            self._halve(parents[some], unit[some], at[some])
        return bool(parents.size)

    def _halve(self, parents: Indices, unit: Indices, at: Vector) -> None:
        forest, start, stop = self.forest, self.count, self.count + 2 * parents.size
        for name in ("sides", "point", "cost", "period", "depth", "beyond", "link"):
            field = getattr(forest, name)
            field[start:stop] = np.repeat(field[parents], 2, axis=0)
        lower = np.arange(start, stop, 2)
        forest.sides[lower, HIGH, unit] = forest.sides[lower + 1, LOW, unit] = at
        forest.child[parents], self.count = lower, stop
        forest.depth[start:stop] += 1
        price(self.ground, self.hulls, forest, start, stop)

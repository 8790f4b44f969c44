"""Runs the branch and bound in slices, between which it reports, polishes and can be stopped."""

import math
from collections.abc import Callable

import numpy as np

from dispatch.curves import owners
from dispatch.spans import VALVE_E, VALVE_F
from dispatch.static.fleet import Fleet
from dispatch.static.goal import Goal
from dispatch.static.prices import Multipliers
from dispatch.static.proof import data
from dispatch.static.proof.data import BEST, CLOSED, HIGH, LIMITS, LOW, SHIFT, Master, Task, Tree, Work
from dispatch.static.proof.dual import KEPT
from dispatch.static.proof.master import DISPATCH, OVERDRAFT, ROWS
from dispatch.static.proof.task import largest_sum, task_of
from dispatch.static.proof.tree import explore
from solvers.arrays import Matrix, Vector

MEMORY = 200_000_000  #: Bytes of open nodes at most.
SLICE = 2_000_000  #: Pieces minimised between two looks at the clock: some 20 ms.
FINEST_GAP = 1e-12  #: Below this, a gap is rounding.
POLISH_STEPS = 40
NEARBY = 1e-3  #: MW around a dispatch, from which its multipliers are read.
NUDGE = NEARBY / 100

# Before it loads cached code, Numba imports all that it could ever compile, SciPy's linear algebra included.
# That is a third of a short run, and code that allocates nothing needs none of it.
if load := getattr(cache := getattr(explore, "_cache", None), "_load_overload", None):
    cache.load_overload = load  # type: ignore[union-attr]


class Search:
    """Values here are per hour. Nodes within the relative `gap` of the incumbent are dropped."""

    def __init__(self, fleet: Fleet, goal: Goal, gap: float, lenient: bool = False) -> None:
        self.fleet, self.task = fleet, task_of(fleet, goal, lenient)
        self.ceiling = 2.0 * largest_sum(fleet, goal.objective) + 1.0
        self._master, self._work = _master(), _work(self.task)
        root = self._node(fleet.low, fleet.high, (fleet.low + fleet.high) / 2)
        places = max(MEMORY // (root.nbytes + 8 * (LIMITS + 3)), 16)
        self._tree = self._plant(root, max(gap, FINEST_GAP), places)
        self._lowest = -math.inf

    @property
    def value(self) -> float:
        """Of the incumbent; infinite without one."""
        return float(self._tree.numbers[BEST])

    @property
    def best(self) -> Vector:
        return self._tree.best.copy()

    @property
    def bound(self) -> float:
        rounding = 2 * (FINEST_GAP * abs(self.value) if abs(self.value) > data.NOTHING else data.NOTHING)
        return (
            self.value if self.value - self._lowest <= rounding < math.inf else min(self._lowest, self.value)
        )

    @property
    def nodes(self) -> int:
        return int(self._tree.counts[data.NODES])

    @property
    def finished(self) -> bool:
        return bool(self._tree.counts[data.OPEN] == 0)

    @property
    def impossible(self) -> bool:
        """Whether the bound is above what any dispatch could cost."""
        return self.value == math.inf and self.bound >= self.ceiling

    def advance(self) -> None:
        tree = self._tree
        explore(self.task, self._master, self._work, tree, SLICE)
        waiting = tree.prices[tree.heap[: tree.counts[data.OPEN]], LIMITS]
        self._lowest = max(self._lowest, float(waiting.min(initial=tree.numbers[CLOSED])))

    def polish(self, interrupted: Callable[[], bool]) -> None:
        """Relax a box around the incumbent, and shrink the box whenever that brings nothing."""
        radius = (1e-3 if self.finished else 0.05) * float((self.fleet.high - self.fleet.low).max())
        for _ in range(POLISH_STEPS):
            local = self._relax_around(self.task, radius)
            gain = self.value - local.numbers[BEST]
            if gain > 0:
                self._tree.best[:], self._tree.numbers[BEST] = local.best, local.numbers[BEST]
            rounding = 1e-13 * abs(self.value)
            radius /= 8 if gain <= rounding else 1
            settled = gain <= rounding and local.numbers[CLOSED] >= self.value - rounding
            if settled or radius < 1e-5 or interrupted():
                break
        # With convex costs, the tangent of the losses at the optimum proves it in one go.
        if self.fleet.b.size and not (self.finished or interrupted()):
            self._lowest = max(self._lowest, float(self._relax_around(self.task, math.inf).numbers[CLOSED]))

    def multipliers(self) -> Multipliers:
        """At the incumbent. Where they are not unique, a small change of one limit picks the ones wanted."""
        right, size = self.task.limits[:, data.RIGHT], self.task.limits[:, data.SIZE]
        reserve, cap = np.isfinite(right[data.RESERVE :]).tolist()
        if not (reserve or cap):
            return Multipliers()
        more_demand = self._multipliers_after(NUDGE * np.array([-1.0, 1.0, 0.0, 0.0]))
        eased = np.diag(NUDGE * size / size[data.SHORT])
        return Multipliers(
            reserve=float(more_demand[data.RESERVE]),
            cap=float(more_demand[data.CAP]),
            reserve_worth=float(self._multipliers_after(eased[data.RESERVE])[data.RESERVE])
            if reserve
            else 0.0,
            cap_worth=float(self._multipliers_after(eased[data.CAP])[data.CAP]) if cap else 0.0,
        )

    def _multipliers_after(self, change: Vector) -> Vector:
        """With the right-hand sides changed so, unless no dispatch nearby meets them."""
        limits = self.task.limits.copy()
        limits[:, data.RIGHT] += change
        if self._relax_around(self.task._replace(limits=limits), NEARBY).numbers[BEST] == math.inf:
            self._relax_around(self.task, NEARBY)
        return self._work.prices[KEPT].copy()

    def convex_hull_price(self) -> float:
        """The multiplier of the balance at the root, where each cost counts as its convex envelope."""
        self._relax_around(self.task, math.inf)
        return float(self._work.prices[KEPT, data.SHORT] - self._work.prices[KEPT, data.SURPLUS])

    def _relax_around(self, task: Task, radius: float) -> Tree:
        x = self._tree.best
        tree = self._plant(self._node(x - radius, x + radius, x), gap=0.0, places=1)
        explore(task._replace(order=task.order[:0]), self._master, self._work, tree, 1)
        return tree

    def _node(self, low: Vector, high: Vector, tangent: Vector) -> Matrix:
        """The node of all allowed outputs between two dispatches."""
        spans, first = self.task.spans, self.task.first
        owner = owners(first)
        start, end = np.maximum(spans[:, LOW], low[owner]), np.minimum(spans[:, HIGH], high[owner])
        start, end = np.where(start <= end, [start, end] + spans[:, SHIFT], [[math.inf], [-math.inf]])
        rows = [np.minimum.reduceat(start, first[:-1]), np.maximum.reduceat(end, first[:-1]), tangent]
        return np.array(rows[: len(self._work.node)])

    def _plant(self, root: Matrix, gap: float, places: int) -> Tree:
        tree = Tree(
            nodes=np.empty((places, *root.shape)),
            prices=np.empty((places, LIMITS + 1)),
            heap=np.empty(places, np.int64),
            keys=np.empty(places),
            best=np.zeros(self.fleet.size),
            numbers=np.array([math.inf, self.ceiling, gap, math.inf]),
            counts=np.array([1, 1, 0], np.int64),
        )
        tree.nodes[0], tree.prices[0], tree.heap[0], tree.keys[0] = root, 0.0, 0, -math.inf
        tree.prices[0, LIMITS] = -math.inf
        return tree


def _master() -> Master:
    columns = np.zeros((DISPATCH + data.COLUMNS + 1, ROWS + 1))
    columns[:OVERDRAFT, :LIMITS], columns[OVERDRAFT:DISPATCH, :LIMITS] = np.eye(LIMITS), -np.eye(LIMITS)
    columns[DISPATCH:, LIMITS] = 1.0
    return Master(columns, np.zeros(ROWS, np.int64), np.zeros((ROWS, ROWS)), *np.zeros((3, ROWS)))


def _work(task: Task) -> Work:
    size, cost = task.first.size - 1, task.cost
    arches = (task.spans[:, HIGH] - task.spans[:, LOW]) * cost[:, VALVE_F] * (cost[:, VALVE_E] > 0) / math.pi
    pieces = int(2 * (np.minimum(arches, data.FEW_ARCHES) + 5).sum()) + 40 * size
    return Work(
        node=np.zeros((3 if task.b.size else 2, size)),
        prices=np.zeros((3, LIMITS)),
        pieces=np.empty((pieces, data.PIECE_COLUMNS)),
        owners=np.empty((pieces, 2), np.int64),
        outputs=np.zeros((data.COLUMNS + 1, size)),
        chosen=np.zeros((data.COLUMNS + 1, size), np.int64),
        units=np.zeros((data.UNIT_ROWS, size)),
        tally=np.zeros(2, np.int64),
    )

"""The lightest areas within ranges: local optima from many starts."""

import numpy as np

from solvers.arrays import Vector
from structures.truss.descent import Optimum, descend
from structures.truss.ledger import MET, Ledger
from structures.truss.resizing import resize, scaled_to_fit
from structures.truss.sensitivity import Point, Responses

MOST_GROUPS = 400  #: For second derivatives; beyond it a step's cost, which grows as the cube, is too high.

#: The search ends after so many starts without gain: while all end alike, and once they do not.
PATIENCE_ALONE, PATIENCE = 16, 48
MOST_WORK = 3e10  #: Multiplications, about, after which no further start is made.


class Search:
    def __init__(self, responses: Responses, ledger: Ledger) -> None:
        self.responses, self.ledger, self.stock = responses, ledger, responses.limits.stock
        self.optima: list[Optimum] = []  #: Distinct, the best first.
        self.starts = 0
        self._rng = np.random.default_rng(ledger.control.seed)

    def run(self, effort: float) -> None:
        """`effort` is the share of the usual patience. With none, there is one start, from equal areas."""
        layout, ledger = self.responses.layout, self.ledger
        start = self._scaled(np.full(layout.groups, np.sqrt(self.stock.lower * self.stock.upper).mean()))
        if layout.groups > MOST_GROUPS:
            self.optima, self.starts = [Optimum(resize(start, self._analyse, ledger), None)], 1
            return
        step_work = (
            layout.work + 2 * layout.stored * len(layout.cases) * layout.groups + 40 * layout.groups**3
        )
        idle = 0
        while True:
            idle = 0 if self._descend(start) else idle + 1
            patience = effort * (PATIENCE if len(self.optima) > 1 else PATIENCE_ALONE)
            spent = ledger.analyses * step_work / MOST_WORK
            if idle >= patience or spent >= effort or ledger.over:
                return
            ledger.report(max(spent / effort, self.starts / (self.starts + patience - idle)))
            start = self._scaled(self._fresh() if self.starts % 2 else self._shaken())

    def _analyse(self, areas: Vector) -> Point:
        point = Point(self.responses, areas)
        self.ledger.analyses += 1
        self.ledger.offer(areas, point.weight, point.worst)
        return point

    def _descend(self, start: Point) -> bool:
        """Whether the start led to a better optimum."""
        self.starts += 1
        found = descend(start, self._analyse, self.ledger, self.optima)
        if found.step is None:
            found = Optimum(scaled_to_fit(found.point, self._analyse, self.ledger), None)
        if any(np.allclose(_rank(found), _rank(known), rtol=1e-7, atol=0) for known in self.optima):
            return False
        self.optima = sorted([*self.optima, found], key=_rank)
        return self.optima[0] is found

    def _scaled(self, areas: Vector) -> Point:
        """All areas scaled alike, to about where the tightest limit is just met."""
        point = self._analyse(np.clip(areas, self.stock.lower, self.stock.upper))
        if self.ledger.over:
            return point
        return self._analyse(np.clip(point.areas * point.worst, self.stock.lower, self.stock.upper))

    def _fresh(self) -> Vector:
        lower = np.maximum(self.stock.lower, 1e-3 * self.optima[0].point.areas.max())
        upper = np.minimum(self.stock.upper, 2 * self.optima[0].point.areas.max())
        return lower * (upper / lower) ** self._rng.random(lower.size)

    def _shaken(self) -> Vector:
        """The best design with some groups drawn afresh. Optima differ in which groups carry the load."""
        areas = self.optima[0].point.areas
        redrawn = self._rng.random(areas.size) < self._rng.uniform(0.1, 0.5)
        return np.where(redrawn, self._fresh(), areas)


def _rank(optimum: Optimum) -> tuple[float, float]:
    """Designs that are overloaded alike count as one, whatever they weigh."""
    point = optimum.point
    return (MET, point.weight) if point.worst <= MET else (point.worst, 0.0)

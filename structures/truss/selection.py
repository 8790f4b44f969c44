"""Designs from a catalogue, held as each group's place in it and judged by exact analysis."""

import math

import numpy as np

from solvers.arrays import Indices, Matrix, Vector
from structures.truss.analysis import Analysis
from structures.truss.kernel import Evaluator
from structures.truss.ledger import MET, Ledger
from structures.truss.limits import Limits

CHUNK_WORK = 2e8  #: Multiplications between two looks at the clock.
MOST_ENUMERATED = 1e9  #: Multiplications that trying every design may take.
MOST_CELLS = 8_000_000


class Selection:
    def __init__(self, limits: Limits, ledger: Ledger) -> None:
        self.limits, self.layout, self.stock, self.ledger = limits, limits.layout, limits.stock, ledger
        self.allowed = self.stock.allowed()
        self.weights = np.outer(self.layout.unit_weight, self.stock.areas)  #: By group and section.
        #: Multiplications for one design, about. Eigenvalues cost far more than a static analysis.
        self.work = 200 + self.layout.work + (1e5 + 300 * self.layout.work) * bool(limits.modes.size)
        self._evaluator = Evaluator(limits)

    @property
    def best(self) -> Indices:
        return self.stock.nearest(np.asarray(self.ledger.areas))

    def weight(self, designs: np.ndarray) -> np.ndarray:
        return self.stock.areas[designs] @ self.layout.unit_weight

    def judge(self, designs: np.ndarray) -> Vector:
        """Each design's worst utilisation, at least `MET`; infinite where the run has no time for it."""
        ledger, worst = self.ledger, np.full(len(designs), math.inf)
        size = int(np.clip(CHUNK_WORK / self.work, 1, 8192))
        for start in range(0, len(designs), size):
            if ledger.areas is not None and (ledger.over if len(designs) > 1 else ledger.remaining <= 0):
                break
            areas = self.stock.areas[designs[start : start + int(max(min(size, ledger.remaining), 1))]]
            shares = 1 + self._evaluator.measure(areas).max(axis=1, initial=MET - 1)
            worst[start : start + len(areas)] = shares = np.where(np.isnan(shares), math.inf, shares)
            ledger.analyses += len(areas)
            weights = areas @ self.layout.unit_weight
            first = np.where(shares == shares.min(), weights, math.inf).argmin()
            ledger.offer(areas[first].copy(), float(weights[first]), float(shares[first]))
        return worst

    def enumerate(self, candidates: np.ndarray, extra: Matrix | None = None, spare: float = 0.0) -> bool:
        """Try every design lighter than the best, where they are few. True if none was left out.

        Designs whose `extra`, by group and section, adds up to more than `spare` are known to be no use.
        """
        weights = np.where(candidates, self.weights, math.inf)
        least = weights.min(axis=1, keepdims=True)
        costs = np.stack([weights - least, np.zeros_like(weights) if extra is None else extra], axis=-1)
        room = np.array([[self.ledger.best * (1 - 1e-12) - least.sum(), spare]])
        designs = np.zeros((1, 0), dtype=np.int32)
        most = min(MOST_ENUMERATED / self.work, MOST_CELLS / len(weights))
        for group, offered in enumerate(candidates):
            places = np.flatnonzero(offered).astype(np.int32)
            if len(designs) * places.size > MOST_CELLS:
                return False
            fits = (room[:, :1] >= costs[group, places, 0]) & (room[:, 1:] >= costs[group, places, 1])
            if np.count_nonzero(fits) > most:
                return False
            rows, columns = np.nonzero(fits)
            designs = np.column_stack([designs[rows], places[columns]])
            room = room[rows] - costs[group, places[columns]]
        return bool(np.isfinite(self.judge(designs)).all())

    def under_fixed_forces(self, analysis: Analysis) -> Matrix:
        """The utilisation of each group in each section, if the members' forces stayed as they are."""
        forces = analysis.forces[:, self.layout.for_strength]
        return self.limits.section_utilisation(
            forces.max(axis=1, initial=0), (-forces).max(axis=1, initial=0)
        )

    def fit(self, areas: Vector) -> None:
        """Round a continuous design: to the lightest sections that are strong enough, and no smaller than it.

        Forces shift with the sections, so this repeats, in the end only ever upward. It runs after a Stop
        too, so that there is a design to show.
        """
        floor = np.minimum(0.97 * areas, self.stock.upper)
        for attempt in range(30):
            shares = self.under_fixed_forces(Analysis(self.layout, areas))
            shares[~self.allowed | (self.stock.areas < floor[:, None])] = math.inf
            places = np.maximum(shares, 1.0).argmin(axis=1)
            worst = self.judge(places[None])[0]
            if worst <= MET or self.ledger.remaining <= 0:
                return
            settled, areas = np.array_equal(areas, self.stock.areas[places]), self.stock.areas[places]
            if settled or attempt > 3:
                floor = np.minimum(
                    np.maximum(floor * min(max(worst, 1.02), 2), areas * (attempt > 6)), self.stock.upper
                )

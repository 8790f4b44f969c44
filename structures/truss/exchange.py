"""Improving a catalogue design by exact analyses of its neighbours."""

import numpy as np

from solvers.arrays import IndexMatrix, Indices
from structures.truss.analysis import Analysis
from structures.truss.ledger import MET
from structures.truss.selection import Selection

TRIES = 3  #: Lighter sections that a group tries in one sweep.
MOST_WORK = 1e10  #: Multiplications, about, for trimming, and as many for wandering.
DESIGNS_A_GROUP = 6000
BATCH = 256
PRICE = 1.5  #: Of overload against weight, both as logarithms.


def trim(selection: Selection) -> None:
    """Give groups of the best design lighter sections for as long as it stays feasible."""
    ledger, stock = selection.ledger, selection.stock
    last = ledger.analyses + 2 * MOST_WORK / selection.work
    while ledger.feasible and not ledger.over and ledger.analyses < last:
        best, weight = selection.best, ledger.weight
        shares = selection.under_fixed_forces(Analysis(selection.layout, stock.areas[best]))
        lighter = selection.allowed & (np.arange(stock.areas.size) < best[:, None]) & (shares <= 1.15)
        groups, places = np.nonzero(lighter & (np.cumsum(lighter[:, ::-1], axis=1)[:, ::-1] <= TRIES))
        savings = selection.weights[groups, best[groups]] - selection.weights[groups, places]
        order = np.argsort(-savings, kind="stable")
        for start in range(0, order.size, 64):
            if ledger.analyses < last:
                _take(selection, groups[order[start : start + 64]], places[order[start : start + 64]])
        if ledger.weight == weight:
            return
        ledger.report()


def _take(selection: Selection, groups: Indices, places: Indices) -> None:
    """Try each change alone, then the first two, three and so on of those that passed."""
    best = selection.best
    groups, places = groups[places < best[groups]], places[places < best[groups]]
    designs = np.tile(best, (groups.size, 1))
    designs[np.arange(groups.size), groups] = places
    selection.judge(np.minimum.accumulate(designs[selection.judge(designs) <= MET])[1:])


def wander(selection: Selection, effort: float) -> None:
    """Walk along the limits: each step goes to the best of some random neighbours, even if that is worse."""
    ledger, groups = selection.ledger, selection.layout.groups
    rng = np.random.default_rng(ledger.control.seed)
    steps = int(effort * min(DESIGNS_A_GROUP * groups, MOST_WORK / selection.work) / BATCH)
    here, visited = selection.best, set[bytes]()
    for step in range(steps):
        if ledger.over:
            return
        if step % 40 == 0:
            here = selection.best
            ladders = _Ladders(selection, here)
            ledger.report(step / steps)
        designs = ladders.neighbours(here, rng)
        weights = selection.weight(designs)
        kept = np.flatnonzero(weights < 1.003 * ledger.best)[:BATCH]
        merits = np.log(weights[kept]) + PRICE * np.log(selection.judge(designs[kept]))
        for design in designs[kept[np.argsort(merits)]]:
            if design.tobytes() not in visited:
                here = design
                visited.add(design.tobytes())
                break


class _Ladders:
    """For each group, the sections worth trying near a design: not those that would plainly buckle."""

    def __init__(self, selection: Selection, design: Indices) -> None:
        areas = selection.stock.areas
        shares = selection.under_fixed_forces(Analysis(selection.layout, areas[design]))
        stressed = shares * np.minimum(areas / areas[design, None], 1.0)
        own = shares[np.arange(design.size), design, None]
        useful = selection.allowed & (stressed <= np.maximum(own, 1.15))
        self._rung = np.cumsum(useful, axis=1) - 1
        self._sections = np.argsort(~useful, axis=1, kind="stable")

    def neighbours(self, design: Indices, rng: np.random.Generator) -> IndexMatrix:
        """Designs with one to four groups moved, mostly by one rung."""
        count = 2 * BATCH
        designs = np.tile(design, (count, 1))
        for share in (1.0, 0.9, 0.5, 0.25):
            rows = np.flatnonzero(rng.random(count) < share)
            groups = rng.integers(design.size, size=rows.size)
            moves = rng.geometric(0.6, rows.size) * (2 * rng.integers(2, size=rows.size) - 1)
            rungs = np.clip(self._rung[groups, design[groups]] + moves, 0, self._rung[groups, -1])
            designs[rows, groups] = self._sections[groups, rungs]
        return designs

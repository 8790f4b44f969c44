"""The order of the search's stages, and when it has done enough."""

import math
from contextlib import suppress

import numpy as np

from solvers.control import Control
from solvers.hybrid import discrete
from solvers.hybrid.bench import Bench, Point, Spent, best_point
from solvers.hybrid.evolution import Evolution, placed, space_of
from solvers.hybrid.loops import Space
from solvers.hybrid.model import Prover

FEW_CHOICES = 64  #: Of the discrete variables, where each choice needs a polish.
AGREEING = 4  #: Rounds that must end at the best design; twice as many once any has ended elsewhere.
PATIENCE = 20  #: Rounds without a better design.
LAST_STEPS = 60  #: Of the last polish, for which evaluations are kept back.
PROOF_SHARE = 0.05  #: Of the prover's work, between two looks at where its bound is lowest.


class Rounds:
    """Independent searches, larger after each disagreement, until a proof or their agreement ends them."""

    def __init__(self, bench: Bench, control: Control, formulas: bool, prover: Prover | None) -> None:
        self._bench, self._control, self._formulas, self._prover = bench, control, formulas, prover
        self._rng = np.random.default_rng(control.seed)
        self._spaces = [space_of(bench.problem, logarithmic) for logarithmic in (False, True)]
        self._neighbourhood = discrete.Neighbourhood(bench, self._rng)
        self._dimension = len(bench.continuous) + len(bench.discrete)
        self._noise = 0.0  #: A difference between objectives that means nothing, even beside an optimum of 0.
        self._ends: list[Point] = []  #: Of the earlier descents.

    def warm_up(self, evaluations: int) -> None:
        if evaluations >= 500:
            Evolution(self._bench, self._spaces[0], 50, True, self._rng).advance(evaluations - 50)

    def run(self) -> None:
        """A search that uses up its budget still leaves enough to polish its best design and to price it."""
        bench = self._bench
        slopes = 2 * len(bench.continuous) + 1 if bench.left > 40 * self._dimension else 0
        bench.reserve = slopes + min(LAST_STEPS * slopes, bench.left // 10)
        with suppress(Spent):
            self._search()
        bench.reserve = slopes
        self._polish(bench.best)

    def _search(self) -> None:
        samples = [self._sample(space, min(20 * self._dimension, 200)) for space in self._spaces]
        self._noise = 1e-13 * min(abs(sample.f) for sample in samples) if samples[0].f < math.inf else 0.0
        self._ends.append(self._local(best_point(*samples)))
        if not self._prove():
            self._rounds()
        while self._prover and not self._prover.exhausted and not self._prove():
            pass

    def _rounds(self) -> None:
        bench, number, agreed, stale, needed = self._bench, 0, 0, 0, AGREEING
        size = min(16.0 + 4 * self._dimension, 80.0) * (1.5 if self._formulas else 1.0)
        best, settled = bench.best, None
        while self._control.evaluations or (agreed < needed and stale < PATIENCE):
            found = self._round(number, int(size))
            if bench.discrete and (settled is None or (number < 8 and bench.best.clearly_beats(settled))):
                self._settle_choices()
                settled = bench.best
            if self._prove():
                return
            if bench.best.clearly_beats(best, floor=self._noise):
                best, agreed, stale = bench.best, 0, 0
                needed = 2 * AGREEING if number else needed
            if best.clearly_beats(found, floor=self._noise) or best.violation > 0:
                size, needed = min(1.3 * size, 600.0), 2 * AGREEING
            else:
                agreed += 1
            number, stale = number + 1, stale + 1

    def _round(self, number: int, size: int) -> Point:
        """One population and one plain start. The rounds differ in scale, greed and leniency."""
        bench, space = self._bench, self._spaces[number % 2]
        generations = (100 + 25 * self._dimension) if self._formulas else (30 + 12 * self._dimension)
        share = min(size * generations, max(bench.left // 3, 400))
        evolution = Evolution(bench, space, max(min(size, share // 25), 8), number % 4 in (0, 3), self._rng)
        evolution.advance(share, lenient=bench.problem.equalities > 0 or number % 3 == 1)
        found = self._local(evolution.best())
        if not bench.best.clearly_beats(found, 1e-3) and not self._seen_before(found):
            # SLSQP stalls at a kink; a population does not.
            evolution.advance(min(3 * share, bench.left // 2))
            found = best_point(found, self._local(evolution.best()))
        self._ends.append(found)
        if bench.continuous and self._dimension <= 60:
            self._polish(self._sample(space, 4), thorough=False)
        return found

    def _seen_before(self, point: Point) -> bool:
        close = max(1e-9 * abs(point.f), self._noise)
        return any(
            end.violation == point.violation == 0 and abs(end.f - point.f) <= close for end in self._ends
        )

    def _settle_choices(self) -> None:
        bench = self._bench
        if bench.continuous and discrete.combinations(bench) <= FEW_CHOICES:
            discrete.polish_every_choice(bench, bench.best.x)
        elif self._formulas and self._dimension <= 100:
            discrete.branch(bench, bench.best.x, nodes=min(40 + 20 * len(bench.discrete), 200))
        self._local(bench.best)

    def _prove(self) -> bool:
        """Raise the bound, and look for a better design where it is lowest. True once the gap is closed."""
        bench, prover = self._bench, self._prover
        if prover is None:
            return False
        self._reach_zero()
        prover.advance(self._cutoff(), PROOF_SHARE, self._control, bench.strictly_met)
        if prover.bound < self._cutoff():
            before, start = bench.best, bench.best_of(bench.rounded(prover.candidate())[None])
            if self._polish(start, thorough=False).clearly_beats(before):
                self._local(bench.best)
        return prover.bound >= self._cutoff()

    def _reach_zero(self) -> None:
        """No relative gap closes beside an optimum of 0, unless fewer decimals give exactly that."""
        best, problem = self._bench.best, self._bench.problem
        if best.violation == 0 and 0 < abs(best.f) <= self._noise:
            tidied = [best.x.round(decimals) for decimals in (3, 6, 9)]
            self._bench.evaluate(np.clip(tidied, problem.lower, problem.upper))

    def _cutoff(self) -> float:
        """The objective under which a design would be better than the best by more than the gap."""
        best = self._bench.best
        return best.f - 0.5 * max(self._control.gap, 1e-12) * abs(best.f) if best.violation == 0 else math.inf

    def _sample(self, space: Space, count: int) -> Point:
        """The best of so many random designs."""
        bench = self._bench
        u = self._rng.random((max(min(count, bench.left // 10), 1), bench.problem.dimension))
        best = bench.best_of(placed(space, u))
        return best._replace(x=bench.rounded(best.x))

    def _local(self, point: Point) -> Point:
        point = self._polish(point)
        moved = self._neighbourhood.descend(point)
        return point if moved is point else self._polish(moved)

    def _polish(self, point: Point, thorough: bool = True) -> Point:
        if not self._bench.continuous:
            return point
        from solvers.hybrid.polish import polish  # SciPy takes longer to import than many a search to run

        return polish(self._bench, point, thorough)

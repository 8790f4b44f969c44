"""The order of the stages, and when the search has done enough."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from solvers.answer import Design, Outcome
from solvers.arrays import Flags, Vector
from solvers.bounds import choices
from solvers.control import Control
from solvers.driver import finished, started
from solvers.hybrid import discrete
from solvers.hybrid.bench import Bench, Point, Spent
from solvers.hybrid.evolution import Evolution, placed, space_of
from solvers.problem import Problem

#: The most operations that go into searching formulas, and into trying all their designs.
SEARCH_WORK, ENUMERATION_WORK = 6e8, 2e9
MOST_CALLS_ENUMERATED = 200_000  #: Of a user's functions.
FEW_CHOICES = 64  #: Of the discrete variables, where each choice needs a polish.
AGREEING = 4  #: Rounds that must end at the best design; twice as many once any has ended elsewhere.
PATIENCE = 20  #: Rounds without a better design.


def hybrid_search(
    problem: Problem,
    control: Control,
    operations: int | None,
    acceptable: Callable[[Vector], bool],
    active: Callable[[Vector], Flags] | None = None,
) -> tuple[Outcome, dict[int, float]]:
    """The best design found, and the `worth.prices` of the limits that `active` marks there.

    `operations` is the work of one evaluation of formulas, and None for a user's functions.
    """
    searching, enumerating = _budgets(problem.dimension, operations)
    designs = math.prod(float(choices(variable)) for variable in problem.variables)
    exhaustive = designs <= (control.evaluations or enumerating)
    warm_up = 5000 if designs > 100_000 else 0  # so that a run which is stopped has a good design
    budget = control.evaluations or (int(designs) + warm_up if exhaustive else searching)
    proved, prices = False, {}
    with started(problem, replace(control, evaluations=budget)) as run:
        bench = Bench(problem, run, acceptable)
        search = _Search(bench, control, formulas=operations is not None)
        with suppress(Spent):
            if exhaustive:
                search.warm_up(min(warm_up, budget - int(designs)))
                proved = discrete.enumerate_designs(bench)
            else:
                search.run(to_the_end=control.evaluations is not None)
        best, bench.reserve = bench.best, 0
        if active and bench.continuous and best.violation == 0 and bench.left > 0:
            from solvers.hybrid.worth import prices as prices_at

            with suppress(Spent):
                prices = prices_at(bench, best.x, active(best.x))
    method = "differential evolution with " + (
        "an SQP polish" if bench.continuous else "a neighbourhood search"
    )
    outcome = replace(
        finished(run).outcome(problem, "enumeration" if exhaustive else method), design=Design(best.x)
    )
    if best.violation == 0 and (not len(outcome.history) or problem.sign * outcome.history[-1, 1] > best.f):
        outcome = replace(outcome, history=np.vstack([outcome.history, (bench.spent, problem.sign * best.f)]))
    return (_with_proof(outcome, best, problem.sign, int(designs)) if proved else outcome), prices


def _budgets(dimension: int, operations: int | None) -> tuple[int, int]:
    """The most evaluations of a search and of an enumeration, where the user names no budget."""
    if operations is None:
        return min(20_000 + 10_000 * dimension, 500_000), MOST_CALLS_ENUMERATED
    searching = max(SEARCH_WORK / (operations + 20 * dimension + 150), 2000 * dimension)
    return int(searching), int(ENUMERATION_WORK / (operations + 5 * dimension + 30))


def _with_proof(outcome: Outcome, best: Point, sign: float, designs: int) -> Outcome:
    tried = "The only design was" if designs == 1 else f"All {designs:,} designs were"
    if best.violation == 0:
        return replace(outcome, bound=sign * best.f, notes=[f"{tried} tried."])
    return replace(outcome, impossible=True, notes=[f"{tried} tried; the one shown comes closest."])


class _Search:
    def __init__(self, bench: Bench, control: Control, formulas: bool) -> None:
        self._bench, self._formulas = bench, formulas
        self._rng = np.random.default_rng(control.seed)
        self._spaces = [space_of(bench.problem, logarithmic) for logarithmic in (False, True)]
        self._neighbourhood = discrete.Neighbourhood(bench, self._rng)
        self._dimension = len(bench.continuous) + len(bench.discrete)
        self._noise = 0.0  #: A difference between objectives that means nothing, even beside an optimum of 0.

    def warm_up(self, evaluations: int) -> None:
        if evaluations >= 500:
            Evolution(self._bench, self._spaces[0], 50, True, self._rng).advance(evaluations - 50)

    def run(self, to_the_end: bool) -> None:
        bench = self._bench
        if bench.left > 40 * self._dimension:
            bench.reserve = 2 * len(bench.continuous) + 1  # for the prices
        first = self._local(self._sample(min(20 * self._dimension, 200)))
        self._noise = 1e-12 * abs(first.f) if first.violation == 0 else 0.0
        self._rounds(to_the_end)
        self._polish(bench.best)

    def _rounds(self, to_the_end: bool) -> None:
        """Independent searches, larger after each disagreement, until enough of them agree."""
        bench, number, agreed, stale, needed = self._bench, 0, 0, 0, AGREEING
        size = min(16.0 + 4 * self._dimension, 80.0) * (1.5 if self._formulas else 1.0)
        best, branched = bench.best, None
        while to_the_end or (agreed < needed and stale < PATIENCE):
            found = self._round(number, int(size))
            if bench.discrete and (branched is None or (number < 8 and bench.best.clearly_beats(branched))):
                self._settle_choices()
                branched = bench.best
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
        bench = self._bench
        generations = (100 + 25 * self._dimension) if self._formulas else (30 + 12 * self._dimension)
        share = min(size * generations, max(bench.left // 3, 400))
        size = max(min(size, share // 25), 8)
        evolution = Evolution(bench, self._spaces[number % 2], size, number % 4 in (0, 3), self._rng)
        evolution.advance(share, lenient=bench.problem.equalities > 0 or number % 3 == 1)
        found = self._local(evolution.best())
        if not bench.best.clearly_beats(found, 1e-3) and not self._is_smooth_optimum(found):
            evolution.advance(
                min(3 * share, bench.left // 2)
            )  # SLSQP stalls at a kink; a population does not
            found = min(found, self._local(evolution.best()), key=lambda point: point.rank)
        if bench.continuous and self._dimension <= 60:
            self._polish(self._sample(4, self._spaces[number % 2 :][:1]), thorough=False)
        return found

    def _is_smooth_optimum(self, point: Point) -> bool:
        """Whether a second, independent descent ended at the same objective."""
        known, self._last = getattr(self, "_last", None), point
        return (
            known is not None
            and not known.clearly_beats(point, 1e-9, self._noise)
            and not point.clearly_beats(known, 1e-9, self._noise)
        )

    def _settle_choices(self) -> None:
        bench = self._bench
        if bench.continuous and discrete.combinations(bench) <= FEW_CHOICES:
            discrete.polish_every_choice(bench, bench.best.x)
        elif self._formulas and self._dimension <= 100:
            discrete.branch(bench, bench.best.x, nodes=min(40 + 20 * len(bench.discrete), 200))
        self._local(bench.best)

    def _sample(self, count: int, spaces: list | None = None) -> Point:
        """The best of so many random designs on each scale."""
        shape = (max(min(count, self._bench.left // 10), 1), self._bench.problem.dimension)
        x = np.vstack([placed(space, self._rng.random(shape)) for space in spaces or self._spaces])
        best = self._bench.best_of(x)
        return best._replace(x=self._bench.rounded(best.x))

    def _local(self, point: Point) -> Point:
        point = self._polish(point)
        moved = self._neighbourhood.descend(point)
        return point if moved is point else self._polish(moved)

    def _polish(self, point: Point, thorough: bool = True) -> Point:
        if not self._bench.continuous:
            return point
        from solvers.hybrid.polish import polish  # SciPy takes longer to import than many a search to run

        return polish(self._bench, point, thorough)

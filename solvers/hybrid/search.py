"""Chooses between enumeration and search, and words what was found and proved."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from solvers.answer import Design, Outcome, relative_gap
from solvers.arrays import Flags, Vector
from solvers.bounds import choices
from solvers.control import Control
from solvers.driver import finished, started
from solvers.hybrid.bench import Bench, Spent
from solvers.hybrid.discrete import enumerate_designs
from solvers.hybrid.model import Prover
from solvers.hybrid.rounds import Rounds
from solvers.problem import Problem

#: The most operations that go into searching formulas, and into trying all their designs.
SEARCH_WORK, ENUMERATION_WORK = 6e8, 3e9
MOST_CALLS_ENUMERATED = 200_000  #: Of a user's functions.
WIDEST_GAP = 0.5  #: A bound further from the objective than this says nothing.


def hybrid_search(
    problem: Problem,
    control: Control,
    operations: int | None,
    acceptable: Callable[[Vector], bool],
    active: Callable[[Vector], Flags] | None,
    prover: Prover | None,
) -> tuple[Outcome, dict[int, float]]:
    """The best design found, and the `worth.prices` of the limits that `active` marks there.

    `operations` is the work of one evaluation of formulas, and None for a user's functions.
    """
    searching, enumerating = _budgets(problem.dimension, operations)
    designs = math.prod(float(choices(variable)) for variable in problem.variables)
    exhaustive = designs <= (control.evaluations or enumerating)
    warm_up = 5000 if designs > 100_000 else 0  # so that a run which is stopped has a good design
    budget = control.evaluations or (int(designs) + warm_up if exhaustive else searching)
    enumerated = False
    with started(problem, replace(control, evaluations=budget)) as run:
        bench = Bench(problem, run, acceptable)
        rounds = Rounds(bench, control, operations is not None, prover)
        with suppress(Spent):
            if exhaustive:
                rounds.warm_up(min(warm_up, budget - int(designs)))
                enumerated = enumerate_designs(bench)
            else:
                rounds.run()
        prices = _prices(bench, active) if active else {}
    outcome = _outcome(bench, finished(run).outcome(problem, "enumeration" if exhaustive else _method(bench)))
    if enumerated:
        return _by_enumeration(outcome, bench, int(designs), prover, control), prices
    return (_by_branching(outcome, bench, prover, control) if prover else outcome), prices


def _budgets(dimension: int, operations: int | None) -> tuple[int, int]:
    """The most evaluations of a search and of an enumeration, where the user names no budget."""
    if operations is None:
        return min(20_000 + 10_000 * dimension, 500_000), MOST_CALLS_ENUMERATED
    searching = max(SEARCH_WORK / (operations + 20 * dimension + 150), 2000 * dimension)
    return int(searching), int(ENUMERATION_WORK / (operations + 5 * dimension + 30))


def _prices(bench: Bench, active: Callable[[Vector], Flags]) -> dict[int, float]:
    best, bench.reserve = bench.best, 0
    if not bench.continuous or best.violation > 0 or bench.left <= 0:
        return {}
    from solvers.hybrid.worth import prices

    try:
        return prices(bench, best.x, active(best.x))
    except Spent:
        return {}


def _method(bench: Bench) -> str:
    return f"differential evolution with {'an SQP polish' if bench.continuous else 'a neighbourhood search'}"


def _outcome(bench: Bench, driven: Outcome) -> Outcome:
    """The driver's outcome with the bench's best design, which may be one that it pardoned."""
    best, sign, history = bench.best, bench.problem.sign, driven.history
    if best.violation == 0 and (not len(history) or sign * history[-1, 1] > best.f):
        history = np.vstack([history, (bench.spent, sign * best.f)])
    return replace(driven, design=Design(best.x), history=history)


def _by_enumeration(
    outcome: Outcome, bench: Bench, designs: int, prover: Prover | None, control: Control
) -> Outcome:
    tried = "The only design was tried" if designs == 1 else f"All {designs:,} designs were tried"
    if bench.best.violation == 0:
        return replace(outcome, bound=bench.problem.sign * bench.best.f, notes=[f"{tried}."])
    notes = [f"{tried}; the one shown comes closest."]
    if prover:
        prover.advance(math.inf, 0.2, control)
        notes = [prover.reason(control), *notes] if prover.bound == math.inf else notes
    return replace(outcome, impossible=True, notes=notes)


def _by_branching(outcome: Outcome, bench: Bench, prover: Prover, control: Control) -> Outcome:
    best, bound = bench.best, prover.bound
    outcome = replace(outcome, method=f"{outcome.method}, and branch and bound")
    if bound == math.inf and best.violation > 0:
        return replace(outcome, impossible=True, notes=[prover.reason(control)])
    if not math.isfinite(bound) or (best.violation == 0 and relative_gap(best.f, bound) > WIDEST_GAP):
        return outcome
    return replace(outcome, bound=bench.problem.sign * bound)

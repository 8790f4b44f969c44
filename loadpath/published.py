"""Verdicts on published results, computed by assessing each printed vector with our own model."""

import math
from dataclasses import dataclass
from decimal import Decimal, InvalidOperation

import numpy as np

from loadpath.cases.case import Case, Publication
from loadpath.wording import breach, figure
from solvers.answer import Assessment, Constraint, Design
from solvers.arrays import Vector
from solvers.model import Model

#: Two programs that work out one objective differ by up to this share, whatever digits they print.
SAME_FIGURE = 1e-7


@dataclass(frozen=True)
class Judged:
    """A published result with our verdict on it."""

    method: str
    source: str
    best: float | None
    recomputed: float | None
    verdict: str  #: violates, differs, below-bound, confirmed or unchecked.
    reason: str
    mean: float | None
    worst: float | None
    std: float | None
    evaluations: float | None
    runs: float | None
    x: list[float] | None
    note: str
    digit: float  #: What the last printed place of `best` is worth.


def judge_all(case: Case, bound: float | None) -> list[Judged]:
    return [judge(case._model, row, bound) for row in case._published]


def judge(model: Model, row: Publication, bound: float | None) -> Judged:
    best, x = printed_number(row.best), [printed_number(word) for word in row.x.split()]
    vector = np.array(x, dtype=float) if None not in x and len(x) == len(model.variables) else None
    recomputed, fault = None, None
    if vector is not None:
        assessment = model.assess(Design(vector))
        recomputed = assessment.objective if math.isfinite(assessment.objective) else None
        fault = _vector_fault(model, row, vector, assessment)
    if vector is not None:
        sound = "confirmed", "The printed vector meets every limit and gives the printed figure."
    elif x:
        sound = "unchecked", f"The printed vector is not {len(model.variables)} numbers."
    else:
        sound = "unchecked", "No vector is printed."
    verdict, reason = fault or _bound_fault(model, row, bound) or sound
    mean, worst, std, evaluations, runs = map(
        printed_number, (row.mean, row.worst, row.std, row.evaluations, row.runs)
    )
    listed = None if vector is None else vector.tolist()
    printed = (mean, worst, std, evaluations, runs, listed, row.note, last_digit(row.best))
    return Judged(row.method, row.source, best, recomputed, verdict, reason, *printed)


def printed_number(text: str) -> float | None:
    try:
        value = float(text)
    except ValueError:
        return None
    return value if math.isfinite(value) else None


def last_digit(text: str) -> float:
    """What one in the last printed place is worth. Papers cut as often as they round, so all of it counts."""
    try:
        return 10.0 ** int(Decimal(text).as_tuple().exponent)
    except (InvalidOperation, ValueError, OverflowError):
        return 0.0


def _vector_fault(model: Model, row: Publication, x: Vector, printed: Assessment) -> tuple[str, str] | None:
    best = printed_number(row.best)
    broken = [limit for limit in printed.constraints if not limit.met]
    # How much worse the vector is than the figure claims, and how much of that printing explains.
    sign = -1.0 if model.maximize else 1.0
    excess = 0.0 if best is None else sign * (printed.objective - best)
    digit = last_digit(row.best) + SAME_FIGURE * abs(best or 0.0)
    if not broken and abs(excess) <= digit:
        return None
    rounding = _Rounding(model, x, min(map(last_digit, row.x.split())), printed)
    for limit in sorted(broken, key=lambda limit: limit.slack / (limit.tolerance or 1e-300)):
        if rounding.cost_of_mending(limit) == math.inf:
            return "violates", f"The vector {breach(limit)}."
    if not abs(excess) <= digit + rounding.of_objective:
        return "differs", f"The vector gives {figure(printed.objective, 9)}, not {row.best}."
    for limit in broken:
        if best is not None and excess + rounding.cost_of_mending(limit) > digit:
            return "violates", f"The vector {breach(limit)}, and mending that loses the printed figure."
    return None


def _bound_fault(model: Model, row: Publication, bound: float | None) -> tuple[str, str] | None:
    best = printed_number(row.best)
    if best is None or bound is None:
        return None
    beyond = best - bound if model.maximize else bound - best
    if beyond <= last_digit(row.best) + model.default_gap * abs(bound):
        return None
    return "below-bound", f"No design that meets every limit is better than {figure(bound, 9)}."


class _Rounding:
    """What the digits that were not printed could change: each entry is moved one place down and up."""

    def __init__(self, model: Model, x: Vector, digit: float, printed: Assessment) -> None:
        exact = model.exact_entries()
        moves = digit * np.eye(x.size)[slice(None) if exact is None else ~exact]
        self._names = {limit.name for limit in printed.constraints}
        self._moved = [[model.assess(Design(x + way * move)) for way in (-1, 1)] for move in moves]
        objectives = np.array([[each.objective for each in pair] for pair in self._moved]).reshape(-1, 2)
        change = (objectives - printed.objective) * (-1.0 if model.maximize else 1.0)
        self._change = np.where(np.isfinite(change), change, 0.0)
        self.of_objective = float(np.abs(self._change).max(axis=1).sum())

    def cost_of_mending(self, limit: Constraint) -> float:
        """The least that the objective loses if unprinted digits meet the limit; infinite if none can."""
        need = -limit.slack - limit.tolerance
        gain = np.array([[self._gain(limit, each) for each in pair] for pair in self._moved]).reshape(-1, 2)
        if not np.maximum(gain, 0.0).max(axis=1).sum() >= need:
            return math.inf
        # A continuous knapsack, solved through its dual: the best price is one of the ratios.
        ratios = self._change[gain != 0] / gain[gain != 0]
        dual = max(
            price * need + np.minimum(self._change - price * gain, 0.0).min(axis=1).sum()
            for price in (0.0, *ratios[ratios > 0])
        )
        # A kink between the sampled points, such as a valve point, may dip this far below them.
        return float(dual - np.abs(self._change.sum(axis=1)).sum())

    def _gain(self, limit: Constraint, moved: Assessment) -> float:
        for again in moved.constraints:
            if again.name == limit.name:
                closer = (limit.value - limit.limit) - (again.value - again.limit)
                return (
                    closer * math.copysign(1.0, limit.value - limit.limit) if math.isfinite(closer) else 0.0
                )
        # No longer listed: it is met now, unless another of its family took its place.
        replaced = any(not other.met and other.name not in self._names for other in moved.constraints)
        return 0.0 if replaced else -limit.slack

"""Infeasibility as CPSO-shake measures it (Cagnina 2010, section 5.4), with equalities that narrow.

No search can travel along an equality that is met only within rounding, so each begins as a wide band. The
driver's own best is always judged at the final tolerance.
"""

import math
from typing import NamedTuple

import numpy as np

from solvers.arrays import Vector
from solvers.steps import inlined, summing
from solvers.steps.population import Population

NARROWINGS = ("smooth", "quarters")

QUARTERS_START = 1000.0  #: Figure 5.2 begins at so many times the final tolerance.
SMOOTH_START = 0.2  #: A smooth narrowing begins where this share of the first designs meets the equality.
SMOOTH_END = 0.8  #: It ends when this share of the run is over.


class Referee(NamedTuple):
    """Each array has an entry for each constraint."""

    inequalities: int  #: The constraints after these are equalities.
    tolerance: Vector  #: As it now stands.
    widest: Vector
    final: Vector
    quarters: bool
    largest: Vector  #: The largest violation so far.


def new_referee(tolerance: Vector, inequalities: int, first: Population | None) -> Referee:
    """It narrows smoothly from the misses of a first population, or without one by quarters. Not compiled."""
    widest, equalities = tolerance.copy(), slice(inequalities, None)
    if first is None:
        widest[equalities] *= QUARTERS_START
    elif len(misses := abs(first.g[np.isfinite(first.violation), equalities])):
        typical = np.sort(misses, axis=0)[int(SMOOTH_START * len(misses))]
        widest[equalities] = np.maximum(typical, tolerance[equalities])
    return Referee(
        inequalities, widest.copy(), widest, tolerance, first is None, np.full(widest.size, 1e-300)
    )


@inlined
def narrow(referee: Referee, elapsed: float) -> bool:
    """Set the tolerances for the share of the run that is over. True if any of them changed."""
    left = 1.0 - int(4 * elapsed) / 3 if referee.quarters else 1.0 - elapsed / SMOOTH_END
    changed = False
    for k in range(referee.inequalities, referee.final.size):
        widest, final = referee.widest[k], referee.final[k]
        tolerance = widest**left * final ** (1.0 - left) if left > 0 and widest > final else final
        changed |= tolerance != referee.tolerance[k]
        referee.tolerance[k] = tolerance
    return changed


@inlined
def judge(population: Population, referee: Referee, everyone: bool) -> None:
    """Restate violations as sums of shares of the largest so far.

    Unless `everyone` is asked for, those who pass for feasible are left alone.
    """
    violation = population.violation
    for i in range(violation.size):
        if (everyone or violation[i] > 0) and violation[i] < math.inf:
            violation[i] = _distance(population.g[i], referee)


@summing
def _distance(g: Vector, referee: Referee) -> float:
    total, largest = 0.0, referee.largest
    for k in range(g.size):
        excess = (g[k] if k < referee.inequalities else abs(g[k])) - referee.tolerance[k]
        excess = excess if excess > 0 else 0.0
        largest[k] = excess if excess > largest[k] else largest[k]
        total += excess / largest[k]
    return total

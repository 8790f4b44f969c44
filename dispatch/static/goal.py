"""What a period's exact methods minimise, and what they hold under a cap."""

import math
from typing import NamedTuple

from dispatch.spans import terms_of
from dispatch.static.fleet import Fleet
from solvers.arrays import Matrix


class Goal(NamedTuple):
    """Terms per hour, one row a segment of the curves."""

    objective: Matrix
    capped: Matrix
    cap: float  #: Per hour; infinite for none.
    is_cost: bool  #: Whether the objective is the cost, which also chooses between two fuels.

    def turned_round(self) -> "Goal":
        """The least of what is capped here."""
        return Goal(self.capped, self.objective, math.inf, not self.is_cost)


def least_cost(fleet: Fleet, emission_cap: float = math.inf) -> Goal:
    """Under the case's own cap on emission, or under a lower one given for the period."""
    cap = min(fleet.emission_cap, emission_cap / fleet.hours)
    return Goal(cost_terms(fleet), terms_of(fleet.curves, 0.0, 1.0), cap, is_cost=True)


def least_emission(fleet: Fleet, cost_cap: float = math.inf) -> Goal:
    return Goal(terms_of(fleet.curves, 0.0, 1.0), cost_terms(fleet), cost_cap / fleet.hours, is_cost=False)


def cost_terms(fleet: Fleet) -> Matrix:
    return terms_of(fleet.curves, 1.0, fleet.curves.emission_price)

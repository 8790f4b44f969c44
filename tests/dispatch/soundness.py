"""Sets `auto` against another method on one random fleet."""

import math
from typing import NamedTuple

from solvers.answer import relative_gap
from tests.dispatch import oracle
from tests.dispatch.fleets import random_system, solved


class Trial(NamedTuple):
    impossible: bool
    compared: bool  #: Whether the other method found a dispatch, or agreed that there is none.
    fault: str | None


def against_brute_force(seed, size):
    system = random_system(seed, size)
    cost = oracle.brute_force(system, points=2000 if size < 3 else 40)
    return _trial(system, cost, says_impossible=cost == math.inf, tolerance=1e-10)


def against_scip(seed, size, seconds):
    """SCIP's dispatch is costed again by the oracle. It may use the tolerance of its limits, hence ours."""
    system = random_system(seed, size)
    peer = oracle.scip(system, seconds, feasibility=1e-9)
    cost = math.inf if peer.x is None else float(oracle.cost_if_feasible(system, peer.x, tolerance=1e-7))
    return _trial(system, cost, says_impossible=peer.status == "infeasible", tolerance=1e-7)


def _trial(system, rival_cost, says_impossible, tolerance):
    outcome, assessment = solved(system)
    if outcome.impossible:
        return Trial(True, says_impossible, "called impossible" if rival_cost < math.inf else None)
    return Trial(False, rival_cost < math.inf, _fault(system, outcome, assessment, rival_cost, tolerance))


def _fault(system, outcome, assessment, rival_cost, tolerance):
    if not assessment or not assessment.feasible:
        return "no feasible dispatch"
    cost = float(oracle.cost_if_feasible(system, outcome.design.x, tolerance=1e-6))
    if not math.isclose(cost, assessment.objective, rel_tol=1e-9):
        return f"assessed at {assessment.objective}, but costs {cost}"
    if outcome.bound > min(cost, rival_cost) + tolerance * abs(cost):
        return f"bound {outcome.bound} above {min(cost, rival_cost)}"
    return "not proved" if relative_gap(cost, outcome.bound) > 1e-6 else None

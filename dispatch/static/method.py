"""The best method for one period: equal incremental cost where that is exact, else branch and bound."""

import math
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from dispatch.static.assessment import HELD_WITHIN
from dispatch.static.convex import equal_incremental_cost
from dispatch.static.fleet import Fleet
from dispatch.static.goal import Goal, least_cost
from dispatch.static.impossible import balance_reason, cap_reason, plainly_impossible, reserve_reason
from dispatch.static.prices import Multipliers, Prices
from solvers import clock
from solvers.answer import Design, Figure, Outcome, relative_gap
from solvers.arrays import Vector
from solvers.control import Control, Progress

if TYPE_CHECKING:
    from dispatch.static.proof.search import Search

CONVEX, BRANCHING = "equal incremental cost", "branch and bound"

PATIENCE = 60.0  #: Seconds of search where the user sets no time limit.
QUICK_SLICES = 25  #: Of the search, for a bound that stands beside another solver's answer.
MANY_UNITS = 100  #: From here on, quadratic programs are quicker than the search where they apply.
#: The search aims at this gap, so that the printed digits are right. Once the gap that was asked for is
#: proved, it goes on for at most as long again.
FINE_GAP = 1e-9

LOCAL_PRICE = (
    "This fleet is not convex, so the marginal price holds for small changes only: it is the cost of a "
    "little more demand with every unit near its present output, and can even be negative. A larger "
    "change rearranges the units; the convex hull price gives the trend."
)
LAST_PRICE = "No unit can raise its output from here, so the marginal price is that of the last MW."


def cheapest(fleet: Fleet, control: Control) -> Outcome:
    return _by_quadratic_programs(fleet, control) or optimise(fleet, least_cost(fleet), control)


def _by_quadratic_programs(fleet: Fleet, control: Control) -> Outcome | None:
    """Many convex units under a full B matrix, whose curvature the search sees only through tangents."""
    if fleet.size < MANY_UNITS or not np.triu(fleet.b, 1).any() or _plainly_non_convex(fleet):
        return None
    from dispatch.schedule.horizon import Horizon
    from dispatch.schedule.search import Search as ScheduleSearch

    search = ScheduleSearch(Horizon(replace(fleet.system, reserve=(), emission_cap=None)), control)
    if search.choices or plainly_impossible(fleet):
        return None
    search.solve_convex()
    if search.best is None or search.gap > control.gap:
        return None
    x = search.best.x[0]
    if not _keeps_reserve_and_cap(fleet, least_cost(fleet), x):
        return None
    outcome = Outcome(CONVEX, Design(x), search.bound, history=np.array([[1.0, search.best.objective]]))
    return _priced(outcome, Prices(fleet, x, Multipliers()))


def quick_bound(fleet: Fleet, control: Control) -> Outcome:
    """The same search with a fixed, small effort."""
    return optimise(fleet, least_cost(fleet), control, QUICK_SLICES)


def optimise(fleet: Fleet, goal: Goal, control: Control, slices: float = math.inf) -> Outcome:
    if refusal := plainly_impossible(fleet):
        return refusal
    if found := equal_incremental_cost(fleet, goal.objective):
        x, bound = found
        if _keeps_reserve_and_cap(fleet, goal, x):
            history = np.array([[1.0, fleet.hours * bound]])
            outcome = Outcome(CONVEX, Design(x), fleet.hours * bound, history=history)
            return _priced(outcome, Prices(fleet, x, Multipliers())) if goal.is_cost else outcome
    return _branch_and_bound(fleet, goal, control, slices)


def _keeps_reserve_and_cap(fleet: Fleet, goal: Goal, x: Vector) -> bool:
    if goal.cap < math.inf and fleet.totals(x)[1 if goal.is_cost else 0] > goal.cap:
        return False
    one_fuel = goal.is_cost or not fleet.curves.fuel.any()
    return one_fuel and bool(fleet.reserves(x).sum() >= fleet.reserve)


def _branch_and_bound(fleet: Fleet, goal: Goal, control: Control, slices: float) -> Outcome:
    clock.hold()  # importing the compiler is part of loading the kernels, which no time limit counts
    try:
        from dispatch.static.proof.search import Search
    finally:
        clock.release()
    patient = control if control.time_limit is not None else replace(control, time_limit=PATIENCE)
    gap = min(control.gap / 2, FINE_GAP)
    # A case is called impossible only if it stays so with the tolerance that any answer is allowed.
    for lenient in (False, True):
        search = Search(fleet, goal, gap, lenient)
        history = _run(search, patient, slices)
        if search.value < math.inf or not search.finished:
            break
    if search.impossible:
        return _why_impossible(fleet, goal, patient)
    outcome = Outcome(BRANCHING, None, fleet.hours * search.bound, history=np.reshape(history, (-1, 2)))
    if not _proved(search, control.gap) and patient.remaining == 0 and patient is not control:
        outcome = replace(
            outcome, notes=[f"The search ended after {PATIENCE:g} s. Set a time limit for more."]
        )
    if search.value == math.inf:
        return outcome
    convex = search.nodes == 1 and search.finished and not _plainly_non_convex(fleet)
    outcome = replace(outcome, method=CONVEX if convex else BRANCHING, design=Design(search.best))
    if not goal.is_cost:
        return outcome
    outcome = _priced(outcome, Prices(fleet, search.best, search.multipliers()))
    return outcome if convex or not outcome.figures else _with_hull_price(outcome, search)


def _run(search: "Search", control: Control, slices: float) -> list[tuple[int, float]]:
    """Returns the history. The first slice always runs, so that even a search cut short has an answer."""
    history: list[tuple[int, float]] = []
    hours, done = search.fleet.hours, 0
    while True:
        before = search.value
        search.advance()
        done += 1
        if search.value < before:
            search.polish(control.interrupted)
            history.append((search.nodes, hours * search.value))
        best = hours * search.value if history else None
        control.report(Progress(best=best, bound=None if search.impossible else hours * search.bound))
        if _proved(search, control.gap):
            slices = min(slices, 2 * done)
        if search.finished or done >= slices or control.interrupted():
            return history


def _proved(search: "Search", gap: float) -> bool:
    return search.value < math.inf and relative_gap(search.value, search.bound) <= gap


def _plainly_non_convex(fleet: Fleet) -> bool:
    curves = fleet.curves
    return bool(fleet.gaps or curves.valve_e.any() or curves.fuel.any() or (curves.cost[:, 2] < 0).any())


def _priced(outcome: Outcome, prices: Prices) -> Outcome:
    notes = [*outcome.notes, *[LAST_PRICE] * prices.exhausted]
    return replace(outcome, figures=prices.figures(), worth=prices.worth(), notes=notes)


def _with_hull_price(outcome: Outcome, search: "Search") -> Outcome:
    figures, fleet = {**outcome.figures}, search.fleet
    # At either end of the fleet's range, every price beyond the last unit's is as good as any other.
    if min(np.abs(search.best - end).max() for end in (fleet.low, fleet.high)) > HELD_WITHIN:
        price = search.convex_hull_price()
        figures["convex_hull_price"] = Figure("Convex hull price", price, f"{fleet.system.currency}/MWh")
    return replace(outcome, figures=figures, notes=[*outcome.notes, LOCAL_PRICE])


def _why_impossible(fleet: Fleet, goal: Goal, control: Control) -> Outcome:
    """Drop the cap, or else the reserve. If the case can then be met, that limit is the cause."""
    quiet, nearest = replace(control, report=lambda _: None), Outcome(BRANCHING, None)
    if goal.cap < math.inf:
        nearest = optimise(fleet, goal.turned_round(), quiet, QUICK_SLICES)
        reason = cap_reason(fleet, goal, nearest)
    elif fleet.reserve > 0:
        nearest = optimise(Fleet(replace(fleet.system, reserve=())), goal, quiet, QUICK_SLICES)
        reason = reserve_reason(fleet, nearest)
    else:
        reason = balance_reason(fleet)
    return (
        nearest if nearest.impossible else Outcome(BRANCHING, nearest.design, impossible=True, notes=[reason])
    )

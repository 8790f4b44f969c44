"""The best method for one period: equal incremental cost where that is exact, else branch and bound."""

import math
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from dispatch.static.assessment import HELD_WITHIN, emission_unit
from dispatch.static.convex import equal_incremental_cost
from dispatch.static.fleet import Fleet
from dispatch.static.goal import Goal, least_cost
from dispatch.static.impossible import mw, plainly_impossible
from dispatch.static.prices import Prices
from solvers.answer import Design, Figure, Outcome, relative_gap
from solvers.arrays import Vector
from solvers.control import Control, Progress

if TYPE_CHECKING:
    from dispatch.static.proof.search import Search

CONVEX, BRANCHING = "equal incremental cost", "branch and bound"

PATIENCE = 60.0  #: Seconds of search where the user sets no time limit.
QUICK_SLICES = 25  #: Of the search, for a bound that stands beside another solver's answer.
#: The search aims at this gap, so that the printed digits are right. Once the gap that was asked for is
#: proved, it goes on for at most as long again.
FINE_GAP = 1e-9
FINEST_GAP = 1e-12  #: Below this, a gap is rounding.

LOCAL_PRICE = (
    "This fleet is not convex, so the marginal price holds for small changes only: it is the cost of a little "
    "more demand with every unit near its present output, and can even be negative. A larger change "
    "rearranges the units; the convex hull price gives the trend."
)
LAST_PRICE = "No unit can raise its output from here, so the marginal price is that of the last MW."


def cheapest(fleet: Fleet, control: Control) -> Outcome:
    return optimise(fleet, least_cost(fleet), control)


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
            return _priced(outcome, Prices(fleet, x)) if goal.is_cost else outcome
    return _branch_and_bound(fleet, goal, control, slices)


def _keeps_reserve_and_cap(fleet: Fleet, goal: Goal, x: Vector) -> bool:
    if goal.cap < math.inf and fleet.totals(x)[1 if goal.is_cost else 0] > goal.cap:
        return False
    one_fuel = goal.is_cost or not fleet.curves.fuel.any()
    return one_fuel and bool(fleet.reserves(x).sum() >= fleet.reserve)


def _branch_and_bound(fleet: Fleet, goal: Goal, control: Control, slices: float) -> Outcome:
    from dispatch.static.proof.search import Search

    patient = control if control.time_limit is not None else replace(control, time_limit=PATIENCE)
    gap = max(min(control.gap / 2, FINE_GAP), FINEST_GAP)
    # A case is called impossible only if it stays so with the tolerance that any answer is allowed.
    for lenient in (False, True):
        search = Search(fleet, goal, gap, lenient)
        history = _run(search, patient, slices)
        if search.value < math.inf or not search.finished:
            break
    if search.impossible:
        return _why_impossible(fleet, goal, patient, slices)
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
    outcome = _priced(outcome, Prices(fleet, search.best, *search.reserve_and_cap_prices()))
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
            search.polish()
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
    notes = [*outcome.notes, *[LAST_PRICE] * (prices.exhausted and prices.marginal is not None)]
    return replace(outcome, figures=prices.figures(), worth=prices.worth(), notes=notes)


def _with_hull_price(outcome: Outcome, search: "Search") -> Outcome:
    figures, fleet = {**outcome.figures}, search.fleet
    # At either end of the fleet's range, every price beyond the last unit's is as good as any other.
    if min(np.abs(search.best - end).max() for end in (fleet.low, fleet.high)) > HELD_WITHIN:
        price = search.convex_hull_price()
        figures["convex_hull_price"] = Figure("Convex hull price", price, f"{fleet.system.currency}/MWh")
    return replace(outcome, figures=figures, notes=[*outcome.notes, LOCAL_PRICE])


def _why_impossible(fleet: Fleet, goal: Goal, control: Control, slices: float) -> Outcome:
    """Drop the cap, then the reserve, until the case can be met: the last one dropped is the cause."""
    quiet, slices = replace(control, report=lambda _: None), min(slices, QUICK_SLICES)
    if goal.cap < math.inf:
        nearest = optimise(
            fleet, Goal(goal.capped, goal.objective, math.inf, not goal.is_cost), quiet, slices
        )
        if nearest.impossible:
            return nearest
        name, unit = ("emission", emission_unit(fleet)) if goal.is_cost else ("cost", fleet.system.currency)
        reason = f"No dispatch for {mw(fleet.demand)} keeps to the {name} cap of {fleet.hours * goal.cap:,.7g} {unit}"
        least = f": the {name} is at least {nearest.bound:,.7g} {unit}" if nearest.bound is not None else ""
        return Outcome(
            BRANCHING, nearest.design, impossible=True, notes=[f"{reason.strip()}{least.rstrip()}."]
        )
    if fleet.reserve > 0:
        nearest = optimise(Fleet(replace(fleet.system, reserve=())), goal, quiet, slices)
        if nearest.impossible:
            return nearest
        reason = f"No dispatch for {mw(fleet.demand)} holds the spinning reserve of {mw(fleet.reserve)}."
        if nearest.design:
            reason += f" The best one without that limit holds {mw(fleet.reserves(nearest.design.x).sum())}."
        return Outcome(BRANCHING, nearest.design, impossible=True, notes=[reason])
    reason = (
        f"No combination of allowed outputs delivers the demand of {mw(fleet.demand)}, although the fleet "
        f"delivers {mw(fleet.delivered(fleet.low))} at its lowest and {mw(fleet.delivered(fleet.high))} at "
        "its highest."
    )
    return Outcome(BRANCHING, None, impossible=True, notes=[reason])

"""Chooses the method for a schedule."""

import math
from dataclasses import replace
from itertools import islice

import numpy as np

from dispatch.schedule import rolling
from dispatch.schedule.horizon import Horizon
from dispatch.schedule.impossible import beyond_the_fleet, contradictions, explained, nearest_schedule
from dispatch.schedule.schedule import Schedule
from dispatch.schedule.search import Search
from dispatch.system import System
from solvers.answer import Outcome
from solvers.control import Control

#: Without a time limit, a search that has a schedule ends after so many seconds.
PATIENCE = 100.0
#: A horizon of over four windows and with more open choices than this is rolled.
MOST_CHOICES = 4_000
#: Seconds for the bound that stands beside somebody else's schedule.
BOUND_SECONDS = 10.0

MIXED = "mixed-integer programming"


def cheapest(horizon: Horizon, control: Control) -> Outcome:
    search = Search(horizon, control, PATIENCE if control.time_limit is None else math.inf)
    if proof := _plainly_impossible(horizon):
        quick = not search.large and not any(contradictions(horizon))
        nearest = nearest_schedule(search, control) if quick else None
        return replace(proof, design=nearest.design if nearest else None)
    if search.choices == 0:
        return _convex(search)
    if horizon.periods > 1 and rolling.untied(horizon):
        return _period_by_period(search)
    if horizon.periods > 1 and horizon.curves.valve_e.any() and not horizon.system.commitment:
        return _valve_points(search)
    if search.choices > MOST_CHOICES and horizon.periods > 4 * rolling.kept_periods(horizon):
        return _rolled(search)
    return _branched(search)


def quick_bound(horizon: Horizon, control: Control) -> Outcome:
    control = replace(control, time_limit=control.elapsed + min(control.remaining, BOUND_SECONDS))
    search = Search(horizon, control)
    if proof := _plainly_impossible(horizon):
        return proof
    if search.choices == 0:
        search.solve_convex()
    if search.best is None and not search.large:
        search.relax()
    if search.impossible:
        return replace(explained(search, control), design=None)
    if horizon.curves.valve_e.any() and not horizon.system.commitment:
        from dispatch.dynamic.search import quick_bound as bound_by_boxes

        search.bound = max(search.bound, bound_by_boxes(horizon, control))
    return Outcome("relaxation", None, search.bound if math.isfinite(search.bound) else None)


def _plainly_impossible(horizon: Horizon) -> Outcome | None:
    reasons = list(islice(contradictions(horizon), 10)) or list(beyond_the_fleet(horizon))
    return Outcome("capacity check", None, impossible=True, notes=reasons) if reasons else None


def _convex(search: Search) -> Outcome:
    horizon, control = search.horizon, search.control
    search.solve_convex()
    if search.gap <= control.gap or control.interrupted() or (search.large and search.best):
        curved = search.bands.least_bend.any() or horizon.b.size
        return search.outcome("quadratic programming" if curved else "linear programming")
    if search.large and (stretch := rolling.impossible_stretch(horizon, control)):
        return replace(explained(stretch, control), design=None)
    return _branched(search)


def _branched(search: Search) -> Outcome:
    search.branch()
    if search.impossible:
        return explained(search, search.control)
    outcome = search.outcome(MIXED)
    if search.gap > search.control.gap and search.out_of_patience:
        note = f"The search ended after its default {PATIENCE:g} s. Give a time limit to let it run longer."
        return replace(outcome, notes=[note, *outcome.notes])
    return outcome


def _rolled(search: Search) -> Outcome:
    horizon, control = search.horizon, search.control
    schedule, reached = rolling.roll(horizon, control)
    if schedule:
        search.take(schedule)
        search.bound = rolling.bound_by_stretches(horizon, control)[0]
    elif stretch := rolling.impossible_stretch(horizon, control):
        return replace(explained(stretch, control), design=None)
    elif not control.interrupted():
        return _branched(search)
    outcome, step = search.outcome(f"{MIXED} in rolling windows"), rolling.kept_periods(horizon)
    note = (
        f"The {horizon.periods:,} periods were rolled forward in windows that each kept {step} and looked "
        f"at least {step} further ahead, so a cheaper schedule may exist."
        if search.best
        else "The rolling windows did not reach the last period. Allow more time, or take fewer --periods."
    )
    if search.best and reached < horizon.periods:
        note = (
            f"The run ended when rolling windows had reached {reached:,} of the {horizon.periods:,} "
            "periods. In the others the units run in their order of merit, so allow more time for a "
            "cheaper schedule."
        )
    return replace(outcome, notes=[note, *outcome.notes])


def _period_by_period(search: Search) -> Outcome:
    horizon = search.horizon
    outcomes = rolling.period_by_period(horizon, search.control, _one_period)
    if outcomes[-1].impossible:
        period = horizon.period_labels[len(outcomes) - 1]
        reasons = [
            note if f"period {period}" in note else f"Period {period}: {note}" for note in outcomes[-1].notes
        ]
        return Outcome(outcomes[-1].method, None, impossible=True, notes=reasons)
    rows = [outcome.design.x for outcome in outcomes if outcome.design]
    if len(rows) == horizon.periods:
        search.bound = sum(-math.inf if outcome.bound is None else outcome.bound for outcome in outcomes)
        search.nodes = sum(outcome.evaluations for outcome in outcomes)
        search.take(Schedule(horizon, np.array(rows), ~horizon.out))
    return search.outcome(f"{outcomes[-1].method}, period by period")


def _one_period(system: System, control: Control) -> Outcome:
    from dispatch.model import model_of

    return model_of(system).best_method(control)


def _valve_points(search: Search) -> Outcome:
    from dispatch.dynamic.search import search_schedule

    found = search_schedule(search.horizon.system, search.control)
    if found.design and not found.impossible:
        search.take(Schedule.of(search.horizon, found.design))
    if search.best is None:
        return found
    priced = search.outcome(found.method)
    return replace(
        found, design=priced.design, figures=priced.figures, tables=priced.tables, worth=priced.worth
    )

"""Starting and stopping units."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import loadpath
from dispatch.schedule import method, rolling
from dispatch.schedule.model import ScheduleModel
from dispatch.system import Storage, System
from solvers.answer import Design
from solvers.control import Control
from tests.optima import OPTIMA
from tests.schedule.systems import solved, unit

BASE = unit("A", 20, 100, 100, 10, initial_hours=9)
PEAK = unit("B", 10, 50, 200, 30, initial_hours=-1, start_cost=50)


def committed(peak, demand, **rest):
    return System((BASE, peak), tuple(demand), commitment=True, **rest)


def running(outcome):
    return [int(row[1]) for row in outcome.design.on]


def broken(system, x):
    limits = ScheduleModel(system).assess(Design(np.array(x, dtype=float))).constraints
    return {limit.name: limit.slack for limit in limits if not limit.met}


def test_kazarlis_ten_units_reach_the_optimum_that_scip_proved():
    result = loadpath.solve(loadpath.load("uc10-kazarlis"))

    assert result.status == "optimal"
    assert result.objective == approx(OPTIMA["uc10-kazarlis"].best, abs=0.005)


def test_a_vector_alone_says_which_units_run():
    result = loadpath.check(loadpath.load("uc10-kazarlis"), OPTIMA["uc10-kazarlis"].x)

    assert result.feasible
    assert result.objective == approx(OPTIMA["uc10-kazarlis"].best, abs=1e-4)
    assert result.figures["start_cost"] == 4090


@pytest.mark.parametrize(
    ("rule", "expected"),
    [
        ({}, [0, 1, 0, 0, 1]),
        ({"min_down": 3, "initial_hours": -5}, [0, 1, 1, 1, 1]),
        ({"min_up": 3.5}, [0, 1, 1, 1, 1]),
        ({"start_cost": 900}, [0, 1, 1, 1, 1]),  # two hours of idling cost 800
        ({"start_ramp": 10}, [1, 1, 0, 1, 1]),
        ({"stop_ramp": 10}, [0, 1, 1, 0, 1]),
        ({"must_run": True}, [1, 1, 1, 1, 1]),
    ],
)
def test_the_peaker_runs_no_longer_than_its_rules_demand(rule, expected):
    outcome, _ = solved(committed(replace(PEAK, **rule), [60, 130, 60, 60, 130]))

    assert running(outcome) == expected


@pytest.mark.parametrize(("hours_off", "cost"), [(3, 50), (4, 120)])
def test_a_start_is_cold_after_more_than_min_down_plus_cold_hours(hours_off, cost):
    peak = replace(PEAK, min_down=2, cold_hours=1, cold_start_cost=120, initial_hours=1 - hours_off)

    outcome, assessment = solved(committed(peak, [60, 130]))

    assert assessment.figures["start_cost"].value == cost
    assert outcome.bound == approx(assessment.objective)


def test_a_unit_without_a_past_starts_the_first_period_for_nothing():
    _, assessment = solved(committed(replace(PEAK, initial_hours=None, min_up=5), [130, 60]))

    assert assessment.objective == approx(1100 + 1100 + 700)


def test_prices_are_those_of_the_marginal_unit_with_the_commitment_fixed():
    outcome, _ = solved(committed(PEAK, [60, 105, 130]))

    assert outcome.tables["periods"].columns["price"] == approx([10, 10, 30])


def test_a_given_schedule_is_told_each_rule_that_it_breaks():
    peak = replace(PEAK, min_up=2, min_down=3, start_ramp=20, stop_ramp=25)

    found = broken(committed(peak, [60, 130, 60]), [60, 0, 100, 30, 60, 0])

    assert found == {
        "B minimum down time, period 2": -1,
        "B minimum up time, period 3": -1,
        "B start ramp, period 2": -10,
        "B stop ramp, period 3": -5,
    }


def test_a_broken_limit_is_listed_among_thousands_that_are_met():
    x = np.tile([60.0, 0.0], 3000)
    x[5000] = np.nan

    assert "power balance, period 2501" in broken(committed(PEAK, [60] * 3000), x)


@pytest.fixture
def week():
    peak = replace(
        PEAK, min_up=3, min_down=4, cold_start_cost=300, cold_hours=6, ramp_up=25, initial_hours=-5
    )
    demand = np.round(85 + 40 * np.sin(np.arange(120) * np.pi / 12 + 1) + 5 * np.sin(np.arange(120) / 9))
    return committed(peak, demand, storage=(Storage("S", 5, 20, 1, 1, 5, 10),))


def test_rolling_windows_say_so_and_come_near_the_whole_horizons_optimum(week, monkeypatch):
    whole = solved(week)[1].objective
    monkeypatch.setattr(method, "MOST_CHOICES", 10)
    monkeypatch.setattr(rolling, "BOUND_PERIODS", 30)

    outcome, assessment = solved(week)

    assert "rolled forward in windows" in outcome.notes[0]
    assert assessment.feasible
    assert outcome.bound <= whole <= assessment.objective * (1 + 1e-4)
    assert assessment.objective < 1.005 * whole
    assert len(outcome.tables["periods"].columns["price"]) == 120


@pytest.mark.parametrize("share", [0.0, 0.3])
def test_a_rolled_run_that_is_stopped_is_completed_in_order_of_merit(week, monkeypatch, share):
    monkeypatch.setattr(method, "MOST_CHOICES", 10)
    model, seen = ScheduleModel(week), [0.0]
    control = Control(report=lambda now: seen.append(now.fraction or 0.0), stop=lambda: max(seen) >= share)

    outcome = model.best_method(control)

    assert "order of merit" in outcome.notes[0]
    assert model.assess(outcome.design).feasible


def test_stop_keeps_the_schedule_in_hand_with_a_valid_bound():
    model, seen = ScheduleModel(loadpath.load("uc10-kazarlis")._data), []
    control = Control(gap=1e-4, report=lambda now: seen.append(now.best), stop=lambda: any(seen))

    outcome = model.best_method(control)

    assert model.assess(outcome.design).feasible
    assert outcome.bound is None or outcome.bound <= OPTIMA["uc10-kazarlis"].best + 1e-3


def test_the_day_ahead_example_stores_the_sun_for_the_evening():
    result = loadpath.solve(loadpath.load("day-ahead"))
    battery = result.tables["schedule"]["Battery"]

    assert result.status == "optimal"
    assert (battery[12], battery[19]) == approx((-60, 60))


def test_a_schedule_for_pglib_ucs_july_day_is_never_under_the_reported_bound(public):
    case = loadpath.load(public / "pglib-uc/rts_gmlc_2020-07-06.json")

    result = loadpath.solve(case, gap=0.02)

    # Gurobi's bound and best schedule, from a third party's public results.
    assert result.status == "optimal"
    assert result.objective >= 3728825.77
    assert result.bound <= 3729194.92

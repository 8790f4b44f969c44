"""Prices and the worth of limits, against the change in cost when the case is solved again."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from dispatch.static.charts import against_demand, cost_curves
from dispatch.system import System
from solvers.control import Control
from tests.dispatch.fleets import ONE_PERIOD, bundled, random_system, solved, unit
from tests.optima import OPTIMA

STEP = 1e-3


def slope(system, changed):
    """The change in the least cost, for each unit of a change of STEP. None if that cannot be served."""
    (_, before), (outcome, after) = solved(system, gap=0), solved(changed, gap=0)
    return None if outcome.impossible else (after.objective - before.objective) / STEP


@pytest.mark.parametrize("name", ONE_PERIOD)
def test_the_marginal_price_is_the_cost_of_a_little_more_demand(name):
    system = bundled(name)
    expected = slope(system, replace(system, demand=(system.demand[0] + STEP,)))

    assert solved(system)[0].figures["marginal_price"].value == approx(expected, abs=5e-3)


@pytest.mark.parametrize("seed", range(30))
def test_reserve_and_cap_are_worth_what_relaxing_them_saves(seed):
    system = random_system(seed, 8)
    outcome, _ = solved(system)
    relaxed = {}
    if system.reserve:
        relaxed["spinning reserve"] = replace(system, reserve=(system.reserve[0] - STEP,))
    if system.emission_cap is not None:
        relaxed["emission cap"] = replace(system, emission_cap=system.emission_cap + STEP)

    for name in relaxed.keys() & outcome.worth.keys():
        assert outcome.worth[name] == approx(-slope(system, relaxed[name]), rel=0.01, abs=0.01)


def test_each_active_ramp_of_the_fifteen_units_is_worth_what_relaxing_it_saves():
    system = bundled("ed15-zones")
    worth = solved(system)[0].worth
    ramped = [i for i, held in enumerate(system.units) if f"{held.name} ramp up" in worth]

    assert len(ramped) == 3  # G2, G5 and G7, in Gaing's (2003) table
    for i in ramped:
        units = list(system.units)
        units[i] = replace(units[i], ramp_up=units[i].ramp_up + STEP)
        saved = -slope(system, replace(system, units=tuple(units)))
        assert worth[f"{units[i].name} ramp up"] == approx(saved, abs=1e-3)


def test_limits_are_worth_their_distance_from_the_price():
    units = (unit("base", 0, 50, 0, 5), unit("mid", 0, 100, 0, 8), unit("peak", 10, 100, 0, 12))
    worth = solved(System(units, (100,)))[0].worth

    assert worth == approx({"power balance": 8, "base maximum": 3, "peak minimum": 4})


def test_a_maximum_is_worth_only_what_the_unit_it_displaces_saves():
    # The next MW would come from the peak unit at 12 $/MWh, but that one cannot run any lower.
    units = (unit("base", 0, 50, 0, 5), unit("mid", 0, 50, 0, 8), unit("peak", 0, 100, 0, 12))
    worth = solved(System(units, (100,)))[0].worth

    assert worth == approx({"power balance": 12, "base maximum": 3, "mid maximum": 0, "peak minimum": 0})


def test_at_full_load_the_price_is_that_of_the_last_mw():
    outcome, _ = solved(System((unit("A", 0, 50, 0, 5), unit("B", 0, 50, 0, 8)), (100,)))

    assert outcome.figures["marginal_price"].value == 8
    assert "last MW" in outcome.notes[0]


def test_the_convex_hull_price_is_the_slope_of_the_chord_over_a_concave_cost():
    # 20 P - 0.1 P**2 has the slope 12 at 40 MW, and its chord from 0 to 100 MW the slope 10.
    outcome, _ = solved(System((unit("A", 0, 100, 0, 20, -0.1),), (40,)))

    assert outcome.figures["marginal_price"].value == approx(12)
    assert outcome.figures["convex_hull_price"].value == approx(10)
    assert "not convex" in outcome.notes[0]


def test_cost_against_demand_follows_the_merit_order_and_skips_a_zone():
    units = (unit("A", 0, 100, 0, 5, prohibited=((0, 75),)), unit("B", 0, 20, 0, 8))
    table = against_demand(System(units, (10,)), Control(), points=4).columns

    assert table["demand"] == approx([0, 10, 40, 80, 120])
    assert table["cost"] == approx([0, 80, np.nan, 400, 660], nan_ok=True)
    assert table["marginal_price"] == approx([8, 8, np.nan, 5, 8], nan_ok=True)


def test_a_stopped_chart_keeps_the_cases_own_demand():
    table = against_demand(bundled("ed3-valve"), Control(stop=lambda: True)).columns

    assert table["cost"] == approx([OPTIMA["ed3-valve"].best])


def test_a_cost_curve_holds_its_valve_points_and_marks_its_zone():
    wavy = unit("A", 0, 100, 0, 10, valve_e=50, valve_f=np.pi / 30, prohibited=((41, 42),))
    table = {name: np.array(cells) for name, cells in cost_curves(System((wavy,), (50,))).columns.items()}

    assert np.interp([15, 30, 60, 90], table["output"], table["cost"]) == approx([200, 300, 600, 900])
    assert table["output"][~table["allowed"]] == approx([41.5])

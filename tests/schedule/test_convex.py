"""Schedules without discrete choices. Expected values are worked by hand beside each test."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from dispatch.schedule import continuous, fixed
from dispatch.system import Fuel, Losses, Storage, System, Unit
from tests.schedule.systems import solved, unit

CHEAP, DEAR = unit("A", 0, 100, 0, 10), unit("B", 0, 100, 0, 30)


def prices(outcome, column="price"):
    return outcome.tables["periods"].columns[column]


def test_units_run_at_equal_incremental_cost_in_every_period():
    # 8 + 0.008 P1 = 9 + 0.012 P2 gives 350 and 150 MW at 500 MW, and 290 and 110 MW at 400 MW.
    units = (unit("A", 50, 400, 300, 8, 0.004), unit("B", 50, 400, 200, 9, 0.006))

    outcome, assessment = solved(System(units, (500, 400)))

    assert outcome.design.x == approx([350, 150, 290, 110], abs=1e-6)
    assert prices(outcome) == approx([10.8, 10.32])
    assert outcome.bound == approx(assessment.objective, rel=1e-9)


def test_a_ramp_makes_the_price_before_it_negative():
    # One more MW in period 1 costs 10 and lets A replace one MW of B in period 2, which saves 20.
    outcome, assessment = solved(System((replace(CHEAP, ramp_up=20), DEAR), (50, 100)))

    assert outcome.design.x == approx([50, 0, 70, 30])
    assert prices(outcome) == approx([-10, 30])
    assert outcome.worth["A ramp up, period 2"] == approx(20)
    assert assessment.tables["periods"].columns["binding"] == [None, "A ramp up"]


def test_ramps_and_costs_scale_with_the_length_of_a_period():
    # In half an hour A climbs 10 MW from 40: half of 50 * 10 + 10 * 30, then half of 60 * 10 + 10 * 30.
    slow = replace(CHEAP, ramp_up=20, p_initial=40)

    outcome, assessment = solved(System((slow, DEAR), (60, 70), period_hours=0.5))

    assert assessment.objective == approx(850)
    assert prices(outcome) == approx([30, 30])


def test_reserve_holds_back_the_cheap_unit_and_has_a_price():
    # B holds at most 10 MW, so A keeps 20 free. Each MW of that moves one MW from 10 to 30 $/MWh.
    system = System((CHEAP, replace(DEAR, reserve_max=10)), (120, 50), reserve=(30, 30))

    outcome, _ = solved(system)

    assert outcome.design.x == approx([80, 40, 50, 0])
    assert prices(outcome, "reserve_price") == approx([20, 0])
    assert outcome.worth["A maximum, period 1"] == approx(20)


def test_wind_that_is_not_taken_is_reported_as_curtailed():
    wind = unit("W", 0, 100, 0, 0, available=(90, 20))

    _, assessment = solved(System((unit("A", 30, 100, 0, 10), wind), (100, 100), period_hours=2))

    assert assessment.tables["periods"].columns["curtailed"] == approx([20, 0])
    assert assessment.figures["curtailed"].value == approx(40)


def test_a_unit_is_off_and_free_while_its_availability_is_under_its_minimum():
    broken = unit("A", 40, 100, 500, 10, available=(100, 0, 100), ramp_up=5, ramp_down=5)

    outcome, assessment = solved(System((broken, DEAR), (80, 80, 80)))

    assert outcome.design.x == approx([80, 0, 0, 80, 80, 0])
    assert assessment.objective == approx(2 * 1300 + 2400)


def test_a_store_carries_cheap_energy_to_the_dear_period():
    # 20 MW charged store 18 MWh, which give 14.4 MW. One more MW of power gains 0.72 * 30 - 10.
    outcome, assessment = solved(
        System((CHEAP, DEAR), (50, 150), storage=(Storage("S", 20, 99, 0.9, 0.8, 0),))
    )

    assert outcome.design.x == approx([70, 0, -20, 100, 35.6, 14.4])
    assert assessment.tables["storage"].columns["level"] == approx([18, 0])
    assert outcome.worth["S power, period 1"] == approx(11.6)


def test_a_store_does_not_burn_subsidised_wind_by_charging_as_it_discharges():
    # The store is full, so in one period it can take nothing, though each MW of wind earns 5 $.
    wind = unit("W", 0, 100, 0, -5, available=(100,))

    outcome, assessment = solved(System((wind,), (50,), storage=(Storage("S", 20, 10, 0.5, 0.5, 10),)))

    assert outcome.design.x == approx([50, 0])
    assert assessment.feasible
    assert outcome.bound == approx(-250)


def test_losses_are_covered_and_raise_the_price():
    # P - 0.001 P^2 = 90 gives 100 MW, where a further MW delivers 0.8; for 47.5 it is 50 MW and 0.9.
    system = System((unit("A", 0, 200, 0, 10),), (90, 47.5), losses=Losses(((0.001,),), (0.0,)))

    outcome, _ = solved(system)

    assert outcome.design.x == approx([100, 50], abs=1e-6)
    assert prices(outcome) == approx([10 / 0.8, 10 / 0.9])
    assert outcome.bound == approx(1500)


def test_an_emission_cap_is_spread_over_the_horizon():
    # A emits 0.01 P^2, so 50 t allow 50 MW twice. One more tonne is one more MW of A, which saves 20.
    dirty = unit("A", 0, 100, 0, 10, emission=(0, 0, 0.01))

    outcome, _ = solved(System((dirty, DEAR), (80, 90), emission_cap=50))

    assert outcome.design.x == approx([50, 30, 50, 40], abs=1e-5)
    assert outcome.worth["emission cap"] == approx(20, rel=1e-5)


def test_the_last_cost_point_carries_the_worth_of_the_maximum():
    # A's last stretch costs 20 $/MWh and B costs 30.
    stepped = Unit("A", (Fuel(0, 100, cost_points=((0, 0), (50, 500), (100, 1500))),))

    outcome, assessment = solved(System((stepped, DEAR), (120, 70)))

    assert assessment.objective == approx(1500 + 600 + 900)
    assert prices(outcome) == approx([30, 20])
    assert outcome.worth["A maximum, period 1"] == approx(10)


@pytest.mark.parametrize("storage", [(), (Storage("S", 200, 800, 0.9, 0.9, 0),)])
def test_a_long_horizon_in_parts_costs_what_it_does_in_one_piece(monkeypatch, storage):
    rng = np.random.default_rng(1)
    units = tuple(
        unit(f"G{i}", 20, 200, 0, rng.uniform(10, 40), 0.01, ramp_up=8 + i, ramp_down=8 + i)
        for i in range(40)
    )
    demand = 4400 + 1500 * np.sin(np.arange(400) * np.pi / 12) + rng.normal(0, 40, 400)
    system = System(units, tuple(demand), reserve=(1900,) * 400, storage=storage)

    monkeypatch.setattr(continuous, "BATCH", 2000)
    outcome, in_parts = solved(system)
    monkeypatch.setattr(fixed, "SEAM_EVERY", 400)

    assert in_parts.feasible
    assert in_parts.objective == approx(solved(system)[1].objective, rel=1e-9)
    assert outcome.bound == approx(in_parts.objective, rel=1e-9)

"""Cases at the edge of what the numbers allow."""

from dataclasses import replace

import pytest
from pytest import approx

import loadpath
from dispatch.system import Losses, Storage, System
from tests.optima import OPTIMA
from tests.schedule.systems import solved, unit

A, B = unit("A", 20, 100, 0, 10, 0.01), unit("B", 10, 50, 0, 30, 0.01)


@pytest.mark.parametrize("curve", [0.0, 0.01])
def test_at_the_fleets_very_limits_the_price_is_that_of_the_unit_that_can_still_move(curve):
    units = (unit("A", 20, 100, 0, 10, curve), unit("B", 10, 50, 0, 30, curve))

    outcome, assessment = solved(System(units, (150, 30)))

    assert assessment.feasible
    assert outcome.tables["periods"].columns["price"] == approx([30 + 100 * curve, 10 + 40 * curve], rel=1e-5)


@pytest.mark.parametrize("commitment", [False, True])
@pytest.mark.parametrize(("power", "money"), [(1e-3, 1), (1e3, 1), (1, 1e5), (1, 1e-4), (1e3, 1e4)])
def test_the_schedule_does_not_depend_on_the_scale_of_power_or_money(power, money, commitment):
    units = tuple(
        unit(name, 20 * power, 100 * power, 0, money * slope, money * 0.05 / power, ramp_up=25 * power)
        for name, slope in (("A", 10), ("B", 12))
    )

    outcome, assessment = solved(System(units, (100 * power, 140 * power), commitment=commitment))

    # Equal incremental cost puts A 20 MW above B.
    assert assessment.feasible
    assert outcome.design.x / power == approx([60, 40, 80, 60], rel=1e-5)
    assert outcome.bound == approx(assessment.objective, rel=1e-6)


def test_with_no_demand_every_unit_stops():
    outcome, assessment = solved(System((A, B), (0, 0), commitment=True))

    assert (assessment.objective, outcome.bound) == (0, 0)


def test_units_with_one_output_leave_nothing_to_choose():
    _, assessment = solved(System((unit("A", 40, 40, 5, 10),), (40, 40)))

    assert assessment.feasible
    assert assessment.objective == 810


def test_a_load_that_bids_is_served_while_the_price_is_under_its_bid():
    pump = unit("P", -30, 0, 0, 20)

    outcome, _ = solved(System((A, B, pump), (50, 120)))

    assert outcome.design.x == approx([70, 10, -30, 100, 20, 0], abs=1e-6)


def test_a_unit_that_zones_cover_entirely_stays_off():
    outcome, _ = solved(System((A, replace(B, prohibited=((0, 60),))), (50, 60), commitment=True))

    assert outcome.design.x == approx([50, 0, 60, 0])


def test_a_store_without_power_or_room_changes_nothing():
    outcome, _ = solved(System((A, B), (50, 120), storage=(Storage("S", 0, 0, 0.9, 0.9, 0),)))

    assert outcome.design.x == approx([40, 10, 0, 100, 20, 0], abs=1e-6)


def test_surplus_is_not_hidden_in_the_losses():
    # A at its minimum delivers 19.6 MW, too much for 19, so the dear unit has to run alone.
    losses = Losses(((0.001, 0), (0, 0.001)), (0, 0))

    outcome, assessment = solved(System((A, B), (19,), commitment=True, losses=losses))

    assert assessment.feasible
    assert outcome.design.on == [[False, True]]


def test_periods_that_nothing_ties_cost_their_own_optima_and_have_prices():
    system = replace(loadpath.load("ed10-multifuel")._data, demand=(2700.0, 2700.0))

    outcome, assessment = solved(system)

    assert assessment.objective == approx(2 * OPTIMA["ed10-multifuel"].best, rel=1e-6)
    assert outcome.bound == approx(assessment.objective, rel=1e-6)
    assert len(outcome.tables["periods"].columns["price"]) == 2

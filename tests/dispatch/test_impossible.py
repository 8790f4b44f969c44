"""A period that cannot be served says why, in MW. The figures are sums of the units' limits."""

import re
from dataclasses import replace

import pytest

from dispatch.system import Losses, System
from tests.dispatch.fleets import solved, unit

A, B = unit("A", 10, 100, 0, 8, emission=(0, 2)), unit("B", 20, 100, 0, 9, emission=(0, 1))
ZONED = (replace(A, prohibited=((20, 90),)), replace(B, prohibited=((30, 90),)))
TENTH_LOST = Losses(((0, 0), (0, 0)), (0.1, 0.1))


@pytest.mark.parametrize(
    ("system", "words"),
    [
        (System((A, B), (230,)), "30 MW above the 200 MW"),
        (System((A, B), (25,)), "5 MW below the 30 MW"),
        (System((A, B), (190,), losses=TENTH_LOST), "10 MW above the 180 MW.*Losses take 20 MW"),
        (System((replace(A, p_initial=50, ramp_up=10), B), (170,)), "10 MW above the 160 MW.*A by ramp up"),
        (System((replace(A, p_initial=0, ramp_up=4), B), (50,)), "Unit A .* 6 MW apart"),
        (System(ZONED, (70,)), "nothing between 50 MW and 100 MW.*fall by 20 MW or rise by 30 MW"),
        (System(ZONED, (70,), losses=TENTH_LOST), "nothing between 45 MW and 90 MW"),
        (System((A, B), (150,), reserve=(60,)), "10 MW more than the 50 MW"),
        (System((A, B), (135,), reserve=(60,), losses=TENTH_LOST), "reserve of 60 MW.* holds 50 MW"),
        (System((A, B), (150,), emission_cap=190, emission_unit="t/h"), "190 t/h.* at least 200 t/h"),
    ],
)
def test_the_reason_names_the_limit_and_the_amount(system, words):
    outcome, _ = solved(system)

    assert outcome.impossible
    assert re.search(words, outcome.notes[0])


@pytest.mark.parametrize("units", [(A, B), ZONED])
@pytest.mark.parametrize("demand", [30 - 5e-7, 30, 200, 200 + 5e-7])
def test_a_demand_within_the_tolerance_of_an_extreme_is_served(units, demand):
    outcome, assessment = solved(System(units, (demand,)))

    assert not outcome.impossible and assessment.feasible

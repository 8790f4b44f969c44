"""Cost against emission."""

import numpy as np
import pytest
from pytest import approx

from dispatch.static.model import StaticModel
from dispatch.system import Fuel, System, Unit
from solvers.control import Control
from solvers.errors import CaseError
from tests.dispatch.fleets import bundled, unit

FREE = np.full(2, np.inf)


def point(system, objective, caps=FREE):
    trade_off = StaticModel(system).trade_off()
    outcome = trade_off.solve(objective, np.array(caps, dtype=float), Control())
    return None if outcome.impossible else trade_off.measure(outcome.design)


@pytest.mark.parametrize(
    ("name", "least_cost", "cleanest"),
    [("eed6-lossless", 600.1114, (638.273, 0.194203)), ("eed6-losses", 605.9984, (646.207, 0.194179))],
)
def test_both_ends_of_the_front_are_those_that_scip_proves(name, least_cost, cleanest):
    assert point(bundled(name), 0)[0] == approx(least_cost, abs=1e-4)
    assert point(bundled(name), 1) == approx(cleanest, rel=3e-6)


def test_a_cap_on_either_objective_gives_the_same_point_of_the_front():
    # Each MW moved from A to B costs 1 $/h and saves 2 t/h, from 800 $/h and 300 t/h.
    system = System(
        (unit("A", 0, 100, 0, 8, emission=(0, 3)), unit("B", 0, 100, 0, 9, emission=(0, 1))), (100,)
    )

    assert point(system, 0, [np.inf, 240]) == approx([830, 240])
    assert point(system, 1, [830, np.inf]) == approx([830, 240])
    assert point(system, 0, [820, 240]) is None and point(system, 1, [790, np.inf]) is None


def test_the_cleaner_fuel_is_not_to_be_had_where_the_cheaper_one_burns():
    dual = Unit("D", (Fuel(0, 50, (0, 5), emission=(0, 3)), Fuel(50, 100, (0, 9), emission=(0, 1))))
    system = System((dual, unit("B", 0, 10, 0, 1)), (55,))

    assert point(system, 1) == approx([455, 50])  # just above 50 MW; at 50 MW itself it would be 150 t/h


def test_a_fleet_without_emission_has_no_front():
    with pytest.raises(CaseError, match="no emission curves"):
        StaticModel(bundled("ed3-smooth")).trade_off()

"""Line limits and bus prices."""

from dataclasses import replace

import pytest
from pytest import approx

import loadpath
from dispatch.schedule import delivery
from dispatch.system import Bus, Line, Network, System
from tests.schedule.oracle import optimum
from tests.schedule.systems import drawn, solved, unit

TRIANGLE = Network(
    (Bus("a", 0), Bus("b", 0), Bus("c", 1)),
    (Line("ab", "a", "b", 0.1), Line("bc", "b", "c", 0.1), Line("ac", "a", "c", 0.1, 50)),
)
UNITS = (unit("A", 0, 200, 0, 10, bus="a"), unit("B", 0, 200, 0, 30, bus="b"))

# MATPOWER's DC optimal power flow, with susceptance 1 / (x * tap), in $/h.
DC_COSTS = {
    "pglib-opf/pglib_opf_case5_pjm.m": 17479.90,
    "pglib-opf/pglib_opf_case14_ieee.m": 2051.53,
    "pglib-opf/pglib_opf_case30_ieee.m": 7504.44,
    "pglib-opf/pglib_opf_case118_ieee.m": 93132.68,
    "pglib-opf/pglib_opf_case300_ieee.m": 517585.54,
    "matpower/case30.m": 565.21,
    "matpower/case30pwl.m": 5732.80,
    "matpower/case24_ieee_rts.m": 61001.24,
    "rts-gmlc/RTS_GMLC.m": 225806.07,
}


@pytest.fixture(params=["distribution factors", "angles"])
def either_form(request, monkeypatch):
    monkeypatch.setattr(delivery, "DENSE_FROM", 0 if request.param == "angles" else 1000)


def test_a_full_line_lifts_a_bus_price_above_every_units_cost(either_form):
    # By hand: ac carries 2/3 of A and 1/3 of B. One more MW at c takes 2 more from B and 1 less from A.
    outcome, assessment = solved(System(UNITS, (90, 60), network=TRIANGLE))

    assert outcome.design.x == approx([60, 30, 60, 0])
    assert assessment.tables["lines"].columns["flow"] == approx([10, 40, 50, 20, 20, 40])
    assert outcome.tables["buses"].columns["price"] == approx([10, 30, 50, 10, 10, 10])
    assert outcome.worth["line ac limit, period 1"] == approx(60)


@pytest.mark.parametrize("seed", range(4))
def test_both_forms_of_the_line_limits_agree_with_scip(either_form, seed):
    system = drawn(seed + 40, {"network", "storage", "losses"})

    outcome, assessment = solved(system)

    assert (None if outcome.impossible else assessment.objective) == approx(optimum(system), rel=1e-6)


def test_each_island_serves_its_own_load_at_its_own_price():
    apart = Network((Bus("a", 1), Bus("b", 3)), ())

    outcome, _ = solved(System(UNITS, (100,), network=apart))

    assert outcome.design.x == approx([25, 75])
    assert outcome.tables["buses"].columns["price"] == approx([10, 30])


def test_a_network_that_is_switched_off_limits_nothing():
    outcome, assessment = solved(System(UNITS, (90, 60), network=replace(TRIANGLE, mode="none")))

    assert outcome.design.x == approx([90, 0, 60, 0])
    assert "lines" not in assessment.tables


@pytest.mark.parametrize("name", DC_COSTS)
def test_public_networks_cost_what_matpower_finds(public, name):
    result = loadpath.solve(loadpath.load(public / name))

    assert result.status == "optimal"
    assert result.objective == approx(DC_COSTS[name], abs=0.006)


def test_the_five_bus_prices_are_matpowers(public):
    result = loadpath.solve(loadpath.load(public / "pglib-opf/pglib_opf_case5_pjm.m"))

    assert list(result.tables["buses"]["price"]) == approx([16.977, 26.384, 30.0, 39.943, 10.0], abs=1e-3)

"""Any mix of features, against SCIP on an independent statement of the rules."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from dispatch.schedule.formulas import expansion, under
from dispatch.schedule.model import ScheduleModel
from dispatch.system import System
from solvers.control import Control
from tests.schedule.oracle import optimum
from tests.schedule.systems import drawn, solved, unit


@pytest.mark.parametrize("seed", range(200, 240))
def test_a_drawn_system_has_scips_optimum_or_none(seed):
    system = drawn(seed)
    best = optimum(system)

    outcome, assessment = solved(system, gap=1e-5)

    assert outcome.impossible == (best is None)
    if best is not None:
        assert assessment.feasible
        assert assessment.objective == approx(best, rel=2e-5)
        assert outcome.bound == approx(best, rel=2e-5)
        assert max(outcome.bound, ScheduleModel(system).bound(Control()).bound) <= best + 1e-6 * abs(best)


@pytest.mark.parametrize("commitment", [False, True])
def test_the_trade_off_meets_scip_at_its_clean_end_and_under_a_cap(commitment):
    coal = unit("coal", 20, 100, 50, 10, 0.01, emission=(5, 1, 0.002), ramp_up=30)
    gas = unit("gas", 10, 100, 80, 25, 0.02, emission=(2, 0.4, 0.001), start_cost=90, initial_hours=-2)
    system = System((coal, gas), (60, 95, 120), commitment=commitment)
    trade_off, free = ScheduleModel(system).trade_off(), np.full(2, np.inf)
    cheapest, cleanest = (trade_off.measure(trade_off.solve(k, free, Control()).design) for k in (0, 1))
    cap = (cheapest[1] + cleanest[1]) / 2

    between = trade_off.measure(trade_off.solve(0, np.array([np.inf, cap]), Control()).design)
    back = trade_off.measure(trade_off.solve(1, np.array([between[0], np.inf]), Control()).design)

    assert cleanest[1] < 0.99 * cheapest[1]
    assert optimum(replace(system, emission_cap=0.9999 * cleanest[1])) is None
    assert between[0] == approx(optimum(replace(system, emission_cap=cap)), rel=1e-5)
    assert back == approx(between, rel=5e-3)


@given(
    st.sampled_from([0.0, 50.0]),
    st.floats(-2, 2),
    st.lists(st.floats(-1, 1), min_size=3, max_size=3),
    st.lists(st.integers(-50, 200), min_size=2, max_size=6, unique=True),
)
def test_a_broken_line_lies_under_any_formula(valve, growth, powers, touches):
    row = np.array([valve, 0.04, 0.0, growth, 0.02, 100.0, *np.multiply(powers, [20, 0.05, 1e-4])])
    p = np.linspace(min(touches), max(touches), 400)

    line = under(row, np.sort(np.array(touches, dtype=float)))

    assert (line.at(p) <= expansion(row[None], np.zeros(400, int), p, p + 1e-9)[0] + 1e-7).all()

"""A case without a schedule names the period, the limit and the amount, each worked by hand here."""

from dataclasses import replace

import pytest

from dispatch.schedule import search
from dispatch.schedule.model import ScheduleModel
from dispatch.system import Bus, Line, Losses, Network, Storage, System
from solvers.control import Control
from tests.schedule.systems import solved, unit

A = unit("A", 20, 100, 0, 10, 0.01, emission=(0, 1), bus="a")
SLOW = replace(A, ramp_up=20)
PAIR = Network((Bus("a", 0), Bus("b", 1)), (Line("L", "a", "b", 0.1, 70),))
RESTING = replace(A, name="B", initial_hours=-1, min_down=4)

REASONS = {
    "110 MW in period 2 is 10 MW above": System((A,), (50, 110)),
    "15 MW in period evening is 5 MW below": System((A,), (50, 15), period_names=("noon", "evening")),
    "ramp up limit of A in period 3 has to rise by 15 MW": System((SLOW,), (40, 50, 85)),
    "spinning reserve in period 2 has to fall by 20 MW": System((A,), (50, 90), reserve=(30, 30)),
    "limit of line L in period 2 has to rise by 12 MW": System((A,), (50, 82), network=PAIR),
    "on the island of bus b is 50 MW above": System(
        (replace(A, fuels=unit("", 0, 99, 0, 1).fuels),), (50,), network=replace(PAIR, lines=())
    ),
    "emission cap has to rise by 30": System((A,), (50, 80), emission_cap=100),
    "final level of S has to fall by 30 MWh": System(
        (A,), (50, 50), storage=(Storage("S", 10, 99, 1, 1, 0, 50),)
    ),
    "demand in period 2 has to fall by 5 MW": System((A,), (50, 95), losses=Losses(((0.001,),), (0,))),
    "demand in period 2 has to rise by 4 MW": System(
        (replace(A, prohibited=((40, 60),)),), (30, 56), commitment=True
    ),
    "A cannot ramp from its p_initial of 0 MW": System((replace(A, ramp_up=5, p_initial=0),), (50, 50)),
    "B has to run in period 1, but after 1 h off": System(
        (replace(RESTING, must_run=True),), (50, 50), commitment=True
    ),
    "B is kept off by its minimum down time": System((A, RESTING), (50, 150), commitment=True),
}


@pytest.mark.parametrize("reason", REASONS)
def test_the_first_note_gives_the_reason(reason):
    outcome, _ = solved(REASONS[reason])

    assert outcome.impossible
    assert reason in outcome.notes[0]


def test_the_demand_that_would_have_to_give_is_named_beside_the_limit():
    outcome, assessment = solved(System((A,), (50, 82), network=PAIR))

    assert "demand in period 2 has to fall by 12 MW" in outcome.notes[1]
    assert [limit.name for limit in assessment.constraints if not limit.met] == ["line L limit, period 2"]


def test_a_fault_late_in_a_long_horizon_keeps_its_periods_name(monkeypatch):
    monkeypatch.setattr(search, "MOST_CELLS", 100)

    outcome, _ = solved(System((SLOW,), (50,) * 192 + (80,) * 50))

    assert "ramp up limit of A in period 193 has to rise by 10 MW" in outcome.notes[0]


def test_the_bound_beside_another_solver_proves_it_too():
    assert ScheduleModel(System((SLOW,), (40, 85))).bound(Control()).impossible


def test_a_demand_that_alone_can_give_is_named_once():
    # The store takes the 10 MW too many of the first period, and is then full.
    outcome, _ = solved(System((A,), (10, 15), storage=(Storage("S", 20, 10, 1, 1, 0),)))

    assert len(outcome.notes) == 1
    assert "has to rise by 5 MW" in outcome.notes[0]

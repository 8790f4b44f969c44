from dataclasses import replace

import numpy as np
import pytest

import loadpath
from dispatch.dynamic import search
from dispatch.dynamic.search import quick_bound, search_schedule
from dispatch.schedule.horizon import Horizon
from dispatch.schedule.model import ScheduleModel
from dispatch.system import Storage, System
from solvers.control import Control
from tests.dynamic.fleets import FEATURES, cheapest_on_grid, random_system, valve_unit
from tests.optima import OPTIMA


def solved(system, **settings):
    outcome = search_schedule(system, Control(**{"evaluations": 150_000, "gap": 1e-5, **settings}))
    assessment = ScheduleModel(system).assess(outcome.design)
    assert assessment.feasible, [limit for limit in assessment.constraints if not limit.met]
    return assessment.objective, outcome


@pytest.mark.parametrize("feature", FEATURES)
@pytest.mark.parametrize("seed", range(2))
def test_neither_cost_nor_bound_is_above_the_optimum_on_a_grid(seed, feature):
    system = random_system(seed, feature)
    on_grid = cheapest_on_grid(system)

    cost, outcome = solved(system)

    assert outcome.bound <= cost * (1 + 1e-9)
    assert cost <= on_grid * (1 + 1e-5)
    assert quick_bound(Horizon(system), Control()) <= min(cost, on_grid) * (1 + 1e-9)


def test_a_ramp_keeps_a_unit_from_its_next_valve_point():
    # By hand: A costs 1 a MW and has valve points each 50 MW; B costs 2. A can rise by 40 MW only.
    # A at 50 and 50 costs 100 + 2 * 50 = 200. At 50 and 90 it costs 140 + 2 * 10 + 100 sin(0.8 pi) = 218.8.
    a = valve_unit("A", 0, 100, (0, 1), 100, np.pi / 50, ramp_up=40, ramp_down=40)
    system = System((a, valve_unit("B", 0, 100, (0, 2), 0, 0)), (50, 100))

    cost, outcome = solved(system)

    assert outcome.design.x == pytest.approx([50, 0, 50, 50], abs=1e-6)
    assert (cost, outcome.bound) == pytest.approx((200, 200), rel=1e-5)


def test_the_five_unit_day_is_proved_at_the_best_known_cost():
    result = loadpath.solve(loadpath.load("ded5-valve"), gap=1e-4)

    assert result.status == "optimal"
    assert result.bound <= OPTIMA["ded5-valve"].best + 1e-6
    assert result.objective == pytest.approx(OPTIMA["ded5-valve"].best, rel=1e-4)


def test_the_ten_unit_day_comes_within_a_quarter_of_a_percent_of_its_own_bound():
    result = loadpath.solve(loadpath.load("ded10-valve"), gap=2.5e-3)

    assert result.status == "optimal"
    assert result.bound <= OPTIMA["ded10-valve"].best
    assert result.objective <= OPTIMA["ded10-valve"].best * 1.0025


def test_a_seed_repeats():
    system = random_system(3, "losses", size=6, periods=8)

    first, second = (solved(system, seed=4, evaluations=300_000)[1] for _ in range(2))

    assert np.array_equal(first.design.x, second.design.x)
    assert first.bound == second.bound


def test_stop_returns_the_best_schedule_so_far():
    system, reports = random_system(3, "plain", size=8, periods=12), []

    def stop():
        return sum(report.best is not None for report in reports) >= 3

    cost, _ = solved(system, evaluations=None, gap=0.0, stop=stop, report=reports.append)

    assert sum(report.best is not None for report in reports) == 3
    assert cost == pytest.approx(reports[-1].best)


def test_a_demand_that_outruns_the_ramps_is_explained():
    units = tuple(valve_unit(name, 0, 100, (0, 1), 20, 0.1, ramp_up=10) for name in "AB")

    outcome = search_schedule(System(units, (50, 80)), Control())

    assert outcome.impossible
    assert "10 MW" in outcome.notes[0]


def test_storage_is_scheduled_and_the_bound_allows_for_it():
    system = random_system(1, "plain")
    stored = replace(system, storage=(Storage("Battery", 10, 30, 0.95, 0.95, 20),))

    cost, outcome = solved(stored)

    assert outcome.bound <= cost < cheapest_on_grid(system)  # its 20 MWh are free


def test_an_emission_cap_is_kept():
    system = random_system(2, "plain")
    dirty = replace(system.units[0], fuels=(replace(system.units[0].fuels[0], emission=(0, 1, 0.01)),))
    system = replace(system, units=(dirty, *system.units[1:]))
    free, outcome = solved(system)
    cap = 0.8 * ScheduleModel(system).assess(outcome.design).figures["emission"].value

    cost, outcome = solved(replace(system, emission_cap=cap))

    assert free < cost
    assert outcome.bound <= cost


@pytest.mark.parametrize("feature", ["plain", "within ramp", "losses"])
def test_a_long_horizon_is_improved_window_by_window(feature, monkeypatch):
    system = random_system(5, feature, periods=12)
    monkeypatch.setattr(search, "MOST_CELLS", 24)

    cost, outcome = solved(system, evaluations=60_000)

    assert outcome.bound <= cost <= 1.03 * cheapest_on_grid(system)

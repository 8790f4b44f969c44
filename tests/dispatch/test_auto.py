"""`auto` on one period: hand calculations, the bundled optima, and how it obeys its control."""

import math
from dataclasses import replace

import pytest
from pytest import approx

import loadpath
from dispatch.static.model import StaticModel
from dispatch.static.proof import search
from dispatch.system import Fuel, Losses, System, Unit
from solvers.answer import relative_gap
from solvers.control import Control
from solvers.errors import CaseError
from tests.dispatch.fleets import ONE_PERIOD, bundled, repeated, solved, unit
from tests.optima import OPTIMA

G1, G2 = unit("G1", 50, 400, 300, 8, 0.004), unit("G2", 50, 400, 200, 9, 0.006)


def near_twins():
    """A fleet that takes many thousands of nodes: its units are almost alike, but none can swap."""
    return repeated(bundled("ed40-valve"), 400, spread=0.001, valve_spread=0.0001)


@pytest.mark.parametrize("name", ONE_PERIOD)
def test_each_bundled_case_is_proved_at_its_known_optimum(name):
    result = loadpath.solve(name)

    assert result.status == "optimal"
    assert result.objective == approx(OPTIMA[name].best, abs=2e-6)


@pytest.mark.parametrize(("size", "optimum"), [(80, 242_794.7295), (120, 364_178.7555)])
def test_the_forty_units_taken_several_times_are_proved(size, optimum):
    # The optima of a separate, plain branch and bound, which needed 17,796 and 204,666 nodes.
    outcome, assessment = solved(repeated(bundled("ed40-valve"), size))

    assert (assessment.objective, outcome.bound) == approx((optimum, optimum), abs=1e-3)


def test_units_inside_their_limits_run_at_equal_incremental_cost():
    # 8 + 0.008 P1 = 9 + 0.012 P2 and P1 + P2 = 500 give 350 and 150 MW at 10.8 $/MWh.
    outcome, _ = solved(System((G1, G2), (500,)))

    assert outcome.method == "equal incremental cost"
    assert outcome.design.x == approx([350, 150], abs=1e-9)
    assert outcome.figures["marginal_price"].value == approx(10.8)


def test_straight_costs_are_loaded_in_merit_order():
    # 5 $/MWh up to 40 MW, then B at 7 $/MWh up to 50 MW, then A's second stretch at 10 $/MWh.
    stepped = unit("A", 0, 100, cost_points=((0, 0), (40, 200), (100, 800)))
    outcome, assessment = solved(System((stepped, unit("B", 0, 50, 0, 7)), (100,)))

    assert outcome.design.x == approx([50, 50])
    assert (assessment.objective, outcome.bound) == approx((650, 650))


def test_a_unit_leaves_its_zone_by_the_cheaper_edge():
    # The extra cost is 0.01 (P1 - 350)**2: 4 $/h at 330 MW and 1 $/h at 360 MW.
    outcome, assessment = solved(System((replace(G1, prohibited=((330, 360),)), G2), (500,)))

    assert outcome.design.x == approx([360, 140])
    assert assessment.tables["units"].columns["held_by"] == ["zone edge", None]


def test_ramps_count_from_the_initial_output_and_for_the_length_of_the_period():
    slow = replace(G1, p_initial=200, ramp_up=100)
    outcome, assessment = solved(System((slow, G2), (500,), period_hours=0.5))

    assert outcome.design.x == approx([250, 250])
    assert assessment.objective == approx((2550 + 2825) / 2)
    assert assessment.tables["units"].columns["held_by"] == ["ramp up", None]


def test_the_cheaper_fuel_burns_where_two_meet():
    dual = Unit("D", (Fuel(0, 100, (0, 10), name="oil"), Fuel(100, 200, (0, 6), name="gas")))
    _, assessment = solved(System((dual,), (100,)))

    assert assessment.objective == 600
    assert assessment.tables["units"].columns["fuel"] == ["gas"]


def test_losses_are_generated_too():
    # P - 0.001 P**2 = 90 at P = 100, where a further MW delivers 0.8 MW.
    outcome, assessment = solved(System((unit("A", 0, 300, 0, 8),), (90,), losses=Losses(((0.001,),), (0,))))

    assert outcome.design.x == approx([100])
    assert assessment.figures["losses"].value == approx(10)
    assert outcome.figures["marginal_price"].value == approx(10)


def test_reserve_holds_back_the_only_unit_that_can_give_it():
    # G1 must keep 100 MW free, so it gives 300 MW at 10.4 $/MWh and G2 200 MW at 11.4 $/MWh.
    outcome, _ = solved(System((G1, replace(G2, reserve_max=0)), (500,), reserve=(100,)))

    assert outcome.design.x == approx([300, 200])
    assert outcome.figures["reserve_price"].value == approx(1.0, abs=1e-5)


def test_an_emission_cap_and_its_price_give_the_same_dispatch():
    # G1 emits 1 t/MWh. A cap of 300 t/h leaves the incremental costs 1 $/MWh apart: 1 $/t.
    dirty = unit("G1", 50, 400, 300, 8, 0.004, emission=(0, 1))
    capped, _ = solved(System((dirty, G2), (500,), emission_cap=300))
    priced, assessment = solved(System((dirty, G2), (500,), emission_price=1))

    assert capped.design.x == approx([300, 200]) and priced.design.x == approx([300, 200])
    assert capped.figures["emission_cap_price"].value == approx(1.0, abs=1e-5)
    assert assessment.objective == approx(3060 + 2240 + 300)


def test_a_unit_available_below_its_minimum_is_off_and_costs_nothing():
    outcome, assessment = solved(System((replace(G1, available=(0,)), G2), (100,)))

    assert outcome.design.x == approx([0, 100])
    assert assessment.objective == approx(1160)
    assert assessment.tables["units"].columns["held_by"] == ["outage", None]


@pytest.mark.parametrize("zones", [(), ((20, 60),)])
def test_a_dispatch_that_costs_nothing_is_proved(zones):
    free = unit("wind", 0, 100, 0, 0, prohibited=zones)
    outcome, assessment = solved(System((free, unit("gas", 0, 100, 0, 30, 0.01)), (100,)))

    assert assessment.objective == outcome.bound == 0


def test_a_gap_of_zero_is_met_to_rounding():
    assert loadpath.solve("ed40-valve", gap=0).status == "optimal"


def test_a_wide_gap_ends_the_search_early():
    reports = []
    outcome, assessment = solved(near_twins(), gap=1e-3, report=reports.append)

    assert len(reports) <= 2
    assert 1e-7 < relative_gap(assessment.objective, outcome.bound) <= 1e-3


@pytest.mark.parametrize("control", [{"stop": lambda: True}, {"time_limit": 0}])
def test_a_search_cut_short_returns_a_dispatch_and_a_bound(control):
    reports = []
    outcome, assessment = solved(near_twins(), gap=1e-9, report=reports.append, **control)

    assert len(reports) == 1
    assert assessment.feasible and assessment.objective * 0.999 < outcome.bound < assessment.objective


@pytest.mark.parametrize("name", ["ed13-1800", "ed40-valve"])
def test_the_bound_stays_valid_with_room_for_only_a_few_nodes(monkeypatch, name):
    monkeypatch.setattr(search, "MEMORY", 0)
    outcome, assessment = solved(bundled(name))

    assert assessment.feasible
    assert -math.inf < outcome.bound <= OPTIMA[name].best + 1e-6


def test_the_quick_bound_stands_beside_a_checked_vector():
    bound = StaticModel(bundled("ed40-valve")).bound(Control()).bound

    assert bound == approx(OPTIMA["ed40-valve"].best, rel=1e-8)


def test_an_emission_rate_per_unit_instead_of_per_mw_is_refused():
    wrong = unit("G1", 5, 150, 0, 1, emission_exp=1e-6, emission_rate=8)

    with pytest.raises(CaseError, match=r"G1: emission_rate .* per MW"):
        solved(System((wrong,), (100,)))


def test_many_straight_costs_under_a_full_loss_matrix_are_proved():
    # With every entry of B equal to b, the total output P solves P - b P^2 = demand: 5,000 MW here.
    units = tuple(unit(f"G{k}", 0, 100, 0, 10 + k) for k in range(100))
    losses = Losses(((1e-5,) * 100,) * 100, (0.0,) * 100)

    outcome, assessment = solved(System(units, (4750.0,), losses=losses))

    assert assessment.feasible
    assert (outcome.bound, assessment.objective) == approx((100 * sum(range(10, 60)),) * 2, rel=1e-6)

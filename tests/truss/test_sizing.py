import itertools
import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import loadpath
from loadpath.steel.sections import catalogue
from solvers.control import Control
from structures.truss import continuous, selection
from structures.truss.kernel import Evaluator
from structures.truss.model import TrussModel
from structures.truss.truss import DesignCode, DisplacementLimit, Section, Units
from tests.optima import OPTIMA, cases_of
from tests.truss.trusses import (
    OPEN,
    as_stiff_as,
    bracket,
    fan,
    random_truss,
    sized,
    space_frame,
    with_displacement_limit,
)

TUBES = catalogue("chs-metric", Units())


def bundled(name):
    return loadpath.load(name)._model.truss


def lightest_by_brute_force(truss):
    limits = TrussModel(truss).limits
    designs = np.array(list(itertools.product(limits.stock.areas, repeat=len(truss.groups))))
    feasible = Evaluator(limits).measure(designs).max(axis=1) <= 1e-9
    return (designs[feasible] @ limits.layout.unit_weight).min(initial=math.inf)


@pytest.mark.parametrize("name", cases_of("truss"))
def test_auto_reaches_the_best_known_weight_above_its_bound(name):
    outcome, assessment = sized(bundled(name))

    assert assessment.feasible
    assert outcome.bound <= assessment.objective * (1 + 1e-7)
    assert assessment.objective <= OPTIMA[name].best * (1 + 1e-4)


def test_a_determinate_truss_under_stress_limits_is_proved_optimal():
    # 100 kN at 200 MPa over 5 m, and 80 kN at 150 MPa over 4 m.
    outcome, assessment = sized(bracket())

    assert outcome.design.x == pytest.approx([5e-4, 80e3 / 150e6])
    assert outcome.bound == pytest.approx(assessment.objective, rel=1e-7)
    assert outcome.worth["member top-tip tension"] == pytest.approx(7850 * 5 * 5e-4 / 200e6, rel=1e-5)


def test_a_determinate_truss_under_one_displacement_limit_has_the_weight_of_the_closed_form():
    # Lagrange: W = density (sum of L sqrt(N n))² / (E limit), with n = N / 60 kN.
    weight = 7850 * (5 * 100e3 + 4 * 80e3) ** 2 / 60e3 / (210e9 * 1e-3)

    outcome, assessment = sized(bracket(displacement_limits=(DisplacementLimit(2, 1, 1e-3),)))

    assert (assessment.objective, outcome.bound) == pytest.approx((weight, weight), rel=1e-7)
    assert outcome.worth["node tip displacement y"] == pytest.approx(weight / 1e-3, rel=1e-5)


def test_the_plastic_bound_of_a_fan_is_that_of_a_hand_calculation():
    # The sides stay at 10 mm² and carry 2 kN each; the middle takes the rest at 200 MPa.
    middle = (100e3 - 2 * 2e3 * math.sqrt(0.5)) / 200e6

    assert TrussModel(fan()).bound(Control()).bound == pytest.approx(7850 * (middle + 2e-5 * math.sqrt(2)))


@pytest.mark.parametrize(
    ("name", "limit", "relax"),
    [
        (
            "truss10-frequency",
            "mode 3 frequency",
            lambda t, e: replace(t, frequency_limits=((1, 7), (2, 15), (3, 20 - e))),
        ),
        (
            "truss10",
            "member 2 area minimum",
            lambda t, e: replace(
                t, groups=(t.groups[0], replace(t.groups[1], area_min=0.1 - e), *t.groups[2:])
            ),
        ),
    ],
)
def test_the_worth_of_a_limit_is_what_relaxing_it_saves(name, limit, relax):
    outcome, before = sized(bundled(name), evaluations=200)
    _, after = sized(relax(bundled(name), 1e-3), evaluations=200)

    assert set(outcome.worth) <= {each.name for each in before.constraints if each.active}
    assert outcome.worth[limit] == pytest.approx(
        (before.objective - after.objective) / 1e-3, rel=0.02, abs=1e-3
    )


@settings(max_examples=25)
@given(
    st.integers(0, 1000),
    st.sampled_from([0, 3]),
    st.booleans(),
    st.sampled_from([None, "aisc-360"]),
    st.floats(3e-4, 4e-3),
)
def test_catalogue_designs_and_bounds_agree_with_brute_force(seed, redundant, self_weight, code, area):
    truss = as_stiff_as(random_truss(seed, 2, 3, redundant, groups=4, self_weight=self_weight), area)
    truss = replace(truss, sections=TUBES[2:62:5], code=code and DesignCode(code))
    lightest = lightest_by_brute_force(truss)

    outcome, assessment = sized(truss)
    quick = TrussModel(truss).bound(Control())

    assert outcome.impossible == (lightest == math.inf)
    if not outcome.impossible:
        assert (assessment.objective, outcome.bound) == pytest.approx((lightest, lightest), rel=1e-6)
        assert quick.bound <= lightest * (1 + 1e-7)


@pytest.mark.parametrize("redundant", [0, 3])
@pytest.mark.parametrize("seed", range(3))
def test_the_discrete_search_finds_the_lightest_design_without_enumerating(monkeypatch, seed, redundant):
    monkeypatch.setattr(selection, "MOST_ENUMERATED", 0)
    truss = as_stiff_as(random_truss(seed, 2, 4, redundant, groups=5, self_weight=True), 2e-3)
    truss = replace(truss, sections=TUBES[10:70:6], code=DesignCode("en-1993"))

    outcome, assessment = sized(truss)

    assert assessment.objective == pytest.approx(lightest_by_brute_force(truss))
    assert outcome.bound <= assessment.objective * (1 + 1e-7)


@settings(max_examples=15)
@given(st.integers(0, 1000), st.sampled_from([0, 2]), st.booleans(), st.sampled_from([(), (1,)]))
def test_no_bound_lies_above_a_feasible_design(seed, redundant, self_weight, modes):
    truss = random_truss(seed, 2 + seed % 2, 3, redundant, self_weight=self_weight)
    truss = as_stiff_as(replace(truss, buckling_k=4.0), 3e-3, modes=modes)

    _, assessment = sized(truss, evaluations=80)

    assert assessment.feasible
    assert TrussModel(truss).bound(Control()).bound <= assessment.objective * (1 + 1e-7)


@pytest.mark.parametrize(
    ("truss", "reason"),
    [
        (bracket(load=-6e7), "Member top-tip carries at least 1e+08 N in tension"),
        (bracket(sections=(Section("wire", 1e-4),)), "no section open to group top-tip"),
        (with_displacement_limit(bracket(), 1e-6), "Node tip displacement y passes its limit"),
        (fan(group=replace(OPEN, area_max=1e-4)), "cannot carry load case load"),
        (fan(sections=(Section("wire", 1e-4),)), "cannot carry load case load"),
        (with_displacement_limit(fan(), 1e-6), "stiff enough for the displacement limits"),
        (fan(frequency_limits=((1, 1e4),)), "stiff enough for the first frequency"),
        (bracket(frequency_limits=((1, 1e4),)), "stiff enough for the first frequency"),
    ],
)
def test_an_impossible_truss_is_proved_so_with_its_reason(truss, reason):
    outcome, assessment = sized(truss)

    assert outcome.impossible
    assert not assessment.feasible
    assert reason in outcome.notes[0]


def test_sizing_by_stress_ratios_comes_close_to_the_best_known_weight(monkeypatch):
    monkeypatch.setattr(continuous, "MOST_GROUPS", 0)

    _, assessment = sized(bundled("truss72"))

    assert assessment.feasible
    assert assessment.objective == pytest.approx(OPTIMA["truss72"].best, rel=2e-3)


def test_a_frame_with_a_section_for_every_member_is_sized():
    truss = replace(space_frame(8, groups=512), sections=TUBES, code=DesignCode("en-1993"), buckling_k=None)

    assert sized(truss, evaluations=3000)[1].feasible


@pytest.mark.parametrize("name", ["truss10", "truss10-discrete", "roof-truss"])
def test_a_run_repeats_itself_keeps_to_its_budget_and_stops_when_told(name):
    truss = bundled(name)

    first, second = (sized(truss, seed=3, evaluations=60)[0] for _ in range(2))
    stopped, _ = sized(truss, stop=lambda: True)

    assert np.array_equal(first.design.x, second.design.x)
    assert first.evaluations <= 60
    assert stopped.evaluations <= 10


def test_the_roof_truss_is_proved_optimal_and_its_bill_adds_up():
    result = loadpath.solve(loadpath.load("roof-truss"))
    bill = result.tables["bill_of_material"]

    assert result.status == "optimal"
    assert bill.weight.sum() == pytest.approx(result.objective)
    assert bill.pieces.sum() == 33
    assert set(bill.section) == set(result.sections)


def test_weight_falls_as_the_inverse_of_deflection_along_the_front_of_a_bracket():
    # The closed form above, wherever neither stress nor the areas' range binds.
    front = TrussModel(bracket()).trade_off()
    product = 7850 * (5 * 100e3 + 4 * 80e3) ** 2 / 60e3 / 210e9

    lightest = front.solve(0, np.array([math.inf, 1e-3]), Control())
    stiffest = front.solve(1, np.array([500.0, math.inf]), Control())

    assert front.measure(lightest.design) == pytest.approx([product / 1e-3, 1e-3])
    assert front.measure(stiffest.design) == pytest.approx([500, product / 500], rel=1e-3)

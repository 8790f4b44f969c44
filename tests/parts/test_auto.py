"""The best method for parts: optima, the worth of limits, budgets and trade-offs."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pytest

import loadpath
from loadpath.cases.build import build
from solvers.answer import Design
from solvers.control import Control
from tests.optima import OPTIMA, cases_of
from tests.parts.awkward import AWKWARD, part, whole

THESIS_PARTS = ["welded-beam", "pressure-vessel", "speed-reducer", "coil-spring"]


def worth_of(result):
    return result.constraints.set_index("name").worth.dropna().to_dict()


def with_parameter(case, name, factor):
    settings = case._document.settings
    entry = settings["parameters"][name]
    parameters = settings["parameters"] | {name: entry | {"value": factor * entry["value"]}}
    return build(replace(case._document, settings=settings | {"parameters": parameters}), case.name)


@pytest.mark.parametrize("name", cases_of("part"))
def test_the_known_vector_has_the_known_value(name):
    assessment = loadpath.load(name)._model.assess(Design(OPTIMA[name].x))
    assert assessment.feasible
    assert assessment.objective == pytest.approx(OPTIMA[name].best, rel=1e-7, abs=0)


@pytest.mark.parametrize("name", cases_of("part"))
def test_each_bundled_part_is_solved_and_proved(name):
    case = loadpath.load(name)
    for seed in range(3):
        result = loadpath.solve(case, seed=seed)
        assert result.status == "optimal"
        assert result.objective == pytest.approx(OPTIMA[name].best, rel=1e-6, abs=0)


@pytest.mark.parametrize("name", AWKWARD)
def test_an_awkward_part_is_solved(name):
    result = loadpath.solve(AWKWARD[name].case())
    assert result.feasible
    assert result.objective == pytest.approx(AWKWARD[name].optimum, rel=1e-6, abs=0)


@pytest.mark.parametrize("name", THESIS_PARTS)
def test_a_thesis_part_labels_its_variables_and_parameters(name):
    data = loadpath.load(name)._data
    assert all(each.label for each in (*data.variables, *data.parameters, *data.limits))
    assert {variable.name for variable in data.variables if not variable.unit} <= {"teeth", "active_coils"}


def test_enumeration_agrees_with_brute_force():
    sizes = [1.5, 2.25, 4, 7]
    designs = itertools.product(range(-3, 9), sizes, np.arange(0.5, 3.01, 0.25))
    best = max(math.sin(a * b) + c / b for a, b, c in designs if a + b * c <= 6)
    variables = [whole(-3, 8), {"values": sizes}, {"min": 0.5, "max": 3.1, "step": 0.25}]
    result = loadpath.solve(part("sin(x1*x2) + x3/x2", variables, ["x1 + x2*x3 <= 6"], goal="maximize"))
    assert (result.status, result.method, result.evaluations) == ("optimal", "enumeration", 12 * 4 * 11)
    assert result.objective == pytest.approx(best)


def test_worth_is_the_multiplier_worked_by_hand():
    # The largest area within a half perimeter s is s^2 / 4, which grows by s / 2; x3 adds 3 for each unit.
    case = part("x1*x2 + 3*x3", [(0, 20), (0, 20), (0, 1)], {"fence": "x1 + x2 <= 10"}, goal="maximize")
    assert worth_of(loadpath.solve(case)) == pytest.approx({"fence": 5, "x3 maximum": 3})


def test_an_equality_has_a_worth():
    # The least sum of squares is s^2 / 2, whose slope is s.
    case = part("x1^2 + x2^2", [(-9, 9)] * 2, {"sum": "x1 + x2 == 4"})
    assert worth_of(loadpath.solve(case)) == pytest.approx({"sum": 4})


def test_a_limit_that_another_repeats_is_worth_nothing():
    case = part("x1", [(0, 9)], {"one": "x1 >= 2", "other": "3*x1 >= 6"})
    assert worth_of(loadpath.solve(case)) == {"one": 0, "other": 0}


def test_worth_predicts_a_solve_with_the_limit_relaxed():
    case = loadpath.load("welded-beam")
    before, after = loadpath.solve(case), loadpath.solve(with_parameter(case, "allowable_shear", 1.0001))
    assert worth_of(before)["weld_shear"] * 1.36 == pytest.approx(
        before.objective - after.objective, rel=1e-3
    )


def test_a_search_that_uses_up_its_budget_still_gives_worth():
    # The CEC 2006 problem g02. Its one active limit is worth the objective's slope over the product's.
    names = [f"x{j}" for j in range(1, 21)]
    fourths, squares = "+".join(f"cos({x})^4" for x in names), "*".join(f"cos({x})^2" for x in names)
    radius = "+".join(f"{j}*{x}^2" for j, x in enumerate(names, start=1))
    objective, limits = (
        f"({fourths} - 2*{squares}) / sqrt({radius})",
        {"product": "*".join(names) + ">= 0.75"},
    )
    case = part(objective, [(0, 10)] * 20, limits, goal="maximize")
    result = loadpath.solve(case, evaluations=20_020)
    eased = loadpath.check(case, result.x * (1 - 1e-6 * np.eye(20)[0]))
    assert worth_of(result)["product"] == pytest.approx(
        (eased.objective - result.objective) / 0.75e-6, rel=1e-3
    )


def test_a_part_is_not_shrunk_until_its_limits_vanish():
    # Stress on a square bar under a load that grows with its side: 3 / x1 <= 2, so x1 >= 1.5.
    for limit in ("2*x1^2 >= 3*x1", "3*x1 - 2*x1^2 <= 0"):
        assert loadpath.solve(part("x1", [(1e-15, 9)], [limit])).objective == pytest.approx(1.5)


def test_a_limit_that_is_met_only_by_its_smallness_is_noted():
    case = part("x1", [(0.001, 0.1)], {"stiff": "2e-10 - x1^4/12 <= 0"})
    assert "stiff counts as met only" in loadpath.check(case, [0.002]).notes[0]
    assert not loadpath.check(case, [(12 * 2e-10) ** 0.25 * (1 - 1e-9)]).notes


@pytest.mark.parametrize("solver", ["cpso-shake", "de-ngfrs"])
def test_a_named_solver_travels_along_an_equality_with_a_constant_side(solver):
    # The strongest beam from a round log has a width of d / sqrt(3).
    case = part("x1*x2^2/6", [(0, 300)] * 2, ["x1^2 + x2^2 == 300^2"], goal="maximize")
    result = loadpath.solve(case, solver=solver)
    assert result.objective == pytest.approx(300**3 / (9 * math.sqrt(3)), rel=1e-2)


def test_an_objective_without_a_floor_is_noted():
    result = loadpath.solve(part("-1/x1", [(0, 5)]), evaluations=5000)
    assert result.status == "feasible"
    assert "without limit" in result.notes[0]


@pytest.mark.parametrize("name", ["pressure-vessel", "gear-train"])
@pytest.mark.parametrize("budget", [1, 30, 700])
def test_the_budget_is_kept(name, budget):
    assert loadpath.solve(loadpath.load(name), evaluations=budget).evaluations <= budget


@pytest.mark.parametrize("name", ["pressure-vessel", "gear-train"])
def test_a_stopped_run_claims_no_more_than_it_proved(name):
    outcome = loadpath.load(name)._model.best_method(Control(stop=lambda: True))
    assert outcome.design is not None
    assert outcome.evaluations < 10_000
    assert outcome.bound is None or outcome.bound <= OPTIMA[name].best


def test_a_seed_gives_the_same_vector_again():
    first, second = (loadpath.solve(loadpath.load("pressure-vessel"), seed=7).x for _ in range(2))
    assert first.tolist() == second.tolist()


def test_the_lightest_tube_within_a_deflection_is_as_slender_as_allowed():
    # With t = D / 50, I = pi D^4 (1 - 0.96^4) / 64, and a deflection of 2.5 mm needs I = F L^3 / (7.5 E).
    diameter = (64 * 5000 * 1500**3 / (7.5 * 210_000) / (math.pi * (1 - 0.96**4))) ** 0.25
    trade_off = loadpath.load("cantilever-tube")._model.trade_off()
    design = trade_off.solve(0, np.array([math.inf, 2.5]), Control()).design
    assert (trade_off.names, trade_off.units) == (["mass", "deflection"], ["kg", "mm"])
    assert design.x == pytest.approx([diameter, diameter / 50], rel=1e-6)


def test_a_maximised_objective_is_capped_by_its_negative():
    trade_off = part("x1^2", [(0, 5)], maximize="3*x1")._model.trade_off()
    design = trade_off.solve(1, np.array([-6, math.inf]), Control()).design
    assert trade_off.signs == [-1, 1]
    assert trade_off.measure(design) == pytest.approx([-6, 4])

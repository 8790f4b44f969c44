"""`loadpath.Problem`: a user's own Python functions."""

import math

import numpy as np
import pytest
from scipy.optimize import Bounds

import loadpath
from loadpath import CaseError, Problem
from solvers.control import Control
from tests.optima import OPTIMA
from tests.parts.awkward import AWKWARD, as_functions


def distance(x):
    return (x[0] - 1) ** 2 + (x[1] - 2) ** 2


@pytest.mark.parametrize("bounds", [[(-5, 5)] * 2, np.array([[-5, 5]] * 2), Bounds([-5, -5], [5, 5])])
def test_the_nearest_point_of_a_half_plane_is_found(bounds):
    # By hand: (1, 2) is projected onto x0 + x1 = 1. Of functions nothing can be proved.
    result = loadpath.solve(Problem(distance, bounds, constraints=lambda x: x[0] + x[1] - 1))
    assert (result.status, result.bound) == ("feasible", None)
    assert result.x == pytest.approx([0, 1], abs=1e-5)
    assert result.constraints.worth[0] == pytest.approx(2, rel=1e-4)


def test_names_equalities_and_maximising():
    # The largest rectangle in a circle of diameter 2 is the square.
    bounds, circle = {"width": (0, 2), "height": (0, 2)}, {"circle": lambda x: x @ x - 4}
    result = loadpath.solve(Problem(np.prod, bounds, equalities=circle, maximize=True))
    assert result.objective == pytest.approx(2)
    assert (result.variables, result.constraints.name[0]) == (["width", "height"], "circle")


def test_ranges_and_sets_are_enumerated():
    result = loadpath.solve(Problem(distance, [range(-7, 9, 3), {0.5, 2.25, 9}]))
    assert (result.status, result.x.tolist()) == ("optimal", [2, 2.25])


def test_functions_see_only_allowed_designs_and_may_change_them():
    def spoiling(x):
        assert x[0] in range(100)
        assert 3 <= x[1] <= 4
        value, x[:] = distance(x), math.nan
        return value

    assert loadpath.solve(Problem(spoiling, [range(100), (3, 4)])).x == pytest.approx([1, 3])


def test_nan_marks_a_design_infeasible():
    result = loadpath.solve(Problem(lambda x: x[0] + np.sqrt(x[0] - 3), [(0, 5)]))
    assert result.objective == pytest.approx(3, abs=1e-4)


def test_a_functions_own_error_reaches_its_author():
    with pytest.raises(ValueError, match=r"domain|nonnegative"):
        loadpath.solve(Problem(lambda x: math.sqrt(x[0] - 1), [(0, 5)]))


def test_an_impossible_problem_is_not_found_rather_than_proved():
    result = loadpath.solve(Problem(distance, [(0, 1)] * 2, lambda x: 3 - x.sum()), evaluations=2000)
    assert result.status == "not-found"
    assert result.x == pytest.approx([1, 1], abs=1e-3)


@pytest.mark.parametrize("name", ["welded-beam", "pressure-vessel", "speed-reducer", "coil-spring"])
def test_a_thesis_part_is_solved_from_its_values_alone(name):
    result = loadpath.solve(as_functions(loadpath.load(name)))
    assert result.objective == pytest.approx(OPTIMA[name].best, rel=1e-6)


@pytest.mark.parametrize("name", ["g05, three equalities", "equalities with yes or no", "kinks"])
def test_an_awkward_problem_is_solved_from_its_values_alone(name):
    result = loadpath.solve(as_functions(AWKWARD[name].case()))
    assert result.feasible
    assert result.objective == pytest.approx(AWKWARD[name].optimum, rel=1e-5)


def test_several_objectives_make_a_trade_off():
    # Schaffer's problem: with x^2 at most 1, (x - 2)^2 is least at x = 1.
    trade_off = Problem(lambda x: [x[0] ** 2, (x[0] - 2) ** 2], [(-9, 9)])._as_case()._model.trade_off()
    design = trade_off.solve(1, np.array([1, math.inf]), Control()).design
    assert trade_off.measure(design) == pytest.approx([1, 1])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"objective": "x0 + x1"}, "objective holds a str"),
        ({"objective": lambda x: None}, "returned None"),
        ({"bounds": []}, "lists no variable"),
        ({"bounds": (0, 1)}, "Give each variable a pair"),
        ({"bounds": [(0, 1), (3, 2)]}, "x1: min is 3, above its max of 2"),
        ({"bounds": [(0, 1), (0, None)]}, "Give a finite number"),
        ({"constraints": lambda x: x[0] <= 1}, "returned true or false"),
        ({"constraints": lambda x: [-1.0] * (1 + int(x[0] > 0.8))}, "Return as many each time"),
        ({"vectorized": True}, "each row of x is a design"),
        ({"maximize": [True, False]}, "maximize has 2 entries"),
    ],
)
def test_a_mistake_is_explained(arguments, message):
    with pytest.raises(CaseError, match=message):
        loadpath.solve(Problem(**{"objective": distance, "bounds": [(0, 1)] * 2} | arguments))


@pytest.mark.parametrize("solver", ["cpso-shake", "de-ngfrs"])
def test_a_solver_with_no_polish_meets_a_curved_equality(solver):
    # g03 in five variables: on the unit sphere the product is largest at equal x, where it is 5^(-5/2).
    sphere = loadpath.Problem(
        lambda x: x.prod(axis=1),
        [(0, 1)] * 5,
        equalities=lambda x: (x**2).sum(axis=1) - 1,
        maximize=True,
        vectorized=True,
    )

    result = loadpath.solve(sphere, solver)

    assert result.feasible
    assert result.objective == pytest.approx(5**-2.5, rel=0.02)

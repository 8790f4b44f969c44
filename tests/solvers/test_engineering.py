"""CPSO-shake and DE-NGFRS on bundled cases, at the theses' budgets and with seeds 0, 1, 2, ..."""

from statistics import fmean

import numpy as np
import pytest

import loadpath
from loadpath.solving import control_for, solve_case
from tests.optima import OPTIMA
from tests.solvers.problems import Watched


def objectives(name, solver, evaluations, runs):
    case = loadpath.load(name)
    results = [
        solve_case(case, solver, control_for(case, seed, evaluations), with_bound=False)
        for seed in range(runs)
    ]
    assert {result.status for result in results} == {"feasible"}
    return [result.objective for result in results]


@pytest.mark.parametrize(
    ("name", "evaluations", "runs", "printed"),
    [  # Cagnina 2010, tables 5.24, 5.25, 5.15 and 5.11
        ("ed3-smooth", 3000, 10, 8194.3561),
        ("ed3-valve", 6000, 10, 8234.07),
        ("welded-beam", 30_000, 30, 1.724852),
        ("pressure-vessel", 30_000, 30, 6059.714335),
        ("speed-reducer", 30_000, 30, 2996.348165),
        ("coil-spring", 30_000, 30, 0.012665),
        ("truss10-cagnina", 100_100, 30, 4656.361619),
        ("truss25-cagnina", 8000, 20, 467.581298),
    ],
)
def test_cpso_shake_reaches_the_printed_best_within_a_hundredth_of_a_percent(
    name, evaluations, runs, printed
):
    assert min(objectives(name, "cpso-shake", evaluations, runs)) <= 1.0001 * printed


def test_cpso_shake_beats_the_printed_best_and_mean_on_forty_units():
    found = objectives("ed40-valve", "cpso-shake", 90_000, 20)
    assert min(found) <= 122_102  # Cagnina 2010, table 5.26
    assert fmean(found) <= 122_937


@pytest.mark.parametrize(
    "name", ["polygon-sextic", "polygon-rosenbrock", "ieee14-5unit", "wood-cubic", "wong-cubic"]
)
def test_de_ngfrs_finds_the_optima_of_its_own_problems(name):
    assert objectives(name, "de-ngfrs", None, 5) == pytest.approx([OPTIMA[name].best] * 5, rel=1e-6)


def test_de_ngfrs_averages_under_121_900_on_forty_units():
    assert fmean(objectives("ed40-valve", "de-ngfrs", 90_000, 10)) <= 121_900


@pytest.mark.parametrize(
    "name", ["welded-beam", "pressure-vessel", "coil-spring", "truss10-discrete", "truss25"]
)
def test_de_ngfrs_comes_within_two_percent_under_nonlinear_constraints(name):
    assert max(objectives(name, "de-ngfrs", 30_000, 3)) <= 1.02 * OPTIMA[name].best


@pytest.mark.parametrize("solver", ["cpso-shake", "de-ngfrs"])
def test_a_narrow_curved_equality_is_followed_to_its_optimum(solver):
    # By hand: the point of the unit circle nearest to (1, 1) is sqrt(2) - 1 away.
    circle = [lambda x: x[:, 0] ** 2 + x[:, 1] ** 2 - 1]
    found = Watched(solver, limits=circle, tolerance=np.array([5e-7]), equalities=1).solve(30_000)
    assert found.violation == 0
    assert found.f == pytest.approx((2**0.5 - 1) ** 2, abs=1e-3)

"""The assessment of any vector, and the problem that the stochastic solvers see."""

import numpy as np
import pytest
from pytest import approx

import loadpath
from dispatch.static.model import StaticModel
from solvers.answer import Design
from solvers.control import Control
from solvers.driver import search
from solvers.registry import solver_named
from tests.dispatch import oracle
from tests.dispatch.fleets import ONE_PERIOD, bundled, random_system, solved
from tests.optima import OPTIMA


def broken(name, x):
    assessment = StaticModel(bundled(name)).assess(Design(np.array(x, dtype=float)))
    return {limit.name: limit.slack for limit in assessment.constraints if not limit.met}


@pytest.mark.parametrize("name", ONE_PERIOD)
def test_each_reference_vector_is_feasible_at_its_value(name):
    assessment = StaticModel(bundled(name)).assess(Design(OPTIMA[name].x))

    assert assessment.feasible and assessment.objective == approx(OPTIMA[name].best, abs=2e-6)


def test_the_mhnn_vector_is_short_by_0_8_mw():
    # Cagnina (2010), table 5.24.
    (printed,) = (row for row in loadpath.load("ed3-smooth")._published if row.method == "MHNN")

    assert broken("ed3-smooth", printed.x.split()) == approx({"power balance": -0.8})


def test_an_output_in_a_zone_is_named_with_its_distance_from_the_edge():
    x = OPTIMA["ed6-zones"].x.copy()
    x[1] = 145  # G2 may not run from 140 to 160 MW

    assert broken("ed6-zones", x)["G2 prohibited zone"] == approx(-5)


def test_a_vector_with_a_missing_number_is_infeasible():
    assert "power balance" in broken("ed3-valve", [300, np.nan, 150])


@pytest.mark.parametrize("solver", ["cpso-shake", "de-ngfrs"])
@pytest.mark.parametrize("name", ["ed6-zones", "ed15-zones", "ed10-multifuel", "ed140-korea", "eed6-losses"])
def test_short_stochastic_runs_are_feasible_and_stand_beside_the_bound(name, solver):
    for seed in range(3):
        result = loadpath.solve(name, solver=solver, seed=seed, evaluations=500)

        assert result.feasible
        assert result.bound == approx(OPTIMA[name].best, rel=1e-8)


@pytest.mark.parametrize("seed", range(20))
def test_the_kernel_values_a_random_fleet_as_the_oracle_does(seed):
    system = random_system(seed, 6)
    problem = StaticModel(system).problem()
    found = search(solver_named("de-ngfrs"), problem, Control(evaluations=4000), None).outcome(problem, "")
    cost = float(oracle.cost_if_feasible(system, found.design.x, tolerance=1e-6))

    if len(found.history):
        assert found.history[-1, 1] == approx(cost, rel=1e-10)
    else:
        assert solved(system)[0].impossible

from dataclasses import replace

import pytest

import loadpath
from dispatch.dynamic.problem import problem_of
from dispatch.schedule.model import ScheduleModel
from dispatch.system import Storage
from solvers.control import Control
from solvers.driver import search
from solvers.errors import CaseError
from solvers.registry import solver_named
from tests.dynamic.fleets import FEATURES, cheapest_on_grid, random_system

SOLVERS = ("cpso-shake", "de-ngfrs")


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("feature", FEATURES)
def test_a_stochastic_solver_keeps_every_limit_and_comes_near_the_optimum(feature, solver):
    system = random_system(0, feature)
    problem = problem_of(system)

    outcome = search(solver_named(solver), problem, Control(evaluations=20_000), None).outcome(
        problem, solver
    )

    assessment = ScheduleModel(system).assess(outcome.design)
    assert assessment.feasible
    assert assessment.objective == pytest.approx(outcome.history[-1, 1], rel=1e-9)
    assert assessment.objective <= 1.05 * cheapest_on_grid(system)


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_stochastic_solver_finds_the_dispatch_of_a_congested_network(solver):
    case = loadpath.load("six-bus")

    result = loadpath.solve(case, solver=solver, evaluations=20_000)

    assert result.feasible
    assert result.objective == pytest.approx(loadpath.solve(case).objective, rel=1e-4)


@pytest.mark.parametrize(
    ("change", "word"),
    [({"commitment": True}, "commitment"), ({"storage": (Storage("S", 1, 1, 1, 1, 0),)}, "storage")],
)
def test_what_the_stochastic_solvers_cannot_take_is_refused_by_name(change, word):
    with pytest.raises(CaseError, match=word):
        problem_of(replace(random_system(0, "plain"), **change))

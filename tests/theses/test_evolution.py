import numpy as np
import pytest
from scipy.optimize import minimize, rosen
from scipy.spatial.distance import pdist

import loadpath
from solvers.control import Control
from solvers.driver import started
from solvers.errors import CaseError
from solvers.optimisers.nssde import regular_simplex
from solvers.registry import SINGLE_OBJECTIVE
from solvers.steps import simplex
from solvers.steps.climbing import Rule, fitter, perturb, repair
from solvers.steps.differential import best_first
from solvers.steps.population import new_population
from tests.optima import OPTIMA
from tests.theses.probe import evaluated, problem_of, scored, solved


def test_one_try_of_the_climber_gives_the_worked_example():
    # Hernández (2015), example 1.
    problem, _ = problem_of(lambda x: x @ x, [(-5, 5)] * 7)
    with started(problem, Control()) as run:
        trial = scored(run, [-0.932498, 1.79403, -2.36173, 1.30868, -0.150002, 1.11524, 0.332306])
        perturb(run, trial, np.array([4, 2, 0, 1], np.int64), 0, 1.0)

    printed = [-0.941823, 1.77609, -2.33811, 1.30868, -0.151502, 1.11524, 0.332306]
    assert trial.x[0] == pytest.approx(printed, abs=5e-6)


def test_selective_mutation_gives_the_mutants_of_the_worked_example():
    # Hernández (2015), tables 6.1, 6.2 and 6.4.
    limits = (lambda x: x @ x - 4, lambda x: 1 - x[0])
    problem, _ = problem_of(lambda x: x[0] ** 2 - x[1], [(-5, 5)] * 2, limits)
    x1 = [
        1.1837991,
        1.2036380,
        2.0328157,
        0.2883790,
        0.7953025,
        3.1452641,
        0.2378696,
        2.5504460,
        0.86784,
        1.1674396,
    ]
    x2 = [
        1.6724613,
        0.6897186,
        2.6507228,
        1.9758602,
        0.5991685,
        1.7479086,
        0.6231376,
        3.6446693,
        2.0158088,
        0.9833731,
    ]
    x = np.column_stack([x1, x2])
    population = evaluated(problem, x)
    printed = {
        (9, 3, 4): (0.8632855, 1.8093881),
        (7, 3, 4): (2.1525427, 1.6004539),
        (4, 1, 0): (0.9705400, 0.0457429),
        (3, 0, 7): (-0.1734410, 0.6711759),
        (2, 4, 3): (1.8419645, 1.0040860),
    }
    for donors, mutant in printed.items():
        base, r1, r2 = best_first(population, donors)
        assert x[base] + 0.6 * (x[r1] - x[r2]) == pytest.approx(mutant, abs=1e-6)


def at_least_one(objective):
    return problem_of(objective, [(-5, 5)], [lambda x: 1 - x[0]])


@pytest.mark.parametrize(
    ("one", "other", "rule", "wins"),
    [
        (0.0, 1.0, Rule(0.5, False), True),  # phi is 0.5 against 1
        (0.0, 1.0, Rule(2.0, False), False),
        (0.0, 1.0, Rule(0.5, True), False),  # in the tournament the feasible one wins
        (-1.0, 0.0, Rule(0.5, True), True),  # both infeasible: phi is 0 against 0.5, whatever V is
        (2.0, 2.0, Rule(0.5, True), False),
    ],
)
def test_individuals_compare_by_penalised_fitness_or_in_the_tournament(one, other, rule, wins):
    with started(at_least_one(lambda x: x[0])[0], Control()) as run:
        pair = scored(run, [[one], [other]])
        assert fitter(run, rule, pair, 0, pair, 1) == wins


def test_the_repair_keeps_the_best_point_that_still_breaks_the_constraint():
    problem, batches = at_least_one(lambda x: -x[0])
    with started(problem, Control()) as run:
        pair = scored(run, [[-1.0], [3.0]])
        repair(run, 1.0, pair, new_population(run, 20), np.zeros(1, np.int64), np.arange(2, dtype=np.int64))
    tried = batches[-1].ravel()

    assert -1 <= tried.min() < 1 < tried.max() <= 3
    assert list(pair.x.ravel()) == [tried[tried < 1].max(), 3]


def test_a_generation_of_de_hc3_costs_what_the_thesis_counts():
    # N, then q for the repair when a constraint is disputed, then h j single tries.
    problem, batches = at_least_one(lambda x: x[0])
    solved("de-hc3", problem, 45 + 57, population=45, repairs=3, explorations=3)

    assert [len(batch) for batch in batches] == [45, 45, 3] + [1] * 9


@pytest.mark.parametrize(("penalty", "settles_at"), [(0.0, 1), (10.0, 1), (2.0, -5)])
def test_de_with_too_small_a_penalty_leaves_the_feasible_region(penalty, settles_at):
    # Minimise x with x >= 1: breaking the limit gains at most 6, so a penalty under 6 loses.
    problem, batches = at_least_one(lambda x: x[0])
    found = solved("de", problem, 2000, population=20, penalty=penalty)

    assert np.median(batches[-1]) == pytest.approx(settles_at, abs=0.01)
    assert found.violation == 0


@pytest.mark.parametrize("n", [1, 2, 30])
def test_every_edge_of_the_regular_simplex_is_one(n):
    assert pdist(regular_simplex(n)) == pytest.approx(1)


def test_nelder_mead_tries_the_points_that_scipy_tries():
    start, theirs = np.array([-1.2, 1.0, 0.3]) + regular_simplex(3), []
    options = {"initial_simplex": start, "maxfev": 120}
    minimize(lambda x: theirs.append(x.copy()) or rosen(x), start[0], method="Nelder-Mead", options=options)
    problem, batches = problem_of(rosen, [(-50, 50)] * 3)
    with started(problem, Control(evaluations=120)) as run:
        search = simplex.new_simplex(run, 4, 0)
        search.x[:4] = start
        simplex.begin(run, search)
        while len(batches) < 120:
            simplex.iterate(run, search)

    assert np.vstack(batches) == pytest.approx(np.array(theirs[:120]))


def test_nssde_refuses_more_variables_than_a_simplex_can_hold():
    with pytest.raises(CaseError, match="at most 2,000 variables, and this case has 2,001"):
        solved("nssde", problem_of(sum, [(0, 1)] * 2001)[0], 100)


@pytest.mark.parametrize("solver", SINGLE_OBJECTIVE)
def test_every_method_comes_within_three_per_cent_on_forty_units(solver):
    result = loadpath.compare(["ed40-valve"], [solver], runs=2, evaluations=90_000, jobs=1)

    for run in result.to_json()["solvers"][0]["runs"]:
        assert run["status"] == "feasible" and run["objective"] <= 1.03 * OPTIMA["ed40-valve"].best

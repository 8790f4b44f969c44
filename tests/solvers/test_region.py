"""The polytope of DE-NGFRS: its vertices, its normal draws and the way back into it."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import loadpath
from solvers.control import Control
from solvers.driver import started
from solvers.polytope import polytope_of, vertices_of
from solvers.problem import Linear
from solvers.steps.region import draw, region_of
from solvers.variable import Variable
from tests.solvers.problems import Watched

#: DE-NGFRS thesis, table 4.3.
VERTICES = {
    "ieee14-5unit": [
        (40.5576, 60, 60, 60, 80),
        (80, 20.5576, 60, 60, 80),
        (80, 60, 20.5576, 60, 80),
        (80, 60, 60, 20.5576, 80),
        (80, 60, 60, 60, 40.5576),
    ],
    "wood-cubic": [(320, 1080, 1100), (800, 600, 1100), (320, 1200, 980), (800, 1200, 500)],
    "wong-cubic": [
        (343.4, 100, 1000),
        (100, 343.4, 1000),
        (100, 500, 843.4),
        (500, 500, 443.4),
        (500, 100, 843.4),
    ],
}


def vertices(problem):
    return problem.lower + vertices_of(polytope_of(problem), np.random.default_rng(0)) * (
        problem.upper - problem.lower
    )


def on_cube(matrix, low, high):
    matrix = np.array(matrix, dtype=float)
    variables = tuple(Variable(f"x{j}", 0, 1) for j in range(matrix.shape[1]))
    return Watched("de-ngfrs", variables=variables, linear=Linear(matrix, np.array(low), np.array(high)))


@pytest.mark.parametrize("name", VERTICES)
def test_the_vertices_are_those_of_the_thesis(name):
    found = vertices(loadpath.load(name)._model.problem())
    assert sorted(map(tuple, found.round(6))) == sorted(VERTICES[name])


def test_sampled_vertices_of_a_large_fleet_balance_with_one_unit_off_its_limits():
    problem = loadpath.load("ed40-valve")._model.problem()
    found = vertices(problem)
    assert found.sum(axis=1) == pytest.approx(10_500)
    assert (((found > problem.lower + 1e-9) & (found < problem.upper - 1e-9)).sum(axis=1) <= 1).all()
    assert len(np.unique(found, axis=0)) == len(found) > 40


def test_an_empty_polytope_has_no_vertices():
    for n in (3, 30):
        assert (
            len(
                vertices_of(
                    polytope_of(on_cube([[1] * n], [n + 1.0], [np.inf]).problem), np.random.default_rng(0)
                )
            )
            == 0
        )


def test_draws_have_the_covariance_of_the_vertices_and_keep_the_balance():
    problem, x = loadpath.load("wood-cubic")._model.problem(), np.empty((4000, 3))
    with started(problem, Control()) as run:
        region = region_of(run, problem, lambda: False)
        for row in x:
            draw(run, region, region.mean, 1.0, 1, row)
    expected = np.cov(np.array(VERTICES["wood-cubic"]).T, bias=True)
    assert np.cov(x.T) == pytest.approx(expected, abs=0.06 * expected.max())
    assert x.sum(axis=1) == pytest.approx(2500)


@given(
    st.integers(0, 10**6), st.sampled_from([2, 3, 5, 14]), st.integers(0, 3), st.integers(0, 2), st.booleans()
)
def test_every_design_evaluated_lies_in_the_polytope(seed, n, inequalities, equalities, drop):
    rng = np.random.default_rng(seed)
    matrix = rng.integers(-3, 4, (inequalities + equalities, n)).astype(float)
    level = matrix @ rng.uniform(0.1, 0.9, n)
    low = np.concatenate([np.full(inequalities, -np.inf), level[inequalities:]])
    high = level + np.concatenate([rng.random(inequalities), np.zeros(equalities)])
    watched = on_cube(matrix, low, high)
    watched.solve(300, {"outside": "drop" if drop else "return"}, seed=seed)
    levels = watched.asked @ matrix.T
    assert ((low - 1e-9 <= levels) & (levels <= high + 1e-9)).all()


def test_repeated_equalities_do_no_harm():
    # By hand: the point of a + b + c = 1.5 nearest to all ones is all halves.
    watched = on_cube([[1, 1, 1], [2, 2, 2]], [1.5, 3.0], [1.5, 3.0])
    assert watched.solve(6000).x == pytest.approx([0.5] * 3, abs=1e-5)

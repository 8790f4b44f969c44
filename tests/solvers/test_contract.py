"""What every solver in the registry promises."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from solvers.errors import CaseError
from solvers.indicators import non_dominated
from solvers.problem import Linear
from solvers.registry import MULTI_OBJECTIVE, NAMES, solver_named
from solvers.variable import Variable
from tests.solvers.problems import BOX, Watched, bowl, fingerprint

pytestmark = pytest.mark.parametrize("name", NAMES)

MIXED = (
    Variable("integer", -3, 4, step=1),
    Variable("stepped", 0.1, 2.0, step=0.4),
    Variable("listed", 0.2, 7.0, values=(0.2, 0.7, 1.1, 7.0)),
    Variable("fixed", 2.0, 2.0),
    Variable("free", 0.0, 3.0),
)


def inside(watched):
    problem, asked = watched.problem, watched.asked
    return ((problem.lower <= asked) & (asked <= problem.upper)).all()


@pytest.fixture(scope="module")
def elsewhere():
    """Each solver's run with seed 5 in another process."""
    script = (
        "import json; from solvers.registry import NAMES; from tests.solvers.problems import fingerprint;"
        "print(json.dumps({name: fingerprint(name, 5) for name in NAMES}))"
    )
    root = Path(__file__).parents[2]
    return json.loads(
        subprocess.run([sys.executable, "-c", script], cwd=root, capture_output=True, check=True).stdout
    )


def test_no_design_leaves_the_bounds_though_the_objective_pulls_outward(name):
    watched = Watched(name, lambda x: x[:, 0] - x[:, 1] + x[:, 2])
    watched.solve()
    assert inside(watched)


@pytest.mark.parametrize("budget", [1, 2, 7, 101, 1003])
def test_the_budget_is_spent_exactly(name, budget):
    watched = Watched(name)
    assert watched.solve(budget).evaluations == len(watched.asked) == budget


def test_the_answer_is_the_best_feasible_design_evaluated(name):
    watched = Watched(name, limits=[lambda x: x[:, 0] + x[:, 1] - 1])
    found, asked = watched.solve(), watched.asked
    assert found.f == bowl(asked[asked[:, 0] + asked[:, 1] - 1 <= 0]).min() == bowl(found.x[None])[0]
    assert (np.diff(found.history, axis=0) * (1, -1) > 0).all()
    assert found.history[-1, 1] == found.f


def test_it_comes_near_an_optimum_on_a_constraint(name):
    # By hand: the point of a + b <= 1 nearest to (1, 1) is (0.5, 0.5), at a squared distance of 0.5.
    budget = 30_000 if name in MULTI_OBJECTIVE else 8000  # a front spends most of it on other points
    found = Watched(name, limits=[lambda x: x[:, 0] + x[:, 1] - 1]).solve(budget)
    assert found.violation == 0
    assert 0.5 - 1e-12 <= found.f < 0.51


def test_the_seed_decides_the_run(name):
    assert fingerprint(name, 5) == fingerprint(name, 5) != fingerprint(name, 6)


def test_the_same_seed_gives_the_same_run_in_another_process(name, elsewhere):
    assert fingerprint(name, 5) == elsewhere[name]


def test_splitting_a_batch_does_not_change_the_run(name):
    whole, split = Watched(name), Watched(name, by_row=True)
    whole.solve(600)
    split.solve(600)
    assert np.array_equal(whole.asked, split.asked)


@pytest.mark.parametrize("undefined", [np.nan, np.inf, -np.inf])
def test_a_design_without_a_finite_objective_never_wins(name, undefined):
    watched = Watched(name, lambda x: np.where(x[:, 0] > 0.5, undefined, bowl(x)))
    found = watched.solve()
    assert found.x[0] <= 0.5
    assert np.isfinite(found.f)
    assert inside(watched)
    assert not watched.several or (found.front[:, 0] <= 0.5).all()


def test_a_constraint_that_is_nan_counts_as_broken(name):
    found = Watched(name, limits=[lambda x: np.where(x[:, 0] > 0.5, np.nan, -1.0)]).solve()
    assert found.x[0] <= 0.5
    assert found.violation == 0


def test_nan_everywhere_ends_with_nothing_feasible(name):
    watched = Watched(name, lambda x: np.full(len(x), np.nan))
    found = watched.solve()
    assert (found.violation, found.evaluations, len(found.history)) == (np.inf, 1500, 0)
    assert inside(watched)
    assert not watched.several or len(found.front) == 0


def test_without_a_feasible_point_the_least_violation_is_returned(name):
    # a >= 3 is asked of a variable that ends at 2.
    linear = Linear(np.array([[1.0, 0, 0]]), np.array([3.0]), np.array([np.inf]))
    watched = Watched(name, limits=[lambda x: 3 - x[:, 0]], linear=linear)
    found = watched.solve()
    assert found.violation == 3 - watched.asked[:, 0].max()
    assert 1 <= found.violation < 1.1
    assert not watched.several or len(found.front) == 0


def test_discrete_variables_are_evaluated_and_returned_on_their_values(name):
    watched = Watched(name, variables=MIXED)
    found = watched.solve(4000)
    designs = np.vstack([watched.asked, found.x, *([found.front] if watched.several else [])])
    allowed = [np.arange(-3, 5), [0.1, 0.5, 0.9, 1.3, 1.7], [0.2, 0.7, 1.1, 7.0], [2.0]]
    for column, values in zip(designs.T, allowed, strict=False):
        assert set(column.round(12)) <= set(values)
    assert found.x[0] == 1


@pytest.mark.parametrize("variable", [Variable("x", 0, 3), Variable("x", 1, 1), Variable("x", 0, 1, step=1)])
def test_one_variable_is_enough(name, variable):
    assert Watched(name, variables=(variable,)).solve().x[0] == pytest.approx(1, abs=0.05)


def test_a_flat_objective_and_extreme_scales_keep_designs_finite(name):
    variables = (Variable("tiny", 1e-12, 3e-12), Variable("huge", -1e12, 1e12))
    watched = Watched(name, lambda x: np.zeros(len(x)), variables=variables)
    assert watched.solve(3000).f == 0
    assert inside(watched)


def test_stop_ends_the_run_with_the_best_so_far(name):
    watched = Watched(name)
    found = watched.solve(10**9, stop=lambda: len(watched.asked) >= 300)
    assert 300 <= found.evaluations == len(watched.asked) < 10**6
    assert found.f == bowl(watched.asked).min()


def test_a_spent_time_limit_still_gives_one_design(name):
    found = Watched(name, by_row=True).solve(10**9, time_limit=0)
    assert found.evaluations == 1
    assert np.isfinite(found.f)


def test_progress_rises_and_stays_within_the_budget(name):
    reports = []
    Watched(name).solve(report=reports.append)
    fractions = [report.fraction for report in reports]
    assert fractions == sorted(fractions)
    assert 0 < fractions[-1] <= 1


def test_an_error_in_the_objective_reaches_the_caller(name):
    def fails_later(x):
        if len(watched.asked) > 250:
            raise ZeroDivisionError("mine")
        return bowl(x)

    watched = Watched(name, fails_later)
    with pytest.raises(ZeroDivisionError, match="mine"):
        watched.solve(10**9)


def test_every_end_of_every_option_keeps_the_contract_or_is_refused(name):
    for option in solver_named(name).options:
        ends = [end for end in (option.low, option.high) if abs(end) <= 100]
        for value in (True, False) if isinstance(option.default, bool) else option.choices or ends:
            watched = Watched(name, limits=[lambda x: x[:, 0] + x[:, 1] - 1])
            try:
                found = watched.solve(400, {option.name: value})
            except CaseError as error:
                assert option.name in str(error)
            else:
                assert found.evaluations == 400, (option.name, value)
                assert inside(watched), (option.name, value)


def test_defaults_and_presets_are_values_that_a_user_could_give(name):
    solver = solver_named(name)
    for preset in ("general", "separable", "sizing"):
        settings = solver.settings(preset)
        assert solver.settings(preset, {key: str(value) for key, value in settings.items()}) == settings


def test_an_unknown_option_is_refused_by_name(name):
    with pytest.raises(CaseError, match=f"{name} has no option colour"):
        Watched(name).solve(options={"colour": "red"})


def test_the_wrong_number_of_objectives_is_refused(name):
    watched = Watched("de" if name in MULTI_OBJECTIVE else "nsga2")
    watched.solver = name
    with pytest.raises(CaseError, match=f"{name} .* objective"):
        watched.solve()


def test_a_front_comes_only_with_several_objectives_and_is_feasible_and_undominated(name):
    watched = Watched(name, limits=[lambda x: 1.5 - x[:, 1]], variables=BOX)
    front = watched.solve(3000).front
    if not watched.several:
        assert front is None
        return
    assert len(front) > 10
    assert (front[:, 1] >= 1.5).all()
    assert non_dominated(np.column_stack([bowl(front), front[:, 0]])).all()
    assert set(map(tuple, front)) <= set(map(tuple, watched.asked))

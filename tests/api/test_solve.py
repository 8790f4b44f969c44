import json

import numpy as np
import pytest

import loadpath
from loadpath.solving import concluded
from solvers.answer import Design, Outcome
from tests.examples import two_units
from tests.optima import OPTIMA


@pytest.fixture
def fleet(tmp_path):
    return loadpath.load(two_units(tmp_path), demand=500)


def test_a_lone_table_is_solved_to_the_hand_calculation(fleet):
    result = loadpath.solve(fleet)

    assert (result.status, result.unit, result.variables) == ("optimal", "$/h", ["A", "B"])
    assert result.objective == pytest.approx(5275)
    assert result.x == pytest.approx([350, 150])
    assert result.figures["marginal_price"] == pytest.approx(10.8)
    assert result.published.empty


def test_every_key_of_the_json_that_is_a_value_is_an_attribute(fleet):
    result = loadpath.solve(fleet)
    saved = json.loads(json.dumps(result.to_json(), allow_nan=False))

    for key in ("format", "case", "kind", "solver", "method", "seed", "status", "objective", "bound", "gap"):
        assert getattr(result, key) == saved[key]
    assert result.constraints["name"].tolist() == [row["name"] for row in saved["constraints"]]


def test_a_stochastic_answer_stands_beside_the_proved_bound():
    result = loadpath.solve("ed13-1800", "cpso-shake", evaluations=100)

    assert result.status == "feasible"
    assert result.bound == pytest.approx(OPTIMA["ed13-1800"].best, rel=1e-6)
    assert result.gap == pytest.approx(1 - result.bound / result.objective)


def test_a_method_that_claims_a_bound_for_a_broken_design_is_not_believed(fleet):
    claim = Outcome("boast", Design(np.array([300.0, 150.0])), bound=1.0)

    assert concluded(fleet, claim, "auto", 1e-6, 0.0, {}).status == "not-found"


def test_a_bound_that_a_feasible_design_refutes_is_dropped(fleet):
    claim = Outcome("boast", Design(np.array([350.0, 150.0])), bound=6000.0)

    result = concluded(fleet, claim, "auto", 1e-6, 0.0, {})

    assert (result.status, result.bound) == ("feasible", None)


@pytest.mark.parametrize("solver", ["auto", "cpso-shake", "de-ngfrs"])
def test_demand_above_capacity_is_infeasible_by_so_many_mw(tmp_path, solver):
    result = loadpath.solve(loadpath.load(two_units(tmp_path), demand=825), solver)

    assert result.status == "infeasible"
    assert "25 MW" in result.summary


@pytest.mark.parametrize("name", OPTIMA)
def test_the_best_known_vectors_are_assessed_to_their_values(name):
    assessment = loadpath.load(name)._model.assess(Design(OPTIMA[name].x))

    assert assessment.objective == pytest.approx(OPTIMA[name].best, rel=1e-6)
    assert assessment.feasible


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"solver": "cpso"}, "Did you mean"),
        ({"seed": -1}, "seed cannot be -1"),
        ({"evaluations": 0}, "evaluations cannot be 0"),
        ({"time_limit": float("nan")}, "time limit cannot be nan"),
        ({"gap": "tight"}, "gap cannot be 'tight'"),
        ({"options": {"population": 5}}, "auto takes no options"),
        ({"solver": "de-ngfrs", "options": {"populaton": 5}}, "Did you mean population"),
        ({"solver": "nsga2"}, "Use it with pareto"),
    ],
)
def test_a_bad_argument_is_named(fleet, arguments, words):
    with pytest.raises(loadpath.CaseError, match=words):
        loadpath.solve(fleet, **arguments)


def test_an_ac_summary_owns_up_to_voltages_out_of_range():
    # The IEEE 14-bus case holds buses at 1.07 and 1.09 p.u., over its own limit of 1.06.
    result = loadpath.solve(loadpath.load("pandapower:case14", network="ac"))

    assert result.feasible
    assert "out of range" in result.summary

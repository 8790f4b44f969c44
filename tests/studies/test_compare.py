import statistics

import pytest

import loadpath
from tests.optima import OPTIMA


@pytest.fixture(scope="module")
def comparison():
    return loadpath.compare("ed13-1800", ["auto", "cpso-shake"], runs=8, evaluations=300, jobs=1)


def test_each_run_is_the_solve_of_its_seed(comparison):
    runs = comparison.to_json()["solvers"][1]["runs"]

    assert [run["seed"] for run in runs] == list(range(8))
    assert runs[5]["x"] == loadpath.solve("ed13-1800", "cpso-shake", seed=5, evaluations=300).x.tolist()


def test_the_statistics_are_those_of_the_runs(comparison):
    entry = comparison.to_json()["solvers"][1]
    values = [run["objective"] for run in entry["runs"]]

    expected = [of(values) for of in (min, statistics.median, statistics.mean, max, statistics.stdev)]
    assert [entry[key] for key in ("best", "median", "mean", "worst", "std")] == pytest.approx(expected)


def test_the_target_is_the_best_run_and_the_finding_is_a_sentence(comparison):
    table = comparison.tables["statistics"]

    assert table["target"][0] == pytest.approx(OPTIMA["ed13-1800"].best, rel=1e-6)
    assert table["reached"].tolist() == [8, 0]
    assert "auto beats cpso-shake" in comparison.summary
    assert not comparison.tables["published"].empty


def test_infeasible_runs_enter_no_mean_and_are_named():
    corner = loadpath.Problem(lambda x: x[0], [(0, 1)], lambda x: 0.9 - x[0])

    study = loadpath.compare(corner, "cpso-shake", runs=30, evaluations=5, jobs=1)

    entry = study.to_json()["solvers"][0]
    assert 0 < entry["feasible"] < 30
    assert entry["best"] >= 0.9 - 1e-6
    assert f"infeasible in {30 - entry['feasible']} of 30 runs" in study.summary


def test_the_best_of_a_maximised_objective_is_its_largest():
    hill = loadpath.Problem(lambda x: 1 - x[0] ** 2, [(-1, 1)], maximize=True)

    entry = loadpath.compare(hill, "de-ngfrs", runs=5, evaluations=20, jobs=1).to_json()["solvers"][0]

    assert entry["best"] == max(run["objective"] for run in entry["runs"]) > entry["worst"]


def test_a_run_s_record_does_not_grow_with_its_evaluations():
    from loadpath.studies.runs import HISTORY_STEPS, Effort, Entrant, solve_run

    case = loadpath.load("ed140-korea")
    record = solve_run(case, Entrant("de-ngfrs", {}, ""), Effort(evaluations=100_000).control(case))

    assert len(record["history"]) <= HISTORY_STEPS + 1

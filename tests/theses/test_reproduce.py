import json
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

from loadpath.reproduce import reproduce, table_named, tables
from loadpath.reproduce.hernandez import STATISTICS
from loadpath.reproduce.noa import p_value_percent
from loadpath.reproduce.printed import Cell, Printed
from loadpath.reproduce.single import SingleObjective, judged_feasible
from loadpath.reproduce.study import Reproduction
from loadpath.reproduce.verdicts import judged
from loadpath.studies.runner import Workers
from solvers.errors import CaseError
from solvers.registry import solver_named

ALONE = Workers(jobs=1)
SINGLE = [experiment for experiment in tables() if isinstance(experiment, SingleObjective)]


def figure(text, note=""):
    return Printed(Cell("p", 2, "m"), "mean", text, None, 4, "1.1", note)


@pytest.mark.parametrize(
    ("statistic", "text", "sample", "verdict"),
    [
        # Mean 10 and deviation 2 in 4 runs against 4: two standard errors are 2.83, and the last digit 0.1.
        ("mean", "12.9", [7, 11, 11, 11], "matched"),
        ("mean", "13.0", [7, 11, 11, 11], "better"),
        ("mean", "7.0", [7, 11, 11, 11], "worse"),
        ("best", "-0.803", [-0.8036, -0.8036], "matched"),  # cut short, not rounded
        ("best", "0.00000", [4e-6, 4e-6], "matched"),
        ("best", "0.0", [0.5, 0.5], "worse"),
        ("best", "1.00", [1.3, 1.4, 9], "worse"),  # a wide spread excuses no best
        ("worst", "8.60", [1, 8.5, 9.2], "matched"),
        ("median", "1.00", [2, 2, 2, 2, 2, 2, 2, 1000], "worse"),
        ("std", "1.00", [5], None),
    ],
)
def test_a_figure_is_matched_within_its_last_digit_and_chance(statistic, text, sample, verdict):
    assert judged(figure(text), statistic, sample).verdict == verdict


def test_where_larger_wins_the_verdict_turns_round():
    assert judged(figure("0.50"), "mean", [0.9, 0.9], larger_wins=True).verdict == "better"


def test_infeasible_runs_count_against_every_statistic_that_they_bear_on():
    verdicts = [judged_feasible(figure("9.0"), name, [1.0, 1.0, None]).verdict for name in STATISTICS]

    assert verdicts == ["better", "better", "worse", "worse", "worse"]
    assert judged_feasible(figure("9.0"), "best", [None]).verdict == "worse"


def test_an_impossible_figure_gets_no_verdict():
    assert judged_feasible(figure("0.0", "impossible: below the optimum"), "best", [1.0]).verdict is None


def test_the_t_test_gives_a_printed_p_value():
    # Noa Vargas (2011), table 2.4, f15: 62.6 +- 27.0 against 52.8 +- 14.5 in 50 runs is 2.97 %.
    unit = np.tile([-1, 1], 25) * np.sqrt(49 / 50)

    assert p_value_percent(list(62.6 + 27 * unit), list(52.8 + 14.5 * unit)) == pytest.approx(2.97, abs=0.5)


@pytest.mark.parametrize("experiment", tables(), ids=lambda experiment: experiment.name)
def test_an_experiment_lists_the_tables_that_its_figures_come_from(experiment):
    assert {figure.table for figure in experiment.printed} == set(experiment.numbers)


@pytest.mark.parametrize("experiment", SINGLE, ids=lambda experiment: experiment.name)
def test_every_protocol_is_accepted_by_its_solver_and_judges_every_figure(experiment):
    rng, runs = np.random.default_rng(0), {}
    for cell in experiment.cells():
        setup = experiment.setup(cell)
        solver_named(setup.solver).settings("general", setup.options)
        keys = ("objective", "error", "evaluations", "best_at", "seconds")
        runs[cell] = [dict(zip(keys, rng.uniform(1, 2, 5).tolist(), strict=True)) for _ in range(2)]
    study = Reproduction(experiment, 2, runs, complete=True)
    saved = json.loads(json.dumps(study.to_json(), allow_nan=False))

    assert len(saved["figures"]) + len(saved["rivals"]) == len(experiment.printed)


def test_the_printed_settings_of_hernandez_spend_the_printed_budgets():
    budgets = {
        (cell.method, cell.dimension): experiment.setup(cell).evaluations
        for experiment in (table_named("hernandez-10d"), table_named("hernandez-30d"))
        for cell in experiment.cells()
    }

    assert list(budgets.values()) == [200_000, 200_000, 199_500, 448_000, 448_000, 600_000]


@pytest.mark.parametrize(("name", "printed"), [("f1", 646), ("f5", 41.1)])
def test_the_ring_swarm_needs_about_the_printed_number_of_iterations(name, printed):
    # Noa Vargas (2011), table 2.3.
    runs = [table_named("noa-2.3").run(Cell(name, 20, "PSO_l"), seed) for seed in range(8)]

    assert all(run["error"] == 0 for run in runs)
    assert np.mean([run["evaluations"] for run in runs]) / 50 == pytest.approx(printed, rel=0.2)


def test_a_rerun_sets_our_figure_beside_the_printed_one():
    study = reproduce("cagnina-dispatch", runs=3, workers=ALONE)
    row = study.tables["figures"].iloc[0]

    assert (row["table"], row["printed"], row["verdict"], row["runs"]) == ("5.24", 8194.3561, "matched", 3)
    assert any("made 20 runs and this rerun 3" in note for note in study.notes)


def test_a_stopped_rerun_reports_what_it_has_and_resumes(tmp_path):
    done, workers = [], replace(ALONE, resume=tmp_path / "runs.jsonl")
    stopping = replace(workers, progress=lambda count, _: done.append(count), stop=lambda: done[-1] >= 2)
    stopped = reproduce("cagnina-dispatch", 2, stopping)
    resumed, unbroken = reproduce("cagnina-dispatch", 2, workers), reproduce("cagnina-dispatch", 2, ALONE)

    assert not stopped.complete and list(stopped.tables["figures"]["table"]) == ["5.24", "5.25"]
    assert resumed.to_json() == unbroken.to_json()


@pytest.mark.parametrize(
    ("name", "runs", "message"),
    [("noa-standard", 1, "noa-standard-pso"), ("noa-2.2", 0, "runs cannot be 0"), (None, 1, "no table None")],
)
def test_a_bad_request_is_refused_with_the_cure(name, runs, message):
    with pytest.raises(CaseError, match=message):
        reproduce(name, runs)


def test_listing_the_tables_loads_no_compiler():
    script = "import sys; from loadpath.reproduce import tables; tables(); sys.exit('numba' in sys.modules)"

    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0

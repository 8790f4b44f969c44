import pytest

import loadpath
from loadpath.studies.tune import latin_hypercube
from solvers.solver import Option


def test_the_hypercube_has_one_value_in_each_stratum():
    spans = {Option("f", 0.5, ""): (0.0, 1.0), Option("size", 5, ""): (10, 19)}

    rows = latin_hypercube(spans, 10, seed=0)

    assert sorted(int(10 * row["f"]) for row in rows) == list(range(10))
    assert sorted(row["size"] for row in rows) == list(range(10, 20))


def tuned(ranges):
    return loadpath.tune(
        "ed40-valve", "de", runs=6, configurations=3, ranges=ranges, evaluations=6000, jobs=1
    )


def test_the_winner_is_confirmed_on_seeds_that_did_not_choose_it():
    saved = tuned({"population": (10, 30)}).to_json()

    seeds = [
        {run["seed"] for row in saved[stage] for run in row["runs"]}
        for stage in ("screening", "confirmation")
    ]
    assert seeds == [set(range(6)), set(range(6, 12))]


def test_a_winner_that_loses_to_the_defaults_is_not_recommended():
    # A population of thousands spends the whole budget on its first few generations.
    study = tuned({"population": (2000, 3000)})

    assert (study.confirmed, study.options) == (False, {})
    assert "keep those" in study.summary


def test_a_range_that_runs_backwards_is_refused():
    with pytest.raises(loadpath.CaseError, match="lower and its upper end"):
        tuned({"population": (30, 10)})

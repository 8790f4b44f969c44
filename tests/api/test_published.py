import pytest

import loadpath
from loadpath.cases.case import Publication
from loadpath.published import judge
from tests.examples import two_units


def verdicts(name):
    return loadpath.solve(name).published.set_index("method")


def test_the_mhnn_vector_is_0_8_mw_short():
    # Cagnina 2010, table 5.24: 393.8 + 333.1 + 122.3 = 849.2.
    row = verdicts("ed3-smooth").loc["MHNN"]

    assert row["verdict"] == "violates"
    assert "0.8 MW short" in row["reason"]


def test_walters_and_sheble_s_vector_costs_less_than_they_print():
    row = verdicts("ed3-valve").loc["GA"]

    assert (row["verdict"], round(row["recomputed"], 2)) == ("differs", 8234.22)


def test_only_a_confirmed_figure_makes_the_headline():
    summary = loadpath.solve("ed3-smooth").summary

    assert "matches the best confirmed published figure, 8,194.3561" in summary
    assert "8,187" not in summary


@pytest.mark.parametrize(
    ("name", "changes"), [("ed3-smooth", {"demand": 851}), ("welded-beam", {"parameters": {"load": 6001}})]
)
def test_another_problem_has_no_published_results(name, changes):
    assert loadpath.solve(loadpath.load(name, **changes)).published.empty


def test_the_same_demand_given_again_keeps_them():
    assert len(loadpath.solve(loadpath.load("ed3-smooth", demand=850)).published) == 6


@pytest.mark.parametrize(
    ("best", "x", "verdict"),
    [
        ("5275.00", "350 150.00", "confirmed"),
        ("5275.00", "", "unchecked"),
        ("5274.00", "", "below-bound"),
        ("5274.00", "350.00 150.00", "differs"),
        ("5264.20", "349 150.00", "violates"),  # 349 beside 150.00 means 349.00
        ("5275.0", "350.0 149.9", "confirmed"),  # 350.04 and 149.96, cut short, could be meant
    ],
)
def test_the_first_verdict_that_applies_is_given(tmp_path, best, x, verdict):
    model = loadpath.load(two_units(tmp_path), demand=500)._model

    assert judge(model, Publication("a method", "a paper", best, x=x), bound=5275.0).verdict == verdict


@pytest.mark.parametrize(
    ("old", "new", "kept"),
    [
        ("Bending stress in the bar", "Root stress", True),
        ("bending_stress <= ", "2 * bending_stress <= 2 * ", True),
        ("bending_stress <= ", "bending_stress <= 1.0001 * ", False),
    ],
)
def test_a_part_in_other_words_keeps_its_published_results(tmp_path, old, new, kept):
    loadpath.load("welded-beam").save(tmp_path / "beam")
    file = tmp_path / "beam" / "case.toml"
    text = file.read_text(encoding="utf-8")
    assert old in text
    file.write_text(text.replace(old, new), encoding="utf-8")

    assert loadpath.solve(tmp_path / "beam").published.empty != kept

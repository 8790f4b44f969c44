import json
import re

import openpyxl
import pandas as pd
import pytest

import loadpath
from loadpath.files import write_whole
from tests.examples import two_units

HOSTILE = ("=1+1", "</script><b>x")


@pytest.fixture
def result(tmp_path):
    return loadpath.solve(loadpath.load(two_units(tmp_path, HOSTILE), demand=500))


def test_the_csv_is_the_solution_with_units_and_no_formula(result, tmp_path):
    result.save(tmp_path / "answer.csv")

    table = pd.read_csv(tmp_path / "answer.csv")

    assert table["output (MW)"].tolist() == pytest.approx([350, 150])
    assert table["unit"].tolist() == ["'=1+1", HOSTILE[1]]


def test_the_workbook_holds_numbers_as_numbers_and_names_as_text(result, tmp_path):
    result.save(tmp_path / "answer.xlsx")

    book = openpyxl.load_workbook(tmp_path / "answer.xlsx")

    facts = {row[0]: row[1] for row in book["Summary"].iter_rows(values_only=True)}
    assert facts["Cost"] == pytest.approx(5275)
    assert book["Solution"]["A2"].value == "=1+1"
    assert not any(cell.data_type == "f" for sheet in book for row in sheet.iter_rows() for cell in row)


@pytest.mark.parametrize("name", ["ed6-zones", "roof-truss", "welded-beam", "day-ahead", "six-bus"])
def test_a_result_s_workbook_loads_as_its_case(name, tmp_path):
    loadpath.solve(name).save(tmp_path / "answer.xlsx")

    assert {"Summary", "Solution", "Slacks"} <= set(
        openpyxl.load_workbook(tmp_path / "answer.xlsx").sheetnames
    )
    assert loadpath.load(tmp_path / "answer.xlsx")._data == loadpath.load(name)._data


def test_the_report_fetches_nothing_and_keeps_names_as_text(result, tmp_path):
    result.save(tmp_path / "answer.html")

    page = (tmp_path / "answer.html").read_text(encoding="utf-8")

    outside_scripts = re.sub(r"(?s)(<script[^>]*>).*?</script>", r"\1", page)
    assert "Cost 5,275 $/h" in outside_scripts
    assert not re.search(r"\b(src|href)=", outside_scripts)
    assert HOSTILE[1] not in page
    assert "&lt;/script&gt;&lt;b&gt;x" in outside_scripts


@pytest.mark.parametrize("name", ["ed6-zones", "roof-truss", "welded-beam", "day-ahead", "six-bus"])
def test_a_saved_result_opens_whole(name, tmp_path):
    result = loadpath.solve(name)
    result.save(tmp_path / "answer.json")

    assert loadpath.Result.open(tmp_path / "answer.json").to_json() == result.to_json()


def test_a_saved_result_whose_vector_was_edited_is_measured_again(result, tmp_path):
    (tmp_path / "edited.json").write_text(json.dumps(result.to_json() | {"x": [350, 100]}), encoding="utf-8")

    assert loadpath.Result.open(tmp_path / "edited.json").status == "infeasible"


@pytest.mark.parametrize(
    ("change", "words"),
    [({"format": 2}, "newer"), ({"history": None}, "damaged"), ({"input": None}, "no case")],
)
def test_a_result_that_cannot_be_opened_says_why(result, tmp_path, change, words):
    (tmp_path / "odd.json").write_text(json.dumps(result.to_json() | change), encoding="utf-8")

    with pytest.raises(loadpath.CaseError, match=words):
        loadpath.Result.open(tmp_path / "odd.json")


@pytest.mark.parametrize("ending", [".json", ".csv", ".xlsx", ".html"])
def test_an_impossible_case_and_every_study_can_be_saved(tmp_path, ending):
    subjects = [
        loadpath.solve(loadpath.load("ed3-smooth", demand=5000)),
        loadpath.compare("ed3-valve", runs=3, evaluations=200, jobs=1),
        loadpath.sweep("ed3-smooth", "demand", [500, 5000], jobs=1),
        loadpath.tune("ed3-valve", "de-ngfrs", runs=2, configurations=2, evaluations=200, jobs=1),
        loadpath.pareto("eed6-lossless", points=4, jobs=1),
    ]
    for k, subject in enumerate(subjects):
        subject.save(tmp_path / f"{k}{ending}")

    assert [file.stat().st_size > 40 for file in tmp_path.iterdir()] == [True] * 5


def test_a_write_that_fails_leaves_the_old_file(tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    (tmp_path / "kept.csv").write_bytes(b"old")
    monkeypatch.setattr("os.fsync", full)

    with pytest.raises(loadpath.CaseError, match="No space left"):
        write_whole(tmp_path / "kept.csv", b"new")
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [b"old"]

"""Cases and results as released versions saved them. Never write these samples again: add a folder."""

import json
from pathlib import Path

import pytest

import loadpath

SAMPLES = Path(__file__).parent / "samples"
RESULTS = sorted(SAMPLES.glob("format-*/*.json"))
CASES = sorted(path for path in SAMPLES.glob("format-*/*") if path.suffix != ".json")


def named(path):
    return f"{path.parent.name}/{path.name}"


def test_each_kind_has_a_sample():
    assert {loadpath.load(path).kind for path in RESULTS} == {"dispatch", "truss", "part"}


@pytest.mark.parametrize("path", RESULTS, ids=named)
def test_a_saved_result_opens_whole(path):
    saved = json.loads(path.read_text(encoding="utf-8"))

    opened = loadpath.Result.open(path).to_json()

    for key in ("case", "kind", "solver", "method", "status", "unit", "variables", "x", "on", "sections"):
        assert opened[key] == saved[key]
    assert [opened["objective"], opened["bound"]] == pytest.approx([saved["objective"], saved["bound"]])
    for key in ("constraints", "published"):
        assert len(opened[key]) >= len(saved[key])
    assert set(opened["figures"]) >= set(saved["figures"])
    for name, table in saved["tables"].items():
        assert set(opened["tables"][name]["columns"]) >= set(table["columns"])


@pytest.mark.parametrize("path", CASES, ids=named)
def test_a_saved_case_is_the_case_of_its_result(path):
    assert loadpath.load(path)._data == loadpath.load(path.with_suffix(".json"))._data

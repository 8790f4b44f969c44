import json

import pytest

import loadpath
from tests.examples import tie_rod, two_units


def test_a_rod_s_mass_follows_its_load(tmp_path):
    study = loadpath.sweep(tie_rod(tmp_path), "load", [25_000, 50_000, 100_000], jobs=1)

    assert study.tables["sweep"]["objective"].tolist() == pytest.approx([2.453125, 4.90625, 9.8125], rel=1e-6)
    assert study.result(1).objective == pytest.approx(4.90625, rel=1e-6)


def test_a_lone_table_is_swept_past_its_capacity(cli, tmp_path):
    run = cli("sweep", two_units(tmp_path), "demand=500:900:3", "--json")

    # At 700 MW A is at its 400 MW: 300 + 3200 + 640 + 200 + 2700 + 540.
    points = json.loads(run.out)["points"]
    assert [point["objective"] for point in points[:2]] == pytest.approx([5275, 7580])
    assert points[2]["status"] == "infeasible"
    assert "100 MW" in points[2]["reason"][0]

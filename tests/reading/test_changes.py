"""Sources other than a folder, changes made in loading, and when published results go with a case."""

import json
import pickle
import shutil
import subprocess
import sys
from dataclasses import replace

import pandas as pd
import pytest

import loadpath
from loadpath import CaseError, load
from loadpath.bundled import HOME, bundled_cases
from loadpath.loading import case_from_json, parameter_names, revise, understood
from tests.reading.samples import FLEET, TRUSS, UNITS, fleet_of, loaded, refusal, with_column

GRID = """function mpc = two
mpc.version = '2'; mpc.baseMVA = 100;
mpc.bus = [1 3 0 0 0 0 1 1 0 230 1 1.1 0.9; 2 1 400 0 0 0 1 1 0 230 1 1.1 0.9];
mpc.gen = [1 0 0 300 -300 1 100 1 500 0];
mpc.branch = [1 2 0.01 0.1 0 450 0 0 0 0 1 -360 360];
mpc.gencost = [2 0 0 2 10 0];
"""


def test_a_plain_case_is_loaded_without_the_heavy_libraries():
    script = "import sys, loadpath; loadpath.load('ed6-zones')\n"
    script += "print({'pandas', 'pint', 'numba'} & set(sys.modules))"

    printed = subprocess.run(
        [sys.executable, "-c", script], cwd=HOME, capture_output=True, text=True, check=True
    )

    assert printed.stdout.strip() == "set()"


def test_a_dataframe_is_a_generator_table():
    rows = [(name, low, high, *cost, None) for name, low, high, cost in FLEET]
    frame = pd.DataFrame(rows, columns=["Gen", "Pmin", "Pmax", "a", "b", "c", "UR"])

    for variant in (frame, frame.set_index("Gen"), frame.convert_dtypes(), frame.set_index("Gen").T):
        assert fleet_of(load(variant, demand=850)) == FLEET


def test_a_path_may_be_a_folder_its_settings_or_a_lone_table():
    folder = bundled_cases()["ed6-zones"]

    assert load(folder / "case.toml") == load(str(folder)) == load("ed6-zones")
    assert load(folder / "units.csv", demand=1263)._data == replace(load(folder)._data, losses=None)


def test_a_case_may_take_its_network_from_a_file(tmp_path):
    files = {
        "units.csv": with_column("bus", "1", "1", "2"),
        "case.toml": 'network = "grid.m"',
        "Grid.m": GRID,
    }

    case = loaded(files)

    assert (fleet_of(case), case._data.demand, case._data.network.lines[0].limit) == (FLEET, (400,), 450)
    assert loaded({"grid.m": GRID}, demand=[300, 350])._data.demand == (300, 350)
    for name in ("folder", "case.zip", "case.xlsx"):
        case.save(tmp_path / name)
        assert load(tmp_path / name) == case


@pytest.mark.parametrize(
    ("source", "changes", "message"),
    [
        ("ed40-valv", {}, "Did you mean ed40-valve?"),
        ("", {}, "There is no file"),
        ("x" * 5000, {}, "There is no file"),
        (42, {}, "cannot be loaded from"),
        ("truss10", {"demand": 5}, "--demand is for dispatch cases"),
        ("welded-beam", {"commit": True}, "--commit is for dispatch cases"),
        ("ed3-valve", {"network": "dc"}, "the case has no buses"),
        ("ed3-valve", {"network": "hv"}, "Write one of 'none', 'dc', 'ac'"),
        ("ed3-valve", {"parameters": {"demnd": 1}}, 'no parameter "demnd". Did you mean demand?'),
        ("ed3-valve", {"parameters": {"load_factor": 2}}, "Its parameters are demand_factor, demand"),
        ("ed3-valve", {"parameters": ["demand"]}, "Give a dict"),
        ("truss10", {"parameters": {"tension": "strong"}}, 'tension: found "strong"'),
        ("truss10", {"parameters": {"load_factor": 1e308}}, "too large to compute with"),
        ("ded5-valve", {"periods": "20:25"}, "past the case's last period, 24"),
        ("ded5-valve", {"periods": "0:3"}, "counted from 1"),
        ("ded5-valve", {"periods": (5, 3)}, "Give FIRST:LAST"),
    ],
)
def test_a_change_that_does_not_fit_is_refused(source, changes, message):
    with pytest.raises(CaseError) as caught:
        load(source, **changes)

    assert message in str(caught.value)


def test_a_folder_named_as_a_bundled_case_is_pointed_out(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    load("ed3-valve", demand=900).save("ed3-valve")

    assert "write ./ed3-valve" in load("ed3-valve").notes[0]
    assert load("./ed3-valve")._data.demand == (900,)


def test_a_new_demand_says_that_the_reserve_went_with_the_old_one():
    case = load("uc10-kazarlis", demand=[700, 800])

    assert not case._data.reserve and "with any reserve in it" in case.notes[0]


def test_an_upload_names_no_path(tmp_path):
    (tmp_path / "demand.csv").write_text("700\n800\n", encoding="utf-8")

    assert "upload a profile" in refusal(UNITS, demand=str(tmp_path / "demand.csv"))


@pytest.mark.parametrize("periods", ["3:5", (3, 5), range(3, 6)])
def test_a_window_counts_from_one_and_includes_both_ends(periods):
    system = load("uc10-kazarlis", periods=periods)._data

    assert (system.demand, system.reserve, system.period_names) == (
        (850, 950, 1000),
        (85, 95, 100),
        ("3", "4", "5"),
    )


def test_factors_scale_what_a_case_carries():
    assert load("ed3-valve", parameters={"demand_factor": 1.1})._data.demand == (935,)
    assert load("uc10-kazarlis", parameters={"demand_factor": "0.5"})._data.demand[:2] == (350, 375)
    assert loaded(TRUSS, parameters={"load_factor": 2})._data.load_cases[0].loads[0].force == (0, -25)


def test_keys_of_the_settings_can_be_set_by_their_short_names():
    case = loaded(TRUSS)

    truss = load(case, parameters={"tension": "200 MPa", "limits.displacement": 0.01, "density": 7800})._data

    assert (truss.groups[0].tension, truss.displacement_limits[0].limit, truss.material.density) == (
        2e5,
        0.01,
        7800,
    )
    assert load(case, parameters={"material": "S355"})._data.material.yield_strength == 355e3
    assert case == loaded(TRUSS) and case._document == loaded(TRUSS)._document
    assert {"load_factor", "tension", "elastic_modulus"} <= set(parameter_names(case))


def test_a_parts_parameter_keeps_its_unit_and_label():
    text = 'kind = "part"\nminimize = "k * x"\n[parameters]\nk = { value = 2, unit = "N", label = "Load" }\n'
    text += "[variables]\nx = { min = 1, max = 2 }"

    parameter = loaded({"rod.toml": text}, parameters={"k": "5 kN"})._data.parameters[0]

    assert (parameter.value, parameter.unit, parameter.label) == (5000, "N", "Load")


def test_published_results_go_only_with_the_data_that_they_are_for(tmp_path):
    case, copy = load("ed3-valve"), shutil.copytree(bundled_cases()["ed3-valve"], tmp_path / "copy")

    assert case._published
    assert load("ed3-valve", demand=850)._published == load(copy)._published == case._published
    assert not load("ed3-valve", demand=851)._published and not load(case, demand=851)._published
    assert not load(case, commit=True)._published
    (copy / "units.csv").write_text(UNITS, encoding="utf-8")
    assert not load(copy)._published


def test_a_user_may_bring_published_results():
    files = {
        "units.csv": UNITS,
        "case.toml": "demand = 850",
        "published.csv": "method,source,best\nHand,Me,8194.40",
    }

    assert loaded(files)._published[0].best == "8194.40"
    assert loaded(files, demand=850)._published and not loaded(files, demand=900)._published


def test_a_saved_result_carries_its_case_with_the_changes(tmp_path):
    case = load("ed3-smooth", demand=700)
    loadpath.check(case, [300, 300, 100]).save(tmp_path / "result.json")

    saved = json.loads((tmp_path / "result.json").read_text("utf-8"))

    assert load(tmp_path / "result.json") == case_from_json(saved) == case
    saved["input"]["tables"]["units"]["p_max"][0] = {"a": 1}
    with pytest.raises(CaseError, match="row 2, column p_max"):
        case_from_json(saved)


def test_a_results_workbook_is_its_case(tmp_path):
    case = load("ed3-smooth")
    loadpath.check(case, [400, 330, 120]).save(tmp_path / "result.xlsx")

    again = load(tmp_path / "result.xlsx")

    assert (again, again.notes, again._published) == (case, (), case._published)


def test_an_edited_table_is_read_as_a_file_would_be():
    case = load("ed3-smooth")
    sheet = case._document.sheets["units"]

    def edited(p_max):
        columns = {name: [*cells, None] for name, cells in sheet.columns.items()} | {"p_max": p_max}
        return revise(case, replace(case._document, sheets={"units": replace(sheet, columns=columns)}))

    assert edited([600, "400", 200.0, float("nan")])._published == case._published
    assert edited([650, 400, 200, None])._data.units[0].p_max == 650
    assert not edited([650, 400, 200, None])._published
    with pytest.raises(CaseError, match="row 3, column p_min: unit G2 has a minimum"):
        edited([600, 4, 200, None])


def test_every_row_of_an_edited_table_is_data():
    case = load("ed3-smooth")
    sheet = case._document.sheets["units"]
    renamed = replace(sheet, columns=sheet.columns | {"unit": ["Note: new", "Subtotal", "Average"]})

    assert len(revise(case, replace(case._document, sheets={"units": renamed})).variables) == 3


def test_each_header_is_accounted_for():
    case = loaded("Gen,Pmax (kW),Pmin,Owner,cost_1\nA,9000,1,Us,5", demand=5)

    assert [(row["header"], row["column"], row["unit"]) for row in understood(case)] == [
        ("Gen", "unit", ""),
        ("Pmax (kW)", "p_max", "MW"),
        ("Pmin", "p_min", "MW"),
        ("cost_1", "cost_1", "$/MWh"),
        ("Owner", "", ""),
    ]


@pytest.mark.parametrize("name", ["ed6-zones", "truss25", "welded-beam"])
def test_a_case_pickles(name):
    case = load(name)

    again = pickle.loads(pickle.dumps(case))

    assert (again, again.name, again.notes, again._published) == (case, name, case.notes, case._published)


def test_a_problem_pickles_as_a_case():
    case = loadpath.Problem(sum, [(0, 1), (0, 1)])._as_case()

    assert pickle.loads(pickle.dumps(case)).variables == case.variables

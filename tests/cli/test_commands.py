import json
import os
import signal
import subprocess
import sys

import pytest

from solvers.registry import NAMES
from tests.examples import tie_rod, two_units
from tests.processes import start


def test_solve_prints_the_tables_and_ends_with_the_answer(cli, tmp_path):
    run = cli("solve", two_units(tmp_path), "--demand", 500)

    assert run.status == 0
    assert "Limits, tightest first" in run.out
    assert run.out.strip().endswith("Cost 5,275 $/h. Proved optimal.")


def test_with_json_standard_output_holds_json_alone(cli, tmp_path):
    run = cli("solve", tie_rod(tmp_path), "--set", "load=100000", "--json", "--out", tmp_path / "rod.csv")

    assert json.loads(run.out)["objective"] == pytest.approx(2 * 4.90625, rel=1e-6)
    assert "Wrote" in run.err


def test_no_feasible_answer_is_status_1(cli):
    assert cli("solve", "ed3-smooth", "--demand", 5000).status == 1
    assert cli("check", "ed3-smooth", "--x", "393.8 333.1 122.3").status == 1


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("solve ed40-valv", "ed40-valve"),
        ("solve ed3-valve --solver cpso", "Did you mean"),
        ("solve ed3-valve --set demand", "NAME=VALUE"),
        ("solve ed3-valve --set demand=1 --set demand=2", "twice"),
        ("solve ed3-valve --demand lots", "lots"),
        ("solve ed3-valve --out answer.pdf", ".xlsx"),
        ("solve ed3-valve --evaluations many", "--evaluations"),
        ("solve truss10 --demand 5", "demand"),
        ("solve ded5-valve --periods 5-x", "FIRST:LAST"),
        ("check ed3-valve", "--x"),
        ("compare ed3-valve --runs 0", "runs cannot be 0"),
        ("compare ed3-valve --jobs 2 --scheduler here", "not both"),
        ("pareto welded-beam", "one objective"),
        ("pareto eed6-lossless --pick best", "knee"),
        ("sweep ed3-valve demand=1:2", "FROM:TO:COUNT"),
        ("sweep welded-beam lod=1:2:2", "load"),
        ("tune ed3-valve --solver auto", "no options"),
        ("reproduce everything", "everything"),
        ("app --port 70000", "65535"),
    ],
)
def test_bad_input_is_status_2_with_one_message(cli, arguments, words):
    run = cli(*arguments.split())

    assert (run.status, run.out) == (2, "")
    assert words in run.err


def test_a_saved_result_is_run_again_as_it_was(cli, tmp_path):
    saved = tmp_path / "run.json"
    settings = ["--solver", "de-ngfrs", "--seed", 7, "--evaluations", 300, "--option", "population=12"]
    cli("solve", "ed13-1800", "--demand", 2000, *settings, "--out", saved)

    again = json.loads(cli("solve", saved, "--json").out)

    assert again["x"] == json.loads(saved.read_text(encoding="utf-8"))["x"]
    assert (again["seed"], again["evaluations"]) == (7, 300)
    assert json.loads(cli("check", saved, "--json").out)["objective"] == again["objective"]


def test_an_input_is_never_overwritten(cli, tmp_path):
    units = two_units(tmp_path)
    before = units.read_bytes()

    assert cli("solve", units, "--demand", 500, "--out", units).status == 2
    assert units.read_bytes() == before


def test_an_exported_case_solves_as_the_bundled_one(cli, tmp_path):
    assert cli("export", "ed3-valve", tmp_path / "mine.xlsx").status == 0

    assert round(json.loads(cli("solve", tmp_path / "mine.xlsx", "--json").out)["objective"], 2) == 8234.07


def test_names_stay_text_on_the_terminal(cli, tmp_path):
    run = cli("solve", two_units(tmp_path, ("[red]A[/red]", ":fire:")), "--demand", 500)

    assert "[red]A[/red]" in run.out
    assert ":fire:" in run.out


def test_the_lists_name_every_solver_and_kind_of_case(cli):
    assert [row["name"] for row in json.loads(cli("solvers", "--json").out)["solvers"]] == ["auto", *NAMES]
    assert {row["kind"] for row in json.loads(cli("cases", "--json").out)["cases"]} == {
        "dispatch",
        "truss",
        "part",
    }
    assert "population" in cli("solvers", "de-ngfrs").out
    assert "Cagnina 2010" in cli("reproduce").out


def test_help_imports_no_numerical_library():
    script = (
        "import sys, loadpath.cli; print(sorted({'numpy', 'numba', 'pandas', 'scipy'} & set(sys.modules)))"
    )

    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "[]"


def test_a_console_that_lacks_a_letter_still_gets_the_answer(tmp_path):
    units = two_units(tmp_path, ("发电机", "B"))
    process = start("solve", units, "--demand", 500, env=os.environ | {"PYTHONIOENCODING": "ascii"})

    assert "5,275" in process.communicate()[0]


def test_ctrl_c_ends_a_search_and_keeps_its_best(cli, monkeypatch):
    from loadpath.cli.watching import Watch

    monkeypatch.setattr(Watch, "report", lambda watch, _: watch.stop() or signal.raise_signal(signal.SIGINT))

    run = cli("solve", "ed40-valve", "--solver", "cpso-shake", "--evaluations", 10**12, "--json")

    assert (run.status, json.loads(run.out)["status"]) == (0, "feasible")
    assert "was stopped" in run.err

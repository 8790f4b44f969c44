"""The public surface. Every later release keeps all of it: add to these lists, and take nothing away."""

import inspect

import pytest
import typer

import loadpath
from loadpath.cli import commands
from solvers.registry import NAMES, solver_named

STUDY = "seed=0, evaluations=None, time_limit=None, {}options=None, jobs=None, scheduler=None, resume=None"
SIGNATURES = {
    "load": "source, *, demand=None, parameters=None, columns=None, commit=None, periods=None, network=None",
    "solve": "case, solver='auto', seed=0, evaluations=None, time_limit=None, gap=None, options=None",
    "check": "case, x, *, on=None, sections=None",
    "compare": "cases, solvers=('cpso-shake', 'de-ngfrs'), runs=30, *, " + STUDY.format("target=None, "),
    "tune": "cases, solver, runs=10, *, configurations=20, ranges=None, " + STUDY.format(""),
    "sweep": "case, parameter, values, solver='auto', *, " + STUDY.format("gap=None, "),
    "pareto": "case, solver='auto', *, points=None, reference=None, " + STUDY.format(""),
    "write_back": "result, net, period=1",
    "Problem": "objective, bounds, constraints=None, *, equalities=None, maximize=False, vectorized=False, "
    "name='problem'",
}

CASE = "--demand --set --column --commit --no-commit --periods --network"
RUN = "--seed --evaluations --time-limit --option"
WORKERS = "--jobs --scheduler --resume"
OUTPUT = "--json --out"
FLAGS = {
    "app": "--port --address --browser --no-browser",
    "cases": OUTPUT,
    "solvers": OUTPUT,
    "solve": f"--solver --gap {CASE} {RUN} {OUTPUT}",
    "check": f"--x {CASE} {OUTPUT}",
    "compare": f"--solver --runs --target {CASE} {RUN} {WORKERS} {OUTPUT}",
    "pareto": f"--solver --points --pick --reference {CASE} {RUN} {WORKERS} {OUTPUT}",
    "sweep": f"--solver --gap {CASE} {RUN} {WORKERS} {OUTPUT}",
    "tune": f"--solver --runs --configurations --range {CASE} {RUN} {WORKERS} {OUTPUT}",
    "reproduce": f"--runs {WORKERS} {OUTPUT}",
    "export": f"--json {CASE}",
}

SWARM = "chi c neighbourhood gaussian mutation_max mutation_min draws bounds"
OPTIONS = {
    "cpso-shake": f"particles {SWARM} shake narrowing patience",
    "de-ngfrs": "population f cr share reach attempts outside bounds",
    "de": "population f cr bounds penalty",
    "bi-pso": f"particles {SWARM}",
    "pso": "population topology chi c1 c2 bounds",
    "manhattan-pso": "population topology chi c1 c2 bounds form active period",
    "r-pso": "population topology chi c1 c2 bounds period",
    "re-pso": "population topology chi c1 c2 bounds period",
    "ar-pso": "population topology chi c1 c2 bounds period return",
    "de-hc": "population f cr bounds penalty scaled explorations variables",
    "de-hc2": "population f cr bounds penalty scaled explorations variables",
    "de-hc3": "population f cr bounds penalty scaled explorations variables repairs",
    "nssde": "population f cr bounds edge scaled",
    "epsilon-cpso": f"caps start ends particles {SWARM} shake",
    "nsga2": "population crossover crossover_index mutations mutation_index",
    "nss-ga": "population crossover crossover_index mutations mutation_index period scaled",
}

KEYS = (
    "format case kind solver method seed status objective unit bound gap summary variables x on sections "
    "evaluations seconds notes constraints published figures tables history settings"
)
ANY_STUDY = "title summary tables notes feasible complete to_json save"


def public(thing):
    return {name for name in dir(thing) if not name.startswith("_")}


def test_the_exported_names():
    assert set(loadpath.__all__) == {*SIGNATURES, "Case", "CaseError", "Result"}
    assert issubclass(loadpath.CaseError, ValueError)


@pytest.mark.parametrize("name", SIGNATURES)
def test_the_arguments(name):
    given = inspect.signature(getattr(loadpath, name)).parameters.values()

    bare = inspect.Signature([each.replace(annotation=each.empty) for each in given])

    assert str(bare) == f"({SIGNATURES[name]})"


def test_the_attributes_of_a_case_and_a_result():
    case = loadpath.load("ed3-smooth")
    result = loadpath.solve(case)

    assert public(case) == {"name", "kind", "title", "notes", "variables", "save"}
    assert public(result) == {*KEYS.split(), "feasible", "to_json", "save", "open"}
    assert set(result.to_json()) == {*KEYS.split(), "impossible", "version", "input"}


def test_the_attributes_of_the_studies():
    quick = {"evaluations": 100, "jobs": 1}
    studies = {
        "": loadpath.compare("ed3-smooth", runs=1, **quick),
        "options confirmed": loadpath.tune("ed3-smooth", "de-ngfrs", 1, configurations=1, **quick),
        "result": loadpath.sweep("ed3-smooth", "demand", [800], **quick),
        "objectives points knee measures result": loadpath.pareto("eed6-lossless", points=2, **quick),
    }

    for own, study in studies.items():
        assert public(study) == set(f"{ANY_STUDY} {own}".split())


def test_the_commands_and_their_flags():
    found = {
        name: {flag for each in command.params for flag in each.opts + each.secondary_opts if flag[0] == "-"}
        for name, command in typer.main.get_command(commands).commands.items()
    }

    assert found == {name: set(flags.split()) for name, flags in FLAGS.items()}


def test_the_solvers_and_their_options():
    found = {name: {option.name for option in solver_named(name).options} for name in NAMES}

    assert found == {name: set(options.split()) for name, options in OPTIONS.items()}

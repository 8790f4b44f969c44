"""The result tables of the five theses, rerun under their own protocols."""

from functools import partial

from loadpath.arguments import whole_number
from loadpath.reproduce import cagnina, fronts, hernandez, ngfrs, noa, parameters, zapotecas
from loadpath.reproduce.experiment import Experiment, Record
from loadpath.reproduce.printed import Cell
from loadpath.reproduce.study import Reproduction
from loadpath.studies.runner import Workers, run_all
from loadpath.version import VERSION
from solvers.errors import CaseError, suggestion

MOST_RUNS = 1000


def tables() -> list[Experiment]:
    """Every experiment that can be rerun, by thesis and table number."""
    modules = (cagnina, fronts, hernandez, ngfrs, noa, parameters, zapotecas)
    listed: list[Experiment] = [experiment for module in modules for experiment in module.EXPERIMENTS]
    return sorted(listed, key=lambda e: (e.thesis, [int(n) for n in e.numbers[0].split(".")]))


def table_named(name: str) -> Experiment:
    """An experiment by its name, or by its author and one of its table numbers, such as noa-2.5."""
    listed = {experiment.name: experiment for experiment in tables()}
    numbered = {f"{key.split('-')[0]}-{n.lower()}": e for key, e in listed.items() for n in e.numbers}
    found = (listed | numbered).get(str(name).strip().lower())
    if found is None:
        raise CaseError(
            f"There is no table {name}.{suggestion(str(name), listed)} Choose from {', '.join(listed)}."
        )
    return found


def reproduce(name: str, runs: int | None = None, workers: Workers | None = None) -> Reproduction:
    """Rerun a table with seeds 0, 1, ..., as often as its thesis did unless `runs` says otherwise."""
    experiment = table_named(name)
    count = experiment.runs if runs is None else whole_number("runs", runs, least=1, most=MOST_RUNS)
    return rerun(experiment, count, workers or Workers())


def rerun(experiment: Experiment, count: int, workers: Workers) -> Reproduction:
    # Seed by seed, so that a stopped rerun has something to say about every figure.
    tasks = [(cell, seed) for seed in range(count) for cell in experiment.cells()]
    identity = ["reproduce", VERSION, experiment.name, count]
    records = run_all(partial(_run, experiment), tasks, workers, identity=identity)
    finished: dict[Cell, list[Record]] = {}
    for (cell, _), record in zip(tasks, records, strict=True):
        if record is not None:
            finished.setdefault(cell, []).append(record)
    return Reproduction(experiment, count, finished, complete=None not in records)


def _run(experiment: Experiment, task: tuple[Cell, int]) -> Record:
    cell, seed = task
    return {"seed": seed} | experiment.run(cell, seed)

"""Rerun every result table of the theses once, and try each of their methods on 40 units.

python -m benchmarks.reproduce_all [NAME ...] [--full] [--jobs N] [--out FOLDER]

By default it makes the runs listed in RUNS, which take about 20 minutes on one core. --full makes as many as
each thesis did, which takes hours.
"""

import argparse
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from statistics import fmean
from typing import Any

import loadpath
from benchmarks.measure import print_table, timed
from loadpath.reproduce import rerun, table_named, tables
from loadpath.reproduce.experiment import Experiment
from loadpath.reproduce.hernandez import Results
from loadpath.studies.runner import Workers
from solvers.registry import SINGLE_OBJECTIVE
from tests.optima import OPTIMA

#: Where the thesis's own number would take too long.
RUNS = {
    "cagnina-bi-pso": 25,
    "cagnina-parameters-f": 2,
    "cagnina-parameters-g": 2,
    "cagnina-parameters-trusses": 2,
    "hernandez-30d": 3,
    "hernandez-timings": 2,
    "ngfrs-examples": 5,
    "noa-standard-pso": 15,
    "noa-manhattan-pso": 4,
    "noa-exhaustive": 1,
    "noa-return-and-delay": 3,
    "zapotecas-nssde": 25,
}
FORTY_UNITS = "ed40-valve"


def reruns(experiments: Sequence[Experiment], full: bool, jobs: int, out: Path | None) -> Iterator[list[Any]]:
    for experiment in experiments:
        count = experiment.runs if full else RUNS.get(experiment.name, experiment.runs)
        variants = {experiment.name: experiment}
        if isinstance(experiment, Results):  # its printed Cr does not give its printed precision
            variants[f"{experiment.name}-cr-0.9"] = replace(experiment, cr=0.9)
        for name, variant in variants.items():
            study, seconds = timed(partial(rerun, variant, count, Workers(jobs=jobs)))
            if out:
                study.save(out / f"{name}.json")
            findings = study.summary.partition("each). ")[2]
            yield [name, f"{count} of {experiment.runs}", *study.verdicts.values(), seconds, findings]


def on_forty_units(runs: int = 10) -> Iterator[list[Any]]:
    case, optimum = loadpath.load(FORTY_UNITS), OPTIMA[FORTY_UNITS].best
    for solver in SINGLE_OBJECTIVE:
        study = loadpath.compare([case], [solver], runs=runs, evaluations=90_000, jobs=1)
        records = study.to_json()["solvers"][0]["runs"]
        excess = [100 * (record["objective"] / optimum - 1) for record in records]
        yield [solver, min(excess), fmean(excess), max(excess), "met" if max(excess) <= 3 else "missed"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help=f"tables, or {FORTY_UNITS}; all of them by default")
    parser.add_argument("--full", action="store_true", help="as many runs as each thesis made")
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("--out", type=Path, help="a folder for each rerun's figures, as JSON")
    arguments = parser.parse_args()
    names = arguments.names or [FORTY_UNITS, *(experiment.name for experiment in tables())]
    if arguments.out:
        arguments.out.mkdir(parents=True, exist_ok=True)
    if FORTY_UNITS in names:
        title = f"{FORTY_UNITS}, 10 runs of 90,000 evaluations: per cent above the optimum"
        print_table(title, ("solver", "best", "mean", "worst", "every run within 3 %"), on_forty_units())
    if experiments := [table_named(name) for name in names if name != FORTY_UNITS]:
        header = ("table", "runs", "matched", "better", "worse", "seconds", "findings")
        print_table(
            "The theses' tables", header, reruns(experiments, arguments.full, arguments.jobs, arguments.out)
        )


if __name__ == "__main__":
    main()

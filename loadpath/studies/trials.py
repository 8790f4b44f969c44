"""Solvers by seeds on several cases: the runs that `compare` and `tune` are made of."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from itertools import product
from typing import Any

import numpy as np

from loadpath.arguments import whole_number
from loadpath.cases.case import Case
from loadpath.studies.runner import Workers, run_all
from loadpath.studies.runs import MOST_RUNS, Effort, Entrant, Record, is_feasible, solve_run
from solvers.errors import CaseError


@dataclass(frozen=True)
class Trial:
    """One solver's finished runs on one case."""

    case: Case
    case_label: str
    entrant: Entrant
    runs: list[Record]
    fronts: bool  #: Each run found a front, and its objective is that front's hypervolume.

    @property
    def sign(self) -> float:
        return -1.0 if self.fronts or self.case._model.maximize else 1.0

    @property
    def unit(self) -> str:
        return "" if self.fronts else self.case._model.unit

    @property
    def objective_name(self) -> str:
        return "hypervolume" if self.fronts else self.case._model.objective_name

    @property
    def scores(self) -> list[float]:
        """Each run's objective, to be minimised, and infinite if it was infeasible."""
        return [self.sign * run["objective"] if is_feasible(run) else np.inf for run in self.runs]

    def statistics(self) -> dict[str, Any]:
        """Of the feasible runs alone; `feasible` says how many those are."""
        scores = np.array([score for score in self.scores if score < np.inf])
        measures: dict[str, Any] = {"best": np.min, "median": np.median, "mean": np.mean, "worst": np.max}
        row = {name: self.sign * float(of(scores)) if scores.size else None for name, of in measures.items()}
        std = float(np.std(scores, ddof=1)) if scores.size > 1 else None
        return {"runs": len(self.runs), "feasible": scores.size} | row | {"std": std}


def run_trials(
    cases: Sequence[Case],
    entrants: Sequence[Entrant],
    runs: range,
    effort: Effort,
    workers: Workers,
    **stage: Any,
) -> list[list[Trial]]:
    """For each case, a trial of each entrant. `stage` goes to `run_all`."""
    fronts = any(entrant.finds_fronts for entrant in entrants)
    for case, entrant in product(cases, entrants):
        effort.control(case)
        entrant.require_suited(case, fronts)
    # Seed by seed, so that a stopped study is still a fair one.
    tasks = list(product(runs, range(len(cases)), range(len(entrants))))
    records = run_all(partial(_run, cases, entrants, effort, fronts), tasks, workers, **stage)
    trials = [
        [Trial(case, label, entrant, [], fronts) for entrant in entrants]
        for case, label in zip(cases, _labels(cases), strict=True)
    ]
    for (_, case_index, entrant_index), record in zip(tasks, records, strict=True):
        if record is not None:
            trials[case_index][entrant_index].runs.append(record)
    if fronts:
        from loadpath.studies.fronts import score_fronts

        for row in trials:
            score_fronts([run for trial in row for run in trial.runs])
    return trials


def checked_runs(runs: int, cases: Sequence[Case], entrants: int) -> int:
    if not cases or not entrants:
        raise CaseError("A study needs at least one case and one solver.")
    return whole_number("runs", runs, least=1, most=max(MOST_RUNS // (len(cases) * entrants), 1))


def _run(
    cases: Sequence[Case], entrants: Sequence[Entrant], effort: Effort, fronts: bool, task: Sequence[int]
) -> Record:
    case, entrant = cases[task[1]], entrants[task[2]]
    if fronts:
        from loadpath.studies.fronts import front_run

        return front_run(case, entrant, effort.control(case, task[0]))
    return solve_run(case, entrant, effort.control(case, task[0]))


def _labels(cases: Sequence[Case]) -> list[str]:
    names = [case.name for case in cases]
    return [name if names.count(name) == 1 else f"{name} ({k})" for k, name in enumerate(names, start=1)]

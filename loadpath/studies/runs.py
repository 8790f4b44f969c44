"""One run of a study, as a record that JSON can hold, and the way back from a record to a result."""

from collections.abc import Mapping, Sequence
from dataclasses import astuple, dataclass, replace
from typing import Any

import numpy as np

from loadpath.cases.case import Case
from loadpath.result import Result
from loadpath.solving import concluded, control_for, refuse_options, solve_case
from loadpath.studies.runner import stopping
from loadpath.tables import plain
from loadpath.version import VERSION
from solvers.answer import Design, Outcome
from solvers.arrays import Matrix
from solvers.control import Control
from solvers.errors import CaseError
from solvers.registry import MULTI_OBJECTIVE, solver_named

Record = dict[str, Any]

#: A run keeps one point of its history in each of so many equal ratios of its evaluations.
HISTORY_STEPS = 400
MOST_RUNS = 1_000_000
#: A design of up to so many variables is short enough to stand in a study's table.
SHOWN_VARIABLES = 12


@dataclass(frozen=True)
class Effort:
    """What each run of a study may spend."""

    seed: int = 0  #: Of the first run.
    evaluations: int | None = None
    time_limit: float | None = None
    gap: float | None = None

    def control(self, case: Case, run: int = 0) -> Control:
        """The control of one run, which also checks the user's numbers."""
        control = control_for(case, *astuple(self))
        return replace(control, seed=control.seed + run, stop=stopping)


@dataclass(frozen=True)
class Entrant:
    """A solver with some of its options set."""

    solver: str
    options: Mapping[str, Any]
    label: str

    @property
    def finds_fronts(self) -> bool:
        return self.solver in MULTI_OBJECTIVE

    def require_suited(self, case: Case, fronts: bool = False) -> None:
        """Raise now what its first run would raise."""
        if self.solver == "auto":
            return refuse_options(self.options)
        solver = solver_named(self.solver)
        if fronts and not solver.multi_objective:
            raise CaseError(
                f"{self.solver} minimises one objective, and a front has several. "
                f"Choose from auto, {', '.join(MULTI_OBJECTIVE)}."
            )
        problem = case._model.trade_off().problem() if fronts else case._model.problem()
        solver.settings(problem.preset, self.options)


def identity(study: str, cases: Sequence[Case], *settings: Any) -> list[Any]:
    """All that decides a study's runs, by which its resume file is known."""
    return [study, VERSION, [_fingerprint(case) for case in cases], plain(settings)]


def _fingerprint(case: Case) -> Any:
    if case._document.settings:
        return case._document.to_json()
    # Python functions are known by their bounds and by what they give at one point.
    problem = case._model.problem()
    with np.errstate(all="ignore"):
        probe = case._model.assess(Design(problem.lower + 0.382 * (problem.upper - problem.lower)))
    return plain(
        [problem.lower, problem.upper, probe.objective, [limit.slack for limit in probe.constraints]]
    )


def solve_run(case: Case, entrant: Entrant, control: Control) -> Record:
    result = solve_case(case, entrant.solver, control, entrant.options, with_bound=False)
    return record_of(result) | {"history": _thinned(result._outcome.history)}


def record_of(result: Result) -> Record:
    keys = ("seed", "objective", "status", "seconds", "evaluations", "method", "bound", "x")
    record = {key: getattr(result, key) for key in keys}
    return plain(record | {key: value for key in ("on", "sections") if (value := getattr(result, key))})


def design_of(record: Record) -> Design | None:
    if record["x"] is None:
        return None
    return Design(np.array(record["x"], dtype=float), record.get("on"), record.get("sections"))


def result_of(case: Case, record: Record, solver: str, gap: float, notes: Sequence[str] = ()) -> Result:
    """A record as a whole result. What only its method knew, such as prices, is not in it."""
    outcome = Outcome(
        record["method"],
        design_of(record),
        record.get("bound"),
        impossible=record["status"] == "infeasible",
        evaluations=record.get("evaluations", 0),
        notes=notes,
    )
    return replace(
        concluded(case, outcome, solver, gap, record.get("seconds", 0.0), {}), seed=record.get("seed")
    )


def shown_variables(case: Case) -> list[str]:
    return case.variables if len(case._model.variables) <= SHOWN_VARIABLES else []


def is_feasible(record: Record) -> bool:
    return record["status"] in ("optimal", "feasible")


def _thinned(history: Matrix) -> list[list[float]]:
    history = history[np.isfinite(history).all(axis=1)]
    if len(history) > HISTORY_STEPS:
        work = np.log1p(history[:, 0])
        step = np.ceil(work / (work[-1] or 1.0) * HISTORY_STEPS)
        history = history[np.append(step[1:] != step[:-1], True)]
    return history.tolist()

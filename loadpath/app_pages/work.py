"""The tasks that pages hand to a job. They run in its process, and deliver what they find by name."""

import copy
import os
from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import astuple, replace
from functools import partial
from typing import Any

from loadpath.app_pages.helper import Hold
from loadpath.cases.case import Case
from loadpath.loading import load
from loadpath.result import Result
from loadpath.solving import check_design, control_for, feasible_status, solve_case
from loadpath.studies.runner import Workers
from loadpath.studies.runs import Effort, Entrant
from loadpath.studies.study import Study
from solvers.answer import Design
from solvers.control import Control, Progress
from solvers.errors import CaseError

#: The name of what a task delivers when it delivers one thing.
ANSWER = "answer"
SIDE_BY_SIDE = ("auto", "cpso-shake", "de-ngfrs")
#: Seconds for a stochastic solver beside auto, unless the user sets a budget or a limit.
RIVAL_SECONDS = 30.0
SURVEY_SECONDS = 2.0
CHART_SECONDS = 5.0


def solve(case: Case, entrants: Sequence[Entrant], effort: Effort, hold: Hold) -> None:
    """All solvers at once. One that does not suit the case delivers its refusal."""
    with ThreadPoolExecutor(len(entrants)) as pool:
        run = partial(_solve_one, case, effort, hold)
        auto = next((pool.submit(run, each, None) for each in entrants if each.solver == "auto"), None)
        rivals = [pool.submit(run, each, auto) for each in entrants if each.solver != "auto"]
        for future in filter(None, (auto, *rivals)):
            future.result()


def _solve_one(
    case: Case, effort: Effort, hold: Hold, entrant: Entrant, auto: "Future[Result | None] | None"
) -> Result | None:
    name, case = entrant.label, copy.copy(case)  # a model's caches are not for sharing between threads
    if auto and effort.evaluations is None and effort.time_limit is None:
        effort = replace(effort, time_limit=RIVAL_SECONDS)
    try:
        control = _held(control_for(case, *astuple(effort)), hold, name)
        if auto:
            control = replace(control, stop=lambda: hold.stop() or _is_impossible(auto))
        result = solve_case(case, entrant.solver, control, entrant.options, with_bound=auto is None)
    except CaseError as refusal:
        hold.deliver(name, refusal)
        return None
    if auto:
        if not auto.done():
            hold.deliver(name, _judged(result))
        result = _beside(result, auto.result(), control.gap)
    hold.deliver(name, _judged(result))
    return result


def _is_impossible(auto: "Future[Result | None]") -> bool:
    proof = auto.result() if auto.done() else None
    return proof is not None and proof.status == "infeasible"


def _held(control: Control, hold: Hold, name: str) -> Control:
    return replace(control, stop=hold.stop, report=partial(hold.report, name))


def _beside(result: Result, proof: Result | None, gap: float) -> Result:
    """A result with the bound that auto proved."""
    if proof is None or not result.feasible or result.objective is None:
        return result
    status, bound = feasible_status(result.objective, proof.bound, result._case._model.maximize, gap)
    return replace(result, status=status, bound=bound)


def _judged(result: Result) -> Result:
    """The verdicts on published results are worked out here, and travel with the result."""
    _ = result._judged
    return result


def check(case: Case, design: Design, hold: Hold) -> None:
    hold.deliver("check", _judged(check_design(case, design, hold.stop)))


def study(run: Callable[..., Study], hold: Hold) -> None:
    """`run` lacks only its `workers`. A core is left to the pages."""

    def progress(done: int, total: int) -> None:
        hold.report(ANSWER, Progress(done / max(total, 1)))

    jobs = min(max((os.cpu_count() or 1) - 1, 1), 8)
    hold.deliver(ANSWER, run(workers=Workers(jobs, progress=progress, stop=hold.stop)))


def against_demand(system: Any, hold: Hold) -> None:
    from dispatch.static import charts

    hold.deliver(
        ANSWER, charts.against_demand(system, _held(Control(time_limit=CHART_SECONDS), hold, ANSWER))
    )


def survey(names: Sequence[str], hold: Hold) -> None:
    """A brief solve of each bundled case, to set its published results against."""
    for done, name in enumerate(names):
        hold.report(ANSWER, Progress(done / len(names)))
        case = load(name)
        result = solve_case(
            case, "auto", replace(control_for(case, time_limit=SURVEY_SECONDS), stop=hold.stop)
        )
        if hold.stop():
            return
        hold.deliver(name, _judged(result))


def warm_up(hold: Hold) -> None:
    """Load the machine code that the first page's solvers need."""
    case = load("ed3-valve")
    for solver in SIDE_BY_SIDE:
        if not hold.stop():
            solve_case(case, solver, control_for(case, evaluations=2000), with_bound=False)

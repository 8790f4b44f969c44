"""From a case to a result. The status comes from the case's own assessment, never from the solver."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from loadpath.arguments import number, whole_number
from loadpath.cases.case import Case
from loadpath.result import Result
from solvers.answer import Design, Outcome, relative_gap
from solvers.clock import now
from solvers.control import Control
from solvers.errors import CaseError
from solvers.registry import solver_named

#: The most of a time limit that goes into the bound shown beside a stochastic solver's answer.
BOUND_SHARE = 0.25

#: A design may pass a bound by this much, since it may use the tolerance of its limits.
TOLERANCE_GAIN = 1e-4


def control_for(
    case: Case,
    seed: int = 0,
    evaluations: int | None = None,
    time_limit: float | None = None,
    gap: float | None = None,
) -> Control:
    """A user's settings, checked. Add `stop` and `report` with `dataclasses.replace`."""
    return Control(
        seed=whole_number("seed", seed, least=0),
        evaluations=None if evaluations is None else whole_number("evaluations", evaluations, least=1),
        time_limit=None if time_limit is None else number("The time limit", time_limit, least=0),
        gap=case._model.default_gap if gap is None else number("gap", gap, least=0, most=1),
    )


def solve_case(
    case: Case,
    solver: str,
    control: Control,
    options: Mapping[str, Any] | None = None,
    *,
    with_bound: bool = True,
) -> Result:
    """Solve, with the clock starting now. A study, which has many runs, leaves the bound out."""
    if options is not None and not isinstance(options, Mapping):
        raise CaseError("options must map each option's name to its value, such as {'population': 20}.")
    control = replace(control, started=now())
    settings = {"solver": solver, "seed": control.seed, "evaluations": control.evaluations}
    settings |= {"time_limit": control.time_limit, "gap": control.gap, "options": dict(options or {})}
    if solver == "auto":
        refuse_options(options)
        outcome, seconds = case._model.best_method(control), control.elapsed
    else:
        outcome, seconds = _search(case, solver, control, options, with_bound)
    result = concluded(case, outcome, solver, control.gap, seconds, settings)
    if result.status != "optimal" and not outcome.impossible and control.interrupted():
        cause = "was stopped" if control.stop() else "reached its time limit"
        result.notes.append(f"The run {cause}; this is the best that it had found.")
    return result


def check_design(case: Case, design: Design, stop: Callable[[], bool] = lambda: False) -> Result:
    """Assess somebody's design, beside the case's bound."""
    control = replace(control_for(case), stop=stop)
    outcome = _beside(Outcome("assessment of a given vector", design), case._model.bound(control))
    return concluded(case, outcome, "check", control.gap, control.elapsed, {})


def concluded(
    case: Case, outcome: Outcome, solver: str, gap: float, seconds: float, settings: dict[str, Any]
) -> Result:
    """The result of an outcome: objective, slacks and status recomputed from its vector."""
    model = case._model
    assessment = model.assess(outcome.design) if outcome.design else None
    notes = [*outcome.notes, *(assessment.notes if assessment else ()), *case.notes]
    bound = float(outcome.bound) if outcome.bound is not None and math.isfinite(outcome.bound) else None
    if assessment and assessment.feasible:
        status, bound = feasible_status(float(assessment.objective), bound, model.maximize, gap)
    else:
        status = "infeasible" if outcome.impossible or solver == "check" else "not-found"
    return Result(
        solver,
        status,
        bound,
        settings.get("seed"),
        seconds,
        list(dict.fromkeys(notes)),
        settings,
        _case=case,
        _outcome=outcome,
        _assessment=assessment,
    )


def feasible_status(
    objective: float, bound: float | None, maximize: bool, gap: float
) -> tuple[str, float | None]:
    """The status of a feasible design, and the bound that can stand beside it."""
    if bound is not None and (objective > bound if maximize else objective < bound):
        sound = abs(objective - bound) <= TOLERANCE_GAIN * max(abs(bound), 1.0)
        bound = objective if sound else None
    proved = bound is not None and relative_gap(objective, bound) <= gap
    return "optimal" if proved else "feasible", bound


def refuse_options(options: Mapping[str, Any] | None) -> None:
    if options:
        raise CaseError(
            f"auto takes no options, but was given {', '.join(map(str, options))}. Name the solver they "
            "are for; `loadpath solvers` lists each one's options."
        )


def _search(
    case: Case, name: str, control: Control, options: Mapping[str, Any] | None, with_bound: bool
) -> tuple[Outcome, float]:
    solver, problem = solver_named(name), case._model.problem()
    from solvers.driver import search

    share = None if control.time_limit is None else BOUND_SHARE * control.time_limit
    quiet = replace(control, time_limit=share, evaluations=None, report=lambda _: None)
    proof = case._model.bound(quiet) if with_bound else None
    start = now()
    outcome = search(solver, problem, control, options).outcome(problem, solver.title)
    return _beside(outcome, proof), now() - start


def _beside(outcome: Outcome, proof: Outcome | None) -> Outcome:
    """An outcome with what an exact method proved about its case."""
    if proof is None:
        return outcome
    notes = [*proof.notes, *outcome.notes] if proof.impossible else outcome.notes
    return replace(outcome, bound=proof.bound, impossible=proof.impossible, notes=notes)

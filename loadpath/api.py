"""The public functions. A `case` is a `Case`, a `Problem`, or anything that `load` takes."""

import os
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from loadpath.cases.case import Case
from loadpath.loading import load
from loadpath.result import Result
from loadpath.solving import check_design, control_for, solve_case
from loadpath.vectors import design_from

if TYPE_CHECKING:
    from loadpath.studies.compare import Comparison
    from loadpath.studies.pareto import Front
    from loadpath.studies.sweep import Sweep
    from loadpath.studies.tune import Tuning

File = str | os.PathLike[str]


def solve(
    case: Any,
    solver: str = "auto",
    seed: int = 0,
    evaluations: int | None = None,
    time_limit: float | None = None,
    gap: float | None = None,
    options: Mapping[str, Any] | None = None,
) -> Result:
    """The cheapest design that the solver finds, with its slacks, bound and the published results.

    `evaluations` is a stochastic solver's budget, `time_limit` is in seconds, and `gap` is the relative
    distance from the bound at which an answer counts as optimal.
    """
    case = _case(case)
    return solve_case(case, solver, control_for(case, seed, evaluations, time_limit, gap), options)


def check(case: Any, x: Any, *, on: Any = None, sections: Sequence[str] | None = None) -> Result:
    """Assess somebody's design as it stands: numbers, a mapping by name, a `Result`, or a file of either.

    `on` says which units run in each period, and `sections` names each group's section.
    """
    case = _case(case)
    return check_design(case, design_from(case, x, on, sections))


def compare(
    cases: Any,
    solvers: str | Sequence[str] = ("cpso-shake", "de-ngfrs"),
    runs: int = 30,
    *,
    seed: int = 0,
    evaluations: int | None = None,
    time_limit: float | None = None,
    target: float | Sequence[float] | None = None,
    options: Mapping[str, Any] | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    resume: File | None = None,
) -> "Comparison":
    """Run each solver on each case with the seeds `seed`, `seed + 1`, ... and compare their statistics."""
    from loadpath.studies.compare import compare_solvers
    from loadpath.studies.runner import Workers
    from loadpath.studies.runs import Effort

    effort, workers = Effort(seed, evaluations, time_limit), Workers(jobs, scheduler, resume)
    return compare_solvers(_cases(cases), solvers, runs, effort, workers, target, options)


def tune(
    cases: Any,
    solver: str,
    runs: int = 10,
    *,
    configurations: int = 20,
    ranges: Mapping[str, Sequence[Any]] | None = None,
    seed: int = 0,
    evaluations: int | None = None,
    time_limit: float | None = None,
    options: Mapping[str, Any] | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    resume: File | None = None,
) -> "Tuning":
    """Try a Latin hypercube of a solver's options, and confirm the best against its defaults on fresh seeds.

    `ranges` gives the options to vary, each with its two ends or its choices; `options` holds others fixed.
    """
    from loadpath.studies.runner import Workers
    from loadpath.studies.runs import Effort
    from loadpath.studies.tune import tune_solver

    effort, workers = Effort(seed, evaluations, time_limit), Workers(jobs, scheduler, resume)
    return tune_solver(_cases(cases), solver, runs, configurations, effort, workers, ranges, options)


def sweep(
    case: Any,
    parameter: str,
    values: Iterable[float],
    solver: str = "auto",
    *,
    seed: int = 0,
    evaluations: int | None = None,
    time_limit: float | None = None,
    gap: float | None = None,
    options: Mapping[str, Any] | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    resume: File | None = None,
) -> "Sweep":
    """Solve the case once for each value of one parameter, such as `demand` or a part's load."""
    from loadpath.studies.runner import Workers
    from loadpath.studies.runs import Effort
    from loadpath.studies.sweep import sweep_parameter

    effort, workers = Effort(seed, evaluations, time_limit, gap), Workers(jobs, scheduler, resume)
    return sweep_parameter(case, parameter, values, solver, effort, workers, options)


def pareto(
    case: Any,
    solver: str = "auto",
    *,
    points: int | None = None,
    reference: Any = None,
    seed: int = 0,
    evaluations: int | None = None,
    time_limit: float | None = None,
    options: Mapping[str, Any] | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    resume: File | None = None,
) -> "Front":
    """The trade-off front between a case's objectives. Every point is a feasible design.

    `points` is the most to return. `reference`, another front or its JSON file, adds IGD and coverage.
    """
    from loadpath.studies.pareto import find_front
    from loadpath.studies.runner import Workers
    from loadpath.studies.runs import Effort

    effort, workers = Effort(seed, evaluations, time_limit), Workers(jobs, scheduler, resume)
    return find_front(_case(case), solver, points, effort, workers, options, reference)


def _case(source: Any) -> Case:
    if isinstance(source, Case):
        return source
    return source._as_case() if hasattr(type(source), "_as_case") else load(source)


def _cases(sources: Any) -> list[Case]:
    return [_case(source) for source in (sources if isinstance(sources, list | tuple) else [sources])]

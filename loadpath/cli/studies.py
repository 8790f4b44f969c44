"""The commands of many runs: compare, pareto, sweep, tune and reproduce."""

import re
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Annotated, TypeVar

import typer

from loadpath.cli.flags import (
    CaseFlags,
    CaseName,
    CaseNames,
    Gap,
    OutputFlags,
    RunFlags,
    SolverName,
    WorkerFlags,
    argument,
    flag,
    grouped,
    pairs,
)
from solvers.errors import CaseError

if TYPE_CHECKING:
    from loadpath.cases.case import Case
    from loadpath.studies.runner import Workers
    from loadpath.studies.runs import Effort
    from loadpath.studies.study import Study

Finding = TypeVar("Finding", bound="Study")


@grouped
def compare(
    cases: CaseNames,
    changes: CaseFlags,
    run: RunFlags,
    where: WorkerFlags,
    output: OutputFlags,
    solvers: Annotated[
        list[str] | None,
        flag("--solver", "NAME[:OPTION=VALUE,...]", "Repeatable. Default: cpso-shake and de-ngfrs."),
    ] = None,
    runs: Annotated[int, flag("--runs", "N", "Seeds for each solver. Default: 30.")] = 30,
    target: Annotated[
        list[float] | None,
        flag("--target", "VALUE", "The objective to reach, one a case. Default: the best run."),
    ] = None,
) -> None:
    """Compare solvers over many seeds at equal budgets."""
    from loadpath.studies.compare import compare_solvers

    loaded, names = [changes.load(case) for case in cases], solvers or ("cpso-shake", "de-ngfrs")

    def study(workers: "Workers") -> "Study":
        return compare_solvers(loaded, names, runs, _effort(run), workers, target or None, run.solver_options)

    _finish(_watched(study, "Comparing", loaded, where, output), where, output)


@grouped
def pareto(
    case: CaseName,
    changes: CaseFlags,
    run: RunFlags,
    where: WorkerFlags,
    output: OutputFlags,
    solver: Annotated[
        str, flag("--solver", "NAME", "auto (default), epsilon-cpso, nsga2 or nss-ga.")
    ] = "auto",
    points: Annotated[int | None, flag("--points", "N", "The most points. Default for auto: 21.")] = None,
    pick: Annotated[
        str | None, flag("--pick", "N|knee", "Give this point, from 1, as a whole result.")
    ] = None,
    reference: Annotated[
        str | None, flag("--reference", "FILE", "A saved front, for IGD and coverage.")
    ] = None,
) -> None:
    """Find the trade-off front: cost against emission, weight against deflection, a part's objectives."""
    from loadpath.cli.showing import deliver
    from loadpath.studies.pareto import Front, find_front

    if pick is not None and not re.fullmatch(r"knee|[1-9][0-9]{0,8}", pick):
        raise CaseError(f"--pick cannot be {pick}. Give a point's number, from 1, or knee.")
    loaded = changes.load(case)

    def study(workers: "Workers") -> Front:
        return find_front(loaded, solver, points, _effort(run), workers, run.solver_options, reference)

    front = _watched(study, "Finding the front", [loaded], where, output)
    if pick is None or not (front.feasible and front.complete):
        return _finish(front, where, output)
    if pick != "knee" and int(pick) > len(front.points):
        raise CaseError(f"--pick cannot be {pick}: the front ends at point {len(front.points)}.")
    deliver(front.result(None if pick == "knee" else int(pick) - 1), output)


@grouped
def sweep(
    case: CaseName,
    span: Annotated[str, argument("NAME=FROM:TO:COUNT", "The parameter and its values; or NAME=A,B,C.")],
    changes: CaseFlags,
    run: RunFlags,
    where: WorkerFlags,
    output: OutputFlags,
    solver: SolverName = None,
    gap: Gap = None,
) -> None:
    """Solve a case at each value of one parameter, such as demand=600:1100:11."""
    from loadpath.studies.sweep import sweep_parameter

    name, values = _span(span)

    def study(workers: "Workers") -> "Study":
        effort, options = _effort(run, gap), run.solver_options
        return sweep_parameter(
            case, name, values, solver or "auto", effort, workers, options, **changes.overrides()
        )

    _finish(_watched(study, f"Sweeping {name}", [], where, output), where, output)


@grouped
def tune(
    cases: CaseNames,
    solver: Annotated[str, flag("--solver", "NAME", "The solver whose options are tuned.")],
    changes: CaseFlags,
    run: RunFlags,
    where: WorkerFlags,
    output: OutputFlags,
    runs: Annotated[int, flag("--runs", "N", "Seeds for each configuration. Default: 10.")] = 10,
    configurations: Annotated[int, flag("--configurations", "N", "Settings to try. Default: 20.")] = 20,
    ranges: Annotated[
        list[str] | None,
        flag("--range", "OPTION=LOW:HIGH", "Vary these options alone; A:B:C for choices. Repeatable."),
    ] = None,
) -> None:
    """Tune a solver's options by a Latin hypercube, and confirm the winner on fresh seeds."""
    from loadpath.studies.tune import tune_solver

    loaded = [changes.load(case) for case in cases]
    spans = {name: text.split(":") for name, text in pairs("--range", ranges).items()}

    def study(workers: "Workers") -> "Study":
        return tune_solver(
            loaded, solver, runs, configurations, _effort(run), workers, spans, run.solver_options
        )

    _finish(_watched(study, f"Tuning {solver}", loaded, where, output), where, output)


@grouped
def reproduce(
    where: WorkerFlags,
    output: OutputFlags,
    table: Annotated[str | None, argument("[TABLE]", "The table to rerun. Without one, list them.")] = None,
    runs: Annotated[int | None, flag("--runs", "N", "Fewer runs than the thesis made.")] = None,
) -> None:
    """Rerun a thesis's table under its own protocol, with a verdict on each printed figure."""
    from loadpath.cli.listings import thesis_tables
    from loadpath.reproduce import reproduce as rerun

    if table is None:
        return thesis_tables(output)
    found = _watched(lambda workers: rerun(table, runs, workers), f"Rerunning {table}", [], where, output)
    _finish(found, where, output)


def _effort(run: RunFlags, gap: float | None = None) -> "Effort":
    from loadpath.studies.runs import Effort

    return Effort(run.seed or 0, run.evaluations, run.time_limit, gap)


def _watched(
    study: Callable[["Workers"], Finding],
    label: str,
    cases: Sequence["Case"],
    where: WorkerFlags,
    output: OutputFlags,
) -> Finding:
    from loadpath.cli.showing import require_writable
    from loadpath.cli.watching import Watch
    from loadpath.studies.runner import Workers

    require_writable(output, cases)
    if where.resume and any(path.resolve() == where.resume.resolve() for path in output.out or ()):
        raise CaseError(f"--out and --resume both name {where.resume}. Give each a file of its own.")
    with Watch(label) as watch:
        return study(Workers(where.jobs, where.scheduler, where.resume, watch.count, watch.stop))


def _finish(study: "Study", where: WorkerFlags, output: OutputFlags) -> None:
    from loadpath.cli.showing import deliver, tell

    try:
        deliver(study, output)
    except typer.Exit:
        if study.complete:
            raise
    if not study.complete:
        tell(
            "Run the same command to go on."
            if where.resume
            else "With --resume FILE a stopped study can go on."
        )
        raise typer.Exit(130)


def _span(text: str) -> tuple[str, list[float]]:
    import numpy as np

    from loadpath.studies.sweep import MOST_VALUES

    name, _, values = (part.strip() for part in text.partition("="))
    try:
        if ":" not in values:
            return name, [float(value) for value in values.split(",")]
        first, last, count = values.split(":")
        if 1 <= int(count) <= MOST_VALUES and np.isfinite([float(first), float(last)]).all():
            return name, [
                float(f"{value:.14g}") for value in np.linspace(float(first), float(last), int(count))
            ]
    except ValueError:
        pass
    raise CaseError(
        f"{text} cannot be swept. Write NAME=FROM:TO:COUNT with a count from 1 to {MOST_VALUES:,}, "
        "as in demand=600:1100:11."
    )

"""The commands about one design: solve, check and export."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

from loadpath.cli.flags import (
    CaseFlags,
    CaseName,
    Gap,
    OutputFlags,
    RunFlags,
    SolverName,
    argument,
    flag,
    grouped,
)


@grouped
def solve(
    case: CaseName,
    changes: CaseFlags,
    run: RunFlags,
    output: OutputFlags,
    solver: SolverName = None,
    gap: Gap = None,
) -> None:
    """Find the cheapest design that meets every limit.

    Ctrl-C ends the search and keeps its best. A saved result, given as CASE, is run again as it was.
    """
    from loadpath.cli.compiling import solver_compiled_beside
    from loadpath.cli.showing import deliver, require_writable
    from loadpath.cli.watching import Watch
    from loadpath.saved import saved_settings
    from loadpath.solving import control_for, solve_case

    loaded = changes.load(case)
    require_writable(output, [loaded])
    saved = saved_settings(Path(case))
    if solver not in (None, saved.get("solver")):
        saved = {}
    given: dict[str, Any] = {
        "seed": run.seed,
        "evaluations": run.evaluations,
        "time_limit": run.time_limit,
        "gap": gap,
    }
    settings = {name: saved.get(name) if value is None else value for name, value in given.items()}
    control = control_for(loaded, settings.pop("seed") or 0, **settings)
    options = saved.get("options", {}) | run.solver_options
    solver = solver or str(saved.get("solver", "auto"))
    with (
        Watch(f"Solving {loaded.name}", loaded._model.unit) as watch,
        solver_compiled_beside(loaded, solver, options),
    ):
        control = replace(control, stop=watch.stop, report=watch.report)
        result = solve_case(loaded, solver, control, options)
    deliver(result, output)


@grouped
def check(
    case: CaseName,
    changes: CaseFlags,
    output: OutputFlags,
    x: Annotated[
        str | None,
        flag("--x", "VECTOR", "Numbers in quotes, a file of them, or a saved result. Default: that of CASE."),
    ] = None,
) -> None:
    """Assess somebody's design: its cost, its slacks, and whether it holds."""
    from loadpath.cli.showing import deliver, require_writable
    from loadpath.cli.watching import Watch
    from loadpath.saved import is_saved_result
    from loadpath.solving import check_design
    from loadpath.vectors import design_from
    from solvers.errors import CaseError

    loaded = changes.load(case)
    if x is None and not is_saved_result(Path(case)):
        raise CaseError('There is no design to check. Give one with --x "300, 400, 150" or --x FILE.')
    design = design_from(loaded, case if x is None else x)
    also_read = [Path(x)] if x else []
    require_writable(output, [loaded], also_read)
    with Watch(f"Checking {loaded.name}") as watch:
        result = check_design(loaded, design, watch.stop)
    deliver(result, output, also_read)


@grouped
def export(
    case: CaseName,
    path: Annotated[Path, argument("PATH", "A new folder, or a .zip or .xlsx file.")],
    changes: CaseFlags,
    json: Annotated[bool, flag("--json", None, "Say what was written as JSON.")] = False,
) -> None:
    """Write a case as files that you can edit and load again."""
    from loadpath.cli.showing import tell
    from loadpath.output.saving import json_text

    loaded = changes.load(case)
    loaded.save(path)
    for note in loaded.notes:
        tell(f"Note: {note}")
    tell(f"Wrote {path}")
    if json:
        print(json_text({"format": 1, "case": loaded.name, "path": str(path), "notes": loaded.notes}), end="")

"""Valve points under ramps: cost and bound against the best known, and the stochastic solvers beside them."""

import argparse
import os
import time
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import loadpath
from benchmarks.measure import print_table, timed
from loadpath.solving import control_for, solve_case
from tests.optima import OPTIMA

CASES = ("ded5-valve", "ded10-valve")
SECONDS = 60.0
HEADER = ("case", "run", "status", "cost", "above best known, %", "bound", "gap, %", "seconds")


def _solve(case: loadpath.Case, solver: str, seed: int, seconds: float | None) -> loadpath.Result:
    if seconds is None or os.environ.get("LOADPATH_CLOCK") != "cpu":
        return loadpath.solve(case, solver=solver, seed=seed, time_limit=seconds)
    end = time.process_time() + seconds
    control = control_for(case, seed, time_limit=100 * seconds)
    return solve_case(case, solver, replace(control, stop=lambda: time.process_time() > end))


def _row(name: str, solver: str, seed: int = 0, seconds: float | None = None) -> tuple[Any, ...]:
    case = loadpath.load(name)
    loadpath.solve(case, solver=solver, evaluations=300_000 if solver == "auto" else 100)  # loads the kernels
    result, spent = timed(lambda: _solve(case, solver, seed, seconds))
    assert result.objective is not None and result.bound is not None and result.gap is not None
    run = f"{solver}, seed {seed}, " + (f"{seconds:g} s" if seconds else "default effort")
    above = 100 * (result.objective / OPTIMA[name].best - 1)
    cost, bound = f"{result.objective:,.2f}", f"{result.bound:,.2f}"
    return name, run, result.status, cost, f"{above:.4f}", bound, 100 * result.gap, spent


def _rows(full: bool) -> Iterator[tuple[Any, ...]]:
    for name in CASES:
        yield from (_row(name, "auto", seed) for seed in range(5 if full else 1))
        yield _row(name, "auto", seconds=SECONDS)
        yield from (_row(name, solver) for solver in ("cpso-shake", "de-ngfrs"))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--full", action="store_true", help="five seeds at the default effort")
    title = "Valve points under ramps (target: within 0.25 % of the best known cost in 60 s)"
    print_table(title, HEADER, _rows(parser.parse_args().full))


if __name__ == "__main__":
    main()

"""Runs any solver on any problem, and owns budget, time limit, best-so-far, history, progress and Stop."""

import ctypes
import signal
import threading
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np

from solvers import run as state
from solvers.answer import Outcome
from solvers.arrays import Matrix, Vector
from solvers.chance import generator
from solvers.control import Control, Progress
from solvers.errors import CaseError
from solvers.kernel import Batch, PythonKernel
from solvers.problem import Problem
from solvers.run import Run
from solvers.solver import Solver

POLL_SECONDS = 0.02
HISTORY_POINTS = 2048
UNLIMITED = 2**62


@dataclass(frozen=True, eq=False)
class Search:
    """The end of a run, in the problem's terms."""

    x: Vector  #: The best design evaluated, by the feasibility rules.
    f: float
    violation: float
    evaluations: int
    history: Matrix  #: Rows of (evaluations, best feasible f).
    front: Matrix | None  #: With several objectives: the solver's designs, on their allowed values.

    def outcome(self, problem: Problem, method: str) -> Outcome:
        history = self.history * (1.0, problem.sign)
        return Outcome(method, problem.decode(self.x), evaluations=self.evaluations, history=history)


def search(
    solver: Solver, problem: Problem, control: Control, options: Mapping[str, Any] | None = None
) -> Search:
    """One run of a solver. The same problem, options and seed give the same run."""
    _require_suited(solver, problem)
    settings = solver.settings(problem.preset, options)
    with started(problem, control) as run:
        front = solver.search(run, problem, settings)
    return finished(run, front)


@contextmanager
def started(problem: Problem, control: Control) -> Iterator[Run]:
    """A run to evaluate on. On leaving, whatever a Python function raised inside it is raised again."""
    run = _new_run(problem, control)
    kernels = [kernel for kernel in (problem.evaluate, problem.repair) if kernel is not None]
    for kernel in kernels:
        kernel.error = None
    last_time, last_spent = time.perf_counter(), 0

    def poll(_: Batch) -> None:
        nonlocal last_time, last_spent
        now, spent = time.perf_counter(), int(run.tally[state.SPENT])
        run.tally[state.STOPPED] = 1  # stays set if a callback below raises
        f, violation = run.best_score
        best = problem.sign * float(f) if violation == 0 and problem.objectives == 1 else None
        control.report(Progress(spent / int(run.tally[state.BUDGET]), best))
        failed = any(kernel.error is not None for kernel in kernels)
        run.tally[state.STOPPED] = failed or bool(interrupts) or control.interrupted()
        stride = (spent - last_spent) * min(POLL_SECONDS / max(now - last_time, 1e-9), 16.0)
        run.tally[state.NEXT_POLL] = spent + max(int(stride), 1)
        if problem.evaluate.by_row:
            run.tally[state.MOST_ROWS] = max(int(stride), 1)
        last_time, last_spent = now, spent

    watcher = PythonKernel(poll)
    run.kernels[state.POLL] = watcher.address
    with _deferred_interrupt() as interrupts:
        yield run
    for kernel in (*kernels, watcher):
        if kernel.error is not None:
            raise kernel.error


def objectives_at(problem: Problem, x: Matrix) -> Matrix:
    """The objectives of designs within the bounds, one a row."""
    with started(problem, Control(evaluations=UNLIMITED)) as run:
        f, g = np.empty((len(x), problem.objectives)), np.empty((len(x), problem.constraints))
        state.evaluate(run, np.array(x, dtype=float, order="C"), f.reshape(-1), g, np.empty(len(x)))
    return f


def interrupted(run: Run) -> bool:
    """Whether Stop or the time limit has come, for a solver that is busy with no evaluation."""
    poll = ctypes.CFUNCTYPE(None, ctypes.c_int64, ctypes.c_int64)(int(run.kernels[state.POLL]))
    poll(0, run.batch.ctypes.data)
    return bool(run.tally[state.STOPPED])


def finished(run: Run, front: Matrix | None = None) -> Search:
    f, violation = run.best_score
    history = run.history[: run.tally[state.RECORDED]].copy()
    if front is not None and run.discrete.size:
        front = state.rounded(run, np.ascontiguousarray(front))
    return Search(run.best_x, float(f), float(violation), int(run.tally[state.SPENT]), history, front)


def _require_suited(solver: Solver, problem: Problem) -> None:
    if solver.multi_objective and problem.objectives == 1:
        raise CaseError(
            f"{solver.name} finds trade-off fronts between several objectives. "
            "Use it with pareto, or choose a solver for one objective, such as auto."
        )
    if not solver.multi_objective and problem.objectives > 1:
        raise CaseError(
            f"{solver.name} minimises one objective, and a front has several. "
            "Choose auto, epsilon-cpso, nsga2 or nss-ga."
        )


def _new_run(problem: Problem, control: Control) -> Run:
    rng, budget = generator(control.seed), min(control.evaluations or problem.budget, UNLIMITED)
    repair = (problem.repair.address, problem.repair.data) if problem.repair else (0, 0)
    batch = [0, 0, problem.dimension, 0, 0, problem.objectives, 0, 0, problem.constraints]
    discrete, listed = _discrete_variables(problem)
    return Run(
        lower=problem.lower,
        upper=problem.upper,
        tolerance=np.ascontiguousarray(problem.tolerance, dtype=float),
        inequalities=problem.constraints - problem.equalities,
        objectives=problem.objectives,
        rng=rng,
        discrete=discrete,
        listed=listed,
        kernels=np.array([problem.evaluate.address, problem.evaluate.data, *repair, 0], dtype=np.int64),
        batch=np.array([*batch, rng.ctypes.data, rng.size], dtype=np.int64),
        tally=np.array([0, budget, 0, 1, 0, 1 if problem.evaluate.by_row else UNLIMITED], dtype=np.int64),
        best_x=problem.lower.copy(),
        best_score=np.full(2, np.inf),
        history=np.empty((HISTORY_POINTS, 2)),
    )


def _discrete_variables(problem: Problem) -> tuple[Matrix, Vector]:
    rows: list[tuple[float, ...]] = []
    listed: list[float] = []
    for index, variable in enumerate(problem.variables):
        if variable.values:
            rows.append((index, 0.0, len(listed), len(listed) + len(variable.values)))
            listed += variable.values
        elif variable.step:
            rows.append((index, variable.step, 0, variable.steps))
    return np.array(rows, dtype=float).reshape(-1, 4), np.array(listed, dtype=float)


@contextmanager
def _deferred_interrupt() -> Iterator[list[int]]:
    """Hold Ctrl-C until compiled code has returned: raised inside a callback, it would be lost."""
    received: list[int] = []
    if (
        threading.current_thread() is not threading.main_thread()
        or signal.getsignal(signal.SIGINT) is not signal.default_int_handler
    ):
        yield received
        return
    signal.signal(signal.SIGINT, lambda number, _: received.append(number))
    try:
        yield received
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
    if received:
        raise KeyboardInterrupt

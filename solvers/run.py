"""The compiled half of the driver: all that a solver needs to spend evaluations.

A solver loops `while running(run)` and calls `evaluate`. Budget, rounding, repair, best-so-far, history,
progress and Stop happen here.
"""

import math
from typing import NamedTuple

import numpy as np

from solvers.arrays import Indices, Matrix, Random, Vector
from solvers.kernel import call
from solvers.steps import allocating, inlined, inner, small, step, summing

# Entries of Run.tally.
SPENT, BUDGET, STOPPED, NEXT_POLL, RECORDED, MOST_ROWS = range(6)
# Entries of Run.kernels: each address is followed by its data's.
EVALUATE, REPAIR, POLL = 0, 2, 4
# Entries of Run.best_score.
OBJECTIVE, VIOLATION = range(2)


class Run(NamedTuple):
    lower: Vector
    upper: Vector
    tolerance: Vector  #: For each constraint.
    inequalities: int  #: The constraints after these are equalities.
    objectives: int
    rng: Random
    #: One row a discrete variable: its index, its step (0 if listed), and the slice of `listed`, or
    #: for a stepped one 0 and the number of steps.
    discrete: Matrix
    listed: Vector
    kernels: Indices
    batch: Indices  #: The packed `Batch` that kernels read.
    tally: Indices
    best_x: Vector
    best_score: Vector
    history: Matrix


@small
def running(run: Run) -> bool:
    return run.tally[SPENT] < run.tally[BUDGET] and run.tally[STOPPED] == 0


@small
def share_spent(run: Run) -> float:
    """How much of the budget is gone, from 0 to 1."""
    return run.tally[SPENT] / run.tally[BUDGET]


@step
def evaluate(run: Run, x: Matrix, f: Vector, g: Matrix, violation: Vector) -> None:
    """Repair the rows of x in place and fill f, g and the summed violation, which is 0 where feasible.

    x must lie within the bounds. Discrete variables are rounded in a copy, so a solver moves through a
    continuous space. With several objectives f is flat, row after row. A row with a NaN, or beyond the
    budget, gets infinity throughout and so loses every comparison.
    """
    first, width = 0, run.objectives
    while first < x.shape[0]:  # slow designs go a few at a time, so that Stop need not wait for them all
        end = min(first + run.tally[MOST_ROWS], x.shape[0])
        _evaluate_rows(run, x[first:end], f[first * width : end * width], g[first:end], violation[first:end])
        first = end


@inlined
def _evaluate_rows(run: Run, x: Matrix, f: Vector, g: Matrix, violation: Vector) -> None:
    rows = min(x.shape[0], run.tally[BUDGET] - run.tally[SPENT]) if run.tally[STOPPED] == 0 else 0
    if rows > 0 and run.kernels[REPAIR] != 0:
        _ask(run.kernels[REPAIR:], run.batch, x, rows, f, g)
    if rows > 0 and run.discrete.shape[0] > 0:
        _evaluate_rounded(run, x, rows, f, g)
    elif rows > 0:
        _ask(run.kernels[EVALUATE:], run.batch, x, rows, f, g)
    width, tally, best = run.objectives, run.tally, run.best_score
    for i in range(x.shape[0]):
        total = _violation(g[i], run.tolerance, run.inequalities) if i < rows else math.inf
        for k in range(i * width, (i + 1) * width):
            total = total if math.isfinite(f[k]) else math.inf
        if total == math.inf:
            for k in range(i * width, (i + 1) * width):
                f[k] = math.inf
            for k in range(g.shape[1]):
                g[i, k] = math.inf
        violation[i] = total
        if i < rows:
            tally[SPENT] += 1
            if tally[SPENT] == 1 or better(f[i * width], total, best[OBJECTIVE], best[VIOLATION]):
                _record(run, x[i], f[i * width], total)
    if tally[SPENT] >= tally[NEXT_POLL]:
        call(run.kernels[POLL], 0, run.batch.ctypes.data)


@small
def better(f: float, violation: float, other_f: float, other_violation: float) -> bool:
    """Deb's feasibility rules: the smaller violation wins, and among equals the smaller objective."""
    return violation < other_violation or (violation == other_violation and f < other_f)


@allocating
def rounded(run: Run, x: Matrix) -> Matrix:
    """A copy of x with each discrete variable on its nearest allowed value."""
    designs = np.empty(x.shape)
    for i in range(x.shape[0]):
        _round(run, x[i], designs[i])
    return designs


@allocating
def _evaluate_rounded(run: Run, x: Matrix, rows: int, f: Vector, g: Matrix) -> None:
    designs = rounded(run, x)
    _ask(run.kernels[EVALUATE:], run.batch, designs, rows, f, g)


@inner
def _round(run: Run, x: Vector, design: Vector) -> None:
    for j in range(x.size):
        design[j] = x[j]
    for k in range(run.discrete.shape[0]):
        j, stride = int(run.discrete[k, 0]), run.discrete[k, 1]
        first, last = int(run.discrete[k, 2]), int(run.discrete[k, 3])
        if stride > 0:
            steps = min(max(np.rint((x[j] - run.lower[j]) / stride), 0.0), last)
            design[j] = min(run.lower[j] + steps * stride, run.upper[j])
        else:
            design[j] = _nearest_listed(run.listed, first, last - 1, x[j])


@inner
def _nearest_listed(listed: Vector, low: int, high: int, value: float) -> float:
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if listed[middle] <= value else (low, middle)
    return listed[low] if value - listed[low] <= listed[high] - value else listed[high]


@inlined
def _ask(kernel: Indices, batch: Indices, x: Matrix, rows: int, f: Vector, g: Matrix) -> None:
    batch[0], batch[3], batch[6] = x.ctypes.data, f.ctypes.data, g.ctypes.data
    batch[1] = batch[4] = batch[7] = rows
    call(kernel[0], kernel[1], batch.ctypes.data)


@summing
def _violation(g: Vector, tolerance: Vector, inequalities: int) -> float:
    total = 0.0
    for k in range(g.size):
        excess = (g[k] if k < inequalities else abs(g[k])) - tolerance[k]
        total += 0.0 if excess <= 0 else excess
    return total if total < math.inf else math.inf  # NaN becomes infinity


@inner
def _record(run: Run, x: Vector, f: float, violation: float) -> None:
    _round(run, x, run.best_x)
    run.best_score[OBJECTIVE], run.best_score[VIOLATION] = f, violation
    if violation > 0:
        return
    history, size = run.history, run.tally[RECORDED]
    if size == history.shape[0]:  # thin it, so that memory does not grow with the run
        size //= 2
        for k in range(size):
            history[k, 0], history[k, 1] = history[2 * k, 0], history[2 * k, 1]
    history[size, 0], history[size, 1] = run.tally[SPENT], f
    run.tally[RECORDED] = size + 1

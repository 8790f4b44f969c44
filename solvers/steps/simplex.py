"""The Nelder-Mead search as Zapotecas (2007) uses it: algorithm 2, with the stop rule of eq. 4.4.

Vertices compare by the feasibility rules. A search is:

    simplex = new_simplex(run, n + 1, objective)      # then fill the first n + 1 rows of simplex.x
    best = descend(run, simplex)
"""

import math
from typing import NamedTuple

import numpy as np

from solvers.arrays import Indices, Matrix, Vector
from solvers.errors import CaseError
from solvers.run import Run, better, evaluate, running
from solvers.steps import inner, step

#: In place of an objective's number: minimise the distance to `Simplex.ideal` (eq. 5.9).
DISTANCE = -1

#: Epsilon of eq. 4.4: the least fall of the best vertex over 2 (n + 1) iterations.
LEAST_PROGRESS = 1e-3

#: A simplex holds the square of this many numbers, and one iteration reads them all.
MOST_VARIABLES = 2000

# Entries of Simplex.tally.
_ITERATIONS, _FRUITLESS = range(2)


class Simplex(NamedTuple):
    """Rows up to `vertices` are the simplex; two more hold the points being tried."""

    vertices: int
    objective: int  #: Which objective to minimise, or DISTANCE.
    ideal: Vector
    unit: Vector  #: DISTANCE measures each objective in these; 1 unless changed.
    x: Matrix
    f: Vector  #: Every objective, row after row.
    g: Matrix
    violation: Vector
    value: Vector  #: What is minimised.
    centroid: Vector
    past: Matrix  #: Value and violation of the best vertex in each of the last 2 (n + 1) iterations.
    tally: Indices


def new_simplex(run: Run, vertices: int, objective: int) -> Simplex:
    """Room for a search, which can be used again and again. Not compiled."""
    if run.lower.size > MOST_VARIABLES:
        raise CaseError(
            f"This solver keeps a simplex, which suits at most {MOST_VARIABLES:,} variables, and this case "
            f"has {run.lower.size:,}. Choose another, such as auto."
        )
    rows = vertices + 2
    return Simplex(
        vertices,
        objective,
        ideal=np.zeros(run.objectives),
        unit=np.ones(run.objectives),
        x=np.empty((rows, run.lower.size)),
        f=np.empty(rows * run.objectives),
        g=np.empty((rows, run.tolerance.size)),
        violation=np.empty(rows),
        value=np.empty(rows),
        centroid=np.empty(run.lower.size),
        past=np.empty((2 * vertices, 2)),
        tally=np.zeros(2, np.int64),
    )


@step
def descend(run: Run, simplex: Simplex) -> int:
    """Search from the vertices given until the stop rule holds, and name the best vertex."""
    begin(run, simplex)
    while running(run) and not stalled(simplex):
        iterate(run, simplex)
    return best_vertex(simplex)


@step
def begin(run: Run, simplex: Simplex) -> None:
    """Clip and evaluate the vertices, and start the stop rule afresh."""
    simplex.tally[_ITERATIONS] = simplex.tally[_FRUITLESS] = 0
    for i in range(simplex.vertices):
        _measure(run, simplex, i)


@step
def best_vertex(simplex: Simplex) -> int:
    return _ranked(simplex)[0]


@step
def stalled(simplex: Simplex) -> bool:
    """Eq. 4.4: nothing beat the worst vertex in n + 1 iterations, or the best hardly fell in 2 (n + 1)."""
    done, window = simplex.tally[_ITERATIONS], simplex.past.shape[0]
    if done < window:
        return simplex.tally[_FRUITLESS] >= simplex.vertices
    best = best_vertex(simplex)
    value, violation = simplex.past[done % window, 0], simplex.past[done % window, 1]
    fall = violation - simplex.violation[best] if violation > 0 else value - simplex.value[best]
    return simplex.tally[_FRUITLESS] >= simplex.vertices or not fall > LEAST_PROGRESS


@step
def iterate(run: Run, simplex: Simplex) -> bool:
    """One pass of algorithm 2. True if a point had to be clipped, which can flatten the simplex."""
    best, second_worst, worst = _ranked(simplex)
    reflected, other = simplex.vertices, simplex.vertices + 1
    _note_iteration(simplex, best)
    _find_centroid(simplex, worst)
    clipped, kept = _try(run, simplex, reflected, worst, 1.0), reflected
    if _beats(simplex, reflected, best):
        clipped |= _try(run, simplex, other, worst, 2.0)
        kept = other if _beats(simplex, other, reflected) else reflected
    elif not _beats(simplex, reflected, second_worst):
        outside = _beats(simplex, reflected, worst)
        clipped |= _try(run, simplex, other, worst, 0.5 if outside else -0.5)
        accepted = not _beats(simplex, reflected, other) if outside else _beats(simplex, other, worst)
        kept = other if accepted else -1
    if kept < 0:
        simplex.tally[_FRUITLESS] += 1
        _shrink(run, simplex, best)
    else:
        simplex.tally[_FRUITLESS] = 0
        _replace(simplex, worst, kept)
    return clipped


@inner
def _beats(simplex: Simplex, i: int, k: int) -> bool:
    return better(simplex.value[i], simplex.violation[i], simplex.value[k], simplex.violation[k])


@inner
def _ranked(simplex: Simplex) -> tuple[int, int, int]:
    """The best, second worst and worst vertex."""
    value, violation = simplex.value, simplex.violation
    best, second, worst = 0, -1, 0
    for i in range(1, simplex.vertices):
        if better(value[i], violation[i], value[best], violation[best]):
            best = i
        if not better(value[i], violation[i], value[worst], violation[worst]):
            second, worst = worst, i
        elif second < 0 or better(value[second], violation[second], value[i], violation[i]):
            second = i
    return best, second, worst


@inner
def _note_iteration(simplex: Simplex, best: int) -> None:
    slot = simplex.tally[_ITERATIONS] % simplex.past.shape[0]
    simplex.past[slot, 0], simplex.past[slot, 1] = simplex.value[best], simplex.violation[best]
    simplex.tally[_ITERATIONS] += 1


@inner
def _find_centroid(simplex: Simplex, worst: int) -> None:
    x, centroid = simplex.x, simplex.centroid
    for j in range(centroid.size):
        centroid[j] = 0.0
    for i in range(simplex.vertices):
        share = 0.0 if i == worst else 1.0 / (simplex.vertices - 1)
        for j in range(centroid.size):
            centroid[j] += share * x[i, j]


@inner
def _try(run: Run, simplex: Simplex, row: int, worst: int, reach: float) -> bool:
    """Measure the point `reach` times as far beyond the centroid as the worst vertex is before it."""
    x, centroid = simplex.x, simplex.centroid
    for j in range(centroid.size):
        x[row, j] = centroid[j] + reach * (centroid[j] - x[worst, j])
    return _measure(run, simplex, row)


@inner
def _shrink(run: Run, simplex: Simplex, best: int) -> None:
    x = simplex.x
    for i in range(simplex.vertices):
        if i != best:
            for j in range(x.shape[1]):
                x[i, j] = 0.5 * (x[i, j] + x[best, j])
            _measure(run, simplex, i)


@inner
def _measure(run: Run, simplex: Simplex, i: int) -> bool:
    """Clip a row to the bounds (eq. 5.6) and evaluate it. True if it was outside."""
    x, clipped = simplex.x, False
    for j in range(x.shape[1]):
        inside = min(max(x[i, j], run.lower[j]), run.upper[j])
        clipped |= inside != x[i, j]
        x[i, j] = inside
    f = simplex.f[i * run.objectives : (i + 1) * run.objectives]
    evaluate(run, x[i : i + 1], f, simplex.g[i : i + 1], simplex.violation[i : i + 1])
    if simplex.objective == DISTANCE:
        squares = 0.0
        for k in range(f.size):
            apart = (f[k] - simplex.ideal[k]) / simplex.unit[k]
            squares += apart * apart
        simplex.value[i] = math.sqrt(squares)
    else:
        simplex.value[i] = f[simplex.objective]
    return clipped


@inner
def _replace(simplex: Simplex, i: int, source: int) -> None:
    """Row i takes over another's place and scores."""
    width = simplex.ideal.size
    for j in range(simplex.x.shape[1]):
        simplex.x[i, j] = simplex.x[source, j]
    for k in range(simplex.g.shape[1]):
        simplex.g[i, k] = simplex.g[source, k]
    for k in range(width):
        simplex.f[i * width + k] = simplex.f[source * width + k]
    simplex.value[i], simplex.violation[i] = simplex.value[source], simplex.violation[source]

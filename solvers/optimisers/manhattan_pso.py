"""ManhattanPSO, which searches a few coordinates at a time (Noa Vargas 2011, chapter 2).

Particles fly in every coordinate, but what is evaluated is a probe e: the particle's x in the active
coordinates, and its anchor in the others. Every k iterations the anchors move. The three forms differ in
how the active coordinates are chosen: at random with replacement (SACR), without (SASR), or every subset
in every iteration (BE).
"""

from collections.abc import Iterator, Mapping
from itertools import repeat
from typing import Any

import numpy as np

from solvers.arrays import Indices, Matrix
from solvers.optimisers.pso import OPTIONS, SOURCE, period_option, take_off
from solvers.problem import Problem
from solvers.run import Run, running
from solvers.solver import Option, Solver
from solvers.steps import inner, step
from solvers.steps.flock import Flock, choose_guides, fly, remember, twin
from solvers.steps.population import Population, score


def with_replacement(rng: np.random.Generator, dimension: int, count: int) -> Iterator[Indices]:
    """SACR: each period's coordinates, regardless of the earlier ones."""
    while True:
        yield rng.permutation(dimension)[:count]


def without_replacement(rng: np.random.Generator, dimension: int, count: int) -> Iterator[Indices]:
    """SASR: the coordinates are dealt out, and a short last hand is filled up from those dealt before."""
    while True:
        deck = rng.permutation(dimension)
        for start in range(0, dimension, count):
            hand = deck[start : start + count]
            yield np.concatenate([hand, rng.permutation(deck[:start])[: count - hand.size]])


@inner
def _probe(run: Run, flock: Flock, anchors: Matrix, active: Indices, probes: Population) -> None:
    for i in range(anchors.shape[0]):
        for j in range(anchors.shape[1]):
            probes.x[i, j] = anchors[i, j]
        for j in active:
            probes.x[i, j] = flock.now.x[i, j]
    score(run, probes)
    remember(probes, flock.best, flock.improved)


@step
def next_subset(subset: Indices, dimension: int) -> bool:
    """Step to the next subset in lexical order. After the last it is the first again, and False is given."""
    k = subset.size - 1
    while k >= 0 and subset[k] == dimension - subset.size + k:
        k -= 1
    start = subset[k] + 1 - k if k >= 0 else 0
    for n in range(max(k, 0), subset.size):
        subset[n] = start + n
    return k >= 0


@step
def _period(
    run: Run, flock: Flock, anchors: Matrix, active: Indices, probes: Population, k: int, exhaustive: bool
) -> None:
    for _ in range(k):
        if not running(run):
            return
        fly(run, flock)
        _probe(run, flock, anchors, active, probes)
        while exhaustive and next_subset(active, run.lower.size) and running(run):
            _probe(run, flock, anchors, active, probes)
        choose_guides(flock)


def _search(run: Run, problem: Problem, options: Mapping[str, Any]) -> None:
    # A stream of its own, so that with every coordinate active the run is that of the standard swarm.
    rng = np.random.default_rng(int(run.rng[0]))
    flock, form, dimension = take_off(run, options), options["form"], problem.dimension
    favoured = 1 if form == "be" else -(-dimension // (2 if flock.ring else 4))
    count = min(options["active"] or favoured, dimension)
    deal = with_replacement if form == "sacr" else without_replacement
    hands = repeat(np.arange(count, dtype=np.int64)) if form == "be" else deal(rng, dimension, count)
    probes = twin(flock.now)
    while running(run):
        anchors = flock.best.x if form == "be" else probes.x  # as printed: the latest probe, good or not
        _period(run, flock, anchors.copy(), next(hands), probes, options["period"], form == "be")


SOLVER = Solver(
    name="manhattan-pso",
    title="Manhattan particle swarm",
    source=SOURCE,
    search=_search,
    options=(
        *OPTIONS,
        Option(
            "form",
            "sasr",
            "Active coordinates: drawn with replacement (sacr) or without (sasr), or every subset (be).",
            choices=("sacr", "sasr", "be"),
        ),
        Option(
            "active",
            0,
            "Coordinates searched at a time, dim_r; 0 takes half (ring), a quarter (global) or one (be).",
            low=0,
        ),
        period_option(50, "Iterations between moves of the anchors, k."),
    ),
)

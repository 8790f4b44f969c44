"""ManhattanPSO, which searches a few coordinates at a time (Noa Vargas 2011, chapter 2).

Particles fly in every coordinate, but what is evaluated is a probe e: the particle's x in the active
coordinates, and its anchor in the others. Every k iterations the anchors move. The three forms differ in
how the active coordinates are chosen: at random with replacement (SACR), without (SASR), or every subset
in every iteration (BE).
"""

from collections.abc import Iterator, Mapping
from itertools import combinations
from typing import Any

import numpy as np

from solvers.arrays import Indices, Matrix
from solvers.optimisers.pso import OPTIONS, SOURCE, period_option, take_off
from solvers.problem import Problem
from solvers.run import Run, running
from solvers.solver import Option, Solver
from solvers.steps import step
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


@step
def place_probes(x: Matrix, anchors: Matrix, active: Indices, probes: Matrix) -> None:
    for i in range(x.shape[0]):
        for j in range(x.shape[1]):
            probes[i, j] = anchors[i, j]
        for k in range(active.size):
            probes[i, active[k]] = x[i, active[k]]


def _probe(run: Run, flock: Flock, anchors: Matrix, active: Indices, probes: Population) -> None:
    place_probes(flock.now.x, anchors, active, probes.x)
    score(run, probes)
    remember(probes, flock.best, flock.improved)


def _search_at_random(run: Run, flock: Flock, hands: Iterator[Indices], period: int) -> None:
    probes = twin(flock.now)
    for active in hands:
        anchors = probes.x.copy()  # the latest probe, good or not
        for _ in range(period):
            if not running(run):
                return
            fly(run, flock)
            _probe(run, flock, anchors, active, probes)
            choose_guides(flock)


def _search_exhaustively(run: Run, flock: Flock, count: int, period: int) -> None:
    probes = twin(flock.now)
    while True:
        anchors = flock.best.x.copy()
        for _ in range(period):
            fly(run, flock)
            for active in combinations(range(run.lower.size), count):
                if not running(run):
                    return
                _probe(run, flock, anchors, np.array(active, np.int64), probes)
            choose_guides(flock)


def _search(run: Run, problem: Problem, options: Mapping[str, Any]) -> None:
    # A stream of its own, so that with every coordinate active the run is that of the standard swarm.
    rng = np.random.default_rng(int(run.rng[0]))
    flock, form, dimension = take_off(run, options), options["form"], problem.dimension
    favoured = 1 if form == "be" else -(-dimension // (2 if flock.ring else 4))
    count = min(options["active"] or favoured, dimension)
    if form == "be":
        _search_exhaustively(run, flock, count, options["period"])
    else:
        deal = with_replacement if form == "sacr" else without_replacement
        _search_at_random(run, flock, deal(rng, dimension, count), options["period"])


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

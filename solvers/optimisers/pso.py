"""The standard particle swarm with constriction, the baseline of Noa Vargas (2011).

The thesis gives no first velocity: it is zero. Its tables fit a swarm that stops at the bounds, not one
that flies on unevaluated as its text says.
"""

import sys
from collections.abc import Mapping
from typing import Any

import numpy as np

from solvers.problem import Problem
from solvers.run import Run
from solvers.solver import Option, Solver
from solvers.steps.flock import Flock, choose_guides, iterate, twin
from solvers.steps.population import BOUND_RULES, random_population

SOURCE = "Noa Vargas 2011"

OPTIONS = (
    Option("population", 50, "Number of particles.", low=2, high=100_000, tune=(20, 100)),
    Option("topology", "ring", "Whom a particle follows: its neighbours or all.", choices=("ring", "global")),
    Option("chi", 0.72984, "Constriction factor.", low=0, high=1, tune=(0.6, 0.8)),
    Option("c1", 2.05, "Pull of a particle's own best.", low=0, high=4, tune=(1.5, 2.5)),
    Option("c2", 2.05, "Pull of its neighbourhood's best.", low=0, high=4, tune=(1.5, 2.5)),
    Option("bounds", "clamp", "What becomes of a coordinate outside its range.", choices=BOUND_RULES),
)


def period_option(default: int, meaning: str) -> Option:
    """k, which every variant has."""
    return Option("period", default, meaning, low=1, high=1e9, tune=(5, 100))


def take_off(run: Run, options: Mapping[str, Any]) -> Flock:
    """A swarm at rest, scattered and evaluated, in which p = x."""
    size = options["population"]
    now = random_population(run, size)
    flock = Flock(
        chi=options["chi"],
        c1=options["c1"],
        c2=options["c2"],
        ring=options["topology"] == "ring",
        bound_rule=BOUND_RULES.index(options["bounds"]),
        now=now,
        velocity=np.zeros_like(now.x),
        best=twin(now),
        guide=np.zeros(size, np.int64),
        improved=np.zeros(size, np.bool_),
        draws=np.empty(2 * run.lower.size),
    )
    choose_guides(flock)
    return flock


def _search(run: Run, problem: Problem, options: Mapping[str, Any]) -> None:
    flock = take_off(run, options)
    iterate(run, flock, flock.best, sys.maxsize, True)


SOLVER = Solver("pso", "Standard particle swarm", SOURCE, _search, OPTIONS)

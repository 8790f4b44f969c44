"""CPSO-shake (Cagnina 2010, algorithm 5.1): two small swarms that share nothing, under constraints.

The text leaves several choices open, and no one reading suits every problem. They are options here, and
each kind of problem has a measured preset; docs/methods.md lists them.
"""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from solvers.arrays import Matrix
from solvers.chance import below, uniform
from solvers.problem import Problem
from solvers.run import Run, running, share_spent
from solvers.solver import Option, Solver
from solvers.steps import inlined, inner, step
from solvers.steps.population import BOUND_RULES, random_population, scatter, score
from solvers.steps.referee import NARROWINGS, Referee, judge, narrow, new_referee
from solvers.steps.swarm import Flight, Swarm, choose_guides, fly, mutate, new_swarm, remember

SHAKES = ("relative", "printed", "none")
RELATIVE, PRINTED, NO_SHAKE = range(3)

#: The least relative gain of a swarm's best that counts as progress.
PROGRESS = 1e-7


class Rules(NamedTuple):
    flight: Flight
    neighbourhood: int
    shake: int  #: Its position in `SHAKES`.
    mutation_max: float
    mutation_min: float
    patience: int  #: Cycles without progress before a swarm starts again; 0 for never.


@inlined
def move(run: Run, swarm: Swarm, rules: Rules, elapsed: float) -> None:
    """Lines 16 to 29 for both swarms, when the share `elapsed` of the cycles is over."""
    size = swarm.lbest.size
    for half in range(2):
        choose_guides(swarm, half * size // 2, (half + 1) * size // 2, rules.neighbourhood)
    fly(run, swarm, rules.flight)
    for half in range(2 if rules.shake != NO_SHAKE else 0):
        _shake(run, swarm, half * size // 2, (half + 1) * size // 2, rules)
    mutate(run, swarm.now.x, rules.mutation_max - (rules.mutation_max - rules.mutation_min) * elapsed)


@inlined
def _shake(run: Run, swarm: Swarm, first: int, end: int, rules: Rules) -> None:
    """Eq. 5.2: with over 10 % infeasible, half the particles turn towards one personal best."""
    infeasible = 0
    for i in range(first, end):
        infeasible += swarm.now.violation[i] > 0
    if 10 * infeasible <= end - first:
        return
    rng, flight = run.rng, rules.flight
    chosen = swarm.best.x[first + below(rng, end - first)]
    for i in range(first, end):
        if uniform(rng) < 0.5:
            x, v, r = swarm.now.x[i], swarm.velocity[i], uniform(rng)
            for j in range(x.size):
                towards = chosen[j] - x[j] if rules.shake == RELATIVE else chosen[j]
                v[j] = flight.chi * v[j] + flight.c * (r if flight.per_particle else uniform(rng)) * towards


@inner
def _restart_stalled(run: Run, swarm: Swarm, patience: int, marks: Matrix) -> None:
    """Not in the thesis: a swarm that has stalled forgets all and is scattered. The driver keeps its best."""
    size, best = swarm.lbest.size, swarm.best
    for half in range(2):
        first, end = half * size // 2, (half + 1) * size // 2
        f, violation = best.f[swarm.gbest[first]], best.violation[swarm.gbest[first]]
        marked_f, marked_violation, idle = marks[half, 0], marks[half, 1], marks[half, 2]
        if abs(f - marked_f) > PROGRESS * abs(f) or abs(violation - marked_violation) > PROGRESS * violation:
            marks[half, 0], marks[half, 1], marks[half, 2] = f, violation, 0.0
        elif idle < patience:
            marks[half, 2] += 1.0
        else:
            marks[half, 2] = 0.0
            scatter(run, swarm.now.x[first:end])
            for i in range(first, end):
                best.f[i] = best.violation[i] = math.inf
                for j in range(run.lower.size):
                    swarm.velocity[i, j] = 0.0


@step
def _cycles(run: Run, swarm: Swarm, rules: Rules, referee: Referee, marks: Matrix) -> None:
    while running(run):
        elapsed = share_spent(run)
        narrowed = narrow(referee, elapsed)
        judge(swarm.now, referee, False)
        # Stored bests are judged again, or one that met a looser tolerance would survive to the end.
        judge(swarm.best, referee, narrowed)
        remember(swarm)
        move(run, swarm, rules, elapsed)
        if rules.patience > 0:
            _restart_stalled(run, swarm, rules.patience, marks)
        score(run, swarm.now)


def rules_of(options: Mapping[str, Any], variables: int) -> Rules:
    per_particle, bound_rule = options["draws"] == "particle", BOUND_RULES.index(options["bounds"])
    return Rules(
        Flight(options["chi"], options["c"], options["gaussian"], per_particle, bound_rule),
        options["neighbourhood"],
        SHAKES.index(options.get("shake", "none")),
        options["mutation_max"],
        options["mutation_min"],
        options.get("patience", 0) * variables,
    )


def search(run: Run, problem: Problem, options: Mapping[str, Any]) -> None:
    """Without the options `shake` and `patience` it does neither, which is Bi-PSO."""
    swarm = new_swarm(random_population(run, options["particles"]))
    smooth = options.get("narrowing", "smooth") == "smooth"
    referee = new_referee(run.tolerance, run.inequalities, swarm.now if smooth else None)
    _cycles(run, swarm, rules_of(options, problem.dimension), referee, np.zeros((2, 3)))


SWARM_OPTIONS = (
    Option("particles", 10, "Number of particles, in two swarms.", low=2, high=100_000, tune=(10, 40)),
    Option("chi", 0.7, "Constriction factor.", low=0, high=1, tune=(0.5, 0.9)),
    Option("c", 1.7, "Learning factor of all three attractors.", low=0, high=4, tune=(1.0, 2.0)),
    Option(
        "neighbourhood", 3, "Members of a ring neighbourhood, the particle included.", low=1, high=100_000
    ),
    Option("gaussian", 0.074, "Probability that a coordinate takes the Gaussian move.", 0, 1, tune=(0, 1)),
    Option("mutation_max", 0.0, "Probability of mutation at the start.", low=0, high=1, tune=(0, 0.5)),
    Option("mutation_min", 0.0, "Probability of mutation at the end.", low=0, high=1),
    Option("draws", "particle", "What gets its own random weights.", choices=("coordinate", "particle")),
    Option("bounds", "midpoint", "What becomes of a coordinate outside its range.", choices=BOUND_RULES),
)
SHAKE_OPTION = Option("shake", "relative", "It adds pbest - x, or pbest as printed.", choices=SHAKES)

SOLVER = Solver(
    name="cpso-shake",
    title="CPSO-shake",
    source="Cagnina 2010",
    search=search,
    options=(
        *SWARM_OPTIONS,
        SHAKE_OPTION,
        Option("narrowing", "smooth", "How the tolerance of equalities falls.", choices=NARROWINGS),
        Option("patience", 15, "Idle cycles a variable before a swarm restarts; 0 for never.", 0, 1e9),
    ),
    presets={
        "separable": {"gaussian": 0.926, "bounds": "redraw", "draws": "coordinate"},
        "sizing": {"draws": "coordinate", "patience": 50},
    },
)

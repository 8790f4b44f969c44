"""DE-NGFRS (its thesis, algorithm 4): differential evolution mixed with normal draws over the polytope.

The printed method drops every trial that leaves the polytope, which beyond a dozen variables is nearly all
of them. By default such a trial is brought back, and the draws shrink as they stop succeeding. Nonlinear
constraints, the thesis's future work, are compared by the feasibility rules, with equalities that narrow.
"""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from solvers.arrays import Flags, Vector
from solvers.chance import uniform
from solvers.driver import interrupted
from solvers.problem import Problem
from solvers.run import Run, running, share_spent
from solvers.solver import Option, Solver
from solvers.steps import inlined, step
from solvers.steps.differential import rand_1_bin, three_others
from solvers.steps.population import BOUND_RULES, Population, beats, new_population, score, select
from solvers.steps.referee import Referee, judge, narrow, new_referee
from solvers.steps.region import Region, bring_back, draw, inside, region_of
from solvers.steps.swarm import keep_within

#: Adaptive draws keep the scale at which this share of them beats its parent.
WANTED_SUCCESS = 0.1


class Rules(NamedTuple):
    scale: float  #: F.
    cr: float
    share: float  #: Of the trials that are NGFRS draws.
    adaptive: bool
    attempts: int
    drop: bool
    bound_rule: int
    repaired: bool  #: The problem's own repair meets the linear constraints.


@step
def _begin(run: Run, region: Region, parents: Population, rules: Rules) -> None:
    for x in parents.x:
        draw(run, region, region.mean, 1.0, rules.attempts, x)
        _admit(run, region, x, region.mean, rules)
    score(run, parents)


@step
def _evolve(
    run: Run,
    region: Region,
    parents: Population,
    trials: Population,
    drawn: Flags,
    rules: Rules,
    referee: Referee,
) -> None:
    reach = 1.0
    while running(run):
        for i in range(drawn.size):
            parent, trial = parents.x[i], trials.x[i]
            drawn[i] = uniform(run.rng) < rules.share
            if drawn[i]:
                draw(run, region, parent, reach, rules.attempts, trial)
            else:
                donors = three_others(run.rng, drawn.size, i)
                rand_1_bin(run.rng, parents.x, i, donors, rules.scale, rules.cr, trials.x)
            if rules.drop and not inside(run, region, trial):
                for j in range(trial.size):
                    trial[j] = parent[j]
            _admit(run, region, trial, parent, rules)
        score(run, trials)
        if run.inequalities < run.tolerance.size:
            judge(parents, referee, narrow(referee, share_spent(run)))
            judge(trials, referee, False)
        if rules.adaptive:
            reach = _adapted(reach, parents, trials, drawn)
        select(parents, trials)


@inlined
def _admit(run: Run, region: Region, x: Vector, parent: Vector, rules: Rules) -> None:
    keep_within(run, x, parent, rules.bound_rule)
    if region.low.size > 0 and not rules.repaired:
        bring_back(run, region, x)


@inlined
def _adapted(reach: float, parents: Population, trials: Population, drawn: Flags) -> float:
    """Rechenberg's success rule. A reach that has shrunk to nothing starts again from the whole region."""
    surplus = 0.0
    for i in range(drawn.size):
        if drawn[i]:
            surplus += beats(trials, i, parents, i) - WANTED_SUCCESS
    reach *= math.exp(8.0 * surplus / drawn.size)
    return reach if 1e-12 < reach < 1.0 else 1.0


def _search(run: Run, problem: Problem, options: Mapping[str, Any]) -> None:
    rules = Rules(
        options["f"],
        options["cr"],
        options["share"],
        options["reach"] == "adaptive",
        options["attempts"],
        options["outside"] == "drop",
        BOUND_RULES.index(options["bounds"]),
        problem.repair is not None,
    )
    size, region = options["population"], region_of(run, problem, lambda: interrupted(run))
    parents, trials = new_population(run, size), new_population(run, size)
    _begin(run, region, parents, rules)
    referee = new_referee(run.tolerance, run.inequalities, parents)
    _evolve(run, region, parents, trials, np.empty(size, bool), rules, referee)


SOLVER = Solver(
    name="de-ngfrs",
    title="DE-NGFRS",
    source="DE-NGFRS thesis",
    search=_search,
    options=(
        Option("population", 50, "Number of individuals.", low=4, high=100_000, tune=(20, 100)),
        Option("f", 0.6, "Scale of the difference vector.", low=0, high=2, tune=(0.3, 1.0)),
        Option("cr", 0.9, "Crossover probability.", low=0, high=1, tune=(0.0, 1.0)),
        Option("share", 0.2, "Share of the trials that are normal draws.", low=0, high=1, tune=(0.0, 0.6)),
        Option(
            "reach", "adaptive", "Draws shrink, or span the whole region.", choices=("adaptive", "region")
        ),
        Option("attempts", 1, "Most draws in search of one inside the polytope.", low=1, high=10_000),
        Option("outside", "return", "What becomes of a trial outside it.", choices=("return", "drop")),
        Option("bounds", "clamp", "How a coordinate returns to its range.", choices=BOUND_RULES),
    ),
    presets={"separable": {"f": 0.95, "cr": 0.1, "bounds": "midpoint"}, "sizing": {"f": 0.5}},
)

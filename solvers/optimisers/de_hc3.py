"""ED+HC3 (Hernández 2015, chapter 7): ED+HC2 with a growing penalty, a tournament and a repair.

The penalty is c = K t / T, with t / T read as the share of the budget spent. The thesis does not place the
repair within a generation: it comes between selection and the climb.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from solvers.arrays import Indices
from solvers.optimisers.de_hc import SOURCE, Hybrid, climbing_options, count_for, generation, new_hybrid
from solvers.optimisers.de_hc2 import SELECTIVE_SHARE
from solvers.problem import Problem
from solvers.run import Run, running, share_spent
from solvers.solver import Option, Solver
from solvers.steps import step
from solvers.steps.climbing import Rule, climb, repair
from solvers.steps.population import Population, new_population


@step
def _evolve(run: Run, hybrid: Hybrid, attempts: Population, constraints: Indices, order: Indices) -> None:
    while running(run):
        spent = share_spent(run)
        rule = Rule(hybrid.penalty * spent, True)
        generation(run, hybrid, rule, spent <= SELECTIVE_SHARE)
        repair(run, rule.penalty, hybrid.members, attempts, constraints, order)
        climb(run, rule, hybrid.members, hybrid.climber)


def _search(run: Run, problem: Problem, options: Mapping[str, Any]) -> None:
    attempts = new_population(run, count_for(run, options["repairs"]))
    constraints = np.arange(problem.constraints, dtype=np.int64)
    order = np.arange(options["population"], dtype=np.int64)
    _evolve(run, new_hybrid(run, options), attempts, constraints, order)


SOLVER = Solver(
    name="de-hc3",
    title="Differential evolution with hill climbing, a growing penalty and repair",
    source=SOURCE,
    search=_search,
    options=(
        *climbing_options(4.0, "Weight of the violation at the end of the run, K."),
        Option("repairs", 0, "Points tried in a repair, q; 0 takes 0.3 of the variables.", low=0, high=1e5),
    ),
)

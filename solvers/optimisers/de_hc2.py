"""ED+HC2 (Hernández 2015, chapter 6): ED+HC with a small penalty and selective mutation.

In the first half of the run the best of the three donors, by the feasibility rules, is the base vector.
"""

from collections.abc import Mapping
from typing import Any

from solvers.optimisers.de_hc import SOURCE, Climbers, climbing_options
from solvers.problem import Problem
from solvers.run import Run, running, share_spent
from solvers.solver import Solver
from solvers.steps.climbing import Rule


def _search(run: Run, problem: Problem, options: Mapping[str, Any]) -> None:
    climbers = Climbers(run, options)
    rule = Rule(climbers.penalty, tournament=False)
    while running(run):
        climbers.evolve(rule, selective=share_spent(run) <= 0.5)
        climbers.climb(rule)


SOLVER = Solver(
    name="de-hc2",
    title="Differential evolution with hill climbing and selective mutation",
    source=SOURCE,
    search=_search,
    options=climbing_options(5.0, "Weight of the violation, c."),
)

"""ED+HC2 (Hernández 2015, chapter 6): ED+HC with a small penalty and selective mutation.

In the first half of the run the best of the three donors, by the feasibility rules, is the base vector.
"""

from collections.abc import Mapping
from typing import Any

from solvers.optimisers.de_hc import SOURCE, climbing_options, evolve_and_climb, new_hybrid
from solvers.problem import Problem
from solvers.run import Run
from solvers.solver import Solver

SELECTIVE_SHARE = 0.5


def _search(run: Run, problem: Problem, options: Mapping[str, Any]) -> None:
    evolve_and_climb(run, new_hybrid(run, options), SELECTIVE_SHARE)


SOLVER = Solver(
    name="de-hc2",
    title="Differential evolution with hill climbing and selective mutation",
    source=SOURCE,
    search=_search,
    options=climbing_options(5.0, "Weight of the violation, c."),
)

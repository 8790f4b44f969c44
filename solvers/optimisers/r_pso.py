"""R-PSO, the swarm with return (Noa Vargas 2011, chapter 3).

Every k iterations each particle goes back to its personal best, and keeps its velocity.
"""

from collections.abc import Mapping
from typing import Any

from solvers.optimisers.pso import OPTIONS, SOURCE, period_option, take_off
from solvers.problem import Problem
from solvers.run import Run, running
from solvers.solver import Solver
from solvers.steps import step
from solvers.steps.flock import Flock, go_back, iterate


@step
def fly_with_return(run: Run, flock: Flock, period: int, everyone: bool) -> None:
    while running(run):
        iterate(run, flock, flock.best, period, True)
        go_back(flock, everyone)


def _search(run: Run, problem: Problem, options: Mapping[str, Any]) -> None:
    fly_with_return(run, take_off(run, options), options["period"], everyone=True)


SOLVER = Solver(
    name="r-pso",
    title="Particle swarm with return",
    source=SOURCE,
    search=_search,
    options=(*OPTIONS, period_option(50, "Iterations between returns, k.")),
)

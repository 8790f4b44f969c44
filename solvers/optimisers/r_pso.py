"""R-PSO, the swarm with return (Noa Vargas 2011, chapter 3).

Every k iterations each particle goes back to its personal best, and keeps its velocity.
"""

from collections.abc import Mapping
from typing import Any

from solvers.optimisers.pso import OPTIONS, SOURCE, period_option, take_off
from solvers.problem import Problem
from solvers.run import Run, running
from solvers.solver import Solver
from solvers.steps.flock import Flock, iterate


def return_all(flock: Flock) -> None:
    flock.now.x[:] = flock.best.x


def _search(run: Run, problem: Problem, options: Mapping[str, Any]) -> None:
    flock = take_off(run, options)
    while running(run):
        iterate(run, flock, flock.best, options["period"], True)
        return_all(flock)


SOLVER = Solver(
    name="r-pso",
    title="Particle swarm with return",
    source=SOURCE,
    search=_search,
    options=(*OPTIONS, period_option(50, "Iterations between returns, k.")),
)

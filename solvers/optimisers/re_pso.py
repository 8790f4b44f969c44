"""RE-PSO, the swarm with elitist return (Noa Vargas 2011, chapter 3).

Every k iterations the particles whose personal best improved in that period go back to it.
"""

from collections.abc import Mapping
from typing import Any

from solvers.optimisers.pso import OPTIONS, SOURCE, period_option, take_off
from solvers.problem import Problem
from solvers.run import Run, running
from solvers.solver import Solver
from solvers.steps.flock import Flock, iterate


def return_improved(flock: Flock) -> None:
    flock.now.x[flock.improved] = flock.best.x[flock.improved]
    flock.improved[:] = False


def _search(run: Run, problem: Problem, options: Mapping[str, Any]) -> None:
    flock = take_off(run, options)
    while running(run):
        iterate(run, flock, flock.best, options["period"], True)
        return_improved(flock)


SOLVER = Solver(
    name="re-pso",
    title="Particle swarm with elitist return",
    source=SOURCE,
    search=_search,
    options=(*OPTIONS, period_option(50, "Iterations between returns, k.")),
)

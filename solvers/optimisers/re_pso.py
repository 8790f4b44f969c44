"""RE-PSO, the swarm with elitist return (Noa Vargas 2011, chapter 3).

Every k iterations the particles whose personal best improved in that period go back to it.
"""

from collections.abc import Mapping
from typing import Any

from solvers.optimisers.pso import OPTIONS, SOURCE, period_option, take_off
from solvers.optimisers.r_pso import fly_with_return
from solvers.problem import Problem
from solvers.run import Run
from solvers.solver import Solver


def _search(run: Run, problem: Problem, options: Mapping[str, Any]) -> None:
    fly_with_return(run, take_off(run, options), options["period"], everyone=False)


SOLVER = Solver(
    name="re-pso",
    title="Particle swarm with elitist return",
    source=SOURCE,
    search=_search,
    options=(*OPTIONS, period_option(50, "Iterations between returns, k.")),
)

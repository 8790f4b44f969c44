"""AR-PSO, the swarm with delayed update, and its combinations with a return (Noa Vargas 2011, chapter 3).

For k iterations the personal bests and guides stay frozen, while a hidden best q notes what each particle
finds. Then p = q. RAR-PSO adds the return of R-PSO at that moment, and REAR-PSO that of RE-PSO.
"""

from collections.abc import Mapping
from typing import Any

from solvers.optimisers.pso import OPTIONS, SOURCE, period_option, take_off
from solvers.problem import Problem
from solvers.run import Run, running
from solvers.solver import Option, Solver
from solvers.steps import step
from solvers.steps.flock import Flock, choose_guides, go_back, iterate, twin
from solvers.steps.population import Population, copy_all

RETURNS = ("none", "all", "improved")
NONE, ALL, IMPROVED = range(3)


@step
def _fly_delayed(run: Run, flock: Flock, hidden: Population, period: int, returning: int) -> None:
    while running(run):
        iterate(run, flock, hidden, period, False)
        copy_all(hidden, flock.best)
        if returning != NONE:
            go_back(flock, returning == ALL)
        choose_guides(flock)


def _search(run: Run, problem: Problem, options: Mapping[str, Any]) -> None:
    flock = take_off(run, options)
    _fly_delayed(run, flock, twin(flock.best), options["period"], RETURNS.index(options["return"]))


SOLVER = Solver(
    name="ar-pso",
    title="Particle swarm with delayed update",
    source=SOURCE,
    search=_search,
    options=(
        *OPTIONS,
        period_option(10, "Iterations between updates of the bests, k."),
        Option(
            "return",
            "none",
            "Who goes back to its best at an update: all is RAR-PSO, improved is REAR-PSO.",
            choices=RETURNS,
        ),
    ),
)

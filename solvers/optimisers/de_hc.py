"""ED+HC, differential evolution with hill climbing (Hernández 2015, chapter 5).

After each generation of DE/rand/1/bin, HCMod climbs from the best individual. Individuals compare by
phi = f + c V. The printed c suit the benchmark's scale alone, so by default c counts in units of the
objective's own size.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from solvers.optimisers.de import variation_of, variation_options
from solvers.problem import Problem
from solvers.run import Run, running, share_spent
from solvers.solver import Option, Solver
from solvers.steps import step
from solvers.steps.climbing import Climber, Rule, climb, select_fitter
from solvers.steps.differential import Variation, vary
from solvers.steps.population import Population, new_population, random_population, score

SOURCE = "Hernández 2015"


class Hybrid(NamedTuple):
    """What the three variants work on."""

    members: Population
    trials: Population
    variation: Variation
    climber: Climber
    penalty: float


def new_hybrid(run: Run, options: Mapping[str, Any]) -> Hybrid:
    size, dimension = options["population"], run.lower.size
    members = random_population(run, size)
    f = members.f[np.isfinite(members.f)]
    unit = float(np.abs(f).mean()) if options["scaled"] and f.any() else 1.0
    climber = Climber(
        explorations=count_for(run, options["explorations"]),
        variables=min(count_for(run, options["variables"]), dimension),
        trial=new_population(run, 1),
        order=np.arange(dimension, dtype=np.int64),
    )
    return Hybrid(
        members, new_population(run, size), variation_of(options), climber, options["penalty"] * unit
    )


@step
def generation(run: Run, hybrid: Hybrid, rule: Rule, selective: bool) -> None:
    vary(run, hybrid.members, hybrid.trials.x, hybrid.variation, selective)
    score(run, hybrid.trials)
    select_fitter(run, rule, hybrid.members, hybrid.trials)


@step
def evolve_and_climb(run: Run, hybrid: Hybrid, selective_share: float) -> None:
    """Mutation is selective until so much of the budget is spent."""
    rule = Rule(hybrid.penalty, False)
    while running(run):
        generation(run, hybrid, rule, share_spent(run) <= selective_share)
        climb(run, rule, hybrid.members, hybrid.climber)


def count_for(run: Run, given: int) -> int:
    """The count given, or else the rule of the thesis's timing study: 0.3 of the variables."""
    return given or max(int(0.3 * run.lower.size + 0.5), 1)


def climbing_options(penalty: float, meaning: str) -> tuple[Option, ...]:
    return (
        *variation_options(population=50, f=0.6, cr=0.9, bounds="redraw"),
        Option("penalty", penalty, meaning, low=0, tune=(1, 150)),
        Option("scaled", True, "Count the penalty in units of the first population's mean objective."),
        Option("explorations", 0, "Climbs a generation, j; 0 takes 0.3 of the variables.", low=0, high=1e5),
        Option("variables", 0, "Variables moved in a climb, v; 0 takes 0.3 of them.", low=0),
    )


def _search(run: Run, problem: Problem, options: Mapping[str, Any]) -> None:
    evolve_and_climb(run, new_hybrid(run, options), selective_share=0.0)


SOLVER = Solver(
    name="de-hc",
    title="Differential evolution with hill climbing",
    source=SOURCE,
    search=_search,
    options=climbing_options(50.0, "Weight of the violation, c."),
)

"""ED+HC, differential evolution with hill climbing (Hernández 2015, chapter 5).

After each generation of DE/rand/1/bin, HCMod climbs from the best individual. Individuals compare by
phi = f + c V. The printed c suit the benchmark's scale alone, so by default c counts in units of the
objective's own size.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from solvers.optimisers.de import variation_of, variation_options
from solvers.problem import Problem
from solvers.run import Run, running
from solvers.solver import Option, Solver
from solvers.steps.climbing import Rule, climb, select_fitter
from solvers.steps.differential import vary
from solvers.steps.population import new_population, random_population, score

SOURCE = "Hernández 2015"


class Climbers:
    """A population, and the two moves that the three variants share."""

    def __init__(self, run: Run, options: Mapping[str, Any]) -> None:
        size, dimension = options["population"], run.lower.size
        self.run, self.variation = run, variation_of(options)
        self.members, self.trials = random_population(run, size), new_population(run, size)
        self.explorations = count_for(run, options["explorations"])
        self.variables = min(count_for(run, options["variables"]), dimension)
        self.penalty: float = options["penalty"] * (self._objective_size() if options["scaled"] else 1.0)
        self._probe, self._order = new_population(run, 1), np.arange(dimension, dtype=np.int64)

    def evolve(self, rule: Rule, *, selective: bool) -> None:
        vary(self.run, self.members, self.trials.x, self.variation, selective)
        score(self.run, self.trials)
        select_fitter(self.run, rule, self.members, self.trials)

    def climb(self, rule: Rule) -> None:
        climb(self.run, rule, self.members, self._probe, self._order, self.explorations, self.variables)

    def _objective_size(self) -> float:
        f = self.members.f[np.isfinite(self.members.f)]
        return float(np.abs(f).mean()) if f.any() else 1.0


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
    climbers = Climbers(run, options)
    rule = Rule(climbers.penalty, tournament=False)
    while running(run):
        climbers.evolve(rule, selective=False)
        climbers.climb(rule)


SOLVER = Solver(
    name="de-hc",
    title="Differential evolution with hill climbing",
    source=SOURCE,
    search=_search,
    options=climbing_options(50.0, "Weight of the violation, c."),
)

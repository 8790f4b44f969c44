"""Epsilon-CPSO (Cagnina 2010, algorithms 6.2 and 6.3): CPSO-shake under a sweep of caps.

It minimises the first objective while the others are capped, for each cap on a grid between the ideal and
the nadir point. The thesis then fills the gaps with a spline; those points are no designs, and are left out.
"""

import math
from collections.abc import Mapping
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from solvers.arrays import Matrix, Vector
from solvers.optimisers import cpso_shake
from solvers.optimisers.cpso_shake import Rules, move, rules_of
from solvers.optimisers.nsga2 import Operators, first_generation, next_generation
from solvers.problem import Problem
from solvers.run import BUDGET, SPENT, Run, better, running
from solvers.solver import Option, Solver, with_defaults
from solvers.steps import inner, step
from solvers.steps.population import Population, copy_member, new_population, scatter, score
from solvers.steps.ranking import front_rows, objectives_of, pooled, taken
from solvers.steps.referee import Referee, judge, narrow, new_referee
from solvers.steps.swarm import Swarm, new_swarm, remember

ROUGH_SHARE = 0.05  #: Of the budget, for the rough front that gives the ideal and the nadir.
ROUGH_POPULATION = 20
MARGIN = 0.05  #: t: how far the grid passes both, as a share of the distance between them.
END_SHARE = 0.05  #: Of the budget, for each objective that is minimised alone.


class Subproblem(NamedTuple):
    objective: int
    caps: Vector  #: For each objective; infinite for none.
    evaluations: int


def _search(run: Run, problem: Problem, options: Mapping[str, Any]) -> Matrix:
    archive, m, budget = _rough_front(run), run.objectives, int(run.tally[BUDGET])
    for objective in range(m if options["ends"] else 0):
        alone = Subproblem(objective, np.full(m, np.inf), int(END_SHARE * budget))
        archive = _with_answer(run, archive, alone, options)
    levels = np.linspace(-MARGIN, 1 + MARGIN, max(int(options["caps"] ** (1 / (m - 1)) + 1e-9), 2))
    for done, shares in enumerate(product(levels, repeat=m - 1)):
        if not running(run):
            break
        evaluations = math.ceil((budget - run.tally[SPENT]) / (levels.size ** (m - 1) - done))
        archive = _with_answer(run, archive, Subproblem(0, _caps(archive, shares), evaluations), options)
    return archive.x[front_rows(archive)]


def _rough_front(run: Run) -> Population:
    ranked = first_generation(run, ROUGH_POPULATION)
    while running(run) and run.tally[SPENT] < ROUGH_SHARE * run.tally[BUDGET]:
        ranked = next_generation(run, ranked, Operators())
    return ranked.members


def _caps(archive: Population, shares: tuple[float, ...]) -> Vector:
    """Epsilon: so far from the ideal to the nadir of the front as it is now known."""
    f = objectives_of(archive)[front_rows(archive), 1:]
    if len(f) == 0:
        return np.full(len(shares) + 1, np.inf)
    return np.array([np.inf, *(f.min(axis=0) + np.multiply(shares, np.ptp(f, axis=0)))])


def _with_answer(run: Run, archive: Population, task: Subproblem, options: Mapping[str, Any]) -> Population:
    """The archive and the best design that a new swarm finds for a subproblem."""
    size, caps = options["particles"], task.caps
    raw, answer = new_population(run, size), new_population(run, 1)
    scatter(run, raw.x)
    if options["start"] == "archive":
        nearest = _nearest(archive, task)[:size]
        rows = np.arange(len(nearest))
        raw.x[rows // 2 + rows % 2 * (size // 2)] = nearest  # dealt to the two swarms in turn
    # To the swarm each objective is one more constraint, whose tolerance is its cap.
    capped = Population(raw.x, np.empty(size), np.empty((size, caps.size + raw.g.shape[1])), np.empty(size))
    swarm = new_swarm(capped)
    referee = new_referee(np.append(caps, run.tolerance), caps.size + run.inequalities, None)
    swarm.best.f[:] = swarm.best.violation[:] = answer.f[:] = answer.violation[:] = np.inf
    answer.x[:] = raw.x[0]
    _cycles(run, swarm, raw, task, rules_of(options, run.lower.size), referee, answer)
    return pooled(archive, answer)


def _nearest(archive: Population, task: Subproblem) -> Matrix:
    """The archive's designs, those first that are feasible and nearest to where the answer should be."""
    archive = taken(archive, np.flatnonzero(np.isfinite(archive.violation)))
    if archive.violation.size == 0:
        return archive.x
    f, capped = objectives_of(archive), np.isfinite(task.caps)
    extent = np.ptp(f[:, capped], axis=0) + 1e-300
    distance = (abs(f - task.caps)[:, capped] / extent).sum(axis=1) if capped.any() else f[:, task.objective]
    return archive.x[np.lexsort((distance, archive.violation))]


@step
def _cycles(
    run: Run,
    swarm: Swarm,
    raw: Population,
    task: Subproblem,
    rules: Rules,
    referee: Referee,
    answer: Population,
) -> None:
    start = run.tally[SPENT]
    while running(run) and run.tally[SPENT] - start < task.evaluations:
        elapsed = (run.tally[SPENT] - start) / task.evaluations
        score(run, raw)
        _note_answer(raw, task, answer)
        _restate(raw, task.objective, swarm.now)
        narrow(referee, elapsed)
        judge(swarm.now, referee, True)
        judge(swarm.best, referee, True)
        remember(swarm)
        move(run, swarm, rules, elapsed)


@inner
def _restate(raw: Population, objective: int, capped: Population) -> None:
    m = capped.g.shape[1] - raw.g.shape[1]
    for i in range(raw.violation.size):
        capped.f[i], capped.violation[i] = raw.f[i * m + objective], raw.violation[i]
        for k in range(capped.g.shape[1]):
            capped.g[i, k] = raw.f[i * m + k] if k < m else raw.g[i, k - m]


@inner
def _note_answer(raw: Population, task: Subproblem, answer: Population) -> None:
    """The problem's own constraints come before the caps: a design that misses a cap is still a design."""
    for i in range(raw.violation.size):
        f = raw.f[i * task.caps.size : (i + 1) * task.caps.size]
        closer = better(
            f[task.objective], _excess(f, task), answer.f[task.objective], _excess(answer.f, task)
        )
        if raw.violation[i] < answer.violation[0] or (raw.violation[i] == answer.violation[0] and closer):
            copy_member(raw, i, answer, 0)


@inner
def _excess(f: Vector, task: Subproblem) -> float:
    total = 0.0
    for k in range(f.size):
        total += f[k] - task.caps[k] if f[k] > task.caps[k] else 0.0
    return total


SOLVER = Solver(
    name="epsilon-cpso",
    title="Epsilon-constraint CPSO",
    source="Cagnina 2010",
    search=_search,
    options=(
        Option("caps", 50, "Number of subproblems, Pts.", low=2, high=10_000),
        Option("start", "archive", "Where each subproblem's swarm starts.", choices=("archive", "random")),
        Option("ends", True, "First minimise each objective alone."),
        *with_defaults(cpso_shake.SWARM_OPTIONS, bounds="clamp", mutation_max=0.4, mutation_min=0.1),
        cpso_shake.SHAKE_OPTION,
    ),
    multi_objective=True,
)

"""What the experiments with one objective share: how a run is made, and how its figures are judged."""

from abc import abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import TYPE_CHECKING, Any

from loadpath.cases.case import Case
from loadpath.reproduce.experiment import Experiment, Record, Runs
from loadpath.reproduce.printed import Cell, Printed
from loadpath.reproduce.verdicts import Finding, judged
from loadpath.studies.runner import stopping
from solvers.control import Control
from solvers.registry import solver_named

if TYPE_CHECKING:
    from solvers.problem import Problem


@dataclass(frozen=True)
class Setup:
    """A solver as a thesis ran it. The options name every printed setting, whatever our defaults are."""

    solver: str
    options: Mapping[str, Any]
    evaluations: int
    target: float | None = None  #: The run ends on reaching this value.


class SingleObjective(Experiment):
    """Problems are bundled cases, unless a subclass says otherwise."""

    @abstractmethod
    def setup(self, cell: Cell) -> Setup: ...

    def problem(self, cell: Cell) -> "Problem":
        return bundled_case(cell.problem)._model.problem()

    def run(self, cell: Cell, seed: int) -> Record:
        from solvers.driver import search
        from solvers.suites.box import TargetKernel

        setup, problem = self.setup(cell), self.problem(cell)
        goal = None if setup.target is None else TargetKernel(problem.evaluate, setup.target)
        control = Control(seed, setup.evaluations, stop=lambda: bool(goal and goal.reached) or stopping())
        found = search(
            solver_named(setup.solver), goal.on(problem) if goal else problem, control, setup.options
        )
        reached, best_at = (
            bool(goal and goal.reached),
            int(found.history[-1, 0]) if found.history.size else None,
        )
        return {
            "objective": found.f if found.violation == 0 else None,
            "evaluations": best_at if reached else found.evaluations,
            "best_at": best_at,
            "seconds": control.elapsed,
        }

    def judge(self, figure: Printed, runs: Runs) -> Finding:
        return judged_feasible(figure, figure.statistic, objectives(runs[figure.cell]))

    def printed_value(self, cell: Cell, statistic: str) -> float:
        return self._values[cell, statistic]

    def printed_budget(self, cell: Cell) -> int:
        return next(int(figure.evaluations or 0) for figure in self.printed if figure.cell == cell)

    @cached_property
    def _values(self) -> dict[tuple[Cell, str], float]:
        return {(f.cell, f.statistic): f.value for f in self.printed if f.value is not None}


@cache
def bundled_case(name: str) -> Case:
    from loadpath.bundled import bundled_cases
    from loadpath.loading import load

    return load(bundled_cases()[name])  # by its path, so that a user's folder of that name is not taken


def objectives(records: Iterable[Record]) -> list[float | None]:
    """None stands for a run that found nothing feasible."""
    return [record["objective"] for record in records]


def feasible(sample: Iterable[float | None]) -> list[float]:
    return [value for value in sample if value is not None]


def judged_feasible(
    figure: Printed, statistic: str, sample: Sequence[float | None], floor: float = 0.0
) -> Finding:
    """The verdict on a statistic of the feasible runs, which is worse wherever an infeasible run bears on it.

    A printed figure that is itself infeasible or impossible gets no verdict.
    """
    values = feasible(sample)
    finding, failed = judged(figure, statistic, values, floor=floor), len(sample) - len(values)
    if failed:
        spared = {"best": len(sample) - 1, "median": (len(sample) - 1) // 2}.get(statistic, 0)
        verdict = finding.verdict if failed <= spared else "worse"
        finding = replace(
            finding, verdict=verdict, note=f"{failed} of our {len(sample)} runs found nothing feasible"
        )
    return replace(finding, verdict=None) if figure.unsound else finding


def listed(names: Iterable[str]) -> str:
    return ", ".join(names) or "none"

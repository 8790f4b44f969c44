"""The trade-off front of a case."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import astuple, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from loadpath.arguments import whole_number
from loadpath.cases.case import Case
from loadpath.result import Result
from loadpath.saved import file_bytes, saved_json
from loadpath.studies import fronts
from loadpath.studies.capping import Task, capped_front, solves_for
from loadpath.studies.runner import Workers, run_all
from loadpath.studies.runs import Effort, Entrant, Record, identity, result_of, shown_variables
from loadpath.studies.study import Study
from loadpath.tables import from_records
from loadpath.wording import counted, listed, quantity
from solvers.answer import Table
from solvers.arrays import Matrix
from solvers.control import Control, Progress
from solvers.errors import CaseError

MOST_POINTS = 10_000


def find_front(
    case: Case,
    solver: str,
    points: int | None,
    effort: Effort,
    workers: Workers,
    options: Mapping[str, Any] | None = None,
    reference: Any = None,
) -> "Front":
    names = case._model.trade_off().names
    most = None if points is None else whole_number("points", points, least=2, most=MOST_POINTS)
    entrant, control = Entrant(solver, dict(options or {}), solver), effort.control(case)
    entrant.require_suited(case, fronts=True)
    other = None if reference is None else _reference_values(reference, len(names))
    notes: list[str] = []
    if solver == "auto":
        most = most or fronts.DEFAULT_POINTS
        found = _by_capping(case, most, effort, workers, notes)
    else:
        watched = replace(control, stop=workers.stop, report=partial(_report, workers))
        found, _ = fronts.searched_points(case, entrant, watched)
    found = fronts.thinned(fronts.undominated(found), most or MOST_POINTS)
    return Front(case, solver, control.seed, found, other, notes, complete=not workers.stop())


class Front(Study):
    """What `pareto` returns. Its points are in order of the first objective, best first."""

    def __init__(
        self,
        case: Case,
        solver: str,
        seed: int,
        points: Sequence[Record],
        reference: Matrix | None,
        notes: Sequence[str],
        complete: bool,
    ) -> None:
        trade_off = case._model.trade_off()
        self._case, self._solver, self._seed, self._points = case, solver, seed, points
        self._units, self._signs = list(trade_off.units), np.array(trade_off.signs, dtype=float)
        self._reference = None if reference is None else reference * self._signs
        self._values = np.array([point["values"] for point in points]).reshape(-1, self._signs.size)
        self._cases = [case]
        self.objectives = list(trade_off.names)
        self.title = f"{case.name}: {self.objectives[0]} against {listed(self.objectives[1:])}"
        self.complete, self.feasible = complete, bool(points)
        self.notes = list(dict.fromkeys((*notes, *case.notes)))

    @property
    def points(self) -> list[dict[str, Any]]:
        """Each point's `objectives` and `x`, with `on` or `sections` where the case has them."""
        return [
            {"objectives": row} | {key: point[key] for key in ("x", "on", "sections") if key in point}
            for row, point in zip((self._values * self._signs).tolist(), self._points, strict=True)
        ]

    @property
    def knee(self) -> int | None:
        """The index of the best compromise: beyond it, a little of one objective costs much of another."""
        return fronts.knee_of(self._values) if self._points else None

    @property
    def measures(self) -> dict[str, float]:
        """Hypervolume, spacing and, with a reference front, IGD and coverage, on scaled objectives."""
        return fronts.measures(self._values, self._reference) if self._points else {}

    @property
    def summary(self) -> str:
        if self.knee is None:
            return "No feasible design was found, so there is no front."
        if len(self._points) == 1:
            return f"One design is the best found in every objective: {self._described(0)}."
        shown = self._values * self._signs
        ranges = [
            f"{name} from {quantity(shown[:, k].min(), '')} to {quantity(shown[:, k].max(), self._units[k])}"
            for k, name in enumerate(self.objectives)
        ]
        return (
            f"{counted(len(self._points), 'feasible design')}, with {listed(ranges)}. "
            f"The knee is point {self.knee + 1}: {self._described(self.knee)}."
        )

    def result(self, index: int | None = None) -> Result:
        """One point as a whole result: that at an index, counted from 0, or else the knee."""
        if self.knee is None:
            raise CaseError("The front is empty, so there is no point to pick.")
        count = len(self._points)
        index = self.knee if index is None else whole_number("index", index, -count, count - 1) % count
        note = f"Point {index + 1} of {count} on a trade-off front: {self._described(index)}."
        # The published figures are for one objective alone, which a compromise does not try to match.
        case, point = replace(self._case, _published=()), self._points[index] | {"seed": self._seed}
        return result_of(case, point, self._solver, case._model.default_gap, [note])

    def _described(self, index: int) -> str:
        values = self._values[index] * self._signs
        named = zip(self.objectives, values.tolist(), self._units, strict=True)
        return listed([f"{name} {quantity(value, unit)}" for name, value, unit in named])

    def _tables(self) -> dict[str, Table]:
        variables, knee = shown_variables(self._case), self.knee
        rows = [
            dict(zip(variables, point.get("sections") or point["x"], strict=False))
            | dict(zip(self.objectives, point["objectives"], strict=True))
            | {"point": k + 1, "knee": k == knee}
            for k, point in enumerate(self.points)
        ]
        columns = list(dict.fromkeys(("point", *self.objectives, "knee", *variables)))
        measures = self.measures
        return {
            "front": from_records(rows, columns, dict(zip(self.objectives, self._units, strict=True))),
            "measures": Table({"measure": list(measures), "value": list(measures.values())}),
        }

    def _entries(self) -> dict[str, Any]:
        named = {"case": self._case.name, "solver": self._solver, "seed": self._seed}
        named |= {"objectives": self.objectives, "units": self._units, "variables": self._case.variables}
        return named | {"points": self.points, "knee": self.knee, "measures": self.measures}


def _by_capping(case: Case, points: int, effort: Effort, workers: Workers, notes: list[str]) -> list[Record]:
    objectives = len(case._model.trade_off().names)
    total = solves_for(objectives, points)
    work = partial(_solve_capped, case, fronts.share_of(effort.control(case), total))
    known_by = identity("pareto", [case], points, astuple(effort))

    def solve(tasks: list[Task], after: int) -> list[Any]:
        records = run_all(work, tasks, workers, identity=known_by, after=after, total=total)
        if after == 0:  # with no cap, a proof of infeasibility is about the case itself
            notes.extend(reason for record in records if record for reason in record["reason"])
        return records

    return capped_front(solve, objectives, points)


def _solve_capped(case: Case, control: Control, task: Task) -> Record:
    return fronts.capped_run(case, case._model.trade_off(), control, task)


def _report(workers: Workers, progress: Progress) -> None:
    workers.progress(int(100 * (progress.fraction or 0.0)), 100)


def _reference_values(reference: Any, objectives: int) -> Matrix:
    if isinstance(reference, str | os.PathLike):
        path = Path(reference)
        reference = saved_json(file_bytes(path), path.name, "objectives", "a saved front").get("points")
    try:
        rows = reference.points if isinstance(reference, Front) else reference
        values = np.array(
            [row["objectives"] if isinstance(row, Mapping) else row for row in rows], dtype=float
        )
    except (KeyError, TypeError, ValueError):
        values = np.empty(0)
    if values.ndim != 2 or values.shape[1] != objectives or not np.isfinite(values).all():
        raise CaseError(f"The reference must be a front whose points each have {objectives} objectives.")
    return values

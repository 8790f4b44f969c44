"""Runs that find a front, and the measures that rank them. Values here are all minimised."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from loadpath.cases.case import Case
from loadpath.studies.capping import Task, capped_front, solves_for
from loadpath.studies.runs import Entrant, Record
from loadpath.tables import plain
from solvers import indicators
from solvers.answer import Design
from solvers.arrays import Matrix
from solvers.clock import now
from solvers.control import Control
from solvers.model import TradeOff
from solvers.registry import solver_named

DEFAULT_POINTS = 21

#: The hypervolume's reference point, where 0 is each objective's best on the front and 1 its worst.
BEYOND = 1.1


def capped_run(case: Case, trade_off: TradeOff, control: Control, task: Task) -> Record:
    caps = np.array([np.inf if cap is None else cap for cap in task[1]])
    outcome = trade_off.solve(task[0], caps, replace(control, started=now()))
    point = _point(case, trade_off, outcome.design, outcome.method) if outcome.design else {}
    reason = list(outcome.notes[:1]) if outcome.impossible else []
    return point | {"evaluations": int(outcome.evaluations), "reason": reason}


def share_of(control: Control, solves: int) -> Control:
    """The control of one of so many solves, which divide the front's time limit between them."""
    limit = None if control.time_limit is None else control.time_limit / solves
    return replace(control, time_limit=limit, report=lambda _: None)


def searched_points(case: Case, entrant: Entrant, control: Control) -> tuple[list[Record], int]:
    """The feasible designs of a multi-objective solver's run, and the evaluations that it spent."""
    from solvers.driver import search

    trade_off, solver = case._model.trade_off(), solver_named(entrant.solver)
    problem = trade_off.problem()
    run = search(solver, problem, replace(control, started=now()), entrant.options)
    rows = [run.x] if run.front is None else [*run.front, run.x]
    points = (_point(case, trade_off, problem.decode(np.array(row)), solver.title) for row in rows)
    return [point for point in points if point], run.evaluations


def front_run(case: Case, entrant: Entrant, control: Control) -> Record:
    """One run of a comparison of fronts. `score_fronts` gives it its objective."""
    start = now()
    find = _capped_points if entrant.solver == "auto" else searched_points
    points, evaluations = find(case, entrant, control)
    return {
        "seed": control.seed,
        "objective": None,
        "status": "feasible" if points else "not-found",
        "seconds": now() - start,
        "evaluations": evaluations,
        "x": None,
        "history": [],
        "front": [point["values"] for point in undominated(points)],
    }


def score_fronts(runs: Sequence[Record]) -> None:
    """Measure each run against the front of all runs together."""
    found = [run for run in runs if run["front"]]
    if not found:
        return
    pooled = np.vstack([run["front"] for run in found])
    best = pooled[indicators.non_dominated(pooled)]
    for run in found:
        scores = measures(np.array(run["front"]), best)
        run |= {"objective": scores.pop("hypervolume")} | scores


def measures(front: Matrix, reference: Matrix | None = None) -> dict[str, float]:
    """With each objective scaled to the reference front's range, or without one to the front's own."""
    scale = front if reference is None else reference
    points = scaled(front, scale)
    corner = np.full(front.shape[1], BEYOND)
    scores = {"hypervolume": indicators.hypervolume(points, corner), "spacing": indicators.spacing(points)}
    if reference is not None:
        scores["igd"] = indicators.igd(points, scaled(reference, scale))
        scores["coverage"] = indicators.coverage(front, reference)
    return scores


def scaled(values: Matrix, by: Matrix) -> Matrix:
    span = np.ptp(by, axis=0)
    return (values - by.min(axis=0)) / np.where(span > 0, span, 1.0)


def undominated(points: Sequence[Record]) -> list[Record]:
    """In ascending order of the first objective. Points that differ by rounding alone count once."""
    if not points:
        return []
    values = np.array([point["values"] for point in points])
    size = np.abs(values).max(axis=0)
    kept = indicators.non_dominated(np.round(values / np.where(size > 0, size, 1.0), 9))
    return sorted((points[k] for k in np.flatnonzero(kept).tolist()), key=lambda point: point["values"])


def thinned(points: Sequence[Record], most: int) -> list[Record]:
    """The ends, then each time the point that is farthest from those chosen."""
    if len(points) <= most:
        return list(points)
    values = np.array([point["values"] for point in points])
    values = scaled(values, values)
    chosen = list(dict.fromkeys(values.argmin(axis=0).tolist()))[:most]
    distance = np.min([np.linalg.norm(values - values[k], axis=1) for k in chosen], axis=0)
    while len(chosen) < most:
        chosen.append(int(distance.argmax()))
        distance = np.minimum(distance, np.linalg.norm(values - values[chosen[-1]], axis=1))
    return [points[k] for k in sorted(chosen)]


def knee_of(front: Matrix) -> int:
    """The point farthest beyond the chord between the ends; with no bulge, the nearest to the ideal."""
    values = scaled(front, front)
    sums = values.sum(axis=1)
    bulges = sums.min() < sums[values.argmin(axis=0)].min() - 1e-6
    return int(np.argmin(sums if bulges else np.linalg.norm(values, axis=1)))


def _capped_points(case: Case, _: Entrant, control: Control) -> tuple[list[Record], int]:
    trade_off = case._model.trade_off()
    each = share_of(control, solves_for(len(trade_off.names), DEFAULT_POINTS))
    records: list[Record] = []

    def solve(tasks: list[Task], after: int) -> list[Record]:
        records.extend(capped_run(case, trade_off, each, task) for task in tasks)
        return records[len(records) - len(tasks) :]

    points = capped_front(solve, len(trade_off.names), DEFAULT_POINTS)
    return points, sum(record["evaluations"] for record in records)


def _point(case: Case, trade_off: TradeOff, design: Design, method: str) -> Record:
    """Empty unless the case's own assessment finds the design feasible."""
    values = trade_off.measure(design)
    if not (np.isfinite(values).all() and case._model.assess(design).feasible):
        return {}
    beside = {key: value for key in ("on", "sections") if (value := getattr(design, key)) is not None}
    return plain({"values": values, "x": design.x, "method": method, "status": "feasible"} | beside)

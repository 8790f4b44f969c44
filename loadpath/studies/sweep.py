"""One case solved at each value of one parameter."""

from collections.abc import Iterable, Mapping
from dataclasses import astuple
from functools import partial
from itertools import accumulate, groupby
from typing import Any

from loadpath.arguments import number
from loadpath.cases.case import Case
from loadpath.loading import load
from loadpath.result import Result
from loadpath.solving import solve_case
from loadpath.studies.runner import Workers, run_all
from loadpath.studies.runs import (
    Effort,
    Entrant,
    Record,
    identity,
    is_feasible,
    record_of,
    result_of,
    shown_variables,
)
from loadpath.studies.study import Study
from loadpath.tables import from_records
from loadpath.wording import counted, figure, listed, quantity
from solvers.answer import Table
from solvers.errors import CaseError

MOST_VALUES = 10_000
LIMITS_WIDTH = 60  #: Characters of active limits' names in a row of the table.


def sweep_parameter(
    source: Any,
    parameter: str,
    values: Iterable[float],
    solver: str,
    effort: Effort,
    workers: Workers,
    options: Mapping[str, Any] | None = None,
    **overrides: Any,
) -> "Sweep":
    """`overrides` go to `load`, since a lone table becomes a case only with the demand that is swept."""
    numbers = [number(parameter, value) for value in values] if isinstance(values, Iterable) else []
    if not 1 <= len(numbers) <= MOST_VALUES:
        raise CaseError(
            f"A sweep takes from 1 to {MOST_VALUES:,} values of {parameter}, not {len(numbers):,}."
        )
    if hasattr(type(source), "_as_case"):
        raise CaseError("A Problem has no named parameters to sweep. Solve it in a loop.")
    if parameter == "demand" and overrides.get("demand") is None:
        overrides["demand"] = max(numbers)
    case = load(source, **overrides)
    entrant = Entrant(solver, dict(options or {}), solver)
    effort.control(case)
    entrant.require_suited(_first_valid(case, parameter, numbers))
    known_by = identity("sweep", [case], parameter, numbers, astuple(entrant), astuple(effort))
    records = run_all(partial(_run, case, parameter, entrant, effort), numbers, workers, identity=known_by)
    return Sweep(case, parameter, solver, effort, records)


class Sweep(Study):
    """What `sweep` returns."""

    def __init__(self, case: Case, parameter: str, solver: str, effort: Effort, records: list[Any]) -> None:
        self._case, self._parameter, self._solver, self._effort = case, parameter, solver, effort
        self._points: list[Record] = [record for record in records if record is not None]
        self._cases = [case]
        self.title = f"{case.name} against {parameter}"
        self.complete = len(self._points) == len(records)
        self.feasible = any(map(is_feasible, self._points))
        self.notes = case.notes

    @property
    def summary(self) -> str:
        model, name = self._case._model, self._parameter
        solved = [point for point in self._points if is_feasible(point)]
        sentences = []
        if solved:
            ends = [
                f"{quantity(point['objective'], model.unit)} at {name} = {figure(point['value'])}"
                for point in (solved[0], solved[-1])
            ]
            way = f"goes from {ends[0]} to {ends[1]}" if len(solved) > 1 else f"is {ends[0]}"
            sentences.append(f"The {model.objective_name} {way}.")
        stretches = [[*points] for feasible, points in groupby(self._points, is_feasible) if not feasible]
        if stretches:
            where = [" to ".join(dict.fromkeys(figure(s[k]["value"]) for k in (0, -1))) for s in stretches]
            failed = counted(sum(map(len, stretches)), "value")
            sentences.append(f"There is no feasible answer at {failed} of {name}: {listed(where[:6])}.")
        return " ".join(sentences) or "No value was solved."

    def result(self, index: int) -> Result:
        """The design at one value, counted from 0, as a whole result."""
        point = self._points[index]
        case = _at(self._case, self._parameter, point["value"])
        return result_of(case, point, self._solver, self._effort.control(case).gap, point["reason"])

    def _tables(self) -> dict[str, Table]:
        model = self._case._model
        figures = {name: unit for point in self._points for name, unit in point["units"].items()}
        variables = shown_variables(self._case)
        rows = [
            point["figures"]
            | dict(zip(variables, point.get("sections") or point["x"] or (), strict=False))
            | {"status": point["status"], "objective": point["objective"] if is_feasible(point) else None}
            | {"limits": ", ".join(point["active"] or point["reason"]), self._parameter: point["value"]}
            for point in self._points
        ]
        columns = [self._parameter, "objective", "status", *figures, *variables, "limits"]
        return {
            "sweep": from_records(rows, list(dict.fromkeys(columns)), figures | {"objective": model.unit})
        }

    def _entries(self) -> dict[str, Any]:
        points = [{key: value for key, value in point.items() if key != "units"} for point in self._points]
        case = self._case
        named = {"case": case.name, "parameter": self._parameter, "solver": self._solver}
        return named | {"unit": case._model.unit, "variables": case.variables, "points": points}


def _at(case: Case, parameter: str, value: float) -> Case:
    return load(case, parameters={parameter: value})


def _first_valid(case: Case, parameter: str, values: list[float]) -> Case:
    """A refused value is one row of the table; where both ends are refused, the name is wrong."""
    try:
        return _at(case, parameter, values[-1])
    except CaseError:
        return _at(case, parameter, values[0])


def _run(case: Case, parameter: str, entrant: Entrant, effort: Effort, value: float) -> Record:
    point: Record = {"value": value, "objective": None, "status": "not-found", "x": None}
    point |= {"figures": {}, "units": {}, "active": []}
    try:
        case = _at(case, parameter, value)
    except CaseError as error:
        return point | {"reason": [str(error)]}
    result = solve_case(case, entrant.solver, effort.control(case), entrant.options)
    point |= record_of(result) | {"gap": result.gap}
    if not result.feasible:
        return point | {"reason": [result._verdict]}
    active = [limit.name for limit in result._limits if limit.active and limit.sense != "=="]
    shown = sum(width <= LIMITS_WIDTH for width in accumulate(map(len, active))) or 1
    active[shown:] = [f"{len(active) - shown:,} more"] if active[shown:] else []
    units = {name: each.unit for name, each in result._figures.items()}
    return point | {"figures": result.figures, "units": units, "active": active, "reason": []}

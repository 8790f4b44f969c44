"""A design problem stated as the user's own Python functions."""

from collections.abc import Callable, Iterable, Mapping, Sequence, Set
from typing import Any

from loadpath.cases.case import Case
from loadpath.cases.document import Document
from loadpath.cases.function import FunctionModel, Functions
from loadpath.cases.part import variable_from
from solvers.errors import CaseError
from solvers.variable import Variable

Function = Callable[[Any], Any]
OneOrMore = Function | Sequence[Function] | Mapping[str, Function]


class Problem:
    """Minimise `objective(x)` within `bounds`, where each of `constraints` is at or below zero.

    `solve`, `check`, `compare` and `pareto` take a problem wherever they take a case.

    objective, constraints, equalities
        Each is a function, a list of functions or a dict of them by name. A function is given the design
        as a NumPy vector, and returns one number or several. NaN marks a design as infeasible.
        Equalities are met at zero. Several objectives make a trade-off for `pareto`.
    bounds
        A list with one entry a variable, or a dict of them by name. An entry is a pair `(low, high)`, a
        `range` of whole numbers, a set of allowed values, or a dict with a part variable's keys: `min`,
        `max`, `step`, `integer`, `values`, `unit` and `label`.
    maximize
        True to maximise, or one truth value for each objective.
    vectorized
        True if the functions take a matrix with one design a row, and return one entry or row a design.
    name
        What results call the problem.
    """

    def __init__(
        self,
        objective: OneOrMore,
        bounds: Iterable[Any] | Mapping[str, Any],
        constraints: OneOrMore | None = None,
        *,
        equalities: OneOrMore | None = None,
        maximize: bool | Sequence[bool] = False,
        vectorized: bool = False,
        name: str = "problem",
    ) -> None:
        self._functions = Functions(
            _named(objective, "objective", "objective"),
            _named(constraints, "constraints", "constraint"),
            _named(equalities, "equalities", "equality"),
            bool(vectorized),
        )
        if not self._functions.objectives:
            raise CaseError(
                "There is no objective. Give a function of the design, as in lambda x: x[0] ** 2."
            )
        self._variables = _variables(bounds)
        self._maximize = _truths(maximize)
        self._name = str(name)

    def __repr__(self) -> str:
        return f"<Problem {self._name} in {', '.join(variable.name for variable in self._variables)}>"

    def _as_case(self) -> Case:
        """Calls each function once, to learn how many values it returns."""
        model = FunctionModel(self._functions, self._variables, self._maximize)
        return Case(self._name, "function", self._name, (), Document({}), self, model)


def _named(given: Any, argument: str, noun: str) -> dict[str, Function]:
    if given is None:
        return {}
    if isinstance(given, Mapping):
        functions = {str(name): function for name, function in given.items()}
    elif isinstance(given, Iterable) and not isinstance(given, str) and not callable(given):
        functions = {f"{noun} {number}": function for number, function in enumerate(given, start=1)}
    else:
        functions = {noun: given}
    for function in functions.values():
        if not callable(function):
            meaning = {
                "constraints": " that is at or below zero where it is met",
                "equalities": " that is met at zero",
            }
            raise CaseError(
                f"{argument} holds a {type(function).__name__}. Give a function of the design"
                f"{meaning.get(argument, '')}, or a list or dict of such functions."
            )
    return functions


def _variables(bounds: Any) -> tuple[Variable, ...]:
    if hasattr(bounds, "lb") and hasattr(bounds, "ub"):  # SciPy's Bounds
        bounds = zip(bounds.lb, bounds.ub, strict=True)
    if not isinstance(bounds, Iterable) or isinstance(bounds, str | Set):
        bounds = ()
    entries = bounds if isinstance(bounds, Mapping) else {f"x{j}": entry for j, entry in enumerate(bounds)}
    if not entries:
        raise CaseError("bounds lists no variable. Give a pair for each, as in [(0, 1), (-5, 5)].")
    variables = []
    for name, entry in entries.items():
        try:
            variables.append(variable_from(str(name), _as_table(entry)))
        except CaseError as error:
            raise CaseError(f"bounds, {name}: {error}") from None
    return tuple(variables)


def _as_table(entry: Any) -> Mapping[str, Any]:
    """An entry of `bounds` as a part's case.toml would have it."""
    if isinstance(entry, Mapping):
        listed: Any = entry.get("values")
        return {**entry, "values": list(listed)} if _is_collection(listed) else entry
    if isinstance(entry, range) and entry:
        low, high = sorted((entry[0], entry[-1]))
        return {"min": low, "max": high, "step": abs(entry.step)}
    if isinstance(entry, Set):
        return {"values": list(entry)}
    if _is_collection(entry) and len(pair := list(entry)) == 2:
        return {"min": pair[0], "max": pair[1]}
    raise CaseError(
        f"found {entry!r:.60}. Give each variable a pair (low, high), a range of whole numbers "
        "or a set of allowed values, as in [(0, 1), range(1, 9), {8, 10, 12}]."
    )


def _is_collection(given: Any) -> bool:
    return isinstance(given, Iterable) and not isinstance(given, str)


def _truths(maximize: Any) -> tuple[bool, ...]:
    given = list(maximize) if _is_collection(maximize) else [maximize]
    if not given or any(each not in (True, False) for each in given):
        raise CaseError(f"maximize cannot be {maximize!r}. Give True or False, or one for each objective.")
    return tuple(map(bool, given))

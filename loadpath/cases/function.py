"""The model of a `Problem`: calls the user's functions, and checks what they return."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from solvers.answer import RELATIVE_TOLERANCE, Assessment, Constraint, Design
from solvers.arrays import Matrix, Vector
from solvers.bounds import bound_constraints, bound_names, choices, variables_table
from solvers.errors import CaseError
from solvers.hybrid.model import LOOSELY_EQUAL, Goal, HybridModel
from solvers.variable import Variable

if TYPE_CHECKING:
    from solvers.problem import Problem

Named = Mapping[str, Callable[[Any], Any]]

#: What a search may leave of an inequality and of an equality: room for rounding and little more.
ROUNDING, EQUAL = 1e-13, 1e-9


@dataclass(frozen=True)
class Functions:
    objectives: Named
    constraints: Named
    equalities: Named
    vectorized: bool


class FunctionModel(HybridModel):
    """All the functions' values stand in one row a design: objectives, constraints, equalities."""

    def __init__(self, functions: Functions, variables: Sequence[Variable], maximize: Sequence[bool]) -> None:
        self._vectorized = functions.vectorized
        self._calls: list[tuple[str, Callable[[Any], Any], slice]] = []
        self._width = 0
        trial = _trial_designs(variables)
        objectives = self._admit(functions.objectives, trial)
        self._inequalities = self._admit(functions.constraints, trial)
        self._equalities = self._admit(functions.equalities, trial)
        limits = self._inequalities + self._equalities
        _require_unique(limits + [name for variable in variables for name in bound_names(variable)])
        if not objectives:
            raise CaseError("The objective returned no number. Return the figure to minimise.")
        if len(maximize) not in (1, len(objectives)):
            raise CaseError(
                f"maximize has {len(maximize)} entries, and the objectives number {len(objectives)}. "
                "Give one for each, or one for all."
            )
        signs = np.broadcast_to(np.where(maximize, -1.0, 1.0), len(objectives)).tolist()
        goals = [Goal(name, "", sign) for name, sign in zip(objectives, signs, strict=True)]
        super().__init__(variables, goals, dict.fromkeys(limits, 1.0))

    def problem_for(
        self, objectives: Sequence[int], caps: Mapping[int, float], loose: bool = False
    ) -> "Problem":
        from solvers.kernel import Batch, PythonKernel
        from solvers.problem import Problem

        goals, wanted, capped = len(self.goals), list(objectives), list(caps)
        ceilings = np.array(list(caps.values()))

        def evaluate(batch: Batch) -> None:
            values = self._values(batch.x)
            minimised = values[:, :goals] * self.signs
            batch.f[:] = minimised[:, wanted]
            batch.g[:, : len(capped)] = minimised[:, capped] - ceilings
            batch.g[:, len(capped) :] = values[:, goals:]

        # Where nothing can creep up to a limit, it is judged as `assess` judges it, as a proof needs.
        movable = np.inf in map(choices, self.design_variables)
        below, around = (ROUNDING, EQUAL) if movable else (RELATIVE_TOLERANCE, RELATIVE_TOLERANCE)
        around = max(around, LOOSELY_EQUAL) if loose else around
        tolerance = [below] * len(self._inequalities) + [around] * len(self._equalities)
        return Problem(
            self.design_variables,
            PythonKernel(evaluate, by_row=not self._vectorized),
            np.concatenate([ROUNDING * np.abs(ceilings), tolerance]),
            equalities=len(self._equalities),
            objectives=len(wanted),
            sign=self.goals[wanted[0]].sign,
        )

    def objectives_at(self, x: Vector) -> Vector:
        return self._values(x[None])[0, : len(self.goals)]

    def assess(self, design: Design) -> Assessment:
        x = np.asarray(design.x, dtype=float)
        values, goals = self._values(x[None])[0], len(self.goals)
        measured = dict(zip(self.scales, values[goals:].tolist(), strict=True))
        limits = [Constraint(name, measured[name], "<=", 0.0) for name in self._inequalities]
        limits += [Constraint(name, measured[name], "==", 0.0) for name in self._equalities]
        return Assessment(
            float(values[0]),
            limits + bound_constraints(self.design_variables, x),
            self.other_objectives(values[:goals]),
            {"variables": variables_table(self.design_variables, x, [[] for _ in x])},
        )

    def _admit(self, functions: Named, trial: Matrix) -> list[str]:
        """Give each function its columns, and return their names."""
        names = []
        for name, function in functions.items():
            with np.errstate(all="ignore"):
                returned = function(trial.copy() if self._vectorized else trial[0].copy())
            count = (
                _rows(name, returned, len(trial)).shape[1]
                if self._vectorized
                else _numbers(name, returned).size
            )
            self._calls.append((name, function, slice(self._width, self._width + count)))
            self._width += count
            separator = "." if name[-1:].isdigit() else " "
            names += [name] if count == 1 else [f"{name}{separator}{k + 1}" for k in range(count)]
        return names

    def _values(self, x: Matrix) -> Matrix:
        """Each function gets a copy of the design, which it may keep or change."""
        values = np.empty((len(x), self._width))
        with np.errstate(all="ignore"):
            if self._vectorized:
                for name, function, columns in self._calls:
                    values[:, columns] = _as_many(name, _rows(name, function(x.copy()), len(x)), columns)
                return values
            # A design at a time, so that functions which share a simulation can remember its last run.
            for design, row in zip(x, values, strict=True):
                for name, function, columns in self._calls:
                    returned = function(design.copy())
                    if isinstance(returned, float) and columns.stop - columns.start == 1:
                        row[columns.start] = returned
                    else:
                        row[columns] = _as_many(name, _numbers(name, returned).ravel(), columns)
        return values


def _trial_designs(variables: Sequence[Variable]) -> Matrix:
    """Designs away from bounds and centre, where formulas divide by zero; not as many as variables."""
    shares = np.random.default_rng(0).uniform(0.3, 0.7, (3 if len(variables) == 2 else 2, len(variables)))
    return np.array(
        [
            [
                v.nearest(v.lower + share * (v.upper - v.lower))
                for v, share in zip(variables, row, strict=True)
            ]
            for row in shares.tolist()
        ]
    )


def _numbers(name: str, returned: Any) -> Any:
    try:
        values = np.asarray(returned)
    except ValueError:  # a ragged list
        values = np.asarray(None)
    if values.dtype.kind == "b":
        raise CaseError(
            f"{name} returned true or false. Return a number: for the limit a <= b that is a - b, "
            "which is at or below zero where it is met."
        )
    if values.dtype.kind == "c":
        return np.where(values.imag == 0, values.real, np.nan)
    if values.dtype.kind not in "fiu" and not all(
        hasattr(each, "__float__") for each in values.ravel().tolist()
    ):
        raise CaseError(f"{name} returned {returned!r:.60}. Return a number, or a list of numbers.")
    return values.astype(float, copy=False)


def _rows(name: str, returned: Any, designs: int) -> Matrix:
    """A vectorized function's values, one row a design. A list of arrays is a list of columns."""
    values = _numbers(name, returned)
    if isinstance(returned, list | tuple) and values.ndim == 2:
        values = values.T
    if values.ndim not in (1, 2) or len(values) != designs:
        raise CaseError(
            f"{name} returned shape {values.shape} for {designs} designs. With vectorized=True each row of x "
            "is a design, and x[:, 0] is the first variable: return one entry or one row for each design."
        )
    return values if values.ndim == 2 else values[:, None]


def _as_many(name: str, values: Any, columns: slice) -> Any:
    expected = columns.stop - columns.start
    if values.shape[-1] == expected:
        return values
    if values.shape[-1] == 1 and not np.isfinite(values).any():  # one NaN stands for all
        return values
    raise CaseError(
        f"{name} returned {expected} values for one design and {values.shape[-1]} for another. "
        "Return as many each time, with NaN for any that is undefined."
    )


def _require_unique(names: Sequence[str]) -> None:
    seen = set()
    for name in names:
        if name in seen:
            raise CaseError(f"Two limits are called {name}. Rename one of them.")
        seen.add(name)

"""The variables' own bounds and allowed values, and a design measured against them."""

import math
from collections.abc import Sequence

import numpy as np

from solvers.answer import RELATIVE_TOLERANCE, Constraint, Table
from solvers.arrays import Vector
from solvers.variable import Variable


def bound_constraints(variables: Sequence[Variable], x: Vector) -> list[Constraint]:
    """Both bounds of each variable, and the allowed value of each discrete one that is off it."""
    constraints = []
    for variable, value in zip(variables, x.tolist(), strict=True):
        constraints += _bounds(variable, value)
        if variable.discrete and variable.lower <= value <= variable.upper:
            nearest = variable.nearest(value)
            # A millionth of a large value could span a good part of a step.
            size = min(abs(nearest) or 1.0, 1e3 * variable.step) if variable.step else abs(nearest) or 1.0
            name = f"{variable.name} allowed value"
            allowed = Constraint(name, value, "==", nearest, variable.unit, RELATIVE_TOLERANCE * size)
            if not allowed.met:
                constraints.append(allowed)
    return constraints


def variables_table(variables: Sequence[Variable], x: Vector, holders: Sequence[Sequence[str]]) -> Table:
    """`holders` names, for each variable, the active limits that it enters."""
    held_by = [
        [end for end, bound in zip(("min", "max"), _bounds(variable, value), strict=True) if bound.active]
        + [*names]
        for variable, value, names in zip(variables, x.tolist(), holders, strict=True)
    ]
    return Table(
        {
            "variable": [variable.name for variable in variables],
            "label": [variable.label for variable in variables],
            "value": x.tolist(),
            "unit": [variable.unit for variable in variables],
            "min": [variable.lower for variable in variables],
            "max": [variable.upper for variable in variables],
            "held_by": [", ".join(names) for names in held_by],
        }
    )


def bound_names(variable: Variable) -> tuple[str, str]:
    return f"{variable.name} minimum", f"{variable.name} maximum"


def choices(variable: Variable) -> float:
    """How many values a variable can take."""
    if variable.discrete:
        return len(variable.values) or variable.steps + 1
    return 1 if variable.lower == variable.upper else math.inf


def allowed_values(variable: Variable) -> Vector:
    if variable.values:
        return np.array(variable.values, dtype=float)
    return np.minimum(variable.lower + np.arange(variable.steps + 1) * (variable.step or 0.0), variable.upper)


def shifted(variable: Variable, value: float, places: int) -> float:
    """The allowed value so many places above the one nearest to `value`, or the last in that direction."""
    if variable.values:
        position = variable.values.index(variable.nearest(value)) + places
        return variable.values[min(max(position, 0), len(variable.values) - 1)]
    return variable.nearest(variable.nearest(value) + places * (variable.step or 0.0))


def _bounds(variable: Variable, value: float) -> list[Constraint]:
    minimum, maximum = bound_names(variable)
    return [
        Constraint(minimum, value, ">=", variable.lower, variable.unit),
        Constraint(maximum, value, "<=", variable.upper, variable.unit),
    ]

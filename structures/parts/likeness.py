"""Whether two parts state one problem in other words."""

from dataclasses import replace

import numpy as np

from solvers.arrays import Matrix, Vector
from structures.parts.model import PartModel
from structures.parts.part import Part

PROBES = 256
ALIKE = 1e-9


def same_problem(one: Part, other: Part) -> bool:
    """The same variables, and at designs all over their ranges the same objectives and limits.

    Labels and the names of formulas may differ, and a limit may be scaled or raised to a power.
    """
    if _outline(one) != _outline(other):
        return False
    lower, upper = np.array([(variable.lower, variable.upper) for variable in one.variables]).T
    designs = lower + (upper - lower) * np.random.default_rng(0).random((PROBES, lower.size))
    (objectives, limits), (others, their_limits) = _measured(one, designs), _measured(other, designs)
    with np.errstate(all="ignore"):
        return np.allclose(objectives, others, rtol=ALIKE, atol=0, equal_nan=True) and all(
            _proportional(a - b, c - d) or _proportional(np.log(a / b), np.log(c / d))
            for (a, b), (c, d) in zip(limits, their_limits, strict=True)
        )


def _outline(part: Part) -> list[object]:
    variables = [replace(variable, unit="", label="") for variable in part.variables]
    return [variables, [goal.maximize for goal in part.objectives], [limit.sense for limit in part.limits]]


def _measured(part: Part, designs: Matrix) -> tuple[Matrix, list[tuple[Vector, Vector]]]:
    model = PartModel(part)
    values = model.tape.values(designs)
    return values[model.goal_slots], [(values[sides.value], values[sides.limit]) for sides in model.limits]


def _proportional(a: Vector, b: Vector) -> bool:
    ratios = (a / b)[np.isfinite(a) | np.isfinite(b)]
    return bool(ratios.size and ratios[0] > 0 and np.allclose(ratios, ratios[0], rtol=1e3 * ALIKE, atol=0))

"""What relaxing each active limit would save, from the multipliers of a continuous optimum."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from structures.truss.descent import Step
from structures.truss.names import displacement_names, frequency_name, group_labels
from structures.truss.sensitivity import Point


def worth_of_limits(point: Point, step: Step) -> dict[str, float]:
    """Weight for each unit of the limit, by the names of the assessment."""
    worth: dict[str, float] = defaultdict(float)
    for (name, limit), multiplier in zip(_binding(point, step), step.multipliers, strict=True):
        worth[name] += float(multiplier * point.weight / limit)
    stock, labels = point.responses.limits.stock, group_labels(point.layout.truss)
    savings = step.on_bounds * point.weight / point.areas
    for end, bound, sign in (("minimum", stock.lower, -1), ("maximum", stock.upper, 1)):
        for j in np.flatnonzero(np.isclose(point.areas, bound, rtol=1e-6, atol=0)):
            worth[f"{labels[j]} area {end}"] = max(float(sign * savings[j]), 0.0)
    return dict(worth)


def _binding(point: Point, step: Step) -> Iterator[tuple[str, float]]:
    responses, limits = point.responses, point.responses.limits
    labels, directions = group_labels(point.layout.truss), displacement_names(point.layout)
    response, case, modal = point.split(step.rows)
    values = point.values[response, case]
    for k, value, share in zip(response, values, point.utilisation[step.rows], strict=False):
        if k >= responses.member.size:
            name = directions[responses.dofs[k, 0]]
        else:
            check = "tension" if value > 0 else "buckling" if k >= responses.buckling.start else "compression"
            name = f"{labels[responses.group[k]]} {check}"
        yield name, abs(value) / share
    for row in modal:
        # A higher mode is held by the limit of a lower one.
        least = responses.hertz[point.vibration.mode[row]]
        yield frequency_name(limits.modes[limits.frequency == least][0]), least

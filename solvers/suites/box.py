"""What the single-objective suites share: a problem on a box, and a run that ends at a target."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from solvers.arrays import Flags
from solvers.kernel import Batch, Kernel, call, unpack
from solvers.problem import Problem
from solvers.variable import Variable

Box = Sequence[tuple[float, float]]

#: Both CEC suites count an equality as met within this, and an inequality exactly.
EQUALITY_TOLERANCE = 1e-4


def boxed(kernel: Kernel, box: Box, inequalities: int = 0, equalities: int = 0) -> Problem:
    variables = tuple(Variable(f"x{i}", low, high) for i, (low, high) in enumerate(box, start=1))
    tolerance = np.repeat([0.0, EQUALITY_TOLERANCE], [inequalities, equalities])
    return Problem(variables, kernel, tolerance, equalities)


class _Target(NamedTuple):
    address: int
    data: int
    value: float
    reached: Flags


class TargetKernel(Kernel):
    """An unconstrained objective that answers infinity from the moment it has reached a value.

    The best of a run is then the first point to reach it, however late the driver notices.
    """

    def __init__(self, inner: Kernel, value: float) -> None:
        self._inner, self._reached = inner, np.zeros(1, np.bool_)
        super().__init__(_until_reached, _Target(inner.address, inner.data, value, self._reached))

    @property
    def reached(self) -> bool:
        return bool(self._reached[0])

    def on(self, problem: Problem) -> Problem:
        return replace(problem, evaluate=self)


def _until_reached(data: int, address: int) -> None:
    target, batch = unpack(data, _Target), unpack(address, Batch)
    if not target.reached[0]:
        call(target.address, target.data, address)
    for i in range(batch.f.shape[0]):
        if target.reached[0]:
            batch.f[i, 0] = math.inf
        elif batch.f[i, 0] <= target.value:
            target.reached[0] = True

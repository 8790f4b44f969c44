"""A problem as a solver sees it: variables, limits and one function that evaluates a population."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

import numpy as np

from solvers.answer import Design
from solvers.arrays import Matrix, Vector
from solvers.kernel import Kernel
from solvers.variable import Variable

#: Which measured settings a solver starts from: for a sum of one-variable terms, for many sizes that
#: each rest on a limit, or for anything else.
Preset = Literal["separable", "sizing", "general"]


@dataclass(frozen=True, eq=False)
class Linear:
    """Constraints `low <= matrix @ x <= high`; an equality has equal ends, an open side is infinite."""

    matrix: Matrix
    low: Vector
    high: Vector


@dataclass(frozen=True, eq=False)
class Problem:
    """Minimise f(x) subject to g(x) <= 0, with some of the g as equalities.

    Its kernels may keep scratch space, so a problem serves one run at a time.
    """

    variables: tuple[Variable, ...]
    evaluate: Kernel  #: Fills `Batch.f` and `Batch.g`. Discrete variables arrive on their values.
    #: For each column of g, how far beyond zero still counts as met. Keep it well inside the
    #: assessment's tolerance for an inequality, since a search uses up whatever it is given.
    tolerance: Vector = field(default_factory=lambda: np.zeros(0))
    equalities: int = 0  #: The last so many columns of g are equalities.
    objectives: int = 1
    #: For each objective that depends on one variable alone, the index of that variable.
    sole_variable: Mapping[int, int] = field(default_factory=dict)
    linear: Linear | None = None  #: For solvers that sample the polytope; g or the repair enforces it.
    repair: Kernel | None = None  #: Moves `Batch.x` in place before evaluation, within the bounds.
    sign: float = 1.0  #: The case's objective is sign * f; -1 where it is maximised.
    preset: Preset = "general"
    budget: int = 30_000  #: Evaluations of a run where the user names none.
    decode: Callable[[Vector], Design] = Design  #: The case's own design for a solver's vector.

    @cached_property
    def lower(self) -> Vector:
        return np.array([variable.lower for variable in self.variables], dtype=float)

    @cached_property
    def upper(self) -> Vector:
        return np.array([variable.upper for variable in self.variables], dtype=float)

    @property
    def dimension(self) -> int:
        return len(self.variables)

    @property
    def constraints(self) -> int:
        return self.tolerance.size

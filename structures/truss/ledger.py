"""The best design of a sizing run so far, and the work spent on it."""

import math

import numpy as np

from solvers.arrays import Matrix, Vector
from solvers.control import Control, Progress

#: A utilisation up to this counts as met: well inside the assessment's tolerance.
MET = 1 + 1e-8


class Ledger:
    def __init__(self, control: Control) -> None:
        self.control = control
        self.analyses = 0
        self.areas: Vector | None = None  #: The lightest feasible design, else the least infeasible.
        self.weight, self.worst = math.inf, math.inf
        self._history: list[tuple[int, float]] = []

    @property
    def feasible(self) -> bool:
        return self.worst <= MET

    @property
    def best(self) -> float:
        """The least feasible weight; infinite while there is none."""
        return self.weight if self.feasible else math.inf

    @property
    def remaining(self) -> float:
        """How many analyses the user's budget still allows."""
        return (self.control.evaluations or math.inf) - self.analyses

    @property
    def over(self) -> bool:
        return self.remaining <= 0 or self.control.interrupted()

    @property
    def history(self) -> Matrix:
        return np.array(self._history, dtype=float).reshape(-1, 2)

    def offer(self, areas: Vector, weight: float, worst: float) -> None:
        """Keep a design if it beats the best by the feasibility rules."""
        if self.areas is None or (max(worst, MET), weight) < (max(self.worst, MET), self.weight):
            self.areas, self.weight, self.worst = areas, weight, worst
            if self.feasible:
                self._history.append((self.analyses, weight))

    def report(self, fraction: float | None = None) -> None:
        self.control.report(Progress(fraction, self.weight if self.feasible else None))

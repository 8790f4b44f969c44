"""The lightest areas under limits that are sums of terms in one area each, through the dual (Fleury 1979)."""

from typing import NamedTuple

import numpy as np

from solvers.arrays import Matrix, Vector

MOST_MULTIPLIER = 1e4  #: Keeps the dual finite where the limits cannot all be met.


class Separable(NamedTuple):
    """Minimise weight @ x with direct @ x + inverse @ (1 / x) <= most, all scaled to be near 1."""

    weight: Vector
    direct: Matrix  #: Not negative.
    inverse: Matrix
    most: Vector
    lower: Vector
    upper: Vector

    def solve(self) -> tuple[Vector, Vector, float]:
        """The areas, the multipliers, and the dual's value: a bound, however well the dual was solved."""
        multipliers = np.zeros(self.most.size)
        if multipliers.size:
            from scipy.optimize import minimize

            start = np.full(multipliers.size, 1 / multipliers.size)
            bounds, options = (
                [(0, MOST_MULTIPLIER)] * start.size,
                {"ftol": 1e-15, "gtol": 1e-10, "maxiter": 300},
            )
            multipliers = minimize(self._loss, start, jac=True, bounds=bounds, options=options).x
        return self._areas(multipliers), multipliers, -self._loss(multipliers)[0]

    def _areas(self, multipliers: Vector) -> Vector:
        squares = np.maximum(multipliers @ self.inverse, 0.0) / (self.weight + multipliers @ self.direct)
        return np.clip(np.sqrt(squares), self.lower, self.upper)

    def _loss(self, multipliers: Vector) -> tuple[float, Vector]:
        areas = self._areas(multipliers)
        excess = self.direct @ areas + self.inverse @ (1 / areas) - self.most
        return -float(self.weight @ areas + multipliers @ excess), -excess

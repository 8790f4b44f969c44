"""Derivatives of natural frequencies, in the terms of `sensitivity`.

Sizing tends to drive two frequencies together, and where they meet neither has a derivative. So beside each
mode, the sum and the difference of two close modes are held to the limit too. That keeps a step from
coupling them, and makes it converge as fast as elsewhere.
"""

import math

import numpy as np

from solvers.arrays import Matrix, Vector
from structures.truss.analysis import Analysis
from structures.truss.layout import Entries
from structures.truss.vibration import MOST_DENSE, lowest_modes

CLOSE = 0.05  #: Eigenvalues within this share of each other are blended.
MERGED = 0.005  #: Within this share, the blends stand in for the curvature that the pair gives each other.


class Vibration:
    """Its rows are the watched modes, then the sums of neighbours, then their differences."""

    def __init__(self, analysis: Analysis, least_hertz: Vector) -> None:
        self.analysis, self.layout = analysis, analysis.layout
        count, size = least_hertz.size, self.layout.size
        self.modes = lowest_modes(analysis, size if size <= MOST_DENSE else count)
        own = np.eye(count)
        blends = np.hstack([own, *((own[:, :-1] + sign * own[:, 1:]) / math.sqrt(2) for sign in (1, -1))])
        eigenvalues = self.modes.eigenvalues[:count]
        self.shapes, self.quotients = self.modes.shapes[:, :count] @ blends, eigenvalues @ blends**2
        close = least_hertz[:-1] * (np.diff(eigenvalues) < CLOSE * eigenvalues[:-1])
        self.utilisation = 2 * math.pi * np.concatenate([least_hertz, close, close]) / np.sqrt(self.quotients)
        self.mode = np.concatenate([np.arange(count), *[np.arange(count - 1)] * 2])  #: Whose limit a row has.

    def gradient(self, row: int) -> Vector:
        shape = self.shapes[:, row]
        stiffness, mass = (
            self._products(self.layout.stiffness, shape),
            self._products(self.layout.mass, shape),
        )
        return shape @ (mass - stiffness / self.quotients[row]) / 2

    def hessian(self, row: int) -> Matrix:
        """Modes that were not computed enter by their static response."""
        eigenvalues, shapes = self.modes
        own, shape = self.quotients[row], self.shapes[:, row]
        mass = self._products(self.layout.mass, shape)
        residuals = self._products(self.layout.stiffness, shape) - own * mass
        gaps = eigenvalues - own
        apart = np.abs(gaps) > (MERGED if self.mode[row] == row else CLOSE) * own
        dynamic = np.divide(1.0, gaps, out=np.zeros_like(gaps), where=apart)
        coupling = shapes.T @ residuals
        flexibility = residuals.T @ self.analysis.solve(residuals)
        flexibility += coupling.T @ ((dynamic - 1 / eigenvalues)[:, None] * coupling)
        gradient = -shape @ residuals / (2 * own)
        inertia = np.outer(gradient, shape @ mass)
        return np.diag(gradient) + flexibility / own - inertia - inertia.T + 2 * np.outer(gradient, gradient)

    def _products(self, entries: Entries, shape: Vector) -> Matrix:
        """Each group's part of a symmetric matrix times a shape, one column a group."""
        rows, columns, owners, values = entries
        groups = self.layout.groups
        mirrored = values * shape[rows] * (rows != columns)
        products = np.bincount(rows * groups + owners, values * shape[columns], shape.size * groups)
        products += np.bincount(columns * groups + owners, mirrored, shape.size * groups)
        return products.reshape(-1, groups) * self.analysis.areas

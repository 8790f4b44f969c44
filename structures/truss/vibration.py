"""Natural frequencies and mode shapes, with consistent member mass and the nodes' own masses."""

import math
from typing import Any, NamedTuple

import numpy as np
from scipy.linalg import eigh
from scipy.sparse import csr_array, diags_array
from scipy.sparse.linalg import LinearOperator, eigsh

from solvers.arrays import Matrix, Vector
from structures.truss.analysis import Analysis
from structures.truss.layout import Entries, Layout

MOST_DENSE = 200  #: Free directions up to which a dense solver is quicker than Lanczos's.


class Modes(NamedTuple):
    eigenvalues: Vector  #: Squares of the circular frequencies, ascending.
    shapes: Matrix  #: One column a mode, of unit modal mass.

    @property
    def hertz(self) -> Vector:
        return np.sqrt(self.eigenvalues) / (2 * math.pi)


def lowest_modes(analysis: Analysis, count: int) -> Modes:
    layout, areas = analysis.layout, analysis.areas
    if layout.size <= max(MOST_DENSE, 3 * count):
        stiffness, mass = _dense_matrices(layout, areas)
        # Turned over, the lowest modes are the largest and so the most accurate.
        inverses, shapes = eigh(mass, stiffness, check_finite=False)
        eigenvalues = 1 / inverses[::-1][:count]
        shapes = shapes[:, ::-1][:, :count] * np.sqrt(eigenvalues)
    else:
        eigenvalues, shapes = _lanczos(analysis, count)
    return Modes(eigenvalues, np.vstack([shapes, np.zeros(count)]))


def frequencies(layout: Layout, designs: Matrix, count: int) -> Matrix:
    """The lowest frequencies in Hz, one row a design."""
    if layout.size > MOST_DENSE // 4:
        return np.array([lowest_modes(Analysis(layout, areas), count).hertz for areas in designs])
    rows = []
    for start in range(0, len(designs), 256):
        stiffness, mass = _dense_matrices(layout, designs[start : start + 256])
        root = np.linalg.inv(np.linalg.cholesky(stiffness))
        rows.append(np.linalg.eigvalsh(root @ mass @ root.mT)[:, ::-1][:, :count])
    return 1 / (2 * math.pi * np.sqrt(np.vstack(rows)))


def _dense_matrices(layout: Layout, areas: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Stiffness and mass of one design, or of each of several."""

    def filled(entries: Entries) -> np.ndarray:
        matrix = np.zeros((*areas.shape[:-1], layout.size, layout.size))
        places: Any = (..., entries.rows, entries.columns)
        np.add.at(matrix, places, entries.values * areas[..., entries.owners])
        matrix[..., entries.columns, entries.rows] = matrix[..., entries.rows, entries.columns]
        return matrix

    return filled(layout.stiffness), filled(layout.mass) + np.diag(layout.node_mass)


def _lanczos(analysis: Analysis, count: int) -> tuple[Vector, Matrix]:
    layout, entries = analysis.layout, analysis.layout.mass
    shape = (layout.size, layout.size)
    lower = csr_array(
        (entries.values * analysis.areas[entries.owners], (entries.rows, entries.columns)), shape
    )
    mass = lower + lower.T + diags_array(layout.node_mass - lower.diagonal())
    flexibility = LinearOperator(
        shape, lambda load: analysis.solve(np.append(load, 0.0)[:, None])[:-1, 0], dtype=float
    )
    start = np.random.default_rng(0).standard_normal(layout.size)
    # Spare modes, or the twin of a repeated frequency can be missed. With a shift, only OPinv is applied.
    eigenvalues, shapes = eigsh(flexibility, count + 2, mass, sigma=0.0, OPinv=flexibility, v0=start)
    order = np.argsort(eigenvalues)[:count]
    return eigenvalues[order], shapes[:, order]

"""Linear elastic analysis of one design by the stiffness method, on a single factorisation."""

from functools import cached_property

import numpy as np

from solvers.arrays import Cube, IndexMatrix, Matrix, Vector
from solvers.steps import step
from structures.truss.lanes import LANES
from structures.truss.layout import Layout
from structures.truss.skyline import assemble, factorise, substitute_columns


class Analysis:
    """Results have one column a case. Tension is positive."""

    def __init__(self, layout: Layout, areas: Vector) -> None:
        self.layout, self.areas = layout, np.array(areas, dtype=float)
        self._factors = np.empty(layout.stored)
        assemble(self._factors, layout.slots, layout.stiffness.owners, layout.stiffness.values, self.areas)
        factorise(self._factors, layout.first, layout.offset)

    @property
    def stable(self) -> bool:
        """False where areas of zero or less leave the truss without stiffness in some direction."""
        layout = self.layout
        entries = layout.stiffness
        on_diagonal = (entries.rows == entries.columns) * entries.values * self.areas[entries.owners]
        diagonal = np.bincount(entries.rows, on_diagonal, layout.size)
        flexibility = self._factors[layout.offset + np.arange(layout.size)]
        return bool(np.all((flexibility > 0) & (flexibility * diagonal < 1e14)))

    def solve(self, loads: Matrix) -> Matrix:
        """The displacements under any loads, one set a column."""
        rows, count = loads.shape
        padded = np.zeros((rows, -(-count // LANES) * LANES))
        padded[:-1, :count] = loads[:-1]
        substitute_columns(self._factors, self.layout.first, self.layout.offset, padded)
        return padded[:, :count].copy()

    @cached_property
    def displacements(self) -> Matrix:
        layout, loads = self.layout, self.layout.loads
        if layout.self_weight.any():
            loads = loads + np.outer(layout.gravity @ self.areas, layout.self_weight)
        return self.solve(loads)

    @cached_property
    def stresses(self) -> Matrix:
        return self.stresses_of(self.displacements)

    def stresses_of(self, displacements: Matrix) -> Matrix:
        return combine(self.layout.stressing, self.layout.member_dofs, displacements)

    @cached_property
    def forces(self) -> Matrix:
        return self.stresses * self.areas[self.layout.group, None]

    @cached_property
    def applied(self) -> Cube:
        """The loads by node, axis and case, with self-weight."""
        layout = self.layout
        at_ends = np.repeat(layout.end_weight * self.areas[layout.group], 2)
        loads = layout.node_loads.copy()
        loads[:, -1] -= np.outer(np.bincount(layout.ends.ravel(), at_ends, len(loads)), layout.self_weight)
        return loads

    @cached_property
    def reactions(self) -> Cube:
        """By node, axis and case. In a free direction this is the error in equilibrium."""
        layout = self.layout
        pulls = layout.stretch.reshape(len(layout.ends), 2, -1, 1) * self.forces[:, None, None, :]
        reactions = -self.applied
        np.add.at(reactions, layout.ends, pulls)
        return reactions

    @property
    def deflection(self) -> float:
        """The largest displacement of any node along any axis, in the cases checked for service."""
        return float(np.abs(self.displacements[:, self.layout.for_service]).max(initial=0.0))


def combine(coefficients: Matrix, dofs: IndexMatrix, displacements: Matrix) -> Matrix:
    """For each row and case, the sum of the row's coefficients times the displacements of its directions."""
    sums = np.empty((len(dofs), displacements.shape[1]))
    _combine(coefficients, dofs, displacements, sums)
    return sums


@step
def _combine(coefficients: Matrix, dofs: IndexMatrix, displacements: Matrix, sums: Matrix) -> None:
    for row in range(sums.shape[0]):
        for case in range(sums.shape[1]):
            total = 0.0
            for end in range(dofs.shape[1]):
                total += coefficients[row, end] * displacements[dofs[row, end], case]
            sums[row, case] = total

"""A truss as arrays: all that its analysis needs and that does not depend on the areas.

A vector of displacements or loads has one entry for each free direction, and a last one, always zero, that
stands for every held direction. So no loop asks whether an end is supported.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from solvers.arrays import Cube, Indices, Matrix, Vector
from structures.truss.numbering import number_directions, operations, skyline
from structures.truss.truss import Combination, Truss

GRAVITY = 9.80665  #: m/s^2.


def sums(places: Indices, values: Vector, count: int = 0) -> Vector:
    """The values added up by place."""
    return np.asarray(np.bincount(places, values, count), dtype=float)


class Entries(NamedTuple):
    """The lower triangle of a matrix that is linear in the groups' areas."""

    rows: Indices
    columns: Indices
    owners: Indices  #: The group whose area multiplies the value.
    values: Vector


class Layout:
    """Here a case is what gets checked: a combination, or a load case where there are no combinations."""

    def __init__(self, truss: Truss) -> None:
        self.truss = truss
        self.positions = np.array([node.position for node in truss.nodes], dtype=float)
        self.held = np.array([node.held for node in truss.nodes], dtype=bool)
        self.ends = np.array([(member.start, member.end) for member in truss.members], dtype=np.int64)
        self.group = np.array([member.group for member in truss.members], dtype=np.int64)
        self.groups = len(truss.groups)
        self.joined = np.bincount(self.ends.ravel(), minlength=len(truss.nodes)) > 0
        self.free = ~self.held & self.joined[:, None]
        self.size = int(self.free.sum())

        span = self.positions[self.ends[:, 1]] - self.positions[self.ends[:, 0]]
        self.length = np.linalg.norm(span, axis=1)
        #: A member's elongation for a unit displacement of each direction of its two ends.
        self.stretch = np.hstack([-span, span]) / self.length[:, None]
        self.stressing = self.stretch * (truss.material.elastic_modulus / self.length)[:, None]
        self.unit_weight = truss.material.density * self.by_group(self.length)  #: Of a unit area.

        self.dofs = number_directions(self.positions, self.free, self.ends)
        self.member_dofs = self.dofs[self.ends].reshape(len(self.ends), -1)
        self.first = skyline(self.member_dofs, self.size)
        heights = np.arange(self.size) - self.first + 1
        self.offset = np.cumsum(heights) - 1 - np.arange(self.size)
        self.stored = int(heights.sum())

        self.cases = truss.combinations or tuple(
            Combination(case.name, ((k, 1.0),)) for k, case in enumerate(truss.load_cases)
        )
        self.for_strength = np.array([case.check != "service" for case in self.cases], dtype=bool)
        self.for_service = np.array([case.check != "strength" for case in self.cases], dtype=bool)
        self.node_loads, self.self_weight = self._combined_loads()
        self.loads = self.on_dofs(self.node_loads)  #: One column a case, without self-weight.

    @property
    def determinate(self) -> bool:
        """Whether equilibrium alone gives the forces. A member between supports carries nothing."""
        return int(self.strained.sum()) == self.size

    @cached_property
    def strained(self) -> np.ndarray:
        """Which members some displacement can stretch."""
        return ((self.member_dofs < self.size) & (self.stretch != 0)).any(axis=1)

    @cached_property
    def work(self) -> float:
        """About how many multiplications one analysis takes."""
        return operations(self.first) + (1 + len(self.cases)) * (2 * self.stored + 2 * self.stretch.size)

    def by_group(self, values: Vector) -> Vector:
        return sums(self.group, values, self.groups)

    def on_dofs(self, at_nodes: Cube) -> Matrix:
        """From (node, axis, column) to (direction, column)."""
        values = np.zeros((self.size + 1, at_nodes.shape[2]))
        values[self.dofs[self.free]] = at_nodes[self.free]
        return values

    @cached_property
    def elongation(self) -> csr_array:
        """Elongations from displacements. Its transpose gives the loads that member forces balance."""
        members = np.repeat(np.arange(len(self.ends)), self.stretch.shape[1])
        values = np.where(self.member_dofs < self.size, self.stretch, 0.0).ravel()
        return csr_array((values, (members, self.member_dofs.ravel())), shape=(len(self.ends), self.size + 1))

    @cached_property
    def membership(self) -> csr_array:
        """Sums over each group's members."""
        return csr_array((np.ones(self.group.size), (self.group, np.arange(self.group.size))))

    @cached_property
    def end_weight(self) -> Vector:
        """The force of gravity on each end of a member of unit area."""
        units = self.truss.units
        return self.truss.material.density * self.length / 2 * GRAVITY * units.kilograms / units.newtons

    @cached_property
    def gravity(self) -> csr_array:
        """The loads of self-weight from the groups' areas."""
        dofs = self.dofs[self.ends, -1]
        values = np.where(dofs < self.size, -self.end_weight[:, None], 0.0).ravel()
        return csr_array((values, (dofs.ravel(), self.group.repeat(2))), shape=(self.size + 1, self.groups))

    @cached_property
    def stiffness(self) -> Entries:
        return self._entries(self.stressing[:, :, None] * self.stretch[:, None, :])

    @cached_property
    def slots(self) -> Indices:
        """Where each entry of the stiffness goes in skyline storage."""
        return self.offset[self.stiffness.rows] + self.stiffness.columns

    @cached_property
    def mass(self) -> Entries:
        """The members' consistent mass, in force / (length / s^2)."""
        shape = np.kron([[2.0, 1.0], [1.0, 2.0]], np.eye(self.truss.dimension)) / 6
        masses = self.truss.material.density * self.length * self._inertia
        return self._entries(masses[:, None, None] * shape)

    @cached_property
    def node_mass(self) -> Vector:
        """For each free direction, in the unit of `mass`."""
        masses = np.array([[[node.mass]] * self.truss.dimension for node in self.truss.nodes])
        return self.on_dofs(masses * self._inertia)[:-1, 0]

    @property
    def _inertia(self) -> float:
        units = self.truss.units
        return units.kilograms * units.metres / units.newtons

    def _entries(self, blocks: Cube) -> Entries:
        """The members' matrices, with what one group adds to one place summed."""
        rows, columns, owners = np.broadcast_arrays(
            self.member_dofs[:, :, None], self.member_dofs[:, None, :], self.group[:, None, None]
        )
        kept = (columns <= rows) & (rows < self.size) & (blocks != 0)
        shape = (self.size, self.size, self.groups)
        keys = np.ravel_multi_index((rows[kept], columns[kept], owners[kept]), shape)
        places, which = np.unique(keys, return_inverse=True)
        row, column, owner = (np.ascontiguousarray(index) for index in np.unravel_index(places, shape))
        return Entries(row, column, owner, sums(which, blocks[kept]))

    def _combined_loads(self) -> tuple[Cube, Vector]:
        """The loads by node, axis and case, and each case's factor on self-weight."""
        sources = self.truss.load_cases
        loads = np.zeros((*self.positions.shape, len(sources)))
        for k, source in enumerate(sources):
            for load in source.loads:
                loads[load.node, :, k] += load.force
        factors = np.zeros((len(sources), len(self.cases)))
        for column, case in enumerate(self.cases):
            for k, factor in case.factors:
                factors[k, column] += factor
        return loads @ factors, np.array([source.self_weight for source in sources], dtype=float) @ factors

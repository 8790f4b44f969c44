"""A truss's limits as arrays. One that does not apply is infinite."""

import math
from functools import cached_property

import numpy as np

from solvers.arrays import Matrix, Vector
from structures.truss import codes
from structures.truss.layout import Layout
from structures.truss.stock import Stock


class Limits:
    """Strengths are stresses, one for each member."""

    def __init__(self, layout: Layout, deflection: float = math.inf) -> None:
        """`deflection` is a further limit on every free direction, for a trade-off."""
        truss = layout.truss
        self.layout, self.stock = layout, Stock(truss)
        allowable = [(group.tension or math.inf, group.compression or math.inf) for group in truss.groups]
        if truss.code:
            allowable = [(codes.yielding(truss.code, truss.material),) * 2] * layout.groups
        self.tension, self.compression = np.array(allowable, dtype=float)[layout.group].T.copy()
        #: The stress at which a member of unit area buckles.
        self.euler = (truss.buckling_k or math.inf) * truss.material.elastic_modulus / layout.length**2
        factors = np.array([group.effective_length for group in truss.groups])
        self.effective_length = factors[layout.group] * layout.length
        self.buckles = bool(truss.code or truss.buckling_k)
        #: Whether any member's strength is checked in any case.
        self.on_strength = bool(layout.for_strength.any() and (self.buckles or np.isfinite(allowable).any()))

        tightest = np.full(layout.size + 1, deflection)
        for each in truss.displacement_limits if layout.for_service.any() else ():
            dof = layout.dofs[each.node, each.axis]
            tightest[dof] = min(tightest[dof], each.limit)
        self.dofs = np.flatnonzero(np.isfinite(tightest[:-1]))  #: The directions with a displacement limit.
        self.displacement = tightest[self.dofs]

        least = dict(sorted(truss.frequency_limits))
        self.modes = np.array(list(least), dtype=np.int64) - 1
        self.frequency = np.array(list(least.values()), dtype=float)
        self.mode_count = max(least, default=0)

    def buckling(self, areas: np.ndarray, radii: np.ndarray) -> np.ndarray:
        """The buckling stress, for areas and radii of gyration whose last axis runs over the members."""
        truss, stress = self.layout.truss, self.euler * areas
        if truss.code:
            slenderness = self.effective_length / radii
            stress = np.minimum(stress, codes.flexural_buckling(truss.code, truss.material, slenderness))
        return stress

    @cached_property
    def section_compression(self) -> Matrix:
        """The compressive stress that each member (row) can take in each section, buckling included."""
        buckling = self.buckling(self.stock.areas[:, None], self.stock.radii[:, None])
        return np.ascontiguousarray(np.minimum(buckling, self.compression).T)

    @cached_property
    def most_compression(self) -> Vector:
        """The highest compressive stress that each member can take in any section open to it."""
        group, stock = self.layout.group, self.stock
        if stock.sections:
            return np.where(stock.allowed()[group], self.section_compression, 0.0).max(axis=1)
        return np.minimum(self.compression, self.euler * stock.upper[group])

    def section_utilisation(self, pulled: Vector, pushed: Vector) -> Matrix:
        """Of each group (row) in each section, for each member's largest tension and compression."""
        needed = np.maximum((pulled / self.tension)[:, None], pushed[:, None] / self.section_compression)
        most = np.zeros((self.layout.groups, self.stock.areas.size))
        np.maximum.at(most, self.layout.group, needed)
        return most / self.stock.areas

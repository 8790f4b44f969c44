"""The least weight of a statically determinate truss, whose forces follow from equilibrium alone.

Each group's strength then sets a least area, and a displacement is a sum of constants over areas. Self-weight
makes the forces depend on the areas; it is taken at its most favourable over the areas that a design could
still have, and those ranges are narrowed in turn. Frequency limits are left out, which keeps the bound valid.
"""

import math

import numpy as np
from scipy.sparse.linalg import splu

from solvers.arrays import Matrix, Vector
from structures.truss.analysis import Analysis
from structures.truss.ledger import MET, Ledger
from structures.truss.limits import Limits
from structures.truss.names import displacement_names
from structures.truss.plastic import CURE
from structures.truss.programme import Choice
from structures.truss.proof import Proof, impossible
from structures.truss.selection import Selection
from structures.truss.separable import Separable

MOST_ENTRIES = 4_000_000  #: Members times groups, for the forces of self-weight.
MOST_DISPLACEMENTS = 24
MOST_CANDIDATES = 600  #: Sections over all groups, for a mixed-integer programme.
NODES = 1000  #: Of its branch and bound.


def suits(limits: Limits) -> bool:
    layout = limits.layout
    small = layout.group.size * layout.groups <= MOST_ENTRIES or not layout.self_weight.any()
    return layout.determinate and small and bool(layout.cases)


class Determinate:
    def __init__(self, limits: Limits, ledger: Ledger) -> None:
        layout, stock = limits.layout, limits.stock
        self.limits, self.layout, self.stock, self.ledger = limits, layout, stock, ledger
        self._statics = splu(layout.elongation[layout.strained][:, :-1].T.tocsc())
        self._forces = self._balancing(layout.loads)
        #: Each member's force under the weight of a unit area of each group.
        self._own = self._balancing(layout.gravity.toarray()) if layout.self_weight.any() else None
        self.lower, self.upper, self.open = stock.lower, stock.upper, stock.allowed()
        #: What each section adds to the Lagrangian, and the value that it has without those additions.
        self._extra, self._least = np.zeros(self.open.shape), 0.0

    def prove(self, by_programme: bool = False) -> Proof:
        """Holds for designs no heavier than the ledger's best, and so for the optimum."""
        ledger, bound = self.ledger, 0.0
        for _ in range(30):
            proof = self._narrow() or self._stiffen()
            gain, bound = (proof.bound or 0.0) - bound, max(proof.bound or 0.0, bound)
            if (
                proof.impossible
                or not gain > 0.01 * (ledger.best - bound) > 0
                or ledger.control.interrupted()
            ):
                break
        if self.stock.sections and bound < ledger.best * (1 - ledger.control.gap):
            proof = self._choose(bound, by_programme)
        if proof.impossible and not ledger.feasible:
            return proof
        return Proof(min(max(bound, proof.bound or 0.0), ledger.best))

    def _balancing(self, loads: Matrix) -> Matrix:
        forces = np.zeros((self.layout.group.size, loads.shape[1]))
        forces[self.layout.strained] = self._statics.solve(loads[:-1])
        return forces

    def _narrow(self) -> Proof | None:
        """Raise the least areas to what strength needs, and lower the greatest to what weight allows."""
        weight = self.layout.unit_weight
        for _ in range(60):
            before = np.append(self.lower, self.upper)
            spare = self.ledger.best * (1 + 1e-9) - weight @ self.lower
            self.upper = np.minimum(self.upper, self.lower + spare / weight)
            pulled, pushed = self._least_forces()
            if self.stock.sections:
                strong = self.limits.section_utilisation(pulled, pushed) <= MET
                self.open = self.open & strong & (self.stock.areas <= self.upper[:, None])
                self.lower = np.where(self.open, self.stock.areas, math.inf).min(axis=1)
                self.upper = np.where(self.open, self.stock.areas, 0.0).max(axis=1)
            else:
                self.lower = self.lower.copy()
                np.maximum.at(self.lower, self.layout.group, self._needed(pulled, pushed) / MET)
            for group in np.flatnonzero(self.lower > self.upper):
                return self._too_weak(int(group), pulled, pushed)
            if np.allclose(before, np.append(self.lower, self.upper), rtol=1e-10, atol=0):
                break
        return None

    def _least_forces(self) -> tuple[Vector, Vector]:
        """The tension and the compression that each member carries at least, in its worst cases."""
        checked = self.layout.for_strength
        middle, doubt = self._forces[:, checked], np.zeros((1, 1))
        if self._own is not None:
            factors = self.layout.self_weight[checked]
            middle = middle + np.outer(self._own @ (self.upper + self.lower) / 2, factors)
            doubt = np.outer(np.abs(self._own) @ (self.upper - self.lower) / 2, np.abs(factors))
        return (middle - doubt).max(axis=1, initial=0.0), (-middle - doubt).max(axis=1, initial=0.0)

    def _needed(self, pulled: Vector, pushed: Vector) -> Vector:
        limits = self.limits
        return np.max(
            [pulled / limits.tension, pushed / limits.compression, np.sqrt(pushed / limits.euler)], 0
        )

    def _too_weak(self, group: int, pulled: Vector, pushed: Vector) -> Proof:
        limits, truss = self.limits, self.layout.truss
        shares = np.array([pulled / limits.tension, pushed / limits.most_compression]) * (
            self.layout.group == group
        )
        side, member = np.unravel_index(shares.argmax(), shares.shape)
        force = (
            f"{(pulled, pushed)[side][member]:.4g} {truss.units.force} in {('tension', 'compression')[side]}"
        )
        offer = "no section open to" if self.stock.sections else "no area within the range of"
        return impossible(
            f"member {truss.members[member].name} carries at least {force}, and {offer} "
            f"group {truss.groups[group].name} is strong enough. {CURE}"
        )

    def _stiffen(self) -> Proof:
        """Add the displacement limits."""
        weight = float(self.layout.unit_weight @ self.lower)
        rows, dofs = self._displacement_rows()
        for k in np.flatnonzero(np.minimum(rows / self.lower, rows / self.upper).sum(axis=1) > 1 + 1e-6):
            name = displacement_names(self.layout)[dofs[k]]
            return impossible(f"{name} passes its limit with any areas that are allowed. {CURE}")
        shares, inverse = self.layout.unit_weight * self.lower / weight, rows / self.lower
        ones = np.ones(self.lower.size)
        problem = Separable(shares, 0 * inverse, inverse, np.ones(len(rows)), ones, self.upper / self.lower)
        factors, multipliers, _ = problem.solve()
        return Proof(
            self._price(weight * multipliers @ rows, weight * multipliers.sum(), factors * self.lower)
        )

    def _price(self, inverse: Vector, constant: float, cheapest: Vector) -> float:
        """The Lagrangian's least value, with a term weight * x + inverse / x for each group.

        An area whose term alone would lift it above the best weight is ruled out.
        """
        weight, areas, best = self.layout.unit_weight, self.stock.areas, self.ledger.best * (1 + 1e-9)
        if self.stock.sections:
            terms = np.where(self.open, np.outer(weight, areas) + inverse[:, None] / areas, math.inf)
            self._extra = terms - terms.min(axis=1, keepdims=True)
            self._least = float(terms.min(axis=1).sum() - constant)
            self.open = self.open & (self._extra <= max(best - self._least, 0.0))
            return self._least
        terms = weight * cheapest + inverse / cheapest
        bound = terms.sum() - constant
        if bound < best < math.inf:
            most = terms + best - bound
            root = np.sqrt(most**2 - 4 * weight * inverse)
            self.lower = np.maximum(self.lower, (most - root) / (2 * weight))
            self.upper = np.minimum(self.upper, (most + root) / (2 * weight))
        return float(bound)

    def _displacement_rows(self) -> tuple[Matrix, list[int]]:
        """Rows with row @ (1 / x) <= 1, by virtual work, for the largest displacements of the best design."""
        layout, limits = self.layout, self.limits
        areas = self.upper if self.ledger.areas is None else self.ledger.areas
        shares = Analysis(layout, areas).displacements[limits.dofs] / limits.displacement[:, None]
        sizes = np.abs(shares * layout.for_service).ravel()
        largest = np.argsort(-sizes, kind="stable")[:MOST_DISPLACEMENTS]
        limited, cases = np.divmod(largest[sizes[largest] > 0], shares.shape[1])
        loads = np.zeros((layout.size + 1, cases.size))
        loads[limits.dofs[limited], np.arange(cases.size)] = np.sign(shares[limited, cases])
        flexibility = layout.length / layout.truss.material.elastic_modulus
        virtual = self._balancing(loads / limits.displacement[limited]) * flexibility[:, None]
        rows = (layout.membership @ (virtual * self._forces[:, cases])).T
        for k, case in enumerate(cases if self._own is not None else ()):
            own = layout.self_weight[case] * (layout.membership @ (virtual[:, k, None] * self._own))
            rows[k] += np.minimum(own * self.lower, own * self.upper).sum(axis=1)
        return rows, limits.dofs[limited].tolist()

    def _choose(self, known: float, by_programme: bool) -> Proof:
        """Try the designs that are left where they are few; else take the lightest that the rows allow."""
        ledger = self.ledger
        selection, rows = Selection(self.limits, ledger), self._displacement_rows()[0]
        if ledger.feasible and selection.enumerate(self.open, self._extra, ledger.best - self._least):
            return Proof(ledger.best)
        if self.open.sum() > MOST_CANDIDATES or ledger.over or not by_programme:
            return Proof(known)
        choice = Choice(self.open, selection.weights / known, NODES, ledger.control)
        choice.require(rows[:, choice.groups] / self.stock.areas[choice.places], most=MET)
        found = choice.solve()
        if found.bound == math.inf:
            return impossible(f"no choice of sections meets them all together. {CURE}")
        if found.x is not None:
            selection.judge(choice.places[None, found.x > 0.5])
        return Proof(known * max(found.bound, 1.0))

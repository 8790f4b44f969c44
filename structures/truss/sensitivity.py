"""Each limit's utilisation at a design, with its first and second derivatives from one factorisation.

Derivatives are of the logarithm of a utilisation, with respect to the logarithms y of the areas. In these
terms the strength of a statically determinate truss is linear, and no unit matters.
"""

import math
from functools import cached_property

import numpy as np

from solvers.arrays import Cube, Indices, Matrix, Vector
from structures.truss.analysis import Analysis, combine
from structures.truss.layout import sums
from structures.truss.limits import Limits
from structures.truss.modal import Vibration

#: Modes above the last limited one that are watched too, since a step may change their order.
SPARE_MODES = 3
ADJOINT_OVERHEAD = 60  #: Up to about so many groups, the direct method is the quicker for any number of rows.


class Responses:
    """What is limited under load: each member's stress, the same again for buckling, then displacements.

    A row of the problem is one response in one case, or after all of those, a row of `Vibration`.
    """

    def __init__(self, limits: Limits) -> None:
        layout = limits.layout
        self.limits, self.layout = limits, layout
        members = np.arange(layout.group.size if limits.on_strength else 0)
        self.member = np.tile(members, 2 if limits.buckles else 1)  #: Of each response that is a stress.
        self.buckling = slice(members.size, self.member.size)
        self.group = layout.group[self.member]

        width, moves = layout.stretch.shape[1], limits.dofs.size
        #: A response is the sum of its coefficients times the displacements of its directions.
        self.dofs = np.vstack([layout.member_dofs[self.member], np.tile(limits.dofs[:, None], width)])
        self.coefficients = np.vstack([layout.stressing[self.member], np.tile(np.eye(1, width), (moves, 1))])
        self.most = np.concatenate([limits.tension[self.member], limits.displacement])
        self.least = -np.concatenate([limits.compression[self.member], limits.displacement])
        self.most[self.buckling] = math.inf
        is_stress = np.arange(self.most.size) < self.member.size
        self.checked = np.where(is_stress[:, None], layout.for_strength, layout.for_service)

        watched = min(limits.mode_count + SPARE_MODES, layout.size) if limits.mode_count else 0
        self.hertz = np.zeros(watched)  #: The least frequency of each watched mode.
        self.hertz[limits.modes] = limits.frequency
        self.hertz = np.maximum.accumulate(self.hertz)

    def buckling_stress(self, areas: Vector) -> Vector:
        group = self.layout.group
        return self.limits.buckling(areas[group], self.limits.stock.best_radius(areas)[group])

    @cached_property
    def pull_places(self) -> Indices:
        """Where the pull of each member's end in each case goes, in an array by direction, case and group."""
        layout, cases = self.layout, len(self.layout.cases)
        by_case = layout.member_dofs[:, :, None] * cases + np.arange(cases)
        return (by_case * layout.groups + layout.group[:, None, None]).ravel()


class Point:
    """One design. Sections are taken to be as good as the best that the catalogue has for their area."""

    def __init__(self, responses: Responses, areas: Vector) -> None:
        self.responses, self.layout, self.areas = responses, responses.layout, areas
        self.analysis = Analysis(self.layout, areas)
        self.weight = float(self.layout.unit_weight @ areas)
        moved = self.analysis.displacements
        self.values = combine(responses.coefficients, responses.dofs, moved) * responses.checked
        self._least = responses.least.copy()
        if responses.buckling.stop > responses.buckling.start:
            self._least[responses.buckling] = -responses.buckling_stress(areas)
        shares = np.maximum(self.values / responses.most[:, None], self.values / self._least[:, None])
        self.utilisation = shares.ravel()  #: By row.
        if responses.hertz.size:
            self.utilisation = np.append(shares, self.vibration.utilisation)
        worst = float(self.utilisation.max(initial=0.0))
        self.worst = math.inf if math.isnan(worst) else worst

    @cached_property
    def vibration(self) -> Vibration:
        return Vibration(self.analysis, self.responses.hertz)

    def split(self, rows: Indices) -> tuple[Indices, Indices, Indices]:
        """Ascending rows as responses with their cases, and the rest as rows of `vibration`."""
        count = np.searchsorted(rows, self.values.size)
        response, case = np.divmod(rows[:count], max(self.values.shape[1], 1))
        return response, case, rows[count:] - self.values.size

    @cached_property
    def buckling_slope(self) -> Vector:
        """For each response, how fast the logarithm of its limit grows with its own group's y."""
        responses, step = self.responses, 1e-7
        slope = np.zeros(responses.most.size)
        if responses.buckling.stop > responses.buckling.start:
            above = responses.buckling_stress(self.areas * math.exp(step))
            slope[responses.buckling] = np.log(above / -self._least[responses.buckling]) / step
        return slope

    def gradients(self, rows: Indices) -> Matrix:
        """One row for each of some ascending rows, one column a group."""
        response, case, modes = self.split(rows)
        slopes = self.slopes(response, case) / self.values[response, case, None]
        stresses = np.flatnonzero(response < self.responses.member.size)
        slopes[stresses, self.responses.group[response[stresses]]] -= self.buckling_slope[response[stresses]]
        return np.vstack([slopes, *(self.vibration.gradient(mode) for mode in modes)])

    def slopes(self, response: Indices, case: Indices) -> Matrix:
        """The derivatives of the responses themselves, by whichever method takes fewer solutions."""
        responses, layout = self.responses, self.layout
        if layout.groups > 4 * response.size + ADJOINT_OVERHEAD:
            return self._adjoint_slopes(response, case)
        moves = self._moves[responses.dofs[response], case[:, None]]
        return np.einsum("re,reg->rg", responses.coefficients[response], moves)

    def hessian(self, rows: Indices, multipliers: Vector) -> Matrix:
        """The rows' second derivatives times their multipliers, less the slight bend of buckling curves."""
        response, case, modes = self.split(rows)
        hessian = np.zeros((self.layout.groups,) * 2)
        if response.size:
            hessian += self._static_hessian(response, case, multipliers[: response.size])
        for mode, multiplier in zip(modes, multipliers[response.size :], strict=True):
            hessian += multiplier * self.vibration.hessian(mode)
        return hessian

    @cached_property
    def _pseudo_loads(self) -> Cube:
        """d(F - K u) / dy at fixed u, by direction, case and group."""
        layout = self.layout
        loads = -self._pulls(self.analysis.forces)
        if layout.self_weight.any():
            loads += layout.self_weight[:, None] * (layout.gravity.toarray() * self.areas)[:, None, :]
        return loads

    @cached_property
    def _moves(self) -> Cube:
        """du / dy."""
        loads = self._pseudo_loads
        return self.analysis.solve(loads.reshape(len(loads), -1)).reshape(loads.shape)

    def _pulls(self, forces: Matrix) -> Cube:
        """The loads that each group's share of the members' forces balances."""
        layout = self.layout
        shape = (layout.size + 1, len(layout.cases), layout.groups)
        pulls = layout.stretch[:, :, None] * forces[:, None, :]
        return sums(self.responses.pull_places, pulls.ravel(), math.prod(shape)).reshape(shape)

    def _adjoints(self, response: Indices, column: Indices, weights: Vector, columns: int) -> Matrix:
        """The displacements under loads whose work is a weighted sum of responses, one sum a column."""
        loads = np.zeros((self.layout.size + 1, columns))
        coefficients = self.responses.coefficients[response] * weights[:, None]
        np.add.at(loads, (self.responses.dofs[response], column[:, None]), coefficients)
        return self.analysis.solve(loads)

    def _adjoint_slopes(self, response: Indices, case: Indices) -> Matrix:
        layout, count = self.layout, response.size
        adjoints = self._adjoints(response, np.arange(count), np.ones(count), count)
        works = (layout.elongation @ adjoints) * self.analysis.forces[:, case]
        slopes = (layout.gravity.T @ adjoints) * self.areas[:, None] * layout.self_weight[case]
        return (slopes - layout.membership @ works).T

    def _static_hessian(self, response: Indices, case: Indices, multipliers: Vector) -> Matrix:
        layout, values = self.layout, self.values[response, case]
        adjoints = self._adjoints(response, case, multipliers / values, len(layout.cases))
        forces = self.analysis.stresses_of(adjoints) * self.areas[layout.group, None]
        mixed = self._pulls(forces).reshape(-1, layout.groups).T @ self._moves.reshape(-1, layout.groups)
        own = adjoints.ravel() @ self._pseudo_loads.reshape(-1, layout.groups)
        slopes = self.slopes(response, case) / values[:, None]
        return np.diag(own) - mixed - mixed.T - slopes.T @ (multipliers[:, None] * slopes)

"""Linear and mixed-integer programmes by HiGHS, under the user's time limit and Stop."""

import math
from typing import Any, NamedTuple

import highspy
import numpy as np
from scipy.sparse import csr_array

from solvers.arrays import Indices, Vector
from solvers.control import Control


class Solution(NamedTuple):
    x: Vector | None
    bound: float  #: Proved; infinite where there is no solution, minus infinity where nothing is known.
    nodes: int = 0


class Programme:
    """Minimise a cost. The first `binaries` variables are 0 or 1."""

    def __init__(
        self, cost: Vector, lower: Vector, upper: Vector, control: Control, binaries: int = 0
    ) -> None:
        self._highs, self._binaries = highspy.Highs(), binaries
        self.set(output_flag=False, mip_rel_gap=0.0, mip_abs_gap=0.0, mip_feasibility_tolerance=1e-8)
        self._highs.addVars(cost.size, lower, upper)
        self._highs.changeColsCost(cost.size, np.arange(cost.size), cost)
        self._highs.changeColsIntegrality(binaries, np.arange(binaries), np.ones(binaries, dtype=np.uint8))

        def interrupt(event: Any) -> None:
            if control.interrupted():
                event.interrupt()

        if binaries:
            self._highs.cbMipInterrupt.subscribe(interrupt)
        else:
            self._highs.cbSimplexInterrupt.subscribe(interrupt)

    def set(self, **options: Any) -> None:
        for name, value in options.items():
            self._highs.setOptionValue(name, value)

    def require(self, rows: Any, least: Any = -math.inf, most: Any = math.inf) -> None:
        """Add rows, dense or sparse, over the first so many variables."""
        matrix = csr_array(rows)
        count = matrix.shape[0]
        low, high = np.full(count, least, dtype=float), np.full(count, most, dtype=float)
        self._highs.addRows(count, low, high, matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data)

    def solve(self) -> Solution:
        self._highs.run()
        status, info = self._highs.getModelStatus(), self._highs.getInfo()
        if status == highspy.HighsModelStatus.kInfeasible:
            return Solution(None, math.inf)
        solved = status == highspy.HighsModelStatus.kOptimal
        found = info.primal_solution_status == highspy.kSolutionStatusFeasible
        x = np.array(self._highs.getSolution().col_value) if found else None
        if not self._binaries:
            return Solution(x, info.objective_function_value if solved else -math.inf)
        known = solved or (info.mip_node_count > 0 and math.isfinite(info.mip_dual_bound))
        return Solution(x, info.mip_dual_bound if known else -math.inf, info.mip_node_count)


class Choice(Programme):
    """One section for each group, among candidates. `spare` further variables are free and cost nothing."""

    def __init__(self, candidates: np.ndarray, weights: np.ndarray, control: Control, spare: int = 0) -> None:
        """Both arrays have one row a group and one column a section."""
        self.groups, self.places = np.nonzero(candidates)
        count, free = self.groups.size, np.full(spare, math.inf)
        cost = np.append(weights[candidates], np.zeros(spare))
        super().__init__(
            cost, np.append(np.zeros(count), -free), np.append(np.ones(count), free), control, count
        )
        # On programmes this small, restarts, sub-problems and strong branching cost more than they find.
        self.set(mip_allow_restart=False, mip_heuristic_run_rins=False, mip_heuristic_run_rens=False)
        self.set(mip_heuristic_run_root_reduced_cost=False, mip_heuristic_run_feasibility_jump=False)
        self.set(mip_pscost_minreliable=0)
        self.require(self.by_group(np.ones(count)), 1.0, 1.0)

    def by_group(self, values: Vector) -> csr_array:
        """Rows that give, for each group, the value of its chosen candidate."""
        return csr_array((values, (self.groups, np.arange(values.size))))

    def exclude(self, places: Indices) -> None:
        self.require(1.0 * (places[self.groups] == self.places)[None], most=places.size - 1)

    def chosen(self, x: Vector) -> Indices:
        return self.places[x[: self.places.size] > 0.5]

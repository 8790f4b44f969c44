"""Linear and mixed-integer programmes by HiGHS, under the user's time limit and Stop."""

import math
from typing import Any, NamedTuple

import highspy
import numpy as np
from scipy.sparse import csr_array

from solvers.arrays import Vector
from solvers.control import Control
from solvers.highs import run_highs

MOST_SECONDS = 20.0  #: For one programme. Only a stall reaches it, and costs no more than a weaker bound.


class Solution(NamedTuple):
    x: Vector | None
    bound: float  #: Proved; infinite where there is no solution, minus infinity where nothing is known.


class Programme:
    """Minimise a cost."""

    def __init__(
        self, cost: Vector, lower: Vector, upper: Vector, control: Control, binary: bool = False
    ) -> None:
        self._highs, self._binary, self._control = highspy.Highs(), binary, control
        self.set(output_flag=False, threads=1)
        self._highs.addVars(cost.size, lower, upper)
        self._highs.changeColsCost(cost.size, np.arange(cost.size), cost)
        if binary:
            self._highs.changeColsIntegrality(cost.size, np.arange(cost.size), np.ones(cost.size, np.uint8))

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
        highs, control = self._highs, self._control
        # HiGHS's clock goes on from the solve before.
        self.set(time_limit=highs.getRunTime() + min(control.remaining, MOST_SECONDS))
        callback = highs.cbMipInterrupt if self._binary else highs.cbSimplexInterrupt
        if control.interrupted() or not run_highs(highs, (callback,), control.interrupted):
            return Solution(None, -math.inf)
        status, info = highs.getModelStatus(), highs.getInfo()
        if status == highspy.HighsModelStatus.kInfeasible:
            return Solution(None, math.inf)
        solved = status == highspy.HighsModelStatus.kOptimal
        found = info.primal_solution_status == highspy.kSolutionStatusFeasible
        x = np.array(highs.getSolution().col_value) if found else None
        if not self._binary:
            return Solution(x, info.objective_function_value if solved else -math.inf)
        known = solved or (info.mip_node_count > 0 and math.isfinite(info.mip_dual_bound))
        return Solution(x, info.mip_dual_bound if known else -math.inf)


class Choice(Programme):
    """One section for each group, among candidates."""

    def __init__(self, candidates: np.ndarray, weights: np.ndarray, nodes: int, control: Control) -> None:
        """Both arrays have one row a group and one column a section."""
        self.groups, self.places = np.nonzero(candidates)
        ones = np.ones(self.groups.size)
        super().__init__(weights[candidates], 0 * ones, ones, control, binary=True)
        # A limit on nodes, unlike one on time, gives the same answer on any machine.
        self.set(mip_max_nodes=nodes, mip_rel_gap=0.0, mip_abs_gap=0.0)
        # On programmes this small, presolve, sub-problems and strong branching cost more than they find.
        self.set(presolve="off", mip_pscost_minreliable=0, mip_allow_restart=False)
        self.set(mip_heuristic_run_rins=False, mip_heuristic_run_rens=False)
        self.set(mip_heuristic_run_root_reduced_cost=False, mip_heuristic_run_feasibility_jump=False)
        self.require(csr_array((ones, (self.groups, np.arange(ones.size)))), 1.0, 1.0)

"""Linear and mixed-integer programs by HiGHS, which runs in a thread so that Stop is heard at once."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import highspy
import numpy as np

from dispatch.schedule.horizon import Mask
from dispatch.schedule.program import Arrays, Places
from solvers.arrays import Vector
from solvers.control import Control
from solvers.highs import run_highs

#: A program this small that comes with a good start is proved soonest by plain branching.
FEW_INTEGERS = 1200
_HEURISTICS = ("feasibility_jump", "root_reduced_cost", "rins", "rens")
_PROOF_ALONE = {"mip_allow_restart": False} | {f"mip_heuristic_run_{name}": False for name in _HEURISTICS}

_INFEASIBLE = (highspy.HighsModelStatus.kInfeasible, highspy.HighsModelStatus.kUnboundedOrInfeasible)


@dataclass
class Solution:
    """Without `x` and without `impossible`, the solver was cut short or failed."""

    x: Vector | None = None
    dual: Vector = field(default_factory=lambda: np.zeros(0))  #: The objective's slope in each row's bound.
    impossible: bool = False
    # Of a mixed-integer program, also while it runs:
    objective: float = math.inf
    bound: float = -math.inf
    nodes: int = 0


def solve_linear(arrays: Arrays, control: Control) -> Solution:
    highs = _loaded(
        arrays, np.zeros(arrays.cost.size, dtype=bool), control, {"primal_feasibility_tolerance": 1e-8}
    )
    if not run_highs(highs, (highs.cbSimplexInterrupt, highs.cbIpmInterrupt), control.interrupted):
        return Solution()
    if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        return Solution(impossible=highs.getModelStatus() in _INFEASIBLE)
    solution, objective = highs.getSolution(), highs.getObjectiveValue()
    return Solution(np.array(solution.col_value), np.array(solution.row_dual), False, objective, objective)


def solve_mixed(
    arrays: Arrays,
    integer: Mask,
    control: Control,
    enough: Callable[[Solution], bool] = lambda _: False,
    report: Callable[[Solution], None] = lambda _: None,
    start: tuple[Places, Vector] | None = None,
) -> Solution:
    """To `control.gap`, or until what it has is `enough`. `start` gives values of some integer columns."""
    if not (integer & (arrays.low < arrays.high)).any():
        return solve_linear(arrays, control)
    options = {"mip_rel_gap": control.gap, "mip_abs_gap": 1e-9, "random_seed": control.seed % 2**31}
    small = start is not None and integer.sum() <= FEW_INTEGERS
    highs, found = _loaded(arrays, integer, control, options | (_PROOF_ALONE if small else {})), Solution()
    if start is not None:
        highs.setSolution(start[0].size, start[0].astype(np.int32), start[1].astype(float))

    def improved(event: Any) -> None:
        found.x, found.objective = (
            np.array(event.data_out.mip_solution),
            event.data_out.objective_function_value,
        )

    def advanced(event: Any) -> None:
        found.bound, found.nodes = event.data_out.mip_dual_bound, event.data_out.mip_node_count
        if enough(found):
            event.interrupt()

    def interrupted() -> bool:
        report(found)
        return control.interrupted()

    highs.cbMipImprovingSolution.subscribe(improved)
    highs.cbMipInterrupt.subscribe(advanced)
    if not run_highs(highs, (highs.cbMipInterrupt,), interrupted):
        return Solution(**vars(found))
    if highs.getModelStatus() in _INFEASIBLE:
        return Solution(impossible=True)
    info = highs.getInfo()
    if info.primal_solution_status != highspy.kSolutionStatusFeasible:
        return found
    x = np.array(highs.getSolution().col_value)
    return Solution(
        x, objective=info.objective_function_value, bound=info.mip_dual_bound, nodes=info.mip_node_count
    )


def _loaded(arrays: Arrays, integer: Mask, control: Control, options: dict[str, Any]) -> Any:
    highs: Any = highspy.Highs()
    matrix = arrays.matrix
    for name, value in {
        "output_flag": False,
        "threads": 1,
        "time_limit": control.remaining,
        **options,
    }.items():
        highs.setOptionValue(name, value)
    highs.passModel(
        *matrix.shape[::-1],
        matrix.nnz,
        int(highspy.MatrixFormat.kRowwise),
        int(highspy.ObjSense.kMinimize),
        arrays.offset,
        *(arrays.cost, arrays.low, arrays.high, arrays.row_low, arrays.row_high),
        *(matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32), matrix.data),
        integer.astype(np.int32),
    )
    return highs

"""A truss, ready to be sized and to judge designs."""

from collections.abc import Sequence
from functools import cached_property
from types import ModuleType
from typing import TYPE_CHECKING

import numpy as np

from solvers import clock
from solvers.answer import Assessment, Design, Outcome
from solvers.arrays import Flags
from solvers.control import Control
from solvers.model import Model, TradeOff
from structures.truss.truss import Truss

if TYPE_CHECKING:
    from solvers.problem import Problem
    from structures.truss.limits import Limits

BUDGET = 100_100  #: Evaluations of a stochastic run, as in Cagnina (2010).
MOST_WORK = 4e10  #: Multiplications of such a run, which cuts the budget of a very large truss.


class TrussModel(Model):
    objective_name = "weight"

    def __init__(self, truss: Truss) -> None:
        self.truss, self.unit = truss, truss.units.mass

    @cached_property
    def limits(self) -> "Limits":
        from structures.truss.layout import Layout
        from structures.truss.limits import Limits

        return Limits(Layout(self.truss))

    @property
    def variables(self) -> Sequence[str]:
        return [group.name for group in self.truss.groups]

    def exact_entries(self) -> Flags | None:
        return np.ones(len(self.truss.groups), dtype=bool) if self.truss.sections else None

    def problem(self) -> "Problem":
        from solvers.problem import Problem
        from structures.truss.kernel import ALLOWANCE, Evaluator

        evaluator, stock = Evaluator(self.limits), self.limits.stock
        return Problem(
            stock.variables(list(self.variables)),
            evaluator.kernel(),
            np.full(evaluator.columns, ALLOWANCE),
            preset="sizing",
            budget=int(np.clip(MOST_WORK / self.limits.layout.work, 2000, BUDGET)),
            decode=stock.design,
        )

    def assess(self, design: Design) -> Assessment:
        from structures.truss.assessment import assess

        return assess(self.limits, design)

    def best_method(self, control: Control) -> Outcome:
        return _sizing().size(self.limits, control)

    def bound(self, control: Control) -> Outcome | None:
        return _sizing().lower_bound(self.limits, control)

    def trade_off(self) -> TradeOff:
        from structures.truss.trade_off import WeightAgainstDeflection

        return WeightAgainstDeflection(self)


def _sizing() -> ModuleType:
    """Its libraries take longer to load than a small truss to size, which must not use up a time limit."""
    clock.hold()
    try:
        from structures.truss import sizing
    finally:
        clock.release()
    return sizing

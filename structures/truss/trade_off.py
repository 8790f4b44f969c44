"""Weight against deflection. Every limit of the case still holds along the front."""

import math
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from solvers.answer import Design, Outcome
from solvers.arrays import Vector
from solvers.control import Control
from solvers.errors import CaseError
from solvers.model import TradeOff
from structures.truss.analysis import Analysis
from structures.truss.limits import Limits
from structures.truss.sizing import size

if TYPE_CHECKING:
    from solvers.problem import Problem
    from structures.truss.model import TrussModel

EFFORT = 0.25  #: Of the search for one point, against that of a solve.
HALVINGS = 14


class WeightAgainstDeflection(TradeOff):
    names = ("weight", "deflection")
    signs = (1.0, 1.0)

    def __init__(self, model: "TrussModel") -> None:
        self.model, self.layout = model, model.limits.layout
        self.units = (model.truss.units.mass, model.truss.units.length)
        service = self.layout.for_service
        if not (self.layout.loads[:, service].any() or self.layout.self_weight[service].any()):
            raise CaseError(
                "The truss has no load that is checked for service, so it has no deflection to set against "
                "weight. Add one, or use solve."
            )

    def problem(self) -> "Problem":
        return replace(self.model.problem(), objectives=2)

    def measure(self, design: Design) -> Vector:
        return np.array([self.layout.unit_weight @ design.x, Analysis(self.layout, design.x).deflection])

    def solve(self, objective: int, caps: Vector, control: Control) -> Outcome:
        lightest_of_all = objective == 0 and caps[1] == math.inf
        outcome = self._lightest(caps[1], control, 1.0 if lightest_of_all else EFFORT)
        if not self._meets(outcome, caps):
            return replace(outcome, design=None)
        return outcome if objective == 0 else self._stiffest(outcome, caps, control)

    def _lightest(self, deflection: float, control: Control, effort: float) -> Outcome:
        return size(Limits(self.layout, deflection), control, effort, prove=False)

    def _meets(self, outcome: Outcome, caps: Vector) -> bool:
        design = outcome.design
        return bool(
            design
            and (self.measure(design) <= caps * (1 + 1e-7)).all()
            and self.model.assess(design).feasible
        )

    def _stiffest(self, best: Outcome, caps: Vector, control: Control) -> Outcome:
        """Bisection on the cap on deflection, which the heaviest design nearly always comes close to."""
        stock = self.model.limits.stock
        heaviest = Outcome(best.method, stock.design(stock.upper))
        cap = Analysis(self.layout, stock.upper).deflection
        low, high = cap / 1.5, self._deflection(best)
        if cap < high and self._meets(heaviest, caps):
            best, high = heaviest, cap
        for _ in range(HALVINGS):
            if control.interrupted() or low >= high:
                break
            cap = math.sqrt(low * high)
            trial = self._lightest(cap, control, 0.0)
            if self._meets(trial, np.array([caps[0], cap])):
                best, high = trial, self._deflection(trial)
            else:
                low = cap
        return Outcome(best.method, best.design)

    def _deflection(self, outcome: Outcome) -> float:
        return float(self.measure(outcome.design)[1]) if outcome.design else math.inf

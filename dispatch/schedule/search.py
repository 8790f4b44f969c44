"""Closes the gap between the relaxation's bound and the true cost of the best schedule.

The relaxation makes the discrete choices, a continuous solve loads the units on their true curves, and
the relaxation is then made exact at those outputs (outer approximation, Duran and Grossmann 1986).
"""

import math
from dataclasses import replace

import numpy as np

from dispatch.schedule.bands import Bands
from dispatch.schedule.delivery import Watch
from dispatch.schedule.fixed import Choice
from dispatch.schedule.highs import Solution, solve_linear, solve_mixed
from dispatch.schedule.horizon import Horizon, Mask
from dispatch.schedule.limits import is_feasible
from dispatch.schedule.loading import Loading, even_shares, load, one_way
from dispatch.schedule.model import COMMITMENT_GAP
from dispatch.schedule.prices import with_prices
from dispatch.schedule.program import read
from dispatch.schedule.relaxation import Relaxation
from dispatch.schedule.schedule import Schedule
from solvers.answer import Outcome, relative_gap
from solvers.arrays import Matrix
from solvers.control import Control, Progress

#: With so few open on/off choices the search goes on past its gap, to EXACT, for up to SPARE_NODES nodes.
FEW_CHOICES, EXACT, SPARE_NODES = 400, 1e-7, 300
#: The gap of a first round that mainly shows which lines bind and where the curves need detail.
ROUGH = 1e-2
ROUNDING_GAP = 1e-3
MOST_ROUNDS, PINNED_ROUNDS = 60, 3
#: The share of the gap that is left to HiGHS. The rest is for the distance between curves and lines.
SHARE_OF_GAP = 0.8
#: With more units times periods than this, a case is too large for one relaxation to be quick.
MOST_CELLS = 40_000


class Search:
    """With a schedule in hand, it ends after `patience` seconds even if the gap is still open."""

    def __init__(self, horizon: Horizon, control: Control, patience: float = math.inf) -> None:
        self.horizon, self.control, self.patience = horizon, control, control.elapsed + patience
        self.bands, self.watch = Bands(horizon), Watch(horizon)
        self.best: Schedule | None = None
        self.loading: Loading | None = None  #: The source of the prices.
        self.bound, self.impossible, self.nodes = -math.inf, False, 0
        self.history: list[tuple[int, float]] = []
        self.anchors = [
            even_shares(horizon, horizon.floor * horizon.forced_on, horizon.capacity * ~horizon.out)
        ]
        self.aim, self.branched = control.gap, False
        if horizon.system.commitment and control.gap <= COMMITMENT_GAP and self.choices <= FEW_CHOICES:
            self.aim = min(control.gap, EXACT)

    @property
    def choices(self) -> int:
        """How many discrete choices are open, counting one for each unit and period."""
        horizon = self.horizon
        uneven = (self.bands.counts > 1) | (np.bincount(self.bands.unit, self.bands.bent, horizon.size) > 0)
        return int((~horizon.forced_off & (uneven | ~horizon.forced_on)).sum())

    @property
    def large(self) -> bool:
        return self.horizon.periods * self.horizon.size > MOST_CELLS

    @property
    def gap(self) -> float:
        if self.best is None or not math.isfinite(self.bound):
            return math.inf
        return relative_gap(self.best.objective, min(self.bound, self.best.objective))

    @property
    def out_of_patience(self) -> bool:
        return self.control.elapsed > self.patience

    def outcome(self, method: str) -> Outcome:
        design = self.best.design if self.best else None
        bound = self.bound if math.isfinite(self.bound) else None
        history = np.array(self.history, dtype=float).reshape(-1, 2)
        outcome = Outcome(method, design, bound, evaluations=self.nodes, history=history)
        return with_prices(outcome, self.loading) if self.loading else outcome

    def solve_convex(self) -> None:
        """All that a case without discrete choices needs, unless a store or the losses could waste energy."""
        choice = Choice.around(self.bands, self.anchors[0], self.horizon.forced_on)
        loading = load(choice, self.anchors[0], self.watch, self.control)
        if loading:
            self.bound = loading.bound() + float(loading.schedule.start_cost.sum())
            self._offer(one_way(loading, self.watch, self.control))

    def take(self, schedule: Schedule, choice: Choice | None = None) -> None:
        """Considers a schedule, and the best loading of its discrete choices, which also gives prices."""
        choice = choice or Choice.around(self.bands, schedule.p, schedule.on)
        # A solve that was cut short still needs this step, which is brief unless the case is large.
        control = self.control if self.large else Control()
        loading = load(choice, schedule.p, self.watch, control)
        self._offer(loading and one_way(loading, self.watch, control))
        if self._better(schedule, priced=False) and is_feasible(schedule):
            self._keep(schedule, None)

    def relax(self) -> Matrix | None:
        """Takes the bound of the relaxation with its integers free. Returns how far each unit is on in it."""
        self.bands = self.bands.with_tangents(self.control.gap / 4)
        while not self.control.interrupted():
            relaxation = Relaxation(self.bands, self.watch, self.anchors)
            solution = solve_linear(relaxation.program.arrays(), self.control)
            self.bound, self.impossible = max(self.bound, solution.bound), solution.impossible
            if solution.x is None:
                break
            if not self.watch.widen(relaxation.delivery.outputs(solution.x)):
                return read(solution.x, relaxation.commitment.on)
        return None

    def branch(self) -> None:
        horizon = self.horizon
        many = horizon.system.commitment and self.choices > FEW_CHOICES
        shares = self.relax() if many or horizon.network else None
        if many and shares is not None:
            self._round_off(shares)
        else:
            self.bands = self.bands.with_tangents(self.control.gap / 4)
        rough = (horizon.network and not self.best) or horizon.b.size or self.bands.bent.any()
        gap, finest = ROUGH if rough else 0.0, self.aim * SHARE_OF_GAP
        for _ in range(MOST_ROUNDS):
            if self._done:
                return
            gap = max(gap, finest)
            learnt = self._round(Relaxation(self.bands, self.watch, self.anchors), gap)
            if not learnt and gap <= finest:
                break
            gap = min(gap, self.gap) / 10 if learnt and self.bands.bent.any() else 0.0
        for _ in range(PINNED_ROUNDS):
            if self.best is None and horizon.b.size and not self._done:
                self._round(Relaxation(self.bands, self.watch, self.anchors, pinned=True), ROUGH)

    @property
    def _done(self) -> bool:
        close = self.gap <= (self.control.gap if self.nodes > SPARE_NODES else self.aim)
        return self.impossible or close or self._over(self.best is not None)

    def _over(self, has_schedule: bool) -> bool:
        return self.control.interrupted() or (has_schedule and self.out_of_patience)

    def _round_off(self, shares: Matrix) -> None:
        """Early schedules, from searching only what the relaxation left in doubt (Berthold 2014)."""
        doubtful = np.abs(shares - shares.round()) > 1e-6
        for free in (doubtful, doubtful.any(axis=0)):
            if not self._done:
                held = np.where(free, np.nan, shares.round())
                relaxation = Relaxation(self.bands, self.watch, self.anchors, held=held)
                self._round(relaxation, max(self.control.gap / 2, ROUNDING_GAP))

    def _round(self, relaxation: Relaxation, gap: float) -> bool:
        """Whether the next relaxation will be tighter."""
        solution = self._solve(relaxation, gap)
        self.nodes += solution.nodes
        if relaxation.proves:
            self.bound = max(self.bound, solution.bound)
            self.impossible = solution.impossible and self.best is None
        if solution.x is None:
            return False
        choice, x = relaxation.choice(solution.x), relaxation.delivery.outputs(solution.x)
        p, before = x[:, : self.horizon.size], self.best
        p[:] = np.clip(p, *choice.box())
        bands, anchors, watched = self.bands, len(self.anchors), self.watch.lines.sum()
        self.watch.widen(x)
        self.take(Schedule(self.horizon, x, choice.on), choice)
        if self.best and self.best is not before:
            self._refine(self.best.p, self.best.on)
        self._refine(p, choice.on)
        return self.bands is not bands or len(self.anchors) > anchors or self.watch.lines.sum() > watched

    def _solve(self, relaxation: Relaxation, gap: float) -> Solution:
        control, latest = self.control, Solution()

        def report(found: Solution) -> None:
            latest.x = found.x
            self._report(found.objective, found.bound if relaxation.proves else -math.inf)

        def enough(found: Solution) -> bool:
            if not relaxation.proves:
                return found.nodes > SPARE_NODES
            if self.best and self.best.objective - found.bound <= self.aim * abs(self.best.objective):
                return True
            spent = self.nodes + found.nodes > SPARE_NODES and found.x is not None
            return spent and relative_gap(found.objective, found.bound) <= SHARE_OF_GAP * control.gap

        inner = replace(control, gap=gap, stop=lambda: self._over(bool(self.best) or latest.x is not None))
        # Given a start, HiGHS searches near it. From a merely rounded one that is slower than from none.
        start = relaxation.start_from(self.best) if self.best and self.branched else None
        self.branched |= relaxation.proves
        program = relaxation.program
        return solve_mixed(program.arrays(), program.integer, inner, enough, report, start)

    def _report(self, best: float = math.inf, bound: float = -math.inf) -> None:
        known = min(best, self.best.objective if self.best else math.inf), max(bound, self.bound)
        self.control.report(Progress(None, *(value if math.isfinite(value) else None for value in known)))

    def _refine(self, p: Matrix, on: Mask) -> None:
        """Makes the curves and the losses exact at these outputs."""
        error, b = max(self.aim * (1 - SHARE_OF_GAP) / 2, 1e-12), self.horizon.b
        self.bands = self.bands.refined(p, np.where(on, self.bands.holding(p), -1), error)
        if b.size:
            missed = [np.abs((((p - at) @ b) * (p - at)).sum(axis=1)) for at in self.anchors]
            self.anchors += [p] if np.min(missed, axis=0).max() > 1e-7 else []

    def _offer(self, loading: Loading | None) -> None:
        if loading and loading.feasible and self._better(loading.schedule, priced=True):
            self._keep(loading.schedule, loading)

    def _better(self, schedule: Schedule, priced: bool) -> bool:
        """Of a schedule without prices and one with, the first has to be clearly the cheaper."""
        if self.best is None:
            return True
        margin = 5e-7 * ((self.loading is not None) - priced)
        return schedule.objective < self.best.objective - margin * abs(self.best.objective)

    def _keep(self, schedule: Schedule, loading: Loading | None) -> None:
        self.best, self.loading = schedule, loading
        self.history.append((self.nodes, schedule.objective))
        self._report()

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
from dispatch.schedule.horizon import Horizon
from dispatch.schedule.limits import is_feasible
from dispatch.schedule.loading import Loading, even_shares, load, one_way
from dispatch.schedule.model import COMMITMENT_GAP
from dispatch.schedule.prices import with_prices
from dispatch.schedule.relaxation import Relaxation
from dispatch.schedule.schedule import Schedule
from solvers.answer import Outcome, relative_gap
from solvers.arrays import Matrix
from solvers.control import Control, Progress

#: With so few open on/off choices the search goes on past its gap, to EXACT, for up to SPARE_NODES nodes.
FEW_CHOICES, EXACT, SPARE_NODES = 400, 1e-7, 300
#: The gap of a first round that mainly shows which lines bind and where the curves need detail.
ROUGH = 1e-2
MOST_ROUNDS = 60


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
        self.aim = control.gap
        if horizon.system.commitment and control.gap <= COMMITMENT_GAP and self.choices <= FEW_CHOICES:
            self.aim = min(control.gap, EXACT)

    @property
    def choices(self) -> int:
        """How many discrete choices are open, counting one for each unit and period."""
        horizon = self.horizon
        uneven = (self.bands.counts > 1) | (np.bincount(self.bands.unit, self.bands.bent, horizon.size) > 0)
        return int((~horizon.forced_off & (uneven | ~horizon.forced_on)).sum())

    @property
    def gap(self) -> float:
        if self.best is None or not math.isfinite(self.bound):
            return math.inf
        return relative_gap(self.best.objective, min(self.bound, self.best.objective))

    @property
    def out_of_patience(self) -> bool:
        return self.control.elapsed > self.patience

    def outcome(self, method: str) -> Outcome:
        design, bound = (
            self.best.design if self.best else None,
            self.bound if self.bound > -math.inf else None,
        )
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
        # A solve that was cut short still needs this step, which is brief beside it.
        loading = load(choice, schedule.p, self.watch, Control())
        self._offer(loading and one_way(loading, self.watch, Control()))
        if self._better(schedule, priced=False) and is_feasible(schedule):
            self._keep(schedule, None)

    def relax(self) -> None:
        """The bound of the relaxation with its integers free."""
        if not self.bands.counts.all():
            return
        self.bands = self.bands.with_tangents(self.control.gap / 4)
        while not self.control.interrupted():
            relaxation = Relaxation(self.bands, self.watch, self.anchors)
            solution = solve_linear(relaxation.program.arrays(), self.control)
            self.bound, self.impossible = max(self.bound, solution.bound), solution.impossible
            if solution.x is None or not self.watch.widen(relaxation.delivery.outputs(solution.x)):
                return

    def branch(self) -> None:
        if self.horizon.network:
            self.relax()
        self.bands = self.bands.with_tangents(max(self.control.gap, self.aim) / 4)
        rough = self.horizon.network or self.horizon.b.size or self.bands.bent.any()
        gap = max(ROUGH if rough else 0.0, self.aim / 2)
        for _ in range(MOST_ROUNDS):
            if self.impossible or self.gap <= self.aim or self._over(self.best is not None):
                return
            learnt = self._round(gap)
            if self.gap <= self.control.gap and self.nodes > SPARE_NODES:
                return
            if not learnt and gap <= self.aim / 2:
                break
            gap = max(min(gap, self.gap) / 10 if learnt and self.bands.bent.any() else 0.0, self.aim / 2)
        for _ in range(3 if self.best is None and self.horizon.b.size and not self.impossible else 0):
            self._round(ROUGH, pinned=True)

    def _over(self, has_schedule: bool) -> bool:
        return self.control.interrupted() or (has_schedule and self.out_of_patience)

    def _round(self, gap: float, pinned: bool = False) -> bool:
        """Whether the relaxation has become tighter."""
        relaxation = Relaxation(self.bands, self.watch, self.anchors, pinned)
        solution = self._solve(relaxation, gap, pinned)
        self.nodes += solution.nodes
        if not pinned:
            self.bound = max(self.bound, solution.bound)
            self.impossible = solution.impossible and self.best is None
        if solution.x is None:
            return False
        choice, x = relaxation.choice(solution.x), relaxation.delivery.outputs(solution.x)
        p, watched, bands = x[:, : self.horizon.size], self.watch.lines.sum(), self.bands
        p[:] = np.clip(p, *choice.box())
        self.watch.widen(x)
        before = self.best
        self.take(Schedule(self.horizon, x, choice.on), choice)
        fresh = [self.best] if self.best and self.best is not before else []
        new_losses = [self._refine(s.p, s.on) for s in fresh] + [self._refine(p, choice.on)]
        return any(new_losses) or self.bands is not bands or self.watch.lines.sum() > watched

    def _solve(self, relaxation: Relaxation, gap: float, pinned: bool) -> Solution:
        control, latest = self.control, [Solution()]

        def report(found: Solution) -> None:
            latest[0] = found
            best = min(found.objective, self.best.objective if self.best else math.inf)
            known = (
                v if math.isfinite(v) else None
                for v in (best, max(self.bound, -math.inf if pinned else found.bound))
            )
            control.report(Progress(None, *known))

        def enough(found: Solution) -> bool:
            spent = self.nodes + found.nodes > SPARE_NODES and self.aim < control.gap
            return (
                spent
                and found.x is not None
                and relative_gap(found.objective, found.bound) <= control.gap / 2
            )

        inner = replace(
            control, gap=gap, stop=lambda: self._over(self.best is not None or latest[0].x is not None)
        )
        start = relaxation.start_from(self.best) if self.best else None
        return solve_mixed(
            relaxation.program.arrays(), relaxation.program.integer, inner, enough, report, start
        )

    def _refine(self, p: Matrix, on: np.ndarray) -> bool:
        """Makes the curves and the losses exact at these outputs. Whether the losses were not."""
        self.bands = self.bands.refined(p, np.where(on, self.bands.holding(p), -1), max(self.aim / 10, 1e-12))
        if not self.horizon.b.size:
            return False
        missed = np.min(
            [np.abs((((p - at) @ self.horizon.b) * (p - at)).sum(axis=1)) for at in self.anchors], axis=0
        )
        if missed.max() > 1e-7:
            self.anchors.append(p)
        return bool(missed.max() > 1e-7)

    def _offer(self, loading: Loading | None) -> None:
        if loading and loading.feasible and self._better(loading.schedule, priced=True):
            self._keep(loading.schedule, loading)

    def _better(self, schedule: Schedule, priced: bool) -> bool:
        """Of a schedule without prices and one with, the first has to be clearly the cheaper."""
        if self.best is None:
            return True
        margin = 1e-7 * ((self.loading is not None) - priced)
        return schedule.objective < self.best.objective - margin * abs(self.best.objective)

    def _keep(self, schedule: Schedule, loading: Loading | None) -> None:
        self.best, self.loading = schedule, loading
        self.history.append((self.nodes, schedule.objective))
        self.control.report(
            Progress(None, schedule.objective, self.bound if self.bound > -math.inf else None)
        )

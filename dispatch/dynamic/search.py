"""The method for valve points under ramps: a bound by chains of boxes, beside a search that they feed."""

import math
from dataclasses import replace

import numpy as np

from dispatch.dynamic.boxes import delivers_throughout
from dispatch.dynamic.chains import Chains
from dispatch.dynamic.ground import Ground, costs, ground_of, window, with_emission_price
from dispatch.dynamic.pool import Pool
from dispatch.schedule.horizon import Horizon
from dispatch.schedule.limits import EMISSION_CAP
from dispatch.schedule.method import cheapest
from dispatch.schedule.rolling import bound_by_stretches
from dispatch.system import System
from solvers.answer import Design, Outcome, relative_gap
from solvers.arrays import Matrix
from solvers.control import Control, Progress

METHOD = "dynamic programming over boxes, with local search"

#: Work is counted, not timed, so that a seed repeats. One unit of it is about a microsecond.
DEFAULT_WORK, QUICK_WORK = 12e6, 3e5
DISPATCH_WORK, LEAF_WORK, STEP_WORK, CELL_WORK, TRIAL_WORK = 0.15, 0.8, 4000.0, 15.0, 1500.0
#: With more units times periods than this, the search goes through the horizon in windows.
MOST_CELLS = 6000
#: The boxes' share of the work in a fleet of up to so many movable units. In a larger one they gain nothing.
BOX_SHARES = ((12, 0.8), (24, 0.4))
#: With a time limit, a search whose bound can rise no more ends after so much work without a gain.
PATIENCE = 120e6
#: The gap at which the case without its valve terms is solved well enough to start from.
START_GAP = 1e-3


def search_schedule(system: System, control: Control) -> Outcome:
    """For a case without commitment."""
    quiet = replace(control, report=lambda _: control.report(Progress()))
    # Without its valve terms the case has the same schedules, and none that costs more.
    smooth = cheapest(Horizon(_without_valves(system)), replace(quiet, gap=max(control.gap, START_GAP)))
    if smooth.impossible or smooth.design is None:
        return Outcome(smooth.method, smooth.design, smooth.bound, smooth.impossible, notes=smooth.notes)
    search = _Search(Horizon(system), smooth, control)
    if search.x.size > MOST_CELLS:
        search.by_windows()
    else:
        search.as_a_whole()
    return search.outcome()


def quick_bound(horizon: Horizon, control: Control) -> float:
    """What a few rounds of boxes prove, or minus infinity where they do not suit the case."""
    if horizon.stores.size or horizon.periods * horizon.size > MOST_CELLS:
        return -math.inf
    ground = ground_of(horizon, ~horizon.out, np.zeros((horizon.periods, 0)))
    if not _box_share(ground):
        return -math.inf
    chains = Chains(ground)
    while not chains.exhausted and _box_work(chains) < QUICK_WORK:
        chains.advance(math.inf, control)
    return chains.bound if chains.bound < math.inf else -math.inf


def _without_valves(system: System) -> System:
    units = (replace(unit, fuels=tuple(replace(f, valve_e=0.0) for f in unit.fuels)) for unit in system.units)
    return replace(system, units=tuple(units))


def _box_share(ground: Ground) -> float:
    movable = int((ground.high > ground.low).any(axis=0).sum())
    share = next((share for most, share in BOX_SHARES if movable <= most), 0.0)
    return share if delivers_throughout(ground) else 0.0


def _box_work(chains: Chains) -> float:
    return chains.work * LEAF_WORK * chains.ground.b0.size + chains.rounds * chains.periods * 100.0


def _pool_work(pool: Pool) -> float:
    steps = pool.descent.steps * (STEP_WORK + CELL_WORK * pool.best.x.size)
    return pool.dispatches * DISPATCH_WORK + steps + pool.trials * TRIAL_WORK


class _Search:
    def __init__(self, horizon: Horizon, smooth: Outcome, control: Control) -> None:
        assert smooth.design
        self.horizon, self.control = horizon, control
        self.x, self.stored = np.hsplit(np.reshape(smooth.design.x, (horizon.periods, -1)), [horizon.size])
        self.x = np.array(self.x, order="C")
        self.ground = ground_of(horizon, ~horizon.out, self.stored)
        self.emission_price = max(smooth.worth.get(EMISSION_CAP, 0.0), 0.0)
        self.cost, self.bound = math.inf, -math.inf if smooth.bound is None else smooth.bound
        self.evaluations, self.work, self.last_gain = 0, 0.0, 0.0
        self.history: list[tuple[int, float]] = []
        self.budget = DEFAULT_WORK if control.time_limit is None and control.evaluations is None else math.inf

    def as_a_whole(self) -> None:
        control, share = self.control, _box_share(self.ground)
        pool = self._pool(self.ground, self.x, control.seed)
        pool.settle(self.x)
        self._keep(pool)
        if share < BOX_SHARES[0][1] or self.stored.size or self.ground.emission_cap < math.inf:
            self._bound_by_hulls()
        chains = Chains(pool.priced) if share else None
        # What the price on emission adds to the cost of any schedule under the cap, at the most.
        rent = self.emission_price * self.ground.emission_cap if self.emission_price else 0.0
        while not self._over(rising=chains is not None and not chains.exhausted):
            if chains and not chains.exhausted and _box_work(chains) <= share * self.work:
                chains.advance(self.cost + rent, control)
                if not self.stored.size and chains.bound < math.inf:
                    self.bound = max(self.bound, chains.bound - rent)
            elif chains and pool.rng.random() < 0.25 and (x := chains.schedule(pool.rng)) is not None:
                pool.settle(x)
            else:
                pool.shake()
            self.work = _pool_work(pool) + (_box_work(chains) if chains else 0.0)
            self.evaluations = pool.dispatches + (chains.count if chains else 0)
            self._keep(pool)

    def by_windows(self) -> None:
        """The first pass is always finished. Later ones shift the windows, so that no seam stays."""
        periods, size = self.x.shape
        length, passes = int(np.clip(MOST_CELLS // size, 8, 48)), 0
        self._bound_by_hulls()
        while passes == 0 or not self._over(rising=False):
            for first in range(-(passes * length // 3 % length), periods, length):
                if self.control.interrupted() or (passes and self._over(rising=False)):
                    return
                self._improve(max(first, 0), min(first + length, periods), passes)
            passes += 1

    def outcome(self) -> Outcome:
        notes = []
        if self.stored.size:
            notes.append("The storage runs as it would without the valve terms; the bound allows it any use.")
        if self.work >= self.budget and not self._proved():
            notes.append("The search ended after its default effort. Give a time limit to let it run longer.")
        design, history = Design(np.hstack([self.x, self.stored]).ravel()), np.reshape(self.history, (-1, 2))
        bound = self.bound if math.isfinite(self.bound) else None
        return Outcome(METHOD, design, bound, evaluations=self.evaluations, history=history, notes=notes)

    def _pool(self, ground: Ground, x: Matrix, seed: int) -> Pool:
        return Pool(
            ground, with_emission_price(ground, self.horizon, self.emission_price), x, seed, self.control
        )

    def _improve(self, start: int, stop: int, passes: int) -> None:
        seed = self.control.seed + start + passes * len(self.x)
        pool = self._pool(window(self.ground, self.x, start, stop), self.x[start:stop].copy(), seed)
        pool.settle(pool.best.x)
        for _ in range(stop - start if passes else 0):
            pool.shake()
        self.x[start:stop] = pool.best.x
        self.work, self.evaluations = self.work + _pool_work(pool), self.evaluations + pool.dispatches
        self._note(float(costs(self.ground, self.x).sum()) if stop == len(self.x) else self.cost)

    def _bound_by_hulls(self) -> None:
        limit = self.control.time_limit
        inner = replace(self.control, time_limit=limit and self.control.elapsed + self.control.remaining / 2)
        if math.isfinite(bound := bound_by_stretches(self.horizon, inner)[0]):
            self.bound = max(self.bound, bound)

    def _keep(self, pool: Pool) -> None:
        self.x = pool.best.x
        self._note(pool.best.cost if pool.best.excess == 0 else math.inf)

    def _note(self, cost: float) -> None:
        if cost < self.cost:
            self.cost, self.last_gain = cost, self.work
            self.history.append((self.evaluations, cost))
        known = (value if math.isfinite(value) else None for value in (self.cost, self.bound))
        fraction = min(self.work / self.budget, 1.0) if self.budget < math.inf else None
        self.control.report(Progress(fraction, *known))

    def _proved(self) -> bool:
        return math.isfinite(self.cost - self.bound) and (
            self.bound >= self.cost or relative_gap(self.cost, self.bound) <= self.control.gap
        )

    def _over(self, rising: bool) -> bool:
        control = self.control
        spent = self.work >= self.budget or self.evaluations >= (control.evaluations or math.inf)
        stalled = not rising and self.work - self.last_gain > min(PATIENCE, self.budget / 2)
        return spent or stalled or self._proved() or control.interrupted()

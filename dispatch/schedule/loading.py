"""The cheapest outputs once the discrete choices are made, with their prices and a bound."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from dispatch.schedule.continuous import solve_continuous
from dispatch.schedule.delivery import Watch
from dispatch.schedule.fixed import Anchor, Choice, FixedProgram
from dispatch.schedule.horizon import Horizon, Mask
from dispatch.schedule.limits import is_feasible
from dispatch.schedule.program import Arrays, read
from dispatch.schedule.schedule import Schedule
from dispatch.spans import EXP, POLYNOMIAL, VALVE_E
from solvers.arrays import Matrix, Vector
from solvers.control import Control

MOST_STEPS = 40
#: MW. The steps end when no output moves further.
SETTLED = 1e-6
#: Times that stores are held to one direction only where they took both, before all are held.
PATIENCE = 3


@dataclass(frozen=True, eq=False)
class Loading:
    """A solved `FixedProgram`."""

    fixed: FixedProgram
    arrays: Arrays
    x: Vector
    dual: Vector

    @cached_property
    def schedule(self) -> Schedule:
        return Schedule(self.fixed.horizon, _tidied(self.fixed, self.outputs), self.fixed.choice.on)

    @cached_property
    def feasible(self) -> bool:
        return is_feasible(self.schedule)

    @property
    def outputs(self) -> Matrix:
        return self.fixed.delivery.outputs(self.x)

    @property
    def anchor(self) -> Anchor:
        """For the next step."""
        fixed = self.fixed
        loss_price, cap_price = read(self.dual, fixed.loss_rows)[:, 0], -read(self.dual, fixed.cap_row)
        return Anchor(np.clip(read(self.x, fixed.p), fixed.low, fixed.high), loss_price, cap_price.item())

    def bound(self) -> float:
        """On every schedule of this choice, start costs apart, provided that its bands are convex."""
        fixed, at = self.fixed, self.x.copy()
        if not is_exact(fixed.choice):
            at[fixed.p[fixed.choice.on]] = fixed.anchor.p[fixed.choice.on]
        return self.arrays.dual_bound(self.dual, at) - self._concavity()

    def _concavity(self) -> float:
        """The most by which losses at a negative price, or an indefinite B, bend the Lagrangian down."""
        fixed, horizon, price = self.fixed, self.fixed.horizon, self.anchor.loss_price
        if not horizon.b.size:
            return 0.0
        doubtful = np.flatnonzero((price < 0) | (np.linalg.eigvalsh(horizon.b)[0] < 0))
        bends = horizon.hours * fixed.choice.bands.least_bend[fixed.choice.band]
        least = [np.linalg.eigvalsh(np.diag(bends[t]) + 2 * price[t] * horizon.b)[0] for t in doubtful]
        return float(-0.5 * np.minimum(least, 0.0) @ ((fixed.high - fixed.low)[doubtful] ** 2).sum(axis=1))


def load(choice: Choice, start: Matrix, watch: Watch, control: Control) -> Loading | None:
    """From outputs near the answer. A store may still charge and discharge at once: see `one_way`."""
    horizon = choice.bands.horizon
    anchor, loading = Anchor(np.clip(start, *choice.box()), np.zeros(horizon.periods)), None
    steps = 0
    while steps < MOST_STEPS:
        fixed = FixedProgram(choice, anchor, watch)
        arrays = fixed.program.arrays()
        solution = solve_continuous(arrays, fixed.program.lazy, control)
        if solution.x is None:
            return None if solution.impossible else loading
        loading = Loading(fixed, arrays, solution.x, solution.dual)
        moved, anchor = np.abs(loading.anchor.p - anchor.p).max(), loading.anchor
        if watch.widen(loading.outputs):
            continue
        if is_exact(choice) or moved < SETTLED:
            break
        steps += 1
    return loading


def one_way(loading: Loading, watch: Watch, control: Control) -> Loading | None:
    """The same loading, or one in which no store gets rid of energy by charging while it discharges."""
    for attempt in range(PATIENCE + 1):
        choice, stores = loading.fixed.choice, loading.fixed.horizon.stores
        charge, discharge = (read(loading.x, columns) for columns in loading.fixed.stored[:2])
        both: Mask = np.minimum(charge, discharge) > 1e-9
        if not both.any() or loading.feasible:
            break
        way = np.where(discharge * stores.drain > charge * stores.gain, 1.0, -1.0)
        choice = replace(choice, direction=np.where(both | (attempt == PATIENCE), way, choice.direction))
        again = load(choice, loading.anchor.p, watch, control)
        if again is None:
            return None
        loading = again
    return loading


def even_shares(horizon: Horizon, low: Matrix, high: Matrix) -> Matrix:
    """Outputs that meet the demand with every unit at the same share of its range."""
    share = (horizon.demand - low.sum(axis=1)) / np.maximum((high - low).sum(axis=1), 1e-9)
    return np.asarray(low + np.clip(share, 0.0, 1.0)[:, None] * (high - low))


def is_exact(choice: Choice) -> bool:
    """Whether the program is the case itself, and not an expansion of it."""
    bands = choice.bands
    curved = bands.cost[:, [VALVE_E, EXP]].any() or bands.cost[:, POLYNOMIAL + 3 :].any() or bands.bent.any()
    curved_cap = bands.capped and (bands.emission[:, EXP].any() or bands.emission[:, POLYNOMIAL + 2 :].any())
    return not (curved or curved_cap or bands.horizon.b.size)


def _tidied(fixed: FixedProgram, x: Matrix) -> Matrix:
    """Outputs that an interior point left a hair from a limit go onto it; the freest unit makes up for it."""
    horizon, low, high = fixed.horizon, fixed.low, fixed.high
    x[np.abs(x) < 1e-9] = 0.0
    p, periods = x[:, : horizon.size], np.arange(horizon.periods)
    p[:] = np.where(p < low + 1e-8, low, np.where(p > high - 1e-8, high, p))
    lacking = np.outer(horizon.demand + horizon.losses(p), horizon.island_share) - x @ horizon.membership
    for island, members in enumerate(horizon.membership[: horizon.size].T):
        room = np.minimum(p - low, high - p) * members
        unit, lack = room.argmax(axis=1), lacking[:, island]
        p[periods, unit] += np.where(np.abs(lack) < np.minimum(room[periods, unit], 1e-5), lack, 0.0)
    return x

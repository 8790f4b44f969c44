"""The linear program of one step of a descent. Any limit may be broken at a high price."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from dispatch.dynamic.ground import Ground, emissions
from dispatch.schedule.highs import solve_linear
from dispatch.schedule.horizon import Mask
from dispatch.schedule.program import Places, Program, Term, earlier, everywhere, read
from solvers.arrays import Matrix, Vector
from solvers.control import Control

PENALTY = 1e4  #: The price of a broken MW, in typical costs of a MW.
FRICTION = 1e-7  #: The same for a MW moved, so that equal units do not trade for nothing.


class Rows(NamedTuple):
    """A period's balance and network limits near a dispatch: low <= factors @ step <= high, in MW."""

    factors: Matrix
    low: Vector
    high: Vector


class Side(NamedTuple):
    """Moving each output one way."""

    room: Matrix  #: MW.
    slope: Matrix  #: The cost of each MW, never understated.
    hidden: Matrix  #: By how much a convex cost is overstated, at the most.
    emission: Matrix  #: For each MW.


class Step:
    def __init__(self, ground: Ground, x: Matrix, rows: Sequence[Rows], rise: Side, fall: Side) -> None:
        self.ground, self.x, self.program = ground, x, Program()
        self.rise, self.fall = (self.program.columns(side.room > 0, 0.0, side.room) for side in (rise, fall))
        self._breaches: list[Places] = []
        self._charge(rise, fall)
        self._add_periods(rows, np.maximum(rise.room, fall.room))
        change = np.diff(x, axis=0, prepend=np.nan)
        up, down = ground.up - change, ground.down + change
        near = (up < rise.room + np.roll(fall.room, 1, 0)) | (down < fall.room + np.roll(rise.room, 1, 0))
        self._limit(near, self._ramps(), -down, up)
        if ground.reserve.any():
            self._add_reserve(up)
        if ground.emission_cap < np.inf:
            self._add_emission_cap(rise.emission, fall.emission)

    def solve(self, control: Control) -> tuple[Matrix | None, float]:
        """The step, if there is one, and the MW by which it has to break the linearised limits."""
        found = solve_linear(self.program.arrays(), control).x
        if found is None:
            return None, np.inf
        breach = sum(float(read(found, columns).sum()) for columns in self._breaches)
        return read(found, self.rise) - read(found, self.fall), breach

    def _charge(self, rise: Side, fall: Side) -> None:
        slopes = np.abs(np.append(rise.slope, fall.slope))
        typical = float(np.median(slopes[slopes > 0])) if slopes.any() else 1.0
        # Where a kink is concave, rising and falling at once would seem to pay.
        up = np.where(fall.room > 0, np.maximum(rise.slope, -fall.slope), rise.slope)
        self.program.charge(
            [(up / typical + FRICTION, self.rise), (fall.slope / typical + FRICTION, self.fall)]
        )

    def _limit(self, where: Mask, terms: list[Term], low: ArrayLike, high: ArrayLike) -> None:
        under, over = (self.program.columns(where & np.isfinite(end), 0.0, np.inf) for end in (low, high))
        self.program.charge([(PENALTY, under), (PENALTY, over)])
        self._breaches += [under, over]
        self.program.rows(where, [*terms, (1.0, under), (-1.0, over)], low, high)

    def _ramps(self) -> list[Term]:
        return [(1.0, self.rise), (-1.0, self.fall), (-1.0, earlier(self.rise)), (1.0, earlier(self.fall))]

    def _add_periods(self, rows: Sequence[Rows], room: Matrix) -> None:
        factors, low, high = (np.concatenate(part) for part in zip(*rows, strict=True))
        period = np.repeat(np.arange(len(rows)), [len(part.low) for part in rows])
        swing = (np.abs(factors) * room[period]).sum(axis=1)
        near = (low > -swing) | (high < swing)
        terms: list[Term] = [
            (factors[near], self.rise[period[near]]),
            (-factors[near], self.fall[period[near]]),
        ]
        self._limit(everywhere(int(near.sum())), terms, low[near], high[near])

    def _add_reserve(self, ramp_left: Matrix) -> None:
        ground = self.ground
        holds = (ground.reserve[:, None] > 0) & (ground.on * (ground.reserve_max > 0) > 0)
        held = self.program.columns(holds, 0.0, ground.reserve_max)
        self._limit(ground.reserve > 0, [(1.0, held)], ground.reserve, np.inf)
        self._limit(
            holds, [(1.0, held), (1.0, self.rise), (-1.0, self.fall)], -np.inf, ground.capacity - self.x
        )
        if ground.reserve_within_ramp:
            self._limit(holds & np.isfinite(ramp_left), [(1.0, held), *self._ramps()], -np.inf, ramp_left)

    def _add_emission_cap(self, rising: Matrix, falling: Matrix) -> None:
        scale = float(np.abs([rising, falling]).max()) or 1.0
        left = (self.ground.emission_cap - emissions(self.ground, self.x).sum()) / scale
        sides = ((rising, self.rise), (falling, self.fall))
        terms: list[Term] = [
            (slope.reshape(1, -1) / scale, columns.reshape(1, -1)) for slope, columns in sides
        ]
        self._limit(everywhere(1), terms, -np.inf, left)

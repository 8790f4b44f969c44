"""The rows that carry power from the sources to the load: storage, the balance and the lines."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from dispatch.schedule import limits
from dispatch.schedule.horizon import Horizon, Mask
from dispatch.schedule.program import ABSENT, Places, Program, earlier, everywhere, read
from solvers.arrays import Matrix, Vector

#: Once one line is overloaded, every line that carries this share of its limit is watched.
WATCHED_FROM = 0.95
#: Bus angles take the place of distribution factors once those have so many times more entries.
DENSE_FROM = 10


class Watch:
    """The lines, period by period, that a program has to hold. Few ever bind, so it starts with none."""

    def __init__(self, horizon: Horizon) -> None:
        self.horizon = horizon
        self.lines: Mask = np.zeros(
            (horizon.periods, horizon.network.limit.size if horizon.network else 0), bool
        )

    def widen(self, x: Matrix) -> bool:
        """Whether these outputs overload a line that was not watched. From now on it is."""
        grid = self.horizon.network
        if grid is None:
            return False
        flows = np.abs(grid.flows(self.horizon.injections(x)))
        if not (~self.lines & (flows > grid.limit * (1 + 1e-9) + 1e-9)).any():
            return False
        self.lines |= flows > WATCHED_FROM * grid.limit
        if self.dense:
            self.lines |= np.isfinite(grid.limit)
        return True

    @property
    def dense(self) -> bool:
        grid = self.horizon.network
        assert grid
        sparse_size = self.horizon.periods * (grid.limit.size + grid.share.size)
        return bool(self.lines.sum() * grid.source_bus.size > DENSE_FROM * sparse_size)


class Stored(NamedTuple):
    """Columns, by period and store."""

    charge: Places
    discharge: Places
    level: Places


def add_storage(program: Program, horizon: Horizon, direction: Matrix | float = 0.0) -> Stored:
    """Where `direction` is 1 a store may not charge, and where it is -1 it may not discharge."""
    stores, cells = horizon.stores, everywhere(horizon.periods, horizon.stores.size)
    ample = 2.0 * stores.power  # the row below is the limit, and carries its whole worth
    charge = program.columns(cells, 0.0, ample * (direction <= 0))
    discharge = program.columns(cells, 0.0, ample * (direction >= 0))
    level = program.columns(cells, 0.0, stores.energy)
    initial = np.outer(np.arange(horizon.periods) == 0, stores.initial)
    flow = [(1.0, level), (-1.0, earlier(level)), (-stores.gain, charge), (stores.drain, discharge)]
    program.rows(cells, flow, initial, initial)
    program.rows(cells, [(1.0, charge), (1.0, discharge)], high=stores.power, kinds=(None, limits.POWER))
    program.rows(stores.final[None] > 0, [(1.0, level[-1:])], low=stores.final, kinds=(limits.FINAL, None))
    return Stored(charge, discharge, level)


class Delivery:
    """The balance of each island and the watched lines. `loss` has one column for each period."""

    def __init__(self, program: Program, horizon: Horizon, p: Places, stored: Stored, watch: Watch) -> None:
        self.horizon, self._p, self._stored = horizon, p, stored
        self.loss = program.columns(np.full((horizon.periods, 1), horizon.lossy), -np.inf, np.inf)
        self._sources = np.hstack([p, stored.discharge, stored.charge])
        self._source = np.append(
            np.arange(len(horizon.membership)), horizon.size + np.arange(horizon.stores.size)
        )
        self._sign = np.where(np.arange(self._source.size) < len(horizon.membership), 1.0, -1.0)
        loads = np.outer(horizon.demand, horizon.island_share)
        balances, kinds = everywhere(*loads.shape), (limits.BALANCE,) * 2
        lost = (-horizon.island_share, self.loss)
        # Lines have to know where losses are drawn and where unserved demand is spared: like the load.
        spread = watch.lines.any()
        self._extra = program.columns(balances & spread, -np.inf, np.inf)
        program.rows(balances & spread, [(1.0, self._extra), lost], 0.0, 0.0, kinds)
        drawn = (-1.0, self._extra) if spread else lost
        self._balance = program.rows(balances, [drawn], loads, loads, None if spread else kinds)
        island = horizon.membership.argmax(axis=1)[self._source]
        program.enter(self._balance[:, island], self._sources, self._sign)
        self._lines = np.full(watch.lines.shape, ABSENT)
        if spread:
            self._lines = (self._by_angles if watch.dense else self._by_factors)(program, watch.lines)

    def outputs(self, x: Vector) -> Matrix:
        """Periods by units and then stores."""
        return np.hstack([read(x, self._p), read(x, self._stored.discharge) - read(x, self._stored.charge)])

    def prices(self, dual: Vector) -> Matrix:
        """Periods by buses, per MWh; a single column without a network."""
        grid, prices = self.horizon.network, read(dual, self._balance)
        if grid:
            congestion = read(dual, self._lines)
            binding = np.flatnonzero(np.abs(congestion).max(axis=0, initial=0.0) > 1e-9)
            prices = prices[:, grid.island] + congestion[:, binding] @ grid.ptdf(binding)
        return prices / self.horizon.hours

    def _by_factors(self, program: Program, watched: Mask) -> Places:
        grid = self.horizon.network
        assert grid
        lines = np.flatnonzero(watched.any(axis=0))
        factors, idle = np.zeros((grid.limit.size, self._source.size)), np.zeros(watched.shape)
        own, idle[:, lines] = grid.linear_flows(lines)
        factors[lines] = np.where(np.abs(own) > 1e-11, own, 0.0)[:, self._source] * self._sign
        rows = program.rows(watched, [], -grid.limit - idle, grid.limit - idle, (limits.LINE,) * 2)
        period, line = np.nonzero(watched)
        program.enter(rows[watched][:, None], self._sources[period], factors[line])
        extra = self._extra[:, grid.island[grid.start[lines]]]
        program.enter(rows[:, lines], extra, -grid.ptdf(lines) @ self.horizon.bus_share)
        return rows

    def _by_angles(self, program: Program, watched: Mask) -> Places:
        grid = self.horizon.network
        assert grid
        others = everywhere(self.horizon.periods, grid.share.size)
        others[:, grid.references] = False
        scale = 1.0 / np.median(np.abs(grid.susceptance))  # keeps the coefficients near 1
        angle = program.columns(others, -np.inf, np.inf)
        drawn = grid.loads() - grid.shift_injection
        buses = program.rows(others, [(-self.horizon.bus_share, self._extra[:, grid.island])], drawn, drawn)
        program.enter(buses[:, grid.source_bus[self._source]], self._sources, self._sign)
        laplacian = sparse.coo_array(grid.laplacian)
        program.enter(buses[:, laplacian.row], angle[:, laplacian.col], -scale * laplacian.data)
        flow = [
            (scale * grid.susceptance, angle[:, grid.start]),
            (-scale * grid.susceptance, angle[:, grid.end]),
        ]
        shifted = grid.susceptance * grid.shift
        return program.rows(watched, flow, shifted - grid.limit, shifted + grid.limit, (limits.LINE,) * 2)

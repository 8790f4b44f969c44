"""A schedule's problem as plain arrays, once it is settled which units run and what the storage does."""

import math
from typing import NamedTuple

import numpy as np

from dispatch.curves import owners
from dispatch.pieces import pieces_of, value_at
from dispatch.schedule.horizon import Horizon, Mask
from dispatch.spans import VALVE_E, VALVE_F, spans_of, terms_of
from solvers.arrays import Indices, Matrix, Vector
from solvers.steps import inner, step

#: MW by which rounding may break a limit: far inside the assessment's tolerances.
SLOP = 1e-9


class Ground(NamedTuple):
    """A matrix has one row a period and one column a unit, unless it says otherwise. Power is in MW."""

    on: Matrix  #: 1 where a unit runs, else 0.
    low: Matrix
    high: Matrix
    up: Matrix  #: The most rise into a period; infinite where no ramp binds.
    down: Matrix
    first: Indices  #: Unit i has the pieces first[i] to first[i + 1] - 1: its arches, less its zones.
    segment: Indices  #: Of each piece: its row of `cost` and `emission`.
    start: Vector
    end: Vector
    cost: Matrix  #: Terms of a period's cost, with the price of emission.
    emission: Matrix
    emission_cap: float  #: Infinite for none.
    demand: Vector  #: With the constant losses, less what the storage gives.
    b: Matrix  #: Kron's losses, units by units; empty where there are none.
    b0: Vector
    reserve: Vector
    capacity: Matrix  #: Headroom up to this output counts as reserve.
    reserve_max: Vector
    reserve_within_ramp: bool
    factors: Matrix  #: The network's limits by units: least <= factors @ outputs <= most.
    least: Matrix  #: Periods by the network's limits.
    most: Matrix


def ground_of(horizon: Horizon, on: Mask, stored: Matrix, with_network: bool = True) -> Ground:
    curves, system, hours = horizon.curves, horizon.system, horizon.hours
    cost = terms_of(curves, hours, hours * system.emission_price)
    pieces = pieces_of(spans_of(curves, system.units, horizon.p_min, horizon.p_max), cost)
    linked = on & np.vstack([np.zeros(horizon.size, bool), on[:-1]])
    up, down = np.where(linked, horizon.ramp_up, np.inf), np.where(linked, horizon.ramp_down, np.inf)
    low, high, capacity = _output_limits(horizon, on)
    for t in range(1, horizon.periods):
        low[t], high[t] = np.maximum(low[t], low[t - 1] - down[t]), np.minimum(high[t], high[t - 1] + up[t])
    for t in range(horizon.periods - 1, 0, -1):
        low[t - 1] = np.maximum(low[t - 1], low[t] - up[t])
        high[t - 1] = np.minimum(high[t - 1], high[t] + down[t])
    factors, least, most = (
        _network_limits(horizon, stored, low, high) if with_network else _no_limits(horizon)
    )
    return Ground(
        on=on.astype(float),
        low=low,
        high=np.maximum(high, low),
        up=up,
        down=down,
        first=pieces.first.astype(np.int64),
        segment=pieces.segment,
        start=pieces.low,
        end=pieces.high,
        cost=cost,
        emission=terms_of(curves, 0.0, hours),
        emission_cap=math.inf if system.emission_cap is None else float(system.emission_cap),
        demand=horizon.demand + horizon.b00 - stored.sum(axis=1),
        b=horizon.b,
        b0=horizon.b0,
        reserve=horizon.reserve,
        capacity=capacity,
        reserve_max=horizon.reserve_max,
        reserve_within_ramp=bool(system.reserve_within_ramp),
        factors=factors,
        least=least,
        most=most,
    )


def _output_limits(horizon: Horizon, on: Mask) -> tuple[Matrix, Matrix, Matrix]:
    low, high = horizon.floor.copy(), horizon.capacity.copy()
    if horizon.system.commitment:
        high = np.minimum.reduce([high, *horizon.switching_caps(on)])
    # Rounded, or a ramp that just reaches a zone's edge could miss it by a last digit.
    low[0] = np.fmax(low[0], np.round(horizon.p_initial - horizon.ramp_down, 10))
    high[0] = np.fmin(high[0], np.round(horizon.p_initial + horizon.ramp_up, 10))
    capacity = high if horizon.system.reserve_within_ramp else horizon.capacity
    return np.where(on, low, 0.0), np.where(on, high, 0.0), np.where(on, capacity, 0.0)


def _network_limits(
    horizon: Horizon, stored: Matrix, low: Matrix, high: Matrix
) -> tuple[Matrix, Matrix, Matrix]:
    """The islands' balances and the lines that can bind. The loads draw all that the sources give."""
    grid, size = horizon.network, horizon.size
    if grid is None:
        return _no_limits(horizon)
    idle = grid.flows(np.zeros((1, grid.share.size)))[0]
    lines = (grid.flows(grid.connection.T.toarray() - grid.share) - idle).T
    islands = (horizon.membership - horizon.island_share).T[1:]
    factors, zeros = np.vstack([islands, lines]), np.zeros(len(islands))
    limit, offset = np.append(zeros, grid.limit), np.append(zeros, idle)
    floor, ceiling = (
        np.append(low.min(axis=0), stored.min(axis=0)),
        np.append(high.max(axis=0), stored.max(axis=0)),
    )
    farthest = np.abs(factors @ (floor + ceiling) / 2 + offset) + np.abs(factors) @ (ceiling - floor) / 2
    rows = np.flatnonzero(farthest > limit)
    offsets = offset[rows] + stored @ factors[rows, size:].T
    return np.ascontiguousarray(factors[rows, :size]), -limit[rows] - offsets, limit[rows] - offsets


def _no_limits(horizon: Horizon) -> tuple[Matrix, Matrix, Matrix]:
    return np.zeros((0, horizon.size)), np.zeros((horizon.periods, 0)), np.zeros((horizon.periods, 0))


def window(ground: Ground, x: Matrix, start: int, stop: int) -> Ground:
    """Some periods alone, such that any schedule for them fits into x."""
    cut = {
        name: getattr(ground, name)[start:stop].copy()
        for name in ("on", "low", "high", "up", "down", "demand", "reserve", "capacity", "least", "most")
    }
    low, high = cut["low"], cut["high"]
    if start > 0:
        low[0] = np.maximum(low[0], x[start - 1] - ground.down[start])
        high[0] = np.minimum(high[0], x[start - 1] + ground.up[start])
        if ground.reserve_within_ramp:
            cut["capacity"][0] = np.minimum(cut["capacity"][0], x[start - 1] + ground.up[start])
    if stop < len(x):
        lowest = x[stop - 1] if ground.reserve_within_ramp else x[stop] - ground.up[stop]
        low[-1], high[-1] = np.maximum(low[-1], lowest), np.minimum(high[-1], x[stop] + ground.down[stop])
    np.maximum(high, low, out=high)
    cap = ground.emission_cap
    if cap < math.inf:
        emitted = emissions(ground, x)
        cap -= float(emitted.sum() - emitted[start:stop].sum())
    return ground._replace(**cut, emission_cap=cap)


def with_emission_price(ground: Ground, horizon: Horizon, further: float) -> Ground:
    """The same, with a further price on emission in place of the cap."""
    price = horizon.system.emission_price + further
    cost = terms_of(horizon.curves, horizon.hours, horizon.hours * price)
    return ground._replace(cost=cost, emission_cap=math.inf)


def edges_of(ground: Ground) -> Matrix:
    """Units by the ends of their pieces, padded with the unit's first."""
    owner = owners(ground.first)
    place = np.arange(owner.size) - ground.first[owner]
    edges = np.repeat(ground.start[ground.first[:-1], None], 2 * (place.max() + 1), axis=1)
    edges[owner, 2 * place], edges[owner, 2 * place + 1] = ground.start, ground.end
    return edges


def costs(ground: Ground, x: Matrix) -> Matrix:
    """Infinite where an output is not allowed."""
    return _values(ground, ground.cost, x)


def emissions(ground: Ground, x: Matrix) -> Matrix:
    """Nothing where an output is not allowed."""
    return np.nan_to_num(_values(ground, ground.emission, x), posinf=0.0)


def worth_of_a_mw(ground: Ground) -> Vector:
    """Roughly what it costs to push each unit a MW from where it would rather be."""
    ripple = (ground.cost[:, VALVE_E] * ground.cost[:, VALVE_F])[ground.segment]
    top, bottom = costs(ground, ground.high), costs(ground, ground.low)
    rise = np.subtract(top, bottom, out=np.zeros(top.shape), where=np.isfinite(top + bottom))
    mean_slope = np.abs(rise).sum() / max((ground.high - ground.low).sum(), 1e-9)
    return np.asarray(np.maximum(np.maximum.reduceat(ripple, ground.first[:-1]), 0.1 * mean_slope + 1e-9))


def _values(ground: Ground, terms: Matrix, x: Matrix) -> Matrix:
    out = np.empty(x.shape)
    _fill_values(ground, terms, np.ascontiguousarray(x), out)
    return out


@step
def _fill_values(ground: Ground, terms: Matrix, x: Matrix, out: Matrix) -> None:
    for t in range(x.shape[0]):
        for i in range(x.shape[1]):
            segment = cheapest_at(ground, i, x[t, i])[1]
            value = value_at(terms, segment, x[t, i]) if segment >= 0 else math.inf
            out[t, i] = value if ground.on[t, i] > 0 else 0.0


@inner
def cheapest_at(ground: Ground, i: int, p: float) -> tuple[float, int]:
    """A running unit's cost and segment; infinity and -1 where the output is not allowed."""
    cost, segment = math.inf, -1
    for k in range(ground.first[i], ground.first[i + 1]):
        if ground.start[k] <= p <= ground.end[k]:
            value = value_at(ground.cost, ground.segment[k], p)
            if value < cost:
                cost, segment = value, ground.segment[k]
    return cost, segment


@inner
def shortfall(ground: Ground, t: int, p: Vector, delivery: Vector) -> float:
    """The MW that a dispatch leaves unserved. Fills in the share of each unit's next MW that arrives."""
    missing = ground.demand[t]
    for i in range(p.size):
        shared = 0.0
        for j in range(ground.b.shape[1]):
            shared += ground.b[i, j] * p[j]
        delivery[i] = 1.0 - ground.b0[i] - 2.0 * shared
        missing -= p[i] * (delivery[i] + shared)
    return missing


@inner
def held(ground: Ground, t: int, i: int, p: float) -> float:
    """A unit's reserve, leaving its ramp aside."""
    return min(ground.capacity[t, i] - p, ground.reserve_max[i])

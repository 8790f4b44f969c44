"""What a loading's multipliers say: prices, and what each limit is worth."""

from dataclasses import replace

import numpy as np

from dispatch.schedule import limits
from dispatch.schedule.assessment import Columns, table_of
from dispatch.schedule.loading import Loading
from dispatch.schedule.program import read
from solvers.answer import Figure, Outcome
from solvers.arrays import Matrix

HELD = (
    "Prices are those of a second solve with the commitment fixed, so they leave out start and no-load costs."
)


def with_prices(outcome: Outcome, loading: Loading) -> Outcome:
    horizon = loading.fixed.horizon
    grid, currency = horizon.network, horizon.system.currency
    at_buses = _rounded(loading.fixed.delivery.prices(loading.dual))
    price = at_buses @ grid.share if grid else at_buses[:, 0]
    worth = _worth(loading)
    weights = (
        horizon.bus_share[:, None] * (grid.island[:, None] == np.arange(grid.islands)) if grid else [[1.0]]
    )
    worth[limits.BALANCE] = horizon.hours * at_buses @ weights
    periods: Columns = {"price": (price, f"{currency}/MWh")}
    if limits.RESERVE in worth:
        periods["reserve_price"] = (worth[limits.RESERVE][:, 0] / horizon.hours, f"{currency}/MWh")
    tables = {"periods": table_of(periods)}
    if grid:
        lines = worth.setdefault(limits.LINE, np.zeros((horizon.periods, grid.limit.size)))
        tables["buses"] = table_of({"price": (at_buses.ravel(), f"{currency}/MWh")})
        tables["lines"] = table_of({"worth": (lines.ravel() / horizon.hours, f"{currency}/MWh")})
    mean = float(np.average(price, weights=horizon.demand if horizon.demand.sum() > 0 else None))
    label = "Marginal price" if horizon.periods == 1 and not grid else "Mean price, by demand"
    return replace(
        outcome,
        figures={"marginal_price": Figure(label, mean, f"{currency}/MWh")},
        tables=tables,
        worth=_by_name(loading, worth),
        notes=[*outcome.notes, *([HELD] if horizon.system.commitment else [])],
    )


def _worth(loading: Loading) -> dict[str, Matrix]:
    """By kind of limit, in the shape of its family."""
    fixed, arrays, dual = loading.fixed, loading.arrays, loading.dual
    horizon, worth = fixed.horizon, dict[str, Matrix]()
    for label in fixed.program.labels:
        for kind, sign in ((label.lower, 1.0), (label.upper, -1.0)):
            if kind:
                worth[kind] = worth.get(kind, 0.0) + np.maximum(sign * read(dual, label.rows), 0.0)
    reduced = arrays.cost + arrays.hessian @ loading.x - arrays.matrix.T @ dual
    output, level = read(reduced, fixed.p), read(reduced, fixed.stored.level)
    less, more = np.maximum(output, 0.0), np.maximum(-output, 0.0)
    headroom = np.abs(read(dual, fixed.headroom_rows))
    for kind, ceiling in ((limits.MAXIMUM, horizon.p_max), (limits.AVAILABILITY, horizon.available)):
        worth[kind] = more * (ceiling == fixed.high) + headroom * (ceiling == horizon.capacity)
    for kind, floor in ((limits.MINIMUM, horizon.p_min), (limits.LEAST, horizon.least)):
        worth[kind] = less * (floor == fixed.low)
    worth |= {limits.EMPTY: np.maximum(level, 0.0), limits.FULL: np.maximum(-level, 0.0)}
    return {kind: _rounded(values) for kind, values in worth.items()}


def _by_name(loading: Loading, worth: dict[str, Matrix]) -> dict[str, float]:
    return {
        limit.name: float(worth[family.kind][t, k])
        for family in limits.families(loading.schedule)
        if family.kind in worth
        for t, k, limit in family.listed(loading.fixed.horizon)
        if limit.active or worth[family.kind][t, k]
    }


def _rounded(multipliers: Matrix) -> Matrix:
    """Without the dust that an interior point leaves on limits that do not bind."""
    return np.where(np.abs(multipliers) < 1e-7, 0.0, multipliers)

"""Equal incremental cost, exactly and without iteration, for convex costs of at most second degree."""

from bisect import bisect_left

import numpy as np

from dispatch.curves import owners
from dispatch.spans import EXP, POLYNOMIAL, VALVE_E
from dispatch.static.fleet import Fleet
from solvers.arrays import Matrix, Vector


def equal_incremental_cost(fleet: Fleet, terms: Matrix) -> tuple[Vector, float] | None:
    """The cheapest dispatch under the balance alone, and its bound. None if the fleet does not suit."""
    spans, rows = fleet.spans, terms[fleet.spans.segment]
    if fleet.lossy or rows[:, [VALVE_E, EXP]].any() or rows[:, POLYNOMIAL + 3 :].any():
        return None
    c0, c1, c2 = rows[:, POLYNOMIAL : POLYNOMIAL + 3].T
    low, high, starts, owner = spans.low, spans.high, spans.first[:-1], owners(spans.first)
    at_low, at_high = c1 + 2 * c2 * low, c1 + 2 * c2 * high

    def cost(p: Vector) -> Vector:
        return c0 + p * (c1 + p * c2)

    smooth = (high[:-1] == low[1:]) & np.isclose(cost(high)[:-1], cost(low)[1:], rtol=1e-12, atol=0)
    rising = at_high[:-1] <= at_low[1:] + 1e-12 * np.abs(at_low[1:])
    if (at_low > at_high).any() or not ((smooth & rising) | (np.diff(owner) > 0)).all():
        return None
    flat, steepness = at_low == at_high, np.where(at_low == at_high, 1.0, at_high - at_low)
    prices = np.unique([at_low, at_high])

    def offered(price: float, at_par: bool) -> Vector:
        """MW on each span. A straight span at just this price gives all or nothing."""
        share = np.where(flat, (price > at_low) | (at_par & (price == at_low)), (price - at_low) / steepness)
        return np.clip(share, 0.0, 1.0) * (high - low)

    def corner(k: int) -> Vector:
        """The supply curve is straight from each of these corners to the next."""
        return offered(prices[k // 2], at_par=k % 2 == 1)

    wanted = fleet.demand - fleet.low.sum()
    k = bisect_left(range(2 * prices.size), wanted, 1, 2 * prices.size - 1, key=lambda k: corner(k).sum())
    under, over = corner(k - 1), corner(k)
    step = (over - under).sum()
    share = min(max((wanted - under.sum()) / step, 0.0), 1.0) if step > 0 else 0.0
    taken = under + share * (over - under)
    price = prices[(k - 1) // 2] + share * (prices[k // 2] - prices[(k - 1) // 2])
    outputs = np.where(taken >= high - low, high, low + taken)
    x = np.minimum(fleet.low + np.add.reduceat(taken, starts), fleet.high)
    x = np.where(np.logical_and.reduceat(outputs == high, starts), fleet.high, x)
    return x, float(price * fleet.demand + np.minimum.reduceat(cost(outputs) - price * outputs, starts).sum())

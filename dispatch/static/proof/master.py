"""The master problem of Dantzig and Wolfe (1960): the cheapest blend of the dispatches seen so far.

Its duals are the next multipliers to try. No bound rests on its accuracy: any multipliers give a valid one.
"""

import math

from dispatch.static.proof.data import COLUMNS, LIMITS, Master, index, merged
from solvers.steps import inner

ROWS = LIMITS + 1  #: The last makes the weights add up to one.
COST = ROWS
OVERDRAFT, DISPATCH = LIMITS, 2 * LIMITS  #: Where these kinds of column start.


@inner
def start(master: Master) -> None:
    """The first basis: the first dispatch, and a slack or an overdraft for each limit."""
    for k in range(ROWS):
        for m in range(ROWS):
            master.inverse[k, m] = 0.0
    for k in range(LIMITS):
        excess = master.columns[DISPATCH, k]
        sign = -1.0 if excess > 0 else 1.0
        master.basis[k], master.weights[k] = OVERDRAFT + k if excess > 0 else k, abs(excess)
        master.inverse[k, k], master.inverse[k, LIMITS] = sign, -sign * excess
    master.basis[LIMITS], master.weights[LIMITS], master.inverse[LIMITS, LIMITS] = DISPATCH, 1.0, 1.0


@inner
def optimise(master: Master, dispatches: int, precision: float) -> float:
    """The least cost, by the revised simplex method from the present basis."""
    columns, duals = master.columns, master.duals
    for _ in range(30):
        for m in range(ROWS):
            duals[m] = 0.0
            for k in range(ROWS):
                duals[m] += columns[master.basis[k], COST] * master.inverse[k, m]
        entering, steepest = index(-1), -precision
        for c in range(DISPATCH + dispatches):
            reduced = columns[c, COST]
            for m in range(ROWS):
                reduced -= duals[m] * columns[c, m]
            if reduced < steepest and not _is_basic(master, c):
                entering, steepest = c, reduced
        if entering < 0 or not _pivot(master, entering):
            break
    return duals[LIMITS]


@inner
def _is_basic(master: Master, column: int) -> bool:
    found = False
    for k in range(ROWS):
        found |= master.basis[k] == column
    return found


@merged
def _pivot(master: Master, column: int) -> bool:
    inverse, weights, entering = master.inverse, master.weights, master.entering
    leaving, step = -1, math.inf
    for k in range(ROWS):
        rate = size = 0.0
        for m in range(ROWS):
            term = inverse[k, m] * master.columns[column, m]
            rate, size = rate + term, size + abs(term)
        entering[k] = rate
        if rate > 1e-11 * size + 1e-14 and weights[k] < step * rate:
            leaving, step = k, weights[k] / rate
    if leaving < 0:
        return False
    for m in range(ROWS):
        inverse[leaving, m] /= entering[leaving]
    for k in range(ROWS):
        if k != leaving:
            weights[k] = max(weights[k] - step * entering[k], 0.0)
            for m in range(ROWS):
                inverse[k, m] -= entering[k] * inverse[leaving, m]
    weights[leaving], master.basis[leaving] = step, column
    return True


@inner
def next_place(master: Master, last: int) -> int:
    """Where the next dispatch goes: over the oldest that is not in the blend."""
    place = (last + 1) % COLUMNS
    while _is_basic(master, DISPATCH + place):
        place = (place + 1) % COLUMNS
    return place

"""The curves of `dispatch.curves` for compiled code, one unit at a time, and a fast sine."""

import math

import numpy as np

from dispatch.curves import Curves
from solvers.compiled import compiled, compiled_with


@compiled_with(fastmath={"contract"})
def arch(turns: float) -> float:
    """abs(sin(pi * turns)) within 1e-13, in a form that the compiler can vectorise."""
    x = math.pi * abs(turns - np.rint(turns))
    y = x * x
    tail = 1 / 6227020800 + y * (-1 / 1307674368000 + y * (1 / 355687428096000))
    tail = -1 / 5040 + y * (1 / 362880 + y * (-1 / 39916800 + y * tail))
    return x + x * y * (-1 / 6 + y * (1 / 120 + y * tail))


@compiled
def segment_cost(curves: Curves, s: int, p: float) -> float:
    cost = 0.0
    for k in range(curves.cost.shape[1] - 1, -1, -1):
        cost = cost * p + curves.cost[s, k]
    return cost + curves.valve_e[s] * arch(curves.valve_f[s] * (p - curves.valve_start[s]) * (1 / math.pi))


@compiled
def segment_emission(curves: Curves, s: int, p: float) -> float:
    emission = 0.0
    for k in range(curves.emission.shape[1] - 1, -1, -1):
        emission = emission * p + curves.emission[s, k]
    if curves.emission_exp[s] != 0:
        emission += curves.emission_exp[s] * math.exp(curves.emission_rate[s] * p)
    return emission


@compiled
def segment_priced_cost(curves: Curves, s: int, p: float) -> float:
    """The cost with the price of emission added."""
    cost = segment_cost(curves, s, p)
    if curves.emission_price != 0:
        cost += curves.emission_price * segment_emission(curves, s, p)
    return cost


@compiled
def segment_at(curves: Curves, unit: int, p: float) -> int:
    """The cheapest of the unit's segments that holds p, or else the nearest."""
    best, nearest = curves.first[unit], math.inf
    for s in range(curves.first[unit], curves.first[unit + 1]):
        distance = max(curves.low[s] - p, p - curves.high[s], 0.0)
        if distance < nearest or (
            distance == nearest and segment_priced_cost(curves, s, p) < segment_priced_cost(curves, best, p)
        ):
            best, nearest = s, distance
    return best


@compiled
def unit_cost(curves: Curves, unit: int, p: float) -> float:
    """What a unit adds to the objective in an hour: its cost and the price of its emission."""
    return segment_priced_cost(curves, segment_at(curves, unit, p), p)

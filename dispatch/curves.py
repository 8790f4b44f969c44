"""The fleet's cost and emission curves as arrays, evaluated exactly for any periods and units."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dispatch.system import Fuel, Unit
from solvers.arrays import Indices, Matrix, Vector

Outputs = NDArray[np.float64]  #: MW, of any shape whose last axis is the units.


class Curves(NamedTuple):
    """One row a segment: a fuel's range, or one straight stretch of its `cost_points`."""

    first: Indices  #: Unit i has the segments first[i] to first[i + 1] - 1.
    fuel: Indices  #: Position among the unit's fuels.
    low: Vector  #: MW.
    high: Vector
    cost: Matrix  #: Column k multiplies P**k. At least three columns.
    valve_e: Vector  #: Never negative, and zero together with valve_f.
    valve_f: Vector
    valve_start: Vector  #: The fuel's p_min, where its valve term is zero.
    emission: Matrix  #: As wide as `cost`.
    emission_exp: Vector
    emission_rate: Vector
    emission_price: float  #: Counts in choosing the cheaper of two fuels.


class Operation(NamedTuple):
    """What the units do at given outputs. Each array has the shape of the outputs."""

    segment: NDArray[np.int64]
    fuel: NDArray[np.int64]  #: Position among the unit's fuels.
    cost: Outputs  #: Per hour, without the price of emission.
    emission: Outputs  #: Per hour.


def curves_of(units: Sequence[Unit], emission_price: float = 0.0) -> Curves:
    rows = [
        (i, k, fuel, *stretch)
        for i, unit in enumerate(units)
        for k, fuel in enumerate(unit.fuels)
        for stretch in _stretches(fuel)
    ]
    owner, position, fuels, low, high, cost = zip(*rows, strict=True)
    emission = [fuel.emission for fuel in fuels]
    width = max(3, *map(len, cost), *map(len, emission))
    e = np.abs(np.array([fuel.valve_e for fuel in fuels], dtype=float))
    f = np.abs(np.array([fuel.valve_f for fuel in fuels], dtype=float))
    exp = np.array([fuel.emission_exp for fuel in fuels], dtype=float)
    return Curves(
        first=np.searchsorted(np.array(owner), np.arange(len(units) + 1)).astype(np.int64),
        fuel=np.array(position, dtype=np.int64),
        low=np.array(low, dtype=float),
        high=np.array(high, dtype=float),
        cost=_padded(cost, width),
        valve_e=e * (f > 0),
        valve_f=f * (e > 0),
        valve_start=np.array([fuel.p_min for fuel in fuels], dtype=float),
        emission=_padded(emission, width),
        emission_exp=exp,
        emission_rate=np.array([fuel.emission_rate for fuel in fuels], dtype=float) * (exp != 0),
        emission_price=float(emission_price),
    )


def _stretches(fuel: Fuel) -> list[tuple[float, float, tuple[float, ...]]]:
    """The ranges of a fuel that have one polynomial each: (low, high, coefficients)."""
    points = fuel.cost_points
    if len(points) < 2:
        return [(fuel.p_min, fuel.p_max, (points[0][1],) if points else fuel.cost)]
    stretches: list[tuple[float, float, tuple[float, ...]]] = []
    for k, ((p0, c0), (p1, c1)) in enumerate(pairwise(points)):
        low = fuel.p_min if k == 0 else max(p0, fuel.p_min)
        high = fuel.p_max if k == len(points) - 2 else min(p1, fuel.p_max)
        if p0 < p1 and (low < high or (low == high and fuel.p_min == fuel.p_max and not stretches)):
            slope = (c1 - c0) / (p1 - p0)
            stretches.append((low, high, (c0 - slope * p0, slope)))
    return stretches or [(fuel.p_min, fuel.p_max, (points[0][1],))]


def _padded(rows: Sequence[tuple[float, ...]], width: int) -> Matrix:
    if not any(rows):
        return np.zeros((len(rows), width))
    zeros = (0.0,) * width
    return np.array([(*row, *zeros[len(row) :]) for row in rows], dtype=float)


def owners(first: Indices) -> Indices:
    """The unit of each row, from an array such as `Curves.first`."""
    return np.repeat(np.arange(first.size - 1), np.diff(first))


def operate(curves: Curves, outputs: Outputs) -> Operation:
    """Each output is on the cheapest segment that holds it, or else on the nearest one, extended."""
    counts = np.diff(curves.first)
    segment = np.broadcast_to(curves.first[:-1], outputs.shape).copy()
    with np.errstate(all="ignore"):
        for k in range(1, int(counts.max())):
            units = np.flatnonzero(counts > k)
            p, held, rival = outputs[..., units], segment[..., units], curves.first[units] + k
            nearer = _distance(curves, held, p) - _distance(curves, rival, p)
            cheaper = priced_cost(curves, rival, p) < priced_cost(curves, held, p)
            segment[..., units] = np.where((nearer > 0) | ((nearer == 0) & cheaper), rival, held)
        cost, emission = cost_on(curves, segment, outputs), emission_on(curves, segment, outputs)
    return Operation(segment, curves.fuel[segment], cost, emission)


def _distance(curves: Curves, segment: Indices, p: Outputs) -> Outputs:
    return np.maximum(np.maximum(curves.low[segment] - p, p - curves.high[segment]), 0.0)


def cost_on(curves: Curves, segment: Indices, p: Outputs) -> Outputs:
    cost = polynomial(curves.cost, segment, p)
    if curves.valve_e.any():
        cost += curves.valve_e[segment] * np.abs(np.sin(_angle(curves, segment, p)))
    return cost


def emission_on(curves: Curves, segment: Indices, p: Outputs) -> Outputs:
    emission = polynomial(curves.emission, segment, p)
    if curves.emission_exp.any():
        emission += curves.emission_exp[segment] * np.exp(curves.emission_rate[segment] * p)
    return emission


def priced_cost(curves: Curves, segment: Indices, p: Outputs) -> Outputs:
    """The cost with the price of emission added."""
    cost = cost_on(curves, segment, p)
    return cost + curves.emission_price * emission_on(curves, segment, p) if curves.emission_price else cost


def incremental_cost(curves: Curves, segment: Indices, p: Outputs) -> Outputs:
    """The slope of the cost, per MWh. On a valve point, the mean of the slopes on its two sides."""
    angle = _angle(curves, segment, p)
    side = np.sign(np.sin(angle)) * ~on_valve_point(curves, segment, p)
    valve = curves.valve_e[segment] * curves.valve_f[segment] * np.cos(angle) * side
    return polynomial(derivative(curves.cost), segment, p) + valve


def incremental_emission(curves: Curves, segment: Indices, p: Outputs) -> Outputs:
    rate = curves.emission_rate[segment]
    growth = curves.emission_exp[segment] * rate * np.exp(rate * p)
    return polynomial(derivative(curves.emission), segment, p) + growth


def on_valve_point(curves: Curves, segment: Indices, p: Outputs, within: float = 1e-6) -> NDArray[np.bool_]:
    """Whether each output lies `within` so many MW of a zero of its valve term."""
    arches = _angle(curves, segment, p) / math.pi
    return np.abs(arches - np.rint(arches)) * math.pi < within * curves.valve_f[segment]


def _angle(curves: Curves, segment: Indices, p: Outputs) -> Outputs:
    return curves.valve_f[segment] * (p - curves.valve_start[segment])


def polynomial(coefficients: Matrix, segment: Indices, p: Outputs) -> Outputs:
    value = np.zeros(np.broadcast_shapes(np.shape(segment), np.shape(p)))
    for column in coefficients.T[::-1]:
        value = value * p + column[segment]
    return value


def derivative(coefficients: Matrix) -> Matrix:
    return coefficients[:, 1:] * np.arange(1, coefficients.shape[1])

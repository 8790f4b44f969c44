"""Rows of `dispatch.spans.terms_of`: their values and slopes, and broken lines that lie under them."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from dispatch.curves import Outputs, derivative, polynomial
from dispatch.spans import EXP, POLYNOMIAL, RATE, VALVE_E, VALVE_F, VALVE_START
from solvers.arrays import Indices, Matrix, Vector

#: Convexity is proved on so many stretches of a range, on each of which every term is monotone.
_STRETCHES = 32


class Polyline(NamedTuple):
    knots: Vector  #: MW, ascending.
    values: Vector

    @property
    def slopes(self) -> Vector:
        return np.diff(self.values) / np.diff(self.knots)

    def at(self, p: ArrayLike) -> Vector:
        return np.asarray(np.interp(np.asarray(p), self.knots, self.values))

    def plus(self, other: "Polyline") -> "Polyline":
        knots = distinct(np.concatenate([self.knots, other.knots]))
        return Polyline(knots, self.at(knots) + other.at(knots))


def distinct(points: Vector, apart: float = 1e-7) -> Vector:
    """Ascending, without those that all but repeat the one before."""
    points = np.sort(points)
    kept = points[np.append(True, np.diff(points) > apart)]
    return np.append(kept[:-1], points[-1])


def expansion(terms: Matrix, row: Indices, p: Outputs, inside: Outputs) -> tuple[Outputs, Outputs, Outputs]:
    """Value, slope and second derivative. On a valve point, the slope of the arch that holds `inside`.

    An arch adds nothing to the second derivative: its tangent lies above it, so a step can only gain.
    """
    powers = terms[:, POLYNOMIAL:]
    value, slope = polynomial(powers, row, p), polynomial(derivative(powers), row, p)
    bend = polynomial(derivative(derivative(powers)), row, p)
    if terms[:, EXP].any():
        rate = terms[row, RATE]
        growth = terms[row, EXP] * np.exp(rate * p)
        value, slope, bend = value + growth, slope + rate * growth, bend + rate**2 * growth
    if terms[:, VALVE_E].any():
        f, start = terms[row, VALVE_F], terms[row, VALVE_START]
        e, angle = terms[row, VALVE_E] * np.sign(np.sin(f * (inside - start))), f * (p - start)
        value, slope = value + np.abs(e * np.sin(angle)), slope + e * f * np.cos(angle)
    return value, slope, bend


def least_bend(row: Vector, low: float, high: float) -> float:
    """At most the second derivative anywhere from `low` to `high`."""
    if row[VALVE_E] and low < high:
        return -np.inf
    if not row[EXP] and not row[POLYNOMIAL + 3 :].any():
        return float(2.0 * row[POLYNOMIAL + 2])
    p = np.sort(np.append(np.linspace(low, high, _STRETCHES + 1), np.clip(0.0, low, high)))
    factors = derivative(derivative(row[None, POLYNOMIAL:]))[0]
    parts = [factor * p**k for k, factor in enumerate(factors)]
    each = np.array([*parts, row[EXP] * row[RATE] ** 2 * np.exp(row[RATE] * p)])
    return float(np.minimum(each[:, :-1], each[:, 1:]).sum(axis=0).min())


def under(row: Vector, touches: Vector) -> Polyline:
    """A convex line under a formula from the first of `touches` to the last.

    It touches a convex formula at each of them, and any other at the two ends.
    """
    low, high = float(touches[0]), float(touches[-1])
    if low == high or least_bend(row, low, high) >= 0:
        value, slope, _ = expansion(row[None], np.zeros(touches.size, int), touches, touches + 1e-9)
        return _tangents(touches, value, slope)
    from dispatch.pieces import under_estimate

    c0, c1, c2 = under_estimate(np.ascontiguousarray(row[None]), 0, low, high)
    t = touches - low if c2 > 0 else np.array([0.0, high - low])
    value = c0 + t * (c1 + t * c2)
    return _tangents(touches, value, c1 + 2 * c2 * t) if c2 > 0 else Polyline(touches[[0, -1]], value)


def _tangents(touches: Vector, value: Vector, slope: Vector) -> Polyline:
    width, turn = np.diff(touches), np.diff(slope)
    real = turn > 1e-12 * (1.0 + np.abs(slope[1:]))
    reach = np.clip((slope[1:] * width - np.diff(value))[real] / turn[real], 0.0, width[real])
    knots = distinct(np.concatenate([touches[[0, -1]], touches[:-1][real] + reach]))
    return Polyline(knots, (value + slope * (knots[:, None] - touches)).max(axis=1))

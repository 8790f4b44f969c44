"""Parabolas that lie under a cost curve, for bounds that are proved and not sampled.

On a piece from a to b, f(P) = chord(P) + f[a, b, P] (P - a)(P - b) with Newton's divided difference
f[a, b, P]. The product is never positive, so any number at or above the divided difference gives a
parabola that meets f at both ends and lies under it in between.
"""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from dispatch.spans import EXP, POLYNOMIAL, RATE, VALVE_E, VALVE_F, VALVE_START, Spans
from solvers.arrays import Indices, Matrix
from solvers.compiled import compiled_with
from solvers.steps import step


@compiled_with(fastmath={"contract"}, no_cfunc_wrapper=True)
def arch(turns: float) -> float:
    """abs(sin(pi * turns)) within 1e-13, in a form that the compiler can vectorise.

    The polynomial interpolates sin(pi x) / x at Chebyshev points of x**2, for x from 0 to 1/2.
    """
    x = abs(turns - np.rint(turns))
    y = x * x
    tail = 0.08214479560514781 + y * (-0.007364008675462431 + y * 0.0004474962396281106)
    tail = 2.5501640359146416 + y * (-0.599264434062856 + y * tail)
    return x * (3.141592653589636 + y * (-5.167712779988138 + y * tail))


@step
def value_at(terms: Matrix, s: int, p: float) -> float:
    """Row s of `spans.terms_of` at an output."""
    value = 0.0
    for k in range(terms.shape[1] - 1, POLYNOMIAL - 1, -1):
        value = value * p + terms[s, k]
    if terms[s, VALVE_E] != 0:
        value += terms[s, VALVE_E] * arch(terms[s, VALVE_F] * (p - terms[s, VALVE_START]) * (1 / math.pi))
    if terms[s, EXP] != 0:
        value += terms[s, EXP] * math.exp(terms[s, RATE] * p)
    return value


@step
def under_estimate(terms: Matrix, s: int, a: float, b: float) -> tuple[float, float, float]:
    """(c0, c1, c2) such that c0 + c1 t + c2 t**2 is at most row s at P = a + t, from a to b.

    It is exact at a and b, unless a valve point lies between them: then the valve term counts as zero.
    """
    width, at_a, at_b, bend = b - a, 0.0, 0.0, terms[s, POLYNOMIAL + 2]
    degree = terms.shape[1] - POLYNOMIAL - 1
    for k in range(degree, -1, -1):
        at_a, at_b = at_a * a + terms[s, POLYNOMIAL + k], at_b * b + terms[s, POLYNOMIAL + k]
    if degree > 2:
        bend, power = 0.0, 1.0
        for k in range(2, degree + 1):
            taylor, factor = 0.0, 1.0  # the coefficient of t**k
            for m in range(k, degree + 1):
                taylor += factor * terms[s, POLYNOMIAL + m]
                factor *= a * (m + 1) / (m + 1 - k)
            bend += taylor * power * (k - 1 if taylor > 0 else 1)
            power *= width
    # The divided difference of an exponential is monotone and that of an arch convex: both peak at an end.
    if terms[s, EXP] != 0:
        rate = terms[s, RATE]
        left, right = terms[s, EXP] * math.exp(rate * a), terms[s, EXP] * math.exp(rate * b)
        at_a, at_b = at_a + left, at_b + right
        bend += _end_bend(right - left, rate * left, rate * right, width)
    if terms[s, VALVE_E] != 0:
        e, f = terms[s, VALVE_E], terms[s, VALVE_F]
        start, end = f * (a - terms[s, VALVE_START]) / math.pi, f * (b - terms[s, VALVE_START]) / math.pi
        whole, rounding = np.floor(0.5 * (start + end)), 1e-14 * (1.0 + f * (abs(a) + abs(b)))
        if start >= whole - rounding and end <= whole + 1.0 + rounding:
            left, right = e * arch(start), e * arch(end)
            at_a, at_b = at_a + left, at_b + right
            slope_a = math.copysign(e * f * arch(start + 0.5), whole + 0.5 - start)
            slope_b = math.copysign(e * f * arch(end + 0.5), whole + 0.5 - end)
            bend += _end_bend(right - left, slope_a, slope_b, width)
    return at_a, ((at_b - at_a) / width - bend * width if width > 0 else 0.0), bend


@step
def _end_bend(rise: float, slope_a: float, slope_b: float, width: float) -> float:
    """The larger of the divided differences f[a, b, a] and f[a, b, b]."""
    return max(rise / width - slope_a, slope_b - rise / width) / width if width > 1e-9 else 0.0


class Pieces(NamedTuple):
    """Spans cut at their valve points, each with its `under_estimate`."""

    first: Indices  #: Unit i has the pieces first[i] to first[i + 1] - 1.
    segment: Indices
    low: np.ndarray  #: MW.
    high: np.ndarray
    under: Matrix  #: c0, c1, c2 in t = P - low. Where c2 is negative the chord lies lower still.


def pieces_of(spans: Spans, terms: Matrix, parts: int = 1, most_arches: int = 200) -> Pieces:
    """Each arch is cut in `parts`. A span of more than `most_arches` has several arches to a piece."""
    rows, counts = [], [0]
    for s, low, high in zip(spans.segment, spans.low, spans.high, strict=True):
        edges = np.concatenate([[low], _valve_points(terms[s], low, high, most_arches), [high]])
        edges = np.interp(np.arange((edges.size - 1) * parts + 1) / parts, np.arange(edges.size), edges)
        rows += [(s, a, b, *under_estimate(terms, s, a, b)) for a, b in pairwise(edges)]
        counts.append(len(rows))
    table = np.reshape(rows, (-1, 6))
    segment, low, high = table[:, :3].T.copy()
    return Pieces(np.array(counts)[spans.first], segment.astype(np.int64), low, high, table[:, 3:].copy())


def _valve_points(row: np.ndarray, low: float, high: float, most: int) -> np.ndarray:
    if row[VALVE_E] == 0:
        return np.empty(0)
    period, start = math.pi / row[VALVE_F], row[VALVE_START]
    first, last = math.floor((low - start) / period) + 1, math.ceil((high - start) / period)
    points = start + period * np.arange(first, last, max(1, math.ceil((last - first) / most)))
    return points[(points > low) & (points < high)]

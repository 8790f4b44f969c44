"""The stretches on which a unit may run with one formula, and those formulas as rows of numbers."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dispatch.curves import Curves, owners
from dispatch.ranges import outside_zones
from dispatch.system import Unit
from solvers.arrays import Indices, Matrix, Vector

# Columns of a row of terms: a valve term, an exponential term, and from POLYNOMIAL on the powers of P.
VALVE_E, VALVE_F, VALVE_START, EXP, RATE, POLYNOMIAL = range(6)


class Spans(NamedTuple):
    """One row a closed stretch of allowed outputs on one segment of the curves."""

    first: Indices  #: Unit i has the spans first[i] to first[i + 1] - 1; none if no output is left to it.
    segment: Indices
    low: Vector  #: MW.
    high: Vector


def spans_of(curves: Curves, units: Sequence[Unit], low: Vector, high: Vector) -> Spans:
    """The segments, cut to each unit's `low` and `high` and around its prohibited zones."""
    owner = owners(curves.first)
    start, end = np.maximum(curves.low, low[owner]), np.minimum(curves.high, high[owner])
    zoned = np.array([bool(unit.prohibited) for unit in units])[owner]
    whole = np.flatnonzero(~zoned & (start <= end))
    parts = [
        (s, *part)
        for s in np.flatnonzero(zoned)
        for part in outside_zones((start[s], end[s]), units[owner[s]].prohibited)
    ]
    rows = np.vstack([np.column_stack([whole, start[whole], end[whole]]), np.array(parts).reshape(-1, 3)])
    return spans_from(curves, rows[:, 0].astype(np.int64), rows[:, 1], rows[:, 2])


def spans_from(curves: Curves, segment: Indices, low: Vector, high: Vector) -> Spans:
    """Spans given in any order, sorted by unit and then by output."""
    owner = owners(curves.first)[segment]
    order = np.lexsort((high, low, owner))
    first = np.searchsorted(owner[order], np.arange(curves.first.size)).astype(np.int64)
    return Spans(first, segment[order], low[order], high[order])


def terms_of(curves: Curves, cost: float, emission: float) -> Matrix:
    """One row a segment: the formula of so much of its cost (not negative) plus so much of its emission."""
    valve = (cost * curves.valve_e, curves.valve_f, curves.valve_start)
    exponential = (emission * curves.emission_exp, curves.emission_rate)
    return np.column_stack([*valve, *exponential, cost * curves.cost + emission * curves.emission])

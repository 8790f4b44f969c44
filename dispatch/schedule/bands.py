"""Each unit's allowed outputs, cut into bands. Once every band is chosen, a dispatch is continuous."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from dispatch.curves import owners, polynomial
from dispatch.ranges import outside_zones
from dispatch.schedule.formulas import Polyline, distinct, expansion, least_bend, under
from dispatch.schedule.horizon import Horizon, Mask
from dispatch.spans import POLYNOMIAL, VALVE_E, VALVE_F, VALVE_START, terms_of
from solvers.arrays import IndexMatrix, Matrix, Vector

#: Cost points that miss convexity by this share of the cost, as rounded ones do, count as convex.
NEARLY_CONVEX = 1e-8
#: The first tangents: for one band, and for all bands in all periods.
MOST_FIRST_TANGENTS, MOST_STEPS = 12, 100_000
MOST_ARCHES = 60
#: In one refinement, the most tangents that a convex band gains, and the most cuts in any other.
MOST_NEW_TANGENTS, MOST_NEW_CUTS = 24, 2


@dataclass(frozen=True, eq=False)
class Band:
    """A range on which the cost is one smooth formula plus, with cost points, one convex line."""

    unit: int
    segment: int  #: Its row of `Bands.cost` and `Bands.emission`.
    touches: Vector  #: MW at which tangents are drawn, from the band's low end to its high end.
    line: Polyline | None = None

    @property
    def low(self) -> float:
        return float(self.touches[0])

    @property
    def high(self) -> float:
        return float(self.touches[-1])

    def between(self, low: float, high: float) -> "Band":
        def inner(points: Vector) -> Vector:
            return distinct(np.clip(points, low, high))

        line = Polyline(inner(self.line.knots), self.line.at(inner(self.line.knots))) if self.line else None
        return replace(self, touches=inner(self.touches), line=line)


class Bands:
    """All bands, unit after unit. Costs are per hour and include the price of emission."""

    def __init__(self, horizon: Horizon, bands: Sequence[Band] | None = None) -> None:
        self.horizon, curves = horizon, horizon.curves
        self.cost, self.emission = terms_of(curves, 1.0, curves.emission_price), terms_of(curves, 0.0, 1.0)
        self.capped = horizon.system.emission_cap is not None
        self._owner = owners(curves.first)
        # The segments of one fuel's cost points lie side by side. Their straight part goes into `Band.line`.
        self._fuels = np.flatnonzero(np.diff(self._owner, prepend=-1) | np.diff(curves.fuel, prepend=-1))
        counts = np.diff(self._fuels, append=self._owner.size)
        self.cost[:, POLYNOMIAL:] -= curves.cost * np.repeat(counts > 1, counts)[:, None]
        self.all = list(self._first_bands() if bands is None else bands)
        self.unit = np.array([band.unit for band in self.all], dtype=np.int64)
        self.segment = np.array([band.segment for band in self.all], dtype=np.int64)
        self.low, self.high = np.reshape([(band.low, band.high) for band in self.all], (-1, 2)).T
        self.first = np.searchsorted(self.unit, np.arange(horizon.size + 1))
        self.counts = np.diff(self.first)

    @cached_property
    def least_bend(self) -> Vector:
        """At most the second derivative of each band's cost."""
        return np.array([least_bend(self.cost[band.segment], band.low, band.high) for band in self.all])

    @cached_property
    def bent(self) -> Mask:
        """The bands that are not convex, in cost or in an emission that is capped."""
        bend = self.least_bend
        if self.capped:
            bend = np.minimum(bend, [least_bend(self.emission[b.segment], b.low, b.high) for b in self.all])
        return (bend < 0) & (self.low < self.high)

    @property
    def convex(self) -> bool:
        return bool((self.counts == 1).all() and not self.bent.any())

    def cost_under(self, band: Band) -> Polyline:
        smooth = under(self.cost[band.segment], band.touches)
        return smooth.plus(band.line) if band.line else smooth

    def emission_under(self, band: Band) -> Polyline:
        return under(self.emission[band.segment], band.touches)

    def holding(self, p: Matrix) -> IndexMatrix:
        """The cheapest band that holds each output, or else the nearest."""
        chosen = np.broadcast_to(self.first[:-1], p.shape).copy()
        for i in np.flatnonzero(self.counts > 1).tolist():
            own, output = np.arange(self.first[i], self.first[i + 1]), p[:, i, None]
            inside = np.clip(output, self.low[own], self.high[own])
            cost = expansion(self.cost, self.segment[own], inside, inside + 1e-9)[0]
            for k, band in enumerate(self.all[own[0] : own[-1] + 1]):
                cost[:, k] += band.line.at(inside[:, k]) if band.line else 0.0
            chosen[:, i] = own[np.lexsort((cost, np.abs(inside - output)))[:, 0]]
        return chosen

    def arch(self, chosen: IndexMatrix, p: Matrix) -> tuple[Matrix, Matrix]:
        """The ends of the chosen bands, or of the arch in them that holds each output."""
        low, high = self.low[chosen], self.high[chosen]
        if not self.cost[:, VALVE_E].any():
            return low, high
        f, start = (self.cost[self.segment[chosen], k] for k in (VALVE_F, VALVE_START))
        width = math.pi / np.where(f > 0, f, 1.0)
        several = (f > 0) & (high - low > width + 1e-5)
        foot = start + width * np.floor((np.clip(p, low + 1e-6, high - 1e-6) - start) / width)
        return np.where(several, np.maximum(low, foot), low), np.where(
            several, np.minimum(high, foot + width), high
        )

    def with_tangents(self, error: float) -> "Bands":
        """Evenly spaced, and enough to miss the cost by no more than this share of it, within reason."""
        bands, most = (
            [],
            int(np.clip(MOST_STEPS / self.horizon.periods / len(self.all), 1, MOST_FIRST_TANGENTS)),
        )
        for band in self.all:
            ends, count = band.touches[[0, -1]], 1
            for terms in (self.cost, self.emission)[: 1 + self.capped]:
                value, slope, _ = expansion(terms, np.full(2, band.segment), ends, np.full(2, ends.mean()))
                size = np.abs(
                    value + (band.line.at(ends) if band.line and terms is self.cost else 0.0)
                ).mean()
                sag = max(slope[1] - slope[0], 0.0) * (band.high - band.low) / 8
                count = max(count, math.ceil(math.sqrt(sag / max(error * size, 1e-300))))
            touches = np.linspace(band.low, band.high, min(count, most) + 1)
            bands.append(replace(band, touches=distinct(touches)))
        return Bands(self.horizon, bands)

    def refined(self, p: Matrix, chosen: IndexMatrix, error: float) -> "Bands":
        """Exact at those outputs where the lines miss by more than this share. Itself, if they do nowhere."""
        bands, changed = [], False
        for k, band in enumerate(self.all):
            outputs = distinct(np.append(p[chosen[:, band.unit] == k, band.unit], band.low), 1e-5)
            outputs = np.clip(outputs, band.low, band.high)
            miss = self._miss(band, outputs)
            worst = np.argsort(-miss)[: MOST_NEW_CUTS if self.bent[k] else MOST_NEW_TANGENTS]
            points = outputs[worst[miss[worst] > error]]
            changed |= points.size > 0
            band = replace(band, touches=distinct(np.append(band.touches, points)))
            edges = distinct(np.array([band.low, *points, band.high]))
            bands += (
                [band.between(*ends) for ends in pairwise(edges)] if self.bent[k] and points.size else [band]
            )
        return Bands(self.horizon, bands) if changed else self

    def _miss(self, band: Band, p: Vector) -> Vector:
        misses = []
        for terms in (self.cost, self.emission)[: 1 + self.capped]:
            value = expansion(terms, np.full(p.size, band.segment), p, p + 1e-9)[0]
            misses.append((value - under(terms[band.segment], band.touches).at(p)) / (np.abs(value) + 1e-9))
        return np.asarray(np.max(misses, axis=0))

    def _first_bands(self) -> Iterator[Band]:
        curves, units = self.horizon.curves, self.horizon.system.units
        for first, end in pairwise([*self._fuels.tolist(), self._owner.size]):
            i, ends = int(self._owner[first]), (curves.low[first], curves.high[end - 1])
            whole = [Band(i, first, np.array(ends))]
            if end - first > 1:
                knots = np.append(curves.low[first:end], ends[1])
                values = polynomial(curves.cost, np.append(np.arange(first, end), end - 1), knots)
                whole = [Band(i, first, run.knots[[0, -1]], run) for run in _convex_runs(knots, values)]
            # A barred unit never runs, but like every other it needs a band.
            if self.horizon.barred[i] or not (units[i].prohibited or curves.valve_e[first]):
                yield from whole
                continue
            for band in whole:
                for low, high in outside_zones((band.low, band.high), units[i].prohibited):
                    edges = [low, *_valve_points(self.cost[first], low, high), high]
                    yield from (band.between(*ends) for ends in pairwise(edges))


def _convex_runs(knots: Vector, values: Vector) -> Iterator[Polyline]:
    """The points, cut at each kink that points upwards. A kink of mere rounding is passed under."""
    run, slack = [0], NEARLY_CONVEX * np.abs(values).max()
    for k in range(1, knots.size):
        while len(run) > 1:
            ends = [run[-2], k]
            above = values[run[-1]] - np.interp(knots[run[-1]], knots[ends], values[ends])
            if above <= 0:
                break
            if above > slack:
                yield Polyline(knots[run], values[run])
                run = run[-1:]
            else:
                run.pop()
        run.append(k)
    yield Polyline(knots[run], values[run])


def _valve_points(row: Vector, low: float, high: float) -> Vector:
    if not row[VALVE_E]:
        return np.empty(0)
    arch, start = math.pi / row[VALVE_F], row[VALVE_START]
    first, last = math.floor((low - start) / arch) + 1, math.ceil((high - start) / arch)
    points = start + arch * np.arange(first, last, max(1, math.ceil((last - first) / MOST_ARCHES)))
    return np.asarray(points[(points > low + 1e-6) & (points < high - 1e-6)])

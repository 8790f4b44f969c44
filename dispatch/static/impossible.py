"""Why a period cannot be served: what can be seen without a search, and words for what a search finds."""

import math
from itertools import product

import numpy as np

from dispatch.static.assessment import emission_unit, money_unit
from dispatch.static.fleet import BALANCE_TOLERANCE, Fleet
from dispatch.static.goal import Goal
from solvers.answer import RELATIVE_TOLERANCE, Design, Outcome
from solvers.arrays import Matrix, Vector

METHOD = "capacity check"

#: The sums of the units' ranges are kept to so many intervals, by closing the narrowest gaps.
MOST_INTERVALS = 2000


def mw(power: float) -> str:
    decimals = 6 if abs(power) < 0.01 else 3
    return f"{power:,.{decimals}f}".rstrip("0").rstrip(".") + " MW"


def plainly_impossible(fleet: Fleet) -> Outcome | None:
    """The proof, with the dispatch that comes nearest where that is known."""
    if fleet.stranded:
        reasons = [_stranded_reason(fleet, i) for i in fleet.stranded[:20]]
        return Outcome(METHOD, None, impossible=True, notes=reasons)
    for check in (_too_much, _too_little, _in_a_gap, _short_of_reserve):
        if found := check(fleet):
            reason, nearest = found
            design = None if nearest is None else Design(nearest.copy())
            return Outcome(METHOD, design, impossible=True, notes=[reason])
    return None


def _stranded_reason(fleet: Fleet, i: int) -> str:
    name, floor, ceiling = fleet.names[i], fleet.floor[i], fleet.ceiling[i]
    if floor <= ceiling:
        return (
            f"Unit {name} can only reach {mw(floor)} to {mw(ceiling)} in this period, "
            "and all of that is in a prohibited zone or between its fuels' ranges."
        )
    under = next(kind for kind, limits in fleet.floors.items() if limits[i] == floor)
    over = next(kind for kind, limits in fleet.ceilings.items() if limits[i] == ceiling)
    cure = " Every unit runs unless commitment is on (--commit)." if under == "minimum" else ""
    return (
        f"Unit {name} has to give at least {mw(floor)} ({under}) but can give at most {mw(ceiling)} "
        f"({over}): {mw(floor - ceiling)} apart.{cure}"
    )


def rises_with_every_unit(fleet: Fleet) -> bool:
    """Whether more output always delivers more, whatever the losses."""
    if not fleet.b.size:
        return bool((fleet.b0 <= 1).all())
    steepest = fleet.b0 + 2.0 * np.maximum(fleet.b * fleet.low, fleet.b * fleet.high).sum(axis=1)
    return bool((steepest <= 1).all())


def _too_much(fleet: Fleet) -> tuple[str, Vector] | None:
    most = fleet.delivered(fleet.high)
    if fleet.demand <= most + BALANCE_TOLERANCE or not rises_with_every_unit(fleet):
        return None
    reason = (
        f"The demand of {mw(fleet.demand)} is {mw(fleet.demand - most)} above "
        f"the {mw(most)} that the fleet can deliver at most."
    )
    return reason + _narrowed(fleet, fleet.high, fleet.p_max, "maximum"), fleet.high


def _too_little(fleet: Fleet) -> tuple[str, Vector] | None:
    least = fleet.delivered(fleet.low)
    if fleet.demand >= least - BALANCE_TOLERANCE or not rises_with_every_unit(fleet):
        return None
    reason = (
        f"The demand of {mw(fleet.demand)} is {mw(least - fleet.demand)} below "
        f"the {mw(least)} that the fleet delivers with every unit at its lowest."
    )
    cure = " Every unit runs unless commitment is on (--commit)."
    return reason + _narrowed(fleet, fleet.low, fleet.p_min, "minimum") + cure, fleet.low


def _narrowed(fleet: Fleet, reach: Vector, rated: Vector, end: str) -> str:
    """What stands between the fleet's rated and its real extreme."""
    limits = fleet.ceilings if end == "maximum" else fleet.floors
    held = np.flatnonzero(reach != rated).tolist()
    text = ""
    if held:
        causes = [
            f"{fleet.names[i]} by {next((k for k, v in limits.items() if v[i] == reach[i]), 'a zone')}"
            for i in held[:5]
        ]
        more = f", and {len(held) - 5} more" if len(held) > 5 else ""
        text += (
            f" The units' {end} outputs add up to {mw(rated.sum())}, but {mw(np.abs(reach - rated).sum())} "
            f"of their range is out of reach ({', '.join(causes)}{more})."
        )
    return text + (f" Losses take {mw(fleet.losses(reach))}." if fleet.lossy else "")


def _in_a_gap(fleet: Fleet) -> tuple[str, None] | None:
    if fleet.lossy or not fleet.gaps:
        return None
    totals = reachable_totals(fleet)
    distance = np.maximum(totals[:, 0] - fleet.demand, fleet.demand - totals[:, 1]).min()
    between = totals.min() < fleet.demand < totals.max()
    return (_gap_reason(fleet, totals.ravel()), None) if between and distance > BALANCE_TOLERANCE else None


def _gap_reason(fleet: Fleet, ends: Vector) -> str:
    """`ends` are those of the ranges that the fleet can deliver."""
    start, end = ends[ends < fleet.demand].max(), ends[ends > fleet.demand].min()
    return (
        f"No combination of allowed outputs delivers the demand of {mw(fleet.demand)}: prohibited zones "
        f"or gaps between fuels leave nothing between {mw(start)} and {mw(end)}. The demand has to fall "
        f"by {mw(fleet.demand - start)} or rise by {mw(end - fleet.demand)}."
    )


def _broken_ranges(fleet: Fleet) -> dict[int, Matrix]:
    """Rows of (from, to) for each unit whose allowed outputs have a gap."""
    edges: dict[int, list[float]] = {}
    for i, start, end in fleet.gaps:
        edges.setdefault(i, []).extend((start, end))
    return {i: np.reshape([fleet.low[i], *inner, fleet.high[i]], (-1, 2)) for i, inner in edges.items()}


def reachable_totals(fleet: Fleet) -> Matrix:
    """Rows of (from, to), ascending and apart, that hold every sum of allowed outputs."""
    broken = _broken_ranges(fleet)
    whole = np.setdiff1d(np.arange(fleet.size), list(broken))
    totals = np.array([[fleet.low[whole].sum(), fleet.high[whole].sum()]])
    for ranges in broken.values():
        sums = (totals[:, None] + ranges).reshape(-1, 2)
        sums = sums[np.argsort(sums[:, 0])]
        reach = np.maximum.accumulate(sums[:, 1])
        widths = sums[1:, 0] - reach[:-1]
        widest = np.sort(np.argsort(widths)[-MOST_INTERVALS:])
        breaks = widest[widths[widest] > 0]
        totals = np.column_stack([sums[np.append(0, breaks + 1), 0], reach[np.append(breaks, -1)]])
    return totals


def _short_of_reserve(fleet: Fleet) -> tuple[str, None] | None:
    if fleet.reserve <= 0:
        return None
    # Output costs no reserve up to a unit's knee, and one MW for each MW from there on.
    free = np.clip(fleet.knee, fleet.low, fleet.high).sum()
    most = fleet.reserves(fleet.low).sum() - (0.0 if fleet.lossy else max(fleet.demand - free, 0.0))
    if most >= fleet.reserve * (1 - RELATIVE_TOLERANCE):
        return None
    reason = (
        f"The spinning reserve of {mw(fleet.reserve)} is {mw(fleet.reserve - most)} more than the "
        f"{mw(most)} that the fleet can hold at most while it serves {mw(fleet.demand)}."
    )
    return reason, None


def cap_reason(fleet: Fleet, goal: Goal, least: Outcome) -> str:
    """`least` is the outcome of minimising what is capped."""
    name, unit = ("emission", emission_unit(fleet)) if goal.is_cost else ("cost", money_unit(fleet.system))
    cap, bound = (f"{value:,.7g} {unit}".strip() for value in (fleet.hours * goal.cap, least.bound or 0.0))
    shown = least.bound is not None and least.bound > fleet.hours * goal.cap
    cause = f": the {name} is at least {bound}." if shown else "."
    return f"No dispatch for {mw(fleet.demand)} keeps to the {name} cap of {cap}{cause}"


def reserve_reason(fleet: Fleet, without: Outcome) -> str:
    reason = f"No dispatch for {mw(fleet.demand)} holds the spinning reserve of {mw(fleet.reserve)}."
    if without.design is None:
        return reason
    return f"{reason} The best one without that limit holds {mw(fleet.reserves(without.design.x).sum())}."


def balance_reason(fleet: Fleet) -> str:
    least, most, broken = fleet.delivered(fleet.low), fleet.delivered(fleet.high), _broken_ranges(fleet)
    few = math.prod(map(len, broken.values())) <= MOST_INTERVALS
    if few and least < fleet.demand < most and broken and rises_with_every_unit(fleet):
        corners, ends = np.array([fleet.low, fleet.high]), []
        for ranges in product(*broken.values()):
            corners[:, list(broken)] = np.transpose(ranges)
            ends += [fleet.delivered(corner) for corner in corners]
        return _gap_reason(fleet, np.array(ends))
    return (
        f"No combination of allowed outputs delivers the demand of {mw(fleet.demand)}. The fleet delivers "
        f"{mw(least)} with every unit at its lowest and {mw(most)} with every unit at its highest."
    )

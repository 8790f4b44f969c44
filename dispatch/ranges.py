"""The outputs that a unit may take: its fuels' ranges, less its prohibited zones."""

import math
from collections.abc import Iterable

from dispatch.system import Pairs, Unit

Range = tuple[float, float]  #: Closed, MW. It may be a single point.


def allowed_ranges(unit: Unit, low: float = -math.inf, high: float = math.inf) -> list[Range]:
    """Ascending and apart, between `low` and `high`. Empty where nothing is left."""
    spans = merged((max(fuel.p_min, low), min(fuel.p_max, high)) for fuel in unit.fuels)
    return [part for span in spans for part in outside_zones(span, unit.prohibited)]


def merged(ranges: Iterable[Range]) -> list[Range]:
    """The union. A range that ends before it starts is empty."""
    union: list[Range] = []
    for low, high in sorted(ranges):
        if low > high:
            continue
        if union and low <= union[-1][1]:
            union[-1] = (union[-1][0], max(union[-1][1], high))
        else:
            union.append((low, high))
    return union


def outside_zones(span: Range, zones: Pairs) -> list[Range]:
    """What is left of a range. Zones are open, so their edges stay."""
    low, high = span
    parts = []
    for start, end in sorted(zones):
        if start < end and start < high and end > low:
            if start >= low:
                parts.append((low, start))
            low = end
    return [*parts, (low, high)] if low <= high else parts

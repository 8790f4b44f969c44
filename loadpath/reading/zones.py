"""Prohibited zones that a table spreads over several columns: one for each zone, or for each edge."""

import math
import re
from typing import Any

from dispatch.system import Pairs
from loadpath.reading.findings import some
from loadpath.reading.forms import folded
from loadpath.reading.headers import without_unit
from loadpath.reading.matching import Field
from loadpath.reading.numbers import as_text
from loadpath.reading.pairs import pairs_in
from loadpath.reading.table import Table

_HEADER = re.compile(
    r"(?:poz|pz|(?:prohibited)?(?:operating)?zones?|prohibited)(\d*)"
    r"(?:(l|lo|low|lower|min|from|start)|(u|hi|high|up|upper|max|to|end))?(\d*)"
)


def spread_zones(table: Table) -> tuple[list[Field], list[tuple[Field, Field]]]:
    """The columns of whole zones, and the pairs of columns of edges. `Zone` may as well be a region."""
    whole: list[Field] = []
    lows: dict[str, Field] = {}
    highs: dict[str, Field] = {}
    for field in table.spare():
        if not (found := _HEADER.fullmatch(folded(without_unit(field.header)[0]))):
            continue
        if found[2] or found[3]:
            (lows if found[2] else highs)[found[1] + found[4]] = field
        elif any(pairs_in(as_text(cell), table.decimals.mark) for cell in table.layout.cells(field.index)):
            whole.append(field)
    edges = [(low, highs[zone]) for zone, low in lows.items() if zone in highs]
    if used := [*whole, *(field for pair in edges for field in pair)]:
        table.further += [("prohibited", field) for field in used]
        table.findings.note(f"{table.origin}: read as prohibited zones: {some(f.header for f in used)}.")
    return whole, edges


def zones_between(table: Table, low: Field, high: Field) -> list[Pairs]:
    """Two empty cells, or two zeros, are no zone."""
    edges: list[list[Any]] = [
        table.numbers(f, "MW", table.factor(f, "prohibited", "MW")) for f in (low, high)
    ]
    zones: list[Pairs] = []
    for i, (start, end) in enumerate(zip(*edges, strict=True)):
        if (start is None) != (end is None):
            place = table.place(i, low if start is None else high)
            table.findings.problem(place, "it is empty. Give both edges of the zone, or neither.")
        whole = None not in (start, end) and (start or end) and math.isfinite(start + end)
        zones.append(((start, end),) if whole else ())
    return zones

"""A network file's `Grid` as the clean form's sheets."""

import math
from bisect import bisect_right
from collections.abc import Iterator, Mapping, Sequence
from pathlib import PurePath

from dispatch.network.grid import LEAST_REACTANCE, UNLIMITED, Generator, Grid, some
from dispatch.system import NetworkFile, Pairs
from loadpath.cases.document import Cell, Document, Sheet
from solvers.errors import CaseError


def network_document(file: NetworkFile, grid: Grid) -> Document:
    """Buses and lines alone, for a case that brings its own units."""
    names = [node.name for node in grid.nodes]
    buses: list[dict[str, Cell]] = [{"bus": node.name, "load": node.dc_load} for node in grid.nodes]
    lines: list[dict[str, Cell]] = [
        {
            "line": branch.name,
            "from": names[branch.start],
            "to": names[branch.end],
            "reactance": branch.dc_reactance,
            "limit": branch.limit if branch.limit < UNLIMITED else None,
            "shift": branch.shift or None,
        }
        for branch in grid.branches
        if branch.start != branch.end
    ]
    sheets = {
        "buses": sheet(file.name, buses, ("bus", "load")),
        "lines": sheet(file.name, lines, ("line", "from", "to", "reactance")),
    }
    settings = {"network": file.name, "base_mva": grid.base_mva}
    return Document(settings, sheets, {file.name: file.text}, (*grid.notes, *_network_notes(grid)))


def case_document(file: NetworkFile, grid: Grid) -> Document:
    """The file as a whole case of one period."""
    if not grid.generators:
        raise CaseError(f"{file.name} has no generator in service. Add one, or put one into service.")
    network, reach = network_document(file, grid), _reach(grid)
    units = [_unit(generator, grid.nodes[generator.node].name, reach) for generator in grid.generators]
    demand = sum(node.dc_load for node in grid.nodes)
    if not math.isfinite(demand) or demand < 0:
        raise CaseError(
            f"{file.name}: the loads in service add up to {demand:g} MW. Enter what is fed in as a generator."
        )
    title = grid.title or PurePath(file.name).stem
    notes = [*grid.fleet_notes, *network.notes]
    if unlimited := [g.name for g in grid.generators if max(-g.p_min, g.p_max) >= UNLIMITED]:
        notes.append(f"Where the file gives no output limit, {reach:,.0f} MW stands in: {some(unlimited)}.")
    return Document(
        {"format": 1, "kind": "dispatch", "title": title, "demand": round(demand, 9), **network.settings},
        {"units": sheet(file.name, units, ("unit", "p_min", "p_max")), **network.sheets},
        network.attachments,
        tuple(notes),
    )


def sheet(origin: str, rows: Sequence[Mapping[str, Cell]], always: Sequence[str] = ()) -> Sheet:
    """Rows as columns, without the optional ones that are empty throughout."""
    names = dict.fromkeys(
        [*always, *(name for row in rows for name, cell in row.items() if cell is not None)]
    )
    columns = {name: [row.get(name) for row in rows] for name in names}
    for name, cells in columns.items():
        if any(isinstance(cell, float) and not math.isfinite(cell) for cell in cells):
            raise CaseError(
                f"{origin}: a value for {name} is missing or too large. Check the file's numbers."
            )
    return Sheet(columns, origin, tuple(range(1, len(rows) + 1)))


def pairs_text(pairs: Pairs) -> str:
    return ";".join(f"{first!r}:{second!r}" for first, second in pairs)


def cost_cells(points: Pairs, p_min: float, p_max: float) -> dict[str, Cell]:
    """A piecewise-linear cost cut or extended to a unit's range."""
    if p_min >= p_max or len(points) < 2:
        return {"cost_0": _cost_at(points, p_min), "cost_1": 0.0}
    inner = [point for point in points if p_min < point[0] < p_max]
    ends = [(p, _cost_at(points, p)) for p in (p_min, p_max)]
    return {"cost_points": pairs_text((ends[0], *inner, ends[1]))}


def _cost_at(points: Pairs, output: float) -> float:
    k = min(max(bisect_right(points, (output, math.inf)), 1), len(points) - 1)
    (left, low), (right, high) = points[k - 1], points[k]
    if output == right or left == right:
        return high
    return low + (high - low) * (output - left) / (right - left)


def _unit(generator: Generator, bus: str, reach: float) -> dict[str, Cell]:
    p_min, p_max = (
        limit if abs(limit) < UNLIMITED else math.copysign(reach, limit)
        for limit in (generator.p_min, generator.p_max)
    )
    if generator.cost_points:
        cost = cost_cells(generator.cost_points, p_min, p_max)
    else:
        cost = {"cost_0": 0.0, "cost_1": 0.0, **{f"cost_{k}": c for k, c in enumerate(generator.cost)}}
    # What the file holds at a set point, such as a wind farm, is not for commitment to switch off.
    held = p_min == p_max and not generator.cost and not generator.cost_points
    running = {"start_cost": generator.start_cost or None, "must_run": held or None}
    return {"unit": generator.name, "p_min": p_min, "p_max": p_max, **cost, **running, "bus": bus}


def _reach(grid: Grid) -> float:
    """A round number of MW that no output needs, yet small enough to keep the arithmetic exact."""
    sizes = [abs(node.dc_load) for node in grid.nodes]
    sizes += [abs(limit) for generator in grid.generators for limit in (generator.p_min, generator.p_max)]
    return 10.0 ** math.ceil(math.log10(max(10 * sum(size for size in sizes if size < UNLIMITED), 10)))


def _network_notes(grid: Grid) -> Iterator[str]:
    if shunts := sum(node.shunt.real for node in grid.nodes):
        yield f"Bus shunts draw {shunts:.4g} MW at nominal voltage, which is counted in the demand."
    if solid := [branch.name for branch in grid.branches if branch.impedance.imag == 0]:
        yield f"Branches without reactance are given {LEAST_REACTANCE:g} per unit: {some(solid)}."
    if loops := [branch.name for branch in grid.branches if branch.start == branch.end]:
        yield f"Branches with both ends on one bus carry no DC flow and are not listed: {some(loops)}."

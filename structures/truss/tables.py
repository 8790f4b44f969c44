"""The tables of a truss's answer."""

from collections import Counter
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from solvers.answer import Table
from solvers.arrays import Cube, Vector
from structures.truss.layout import Layout
from structures.truss.limits import Limits
from structures.truss.names import AXES, CHECKS
from structures.truss.strength import NOISE, Strength


def tables_of(strength: Strength) -> dict[str, Table]:
    analysis, layout = strength.analysis, strength.limits.layout
    units = layout.truss.units
    tables = {"members": _members(strength), "groups": _groups(strength)}
    if layout.cases:
        noise = NOISE * np.abs(analysis.applied).max()
        reactions = np.where(
            layout.held[:, :, None] & (abs(analysis.reactions) > noise), analysis.reactions, 0
        )
        everywhere = np.ones(len(layout.held), dtype=bool)
        tables |= {
            "forces": _forces(strength),
            "displacements": _at_nodes(
                layout, analysis.displacements[layout.dofs], everywhere, "u", units.length
            ),
            "reactions": _at_nodes(layout, reactions, layout.held.any(axis=1), "f", units.force),
            "loads": _at_nodes(layout, analysis.applied, analysis.applied.any(axis=1).T, "f", units.force),
        }
    return tables | {"bill_of_material": _bill_of_material(strength)}


def frequency_table(limits: Limits, hertz: Vector) -> Table:
    least = dict(zip(limits.modes.tolist(), limits.frequency.tolist(), strict=True))
    modes = range(hertz.size)
    columns = {
        "mode": [k + 1 for k in modes],
        "frequency": hertz.tolist(),
        "minimum": [*map(least.get, modes)],
    }
    return Table(columns, {"frequency": "Hz", "minimum": "Hz"})


def _table(layout: Layout, columns: dict[str, Any]) -> Table:
    units = layout.truss.units
    known = {"area": units.area, "length": units.length, "total_length": units.length}
    known |= {"force": units.force, "stress": units.stress, "weight": units.mass}
    cells = {name: np.asarray(column).tolist() for name, column in columns.items()}
    return Table(cells, {name: unit for name, unit in known.items() if name in columns})


def _members(strength: Strength) -> Table:
    layout = strength.limits.layout
    truss = layout.truss
    columns: dict[str, Any] = {"member": [member.name for member in truss.members]}
    columns["group"] = [truss.groups[j].name for j in layout.group]
    if strength.sections:
        columns["section"] = [strength.sections[j].name for j in layout.group]
    columns |= {"area": strength.areas, "length": layout.length}
    empty = [None] * len(truss.members)
    columns |= dict.fromkeys(("force", "state", "stress", "utilisation", "check", "case"), empty)
    return _table(layout, columns | (_governing(strength) if layout.cases else {}))


def _governing(strength: Strength) -> dict[str, Any]:
    """Each member in the case that uses most of its strength, or without such a case at its largest force."""
    layout, checked = strength.limits.layout, strength.governing > 0
    counted = layout.for_strength if layout.for_strength.any() else layout.for_service
    measure = np.where(checked[:, None], strength.utilisation, np.abs(strength.stresses))
    cases = np.where(counted, measure, -1.0).argmax(axis=1)
    stress = strength.stresses[np.arange(cases.size), cases]
    checks = np.where(stress > 0, 0, np.where(strength.capacity[2] <= strength.capacity[1], 2, 1))
    columns = {
        "force": stress * strength.areas,
        "state": np.select([stress > 0, stress < 0], ["tension", "compression"], "unloaded"),
        "stress": stress,
        "check": [CHECKS[check] if made else None for check, made in zip(checks, checked, strict=True)],
        "case": [layout.cases[k].name if loaded else None for k, loaded in zip(cases, stress, strict=True)],
    }
    return columns | ({"utilisation": strength.governing} if strength.limits.on_strength else {})


def _groups(strength: Strength) -> Table:
    layout, areas = strength.limits.layout, strength.analysis.areas
    utilisation = np.zeros(layout.groups)
    np.maximum.at(utilisation, layout.group, strength.governing)
    columns: dict[str, Any] = {"group": [group.name for group in layout.truss.groups]}
    if strength.sections:
        columns["section"] = [section.name for section in strength.sections]
    columns |= {
        "area": areas,
        "members": np.bincount(layout.group),
        "length": layout.by_group(layout.length),
        "weight": layout.unit_weight * areas,
        "utilisation": utilisation if strength.limits.on_strength else [None] * layout.groups,
    }
    return _table(layout, columns)


def _forces(strength: Strength) -> Table:
    layout = strength.limits.layout
    members = [member.name for member in layout.truss.members]
    checked = np.repeat(layout.for_strength & strength.limits.on_strength, len(members))
    columns = {
        "case": np.repeat([case.name for case in layout.cases], len(members)),
        "member": members * len(layout.cases),
        "force": (strength.stresses.T * strength.areas).ravel(),
        "stress": strength.stresses.T.ravel(),
        "utilisation": np.where(checked, strength.utilisation.T.ravel(), np.array(None)),
    }
    return _table(layout, columns)


def _at_nodes(layout: Layout, values: Cube, shown: ArrayLike, prefix: str, unit: str) -> Table:
    """`shown` picks the nodes, for all cases alike or with one row a case."""
    cases, nodes = np.nonzero(np.broadcast_to(shown, (len(layout.cases), len(values))))
    components = {prefix + AXES[axis]: values[nodes, axis, cases].tolist() for axis in range(values.shape[1])}
    names = {
        "case": [layout.cases[k].name for k in cases],
        "node": [layout.truss.nodes[k].name for k in nodes],
    }
    return Table(names | components, dict.fromkeys(components, unit))


def _bill_of_material(strength: Strength) -> Table:
    """One row for each section and length. Without a catalogue, a group's name stands for its section."""
    layout = strength.limits.layout
    names = [each.name for each in strength.sections or layout.truss.groups]
    pieces = Counter(
        (area, names[j], float(f"{length:.10g}"))
        for area, j, length in zip(strength.areas.tolist(), layout.group, layout.length, strict=True)
    )
    rows = sorted(pieces.items(), key=lambda row: (-row[0][0], row[0][1], -row[0][2]))
    area, section, length, count = map(np.array, zip(*((*key, count) for key, count in rows), strict=True))
    columns = {"section": section, "area": area, "length": length, "pieces": count}
    weight = layout.truss.material.density * area * length * count
    return _table(layout, columns | {"total_length": length * count, "weight": weight})

"""A design measured against every limit of its truss."""

import math

import numpy as np

from solvers.answer import Assessment, Constraint, Design, Figure
from solvers.arrays import Vector
from solvers.bounds import bound_constraints
from structures.truss.analysis import Analysis
from structures.truss.limits import Limits
from structures.truss.names import CHECKS, displacement_names, frequency_name, group_labels
from structures.truss.notes import notes_on
from structures.truss.strength import Strength
from structures.truss.tables import frequency_table, tables_of
from structures.truss.truss import Section
from structures.truss.vibration import lowest_modes

MOST_DISPLACEMENTS = 200  #: Only so many displacement limits are listed, the tightest.


def assess(limits: Limits, design: Design) -> Assessment:
    layout, units = limits.layout, limits.layout.truss.units
    sections = limits.stock.sections_of(design)
    with np.errstate(all="ignore"):
        analysis = Analysis(layout, design.x)
        weight = float(layout.unit_weight @ analysis.areas)
        on_areas = _area_constraints(limits, design, sections)
        if not analysis.stable:
            unstable = Constraint("stability", math.nan, ">=", 0.0)
            note = "With these areas the truss has no stiffness in some direction, so it cannot be analysed."
            return Assessment(weight, [*on_areas, unstable], notes=[note])
        strength = Strength(limits, analysis, sections)
        constraints = _strength_constraints(strength) + _displacement_constraints(limits, analysis)
        tables, figures = tables_of(strength), {}
        notes = notes_on(strength)
    if limits.on_strength:
        figures["largest_utilisation"] = Figure("Largest utilisation", float(strength.governing.max()))
    if layout.for_service.any():
        largest = analysis.deflection
        figures["largest_displacement"] = Figure("Largest displacement", largest, units.length)
    if limits.modes.size:
        hertz = _hertz(analysis, limits.mode_count)
        for mode, least in zip(limits.modes.tolist(), limits.frequency.tolist(), strict=True):
            constraints.append(Constraint(frequency_name(mode), float(hertz[mode]), ">=", least, "Hz"))
        figures["first_frequency"] = Figure("First frequency", float(hertz[0]), "Hz")
        tables["frequencies"] = frequency_table(limits, hertz)
    return Assessment(weight, constraints + on_areas, figures, tables, notes)


def _hertz(analysis: Analysis, count: int) -> Vector:
    if (analysis.areas < 0).any():  # a negative mass has no frequency
        return np.full(count, math.nan)
    return lowest_modes(analysis, count).hertz


def _area_constraints(limits: Limits, design: Design, sections: list[Section]) -> list[Constraint]:
    variables = limits.stock.variables([f"{label} area" for label in group_labels(limits.layout.truss)])
    constraints = bound_constraints(variables, np.asarray(design.x, dtype=float))
    if design.sections:
        named = (
            Constraint(f"{variable.name} of {section.name}", float(area), "==", section.area, variable.unit)
            for variable, area, section in zip(variables, design.x, sections, strict=True)
        )
        constraints += [constraint for constraint in named if not constraint.met]
    return constraints


def _strength_constraints(strength: Strength) -> list[Constraint]:
    """For each group and check, the member that comes nearest to its limit, if any is stressed that way."""
    layout = strength.limits.layout
    labels, unit = group_labels(layout.truss), layout.truss.units.stress
    constraints = []
    for check, demand, capacity in zip(CHECKS, strength.demand, strength.capacity, strict=True):
        order = np.lexsort((demand / capacity, layout.group))
        for member in order[np.cumsum(np.bincount(layout.group)) - 1]:
            if math.isfinite(capacity[member]) and demand[member] > 0:
                name = f"{labels[layout.group[member]]} {check}"
                constraints.append(
                    Constraint(name, float(demand[member]), "<=", float(capacity[member]), unit)
                )
    return constraints


def _displacement_constraints(limits: Limits, analysis: Analysis) -> list[Constraint]:
    layout = limits.layout
    moved = np.abs(analysis.displacements[limits.dofs][:, layout.for_service]).max(axis=1, initial=0.0)
    names, unit = displacement_names(layout), layout.truss.units.length
    return [
        Constraint(names[limits.dofs[k]], float(moved[k]), "<=", float(limits.displacement[k]), unit)
        for k in np.argsort(-moved / limits.displacement, kind="stable")[:MOST_DISPLACEMENTS]
    ]

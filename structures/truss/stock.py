"""What each group may be made of: a range of areas, or sections of a catalogue."""

import math
from functools import cached_property
from itertools import groupby

import numpy as np

from solvers.answer import Design
from solvers.arrays import Indices, Vector
from solvers.errors import CaseError, suggestion
from solvers.variable import Variable
from structures.truss.truss import Section, Truss

_ROUNDING = 1e-9  #: A change of units must not push a section out of its group's range.


class Stock:
    """Of sections with equal areas only the one with the largest radius of gyration is ever chosen."""

    def __init__(self, truss: Truss) -> None:
        self.truss = truss
        ranked = sorted(truss.sections, key=lambda each: (each.area, -(each.radius_of_gyration or 0)))
        self.sections = tuple(next(equals) for _, equals in groupby(ranked, lambda each: each.area))
        self.areas = np.array([section.area for section in self.sections], dtype=float)
        self.radii = np.array([section.radius_of_gyration or math.nan for section in self.sections])
        self.lower = np.array([group.area_min or 0.0 for group in truss.groups], dtype=float)
        self.upper = np.array([group.area_max or math.inf for group in truss.groups], dtype=float)
        #: Each group's lightest and heaviest section, as places in `sections`.
        self.lightest = np.searchsorted(self.areas, self.lower * (1 - _ROUNDING))
        self.heaviest = np.searchsorted(self.areas, self.upper * (1 + _ROUNDING), side="right") - 1
        if self.sections:
            self._require_a_section_for_each_group()
            self.lower, self.upper = self.areas[self.lightest], self.areas[self.heaviest]

    def variables(self, names: list[str]) -> tuple[Variable, ...]:
        unit, areas = self.truss.units.area, self.areas.tolist()
        ranges = zip(
            names, self.lower.tolist(), self.upper.tolist(), self.lightest, self.heaviest, strict=True
        )
        return tuple(
            Variable(name, lower, upper, values=tuple(areas[first : last + 1]), unit=unit)
            for name, lower, upper, first, last in ranges
        )

    def allowed(self) -> np.ndarray:
        """One row a group, one column a section."""
        places = np.arange(self.areas.size)
        return (self.lightest[:, None] <= places) & (places <= self.heaviest[:, None])

    def nearest(self, areas: Vector) -> Indices:
        return np.searchsorted((self.areas[1:] + self.areas[:-1]) / 2, areas)

    def best_radius(self, areas: Vector) -> Vector:
        """A smooth radius of gyration for any area: a power law through the sections that lead in it."""
        power, constant = self._radius_law
        return np.exp(constant) * areas**power

    @cached_property
    def _radius_law(self) -> tuple[float, float]:
        if self.truss.code is None:
            return 0.0, math.nan
        leading = self.radii >= np.maximum.accumulate(self.radii)
        if leading.sum() < 2:
            return 0.0, math.log(self.radii[0])
        power, constant = np.polyfit(np.log(self.areas[leading]), np.log(self.radii[leading]), 1)
        return float(power), float(constant)

    def design(self, areas: Vector) -> Design:
        if not self.sections:
            return Design(areas)
        return Design(areas, sections=[self.sections[place].name for place in self.nearest(areas)])

    def sections_of(self, design: Design) -> list[Section]:
        """The sections that a design names, or else those nearest to its areas. None without a catalogue."""
        if not self.sections:
            if design.sections:
                raise CaseError("The design names sections, but the case has no catalogue. Give areas alone.")
            return []
        if design.sections is None:
            return [self.sections[place] for place in self.nearest(design.x)]
        known = {section.name: section for section in self.truss.sections}
        if len(design.sections) != self.lower.size:
            raise CaseError(
                f"The design names {len(design.sections)} sections, but the truss has {self.lower.size} "
                "groups. Name one for each group."
            )
        for name in design.sections:
            if name not in known:
                raise CaseError(
                    f"Section {name} is not in the case's catalogue.{suggestion(str(name), known)}"
                )
        return [known[name] for name in design.sections]

    def _require_a_section_for_each_group(self) -> None:
        for j in np.flatnonzero(self.lightest > self.heaviest):
            raise CaseError(
                f"Group {self.truss.groups[j].name}: no section has an area from {self.lower[j]:g} to "
                f"{self.upper[j]:g} {self.truss.units.area}; the catalogue runs from {self.areas[0]:g} to "
                f"{self.areas[-1]:g}. Widen area_min and area_max, or add a section."
            )

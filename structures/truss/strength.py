"""How much of its strength each member of a design uses."""

import math

import numpy as np

from structures.truss.analysis import Analysis
from structures.truss.limits import Limits
from structures.truss.truss import Section

#: A force under this share of the largest in its case is rounding error.
NOISE = 1e-11


class Strength:
    """`demand` and `capacity` are stresses, one row for each of tension, compression and buckling."""

    def __init__(self, limits: Limits, analysis: Analysis, sections: list[Section]) -> None:
        layout = limits.layout
        self.limits, self.analysis, self.sections = limits, analysis, sections
        self.areas = analysis.areas[layout.group]
        radii = [section.radius_of_gyration or math.nan for section in sections] or [math.nan] * layout.groups
        self.radii = np.array(radii)[layout.group]
        sizes = np.abs(analysis.forces)
        #: One row a member, one column a case.
        self.stresses = np.where(sizes <= NOISE * sizes.max(axis=0), 0.0, analysis.stresses)

        buckling = (
            limits.buckling(self.areas, self.radii) if limits.buckles else np.full_like(self.areas, np.inf)
        )
        self.capacity = np.array([limits.tension, limits.compression, buckling])
        checked = self.stresses[:, layout.for_strength]
        pushed = (-checked).max(axis=1, initial=0.0)
        self.demand = np.array([checked.max(axis=1, initial=0.0), pushed, pushed])

        in_compression = self.capacity[1:].min(axis=0)[:, None]
        self.utilisation = np.abs(self.stresses) / np.where(
            self.stresses < 0, in_compression, limits.tension[:, None]
        )
        self.governing = self.utilisation[:, layout.for_strength].max(axis=1, initial=0.0)

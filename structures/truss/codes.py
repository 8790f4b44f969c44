"""Axial design strength by AISC 360 (LRFD) and EN 1993-1-1, as stresses on the gross area."""

import math

import numpy as np

from structures.truss.truss import DesignCode, Material

AISC_RESISTANCE_FACTOR = 0.9  #: For tensile yielding (D2) and for compression (E1).

#: The imperfection factor of each buckling curve (EN 1993-1-1, table 6.1).
IMPERFECTION = {"a0": 0.13, "a": 0.21, "b": 0.34, "c": 0.49, "d": 0.76}


def yielding(code: DesignCode, material: Material) -> float:
    """AISC 360, eq. D2-1; EN 1993-1-1, eq. 6.6 and 6.10."""
    strength = material.yield_strength or math.nan
    return AISC_RESISTANCE_FACTOR * strength if code.name == "aisc-360" else strength / code.gamma_m0


def flexural_buckling(code: DesignCode, material: Material, slenderness: np.ndarray) -> np.ndarray:
    """For a slenderness of K L / r."""
    strength = material.yield_strength or math.nan
    over_euler = strength * slenderness**2 / (math.pi**2 * material.elastic_modulus)
    if code.name == "aisc-360":  # eq. E3-2 and E3-3
        reduction = np.where(over_euler <= 2.25, 0.658**over_euler, 0.877 / over_euler)
        return AISC_RESISTANCE_FACTOR * reduction * strength
    phi = (1 + IMPERFECTION[code.buckling_curve] * (np.sqrt(over_euler) - 0.2) + over_euler) / 2
    chi = np.minimum(1 / (phi + np.sqrt(phi**2 - over_euler)), 1.0)  # eq. 6.49
    return chi * strength / code.gamma_m1

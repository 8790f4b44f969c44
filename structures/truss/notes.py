"""What an answer says of the checks that were made, and of those that were not."""

from collections.abc import Iterator

import numpy as np

from structures.truss.layout import Layout
from structures.truss.limits import Limits
from structures.truss.names import listed
from structures.truss.strength import Strength
from structures.truss.truss import Truss

SLENDER = 200  #: K L / r that AISC 360 (E2) advises a member in compression not to pass.
LARGE_DISPLACEMENT = 0.05  #: As a share of the truss's size.
STEEL_MODULI = (180e9, 220e9)  #: Pa.
STRONG_STEEL = 360e6  #: Pa. Above it, some walls of common hollow sections are slender.
POOR_EQUILIBRIUM = 1e-6  #: As a share of the largest load.


def notes_on(strength: Strength) -> list[str]:
    limits = strength.limits
    made = ", ".join(_checked(limits)) or "only the range of the areas"
    return [
        f"Checked by linear elastic analysis with pinned joints: {made}.",
        f"Not checked: {', '.join(_unchecked(limits))}.",
        *_unused_input(limits.layout),
        *_on_material(limits.layout.truss),
        *_warnings(strength),
    ]


def _checked(limits: Limits) -> Iterator[str]:
    truss = limits.layout.truss
    if limits.on_strength:
        if truss.code and truss.code.name == "aisc-360":
            yield "tensile yielding and flexural buckling to AISC 360 (LRFD)"
        elif truss.code:
            yield (
                f"yielding and flexural buckling to EN 1993-1-1 (curve {truss.code.buckling_curve}, "
                f"γM0 = {truss.code.gamma_m0:g}, γM1 = {truss.code.gamma_m1:g})"
            )
        elif np.isfinite([limits.tension, limits.compression]).any():
            yield "allowable stresses"
        if truss.buckling_k:
            yield "Euler buckling of members"
    if limits.dofs.size:
        yield "displacements"
    if limits.modes.size:
        yield "natural frequencies"


def _unchecked(limits: Limits) -> Iterator[str]:
    if not limits.on_strength:
        yield "member strength"
    elif not limits.buckles:
        yield "member buckling"
    if not limits.dofs.size:
        yield "displacements"
    if not limits.layout.self_weight.any():
        yield "self-weight"
    yield from ("connections and net sections", "local and torsional buckling", "bending of members")
    yield "second-order effects and overall buckling"
    if limits.layout.truss.dimension == 2:
        yield "stability out of the plane"
    yield "fatigue"


def _unused_input(layout: Layout) -> Iterator[str]:
    truss = layout.truss
    if loose := [node.name for node, joined in zip(truss.nodes, layout.joined, strict=True) if not joined]:
        yield f"No member reaches {listed('node', loose)}, which the analysis leaves out."
    combined = {k for case in layout.cases for k, _ in case.factors}
    if idle := [case.name for k, case in enumerate(truss.load_cases) if k not in combined]:
        yield f"No combination includes {listed('load case', idle)}, which is therefore not checked."
    if truss.displacement_limits and not layout.for_service.any():
        yield "The displacement limits apply to nothing, since no load is checked for service."
    if truss.code and any(group.tension or group.compression for group in truss.groups):
        yield "The design code replaces the limits on tension and compression."
    if truss.code and not truss.combinations:
        yield "There are no combinations, so the loads are taken as already factored."
    if truss.dimension == 3 and layout.self_weight.any():
        yield "Self-weight acts along -z, so z must point up."
    if any(node.mass for node in truss.nodes) and layout.cases:
        yield "Node masses count in frequencies only; their weight is not a load."


def _on_material(truss: Truss) -> Iterator[str]:
    if truss.code is None:
        return
    pascals = truss.units.newtons / truss.units.metres**2
    modulus = truss.material.elastic_modulus * pascals
    if not STEEL_MODULI[0] <= modulus <= STEEL_MODULI[1]:
        yield (
            f"The design code is for steel, and a material with a modulus of {modulus / 1e9:.3g} GPa is not "
            "steel. Its own code will give other strengths."
        )
    elif (truss.material.yield_strength or 0.0) * pascals > STRONG_STEEL:
        yield "In steel this strong a thin wall may buckle locally. Check each compressed section's class."


def _warnings(strength: Strength) -> Iterator[str]:
    layout, analysis = strength.limits.layout, strength.analysis
    slender = (strength.limits.effective_length > SLENDER * strength.radii) & (strength.demand[1] > 0)
    if layout.truss.code and slender.any():
        names = [layout.truss.members[i].name for i in np.flatnonzero(slender)]
        yield (
            f"The slenderness K L / r passes {SLENDER} in compression in {listed('member', names)}. "
            "The strength allows for it, but practice advises against it."
        )
    if not layout.cases:
        return
    if np.abs(analysis.displacements).max() > LARGE_DISPLACEMENT * np.ptp(layout.positions, axis=0).max():
        yield (
            f"A node moves by more than {LARGE_DISPLACEMENT:.0%} of the truss's size, too far for linear "
            "analysis. Check the units, and whether the truss is nearly a mechanism."
        )
    if np.abs(analysis.reactions[layout.free]).max() > POOR_EQUILIBRIUM * np.abs(analysis.applied).max():
        yield "The forces balance the loads to fewer than six digits: the truss is nearly a mechanism."

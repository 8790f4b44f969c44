"""Common structural materials."""

from solvers.errors import CaseError, suggestion
from structures.truss.truss import Material, Units

_KSI = 4448.2216152605 / 0.0254**2
_POUNDS_PER_CUBIC_FOOT = 0.45359237 / 0.3048**3


def _european_steel(megapascals: float) -> Material:
    """With the nominal yield strength, which holds for walls up to 40 mm (EN 1993-1-1, table 3.1)."""
    return Material(210e9, 7850.0, megapascals * 1e6)


def _us_steel(ksi: float) -> Material:
    return Material(29_000 * _KSI, 490 * _POUNDS_PER_CUBIC_FOOT, ksi * _KSI)


#: In pascals and kg/m^3.
MATERIALS = {
    "s235": _european_steel(235),
    "s275": _european_steel(275),
    "s355": _european_steel(355),
    "a36": _us_steel(36),
    "a53-b": _us_steel(35),
    # Before its 2021 edition ASTM A500 gave round sections 4 ksi less.
    "a500-b": _us_steel(46),
    "a500-c": _us_steel(50),
    "a572-50": _us_steel(50),
    "a992": _us_steel(50),
    "6061-t6": Material(68.9e9, 2700.0, 240e6),
}


def material(name: str, units: Units) -> Material:
    """A bundled material in a case's units."""
    key = "-".join(str(name).lower().split())
    if key not in MATERIALS:
        raise CaseError(
            f"There is no material {name}.{suggestion(key, MATERIALS)} The bundled ones are "
            f"{', '.join(MATERIALS)}; for another, give elastic_modulus and density."
        )
    found, pascals = MATERIALS[key], units.newtons / units.metres**2
    return Material(
        found.elastic_modulus / pascals,
        found.density * units.metres**3 / units.kilograms,
        found.yield_strength and found.yield_strength / pascals,
    )

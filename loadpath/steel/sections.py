"""Catalogues of hollow sections, computed from their dimensions.

Only walls that do not buckle locally in S355 or 50 ksi steel are listed (class 3 or better in EN 1993-1-1,
nonslender in AISC 360), since the member checks take the whole area as effective.
"""

import math
from collections.abc import Iterator
from fractions import Fraction

from solvers.errors import CaseError, suggestion
from structures.truss.truss import Section, Units

CATALOGUES = {
    "chs-metric": "Round hollow sections, 21.3 to 508 mm",
    "shs-metric": "Square hollow sections, hot-finished, 40 to 400 mm",
    "hss-round": "US round hollow structural sections, 1.66 to 20 in",
    "hss-square": "US square hollow structural sections, 2 to 16 in",
}

MILLIMETRE, INCH = 1e-3, 0.0254

#: The design wall of a welded US section, as a share of the nominal one (AISC 360, B4.2).
DESIGN_WALL = 0.93

# Walls by outside size: millimetres for the metric sections, inches for the US ones.
_CHS: dict[float, str] = {
    21.3: "2.6 3.2",
    26.9: "2.6 3.2",
    33.7: "2.6 3.2 4",
    42.4: "2.6 3.2 4",
    48.3: "2.6 3.2 4 5",
    60.3: "2.6 3.2 4 5",
    76.1: "2.6 3.2 4 5",
    88.9: "3.2 4 5 6.3",
    101.6: "3.2 4 5 6.3",
    114.3: "3.2 4 5 6.3 8",
    139.7: "4 5 6.3 8 10",
    168.3: "4 5 6.3 8 10 12.5",
    193.7: "5 6.3 8 10 12.5",
    219.1: "5 6.3 8 10 12.5 16",
    244.5: "6.3 8 10 12.5 16",
    273: "6.3 8 10 12.5 16",
    323.9: "6.3 8 10 12.5 16",
    355.6: "8 10 12.5 16",
    406.4: "8 10 12.5 16",
    457: "10 12.5 16",
    508: "10 12.5 16 20",
}
_SHS: dict[float, str] = {
    40: "2.6 3.2 4 5",
    50: "2.6 3.2 4 5 6.3",
    60: "2.6 3.2 4 5 6.3 8",
    70: "3.2 4 5 6.3 8",
    80: "3.2 4 5 6.3 8",
    90: "4 5 6.3 8",
    100: "4 5 6.3 8 10",
    120: "5 6.3 8 10 12.5",
    140: "5 6.3 8 10 12.5",
    150: "5 6.3 8 10 12.5",
    160: "5 6.3 8 10 12.5",
    180: "5 6.3 8 10 12.5 16",
    200: "6.3 8 10 12.5 16",
    250: "8 10 12.5 16",
    300: "10 12.5 16",
    350: "10 12.5 16",
    400: "12.5 16 20",
}
_HSS_ROUND: dict[float, str] = {
    1.66: "0.140",
    1.9: "0.120 0.145 0.188",
    2.375: "0.125 0.154 0.188 0.218 0.250",
    2.875: "0.125 0.188 0.203 0.250",
    3.5: "0.125 0.188 0.216 0.250 0.300",
    4: "0.125 0.188 0.226 0.250 0.313",
    4.5: "0.125 0.188 0.237 0.337",
    5: "0.125 0.188 0.250 0.312 0.375 0.500",
    5.563: "0.134 0.188 0.258 0.375",
    6.625: "0.125 0.188 0.250 0.280 0.375 0.500",
    7.5: "0.188 0.250 0.312 0.375 0.500",
    8.625: "0.188 0.250 0.322 0.375 0.500",
    10.75: "0.250 0.375 0.500",
    12.75: "0.250 0.375 0.500",
    14: "0.250 0.375 0.500 0.625",
    16: "0.312 0.375 0.500 0.625",
    18: "0.375 0.500",
    20: "0.375 0.500",
}
_HSS_SQUARE: dict[float, str] = {
    2: "1/8 3/16 1/4",
    2.5: "1/8 3/16 1/4 5/16",
    3: "1/8 3/16 1/4 5/16 3/8",
    3.5: "1/8 3/16 1/4 5/16 3/8",
    4: "1/8 3/16 1/4 5/16 3/8 1/2",
    4.5: "3/16 1/4 5/16 3/8 1/2",
    5: "3/16 1/4 5/16 3/8 1/2",
    6: "3/16 1/4 5/16 3/8 1/2 5/8",
    7: "1/4 5/16 3/8 1/2 5/8",
    8: "1/4 5/16 3/8 1/2 5/8",
    9: "5/16 3/8 1/2 5/8",
    10: "5/16 3/8 1/2 5/8",
    12: "3/8 1/2 5/8",
    14: "1/2 5/8",
    16: "1/2 5/8",
}


def catalogue(name: str, units: Units) -> tuple[Section, ...]:
    """A bundled list of sections in a case's units, the lightest first."""
    key = str(name).strip().lower()
    if key not in CATALOGUES:
        raise CaseError(
            f"There is no catalogue {name}.{suggestion(key, CATALOGUES)} The bundled ones are "
            f"{', '.join(CATALOGUES)}; your own goes in sections.csv."
        )
    scale = (MILLIMETRE if key.endswith("metric") else INCH) / units.metres
    sections = (
        Section(label, _tidy(area * scale**2), _tidy(math.sqrt(second_moment / area) * scale))
        for label, (area, second_moment) in _shapes(key)
    )
    return tuple(sorted(sections, key=lambda section: section.area))


def round_tube(diameter: float, wall: float) -> tuple[float, float]:
    """Area and second moment of area."""
    bore = diameter - 2 * wall
    return math.pi * (diameter**2 - bore**2) / 4, math.pi * (diameter**4 - bore**4) / 64


def square_tube(side: float, wall: float, outer_radius: float, inner_radius: float) -> tuple[float, float]:
    """Area and second moment of area, with rounded corners."""
    outer, inner = _rounded_square(side, outer_radius), _rounded_square(side - 2 * wall, inner_radius)
    return outer[0] - inner[0], outer[1] - inner[1]


def _shapes(key: str) -> Iterator[tuple[str, tuple[float, float]]]:
    sizes = {"chs-metric": _CHS, "shs-metric": _SHS, "hss-round": _HSS_ROUND, "hss-square": _HSS_SQUARE}[key]
    for size, walls in sizes.items():
        for printed in walls.split():
            wall = float(Fraction(printed)) * (1.0 if key.endswith("metric") else DESIGN_WALL)
            if key == "chs-metric":
                yield f"CHS {size:g}x{printed}", round_tube(size, wall)
            elif key == "shs-metric":  # the corner radii of EN 10210-2
                yield f"SHS {size:g}x{size:g}x{printed}", square_tube(size, wall, 1.5 * wall, wall)
            elif key == "hss-round":
                yield f"HSS{size:.3f}x{printed}", round_tube(size, wall)
            else:
                yield f"HSS{size:g}x{size:g}x{printed}", square_tube(size, wall, 2 * wall, wall)


def _rounded_square(side: float, radius: float) -> tuple[float, float]:
    """A solid square less four corners, each what a quarter circle leaves of a square of its radius."""
    corner = (1 - math.pi / 4) * radius**2
    inset = (10 - 3 * math.pi) / (12 - 3 * math.pi) * radius  # of its centroid, from the face
    about_face = (1 - 5 * math.pi / 16) * radius**4
    about_centre = about_face + corner * ((side / 2 - inset) ** 2 - inset**2)
    return side**2 - 4 * corner, side**4 / 12 - 4 * about_centre


def _tidy(value: float) -> float:
    """Twelve digits, so that sections of equal area come out equal and an export reads back the same."""
    return float(f"{value:.12g}")

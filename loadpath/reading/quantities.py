"""Units of measure as people write them in headers and in case.toml.

The usual ones are listed here, since headers ignore letter case and Pint takes most of a second to start.
Pint is asked only for a unit of case.toml that the list lacks.
"""

import math
import re
import unicodedata
from collections.abc import Iterator, Mapping
from functools import lru_cache
from itertools import product
from typing import NamedTuple

GRAVITY = 9.80665
_POUND, _INCH, _BTU = 0.45359237, 0.0254, 1055.05585262 / 3.6e9
_LBF = _POUND * GRAVITY


class Measure(NamedTuple):
    size: float  #: In m, N, kg, MW, h, rad and the currency.
    powers: tuple[int, ...]  #: Of those, less the angle, which is a pure number.


def _kind(
    length: int = 0, force: int = 0, mass: int = 0, power: int = 0, time: int = 0, money: int = 0
) -> tuple[int, ...]:
    return (length, force, mass, power, time, money)


BASES = {"length": _kind(length=1), "force": _kind(force=1), "mass": _kind(mass=1)}
CURRENCIES = "$ € £ ¥ ₹ usd us$ eur gbp rs inr mxn cad aud chf cny rmb jpy brl r$ r"

# fmt: off
_SIZES = {
    BASES["length"]: {"m metre meter metres meters": 1, "mm": 1e-3, "cm": 1e-2, "dm": 0.1, "km": 1e3,
                      "in inch inches": _INCH, "ft foot feet": 0.3048},
    BASES["force"]: {"n newton newtons": 1, "dan": 10, "kn": 1e3, "mn": 1e6, "lbf lb lbs": _LBF,
                     "kip kips klbf": 1e3 * _LBF, "kgf kg": GRAVITY, "tf tonf t": 1e3 * GRAVITY},
    BASES["mass"]: {"kg": 1, "g": 1e-3, "t tonne tonnes": 1e3, "lb lbs lbm": _POUND, "slug": _LBF / 0.3048},
    _kind(force=1, length=-2): {"pa": 1, "kpa": 1e3, "mpa": 1e6, "gpa": 1e9, "psi": _LBF / _INCH**2,
                                "ksi": 1e3 * _LBF / _INCH**2, "msi": 1e6 * _LBF / _INCH**2},
    _kind(mass=1, length=-3): {"pcf": _POUND / 0.3048**3, "pci": _POUND / _INCH**3},
    _kind(power=1): {"w": 1e-6, "kw kva kilowatt kilowatts": 1e-3, "mw mwe mva megawatt megawatts": 1,
                     "gw": 1e3},
    _kind(time=1): {"h hr hrs hour hours": 1, "min mins minute minutes": 1 / 60, "s sec": 1 / 3600,
                    "d day days": 24},
    _kind(time=-1): {"hz": 3600, "khz": 3.6e6, "rpm": 60, "radps": 1800 / math.pi},
    # In the power industry MBtu is a million Btu, as MMBtu is.
    _kind(power=1, time=1): {"wh": 1e-6, "kwh": 1e-3, "mwh mwhr": 1, "gwh": 1e3,
                             "btu": _BTU, "mmbtu mbtu": 1e6 * _BTU, "kcal": 1.163e-6, "gcal": 1.163,
                             "kj": 1 / 3.6e6, "mj": 1 / 3.6e3, "gj": 1 / 3.6},
    _kind(money=1): {f"currency {CURRENCIES}": 1, "k$ k€ keur kusd": 1e3, "m$ m€": 1e6,
                     "¢ c ct cent cents": 0.01},
    _kind(): {"1 pu rad start emission": 1, "%": 0.01, "deg ° degree degrees": math.pi / 180},
}
# fmt: on
_ATOMS: dict[str, list[Measure]] = {}
for _powers, _names in _SIZES.items():
    for _spellings, _size in _names.items():
        for _spelling in _spellings.split():
            _ATOMS.setdefault(_spelling, []).append(Measure(_size, _powers))

_FACTOR = re.compile(r"([^\d\s^*·./()-]+|1)\)?(?:\^?(-?\d))?")


def _plain(unit: str) -> str:
    text = (
        unicodedata.normalize("NFKC", unit[:60])
        .lower()
        .replace("−", "-")
        .replace("**", "^")
        .replace("_", " ")
    )
    text = re.sub(r"p\.\s?u\.?|per.unit", "pu", text).replace(" per ", "/")
    return re.sub(r"\bsq\.? ?([a-z]+)", r"\g<1>2", re.sub(r"rad/s(ec)?\b", "radps", text)).strip()


def _factors(unit: str) -> list[tuple[str, int]] | None:
    """Each unit's name and its power. All that follows a slash divides, as in `$/MW^2 h`."""
    above, _, below = _plain(unit).partition("/")
    if _FACTOR.sub("", f"{above} {below}").strip(" *·./()-"):
        return None
    found = [
        (a, sign * int(n or 1)) for text, sign in ((above, 1), (below, -1)) for a, n in _FACTOR.findall(text)
    ]
    return found if 0 < len(found) <= 5 else None


def _readings(unit: str, own: Mapping[str, Measure]) -> Iterator[Measure]:
    """More than one where a name such as `lb` is both a force and a mass."""
    factors = _factors(unit)
    if not factors:
        return
    for choice in product(*([own[name]] if name in own else _ATOMS.get(name, []) for name, _ in factors)):
        terms = [(measure, power) for measure, (_, power) in zip(choice, factors, strict=True)]
        powers = tuple(sum(m.powers[k] * power for m, power in terms) for k in range(len(_kind())))
        yield Measure(math.prod(m.size**power for m, power in terms), powers)


@lru_cache(maxsize=1024)
def is_unit(text: str) -> bool:
    return not text.strip().isdigit() and (any(_readings(text, {})) or bool("/" in text and per_output(text)))


def conversion(given: str, wanted: str, own: Mapping[str, Measure]) -> float | None:
    """What turns a figure in the given unit into the wanted one; None if the two measure unlike things."""
    for target in _readings(wanted or "1", own):
        for source in _readings(given, {}):
            if source.powers == target.powers:
                return source.size / target.size
    return None


def converted(value: float, factor: float) -> float:
    """Rounded to the digits that a float holds for sure, so that 150000 kW is exactly 150 MW."""
    return value if factor == 1 else float(f"{value * factor:.15g}")


def base_measure(unit: str, base: str) -> Measure | None:
    """A unit of `length`, `force` or `mass`, by any name that Pint knows."""
    size = conversion(unit, base, {base: Measure(1.0, BASES[base])})
    if size is None and re.fullmatch(r"\w{1,30}", unit) and not any(map(str.isdigit, unit)):
        import pint

        try:
            size = (
                pint.get_application_registry()
                .Quantity(1.0, unit)
                .m_as({"length": "m", "force": "N", "mass": "kg"}[base])
            )
        except (pint.PintError, ValueError):
            return None
    return None if size is None else Measure(size, BASES[base])


class PerOutput(NamedTuple):
    """The unit of a polynomial's coefficient, such as `$/MW^2h`."""

    numerator: str
    power: int  #: Of the output.
    output: str  #: Such as `kw`, or `pu`.


def per_output(unit: str) -> PerOutput | None:
    """The numerator may be any label, but no power of ten: papers differ on which way that scales."""
    slashed = re.sub(r" ([a-z]+)\^?-(?:1|(\d))", r"/\1\2", _plain(unit))  # `$ MW-2 h-1`
    above, _, below = (part.strip() for part in slashed.partition("/"))
    hour = "(?:hour|hr|h)?"
    found = re.fullmatch(rf"{hour}(?:([kmg]?w|pu){hour}(\d)?)?{hour}\d?", re.sub(r"[\s^*·./()-]", "", below))
    if not found or not above or (above != "1" and re.search(r"(?<![a-z])\d|x10", above)):
        return None
    return PerOutput(above, int(found[2] or 1) if found[1] else 0, found[1] or "mw")

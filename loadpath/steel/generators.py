"""Common trusses as ready cases, in metres, kilonewtons and kilograms.

All take the same arguments. Without a `catalogue` the areas are continuous, and then, or without a `code`,
members are checked against allowable stresses and Euler buckling under unfactored loads.
"""

import itertools
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from loadpath.arguments import number, whole_number
from loadpath.cases.document import Document, Sheet
from loadpath.steel import materials, sections
from solvers.errors import CaseError
from structures.truss.truss import Units

UNITS = Units("m", "kN", "kg", newtons=1e3)
OWN_WEIGHT = "self-weight"
MOST_PANELS = 2000
TIERS = 4  #: Of a tower, each with its own sections.
ALLOWABLE = 0.6  #: As a share of the yield strength.

#: Factors on permanent and on variable loads (EN 1990; ASCE 7).
LOAD_FACTORS = {"en-1993": (1.35, 1.5), "aisc-360": (1.2, 1.6)}

Rows = list[tuple[Any, ...]]


@dataclass(frozen=True)
class _Shape:
    nodes: Rows  #: Name, coordinates, support.
    members: Rows  #: Start, end, group.
    loads: Rows  #: Case, node, components.
    displacement: float  #: The limit.


@dataclass(frozen=True)
class Generator:
    """One family of trusses. Calling it gives a case."""

    name: str
    span: float
    depth: float

    def __call__(
        self,
        span: float | None = None,
        depth: float | None = None,
        panels: int = 8,
        load: float = 30.0,
        catalogue: str | None = "shs-metric",
        material: str = "s355",
        code: str | None = "en-1993",
    ) -> Document:
        """`load` hangs from each inner node of the bottom chord.

        For a tower, `span` is the height, `depth` the width at the base, and `load` acts sideways at the top.
        """
        span = _positive("span", self.span if span is None else span)
        depth = _positive("depth", self.depth if depth is None else depth)
        panels, load = whole_number("panels", panels, 2, MOST_PANELS), _positive("load", load)
        if code is not None and code not in LOAD_FACTORS:
            raise CaseError(f"There is no design code {code}. Choose {' or '.join(LOAD_FACTORS)}.")
        if self.name == "Tower":
            shape, title = _tower(span, depth, panels, load), f"Tower, {span:g} m high"
        else:
            shape, title = (
                _girder(self.name, span, depth, panels, load),
                f"{self.name} truss, {span:g} m span",
            )
        return _document(title, shape, catalogue, material, code if catalogue else None)


pratt = Generator("Pratt", span=24.0, depth=3.0)
warren = Generator("Warren", span=24.0, depth=3.0)
howe = Generator("Howe", span=24.0, depth=3.0)
tower = Generator("Tower", span=24.0, depth=4.0)

GENERATORS = {"pratt": pratt, "warren": warren, "howe": howe, "tower": tower}


def _positive(name: str, value: Any) -> float:
    size = number(name, value, least=0)
    if size == 0:
        raise CaseError(f"{name} must be a number above 0, not {value}.")
    return size


def _girder(kind: str, span: float, depth: float, panels: int, load: float) -> _Shape:
    """Parallel chords on a pin and a roller."""
    supports = {0: "xy", panels: "y"}
    tops = range(1, panels + 1 if kind == "Warren" else panels)
    shift = 0.5 if kind == "Warren" else 0.0
    nodes: Rows = [(f"B{k}", span * k / panels, 0.0, supports.get(k)) for k in range(panels + 1)]
    nodes += [(f"T{k}", span * (k - shift) / panels, depth, None) for k in tops]
    members: Rows = [(f"B{k}", f"B{k + 1}", "bottom chord") for k in range(panels)]
    members += [(f"T{k}", f"T{k + 1}", "top chord") for k in tops[:-1]]
    members += [("B0", "T1", "end posts"), (f"B{panels}", f"T{tops[-1]}", "end posts")]
    for k in range(1, panels):
        if kind == "Warren":
            members += [(f"T{k}", f"B{k}", "diagonals"), (f"B{k}", f"T{k + 1}", "diagonals")]
        else:
            members.append((f"B{k}", f"T{k}", "verticals"))
    for k in range(1, panels - 1) if kind != "Warren" else ():
        # A Pratt's diagonals fall toward midspan, and so are in tension; a Howe's rise.
        top, bottom = (k, k + 1) if (k < panels / 2) == (kind == "Pratt") else (k + 1, k)
        members.append((f"T{top}", f"B{bottom}", "diagonals"))
    return _Shape(nodes, members, [("imposed", f"B{k}", 0.0, -load) for k in range(1, panels)], span / 300)


def _tower(height: float, width: float, panels: int, load: float) -> _Shape:
    """Four legs that taper to half the width, cross-braced on each face and at each level."""
    corners = {"A": (-1, -1), "B": (1, -1), "C": (1, 1), "D": (-1, 1)}
    nodes: Rows = []
    members: Rows = []
    for k in range(panels + 1):
        half, support = width / 2 * (1 - k / panels / 2), None if k else "xyz"
        nodes += [
            (f"{c}{k}", x * half, y * half, height * k / panels, support) for c, (x, y) in corners.items()
        ]
    for k in range(1, panels + 1):
        tier = (k - 1) * min(TIERS, panels) // panels + 1
        for a, b in itertools.pairwise("ABCDA"):
            members += [(f"{a}{k - 1}", f"{a}{k}", f"legs {tier}"), (f"{a}{k}", f"{b}{k}", "horizontals")]
            members += [(f"{p}{k - 1}", f"{q}{k}", f"bracing {tier}") for p, q in ((a, b), (b, a))]
        members += [(f"A{k}", f"C{k}", "horizontals"), (f"B{k}", f"D{k}", "horizontals")]
    winds = {"on a face": (load / 4, 0.0), "on a corner": (load / 4 / math.sqrt(2),) * 2}
    loads: Rows = [(name, f"{c}{panels}", *push, 0.0) for name, push in winds.items() for c in corners]
    return _Shape(nodes, members, loads, height / 200)


def _document(title: str, shape: _Shape, catalogue: str | None, material: str, code: str | None) -> Document:
    axes = "xyz"[: len(shape.nodes[0]) - 2]
    allowable = ALLOWABLE * (materials.material(material, UNITS).yield_strength or math.nan)
    limits: dict[str, Any] = {"displacement": shape.displacement}
    limits |= {"code": code} if code else {"tension": allowable, "compression": allowable, "buckling_k": 4.0}
    settings: dict[str, Any] = {"format": 1, "kind": "truss", "title": title, "self_weight": OWN_WEIGHT}
    if catalogue:
        sections.catalogue(catalogue, UNITS)  # an unknown name is refused here, not on loading
        settings["catalogue"] = catalogue
    else:
        limits |= {"area_min": 1e-4, "area_max": 0.1}
    units = {"length": UNITS.length, "force": UNITS.force, "mass": UNITS.mass}
    sheets = {
        "nodes": _sheet(["node", *axes, "support"], shape.nodes),
        "members": _sheet(
            ["member", "start", "end", "group"], [(f"{m[0]}-{m[1]}", *m) for m in shape.members]
        ),
        "loads": _sheet(["case", "node", *(f"f{axis}" for axis in axes)], shape.loads),
        "combinations": _combinations(dict.fromkeys(row[0] for row in shape.loads), code),
    }
    return Document(settings | {"units": units, "material": {"name": material}, "limits": limits}, sheets)


def _combinations(cases: Iterable[str], code: str | None) -> Sheet:
    checks = {"strength": LOAD_FACTORS[code], "service": (1.0, 1.0)} if code else {"": (1.0, 1.0)}
    rows: Rows = []
    for case, (check, (permanent, variable)) in itertools.product(cases, checks.items()):
        name = f"{check or 'total'}: {case}"
        rows += [(name, OWN_WEIGHT, permanent, check or None), (name, case, variable, check or None)]
    return _sheet(["combination", "case", "factor", "check"], rows)


def _sheet(header: Sequence[str], rows: Rows) -> Sheet:
    return Sheet({name: list(cells) for name, cells in zip(header, zip(*rows, strict=True), strict=True)})

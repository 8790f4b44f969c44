"""A truss case as data, every number in the case's own units. Frozen and comparable."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Units:
    """The case's units by name, and their sizes in SI, which weight and frequencies need."""

    length: str = "m"
    force: str = "N"
    mass: str = "kg"
    metres: float = 1.0
    newtons: float = 1.0
    kilograms: float = 1.0

    @property
    def area(self) -> str:
        return f"{self.length}²"

    @property
    def stress(self) -> str:
        return f"{self.force}/{self.area}"


@dataclass(frozen=True)
class Material:
    elastic_modulus: float  #: force / length^2.
    density: float  #: mass / length^3.
    yield_strength: float | None = None  #: force / length^2.


@dataclass(frozen=True)
class Node:
    name: str
    position: tuple[float, ...]  #: Two or three coordinates; the last axis points up.
    held: tuple[bool, ...]  #: For each axis.
    mass: float = 0.0


@dataclass(frozen=True)
class Group:
    """Members that share one section, with the limits that hold for them."""

    name: str
    area_min: float | None = None  #: None only with a catalogue.
    area_max: float | None = None
    tension: float | None = None  #: Allowable stress, positive.
    compression: float | None = None  #: Allowable stress, positive.
    effective_length: float = 1.0  #: The factor K of a design code.


@dataclass(frozen=True)
class Member:
    name: str
    start: int  #: Index into the nodes.
    end: int
    group: int  #: Index into the groups.


@dataclass(frozen=True)
class Load:
    node: int
    force: tuple[float, ...]  #: For each axis.


@dataclass(frozen=True)
class LoadCase:
    name: str
    loads: tuple[Load, ...]
    self_weight: bool = False


@dataclass(frozen=True)
class Combination:
    name: str
    factors: tuple[tuple[int, float], ...]  #: (index into the load cases, factor).
    check: Literal["strength", "service", "both"] = "both"


@dataclass(frozen=True)
class DisplacementLimit:
    node: int
    axis: int
    limit: float


@dataclass(frozen=True)
class Section:
    name: str
    area: float
    radius_of_gyration: float | None = None


@dataclass(frozen=True)
class DesignCode:
    """Member strength by a standard, in place of the allowable stresses."""

    name: Literal["aisc-360", "en-1993"]
    buckling_curve: str = "c"  #: These three belong to en-1993.
    gamma_m0: float = 1.0
    gamma_m1: float = 1.0


@dataclass(frozen=True)
class Truss:
    nodes: tuple[Node, ...]
    members: tuple[Member, ...]
    groups: tuple[Group, ...]  #: In order of first appearance among the members, as in x.
    material: Material
    load_cases: tuple[LoadCase, ...] = ()
    combinations: tuple[Combination, ...] = ()  #: Where present, checked in place of the load cases.
    displacement_limits: tuple[DisplacementLimit, ...] = ()  #: On free directions only.
    frequency_limits: tuple[tuple[int, float], ...] = ()  #: (mode, counted from 1; least Hz).
    buckling_k: float | None = None  #: Compressive stress <= k * E * A / L^2.
    code: DesignCode | None = None
    sections: tuple[Section, ...] = ()  #: Where present, each group takes one of these.
    units: Units = Units()

    @property
    def dimension(self) -> int:
        return len(self.nodes[0].position)

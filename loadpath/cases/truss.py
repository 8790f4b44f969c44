"""From the document of a truss case to its `Truss`."""

import math
from dataclasses import asdict
from typing import Any

from loadpath.cases.document import Document
from loadpath.cases.names import Names
from loadpath.cases.rows import Rows
from loadpath.cases.truss_loading import displacement_limits, frequency_limits, loading
from loadpath.reading.findings import Findings
from loadpath.reading.limits import MEMBERS
from loadpath.reading.quantities import BASES
from loadpath.reading.settings import own_measures
from loadpath.reading.truss_tables import GROUP_LIMITS
from structures.truss.truss import DesignCode, Group, Material, Member, Node, Section, Truss, Units

_GROUP_KEYS = [column.name for column in GROUP_LIMITS]
_EUROCODE_KEYS = ("buckling_curve", "gamma_m0", "gamma_m1")
#: From plastics and balsa to carbon fibre and tungsten, in Pa and kg/m^3.
_USUAL_MODULUS, _USUAL_DENSITY = (5e8, 1.2e12), (80.0, 23_000.0)


def truss_from(document: Document, findings: Findings) -> Truss:
    settings, limits = document.settings, document.settings.get("limits", {})
    measures = own_measures(settings["units"])
    named: list[Any] = [settings["units"][base] for base in BASES] + [measures[base].size for base in BASES]
    units = Units(*named)
    axes = "xyz" if "z" in document.sheets["nodes"].columns else "xy"
    nodes, node_names = _nodes(Rows(document, "nodes", findings), axes)
    members, group_names = _members(Rows(document, "members", findings), nodes, node_names)
    sections = _sections(Rows(document, "sections", findings), settings, units)
    cases, combinations = loading(document, node_names, axes, findings)
    truss = Truss(
        nodes,
        members,
        _groups(Rows(document, "groups", findings), group_names, limits, bool(sections)),
        _material(settings.get("material", {}), units, findings),
        cases,
        combinations,
        displacement_limits(Rows(document, "displacements", findings), limits, nodes, node_names),
        frequency_limits(Rows(document, "frequencies", findings)),
        limits.get("buckling_k"),
        _code(limits, findings),
        sections,
        units,
    )
    _check_purpose(truss, findings)
    findings.settle()
    return truss


def _nodes(rows: Rows, axes: str) -> tuple[tuple[Node, ...], Names]:
    names = rows.names("node")
    nodes: dict[str, Node] = {}
    for row in rows:
        if axes == "xyz" and "z" not in row:
            row.problem("z", "it is empty, but other nodes have a z. Give a number.")
        support = row.get("support", "")
        if "z" in support and axes == "xy":
            rows.findings.note(f"{rows.origin}: the truss is plane, so supports along z were left out.")
        position = tuple(row.get(axis, math.nan) for axis in axes)
        if any(abs(coordinate) > 1e30 for coordinate in position):
            row.problem("x", f"node {row['node']} is too far out to compute with. Check its coordinates.")
        if row["node"]:
            nodes.setdefault(
                row["node"],
                Node(row["node"], position, tuple(a in support for a in axes), row.get("mass", 0.0)),
            )
    return tuple(nodes.values()), names


def _members(rows: Rows, nodes: tuple[Node, ...], names: Names) -> tuple[tuple[Member, ...], Names]:
    MEMBERS.check(rows.origin, len(rows))
    if not rows:
        rows.findings.problem(rows.origin, "it has no members. Add a row for each below the header.")
    rows.names("member")
    extent = max(
        (max(axis) - min(axis) for axis in zip(*(node.position for node in nodes), strict=True)), default=0.0
    )
    labels = {row["group"] for row in rows if "group" in row}
    groups: dict[str, int] = {}
    members = []
    for row in rows:
        # A member on its own must not fall into a group that happens to bear its name.
        own = f"member {row['member']}" if row["member"] in labels else row["member"]
        group = groups.setdefault(row.get("group", own), len(groups))
        start, end = row.find("start", names), row.find("end", names)
        if start is None or end is None:
            continue
        member = Member(row["member"], names.index[start], names.index[end], group)
        if math.dist(nodes[member.start].position, nodes[member.end].position) <= 1e-12 * extent:
            where = (
                f"starts and ends at node {start}"
                if start == end
                else f"joins nodes {start} and {end}, which coincide"
            )
            row.problem(
                "end",
                f"member {member.name} has zero length: it {where}. Correct a node, or remove the member.",
            )
        members.append(member)
    return tuple(members), Names("group", groups, rows.origin)


def _groups(rows: Rows, names: Names, limits: dict[str, Any], catalogued: bool) -> tuple[Group, ...]:
    rows.names("group")
    own = {row.find("group", names): row for row in rows}
    shared = {key: limits[key] for key in _GROUP_KEYS if key in limits}
    groups = []
    for name in names.index:
        given = shared | (own[name].only(*_GROUP_KEYS) if name in own else {})
        low, high = given.get("area_min", 0.0), given.get("area_max", math.inf)
        if low > high:
            text = (
                f"the minimum of {low:g} is above the maximum of {high:g}. Lower area_min or raise area_max."
            )
            if name in own and own[name].only("area_min", "area_max"):
                own[name].problem("area_min", text)
            else:
                rows.findings.problem("case.toml, limits.area_min", text)
        groups.append(Group(name, **given))
    for key in ("area_min", "area_max"):
        if not catalogued and any(getattr(group, key) is None for group in groups):
            _missing(
                f"limits.{key}", "Give it under [limits], or give sections to choose from.", rows.findings
            )
    return tuple(groups)


def _missing(key: str, cure: str, findings: Findings) -> None:
    """A key whose value was refused is missing too, which needs no second message."""
    if not any(f", {key}: " in problem for problem in findings.problems):
        findings.problem(f"case.toml, {key}", f"it is missing. {cure}")


def _sections(rows: Rows, settings: dict[str, Any], units: Units) -> tuple[Section, ...]:
    if "catalogue" not in settings:
        rows.names("section")
        return tuple(Section(row["section"], row["area"], row.get("radius_of_gyration")) for row in rows)
    from loadpath.steel.sections import catalogue

    if rows:
        rows.findings.problem(
            "case.toml, catalogue", f"{rows.origin} lists sections too. Remove one of them."
        )
    return catalogue(settings["catalogue"], units)


def _material(given: dict[str, Any], units: Units, findings: Findings) -> Material:
    figures = {key: value for key, value in given.items() if key != "name"}
    if "name" in given:
        from loadpath.steel.materials import material

        figures = asdict(material(given["name"], units)) | figures
    for key in ("elastic_modulus", "density"):
        if key not in figures:
            _missing(f"material.{key}", "Give it under [material], or name a bundled material.", findings)
    found = Material(
        figures.get("elastic_modulus", math.nan),
        figures.get("density", math.nan),
        figures.get("yield_strength"),
    )
    modulus = found.elastic_modulus * units.newtons / units.metres**2
    density = found.density * units.kilograms / units.metres**3
    if not _USUAL_MODULUS[0] <= modulus <= _USUAL_MODULUS[1]:
        findings.note(
            f"No structural material has an elastic modulus of {found.elastic_modulus:g} "
            f"{units.force}/{units.length}^2, "
            f'which is {modulus / 1e9:.3g} GPa. Check its unit, or write it with one, as in "210 GPa".'
        )
    if not _USUAL_DENSITY[0] <= density <= _USUAL_DENSITY[1]:
        findings.note(
            f"No structural material has a density of {found.density:g} {units.mass}/{units.length}^3, "
            f'which is {density:.3g} kg/m^3. Check its unit, or write it with one, as in "7850 kg/m^3".'
        )
    return found


def _code(limits: dict[str, Any], findings: Findings) -> DesignCode | None:
    code, options = limits.get("code"), {key: limits[key] for key in _EUROCODE_KEYS if key in limits}
    idle = list(options) * (code != "en-1993") + ["effective_length"] * (
        not code and "effective_length" in limits
    )
    idle += [key for key in ("tension", "compression") if code and key in limits]
    if idle:
        findings.note(
            f"{', '.join(idle)} of [limits]: of no effect "
            f"{f'with {code}' if code else 'without a design code'}."
        )
    return DesignCode(code, **options) if code else None


def _check_purpose(truss: Truss, findings: Findings) -> None:
    if findings.problems or (truss.frequency_limits and not truss.load_cases):
        return
    if not truss.load_cases:
        findings.problem(
            "loads.csv", "the truss has no loads and no frequency limits. Add a row case,node,fx,fy."
        )
    elif not truss.code:
        for key in ("tension", "compression"):
            if any(getattr(group, key) is None for group in truss.groups):
                findings.note(f"Stress in {key} is not limited: [limits] has no key {key}.")

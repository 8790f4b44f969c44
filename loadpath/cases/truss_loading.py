"""What acts on a truss, and how far it may move and how slowly it may ring."""

from typing import Any

from loadpath.cases.document import Document
from loadpath.cases.names import Names
from loadpath.cases.rows import Rows
from loadpath.reading.findings import Findings, shown
from loadpath.reading.plain import directions_in
from structures.truss.truss import Combination, DisplacementLimit, Load, LoadCase, Node


def loading(
    document: Document, nodes: Names, axes: str, findings: Findings
) -> tuple[tuple[LoadCase, ...], tuple[Combination, ...]]:
    rows, combined = Rows(document, "loads", findings), Rows(document, "combinations", findings)
    loads: dict[str, list[Load]] = {}
    for row in rows:
        if axes == "xy" and row.get("fz"):
            row.problem(
                "fz", "the truss is plane, so it carries no force along z. Give its nodes a z, or use fy."
            )
        acting = loads.setdefault(row["case"] or "?", [])
        if (node := row.find("node", nodes)) is not None:
            acting.append(Load(nodes.index[node], tuple(row.get(f"f{axis}", 0.0) for axis in axes)))
    heavy = _self_weight(document.settings.get("self_weight", False), list(loads), combined, rows.origin)
    loads |= {name: [] for name in heavy if name not in loads}
    cases = tuple(LoadCase(name, tuple(acting), name in heavy) for name, acting in loads.items())
    return cases, _combinations(combined, Names("load case", loads, rows.origin))


def _self_weight(setting: str | bool, cases: list[str], combined: Rows, origin: str) -> list[str]:
    """The load cases that carry the members' weight."""
    if isinstance(setting, bool):
        if setting and combined:
            combined.findings.problem(
                "case.toml, self_weight",
                "with combinations, true would count the weight once in each case. "
                'Name one, as in self_weight = "dead".',
            )
        return (cases or ["self weight"]) if setting else []
    names = Names("load case", cases, origin)
    found = names.find(setting)
    if found is None and cases and not any(row["case"] == setting for row in combined):
        combined.findings.problem("case.toml, self_weight", names.unknown(setting))
    return [found or setting]


def _combinations(rows: Rows, cases: Names) -> tuple[Combination, ...]:
    factors: dict[str, dict[int, float]] = {}
    checks: dict[str, Any] = {}
    for row in rows:
        name, case = row["combination"], row.find("case", cases)
        own = factors.setdefault(name, {})
        if "check" in row and checks.setdefault(name, row["check"]) != row["check"]:
            row.problem(
                "check",
                f"combination {name} is checked for {checks[name]} above. Give one check to all its rows.",
            )
        if case is not None and cases.index[case] in own:
            row.problem("case", f"combination {name} has case {case} twice. Remove one row.")
        elif case is not None:
            own[cases.index[case]] = row["factor"]
    used = {index for own in factors.values() for index in own}
    for name in (name for name, index in cases.index.items() if factors and index not in used):
        rows.findings.note(f"Load case {name} is in no combination, so it is not checked.")
    return tuple(
        Combination(name, tuple(own.items()), checks.get(name, "both")) for name, own in factors.items()
    )


def displacement_limits(
    rows: Rows, limits: dict[str, Any], nodes: tuple[Node, ...], names: Names
) -> tuple[DisplacementLimit, ...]:
    axes = "xyz"[: len(nodes[0].held)] if nodes else "xy"
    found: dict[tuple[int, int], float] = {}
    if not rows and "displacement" in limits:
        found = {(i, k): limits["displacement"] for i in range(len(nodes)) for k in range(len(axes))}
    elif "displacement" in limits:
        rows.findings.note(f"{rows.origin} replaces limits.displacement.")
    for row in rows:
        node, directions = row.find("node", names), directions_in(row["directions"], axes)
        if row["directions"] and not (directions and set(directions) <= set(axes)):
            row.problem("directions", f"found {shown(row['directions'])}. Give some of the letters {axes}.")
        elif node is not None:
            for key in ((names.index[node], axes.index(axis)) for axis in directions or ""):
                found[key] = min(found.get(key, row["limit"]), row["limit"])
    return tuple(DisplacementLimit(i, k, limit) for (i, k), limit in found.items() if not nodes[i].held[k])


def frequency_limits(rows: Rows) -> tuple[tuple[int, float], ...]:
    rows.names("mode")
    for row in (row for row in rows if row["mode"] % 1 > 0):
        row.problem("mode", f"found {row['mode']:g}. Give a whole number, counted from 1.")
    return tuple((int(row["mode"]), row["minimum"]) for row in rows if row["mode"] >= 1)

"""The tables of a truss case."""

from functools import partial

from loadpath.reading.forms import Column, TableForm

STRESS = "force/length^2"

_name = partial(Column, kind="name", required=True)
_reference = partial(Column, kind="reference", required=True)
_size = partial(Column, sign="positive")

# fmt: off
_NODE = "node id, node no, node number, joint, joint no, nodo, nudo"
_CASE = "load case, lc, load condition, condition, caso"

#: What `[limits]` sets for all groups and groups.csv for one.
GROUP_LIMITS = (
    _size("area_min", "Smallest area; not needed with sections", "length^2", "min area, minimum area, a min"),
    _size("area_max", "Largest area; not needed with sections", "length^2", "max area, maximum area, a max"),
    _size("tension", "Allowable tensile stress", STRESS,
          "allowable tension, tension limit, tensile stress, sigma t"),
    _size("compression", "Allowable compressive stress, positive", STRESS,
          "allowable compression, compression limit, compressive stress, sigma c"),
    _size("effective_length", "The factor K, with a design code; default 1", "",
          "effective length factor, k"),
)

TRUSS_TABLES = (
    TableForm("nodes", "truss", "One row a joint. The last axis points up.",
              "node, joints, coordinates, nodos, nudos", (
        _name("node", "Name", "", f"{_NODE}, name, label, point, id, no"),
        *(Column(axis, "Coordinate" if axis != "z" else "Coordinate, in a space truss", "length",
                 f"{axis} coord, {axis} coordinate, coord {axis}", required=axis != "z") for axis in "xyz"),
        Column("support", "The directions held: `xy`, `y`, `xyz`, `pin`, `roller`, or empty", "",
               "supports, support type, restraint, restraints, fixity, bc, boundary condition, apoyo | "
               "fixed, constraint", "text"),
        Column("mass", "Added mass, which counts in frequencies", "mass",
               "added mass, lumped mass, nodal mass, masa", sign="not negative"),
        *(Column(f"fix_{axis}", f"Held along {axis}", "",
                 f"fixed {axis}, {axis} fixed, {axis} fix, restraint {axis}, "
                 f"restrain {axis}, restrained {axis}, support {axis}, held {axis} | r{axis}, u{axis}",
                 "flag", helper=True)
          for axis in "xyz"),
    ), required=True),
    TableForm("members", "truss", "One row a bar.",
              "member, elements, bars, connectivity, barras, elementos", (
        _name("member", "Name", "",
              "member id, member no, element, element id, element no, bar, barra, elemento, name, id, no"),
        _reference("start", "Node at one end", "",
                   "start node, node i, i node, from, from node, node 1, n1, ni, node a, "
                   "joint i, start joint, nodo i, inicio | i"),
        _reference("end", "Node at the other", "",
                   "end node, node j, j node, to, to node, node 2, n2, nj, node b, "
                   "joint j, end joint, nodo j, fin | j"),
        Column("group", "Members of one group share one section; without a group a member is its own", "",
               "group id, group no, member group, design group, section group, grupo", "label"),
    ), required=True),
    TableForm("loads", "truss", "Forces on nodes. Rows of one case and node add up.",
              "load, forces, nodal loads, cargas", (
        Column("case", "Load case", "", _CASE, "label", True),
        _reference("node", "Where the force acts", "", _NODE),
        *(Column(f"f{axis}", f"Force along {axis}", "force",
                 f"p{axis}, force {axis}, load {axis}, {axis} force, {axis} load | {axis}")
          for axis in "xyz"),
    )),
    TableForm("combinations", "truss", "Factored sums of load cases, which are checked instead of the cases.",
              "combination, load combinations, combos", (
        Column("combination", "Name, repeated for each of its cases", "", "load combination, combo, name",
               "label", True),
        _reference("case", "Load case", "", _CASE),
        Column("factor", "Multiplies the case", "", "load factor, coefficient, gamma", required=True),
        Column("check", "`service` checks displacements only; empty checks both", "", "limit state, type",
               "text", choices=("strength", "service", "both")),
    )),
    TableForm("groups", "truss", "Limits of single groups, which override `[limits]`.", "group, grupos", (
        _reference("group", "A group of `members.csv`", "", "group id, group no, grupo, name"), *GROUP_LIMITS,
    )),
    TableForm("displacements", "truss", "Limits on single nodes, which replace `limits.displacement`.",
              "displacement, displacement limits, deflections", (
        _reference("node", "The node", "", _NODE),
        Column("directions", "Such as `y` or `xy`", "", "direction, axes, axis, dof", "text", True),
        _size("limit", "The most movement either way", "length",
              "displacement, max displacement, displacement limit, deflection | max", required=True),
    )),
    TableForm("sections", "truss", "A catalogue: each group takes one of these.",
              "section, catalogue, catalog, profiles", (
        _name("section", "Name", "", "section name, name, designation, profile, shape, id, no"),
        _size("area", "Area", "length^2", "section area, cross section area, cross sectional area | a",
              required=True),
        _size("radius_of_gyration", "The least one; a design code needs it", "length",
              "r min, i min, gyration radius | r"),
    )),
    TableForm("frequencies", "truss",
              "Lower limits on natural frequencies, with consistent member mass plus node masses.",
              "frequency, frequency limits, modes", (
        _size("mode", "Counted from 1", "", "mode no, mode number", required=True),
        _size("minimum", "Lowest frequency allowed", "Hz",
              "min frequency, minimum frequency, f min | min, frequency, limit", required=True),
    )),
)
# fmt: on

"""A pandapower net as a `Grid`, with the switches, supply and loads that pandapower itself would use."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator

from dispatch.network.files.pandapower_branches import NO_RATING, Link, Terminal, links_of, unrated
from dispatch.network.files.pandapower_fleet import Fleet
from dispatch.network.files.pandapower_json import UNSUPPORTED
from dispatch.network.files.pandapower_rows import Net, Row
from dispatch.network.grid import Grid, Node, distinct_names, some
from solvers.errors import CaseError

_SWITCHED = {"l": "line", "t": "trafo", "t3": "trafo3w"}
_ELEMENTS = ("bus", "line", "trafo", "trafo3w", "impedance", "load", "ext_grid", "gen", "sgen", "storage")


def read_pandapower(name: str, text: str, ac: bool = False) -> Grid:
    """With `ac`, it also has the open-ended branches and the wards' sources, which carry no DC flow."""
    try:
        return _Topology(Net(name, text), ac).grid()
    except (OverflowError, ZeroDivisionError):
        raise CaseError(f"{name} holds a number too large or small to work with. Check its units.") from None


class _Topology:
    def __init__(self, net: Net, ac: bool) -> None:
        self.net = net
        self.live = [row.index for row in net.in_service("bus")]
        links, self.opened = self._switched(list(links_of(net, ac)), ac)
        inner = [end for link in links for end in link.ends if isinstance(end, str)]
        terminals: list[Terminal] = [*self.live, *dict.fromkeys(inner)]
        joints = list(self._joints())
        island = _groups(terminals, [*joints, *(link.ends for link in links)])
        slacks = [*net.in_service("ext_grid"), *(r for r in net.in_service("gen") if r.flag("slack", False))]
        supplied = {island[bus] for row in slacks if (bus := net.bus(row)) in island} or set(island.values())
        first = _groups(terminals, joints)
        self.members: dict[Terminal, list[Terminal]] = defaultdict(list)
        for terminal in terminals:
            if island[terminal] in supplied:
                self.members[first[terminal]].append(terminal)
        self.node_of = {member: k for k, group in enumerate(self.members.values()) for member in group}
        self.links = [link for link in links if link.ends[0] in self.node_of]
        self.load, self.shunt = _per_bus(net, _loads(net)), _per_bus(net, _shunts(net))

    def grid(self) -> Grid:
        fleet = Fleet(self.net, self.node_of)
        plain = [link.branch.name for link in self.links]
        names = distinct_names([link.row.cells.get("name") for link in self.links], plain)
        return Grid(
            base_mva=self.net.base_mva,
            nodes=[self._node(group) for group in self.members.values()],
            branches=[
                branch._replace(name=name, start=self.node_of[ends[0]], end=self.node_of[ends[1]])
                for name, (_, ends, branch) in zip(names, self.links, strict=True)
            ],
            generators=fleet.generators(),
            notes=list(self._notes()),
            fleet_notes=list(fleet.notes()),
            title=self.net.settings.text("name").strip(),
            sources=fleet.wards(),
        )

    def _switched(self, links: list[Link], ac: bool) -> tuple[list[Link], list[str]]:
        """The links that count, with each open end on a terminal of its own, and the open ones' names."""
        opened = {
            (_SWITCHED[row.text("et")], row.number("element"), self.net.bus(row))
            for row in self.net.rows("switch")
            if row.text("et") in _SWITCHED and not row.flag("closed", True)
        }
        dead, kept, names = set(self.net.buses) - set(self.live), [], []
        for link in links:
            cut = [end in dead or (link.row.table, link.row.index, end) in opened for end in link.ends]
            if not any(cut):
                kept.append(link)
                continue
            names.append(link.branch.name)
            # An open branch still draws its charging current. Only a line does so towards a dead bus.
            if ac and not all(cut) and (link.row.table == "line" or not dead.intersection(link.ends)):
                loose = f"{link.branch.name} open end"
                kept.append(link._replace(ends=(loose, link.ends[1]) if cut[0] else (link.ends[0], loose)))
        return kept, names

    def _joints(self) -> Iterator[tuple[Terminal, Terminal]]:
        live = set(self.live)
        for row in self.net.rows("switch"):
            if row.text("et") == "b" and row.flag("closed", True) and row.number("z_ohm", 0.0) <= 0:
                ends = self.net.bus(row), self.net.bus(row, "element")
                if live.issuperset(ends):
                    yield ends

    def _node(self, group: list[Terminal]) -> Node:
        rows = [self.net.buses[bus] for bus in group if isinstance(bus, int)]
        v_min = max((row.number("min_vm_pu", -math.inf) for row in rows), default=-math.inf)
        v_max = min((row.number("max_vm_pu", math.inf) for row in rows), default=math.inf)
        return Node(
            str(group[0]),
            sum((self.load[bus] for bus in group), 0j),
            sum((self.shunt[bus] for bus in group), 0j).conjugate(),
            v_min if v_min > 0 else math.nan,
            v_max if v_max < 2 else math.nan,  # pandapower writes 0 and 2 for "no limit"
        )

    def _notes(self) -> Iterator[str]:
        net = self.net
        idle = [r.label for table in _ELEMENTS for r in net.rows(table) if not r.flag("in_service", True)]
        if idle:
            yield f"Elements out of service are left out: {some(idle)}."
        if self.opened:
            yield f"Branches open at one end carry no DC flow and are not listed: {some(self.opened)}."
        if lost := [bus for bus in self.live if bus not in self.node_of]:
            yield (
                "As in pandapower, buses with no path to an external grid or a slack are left out, with "
                f"{sum(self.load[bus].real for bus in lost):g} MW of load: {some(lost)}."
            )
        if joined := ["+".join(map(str, group[:4])) for group in self.members.values() if len(group) > 1]:
            yield f"Buses that closed switches join go by the first one's index: {some(joined)}."
        if placeholders := [link.branch.name for link in self.links if unrated(link.row)]:
            yield (
                f"An sn_mva of {NO_RATING} is what pandapower's converter writes for no rating, so these "
                f"have no limit: {some(placeholders)}."
            )
        rated = [x.branch for x in self.links if x.row.table in _SWITCHED.values() and not unrated(x.row)]
        if free := [branch.name for branch in rated if branch.limit == math.inf]:
            yield f"As in pandapower, branches without max_loading_percent have no limit: {some(free)}."
        if any(_depends_on_voltage(row) for row in net.in_service("load")):
            yield "The loads' dependence on voltage is left out: all draw constant power."
        if any(r.flag("tap_dependent_impedance", False) for r in (*net.rows("trafo"), *net.rows("trafo3w"))):
            yield "The transformers' spline characteristics are left out: vk_percent holds at every tap."
        if unread := [table for table in UNSUPPORTED if net.in_service(table)]:
            yield f"These tables of the net are left out: {some(unread)}."


def _groups(
    terminals: list[Terminal], pairs: Iterable[tuple[Terminal, Terminal]]
) -> dict[Terminal, Terminal]:
    """For each terminal, the first one that the pairs connect it to."""
    neighbours: dict[Terminal, list[Terminal]] = defaultdict(list)
    for a, b in pairs:
        neighbours[a].append(b)
        neighbours[b].append(a)
    first: dict[Terminal, Terminal] = {}
    for root in terminals:
        waiting = [root]
        while waiting:
            if (terminal := waiting.pop()) not in first:
                first[terminal] = root
                waiting += neighbours[terminal]
    return first


def _per_bus(net: Net, powers: Iterable[tuple[Row, complex]]) -> dict[Terminal, complex]:
    total: dict[Terminal, complex] = defaultdict(complex)
    for row, power in powers:
        total[net.bus(row)] += power
    return total


def _power(row: Row, p: str, q: str) -> complex:
    return complex(row.number(p), row.number(q, 0.0))


def _loads(net: Net) -> Iterator[tuple[Row, complex]]:
    """MW and Mvar drawn at constant power."""
    for row in net.in_service("load"):
        if not row.flag("controllable", False):
            yield row, _power(row, "p_mw", "q_mvar") * row.number("scaling", 1.0)
    for row in (*net.in_service("ward"), *net.in_service("xward")):
        yield row, _power(row, "ps_mw", "qs_mvar")
    for row in net.in_service("motor"):
        share = row.number("loading_percent", 100.0) / row.positive("efficiency_percent", 100.0)
        p = row.number("pn_mech_mw") * share * row.number("scaling", 1.0)
        yield row, complex(p, p * math.tan(math.acos(min(row.positive("cos_phi"), 1.0))))
    for table, sign in (("asymmetric_load", 1), ("asymmetric_sgen", -1)):
        for row in net.in_service(table):
            phases = sum(_power(row, f"p_{phase}_mw", f"q_{phase}_mvar") for phase in "abc")
            yield row, sign * phases * row.number("scaling", 1.0)


def _shunts(net: Net) -> Iterator[tuple[Row, complex]]:
    """MW and Mvar drawn at 1 per unit."""
    for row in net.in_service("shunt"):
        if row.flag("step_dependency_table", False):
            power = _power(net.characteristic("shunt_characteristic_table", row, "step"), "p_mw", "q_mvar")
        else:
            power = _power(row, "p_mw", "q_mvar") * row.number("step", 1.0)
        kv = net.kv(net.bus(row))
        yield row, power * (kv / row.positive("vn_kv", kv)) ** 2
    for row in (*net.in_service("ward"), *net.in_service("xward")):
        yield row, _power(row, "pz_mw", "qz_mvar")


def _depends_on_voltage(load: Row) -> bool:
    return any(column.startswith("const_") and load.number(column, 0.0) for column in load.cells)

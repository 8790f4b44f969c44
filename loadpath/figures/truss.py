"""A truss to scale, in the plane or in space: members, supports, loads and the deformed shape."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from plotly.graph_objects import Figure

from loadpath.figures import style
from loadpath.figures.style import BLUE, GREEN, GREY, INK, RED, Shade, Trace, chart, hover
from loadpath.tables import records
from loadpath.wording import figure, percent, quantity
from solvers.answer import Table
from solvers.arrays import Matrix
from structures.truss.truss import Truss

Row = dict[str, Any]

MOST_LABELS = 45
MOST_LETTERS = 40  #: Of all members' names together; more would hide the drawing.
WIDTHS = 6  #: Plotly gives a trace one width, so areas are drawn in so many classes.
DEFORMATION = 0.05  #: The largest displacement is drawn as this share of the truss's size.

_STATES = (Shade("tension", BLUE), Shade("compression", RED), Shade("unloaded", GREY, "dot"))
_PLAIN, _LOAD = Shade("member", BLUE), Shade("Load", GREEN)


def load_cases(tables: Mapping[str, Table]) -> list[str]:
    """The cases that a result has forces for, that with the largest displacement first."""
    if "displacements" not in tables:
        return []
    columns = tables["displacements"].columns
    moved = np.hypot.reduce([np.array(columns[f"u{a}"], dtype=float) for a in "xyz" if f"u{a}" in columns])
    return list(dict.fromkeys([columns["case"][int(np.nan_to_num(moved).argmax())], *columns["case"]]))


def outline(truss: Truss, case: int = 0) -> Figure:
    """The truss before it is sized, under one of its load cases."""
    scene = _Scene(truss)
    forces = np.zeros_like(scene.nodes)
    for load in truss.load_cases[case].loads if truss.load_cases else ():
        forces[load.node] += load.force
    labels = [f"Member {member.name}\nGroup {truss.groups[member.group].name}" for member in truss.members]
    members = scene.strokes(scene.nodes[scene.ends], _PLAIN, 2.5 if len(labels) <= 300 else 1) | {
        "showlegend": False
    }
    return scene.figure([members, scene.member_labels(labels), *scene.joints(), *scene.loads(forces)])


def sized(
    truss: Truss,
    tables: Mapping[str, Table],
    case: str | None = None,
    by_state: bool = False,
    deformed: bool = False,
) -> Figure:
    """Without a `case`, each member at its worst, with the loads of the case that moves the truss most."""
    scene, rows = _Scene(truss), records(tables["members"])
    if case is not None:
        in_case = {row["member"]: row for row in _of_case(tables["forces"], case)}
        rows = [row | in_case[row["member"]] | {"check": None} for row in rows]
    by_state = by_state or all(row["utilisation"] is None for row in rows)
    traces = [*_members(scene, rows, by_state), scene.member_labels([_described(row, truss) for row in rows])]
    traces += [*scene.joints(), *_governing(scene, rows)]
    if shown := case or next(iter(load_cases(tables)), None):
        if "loads" in tables:
            traces += scene.loads(scene.by_node(_of_case(tables["loads"], shown), "f"))
        if deformed:
            traces += scene.deformed(scene.by_node(_of_case(tables["displacements"], shown), "u"))
    return scene.figure(traces, "" if by_state else "Utilisation")


def _of_case(table: Table, case: str) -> list[Row]:
    kept = [k for k, name in enumerate(table.columns["case"]) if name == case]
    return [{name: column[k] for name, column in table.columns.items()} for k in kept]


def _members(scene: "_Scene", rows: Sequence[Row], by_state: bool) -> Iterator[Trace]:
    areas = np.nan_to_num(np.array([row["area"] for row in rows], dtype=float)).clip(0)
    classes = np.rint(np.sqrt(areas / (areas.max() or 1)) * (WIDTHS - 1)).astype(int)
    idle = 1e-9 * max(abs(row["force"] or 0) for row in rows)
    groups: dict[Shade, dict[int, list[int]]] = defaultdict(lambda: defaultdict(list))
    for k, row in enumerate(rows):
        shade = _state(row["force"], idle) if by_state else style.shade_of_use(row["utilisation"])
        groups[shade][classes[k]].append(k)
    widest = 10 if len(rows) <= 40 else 7 if len(rows) <= 300 else 5
    for shade in (*style.USE_SHADES, *_STATES, _PLAIN):
        for k, (size, members) in enumerate(sorted(groups[shade].items(), reverse=True)):
            trace = scene.strokes(scene.nodes[scene.ends[members]], shade, 1.2 + widest * size / WIDTHS)
            yield trace | {"legendgroup": shade.name, "showlegend": k == 0 and shade is not _PLAIN}


def _governing(scene: "_Scene", rows: Sequence[Row]) -> Iterator[Trace]:
    if rated := [k for k, row in enumerate(rows) if row["utilisation"]]:
        k = max(rated, key=lambda k: rows[k]["utilisation"])
        ring = {
            "symbol": "circle-open",
            "size": 11 if scene.spatial else 20,
            "color": style.PINK,
            "line": {"width": 3},
        }
        middle = scene.nodes[scene.ends[k]].mean(axis=0, keepdims=True)
        yield scene.trace(
            middle, style.text(f"Governing: {rows[k]['member']}"), "markers", marker=ring, hoverinfo="skip"
        )


def _state(force: float | None, idle: float) -> Shade:
    return _PLAIN if force is None else _STATES[0 if force > idle else 1 if force < -idle else 2]


def _described(row: Row, truss: Truss) -> str:
    words = [
        f"Member {row['member']}",
        row.get("section"),
        f"Area {quantity(row['area'], truss.units.area, 4)}",
    ]
    if row["force"] is not None:
        words.append(f"Force {quantity(row['force'], truss.units.force, 4)}")
    if row["utilisation"] is not None:
        words.append(
            f"Utilisation {percent(row['utilisation'])}" + (f", {row['check']}" if row["check"] else "")
        )
    return "\n".join(filter(None, words))


class _Scene:
    """Makes the same traces for two axes as for three."""

    def __init__(self, truss: Truss) -> None:
        self.truss, self.spatial = truss, truss.dimension == 3
        self.nodes = np.array([node.position for node in truss.nodes], dtype=float)
        self.ends = np.array([(member.start, member.end) for member in truss.members])
        self.extent = np.ptp(self.nodes, axis=0)
        self.bay = float(np.median(np.linalg.norm(np.diff(self.nodes[self.ends], axis=1), axis=2)))

    def by_node(self, rows: Sequence[Row], prefix: str) -> Matrix:
        index, values = {node.name: k for k, node in enumerate(self.truss.nodes)}, np.zeros_like(self.nodes)
        for row in rows:
            values[index[row["node"]]] = [row[prefix + a] for a in "xyz"[: self.truss.dimension]]
        return np.nan_to_num(values)

    def trace(self, at: Matrix, name: str, mode: str, **more: Any) -> Trace:
        kind = {"type": "scatter3d"} if self.spatial else {"type": "scatter", "cliponaxis": False}
        return kind | {"mode": mode, "name": name} | dict(zip("xyz", at.T, strict=False)) | more

    def strokes(self, paths: Matrix, shade: Shade, width: float) -> Trace:
        """`paths` holds one run of points for each stroke."""
        gaps = np.full((len(paths), 1, self.truss.dimension), np.nan)
        at = np.concatenate([paths, gaps], axis=1).reshape(-1, self.truss.dimension)
        stroke = {"color": shade.colour, "width": width * (1.6 if self.spatial else 1), "dash": shade.dash}
        return self.trace(at, shade.name, "lines", line=stroke, hoverinfo="skip")

    def member_labels(self, labels: Sequence[str]) -> Trace:
        # Off the middle, where two diagonals cross.
        at = 0.42 * self.nodes[self.ends[:, 0]] + 0.58 * self.nodes[self.ends[:, 1]]
        # In space a clear marker would cut a hole in its member.
        marker = {"size": 1, "color": GREY} if self.spatial else {"size": 7, "color": style.CLEAR}
        trace = self.trace(at, "Members", "markers", marker=marker, showlegend=False, **hover(labels))
        if self.spatial or sum(len(member.name) for member in self.truss.members) > MOST_LETTERS:
            return trace
        names = [f"<i>{style.text(member.name)}</i>" for member in self.truss.members]
        run, rise = np.diff(self.nodes[self.ends], axis=1)[:, 0].T
        sides = np.select(
            [run == 0, rise == 0, run * rise > 0], ["middle right", "top center", "top left"], "top right"
        )
        return trace | {
            "mode": "markers+text",
            "text": names,
            "textposition": sides.tolist(),
            "textfont": {"color": BLUE},
        }

    def joints(self) -> Iterator[Trace]:
        nodes, few = self.truss.nodes, len(self.nodes) <= MOST_LABELS
        places = (", ".join(figure(value, 5) for value in node.position) for node in nodes)
        labels = hover(f"Node {node.name} at {place}" for node, place in zip(nodes, places, strict=True))
        marker = {"size": (7 if few else 3) / (2 if self.spatial else 1), "color": INK}
        lowest = self.nodes[:, -1] == self.nodes[:, -1].min()
        outward = np.where(self.nodes[:, 0] > self.nodes[:, 0].mean(), "top right", "top left")
        sides = np.where(lowest & [not any(node.held) for node in nodes], "bottom right", outward).tolist()
        names = {"text": style.texts(node.name for node in nodes), "textposition": sides} if few else {}
        mode = "markers+text" if few else "markers"
        yield self.trace(self.nodes, "Nodes", mode, marker=marker, showlegend=False, **labels, **names)
        for name, held, ending in (
            ("Pinned", all, ""),
            ("Sliding", lambda h: any(h) and not all(h), "-open"),
        ):
            if at := [k for k, node in enumerate(nodes) if held(node.held)]:
                marker = {"symbol": "square" + ending, "size": 6, "color": INK}
                if not self.spatial:  # an arrow's tip, unlike a triangle's, lies on the point
                    marker |= {"symbol": "arrow-up" + ending, "size": 18, "line": {"width": 2, "color": INK}}
                yield self.trace(self.nodes[at], name, "markers", marker=marker, hoverinfo="skip")

    def loads(self, forces: Matrix) -> Iterator[Trace]:
        sizes = np.linalg.norm(forces, axis=1)
        if not (loaded := sizes > 0.04 * sizes.max()).any():
            return
        node, sizes, along = self.nodes[loaded], sizes[loaded], forces[loaded] / sizes[loaded, None]
        reach = min(0.6 * self.bay, 0.14 * self.extent.max()) * (0.4 + 0.6 * sizes / sizes.max())[:, None]
        # An arrow keeps clear of the members: it pushes on its node where it would run into them.
        pushes = (along * self._inward()[loaded]).sum(axis=1, keepdims=True) > 0
        tail = node - pushes * reach * along
        tip, barb = tail + reach * along, 0.09 * reach * _across(along)
        back = tip - 0.24 * reach * along
        yield self.strokes(np.stack([tail, tip, back + barb, tip, back - barb], axis=1), _LOAD, 2)
        free, labels = (
            np.where(pushes, tail, tip),
            [quantity(size, self.truss.units.force, 4) for size in sizes],
        )
        if len(labels) > 12 or self.spatial:
            dot = {"size": 1, "color": GREEN}
            yield self.trace(free, "Load", "markers", marker=dot, showlegend=False, **hover(labels))
            return
        sides = np.where(free[:, -1] > node[:, -1], "top center", "bottom center").tolist()
        text = {"text": style.texts(labels), "textposition": sides, "textfont": {"color": GREEN}}
        room = {"size": 10, "color": style.CLEAR}
        yield self.trace(
            free, "Load", "markers+text", marker=room, showlegend=False, hoverinfo="skip", **text
        )

    def _inward(self) -> Matrix:
        """For each node, the sum of its members, pointing away from it."""
        inward, members = np.zeros_like(self.nodes), np.diff(self.nodes[self.ends], axis=1)[:, 0]
        np.add.at(inward, self.ends[:, 0], members)
        np.add.at(inward, self.ends[:, 1], -members)
        return inward

    def deformed(self, moves: Matrix) -> Iterator[Trace]:
        if largest := np.linalg.norm(moves, axis=1).max():
            factor = float(f"{DEFORMATION * self.extent.max() / largest:.1g}")
            shade = Shade(f"Deformed, {figure(factor)} times", GREY, "solid" if self.spatial else "dash")
            yield self.strokes((self.nodes + factor * moves)[self.ends], shade, 1.2)

    def figure(self, traces: Sequence[Trace], key: str = "") -> Figure:
        legend, unit = style.legend(key) | {"itemsizing": "constant"}, self.truss.units.length
        if self.spatial:
            return chart(traces, 560, scene=self._space(), legend=legend)
        height = int(np.clip(230 + 800 * self.extent[1] / (self.extent[0] or 1e-9), 340, 480))
        bare = {"showgrid": False, "zeroline": False}
        x, y = style.axis("x", unit, **bare), style.axis("y", unit, scaleanchor="x", **bare)
        return chart(traces, height, xaxis=x, yaxis=y, dragmode="pan", legend=legend)

    def _space(self) -> dict[str, Any]:
        margin = min(0.7 * self.bay, 0.15 * self.extent.max())
        low, high = self.nodes.min(axis=0) - margin, self.nodes.max(axis=0) + margin
        axes = {f"{a}axis": {"visible": False, "range": [low[k], high[k]]} for k, a in enumerate("xyz")}
        size = high - low  # scaled to fill the camera's view, which is wider than high
        ratio = dict(zip("xyz", (size / max(np.linalg.norm(size) / 2, size[2] / 1.4)).tolist(), strict=True))
        eye = {"eye": {"x": 0.9, "y": -1.7, "z": 0.45}}
        return axes | {"aspectmode": "manual", "aspectratio": ratio, "camera": eye, "bgcolor": style.CLEAR}


def _across(along: Matrix) -> Matrix:
    """A unit vector at right angles to each."""
    if along.shape[1] == 2:
        return along[:, ::-1] * (1, -1)
    across = np.cross(along, np.where(np.abs(along[:, 1:2]) < 0.9, (0, 1, 0), (1, 0, 0)))
    return across / np.linalg.norm(across, axis=1, keepdims=True)

"""Dimensioned sketches of the four classic parts, and any part's variables within their ranges."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np
from plotly.graph_objects import Figure

from loadpath.figures import style
from loadpath.figures.drafting import Board, arc, box
from loadpath.figures.style import BLUE, GREY, ORANGE
from loadpath.wording import figure, heading, quantity
from solvers.variable import Variable
from structures.parts.part import Part

MOST_COILS = 60
MOST_VARIABLES = 40
GEAR_RATIO = 3  #: Of the speed reducer, whose formulas have it built in.


class Sizes:
    """A part's numbers by name. Before it is solved, a sketch has typical proportions and names alone."""

    def __init__(self, part: Part, typical: Mapping[str, float], x: Sequence[float] | None) -> None:
        self._entries = {entry.name: entry for entry in part.parameters} | {v.name: v for v in part.variables}
        self._known = {parameter.name: parameter.value for parameter in part.parameters}
        if x is not None:
            self._known |= {
                variable.name: float(value) for variable, value in zip(part.variables, x, strict=True)
            }
        self._typical = typical

    def __getitem__(self, name: str) -> float:
        """A size that can be drawn, whatever a checked vector holds."""
        value = self._known.get(name, 0.0)
        return value if 1e-12 < value < 1e12 else self._typical[name]

    def label(self, name: str) -> str:
        entry = self._entries.get(name)
        words = (entry.label if entry else "") or heading(name)
        return (
            f"{words}\n{quantity(self._known[name], entry.unit, 4)}"
            if entry and name in self._known
            else words
        )


def _welded_beam(board: Board, size: Sizes) -> None:
    weld, lap, height, reach = size["weld_size"], size["weld_length"], size["bar_height"], size["length"]
    gap, top = 0.07 * max(lap + reach, 1.5 * height), 1j * height
    board.ground(box(-lap - gap - 1j * (weld + gap), top + 1j * (weld + gap)))
    board.solid(box(-lap, reach + top))
    board.solid(box(-lap - 1j * weld, 0), ORANGE, 0.9)
    board.solid(box(-lap + top, top + 1j * weld), ORANGE, 0.9)
    board.dimension(-lap, 0, -1j * (weld + 1.8 * gap), size.label("weld_length"))
    board.dimension(0, reach, -1j * (weld + 1.8 * gap), size.label("length"))
    board.leader(-lap / 2 + top + 1j * weld, 1.8j * gap, size.label("weld_size"))
    board.force(reach + top + 1j * (weld + 1.8 * gap), reach + top, size.label("load"))
    left = reach + 3.5 * gap
    right = left + size["bar_thickness"]
    board.solid(box(left, right + top), opacity=0.6)
    board.dimension(right, right + top, gap, size.label("bar_height"))
    board.dimension(left, right, -1j * (weld + 1.8 * gap), size.label("bar_thickness"))


def _pressure_vessel(board: Board, size: Sizes) -> None:
    radius, length, shell, head = (
        size[name] for name in ("radius", "length", "shell_thickness", "head_thickness")
    )
    gap = 0.06 * (length + 2 * radius)
    board.solid(arc(0, radius, 90, 270) + arc(length, radius, -90, 90), opacity=0.08)
    for up in (1j, -1j):
        board.solid(box(up * radius, length + up * (radius + shell)), opacity=0.9)
    for centre, start in ((0, 90), (length, -90)):
        board.solid(
            arc(centre, radius, start, start + 180) + arc(centre, radius + head, start + 180, start),
            ORANGE,
            0.9,
        )
    board.centre_line(-radius - gap, length + radius + gap)
    board.dimension(-1j * radius, length - 1j * radius, -1j * (shell + gap), size.label("length"))
    board.dimension(0, 1j * radius, 0.3 * gap, size.label("radius"))
    board.leader(0.4 * length + 1j * (radius + shell), 1j * gap, size.label("shell_thickness"))
    board.leader(length + (radius + head) * np.exp(0.9j), gap * (1 + 1.3j), size.label("head_thickness"))
    board.label(length / 2 - 0.1j * radius, size.label("pressure"), -1j, style.GREEN)


def _speed_reducer(board: Board, size: Sizes) -> None:
    face, pinion = size["face_width"], size["module"] * size["teeth"] / 2
    wheel, span = GEAR_RATIO * pinion, max(size["shaft1_length"], size["shaft2_length"], face)
    gap = 0.06 * max(2 * (pinion + wheel), span)
    # The shafts stand upright, so that the two gears lie side by side.
    for shaft, centre, radius, out in (("shaft1", 0.0, pinion, -1), ("shaft2", pinion + wheel, wheel, 1)):
        half, thick = 0.5j * size[f"{shaft}_length"], size[f"{shaft}_diameter"] / 2
        board.solid(
            box(centre - radius - 0.5j * face, centre + radius + 0.5j * face), ORANGE if out < 0 else BLUE
        )
        board.solid(box(centre - thick - half, centre + thick + half), GREY, 0.55)
        board.centre_line(centre - half - 0.6j * gap, centre + half + 0.6j * gap)
        edge, aside = centre + out * thick, out * (max(radius - thick, 0) + gap)
        board.dimension(
            edge - half, edge + half, aside, size.label(f"{shaft}_length").replace(" between", "\nbetween")
        )
        board.dimension(
            centre - thick - half,
            centre + thick - half,
            -1j * (gap + span / 2) + half,
            size.label(f"{shaft}_diameter"),
        )
    inner = pinion + 0.12 * wheel
    board.dimension(inner - 0.5j * face, inner + 0.5j * face, 0.01 * gap, "")
    board.leader(inner + 0.5j * face, 1.6 * gap + 1j * (gap + (span - face) / 2), size.label("face_width"))
    teeth = "\n".join(size.label(name).replace("\n", ": ") for name in ("teeth", "module"))
    board.leader(-0.8 * pinion + 0.5j * face, -gap + 1j * (gap + (span - face) / 2), teeth)


def _coil_spring(board: Board, size: Sizes) -> None:
    wire, radius = size["wire_diameter"], size["coil_diameter"] / 2
    coils, pitch = min(size["active_coils"] + size["inactive_coils"], MOST_COILS), 1.9 * wire
    turns = [k * pitch / 2 + 1j * radius * (-1) ** k for k in range(max(round(2 * coils), 2) + 1)]
    length, gap = turns[-1].real, 0.07 * max(turns[-1].real, 4 * radius)
    for behind in (1, 0):
        for start, end in zip(turns[behind::2], turns[behind + 1 :: 2], strict=False):
            side = 0.5j * wire * (end - start) / abs(end - start)
            angle = float(np.degrees(np.angle(side)))
            outline = arc(start, wire / 2, angle, angle + 180) + arc(end, wire / 2, angle + 180, angle + 360)
            board.solid(outline, GREY if behind else BLUE, 0.3 if behind else 0.75)
    board.centre_line(-gap, length + gap)
    board.dimension(length - 1j * radius, length + 1j * radius, wire + gap, size.label("coil_diameter"))
    board.leader(turns[2] + 0.5j * wire, 1j * gap, size.label("wire_diameter"))
    board.label(length / 2 - 1j * (radius + wire), size.label("active_coils"), -1j)
    board.force(-wire - 1.6 * gap, -wire, size.label("load"))


#: Each sketch with typical sizes: of its variables, by which a part is known, and of the parameters it draws.
_SKETCHES: tuple[tuple[Callable[[Board, Sizes], None], dict[str, float], dict[str, float]], ...] = (
    (
        _welded_beam,
        {"weld_size": 0.5, "weld_length": 4, "bar_height": 6, "bar_thickness": 0.8},
        {"length": 14},
    ),
    (_pressure_vessel, {"shell_thickness": 3, "head_thickness": 2, "radius": 45, "length": 140}, {}),
    (
        _speed_reducer,
        {"face_width": 3, "module": 0.7, "teeth": 18}
        | {"shaft1_length": 8, "shaft2_length": 8, "shaft1_diameter": 3, "shaft2_diameter": 5},
        {},
    ),
    (_coil_spring, {"wire_diameter": 0.06, "coil_diameter": 0.5, "active_coils": 8}, {"inactive_coils": 2}),
)


def sketch(part: Part, x: Sequence[float] | None = None) -> Figure | None:
    """None for a part that we have no drawing of."""
    for draw, variables, parameters in _SKETCHES:
        if variables.keys() == {variable.name for variable in part.variables}:
            board = Board()
            draw(board, Sizes(part, variables | parameters, x))
            return board.figure()
    return None


def within_ranges(variables: Sequence[Variable], x: Sequence[float]) -> Figure:
    """Where each variable lies between its bounds."""
    shown = list(zip(variables, x, strict=True))[:MOST_VARIABLES]
    names = [style.text(f"{v.name}, {figure(v.lower, 4)} to {figure(v.upper, 4)}") for v, _ in shown]
    shares = [(value - v.lower) / (v.upper - v.lower) if v.upper > v.lower else 0.5 for v, value in shown]
    values = {"mode": "markers+text", "text": [style.text(quantity(value, v.unit, 5)) for v, value in shown]}
    values |= {"textposition": ["middle left" if share > 0.7 else "middle right" for share in shares]}
    traces = [
        style.bars(
            [1] * len(names), names, "Range", style.faded(BLUE, 0.2), orientation="h", hoverinfo="skip"
        ),
        style.points(
            shares, names, "Value", {"color": BLUE, "size": 14, "symbol": "diamond"}, hoverinfo="skip"
        )
        | values,
    ]
    ends = style.axis(tickvals=[0, 1], ticktext=["Least allowed", "Most allowed"])
    rows = style.named_axis(autorange="reversed")
    return style.chart(traces, 90 + 44 * len(names), xaxis=ends, yaxis=rows, bargap=0.4, showlegend=False)

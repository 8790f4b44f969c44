"""A small drawing board: outlines, centre lines, dimensions and forces, all to one scale."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from plotly.graph_objects import Figure

from loadpath.figures import style
from loadpath.figures.style import BLUE, GREEN, GREY, INK, Trace, faded

#: x + iy, which makes offsets and right angles plain arithmetic.
Point = complex

_ANCHORS = {1: ("left", "middle"), -1: ("right", "middle"), 1j: ("center", "bottom"), -1j: ("center", "top")}


def arc(centre: Point, radius: float, start: float = 0, end: float = 360) -> list[Point]:
    return (centre + radius * np.exp(1j * np.radians(np.linspace(start, end, 49)))).tolist()


def box(corner: Point, opposite: Point) -> list[Point]:
    return [corner, complex(opposite.real, corner.imag), opposite, complex(corner.real, opposite.imag)]


class Board:
    def __init__(self) -> None:
        self._traces: list[Trace] = []
        self._notes: list[dict[str, Any]] = []

    def solid(self, outline: Sequence[Point], colour: str = BLUE, opacity: float = 0.25) -> None:
        self._path([*outline, outline[0]], colour, 1.5, fill="toself", fillcolor=faded(colour, opacity))

    def ground(self, outline: Sequence[Point]) -> None:
        hatching = {"shape": "/", "fgcolor": GREY, "bgcolor": style.CLEAR, "size": 8, "solidity": 0.12}
        self._path(
            [*outline, outline[0]], GREY, 1, fill="toself", fillcolor=style.CLEAR, fillpattern=hatching
        )

    def centre_line(self, start: Point, end: Point) -> None:
        self._path([start, end], GREY, 1, "dashdot")

    def dimension(self, start: Point, end: Point, offset: Point, label: str) -> None:
        """The distance between two points, drawn beside them at `offset`, which lies along an axis."""
        for point in (start, end):
            self._path([point + 0.15 * offset, point + 1.12 * offset], GREY, 0.8)
        middle = (start + end) / 2 + offset
        for point in (start, end):
            self._arrow(middle, point + offset, INK, 1)
        self.label(middle, label, offset / abs(offset))

    def leader(self, target: Point, offset: Point, label: str) -> None:
        """A note that points at something too small for a dimension."""
        self._arrow(target + offset, target, INK, 1)
        self.label(target + offset, label, 1j if offset.imag > 0 else -1j)

    def force(self, tail: Point, tip: Point, label: str) -> None:
        self._arrow(tail, tip, GREEN, 2.5)
        self.label(tail, label, (tail - tip) / abs(tail - tip), GREEN)

    def label(self, at: Point, words: str, side: Point = 1j, colour: str | None = None) -> None:
        across, up = _ANCHORS[complex(round(side.real), round(side.imag))]
        note = {
            "x": at.real,
            "y": at.imag,
            "xanchor": across,
            "yanchor": up,
            "showarrow": False,
            "borderpad": 3,
        }
        font = {"font": {"color": colour}} if colour else {}
        self._notes.append(note | font | {"text": style.text(words).replace("\n", "<br>")})

    def figure(self) -> Figure:
        return style.chart(self._traces, 400, annotations=self._notes, showlegend=False, **style.to_scale())

    def _arrow(self, tail: Point, tip: Point, colour: str, width: float) -> None:
        head = {"symbol": "arrow", "angleref": "previous", "size": [0, 5 + 3.5 * width], "color": colour}
        self._path(
            [tail, tip],
            colour,
            width,
            mode="lines+markers",
            marker=head | {"opacity": 1, "line": {"width": 0}},
        )

    def _path(
        self, path: Sequence[Point], colour: str, width: float, dash: str = "solid", **more: Any
    ) -> None:
        at = np.array(path, dtype=complex)
        stroke = {"line": {"color": colour, "width": width, "dash": dash}, "hoverinfo": "skip"}
        self._traces.append(style.line(at.real.tolist(), at.imag.tolist(), "", colour) | stroke | more)

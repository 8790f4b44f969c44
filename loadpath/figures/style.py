"""One look for every chart. Backgrounds are clear and greys translucent, so a chart suits light and dark."""

import html
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import plotly.graph_objects as go

from loadpath.wording import heading

Trace = dict[str, Any]

# Okabe and Ito's colours, which colour-blind readers can tell apart, and two of Tol's.
BLUE, ORANGE, GREEN, RED = "#1F80C0", "#E69F00", "#009E73", "#D55E00"
SKY, PINK, YELLOW, INDIGO, OLIVE = "#56B4E9", "#CC79A7", "#E8D53A", "#7566C4", "#999933"
PALETTE = (BLUE, ORANGE, GREEN, RED, SKY, PINK, INDIGO, YELLOW, OLIVE)
GREY, INK = "#8B95A1", "#737E8C"
CLEAR = "rgba(0,0,0,0)"
#: For a logarithmic axis of counts.
DECADES: dict[str, Any] = {"type": "log", "dtick": 1, "tickformat": ",d"}
_SOLVER_TITLES = {
    "auto": "Recommended method",
    "check": "Your vector",
    "cpso-shake": "CPSO-shake",
    "bi-pso": "Bi-PSO",
    "manhattan-pso": "Manhattan PSO",
    "epsilon-cpso": "Epsilon-CPSO",
    "nsga2": "NSGA-II",
}


def solver_title(name: str) -> str:
    """A solver as papers write it, which is mostly its name in capitals."""
    return _SOLVER_TITLES.get(name, name.upper())


@dataclass(frozen=True)
class Shade:
    """A class of things that are drawn alike, under one entry of the legend."""

    name: str
    colour: str
    dash: str = "solid"


_USE = (
    (0.5, Shade("under 50 %", SKY)),
    (0.75, Shade("50 to 75 %", BLUE)),
    (0.95, Shade("75 to 95 %", ORANGE)),
    (1 + 1e-5, Shade("95 to 100 %", RED)),
    (float("inf"), Shade("over 100 %", PINK, "dash")),
)
UNLIMITED = Shade("no limit", GREY)
USE_SHADES = (*(shade for _, shade in _USE), UNLIMITED)


def shade_of_use(share: float | None) -> Shade:
    """The class of a member's utilisation or a line's loading."""
    return next((shade for top, shade in _USE if share is not None and share <= top), UNLIMITED)


def colour(index: int) -> str:
    return PALETTE[index % len(PALETTE)]


def faded(code: str, opacity: float) -> str:
    red, green, blue = bytes.fromhex(code[1:])
    return f"rgba({red},{green},{blue},{opacity})"


def text(name: object) -> str:
    """Plotly reads tags, links and placeholders in labels; a name from a file must stay text."""
    return html.escape(str(name), quote=False).replace("%{", "%&#123;")


def texts(names: Iterable[object]) -> list[str]:
    return [text(name) for name in names]


def axis(name: str = "", unit: str = "", **settings: Any) -> dict[str, Any]:
    title = {"text": text(heading(name, unit)), "standoff": 10}
    lines = {"gridcolor": faded(GREY, 0.2), "zerolinecolor": faded(GREY, 0.5)}
    numbers = {"exponentformat": "power", "minexponent": 7, "separatethousands": True}
    return {"title": title, "automargin": True} | lines | numbers | settings


def named_axis(name: str = "", **settings: Any) -> dict[str, Any]:
    return axis(name, type="category", showgrid=False, **settings)


def line(
    x: Any, y: Any, name: str, code: str, dash: str = "solid", shape: str = "linear", **more: Any
) -> Trace:
    stroke = {"color": code, "width": 2, "dash": dash, "shape": shape}
    return {"type": "scatter", "mode": "lines", "x": x, "y": y, "name": text(name), "line": stroke} | more


def points(x: Any, y: Any, name: str, marker: dict[str, Any], **more: Any) -> Trace:
    return {"type": "scatter", "mode": "markers", "x": x, "y": y, "name": text(name), "marker": marker} | more


def bars(x: Any, y: Any, name: str, code: Any, **more: Any) -> Trace:
    marker = {"color": code, "line": {"width": 0}}
    return {"type": "bar", "x": x, "y": y, "name": text(name), "marker": marker} | more


def hover(labels: Iterable[str]) -> dict[str, Any]:
    """Plain text to show at each point; a new line in it starts a new row."""
    return {"hovertext": [text(label).replace("\n", "<br>") for label in labels], "hoverinfo": "text"}


def chart(traces: Iterable[Trace], height: int = 380, **layout: Any) -> go.Figure:
    common = {
        "template": {"layout": {}},
        "height": height,
        "margin": {"l": 10, "r": 10, "t": 36, "b": 10},
        "paper_bgcolor": CLEAR,
        "plot_bgcolor": CLEAR,
        "font": {"size": 13},
        "legend": legend(),
        "modebar": {"bgcolor": CLEAR, "color": GREY, "activecolor": BLUE},
        "hoverlabel": {"namelength": -1},
    }
    # Plotly's validation takes ten times as long as the drawing, so it is left to the tests.
    return go.Figure(list(traces), common | layout, _validate=False)


def legend(title: str = "") -> dict[str, Any]:
    place = {"orientation": "h", "x": 0, "y": 1.01, "yanchor": "bottom", "traceorder": "normal"}
    return place | {"bgcolor": CLEAR, "title": {"text": title, "side": "left"}}


def to_scale() -> dict[str, Any]:
    """The layout of a plane drawing: no axes, and one scale for both."""
    return {"xaxis": {"visible": False}, "yaxis": {"visible": False, "scaleanchor": "x"}, "dragmode": "pan"}


def two_rows(x: dict[str, Any], upper: dict[str, Any], lower: dict[str, Any]) -> dict[str, Any]:
    """The layout of two plots over one x axis. Traces of the lower take `yaxis="y2"`."""
    return {
        "xaxis": x | {"anchor": "y2"},
        "yaxis": upper | {"domain": [0.35, 1]},
        "yaxis2": lower | {"domain": [0, 0.28]},
        "hovermode": "x unified",
        "hoversubplots": "axis",
    }

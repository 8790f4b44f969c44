"""A fleet in one period: outputs in their ranges, cost curves, and cost and price against demand."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np
from plotly.graph_objects import Figure

from dispatch.ranges import allowed_ranges
from dispatch.system import System, Unit
from loadpath.figures import style
from loadpath.figures.style import BLUE, GREY, ORANGE, RED, Trace, axis, chart, faded, hover, line, points
from loadpath.wording import quantity
from solvers.answer import Table

#: More cost curves than this hide each other.
MOST_CURVES = 6


def outputs(system: System, output: Sequence[float] | None = None, held_by: Sequence[str] = ()) -> Figure:
    """Each unit's range and zones, with its output once there is one."""
    names, traces = style.texts(unit.name for unit in system.units), list(_ranges(system))
    if output is not None:
        reasons = list(held_by) or [""] * len(names)
        labels = (
            f"{unit.name}: {quantity(mw, 'MW')}" + (f"\nHeld by {reason}" if reason else "")
            for unit, mw, reason in zip(system.units, output, reasons, strict=True)
        )
        marker: Trace = {"color": BLUE, "symbol": "diamond", "size": 13 if len(names) <= 45 else 7}
        marker["line"] = {"color": "white", "width": 1}
        traces.append(points(names, list(output), "Output", marker, **hover(labels)))
    return chart(
        traces,
        xaxis=style.named_axis("unit"),
        yaxis=axis("output", "MW", rangemode="tozero"),
        barmode="overlay",
        bargap=0.35 if len(names) > 8 else 0.7,
        showlegend=True,
    )


def _ranges(system: System) -> Iterator[Trace]:
    free, far, zones = [], [], []
    for unit in system.units:
        low, high = _reach(unit, system.period_hours)
        free.append((unit.name, low, high))
        far += [(unit.name, a, b) for a, b in ((unit.p_min, low), (high, unit.p_max)) if a < b]
        zones += [(unit.name, a[1], b[0]) for a, b in pairwise(allowed_ranges(unit))]
    kinds = (
        ("Range", free, BLUE, 0.35),
        ("Beyond its ramp", far, GREY, 0.2),
        ("Prohibited", zones, RED, 0.75),
    )
    for name, spans, code, opacity in kinds:
        if spans:
            owners, bottoms, tops = zip(*spans, strict=True)
            labels = hover(f"{owner}, {name.lower()}: {a:g} to {b:g} MW" for owner, a, b in spans)
            sizes = np.subtract(tops, bottoms)
            yield style.bars(style.texts(owners), sizes, name, faded(code, opacity), base=bottoms, **labels)


def _reach(unit: Unit, hours: float) -> tuple[float, float]:
    """The part of its range that a unit can reach in one period from where it runs."""
    low, high = unit.p_min, unit.p_max
    if unit.p_initial and unit.ramp_down is not None:
        low = min(max(low, unit.p_initial - hours * unit.ramp_down), high)
    if unit.p_initial and unit.ramp_up is not None:
        high = max(min(high, unit.p_initial + hours * unit.ramp_up), low)
    return low, high


def cost_curves(system: System, output: Sequence[float], units: Sequence[int] | None = None) -> Figure:
    """The curves of the units at these positions, dotted in their zones, with the operating points."""
    from dispatch.static import charts

    traces = []
    for k, position in enumerate(default_curves(system) if units is None else units):
        curve, name = charts.cost_curves(system, [position]).columns, system.units[position].name
        p, cost, code = np.array(curve["output"]), np.array(curve["cost"]), style.colour(k)
        group: Trace = {"legendgroup": str(k), "showlegend": False}
        traces.append(line(p, cost, name, faded(code, 0.6), "dot", hoverinfo="skip", **group))
        traces.append(line(p, np.where(curve["allowed"], cost, np.nan), name, code, legendgroup=str(k)))
        if p[0] - 1e-6 <= (mw := output[position]) <= p[-1] + 1e-6:
            marker = {"color": code, "size": 13, "symbol": "diamond"}
            label = hover([f"{name} runs at {quantity(mw, 'MW')}"])
            traces.append(points([mw], [float(np.interp(mw, p, cost))], name, marker, **group, **label))
    return chart(
        traces, xaxis=axis("output", "MW"), yaxis=axis("cost", f"{system.currency}/h"), showlegend=True
    )


def default_curves(system: System) -> list[int]:
    """Units spread evenly through the table, since neighbours are often alike."""
    count = len(system.units)
    return np.unique(np.linspace(0, count - 1, min(count, MOST_CURVES)).round().astype(int)).tolist()


def against_demand(table: Table, demand: float) -> Figure:
    """The table of `dispatch.static.charts.against_demand`, with the case's own demand marked."""
    at, units = table.columns, table.units
    traces = [
        line(at["demand"], at["cost"], "Least cost", BLUE),
        line(at["demand"], at["marginal_price"], "Marginal price", ORANGE, yaxis="y2"),
    ]
    if not np.allclose(at["marginal_price"], at["convex_hull_price"], equal_nan=True):
        traces.append(line(at["demand"], at["convex_hull_price"], "Its trend", RED, "dash", yaxis="y2"))
    here = {"type": "line", "x0": demand, "x1": demand, "y0": 0, "y1": 1, "yref": "paper"}
    label = {"text": "This case", "textposition": "end", "textangle": 0, "yanchor": "top", "xanchor": "left"}
    rows = style.two_rows(
        axis("demand", "MW"), axis("cost", units["cost"]), axis("price", units["marginal_price"])
    )
    return chart(
        traces, 460, shapes=[here | {"line": {"color": GREY, "dash": "dot"}, "label": label}], **rows
    )

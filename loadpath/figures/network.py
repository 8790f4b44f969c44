"""A network in one period: lines by their loading, buses by their price or voltage."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from plotly.graph_objects import Figure

from dispatch.system import Network, System
from loadpath.figures import style
from loadpath.figures.placing import places
from loadpath.figures.style import BLUE, GREY, INK, Trace, chart, hover, points
from loadpath.tables import length, records
from loadpath.wording import heading, percent, quantity
from solvers.answer import Table
from solvers.arrays import Matrix

Row = dict[str, Any]

MOST_LABELS = 60
MOST_FIGURES = 15  #: Up to so many buses have their price written beside them.
_BUS_SCALE = [[0, "#DCD6F7"], [0.5, "#8E7FD6"], [1, "#4B2E9E"]]


def in_period(table: Table, system: System, period: int) -> list[Row]:
    """The rows of one period of a table that lists period after period."""
    size = length(table) // system.periods
    rows = slice(period * size, (period + 1) * size)
    return records(Table({name: column[rows] for name, column in table.columns.items()}))


def busiest_period(system: System, tables: Mapping[str, Table]) -> int:
    """The period whose lines, taken together, are nearest to their limits."""
    loading = np.nan_to_num(np.array(tables["lines"].columns["loading"], dtype=float))
    return int((loading.reshape(system.periods, -1) ** 8).sum(axis=1).argmax())


def drawing(system: System, tables: Mapping[str, Table] | None = None, period: int | None = None) -> Figure:
    """Without a result's tables, the bare network."""
    network = system.network
    assert network is not None
    index = {bus.name: k for k, bus in enumerate(network.buses)}
    xy = places(len(index), tuple((index[line.start], index[line.end]) for line in network.lines))
    lines: list[Row]
    if tables is None:
        lines = [{"line": a.name, "from": a.start, "to": a.end, "limit": a.limit} for a in network.lines]
        buses, units = [{"bus": bus.name, "load": bus.load} for bus in network.buses], {"load": "MW"}
    else:
        period = busiest_period(system, tables) if period is None else period
        lines, buses = (in_period(tables[name], system, period) for name in ("lines", "buses"))
        units = dict(tables["buses"].units)
    ends = xy[
        np.array([(index[row["from"]], index[row["to"]]) for row in lines], dtype=np.intp).reshape(-1, 2)
    ]
    traces = [*_lines(lines, ends, tables is not None), *_buses(system, network, buses, units, xy)]
    title = "Line loading" if tables else ""
    return chart(
        traces,
        500 if tables else 400,
        xaxis={"visible": False},
        yaxis={"visible": False},
        legend=style.legend(title),
        showlegend=True,
    )


def _lines(rows: list[Row], ends: Matrix, solved: bool) -> Iterator[Trace]:
    shades = [style.shade_of_use(row.get("loading")) for row in rows]
    for shade in (style.UNLIMITED, *style.USE_SHADES[:-1]):
        own = ends[[each is shade for each in shades]]
        if len(own):
            x, y = np.concatenate([own, np.full((len(own), 1, 2), np.nan)], axis=1).reshape(-1, 2).T
            trace = style.line(
                x, y, shade.name, shade.colour, shade.dash, hoverinfo="skip", showlegend=solved
            )
            trace["line"]["width"] = 5 if shade in style.USE_SHADES[3:5] else 2.5 if len(rows) < 500 else 1
            yield trace | {"legendrank": style.USE_SHADES.index(shade) + 1}
    x, y = ends.mean(axis=1).T
    yield points(x, y, "Lines", {"size": 10, "opacity": 0}, showlegend=False, **hover(map(_line_text, rows)))
    full = [k for k, row in enumerate(rows) if row.get("binding")][:12]
    labels = {"mode": "markers+text", "text": [f"<b>{style.text(rows[k]['line'])}</b>" for k in full]}
    yield (
        points(
            x[full],
            y[full],
            "",
            {"size": 14, "opacity": 0},
            textposition="top center",
            showlegend=False,
            hoverinfo="skip",
        )
        | labels
    )


def line_name(row: Row) -> str:
    """pandapower's names say what they are already."""
    return row["line"] if row["line"].lower().startswith(("line", "trafo")) else f"line {row['line']}"


def _line_text(row: Row) -> str:
    words = [f"{line_name(row)}, {row['from']} to {row['to']}"]
    words += [f"{name.title()} {quantity(row[name], 'MW', 5)}" for name in ("flow", "limit") if row.get(name)]
    return "\n".join(words + ([f"Loading {percent(row['loading'])}"] if row.get("loading") else []))


def _buses(
    system: System, network: Network, rows: list[Row], units: Mapping[str, str], xy: Matrix
) -> Iterator[Trace]:
    generating, named = {unit.bus for unit in system.units}, len(rows) <= MOST_LABELS
    size = 18 if named else 10 if len(rows) <= 400 else 5
    marker: dict[str, Any] = {"size": size, "color": BLUE, "line": {"color": INK, "width": 1}}
    marker["symbol"] = ["square" if bus.name in generating else "circle" for bus in network.buses]
    if measure := next((name for name in ("price", "voltage") if name in rows[0]), None):
        values = np.array([row[measure] for row in rows], dtype=float).round(4)
        title = {"text": style.text(heading(f"bus_{measure}", units.get(measure, ""))), "side": "right"}
        bar = {"title": title, "thickness": 12, "len": 0.8, "outlinewidth": 0}
        marker |= {"color": values, "colorscale": _BUS_SCALE, "colorbar": bar}
    shown = [name for name in ("load", "generation", "price", "voltage") if name in rows[0]]
    labels = (
        "\n".join(
            [f"Bus {row['bus']}", *(f"{n.title()} {quantity(row[n], units.get(n, ''), 5)}" for n in shown)]
        )
        for row in rows
    )
    trace = points(xy[:, 0], xy[:, 1], "Buses", marker, showlegend=False, **hover(labels))
    names = style.texts(row["bus"] for row in rows)
    if measure and len(rows) <= MOST_FIGURES:
        figures = [style.text(quantity(row[measure], units.get(measure, ""), 4)) for row in rows]
        names = [f"<b>{name}</b> · {value}" for name, value in zip(names, figures, strict=True)]
    sides = np.where(xy[:, 1] < 0, "bottom center", "top center").tolist()
    words = {"mode": "markers+text", "text": names, "textposition": sides, "cliponaxis": False}
    yield trace | words if named else trace
    yield points([None], [None], "Bus with units", {"symbol": "square", "size": 11, "color": GREY})

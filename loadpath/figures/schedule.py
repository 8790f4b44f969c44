"""A fleet over time: the stacked schedule with demand and price, who is on, and what is stored."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from plotly.graph_objects import Figure

from dispatch.system import System
from loadpath.figures import style
from loadpath.figures.style import BLUE, GREY, INK, Trace, axis, chart, faded, line
from solvers.answer import Table
from solvers.arrays import Vector

MOST_STEPS = 750  #: A month of hours. A longer stretch is drawn as means, since a screen has no more room.
MOST_BARS = 100
MOST_LAYERS = len(style.PALETTE)


@dataclass(frozen=True)
class Timeline:
    """The periods that a chart shows, in steps of one or of several."""

    system: System
    window: range

    @property
    def step(self) -> int:
        needed, day = math.ceil(len(self.window) / MOST_STEPS), round(24 / self.system.period_hours)
        return max(needed, day) if needed > 1 and len(self.window) >= 30 * day else needed

    @cached_property
    def names(self) -> list[str]:
        """The profile's own, unless they repeat, as hours do over several days."""
        own = self.system.period_names
        distinct = len(set(own)) == self.system.periods
        return [style.text(own[t] if distinct else t + 1) for t in self.window[:: self.step]]

    @property
    def axis(self) -> dict[str, Any]:
        title = "period" if self.step == 1 else f"Period (means of {self.step})"
        short = max(map(len, self.names)) <= 3
        return style.named_axis(title, nticks=25 if short else 7, tickangle=0)

    def of(self, column: Sequence[Any] | Vector) -> Vector:
        values = np.array(column[self.window.start : self.window.stop], dtype=float)
        starts = np.arange(0, values.size, self.step)
        return np.add.reduceat(values, starts) / np.diff(starts, append=values.size)


def _timeline(system: System, window: range | None) -> Timeline:
    return Timeline(system, window or range(system.periods))


def demand_profile(system: System) -> Figure:
    time = _timeline(system, None)
    fill: Trace = {"fill": "tozeroy", "fillcolor": faded(BLUE, 0.15)}
    traces = [line(time.names, time.of(system.demand), "Demand", BLUE, shape="hvh", **fill)]
    capacity = sum(np.minimum(unit.available or math.inf, unit.p_max) for unit in system.units)
    traces.append(
        line(time.names, time.of(capacity * np.ones(system.periods)), "Capacity", GREY, "dash", "hvh")
    )
    return chart(traces, 320, xaxis=time.axis, yaxis=axis("power", "MW"), hovermode="x unified")


def stacked(system: System, tables: Mapping[str, Table], window: range | None = None) -> Figure:
    time, periods = _timeline(system, window), tables["periods"]
    names = time.names
    traces = [trace for layer in _layers(time, tables["schedule"]) for trace in _stack(names, *layer)]
    traces += _outlined(names, time.of(system.demand), "Demand", 2 if len(names) <= MOST_BARS else 1)
    lower = "price" if "price" in periods.columns else "cost"
    traces.append(line(names, time.of(periods.columns[lower]), lower.title(), INK, shape="hvh", yaxis="y2"))
    rows = style.two_rows(
        time.axis,
        axis("output", "MW", hoverformat=",.1f"),
        axis(lower, periods.units.get(lower, ""), hoverformat=",.2f", rangemode="tozero"),
    )
    return chart(traces, 500, barmode="relative", bargap=0.06, **rows)


def _outlined(names: list[str], values: Vector, name: str, width: float) -> Iterator[Trace]:
    """A dark line on a pale one, which shows on any fill and on either background."""
    steps = line(names, values, name, INK, legendgroup=name)
    pale = {"color": "rgba(255,255,255,0.8)", "width": 2.2 * width, "shape": "hvh"}
    yield steps | {"line": pale, "hoverinfo": "skip", "showlegend": False}
    yield steps | {"line": {"color": "#4A5563", "width": width, "shape": "hvh"}}


def _layers(time: Timeline, schedule: Table) -> Iterator[tuple[str, Vector, str]]:
    """The largest producers, the steadiest lowest and wind, sun and storage on top; the rest as one."""
    series = {name: time.of(column) for name, column in list(schedule.columns.items())[1:]}
    energy = {name: np.abs(values).sum() for name, values in series.items()}
    used = sorted((name for name in series if energy[name] > 1e-6), key=lambda name: -energy[name])
    own, rest = (used, []) if len(used) <= MOST_LAYERS + 1 else (used[:MOST_LAYERS], used[MOST_LAYERS:])
    stores = {store.name for store in time.system.storage}
    limited = {unit.name for unit in time.system.units if unit.available}
    own.sort(key=lambda name: (name in stores, name in limited, series[name].std() / energy[name]))
    codes = dict(zip((name for name in own if name in limited), (style.SKY, style.YELLOW), strict=False))
    spare = (code for code in (*style.PALETTE, GREY) if code not in codes.values())
    for name in own:
        yield name, series[name], codes.get(name) or next(spare)
    if rest:
        yield f"{len(rest):,} others", np.sum([series[name] for name in rest], axis=0), faded(GREY, 0.55)


def _stack(names: list[str], name: str, values: Vector, code: str) -> Iterator[Trace]:
    if len(names) <= MOST_BARS:
        yield style.bars(names, values, name, code)
        return
    # Charging hangs below the axis, in a stack of its own.
    sides = {"up": np.maximum(values, 0), "down": np.minimum(values, 0)}
    for k, side in enumerate(side for side in sides if sides[side].any()):
        area: Trace = {
            "stackgroup": side,
            "fillcolor": code,
            "legendgroup": style.text(name),
            "showlegend": k == 0,
        }
        yield line(names, sides[side], name, code, **area) | {
            "line": {"width": 0, "color": code, "shape": "hvh"}
        }


def commitment(system: System, tables: Mapping[str, Table], window: range | None = None) -> Figure:
    time, states = _timeline(system, window), dict(list(tables["commitment"].columns.items())[1:])
    on = np.array([time.of(column) for column in states.values()])
    gaps = {"xgap": 2 * (on.shape[1] <= MOST_BARS), "ygap": 3 * (len(on) <= 40)}
    cells = {"type": "heatmap", "x": time.names, "y": style.texts(states), "z": on, "zmin": 0, "zmax": 1}
    cells |= {"colorscale": [[0, faded(GREY, 0.15)], [1, BLUE]], "showscale": False, **gaps}
    cells |= {"hovertemplate": "%{y}, period %{x}: on for %{z:.0%}<extra></extra>"}
    key = [
        style.points([None], [None], name, {"color": code, "symbol": "square", "size": 14})
        for name, code in (("On", BLUE), ("Off", faded(GREY, 0.3)))
    ]
    height = min(130 + 32 * len(on), 700)
    return chart([cells, *key], height, xaxis=time.axis, yaxis=style.named_axis(autorange="reversed"))


def storage(system: System, tables: Mapping[str, Table], window: range | None = None) -> Figure:
    time, rows = _timeline(system, window), tables["storage"].columns
    owners, traces = np.array(rows["storage"]), []
    for k, store in enumerate(system.storage):
        level, output = (time.of(np.array(rows[name])[owners == store.name]) for name in ("level", "output"))
        code, group = style.colour(k), {"legendgroup": str(k)}
        traces.append(
            line(time.names, level, store.name, code, fill="tozeroy", fillcolor=faded(code, 0.15), **group)
        )
        traces.append(style.bars(time.names, output, store.name, code, yaxis="y2", showlegend=False, **group))
    held = axis("Held at the period's end", "MWh", hoverformat=",.1f")
    layout = style.two_rows(time.axis, held, axis("discharge", "MW", hoverformat=",.1f"))
    return chart(traces, 440, barmode="relative", showlegend=True, **layout)

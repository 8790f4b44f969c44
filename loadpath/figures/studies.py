"""Charts of studies: runs by solver, convergence bands, fronts, sweeps, tuning and reruns of theses."""

from collections.abc import Sequence
from itertools import groupby

import numpy as np
from plotly.graph_objects import Figure

from loadpath.cases.overrides import settable
from loadpath.figures import style
from loadpath.figures.style import BLUE, GREEN, GREY, ORANGE, RED, Trace, axis, chart, hover, line, points
from loadpath.reading.tables import unit_label
from loadpath.studies.compare import Comparison, Contest
from loadpath.studies.pareto import Front
from loadpath.studies.runs import is_feasible
from loadpath.studies.sweep import Sweep
from loadpath.studies.trials import Trial
from loadpath.studies.tune import DEFAULT, Tuning
from loadpath.tables import records
from loadpath.wording import heading, quantity
from solvers.answer import Table


def box_plot(trials: Sequence[Trial], bound: float | None = None) -> Figure:
    """Every feasible run as a point. A solver's label says how many of its runs are missing."""
    traces, first = [], trials[0]
    for k, trial in enumerate(trials):
        runs = [run for run in trial.runs if is_feasible(run)]
        failed = len(trial.runs) - len(runs)
        name = style.text(trial.entrant.label) + (f"<br>{failed} infeasible, not shown" if failed else "")
        labels = hover(f"Seed {run['seed']}: {quantity(run['objective'], trial.unit, 9)}" for run in runs)
        values = [run["objective"] for run in runs] or [None]
        box = {"type": "box", "name": name, "x": [name] * len(values), "y": values, "hoveron": "points"}
        shown = {
            "boxpoints": "all",
            "pointpos": 0,
            "jitter": 0.5,
            "fillcolor": style.faded(style.colour(k), 0.15),
        }
        traces.append(box | shown | labels | {"marker": {"color": style.colour(k)}, "showlegend": False})
    names = style.named_axis(categoryarray=[trace["name"] for trace in traces])
    return chart(traces, xaxis=names, yaxis=axis(first.objective_name, first.unit), shapes=_bound(bound))


def _bound(bound: float | None) -> list[Trace]:
    level = {"type": "line", "xref": "paper", "x0": 0, "x1": 1, "y0": bound, "y1": bound, "showlegend": True}
    return (
        []
        if bound is None
        else [level | {"name": "Proved bound", "line": {"color": GREY, "dash": "dash", "width": 2}}]
    )


def bands(study: Comparison, contest: Contest) -> Figure | None:
    """Each solver's median run, in a band that holds the middle half of its runs."""
    rows = (row for row in study._convergence() if row["case"] == contest.first.case_label)
    labels, traces = [trial.entrant.label for trial in contest.trials], []
    for label, group in groupby(rows, lambda row: row["solver"]):
        band = np.array([[row[key] for key in ("evaluations", "lower", "median", "upper")] for row in group])
        work, lower, median, upper = band[np.isfinite(band).all(axis=1)].T
        code, own = style.colour(labels.index(label)), {"legendgroup": style.text(label)}
        fill: Trace = {
            "fill": "toself",
            "fillcolor": style.faded(code, 0.2),
            "showlegend": False,
            "hoverinfo": "skip",
        }
        traces.append(
            line(np.r_[work, work[::-1]], np.r_[lower, upper[::-1]], label, style.CLEAR, **fill, **own)
        )
        traces.append(line(work, median, label, code, **own))
    x, y = axis("evaluations", **style.DECADES), axis(contest.first.objective_name, contest.first.unit)
    return chart(traces, xaxis=x, yaxis=y, shapes=_bound(contest.bound), showlegend=True) if traces else None


def front(study: Front, picked: int | None = None) -> Figure:
    """The first trace holds every point in order. A third objective is the points' colour."""
    values, knee = np.array([point["objectives"] for point in study.points]), study.knee
    names, units = study.objectives, study._units
    marker: Trace = {"color": BLUE, "size": 11}
    if len(names) > 2:
        bar = {"title": {"text": style.text(heading(names[2], units[2])), "side": "right"}, "thickness": 12}
        marker |= {"color": values[:, 2], "colorscale": [[0, style.SKY], [1, style.INDIGO]], "colorbar": bar}
    labels = hover(f"Point {k + 1}: {study._described(k)}" for k in range(len(values)))
    steady = {"unselected": {"marker": {"opacity": 1}}}
    traces = [points(values[:, 0], values[:, 1], "Feasible design", marker, **labels, **steady)]
    rings = (("Knee", knee, "diamond-open", ORANGE, 20), ("Picked", picked, "circle-open", RED, 26))
    for name, index, symbol, code, size in rings:
        if index is not None:
            ring = {"symbol": symbol, "size": size, "color": code, "line": {"width": 2.5}}
            traces.append(
                points(values[[index], 0], values[[index], 1], name, ring, hoverinfo="skip", **steady)
            )
    return chart(traces, 420, xaxis=axis(names[0], units[0]), yaxis=axis(names[1], units[1]))


def sweep(study: Sweep) -> Figure:
    model, solved = study._case._model, study._points
    x = [point["value"] for point in solved]
    y = [point["objective"] if is_feasible(point) else None for point in solved]
    labels = hover(
        f"{study._parameter} = {quantity(at, '')}: {quantity(value, model.unit)}\n"
        + "\n".join(point["active"])
        for at, value, point in zip(x, y, solved, strict=True)
    )
    traces = [line(x, y, heading(model.objective_name), BLUE, **labels) | {"mode": "lines+markers"}]
    if failed := [at for at, value in zip(x, y, strict=True) if value is None]:
        floor = [min((value for value in y if value is not None), default=0)] * len(failed)
        cross = {"symbol": "x", "color": RED, "size": 9}
        traces.append(points(failed, floor, "No feasible design", cross, hoverinfo="x+name"))
    return chart(
        traces, xaxis=axis(study._parameter, _unit_of(study)), yaxis=axis(model.objective_name, model.unit)
    )


def _unit_of(study: Sweep) -> str:
    document = study._case._document
    key = settable(document).get(study._parameter)
    return unit_label(key.unit, document.settings) if key else ""


def ranks(study: Tuning) -> Figure:
    rows = study._configurations()
    codes = [ORANGE if row["configuration"] == DEFAULT else BLUE for row in rows]
    labels = hover(
        "\n".join(f"{k} = {v}" for k, v in row["options"].items()) or "The defaults" for row in rows
    )
    names, places = [row["configuration"] for row in rows], [row["mean_rank"] for row in rows]
    trace = style.bars(names, places, "Rank", codes, **labels)
    return chart([trace], xaxis=style.named_axis("configuration"), yaxis=axis("Mean rank, lower is better"))


def verdicts(table: Table) -> Figure:
    """How many figures of each of a thesis's tables were matched."""
    rows = records(table)
    names = [style.text(f"Table {row['table']}") for row in rows]
    kinds = (
        ("matched", "Matched", BLUE),
        ("better", "Ours is better", GREEN),
        ("worse", "Ours is worse", RED),
    )
    traces = [
        style.bars(
            [row[key] for row in rows],
            names,
            name,
            code,
            orientation="h",
            texttemplate="%{x}",
            textposition="inside",
        )
        for key, name, code in kinds
    ]
    y = style.named_axis(autorange="reversed")
    x = axis("printed_figures", showticklabels=False)  # the bars carry their counts
    return chart(traces, 130 + 36 * len(rows), barmode="stack", xaxis=x, yaxis=y)

"""The best objective against the work done, for one result or several on one case."""

from collections.abc import Sequence

import numpy as np
from plotly.graph_objects import Figure

from loadpath.figures import style
from loadpath.result import Result

MOST_POINTS = 1500


def has_history(result: Result) -> bool:
    return bool(np.isfinite(result._outcome.history).all(axis=1).any())


def convergence(results: Sequence[Result]) -> Figure:
    traces: list[style.Trace] = []
    model = results[0]._case._model
    for k, result in enumerate(results):
        history = result._outcome.history[np.isfinite(result._outcome.history).all(axis=1)]
        if len(history):
            history = np.vstack([history[:: len(history) // MOST_POINTS + 1], history[-1]])
            history[-1, 0] = max(history[-1, 0], result.evaluations)
            name = style.solver_title(result.solver)
            trace = style.line(history[:, 0].clip(1), history[:, 1], name, style.colour(k), shape="hv")
            ending = {"size": [0] * (len(history) - 1) + [9], "opacity": 1, "line": {"width": 0}}
            traces.append(trace | {"mode": "lines+markers", "marker": ending})
    if bounds := [result.bound for result in results if result.bound is not None]:
        bound, last = min(bounds) if model.maximize else max(bounds), max(trace["x"][-1] for trace in traces)
        traces.append(style.line([1, max(last, 10)], [bound, bound], "Proved bound", style.GREY, "dash"))
    x = style.axis("Evaluations, or an exact method's steps", **style.DECADES)
    y = style.axis(f"best_{model.objective_name}", model.unit)
    return style.chart(traces, xaxis=x, yaxis=y, showlegend=True)

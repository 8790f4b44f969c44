"""Plotly charts of results and studies, for the app and the HTML report alike."""

from collections.abc import Callable
from functools import partial

from plotly.graph_objects import Figure

from loadpath.figures import fleet, network, parts, schedule, truss
from loadpath.figures.convergence import convergence, has_history
from loadpath.result import Result
from loadpath.studies.study import Study

__all__ = ["charts_of", "pictures_of"]

#: Draws when called. Its keywords choose what it shows, such as a period or a load case.
Picture = Callable[..., Figure]


def charts_of(subject: Result | Study) -> dict[str, Figure]:
    """Every chart of a result or a study by its title, the most telling first."""
    if isinstance(subject, Study):
        return _study_charts(subject)
    charts = {title: draw() for title, draw in pictures_of(subject).items()}
    return charts | ({"Convergence": convergence([subject])} if has_history(subject) else {})


def pictures_of(result: Result) -> dict[str, Picture]:
    """The drawings of a result's design by title, not yet drawn."""
    if result.x is None or not result._tables:
        return {}
    by_kind = {"dispatch": _dispatch_pictures, "truss": _truss_pictures, "part": _part_pictures}
    return by_kind[result.kind](result) if result.kind in by_kind else {}


def _dispatch_pictures(result: Result) -> dict[str, Picture]:
    system, tables = result._case._data, result._tables
    pictures: dict[str, Picture] = {}
    if "schedule" in tables:
        pictures["Schedule"] = partial(schedule.stacked, system, tables)
        if "commitment" in tables:
            pictures["On and off"] = partial(schedule.commitment, system, tables)
        if "storage" in tables:
            pictures["Storage"] = partial(schedule.storage, system, tables)
    if "lines" in tables and "buses" in tables and system.network.lines:
        pictures["Network"] = partial(network.drawing, system, tables)
    if "schedule" not in tables:
        units = tables["units"].columns
        pictures["Outputs"] = partial(fleet.outputs, system, units["output"], units.get("held_by", ()))
        pictures["Cost curves"] = partial(fleet.cost_curves, system, units["output"])
    return pictures


def _truss_pictures(result: Result) -> dict[str, Picture]:
    draw = partial(truss.sized, result._case._data, result._tables)
    if "forces" not in result._tables:
        return {"Members": draw}
    rated = any(share is not None for share in result._tables["members"].columns["utilisation"])
    forces: dict[str, Picture] = {"Tension and compression": partial(draw, by_state=True, deformed=True)}
    return {"Utilisation": draw, **forces} if rated else forces


def _part_pictures(result: Result) -> dict[str, Picture]:
    part, x = result._case._data, result._tables["variables"].columns["value"]
    sketch = parts.sketch(part, x)
    ranges: dict[str, Picture] = {
        "Variables in their ranges": partial(parts.within_ranges, part.variables, x)
    }
    return ranges if sketch is None else {"Sketch": lambda: sketch} | ranges


def _study_charts(study: Study) -> dict[str, Figure]:
    from loadpath.figures import studies

    charts: dict[str, Figure | None] = {}
    if not study.feasible:
        return {}
    if isinstance(study, studies.Comparison):
        for contest in (contest for contest in study._contests if contest.trials):
            name = contest.first.case_label
            charts[f"Every run on {name}"] = studies.box_plot(contest.trials, contest.bound)
            charts[f"Median convergence on {name}"] = studies.bands(study, contest)
    elif isinstance(study, studies.Front):
        charts["Trade-off front"] = studies.front(study)
    elif isinstance(study, studies.Sweep):
        charts[study.title] = studies.sweep(study)
    elif isinstance(study, studies.Tuning):
        charts["Configurations by rank"] = studies.ranks(study)
        for trials in study._confirmation if study.complete else ():
            charts[f"Fresh seeds on {trials[0].case_label}"] = studies.box_plot(trials)
    elif verdicts := study._tables().get("verdicts"):
        charts["Verdicts by table"] = studies.verdicts(verdicts)
    return {title: chart for title, chart in charts.items() if chart is not None}

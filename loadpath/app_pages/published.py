"""The Published results page: the bundled cases against the literature, and reruns of the theses' tables."""

from collections import Counter
from functools import cache, partial
from typing import Any

import streamlit as st

from loadpath.app_pages import watching, work
from loadpath.app_pages.jobs import Job
from loadpath.app_pages.result_view import show_published, show_vectors
from loadpath.app_pages.study_view import job_of, run_study, show_study
from loadpath.app_pages.widgets import guarded, open_tab, plain, show_error, show_table
from loadpath.bundled import bundled_cases
from loadpath.cases.publications import bundled_publications
from loadpath.result import Result
from loadpath.tables import from_records
from loadpath.wording import counted, figure, listed

CASES, THESES = "Bundled cases", "Rerun a thesis"

_VERDICTS = ("confirmed", "violates", "differs", "below-bound", "unchecked")
_MEANINGS = (
    "**Confirmed**: the printed vector meets every limit and gives the printed figure. "
    "**Violates**: it breaks a limit. **Differs**: it gives another figure. "
    "**Below-bound**: the figure is better than any design can be. **Unchecked**: no vector is printed."
)


def show() -> None:
    others = st.container()
    label, tab = open_tab((CASES, THESES), "published tab")
    with others:
        watching.show_others(job_of(THESES) if label == THESES else None)
    with tab:
        _cases() if label == CASES else _theses()


@cache
def _printed() -> dict[str, int]:
    """How many results are published on each bundled case that has any."""
    counts = {name: len(bundled_publications(folder)) for name, folder in bundled_cases().items()}
    return {name: count for name, count in counts.items() if count}


@st.cache_resource(show_spinner=False)
def _survey() -> Job:
    """One for all visitors, since it has no inputs."""
    return Job("Solving each case and assessing each printed vector", partial(work.survey, list(_printed())))


def _cases() -> None:
    job, printed = _survey(), _printed()
    st.caption(
        f"{counted(sum(printed.values()), 'published result')} on {len(printed)} cases, each judged afresh. "
        f"Our figure is what the recommended method finds in at most {work.SURVEY_SECONDS:g} s."
    )
    if job.running:
        _filling(job)
        return
    if len(job.results) < len(printed):
        show_error(job.error or f"Stopped after {counted(len(job.results), 'case')}.")
        st.button("Start again", on_click=_survey.clear)
    _overview(job)


@st.fragment(run_every=1)
@guarded
def _filling(job: Job) -> None:
    if not job.running:
        st.rerun()
    st.progress(len(job.results) / len(_printed()), f"{job.title}: {len(job.results)} of {len(_printed())}")
    _overview(job)


def _overview(job: Job) -> None:
    results: dict[str, Result] = job.results
    rows = [
        {"case": name, "published": count} | _row(results.get(name)) for name, count in _printed().items()
    ]
    columns = ("case", "ours", "status", "best_confirmed", "unit", "standing", "published", *_VERDICTS)
    show_table(
        from_records(rows, columns),
        "Each bundled case against the literature",
        {"below-bound": "Below-bound"},
    )
    st.caption(_MEANINGS)
    names = list(_printed())
    name = st.selectbox(
        "Look at one case",
        names,
        names.index(max(names, key=_printed().__getitem__)),
        key="published case",
        persist_state="session",
        width=300,
    )
    if result := results.get(name):
        st.markdown(f"**{plain(result._case.title)}.** {plain(result.summary)}")
        show_published(result)
        if any(row.x for row in result._judged):
            with st.expander("Our vector beside the published ones"):
                show_vectors(result, [result])
    else:
        st.caption("This case has not had its turn yet.")


def _row(result: Result | None) -> dict[str, Any]:
    if result is None:
        return {}
    confirmed = [row.best for row in result._judged if row.verdict == "confirmed" and row.best is not None]
    best = (max if result._case._model.maximize else min)(confirmed, default=None)
    standing = (
        result._standing.removeprefix("It ")
        .removeprefix("is ")
        .partition(" the best")[0]
        .removesuffix(" than")
    )
    row = {"ours": result.objective, "status": result.status, "best_confirmed": best, "unit": result.unit}
    return row | {"standing": standing} | dict(Counter(row.verdict for row in result._judged))


def _theses() -> None:
    from loadpath.reproduce import reproduce, tables

    experiments = {experiment.name: experiment for experiment in tables()}
    labels = {name: f"{each.thesis}: {each.title}" for name, each in experiments.items()}
    st.caption(
        "A thesis's table, rerun under its own protocol: the printed figure, ours, and a verdict on each."
    )
    with (row := st.container(horizontal=True, vertical_alignment="bottom")):
        quickest = min(experiments, key=lambda name: experiments[name].seconds)
        index = list(labels).index(quickest)
        name = st.selectbox(
            "Table", list(labels), index, labels.__getitem__, key="thesis table", persist_state="session"
        )
        chosen = experiments[name]
        # A first look should take about a minute at most.
        affordable = max(min(int(60 * chosen.runs / chosen.seconds), chosen.runs), 1)
        runs = st.number_input(
            "Runs", 1, 1000, affordable, key=f"thesis runs {name}", persist_state="session", width=140
        )
    numbers = f"Table{'s' * (len(chosen.numbers) > 1)} {listed(chosen.numbers)}."
    wait = _duration(chosen.seconds * runs / chosen.runs)
    effort = f"The thesis made {counted(chosen.runs, 'run')}; {runs} will take about {wait} on one core."
    st.markdown(f"**{plain(numbers)}** {plain(chosen.protocol)} {plain(effort)}")
    if study := run_study(THESES, row, "Rerun", f"Rerunning {name}", partial(reproduce, name, runs)):
        show_study(study, THESES)


def _duration(seconds: float) -> str:
    size, unit = (3600, "h") if seconds > 5400 else (60, "min") if seconds > 90 else (1, "s")
    return f"{figure(max(seconds / size, 1), 1)} {unit}"

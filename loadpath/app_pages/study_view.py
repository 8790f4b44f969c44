"""Starting a study from a page, and the view that every study shares."""

from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st

from loadpath.app_pages import watching, work
from loadpath.app_pages.jobs import Job
from loadpath.app_pages.widgets import bulleted, choice, downloads, plain, show_chart, show_table
from loadpath.figures import charts_of
from loadpath.output.contents import contents_of
from loadpath.studies.study import Study
from loadpath.wording import heading


def job_of(key: str) -> Job | None:
    return st.session_state.get(f"{key} job")


def run_study(key: str, row: Any, button: str, title: str, run: "partial[Any]", ready: bool = True) -> Any:
    """The button, in that row; the progress; and the last study, if any. `run` lacks only its `workers`."""
    job, inputs = job_of(key), (run.args, run.keywords)
    busy = watching.is_busy(job)
    if row.button(
        button, f"{key} start", type="primary", icon=":material/play_arrow:", disabled=busy or not ready
    ):
        st.session_state[f"{key} job"] = watching.start(title, partial(work.study, run))
        st.session_state[f"{key} inputs"] = inputs
        st.rerun()
    watching.watch(job, drawn_busy=busy)
    study = job.results.get(work.ANSWER) if job else None
    with st.container():
        if job is None:
            st.caption(f"Nothing has been run yet. Press **{button}**.")
        elif study and st.session_state[f"{key} inputs"] != inputs:
            st.warning(
                "Stale: the choices have changed since this study. Run it again.", icon=":material/history:"
            )
    return study


def show_study(study: Study, key: str, draw: Callable[[], None] | None = None) -> None:
    """`draw` stands in for the study's own charts."""
    contents = contents_of(study)
    box, icon = (st.info, "insights") if study.feasible else (st.error, "cancel")
    box(plain(study.summary), icon=f":material/{icon}:")
    if draw:
        draw()
    elif charts := charts_of(study):
        with st.grid(min(len(charts), 2), min_column_width=480, gap="medium"):
            for k, (title, chart) in enumerate(charts.items()):
                with st.container(gap=None):
                    st.markdown(f"**{plain(title)}**")
                    show_chart(chart, title, f"{key} chart {k}")
    if names := list(contents.tables):
        name = choice("Table", names, f"{key} table", format_func=heading) if len(names) > 1 else names[0]
        show_table(contents.tables[name], heading(name))
    if contents.notes:
        st.caption(bulleted(contents.notes))
    downloads(study, study.title[:60], key)

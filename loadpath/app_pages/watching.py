"""A visitor's jobs on the page: starting one, its progress, and Stop."""

import time
from collections.abc import Callable

import streamlit as st
from streamlit import runtime
from streamlit.runtime.scriptrunner import get_script_run_ctx

from loadpath.app_pages.helper import Work
from loadpath.app_pages.jobs import Job
from loadpath.app_pages.widgets import guarded, plain, show_error
from loadpath.app_pages.work import ANSWER
from loadpath.figures.style import solver_title
from loadpath.wording import quantity
from solvers.control import Progress
from solvers.errors import CaseError

MOST_FOR_A_VISITOR = 3
#: A job that ends sooner than this is never shown as running.
PATIENCE = 0.7
REFRESH = 0.3
#: Seconds without its browser, after which a job is stopped.
ABANDONED_AFTER = 60.0


def start(title: str, task: Work) -> Job:
    jobs, running = st.session_state.setdefault("jobs", []), _running()
    if len(running) >= MOST_FOR_A_VISITOR:
        raise CaseError(f"You have {len(running)} runs going. Stop one, or wait for one to end.")
    job = Job(title, task, _absence())
    jobs[:] = [*running, job]  # not through Streamlit, which may end the page's run at any call
    return job


def _running() -> list[Job]:
    return [job for job in st.session_state.get("jobs", ()) if job.running and not job.stopping]


def _absence() -> Callable[[], bool]:
    """Says whether this visitor has been gone for too long."""
    context, seen = get_script_run_ctx(), time.monotonic()
    server = runtime.get_instance() if runtime.exists() else None
    session = context.session_id if context else ""

    def gone() -> bool:
        nonlocal seen
        if server is None or server.is_active_session(session):
            seen = time.monotonic()
        return time.monotonic() - seen > ABANDONED_AFTER

    return gone


def is_busy(job: Job | None) -> bool:
    return job is not None and not job.wait(max(PATIENCE - job.seconds, 0))


def watch(job: Job | None, unit: str = "", drawn_busy: bool = False) -> None:
    """Progress and Stop while the job runs. The page is drawn again whenever it delivers.

    `drawn_busy` says that the page above has taken the job to be running, although it may have ended since.
    """
    with st.container():
        if job is None:
            return
        if drawn_busy or is_busy(job):
            _live(job, unit, job.deliveries)
        elif job.error:
            show_error(job.error)
        elif not job.results:
            st.info("The run was stopped before it had anything to show.", icon=":material/stop_circle:")


@st.fragment(run_every=REFRESH)
@guarded
def _live(job: Job, unit: str, shown: int) -> None:
    if not job.running or job.deliveries != shown:
        st.rerun()
    with st.container(border=True):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(f"**{plain(job.title)}** · {_state(job)}", width="stretch")
            st.button(
                "Stop", f"stop {id(job)}", icon=":material/stop:", on_click=job.stop, disabled=job.stopping
            )
        if lanes := {name: progress for name, progress in job.progress.items() if name not in job.results}:
            with st.container(horizontal=True):
                for name, progress in sorted(lanes.items()):
                    st.progress(min(max(progress.fraction or 0.0, 0.0), 1.0), _lane(name, progress, unit))


def _state(job: Job) -> str:
    if job.stopping:
        return "stopping, and keeping the best so far"
    if job.waiting:
        return "waiting for another run to end"
    compiling = ", compiling the solvers for this machine, which happens once" if job.compiling else ""
    return f"running for {job.seconds:.0f} s{compiling}"


def _lane(name: str, progress: Progress, unit: str) -> str:
    if name == ANSWER:
        return f"{100 * (progress.fraction or 0):.0f} % done"
    best = (
        "no feasible design yet" if progress.best is None else f"best so far {quantity(progress.best, unit)}"
    )
    return plain(
        f"{solver_title(name)}: {best}"
        + ("" if progress.bound is None else f", bound {quantity(progress.bound, '')}")
    )


def show_others(*own: Job | None) -> None:
    """The visitor's runs that this view does not show."""
    with st.container():
        if others := [job for job in _running() if job not in own]:
            _others(others)


@st.fragment(run_every=2)
@guarded
def _others(jobs: list[Job]) -> None:
    for job in jobs:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.caption(
                plain(f"Elsewhere: {job.title}, {_state(job) if job.running else 'ended'}."), width="content"
            )
            if job.running:
                st.button("Stop it", f"stop other {id(job)}", type="tertiary", on_click=job.stop)

"""The flow that the three design pages share: choose a case, edit it, solve it or check a vector."""

import itertools
import tomllib
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache, partial

import streamlit as st

from loadpath.app_pages import result_view, uploads, watching, work
from loadpath.app_pages.desk import Desk, Request, Run, desks, example, settle
from loadpath.app_pages.jobs import Job
from loadpath.app_pages.solver_form import effort_form, options_form
from loadpath.app_pages.uploads import UPLOAD
from loadpath.app_pages.widgets import (
    bulleted,
    case_download,
    choice,
    go_to_tab,
    guarded,
    open_tab,
    plain,
    show_error,
)
from loadpath.bundled import bundled_cases
from loadpath.figures.style import solver_title
from loadpath.reading.findings import DemandMissing, some
from loadpath.studies.runs import Effort, Entrant
from loadpath.vectors import pasted_design
from loadpath.wording import counted
from solvers.errors import CaseError
from solvers.registry import SINGLE_OBJECTIVE

EXAMPLES = "Examples"
CASE, RESULT, CHECK = "Case", "Result", "Check a vector"
#: The key under which the session holds the design pages by kind.
PAGES = "pages"
#: Seconds; more than the 0.15 for which Streamlit holds back an edit to a table.
EDITOR_DELAY = 0.2


@cache
def titles(kind: str) -> dict[str, str]:
    """The bundled cases of a kind by name."""
    folders = {name: folder for name, folder in bundled_cases().items() if folder.parent.name == kind}
    return {
        name: tomllib.loads((at / "case.toml").read_text("utf-8"))["title"] for name, at in folders.items()
    }


@dataclass(frozen=True)
class DesignPage:
    kind: str
    first: str  #: The example that the page opens on.
    edit: Callable[[Desk], None]  #: Draws a case and its editors.
    advice: str  #: In Markdown, what an upload should look like.
    #: Further sources of a case by label. Each shows its form and gives its desk.
    sources: Mapping[str, Callable[[], Desk | None]] = field(default_factory=dict)
    samples: Callable[[], Mapping[str, str]] = dict  #: Titles of examples that are not bundled.

    def show(self) -> None:
        bar = st.container(horizontal=True, vertical_alignment="center")
        source = self._source(bar)
        with st.container():
            desk = self._desk(source, bar)
        st.session_state[f"{self.kind} desk"] = desk
        busy = desk is not None and not desk.asked and watching.is_busy(_job(desk.run))
        with bar:
            if desk and desk.edited and source == EXAMPLES:
                st.badge("Edited", icon=":material/edit:", color="orange")
            self._solve_controls(desk, busy)
        if desk is None:
            watching.show_others()
            return
        watching.show_others(_job(desk.run), _job(desk.check))
        watching.watch(None if desk.asked else _job(desk.run), desk.opened._model.unit, busy)
        self._tabs(desk, source)
        if desk.asked:
            _confirm(desk, itertools.count())

    def _source(self, bar: st.delta_generator.DeltaGenerator) -> str:
        with bar:
            return choice("Source", [EXAMPLES, UPLOAD, *self.sources], f"{self.kind} source")

    def _desk(self, source: str, bar: st.delta_generator.DeltaGenerator) -> Desk | None:
        if source == EXAMPLES:
            with bar:
                name = self._example()
            return desks().get((self.kind, name)) or settle(self.kind, name, example(name))
        st.query_params.pop("case", None)
        bar.space("stretch")
        return self._uploaded() if source == UPLOAD else self.sources[source]()

    def _example(self) -> str:
        names, key = titles(self.kind) | dict(self.samples()), f"{self.kind} example"
        if key not in st.session_state:
            asked = st.query_params.get("case")
            st.session_state[key] = asked if asked in names else self.first
        name = st.selectbox(
            "Example",
            list(names),
            format_func=lambda name: f"{names[name]} · {name}",
            key=key,
            label_visibility="collapsed",
            filter_mode="contains",
            persist_state="session",
        )
        if st.query_params.get("case", self.first) != name:
            st.query_params["case"] = name
        return name

    def _uploaded(self) -> Desk | None:
        upload = uploads.uploader(self.kind)
        if upload is None:
            st.markdown(self.advice)
            case_download(example(self.first), f"{self.kind} template", "Example workbook")
            return None
        if upload.desk is None:
            uploads.show_problem(upload, f"{self.kind} upload")
            return None
        desk, kind = upload.desk, upload.desk.opened.kind
        if st.session_state.pop("fresh upload", False):
            is_result = desk.run and desk.run.saved and desk.run.case is desk.case
            go_to_tab(f"{desk.key} tab", RESULT if is_result else CASE)
        if kind != self.kind:
            uploads.uploads()[kind] = uploads.uploads().pop(self.kind)
            st.session_state[f"{kind} source"] = UPLOAD
            st.switch_page(st.session_state[PAGES][kind])
        return desk

    def _solve_controls(self, desk: Desk | None, busy: bool) -> None:
        with st.popover("Settings", icon=":material/tune:"):
            entrants, effort = self._settings(desk)
        ready = desk is not None and not busy and not desk.asked
        press = desk.press if desk else None
        st.button(
            "Solve",
            type="primary",
            icon=":material/play_arrow:",
            on_click=press,
            disabled=not ready,
            width=120,
        )
        if desk and desk.pressed:
            if ready:
                _solve(desk, entrants, effort)
            desk.pressed = False

    def _settings(self, desk: Desk | None) -> tuple[list[Entrant], Effort]:
        key = f"{self.kind} solve"
        names = st.multiselect(
            "Solvers, run side by side",
            ("auto", *SINGLE_OBJECTIVE),
            work.SIDE_BY_SIDE,
            format_func=solver_title,
            key=f"{key} solvers",
            max_selections=6,
            placeholder="The recommended method alone",
            persist_state="session",
            width=640,
        )
        effort = effort_form(key, desk.opened if desk else None)
        options: dict[str, dict[str, object]] = {}
        if st.toggle("Set the solvers' own options", key=f"{key} tuned", persist_state="session"):
            for name in (name for name in names if name != "auto"):
                with st.expander(solver_title(name)):
                    options[name] = options_form(name, key)
        return [Entrant(name, options.get(name, {}), name) for name in names or ["auto"]], effort

    def _tabs(self, desk: Desk, source: str) -> None:
        label, tab = open_tab((CASE, RESULT, CHECK), f"{desk.key} tab")
        with tab:
            if label == CASE:
                self._case(desk, source)
            elif label == CHECK:
                _check(desk)
            elif desk.run:
                result_view.show_run(desk.run, desk.is_stale(desk.run), f"{desk.key} result")
            else:
                st.info("Nothing is solved yet. Press Solve.", icon=":material/play_arrow:")

    def _case(self, desk: Desk, source: str) -> None:
        with st.container():
            if source == UPLOAD:
                uploads.show_understanding(uploads.uploads()[self.kind], desk.opened, desk.key)
        self.edit(desk)
        _about(desk, with_notes=source != UPLOAD)


def _job(run: Run | None) -> Job | None:
    return run.job if run else None


def _solve(desk: Desk, entrants: list[Entrant], effort: Effort) -> None:
    """Starts at once, but leaves the editors on the page until `_confirm` has heard from them."""
    job = None
    if desk.case:
        try:
            job = watching.start(
                f"Solving {desk.case.name}", partial(work.solve, desk.case, entrants, effort)
            )
        except CaseError as error:
            st.toast(plain(error), icon=":material/error:")
            return
        desk.run = Run(desk.case, [entrant.label for entrant in entrants], job)
    desk.asked = Request(desk.case, job, entrants, effort)


@st.fragment(run_every=EDITOR_DELAY)
@guarded
def _confirm(desk: Desk, calls: Iterator[int]) -> None:
    """A table sends its last edit a moment late, so a quick click on Solve overtakes it.

    The browser's own timer makes the second call of this, which therefore comes after any such edit.
    """
    if not next(calls) or not (asked := desk.asked):
        return
    if desk.case is not asked.case:
        if asked.job:
            asked.job.stop()
        _solve(desk, asked.entrants, asked.effort)
    go_to_tab(f"{desk.key} tab", RESULT if desk.case else CASE)
    desk.asked = None
    if desk.case is None:
        st.toast("The case is not ready to solve. See the message on it.", icon=":material/error:")
    st.rerun()


def show_fault(desk: Desk) -> None:
    """What keeps the draft from being a case, in a place of its own so that the editors stay put."""
    with st.container():
        if isinstance(desk.error, DemandMissing):
            st.info(plain(str(desk.error).replace("units.csv", "The fleet")), icon=":material/edit:")
        elif desk.error:
            show_error(desk.error)


def _about(desk: Desk, with_notes: bool) -> None:
    if with_notes and desk.case and desk.case.notes:
        st.caption(bulleted(desk.case.notes))
    if about := [desk.setting("note"), desk.setting("source") and f"Source: {desk.setting('source')}."]:
        st.caption(plain(" ".join(map(str, filter(None, about)))))
    with st.container(horizontal=True):
        if desk.case:
            case_download(desk.case, f"{desk.key} workbook", "Case as a workbook")
            case_download(desk.case, f"{desk.key} zip", "Case as a zip", ".zip")
        if desk.edited:
            st.button("Undo all edits", icon=":material/undo:", on_click=desk.open, args=(desk.opened,))


def _check(desk: Desk) -> None:
    case = desk.case
    if case is None:
        show_fault(desk)
        return
    what = "the area or section of each of " if case.kind == "truss" else ""
    wanted = f"{counted(len(case.variables), 'value')}, for {what}{some(case.variables, 6)}"
    text = st.text_area(
        plain(f"Paste a design from a paper or a spreadsheet: {wanted}"),
        key=f"{desk.key} vector",
        placeholder="Numbers in order, or name = value pairs",
        persist_state="session",
    )
    if st.button("Check", type="primary", icon=":material/fact_check:"):
        if desk.check and desk.check.job:
            desk.check.job.stop()
        task = partial(work.check, case, pasted_design(case, text))
        desk.check = Run(case, ["check"], watching.start(f"Checking a vector on {case.name}", task))
    if desk.check:
        watching.watch(desk.check.job)
        result_view.show_run(desk.check, desk.is_stale(desk.check), f"{desk.key} check")

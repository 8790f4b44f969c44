"""The Compare page: solvers over many seeds, trade-off fronts, sweeps of a parameter, and tuning."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import streamlit as st

from loadpath.app_pages import watching
from loadpath.app_pages.design import titles
from loadpath.app_pages.desk import example
from loadpath.app_pages.result_view import show_objective, show_result
from loadpath.app_pages.solver_form import effort_form, options_form
from loadpath.app_pages.study_view import job_of, run_study, show_study
from loadpath.app_pages.widgets import open_tab, plain, show_chart
from loadpath.cases.case import Case
from loadpath.cases.overrides import settable
from loadpath.figures import studies
from loadpath.figures.style import solver_title
from loadpath.loading import parameter_names
from loadpath.studies.compare import compare_solvers
from loadpath.studies.pareto import Front, find_front
from loadpath.studies.runs import Effort
from loadpath.studies.sweep import sweep_parameter
from loadpath.studies.tune import tune_solver
from solvers.errors import CaseError
from solvers.registry import MULTI_OBJECTIVE, SINGLE_OBJECTIVE, solver_named

_PAGES = {"dispatch": "Dispatch", "truss": "Truss", "part": "Parts"}
_OWN = "own "


def show() -> None:
    views = {
        "Solvers": _solvers,
        "Trade-off front": _front,
        "Sweep a parameter": _sweep,
        "Tune a solver": _tune,
    }
    others = st.container()
    label, tab = open_tab(list(views), "compare tab")
    with others:
        watching.show_others(job_of(label))
    with tab:
        views[label](label)


def _kept(key: str, name: str) -> dict[str, Any]:
    return {"key": f"{key} {name}", "persist_state": "session"}


def _labels() -> dict[str, str]:
    """The cases that are open on the design pages, as edited, and then the bundled ones."""
    desks = {kind: st.session_state.get(f"{kind} desk") for kind in _PAGES}
    own = {_OWN + kind: f"The case on the {_PAGES[kind]} page" for kind, desk in desks.items() if desk}
    return own | {name: f"{name} · {title}" for kind in _PAGES for name, title in titles(kind).items()}


def _case(name: str) -> Case:
    if not name.startswith(_OWN):
        return example(name)
    desk = st.session_state[f"{name.removeprefix(_OWN)} desk"]
    if desk.case is None:
        raise CaseError(f"{desk.opened.name} is not ready to solve. See the message on its own page.")
    return desk.case


def _one_case(key: str, default: str) -> Case:
    labels = _labels()
    index = list(labels).index(default)
    return _case(
        st.selectbox(
            "Case", list(labels), index, labels.__getitem__, filter_mode="contains", **_kept(key, "case")
        )
    )


def _several_cases(key: str, default: str) -> list[Case]:
    labels = _labels()
    names = st.multiselect(
        "Cases", list(labels), [default], labels.__getitem__, filter_mode="contains", **_kept(key, "cases")
    )
    return [_case(name) for name in names]


def _row() -> Any:
    return st.container(horizontal=True, vertical_alignment="bottom")


def _budget(key: str, solvers: list[str]) -> tuple[Effort, dict[str, dict[str, Any]]]:
    """What each run may spend, and each solver's own options."""
    options = {}
    with st.popover("Settings", icon=":material/tune:"), st.container(width=640):
        effort, tunable = effort_form(key), [name for name in solvers if name != "auto"]
        if tunable and st.toggle("Set the solvers' own options", **_kept(key, "tuned")):
            for name in tunable:
                with st.expander(solver_title(name)):
                    options[name] = options_form(name, key)
    return effort, options


def _solvers(key: str) -> None:
    st.caption(
        "Every solver gets the same seeds and budget, and a rank test says which differences are real."
    )
    cases = _several_cases(key, "ed13-1800")
    with (row := _row()):
        every = ("auto", *SINGLE_OBJECTIVE, *MULTI_OBJECTIVE)
        solvers = st.multiselect(
            "Solvers",
            every,
            ("cpso-shake", "de-ngfrs", "de"),
            solver_title,
            wrap=True,
            **_kept(key, "solvers"),
        )
        runs = st.number_input("Seeds", 1, 1000, 20, width=120, **_kept(key, "runs"))
        meaning = "A run has succeeded when it reaches this. By default, the best that any run finds."
        target = st.number_input(
            "Target",
            value=None,
            format="%.10g",
            placeholder="Best run",
            help=meaning,
            width=130,
            **_kept(key, "target"),
        )
        effort, options = _budget(key, solvers)
    entrants = [_with_options(name, options.get(name, {})) for name in solvers]
    run = partial(compare_solvers, cases, entrants, runs, effort, target=target)
    if study := run_study(key, row, "Compare", "Comparing solvers", run, bool(cases and solvers)):
        show_study(study, key)


def _with_options(solver: str, options: dict[str, Any]) -> str:
    return solver + (":" + ",".join(f"{name}={value}" for name, value in options.items()) if options else "")


def _front(key: str) -> None:
    st.caption("Cost against emission, weight against deflection, or a part's own objectives.")
    case = _one_case(key, "eed6-lossless")
    with (row := _row()):
        solver = st.selectbox(
            "Solver", ("auto", *MULTI_OBJECTIVE), 0, solver_title, width=220, **_kept(key, "solver")
        )
        points = st.number_input("Points", 2, 500, 21, width=120, **_kept(key, "points"))
        effort, options = _budget(key, [solver])
    run = partial(find_front, case, solver, points, effort, options=options.get(solver))
    if study := run_study(key, row, "Find the front", f"Finding the front of {case.name}", run):
        picked = f"{key} point {id(study)}"
        show_study(study, key, partial(_pick, study, picked) if study.feasible else None)
        if study.feasible:
            _show_point(
                key,
                f"Point {st.session_state[picked]} as a result",
                study.result,
                st.session_state[picked] - 1,
            )


def _pick(front: Front, key: str) -> None:
    number = st.session_state.setdefault(key, (front.knee or 0) + 1)
    chart_key = f"{key} chart"

    def clicked() -> None:
        for point in st.session_state[chart_key].selection.points:
            if point["curve_number"] == 0:
                st.session_state[key] = point["point_index"] + 1

    show_chart(
        studies.front(front, number - 1),
        "The trade-off front",
        chart_key,
        on_select=clicked,
        selection_mode="points",
    )
    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.number_input(
            "Click a point, or give its number",
            1,
            len(front.points),
            key=key,
            persist_state="session",
            width=230,
        )
        st.markdown(plain(f"Point {number} has {front._described(number - 1)}. Its design is below."))


def _show_point(key: str, title: str, result_at: Callable[[int], Any], index: int) -> None:
    st.divider()
    st.header(plain(title), anchor=False)
    result = result_at(index)
    show_objective(result)
    show_result(result, f"{key} result")


def _sweep(key: str) -> None:
    st.caption("Solve one case at each value of a parameter, to see what a load, a demand or a limit costs.")
    case = _one_case(key, "welded-beam")
    with (row := _row()):
        values = _present_values(case)
        if not values:
            raise CaseError(f"{case.name} has no parameter to sweep. Choose another case.")
        name = st.selectbox("Parameter", list(values), width=200, **_kept(key, f"parameter {case.name}"))
        own, now = f"{key} {case.name} {name}", values[name]
        low, high = [
            st.number_input(
                label, value=float(f"{share * now:.6g}"), format="%g", width=130, **_kept(own, label)
            )
            for label, share in (("From", 0.7), ("To", 1.3))
        ]
        count = st.number_input("Values", 2, 500, 13, width=120, **_kept(key, "count"))
        effort, _ = _budget(key, [])
    run = partial(sweep_parameter, case, name, np.linspace(low, high, count).tolist(), "auto", effort)
    if study := run_study(key, row, "Sweep", f"Sweeping {name}", run):
        show_study(study, key)


def _present_values(case: Case) -> dict[str, float]:
    """Each parameter's value now, or 1 where it has none. Those that the case sets come first."""
    keys, values = settable(case._document), {}
    for name in parameter_names(case):
        value: Any = case._document.settings
        for part in (*keys[name].name.split("."), "value"):
            value = value.get(part) if isinstance(value, dict) else value
        values[name] = 1.0 if name.endswith("_factor") and value is None else value
    return {
        name: float(values[name] or 1.0) for name in sorted(values, key=lambda name: values[name] is None)
    }


def _tune(key: str) -> None:
    st.caption("Try many settings of a solver, then test the winner against the defaults on fresh seeds.")
    cases = _several_cases(key, "ed13-1800")
    with (row := _row()):
        solver = st.selectbox("Solver", SINGLE_OBJECTIVE, 0, solver_title, width=180, **_kept(key, "solver"))
        count = st.number_input("Configurations", 1, 500, 12, width=130, **_kept(key, "count"))
        runs = st.number_input("Seeds", 2, 200, 10, width=120, **_kept(key, "runs"))
        effort, options = _budget(key, [solver])
    fixed = options.get(solver, {})
    spans = (option for option in solver_named(solver).options if option.tune and option.name not in fixed)
    varied = ", ".join(
        f"{option.name} {option.tune[0]:g} to {option.tune[1]:g}" for option in spans if option.tune
    )
    st.caption(plain(f"Varies {varied or 'nothing'}. An option that you set under Settings is held fixed."))
    run = partial(tune_solver, cases, solver, runs, count, effort, options=fixed)
    if study := run_study(key, row, "Tune", f"Tuning {solver}", run, bool(cases)):
        show_study(study, key)

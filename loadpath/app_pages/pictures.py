"""A result's drawings, one at a time, each with the few controls that it needs."""

from functools import partial
from typing import Any

import streamlit as st

from loadpath.app_pages import watching, work
from loadpath.app_pages.widgets import choice, guarded, show_chart
from loadpath.figures import fleet, network, pictures_of, schedule, truss
from loadpath.result import Result

AGAINST_DEMAND = "Cost and price against demand"
_WORST = "Worst of all cases"


@guarded
def show_pictures(result: Result, key: str) -> None:
    pictures = pictures_of(result)
    titles = [*pictures, *([AGAINST_DEMAND] if _has_demand_curve(result) and pictures else ())]
    if not titles:
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        title = choice("Picture", titles, f"{key} picture") if len(titles) > 1 else titles[0]
        chosen = _controls(result, title, key)
    if title == AGAINST_DEMAND:
        _against_demand(result._case._data, key)
    else:
        show_chart(pictures[title](**chosen), title, f"{key} drawing")


def _has_demand_curve(result: Result) -> bool:
    """The chart knows one period of a fleet whose units all run, without a network."""
    system = result._case._data
    if result.kind != "dispatch" or system.periods > 1 or system.commitment or system.storage:
        return False
    return system.network is None or system.network.mode == "none"


def _controls(result: Result, title: str, key: str) -> dict[str, Any]:
    if result.kind == "truss":
        return _truss_controls(result, title, key)
    if title in ("Schedule", "On and off", "Storage"):
        return _window(result._case._data.periods, key)
    if title == "Network":
        return _period(result, key)
    return _units(result._case._data, key) if title == "Cost curves" else {}


def _truss_controls(result: Result, title: str, key: str) -> dict[str, Any]:
    if not (cases := truss.load_cases(result._tables)):
        return {}
    case = cases[0]
    if len(cases) > 1:
        options = [_WORST, *cases] if title == "Utilisation" else cases
        case = st.selectbox(
            "Load case",
            options,
            format_func=lambda name: name if name == _WORST else f"Case {name}",
            key=f"{key} case {title}",
            label_visibility="collapsed",
            width=220,
        )
    deformed = st.toggle("Deformed shape", title != "Utilisation", key=f"{key} deformed {title}")
    return {"case": None if len(cases) == 1 or case == _WORST else case, "deformed": deformed}


def _window(periods: int, key: str) -> dict[str, Any]:
    if periods <= schedule.MOST_BARS:
        return {}
    first, last = st.slider("Periods shown", 1, periods, (1, periods), key=f"{key} window {periods}")
    return {"window": range(first - 1, last)}


def _period(result: Result, key: str) -> dict[str, Any]:
    system = result._case._data
    if system.periods == 1:
        return {}
    busiest = network.busiest_period(system, result._tables) + 1
    return {
        "period": st.slider("Period", 1, system.periods, busiest, key=f"{key} period {system.periods}") - 1
    }


def _units(system: Any, key: str) -> dict[str, Any]:
    if len(system.units) <= fleet.MOST_CURVES:
        return {}
    names = [unit.name for unit in system.units]
    default = [names[k] for k in fleet.default_curves(system)]
    chosen = st.multiselect(
        "Units", names, default, key=f"{key} curves", max_selections=12, label_visibility="collapsed"
    )
    return {"units": [names.index(name) for name in chosen]}


def _against_demand(system: Any, key: str) -> None:
    drawn_for, job = st.session_state.get(f"{key} against demand", (None, None))
    if drawn_for != system:
        job = watching.start("Solving over the fleet's range", partial(work.against_demand, system))
        st.session_state[f"{key} against demand"] = system, job
    watching.watch(job)
    if table := job.results.get(work.ANSWER):
        show_chart(fleet.against_demand(table, system.demand[0]), AGAINST_DEMAND, f"{key} drawing")

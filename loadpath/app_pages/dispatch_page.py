"""The Dispatch page: a fleet, its demand, and how it may be run."""

from collections.abc import Mapping

import streamlit as st

from loadpath.app_pages.design import DesignPage, show_fault
from loadpath.app_pages.desk import Desk
from loadpath.app_pages.editors import edit_setting, edit_tables
from loadpath.app_pages.widgets import holding, show_chart, show_error
from loadpath.figures import fleet, network, schedule
from loadpath.loading import load
from solvers.errors import CaseError

_MODELS = {"dc": "DC power flow", "ac": "AC power flow", "none": "Ignore the network"}
_FURTHER = ("reserve", "period_hours", "emission_cap", "emission_price", "emission_unit", "currency", "title")
_SAMPLES = ("case5", "case14", "case30", "case39", "case118", "case300")
_ADVICE = """
The least that is needed is one row for each unit, with its limits and its cost per hour,
`cost_0 + cost_1 P + cost_2 P²`. Other headers, units, separators and decimal marks are understood.

| unit | p_min (MW) | p_max (MW) | cost_0 | cost_1 | cost_2 |
|---|--:|--:|--:|--:|--:|
| North | 50 | 400 | 300 | 8 | 0.004 |
| South | 50 | 400 | 200 | 9 | 0.006 |
"""


def _edit(desk: Desk) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        _demand(desk)
        if "lines" in desk.draft.sheets:
            edit_setting(
                desk,
                "network_model",
                "network",
                format_func=_MODELS.get,
                placeholder=_MODELS["dc"],
                width=190,
            )
        with st.popover("Reserve and more"), st.grid(2, min_column_width=180, width=420):
            for name in _FURTHER:
                edit_setting(desk, name)
        with st.container(height=38, border=False, vertical_alignment="center", width="content"):
            edit_setting(desk, "commitment", "Units may be switched off")
    show_fault(desk)
    edit_tables(desk)
    _preview(desk)


def _demand(desk: Desk) -> None:
    if profile := desk.draft.sheets.get("demand"):
        key = f"{desk.key} periods"

        def cut() -> None:
            desk.periods = st.session_state[key].strip() or None
            desk.edit(desk.draft)

        meaning = "The first and last row of the profile to solve, as in 7:18."
        hint = f"1:{len(profile)}"
        st.text_input(
            "Periods",
            key=holding(key, desk.periods or ""),
            placeholder=hint,
            help=meaning,
            on_change=cut,
            width=160,
        )
    else:
        edit_setting(
            desk, "demand", store=lambda mw: desk.set({"demand": mw}, "demand"), width=200, help=None
        )
    with st.popover("Demand profile", icon=":material/show_chart:"):
        _profile(desk)


def _profile(desk: Desk) -> None:
    key, fault = f"{desk.key} profile", f"{desk.key} profile fault"

    def take() -> None:
        st.session_state[fault] = None
        if file := st.session_state[key]:
            try:
                case = load(desk.opened, demand=(file.name, file.getvalue()))
            except CaseError as error:
                st.session_state[fault] = error
                return
            desk.periods = None
            desk.put("demand", case._document.sheets["demand"])

    st.file_uploader("A table with one row a period and a column of MW", key=key, on_change=take, width=420)
    if st.session_state.get(fault):
        show_error(st.session_state[fault])
    if (profile := desk.draft.sheets.get("demand")) and (
        peak := max(filter(None, profile.columns["demand"]), default=0)
    ):
        st.button("Keep the peak period alone", on_click=desk.set, args=({"demand": peak}, "demand"))


def _preview(desk: Desk) -> None:
    system = (desk.case or desk.opened)._data
    wired = bool(system.network and system.network.lines)
    with st.grid(1 + wired, min_column_width=480):
        if system.periods > 1:
            show_chart(schedule.demand_profile(system), "Demand and capacity", f"{desk.key} demand chart")
        else:
            show_chart(fleet.outputs(system), "Each unit's range", f"{desk.key} ranges")
        if wired:
            show_chart(network.drawing(system), "The network", f"{desk.key} grid")


def _samples() -> Mapping[str, str]:
    from loadpath.grids.samples import PREFIX, SAMPLE_GRIDS

    return {PREFIX + name: f"Network: {SAMPLE_GRIDS[PREFIX + name]}" for name in _SAMPLES}


PAGE = DesignPage("dispatch", "ed6-zones", _edit, _ADVICE, samples=_samples)

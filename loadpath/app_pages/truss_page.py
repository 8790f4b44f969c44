"""The Truss page: a truss drawn before it is solved, with its material, limits and tables."""

from dataclasses import replace
from typing import Any

import streamlit as st

from loadpath.app_pages.design import DesignPage, show_fault
from loadpath.app_pages.desk import Desk, desks, settle
from loadpath.app_pages.editors import edit_setting, edit_tables
from loadpath.app_pages.widgets import show_chart, show_error
from loadpath.cases.build import build
from loadpath.cases.case import Case
from loadpath.figures.truss import outline
from loadpath.steel.generators import GENERATORS, MOST_PANELS
from loadpath.steel.materials import MATERIALS
from loadpath.steel.sections import CATALOGUES
from loadpath.wording import counted, heading, listed
from solvers.errors import CaseError

GENERATE = "Generate"

_SHAPE = ("family", "span", "depth", "panels", "load")
_CODES = {"en-1993": "EN 1993", "aisc-360": "AISC 360"}
_NO_CATALOGUE, _NO_CODE = "Any area", "Allowable stresses"
_FURTHER = (
    *(f"material.{name}" for name in ("elastic_modulus", "density", "yield_strength")),
    *(f"limits.{name}" for name in ("area_min", "area_max", "tension", "compression", "buckling_k")),
    *(f"limits.{name}" for name in ("effective_length", "buckling_curve", "gamma_m0", "gamma_m1")),
    "self_weight",
    "title",
)
_ADVICE = (
    "A truss is three tables, of **nodes**, **members** and **loads**, and a sheet **case** with its units, "
    "material and limits. The easiest start is to put your own figures into this workbook."
)


def _edit(desk: Desk) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        if desk is not desks().get(("truss", GENERATE)):  # the generator's own form has these
            _steel(desk)
        edit_setting(desk, "limits.displacement", "Displacement limit", placeholder="None", width=200)
        with st.popover("Material and limits"), st.grid(3, min_column_width=180, width=620):
            for name in _FURTHER:
                edit_setting(desk, name)
    show_fault(desk)
    with st.grid(2, min_column_width=480, gap="medium"):
        with st.container():
            _preview(desk)
        with st.container():
            edit_tables(desk)


def _steel(desk: Desk) -> None:
    def take_catalogue(name: str | None) -> None:
        desk.set({"catalogue": name}, without="sections" if name else "")

    def take_material(name: str | None) -> None:
        desk.set({"material": {"name": name} if name else desk.opened._document.settings["material"]})

    def take_code(name: str | None) -> None:
        # A code stands in place of the allowable stresses, which come back without it.
        limits = {} if name else desk.opened._document.settings.get("limits", {})
        own = {f"limits.{key}": limits.get(key) for key in ("tension", "compression", "buckling_k")}
        desk.set(own | {"limits.code": name})

    own = "The table of sections" if "sections" in desk.draft.sheets else _NO_CATALOGUE
    edit_setting(desk, "catalogue", "sections", CATALOGUES, take_catalogue, placeholder=own, width=190)
    edit_setting(
        desk,
        "material.name",
        "material",
        MATERIALS,
        take_material,
        format_func=str.upper,
        placeholder="Own figures",
        width=160,
    )
    edit_setting(
        desk,
        "limits.code",
        "design_code",
        (),
        take_code,
        format_func=_CODES.get,
        placeholder=_NO_CODE,
        width=190,
    )


def _preview(desk: Desk) -> None:
    truss = (desk.case or desk.opened)._data
    names, case = [load_case.name for load_case in truss.load_cases], 0
    counts = ((truss.members, "member"), (truss.nodes, "node"), (truss.groups, "group"), (names, "load case"))
    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption(", ".join(counted(len(things), noun) for things, noun in counts), width="stretch")
        if len(names) > 1:
            loaded = next((k for k, load_case in enumerate(truss.load_cases) if load_case.loads), 0)
            shown = st.selectbox(
                "Load case", names, loaded, "Load case {}".format, label_visibility="collapsed", width=210
            )
            case = names.index(shown)
    show_chart(outline(truss, case), "The truss with its supports and loads", f"{desk.key} outline")


def _generated() -> Desk | None:
    family, arguments = _generator_form()
    asked, before = arguments | {"family": family}, st.session_state.get("generated from", {})
    if asked != before:
        try:
            case = build(GENERATORS[family](**arguments), family)
        except CaseError as error:
            show_error(error)
            return None
        _regenerate(case, same_shape=all(asked[name] == before.get(name) for name in _SHAPE))
        st.session_state["generated from"] = asked
    return desks()["truss", GENERATE]


def _regenerate(case: Case, same_shape: bool) -> None:
    """Edited settings carry over to the new truss, and so do edited tables while they still fit it."""
    old = desks().get(("truss", GENERATE))
    if old is None or not old.edited:
        settle("truss", GENERATE, case)
        return
    pristine = Desk(old.opened)
    names = (*_FURTHER, "limits.displacement")
    settings = {name: old.setting(name) for name in names if old.setting(name) != pristine.setting(name)}
    sheets = {
        name: sheet for name, sheet in old.draft.sheets.items() if sheet != pristine.draft.sheets.get(name)
    }
    desk = settle("truss", GENERATE, case)
    if same_shape:
        desk.draft = replace(desk.draft, sheets=desk.draft.sheets | sheets)
    elif sheets:
        st.toast(
            f"This is a new truss, without your edits to {listed(list(sheets))}.", icon=":material/info:"
        )
    desk.set(settings)


def _generator_form() -> tuple[str, dict[str, Any]]:
    def kept(name: str) -> dict[str, Any]:
        return {"key": f"generate {name}", "persist_state": "session"}

    def size(label: str, name: str, value: float, step: float, **more: Any) -> float:
        return st.number_input(label, value=value, step=step, format="%g", **kept(name), **more)

    with st.container(border=True), st.grid(8, min_column_width=130):
        family = st.selectbox("Type", list(GENERATORS), format_func=heading, **kept("type"))
        tower, generator = family == "tower", GENERATORS[family]
        where = "Sideways at the top." if tower else "On each inner node of the bottom chord."
        steels = list(MATERIALS)
        return family, {
            "span": size("Height (m)" if tower else "Span (m)", f"span {tower}", generator.span, 1.0),
            "depth": size("Base width (m)" if tower else "Depth (m)", f"depth {tower}", generator.depth, 0.5),
            "panels": st.number_input("Panels", 2, MOST_PANELS, 8, **kept("panels")),
            "load": size("Load (kN)", "load", 30.0, 5.0, help=where),
            "catalogue": _or_none(
                "Sections", {name: name for name in CATALOGUES}, "shs-metric", _NO_CATALOGUE, kept("sections")
            ),
            "material": st.selectbox("Material", steels, steels.index("s355"), str.upper, **kept("material")),
            "code": _or_none("Design code", _CODES, "en-1993", _NO_CODE, kept("code")),
        }


def _or_none(label: str, names: dict[str, str], default: str, none: str, more: dict[str, Any]) -> str | None:
    options = [*names, none]
    chosen = st.selectbox(label, options, options.index(default), lambda name: names.get(name, name), **more)
    return None if chosen == none else chosen


PAGE = DesignPage("truss", "truss10", _edit, _ADVICE, {GENERATE: _generated})

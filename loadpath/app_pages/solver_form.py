"""Forms for what a run may spend, and for a solver's options, made from the options themselves."""

import math
from typing import Any

import streamlit as st

from loadpath.app_pages.widgets import plain
from loadpath.cases.case import Case
from loadpath.studies.runs import Effort
from loadpath.wording import heading
from solvers.registry import solver_named
from solvers.solver import Option

_KEPT: dict[str, Any] = {"persist_state": "session"}


def effort_form(key: str, case: Case | None = None) -> Effort:
    """With a case, also the gap at which its exact method may end."""
    optional: dict[str, Any] = {"value": None, "placeholder": "Automatic", **_KEPT}
    with st.grid(4, min_column_width=135):
        budget = "The most designs that a stochastic solver tries."
        evaluations = st.number_input(
            "Evaluations", 1, 10**12, step=10_000, key=f"{key} budget", help=budget, **optional
        )
        seconds = st.number_input(
            "Time limit (s)", 0.0, step=5.0, format="%g", key=f"{key} seconds", **optional
        )
        seed = st.number_input(
            "Seed", 0, key=f"{key} seed", help="The same seed gives the same answer.", **_KEPT
        )
        gap = None
        if case:
            optional["placeholder"] = f"{100 * case._model.default_gap:g}"
            meaning = "An answer proved to be this near the optimum counts as optimal."
            gap = st.number_input(
                "Gap (%)", 0.0, 100.0, format="%g", key=f"{key} gap", help=meaning, **optional
            )
    return Effort(seed, evaluations, seconds, None if gap is None else gap / 100)


def options_form(name: str, key: str) -> dict[str, Any]:
    """The options that the visitor set. The rest keep the defaults for the kind of case."""
    solver = solver_named(name)
    st.caption(
        plain(f"{solver.title} ({solver.source}). An empty field keeps the default for this kind of case.")
    )
    with st.grid(4, min_column_width=160):
        given = {option.name: _option(option, f"{key} {name} {option.name}") for option in solver.options}
    return {option: value for option, value in given.items() if value is not None}


def _option(option: Option, key: str) -> Any:
    label = plain(heading(option.name))
    common = {
        "key": key,
        "help": plain(f"{option.help} Give {option.allowed}."),
        "placeholder": "Default",
        **_KEPT,
    }
    if option.choices or isinstance(option.default, bool):
        return st.selectbox(label, option.choices or ("true", "false"), None, **common)
    kind: Any = type(option.default)
    low, high = (kind(end) if math.isfinite(end) else None for end in (option.low, option.high))
    step, digits = kind(1 if kind is int else 0.1), None if kind is int else "%g"
    return st.number_input(label, low, high, None, step, digits, **common)

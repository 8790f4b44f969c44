"""One view for every kind of result: the answer, the picture, the slacks, the evidence, the files."""

from collections.abc import Mapping, Sequence
from functools import partial

import streamlit as st

from loadpath.app_pages.desk import Run
from loadpath.app_pages.highlights import highlights, limit_labels
from loadpath.app_pages.pictures import show_pictures
from loadpath.app_pages.widgets import (
    bulleted,
    choice,
    downloads,
    open_tab,
    plain,
    show_chart,
    show_error,
    show_table,
)
from loadpath.figures.convergence import convergence, has_history
from loadpath.figures.style import solver_title
from loadpath.result import Result
from loadpath.tables import length
from loadpath.wording import counted, figure, heading, listed, percent, quantity
from solvers.answer import Table
from solvers.errors import CaseError

_VERDICTS = {
    "confirmed": "✓ confirmed",
    "violates": "✗ violates",
    "differs": "≠ differs",
    "below-bound": "✗ below-bound",
    "unchecked": "? unchecked",
}
_SENSES = {"<=": "≤", ">=": "≥", "==": "="}


def show_run(run: Run, stale: bool, key: str) -> None:
    """Each solver's answer side by side, the best first, and below them the one that is chosen."""
    answers = run.answers
    results = sorted((answer for answer in answers.values() if isinstance(answer, Result)), key=_rank)
    with st.container():
        if stale and results:
            st.warning(
                "Stale: the case has changed since this result. Run it again.", icon=":material/history:"
            )
    shown = next((result for result in results if result.solver == run.shown), next(iter(results), None))
    refusals = {name: answer for name, answer in answers.items() if isinstance(answer, CaseError)}
    suited = [name for name in run.solvers if name not in refusals]
    if len(suited) > 1:
        with st.grid(min(len(suited), 3), min_column_width=215):
            for result in results:
                _card(run, result, results[0], result is shown, key)
            for name in (name for name in suited if name not in answers):
                state = "is running" if run.job and run.job.running else "has no result"
                st.container(border=True, height="stretch").markdown(plain(f"{solver_title(name)} {state}"))
    elif shown:
        show_objective(shown)
    if shown:
        # With a result on the page, a refusal needs no cure.
        show_result(
            shown, key, results, [reason.partition(" Use the solver")[0] for reason in _reasons(refusals)]
        )
    elif not suited:
        show_error("\n".join(_reasons(refusals)))


def _reasons(refusals: Mapping[str, CaseError]) -> list[str]:
    """Why solvers did not run, each reason once."""
    by_reason: dict[str, list[str]] = {}
    for name, refusal in sorted(refusals.items()):
        by_reason.setdefault(str(refusal), []).append(solver_title(name))
    return [f"{listed(names)} did not run. {reason}" for reason, names in by_reason.items()]


def _rank(result: Result) -> tuple[bool, bool, float, bool]:
    """Feasible first, then by objective. Among equals, auto leads, since it also knows prices."""
    value = (result.objective or 0.0) * (-1 if result._case._model.maximize else 1)
    proved = result.solver == "auto" and result.status == "optimal" and (result.gap or 0.0) <= 1e-6
    return (
        not result.feasible,
        not proved,
        float(f"{value:.7g}") if result.feasible else 0.0,
        result.solver != "auto",
    )


def _amount(result: Result) -> str:
    value = result.objective
    if value is None or not (result.feasible or result.solver == "check"):
        return "No design"
    return plain(f"{f'{value:,.2f}' if 1e3 <= abs(value) < 1e12 else figure(value)} {result.unit}")


def show_objective(result: Result) -> None:
    st.metric(plain(heading(result._case._model.objective_name)), _amount(result))


def _card(run: Run, result: Result, best: Result, is_shown: bool, key: str) -> None:
    name = heading(result._case._model.objective_name)
    with st.container(border=True, gap="xxsmall", height="stretch", key=f"{key} card {result.solver}"):
        st.metric(plain(f"{name} · {solver_title(result.solver)}"), _amount(result))
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            st.caption(
                plain(f"{_standing(result, best)} · {figure(max(result.seconds, 1e-3), 2)} s"),
                width="stretch",
            )
            label = ":primary-badge[Shown below]" if is_shown else ":primary[Show]"
            choose = partial(setattr, run, "shown", result.solver)
            st.button(label, f"{key} show {result.solver}", type="tertiary", on_click=choose)


def _standing(result: Result, best: Result) -> str:
    if not result.feasible or result.objective is None or best.objective is None:
        return "Impossible" if result.status == "infeasible" else "None found"
    behind = abs(result.objective - best.objective) / (abs(best.objective) or abs(result.objective) or 1.0)
    if result.status == "optimal":
        return "Optimal"
    return "Best" if result is best else "As good" if behind <= 1e-6 else f"{percent(behind)} worse"


def show_result(result: Result, key: str, rivals: Sequence[Result] = (), remarks: Sequence[str] = ()) -> None:
    _verdict(result)
    show_pictures(result, key)
    _figures(result)
    if notes := [*(note for note in result.notes if note not in result._verdict), *remarks]:
        st.caption(bulleted(notes))
    if result._limits:
        worth = heading("gain_if_relaxed_by_one", result.unit)
        st.subheader("Limits, tightest first", anchor=False)
        show_table(_slacks(result), "Limits and their slacks", {"sense": " ", "worth": worth})
    _evidence(result, key, rivals or [result])
    downloads(result, result.case, key, result._case)


def _verdict(result: Result) -> None:
    box, icon = (st.success, "verified") if result.status == "optimal" else (st.info, "check_circle")
    if not result.feasible:
        box, icon = st.error, "cancel"
    opening, _, reason = result._verdict.partition(". ")
    rest = " ".join(filter(None, (reason, _against_literature(result), *highlights(result))))
    box(f"**{plain(opening.rstrip('.') + '.')}** {plain(rest)}", icon=f":material/{icon}:")


def _against_literature(result: Result) -> str:
    if result._standing or not (result.feasible and result._judged):
        return result._standing
    verdicts = counted(len(result._judged), "verdict")
    return f"No published figure on this case is confirmed; see the {verdicts} below."


def _figures(result: Result) -> None:
    side = "upper" if result._case._model.maximize else "lower"
    facts = {
        heading(each.label): quantity(each.value, each.unit, 6)
        for each in result._figures.values()
        if each.value == each.value
    }
    facts |= (
        {f"Proved {side} bound": quantity(result.bound, result.unit, 8)} if result.bound is not None else {}
    )
    with st.container(horizontal=True, gap="medium"):
        for label, value in (facts | {"Method": result.method}).items():
            st.markdown(f":gray[:small[{plain(label)}]]  \n**{plain(value)}**", width="content")


def _slacks(result: Result) -> Table:
    columns, labels = dict(result._slacks.columns), limit_labels(result)
    columns["name"] = [labels.get(name, name) for name in columns["name"]]
    columns["sense"] = [_SENSES[sense] for sense in columns["sense"]]
    states = zip(columns.pop("met"), columns.pop("active"), strict=True)
    state = ["✗ broken" if not met else "● binds" if active else "✓ met" for met, active in states]
    # What is left of a binding limit is round-off.
    columns["slack"] = [0.0 if limit.active else limit.slack for limit in result._limits]
    return Table({"name": columns.pop("name"), "state": state} | columns)


def _evidence(result: Result, key: str, rivals: Sequence[Result]) -> None:
    tables = {name: table for name, table in result._tables.items() if length(table)}
    views = {
        "Solution": bool(tables),
        "Vectors side by side": result.x is not None
        and (len(rivals) > 1 or any(row.x for row in result._judged)),
        "Published on this case": bool(result._judged),
        "Convergence": any(map(has_history, rivals)),
    }
    if not any(views.values()):
        return
    label, tab = open_tab([name for name, exists in views.items() if exists], f"{key} evidence")
    with tab:
        if label == "Solution":
            name = (
                choice("Table", list(tables), f"{key} table", format_func=heading)
                if len(tables) > 1
                else next(iter(tables))
            )
            show_table(tables[name], heading(name))
        elif label == "Convergence":
            in_order = sorted(rivals, key=lambda each: each.solver)
            show_chart(
                convergence(in_order), "The best objective against the work done", f"{key} convergence"
            )
        elif label == "Published on this case":
            show_published(result)
        else:
            show_vectors(result, rivals)


def show_published(result: Result) -> None:
    table = result._publications
    first = (
        "method",
        "best",
        "verdict",
        "reason",
        "recomputed",
        "source",
        "mean",
        "worst",
        "std",
        "runs",
        "note",
    )
    columns = {name: table.columns[name] for name in first}
    columns["verdict"] = [_VERDICTS[verdict] for verdict in columns["verdict"]]
    show_table(Table(columns, table.units), "Published results with verdicts")
    st.caption("Each printed vector is assessed again by our own model, allowing for the digits printed.")


def show_vectors(result: Result, rivals: Sequence[Result]) -> None:
    columns: dict[str, object] = {"variable": result.variables}
    vectors = [(solver_title(each.solver), each.x) for each in rivals] + [
        (f"{row.method} ({row.verdict})", row.x) for row in result._judged
    ]
    labels = {f"vector {k}": name for k, (name, x) in enumerate(vectors) if x is not None}
    columns |= {f"vector {k}": x for k, (_, x) in enumerate(vectors) if x is not None}
    show_table(Table(columns), "Our vectors beside the published ones", labels)

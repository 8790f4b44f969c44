"""Small pieces that every page uses: safe text, messages, tables, charts and downloads."""

import logging
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial, wraps
from typing import Any, ParamSpec

import streamlit as st
from plotly.graph_objects import Figure

from loadpath.app_pages.cures import in_app_words
from loadpath.app_pages.jobs import FAULT
from loadpath.cases.case import Case
from loadpath.export import export_bytes
from loadpath.output.contents import Subject
from loadpath.output.saving import as_bytes
from loadpath.tables import frame, length, without_empty_columns
from loadpath.wording import heading, printable
from solvers.answer import Table
from solvers.errors import CaseError

Arguments = ParamSpec("Arguments")

# No more is escaped than has to be, since a screen reader gets a widget's label as it is written.
_MARKUP = re.compile(r"[\\`*\[\]<>$~|&#]|(?<![^\W_])_|_(?![^\W_])|^[-+=]|(?<=\d)[.)](?= )")
_SHARES = ("utilisation", "loading")
_ROUGH = ("seconds", "margin", "p")
_FILES = (
    ("Workbook", ".xlsx", "table_view", "Summary, solution, slacks and inputs, for Excel."),
    ("Report", ".html", "description", "One HTML file with the charts, to print or pass on."),
    ("CSV", ".csv", "csv", "The main table alone."),
    ("JSON", ".json", "data_object", "Everything. Upload a result's JSON to open it again with its case."),
)


def plain(text: object) -> str:
    """Markdown that shows the text with no emphasis, formula, image, link or icon, and names no flag."""
    words = printable(in_app_words(str(text)))
    unlinked = re.sub(r"(?i):(?=[a-z/+])|www(?=\.)|@|[<>-](?=[=>-])", "\\g<0>\u2060", words)
    return _MARKUP.sub(r"\\\g<0>", unlinked.replace("\n", " "))


def guarded(show: Callable[Arguments, None]) -> Callable[Arguments, None]:
    """Whatever goes wrong in a view becomes a message."""

    @wraps(show)
    def safely(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> None:
        try:
            show(*arguments, **keywords)
        except CaseError as error:
            show_error(error)
        except Exception:
            logging.getLogger(__name__).exception("A page failed")
            show_error(FAULT)

    return safely


def show_error(error: CaseError | str) -> None:
    lines = str(error).splitlines()
    st.error(bulleted(lines) if len(lines) > 1 else plain(error), icon=":material/error:")


def bulleted(lines: Iterable[str]) -> str:
    return "\n".join(f"- {plain(line)}" for line in lines)


def holding(key: str, value: Any) -> str:
    """The key of a widget that shows a value kept elsewhere. The widget's callback must store its changes."""
    if key not in st.session_state or st.session_state[key] != value:
        st.session_state[key] = value
    return key


def choice(label: str, options: Sequence[Any], key: str, **more: Any) -> Any:
    """A few options in a row, one of which is always chosen."""
    if st.session_state.get(key) not in options:
        st.session_state[key] = options[0]
    return st.segmented_control(
        label, options, required=True, key=key, label_visibility="collapsed", persist_state="session", **more
    )


def open_tab(labels: Sequence[str], key: str) -> tuple[str, Any]:
    """Tabs that remember which is open across pages. Only that one is to be filled."""
    kept = f"{key} kept"

    def keep() -> None:
        st.session_state[kept] = st.session_state[key]

    label = st.session_state[kept] if st.session_state.get(kept) in labels else labels[0]
    tabs = st.tabs(labels, key=holding(key, label), on_change=keep)
    return label, tabs[labels.index(label)]


def go_to_tab(key: str, label: str) -> None:
    st.session_state[f"{key} kept"] = label


def show_table(table: Table, name: str, labels: Mapping[str, str] | None = None, **more: Any) -> Any:
    """`labels` replaces headings; columns that hold nothing are left out."""
    table = without_empty_columns(table)
    data, columns = frame(table), {}
    for column in data.columns:
        label = (labels or {}).get(column) or heading(column, table.units.get(column, ""))
        if data[column].dtype.kind != "f":
            columns[column] = st.column_config.Column(label, width=_width(label, data[column], "%s"))
        elif column in _SHARES:
            data[column] *= 100
            columns[column] = st.column_config.ProgressColumn(
                label, format="%.1f %%", min_value=0, max_value=100
            )
        else:
            digits = "%.3g" if column in _ROUGH else "%.8g"
            width = _width(label, data[column], digits)
            columns[column] = st.column_config.NumberColumn(label, format=digits, width=width)
    height: Any = "content" if length(table) <= 12 else "auto"
    return st.dataframe(
        data, hide_index=True, column_config=columns, placeholder="", height=height, alt=name, **more
    )


def _width(label: str, cells: Any, form: str) -> int | None:
    """Pixels, where needed: a column is sized by its first rows, and cuts the front off a longer number."""
    lengths = [len(label), *(len(form % (cell,)) for cell in cells.iloc[:2000])]
    return min(20 + 7 * max(lengths), 260) if max(lengths) > max(lengths[:9]) else None


def show_chart(chart: Figure, name: str, key: str, **more: Any) -> Any:
    hidden = ["select2d", "lasso2d", "autoScale2d", "sendChartToCloud"]
    config = {"displaylogo": False, "modeBarButtonsToRemove": hidden, "scrollZoom": False}
    return st.plotly_chart(chart, key=key, alt=name, config=config, **more)


def downloads(subject: Subject, name: str, key: str, case: Case | None = None) -> None:
    st.subheader("Download", anchor=False)
    with st.container(horizontal=True):
        for label, ending, icon, meaning in _FILES:
            download(
                label, partial(as_bytes, subject, ending), name + ending, f"{key} {ending}", icon, meaning
            )
        if case:
            case_download(case, f"{key} case", "The case")


def case_download(case: Case, key: str, label: str, ending: str = ".xlsx") -> None:
    meaning = "The case as it stands here, to edit and upload again."
    download(
        label, partial(export_bytes, case, ending), f"{case.name}-case{ending}", key, "download", meaning
    )


def download(label: str, make: Callable[[], bytes], name: str, key: str, icon: str, meaning: str) -> None:
    file_name = re.sub(r"[^\w.-]+", "-", name)
    st.download_button(
        label, make, file_name, key=key, help=meaning, on_click="ignore", icon=f":material/{icon}:"
    )

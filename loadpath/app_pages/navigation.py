"""The frame around the pages."""

from importlib.resources import files

import streamlit as st

from loadpath.app_pages import compare, design, dispatch_page, jobs, parts_page, published, truss_page
from loadpath.app_pages.widgets import guarded

_DESIGN_PAGES = (
    (dispatch_page.PAGE, "Dispatch", "bolt"),
    (truss_page.PAGE, "Truss", "change_history"),
    (parts_page.PAGE, "Parts", "manufacturing"),
)


def show() -> None:
    # Our own icon, since a browser would fetch one of Streamlit's from the internet.
    st.set_page_config("Loadpath", _picture("icon.svg"), layout="wide")
    st.logo(_picture("logo.svg"), size="large")
    by_kind = {
        page.kind: st.Page(guarded(page.show), title=title, icon=f":material/{icon}:", url_path=title.lower())
        for page, title, icon in _DESIGN_PAGES
    }
    others = [
        st.Page(guarded(compare.show), title="Compare", icon=":material/leaderboard:", url_path="compare"),
        st.Page(
            guarded(published.show),
            title="Published results",
            icon=":material/menu_book:",
            url_path="published",
        ),
    ]
    st.session_state[design.PAGES] = by_kind
    st.navigation([*by_kind.values(), *others], position="top").run()
    jobs.warm_up()


def _picture(name: str) -> str:
    return files(__package__).joinpath(name).read_text(encoding="utf-8")

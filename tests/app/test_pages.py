"""Pages without a browser: every example opens, and edits reach the case."""

import pytest
from streamlit.testing.v1 import AppTest

import loadpath
from loadpath.app_pages.cures import in_app_words
from loadpath.app_pages.design import titles
from loadpath.app_pages.desk import Desk
from loadpath.app_pages.editors import with_changes
from loadpath.app_pages.part_tables import PART_TABLES, cells_of, with_cells
from loadpath.app_pages.widgets import plain
from loadpath.cases.document import Document, Sheet
from loadpath.loading import load_files
from solvers.errors import CaseError


def page(kind):
    def script(kind):
        from loadpath.app_pages import dispatch_page, parts_page, truss_page

        {"dispatch": dispatch_page, "truss": truss_page, "part": parts_page}[kind].PAGE.show()

    return AppTest.from_function(script, args=(kind,), default_timeout=120).run()


@pytest.mark.parametrize("kind", ["dispatch", "truss", "part"])
def test_every_example_opens(kind):
    app = page(kind)
    for name in titles(kind):
        app.selectbox(f"{kind} example").select(name).run()

        assert not app.exception and not app.error, name
        assert app.session_state[f"{kind} desk"].case.name == name


def test_edits_stay_with_their_example_and_can_be_undone():
    app = page("dispatch")
    app.number_input(f"{app.session_state['dispatch desk'].key} demand").set_value(1000).run()
    app.selectbox("dispatch example").select("ed3-valve").run()
    app.selectbox("dispatch example").select("ed6-zones").run()
    desk = app.session_state["dispatch desk"]
    assert desk.case._data.demand == (1000,)

    next(button for button in app.button if button.label == "Undo all edits").click().run()

    assert app.number_input(f"{desk.key} demand").value == 1263


def test_a_press_of_solve_outlasts_a_run_of_the_page_that_is_cut_short():
    def script():
        import streamlit as st

        from loadpath.app_pages import dispatch_page

        if not st.session_state.pop("cut short", False):
            dispatch_page.PAGE.show()

    app = AppTest.from_function(script, default_timeout=120).run()
    desk = app.session_state["dispatch desk"]
    desk.set({"demand": None})  # so that no process starts
    app.session_state["cut short"] = True

    next(button for button in app.button if button.label == "Solve").click().run()
    app.run()

    assert desk.asked


@pytest.mark.parametrize(
    ("table", "cure"),
    [
        ("unit,p_min,p_max,cost_1\nA,0,9,2", "Set a demand, or upload a profile."),
        ("unit,p_min,p_max,a,b,c\nA,50,400,8,9,7", "Choose “c” as cost_2 for the first or “a” as cost_2"),
        ("unit,p_min,p_max,p_max,cost_1\nA,0,8,9,2", "Remove one, or choose #3 as p_max."),
        ("unit,p_min,p_max (kg),cost_1\nA,0,9,2", "as they stand with “p_max (kg)” as p_max."),
    ],
)
def test_a_cure_names_no_flag(table, cure):
    with pytest.raises(CaseError, match="--") as refusal:
        load_files({"fleet.csv": table.encode()})

    words = in_app_words(str(refusal.value))

    assert cure in words and "--" not in words


def test_edited_loads_of_a_generated_truss_outlast_a_change_of_design_code():
    app = page("truss")
    app.segmented_control("truss source").set_value("Generate").run()
    desk = app.session_state["truss desk"]
    desk.put("loads", Sheet(desk.draft.sheets["loads"].columns | {"fy": [-99.0] * 7}))

    app.selectbox("generate code").select("Allowable stresses").run()

    assert desk.case._data.code is None
    assert len(desk.case._data.combinations) == 1
    assert desk.case._data.load_cases[0].loads[0].force == (0, -99)


@pytest.mark.parametrize(
    ("module", "tab", "button"),
    [
        ("compare", "Sweep a parameter", "Sweep"),
        ("compare", "Tune a solver", "Tune"),
        ("published", "Rerun a thesis", "Rerun"),
    ],
)
def test_a_study_is_ready_to_run_as_it_opens(module, tab, button):
    app = AppTest.from_string(
        f"from loadpath.app_pages import {module}; {module}.show()", default_timeout=120
    )
    app.session_state[f"{module} tab kept"] = tab

    app.run()

    assert not app.exception and not app.error
    assert [each.label for each in app.button if not each.disabled] == [button]


@pytest.mark.parametrize("name", titles("part"))
def test_a_part_passes_through_its_tables_unchanged(name):
    desk = Desk(loadpath.load(name))
    settings = desk.draft.settings
    for table in PART_TABLES:
        settings = with_cells(table, cells_of(table, settings), settings)

    desk.edit(Document(settings))

    assert desk.case == desk.opened


@pytest.mark.parametrize(
    ("names", "message"), [(["a", "a"], "row 3: a is there twice"), (["a", None], "row 3: it has no name")]
)
def test_a_row_of_a_part_is_never_dropped_in_silence(names, message):
    with pytest.raises(CaseError, match=message):
        with_cells("formulas", {"name": names, "formula": ["1", "2"]}, {})


def test_an_editors_changes_count_rows_as_it_began():
    changes = {"edited_rows": {2: {"p": 9}}, "deleted_rows": [0], "added_rows": [{"unit": "D"}]}

    cells = with_changes({"unit": ["A", "B", "C"], "p": [1, 2, 3]}, changes)

    assert cells == {"unit": ["B", "C", "D"], "p": [2, 9, None]}


def test_a_name_is_no_markdown():
    assert plain("![a](b) $x$ *y*") == r"!\[a\](b) \$x\$ \*y\*"
    assert "://" not in plain("http://example.org")

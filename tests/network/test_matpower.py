import contextlib
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import loadpath
from dispatch.network.files.matlab import Script
from loadpath import CaseError
from tests.network.nets import TRIANGLE, load_text, solve_text

#: With 1 / (x * tap) and phase shifts, $/h. Computed independently, and equal to pandapower's rundcopp on all
#: but RTS_GMLC.m, whose figure is that of MATPOWER's own output.
DC_COSTS = {
    "pglib-opf/pglib_opf_case5_pjm.m": 17479.90,
    "pglib-opf/pglib_opf_case14_ieee.m": 2051.53,
    "pglib-opf/pglib_opf_case30_ieee.m": 7504.44,
    "pglib-opf/pglib_opf_case118_ieee.m": 93132.68,
    "pglib-opf/pglib_opf_case300_ieee.m": 517585.54,
    "matpower/case30.m": 565.21,
    "matpower/case30pwl.m": 5732.80,
    "matpower/case24_ieee_rts.m": 61001.24,
    "rts-gmlc/RTS_GMLC.m": 225806.07,
}


@pytest.mark.parametrize(("file", "cost"), DC_COSTS.items())
def test_a_public_file_has_its_known_dc_cost(public, file, cost):
    result = loadpath.solve(loadpath.load(public / file))

    assert result.status == "optimal"
    assert result.objective == pytest.approx(cost, abs=0.01)


def test_the_five_bus_case_has_its_known_prices(public):
    result = loadpath.solve(loadpath.load(public / "pglib-opf/pglib_opf_case5_pjm.m"))

    assert list(result.tables["buses"].price) == pytest.approx([16.977, 26.384, 30, 39.943, 10], abs=5e-4)
    assert list(result.x) == pytest.approx([40, 170, 323.495, 0, 466.505], abs=5e-4)


def test_a_full_line_in_a_ring_sets_the_dispatch_and_the_prices():
    # By hand: line 1-3 carries 2/3 P1 + 1/3 P2 = 80 with P1 + P2 = 150. A MW more at bus 3 is -1 P1, +2 P2.
    result = solve_text(TRIANGLE)

    assert list(result.x) == pytest.approx([90, 60])
    assert list(result.tables["buses"].price) == pytest.approx([10, 30, 50])


@pytest.mark.parametrize(
    "text",
    [
        TRIANGLE.replace("\n", "\r\n"),
        TRIANGLE.replace("mpc.", "grid."),
        TRIANGLE.replace("mpc.", ""),
        TRIANGLE.replace(";\n    ", "\n"),
        TRIANGLE.replace("0.01 0.1", "1e-2, ... rest of the row\n .1,"),
        TRIANGLE.replace("0.9;", "0.9; % it's a bus; [really]"),
        TRIANGLE + "%{\nmpc.baseMVA = 1;\nsystem('x')\n%}\nmpc.bus_name = {'a;%'; 'b'; 'c'};",
        TRIANGLE.replace("150 30", "150000 30000") + "mpc.bus(:, [PD QD]) = mpc.bus(:, [PD, QD]) / 1e3;",
    ],
)
def test_other_spellings_give_the_same_case(text):
    assert solve_text(text).objective == pytest.approx(2700)


@pytest.mark.parametrize(
    ("old", "new", "note"),
    [
        ("1.01 100 1", "1.01 100 0", "Generators out of service are left out: G2"),
        ("0 0 0 0 1;\n    1 3", "0 0 0 0 0;\n    1 3", "Branches out of service are left out: L1"),
        (" 0 0 1;", " 0 0 1 -30 30;", "angle limits"),
        ("80 0 0", "80 90 99", "RATE_B and RATE_C"),
        ("2 0 0 2 10", "2 0 7 2 10", "Shutdown costs"),
        ("mpc.version", "mpc.dcline = [1 2 1 10];\nmpc.version", "DC lines"),
        ("mpc.version", "mpc.reserves.req = 50;\nmpc.version", "reserves.req"),
        ("mpc.gencost", "mpc.othercost", "no costs"),
        ("200 0;", "200 0 0 0 0 0 0 0 2 0 0 0 0;", "ramp rates"),
        ("2 2   0  0", "2 4   5  0", "isolated are left out, with 5 MW"),
    ],
)
def test_what_is_left_out_is_in_the_notes(old, new, note):
    assert old in TRIANGLE
    assert note in " ".join(load_text(TRIANGLE.replace(old, new)).notes)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("mpc.version", "system('rm x');\nmpc.version", "line 2: the statement 'system( 'rm x' )'"),
        ("    2 3 0.01", "    2 9 0.01", "branch, row 3: there is no bus 9"),
        ("1 150 30", "1 many 30", "row 3: 'many' is not a number"),
        ("1 150 30", "1 150", "row 3: 12 numbers"),
        ("    2 2   0", "    1 2   0", "bus 1 is listed twice"),
        ("1 200 0;\n]", "1 200 300;\n]", "gen, row 2: PMIN of 300 MW"),
        ("2 30 0;\n];", "2 30 0;", "never closed"),
        ("2 0 0 2 30", "2 0 0 5 30", "gencost, row 2: NCOST"),
        ("mpc.bus ", "mpc.nodes ", "no table mpc.bus"),
    ],
)
def test_a_fault_is_named_with_its_place(old, new, message):
    assert old in TRIANGLE
    with pytest.raises(CaseError) as caught:
        load_text(TRIANGLE.replace(old, new))

    assert message.replace(" ", "") in str(caught.value).replace(" ", "")


TOKENS = re.findall(r"[\w.]+|\s+|.", TRIANGLE)
ODD = [
    "",
    "0",
    "-1",
    "1",
    "3",
    "0.5",
    "1e308",
    "-1e308",
    "1e-308",
    "Inf",
    "-Inf",
    "NaN",
    "9^9^9",
    "1/0",
    "[]",
    "x",
]
ODD += [
    *"[]{}();,'\"%=:\n",
    "...",
    "mpc.bus",
    "mpc.gen(1, :) = ",
    "mpc.baseMVA = [1 2]",
    "mpc.gen_name = {'a';'a'}",
]


@settings(max_examples=400)
@given(st.lists(st.tuples(st.integers(0, len(TOKENS) - 1), st.sampled_from(ODD)), min_size=1, max_size=3))
def test_a_damaged_file_gives_a_case_or_a_case_error(edits):
    tokens = list(TOKENS)
    for place, token in edits:
        tokens[place] = token

    with contextlib.suppress(CaseError):
        assert load_text("".join(tokens)).kind == "dispatch"


@settings(max_examples=300)
@given(
    st.one_of(
        st.text(max_size=60), st.lists(st.sampled_from([*ODD, " ", "a", "a = ", "mpc.b = "])).map("".join)
    )
)
def test_any_text_gives_fields_or_a_case_error(text):
    with contextlib.suppress(CaseError):
        assert isinstance(Script("any.m", text).fields, dict)


NUMBERS = [k for k, token in enumerate(TOKENS) if re.fullmatch(r"[\d.]+", token)]


@settings(max_examples=100)
@given(st.sampled_from(NUMBERS), st.sampled_from(ODD[1:12]), st.sampled_from(["dc", "ac"]))
def test_any_number_in_a_table_gives_a_result_or_a_case_error(place, number, network):
    text = "".join([*TOKENS[:place], number, *TOKENS[place + 1 :]])

    with contextlib.suppress(CaseError):
        assert solve_text(text, network=network).status in ("optimal", "feasible", "infeasible", "not-found")

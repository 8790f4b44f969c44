import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import loadpath
from loadpath.vectors import pasted_design

VECTOR = [393.17, 334.604, 122.226]


@pytest.mark.parametrize(
    "given",
    [
        VECTOR,
        "393.17 334.604 122.226",
        "393.17,334.604,122.226",
        "[393.17, 334.604, 122.226]",
        "x* = (393.17, 334.604, 122.226)",
        "393,17; 334,604; 122,226",
        "393,17 334,604 122,226",
        "393.17\n334.604\n122.226\n",
        "P1 = 393.17, P2 = 334.604, P3 = 122.226",
        "G3: 122.226, G1: 393.17, G2: 334.604",
        "unit\toutput (MW)\nG2\t334.604\nG1\t393.17\nG3\t122.226",
        "Run: 3\rbus;unit;output\r;;MW\r7;G2;334,604\r8;G1;393,17\r9;G3;122,226\r;Total;850",
        {"G3": 122.226, "G1": 393.17, "G2": 334.604},
        pd.Series({"G3": 122.226, "G1": 393.17, "G2": 334.604}),
    ],
)
def test_a_vector_is_read_as_people_write_it(given):
    assert loadpath.check("ed3-smooth", given).x.tolist() == VECTOR


@pytest.mark.parametrize("ending", [".json", ".csv", ".xlsx"])
@pytest.mark.parametrize("name", ["ed6-zones", "truss25", "pressure-vessel", "roof-truss", "day-ahead"])
def test_every_file_that_a_result_is_saved_as_can_be_checked(tmp_path, name, ending):
    result = loadpath.solve(name)
    result.save(tmp_path / f"answer{ending}")

    again = loadpath.check(name, tmp_path / f"answer{ending}")

    assert again.feasible
    assert again.objective == pytest.approx(result.objective, rel=1e-12)


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ("1 2", "has 2 numbers, but ed3-smooth needs 3"),
        ("1 2 three", "'three', which is not a number"),
        ([1, 2, float("nan")], "no finite number for G3"),
        ({"G1": 1, "G2": 2, "G4": 3}, "no variable G4"),
        ("unit,value\nG1,1\nG2,#REF!\nG3,3", "at G2, holds '#REF!'"),
        ("missing.csv", "cannot be read"),
    ],
)
def test_a_bad_vector_is_explained(given, words):
    with pytest.raises(loadpath.CaseError, match=words):
        loadpath.check("ed3-smooth", given)


def test_a_vector_outside_its_limits_is_judged_as_it_stands():
    result = loadpath.check("ed3-smooth", [620, 130, 100])  # G1 may give 600 MW

    assert result.status == "infeasible"
    assert result.constraints.iloc[0]["slack"] == pytest.approx(-20)


@given(st.text(alphabet='0123456789.,;:=-eEG[](){}"x\n\t ', max_size=40))
def test_any_pasted_text_gives_a_design_or_a_message(text):
    try:
        design = pasted_design(loadpath.load("ed3-smooth"), text)
    except loadpath.CaseError as error:
        assert str(error).endswith(".")
    else:
        assert design.x.shape == (3,)

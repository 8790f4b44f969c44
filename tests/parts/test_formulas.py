"""Formulas are read as arithmetic, and anything else is refused with its place and its cure."""

import math
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import loadpath
from solvers.answer import Design
from solvers.control import Control
from solvers.errors import CaseError
from structures.parts.formula import parse, parse_comparisons
from tests.parts.awkward import part, total
from tests.parts.random_parts import formulas


def value_of(text, x=2.0):
    return part(text, {"x": (-10, 10)})._model.assess(Design(np.array([x]))).objective


def refusal(*arguments, **settings):
    with pytest.raises(CaseError) as caught:
        part(*arguments, **settings)
    return str(caught.value)


@pytest.mark.parametrize(
    ("text", "by_hand"),
    [
        ("-x^2", -4),
        ("x^3^2", 512),
        ("x**-1", 0.5),
        ("1 + 3*x^2", 13),
        ("12/x/3", 2),
        ("10 - x - 3", 5),
        ("x*-3", -6),
        (".5e1 + 1.E-1*x", 5.2),
        ("3 × x − 8 ÷ x", 2),
        ("min(5, x, 3) + max(x, 7)", 9),
        ("sqrt(8*x) + abs(-x) + log(exp(x)) + log10(50*x)", 10),
        ("sin(pi/x) + cos(π) + tan(pi/4)", 1),
        ("asin(x/2) + acos(x/2) + atan(x/2)", 0.75 * math.pi),
        ("(-x)^3", -8),
        ("x^20", 1048576),
    ],
)
def test_formulas_follow_the_rules_of_mathematics(text, by_hand):
    assert value_of(text) == pytest.approx(by_hand)


@pytest.mark.parametrize(
    "text", ["9^9^9 * x", "min(1, 1/(x - 2))", "sqrt(-x)", "(-x)^0.5", "min(1, log(-x))", "sqrt(-x)^0"]
)
def test_a_design_with_no_finite_objective_is_infeasible(text):
    assert loadpath.check(part(text, {"x": (2, 2)}), [2]).status == "infeasible"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("2x", "An operator is missing"),
        ("(x + 1", "bracket at character 1 is never closed"),
        ("x + 1)", "closes no bracket"),
        ("x +", "ends where a number or a name is expected"),
        ("1,5 * x", "decimals with a point"),
        ("ln(x)", "Did you mean log?"),
        ("sqrt(x, 2)", "takes one value"),
        ("min(x)", "two or more"),
        ("X", "Did you mean x?"),
        ("x <= 3", "Only a constraint compares"),
        ("x.real", "'.' is unexpected at character 2"),
        ("print(x)", "no function print"),
        ("x if x else 1", "'if' is unexpected"),
    ],
)
def test_a_faulty_formula_is_explained(text, message):
    assert message in refusal(text, {"x": (0, 1)})


@pytest.mark.parametrize(("before", "after"), [("(", ")"), ("abs(", ")"), ("+", ""), ("", "^1")])
def test_a_formula_may_have_100_levels_and_no_more(before, after):
    assert value_of(before * 100 + "x" + after * 100) == 2
    assert "100 levels" in refusal(before * 101 + "x" + after * 101, {"x": (0, 1)})


def test_a_formula_may_have_10000_characters_and_no_more():
    longest = "x+" * 4999 + "10"
    assert value_of(longest) == 2 * 4999 + 10
    assert "10,001 characters" in refusal(longest + "0", {"x": (0, 1)})


def test_a_long_chain_of_formulas_in_any_order_is_read():
    chain = {f"f{k}": f"f{k + 1} + 1" for k in range(3000)} | {"f3000": "x"}
    assert part("f0", {"x": (0, 9)}, formulas=chain)._model.objectives_at(np.array([5.0])) == [3005]


def test_a_cycle_is_named():
    assert "a -> b -> a" in refusal("a", {"x": (0, 1)}, formulas={"a": "b + x", "b": "2 * a"})


def test_too_many_variables_are_refused():
    assert "1,001" in refusal(total("x{j}", 3), [(0, 1)] * 1001)


def test_all_problems_of_a_part_come_in_one_message():
    variables = {"d": (5, 1), "n": {"min": 0.2, "max": 0.8, "integer": True}, "t": {"min": 0, "maxx": 1}}
    lines = refusal("d * lenght", variables, {"fit": "d < 3"}, parameters={"length": 2, "d": 1}).split("\n")
    expected = [
        ("variables.d", "also defined under [parameters]"),
        ("variables.d", "min is 5, above its max of 1"),
        ("variables.n", "no whole number"),
        ("variables.t", "Did you mean max?"),
        ("minimize", "Did you mean length?"),
        ("constraints.fit", "<=, >= or =="),
    ]
    for line, (place, message) in zip(lines, expected, strict=True):
        assert line.startswith(f"case.toml, {place}: ")
        assert message in line


def test_a_range_is_two_limits():
    limits = loadpath.check(part("x1", [(0, 9)], {"fit": "2 <= x1 <= 3"}), [4]).constraints.set_index("name")
    assert limits.slack[["fit (lower)", "fit (upper)"]].tolist() == [2, -1]


def test_linear_limits_are_recognised_through_named_formulas():
    limits = ["2*(x1 - s)/4 <= 3", "x1*x2 <= 1", "x1 + 1 >= k^2 * x2"]
    case = part("x1", [(0, 9)] * 2, limits, formulas={"s": "3*x2 + 2"}, parameters={"k": 3})
    linear = case._model.problem().linear
    assert linear.matrix.tolist() == [[0.5, -1.5], [1, -9]]
    assert (linear.low.tolist(), linear.high.tolist()) == ([-math.inf, -1], [4, math.inf])


@given(st.text() | st.text("x1.e+-*/^(), <=>minsqrt", max_size=30))
def test_any_text_is_read_or_refused(text):
    for read in (parse, parse_comparisons):
        with suppress(CaseError):
            read(text)


_ANYTHING = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.sampled_from(["x", "x <= 1", "", "2"]),
    lambda inner: (
        st.lists(inner, max_size=3)
        | st.dictionaries(
            st.sampled_from(["x", "min", "max", "step", "integer", "values", "value", "formula", "unit"]),
            inner,
        )
    ),
    max_leaves=8,
)


@given(st.sampled_from(["variable", "constraint", "parameters", "formulas", "objective_unit"]), _ANYTHING)
def test_any_entry_is_read_or_refused(place, entry):
    variables = {"x": entry if place == "variable" and isinstance(entry, dict) else (0, 1)}
    settings = {} if place in ("variable", "constraint") else {place: entry}
    with suppress(CaseError):
        part("x", variables, [entry] if place == "constraint" else [], **settings)


@given(formulas, st.lists(st.floats(-3, 3), min_size=3, max_size=3))
def test_the_compiled_tape_agrees_with_numpy(text, x):
    case = part(text, [(value, value) for value in x])
    by_numpy = case._model.objectives_at(np.array(x))[0]
    compiled = case._model.minimise(0, {}, Control()).bound
    assert compiled == (pytest.approx(by_numpy, rel=1e-6, abs=1e-9) if math.isfinite(by_numpy) else None)

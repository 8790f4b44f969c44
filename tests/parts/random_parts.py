"""Random formulas and variables for property tests."""

from hypothesis import strategies as st

_FUNCTIONS = ["sqrt", "abs", "exp", "log", "log10", "sin", "cos", "tan", "asin", "acos", "atan", "-"]

formulas = st.recursive(
    st.sampled_from(["x1", "x2", "x3", "x1", "x2", "x3", "0.5", "2", "(-1.7)"]),
    lambda inner: st.one_of(
        st.builds("({} {} {})".format, inner, st.sampled_from("+-*/^"), inner),
        st.builds("({})^{}".format, inner, st.sampled_from([2, 3, -1, -2, 0.5, 1.5, 17])),
        st.builds("{}({}, {})".format, st.sampled_from(["min", "max"]), inner, inner),
        st.builds("{}({})".format, st.sampled_from(_FUNCTIONS), inner),
    ),
    max_leaves=8,
)

limits = st.builds("{} {} {}".format, formulas, st.sampled_from(["<=", ">="]), formulas)

variables = st.builds(
    lambda low, width, kind: {"min": low, "max": low + width} | kind,
    st.sampled_from([-3, -1, 0, 0.1, 1]),
    st.sampled_from([2, 5]),
    st.sampled_from([{}, {}, {"step": 0.25}, {"values": [-1.5, -1, 0.3, 1, 1.1, 2]}]),
)

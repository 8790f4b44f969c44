"""A bound holds for every design, and "infeasible" is said only where none exists."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import loadpath
from solvers.bounds import allowed_values
from solvers.control import Control
from tests.optima import OPTIMA, cases_of
from tests.parts import random_parts
from tests.parts.awkward import AWKWARD, part, whole


def best_on_a_grid(model):
    """By brute force, as a minimised value; infinite if no point is feasible."""
    axes = [
        allowed_values(v) if v.discrete else np.linspace(v.lower, v.upper, 17) for v in model.design_variables
    ]
    slots = model.tape.values(np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, len(axes)))
    f = model.signs[0] * slots[model.tape.add(model.part.objectives[0].formula)]
    met = np.isfinite(f)
    with np.errstate(all="ignore"):
        for sides in model.limits:
            excess = (slots[sides.value] - slots[sides.limit]) * sides.factor
            met &= np.isfinite(excess) & (excess <= 0)
    return f[met].min(initial=math.inf)


@settings(max_examples=200)
@given(
    random_parts.formulas,
    st.lists(random_parts.variables, min_size=3, max_size=3),
    st.lists(random_parts.limits, max_size=2),
    st.sampled_from(["minimize", "maximize"]),
)
def test_no_design_of_a_random_part_is_under_the_bound(objective, variables, limits, goal):
    model = part(objective, variables, limits, goal=goal)._model
    if prover := model.prover(0):
        best = best_on_a_grid(model)
        prover.advance(best + 1e-3 * (1 + abs(best)), 0.002, Control(), strict=True)
        assert prover.bound <= best + 1e-12 * (1 + abs(best))


@pytest.mark.parametrize("name", [*cases_of("part"), *AWKWARD])
def test_a_cutoff_above_the_optimum_is_never_proved(name):
    # A solve cannot show this: its cutoff is under the optimum, where losing a box goes unseen.
    model = (AWKWARD[name].case() if name in AWKWARD else loadpath.load(name))._model
    best = model.signs[0] * (AWKWARD[name].optimum if name in AWKWARD else OPTIMA[name].best)
    for excess in (1e-5, 1e-3, 0.1):
        prover = model.prover(0)
        prover.advance(best + excess * abs(best), 0.02, Control(), strict=True)
        assert prover.bound <= best + 3e-7 * abs(best)


def test_the_bound_leads_to_a_well_that_sampling_would_miss():
    # The well is a millionth of each range wide, and at its centre the objective is 0.58 - 2.
    needle = "x1^2 + x2^2 - 2 * exp(-1e12 * ((x1 - 0.7)^2 + (x2 - 0.3)^2))"
    result = loadpath.solve(part(needle, [(-1, 1)] * 2))
    assert (result.status, result.objective) == ("optimal", pytest.approx(-1.42))


def test_an_optimum_of_zero_is_proved():
    result = loadpath.solve(part("100*(x2 - x1^2)^2 + (1 - x1)^2", [(-5, 5)] * 2))
    assert (result.status, result.objective) == ("optimal", 0)


@pytest.mark.parametrize("variable", [(0, 5), whole(0, 5)])
def test_only_the_limits_that_conflict_are_named(variable):
    # With a sum of 8 the product is at least 3 * 5.
    limits = {"long": "x1 + x2 >= 8", "harmless": "x1 <= 4.5 + x2", "small": "x1 * x2 <= 4"}
    result = loadpath.solve(part("x1", [variable] * 2, limits))
    assert result.status == "infeasible"
    assert "The limits long and small cannot be met together" in result.notes[0]


def test_limits_that_meet_only_within_their_tolerance_prove_nothing_false():
    case = part("(x1-3)^2 + sin(9*x2) + x2/9", [(0, 5)] * 2, ["x1*x2 <= 2", "x1*x2 >= 2.0000001"])
    rival, result = loadpath.check(case, [2 / 0.6, 0.6]), loadpath.solve(case)
    assert rival.feasible
    assert result.objective <= rival.objective


def test_a_bound_stands_beside_a_checked_design():
    result = loadpath.check(loadpath.load("welded-beam"), [0.25, 4, 9, 0.25])
    assert (result.status, result.bound) == ("feasible", pytest.approx(OPTIMA["welded-beam"].best, rel=1e-6))

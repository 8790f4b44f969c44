"""No bound lies above a dispatch that another method finds. The benchmark runs many more fleets."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dispatch.pieces import arch, under_estimate
from dispatch.static.proof import task
from tests.dispatch.fleets import bundled, repeated, solved
from tests.dispatch.soundness import against_brute_force, against_scip


@pytest.mark.parametrize("size", [1, 2, 3])
@pytest.mark.parametrize("first", [0, 25, 50])
def test_random_fleets_agree_with_brute_force(size, first):
    faults = {seed: against_brute_force(seed, size).fault for seed in range(first, first + 25)}

    assert {seed: fault for seed, fault in faults.items() if fault} == {}


@pytest.mark.parametrize("seed", range(12))
def test_random_fleets_agree_with_scip(seed):
    pytest.importorskip("pyscipopt")

    assert against_scip(seed, size=5, seconds=0.5).fault is None


@pytest.mark.parametrize("seed", range(10))
def test_ordering_units_that_can_swap_loses_no_optimum(monkeypatch, seed):
    three = bundled("ed3-valve")
    system = repeated(replace(three, demand=(500 + 60 * seed,)), 12, spread=0.02, seed=seed)
    _, ordered = solved(system, gap=0)
    monkeypatch.setattr(task, "LINKS", 0)
    _, unordered = solved(system, gap=0)

    assert ordered.objective == pytest.approx(unordered.objective, rel=1e-10)


def test_the_fast_sine_is_within_1e_13_of_the_librarys():
    turns = np.linspace(-3, 3, 6001)

    assert [arch(t) for t in turns] == pytest.approx(np.abs(np.sin(np.pi * turns)), abs=1e-13)


@given(
    powers=st.lists(st.floats(-1, 1), min_size=3, max_size=7),
    valve=st.tuples(st.floats(0, 3), st.floats(0.1, 5), st.floats(-2, 2)),
    exponential=st.tuples(st.floats(-1, 1), st.floats(-1, 1)),
    low=st.floats(-2, 2),
    width=st.floats(0, 2),
)
def test_the_parabola_of_a_piece_lies_under_its_curve(powers, valve, exponential, low, width):
    c0, c1, c2 = under_estimate(np.array([[*valve, *exponential, *powers]]), 0, low, low + width)
    t = np.linspace(0, width, 101)
    (e, f, start), (size, rate), p = valve, exponential, low + t
    curve = np.polyval(powers[::-1], p) + e * np.abs(np.sin(f * (p - start))) + size * np.exp(rate * p)

    assert (c0 + c1 * t + c2 * t**2 <= curve + 1e-10).all()

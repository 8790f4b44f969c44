from itertools import combinations, islice

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from solvers.optimisers.manhattan_pso import next_subset, without_replacement
from solvers.suites.yao import yao
from tests.theses.probe import problem_of, solved

SIZE = 6


def flight(solver, iterations=12, size=SIZE, **options):
    """Every position evaluated, by iteration, particle and coordinate, and the value of each."""
    problem, batches = problem_of(lambda x: x @ x, [(-5, 5)] * 4)
    solved(solver, problem, size * (iterations + 1), population=size, **options)
    x = np.array(batches)
    return x, (x**2).sum(axis=2)


@pytest.mark.parametrize("topology", ["ring", "global"])
@pytest.mark.parametrize(
    ("one", "other"),
    [
        (("ar-pso", {"period": 1}), ("pso", {})),
        (("re-pso", {"period": 1}), ("pso", {})),
        (("ar-pso", {"period": 1, "return": "improved"}), ("pso", {})),
        (("ar-pso", {"period": 1, "return": "all"}), ("r-pso", {"period": 1})),
        (("manhattan-pso", {"form": "sacr", "active": 4, "period": 3}), ("pso", {})),
        (("manhattan-pso", {"form": "sasr", "active": 4, "period": 3}), ("pso", {})),
    ],
)
def test_variants_that_coincide_by_definition_make_the_same_run(one, other, topology):
    paths = [flight(solver, topology=topology, **options)[0] for solver, options in (one, other)]

    np.testing.assert_array_equal(*paths)


@pytest.mark.parametrize("topology", ["ring", "global"])
def test_a_particle_at_rest_first_moves_towards_the_best_of_its_neighbourhood(topology):
    x, f = flight("pso", topology=topology, chi=1.0, c2=1.0)
    for i in range(SIZE):
        seen = [(i + k) % SIZE for k in (-1, 0, 1)] if topology == "ring" else range(SIZE)
        guide = x[0, min(seen, key=lambda k: f[0, k])]

        assert (x[1, i] >= np.minimum(x[0, i], guide)).all() and (x[1, i] <= np.maximum(x[0, i], guide)).all()
        assert (x[1, i] == x[0, i]).all() == (guide == x[0, i]).all()


def test_a_return_moves_just_the_particles_that_it_names():
    standard, f = flight("pso", iterations=3, size=60)
    away, improved = f[2] > f[:2].min(axis=0), f[1:3].min(axis=0) < f[0]
    assert (away & improved).any() and (away & ~improved).any()

    for solver, returning in (("r-pso", away), ("re-pso", away & improved)):
        x, _ = flight(solver, iterations=3, size=60, period=2)
        np.testing.assert_array_equal(x[:3], standard[:3])
        np.testing.assert_array_equal((x[3] != standard[3]).any(axis=1), returning)


def test_under_a_delayed_update_the_first_leader_rests_until_the_period_ends():
    x, f = flight("ar-pso", period=8, topology="global")
    leader = f[0].argmin()

    assert f[:8].min() < f[0, leader]
    assert (x[:9, leader] == x[0, leader]).all() and (x[9, leader] != x[0, leader]).any()


def test_manhattan_probes_change_one_hand_of_coordinates_a_period():
    x, _ = flight("manhattan-pso", form="sasr", active=2, period=3)
    moved = [set(np.flatnonzero((x[t + 1 : t + 4] != x[t]).any(axis=(0, 1)))) for t in (0, 3)]

    assert len(moved[0]) == 2 and moved[1] == {0, 1, 2, 3} - moved[0]


def test_the_exhaustive_form_probes_each_coordinate_from_the_personal_bests():
    x, f = flight("manhattan-pso", iterations=8, form="be", period=1)
    bests = x[f[:5].argmin(axis=0), range(SIZE)]
    moved = [list(np.flatnonzero((x[t] != bests).any(axis=0))) for t in range(5, 9)]

    assert moved == [[0], [1], [2], [3]]


@given(st.integers(1, 7), st.integers(1, 7))
def test_subsets_come_in_the_order_of_itertools_and_start_again(a, b):
    count, dimension = sorted((a, b))
    subset = np.arange(count, dtype=np.int64)
    seen = [tuple(subset)]
    while next_subset(subset, dimension):
        seen.append(tuple(subset))

    assert seen == list(combinations(range(dimension), count)) and tuple(subset) == seen[0]


@given(st.integers(1, 12), st.integers(1, 12))
def test_dealing_without_replacement_covers_every_coordinate_in_full_hands(a, b):
    count, dimension = sorted((a, b))
    hands = list(
        islice(without_replacement(np.random.default_rng(0), dimension, count), -(-dimension // count))
    )

    assert all(len(set(hand)) == count for hand in hands)
    assert set(np.concatenate(hands)) == set(range(dimension))


@pytest.mark.parametrize(("number", "printed"), [(1, 0), (6, 0), (8, -12569.486), (10, 0)])
def test_bi_pso_reaches_the_printed_mean_with_its_defaults(number, printed):
    # Cagnina (2010), table 4.4.
    assert solved("bi-pso", yao(number), 120_000).f == pytest.approx(printed, abs=1e-3)

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from loadpath.studies.statistics import convergence_band, holm, rank_tests, tied_ranks


def test_holm_s_correction_by_hand():
    # Sorted: 0.01 * 3, 0.03 * 2, and 0.04 * 1 raised to the one before it.
    assert holm([0.04, 0.01, 0.03]) == pytest.approx([0.06, 0.03, 0.06])


def test_three_groups_apart_by_hand():
    # Rank sums 6, 15 and 24 give H = 12 / 90 * (36 + 225 + 576) / 3 - 30 = 7.2, and p = exp(-H / 2).
    overall, pairs = rank_tests({"c": [7, 8, 9], "a": [1, 2, 3], "b": [4, 5, 6]})

    assert overall == pytest.approx(np.exp(-3.6))
    assert [(pair.better, pair.worse, pair.wins) for pair in pairs] == [
        ("a", "b", 1),
        ("a", "c", 1),
        ("b", "c", 1),
    ]
    assert pairs[0].p == pytest.approx(3 * 2 / 20)  # 2 of the 20 splits of six are so extreme


def test_rounding_noise_wins_no_test():
    overall, (pair,) = rank_tests({"a": [1.0] * 30, "b": [1.0 + 1e-13] * 30})

    assert (overall, pair.p) == (1, 1)


@given(st.lists(st.sampled_from([-3.0, 0.0, 1.0, 2.5, np.inf]), min_size=1, max_size=30))
def test_ranks_are_scipy_s(scores):
    assert tied_ranks(np.array(scores)).tolist() == stats.rankdata(scores).tolist()


def test_the_median_curve_starts_once_half_the_runs_are_feasible():
    histories = [np.array([[1.0, 5.0]]), np.array([[10.0, 7.0]]), np.empty((0, 2))]

    band = convergence_band(histories, 100)

    assert band[0].tolist() == [10, 5, 7, np.inf]

"""Random numbers, kernels, the driver and the cache of machine code."""

import gc
import signal
import time
from typing import NamedTuple

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from solvers.arrays import Indices, Vector
from solvers.chance import fill_normal, fill_uniform, generator, uniform
from solvers.compiled import _CheckedFile
from solvers.control import Control
from solvers.driver import HISTORY_POINTS, objectives_at, started
from solvers.kernel import Batch, Kernel, unpack
from solvers.problem import Problem
from solvers.run import rounded
from solvers.steps.population import BOUND_RULES, within
from solvers.variable import Variable
from tests.solvers.problems import BOX, Watched, bowl


def test_the_stream_is_splitmix64():
    # The first outputs of Vigna's splitmix64.c from the state 0.
    words, rng = (0xE220A8397B1DCDAF, 0x6E789E6AA1B965F4, 0x06C45D188009454F), np.zeros(1, np.uint64)
    assert [uniform(rng) for _ in words] == [(word >> 11) / 2**53 for word in words]


def test_a_block_of_numbers_equals_as_many_single_draws():
    one, other, block = generator(3), generator(3), np.empty(37)
    fill_uniform(one, block)
    assert [*block, uniform(one)] == [uniform(other) for _ in range(38)]


def test_normal_numbers_are_normal_and_the_halves_of_a_block_independent():
    z = np.empty(200_001)
    fill_normal(generator(0), z)
    assert stats.kstest(z, "norm").pvalue > 0.01
    assert abs(np.corrcoef(z[:100_000], z[100_000:-1])[0, 1]) < 0.01
    assert 3.8 < abs(z).max() < 6


@pytest.mark.parametrize(("rule", "expected"), [("clamp", 10), ("reflect", 7), ("midpoint", 8)])
def test_a_coordinate_returns_to_its_range_by_its_rule(rule, expected):
    # By hand: from 6 to 13, in the range 0 to 10.
    assert within(generator(0), 13.0, 0.0, 10.0, 6.0, BOUND_RULES.index(rule)) == expected


@given(st.floats(0.1, 2.0), st.floats(0.2, 7.0))
def test_compiled_rounding_picks_a_nearest_allowed_value(stepped, listed):
    allowed = np.array([0.1, 0.5, 0.9, 1.3, 1.7]), np.array([0.2, 0.7, 1.1, 7.0])
    variables = Variable("s", 0.1, 2.0, step=0.4), Variable("l", 0.2, 7.0, values=tuple(allowed[1]))
    with started(Watched("de", variables=variables).problem, Control()) as run:
        design = rounded(run, np.array([[stepped, listed]]))[0]
    for value, wanted, values in zip(design, (stepped, listed), allowed, strict=True):
        assert abs(values - value).min() < 1e-12
        assert abs(value - wanted) == pytest.approx(abs(values - wanted).min(), abs=1e-12)


class Line(NamedTuple):
    offset: float
    columns: Indices
    weights: Vector
    negate: bool


def line(data, batch):
    offset, columns, weights, negate = unpack(data, Line)
    x, f, _, _ = unpack(batch, Batch)
    for i in range(x.shape[0]):
        total = offset + weights[0] * x[i, columns[0]] + weights[1] * x[i, columns[1]]
        f[i, 0] = -total if negate else total


def test_a_compiled_kernel_receives_numbers_flags_and_arrays():
    kernel = Kernel(line, Line(0.5, np.array([2, 0], np.int64), np.array([10.0, 100.0]), True))
    assert objectives_at(Problem(BOX, kernel), np.array([[1.0, 2, 3]])).tolist() == [[-130.5]]


def test_a_kernel_refuses_an_array_of_another_type():
    with pytest.raises(TypeError, match=r"Line\.columns must be contiguous int64"):
        Kernel(line, Line(0.5, np.zeros(2), np.zeros(2), True))


def test_an_equality_is_met_within_its_own_tolerance_on_either_side():
    # By hand: on a + b = 1 within 1e-3, the bowl is least at a = b = 0.5005.
    watched = Watched(
        "de-ngfrs", limits=[lambda x: 1 - x[:, 0] - x[:, 1]], tolerance=np.array([1e-3]), equalities=1
    )
    assert watched.solve(30_000).x == pytest.approx([0.5005, 0.5005, 1], abs=1e-4)


def test_history_stays_short_and_keeps_its_first_and_last_point():
    watched = Watched("de-ngfrs", lambda x: -len(watched.asked) + np.arange(len(x))[::-1])
    history = watched.solve(3 * HISTORY_POINTS).history
    assert len(history) <= HISTORY_POINTS
    assert history[[0, -1]].tolist() == [[1, -1], [3 * HISTORY_POINTS, -3 * HISTORY_POINTS]]


def test_stop_does_not_wait_for_a_batch_of_slow_designs():
    def slow(x):
        time.sleep(0.03 * len(x))
        return bowl(x)

    watched = Watched("de-ngfrs", slow, by_row=True)
    assert watched.solve(stop=lambda: len(watched.asked) >= 3).evaluations == 3


def test_ctrl_c_inside_a_run_is_raised_after_it():
    def interrupting(x):
        signal.raise_signal(signal.SIGINT)
        return bowl(x)

    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            Watched("cpso-shake", interrupting).solve(10**9)
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    finally:
        signal.signal(signal.SIGINT, before)


def test_compiling_leaves_the_garbage_collector_on():
    Watched("cpso-shake").solve(10)
    assert gc.isenabled()


def test_the_cache_never_returns_code_saved_for_another_signature(tmp_path):
    cache = _CheckedFile(tmp_path, "f", "source")
    cache.save("int", "code for int")
    cache.save("float", "code for float")
    assert cache.load("int") == "code for int"
    (tmp_path / "f.2.nbc").replace(tmp_path / "f.1.nbc")  # as when two processes pick the same number
    assert cache.load("int") is None


@pytest.mark.parametrize("damaged", ["f.nbi", "f.1.nbc"])
def test_a_damaged_cache_is_a_miss_and_is_written_again(tmp_path, damaged):
    cache = _CheckedFile(tmp_path, "f", "source")
    cache.save("int", "code")
    (tmp_path / damaged).write_bytes(b"")
    assert cache.load("int") is None
    cache.save("int", "code")
    assert cache.load("int") == "code"

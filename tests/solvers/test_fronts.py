"""Ranking, indicators, the test problems with known fronts, and the solvers that find them."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import loadpath
from loadpath.reproduce import reproduce
from loadpath.studies.runner import Workers
from solvers import indicators
from solvers.control import Control
from solvers.driver import objectives_at, search, started
from solvers.optimisers.nss_ga import golden_section, halton, hammersley
from solvers.registry import MULTI_OBJECTIVE, solver_named
from solvers.steps.ranking import crowding_distances, ranks
from solvers.suites.fronts import dtlz, oka, zdt
from solvers.suites.wfg import wfg
from tests.solvers.problems import Watched

#: From pymoo 0.6.2, with variable i at the fractional part of 0.37 i of its range.
PYMOO = [
    (zdt, (1,), (0.37, 4.122101641)),
    (zdt, (2,), (0.37, 5.531221428)),
    (zdt, (3,), (0.37, 4.421437929)),
    (zdt, (4,), (0.37, 145.3490696)),
    (zdt, (6,), (0.9847308595, 8.651611473)),
    (dtlz, (1,), (148.406445, 52.142805, 341.47575)),
    (dtlz, (2,), (0.6076145785, 1.404114445, 1.004986268)),
    (wfg, (1, 2), (2.914095756, 0.9898515827)),
    (wfg, (1, 3), (2.866981058, 0.9865470883, 0.9842106305)),
    (wfg, (3, 2), (1.504212454, 2.954212454)),
    (wfg, (3, 3), (1.06034641, 2.061944542, 3.324212454)),
    (wfg, (5, 2), (2.201393689, 2.65015432)),
    (wfg, (5, 3), (1.921459852, 2.696832232, 3.223611748)),
    (wfg, (7, 3), (0.696240859, 3.219168807, 4.903676882)),
    (wfg, (9, 3), (1.791669306, 2.901724173, 5.175133992)),
]
STAIRS = [(0, 4), (1, 2), (4, 0)]


@pytest.mark.parametrize(("family", "arguments", "expected"), PYMOO)
def test_a_test_problem_agrees_with_pymoo(family, arguments, expected):
    problem = family(*arguments).problem
    x = problem.lower + (problem.upper - problem.lower) * (0.37 * np.arange(1, problem.dimension + 1) % 1)
    assert objectives_at(problem, x[None])[0] == pytest.approx(expected, rel=1e-9)


def test_the_pareto_sets_of_oka_lie_on_their_fronts():
    # Okabe, Jin, Olhofer and Sendhoff (2004): a turned cosine, and a helix.
    t, cos, sin = np.linspace(0, 2 * math.pi, 1000), math.cos(math.pi / 12), math.sin(math.pi / 12)
    wave, turn = 3 * np.cos(t) + 3, t - math.pi
    sets = (cos * t + sin * wave, cos * wave - sin * t), (turn, 5 * np.cos(turn), 5 * np.sin(turn))
    for (problem, front), columns in zip((oka(1), oka(2)), sets, strict=True):
        assert objectives_at(problem, np.column_stack(columns)) == pytest.approx(front, abs=1e-4)


def test_the_true_fronts_obey_their_equations():
    assert dtlz(1).front.sum(axis=1) == pytest.approx(0.5)
    assert (dtlz(2).front ** 2).sum(axis=1) == pytest.approx(1)
    assert ((wfg(5, 3).front / (2, 4, 6)) ** 2).sum(axis=1) == pytest.approx(1)
    assert (wfg(3, 3).front / (2, 4, 6)).sum(axis=1) == pytest.approx(1)
    assert (np.diff(zdt(3).front[:, 0]) > 0.05).sum() == 4  # five pieces


def test_indicators_of_three_points_by_hand():
    assert indicators.hypervolume(STAIRS, (5, 5)) == 1 * 1 + 3 * 3 + 1 * 5
    assert indicators.igd([(0, 4), (4, 0)], STAIRS) == pytest.approx(math.sqrt(5) / 3)
    assert indicators.root_igd([(0, 4)], STAIRS) == pytest.approx(math.sqrt(5 + 32) / 3)
    assert indicators.spacing(STAIRS) == pytest.approx(np.std([3, 3, 5], ddof=1))
    near, far = math.sqrt(5), math.sqrt(13)
    assert indicators.spread(STAIRS, [(0, 5), (4, 0)]) == pytest.approx((1 + far - near) / (1 + far + near))
    assert indicators.coverage(STAIRS, [(1, 2), (2, 3), (3, 1), (0, 3)]) == 0.5


def test_a_repeat_or_a_nan_is_not_on_the_front():
    assert indicators.non_dominated([(1, 2), (1, 2), (0, np.nan), (2, 1), (2, 2)]).tolist() == [1, 0, 0, 1, 0]


@given(st.lists(st.tuples(*[st.integers(0, 3)] * 3, st.sampled_from([0, 0, 1, 2])), min_size=1, max_size=12))
def test_whoever_dominates_another_has_the_lower_rank(rows):
    f, violation = np.array(rows, dtype=float)[:, :3].copy(), np.array(rows, dtype=float)[:, 3]
    rank = ranks(f, violation)
    for i in range(len(f)):
        pareto = (f <= f[i]).all(axis=1) & (f < f[i]).any(axis=1)
        above = (violation < violation[i]) | (pareto & (violation == 0))
        assert (rank[above] < rank[i]).all()
        assert above.any() or rank[i] == rank.min()


def test_crowding_is_measured_within_each_front():
    # By hand: (1, 2) has neighbours 3 and 3 apart in a front 4 by 4, and (3, 1) has them 3 and 2 apart.
    f = np.array([(0, 4), (9, 9), (3, 1), (1, 2), (4, 0)], dtype=float)
    assert crowding_distances(f, np.array([0, 1, 0, 0, 0])).tolist() == [np.inf, np.inf, 1.25, 1.5, np.inf]


def test_halton_and_hammersley_points_by_hand():
    assert halton(3) == pytest.approx(np.array([(0, 0, 0), (1 / 2, 1 / 3, 1 / 5), (1 / 4, 2 / 3, 2 / 5)]))
    assert hammersley(3)[2] == pytest.approx((2 / 3, 1 / 4, 2 / 3))


def test_golden_section_moves_one_variable_to_its_minimum_in_eighteen_evaluations():
    watched = Watched("nss-ga")
    with started(watched.problem, Control()) as run:
        point = golden_section(run, np.array([0.0, 2.0, 4.0]), 2, 0)
    assert point.x[0] == pytest.approx([0, 2, 1], abs=0.005)
    assert len(watched.asked) == 18  # two, fifteen cuts since 0.618 ** 15 < 1e-3, and the midpoint


@pytest.mark.parametrize("name", MULTI_OBJECTIVE)
def test_the_whole_front_of_zdt1_is_found(name):
    problem, front = zdt(1)
    designs = search(solver_named(name), problem, Control(evaluations=40_000)).front
    assert indicators.igd(objectives_at(problem, designs), front) < 0.02


@pytest.mark.parametrize("name", MULTI_OBJECTIVE)
def test_both_ends_of_the_cost_and_emission_front_are_reached(name):
    problem = loadpath.load("eed6-lossless")._model.trade_off().problem()
    designs = search(solver_named(name), problem, Control()).front
    # The proved least cost and least emission of the case.
    assert objectives_at(problem, designs).min(axis=0) == pytest.approx([600.1114, 0.194203], rel=1e-3)


def test_nss_ga_covers_nsga2_on_zdt1_as_its_thesis_says():
    figures = (
        reproduce("zapotecas-nss-ga", 3, Workers(1)).tables["figures"].set_index(["problem", "statistic"])
    )
    assert figures.ours["ZDT1"]["coverage_of_NSGA-II_mean"] > 0.6  # table 5.2 prints 1
    assert figures.ours["ZDT1"]["coverage_of_NSS-GA_mean"] < 0.1  # and 0


def test_an_impossible_printed_igd_gets_no_verdict_and_passes_none_on():
    figures = reproduce("cagnina-epsilon-cpso", 1, Workers(1)).tables["figures"]
    igd = figures[(figures.statistic == "igd_mean") & (figures.method == "epsilon-CPSO")]
    assert igd.problem[igd.verdict.isna()].tolist() == ["WFG1-3obj"]

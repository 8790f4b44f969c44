import csv
import math
from pathlib import Path

import numpy as np
import pytest

from loadpath.reproduce.hernandez import constants
from solvers.suites.bbob import bbob, minimum
from solvers.suites.box import TargetKernel
from solvers.suites.cec2006 import cec2006
from solvers.suites.cec2010 import cec2010
from solvers.suites.yao import yao
from tests.theses.probe import evaluated, problem_of, solved


def reference(name):
    with (Path(__file__).parent / name).open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


# Minimisers of Yao, Liu and Lin (1999), with the minima to more digits than they print.
YAO_MINIMA = {
    **dict.fromkeys((1, 2, 3, 4, 6, 7, 9, 10, 11), (0, 0)),
    5: (1, 0),
    8: (420.9687, -12569.486618),
    12: (-1, 0),
    13: (1, 0),
    14: ((-31.978, -31.978), 0.998004),
    15: ((0.192833, 0.190836, 0.123117, 0.135766), 0.000307486),
    16: ((0.08984, -0.71266), -1.0316285),
    17: ((math.pi, 2.275), 0.397887),
    18: ((0, -1), 3),
    19: ((0.114614, 0.555649, 0.852547), -3.862782),
    20: ((0.20171, 0.14678, 0.47674, 0.27534, 0.31165, 0.65728), -3.321995),
    21: ((4.00004, 4.00013, 4.00004, 4.00013), -10.1532),
    22: ((4.00057, 4.00069, 3.99949, 3.99961), -10.402941),
    23: ((4.00075, 4.00059, 3.99966, 3.99951), -10.53641),
}


@pytest.mark.parametrize("number", range(1, 24))
def test_yao_functions_take_their_known_minima(number):
    problem, (x, least) = yao(number, noise=False), YAO_MINIMA[number]

    assert evaluated(problem, np.full(problem.dimension, x)).f == pytest.approx(least, rel=2e-6, abs=1e-12)


@pytest.mark.parametrize(
    ("number", "coordinate", "by_hand"),
    [
        (1, -2, 30 * 4),
        (2, -2, 60 + 2**30),
        (3, 1, 30 * 31 * 61 / 6),
        (4, -7, 7),
        (5, 2, 29 * 401),
        (6, -1.6, 30 * 4),
        (7, 0.5, 465 / 16),
        (9, 0.5, 30 * 20.25),
        (10, 1, 20 - 20 * math.exp(-0.2)),
        (12, 11, math.pi * 9 + 30 * 100),
        (13, -6, 0.1 * 30 * 49 + 30 * 100),
    ],
)
def test_yao_functions_away_from_their_minima(number, coordinate, by_hand):
    assert evaluated(yao(number, noise=False), np.full(30, coordinate)).f == pytest.approx(by_hand)


def test_the_quartic_adds_uniform_noise():
    noise = evaluated(yao(7), np.zeros((2000, 30))).f

    assert np.quantile(noise, [0, 0.5, 1]) == pytest.approx([0, 0.5, 1], abs=0.04)


@pytest.mark.parametrize("row", reference("cec2006.csv"), ids=lambda row: f"g{row['number']}")
def test_g_problems_agree_with_pymoo_and_take_their_known_optima(row):
    # The probe's figures are those of pymoo 0.6.2; the optima are those of Liang et al. (2006), but with
    # exact equalities on g03, g05, g11, g13 and g23. No feasible point of g20 is known.
    problem = cec2006(int(row["number"]))
    shares = np.linspace(0.2, 0.7, problem.dimension)
    probe = evaluated(problem, problem.lower + shares * (problem.upper - problem.lower))

    assert probe.f == pytest.approx(float(row["probe_objective"]), rel=1e-10)
    assert np.abs(probe.g).sum() == pytest.approx(float(row["probe_constraints"]), rel=1e-10)
    if row["x"]:
        optimum = evaluated(problem, np.array(row["x"].split(), dtype=float))
        assert optimum.f == pytest.approx(float(row["optimum"]), rel=1e-6)
        assert optimum.violation < 1e-5


@pytest.mark.parametrize("dimension", [10, 30])
@pytest.mark.parametrize("row", reference("cec2010.csv"), ids=lambda row: row["name"])
def test_cec2010_problems_agree_with_the_organisers_code(row, dimension):
    # At x = (1, ..., 1), by formulas that match the organisers' C release of April 2010.
    problem = cec2010(int(row["name"][1:]), dimension, constants()[row["name"]])
    point = evaluated(problem, np.ones(dimension))
    g, h = np.split(point.g[0], [problem.constraints - problem.equalities])

    assert point.f == pytest.approx(float(row[f"objective_{dimension}"]), rel=1e-6)
    assert g.clip(0).sum() + np.abs(h).sum() == pytest.approx(float(row[f"violation_{dimension}"]), rel=1e-6)


@pytest.mark.parametrize("number", [7, 8, 9, 10, 14, 15, 16, 17, 18])
def test_cec2010_problems_are_zero_and_feasible_at_their_shift(number):
    given = constants()[f"C{number:02}"]
    point = evaluated(cec2010(number, 30, given), given["shift"])

    assert (point.f[0], point.violation[0]) == (0, 0)


@pytest.mark.parametrize(
    ("number", "least", "value"),
    [
        (1, 79.48, 222.13273306947366),
        (2, -209.88, 17888765.845385835),
        (3, -462.09, 2133.7237659419347),
        (4, -462.09, 1890.2549746474363),
        (5, -9.21, 385.7188437902676),
        (15, 1000.0, 2250.206153480485),
        (16, 71.35, 131.04657608953408),
        (17, -16.94, 23.305801618726864),
        (18, -16.94, 165.49140636089865),
        (19, -102.55, -74.37728746969572),
    ],
)
def test_bbob_functions_agree_with_coco(number, least, value):
    # From coco-experiment 2.8.2, instance 1.
    assert minimum(number) == least
    assert evaluated(bbob(number, 20), np.linspace(-4, 3, 20)).f == pytest.approx(value, rel=1e-8)


def test_a_run_with_a_target_ends_on_the_first_point_to_reach_it():
    problem, batches = problem_of(lambda x: x @ x, [(-5, 5)] * 2)
    found = solved("de", TargetKernel(problem.evaluate, 0.01).on(problem), 3000)
    values = (np.vstack(batches) ** 2).sum(axis=1)
    first = np.argmax(values <= 0.01)

    assert found.history[-1] == pytest.approx([first + 1, values[first]])

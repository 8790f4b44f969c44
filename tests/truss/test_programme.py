import math

import numpy as np

from solvers.control import Control
from structures.truss import programme
from structures.truss.programme import Programme


def market_split(control):
    """Equalities with random weights over 50 yes-or-no choices, on which branching takes hours."""
    weights = np.random.default_rng(0).integers(100, size=(6, 50)).astype(float)
    hard = Programme(np.ones(50), np.zeros(50), np.ones(50), control, binary=True)
    hard.require(weights, weights.sum(axis=1) // 2, weights.sum(axis=1) // 2)
    return hard


def test_stop_ends_a_programme_that_is_running():
    answers = iter([False, False])

    assert market_split(Control(stop=lambda: next(answers, True))).solve() == (None, -math.inf)


def test_a_programme_that_stalls_ends_by_itself_and_claims_no_impossibility(monkeypatch):
    monkeypatch.setattr(programme, "MOST_SECONDS", 0.1)
    found = market_split(Control()).solve()

    assert found.x is None
    assert found.bound < math.inf

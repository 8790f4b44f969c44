import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dispatch.dynamic.chains import Chains
from dispatch.dynamic.forest import HIGH, LOW
from dispatch.dynamic.ground import ground_of
from dispatch.dynamic.pool import spliced
from dispatch.schedule.horizon import Horizon
from dispatch.system import System
from solvers.control import Control
from tests.dynamic.fleets import FEATURES, cheapest_on_grid, dispatches_on_grid, random_system, valve_unit


def ground(system):
    horizon = Horizon(system)
    return ground_of(horizon, ~horizon.out, np.zeros((system.periods, 0)))


@settings(max_examples=25)
@given(st.integers(0, 10_000), st.sampled_from(FEATURES))
def test_chains_alone_never_pass_the_cost_of_a_schedule_on_the_grid(seed, feature):
    system = random_system(seed, feature, periods=3)
    chains = Chains(ground(system))

    for _ in range(25):
        chains.advance(np.inf, Control())

    assert chains.bound <= cheapest_on_grid(system) + 1e-7


@pytest.mark.parametrize("feature", ["plain", "losses", "indefinite", "zones", "fuels"])
def test_every_dispatch_lies_in_a_leaf_that_costs_no_more(feature):
    system = random_system(7, feature, periods=1)
    chains = Chains(ground(system))
    for _ in range(20):
        chains.advance(np.inf, Control())
    leaves = np.flatnonzero(chains.forest.child[: chains.count] == 0)
    sides, cost = chains.forest.sides[leaves], chains.forest.cost[leaves]

    dispatches, true_cost = dispatches_on_grid(system, 0, np.zeros(3, bool))

    inside = (sides[:, LOW] - 1e-7 <= dispatches[:, None]) & (dispatches[:, None] <= sides[:, HIGH] + 1e-7)
    assert leaves.size > 3
    assert (np.where(inside.all(axis=2), cost, np.inf).min(axis=1) <= true_cost + 1e-7).all()


def test_splicing_changes_schedule_only_where_the_ramps_allow():
    # By hand: the second schedule is cheaper in period 1 and the first in period 3. With a ramp of 20 MW,
    # the only way from one to the other is through the second's period 2.
    units = (
        valve_unit("A", 0, 100, (0, 1), 0, 0, ramp_up=20, ramp_down=20),
        valve_unit("B", 0, 100, (0, 2), 0, 0),
    )
    cheap = np.array([[30.0, 50, 70], [80, 60, 40]])

    x = spliced(ground(System(units, (100,) * 3)), np.stack([cheap, 100 - cheap], axis=2))

    assert x[:, 0].tolist() == [80, 60, 70]

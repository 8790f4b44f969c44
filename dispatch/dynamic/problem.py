"""A schedule under ramps and line limits as a problem for the stochastic solvers."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import sparse

from dispatch.dynamic.ground import Ground, cheapest_at, ground_of, held, shortfall
from dispatch.dynamic.repair import Reach, restore, scratch_for
from dispatch.pieces import value_at
from dispatch.schedule.horizon import Horizon
from dispatch.schedule.impossible import contradictions
from dispatch.schedule.schedule import NOTHING
from dispatch.system import System
from solvers.arrays import Matrix, Vector
from solvers.errors import CaseError
from solvers.kernel import Batch, Kernel, unpack
from solvers.problem import Linear, Problem
from solvers.steps import inner
from solvers.variable import Variable

MOST_VARIABLES = 50_000
#: The columns of g: MW summed over the periods, the emission above its cap, and the MW off balance.
RAMPS, RESERVE, NETWORK, EMISSION, BALANCE = range(5)


class Data(NamedTuple):
    """The kernels' data: the addresses of the two parts' own tables."""

    ground: int
    reach: int


def problem_of(system: System, with_emission: bool = False) -> Problem:
    """`with_emission` makes the emission a second objective."""
    horizon = Horizon(system)
    _check_suited(horizon)
    ground = ground_of(horizon, ~horizon.out, np.zeros((horizon.periods, 0)))
    suffixes = [f"[{t + 1}]" for t in range(horizon.periods)] if horizon.periods > 1 else [""]
    names = (name + suffix for suffix in suffixes for name in horizon.names)
    ends = zip(names, ground.low.ravel().tolist(), ground.high.ravel().tolist(), strict=True)
    emission = 1e-9 * abs(system.emission_cap or 0.0)
    return Problem(
        variables=tuple(Variable(name, low, high, unit="MW") for name, low, high in ends),
        evaluate=_Kernel(_evaluate, ground),
        tolerance=np.array([1e-7, 1e-7, 1e-7, emission, 0.9 * NOTHING]),
        equalities=1,
        objectives=1 + with_emission,
        linear=_linear_limits(ground, balanced=not horizon.lossy),
        repair=_Kernel(_repair, ground),
        preset="separable",
        budget=90_000 if horizon.periods == 1 else 200_000,
    )


def _check_suited(horizon: Horizon) -> None:
    system, variables = horizon.system, horizon.periods * horizon.size
    if system.commitment or system.storage:
        what = "commitment" if system.commitment else "storage"
        raise CaseError(f"The stochastic solvers do not take a case with {what}. Use the solver auto.")
    if variables > MOST_VARIABLES:
        raise CaseError(
            f"This schedule has {variables:,} outputs, and the stochastic solvers take {MOST_VARIABLES:,}. "
            "Use the solver auto, or fewer --periods."
        )
    for reason in contradictions(horizon):
        raise CaseError(reason)


def _linear_limits(ground: Ground, balanced: bool) -> Linear:
    """The ramps that can bind, the network's limits and, without losses, the balance."""
    periods, size = ground.low.shape
    cells, each = periods * size, sparse.eye_array(periods)
    rise = (sparse.eye_array(cells) - sparse.eye_array(cells, k=-size)).tocsr()
    binds = np.zeros(ground.low.shape, bool)
    binds[1:] = (ground.high[1:] - ground.low[:-1] > ground.up[1:]) | (
        ground.high[:-1] - ground.low[1:] > ground.down[1:]
    )
    parts = [(rise[np.flatnonzero(binds)], -ground.down[binds], ground.up[binds])]
    if ground.factors.size:
        parts.append((sparse.kron(each, ground.factors), ground.least.ravel(), ground.most.ravel()))
    if balanced:
        parts.append((sparse.kron(each, np.ones((1, size))), ground.demand, ground.demand))
    matrices, low, high = zip(*parts, strict=True)
    return Linear(sparse.vstack(matrices, format="csr"), np.concatenate(low), np.concatenate(high))


class _Kernel(Kernel):
    """A kernel over a ground and its scratch space."""

    def __init__(self, function: Callable[[int, int], None], ground: Ground) -> None:
        self._parts = Kernel(function, ground), Kernel(function, scratch_for(ground))
        super().__init__(function, Data(*(part.data for part in self._parts)))


def _repair(data: int, batch: int) -> None:
    parts = unpack(data, Data)
    ground, reach = unpack(parts.ground, Ground), unpack(parts.reach, Reach)
    x, _, _, rng = unpack(batch, Batch)
    schedules = x.reshape((x.shape[0], *ground.low.shape))
    for row in range(x.shape[0]):
        restore(ground, schedules[row], rng, reach)


def _evaluate(data: int, batch: int) -> None:
    parts = unpack(data, Data)
    ground, reach = unpack(parts.ground, Ground), unpack(parts.reach, Reach)
    x, f, g, _ = unpack(batch, Batch)
    schedules = x.reshape((x.shape[0], *ground.low.shape))
    for row in range(x.shape[0]):
        _measure(ground, schedules[row], f[row], g[row], reach.delivery)


@inner
def _measure(ground: Ground, x: Matrix, f: Vector, g: Vector, delivery: Vector) -> None:
    cost = emission = ramps = reserve = network = balance = 0.0
    emits = f.size > 1 or ground.emission_cap < math.inf
    for t in range(x.shape[0]):
        short = ground.reserve[t]
        for i in range(x.shape[1]):
            p, rise = x[t, i], x[t, i] - x[max(t - 1, 0), i]
            if ground.on[t, i] > 0:
                value, segment = cheapest_at(ground, i, p)
                cost += value
                emission += value_at(ground.emission, segment, p) if emits and segment >= 0 else 0.0
            ramps += max(rise - ground.up[t, i], -rise - ground.down[t, i], 0.0)
            spare = ground.up[t, i] - rise if ground.reserve_within_ramp else math.inf
            short -= max(min(held(ground, t, i, p), spare), 0.0)
        reserve += max(short, 0.0)
        balance += abs(shortfall(ground, t, x[t], delivery))
        for row in range(ground.factors.shape[0]):
            value = 0.0
            for i in range(x.shape[1]):
                value += ground.factors[row, i] * x[t, i]
            network += max(value - ground.most[t, row], ground.least[t, row] - value, 0.0)
    f[0] = cost
    if f.size > 1:
        f[1] = emission
    g[RAMPS], g[RESERVE], g[NETWORK], g[BALANCE] = ramps, reserve, network, balance
    g[EMISSION] = max(emission - ground.emission_cap, 0.0)

"""One period's dispatch as a problem for the stochastic solvers."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dispatch.pieces import arch, value_at
from dispatch.spans import POLYNOMIAL, terms_of
from dispatch.static.fleet import BALANCE_TOLERANCE, Fleet
from dispatch.static.repair import repair_of
from dispatch.system import Unit
from solvers.arrays import Indices, Matrix, Vector
from solvers.compiled import VECTORISE, compiled_with
from solvers.kernel import Batch, Kernel, unpack
from solvers.problem import Linear, Problem
from solvers.variable import Variable


class Plain(NamedTuple):
    """A fleet with one cubic or lower polynomial and valve term a unit, and only the balance to meet."""

    #: One column a unit. The rows: the period's cost_0 to cost_3 and valve_e, then valve points per MW
    #: and the first valve point.
    table: Matrix
    demand: float


class General(NamedTuple):
    first: Indices  #: With `low` and `high`, as in `Curves`.
    low: Vector
    high: Vector
    cost: Matrix  #: Terms of the period's cost, with the price of emission.
    emission: Matrix  #: Terms of the period's emission; no rows where it is not needed.
    emission_cap: float  #: Infinite for none.
    capacity: Vector
    reserve_max: Vector
    reserve: float
    b: Matrix
    b0: Vector
    demand: float  #: With the constant losses.


def problem_of(fleet: Fleet, with_emission: bool = False) -> Problem:
    """The constraints are the reserve and the emission cap, where the case has them, and the balance."""
    if fleet.stranded:
        fleet = _with_room(fleet)
    cap = fleet.system.emission_cap
    tolerance = [1e-9 * fleet.reserve] * (fleet.reserve > 0) + ([] if cap is None else [1e-9 * abs(cap)])
    ends = zip(fleet.names, fleet.low.tolist(), fleet.high.tolist(), strict=True)
    demand = np.array([fleet.demand])
    balanced = not fleet.lossy and fleet.low.sum() <= fleet.demand <= fleet.high.sum()
    return Problem(
        variables=tuple(Variable(name, low, high, unit="MW") for name, low, high in ends),
        evaluate=_kernel(fleet, with_emission),
        tolerance=np.array([*tolerance, 0.9 * BALANCE_TOLERANCE]),
        equalities=1,
        objectives=1 + with_emission,
        linear=Linear(np.ones((1, fleet.size)), demand, demand) if balanced else None,
        repair=repair_of(fleet),
        preset="separable",
        budget=90_000,
    )


def _with_room(fleet: Fleet) -> Fleet:
    """A solver needs some range for each unit. The assessment then names the limits that cannot be met."""
    units = list(fleet.system.units)
    for i in fleet.stranded:
        units[i] = Unit(units[i].name, units[i].fuels)
    return Fleet(replace(fleet.system, units=tuple(units)))


def _kernel(fleet: Fleet, with_emission: bool) -> Kernel:
    curves, hours, cap = fleet.curves, fleet.hours, fleet.system.emission_cap
    cost = terms_of(curves, hours, hours * curves.emission_price)
    needs_emission = with_emission or cap is not None
    coupled = needs_emission or fleet.lossy or fleet.reserve > 0
    exponential = curves.emission_price and curves.emission_exp.any()
    if not (coupled or exponential) and curves.low.size == fleet.size and curves.cost.shape[1] <= 4:
        table = np.zeros((7, fleet.size))
        table[: curves.cost.shape[1]] = cost[:, POLYNOMIAL:].T
        table[4:] = hours * curves.valve_e, curves.valve_f / math.pi, curves.valve_start
        return Kernel(_evaluate_plain, Plain(table, fleet.demand))
    data = General(
        first=curves.first,
        low=curves.low,
        high=curves.high,
        cost=cost,
        emission=terms_of(curves, 0.0, hours) if needs_emission else cost[:0],
        emission_cap=math.inf if cap is None else cap,
        capacity=fleet.capacity,
        reserve_max=fleet.reserve_max,
        reserve=fleet.reserve,
        b=fleet.b,
        b0=fleet.b0,
        demand=fleet.demand + fleet.b00,
    )
    return Kernel(_evaluate_general, data)


def _evaluate_plain(data: int, batch: int) -> None:
    fleet = unpack(data, Plain)
    x, f, g, _ = unpack(batch, Batch)
    _plain_costs(fleet.table, fleet.demand, x, f, g)


@compiled_with(fastmath=VECTORISE, _nrt=False)
def _plain_costs(table: Matrix, demand: float, x: Matrix, f: Matrix, g: Matrix) -> None:
    for row in range(x.shape[0]):
        cost = total = 0.0
        for i in range(x.shape[1]):
            p = x[row, i]
            smooth = table[0, i] + p * (table[1, i] + p * (table[2, i] + p * table[3, i]))
            cost += smooth + table[4, i] * arch(table[5, i] * (p - table[6, i]))
            total += p
        f[row, 0], g[row, 0] = cost, total - demand


def _evaluate_general(data: int, batch: int) -> None:
    fleet = unpack(data, General)
    x, f, g, _ = unpack(batch, Batch)
    _general_costs(fleet, x, f, g)


@compiled_with(fastmath=VECTORISE, _nrt=False)
def _general_costs(fleet: General, x: Matrix, f: Matrix, g: Matrix) -> None:
    for row in range(x.shape[0]):
        cost = emission = held = delivered = 0.0
        for i in range(x.shape[1]):
            p, cheapest, segment = x[row, i], math.inf, fleet.first[i]
            for s in range(fleet.first[i], fleet.first[i + 1]):
                if fleet.low[s] <= p <= fleet.high[s]:
                    value = value_at(fleet.cost, s, p)
                    if value < cheapest:
                        cheapest, segment = value, s
            cost += cheapest
            if fleet.emission.shape[0] > 0:
                emission += value_at(fleet.emission, segment, p)
            held += min(fleet.capacity[i] - p, fleet.reserve_max[i])
            lost = fleet.b0[i]
            for j in range(fleet.b.shape[1]):
                lost += fleet.b[i, j] * x[row, j]
            delivered += p * (1.0 - lost)
        f[row, 0] = cost
        if f.shape[1] > 1:
            f[row, 1] = emission
        last = g.shape[1] - 1
        if fleet.reserve > 0:
            g[row, 0] = fleet.reserve - held
        if fleet.emission_cap < math.inf:
            g[row, last - 1] = emission - fleet.emission_cap
        g[row, last] = delivered - fleet.demand

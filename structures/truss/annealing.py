"""Simulated annealing on a model in which each group's section adds its own share to every limit."""

import math

from solvers.arrays import Indices, Matrix, Random, Vector
from solvers.chance import below, uniform
from solvers.compiled import VECTORISE, compiled_with

STAGES = 400
COOLING = 0.003  #: The last temperature over the first.
RAISE, EASE = 1.06, 0.985  #: A limit's price after a stage that ends with it broken, or met.


@compiled_with(_nrt=False, no_cfunc_wrapper=True, fastmath=VECTORISE)
def anneal(
    weights: Vector,
    shares: Matrix,
    first: Indices,
    excess: Vector,
    prices: Vector,
    chosen: Indices,
    best: Indices,
    temperature: float,
    moves: int,
    rng: Random,
) -> bool:
    """Fill `best` with the lightest choice found that leaves no excess above zero, if there is one.

    Group g's candidates run from `first[g]` to before `first[g + 1]`; each has a weight and a row of shares.
    `chosen` is the start and `excess` its sum for each limit; these and the prices change in place.
    """
    weight, lightest = 0.0, math.inf
    for _ in range(STAGES):
        penalty = 0.0
        for row in range(excess.size):
            prices[row] = min(max(prices[row] * (RAISE if excess[row] > 0 else EASE), 1e-3), 1e3)
            penalty += prices[row] * max(excess[row], 0.0)
        for _ in range(moves // STAGES):
            group = below(rng, chosen.size)
            old, leap = chosen[group], below(rng, 8)
            new = old + (leap % 2 * 2 - 1) * (1 + leap // 6)  # up or down, one time in four by two
            if not first[group] <= new < first[group + 1]:
                continue
            allowed = penalty + weights[old] - weights[new] - temperature * math.log(1 - uniform(rng))
            if allowed < 0:
                continue
            trial = 0.0
            for row in range(excess.size):
                left = excess[row] + shares[new, row] - shares[old, row]
                trial += prices[row] * left if left > 0 else 0.0
            if trial > allowed:
                continue
            for row in range(excess.size):
                excess[row] += shares[new, row] - shares[old, row]
            chosen[group], weight, penalty = new, weight + weights[new] - weights[old], trial
            if penalty == 0 and weight < lightest - 1e-12:
                lightest = weight
                for each in range(chosen.size):
                    best[each] = chosen[each]
        temperature *= COOLING ** (1 / STAGES)
    return lightest < math.inf

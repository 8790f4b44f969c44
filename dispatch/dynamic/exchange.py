"""A few units trade output over a run of periods, in the best way that a dynamic program can find.

At a local optimum nearly every output rests on a valve point, a limit or the end of a ramp. So in each
period all of the group but one take such a stop, and the last one meets the balance. The cheapest chain
of these dispatches that keeps the ramps replaces the present one, which is always among them.
"""

import math
from typing import NamedTuple

import numpy as np

from dispatch.dynamic.ground import SLOP, Ground, cheapest_at, held, shortfall
from dispatch.static.repair import step_to_deliver
from solvers.arrays import Cube, IndexMatrix, Indices, Matrix, Random, Vector
from solvers.chance import below, uniform
from solvers.steps import allocating, inner

LARGEST_GROUP = 4
#: The stops that a unit may take in a period, by the size of its group.
STOPS = (0, 0, 40, 11, 6)
MOST_STATES = 1 + max(size * STOPS[size] ** (size - 1) for size in range(2, LARGEST_GROUP + 1))
#: The cost of an output in a prohibited zone, which only the present dispatch may have.
FORBIDDEN = 1e9


class Room(NamedTuple):
    """Scratch space. A state is one dispatch of the group in one period."""

    states: Cube  #: Periods by states by the group's units, MW.
    parent: IndexMatrix  #: Periods by states: the state before it on its cheapest chain.
    label: Matrix  #: Periods by states: the cost of that chain.
    stops: Matrix  #: The group's units by their stops, MW.
    stop_costs: Matrix
    counts: Indices  #: Of each unit's stops.
    delivery: Vector
    values: Vector  #: Of the network's limits that are near.
    near: Indices


def room_for(ground: Ground) -> Room:
    (periods, size), limits = ground.low.shape, len(ground.factors)
    return Room(
        np.empty((periods, MOST_STATES, LARGEST_GROUP)),
        np.empty((periods, MOST_STATES), np.int64),
        np.empty((periods, MOST_STATES)),
        np.empty((LARGEST_GROUP, max(STOPS))),
        np.empty((LARGEST_GROUP, max(STOPS))),
        np.empty(LARGEST_GROUP, np.int64),
        np.empty(size),
        np.empty(limits),
        np.empty(limits, np.int64),
    )


@allocating
def exchange(
    ground: Ground,
    room: Room,
    x: Matrix,
    groups: IndexMatrix,
    tilt: Matrix,
    start: int,
    stop: int,
    rng: Random,
) -> int:
    """Improve x from `start` to before `stop`, group after group. Returns the dispatches that were priced.

    A group is a row of units, padded with -1. `tilt` adds a price to each output, to lead the search away.
    """
    priced = 0
    for row in range(groups.shape[0]):
        size = 0
        while size < groups.shape[1] and groups[row, size] >= 0:
            size += 1
        group, order = groups[row, :size], np.zeros(0, np.int64)
        for t in range(start, stop):
            count = _list_states(ground, room, x, group, tilt, t, rng)
            priced += count
            _chain(ground, room, x, group, t, count, order, t == start, t == stop - 1)
            order = np.argsort(room.label[t, :count], kind="mergesort")
        state = order[0]
        if room.label[stop - 1, state] < math.inf:
            for t in range(stop - 1, start - 1, -1):
                for k in range(size):
                    x[t, group[k]] = room.states[t, state, k]
                state = room.parent[t, state]
    return priced


@inner
def _chain(
    ground: Ground,
    room: Room,
    x: Matrix,
    group: Indices,
    t: int,
    count: int,
    order: Indices,
    first: bool,
    last: bool,
) -> None:
    """Add to each state's cost that of the cheapest state before it, which `order` ranks, in reach."""
    states, label = room.states, room.label
    ramped = ground.reserve_within_ramp and ground.reserve[t] > 0 and t > 0
    needed = ground.reserve[t] - SLOP  # from the group
    for i in range(x.shape[1] if ramped else 0):
        needed -= _held_after(ground, t, i, x[t - 1, i], x[t, i])
    for i in group[: group.size * ramped]:
        needed += _held_after(ground, t, i, x[t - 1, i], x[t, i])
    for s in range(count):
        fits = True
        for k in range(group.size):
            i, p = group[k], states[t, s, k]
            if first and t > 0:
                fits &= -ground.down[t, i] - SLOP <= p - x[t - 1, i] <= ground.up[t, i] + SLOP
            if last and t + 1 < x.shape[0]:
                fits &= -ground.down[t + 1, i] - SLOP <= x[t + 1, i] - p <= ground.up[t + 1, i] + SLOP
        before = 0.0 if fits and first else math.inf
        for rank in range(order.size if fits else 0):
            r, reached = order[rank], True
            if label[t - 1, r] == math.inf:
                break
            for k in range(group.size):
                rise = states[t, s, k] - states[t - 1, r, k]
                reached &= (rise <= ground.up[t, group[k]] + SLOP) & (
                    -rise <= ground.down[t, group[k]] + SLOP
                )
            if reached and ramped:
                given = 0.0
                for k in range(group.size):
                    given += _held_after(ground, t, group[k], states[t - 1, r, k], states[t, s, k])
                reached = given >= needed or s == r == 0
            if reached:
                before, room.parent[t, s] = label[t - 1, r], r
                break
        label[t, s] += before


@inner
def _held_after(ground: Ground, t: int, i: int, before: float, p: float) -> float:
    """A unit's reserve where that has to lie within its ramp."""
    return min(held(ground, t, i, p), before + ground.up[t, i] - p)


@inner
def _list_states(
    ground: Ground, room: Room, x: Matrix, group: Indices, tilt: Matrix, t: int, rng: Random
) -> int:
    """The group's dispatches that keep all of the period's own limits, with their costs as labels."""
    size, states = group.size, room.states[t]
    missing, spare = shortfall(ground, t, x[t], room.delivery), -ground.reserve[t]
    for i in range(x.shape[1]):
        spare += held(ground, t, i, x[t, i])
    near, present = _near_limits(ground, room, x, group, t), 0.0
    for k in range(size):
        i = group[k]
        _list_stops(ground, room, x, tilt, t, i, k, STOPS[size], rng)
        states[0, k] = x[t, i]
        present += room.stop_costs[k, 0]
    room.label[t, 0], count = present, 1
    for slack in range(size):
        combinations = 1 if ground.low[t, group[slack]] < ground.high[t, group[slack]] else 0
        for k in range(size):
            combinations *= 1 if k == slack else room.counts[k]
        for code in range(combinations):
            cost, rest = 0.0, np.uint32(code)
            for k in range(size):
                if k != slack:
                    options = np.uint32(room.counts[k])
                    choice, rest = rest % options, np.uint32(rest // options)
                    states[count, k], cost = room.stops[k, choice], cost + room.stop_costs[k, choice]
            i, p = group[slack], _balancing(ground, room, x[t], group, states[count], slack, missing)
            if ground.low[t, i] <= p <= ground.high[t, i]:
                states[count, slack] = p
                cost += cheapest_at(ground, i, p)[0] + tilt[t, i] * p
                if cost < math.inf and _keeps_limits(
                    ground, room, x[t], group, states[count], t, spare, near
                ):
                    room.label[t, count] = cost
                    count += 1
    return count


@inner
def _list_stops(
    ground: Ground, room: Room, x: Matrix, tilt: Matrix, t: int, i: int, k: int, most: int, rng: Random
) -> None:
    """The present output, and then a sample of the stops that favours the near and the likely ones."""
    stops, keys, here, count = room.stops[k], room.stop_costs[k], x[t, i], 1
    stops[0], after = here, min(t + 1, x.shape[0] - 1)
    first, pieces = ground.first[i], ground.first[i + 1] - ground.first[i]
    for option in range(2 * pieces + 6 + 4 * min(pieces, 4)):
        way = option - 2 * pieces
        if way < 0:
            p, weight = (ground.end if option % 2 else ground.start)[first + option // 2], 1.0
        elif way < 2:
            p, weight = ground.high[t, i] if way else ground.low[t, i], 1.0
        else:  # a full ramp away from a neighbouring period's output, or from a kink
            piece = first + below(rng, pieces)
            base = ground.start[piece] if uniform(rng) < 0.5 else ground.end[piece]
            if way < 6:
                base = x[max(t - 1, 0), i] if way % 2 else x[after, i]
            rising, period = way % 4 < 2, t if way % 2 else after
            ramp = ground.up[period, i] if rising else -ground.down[period, i]
            p, weight = base + (ramp if way % 2 else -ramp), 2.0 if way < 6 else 4.0
        fresh, worst = ground.low[t, i] <= p <= ground.high[t, i], count - 1
        for s in range(count if fresh else 0):
            fresh &= abs(stops[s] - p) > SLOP
            worst = s if s > 0 and keys[s] > keys[worst] else worst
        key = weight * abs(p - here) * (0.3 + uniform(rng))
        if fresh and count < most:
            stops[count], keys[count], count = p, key, count + 1
        elif fresh and key < keys[worst]:
            stops[worst], keys[worst] = p, key
    room.counts[k] = count
    for s in range(count):
        cost = cheapest_at(ground, i, stops[s])[0] if ground.on[t, i] > 0 else 0.0
        room.stop_costs[k, s] = (cost if s > 0 else min(cost, FORBIDDEN)) + tilt[t, i] * stops[s]


@inner
def _balancing(
    ground: Ground, room: Room, p: Vector, group: Indices, state: Vector, slack: int, missing: float
) -> float:
    """The slack unit's output when the others go from p to their entries of `state`; NaN if there is none."""
    s, lossy = group[slack], ground.b.shape[0] > 0
    factor = room.delivery[s]
    for k in range(group.size):
        if k != slack:
            i, change = group[k], state[k] - p[group[k]]
            missing -= room.delivery[i] * change
            if lossy:
                factor -= 2.0 * ground.b[s, i] * change
                for m in range(group.size):
                    if m != slack:
                        missing += ground.b[i, group[m]] * change * (state[m] - p[group[m]])
    if not lossy:
        return p[s] + missing / factor
    if factor * factor < 4.0 * ground.b[s, s] * missing:
        return math.nan
    return p[s] + step_to_deliver(missing, factor, ground.b[s, s])


@inner
def _near_limits(ground: Ground, room: Room, x: Matrix, group: Indices, t: int) -> int:
    """List the network's limits that the group could break, and count them."""
    count = 0
    for row in range(ground.factors.shape[0]):
        value = swing = 0.0
        for i in range(x.shape[1]):
            value += ground.factors[row, i] * x[t, i]
        for i in group:
            swing += abs(ground.factors[row, i]) * (ground.high[t, i] - ground.low[t, i])
        if value + swing > ground.most[t, row] or value - swing < ground.least[t, row]:
            room.near[count], room.values[count], count = row, value, count + 1
    return count


@inner
def _keeps_limits(
    ground: Ground, room: Room, p: Vector, group: Indices, state: Vector, t: int, spare: float, near: int
) -> bool:
    if ground.reserve[t] > 0:
        for k in range(group.size):
            spare += held(ground, t, group[k], state[k]) - held(ground, t, group[k], p[group[k]])
        if spare < -SLOP:
            return False
    for n in range(near):
        row, value = room.near[n], room.values[n]
        for k in range(group.size):
            value += ground.factors[row, group[k]] * (state[k] - p[group[k]])
        if not ground.least[t, row] - 10 * SLOP <= value <= ground.most[t, row] + 10 * SLOP:
            return False
    return True

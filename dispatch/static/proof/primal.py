"""From the relaxation of a node to real dispatches, and to the unit on which the two differ most."""

import math

from dispatch.pieces import value_at
from dispatch.static.proof.cutting import refine
from dispatch.static.proof.data import (
    ACCEPT,
    AMOUNT,
    B0,
    BEST,
    BLEND,
    CAP,
    CAPPED,
    DOUBT,
    FACTOR,
    HIGH,
    KNEE,
    LOW,
    MOVE,
    OBJECTIVE,
    OVER,
    PRICE,
    RESERVE,
    RIGHT,
    SHORT,
    SURPLUS,
    TANGENT,
    TRIAL,
    UNDER,
    VALUE,
    Master,
    Task,
    Tree,
    Work,
    merged,
)
from dispatch.static.proof.dual import KEPT
from dispatch.static.proof.master import DISPATCH, ROWS
from dispatch.static.repair import step_to_deliver
from solvers.arrays import Matrix, Vector
from solvers.steps import inner

#: A limit without a price still has to be met, so its errors count with this share of a typical price.
LEAST_WEIGHT = 1e-3


@inner
def nearest_allowed(spans: Matrix, cost: Matrix, first: int, end: int, p: float) -> tuple[int, float]:
    """The span, from `first` to before `end`, and the output. Of two fuels, the cheaper counts."""
    best, output = first, min(max(p, spans[first, LOW]), spans[first, HIGH])
    for s in range(first + 1, end):
        rival = min(max(p, spans[s, LOW]), spans[s, HIGH])
        if abs(rival - p) < abs(output - p) or (
            rival == output and value_at(cost, s, rival) < value_at(cost, best, rival)
        ):
            best, output = s, rival
    return best, output


@inner
def offer(task: Task, work: Work, tree: Tree, outputs: Vector) -> None:
    """Let each unit in turn take up the imbalance of a dispatch, and keep the best if it is a record."""
    units, limits, size = work.units, task.limits, outputs.size
    has_cap = limits[CAP, RIGHT] < math.inf
    cost, spare, room, missing = 0.0, limits[RESERVE, RIGHT], limits[CAP, RIGHT], limits[SURPLUS, RIGHT]
    for i in range(size):
        s, p = nearest_allowed(task.spans, task.cost, task.first[i], task.first[i + 1], outputs[i])
        units[TRIAL, i], units[VALUE, i] = p, value_at(task.objective, s, p)
        units[AMOUNT, i] = value_at(task.capped, s, p) if has_cap else 0.0
        cost, room, spare = (
            cost + units[VALUE, i],
            room - units[AMOUNT, i],
            spare - max(p, task.units[KNEE, i]),
        )
    for i in range(size):
        shared = 0.0
        for j in range(task.b.shape[0]):
            shared += task.b[i, j] * units[TRIAL, j]
        units[FACTOR, i] = 1.0 - task.units[B0, i] - 2.0 * shared
        missing -= units[TRIAL, i] * (units[FACTOR, i] + shared)
    taker, taken, record = -1, 0.0, tree.numbers[BEST]
    for i in range(size):
        old, own, knee = units[TRIAL, i], task.b[i, i] if task.b.shape[0] else 0.0, task.units[KNEE, i]
        wanted = old + step_to_deliver(missing, units[FACTOR, i], own)
        s, p = nearest_allowed(task.spans, task.cost, task.first[i], task.first[i + 1], wanted)
        left = abs(missing - (p - old) * (units[FACTOR, i] - own * (p - old)))
        if left > limits[SHORT, ACCEPT] or max(p, knee) - max(old, knee) > spare + limits[RESERVE, ACCEPT]:
            continue
        if has_cap and value_at(task.capped, s, p) - units[AMOUNT, i] > room + limits[CAP, ACCEPT]:
            continue
        # Charged for, or the record would go to whichever dispatch uses up the tolerance of the balance.
        value = cost - units[VALUE, i] + value_at(task.objective, s, p)
        value += 10.0 * limits[SHORT, PRICE] * left if p != wanted else 0.0
        if value < record:
            taker, taken, record = i, p, value
    if taker >= 0:
        for i in range(size):
            tree.best[i] = units[TRIAL, i]
        tree.best[taker], tree.numbers[BEST] = taken, record
    work.tally[1] += size * (8 + task.b.shape[0] // 4)


@inner
def blend(master: Master, work: Work) -> None:
    """The master's dispatch. An output on which its columns agree is kept to the last digit."""
    total = 0.0
    for row in range(ROWS):
        place, weight = master.basis[row] - DISPATCH, master.weights[row]
        if place >= 0 and weight > 0:
            total += weight
            for i in range(work.units.shape[1]):
                p, so_far = work.outputs[place, i], work.units[BLEND, i]
                work.units[BLEND, i] = p if weight == total else so_far + weight / total * (p - so_far)


@inner
def measure_doubt(task: Task, master: Master, work: Work, precision: float) -> tuple[float, float]:
    """How far the relaxation flatters each unit, into DOUBT. Pieces that lie too low are refined.

    Returns the sum that comes from blending outputs, which only branching cures, and that from the pieces.
    """
    limits, prices, pieces, size = task.limits, work.prices, work.pieces, work.units.shape[1]
    has_cap = limits[CAP, RIGHT] < math.inf
    cap_price = max(prices[KEPT, CAP], LEAST_WEIGHT * limits[CAP, PRICE]) if has_cap else 0.0
    all_blending = all_error = 0.0
    for i in range(size):
        mean = work.units[BLEND, i]
        s, allowed = nearest_allowed(task.spans, task.cost, task.first[i], task.first[i + 1], mean)
        cost = capped = spread = error = 0.0
        for row in range(ROWS):
            place, weight = master.basis[row] - DISPATCH, master.weights[row]
            if place < 0 or weight <= 0:
                continue
            p, j = work.outputs[place, i], work.chosen[place, i]
            span, t = work.owners[j, 1], p - pieces[j, LOW]
            inside = t > 0 and p < pieces[j, HIGH]
            if p == mean and span == s and not inside:
                continue
            value, amount = value_at(task.objective, span, p), value_at(task.capped, span, p)
            cost += weight * (value_at(task.objective, s, allowed) - value)
            capped += weight * (value_at(task.capped, s, allowed) - amount)
            spread += weight * (p - mean) ** 2
            if inside:
                value -= pieces[j, OBJECTIVE] + t * (pieces[j, OBJECTIVE + 1] + t * pieces[j, OBJECTIVE + 2])
                amount -= pieces[j, CAPPED] + t * (pieces[j, CAPPED + 1] + t * pieces[j, CAPPED + 2])
                error = max(error, value + cap_price * amount)
                if value + cap_price * amount > precision / size:
                    refine(task, work, j, p)
        blending = max(cost, 0.0) + cap_price * max(capped, 0.0) + limits[SHORT, PRICE] * abs(allowed - mean)
        blending += spread * max(_loss_bend(task, work, i), 0.0)
        work.units[DOUBT, i] = blending + error
        all_blending, all_error = all_blending + blending, all_error + error
    return all_blending, all_error


@merged
def _loss_bend(task: Task, work: Work, i: int) -> float:
    """How concave the separable part of the losses makes unit i's share of the Lagrangian."""
    least = LEAST_WEIGHT * task.limits[SHORT, PRICE]
    short, surplus = max(work.prices[KEPT, SHORT], least), max(work.prices[KEPT, SURPLUS], least)
    return short * max(-task.units[UNDER, i], 0.0) + surplus * max(task.units[OVER, i], 0.0)


@inner
def tangent_error(task: Task, work: Work) -> float:
    """What the relaxation gains at the blend from touching the losses elsewhere. Adds it to DOUBT."""
    least, total = LEAST_WEIGHT * task.limits[SHORT, PRICE], 0.0
    short, surplus = max(work.prices[KEPT, SHORT], least), max(work.prices[KEPT, SURPLUS], least)
    for i in range(task.b.shape[0]):
        away, shared = work.units[BLEND, i] - work.node[TANGENT, i], 0.0
        for j in range(task.b.shape[0]):
            shared += task.b[i, j] * (work.units[BLEND, j] - work.node[TANGENT, j])
        share = short * (shared - task.units[UNDER, i] * away) + surplus * (
            task.units[OVER, i] * away - shared
        )
        work.units[DOUBT, i] += abs(share * away)
        total += share * away
    work.tally[1] += task.b.size // 2
    return total


@inner
def move_tangent(task: Task, work: Work, last_step: float) -> float:
    """Toward the blend, by a share that Aitken's rule takes from the last move (0 for none). Returns it."""
    along = length = 0.0
    for i in range(task.b.shape[0]):
        away = work.units[BLEND, i] - work.node[TANGENT, i]
        change = away - work.units[MOVE, i]
        along, length = along - work.units[MOVE, i] * change, length + change * change
        work.units[MOVE, i] = away
    step = min(max(last_step * along / length, 0.3 * last_step), 1.0) if last_step * length > 0 else 1.0
    for i in range(task.b.shape[0]):
        work.node[TANGENT, i] += step * work.units[MOVE, i]
    return step

"""Each period's outputs as a tree of boxes, and the compiled steps that label and split its leaves."""

import math
from typing import NamedTuple

import numpy as np

from dispatch.dynamic.boxes import Hulls, least_cost
from dispatch.dynamic.ground import SLOP, Ground, cheapest_at, held
from solvers.arrays import Cube, IndexMatrix, Indices, Matrix, Vector
from solvers.steps import inner, step

BEFORE, AFTER = 0, 1
LOW, HIGH = 0, 1
#: A split leaves this much between an output and the end of its neighbour's ramp, MW.
CLEARANCE = 1e-7
DEEPEST = 500


class Forest(NamedTuple):
    """One row a box. The first rows are the periods' roots, and children come after their parents."""

    sides: Cube  #: Boxes by LOW and HIGH by units, MW.
    point: Matrix  #: Where the box's relaxation is cheapest.
    cost: Vector  #: At most that of any dispatch in it; infinite once the box is ruled out.
    period: Indices
    depth: Indices
    child: Indices  #: The first of two; 0 for a leaf.
    beyond: Matrix  #: Boxes by BEFORE and AFTER: the least cost of all periods on that side of a leaf.
    link: IndexMatrix  #: The same by the neighbouring leaf on that cheapest chain; -1 for none.
    least: Vector  #: Scratch: the least label of the leaves under a box.
    error: Vector  #: The most by which one unit's cost at `point` is understated.
    culprit: Indices  #: That unit.
    stack: Indices


def forest_for(ground: Ground, most: int) -> Forest:
    """The arrays are zeros, which take no memory until they are written."""
    size = ground.b0.size
    period, depth, child, culprit = np.zeros((4, most), np.int64)
    cost, least, error = np.zeros((3, most))
    return Forest(
        *(np.zeros((most, 2, size)), np.zeros((most, size)), cost, period, depth, child),
        *(np.zeros((most, 2)), np.zeros((most, 2), np.int64), least, error, culprit),
        np.zeros(DEEPEST + 4, np.int64),
    )


@step
def price(ground: Ground, hulls: Hulls, forest: Forest, start: int, stop: int) -> None:
    """Give new boxes their costs, which are never under what they inherited."""
    for box in range(start, stop):
        t, p = forest.period[box], forest.point[box]
        cost = least_cost(ground, hulls, t, forest.sides[box, LOW], forest.sides[box, HIGH], p)
        forest.cost[box], forest.error[box] = max(cost, forest.cost[box]), 0.0
        for i in range(p.size if cost < math.inf else 0):
            error = cheapest_at(ground, i, p[i])[0] - hulls.under[i] if ground.on[t, i] > 0 else 0.0
            if error > forest.error[box]:
                forest.error[box], forest.culprit[box] = error, i


@step
def gather(forest: Forest, boxes: Indices, side: int) -> None:
    """Pass the labels of one period's leaves up its tree, and fit each box to what is left under it."""
    sides, least = forest.sides, forest.least
    for n in range(boxes.size - 1, -1, -1):
        box = boxes[n]
        a = forest.child[box]
        if a == 0:
            least[box] = forest.cost[box] + forest.beyond[box, side]
            continue
        least[box] = min(least[a], least[a + 1])
        if least[box] == math.inf:
            forest.cost[box] = math.inf
        a, b = a + (least[a] == math.inf), a + (least[a + 1] < math.inf)
        for i in range(sides.shape[2]):
            sides[box, LOW, i] = min(sides[a, LOW, i], sides[b, LOW, i])
            sides[box, HIGH, i] = max(sides[a, HIGH, i], sides[b, HIGH, i])


@step
def connect(ground: Ground, forest: Forest, leaves: Indices, side: int, cutoff: float, reach: Matrix) -> None:
    """Link each leaf to the cheapest gathered leaf that its ramps reach, or rule it out at the cutoff."""
    least, stack = forest.least, forest.stack
    for leaf in leaves:
        t = forest.period[leaf]
        for i in range(reach.shape[1]):
            under = ground.up[t, i] if side == BEFORE else ground.down[t + 1, i]
            over = ground.down[t, i] if side == BEFORE else ground.up[t + 1, i]
            reach[LOW, i] = forest.sides[leaf, LOW, i] - under - SLOP
            reach[HIGH, i] = forest.sides[leaf, HIGH, i] + over + SLOP
        best, link = cutoff - forest.cost[leaf] - forest.beyond[leaf, 1 - side], -1
        stack[0], stack[1] = t - 1 if side == BEFORE else t + 1, forest.link[leaf, side]
        top = 2 if stack[1] >= 0 else 1  # the old link is often still the best
        while top > 0:
            top -= 1
            box = stack[top]
            if least[box] < best and forest.cost[box] < math.inf and _meets(forest.sides, box, reach):
                a = forest.child[box]
                if a == 0:
                    best, link = least[box], box
                else:
                    swap = least[a] <= least[a + 1]
                    stack[top], stack[top + 1], top = a + swap, a + 1 - swap, top + 2
        forest.beyond[leaf, side], forest.link[leaf, side] = best, link
        if link < 0:
            forest.cost[leaf] = math.inf


@inner
def _meets(sides: Cube, box: int, reach: Matrix) -> bool:
    apart = False
    for i in range(reach.shape[1]):
        apart |= (sides[box, LOW, i] > reach[HIGH, i]) | (sides[box, HIGH, i] < reach[LOW, i])
    return not apart


class Faults(NamedTuple):
    """For each of some leaves: what its relaxation misses most, and the split that would show it."""

    worth: Vector  #: Roughly the cost that is missed; 0 where no split is possible.
    unit: Indices
    boxes: IndexMatrix  #: The leaf, and its neighbour if a ramp between them is broken; -1 for no split.
    at: Matrix  #: MW, for each of the two.


@step
def find_faults(ground: Ground, forest: Forest, leaves: Indices, worth: Vector, faults: Faults) -> None:
    """A fault is an understated cost, or a ramp or limit that the cheapest chain breaks, at `worth` a MW."""
    for n in range(leaves.size):
        leaf = leaves[n]
        unit, fault, point = forest.culprit[leaf], forest.error[leaf], forest.point[leaf]
        at, other, other_at = _inside(forest, leaf, unit, point[unit]), -1, 0.0
        for side in range(2):
            neighbour = forest.link[leaf, side]
            t, sign = forest.period[leaf] + side, 1.0 if side == AFTER else -1.0
            for i in range(worth.size if neighbour >= 0 else 0):
                apart = forest.point[neighbour, i] - point[i]
                broken = max(sign * apart - ground.up[t, i], -sign * apart - ground.down[t, i])
                if broken * worth[i] > fault and broken > 4 * CLEARANCE:
                    half = math.copysign(broken / 2 - CLEARANCE, apart)
                    unit, fault, other = i, broken * worth[i], neighbour
                    at, other_at = point[i] + half, forest.point[neighbour, i] - half
        i, broken = _broken_limit(ground, forest, leaf)
        if broken * worth[i] > fault:
            unit, fault, other = i, broken * worth[i], -1
            at = (forest.sides[leaf, LOW, i] + forest.sides[leaf, HIGH, i]) / 2
        faults.boxes[n, 0] = leaf if _divides(forest, leaf, unit, at) else -1
        faults.boxes[n, 1] = other if other >= 0 and _divides(forest, other, unit, other_at) else -1
        faults.worth[n] = fault if max(faults.boxes[n, 0], faults.boxes[n, 1]) >= 0 else 0.0
        faults.unit[n], faults.at[n, 0], faults.at[n, 1] = unit, at, other_at


@inner
def _inside(forest: Forest, box: int, i: int, p: float) -> float:
    low, high = forest.sides[box, LOW, i], forest.sides[box, HIGH, i]
    return min(max(p, low + 0.02 * (high - low)), high - 0.02 * (high - low))


@inner
def _broken_limit(ground: Ground, forest: Forest, box: int) -> tuple[int, float]:
    """The MW by which the box's point breaks the balance, reserve or a line, and the unit to split for it."""
    t, p, sides = forest.period[box], forest.point[box], forest.sides[box]
    surplus, reserve, worst = -ground.demand[t], 0.0, -1
    for i in range(p.size):
        reserve += held(ground, t, i, p[i])
        surplus += p[i] * (1.0 - ground.b0[i])
        for j in range(ground.b.shape[1]):
            surplus -= p[i] * ground.b[i, j] * p[j]
    broken = max(abs(surplus), ground.reserve[t] - reserve)
    for row in range(ground.factors.shape[0]):
        value = 0.0
        for i in range(p.size):
            value += ground.factors[row, i] * p[i]
        over = max(value - ground.most[t, row], ground.least[t, row] - value)
        if over > broken:
            broken, worst = over, row
    unit, widest = 0, 0.0
    for i in range(p.size):
        width = (sides[HIGH, i] - sides[LOW, i]) * (abs(ground.factors[worst, i]) if worst >= 0 else 1.0)
        if width > widest:
            unit, widest = i, width
    return unit, broken


@inner
def _divides(forest: Forest, box: int, i: int, at: float) -> bool:
    inside = forest.sides[box, LOW, i] + SLOP < at < forest.sides[box, HIGH, i] - SLOP
    return inside and forest.depth[box] < DEEPEST and forest.cost[box] < math.inf

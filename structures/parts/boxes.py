"""Spatial branch and bound: the box with the lowest bound is halved, and each half narrowed and bounded."""

import math
from typing import NamedTuple

import numpy as np

from solvers.arrays import IndexMatrix, Indices, Matrix, Vector
from solvers.steps import inner, step
from structures.parts.intervals import PAD, backward, forward, narrow
from structures.parts.planes import ERROR, P, Q, fit_planes, substitute
from structures.parts.simplex import Tableau, dual_simplex

INF = math.inf

# Columns of Statement.margins, and of a box before its variables' ends.
BELOW, ABOVE, BAND = range(3)
BOUND, SPLIT, ENDS = range(3)
# The entry of Tree.tally.
OPEN = 0


class Statement(NamedTuple):
    """The first slots are the variables, and constants follow in any order."""

    instructions: IndexMatrix
    constants: Indices
    #: The objective's slot and then each limit's; beside it the slot whose size BAND multiplies.
    outputs: IndexMatrix
    margins: Matrix  #: For each output, the range in which it must lie.
    lower: Vector
    upper: Vector
    stride: Vector  #: Each variable's step, or 0.
    first: Indices  #: Variable j takes listed[first[j] : first[j + 1]], if that is not empty.
    listed: Vector


class Workspace(NamedTuple):
    low: Vector  #: By slot. Those of constants are set once.
    high: Vector
    weight: Vector
    blame: Vector
    planes: Matrix
    row_slots: Indices
    row_scales: Vector


class Tree(NamedTuple):
    boxes: Matrix  #: Rows of bound, variable to split (-1: none), lower ends, upper ends.
    heap: Indices  #: The open boxes' rows, lowest bound first; then the rows that are free again.
    tally: Indices


@step
def explore(statement: Statement, work: Workspace, tableau: Tableau, tree: Tree, nodes: int) -> int:
    """Split up to so many boxes, and say how many. It ends early at a box that cannot be split."""
    boxes, heap, tally = tree
    size = statement.lower.size
    for node in range(nodes):
        top = boxes[heap[0]]
        if (
            tally[OPEN] == 0
            or top[SPLIT] < 0
            or top[BOUND] > statement.margins[0, ABOVE]
            or tally[OPEN] == heap.size
        ):
            return node
        other, j = boxes[heap[tally[OPEN]]], int(top[SPLIT])
        for k in range(top.size):
            other[k] = top[k]
        top[ENDS + size + j], other[ENDS + j] = _halves(statement, j, top[ENDS + j], top[ENDS + size + j])
        examine(statement, work, tableau, top)
        examine(statement, work, tableau, other)
        tally[OPEN] += 1
        _settle(tree)
    return nodes


@inner
def _settle(tree: Tree) -> None:
    """Restore the heap after its first and last boxes were bounded, and close those that are empty."""
    boxes, heap, tally = tree
    last = tally[OPEN] - 1
    if boxes[heap[last], BOUND] < boxes[heap[0], BOUND]:
        heap[0], heap[last] = heap[last], heap[0]
    kept = boxes[heap[last], BOUND] < INF
    if boxes[heap[0], BOUND] == INF:
        last -= 1
        heap[0], heap[last] = heap[last], heap[0]
    at = 0
    while 2 * at + 1 < last:
        child = 2 * at + 1
        child += child + 1 < last and boxes[heap[child + 1], BOUND] < boxes[heap[child], BOUND]
        if boxes[heap[at], BOUND] <= boxes[heap[child], BOUND]:
            break
        heap[at], heap[child], at = heap[child], heap[at], child
    tally[OPEN], at = last + kept, last
    while kept and at > 0 and boxes[heap[at], BOUND] < boxes[heap[(at - 1) // 2], BOUND]:
        heap[at], heap[(at - 1) // 2], at = heap[(at - 1) // 2], heap[at], (at - 1) // 2


@step
def examine(statement: Statement, work: Workspace, tableau: Tableau, box: Vector) -> None:
    """Narrow a box, raise its bound (to infinity if it holds no better design), and choose its split."""
    low, high, size = work.low, work.high, statement.lower.size
    for j in range(size):
        low[j], high[j] = box[ENDS + j], box[ENDS + size + j]
    bound = _relax(statement, work, tableau) if _propagate(statement, low, high) else INF
    if bound > statement.margins[0, ABOVE] or bound == INF or not _snap(statement, low, high):
        box[BOUND] = INF
        return
    box[BOUND], box[SPLIT] = max(box[BOUND], bound), _choose(statement, work, tableau)
    for j in range(size):
        box[ENDS + j], box[ENDS + size + j] = low[j], high[j]


@inner
def _propagate(statement: Statement, low: Vector, high: Vector) -> bool:
    instructions, outputs, margins = statement.instructions, statement.outputs, statement.margins
    for k in range(instructions.shape[0]):
        low[instructions[k, 1]], high[instructions[k, 1]] = -INF, INF
    if not forward(instructions, low, high):
        return False
    for k in range(outputs.shape[0]):
        band = margins[k, BAND] * max(abs(low[outputs[k, 1]]), abs(high[outputs[k, 1]]))
        band = band if margins[k, BAND] > 0 else 0.0
        if not narrow(low, high, outputs[k, 0], margins[k, BELOW] - band, margins[k, ABOVE] + band):
            return False
    return (
        backward(instructions, low, high) and _snap(statement, low, high) and forward(instructions, low, high)
    )


@inner
def _snap(statement: Statement, low: Vector, high: Vector) -> bool:
    """Move the ends of discrete variables inwards onto allowed values."""
    for j in range(statement.lower.size):
        origin, stride = statement.lower[j], statement.stride[j]
        first, last = statement.first[j], statement.first[j + 1] - 1
        if stride > 0:
            slip = 1e-9 + 4 * PAD * (abs(origin) + abs(high[j])) / stride
            low[j] = min(origin + np.ceil((low[j] - origin) / stride - slip) * stride, statement.upper[j])
            high[j] = min(origin + np.floor((high[j] - origin) / stride + slip) * stride, statement.upper[j])
        elif first <= last:
            while first < last and statement.listed[first] < low[j]:
                first += 1
            while last > statement.first[j] and statement.listed[last] > high[j]:
                last -= 1
            low[j], high[j] = statement.listed[first], statement.listed[last]
        if low[j] > high[j]:
            return False
    return True


@inner
def _relax(statement: Statement, work: Workspace, tableau: Tableau) -> float:
    """The bound of the linear programme, in whose columns each variable runs from -1 to 1."""
    low, high, weight, size = work.low, work.high, work.weight, statement.lower.size
    fit_planes(statement.instructions, low, high, work.planes)
    rows = 0
    for k in range(statement.outputs.shape[0]):
        slot = statement.outputs[k, 0]
        if k > 0 and low[slot] > statement.margins[k, BELOW] and high[slot] < statement.margins[k, ABOVE]:
            continue  # met throughout the box
        _clear(weight)
        weight[slot] = 1.0
        centre, error, reach = _enclose(statement, work)
        usable = reach > 0 and error + reach + abs(centre) < INF
        if usable or k == 0:
            scale = 1 / reach if usable else 0.0
            for j in range(size):
                tableau.table[rows, j] = weight[j] * 0.5 * (high[j] - low[j]) * scale if usable else 0.0
            tableau.lower[size + rows] = (low[slot] - centre - error) * scale
            tableau.upper[size + rows] = (high[slot] - centre + error) * scale
            work.row_slots[rows], work.row_scales[rows] = slot, scale
            rows += 1
    dual_simplex(tableau, rows)
    return _certify(statement, work, tableau.multipliers[:rows])


@inner
def _certify(statement: Statement, work: Workspace, multipliers: Vector) -> float:
    """The bound that these multipliers prove. The variables' ranges lose what lies above the cutoff."""
    low, high, weight, objective = work.low, work.high, work.weight, work.row_slots[0]
    _clear(weight)
    weight[objective] = own = multipliers[0] * work.row_scales[0]
    least = 0.0
    for i in range(1, multipliers.size):
        slot, price = work.row_slots[i], multipliers[i] * work.row_scales[i]
        if price != 0:
            weight[slot] += price
            least -= price * (high[slot] if price > 0 else low[slot])
    centre, error, reach = _enclose(statement, work)
    least += centre - error - reach
    room = (own * high[objective] if own > 0 else 0.0) - least
    if room < 0:
        return INF
    for j in range(statement.lower.size):
        if weight[j] > 0:
            narrow(low, high, j, -INF, low[j] + room / weight[j])
        elif weight[j] < 0:
            narrow(low, high, j, high[j] + room / weight[j], INF)
    return least / own if own > 0 and least / own > low[objective] else low[objective]


@inner
def _enclose(statement: Statement, work: Workspace) -> tuple[float, float, float]:
    """Of the weighted sum of slots: its plane's value mid-box, its error, and its rise to a corner."""
    low, high, weight = work.low, work.high, work.weight
    centre, error = substitute(statement.instructions, work.planes, weight)
    reach = 0.0
    for slot in statement.constants:
        centre += weight[slot] * low[slot]
    for j in range(statement.lower.size):
        centre += weight[j] * 0.5 * (low[j] + high[j])
        reach += abs(weight[j]) * 0.5 * (high[j] - low[j])
    return centre, error, reach


@inner
def _choose(statement: Statement, work: Workspace, tableau: Tableau) -> int:
    """The variable most to blame for the errors in the bound, with a share for plain width."""
    low, high, blame, planes = work.low, work.high, work.blame, work.planes
    _clear(blame)
    for k in range(planes.shape[0] - 1, -1, -1):
        r, a, b = statement.instructions[k, 1], statement.instructions[k, 2], statement.instructions[k, 3]
        total = blame[r] + abs(work.weight[r]) * planes[k, ERROR]
        one = (abs(planes[k, P]) + 1e-100) * (high[a] - low[a])
        other = (abs(planes[k, Q]) + 1e-100) * (high[b] - low[b])
        if 0 < total < INF and 0 < one + other < INF:
            blame[a] += total * (one / (one + other))
            blame[b] += total * (other / (one + other))
    total, chosen, most = 1e-300, -1, 0.0
    for j in range(statement.lower.size):
        total += blame[j]
    for j in range(statement.lower.size):
        width, size = high[j] - low[j], max(abs(low[j]), abs(high[j]))
        discrete = statement.stride[j] > 0 or statement.first[j] < statement.first[j + 1]
        if width > (0.0 if discrete else 1e-13 * size + 1e-200):
            share = width / min(statement.upper[j] - statement.lower[j], 30 * size if low[j] > 0 else INF)
            between = discrete and abs(tableau.value[j]) < 1 - 1e-9
            score = (blame[j] / total + 0.05 + 0.5 * between) * math.sqrt(share)
            if score > most:
                chosen, most = j, score
    return chosen


@inner
def _halves(statement: Statement, j: int, low: float, high: float) -> tuple[float, float]:
    """The upper end of the lower half, and the lower end of the upper one."""
    middle = math.sqrt(low) * math.sqrt(high) if 0 < 100 * low < high else 0.5 * (low + high)
    origin, stride = statement.lower[j], statement.stride[j]
    if stride > 0:
        steps = np.floor((middle - origin) / stride)
        return origin + steps * stride, min(origin + (steps + 1) * stride, high)
    for k in range(statement.first[j] + 1, statement.first[j + 1]):
        if statement.listed[k] > middle or statement.listed[k] == high:
            return statement.listed[k - 1], statement.listed[k]
    return middle, middle


@inner
def _clear(values: Vector) -> None:
    for k in range(values.size):
        values[k] = 0.0

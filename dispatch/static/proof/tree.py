"""The compiled loop of the branch and bound: lowest bound first, and depth first when memory runs short."""

import math

from dispatch.static.proof.cutting import cut
from dispatch.static.proof.data import (
    BEST,
    BLEND,
    CEILING,
    CLOSED,
    DOUBT,
    GAP,
    HIGH,
    LIMITS,
    LOW,
    NODES,
    NOTHING,
    OPEN,
    SHIFT,
    TANGENT,
    USED,
    Master,
    Task,
    Tree,
    Work,
    index,
    merged,
)
from dispatch.static.proof.dual import KEPT, linearise_losses, narrow, raise_bound
from dispatch.static.proof.master import DISPATCH, ROWS
from dispatch.static.proof.primal import blend, measure_doubt, move_tangent, offer, tangent_error
from solvers.steps import inner, step

#: Of refining one node's pieces and tangent: always the few, and more while the effort stays small.
FEW_ROUNDS, MOST_ROUNDS, NODE_EFFORT = 12, 200, 10_000_000
NARROWEST = 1e-10  #: MW. A range is not split further.
ROOMY = 0.8  #: Once this share of the places is taken, the newest node comes first.


@step
def explore(task: Task, master: Master, work: Work, tree: Tree, effort: int) -> None:
    """Work through open nodes until none is left or the effort is spent."""
    goal = work.tally[1] + effort
    while tree.counts[OPEN] > 0 and work.tally[1] < goal:
        bound = _take(work, tree)
        if bound < _cutoff(tree):
            tree.counts[NODES] += 1
            _keep_order(task, work)
            bound = max(bound, _relax(task, master, work, tree)) if cut(task, work) else math.inf
        if bound < _cutoff(tree):
            bound = max(bound, narrow(task, master, work, _cutoff(tree)))
        if bound < _cutoff(tree):
            _branch(task, master, work, tree, bound)
            bound = _cutoff(tree)  # of what was narrowed away
        tree.numbers[CLOSED] = min(tree.numbers[CLOSED], bound)


@inner
def _cutoff(tree: Tree) -> float:
    """A node with this bound is of no interest."""
    best = tree.numbers[BEST]
    if best == math.inf:
        return tree.numbers[CEILING]
    return best - (tree.numbers[GAP] * abs(best) if abs(best) > NOTHING else NOTHING)


@merged
def _keep_order(task: Task, work: Work) -> None:
    node, order = work.node, task.order
    for k in range(order.shape[0]):
        node[LOW, order[k, 1]] = max(node[LOW, order[k, 1]], node[LOW, order[k, 0]])
    for k in range(order.shape[0] - 1, -1, -1):
        node[HIGH, order[k, 0]] = min(node[HIGH, order[k, 0]], node[HIGH, order[k, 1]])


@merged
def _relax(task: Task, master: Master, work: Work, tree: Tree) -> float:
    """The node's bound, refined for as long as that promises more than branching."""
    _touch_at_incumbent(task, work, tree)
    bound, stride, enough = -math.inf, 0.0, work.tally[1] + NODE_EFFORT
    for turn in range(MOST_ROUNDS):
        found = tree.numbers[BEST] < math.inf
        scale = (
            abs(tree.numbers[BEST]) if found else abs(bound) if turn else 1e-3 * abs(tree.numbers[CEILING])
        )
        precision = max(0.1 * tree.numbers[GAP], 1e-15) * scale
        if turn:
            stride = move_tangent(task, work, stride)
        linearise_losses(task, work)
        bound = max(bound, raise_bound(task, master, work, _cutoff(tree), precision, 0.01 * found))
        if bound >= _cutoff(tree):
            break
        blend(master, work)
        offer(task, work, tree, work.units[BLEND])
        for row in range(ROWS):
            if master.basis[row] >= DISPATCH:
                offer(task, work, tree, work.outputs[master.basis[row] - DISPATCH])
        blending, error = measure_doubt(task, master, work, precision)
        error += tangent_error(task, work)
        # With nothing to branch on, only the ease that was allowed can have kept the bound down.
        hasty = (
            turn < 3 and blending + error < 0.1 * (_cutoff(tree) - bound) and tree.numbers[BEST] < math.inf
        )
        if bound >= _cutoff(tree) or (error <= max(precision, 0.25 * blending) and not hasty):
            break
        if turn >= FEW_ROUNDS and work.tally[1] > enough:
            break
    return bound


@merged
def _touch_at_incumbent(task: Task, work: Work, tree: Tree) -> None:
    """In a node that holds the incumbent, only a tangent there can lift the bound to its cost."""
    node, inside = work.node, tree.numbers[BEST] < math.inf
    for i in range(task.b.shape[0]):
        held, p = False, tree.best[i]
        for s in range(task.first[i], task.first[i + 1]):
            on_span = task.spans[s, LOW] <= p <= task.spans[s, HIGH]
            held |= on_span and node[LOW, i] <= p + task.spans[s, SHIFT] <= node[HIGH, i]
        inside &= held
    for i in range(task.b.shape[0] if inside else 0):
        node[TANGENT, i] = tree.best[i]


@inner
def _branch(task: Task, master: Master, work: Work, tree: Tree, bound: float) -> None:
    node, unit, most = work.node, index(-1), -1.0
    for i in range(node.shape[1]):
        width = node[HIGH, i] - node[LOW, i]
        doubt = work.units[DOUBT, i] + 1e-18 * width * abs(bound)  # of equals, the widest
        if width > NARROWEST and doubt > most:
            unit, most = i, doubt
    if unit < 0 or tree.counts[OPEN] + 2 > tree.heap.size:
        tree.numbers[CLOSED] = min(tree.numbers[CLOSED], bound)
        return
    high = node[HIGH, unit]
    below, above = _parting(task, master, work, unit)
    node[HIGH, unit] = below
    _keep(work, tree, bound)
    node[LOW, unit], node[HIGH, unit] = above, high
    _keep(work, tree, bound)


@merged
def _parting(task: Task, master: Master, work: Work, i: int) -> tuple[float, float]:
    """Where the lower child ends and the upper one starts: between the spans blended, or at the blend."""
    spans, p, low, high = task.spans, work.units[BLEND, i], work.node[LOW, i], work.node[HIGH, i]
    first, last = spans.shape[0], 0
    for row in range(ROWS):
        if master.basis[row] >= DISPATCH and master.weights[row] > 0:
            s = work.owners[work.chosen[master.basis[row] - DISPATCH, i], 1]
            first, last = min(first, s), max(last, s)
    while first + 1 < last and spans[first + 1, LOW] + spans[first + 1, HIGH] < 2.0 * p:
        first += 1
    if first < last:
        below, above = (
            spans[first, HIGH] + spans[first, SHIFT],
            spans[first + 1, LOW] + spans[first + 1, SHIFT],
        )
        if low <= below and above <= high:
            return below, above
    margin = 0.02 * (high - low)
    position = min(max(p + spans[last, SHIFT], low + margin), high - margin)
    return position, position


@inner
def _keep(work: Work, tree: Tree, bound: float) -> None:
    """Put a copy of the working node on the heap."""
    heap, keys, counts = tree.heap, tree.keys, tree.counts
    at = counts[OPEN]
    if at == counts[USED]:
        heap[at] = at
        counts[USED] += 1
    place = heap[at]
    counts[OPEN] += 1
    for row in range(work.node.shape[0]):
        for i in range(work.node.shape[1]):
            tree.nodes[place, row, i] = work.node[row, i]
    for k in range(LIMITS):
        tree.prices[place, k] = work.prices[KEPT, k]
    tree.prices[place, LIMITS] = bound
    keys[place] = bound if at < ROOMY * heap.size else -1e200 * counts[NODES]
    while at > 0 and keys[heap[(at - 1) // 2]] >= keys[place]:
        heap[at], at = heap[(at - 1) // 2], (at - 1) // 2
    heap[at] = place


@inner
def _take(work: Work, tree: Tree) -> float:
    """Make the first of the heap the working node. Returns its bound."""
    heap, keys = tree.heap, tree.keys
    tree.counts[OPEN] -= 1
    size, place, at = tree.counts[OPEN], heap[0], 0
    sinking = heap[size]
    while 2 * at + 1 < size:
        child = 2 * at + 1
        child += child + 1 < size and keys[heap[child + 1]] < keys[heap[child]]
        if keys[heap[child]] >= keys[sinking]:
            break
        heap[at], at = heap[child], child
    heap[at] = sinking
    heap[size] = place
    for row in range(work.node.shape[0]):
        for i in range(work.node.shape[1]):
            work.node[row, i] = tree.nodes[place, row, i]
    for k in range(LIMITS):
        work.prices[KEPT, k] = tree.prices[place, k]
    work.tally[1] += work.node.size
    return tree.prices[place, LIMITS]

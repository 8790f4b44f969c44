"""The arrays of the search, and the names of their rows and columns.

The problem is to minimise a sum of one-unit terms under four limits, each a sum that must not exceed its
right-hand side. A unit's spans are laid apart on one axis, so that two *positions* on it say both which
spans and which outputs a node allows. A position is an output plus its span's SHIFT.
"""

from collections.abc import Callable
from typing import NamedTuple, cast

import numpy as np

from solvers.arrays import Cube, IndexMatrix, Indices, Matrix, Vector
from solvers.compiled import compiled_with

#: For a function with one caller, which would otherwise be compiled once alone and again inside it.
merged = compiled_with(inline="always")
#: Numba compiles a function anew for each constant that it is called with, unless that passes through this.
index = cast(Callable[[int], int], np.int64)

# The limits: deliver no less than the demand, and no more; keep the reserve; keep to the cap.
SHORT, SURPLUS, RESERVE, CAP, LIMITS = range(5)
# Columns of `Task.limits`: right-hand side (infinite for none), how far the relaxation and how far an
# answer may pass it, a typical size, and a typical multiplier.
RIGHT, GIVE, ACCEPT, SIZE, PRICE = range(5)
# Columns of `Task.spans` and `Work.pieces`. A piece has parabolas under the objective and the capped sum.
LOW, HIGH, SHIFT, OBJECTIVE, CAPPED, PIECE_COLUMNS = 0, 1, 2, 3, 6, 9
# Rows of `Task.units`. B - diag(UNDER) is positive and B - diag(OVER) negative semi-definite.
UNDER, OVER, KNEE, B0 = range(4)
# Rows of a node: its positions from LOW to HIGH and, with losses, the dispatch where their tangent touches.
TANGENT = 2
# Rows of `Work.units`, after the slopes of the rows SHORT and SURPLUS.
LEAST, BLEND, DOUBT, TRIAL, FACTOR, VALUE, AMOUNT, MOVE, UNIT_ROWS = range(2, 11)
# Entries of `Tree.numbers` and of `Tree.counts`.
BEST, CEILING, GAP, CLOSED = range(4)
OPEN, USED, NODES = range(3)

#: No relative gap can be proved around zero, so an objective within this of it is proved to within this.
NOTHING = 1e-9
#: Dispatches that the master problem can blend.
COLUMNS = 40
#: A span with more arches than this is cut at its valve points only where the relaxation comes to rest.
FEW_ARCHES = 10


class Task(NamedTuple):
    first: Indices  #: Unit i has the spans first[i] to first[i + 1] - 1.
    spans: Matrix
    objective: Matrix  #: Terms, one row a span.
    capped: Matrix  #: Terms of the sum that has a cap.
    cost: Matrix  #: Terms that choose between two fuels and place the valve points.
    units: Matrix
    b: Matrix  #: Empty without quadratic losses.
    limits: Matrix
    order: IndexMatrix  #: Rows (i, j): some optimum has unit i at or under unit j. From the dearest i down.


class Master(NamedTuple):
    """A linear programme that blends dispatches. Columns: slacks, then overdrafts, then dispatches."""

    columns: Matrix  #: One a row: its excess over each limit, its share of the blend, its cost.
    basis: Indices
    inverse: Matrix  #: Of the basis.
    weights: Vector  #: Of the basic columns.
    duals: Vector
    entering: Vector


class Work(NamedTuple):
    """Scratch space for one node."""

    node: Matrix
    prices: Matrix  #: Rows: the multipliers of the best bound, those on trial, and the tangent's constants.
    pieces: Matrix
    owners: IndexMatrix  #: The unit and the span of each piece.
    outputs: Matrix  #: One row for each dispatch of the master problem.
    chosen: IndexMatrix  #: The piece of each of those outputs.
    units: Matrix
    tally: Indices  #: The number of pieces, and the effort spent so far.


class Tree(NamedTuple):
    nodes: Cube
    prices: Matrix  #: For each node, its parent's multipliers and then its bound.
    heap: Indices  #: The open nodes, and after them the free places among the USED ones.
    keys: Vector
    best: Vector  #: The incumbent.
    numbers: Vector
    counts: Indices

"""A dual simplex method for the small, dense linear programme of one box.

It only proposes multipliers. The caller computes a bound from them, so no error here can spoil a proof.
"""

import math
from typing import NamedTuple

from solvers.arrays import Indices, Matrix, Vector
from solvers.steps import inner


class Tableau(NamedTuple):
    """Quantities are numbered with the variables first and the rows after them."""

    table: Matrix  #: Row 0 is the objective and each other one a basic quantity, in the non-basic ones.
    lower: Vector  #: By quantity.
    upper: Vector
    value: Vector
    basic: Indices  #: The quantity of each row.
    free: Indices  #: The quantity of each column.
    multipliers: Vector  #: By row as first given.


@inner
def dual_simplex(tableau: Tableau, rows: int) -> None:
    """Minimise row 0 with the rows after it within their bounds. If they cannot be, its multiplier is 0."""
    table, lower, upper, value, basic, free, multipliers = tableau
    columns = free.size
    for j in range(columns):
        free[j], value[j] = j, lower[j] if table[0, j] >= 0 else upper[j]
    for i in range(rows):
        basic[i], multipliers[i] = columns + i, 0.0
    proof, way = 0, 1.0
    for _ in range(2 * (rows + columns)):
        row, excess = _most_broken(tableau, rows)
        if row == 0:
            break
        column = _entering(tableau, row, excess)
        if column < 0:
            proof, way = row, 1.0 if excess > 0 else -1.0
            break
        value[basic[row]] = upper[basic[row]] if excess > 0 else lower[basic[row]]
        basic[row], free[column] = free[column], basic[row]
        _pivot(table, rows, row, column)
    if basic[proof] >= columns:
        multipliers[basic[proof] - columns] = way
    for j in range(columns):
        if free[j] >= columns:
            multipliers[free[j] - columns] = -way * table[proof, j]


@inner
def _most_broken(tableau: Tableau, rows: int) -> tuple[int, float]:
    """The row furthest beyond a bound, and by how much (negative: below); row 0 if there is none."""
    table, lower, upper, value, basic, free, _ = tableau
    row, worst = 0, 1e-10
    for i in range(1, rows):
        total = 0.0
        for j in range(free.size):
            total += table[i, j] * value[free[j]]
        value[basic[i]] = total
        excess = total - min(max(total, lower[basic[i]]), upper[basic[i]])
        if abs(excess) > abs(worst):
            row, worst = i, excess
    return row, worst


@inner
def _entering(tableau: Tableau, row: int, excess: float) -> int:
    """The column that mends a row at the least cost, or -1."""
    table, lower, upper, value, _, free, _ = tableau
    column, least = -1, math.inf
    for j in range(free.size):
        entry, quantity = table[row, j], free[j]
        room = value[quantity] > lower[quantity] if entry * excess > 0 else value[quantity] < upper[quantity]
        if room and abs(entry) > 1e-9 and abs(table[0, j] / entry) < least:
            column, least = j, abs(table[0, j] / entry)
    return column


@inner
def _pivot(table: Matrix, rows: int, row: int, column: int) -> None:
    inverse = 1.0 / table[row, column]
    for j in range(table.shape[1]):
        table[row, j] *= -inverse
    table[row, column] = inverse
    for i in range(rows):
        factor = table[i, column]
        if i != row and factor != 0:
            table[i, column] = 0.0
            for j in range(table.shape[1]):
                table[i, j] += factor * table[row, j]

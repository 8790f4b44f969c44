"""The stiffness matrix in skyline storage and its factors L D L' (Bathe 1996).

Row i keeps its entries from column `first[i]` to the diagonal, entry (i, j) at `offset[i] + j`. The values
are a vector for one design, or a matrix with a design in each of its lanes.
"""

from typing import Any

from solvers.arrays import Indices, Matrix, Vector
from solvers.compiled import compiled_with
from structures.truss.lanes import LANES, get, put

_loop = compiled_with(_nrt=False, no_cfunc_wrapper=True, fastmath={"reassoc", "contract"})


@_loop
def assemble(values: Any, slots: Indices, owners: Indices, stiffness: Vector, areas: Any) -> None:
    """Each entry adds its stiffness for a unit area, times the area of the group that owns it."""
    for slot in range(values.shape[0]):
        put(values, slot, 0.0)
    for k in range(slots.size):
        put(values, slots[k], get(values, slots[k]) + stiffness[k] * get(areas, owners[k]))


@_loop
def factorise(values: Any, first: Indices, offset: Indices) -> None:
    """In place: L below the diagonal, and on it the reciprocals of D."""
    for i in range(first.size):
        row, start = offset[i], first[i]
        for j in range(start + 1, i):
            above, entry = offset[j], get(values, row + j)
            for k in range(max(start, first[j]), j):
                entry = entry - get(values, row + k) * get(values, above + k)
            put(values, row + j, entry)
        pivot = get(values, row + i)
        for j in range(start, i):
            entry = get(values, row + j)
            multiplier = entry * get(values, offset[j] + j)
            put(values, row + j, multiplier)
            pivot = pivot - entry * multiplier
        put(values, row + i, 1.0 / pivot)


@_loop
def substitute(factors: Any, first: Indices, offset: Indices, loads: Matrix) -> None:
    """Turn the loads in each lane into displacements."""
    for i in range(first.size):
        row, entry = offset[i], get(loads, i)
        for j in range(first[i], i):
            entry = entry - get(factors, row + j) * get(loads, j)
        put(loads, i, entry)
    for i in range(first.size):
        put(loads, i, get(loads, i) * get(factors, offset[i] + i))
    for i in range(first.size - 1, 0, -1):
        row, entry = offset[i], get(loads, i)
        for j in range(first[i], i):
            put(loads, j, get(loads, j) - get(factors, row + j) * entry)


@_loop
def substitute_columns(factors: Vector, first: Indices, offset: Indices, loads: Matrix) -> None:
    """The same for one design and any whole number of lanes of loads."""
    for column in range(0, loads.shape[1], LANES):
        substitute(factors, first, offset, loads[:, column:])

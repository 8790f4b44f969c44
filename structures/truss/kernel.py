"""Weight, deflection and limits of a whole population, sixteen designs at a time."""

from typing import NamedTuple

import numpy as np

from solvers.arrays import Flags, IndexMatrix, Indices, Matrix, Vector
from solvers.kernel import Batch, Kernel, PythonKernel, unpack
from solvers.steps import inner, step
from structures.truss.lanes import LANES, get, larger, put
from structures.truss.limits import Limits
from structures.truss.skyline import assemble, factorise, substitute
from structures.truss.vibration import frequencies

#: How far a utilisation may pass 1. It only absorbs rounding, for a section that fits exactly.
ALLOWANCE = 1e-9


class Bench(NamedTuple):
    """A truss for compiled code. Limits are held as reciprocals, so that a missing one is zero."""

    first: Indices
    offset: Indices
    slots: Indices
    owners: Indices
    stiffness: Vector
    unit_weight: Vector
    group: Indices
    member_dofs: IndexMatrix
    stressing: Matrix
    loads: Matrix
    self_weight: Vector
    end_weight: Vector
    for_strength: Flags
    for_service: Flags
    per_tension: Vector
    per_compression: Vector
    per_euler: Vector
    section_areas: Vector  #: Empty unless a design code makes strength depend on the section.
    per_section: Matrix
    limited_dofs: Indices
    per_displacement: Vector
    # Scratch space, one design a lane.
    areas: Matrix
    places: IndexMatrix
    factors: Matrix
    moved: Matrix
    per_strength: Matrix
    worst: Matrix  #: The utilisation of each column of g, then deflection and weight.


class Evaluator:
    """The columns of g are utilisations less 1: each group's strength, displacements, then frequencies."""

    def __init__(self, limits: Limits) -> None:
        self.limits = limits
        self._static = limits.layout.groups * limits.on_strength + limits.dofs.size
        self.columns = self._static + limits.modes.size
        self._bench = _bench(limits, self._static)

    def kernel(self) -> Kernel:
        if self.limits.modes.size:
            return PythonKernel(lambda batch: self._fill(batch.x, batch.f, batch.g))
        return Kernel(_kernel, self._bench)

    def measure(self, designs: Matrix) -> Matrix:
        """g, one row a design."""
        g = np.empty((len(designs), self.columns))
        self._fill(np.ascontiguousarray(designs), np.empty((len(designs), 1)), g)
        return g

    def _fill(self, x: Matrix, f: Matrix, g: Matrix) -> None:
        _evaluate(self._bench, x, f, g)
        limits = self.limits
        if limits.modes.size and len(x):
            hertz = frequencies(limits.layout, x, limits.mode_count)
            g[:, self._static :] = limits.frequency / hertz[:, limits.modes] - 1


def _bench(limits: Limits, columns: int) -> Bench:
    layout, by_section = limits.layout, limits.layout.truss.code is not None
    return Bench(
        layout.first,
        layout.offset,
        layout.slots,
        layout.stiffness.owners,
        layout.stiffness.values,
        layout.unit_weight,
        layout.group,
        layout.member_dofs,
        layout.stressing,
        np.ascontiguousarray(layout.loads.T),
        layout.self_weight,
        layout.end_weight,
        layout.for_strength & limits.on_strength,
        layout.for_service,
        1 / limits.tension,
        1 / limits.compression,
        1 / limits.euler,
        limits.stock.areas if by_section else np.empty(0),
        1 / limits.section_compression if by_section else np.empty((0, 0)),
        limits.dofs,
        1 / limits.displacement,
        _lanes(layout.groups),
        np.zeros((layout.groups, LANES), dtype=np.int64),
        _lanes(layout.stored),
        _lanes(layout.size + 1),
        _lanes(len(layout.group)),
        _lanes(columns + 2),
    )


def _lanes(rows: int) -> Matrix:
    """Zeros with each row starting on a cache line."""
    room = np.zeros((rows + 1) * LANES)
    skip = -room.ctypes.data // 8 % LANES
    return room[skip : skip + rows * LANES].reshape(rows, LANES)


def _kernel(data: int, table: int) -> None:
    batch = unpack(table, Batch)
    _evaluate(unpack(data, Bench), batch.x, batch.f, batch.g)


@step
def _evaluate(bench: Bench, x: Matrix, f: Matrix, g: Matrix) -> None:
    areas, worst = bench.areas, bench.worst
    columns = worst.shape[0] - 2
    for start in range(0, x.shape[0], LANES):
        count = min(LANES, x.shape[0] - start)
        for lane in range(LANES):
            row = start + min(lane, count - 1)
            for j in range(x.shape[1]):
                areas[j, lane] = x[row, j]
        _analyse(bench, f.shape[1] > 1)
        for lane in range(count):
            for k in range(f.shape[1]):
                f[start + lane, k] = worst[columns + 1 - k, lane]
            for k in range(columns):
                g[start + lane, k] = worst[k, lane] - 1.0


@inner
def _analyse(bench: Bench, with_deflection: bool) -> None:
    worst, moved = bench.worst, bench.moved
    deflection, weight = worst.shape[0] - 2, worst.shape[0] - 1
    for k in range(worst.shape[0]):
        put(worst, k, 0.0)
    for j in range(bench.unit_weight.size):
        put(worst, weight, get(worst, weight) + bench.unit_weight[j] * get(bench.areas, j))
    assemble(bench.factors, bench.slots, bench.owners, bench.stiffness, bench.areas)
    factorise(bench.factors, bench.first, bench.offset)
    _compressive_strengths(bench)
    for case in range(bench.loads.shape[0]):
        _load(bench, case)
        substitute(bench.factors, bench.first, bench.offset, moved)
        if bench.for_strength[case]:
            _check_members(bench)
        for k in range(bench.limited_dofs.size if bench.for_service[case] else 0):
            share = get(moved, bench.limited_dofs[k]) * bench.per_displacement[k]
            column = deflection - bench.limited_dofs.size + k
            put(worst, column, larger(get(worst, column), larger(0.0 - share, share)))
        for dof in range(bench.first.size if with_deflection and bench.for_service[case] else 0):
            move = get(moved, dof)
            put(worst, deflection, larger(get(worst, deflection), larger(0.0 - move, move)))


@inner
def _compressive_strengths(bench: Bench) -> None:
    if bench.section_areas.size:
        for j in range(bench.areas.shape[0]):
            for lane in range(LANES):
                bench.places[j, lane] = _place(bench.section_areas, bench.areas[j, lane])
    for i in range(bench.group.size):
        if bench.section_areas.size:
            for lane in range(LANES):
                bench.per_strength[i, lane] = bench.per_section[i, bench.places[bench.group[i], lane]]
        elif bench.per_euler[i] > 0:
            buckling = bench.per_euler[i] / get(bench.areas, bench.group[i])
            put(bench.per_strength, i, larger(bench.per_compression[i], buckling))
        else:
            put(bench.per_strength, i, bench.per_compression[i])


@inner
def _place(areas: Vector, area: float) -> int:
    low, high = 0, areas.size
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if areas[middle] <= area else (low, middle)
    return low


@inner
def _load(bench: Bench, case: int) -> None:
    moved, width = bench.moved, bench.member_dofs.shape[1]
    for dof in range(bench.first.size):
        put(moved, dof, bench.loads[case, dof])
    for i in range(bench.group.size if bench.self_weight[case] != 0 else 0):
        weight = bench.self_weight[case] * bench.end_weight[i] * get(bench.areas, bench.group[i])
        for upward in (width // 2 - 1, width - 1):
            dof = bench.member_dofs[i, upward]
            put(moved, dof, get(moved, dof) - weight)
    put(moved, bench.first.size, 0.0)


@inner
def _check_members(bench: Bench) -> None:
    for i in range(bench.group.size):
        stress = bench.stressing[i, 0] * get(bench.moved, bench.member_dofs[i, 0])
        for end in range(1, bench.member_dofs.shape[1]):
            stress = stress + bench.stressing[i, end] * get(bench.moved, bench.member_dofs[i, end])
        share = larger(stress * bench.per_tension[i], 0.0 - stress * get(bench.per_strength, i))
        put(bench.worst, bench.group[i], larger(get(bench.worst, bench.group[i]), share))

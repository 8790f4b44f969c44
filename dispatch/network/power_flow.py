"""The AC power flow by Newton's method, and its sensitivities (Zimmerman and others 2011). Per unit.

What an island's sources give beyond its loads and losses is drawn like its load. For a balanced dispatch
that surplus is zero, and the solution is the one that any single slack bus would give.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.linalg import splu

from dispatch.network.grid import LEAST_REACTANCE, Branch
from solvers.arrays import Flags, Indices, Matrix, Vector

Phasors = NDArray[np.complex128]

MOST_ITERATIONS = 25
#: The largest mismatch at a solution, and the multiple of the largest admittance that rounding adds to it.
MISMATCH, ROUNDING = 1e-11, 1e-14
#: The most that one iteration changes a voltage, and an angle across a branch (radians).
LONGEST_STEP = 0.25, 1.0


class Flow(NamedTuple):
    voltage: Phasors  #: At each bus.
    surplus: Vector  #: Of each island.


class PowerFlow:
    """A branch has two terminals: all the starts come first, and then all the ends."""

    def __init__(
        self, branches: Sequence[Branch], shunts: Phasors, held: Flags, references: Indices, spread: Any
    ) -> None:
        """`held` marks the buses whose voltage is set. `spread` shares each island's surplus among buses."""
        size = shunts.size
        self.bus = np.array([b.start for b in branches] + [b.end for b in branches], dtype=np.int64)
        self.far_bus = np.roll(self.bus, len(branches))
        self.own, self.mutual = _admittances(branches)
        buses = np.arange(size)
        places = np.concatenate([self.bus, self.bus, buses]), np.concatenate([self.bus, self.far_bus, buses])
        entries = np.concatenate([self.own, self.mutual, shunts])
        self.admittance = sparse.csr_array((entries, places), shape=(size, size)).tocoo()
        self.turning, self.floating = np.delete(buses, references), np.flatnonzero(~held)
        self._spread = sparse.coo_array(spread)
        # Rows: P at every bus, Q at the floating ones. Columns: angles, voltages and surpluses.
        self._row = _numbered(2 * size, np.append(buses, size + self.floating))
        self._column = _numbered(2 * size, np.append(self.turning, size + self.floating))
        self._tolerance = MISMATCH + ROUNDING * float(np.abs(entries).max())

    def solve(self, injection: Phasors, start: Phasors) -> Flow | None:
        """None where Newton's method finds no solution."""
        size, angle, surplus = np.abs(start), np.angle(start), np.zeros(self._spread.shape[1])
        for _ in range(MOST_ITERATIONS):
            voltage = size * np.exp(1j * angle)
            mismatch = self.injections(voltage) + self._spread @ surplus - injection
            residual = np.append(mismatch.real, mismatch.imag[self.floating])
            if np.abs(residual).max() <= self._tolerance:
                return Flow(voltage, surplus)
            if not (np.isfinite(residual).all() and size.min() > 0.05):
                return None
            try:
                step = self._factors(voltage).solve(-residual)
            except RuntimeError:  # singular
                return None
            turn, lift = np.zeros((2, size.size))
            turn[self.turning], lift[self.floating], more = np.split(step, self._blocks)
            longest = np.abs(lift).max(), np.abs(turn[self.bus] - turn[self.far_bus]).max(initial=0.0)
            share = 1 / max(1.0, *np.divide(longest, LONGEST_STEP))
            size, angle, surplus = size + share * lift, angle + share * turn, surplus + share * more
        return None

    def injections(self, voltage: Phasors) -> Phasors:
        """What each bus feeds into its branches and shunts."""
        return np.asarray(voltage * np.conj(self.admittance @ voltage))

    def currents(self, voltage: Phasors) -> Phasors:
        """Into the branch at each terminal."""
        return self.own * voltage[self.bus] + self.mutual * voltage[self.far_bus]

    def sensitivities(self, voltage: Phasors, terminals: Indices, powers: Flags) -> tuple[Matrix, Matrix]:
        """The slopes in each bus's active and in its reactive injection.

        The rows are each island's surplus, and then the size of the current at these terminals, or of the
        apparent power where `powers` says so.
        """
        count, islands = voltage.size, self._spread.shape[1]
        near, far = self.bus[terminals], self.far_bus[terminals]
        current, rows = self.currents(voltage)[terminals], islands + np.arange(terminals.size)
        along = np.conj(current) / np.abs(current) * np.where(powers, np.abs(voltage[near]), 1.0)
        slopes = np.zeros((islands + terminals.size, 2 * count))
        for bus, admittance in ((near, self.own[terminals]), (far, self.mutual[terminals])):
            part = along * admittance * voltage[bus]
            slopes[rows, bus] -= part.imag
            slopes[rows, count + bus] += part.real / np.abs(voltage[bus])
        slopes[rows, count + near] += powers * np.abs(current)
        gradient = np.hstack([slopes[:, self._column >= 0], np.eye(len(slopes), islands)])
        adjoint = self._factors(voltage).solve(np.asfortranarray(gradient.T), trans="T").T
        reactive = np.zeros((len(slopes), count))
        reactive[:, self.floating] = adjoint[:, count:]
        return adjoint[:, :count], reactive

    @property
    def _blocks(self) -> list[int]:
        return [self.turning.size, self.turning.size + self.floating.size]

    def _factors(self, voltage: Phasors) -> Any:
        """The Jacobian's."""
        y, count, spread = self.admittance, voltage.size, self._spread
        buses, fed = np.arange(count), self.injections(voltage)
        row, column = np.append(y.row, buses), np.append(y.col, buses)
        terms = voltage[y.row] * np.conj(y.data * voltage[y.col])
        by_angle, by_size = 1j * np.append(-terms, fed), np.append(terms, fed) / np.abs(voltage[column])
        values = np.concatenate([by_angle.real, by_size.real, by_angle.imag, by_size.imag, spread.data])
        rows = np.append(self._row[np.concatenate([row, row, count + row, count + row])], spread.row)
        columns = self._column[np.tile(np.append(column, count + column), 2)]
        columns = np.append(columns, self._blocks[1] + spread.col)
        kept, width = (rows >= 0) & (columns >= 0), count + self.floating.size
        return splu(sparse.csc_array((values[kept], (rows[kept], columns[kept])), shape=(width, width)))


def _admittances(branches: Sequence[Branch]) -> tuple[Phasors, Phasors]:
    """Each terminal's current for its own bus's voltage, and for that at the branch's other end."""
    table = np.array([(b.impedance, b.charging, *b.asymmetry, b.tap, b.shift) for b in branches], complex)
    impedance, charging, more_impedance, more_charging, tap, shift = table.reshape(-1, 6).T
    there, back = (
        1 / np.where(z == 0, 1j * LEAST_REACTANCE, z) for z in (impedance, impedance + more_impedance)
    )
    ratio = tap * np.exp(1j * np.radians(shift.real))
    own = np.append((there + charging / 2) / tap**2, back + (charging + more_charging) / 2)
    return own, np.append(-there / np.conj(ratio), -back / ratio)


def _numbered(size: int, members: Indices) -> Indices:
    numbers = np.full(size, -1)
    numbers[members] = np.arange(members.size)
    return numbers

"""The DC power flow: flow = susceptance * (angle at start - angle at end - shift), without losses."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import splu

from dispatch.system import System
from solvers.arrays import Indices, Matrix, Vector
from solvers.errors import CaseError


class DcNetwork:
    """A system's network as arrays, in the order of its buses and lines.

    A source is a unit or a storage, in the order of one period of a solution vector. The first bus of
    each island is its reference: its angle is 0, and it takes up whatever the island leaves unbalanced.
    """

    def __init__(self, system: System) -> None:
        if system.network is None:
            raise CaseError("This case has no network. Add buses.csv and lines.csv, or a network file.")
        buses, lines = system.network.buses, system.network.lines
        index = {bus.name: k for k, bus in enumerate(buses)}
        self.start = np.array([index[line.start] for line in lines], dtype=np.int64)
        self.end = np.array([index[line.end] for line in lines], dtype=np.int64)
        #: Lines by buses: 1 at a line's start, -1 at its end.
        self.incidence = _selection(self.start, len(buses)) - _selection(self.end, len(buses))
        #: MW per radian.
        self.susceptance = system.network.base_mva / np.array([line.reactance for line in lines], float)
        self.shift = np.radians([line.shift for line in lines])
        #: MW either way; infinite where a line has no limit.
        self.limit = np.array([np.inf if line.limit is None else line.limit for line in lines], float)
        #: Each bus's share of a period's demand.
        self.share = _shares(np.array([bus.load for bus in buses], float), any(system.demand))
        self.unit_bus = np.array([index[str(unit.bus)] for unit in system.units], dtype=np.int64)
        self.storage_bus = np.array([index[str(store.bus)] for store in system.storage], dtype=np.int64)
        self.source_bus = np.concatenate([self.unit_bus, self.storage_bus])
        #: Buses by sources: 1 where a source connects.
        self.connection = _selection(self.source_bus, len(buses)).T.tocsr()
        links = sparse.csr_array((np.ones(len(lines)), (self.start, self.end)), shape=(len(buses),) * 2)
        islands, island = connected_components(links, directed=False)
        self.islands: int = islands
        self.island: Indices = island.astype(np.int64)  #: Of each bus, from 0.
        self.references: Indices = np.unique(island, return_index=True)[1]  #: A bus for each island.
        self._demand = np.array(system.demand, float)
        self._free = np.delete(np.arange(len(buses)), self.references)

    @cached_property
    def laplacian(self) -> Any:
        """Buses by buses, MW per radian: injections = laplacian @ angles - shift_injection."""
        return (self.incidence.T @ sparse.diags_array(self.susceptance) @ self.incidence).tocsc()

    @cached_property
    def shift_injection(self) -> Vector:
        """The MW at each bus that act on the angles as the phase shifters do."""
        return np.asarray(self.incidence.T @ (self.susceptance * self.shift))

    def loads(self, periods: slice | Sequence[int] | Indices = slice(None)) -> Matrix:
        """Periods by buses, MW."""
        return np.outer(self._demand[periods], self.share)

    def island_loads(self) -> Matrix:
        """Periods by islands, MW."""
        return np.outer(self._demand, np.bincount(self.island, self.share, self.islands))

    def injections(self, outputs: Matrix, periods: slice | Sequence[int] | Indices = slice(None)) -> Matrix:
        """Periods by buses: what the sources give (periods by sources) less the loads, MW."""
        return np.asarray(self.connection @ outputs.T).T - self.loads(periods)

    def imbalance(self, injections: Matrix) -> Matrix:
        """Periods by islands: the MW by which an island's sources exceed its loads."""
        return np.asarray(_selection(self.island, self.islands).T @ injections.T).T

    def angles(self, injections: Matrix) -> Matrix:
        """Periods by buses, radians."""
        return self._solve(injections + self.shift_injection)

    def flows(self, injections: Matrix) -> Matrix:
        """Periods by lines: MW from a line's start to its end."""
        angles = self.angles(injections)
        return self.susceptance * (angles[:, self.start] - angles[:, self.end] - self.shift)

    def ptdf(self, lines: Sequence[int] | Indices) -> Matrix:
        """These lines by buses: the flow for one MW that goes in at a bus and out at its reference."""
        lines = np.asarray(lines, dtype=np.int64)
        return self._solve(self.incidence[lines].toarray() * self.susceptance[lines, None])

    def linear_flows(self, lines: Sequence[int] | Indices) -> tuple[Matrix, Matrix]:
        """Factors (these lines by sources) and offsets (periods by these lines).

        In period t, flows = factors @ outputs + offsets[t].
        """
        lines = np.asarray(lines, dtype=np.int64)
        ptdf = self.ptdf(lines)
        circulating = ptdf @ self.shift_injection - (self.susceptance * self.shift)[lines]
        return ptdf[:, self.source_bus], circulating - np.outer(self._demand, ptdf @ self.share)

    def _solve(self, injections: Matrix) -> Matrix:
        angles = np.zeros(injections.shape)
        if self._free.size and len(injections):
            angles[:, self._free] = self._factors.solve(np.asfortranarray(injections[:, self._free].T)).T
        return angles

    @cached_property
    def _factors(self) -> Any:
        try:
            return splu(self.laplacian[self._free][:, self._free].tocsc(), permc_spec="MMD_AT_PLUS_A")
        except RuntimeError:
            raise CaseError(
                "The network has no DC power flow: positive and negative reactances cancel each other. "
                "Check the lines with a negative reactance."
            ) from None


def _selection(columns: Indices, width: int) -> Any:
    """One row for each entry, with a 1 in that column."""
    rows = np.arange(columns.size)
    return sparse.csr_array((np.ones(columns.size), (rows, columns)), shape=(columns.size, width))


def _shares(loads: Vector, needed: bool) -> Vector:
    total = loads.sum()
    if total == 0 and not needed and not loads.any():
        return np.full(loads.size, 1 / loads.size)
    if total == 0:
        raise CaseError("The bus loads add up to 0, so the demand has no place. Give a bus a load above 0.")
    return np.asarray(loads / total)

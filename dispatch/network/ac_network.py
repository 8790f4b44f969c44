"""A case's fleet and demand on the AC detail of its network file."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from dispatch.network.dc import DcNetwork
from dispatch.network.grid import UNLIMITED, Generator, Grid, branch_title, read_network, some
from dispatch.network.power_flow import Phasors, PowerFlow
from dispatch.system import Bus, Line, Network, System
from solvers.arrays import Flags, Indices, Matrix, Vector
from solvers.errors import CaseError


class State(NamedTuple):
    """The network in one period. All is NaN where the power flow has no solution."""

    voltage: Phasors  #: Per unit, at each bus.
    surplus: Vector  #: MW by which each island's sources exceed its loads and losses.
    power: Phasors  #: MW + j Mvar into the branch at each terminal.
    #: At each terminal, the MVA that count against the limit: a current counts at its rated voltage.
    duty: Vector
    by_power: Flags  #: Where the apparent power sets the duty, and not the current.

    @property
    def solved(self) -> bool:
        return bool(np.isfinite(self.surplus).all())


class AcNetwork:
    """A source that the file does not know runs at a power factor of 1. The file's set voltages all hold."""

    def __init__(self, system: System) -> None:
        assert system.network and system.network.file
        self.grid = grid = read_network(system.network.file, ac=True)
        #: The case on all of the file's buses and branches, even those that carry no DC flow.
        self.system = replace(system, losses=None, network=_whole_network(system.network, grid))
        self.dc = dc = DcNetwork(self.system)
        #: One for each unit and storage, and then those of the file that only hold a voltage.
        self.generators = _generators(system, grid, dc.source_bus)
        self.set_voltage = np.full(len(grid.nodes), np.nan)
        for generator in reversed(self.generators):
            if generator.voltage is not None:
                self.set_voltage[generator.node] = _checked_voltage(generator)
        self.references = self._references()
        self.set_voltage[self.references] = np.nan_to_num(self.set_voltage[self.references], nan=1.0)
        self.shunts = np.array([node.shunt for node in grid.nodes], complex)
        self._spread, held = self._spread_of_surplus(), np.isfinite(self.set_voltage)
        self.equations = PowerFlow(
            grid.branches, self.shunts / grid.base_mva, held, self.references, self._spread
        )
        self._rated_current = np.reshape(
            [branch.rated_current for branch in grid.branches], (-1, 2)
        ).T.ravel()
        self._rated_power = np.tile(np.array([branch.rated_power for branch in grid.branches], bool), 2)
        sources = self.generators[: dc.source_bus.size]
        self._q, self._q_per_mw = np.array([(source.q, source.q_per_mw) for source in sources]).T
        self._filed = np.array([node.load for node in grid.nodes], complex)
        assert self.system.network
        self._weights = np.array([bus.load for bus in self.system.network.buses]) - self.shunts.real

    def loads(self, period: int) -> Phasors:
        """MW + j Mvar at constant power. The demand holds the shunts too. A load keeps its power factor."""
        demand, filed = self.system.demand[period], self._filed
        if abs(total := self._weights.sum()) < 1e-9:
            return np.asarray(demand * self.dc.share - self.shunts.real + 1j * filed.imag)
        factor = (demand - self.shunts.real.sum()) / total
        scale = np.divide(self._weights, filed.real, out=np.ones(filed.size), where=filed.real != 0)
        return np.asarray(factor * (self._weights + 1j * scale * filed.imag))

    def stated_reactive(self, outputs: Vector, on: Flags) -> Vector:
        """The Mvar of each source that holds no voltage."""
        return np.asarray(on * (self._q + self._q_per_mw * outputs))

    def state(self, period: int, outputs: Vector, on: Flags) -> State:
        """`outputs` and `on` are by source."""
        dc, base, equations = self.dc, self.grid.base_mva, self.equations
        injection = dc.connection @ (outputs + 1j * self.stated_reactive(outputs, on)) - self.loads(period)
        with np.errstate(all="ignore"):
            flow = equations.solve(injection / base, self._first_guess(injection.real - self.shunts.real))
            voltage, surplus = flow or (
                np.full(injection.size, complex(np.nan, np.nan)),
                np.full(dc.islands, np.nan),
            )
            current = base * equations.currents(voltage)
            power, as_current = (
                voltage[equations.bus] * np.conj(current),
                np.abs(current) / self._rated_current,
            )
        by_power = self._rated_power & (np.abs(power) > as_current)
        return State(voltage, base * surplus, power, np.where(by_power, np.abs(power), as_current), by_power)

    def slopes(self, state: State, terminals: Indices) -> Matrix:
        """By source: the slopes of each island's surplus, and then of the duty at these terminals."""
        by_power, buses = state.by_power[terminals], self.dc.source_bus
        active, reactive = self.equations.sensitivities(state.voltage, terminals, by_power)
        scale = np.append(
            np.ones(self.dc.islands), np.where(by_power, 1.0, 1 / self._rated_current[terminals])
        )
        return np.asarray(scale[:, None] * (active[:, buses] + reactive[:, buses] * self._q_per_mw))

    def reactive_needed(self, period: int, state: State) -> Vector:
        """The Mvar that each bus's sources give together."""
        return np.asarray(
            self.grid.base_mva * self.equations.injections(state.voltage).imag + self.loads(period).imag
        )

    @property
    def passive(self) -> bool:
        """Whether no branch or shunt can make power."""
        parts = (part for branch in self.grid.branches for part in (branch.impedance, branch.charging))
        return all(part.real >= 0 for part in parts) and bool((self.shunts.real >= 0).all())

    def _first_guess(self, injection: Vector) -> Phasors:
        """The DC angles, which know of the transformers' phase shifts."""
        dc = self.dc
        angle = dc.angles((injection - self._spread @ dc.imbalance(injection[None])[0])[None])[0]
        angle -= angle[self.references][dc.island]
        return np.asarray(np.nan_to_num(self.set_voltage, nan=1.0) * np.exp(1j * angle))

    def _references(self) -> Indices:
        """In each island the file's slack, or else its largest source, at best one that holds a voltage."""
        references = self.dc.references.copy()
        ranked = sorted(self.generators, key=lambda g: (not g.reference, g.voltage is None, -g.p_max))
        for generator in reversed(ranked):
            references[self.dc.island[generator.node]] = generator.node
        return references

    def _spread_of_surplus(self) -> sparse.csr_array:
        dc, weight = self.dc, np.maximum(self.dc.share, 0.0)
        weight[self.references] += np.bincount(dc.island, weight, dc.islands) == 0
        weight /= np.bincount(dc.island, weight, dc.islands)[dc.island]
        buses = np.flatnonzero(weight)
        return sparse.csr_array((weight[buses], (buses, dc.island[buses])), shape=(weight.size, dc.islands))


def _checked_voltage(generator: Generator) -> float:
    if generator.voltage is None or not 0.1 <= generator.voltage <= 10:
        raise CaseError(
            f"Generator {generator.name} is set to a voltage of {generator.voltage:g} per unit. "
            "Give it one near 1, or use --network dc."
        )
    return generator.voltage


def _generators(system: System, grid: Grid, buses: Indices) -> list[Generator]:
    filed = {(generator.name, generator.node): generator for generator in grid.generators}
    sizes = [(unit.name, unit.p_max) for unit in system.units] + [(s.name, s.power) for s in system.storage]
    sources = [
        filed.pop((name, bus), Generator(name, bus, 0.0, size))
        for (name, size), bus in zip(sizes, buses.tolist(), strict=True)
    ]
    return sources + [other for other in (*filed.values(), *grid.sources) if other.voltage is not None]


def _whole_network(network: Network, grid: Grid) -> Network:
    """The file's buses and branches, with the loads and limits of the case's own tables."""
    assert network.file
    if changed := list(_changes(network)):
        raise CaseError(
            f"An AC run takes the network from {network.file.name}, but the case's tables differ from it in "
            f"{some(changed)}. Only loads and limits may differ: make the change in the file, or use "
            "--network dc."
        )
    loads, limits = {bus.name: bus.load for bus in network.buses}, {x.name: x.limit for x in network.lines}
    names = [node.name for node in grid.nodes]
    lines = (
        Line(
            *(branch.name, names[branch.start], names[branch.end], branch.dc_reactance),
            limit=limits.get(branch.name, branch.limit if branch.limit < UNLIMITED else None),
            shift=branch.shift,
        )
        for branch in grid.branches
    )
    buses = tuple(Bus(node.name, loads.get(node.name, node.dc_load)) for node in grid.nodes)
    return Network(buses, tuple(lines), grid.base_mva)


def _changes(network: Network) -> Iterator[str]:
    assert network.file
    grid = read_network(network.file)
    names = [node.name for node in grid.nodes]
    yield from (
        f"bus {name}" for name in sorted({bus.name for bus in network.buses}.symmetric_difference(names))
    )
    filed = {branch.name: branch for branch in grid.branches if branch.start != branch.end}
    for line in network.lines:
        branch = filed.pop(line.name, None)
        if not (
            branch
            and (line.start, line.end) == (names[branch.start], names[branch.end])
            and math.isclose(line.reactance, branch.dc_reactance, rel_tol=1e-6)
            and math.isclose(line.shift, branch.shift, abs_tol=1e-6)
        ):
            yield branch_title(line.name)
    yield from map(branch_title, filed)

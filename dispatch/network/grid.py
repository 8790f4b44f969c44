"""What a network file holds, whichever its format: buses, branches and generators in service."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from dispatch.system import NetworkFile, Pairs

#: Per unit, in place of a reactance of 0, which has no DC flow.
LEAST_REACTANCE = 1e-6
#: pandapower writes 1e9 MW for "no limit".
UNLIMITED = 1e8


class Node(NamedTuple):
    """A bus, or several that closed switches join."""

    name: str
    load: complex  #: MW + j Mvar.
    shunt: complex  #: MW drawn + j Mvar given, at 1 per unit.
    v_min: float = math.nan  #: Per unit; NaN where the file gives none.
    v_max: float = math.nan

    @property
    def dc_load(self) -> float:
        return self.load.real + self.shunt.real


class Branch(NamedTuple):
    """A line or transformer as a pi section, with an ideal transformer at its start. Per unit."""

    name: str
    start: int  #: Index of a node.
    end: int
    impedance: complex
    charging: complex  #: Shunt admittance, half at each end.
    tap: float
    shift: float  #: Degrees.
    limit: float  #: MVA; infinite where there is none.
    #: At each end, the current that is rated, as a multiple of `limit` at 1 per unit.
    rated_current: tuple[float, float] = (1.0, 1.0)
    rated_power: bool = True  #: Whether `limit` also holds for the apparent power.
    #: What an asymmetric branch adds to impedance and charging when seen from its end.
    asymmetry: tuple[complex, complex] = (0j, 0j)

    @property
    def dc_reactance(self) -> float:
        return self.impedance.imag * self.tap or LEAST_REACTANCE


class Generator(NamedTuple):
    """Anything that the file lets give power. A load that can be dispatched gives a negative amount."""

    name: str
    node: int
    p_min: float  #: MW; infinite where the file gives no limit.
    p_max: float
    cost: tuple[float, ...] = ()  #: cost[k] multiplies P**k.
    cost_points: Pairs = ()  #: Ascending. The end segments go on beyond their points.
    start_cost: float = 0.0
    voltage: float | None = None  #: The set point that it holds, per unit.
    reference: bool = False  #: Whether it is the slack of a power flow.
    q: float = 0.0  #: Mvar, where it holds no voltage.
    q_per_mw: float = 0.0  #: Further Mvar for each MW: a load of constant power factor.
    q_min: float = -math.inf
    q_max: float = math.inf
    element: tuple[str, int] | None = None  #: pandapower's table and index.


@dataclass(frozen=True)
class Grid:
    base_mva: float
    nodes: Sequence[Node]
    branches: Sequence[Branch]
    generators: Sequence[Generator]
    notes: Sequence[str] = ()  #: What was left out of the network.
    fleet_notes: Sequence[str] = ()  #: What was left out of the generators and their costs.
    title: str = ""
    sources: Sequence[Generator] = ()  #: Of voltage alone, and part of the network whatever the fleet.


def read_network(file: NetworkFile, ac: bool = False) -> Grid:
    """The grid in a MATPOWER or pandapower file, told apart by their first character."""
    if file.text.lstrip("\ufeff \t\r\n").startswith("{"):
        from dispatch.network.files.pandapower_grid import read_pandapower

        return read_pandapower(file.name, file.text, ac)
    from dispatch.network.files.matpower import read_matpower

    return read_matpower(file.name, file.text)


def distinct_names(given: Sequence[object], otherwise: Sequence[str]) -> list[str]:
    """The file's own names, where they are text and belong to one element only."""
    names = [name.strip() if isinstance(name, str) else "" for name in given]
    uses, reserved = Counter(names), set(otherwise)
    return [
        name if name and uses[name] == 1 and name not in reserved else plain
        for name, plain in zip(names, otherwise, strict=True)
    ]


def branch_title(name: str) -> str:
    """How a sentence names a branch. pandapower's already say what they are."""
    return name if name.lower().startswith(("line ", "trafo", "impedance ", "switch ")) else f"line {name}"


def some(names: Sequence[object], most: int = 6) -> str:
    """The first few of a list, for a note."""
    shown = ", ".join(str(name) for name in names[:most])
    return shown if len(names) <= most else f"{shown} and {len(names) - most:,} more"

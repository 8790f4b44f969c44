"""A dispatch case as data: the fleet, the demand and all that limits them. Frozen and comparable."""

from dataclasses import dataclass, field
from typing import Literal

Pairs = tuple[tuple[float, float], ...]


@dataclass(frozen=True)
class Fuel:
    """A unit's cost and emission over one range of output. Most units have one."""

    p_min: float  #: MW. The valve term starts here.
    p_max: float  #: MW.
    cost: tuple[float, ...] = ()  #: cost[k] multiplies P**k, currency per hour per MW**k.
    cost_points: Pairs = ()  #: (MW, currency per hour) in place of `cost`; ascending, spanning the range.
    valve_e: float = 0.0  #: Adds abs(e * sin(f * (p_min - P))), currency per hour.
    valve_f: float = 0.0  #: rad/MW.
    emission: tuple[float, ...] = ()  #: emission[k] multiplies P**k, per hour.
    emission_exp: float = 0.0  #: Adds emission_exp * exp(emission_rate * P), per hour.
    emission_rate: float = 0.0  #: 1/MW.
    name: str = ""


@dataclass(frozen=True)
class Unit:
    """A generating unit."""

    name: str
    fuels: tuple[Fuel, ...]  #: By ascending p_min. Where two ranges meet, the cheaper counts.
    prohibited: Pairs = ()  #: Open intervals, MW; they may reach outside the limits.
    ramp_up: float | None = None  #: MW per hour; None where the unit has no limit.
    ramp_down: float | None = None
    p_initial: float | None = None  #: Output just before the first period, MW.
    reserve_max: float | None = None  #: MW; None is 0 for a unit with `available`, else no limit.
    available: tuple[float, ...] | None = None  #: The most MW in each period.
    available_min: tuple[float, ...] | None = None  #: The least MW in each period.
    bus: str | None = None
    # The rest counts only with commitment.
    min_up: float = 0.0  #: Hours.
    min_down: float = 0.0
    initial_hours: float | None = None  #: Positive when on, negative when off; None leaves it free.
    must_run: bool = False
    start_cost: float = 0.0
    cold_start_cost: float | None = None  #: After more than min_down + cold_hours hours off.
    cold_hours: float = 0.0
    start_costs: Pairs = ()  #: In place of those three: (at least so many hours off, cost), ascending.
    start_ramp: float | None = None  #: The most MW in the first period on.
    stop_ramp: float | None = None  #: The most MW in the last period on.

    @property
    def p_min(self) -> float:
        return self.fuels[0].p_min

    @property
    def p_max(self) -> float:
        return max(fuel.p_max for fuel in self.fuels)

    def fuel_name(self, position: int) -> str | None:
        """As the case names it, or else its number where the unit has several."""
        return self.fuels[position].name or (str(position + 1) if len(self.fuels) > 1 else None)


@dataclass(frozen=True)
class Losses:
    """Kron's formula: loss = P'BP + B0'P + B00, in MW and in the order of the units."""

    b: tuple[tuple[float, ...], ...]
    b0: tuple[float, ...]
    b00: float = 0.0


@dataclass(frozen=True)
class Storage:
    name: str
    power: float  #: MW, either way.
    energy: float  #: MWh.
    charge_efficiency: float
    discharge_efficiency: float
    initial: float  #: MWh.
    final: float | None = None  #: The least MWh at the end.
    bus: str | None = None


@dataclass(frozen=True)
class Bus:
    name: str
    load: float  #: A period's demand is spread over the buses in proportion to this.


@dataclass(frozen=True)
class Line:
    name: str
    start: str
    end: str
    reactance: float  #: Per unit on the network's base, with any tap ratio multiplied in.
    limit: float | None = None  #: MW, either way.
    shift: float = 0.0  #: Degrees: flow = base * (angle at start - angle at end - shift) / reactance.


@dataclass(frozen=True)
class NetworkFile:
    """The MATPOWER or pandapower file that a network came from. An AC run needs its detail."""

    name: str
    text: str


@dataclass(frozen=True)
class Network:
    buses: tuple[Bus, ...]
    lines: tuple[Line, ...]
    base_mva: float = 100.0
    mode: Literal["none", "dc", "ac"] = "dc"
    file: NetworkFile | None = None


@dataclass(frozen=True)
class System:
    """A fleet and what it has to serve, over one period or many."""

    units: tuple[Unit, ...]
    demand: tuple[float, ...]  #: MW in each period.
    reserve: tuple[float, ...] = ()  #: Spinning reserve in each period, MW; empty where none is asked.
    period_hours: float = 1.0
    period_names: tuple[str, ...] = ()  #: As the profile gives them; empty counts from 1.
    commitment: bool = False
    reserve_within_ramp: bool = False
    losses: Losses | None = None
    storage: tuple[Storage, ...] = ()
    network: Network | None = None
    emission_cap: float | None = None  #: Over the horizon.
    emission_price: float = 0.0  #: Currency for each unit of emission, counted in the objective.
    emission_unit: str = field(default="", compare=False)  #: A label: the problem is the same without.
    currency: str = "$"

    @property
    def periods(self) -> int:
        return len(self.demand)

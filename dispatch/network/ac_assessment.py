"""Measures a schedule by an AC power flow in each period."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from dispatch.network.ac_network import AcNetwork, State
from dispatch.network.grid import some
from dispatch.schedule.assessment import assess, long_table, over_time
from dispatch.schedule.horizon import Horizon, Mask
from dispatch.schedule.limits import BALANCE, LINE, Family
from dispatch.schedule.schedule import Schedule
from solvers.answer import Assessment, Figure, Table
from solvers.arrays import Matrix

BALANCE_TOLERANCE = 1e-4  #: MW.
#: A voltage (per unit) or a reactive output (Mvar) is marked once it is so far out of its range.
VOLTAGE_MARGIN, REACTIVE_MARGIN = 1e-6, 1e-4


def running_sources(horizon: Horizon, on: Mask) -> Mask:
    return np.hstack([on, np.ones((horizon.periods, horizon.stores.size), bool)])


class AcSchedule(Schedule):
    """A schedule whose flows are the branches' duties in MVA, each at its more loaded end."""

    def __init__(self, network: AcNetwork, plain: Schedule) -> None:
        super().__init__(plain.horizon, plain.x, plain.on)
        self.network, self.running = network, running_sources(plain.horizon, plain.on)
        self.states = [network.state(t, x, self.running[t]) for t, x in enumerate(self.x)]
        self.whole = State(*map(np.array, zip(*self.states, strict=True)))  #: With a row for each period.
        self.flows = np.maximum(*np.hsplit(self.whole.duty, 2))
        self.delivered = network.dc.island_loads() + self.whole.surplus
        self.losses = self.x.sum(axis=1) - self.delivered.sum(axis=1)


def assess_ac(schedule: AcSchedule) -> Assessment:
    horizon, dc, plain = schedule.horizon, schedule.network.dc, assess(schedule)
    balance = Family(BALANCE, schedule.delivered, "==", dc.island_loads(), tolerance=BALANCE_TOLERANCE)
    lines = Family(LINE, schedule.flows, "<=", dc.limit, "MVA")
    own = {limit.name: limit for family in (balance, lines) for _, _, limit in family.listed(horizon)}
    # The balance has another tolerance here, and so perhaps other tightest members.
    others = (limit for limit in plain.constraints if BALANCE not in limit.name and limit.name not in own)
    tables = {
        **plain.tables,
        "periods": _extended(plain.tables["periods"], losses=(schedule.losses, "MW")),
        "lines": _lines(plain.tables["lines"], schedule),
        "buses": _buses(plain.tables["buses"], schedule),
        "reactive": _reactive(schedule),
    }
    voltage = np.abs(schedule.whole.voltage)
    figures = {
        **plain.figures,
        "losses": Figure("Losses", *over_time(horizon, float(schedule.losses.sum()))),
        "lowest_voltage": Figure("Lowest voltage", float(voltage.min()), "p.u."),
        "highest_voltage": Figure("Highest voltage", float(voltage.max()), "p.u."),
    }
    notes = [*plain.notes, *_notes(schedule, tables)]
    in_range = tables["buses"].columns["voltage_ok"].all() and tables["reactive"].columns["reactive_ok"].all()
    caveat = "" if in_range else "Some voltages or reactive outputs are out of range, which is not enforced."
    limits = [*own.values(), *others]
    return replace(plain, constraints=limits, figures=figures, tables=tables, notes=notes, caveat=caveat)


def _extended(table: Table, **columns: tuple[Any, str]) -> Table:
    periods = len(next(iter(table.columns.values())))
    cells = {name: np.resize(values, periods) for name, (values, _) in columns.items()}
    units = {name: unit for name, (_, unit) in columns.items() if unit}
    return Table({**table.columns, **cells}, {**table.units, **units})


def _lines(table: Table, schedule: AcSchedule) -> Table:
    sent, returned = np.hsplit(schedule.whole.power, 2)
    return _extended(
        table,
        flow=(sent.real, "MW"),
        limit=(table.columns["limit"], "MVA"),
        reactive_flow=(sent.imag, "Mvar"),
        losses=((sent + returned).real, "MW"),
    )


def _buses(table: Table, schedule: AcSchedule) -> Table:
    network, voltage = schedule.network, np.abs(schedule.whole.voltage)
    low, high = np.array([(node.v_min, node.v_max) for node in network.grid.nodes]).T
    loads = np.array([network.loads(t).real for t in range(len(voltage))]) + network.shunts.real
    return _extended(
        table,
        load=(loads, "MW"),
        angle=(np.degrees(np.angle(schedule.whole.voltage)), "deg"),
        voltage=(voltage, "p.u."),
        v_min=(low, "p.u."),
        v_max=(high, "p.u."),
        voltage_ok=(_within(voltage, low, high, VOLTAGE_MARGIN), ""),
    )


def _reactive(schedule: AcSchedule) -> Table:
    network, generators, sources = schedule.network, schedule.network.generators, schedule.x.shape[1]
    node = np.array([generator.node for generator in generators])
    holding = np.array([generator.voltage is not None for generator in generators])
    # An island's reference holds its voltage, even if the file asks that of none of its sources.
    holding |= np.isin(node, network.references) & ~np.isin(node, node[holding])
    running = np.ones((schedule.horizon.periods, node.size), bool)
    running[:, :sources] = schedule.running
    low, high = (
        np.where(running, ends, 0.0) for ends in np.array([(g.q_min, g.q_max) for g in generators]).T
    )
    given = np.zeros(running.shape)
    given[:, :sources] = network.stated_reactive(schedule.x, schedule.running) * ~holding[:sources]
    for t, state in enumerate(schedule.states):
        needed = network.reactive_needed(t, state)
        needed -= np.bincount(node, given[t], needed.size)
        given[t, holding] = _shared(needed, node[holding], low[t, holding], high[t, holding])
    cells = {
        "reactive": (given, "Mvar"),
        "q_min": (np.where(np.isfinite(low), low, np.nan), "Mvar"),
        "q_max": (np.where(np.isfinite(high), high, np.nan), "Mvar"),
        "reactive_ok": (_within(given, low, high, REACTIVE_MARGIN), ""),
    }
    return long_table(schedule.horizon, {"unit": [generator.name for generator in generators]}, cells)


def _shared(needed: Any, node: Any, low: Any, high: Any) -> Any:
    """The generators of a bus each go the same share of their range, so all are within it if any can be."""
    reach = np.abs(needed[node]) + np.nan_to_num(np.abs([low, high]), posinf=0.0).sum() + 1.0
    low, high = np.where(np.isfinite(low), low, -reach), np.where(np.isfinite(high), high, reach)
    width = np.maximum(high - low, 1e-9)
    floor, span = (np.bincount(node, values, needed.size)[node] for values in (low, width))
    return low + (needed[node] - floor) * width / span


def _within(value: Matrix, low: Any, high: Any, margin: float) -> Any:
    return np.isfinite(value) & ~(value < low - margin) & ~(value > high + margin)


def _notes(schedule: AcSchedule, tables: dict[str, Table]) -> Iterator[str]:
    horizon = schedule.horizon
    if failed := [horizon.period_labels[t] for t, state in enumerate(schedule.states) if not state.solved]:
        when = f" in period {some(failed)}" if horizon.periods > 1 else ""
        yield (
            f"The AC power flow has no solution that Newton's method finds{when}: at the file's voltage set "
            "points the network may not be able to carry this dispatch. Check them, or use --network dc."
        )
    for name, key, value, text in (
        ("buses", "bus", "voltage", "The voltage is out of its range at bus"),
        ("reactive", "unit", "reactive", "The reactive output is out of its range for"),
    ):
        columns = tables[name].columns
        marked = np.flatnonzero(~columns[f"{value}_ok"] & np.isfinite(columns[value]))
        if names := list(dict.fromkeys(columns[key][k] for k in marked)):
            yield f"{text} {some(names)}. That is marked in the table {name}, and is not enforced."

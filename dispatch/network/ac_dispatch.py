"""Dispatch on an AC network: from the DC optimum, by linear programs on the power flow's sensitivities."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from dispatch.dynamic.descent import Descent, Point
from dispatch.dynamic.ground import ground_of
from dispatch.dynamic.step import Rows
from dispatch.network.ac_assessment import BALANCE_TOLERANCE, AcSchedule, running_sources
from dispatch.network.ac_network import AcNetwork
from dispatch.schedule.horizon import Horizon
from dispatch.schedule.method import cheapest
from dispatch.schedule.schedule import Schedule
from dispatch.system import Losses, System
from solvers.answer import Outcome
from solvers.arrays import Matrix
from solvers.control import Control, Progress

METHOD = "linear programming on AC power flows"

#: A branch is watched once it has been loaded to this share of its limit, and is kept so far under it.
WATCHED_FROM, HEADROOM = 0.8, 1e-7
#: The DC solves that give the start share this much of a time limit.
START_SHARE = 0.6
#: The losses that commitment and storage provide for, as a multiple of those at the first DC schedule.
LOSS_MARGIN = 1.2


def dispatch_ac(network: AcNetwork, horizon: Horizon, dc: System, control: Control) -> Outcome:
    """`horizon` is that of the AC network, and `dc` the case on its DC network."""
    start, reasons = _start(network, horizon, dc, control)
    if start is None or _beyond_capacity(network, horizon):
        design = start.design if start else None
        return Outcome("capacity check", design, impossible=_beyond_capacity(network, horizon), notes=reasons)
    flows = _Flows(network, start, control)
    ground = ground_of(horizon, start.on, start.stored, with_network=False)
    point = Descent(ground, flows.rows, BALANCE_TOLERANCE / 100).run(start.p, control)
    schedule = Schedule(horizon, np.hstack([point.x, start.stored]), start.on)
    notes = list(_notes(AcSchedule(network, schedule), point, reasons))
    return Outcome(METHOD, schedule.design, evaluations=flows.count, notes=notes)


def _start(
    network: AcNetwork, horizon: Horizon, dc: System, control: Control
) -> tuple[Schedule | None, list[str]]:
    """A DC schedule, which also settles commitment and storage; or the nearest one, and why it fails."""
    settles = dc.commitment or bool(dc.storage)
    outcome = _solved(dc, control, START_SHARE / (1 + settles))
    reasons = list(outcome.notes) if outcome.impossible or not outcome.design else []
    if not outcome.design:
        outcome = _solved(replace(dc, network=None), control, START_SHARE)
    if not outcome.design:
        return None, reasons
    start = Schedule.of(horizon, outcome.design)
    if settles and not reasons:
        with np.errstate(all="ignore"):
            shares = AcSchedule(network, start).losses / start.p.sum(axis=1)
        share = min(LOSS_MARGIN * float(shares[np.isfinite(shares)].max(initial=0.0)), 0.5)
        lossy = _solved(replace(dc, losses=Losses((), (share,) * horizon.size)), control, START_SHARE)
        if lossy.design and not lossy.impossible:
            start = Schedule.of(horizon, lossy.design)
    return start, reasons


def _solved(system: System, control: Control, share: float) -> Outcome:
    limit = None if control.time_limit is None else control.elapsed + share * control.remaining
    inner = replace(control, time_limit=limit, gap=max(control.gap, 1e-4))
    return cheapest(Horizon(system), replace(inner, report=lambda _: control.report(Progress())))


def _beyond_capacity(network: AcNetwork, horizon: Horizon) -> bool:
    """Whether the loads alone exceed all that the sources can give."""
    most = (
        np.where(horizon.out, 0.0, np.maximum(horizon.capacity, 0.0)).sum(axis=1) + horizon.stores.power.sum()
    )
    loads = horizon.demand - network.shunts.real.sum()
    return bool((loads > most + BALANCE_TOLERANCE * network.dc.islands).any()) and network.passive


class _Flows:
    """The balance and the loadings near a schedule, for `Descent`."""

    def __init__(self, network: AcNetwork, start: Schedule, control: Control) -> None:
        self.network, self.control, self.stored = network, control, start.stored
        self.running = running_sources(start.horizon, start.on)
        self.limit = np.tile(network.dc.limit, 2) * (1 - HEADROOM)
        self.watched = np.zeros((len(start.x), self.limit.size), bool)
        self.count = 0  #: Of the power flows.

    def rows(self, p: Matrix) -> list[Rows] | None:
        found = []
        for t, outputs in enumerate(np.hstack([p, self.stored])):
            state = self.network.state(t, outputs, self.running[t])
            self.count += 1
            self.control.report(Progress())
            if not state.solved or self.control.interrupted():
                return None
            self.watched[t] |= state.duty > WATCHED_FROM * self.limit
            terminals = np.flatnonzero(self.watched[t] & (state.duty > 0))
            slopes = self.network.slopes(state, terminals)[:, : p.shape[1]]
            low = np.append(-state.surplus, np.full(terminals.size, -np.inf))
            found.append(Rows(slopes, low, np.append(-state.surplus, (self.limit - state.duty)[terminals])))
        return found


def _notes(schedule: AcSchedule, point: Point, reasons: list[str]) -> Iterator[str]:
    horizon = schedule.horizon
    if 0 < point.excess < np.inf:
        yield _failure(schedule)
    if point.excess > 0:
        yield from (f"On the DC network: {reason}" for reason in reasons)
    yield "The voltage set points and taps are the file's. The AC dispatch is a local optimum: no bound is claimed."
    if horizon.system.commitment or horizon.stores.size:
        yield "Commitment and storage are settled on the DC network, with an allowance for the losses."


def _failure(schedule: AcSchedule) -> str:
    horizon, network, faults = schedule.horizon, schedule.network, []
    over, surplus = schedule.flows - network.dc.limit, schedule.whole.surplus

    def when(period: int) -> str:
        return f" in period {horizon.period_labels[period]}" if horizon.periods > 1 else ""

    if over.max(initial=0.0) > 1e-6:
        t, line = divmod(int(over.argmax()), over.shape[1])
        faults.append(
            f"line {network.grid.branches[line].name} carries {over[t, line]:.4g} MVA too much{when(t)}"
        )
    if np.abs(surplus).max() > BALANCE_TOLERANCE:
        t, island = divmod(int(np.abs(surplus).argmax()), surplus.shape[1])
        side = "short of" if surplus[t, island] < 0 else "above"
        faults.append(f"the output is {abs(surplus[t, island]):.4g} MW {side} demand and losses{when(t)}")
    return "No dispatch was found that keeps every limit" + (
        f": at best {' and '.join(faults)}." if faults else "."
    )

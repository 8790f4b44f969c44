"""Dispatch on an AC network: from the DC optimum, by linear programs on the power flow's sensitivities."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from dispatch.dynamic.descent import Descent, Point
from dispatch.dynamic.ground import ground_of
from dispatch.dynamic.step import Rows
from dispatch.network.ac_assessment import BALANCE_TOLERANCE, AcSchedule, running_sources
from dispatch.network.ac_network import AcNetwork
from dispatch.network.grid import branch_title
from dispatch.schedule.horizon import Horizon
from dispatch.schedule.loading import even_shares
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
    descent = Descent(ground, flows.rows, BALANCE_TOLERANCE / 100)
    point = descent.restore(start.p, control)
    if point.excess == np.inf:  # the cheapest units may lie too far from the load for any power flow
        retry = descent.restore(even_shares(horizon, ground.low, ground.high), control)
        point = retry if retry.excess < np.inf else point
    if point.excess < np.inf:
        point = min(point, descent.run(point.x, control), key=lambda found: found.rank)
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
    horizon, network = schedule.horizon, schedule.network
    if point.excess > 0:
        if point.excess < np.inf:
            yield _failure(schedule)
        yield from (f"On the DC network: {reason}" for reason in reasons)
        return
    yield "An AC dispatch is a local optimum at the file's voltage set points and taps: no bound is claimed."
    if horizon.system.commitment or horizon.stores.size:
        yield "Commitment and storage are settled on the DC network, with an allowance for the losses."
    slacks = {generator.node for generator in network.generators if generator.reference}
    if len(slacks) > np.unique(network.dc.island[list(slacks)]).size:
        yield (
            "An island has several slack buses. All are dispatched and only one holds its angle, so a power "
            "flow that holds every slack's angle will share their output differently."
        )


def _failure(schedule: AcSchedule) -> str:
    horizon, network, faults, cure = schedule.horizon, schedule.network, [], ""
    over, surplus = schedule.flows - network.dc.limit, schedule.whole.surplus

    def when(period: int) -> str:
        return f" in period {horizon.period_labels[period]}" if horizon.periods > 1 else ""

    if over.max(initial=0.0) > 1e-6:
        t, line = divmod(int(over.argmax()), over.shape[1])
        title = branch_title(network.grid.branches[line].name)
        faults.append(f"{title} carries {over[t, line]:.4g} MVA too much{when(t)}")
        cure = " Reactive power counts in a loading, so other voltage set points in the file may cure it."
    if np.abs(surplus).max() > BALANCE_TOLERANCE:
        t, island = divmod(int(np.abs(surplus).argmax()), surplus.shape[1])
        side = "short of" if surplus[t, island] < 0 else "above"
        faults.append(f"the output is {abs(surplus[t, island]):.4g} MW {side} demand and losses{when(t)}")
    nearest = f": at best {' and '.join(faults)}" if faults else ""
    return f"No dispatch was found that keeps every limit{nearest}.{cure}"

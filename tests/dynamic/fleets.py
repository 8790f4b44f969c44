"""Small schedules with every kind of limit, and their optimum on a grid by enumeration."""

import itertools
import math

import numpy as np

from dispatch.system import Bus, Fuel, Line, Losses, Network, System, Unit

FEATURES = (
    "plain",
    "losses",
    "indefinite",
    "zones",
    "fuels",
    "reserve",
    "within ramp",
    "initial",
    "outage",
    "line",
)


def valve_unit(name, p_min, p_max, cost, e, f, **more):
    return Unit(name, (Fuel(p_min, p_max, cost, valve_e=e, valve_f=f),), **more)


def random_system(seed, feature, size=3, periods=4):
    """Built around a schedule on the 1 MW grid, so it has one."""
    rng = np.random.default_rng(seed)
    ramps = rng.integers(6, 14, size)
    moves = np.rint(rng.uniform(-0.8, 0.8, (periods, size)) * ramps)
    known = np.clip(30 + moves.cumsum(axis=0), 12, 48)
    units = [_unit(rng, i, float(ramps[i]), known[:, i], feature) for i in range(size)]
    known[1:2, 0] *= feature != "outage"
    more, demand = {}, known.sum(axis=1)
    if feature in ("losses", "indefinite"):
        root = rng.normal(0, 0.015, (size, size))
        b = root @ root.T - (feature == "indefinite") * 6e-4 * np.eye(size)
        more["losses"] = Losses(tuple(map(tuple, b)), (0.01,) * size, 0.2)
        demand = demand - ((known @ b) * known).sum(axis=1) - 0.01 * demand - 0.2
    if feature == "reserve":
        more["reserve"] = tuple(np.minimum(50 - known, 15).sum(axis=1))
    if feature == "within ramp":
        rise = np.diff(known, axis=0, prepend=np.inf)
        more |= {
            "reserve": tuple(np.minimum(50 - known, ramps - rise).sum(axis=1)),
            "reserve_within_ramp": True,
        }
    if feature == "line":
        line = Line("L", "A", "B", 0.1, float(known[:, 0].max()))
        more["network"] = Network((Bus("A", 0.0), Bus("B", 1.0)), (line,))
    return System(tuple(units), tuple(demand), **more)


def _unit(rng, i, ramp, known, feature):
    def fuel(low, high):
        cost = (rng.uniform(0, 50), rng.uniform(2, 4) - (i == 0), rng.uniform(0, 0.02))
        return Fuel(low, high, cost, valve_e=rng.uniform(5, 30), valve_f=rng.uniform(0.1, 0.3))

    fuels = (fuel(10.0, 28.0), fuel(28.0, 50.0)) if feature == "fuels" else (fuel(10.0, 50.0),)
    more = {"bus": "B" if i else "A"}
    if feature == "zones":
        free = [low for low in range(11, 45) if not ((known > low) & (known < low + 4)).any()]
        start = float(rng.choice(free))
        more["prohibited"] = ((start, start + 4),)
    if feature == "reserve":
        more["reserve_max"] = 15.0
    if feature == "initial":
        more["p_initial"] = 30.0
    if feature == "outage" and i == 0:
        more["available"] = tuple(0.0 if t == 1 else 49.0 for t in range(known.size))
    return Unit(f"G{i + 1}", fuels, ramp_up=ramp, ramp_down=ramp, **more)


def cost_of(unit, p):
    """By the case format's formula; infinite where the output is not allowed."""
    if any(low < p < high for low, high in unit.prohibited):
        return math.inf
    costs = (
        sum(c * p**k for k, c in enumerate(f.cost)) + abs(f.valve_e * math.sin(f.valve_f * (f.p_min - p)))
        for f in unit.fuels
        if f.p_min <= p <= f.p_max
    )
    return min(costs, default=math.inf)


def cheapest_on_grid(system):
    """All units but the last on whole MW, by plain dynamic programming. No less than the true optimum."""
    units, ramps = system.units, np.array([unit.ramp_up for unit in system.units])
    before = np.array([[np.nan if unit.p_initial is None else unit.p_initial for unit in units]])
    label = np.zeros(1)
    for t in range(system.periods):
        off = np.array([bool(unit.available) and unit.available[t] < unit.p_min for unit in units])
        states, cost = dispatches_on_grid(system, t, off)
        rise = np.nan_to_num(np.where(off, np.nan, states[:, None] - before), nan=0.0)
        fits = (np.abs(rise) <= ramps + 1e-9).all(axis=2)
        if system.reserve_within_ramp:
            within = np.minimum(50 - states[:, None], ramps - rise if t else np.inf)
            fits &= within.sum(axis=2) >= system.reserve[t] - 1e-9
        label, before = cost + np.where(fits, label, np.inf).min(axis=1), np.where(off, np.nan, states)
    return float(label.min())


def dispatches_on_grid(system, t, off):
    units, rows = system.units, []
    tops = [unit.available[t] if unit.available else 50 for unit in units]
    grids = [[0] if off[i] else range(10, int(tops[i]) + 1) for i in range(len(units) - 1)]
    states = np.array([(*others, 0.0) for others in itertools.product(*grids)])
    for _ in range(30 if system.losses else 1):
        lost = 0.0
        if losses := system.losses:
            lost = ((states @ losses.b) * states).sum(axis=1) + states @ losses.b0 + losses.b00
        states[:, -1] = system.demand[t] + lost - states[:, :-1].sum(axis=1)
    for p in states:
        cost = sum(cost_of(unit, x) for unit, x, out in zip(units, p, off, strict=True) if not out)
        reserve = sum(min(50 - x, unit.reserve_max or 50) for unit, x in zip(units, p, strict=True))
        carried = system.network is None or p[0] <= system.network.lines[0].limit
        if cost < math.inf and carried and (not system.reserve or reserve >= system.reserve[t]):
            rows.append((*p, cost))
    return np.array(rows)[:, :-1], np.array(rows)[:, -1]

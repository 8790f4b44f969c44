"""Fleets for tests and benchmarks: small ones by hand, seeded random ones, and large ones."""

import math
from dataclasses import replace
from itertools import pairwise

import numpy as np

import loadpath
from dispatch.static.model import StaticModel
from dispatch.system import Fuel, Losses, System, Unit
from solvers.control import Control
from tests.dispatch import oracle
from tests.optima import cases_of

ONE_PERIOD = [name for name in cases_of("dispatch") if not name.startswith(("ded", "uc"))]


def bundled(name):
    return loadpath.load(name)._data


def unit(name, p_min, p_max, *cost, **more):
    """A unit with one fuel. Keywords go to the fuel or to the unit, whichever has them."""
    of_fuel = {key: more.pop(key) for key in list(more) if key in Fuel.__dataclass_fields__}
    return Unit(name, (Fuel(p_min, p_max, cost, **of_fuel),), **more)


def solved(system, **settings):
    """The outcome of `auto`, and the assessment of its dispatch."""
    model = StaticModel(system)
    outcome = model.best_method(Control(**settings))
    return outcome, outcome.design and model.assess(outcome.design)


def repeated(system, size, spread=0.0, seed=0, valve_spread=0.0):
    """The units taken in turn up to `size`, with each coefficient moved by up to the share `spread`."""
    rng, units = np.random.default_rng(seed), []
    for k in range(size):
        original = system.units[k % len(system.units)]
        (fuel,) = original.fuels
        cost = tuple(c * (1 + rng.uniform(-spread, spread)) for c in fuel.cost)
        e, f = (v * (1 + rng.uniform(-valve_spread, valve_spread)) for v in (fuel.valve_e, fuel.valve_f))
        units.append(
            replace(original, name=f"G{k + 1}", fuels=(replace(fuel, cost=cost, valve_e=e, valve_f=f),))
        )
    return replace(system, units=tuple(units), demand=(system.demand[0] * size / len(system.units),))


def random_system(seed, size):
    """Any mix of the features. The limits are set around a random dispatch, so most can be met."""
    rng = np.random.default_rng([seed, size])
    units = []
    for i in range(size):
        twin = units and rng.random() < 0.25
        units.append(_twin(rng, units[-1], f"G{i + 1}") if twin else _random_unit(rng, f"G{i + 1}"))
    system = System(tuple(units), (0.0,), losses=_random_losses(rng, size) if rng.random() < 0.4 else None)
    where = rng.choice(["inside", "lowest", "highest", "anywhere"], p=[0.7, 0.08, 0.08, 0.14])
    x = np.array([_random_output(rng, oracle.stretches(u), where) for u in units])
    system = replace(system, demand=(float(oracle.delivered(system, x)),))
    if rng.random() < 0.3:
        system = replace(system, reserve=(float(oracle.reserve(system, x)) * rng.choice([0.9, 1, 1, 1.1]),))
    if rng.random() < 0.35:
        system = replace(system, emission_cap=float(oracle.totals(system, x)[1]) * rng.uniform(0.9, 1.03))
    return replace(system, emission_price=rng.uniform(0, 5)) if rng.random() < 0.2 else system


def _twin(rng, original, name):
    """The same unit, or one that differs only in its polynomial."""
    fuels = original.fuels
    if rng.random() < 0.5:
        fuels = tuple(replace(f, cost=tuple(c * rng.uniform(0.9, 1.1) for c in f.cost)) for f in fuels)
    return replace(original, name=name, fuels=fuels)


def _random_unit(rng, name):
    low = float(rng.choice([0, rng.integers(5, 100)]))
    width = 0.0 if rng.random() < 0.08 else float(rng.integers(30, 250))
    shares = np.sort(rng.uniform(0.1, 0.9, rng.choice(3, p=[0.75, 0.15, 0.1]) if width else 0))
    edges = [low, *(low + width * shares).tolist(), low + width]
    fuels = [_random_fuel(rng, a, b) for a, b in pairwise(edges)]
    if len(fuels) > 1 and rng.random() < 0.3:
        fuels[0] = _random_fuel(rng, low, low + 0.7 * (edges[1] - low))
    more = {}
    if width and rng.random() < 0.3:
        starts = low + width * rng.uniform(-0.1, 0.95, rng.integers(1, 3))
        more["prohibited"] = tuple((a, a + width * rng.uniform(0.05, 0.35)) for a in np.sort(starts).tolist())
    if rng.random() < 0.3:
        more["reserve_max"] = float(rng.integers(0, 60))
    made = Unit(name, tuple(fuels), **more)
    if rng.random() < 0.2:
        up, down = rng.integers(10, 90, 2).tolist()
        before = _random_output(rng, oracle.stretches(made), "inside")
        made = replace(made, p_initial=round(before, 3), ramp_up=up, ramp_down=down)
    return made


def _random_fuel(rng, low, high):
    kind = rng.choice(
        ["convex", "linear", "concave", "cubic", "quintic", "points"], p=[0.45, 0.15] + [0.1] * 4
    )
    slope = rng.uniform(-4, 0) if rng.random() < 0.05 else rng.uniform(6, 14)
    cost = [rng.uniform(50, 400), slope, {"linear": 0, "concave": -1}.get(kind, 1) * rng.uniform(5e-4, 0.02)]
    cost += [rng.normal() * 2 / 300**k for k in range(2, {"cubic": 3, "quintic": 5}.get(kind, 2))]
    more = {
        "cost": tuple(cost),
        "emission": (rng.uniform(5, 20), rng.uniform(-0.1, 1), rng.uniform(-3e-4, 4e-3)),
    }
    if kind == "points" and low < high:
        outputs = np.linspace(low, high, rng.integers(2, 6))
        costs = cost[0] + np.cumsum(np.diff(outputs, prepend=0) * rng.uniform(5, 15, outputs.size))
        more |= {"cost": (), "cost_points": tuple(zip(outputs.tolist(), costs.tolist(), strict=True))}
    elif rng.random() < 0.5:
        dense = rng.random() < 0.2
        more["valve_e"] = rng.choice([-1, 1]) * (
            rng.uniform(0.1, 5) if dense else 10 ** rng.uniform(-0.5, 2.5)
        )
        more["valve_f"] = rng.choice([-1, 1]) * (rng.uniform(0.5, 3) if dense else rng.uniform(0.02, 0.1))
    if rng.random() < 0.3:
        more |= {"emission_exp": rng.uniform(-0.2, 1), "emission_rate": rng.uniform(-0.01, 0.015)}
    return Fuel(low, high, **more)


def _random_losses(rng, size):
    root = rng.normal(size=(size, size))
    indefinite, semi_definite = root + root.T, root[:, :1] @ root[:, :1].T
    b = [root @ root.T / size, indefinite, semi_definite, root][rng.choice(4, p=[0.45, 0.35, 0.1, 0.1])]
    b = b * 10 ** rng.uniform(-5, -3.5) / math.sqrt(size)
    return Losses(
        tuple(map(tuple, b.tolist())), tuple(rng.normal(0, 0.005, size).tolist()), rng.uniform(0, 1)
    )


def _random_output(rng, stretches, where):
    low, high = stretches[0][0], stretches[-1][1]
    if where == "inside":
        low, high, _ = stretches[rng.integers(len(stretches))]
    return {"lowest": low, "highest": high}.get(where, rng.uniform(low, high))

"""Small systems for tests: written by hand, or drawn at random with any mix of features."""

import random
from dataclasses import replace

from dispatch.schedule.model import ScheduleModel
from dispatch.system import Bus, Fuel, Line, Losses, Network, Storage, System, Unit
from solvers.control import Control

FEATURES = (
    "commitment",
    "ramps",
    "reserve",
    "storage",
    "wind",
    "outage",
    "network",
    "losses",
    "cap",
    "shapes",
)


def unit(name, p_min, p_max, *cost, emission=(), **rest):
    return Unit(name, (Fuel(p_min, p_max, cost, emission=emission),), **rest)


def solved(system, **settings):
    """The method's outcome, and the assessment of its design."""
    model = ScheduleModel(system)
    outcome = model.best_method(Control(**{"gap": model.default_gap, **settings}))
    return outcome, outcome.design and model.assess(outcome.design)


def drawn(seed, features=None):
    draw = random.Random(seed)
    has = set(features if features is not None else (name for name in FEATURES if draw.random() < 0.4))
    periods = draw.randint(1, 4)
    units = [_drawn_unit(draw, f"G{i}", has, periods) for i in range(3)]
    size = sum(unit.p_max for unit in units)
    demand = tuple(
        round(size * draw.uniform(0.2 if "commitment" in has else 0.35, 0.7)) for _ in range(periods)
    )
    if "wind" in has:
        wind = tuple(float(draw.randint(0, 80)) for _ in demand)
        units.append(unit("W", 0, 80, 0, draw.choice((0, 0, -5)), available=wind, bus="c"))
    system = System(
        tuple(units), demand, period_hours=draw.choice((1, 1, 0.5, 2)), commitment="commitment" in has
    )
    if "reserve" in has:
        reserve = tuple(float(draw.randint(0, 50)) for _ in demand)
        system = replace(system, reserve=reserve, reserve_within_ramp=draw.random() < 0.5)
    if "storage" in has:
        store = Storage(
            "S", 30, draw.choice((20, 60)), 0.9, 0.8, draw.randint(0, 20), draw.choice((None, 15)), "b"
        )
        system = replace(system, storage=(store,))
    if "network" in has:
        lines = [
            Line(a + b, a, b, draw.uniform(0.1, 0.3), draw.choice((None, 60, 90)), draw.choice((0, 2)))
            for a, b in ("ab", "bc", "ca")
        ]
        system = replace(system, network=Network((Bus("a", 1), Bus("b", 2), Bus("c", 1)), tuple(lines)))
    if "losses" in has:
        b = tuple(tuple(2e-4 if i is j else 3e-5 for j in units) for i in units)
        system = replace(system, losses=Losses(b, tuple(draw.uniform(-0.01, 0.02) for _ in units), 0.5))
    if "cap" in has:
        cap = sum(demand) * system.period_hours * draw.uniform(0.8, 1.2)
        system = replace(system, emission_cap=cap, emission_price=draw.choice((0, 3)))
    return system


def _drawn_unit(draw, name, has, periods):
    low = draw.choice((0, 10, 20, 40))
    high = low + draw.choice((60, 90, 120))
    cost = (draw.randint(0, 200), draw.uniform(10, 30), draw.choice((0, 0.01, 0.05)))
    fuel = Fuel(low, high, cost, emission=(2, draw.uniform(0.3, 1.2), draw.choice((0, 0.002))))
    made = Unit(name, (fuel,), bus=draw.choice("abc"))
    if "shapes" in has:
        made = _shaped(draw, made, valves=periods == 1 or "commitment" in has)
    if "ramps" in has:
        made = replace(made, ramp_up=draw.choice((None, 20, 45)), ramp_down=draw.choice((None, 25, 50)))
    if "reserve" in has:
        made = replace(made, reserve_max=draw.choice((None, None, 15)))
    if "outage" in has and draw.random() < 0.5:
        made = replace(made, available=tuple(draw.choice((high, high, high - 30, 0)) for _ in range(periods)))
    if "commitment" in has:
        made = _committed(draw, made)
    if "ramps" in has and draw.random() < 0.6 and ("commitment" not in has or (made.initial_hours or 0) > 0):
        made = replace(made, p_initial=low + draw.randint(10, 50))
    return made


def _shaped(draw, made, valves):
    fuel = made.fuels[0]
    low, high, middle = fuel.p_min, fuel.p_max, fuel.p_min + 35
    points = ((low, 300), (middle, 300 + 35 * draw.randint(12, 28)), (high, 1000 + 20 * (high - middle)))
    second = replace(fuel, p_min=middle + draw.choice((0, 5)), cost=(100, draw.uniform(10, 30), 0.02))
    shapes = [
        replace(made, prohibited=((low + 15, low + 40),)),
        replace(made, fuels=(replace(fuel, cost=(), cost_points=points),)),
        replace(made, fuels=(replace(fuel, p_max=middle), second)),
        replace(made, fuels=(replace(fuel, cost=(*fuel.cost, 2e-4), emission_exp=0.5, emission_rate=0.02),)),
        replace(made, fuels=(replace(fuel, cost=(50, 28, -0.05)),)),
        replace(made, fuels=(replace(fuel, valve_e=40 * valves, valve_f=0.06),)),
    ]
    return draw.choice(shapes)


def _committed(draw, made):
    starts = draw.choice(
        (
            {"start_cost": 150},
            {"start_cost": 80, "cold_start_cost": 400, "cold_hours": 1},
            {"start_costs": ((1, 50), (2, 200), (4, 500))},
            {"start_costs": ((1, 400), (2, 20), (3, 250))},
            {},
        )
    )
    return replace(
        made,
        min_up=draw.choice((0, 1, 1.5, 3)),
        min_down=draw.choice((0, 1, 2)),
        initial_hours=draw.choice((None, 1, 5, -1, -2, -6)),
        must_run=draw.random() < 0.1,
        start_ramp=draw.choice((None, made.p_min + 10, made.p_min + 50)),
        stop_ramp=draw.choice((None, made.p_min + 25)),
        **starts,
    )

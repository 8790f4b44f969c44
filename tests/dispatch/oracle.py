"""One period's dispatch written again from the case format, by brute force and for SCIP.

It shares no code with the product, so that the two can check each other.
"""

import itertools
import math
from typing import NamedTuple

import numpy as np


def stretches(unit):
    """(low, high, fuel) for every closed range in which the unit may run."""
    low, high = -math.inf, math.inf
    if unit.p_initial is not None:
        low, high = unit.p_initial - (unit.ramp_down or math.inf), unit.p_initial + (unit.ramp_up or math.inf)
    found = [(max(fuel.p_min, low), min(fuel.p_max, high), fuel) for fuel in unit.fuels]
    for start, end in unit.prohibited:
        found = [part for a, b, fuel in found for part in ((a, min(b, start), fuel), (max(a, end), b, fuel))]
    return sorted((part for part in found if part[0] <= part[1]), key=lambda part: part[:2])


def fuel_cost(fuel, p):
    if fuel.cost_points:
        return np.interp(p, *zip(*fuel.cost_points, strict=True))
    valve = np.abs(fuel.valve_e * np.sin(fuel.valve_f * (fuel.p_min - p)))
    return sum(c * p**k for k, c in enumerate(fuel.cost)) + valve


def fuel_emission(fuel, p):
    return sum(c * p**k for k, c in enumerate(fuel.emission)) + fuel.emission_exp * np.exp(
        fuel.emission_rate * p
    )


def totals(system, x, within=1e-12):
    """Cost and emission of dispatches along the last axis. The cost is infinite at an output not allowed."""
    total_cost = total_emission = 0.0
    for unit, p in zip(system.units, np.moveaxis(x, -1, 0), strict=True):
        cheapest, emitted = np.full(p.shape, np.inf), np.zeros(p.shape)
        for low, high, fuel in stretches(unit):
            emission = fuel_emission(fuel, p)
            cost = fuel_cost(fuel, p) + system.emission_price * emission
            better = (low - within <= p) & (p <= high + within) & (cost < cheapest)
            cheapest, emitted = np.where(better, cost, cheapest), np.where(better, emission, emitted)
        total_cost, total_emission = total_cost + cheapest, total_emission + emitted
    return total_cost, total_emission


def delivered(system, x):
    if not (losses := system.losses):
        return x.sum(axis=-1)
    return x.sum(axis=-1) - ((x @ np.array(losses.b)) * x).sum(axis=-1) - x @ np.array(losses.b0) - losses.b00


def reserve(system, x):
    most = [math.inf if unit.reserve_max is None else unit.reserve_max for unit in system.units]
    return np.minimum([unit.p_max for unit in system.units] - x, most).sum(axis=-1)


def cost_if_feasible(system, x, tolerance=1e-12):
    """Infinite where a limit is passed by more than the tolerance: in MW for the balance, else relative."""
    cost, emission = totals(system, x, min(tolerance, 1e-10))
    met = np.abs(delivered(system, x) - system.demand[0]) <= max(tolerance, 1e-11)
    if system.reserve:
        met &= reserve(system, x) >= system.reserve[0] * (1 - tolerance) - 1e-12
    if system.emission_cap is not None:
        met &= emission <= system.emission_cap + tolerance * abs(system.emission_cap)
    return np.where(met, cost, np.inf)


@np.errstate(all="ignore")
def brute_force(system, points=60):
    """The cheapest feasible cost on a grid that holds every corner, with each unit in turn as the slack."""
    grids, best = [_grid(unit, points) for unit in system.units], math.inf
    for slack in range(len(grids)):
        x = np.stack(np.meshgrid(*grids[:slack], [0.0], *grids[slack + 1 :]), axis=-1).reshape(-1, len(grids))
        one = np.eye(len(grids))[slack]
        # What is delivered is a parabola in the slack unit's output, and Newton's method finds its root.
        for _ in range(6 if system.losses else 1):
            slope = (delivered(system, x + one) - delivered(system, x - one)) / 2
            x[:, slack] += (system.demand[0] - delivered(system, x)) / (slope if system.losses else 1)
        best = min(best, float(cost_if_feasible(system, x).min()))
    return best


def _grid(unit, points):
    grid = [np.linspace(unit.p_min, unit.p_max, points), [unit.p_max - (unit.reserve_max or 0)]]
    for low, high, fuel in stretches(unit):
        grid += [[low, high], [p for p, _ in fuel.cost_points]]
        if fuel.valve_e:
            grid.append(np.arange(fuel.p_min, high, math.pi / abs(fuel.valve_f)))
    return np.unique(np.concatenate(grid))


class PeerAnswer(NamedTuple):
    status: str
    cost: float  #: Infinite without a dispatch.
    bound: float
    x: np.ndarray | None


def scip(system, seconds, gap=1e-7, feasibility=1e-6):
    """The same model in SCIP: a binary for each stretch where a unit has several, and the sine as it is."""
    import pyscipopt

    model = pyscipopt.Model()
    model.hideOutput()
    settings = {
        "limits/time": seconds,
        "limits/gap": gap,
        "numerics/feastol": feasibility,
        "timing/clocktype": 1,
    }
    model.setParams(settings)
    p, costs, emissions = zip(*(_scip_unit(model, unit) for unit in system.units), strict=True)
    lost = 0.0
    if losses := system.losses:
        pairs = itertools.product(range(len(p)), repeat=2)
        lost = sum(losses.b[i][j] * p[i] * p[j] for i, j in pairs) + np.dot(losses.b0, p) + losses.b00
    model.addCons(sum(p) - lost == system.demand[0])
    if system.reserve:
        held = [model.addVar(ub=unit.reserve_max) for unit in system.units]
        for unit, output, spare in zip(system.units, p, held, strict=True):
            model.addCons(output + spare <= unit.p_max)
        model.addCons(sum(held) >= system.reserve[0])
    emission = 0.0
    if system.emission_cap is not None or system.emission_price:
        emission = sum(_above(model, term) for term in emissions)
    if system.emission_cap is not None:
        model.addCons(emission <= system.emission_cap)
    model.setObjective(sum(_above(model, term) for term in costs) + system.emission_price * emission)
    try:
        model.optimize()
    except Exception:  # PySCIPOpt has no narrower class for a failure of its LP solver
        return PeerAnswer("failed", math.inf, -math.inf, None)
    if not model.getNSols():
        return PeerAnswer(model.getStatus(), math.inf, model.getDualbound(), None)
    x = np.array([model.getVal(output) for output in p])
    return PeerAnswer(model.getStatus(), model.getObjVal(), model.getDualbound(), x)


def _above(model, term):
    variable = model.addVar(lb=None)
    model.addCons(variable >= term)
    return variable


def _scip_unit(model, unit):
    from pyscipopt import exp, sin

    parts = [part for low, high, fuel in stretches(unit) for part in _straight_parts(low, high, fuel)]
    switches = [model.addVar(vtype="B") for _ in parts] if len(parts) > 1 else [1.0]
    if len(parts) > 1:
        model.addCons(sum(switches) == 1)
    output, cost, emission = 0.0, 0.0, 0.0
    for on, (low, high, fuel, polynomial) in zip(switches, parts, strict=True):
        # In hundreds of MW, or the powers of an output give SCIP's linear programmes numerical trouble.
        p = 100 * model.addVar(lb=(low if len(parts) == 1 else min(low, 0)) / 100, ub=high / 100)
        if len(parts) > 1:
            model.addCons(p >= low * on)
            model.addCons(p <= high * on)
        output += p
        cost += sum(c * (p**k if k else on) for k, c in enumerate(polynomial))
        emission += sum(c * (p**k if k else on) for k, c in enumerate(fuel.emission))
        if fuel.valve_e:
            cost += abs(fuel.valve_e) * abs(sin(fuel.valve_f * (fuel.p_min * on - p)))
        if fuel.emission_exp:
            emission += fuel.emission_exp * (exp(fuel.emission_rate * p) + on - 1)
    return output, cost, emission


def _straight_parts(low, high, fuel):
    if not fuel.cost_points:
        yield low, high, fuel, fuel.cost
    for (a, at_a), (b, at_b) in itertools.pairwise(fuel.cost_points):
        if max(a, low) <= min(b, high):
            slope = (at_b - at_a) / (b - a)
            yield max(a, low), min(b, high), fuel, (at_a - slope * a, slope)

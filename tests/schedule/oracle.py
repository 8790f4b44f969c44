"""The optimum of a small case by SCIP, from a plain statement of the rules that shares no code with ours.

Every on/off pattern of a unit is listed and priced by a loop; SCIP picks one for each unit.
"""

import math
from itertools import pairwise, product

from pyscipopt import Model, exp, quicksum, sin

BIG = 1000.0


def optimum(system):
    """The least cost, or None where there is no schedule."""
    model = Model()
    model.hideOutput()
    model.setParams({"limits/gap": 1e-7, "numerics/feastol": 1e-8, "limits/time": 30})
    units = [_unit(model, system, unit) for unit in system.units]
    stores = [storing(model, system, store) for store in system.storage]
    for t, demand in enumerate(system.demand):
        outputs = [unit["p"][t] for unit in units]
        served = demand + losses(system, outputs)
        deliver(model, system, outputs + [store[t] for store in stores], served)
        if system.reserve:
            model.addCons(quicksum(unit["reserve"][t] for unit in units) >= system.reserve[t])
    emission = quicksum(unit["emission"] for unit in units)
    if system.emission_cap is not None:
        model.addCons(emission <= system.emission_cap)
    model.setObjective(quicksum(unit["cost"] for unit in units) + system.emission_price * emission)
    model.optimize()
    assert model.getStatus() in ("optimal", "gaplimit", "infeasible")
    return None if model.getStatus() == "infeasible" else model.getObjVal()


def _start_cost(unit, hours_off):
    if unit.start_costs:
        return [unit.start_costs[0][1], *(c for after, c in unit.start_costs if hours_off >= after)][-1]
    cold = unit.cold_start_cost is not None and hours_off > unit.min_down + unit.cold_hours
    return unit.cold_start_cost if cold else unit.start_cost


def _pattern_cost(system, unit, pattern):
    """The start costs of a pattern, or None if it is not allowed."""
    out = [bool(unit.available) and unit.available[t] < unit.p_min for t in range(system.periods)]
    bound_to_run = unit.must_run or not system.commitment
    if any(on if gone else bound_to_run and not on for on, gone in zip(pattern, out, strict=True)):
        return None
    if not system.commitment:
        return 0.0
    state = unit.initial_hours > 0 if unit.initial_hours else pattern[0]
    hours, cost, started = abs(unit.initial_hours or math.inf), 0.0, False
    for on, gone in zip(pattern, out, strict=True):
        if on != state:
            if hours < (unit.min_up if state else unit.min_down) and (started or not gone):
                return None
            cost += _start_cost(unit, hours) if on else 0.0
            state, hours, started = on, 0.0, started or on
        hours += system.period_hours
    return cost


def _unit(model, system, unit):
    priced = {p: _pattern_cost(system, unit, p) for p in product((False, True), repeat=system.periods)}
    picks = {pattern: model.addVar(vtype="B") for pattern, cost in priced.items() if cost is not None}
    model.addCons(quicksum(picks.values()) + model.addVar(ub=0) == 1)
    on = [quicksum(v for pattern, v in picks.items() if pattern[t]) for t in range(system.periods)]
    p, costs, emissions = zip(*(_output(model, unit, running) for running in on), strict=True)
    reserve = [model.addVar() for _ in on]
    for t, held in enumerate(reserve):
        model.addCons(p[t] + held <= min(unit.p_max, unit.available[t] if unit.available else BIG) * on[t])
        model.addCons(
            held <= (unit.reserve_max if unit.reserve_max is not None else BIG * (not unit.available))
        )
        if unit.available_min:
            model.addCons(p[t] >= unit.available_min[t])
    _ramps(model, system, unit, p, on, [r * system.reserve_within_ramp for r in reserve])
    starts = quicksum(priced[pattern] * pick for pattern, pick in picks.items())
    hours = system.period_hours
    cost, emission = starts + hours * quicksum(costs), hours * quicksum(emissions)
    return {"p": p, "reserve": reserve, "cost": cost, "emission": emission}


def _output(model, unit, on):
    """The output, cost and emission of one period, as sums over the unit's stretches."""
    stretches = []
    for fuel in unit.fuels:
        lines = [
            (a, b, (c - a * (d - c) / (b - a), (d - c) / (b - a)))
            for (a, c), (b, d) in pairwise(fuel.cost_points)
        ]
        stretches += [(fuel, *line) for line in lines or [(fuel.p_min, fuel.p_max, fuel.cost)]]
    parts = []
    for fuel, low, high, cost in stretches:
        chosen, p = model.addVar(vtype="B"), model.addVar(lb=0, ub=high)
        model.addCons(p >= low * chosen)
        model.addCons(p <= high * chosen)
        paid, emitted = model.addVar(lb=None), model.addVar(lb=None)
        valve = _valve(model, fuel, p, chosen) if fuel.valve_e else 0.0
        growth = fuel.emission_exp * (exp(fuel.emission_rate * p) - 1 + chosen) if fuel.emission_exp else 0.0
        model.addCons(paid >= _polynomial(cost, p, chosen) + valve)
        model.addCons(emitted >= _polynomial(fuel.emission, p, chosen) + growth)
        parts.append((chosen, p, paid, emitted))
    chosen, p, paid, emitted = (quicksum(column) for column in zip(*parts, strict=True))
    model.addCons(chosen == on)
    for start, end in unit.prohibited:
        above = model.addVar(vtype="B")
        model.addCons(p <= start + BIG * above)
        model.addCons(p >= end * above)
    return p, paid, emitted


def _polynomial(coefficients, p, chosen):
    return quicksum(c * (p**k if k else chosen) for k, c in enumerate(coefficients))


def _valve(model, fuel, p, chosen):
    angle = model.addVar(lb=0, ub=fuel.valve_f * (fuel.p_max - fuel.p_min))
    model.addCons(angle == fuel.valve_f * (p - fuel.p_min * chosen))
    return fuel.valve_e * abs(sin(angle))


def _ramps(model, system, unit, p, on, held):
    known = unit.initial_hours or not system.commitment
    was_on = [1.0 * ((unit.initial_hours or 1) > 0) if known else on[0], *on]
    before = [unit.p_initial, *p]
    for t in range(system.periods):
        idle = BIG * (2 - on[t] - was_on[t])
        if before[t] is not None and unit.ramp_up is not None:
            model.addCons(p[t] + held[t] - before[t] <= unit.ramp_up * system.period_hours + idle)
        if before[t] is not None and unit.ramp_down is not None:
            model.addCons(before[t] - p[t] <= unit.ramp_down * system.period_hours + idle)
        if system.commitment and unit.start_ramp is not None:
            model.addCons(p[t] + held[t] <= unit.start_ramp + BIG * was_on[t])
        excused = t == 0 and unit.available and unit.available[0] < unit.p_min
        if system.commitment and unit.stop_ramp is not None and before[t] is not None and not excused:
            last = before[t] + (held[t - 1] if t else 0 * p[0])
            model.addCons(last <= unit.stop_ramp + BIG * on[t])


def storing(model, system, store):
    level, outputs = store.initial, []
    for _ in system.demand:
        charge, discharge, way = model.addVar(), model.addVar(), model.addVar(vtype="B")
        model.addCons(charge <= store.power * way)
        model.addCons(discharge <= store.power * (1 - way))
        change = store.charge_efficiency * charge - discharge / store.discharge_efficiency
        level, before = model.addVar(ub=store.energy), level
        model.addCons(level == before + system.period_hours * change)
        outputs.append(discharge - charge)
    model.addCons(level >= (store.final or 0.0))
    return outputs


def losses(system, p):
    if system.losses is None:
        return 0.0
    b, b0 = system.losses.b, system.losses.b0
    pairs = quicksum(b[i][j] * p[i] * p[j] for i, j in product(range(len(b)), repeat=2))
    return pairs + quicksum(share * output for share, output in zip(b0, p, strict=True)) + system.losses.b00


def deliver(model, system, outputs, served):
    network = system.network
    if network is None:
        model.addCons(quicksum(outputs) == served)
        return
    angle = {bus.name: model.addVar(lb=-100, ub=100) for bus in network.buses}
    total = sum(bus.load for bus in network.buses)
    net = {bus.name: -bus.load / total * served + 0 * angle[bus.name] for bus in network.buses}
    for source, output in zip((*system.units, *system.storage), outputs, strict=True):
        net[source.bus] += output
    for line in network.lines:
        flow = (
            network.base_mva
            * (angle[line.start] - angle[line.end] - math.radians(line.shift))
            / line.reactance
        )
        net[line.start] -= flow
        net[line.end] += flow
        if line.limit is not None:
            model.addCons(flow <= line.limit)
            model.addCons(flow >= -line.limit)
    for balance in net.values():
        model.addCons(balance == 0)

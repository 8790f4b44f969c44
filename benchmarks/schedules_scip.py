"""`auto` beside SCIP on the bundled cases over time or on a network, in the usual three-binary form."""

import sys

from pyscipopt import Model, quicksum, sin

import loadpath
from benchmarks.measure import print_table, timed
from tests.schedule import oracle

CASES = ("six-bus", "day-ahead", "uc10-kazarlis", "ded5-valve", "ded10-valve")
SECONDS = 60 if "--full" in sys.argv else 20


def switching(model, system, unit):
    """On, start and stop for each period, within the minimum times, and the cost of the starts."""
    periods = range(system.periods)
    if not system.commitment or not unit.p_min:
        return [1] * system.periods, [0] * system.periods, [0] * system.periods, 0
    on, start, stop = ([model.addVar(vtype="B") for _ in periods] for _ in range(3))
    was_on, since = unit.initial_hours > 0, -abs(unit.initial_hours)

    def lately(events, t, hours, began_so):
        return quicksum(events[max(t - int(hours) + 1, 0) : t + 1]) + (began_so and t - since < hours)

    cost = unit.start_cost * quicksum(start)
    for t in periods:
        model.addCons(on[t] - (on[t - 1] if t else was_on) == start[t] - stop[t])
        model.addCons(lately(start, t, max(unit.min_up, 1), was_on) <= on[t])
        model.addCons(lately(stop, t, max(unit.min_down, 1), not was_on) <= 1 - on[t])
        model.addCons(on[t] >= 1.0 * unit.must_run)
        if unit.cold_start_cost is not None:
            cold = model.addVar()
            model.addCons(cold >= start[t] - lately(stop, t, unit.min_down + unit.cold_hours + 1, not was_on))
            cost += (unit.cold_start_cost - unit.start_cost) * cold
    return on, start, stop, cost


def running(model, system, unit):
    """Outputs, reserves and the whole cost of a unit."""
    on, start, stop, cost = switching(model, system, unit)
    (fuel,), outputs, reserves, before = unit.fuels, [], [], unit.p_initial
    for t in range(system.periods):
        p, paid = model.addVar(ub=unit.p_max), model.addVar(lb=None)
        held = model.addVar(ub=0 if unit.available and unit.reserve_max is None else unit.reserve_max)
        model.addCons(p >= unit.p_min * on[t])
        model.addCons(
            p + held <= min(unit.p_max, unit.available[t] if unit.available else unit.p_max) * on[t]
        )
        valve = fuel.valve_e * abs(sin(fuel.valve_f * (p - unit.p_min))) if fuel.valve_e else 0
        model.addCons(paid >= quicksum(c * (p**k if k else on[t]) for k, c in enumerate(fuel.cost)) + valve)
        if before is not None and unit.ramp_up is not None:
            model.addCons(
                p - before <= unit.ramp_up * (on[t] - start[t]) + (unit.start_ramp or unit.p_max) * start[t]
            )
            model.addCons(before - p <= unit.ramp_down * on[t] + (unit.stop_ramp or unit.p_max) * stop[t])
        outputs, reserves, cost, before = [*outputs, p], [*reserves, held], cost + paid, p
    return outputs, reserves, cost


def by_scip(system, gap):
    model = Model()
    model.hideOutput()
    model.setParams({"limits/gap": gap, "limits/time": SECONDS})
    outputs, reserves, costs = zip(*(running(model, system, unit) for unit in system.units), strict=True)
    stores = [oracle.storing(model, system, store) for store in system.storage]
    for t, demand in enumerate(system.demand):
        now = [unit[t] for unit in outputs]
        oracle.deliver(
            model, system, now + [store[t] for store in stores], demand + oracle.losses(system, now)
        )
        if system.reserve:
            model.addCons(quicksum(unit[t] for unit in reserves) >= system.reserve[t])
    model.setObjective(quicksum(costs))
    model.optimize()
    return (f"{model.getObjVal():,.2f}", model.getGap()) if model.getNSols() else ("none found", "")


def row(name):
    case = loadpath.load(name)
    loadpath.solve(case, time_limit=1)  # loads the kernels
    result, seconds = timed(lambda: loadpath.solve(case))
    (cost, gap), theirs = timed(lambda: by_scip(case._data, case._model.default_gap))
    return name, f"{result.objective:,.2f}", result.gap, seconds, cost, gap, theirs, theirs / seconds


def main():
    header = ("case", "cost", "gap", "s", "SCIP's cost", "gap", "s", "its time / ours")
    print_table(f"`auto` beside SCIP, which is cut off after {SECONDS} s", header, map(row, CASES))


if __name__ == "__main__":
    main()

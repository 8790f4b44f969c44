import numpy as np
import pytest
from scipy.optimize import minimize

import loadpath
from dispatch.network.dc import DcNetwork
from dispatch.system import Bus, Fuel, Line, Network, System, Unit


def test_a_phase_shifter_drives_a_flow_around_two_parallel_lines():
    # By hand: 0.1 rad across 0.1 + 0.1 per unit drives 50 MW round, against the shifted line's direction.
    lines = (Line("plain", "A", "B", 0.1), Line("shifted", "A", "B", 0.1, shift=np.degrees(0.1)))
    network = Network((Bus("A", 0), Bus("B", 1)), lines)
    grid = DcNetwork(System((Unit("G", (Fuel(0, 99),), bus="A"),), (60,), network=network))

    factors, offsets = grid.linear_flows([0, 1])

    assert grid.flows(grid.injections(np.array([[60.0]])))[0] == pytest.approx([80, -20])
    assert factors @ [60.0] + offsets[0] == pytest.approx([80, -20])


def test_the_bundled_network_has_the_optimum_that_slsqp_finds_from_angles():
    case = loadpath.load("six-bus")
    system, network = case._data, case._data.network
    names = [bus.name for bus in network.buses]
    incidence = np.array([[(x.start == name) - (x.end == name) for name in names] for x in network.lines])
    flow = incidence / np.array([[line.reactance] for line in network.lines])
    at_bus = np.array([[unit.bus == name for unit in system.units] for name in names])
    loads, limits = [bus.load for bus in network.buses], np.array([line.limit for line in network.lines])

    found = minimize(
        lambda z: sum(np.polyval(u.fuels[0].cost[::-1], p) for u, p in zip(system.units, z, strict=False)),
        np.zeros(10),
        bounds=[(unit.p_min, unit.p_max) for unit in system.units] + [(0, 0)] + [(None, None)] * 5,
        constraints=[
            {"type": "eq", "fun": lambda z: at_bus @ z[:4] - incidence.T @ flow @ z[4:] - loads},
            {"type": "ineq", "fun": lambda z: np.append(limits - flow @ z[4:], limits + flow @ z[4:])},
        ],
        method="SLSQP",
    )

    result = loadpath.solve(case)
    lines = result.tables["lines"]
    assert result.objective == pytest.approx(found.fun, rel=1e-7)
    assert list(lines.line[lines.binding]) == ["Junction-City"]

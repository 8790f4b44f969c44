import math

import numpy as np
import pandapower as pp
import pandapower.networks
import pytest

import loadpath
from loadpath import CaseError
from loadpath.loading import load_files
from tests.network.nets import TRIANGLE, load_text, quietly, solve_text, varied_net

OWN_FLEET = {
    "case.toml": 'format = 1\nkind = "dispatch"\ntitle = "t"\nnetwork = "grid.m"\n',
    "grid.m": TRIANGLE,
    "units.csv": "unit,p_min,p_max,cost_0,cost_1,ramp_up,start_cost,bus\n"
    "A,20,100,0,10,25,0,1\nB,20,200,300,30,,50,2\n",
    "demand.csv": "period,demand\n1,60\n2,99.5\n3,150\n",
}


def own_fleet(more=None, **settings):
    files = {name: text.encode() for name, text in (OWN_FLEET | (more or {})).items()}
    return load_files(files, network="ac", **settings)


@pytest.mark.parametrize("make", [varied_net, pandapower.networks.case5, pandapower.networks.case39])
def test_an_ac_dispatch_is_confirmed_by_runpp(make):
    net = quietly(make)
    result = loadpath.solve(loadpath.load(net, network="ac"))
    loadpath.write_back(result, net)

    quietly(pp.runpp, net, numba=False, calculate_voltage_angles=True, tolerance_mva=1e-9)

    buses, reactive = result.tables["buses"], result.tables["reactive"].set_index("unit").reactive
    assert (result.status, result.bound) == ("feasible", None)
    assert net.res_ext_grid.p_mw[0] == pytest.approx(result.x[0], abs=1e-4)
    assert net.res_ext_grid.q_mvar[0] == pytest.approx(reactive["ext_grid 0"], abs=1e-3)
    assert (net.res_line.loading_percent <= net.line.max_loading_percent + 1e-4).all()
    real = buses[buses.bus.str.isdigit()]
    assert list(real.voltage) == pytest.approx(list(net.res_bus.vm_pu[real.bus.astype(int)]), abs=1e-7)


def test_the_cost_is_that_of_runopp_at_the_same_voltages():
    net = quietly(pandapower.networks.case9)
    result = loadpath.solve(loadpath.load(net, network="ac"))
    net.bus["min_vm_pu"], net.bus["max_vm_pu"] = 0.5, 1.5
    for column in ("min_vm_pu", "max_vm_pu"):
        net.bus.loc[net.gen.bus, column] = net.gen.vm_pu.to_numpy()

    quietly(pp.runopp, net, numba=False)

    assert result.objective == pytest.approx(net.res_cost, rel=1e-5)


def test_the_losses_of_one_line_are_its_current_squared_times_its_resistance():
    # By hand, per unit: V2 = 1 - 0.05 / V2 for a load of 1 through a resistance of 0.05, and P1 = 1 / V2.
    text = (
        "mpc.baseMVA = 100; mpc.bus = [1 3 0 0 0 0 1 1 0 20 1 1.1 0.9; 2 1 100 0 0 0 1 1 0 20 1 1.1 0.95];"
        "mpc.gen = [1 0 0 9 -9 1 100 1 200 0]; mpc.branch = [1 2 0.05 0 0 0 0 0 0 0 1];"
    )
    voltage = (1 + math.sqrt(0.8)) / 2

    result = solve_text(text, network="ac")

    assert result.x[0] == pytest.approx(100 / voltage, abs=1e-4)
    assert list(result.tables["buses"].voltage) == pytest.approx([1, voltage])
    assert list(result.tables["buses"].voltage_ok) == [True, False]
    assert "voltage is out of its range at bus 2" in " ".join(result.notes)


def test_a_reactive_output_out_of_range_is_marked_and_not_enforced():
    result = solve_text(TRIANGLE.replace("100 -100 1.02", "1 -1 1.02"), network="ac")

    assert result.feasible
    assert list(result.tables["reactive"].reactive_ok) == [False, True]


def test_the_sensitivities_are_the_slopes_of_the_power_flow():
    network = load_text(
        TRIANGLE.replace("2 0.01 0.1 0.02   0 0 0 0 0", "2 0.01 0.1 0.02 0 0 0 1.02 3"), network="ac"
    )._model.network
    outputs, on, terminals = np.array([80.0, 72.0]), np.ones(2, bool), np.arange(6)

    def measured(x):
        state = network.state(0, x, on)
        return np.append(state.surplus, state.duty)

    state = network.state(0, outputs, on)

    differences = [(measured(outputs + step) - measured(outputs - step)) / 2e-3 for step in 1e-3 * np.eye(2)]
    assert 0 < state.by_power.sum() < 6
    assert network.slopes(state, terminals) == pytest.approx(np.transpose(differences), abs=1e-5)


def test_a_dc_dispatch_fails_the_ac_check_by_its_losses():
    result = loadpath.check(load_text(TRIANGLE, network="ac"), [90, 60])

    assert result.status == "infeasible"
    assert result.tables["lines"].losses.sum() > 1


def test_a_profile_keeps_its_ramps_on_an_ac_network():
    result = loadpath.solve(own_fleet())

    schedule, periods = result.tables["schedule"], result.tables["periods"]
    assert result.feasible
    assert schedule.A[1] - schedule.A[0] == pytest.approx(25)
    assert list(periods.generation - periods.demand) == pytest.approx(list(periods.losses), abs=1e-4)


def test_commitment_provides_for_the_losses():
    # Without losses A alone could serve the 99.5 MW of period 2.
    unramped = {"units.csv": OWN_FLEET["units.csv"].replace(",25,", ",,")}

    result = loadpath.solve(own_fleet(unramped, commit=True))

    assert result.feasible
    assert list(result.tables["commitment"].B) == [False, True, True]


def test_a_line_that_reactive_power_alone_overloads_is_named():
    result = solve_text(TRIANGLE.replace("150 30", "100 170"), network="ac")

    assert result.status == "not-found"
    assert "line L2 carries" in result.notes[0]


def test_a_load_that_the_network_cannot_carry_is_said_to_have_no_power_flow():
    result = solve_text(TRIANGLE.replace(" 0.1 ", " 3 "), network="ac")

    assert result.status == "not-found"
    assert "power flow has no solution" in " ".join(result.notes)


def test_a_demand_above_the_fleet_is_infeasible():
    assert solve_text(TRIANGLE, network="ac", demand=500).status == "infeasible"


def test_an_ac_run_needs_a_network_file():
    with pytest.raises(CaseError, match="MATPOWER"):
        loadpath.solve(loadpath.load("six-bus", network="ac"))


def test_an_exported_case_carries_its_ac_network(tmp_path):
    case = load_text(TRIANGLE, network="ac")
    case.save(tmp_path / "case.zip")

    again = loadpath.load(tmp_path / "case.zip", network="ac")

    assert loadpath.solve(again).objective == pytest.approx(loadpath.solve(case).objective)

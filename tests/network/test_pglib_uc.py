import json

import pytest

import loadpath
from loadpath import CaseError
from tests.network.nets import load_text


def instance(**changes):
    unit = {
        **{"power_output_minimum": 10, "power_output_maximum": 50, "power_output_t0": 0, "must_run": 0},
        **{"ramp_up_limit": 15, "ramp_down_limit": 40, "ramp_startup_limit": 50, "ramp_shutdown_limit": 50},
        **{"time_up_minimum": 1, "time_down_minimum": 1, "unit_on_t0": 0, "time_up_t0": 0, "time_down_t0": 3},
        "startup": [{"lag": 1, "cost": 100}, {"lag": 4, "cost": 300}],
        "piecewise_production": [{"mw": 10, "cost": 200}, {"mw": 50, "cost": 600}],
    }
    wind = {"power_output_minimum": [0, 0], "power_output_maximum": [30, 5]}
    content = {"time_periods": 2, "demand": [30, 35], "reserves": [0, 0]}
    content |= {"thermal_generators": {"T": unit | changes}, "renewable_generators": {"W": wind}}
    return json.dumps(content)


def test_an_instance_is_solved_under_the_librarys_rules():
    # By hand: T has to give 30 MW in period 2, but starts with at most 10 + 15. So it starts in period 1, at
    # 15 MW and after 3 hours off: 100 + 250 + 400.
    result = loadpath.solve(load_text(instance(), "day.json"))

    assert list(result.x) == pytest.approx([15, 15, 30, 5])
    assert result.objective == pytest.approx(750)


def test_a_missing_figure_is_named_with_its_unit():
    with pytest.raises(CaseError, match="thermal_generators, T: ramp_up_limit"):
        load_text(instance(ramp_up_limit=None), "day.json")


def test_the_july_instance_has_its_units_and_periods(public):
    case = loadpath.load(public / "pglib-uc/rts_gmlc_2020-07-06.json")

    assert len(case.variables) == 48 * (73 + 81)

import contextlib
import copy
import json

import pandapower as pp
import pandapower.networks
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import loadpath
from dispatch.network.files.pandapower_json import net_text
from loadpath import CaseError
from tests.network.nets import load_text, quietly, varied_net


@pytest.fixture(scope="module")
def varied():
    return quietly(varied_net)


@pytest.fixture(scope="module")
def saved(varied):
    return net_text(varied)


@pytest.mark.parametrize("name", ["case5", "case24_ieee_rts", "case118"])
def test_a_saved_sample_has_the_cost_and_prices_of_rundcopp(name, tmp_path):
    net = quietly(getattr(pandapower.networks, name))
    quietly(pp.to_json, net, str(tmp_path / "net.json"))
    quietly(pp.rundcopp, net)

    result = loadpath.solve(loadpath.load(tmp_path / "net.json"))

    assert result.objective == pytest.approx(net.res_cost, rel=1e-7)
    assert list(result.tables["buses"].price) == pytest.approx(list(net.res_bus.lam_p), abs=1e-3)


def test_a_net_with_every_kind_of_element_has_the_dispatch_of_rundcopp(varied):
    net = copy.deepcopy(varied)
    quietly(pp.rundcopp, net)

    result = loadpath.solve(loadpath.load(varied))

    lines = result.tables["lines"].set_index("line")
    assert result.objective == pytest.approx(net.res_cost, rel=1e-6)
    assert list(lines.flow[:4]) == pytest.approx(list(net.res_line.p_from_mw[:4]), abs=1e-3)
    assert list(lines.index[lines.binding]) == ["line 2"]
    assert "out of service are left out: load 4" in " ".join(result.notes)


def test_a_period_that_is_written_back_is_reproduced_by_a_dc_power_flow(varied):
    net = copy.deepcopy(varied)
    result = loadpath.solve(loadpath.load(net, demand=[70, 95]))

    loadpath.write_back(result, net, period=2)

    quietly(pp.rundcpp, net)
    assert net.res_ext_grid.p_mw[0] == pytest.approx(result.tables["schedule"]["ext_grid 0"][1], abs=1e-6)
    with pytest.raises(CaseError, match="no period 3"):
        loadpath.write_back(result, net, period=3)


def test_a_result_is_not_written_into_another_net(varied):
    with pytest.raises(CaseError, match="no element in service for Hydro"):
        loadpath.write_back(loadpath.solve(loadpath.load("six-bus")), copy.deepcopy(varied))


def test_a_sample_whose_transformers_have_no_rating_has_the_cost_of_its_source():
    # Every MWh costs 1 in this case, so the cost is the load.
    case = loadpath.load("pandapower:case89pegase")

    result = loadpath.solve(case)

    assert result.objective == pytest.approx(result.tables["periods"].demand[0] - _fixed_output(result))
    assert "99.999" in " ".join(case.notes)


def _fixed_output(result):
    units = result.tables["units"]
    return units.output[units.cost == 0].sum()


def test_a_misspelt_sample_gets_a_suggestion():
    with pytest.raises(CaseError, match="Did you mean case118"):
        loadpath.load("pandapower:case181")


def test_a_module_that_a_file_names_is_not_imported(varied, tmp_path, monkeypatch):
    (tmp_path / "planted.py").write_text("raise SystemExit('imported')", encoding="utf-8")
    monkeypatch.syspath_prepend(tmp_path)
    text = net_text(varied).replace("pandas.core.frame", "planted")

    assert load_text(text, "net.json").variables == loadpath.load(varied).variables


@settings(max_examples=60)
@given(st.data(), st.sampled_from([None, "x", -1, 0, 1e300, 99, True, [], {"a": 1}]))
def test_any_cell_gives_a_case_or_a_case_error(saved, data, value):
    content = json.loads(saved)
    tables = [entry for entry in content["_object"].values() if isinstance(entry, dict)]
    entry = data.draw(st.sampled_from(tables))
    frame = json.loads(entry["_object"])
    row = frame["data"][data.draw(st.integers(0, len(frame["data"]) - 1))]
    row[data.draw(st.integers(0, len(row) - 1))] = value
    entry["_object"] = json.dumps(frame)

    with contextlib.suppress(CaseError):
        assert load_text(json.dumps(content), "net.json").kind == "dispatch"

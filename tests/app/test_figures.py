"""Charts show the numbers of their result, and are valid Plotly although they skip its validation."""

import math
from pathlib import Path

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import pytest

import loadpath
from loadpath.figures import charts_of, fleet, network, parts, schedule, truss
from loadpath.figures.placing import places

HOSTILE = '<a href="//x">G%{x}</a>'


def traces(chart, name):
    go.Figure(chart.to_dict())  # raises on any property that Plotly does not know
    return [trace for trace in chart.data if trace.name == name]


def two_units(demand, name="North"):
    costs = {"cost_0": [300, 200], "cost_1": [8, 9], "cost_2": [0.004, 0.006]}
    return loadpath.load(
        pd.DataFrame({"unit": [name, "South"], "p_min": 50, "p_max": 400} | costs), demand=demand
    )


def test_operating_points_lie_on_the_cost_curves():
    charts = charts_of(loadpath.check(two_units(500), [350, 150]))

    point = traces(charts["Cost curves"], "North")[-1]
    assert (point.x[0], point.y[0]) == pytest.approx((350, 300 + 8 * 350 + 0.004 * 350**2), rel=1e-4)
    assert list(traces(charts["Outputs"], "Output")[0].y) == [350, 150]


def test_prohibited_zones_are_drawn_where_the_table_has_them():
    (zones,) = traces(fleet.outputs(loadpath.load("ed6-zones")._data), "Prohibited")

    assert [(low, low + size) for low, size in zip(zones.base, zones.y, strict=True)][:2] == [
        (210, 240),
        (350, 380),
    ]


@pytest.mark.parametrize("demand", [500, [500, 600]])
def test_a_name_from_a_file_is_never_markup(demand):
    result = loadpath.check(two_units(demand, HOSTILE), [350, 150] * np.size(demand))

    for chart in charts_of(result).values():
        drawn = str(chart.to_dict()["data"])
        assert "&lt;a href" in drawn
        assert "<a href" not in drawn
        assert "G%{x}" not in drawn


def test_a_year_is_drawn_as_daily_means_and_a_window_of_it_hour_by_hour():
    demand = 450 + 100 * np.sin(2 * math.pi * np.arange(8760) / 24)
    result = loadpath.check(two_units(demand.tolist()), np.repeat(demand / 2, 2))

    (year,) = traces(charts_of(result)["Schedule"], "North")
    (day,) = traces(schedule.stacked(result._case._data, result._tables, range(24, 48)), "North")

    assert list(year.y) == pytest.approx([225] * 365)
    assert list(day.y) == pytest.approx(demand[24:48] / 2)


def test_every_picture_of_a_day_with_commitment_and_storage_is_valid():
    case = loadpath.load("day-ahead")
    charts = charts_of(loadpath.check(case, [50.0] * len(case.variables)))

    assert list(charts) == ["Schedule", "On and off", "Storage"]
    assert all(traces(chart, "Battery") or title == "On and off" for title, chart in charts.items())
    assert traces(schedule.demand_profile(case._data), "Capacity")


def test_a_ring_of_buses_is_placed_on_a_circle():
    xy = places(12, tuple((k, (k + 1) % 12) for k in range(12)))

    assert np.ptp(np.hypot(*xy.T)) < 0.02 * np.hypot(*xy.T).mean()


def test_a_network_shows_its_full_line():
    result = loadpath.check(Path(__file__).with_name("triangle.m"), [90, 60])

    (full,) = traces(charts_of(result)["Network"], "95 to 100 %")
    assert np.isfinite(full.x).sum() == 2  # one line: by hand, 2/3 of 90 and 1/3 of 60 make its 80 MW
    assert traces(network.drawing(result._case._data), "Buses")


def test_the_top_chord_of_a_cantilever_is_in_tension_and_thicker_members_are_wider():
    chart = charts_of(loadpath.check("truss10", [30] + [1] * 9))["Tension and compression"]

    thick, thin = traces(chart, "tension")
    assert (sorted(thick.x[:2]), list(thick.y[:2])) == ([0, 360], [360, 360])
    assert thick.line.width > 2 * thin.line.width


@pytest.mark.parametrize("name", ["truss25", "truss10-frequency", "roof-truss"])
def test_every_member_is_drawn_once(name):
    case = loadpath.load(name)
    result = loadpath.check(case, [1.0] * len(case.variables))

    for chart in (truss.outline(case._data), *charts_of(result).values()):
        assert len(traces(chart, "Members")[0].x) == len(case._data.members)


@pytest.mark.parametrize(
    ("name", "x", "label"),
    [
        ("welded-beam", [0.2, 3.5, 9, 0.21], "Weld length<br>3.5 in"),
        ("pressure-vessel", [0.8125, 0.4375, 42, 177], "Inner radius<br>42 in"),
        ("speed-reducer", [3.5, 0.7, 17, 7.3, 7.8, 3.35, 5.29], "<br>5.29 cm"),
        ("coil-spring", [0.05, 0.36, 11], "Mean coil diameter<br>0.36 in"),
        ("coil-spring", [0, -1, 1e300], "Mean coil diameter<br>-1 in"),
    ],
)
def test_a_sketch_carries_the_designs_dimensions(name, x, label):
    sketch = parts.sketch(loadpath.load(name)._data, x)

    assert traces(sketch, "")
    assert any(label in note.text for note in sketch.layout.annotations)


def test_studies_plot_their_own_runs():
    small = {"evaluations": 600, "jobs": 1}
    comparison = loadpath.compare("ed3-valve", ["cpso-shake", "de-ngfrs"], 4, **small)
    sweep = loadpath.sweep(two_units(500), "demand", [500, 900], jobs=1)
    tuning = loadpath.tune("ed3-valve", "de-ngfrs", 2, configurations=2, **small)

    boxes, bands = charts_of(comparison).values()
    runs = comparison.tables["runs"]
    assert list(traces(boxes, "de-ngfrs")[0].y) == list(runs[runs.solver == "de-ngfrs"].objective)
    assert traces(bands, "de-ngfrs")
    (line,) = charts_of(sweep).values()
    assert traces(line, "Cost")[0].y[0] == pytest.approx(5275)  # by hand
    assert list(traces(line, "No feasible design")[0].x) == [900]
    assert len(traces(charts_of(tuning)["Configurations by rank"], "Rank")[0].x) == 3

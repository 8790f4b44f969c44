"""Demand in its several forms."""

from datetime import datetime, time

import numpy as np
import pandas as pd
import pytest

import loadpath
from tests.reading.samples import UNITS, joined, loaded, notes, refusal, workbook

LOADS = (700.5, 1050, 850)


def served(profile, **changes):
    return loaded({"units.csv": UNITS, "demand.csv": profile}, **changes)


@pytest.mark.parametrize(
    "text",
    [
        "700.5\n1050\n850",
        "700,5\n1050\n850",
        "Demand\n700,5\n1 050\n850",
        "Load of a winter day\nLoad (MW)\n700.5\n1050\n850\n",
        "Load\nGW\n0.7005\n1.05\n0.85\n",
        "Consumo\n700.5\n1050\n850",
        'Demand\n700.5\n"1,050"\n850',
        "Hour,Load (North),Load (South)\n1,200.5,500\n2,50,1000\n3,350,500",
        "1,700.5\n2,1050\n3,850",
        "1 700.5\n2 1050\n3 850",
        "700.5,1050,850",
        "Hour,1,2,3\nLoad,700.5,1050,850",
        "Hour,Load (kW)\n1,700500\n2,1050000\n3,850000\nTotal,2600500\n",
        "Hour,Load,Hour,Load\n1,700.5,3,850\n2,1050,,\n",
        "period,demand\n3,850\n1,700.5\n2,1050",
        ",0\n0,700.5\n1,1050\n2,850",
        "period,North,South (GW)\n1,200.5,0.5\n2,50,1\n3,350,0.5",
        "period,North,South,Total\n1,200.5,500,700.5\n2,50,1000,1050\n3,350,500,850",
        "period,North,South,Country\n1,200.5,500,700.5\n2,50,1000,1050\n3,350,500,850",
        "period,North,South,Price\n1,200.5,500,31\n2,50,1000,40\n3,350,500,35",
        "Year,Month,Day,Period,1,2\n2020,1,1,23,200.5,500\n2020,1,1,24,50,1000\n2020,1,2,1,350,500",
        "Date,Hour,Load\n31/01/2024,23,700.5\n,24,1050\n01/02/2024,1,850",
        "Hour,Load\n0-1,700.5\n1-2,1050\n2-3,850",
    ],
)
def test_a_profile_may_take_many_forms(text):
    system = served(text)._data

    assert (system.demand, system.period_hours) == (LOADS, 1)


@pytest.mark.parametrize(
    ("times", "hours"),
    [
        (("2024-01-31 23:30", "2024-02-01 00:00", "2024-02-01 00:30"), 0.5),
        (("2024-03-31T01:45:00+01:00", "2024-03-31T03:00:00+02:00", "2024-03-31T03:15:00+02:00"), 0.25),
        (("2024-11-03 01:00:00-04:00", "2024-11-03 01:00:00-05:00", "2024-11-03 02:00:00-05:00"), 1),
        (("2024-01-01T00:00Z", "2024-01-01T02:00Z", "2024-01-01T04:00Z"), 2),
        (("01/02/2024 23:30", "02/02/2024 00:00", "02/02/2024 00:30"), 0.5),
        (("1/2/24 11:30 PM", "1/3/24 12:00 AM", "1/3/24 12:30 AM"), 0.5),
        (("31.12.2023 23:45", "31.12.2023 24:00", "01.01.2024 00:15"), 0.25),
        (("1-Jan-2024 06:00", "1-Jan-2024 12:00", "1-Jan-2024 18:00"), 6),
        (("Jan 30 2024", "Jan 31 2024", "Feb 1 2024"), 24),
        (("01/03/2024", "02/03/2024", "03/03/2024"), 24),
        (("23:30", "0:00", "0:30"), 0.5),
        (("11 am", "1 pm", "3 pm"), 2),
        (("00:00-00:15", "00:15-00:30", "00:30-00:45"), 0.25),
        (
            (
                "01.01.2024 00:00 - 01.01.2024 00:15",
                "01.01.2024 00:15 - 01.01.2024 00:30",
                "01.01.2024 00:30 - 01.01.2024 00:45",
            ),
            0.25,
        ),
        (("202401010000", "202401010030", "202401010100"), 0.5),
        (("20240131", "20240201", "20240202"), 24),
    ],
)
@pytest.mark.parametrize("header", ["Timestamp", "period", "When"])
def test_times_set_the_length_of_a_period(times, hours, header):
    system = served(
        f"{header},Load\n" + "".join(f"{t},{load}\n" for t, load in zip(times, LOADS, strict=True))
    )._data

    assert (system.demand, system.period_hours) == (LOADS, hours)


def test_a_date_and_a_time_may_have_a_column_each():
    system = served(
        "Date;Time;Load\n31.01.2024;23:30;700,5\n01.02.2024;00:00;1050\n01.02.2024;00:30;850"
    )._data

    assert (system.demand, system.period_hours) == (LOADS, 0.5)


def test_hours_may_count_in_fractions():
    assert served("Hour,Load\n0,700\n0.5,800\n1,900")._data.period_hours == 0.5


@pytest.mark.parametrize(
    "stamp", [lambda minute: datetime(2024, 5, 1, 6, minute), lambda minute: time(6, minute)]
)
def test_a_workbook_may_hold_real_times(stamp):
    book = workbook({"Sheet1": [["Time", "MW"], *([stamp(15 * k), load] for k, load in enumerate(LOADS))]})

    system = loaded(UNITS, demand=("day.xlsx", book))._data

    assert (system.demand, system.period_hours) == (LOADS, 0.25)


@pytest.mark.parametrize(
    "times",
    [("03-31 00", "03-31 01", "03-31 03", "03-31 04"), ("10-27 01", "10-27 02", "10-27 02", "10-27 03")],
)
def test_the_clocks_may_change(times):
    case = served("time,load\n" + "".join(f"2024-{t}:00,{700 + k}\n" for k, t in enumerate(times)))

    assert (case._data.demand, case._data.period_hours) == ((700, 701, 702, 703), 1)
    assert "the clocks change" in notes(case)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("period,demand\n1,700\n2,700\n4,700", 'row 4, column period: "4" follows "2"'),
        ("period,demand\n1,700\n2,700\n2,700", 'row 4, column period: "2" is there twice'),
        ("time,demand\n0:00,7\n1:00,7\n2:00,7\n4:00,7", 'row 5, column time: "4:00" follows "2:00"'),
        ("time,demand\n0:00,700\nnoon,700", 'row 3, column time: found "noon"'),
        ("period,demand\n1,700\n2,\n3,700", "row 3, column demand: it is empty"),
        ("demand\n700\n750\nNA", "row 4, column demand: it is empty"),
        ("period,demand\n1,-700", "row 2, column demand: found -700. Give zero or more"),
        ("period,North,South\n1,700,\n2,1,2", "row 2, column South: it is empty"),
        (
            "period,Load forecast,Load actual\n1,700,710\n2,1,2",
            'Choose one, as in --column demand="Load forecast"',
        ),
        ("period,demand\n", "it has no periods"),
        ("5,700,70\n9,800,80", "it has no header"),
    ],
)
def test_a_faulty_profile_is_explained(text, message):
    assert message in refusal({"units.csv": UNITS, "demand.csv": text})


@pytest.mark.parametrize(
    "demand",
    [
        list(LOADS),
        np.array(LOADS),
        iter(LOADS),
        pd.Series(LOADS),
        pd.DataFrame({"Hour": [1, 2, 3], "Load": LOADS}),
    ],
)
def test_python_sequences_are_profiles(demand):
    assert loadpath.load("ed3-smooth", demand=demand)._data.demand == LOADS


def test_the_index_of_a_series_sets_the_period():
    series = pd.Series(LOADS, pd.date_range("2024-01-01", periods=3, freq="30min", tz="Europe/Berlin"))

    assert loadpath.load("ed3-smooth", demand=series)._data.period_hours == 0.5


@pytest.mark.parametrize(
    "demand", [900, np.float32(900), np.int64(900), np.array(900.0), "900", "0.9 GW", "900,0"]
)
def test_a_number_is_one_period(demand):
    assert loadpath.load("ed3-smooth", demand=demand)._data.demand == (900,)


@pytest.mark.parametrize(
    "demand",
    [float("nan"), float("inf"), -1, True, "plenty", "1,200", [], [700, None], [700, "x"], [[1, 2]], {1: 2}],
)
def test_a_demand_that_is_none_is_refused(demand):
    with pytest.raises(loadpath.CaseError, match="emand"):
        loadpath.load("ed3-smooth", demand=demand)


def test_an_empty_row_of_a_bare_profile_is_noted():
    assert "row 3 is empty and was not counted" in notes(served("demand\n700\n\n750"))


@pytest.mark.parametrize("hour", ["{}", "H{}", "{}:00"])
def test_a_table_with_a_row_a_day_is_not_taken_for_regions(hour):
    rows = [["Date", *(hour.format(h + 1) for h in range(24))]]
    rows += [[f"2024-01-0{day + 1}", *(str(700 + 24 * day + h) for h in range(24))] for day in range(2)]

    assert served(joined(rows))._data.demand == tuple(range(700, 748))


@pytest.mark.parametrize("times", [(45292, 45292.020833, 45292.041667), (1704067200, 1704069000, 1704070800)])
def test_times_may_be_a_spreadsheets_days_or_seconds_since_1970(times):
    assert served("Timestamp,Load\n" + "".join(f"{t},700\n" for t in times))._data.period_hours == 0.5


def test_a_reserve_may_be_a_share():
    assert served("period,demand,Reserve (%)\n1,700,10\n2,800,5")._data.reserve == (70, 40)

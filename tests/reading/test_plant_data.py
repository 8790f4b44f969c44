"""Tables as utilities, markets and other programs lay them out. Expected values are worked by hand."""

import pytest

import loadpath
from tests.reading.samples import FLEET, UNITS, fleet_of, loaded, notes, refusal, with_column

WINDY = "unit,p_min,p_max,cost_1,bus\nGas,0,300,20,1\nWind,0,80,0,2\n"
HEADER, *ROWS = UNITS.splitlines()


def system(**tables):
    files = {"units": WINDY, "demand": "period,demand\n1,100\n2,200\n"} | tables
    return loaded({f"{name}.csv": text for name, text in files.items()})._data


@pytest.mark.parametrize(
    "lines",
    [
        [HEADER, *ROWS, "System,300,1200,949,23.74,0.008"],
        [
            HEADER,
            "Coal,,,,,",
            *ROWS[:2],
            "Total coal,250,1000,,,",
            "Oil,,,,,",
            ROWS[2],
            "Oil total,50,200,,,",
        ],
        [HEADER, *ROWS[:2], "Subtotal,250,1000,,,", ROWS[2], "Total,300,1200,949,23.74,0.008"],
        ["Plant,Min Stable Level,Capacity,Constant term,Linear coeff.,Second order ($/MW²h)", *ROWS],
        [HEADER, "G1,150,600*, $561.00 ,7.92,0.001562", *ROWS[1:], "* in winter"],
    ],
)
def test_a_report_gives_the_clean_fleet(lines):
    assert fleet_of(loaded("\n".join(lines), demand=850)) == FLEET


def test_units_called_by_letters_do_not_turn_the_table():
    text = HEADER + "".join(f"\n{name},0,10,1,2,0.1" for name in "ABCDEFGH")

    assert loaded(text, demand=5).variables == list("ABCDEFGH")


@pytest.mark.parametrize(
    ("text", "changes", "unit"),
    [
        ("Pmin,Pmax,Fuel cost ($/MWh),VOM\n10,50,20,1", {}, (10, 50, (0, 21))),
        ("Pmin,Pmax,Efficiency (%),Fuel price ($/MWh),VOM\n10,50,40,8,1", {}, (10, 50, (0, 21))),
        ("Min load (%),Capacity,Cost\n20,50,21", {}, (10, 50, (0, 21))),
        ("p_nom,p_min_pu,p_max_pu,marginal_cost\n200,0.05,0.25,21", {}, (10, 50, (0, 21))),
        ("Capacity,Cost\n50,21", {"p_min": ""}, (0, 50, (0, 21))),
        (
            "Pmin,Pmax,a,b,c,Fuel cost\n10,50,90,7,0.01,2",
            {"fuel_price": "Fuel cost"},
            (10, 50, (180, 14, 0.02)),
        ),
        ("Pmin,Pmax,a,b,c,Fuel cost\n10,50,90,7,0.01,2", {"fuel_price": ""}, (10, 50, (90, 7, 0.01))),
    ],
)
def test_limits_and_costs_are_worked_out(text, changes, unit):
    [(_, p_min, p_max, cost)] = fleet_of(loaded(text, demand=20, columns=changes))

    assert (p_min, p_max, *cost) == pytest.approx((*unit[:2], *unit[2]))


@pytest.mark.parametrize(
    ("text", "asked"),
    [
        ("Pmin,Pmax,a0,a1,a2\n10,300,0.01,20,400", "--column cost_2=a0"),
        ("Pmin,Pmax,c0,c1,c2 x 1e-3\n10,300,400,20,10", "cannot be converted"),
        ("Pmin,Pmax,a,b,c,Fuel cost\n10,50,90,7,0.01,2", "cost, or heat"),
        ("Pmin,Pmax,Fuel price,VOM\n10,50,3,1", "no column heat_rate"),
        ("Low,p_max,cost_1\n10,many,3", 'row 2, column p_max: found "many"'),
    ],
)
def test_a_doubtful_fleet_is_a_question(text, asked):
    assert asked in refusal(text, demand=20)


@pytest.mark.parametrize(
    "added",
    [
        ("Zone 1,Zone 2", "[210 240],[350 380]", ",", ","),
        ("POZ1 low,POZ1 high,POZ2 low,POZ2 high", "210,240,350,380", "0,0,,", ",,,"),
    ],
)
def test_zones_may_be_spread_over_columns(added):
    units = loaded(with_column(*added), demand=850)._data.units

    assert [unit.prohibited for unit in units] == [((210, 240), (350, 380)), (), ()]


@pytest.mark.parametrize(
    ("text", "hours"),
    [
        ("Time,Energy (MWh)\n00:00,25\n00:15,50\n00:30,75", 0.25),
        ("Datum;Anfang;Last (Netz) [MWh]\n1.1.2024;00:00;25\n1.1.2024;00:15;50\n1.1.2024;00:30;75", 0.25),
        ("REGION,STAMP,DEMAND\nN,2024/01/01 00:30,100\nN,2024/01/01 01:00,200\nN,2024/01/01 01:30,300", 0.5),
        ("Hour,Minute,Load\n0,0,100\n0,30,200\n1,0,300", 0.5),
        ("Time,Load\n0000,100\n0030,200\n0100,300", 0.5),
        ("Hours,Load\n0-8,100\n8-16,200\n16-24,300", 8),
        ("Duration (h),Load\n4,100\n4,200\n4,300", 4),
        ("Hour,load_gw_actual\n1,0.1\n2,0.2\n3,0.3\nPeak,0.3", 1),
        ("Hour,Country,North,South\n1,100,40,60\n2,200,50,150\n3,300,60,240", 1),
        ("Weekday,Hr No,Windsor,Tempe,Frequency\nMon,1,40,60,50\nMon,2,50,150,50\nMon,3,60,240,50", 1),
    ],
)
def test_a_market_file_gives_the_demand_and_the_period(text, hours):
    read = system(demand=text)

    assert (read.demand, read.period_hours) == ((100, 200, 300), hours)


@pytest.mark.parametrize(
    "text", ["period,Wind (pu)\n1,0.5\n2,0.25", "period,Wind\n1,50%\n2,25%", "unit,1,2\nWind,40,20"]
)
def test_an_availability_may_be_a_share_or_a_row(text):
    assert system(availability=text).units[1].available == (40, 20)


def test_an_availability_with_other_periods_does_not_pass_in_silence():
    files = {"units.csv": WINDY, "demand.csv": "time,demand\n00:00,100\n00:15,200"}

    assert "steps by 1 h" in refusal(files | {"availability.csv": "time,Wind\n00:00,1\n01:00,2"})
    assert "begins at 00:15" in notes(loaded(files | {"availability.csv": "time,Wind\n00:15,9\n00:30,9"}))


def test_a_battery_as_its_data_sheet_has_it():
    [store] = system(
        storage="Name,Power,Capacity,Round-trip efficiency (%),Initial SOC (%)\nB,20,80,81,25"
    ).storage

    assert (store.charge_efficiency, store.discharge_efficiency, store.initial) == pytest.approx(
        (0.9, 0.9, 20)
    )


def test_a_line_out_of_service_is_left_out():
    lines = "From,To,X,Thermal limit (MW),Status\n1,2,0.1,70,1\n1,2,0.1,90,0"

    assert [line.limit for line in system(buses="bus,load\n1,0\n2,1", lines=lines).network.lines] == [70]


def test_a_schedule_with_times_is_checked_from_its_csv_file(tmp_path):
    case = loaded({"units.csv": WINDY, "demand.csv": "time,demand\n12:00,100\n12:15,200"})
    loadpath.solve(case).save(tmp_path / "schedule.csv")

    assert loadpath.check(case, tmp_path / "schedule.csv").objective == pytest.approx((20 + 120) * 20 / 4)

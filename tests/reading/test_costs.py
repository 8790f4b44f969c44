"""Lettered coefficients and heat rates."""

import pickle

import pytest

import loadpath
from loadpath.bundled import bundled_cases
from loadpath.reading.findings import ColumnError
from tests.reading.samples import FLEET, UNITS, cells, fleet_of, joined, loaded, notes, refusal, with_column

AMBIGUOUS = "unit,p_min,p_max,a,b,c\nA,10,80,0.02,3,0.01\nB,10,60,0.03,2,0.04\n"


def lettered(letters, falling):
    rows = cells(UNITS)[1:]
    return f"unit,p_min,p_max,{letters}\n" + joined(
        row[:3] + (row[:2:-1] if falling else row[3:]) for row in rows
    )


@pytest.mark.parametrize("letters", ["a,b,c", "alpha,beta,gamma", "A,B,C"])
@pytest.mark.parametrize("falling", [False, True])
def test_both_conventions_give_one_fleet(letters, falling):
    case = loaded(lettered(letters, falling), demand=850)

    assert fleet_of(case) == FLEET
    assert f"{letters.split(',')[0 if falling else 2]} P^2" in notes(case)


def test_an_ambiguous_fleet_is_a_question_that_a_column_answers():
    with pytest.raises(
        ColumnError, match=r'a \+ b P \+ c P\^2 or a P\^2 \+ b P \+ c.*--column cost_2="c"'
    ) as caught:
        loaded(AMBIGUOUS, demand=100)

    asked = pickle.loads(pickle.dumps(caught.value))
    assert (asked.table, asked.wanted, asked.headers[3:]) == ("units", ["cost_0", "cost_2"], ["a", "b", "c"])
    assert asked.rows[0] == ["A", "10", "80", "0.02", "3", "0.01"]
    assert fleet_of(loaded(AMBIGUOUS, demand=100, columns={"cost_2": "a"}))[0][3] == (0.01, 3, 0.02)
    assert fleet_of(loaded(AMBIGUOUS, demand=100, columns={"units.cost_0": "a"}))[0][3] == (0.02, 3, 0.01)


def test_a_unit_in_the_header_decides_before_size():
    text = AMBIGUOUS.replace("a,b,c", "a ($/MW^2h),b,c")

    assert fleet_of(loaded(text, demand=100))[0][3] == (0.01, 3, 0.02)


@pytest.mark.parametrize("name", bundled_cases())
def test_no_bundled_fleet_is_misread_in_letters(name):
    document = loadpath.load(name)._document
    columns = document.sheets["units"].columns if "units" in document.sheets else {}
    terms = [column for column in columns if column[:-1] == "cost_"]
    for letters in ("abcd"[: len(terms)], "abcd"[: len(terms)][::-1]) if terms else ():
        renamed = dict(zip(terms, letters, strict=True)) | {"valve_e": "e", "valve_f": "f"}
        kept = [c for c in columns if c in ("unit", "fuel", "p_min", "p_max", *renamed)]
        body = [
            ["" if cell is None else str(cell) for cell in row]
            for row in zip(*map(columns.get, kept), strict=True)
        ]
        text = joined([[renamed.get(c, c) for c in kept], *body])
        if name == "ieee14-5unit":  # its constant terms are smaller than its quadratic ones
            assert "can be read two ways" in refusal(text, demand=1)
        else:
            assert loaded(text, demand=1)._data == loaded(joined([kept, *body]), demand=1)._data


@pytest.mark.parametrize(
    ("row", "cost"),
    [("0,2,0.00375", (0, 2, 0.00375)), ("0.00375,2,0", (0, 2, 0.00375)), ("0,2,150", (150, 2, 0))],
)
def test_a_column_of_zeros_leaves_the_other_to_decide(row, cost):
    assert fleet_of(loaded(f"unit,p_min,p_max,a,b,c\nA,50,200,{row}", demand=100))[0][3] == cost


@pytest.mark.parametrize(
    ("headers", "row"),
    [("e,f", "300,0.0315"), ("d,e", "300,0.0315"), ("d,e", "0.0315,300"), ("e (rad/MW),f", "0.0315,300")],
)
def test_valve_columns_are_told_apart(headers, row):
    fuel = (
        loaded(f"unit,p_min,p_max,a,b,c,{headers}\nA,100,600,561,7.92,0.001562,{row}", demand=200)
        ._data.units[0]
        .fuels[0]
    )

    assert (fuel.valve_e, fuel.valve_f) == (300, 0.0315)


def test_valve_columns_of_one_size_are_a_question():
    text = "unit,p_min,p_max,a,b,c,d,e\nA,100,600,561,7.92,0.001562,2,3"

    assert '--column valve_e="d"' in refusal(text, demand=200)
    assert loaded(text, demand=200, columns={"valve_e": "e"})._data.units[0].fuels[0].valve_f == 2


def test_greek_letters_beside_a_cost_are_the_emission():
    text = "unit,p_min,p_max,a,b,c,α,β,γ,ζ,λ\nA,5,50,10,2,0.01,6.49e-6,-5.554e-4,0.04091,2e-4,0.02857"

    fuel = loaded(text, demand=20)._data.units[0].fuels[0]

    assert (fuel.emission, fuel.emission_exp, fuel.emission_rate) == (
        (0.04091, -5.554e-4, 6.49e-6),
        2e-4,
        0.02857,
    )


def test_d_e_and_f_together_are_a_question():
    text = "unit,p_min,p_max,a,b,c,d,e,f\nA,10,125,756,38.5,0.152,0.0042,0.33,13.86"

    assert "--column emission_2=d" in refusal(text, demand=20)
    assert loaded(text, demand=20, columns={"emission_2": "d"})._data.units[0].fuels[0].emission == (
        13.86,
        0.33,
        0.0042,
    )


@pytest.mark.parametrize(
    ("header", "rate"),
    [
        ("Heat rate (Btu/kWh)", 9500),
        ("heat_rate", 9500),
        ("Heat rate", 9.5),
        ("Heat rate (GJ/MWh)", 10.02303),
    ],
)
def test_a_heat_rate_and_a_fuel_price_make_a_cost(header, rate):
    # By hand: 9.5 MMBtu/MWh at 4 $/MMBtu, plus 3 $/MWh.
    case = loaded(f"Name,Pmin,Pmax,{header},Fuel price ($/MMBtu),VOM\nGas,20,100,{rate},4,3", demand=50)

    assert fleet_of(case)[0][3] == pytest.approx((0, 41))


def test_incremental_heat_rates_make_a_curve_with_vom_on_every_mwh():
    # By hand: 40 MW at 12 * 2 + 1 is 1000; then 30 MW at 9 * 2 + 1, and 30 MW at 10 * 2 + 1.
    text = "unit,p_min,p_max,Fuel Price,Output_pct_0,Output_pct_1,Output_pct_2,"
    text += "HR_avg_0,HR_incr_1,HR_incr_2,VOM\n"

    case = loaded(text + "A,40,100,2,0.4,0.7,1,12000,9000,10000,1", demand=50)

    assert case._data.units[0].fuels[0].cost_points == ((40, 1000), (70, 1570), (100, 2200))


def test_a_heat_curve_is_multiplied_by_its_fuel_price():
    # Wood and Wollenberg (1996), example 3A, unit 1.
    text = "unit,p_min,p_max,a (MBtu/h),b (MBtu/MWh),c (MBtu/MW2h),Fuel cost ($/MBtu)\n"
    text += "G1,150,600,510,7.2,0.00142,1.1"

    assert fleet_of(loaded(text, demand=200)) == FLEET[:1]


def test_a_unit_without_fuel_needs_a_profile():
    text = "unit,p_min,p_max,heat_rate,fuel_price\nGas,0,100,9,4\nWind,0,50,NA,0\nSun,0,30,,\n"

    case = loaded({"units.csv": text, "availability.csv": "period,Wind\n1,20\n"}, demand=50)

    assert [unit.name for unit in case._data.units] == ["Gas", "Wind"]
    assert "for want of a profile in availability.csv: Sun" in notes(case)


def test_a_unit_out_of_service_is_left_out():
    case = loaded(with_column("In service", "yes", "no", "yes"), demand=500)

    assert fleet_of(case) == FLEET[::2]
    assert "out of service: G2" in notes(case)


def test_the_rts_gmlc_fleet_is_read_as_it_stands(public):
    # The figures were computed separately from the source's documentation of its columns.
    case = loadpath.load(public / "rts-gmlc" / "gen.csv", demand=6000)

    first = case._data.units[0]
    assert len(case._data.units) == 73
    assert first.fuels[0].cost_points[0] == pytest.approx((8, 1085.78), abs=0.005)
    assert (first.ramp_up, first.ramp_down) == (180, 180)
    assert "85 of its units" in notes(case) and "for want of a profile" in notes(case)
    assert loadpath.solve(case).objective == pytest.approx(179_309.60, abs=0.005)


def test_a_day_of_the_rts_gmlc_load_is_cut_from_its_year(public):
    # The year's peak is 8191.8 MW in period 15 of 26 August, its 239th day.
    folder, first = public / "rts-gmlc", 238 * 24 + 1

    case = loadpath.load(
        folder / "gen.csv",
        demand=folder / "DAY_AHEAD_regional_Load.csv",
        periods=(first, first + 23),
        commit=True,
    )

    assert case._data.commitment and case._data.periods == 24
    assert case._data.demand[14] == pytest.approx(8191.8, abs=0.05)
    assert case._data.period_names[14] == "2020-08-26 14:00"
    assert "the sum of the columns 1, 2, 3" in notes(case)

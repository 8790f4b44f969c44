"""Any input gives a case or a CaseError, and a clean table gives back its figures."""

import json
from contextlib import suppress

from hypothesis import given, settings
from hypothesis import strategies as st

from loadpath import CaseError
from loadpath.export import export_bytes
from loadpath.reading.keys import KEYS
from loadpath.reading.tables import TABLES
from tests.reading.samples import (
    TRUSS,
    TRUSS_EXTRAS,
    UNITS,
    cells,
    fleet_of,
    joined,
    loaded,
    typed,
    with_column,
    workbook,
    zipped,
)

SYSTEM = {
    "units.csv": with_column("bus,fuel,prohibited", "A,,200-210", "A,,", "B,,"),
    "demand.csv": "time,demand,reserve\n2024-01-01 00:00,700,70\n"
    "2024-01-01 01:00,800,80\n2024-01-01 02:00,9,9\n",
    "availability.csv": "period,G2,G2:min\n1,400,100\n2,350,100\n3,300,100\n",
    "storage.csv": "storage,power,energy,charge_efficiency,discharge_efficiency,initial,bus\n"
    "S,20,80,0.9,0.9,40,A\n",
    "losses.csv": "row,G1,G2,G3\nG1,3e-5,0,0\nG2,0,9e-5,0\nG3,0,0,1e-4\nB0,0,0,0\nB00,0,,\n",
    "buses.csv": "bus,load\nA,1\nB,2\n",
    "lines.csv": "line,from,to,reactance,limit\nL,A,B,0.1,500\n",
}
CASES = [
    SYSTEM,
    TRUSS | TRUSS_EXTRAS,
    {
        "units.csv": "Gen,Pmin,Pmax,a,b,c,d,e\n1,100,600,561,7.92,0.001562,300,0.03\n",
        "demand.csv": "1,700\n2,800\n",
    },
    {
        "units.csv": "unit,p_min,p_max,fuel_price,output_pct_0,output_pct_1,hr_avg_0,"
        "hr_incr_1,vom,start_heat_hot\n"
        "A,40,100,2,0.4,1,12000,9000,1,5\nW,0,50,0,0,0,0,0,0,0\n",
        "demand.csv": "Year,Month,Day,Period,1,2\n2020,1,1,24,30,40\n2020,1,2,1,30,50\n",
    },
]
HEADERS = [column.name for form in TABLES.values() for column in form.columns]
AWKWARD = [
    "",
    "-",
    "NA",
    "0",
    "-1",
    "1",
    "1e308",
    "1e-320",
    "inf",
    "1,234",
    "1.0",
    "Total",
    "MW",
    "(kW)",
    "5 kW",
    "9%",
]
AWKWARD += [
    "G1",
    "xy",
    "1:2",
    "1-2",
    "²",
    "٣",
    "# x",
    "0:00",
    "2024-02-30",
    "9999-12-31 23:00",
    '"',
    "a (pu)",
    "b (MBtu/MWh)",
]
CELLS = st.one_of(
    st.sampled_from(AWKWARD), st.sampled_from(HEADERS), st.text(max_size=8), st.floats().map(str)
)


@st.composite
def damaged_cases(draw):
    files = dict(draw(st.sampled_from(CASES)))
    name = draw(st.sampled_from([name for name in files if name.endswith(".csv")]))
    rows = cells(files[name])
    for _ in range(draw(st.integers(1, 4))):
        i = draw(st.integers(0, len(rows) - 1))
        j = draw(st.integers(0, len(rows[i])))
        match draw(st.sampled_from(["cell", "cell", "cell", "column", "cut", "repeat", "remove", "turn"])):
            case "cell":
                rows[i][j : j + 1] = [draw(CELLS)]
            case "column":
                rows = [[*row, draw(CELLS)] for row in rows]
            case "cut":
                rows = [row[:j] + row[j + 1 :] for row in rows]
            case "repeat":
                rows.insert(i, list(rows[i]))
            case "remove":
                rows = rows[:i] + rows[i + 1 :] or [[]]
            case "turn":
                rows = list(map(list, zip(*rows, strict=False))) or [[]]
    return files | {name: joined(rows, draw(st.sampled_from(",,,;\t ")))}


@settings(max_examples=400)
@given(damaged_cases())
def test_a_damaged_table_gives_a_case_or_an_explanation(files):
    with suppress(CaseError):
        loaded(files)


@given(
    st.binary(max_size=200) | st.text(max_size=200),
    st.sampled_from(["csv", "xlsx", "zip", "json", "toml", "m"]),
)
def test_any_bytes_give_a_case_or_an_explanation(content, ending):
    with suppress(CaseError):
        loaded({f"case.{ending}": content}, demand=1)


PACKED = {"a.zip": zipped({"units.csv": UNITS}), "a.xlsx": workbook({"units": typed(cells(UNITS))})}


@given(st.sampled_from(list(PACKED)), st.floats(0, 1), st.binary(min_size=1, max_size=4))
def test_a_damaged_archive_gives_a_case_or_an_explanation(name, share, noise):
    data = PACKED[name]
    at = int(share * len(data))
    with suppress(CaseError):
        loaded({name: data[:at] + noise + data[at + len(noise) :]}, demand=850)


VALUES = st.one_of(
    CELLS,
    st.booleans(),
    st.integers(-5, 10**400),
    st.floats(-1e308, 1e308),
    st.lists(st.integers(), max_size=2),
)


@settings(max_examples=200)
@given(st.sampled_from(["dispatch", "truss"]), st.data())
def test_any_settings_give_a_case_or_an_explanation(kind, data):
    files = loaded(SYSTEM if kind == "dispatch" else TRUSS)._document.to_json()
    names = [key.name for key in KEYS[kind]] + ["units", "material", "limits"]
    *table, key = data.draw(st.sampled_from(names)).split(".")
    (files["settings"][table[0]] if table else files["settings"])[key] = data.draw(VALUES)

    with suppress(CaseError):
        loaded({"result.json": json.dumps({"format": 1, "input": files})})


FIGURES = st.floats(0, 1e6)
NAMES = st.text(st.characters(categories=["L", "N", "P", "S"]), min_size=1, max_size=6)


@given(
    st.lists(st.tuples(FIGURES, FIGURES, FIGURES, FIGURES), min_size=1, max_size=4),
    st.sampled_from([",.", ";,", "\t,", " ."]),
)
def test_a_clean_table_gives_back_its_figures(rows, marks):
    fleet = [(f"G{k}", min(a, b), max(a, b), (c, d, 0.5)) for k, (a, b, c, d) in enumerate(rows)]
    lines = [
        [name, *(repr(x).replace(".", marks[1]) for x in (low, high, *cost))]
        for name, low, high, cost in fleet
    ]

    assert fleet_of(loaded(joined([cells(UNITS)[0], *lines], marks[0]), demand=1)) == fleet


@given(
    (NAMES | st.sampled_from(AWKWARD[1:])).filter(lambda name: name not in ("G1", "G2")),
    st.sampled_from([".zip", ".xlsx"]),
)
def test_any_name_survives_an_export(name, ending):
    quoted = name.replace('"', '""')
    case = loaded(UNITS.replace("G3", f'"{quoted}"'), demand=850)

    assert len(case._data.units) == 3
    assert loaded({f"case{ending}": export_bytes(case, ending)}) == case

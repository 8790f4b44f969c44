"""Each fault is refused with its place, what was found and the cure."""

import pytest

from loadpath.reading.findings import DemandMissing
from tests.reading.samples import (
    DISPATCH,
    TRUSS,
    TRUSS_EXTRAS,
    UNITS,
    cells,
    fleet_of,
    loaded,
    notes,
    refusal,
    typed,
    with_column,
    workbook,
    zipped,
)

STORAGE = "storage,power,energy,charge_efficiency,discharge_efficiency,initial\n"
GRID = {
    "units.csv": with_column("bus", "A", "A", "B"),
    "buses.csv": "bus,load\nA,1\nB,2\n",
    "lines.csv": "line,from,to,reactance\nL,A,B,0.1\n",
}
FUELS = "unit,fuel,p_min,p_max,cost_1,ramp_up\nA,coal,0,50,8,10\n"


@pytest.mark.parametrize(
    ("files", "message"),
    [
        (
            UNITS.replace("p_max", "pmaxx"),
            "units.csv: there is no column p_max; the headers are unit, p_min, pmaxx",
        ),
        ("unit,p_min,p_max\nA,1,2", "there is no column cost_1"),
        ("unit,p_min,p_max,c1,c2,c3\nA,1,2,3,4,5", "but it may be c1 + c2 P + c3 P^2"),
        (with_column("Pmax", "1", "2", "3"), 'columns 3 and 7, "p_max" and "Pmax", both mean p_max'),
        (UNITS.replace("p_max", "p_max (hp)"), "is in hp, which cannot be converted to MW"),
        (UNITS.replace("cost_2", "cost_2 (10^-3 $/MW2h)"), "cannot be converted"),
        (UNITS.replace("cost_2", "cost_2 ($/MWh)"), "cannot be converted"),
        (UNITS.replace("G3", "G1"), 'units.csv, row 4, column unit: "G1" is in row 2 too. Rename one'),
        (UNITS.replace("G3", ""), "row 4, column unit: it is empty"),
        (UNITS.replace("400", "lots"), 'units.csv, row 3, column p_max: found "lots". Give a number.'),
        (UNITS.replace("400", "inf"), 'row 3, column p_max: found "inf". Give a finite number'),
        (UNITS.replace("400", "1e999"), "Give a finite number"),
        (UNITS.replace("310", "5-1"), 'found "5-1"'),
        (UNITS.replace("400", "4_00"), 'found "4_00"'),
        (UNITS.replace("400", "#REF!"), "mend the formula"),
        (UNITS.replace("400", ""), "row 3, column p_max: it is empty"),
        (UNITS + "G4\n", "row 5, column p_min: it is empty"),
        (UNITS + "Big gas plant,10,,,,\n", "row 5, column p_max: it is empty"),
        (UNITS.replace("7.85", ""), "row 3, column cost_1: it is empty"),
        (UNITS.replace("310,7.85,0.00194", ",,"), "unit G2 has no cost"),
        (UNITS.replace("400", "1e15"), "too much to compute with"),
        (UNITS.replace("310", "1e300"), "too much to compute with"),
        (UNITS.replace("7.85", "7,85"), "row 3: it has more cells than the header's 6"),
        (UNITS.replace("G2", '"G2'), "row 3: a quotation mark is never closed"),
        (
            UNITS.replace("100", "500"),
            "row 3, column p_min: unit G2 has a minimum of 500 MW, above its maximum of 400 MW",
        ),
        ("unit,A,B\nPmin,5,1\nPmax,3,2\ncost_1,1,1", "units.csv, column 2, row Pmin: unit A"),
        (
            with_column("prohibited", "", "90-410", ""),
            "row 3, column prohibited: 90-410 covers the whole range of unit G2",
        ),
        (with_column("prohibited", "", "90-300;250-410", ""), "covers the whole range"),
        (with_column("prohibited", "", "300-200", ""), "the zone 300-200 does not rise"),
        (with_column("prohibited", "", "300", ""), 'found "300". Write pairs as in 210-240;350-380'),
        (with_column("ramp_up", "", "-5", ""), "found -5. Give zero or more"),
        (with_column("must_run", "", "maybe", ""), 'found "maybe". Write yes or no'),
        (with_column("initial_hours", "", "0", ""), "found 0. Give hours on as positive"),
        (with_column("valve_e", "", "300", ""), "valve_e and valve_f go together"),
        (with_column("emission_exp,emission_rate", "1,2.8", ",", ","), "Give the rate for P in MW"),
        (with_column("cost_points", "", "100:1;400:2", ""), "has cost coefficients too"),
        ("unit,p_min,p_max,cost_points\nA,0,9,1:1;9:2", "they run from 1 to 9 MW, but unit A from 0 to 9 MW"),
        ("unit,p_min,p_max,cost_points\nA,1,9,1:1;1:2;9:3", "1 MW has two costs"),
        (with_column("start_cost,start_costs", "5,1:5", ",", ","), "Give one form or the other"),
        (with_column("start_costs", "1:5;1:6", "", ""), "Give each time off once"),
        (FUELS + "A,oil,40,90,9,10", "row 3, column p_min: the range of unit A overlaps"),
        (FUELS + "A,oil,50,90,9,20", 'unit A has "20" here and "10" above'),
        ("unit,p_min,p_max,heat_rate\nA,1,2,9", "there is no column fuel_price"),
        ("unit,p_min,p_max,cost_1\n", "it has no units"),
        ("", "units.csv is empty"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)), "neither text nor a workbook"),
        ({"a.zip": b"PK\x03\x04 torn"}, "a.zip is damaged"),
        ({"a.xls": b"\xd0\xcf\x11\xe0 torn"}, "a.xls cannot be read as a workbook"),
        ({"a.zip": zipped({"a/case.toml": "", "b/case.toml": ""})}, "in several folders: a, b"),
        ({"a.json": "{"}, "a.json is not valid JSON"),
        ({"a.json": "[1]"}, "no pandapower network, pglib-uc instance or saved result"),
        ({"a.json": '{"format": 2}'}, "has format 2, newer than this program's 1"),
        ({"a.json": '{"format": 1}'}, "holds no case"),
        ({"a.json": '{"format": 1, "input": {"tables": 3}}'}, "its case is damaged"),
        ({"case.toml": DISPATCH}, "has no table of units"),
        ({"units.csv": UNITS, "UNITS.tsv": UNITS}, "are the same table"),
        ({"x.csv": UNITS, "y.csv": UNITS}, "x.csv, y.csv could each be the units"),
        ({"units.csv": UNITS, "loses.csv": "1"}, "loses.csv: no table has this name. Did you mean losses?"),
        (
            {"units.csv": UNITS, "availability.csv": "period,G11\n1,5"},
            'no unit "G11" in units.csv. Did you mean G1?',
        ),
        ({"units.csv": UNITS, "availability.csv": "period,G1\n1,-5"}, "row 2, column G1: found -5"),
        ({"units.csv": UNITS, "availability.csv": "period,G1,G1\n1,5,5"}, "G1 has a column already"),
        (
            {"units.csv": UNITS, "availability.csv": "period,G1,G1:min\n1,200,300"},
            "300 MW is above the 200 MW available",
        ),
        ({"units.csv": UNITS, "losses.csv": "row,G1,G2\nG1,1,0\nG2,0,1"}, "it lacks the row or column of G3"),
        ({"units.csv": UNITS, "storage.csv": STORAGE + "S,1,4,90,1,0"}, "found 90. Give a share up to 1"),
        ({"units.csv": UNITS, "storage.csv": STORAGE + "S,1,4,1,1,5"}, "5 MWh is more than the 4 MWh"),
        ({"units.csv": UNITS, "storage.csv": STORAGE + "G1,1,4,1,1,0"}, "a unit is called G1 too"),
        (GRID | {"units.csv": UNITS}, "row 2, column bus: it is empty, but the case has a network"),
        (
            GRID | {"lines.csv": "line,from,to,x\nL,A,C,0.1"},
            'lines.csv, row 2, column to: there is no bus "C"',
        ),
        (GRID | {"lines.csv": "line,from,to,x\nL,A,A,0.1"}, "starts and ends at bus A"),
        (GRID | {"lines.csv": "line,from,to,x\nL,A,B,0"}, "column x: found 0"),
        (GRID | {"buses.csv": "bus,load\nA,0\nB,0"}, "no bus has a load"),
        (GRID | {"buses.csv": ""}, "the case has no buses"),
        (GRID | {"case.toml": 'network_model = "ac"'}, "an AC run needs a MATPOWER or pandapower file"),
    ],
)
def test_a_faulty_fleet_is_explained(files, message):
    assert message in refusal(files, demand=850)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("demnd = 850", "case.toml, demnd: the key is unknown. Did you mean demand?"),
        ("format = 2\nnovelty = 1", "format 2, newer than this program's 1. Update Loadpath."),
        ('kind = "trus"', 'kind: found "trus". Did you mean truss?'),
        (
            "demand = 850,5",
            "is not valid TOML: Expected newline or end of document after a statement (at line 1",
        ),
        ("demand = [1, 2]", "A profile goes in demand.csv"),
        ("demand = inf", "Give a finite number"),
        ("demand = true", "Give a finite number"),
        ('demand = "850 kg"', "kg cannot be converted to MW"),
        ("demand = 850\nDemand = 9", "the key is there twice"),
        ("demand = 850\nperiod_hours = 0", "period_hours: found 0. Give a number above zero"),
        ('demand = 850\ncommitment = "perhaps"', "Write true or false"),
        ("demand = 850\nemission_cap = 1", "no unit has an emission"),
        ('network = "../grid.m"', "there is no file ../grid.m beside it"),
        ('network = "dc"', 'Write network_model = "dc"'),
    ],
)
def test_faulty_settings_are_explained(text, message):
    assert message in refusal({"units.csv": UNITS, "case.toml": text})


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        (
            "members.csv",
            "3,2,3,",
            "3,2,9,",
            'members.csv, row 4, column end: there is no node "9" in nodes.csv',
        ),
        ("members.csv", "3,2,3,", "3,2,2,", "row 4, column end: member 3 has zero length"),
        ("members.csv", "3,2,3,", "2,2,3,", 'row 4, column member: "2" is in row 3 too'),
        ("members.csv", "3,2,3,", "3,2,,", "row 4, column end: it is empty"),
        ("nodes.csv", "3,2,1.5", "3,4,0", "joins nodes 2 and 3, which coincide"),
        ("nodes.csv", "3,2,1.5", "3,1e200,0", "too far out"),
        ("nodes.csv", ",y\n", ",glued\n", 'row 3, column support: found "glued"'),
        ("nodes.csv", ",support", ",held", "there is no column support"),
        ("nodes.csv", "support\n1,0,0,xy", "support,z\n1,0,0,xy,0", "row 3, column z: it is empty"),
        ("loads.csv", "wind,3", "wind,7", 'loads.csv, row 4, column node: there is no node "7"'),
        ("loads.csv", "fy", "fz", "the truss is plane"),
        ("loads.csv", "fx", "fx (mm)", "cannot be converted to kN"),
        (
            "combinations.csv",
            "U,wind",
            "U,wnd",
            'there is no load case "wnd" in loads.csv. Did you mean wind?',
        ),
        ("combinations.csv", "U,wind", "U,dead", "combination U has case dead twice"),
        ("combinations.csv", "1.5,strength", "1.5,service", "is checked for strength above"),
        ("combinations.csv", "service", "fire", "Write one of strength, service, both"),
        ("groups.csv", "tie", "strut", 'there is no group "strut" in members.csv'),
        (
            "groups.csv",
            "0.0002",
            "0.2",
            "groups.csv, row 2, column area_min: the minimum of 0.2 is above the maximum",
        ),
        ("displacements.csv", "3,y", "3,z", 'found "z". Give some of the letters xy'),
        ("sections.csv", "0.0004", "0", "row 2, column area: found 0. Give a number above zero"),
        ("frequencies.csv", "2,15", "2.5,15", "Give a whole number"),
        (
            "case.toml",
            "compression = 1",
            "compression = -1",
            "limits.compression: found -120000. Give a number above zero",
        ),
        (
            "case.toml",
            "density = 7850.0\n[limits]",
            "[limits]\ndensity = 7850.0",
            "It belongs under [material]",
        ),
        ("case.toml", "density = 7850.0", "", "material.density: it is missing"),
        ("case.toml", "[limits]", "[limits]\nself_weight = true", "It belongs above the first [table]"),
        ("case.toml", "[limits]", '[limits]\ncode = "bs-5950"', "Write one of 'aisc-360', 'en-1993'"),
        ("case.toml", '"kN"', '"mm"', 'units.force: "mm" is no unit of force'),
        (
            "case.toml",
            "[units]",
            "self_weight = true\n[units]",
            "true would count the weight once in each case",
        ),
        ("case.toml", "[units]", 'self_weight = "ded"\n[units]', "Did you mean dead?"),
        ("case.toml", "[units]", 'catalogue = "chs-metric"\n[units]', "sections.csv lists sections too"),
    ],
)
def test_a_faulty_truss_is_explained(name, old, new, message):
    files = TRUSS | TRUSS_EXTRAS

    assert message in refusal(files | {name: files[name].replace(old, new)})


@pytest.mark.parametrize(
    ("files", "message"),
    [
        (TRUSS | {"loads.csv": "case,node,fx,fy\n"}, "no loads and no frequency limits"),
        (
            TRUSS | {"case.toml": TRUSS["case.toml"].replace("area_min = 1e-4", "")},
            "limits.area_min: it is missing",
        ),
        (TRUSS | {"nodes.csv": TRUSS["nodes.csv"].replace(",y\n", ",\n")}, "mechanism"),
        (
            {name: text for name, text in TRUSS.items() if name != "case.toml"},
            "a truss's tables but no case.toml",
        ),
        (
            {"units.csv": UNITS, "case.toml": "demand = 1", "demand.csv": "700"},
            "demand.csv gives the demand too",
        ),
        (
            {"units.csv": UNITS, "demand.csv": "700\n800", "availability.csv": "period,G1\n1,500"},
            "it has 1 periods and the demand has 2",
        ),
    ],
)
def test_a_case_whose_parts_disagree_is_explained(files, message):
    assert message in refusal(files)


def test_all_problems_come_in_one_message():
    text = UNITS.replace("600", "many").replace("100", "500").replace("G3", "G1")

    lines = refusal(text, demand=850).splitlines()

    assert [line.partition(":")[0] for line in lines] == [
        "units.csv, row 2, column p_max",
        "units.csv, row 3, column p_min",
        "units.csv, row 4, column unit",
    ]


def test_a_message_stops_at_twenty_problems():
    lines = refusal(
        "unit,p_min,p_max,cost_1\n" + "".join(f"G{k},1,x,1\n" for k in range(50)), demand=1
    ).splitlines()

    assert len(lines) == 21 and lines[-1] == "These are the first 20 problems."


def test_rows_are_numbered_as_the_spreadsheet_shows_them():
    rows = [[], ["Fleet"], [], *typed(cells(UNITS.replace("400", "lots")))]

    assert "a.xlsx, sheet Units, row 6, column p_max" in refusal(
        {"a.xlsx": workbook({"Units": rows})}, demand=1
    )


@pytest.mark.parametrize("cell", ["#DIV/0!", "=B2*2"])
def test_a_formula_that_failed_or_never_ran_is_not_an_empty_cell(cell):
    book = workbook({"units": typed(cells(with_column("ramp_up", "", cell, "")))})

    assert "row 3, column ramp_up" in refusal({"a.xlsx": book}, demand=850)


def test_a_fleet_without_demand_asks_for_one():
    with pytest.raises(DemandMissing, match=r"from 300 to 1,200 MW\. Give --demand"):
        loaded(UNITS)


def test_columns_can_be_matched_by_header_or_position():
    text = "Kraftwerk,Unten (kW),Oben,Preis,cost_2\nA,1000,5,7,oops\n"
    columns = {"p_min": "unten", "p_max": "#3", "cost_1": "Preis", "cost_2": ""}

    assert fleet_of(loaded(text, demand=3, columns=columns)) == [("A", 1, 5, (0, 7))]
    assert "--column pmin: no table has such a column. Did you mean p_min?" in refusal(
        UNITS, columns={"pmin": "x"}
    )
    assert 'has the header "Low"' in refusal(UNITS, columns={"p_min": "Low"})


@pytest.mark.parametrize(("b", "warned"), [(3e-3, True), (3e-5, False), (3e-8, True)])
def test_implausible_losses_get_a_warning(b, warned):
    case = loaded({"units.csv": UNITS, "losses.csv": f"{b},0,0\n0,{b},0\n0,0,{b}\n"}, demand=850)

    assert ("per unit on 100 MVA" in notes(case)) == warned


@pytest.mark.parametrize(
    ("old", "new", "word"), [("210e6", "210", "elastic modulus"), ("7850.0", "7.85", "density")]
)
def test_an_implausible_material_gets_a_warning(old, new, word):
    case = loaded(TRUSS | {"case.toml": TRUSS["case.toml"].replace(old, new)})

    assert "No structural material has a" in notes(case) and word in notes(case)
    assert not loaded(TRUSS).notes

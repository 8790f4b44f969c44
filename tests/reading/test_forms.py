"""Every table, written in each form that people bring, gives the case that its clean form gives."""

import re

import pytest

from tests.reading.samples import (
    DISPATCH,
    FLEET,
    TRUSS,
    TRUSS_EXTRAS,
    UNITS,
    cells,
    fleet_of,
    joined,
    loaded,
    notes,
    refusal,
    typed,
    workbook,
    zipped,
)

DAY = {
    "case.toml": DISPATCH,
    "units.csv": UNITS,
    "demand.csv": "period,demand,reserve\n1,700.5,70\n2,1050,75.25\n3,850,85\n",
    "availability.csv": "period,G2,G3\n1,400,120.5\n2,350,200\n3,400,90\n",
    "storage.csv": "storage,power,energy,charge_efficiency,discharge_efficiency,initial\n"
    "S,20,80,0.9,0.95,40\nT,5,9,1,1,0\n",
}
TABLES = [(DAY, name) for name in DAY if name != "case.toml"]
TABLES += [(TRUSS | TRUSS_EXTRAS, name) for name in TRUSS | TRUSS_EXTRAS if name != "case.toml"]


def numbers(spell, separator=","):
    """Writes the table with each number respelt, except in the columns of names."""

    def write(rows):
        named = ("period", "node", "member", "start", "end")
        figures = [header not in named for header in rows[0]]
        body = [
            [
                spell(c) if figure and re.fullmatch(r"-?[\d.]+", c) else c
                for c, figure in zip(row, figures, strict=True)
            ]
            for row in rows[1:]
        ]
        return joined([rows[0], *body], separator)

    return write


def grouped(gap, mark):
    return lambda number: f"{float(number):,.6f}".translate({ord(","): gap, ord("."): mark})


def headers(spell):
    return lambda rows: joined([[spell(header) for header in rows[0]], *rows[1:]])


def aligned(justify):
    return lambda rows: joined(([justify(cell, 22) for cell in row] for row in rows), "")


FORMS = {
    "tabs": lambda rows: joined(rows, "\t"),
    "semicolons": lambda rows: joined(rows, ";"),
    "spaces after commas": lambda rows: joined(rows, ", "),
    "single spaces": lambda rows: joined(([cell or "-" for cell in row] for row in rows), " "),
    "aligned left": aligned(str.ljust),
    "aligned right": aligned(str.rjust),
    "markdown": lambda rows: joined(
        (["", *row, ""] for row in [rows[0], ["---"] * len(rows[0]), *rows[1:]]), " | "
    ),
    "all quoted": lambda rows: joined([f'"{cell}"' for cell in row] for row in rows),
    "utf-8 with a mark": lambda rows: joined(rows).encode("utf-8-sig"),
    "utf-16": lambda rows: joined(rows, "\t").encode("utf-16"),
    "utf-16 without a mark": lambda rows: joined(rows).encode("utf-16-be"),
    "windows-1252": lambda rows: ("Año 2024\n" + joined(rows)).encode("cp1252"),
    "windows line ends": lambda rows: joined(rows).replace("\n", "\r\n"),
    "old mac line ends": lambda rows: joined(rows).replace("\n", "\r"),
    "sep line": lambda rows: "sep=;\n" + joined(rows, ";"),
    "titles": lambda rows: "Table 3. Data of the system, as built\nRevision 2\n\n" + joined(rows),
    "padded titles": lambda rows: joined([["Data"] + [""] * (len(rows[0]) - 1), *rows]),
    "empty rows": lambda rows: "\n\n" + joined(rows).replace("\n", "\n,,\n\n"),
    "empty columns": lambda rows: joined(["", row[0], "", *row[1:], ""] for row in rows),
    "notes at the foot": lambda rows: joined(rows) + "\nSource: survey of 2024, unchecked\n* estimated\n",
    "comments": lambda rows: "# made by a script\n" + joined(rows[:2]) + "# the rest\n" + joined(rows[2:]),
    "total": lambda rows: joined([*rows, ["Total"] + [""] * (len(rows[0]) - 1)]),
    "dashes for units": lambda rows: joined([rows[0], ["-"] * len(rows[0]), *rows[1:]]),
    "fenced": lambda rows: f"```csv\n{joined(rows)}```\n",
    "header repeated": lambda rows: joined([*rows[:2], rows[0], *rows[2:]]),
    "extra column": lambda rows: joined([*row, "as built" if i else "Remark"] for i, row in enumerate(rows)),
    "columns reversed": lambda rows: joined(row[::-1] for row in rows),
    "across": lambda rows: joined(zip(*rows, strict=True)),
    "capitals": headers(str.upper),
    "spaced headers": headers(lambda header: f" {header.replace('_', ' ').title()} "),
    "decimal commas": numbers(lambda number: number.replace(".", ","), ";"),
    "quoted decimal commas": numbers(lambda number: f'"{number.replace(".", ",")}"'),
    "english thousands": numbers(lambda number: f'"{grouped(",", ".")(number)}"'),
    "german thousands": numbers(grouped(".", ","), ";"),
    "french thousands": numbers(grouped("\u202f", ","), ";"),
    "swiss thousands": numbers(grouped("'", "."), ";"),
    "exponents": numbers(lambda number: f"{float(number):.8E}"),
    "unicode minus": numbers(lambda number: f"{float(number):.8e}".replace("-", "−")),
    "non-breaking spaces": numbers(lambda number: f"\xa0{number}\xa0"),
    **{
        f"{mark} for empty": lambda rows, mark=mark: joined([c or mark for c in row] for row in rows)
        for mark in ("-", "NA", "n/a")
    },
}


@pytest.mark.parametrize(("files", "name"), TABLES, ids=[name for _, name in TABLES])
def test_each_form_of_a_table_gives_the_same_case(files, name):
    clean = loaded(files)
    for form, write in FORMS.items():
        try:
            assert loaded(files | {name: write(cells(files[name]))}) == clean
        except Exception as error:
            error.add_note(f"in the form: {form}")
            raise


@pytest.mark.parametrize("ending", [".xlsx", ".xls", ".ods"])
@pytest.mark.parametrize("as_cells", [typed, list], ids=["numbers", "numbers stored as text"])
def test_a_workbook_is_the_same_case_as_the_folder(ending, as_cells):
    settings = "key,value\nkind,truss\ntitle,Triangle\nunits.length,m\nunits.force,kN\nunits.mass,kg\n"
    settings += "material.elastic_modulus,210 GPa\nmaterial.density,7850\n[limits]\ntension,160e3\n"
    settings += "compression,120e3\narea_min,1e-4\narea_max,1e-2"
    tables = {name: text for name, text in (TRUSS | TRUSS_EXTRAS).items() if name != "case.toml"}
    sheets = {name[:-4].title(): [["A title"], [], *as_cells(cells(text))] for name, text in tables.items()}

    book = workbook({"CASE": as_cells(cells(settings)), **sheets}, ending)

    assert loaded({f"Roof{ending.upper()}": book}) == loaded(TRUSS | TRUSS_EXTRAS)


def test_a_lone_table_may_be_any_sheet_of_a_workbook():
    book = workbook({"Cover": [["Study of 2024"]], "Hoja2": typed(cells(UNITS)), "Hoja3": []})

    assert fleet_of(loaded({"plant.xlsx": book}, demand=850)) == FLEET


@pytest.mark.parametrize("folder", ["", "roof/", "work/roof/", "roof\\"])
def test_a_zip_may_hold_a_folder_and_litter(folder):
    files = {folder + name.upper(): text for name, text in TRUSS.items()}
    litter = {"__MACOSX/roof/._nodes.csv": b"\0\5\26\7", f"{folder}.DS_Store": b"\0", "README.md": "Roof"}

    assert loaded({"roof.zip": zipped(files | litter)}) == loaded(TRUSS)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("end", ["\r\n", "\r"])
def test_case_toml_may_be_saved_by_any_editor(encoding, end):
    text = TRUSS["case.toml"].replace("Triangle", "Triángulo")

    case = loaded(TRUSS | {"case.toml": text.replace("\n", end).encode(encoding)})

    assert (case.title, case._data) == ("Triángulo", loaded(TRUSS)._data)


def test_a_quantity_of_case_toml_may_carry_its_unit():
    text = TRUSS["case.toml"].replace("210e6", '"210 GPa"').replace("160e3", '"160 N/mm²"')
    text = text.replace("1e-4", '"1 cm2"').replace("7850.0", '"7,85 t/m^3"')

    case = loaded(TRUSS | {"case.toml": text})

    assert case == loaded(TRUSS)
    assert "210 GPa is 2.1e+08 kN/m^2" in notes(case)


def test_a_rare_unit_of_case_toml_is_known_too():
    assert loaded(
        TRUSS | {"case.toml": TRUSS["case.toml"].replace('"m"', '"yard"')}
    )._data.units.metres == pytest.approx(0.9144)


@pytest.mark.parametrize(
    "header",
    [
        "Gen,Pmin (MW),Pmax (MW),c0,c1,c2",
        "Generator,P_min,P_max,Cost 0,Cost 1,Cost 2",
        "Unidad,PMin MW,PMax MW,cost_0 ($/h),cost_1 $/MWh,cost_2 [$/MW²h]",
        "name,min_p_mw,max_p_mw,cp0_eur,cp1_eur_per_mw,cp2_eur_per_mw2",
        "No.,Minimum,Maximum,Constant (a),Linear (b),Quadratic (c)",
        "Unit,Pᵐⁱⁿ,Pᵐᵃˣ,aᵢ,bᵢ,cᵢ",
        '#,"Pmin, MW",Pmax in MW,α,β,γ',
        "Unit,Pmin (megawatts),Pmax,a ($ h-1),b ($ MW-1 h-1),c ($ MW−2 h−1)",
        ",PminMW,PmaxMW,a,b,c",
        "Unit,Limits,,Cost coefficients,,\n,Pmin,Pmax,a,b,c",
        "Unit,Pmin,Pmax,a,b,c\n,MW,MW,$/h,$/MWh,$/MW^2h",
        "Unit,Pmin,Pmax,a,b,c\n(-),(MW),(MW),($),($/MW),($/MW2)",
    ],
)
def test_a_generator_table_may_have_other_headers(header):
    assert fleet_of(loaded(header + UNITS[UNITS.index("\n") :], demand=850)) == FLEET


@pytest.mark.parametrize(
    "text",
    [
        "Unit Pmin (MW) Pmax (MW) a b c\nG1 150 600 561 7.92 0.001562\nG2 100 400 310 7.85 0.00194\nG3 50 "
        "200 78 7.97 0.00482",
        "TABLE I\nUnit Pmin Pmax a b c\n(MW) (MW) ($/h) ($/MWh) ($/MW2h)\nG1 150 600 561 7,92 0,001562\nG2 "
        "100 400 310 7,85 0,00194\nG3 50 200 78 7,97 0,00482",
        "Unit,Pmin,Pmax,a,b,c\nG1,150,600,$561.00,7.92,1.562×10⁻³\nG2,100 MW,0.4 GW,310,7.85,1.94 x "
        "10^-3\nG3,50,200,78,7.97,4.82D-3",
        "Unit,Pmin,Pmax,a,b,c,Unit,Pmin,Pmax,a,b,c\nG1,150,600,561,7.92,0.001562,G3,50,200,78,7.97,0.00482\nG2,100,400,310,7.85,0.00194",
        UNITS + "Total,300,1200,949,23.74,0.008322\n",
        UNITS + "\nNotes\n1. Costs are hourly\n2) G3 is a peaker, 50 MW\nDemand,850\n",
        "Table 2\nParameter,Units,G1,G2,G3\nPmin,GW,0.15,0.1,0.05\nPmax,MW,600,400,200\na,$/h,561,310,78\n"
        "b,,7.92,7.85,7.97\nc,,0.001562,0.00194,0.00482\nSource: survey, 2020\n",
        UNITS + ",300,1200,,,\n",
        "Pmin,Pmax,a,b,c\n150,600,561,7.92,0.001562\n100,400,310,7.85,0.00194\n50,200,78,7.97,0.00482",
        "Unit,Pmin (kW),Pmax (GW),a,b (¢/kWh),c "
        "($/kW²h)\nG1,150000,0.6,561,0.792,1.562e-9\nG2,1e5,0.4,310,0.785,1.94e-9\nG3,5e4,0.2,78,0.797,4.82e-9",
        "Unit,Pmin (p.u.),Pmax (p.u.),a,b ($/puh),c "
        "($/pu²h)\nG1,1.5,6,561,792,15.62\nG2,1,4,310,785,19.4\nG3,0.5,2,78,797,48.2",
    ],
)
def test_a_generator_table_may_come_from_a_paper(text):
    assert fleet_of(loaded(text, demand=850)) == FLEET


@pytest.mark.parametrize("names", [("Unit 1", "Unit 2"), ("Big Old Coal", "Gas")])
def test_single_spaces_keep_names_of_several_words(names):
    case = loaded("Unit Pmin Pmax cost_1\n" + "".join(f"{name} 10 90 8\n" for name in names), demand=50)

    assert fleet_of(case) == [(name, 10, 90, (0, 8)) for name in names]


def test_a_z_that_all_nodes_share_leaves_a_truss_plane():
    assert loaded(
        TRUSS | {"nodes.csv": "node,x,y,z,support\n1,0,0,0,pin\n2,4,0,0,y\n3,2,1.5,0,\n"}
    ) == loaded(TRUSS)


def test_aligned_text_keeps_names_with_spaces_and_empty_cells():
    text = """Unit        Pmin   Pmax   UR   cost_1
              ----------------------------------
              Big Coal     150    600          7.92
              Gas 2        100    400   80     7.85""".replace(" " * 14, "")

    units = loaded(text, demand=500)._data.units

    assert [(u.name, u.ramp_up, u.fuels[0].cost) for u in units] == [
        ("Big Coal", None, (0, 7.92)),
        ("Gas 2", 80, (0, 7.85)),
    ]


@pytest.mark.parametrize(
    "zones",
    [
        "210-240;350-380",
        "[210 240] [350 380]",
        "[210, 240], [350, 380]",
        "210–240, 350–380",
        "210,0 - 240,0; 350 to 380",
    ],
)
def test_ramps_and_zones_may_be_written_as_papers_do(zones):
    text = f'Unit,Pmin,Pmax,cost_1,UR (MW/min),DR,P0,Prohibited zones (MW)\n1,100,500,7,1.5,120,440,"{zones}"'

    unit = loaded(text, demand=400)._data.units[0]

    assert (unit.ramp_up, unit.ramp_down, unit.p_initial) == (90, 120, 440)
    assert unit.prohibited == ((210, 240), (350, 380))


@pytest.mark.parametrize(
    "name",
    ["NA", "Total", "Mean Creek", "Load follower", "#3", "Şırnak 2", "三峡", "=1+1", "<b>x</b>", "007"],
)
def test_a_unit_may_have_any_name(name):
    assert fleet_of(loaded(UNITS.replace("G3", name), demand=850))[2] == (name, *FLEET[2][1:])


def test_a_number_that_reads_two_ways_is_a_question():
    text = "unit;p_min;p_max;cost_1\nA;100;1.200;8\nB;100;950;9\n"

    assert 'row 2, column p_max: "1.200" can be 1.2 or 1200' in refusal(text, demand=500)
    assert loaded(text, demand=500, parameters={"decimal": ","})._data.units[0].p_max == 1200
    assert loaded(text.replace(";9\n", ";9,5\n"), demand=500)._data.units[0].p_max == 1200


def test_truss_tables_may_have_other_headers_and_units():
    files = {
        "nodes.csv": "Joint,X (mm),Y (cm),fix_x,fix_y\n1,0,0,1,TRUE\n2,4000,0,no,yes\n3,2000,150,0,FALSE\n",
        "members.csv": "Element,Node i,Node j,Group\n1.0,01,2.0,tie\n2.0,1,3,rafter\n3.0,2,03,rafter\n",
        "loads.csv": "Load case,Node,Fx (kN),Fy [N]\ndead,3.0,0,-12500\n,2,1,\nwind,3,4.5,0\n",
    }

    case = loaded(TRUSS | files)

    assert case == loaded(TRUSS)
    assert "X (mm) was converted from mm to m" in notes(case)


def test_customary_units_are_converted():
    # By definition 1 ft = 0.3048 m, 1 in = 0.0254 m and 1 kip = 4.4482216152605 kN.
    files = {
        "nodes.csv": "node,x (ft),y (in),support\n1,0,0,xy\n2,10,0,y\n3,5,100,\n",
        "loads.csv": "case,node,fx (lb),fy (kip)\n1,3,1000,-1\n",
        "sections.csv": "section,area (mm2)\nA,500\n",
    }

    truss = loaded(TRUSS | files)._data

    assert truss.nodes[2].position == pytest.approx((1.524, 2.54))
    assert truss.load_cases[0].loads[0].force == pytest.approx((4.4482216152605, -4.4482216152605))
    assert truss.sections[0].area == 5e-4


@pytest.mark.parametrize(
    ("first", "second"), [("pin", "Y"), ("Pinned", "roller"), ("fixed", "uy"), ("y x", "01")]
)
def test_supports_may_be_named(first, second):
    case = loaded(TRUSS | {"nodes.csv": f"node,x,y,support\n1,0,0,{first}\n2,4,0,{second}\n3,2,1.5,free\n"})

    assert case == loaded(TRUSS)
    assert ("a roller is held along y, at node 2" in notes(case)) == (second == "roller")


def test_spellings_of_a_load_case_or_a_node_are_one():
    case = loaded(TRUSS | {"loads.csv": TRUSS["loads.csv"].replace("dead,2", "Dead,2.000000e+00")})

    assert case == loaded(TRUSS)
    assert "dead, Dead were read as one case" in notes(case)


@pytest.mark.parametrize("name", ["ULS: wind", "total: imposed", "Total", "Load 2"])
def test_a_combination_is_not_taken_for_a_remark(name):
    text = f"combination,case,factor\nU,dead,1\n{name},wind,1\n"

    assert loaded(TRUSS | {"combinations.csv": text})._data.combinations[1].name == name


def test_names_that_differ_by_a_zero_are_two_nodes_if_both_are_defined():
    files = {
        "nodes.csv": "node,x,y,support\n1,0,0,xy\n01,4,0,y\n3,2,1.5,\n",
        "members.csv": "member,from,to\na,1,01\nb,1,3\nc,01,3\n",
        "loads.csv": "node,fy\n3,-1\n",
    }

    assert [(m.start, m.end) for m in loaded(TRUSS | files)._data.members] == [(0, 1), (0, 2), (1, 2)]


@pytest.mark.parametrize(
    "text",
    [
        "row,G3,G1,G2\nG3,3e-4,0,0\nG1,0,1e-4,2e-5\nG2,0,2e-5,2e-4\nB0,0,0.001,0\nB00,0.5,,\n",
        "G1,G2,G3,row\n1e-4,2e-5,0,G1\n2e-5,2e-4,0,G2\n0,0,3e-4,G3\n0.001,0,0,B0\n0.5,,,B00\n",
        ",1,2,3\n1,1e-4,2e-5,0\n2,,2e-4,0\n3,,,3e-4\nB0,0.001,0,0\nB00,0.5\n",
        "1e-4 2e-5 0\n2e-5 2e-4 0\n0 0 3e-4\n0.001 0 0\n0.5\n",
        "Loss coefficients\nG1;G2;G3\n0,0001;2e-5;0\n2e-5;2e-4;0\n0;0;3e-4\n0,001;0;0\n0,5;;\n",
    ],
)
def test_loss_coefficients_may_be_a_bare_or_half_matrix(text):
    losses = loaded({"units.csv": UNITS, "losses.csv": text}, demand=850)._data.losses

    assert losses.b == ((1e-4, 2e-5, 0), (2e-5, 2e-4, 0), (0, 0, 3e-4))
    assert (losses.b0, losses.b00) == ((0.001, 0, 0), 0.5)


def test_a_ramp_may_be_a_share_of_the_capacity():
    unit = loaded("unit,p_min,p_max,cost_1,Ramp rate (%/min)\nA,0,200,8,2", demand=100)._data.units[0]

    assert (unit.ramp_up, unit.ramp_down) == (240, 240)


def test_exports_and_results_in_a_cases_folder_are_left_out():
    others = {"result.xlsx": b"unread", "copy.zip": b"unread", "result.json": "{}"}

    assert loaded(TRUSS | others) == loaded(TRUSS)


def test_tables_under_other_names_are_known_by_their_headers():
    files = {f"table {k}.csv": text for k, text in enumerate(list(TRUSS.values())[1:])}
    day = {"plant.zip": zipped({"kraftwerke.csv": UNITS}), "monday.csv": "Hour,Load\n1,700\n2,800"}

    assert loaded(files | {"case.toml": TRUSS["case.toml"]}) == loaded(TRUSS)
    assert loaded(day)._data.demand == (700, 800)


def test_what_is_left_out_is_noted():
    text = (
        "Fleet\n"
        + joined([*row, "9" if i else "ramp_upp"] for i, row in enumerate(cells(UNITS)))
        + "Total,300,1200\n"
    )

    said = notes(loaded({"units.csv": text, "owners.csv": "a,b\n1,2\n"}, demand=850))

    assert "above the header" in said
    assert "row 6 (Total 300 1200)" in said
    assert "left out: ramp_upp. Did you mean ramp_up?" in said
    assert "owners.csv is no table" in said

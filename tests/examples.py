"""Small cases whose answers can be worked by hand."""

#: 8 + 0.008 P1 = 9 + 0.012 P2 and P1 + P2 = 500 give 350 and 150 MW, at 10.8 $/MWh, for
#: 300 + 2800 + 490 + 200 + 1350 + 135 = 5275 $/h.
TWO_UNITS = "unit,p_min,p_max,cost_0,cost_1,cost_2\n{},50,400,300,8,0.004\n{},50,400,200,9,0.006\n"

#: The least area is load / allowable, so the mass is density * length * load / allowable: 4.90625 kg.
TIE_ROD = """
format = 1
kind = "part"
title = "Round tie rod"
minimize = "7850 * area * 2"
objective_unit = "kg"
[parameters]
load = 50000.0
[variables]
d = { min = 0.005, max = 0.1 }
[formulas]
area = "pi * d^2 / 4"
[constraints]
stress = "load / area <= 160e6"
"""


def two_units(folder, names=("A", "B")):
    path = folder / "units.csv"
    path.write_text(TWO_UNITS.format(*names), encoding="utf-8")
    return path


def tie_rod(folder):
    (folder / "case.toml").write_text(TIE_ROD, encoding="utf-8")
    return folder

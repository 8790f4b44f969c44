import math
from dataclasses import replace
from fractions import Fraction

import pytest

import loadpath
from loadpath.cases.build import build
from loadpath.steel.generators import GENERATORS, howe, pratt
from loadpath.steel.materials import material
from loadpath.steel.sections import CATALOGUES, catalogue, square_tube
from solvers.errors import CaseError
from structures.truss.truss import DesignCode, Material, Section, Units
from tests.truss.trusses import OPEN, assessed, truss_of

US = Units("in", "kip", "lb", 0.0254, 4448.2216152605, 0.45359237)
CENTIMETRES = Units("cm", metres=0.01)


def design_strength(code, steel, area, radius, length, effective_length=1.0, push=1.0):
    """Of a pinned column under a unit load."""
    column = truss_of(
        {"foot": (0, 0, "xy"), "head": (0, length, "x")},
        [("foot", "head")],
        {"head": (0, -push)},
        group=replace(OPEN, area_min=None, area_max=None, effective_length=effective_length),
        material=steel,
        code=code,
        sections=(Section("it", area, radius),),
    )
    return 1 / assessed(column, [area]).figures["largest_utilisation"].value


def test_aisc_strengths_match_worked_examples():
    aisc, a992 = DesignCode("aisc-360"), material("A992", US)

    # AISC Design Examples: E.1A (W14x132, 30 ft), E.1D (W14x90, about its strong axis) and D.1 (W8x21).
    # They round each step to three digits.
    assert design_strength(aisc, a992, 38.8, 3.76, 360) == pytest.approx(893, abs=1)
    assert design_strength(aisc, a992, 26.5, 6.14, 360) == pytest.approx(927, rel=2e-3)
    assert design_strength(aisc, a992, 6.16, 1.26, 300, push=-1) == pytest.approx(277, abs=0.5)
    # By hand, elastic buckling at K L / r = 160: 0.9 * 0.877 * pi² * 29000 / 160² = 8.825 ksi.
    assert design_strength(aisc, a992, 1, 1, 80, effective_length=2) == pytest.approx(8.825, abs=1e-3)


def test_eurocode_strengths_match_worked_examples():
    s275 = Material(210e3, 7.85e-6, 275.0)

    # By hand from eq. 6.47 and 6.49, CHS 244.5x10, 4 m, curve a: slenderness 0.5554, phi 0.6915, chi 0.9062.
    tube = design_strength(DesignCode("en-1993", "a"), s275, 7370, math.sqrt(50_730_000 / 7370), 4000)
    assert tube == pytest.approx(0.9062 * 7370 * 275, rel=1e-3)
    # Steel Calculator's verification example, UC 152x152x30 about z, 4 m, curve c: slenderness 1.203 and
    # phi 1.4694, so chi is 0.4323.
    factored = DesignCode("en-1993", "c", gamma_m0=1.05, gamma_m1=1.1)
    assert design_strength(factored, s275, 3830, 38.3, 4000) == pytest.approx(
        0.4323 * 3830 * 275 / 1.1, rel=1e-3
    )
    assert design_strength(factored, s275, 3830, 38.3, 4000, push=-1) == pytest.approx(3830 * 275 / 1.05)


@pytest.mark.parametrize(
    ("curve", "chi"), {"a0": 0.7253, "a": 0.6656, "b": 0.5970, "c": 0.5399, "d": 0.4671}.items()
)
def test_each_buckling_curve_has_its_reduction_at_unit_slenderness_and_none_when_stocky(curve, chi):
    # By hand from eq. 6.49: phi = 1 + 0.4 alpha.
    code, steel = DesignCode("en-1993", curve), Material(1.0, 1.0, 1.0)

    assert design_strength(code, steel, 1, 1, math.pi) == pytest.approx(chi, abs=1e-4)
    assert design_strength(code, steel, 1, 1, 0.1 * math.pi) == pytest.approx(1)


@pytest.mark.parametrize(
    ("name", "units", "section", "area", "radius"),
    [
        ("chs-metric", CENTIMETRES, "CHS 244.5x10", 73.7, 8.30),
        ("shs-metric", CENTIMETRES, "SHS 100x100x5", 18.7, 3.86),
        ("hss-round", US, "HSS6.625x0.280", 5.20, 2.25),
        ("hss-square", US, "HSS6x6x1/4", 5.24, 2.34),
    ],
)
def test_computed_sections_match_the_makers_tables(name, units, section, area, radius):
    # The UK and AISC tables as the steelsnakes package has them. AISC rounds the design wall.
    found = next(each for each in catalogue(name, units) if each.name == section)

    assert (found.area, found.radius_of_gyration) == pytest.approx((area, radius), rel=4e-3)


def test_a_square_tube_with_fully_rounded_corners_is_a_round_one():
    assert square_tube(10, 1, 5, 4) == pytest.approx((math.pi * (25 - 16), math.pi * (625 - 256) / 4))


@pytest.mark.parametrize(("name", "most"), list(zip(CATALOGUES, (59.5, 37.1, 59.3, 34.1), strict=True)))
def test_no_bundled_wall_is_slender(name, most):
    # Size over nominal wall. EN class 3 in S355: 90 e² and 42 e + 3.
    # AISC at 50 ksi: 0.93 times 63.8, and 0.93 times 33.7 + 3.
    for section in catalogue(name, Units()):
        size, *_, wall = section.name[3:].split("x")
        assert float(size) / float(Fraction(wall)) <= most


def test_a_material_comes_in_the_units_of_the_case():
    steel = material("S355", Units("mm", "N", "t", 1e-3, 1.0, 1e3))

    assert (steel.elastic_modulus, steel.density * 1e9, steel.yield_strength) == pytest.approx(
        (210e3, 7.85, 355)
    )


@pytest.mark.parametrize(("name", "warned"), [("6061-t6", True), ("s355", False), ("a992", False)])
def test_a_steel_code_warns_of_a_material_that_is_not_steel(name, warned):
    notes = loadpath.solve(build(pratt(panels=2, span=6, material=name), "it")).notes

    assert any("steel" in note for note in notes) == warned


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        ({"catalogue": "shs-metrik"}, "Did you mean shs-metric"),
        ({"material": "s356"}, "Did you mean s355"),
        ({"code": "bs-5950"}, "Choose en-1993 or aisc-360"),
        ({"span": 0}, "span"),
        ({"panels": 2.5}, "panels"),
    ],
)
def test_a_generator_refuses_bad_arguments_by_name(mistake, message):
    with pytest.raises(CaseError, match=message):
        pratt(**mistake)


@pytest.mark.parametrize("name", GENERATORS)
@pytest.mark.parametrize(
    "settings", [{"panels": 2}, {"panels": 5, "catalogue": None}, {"panels": 3, "code": "aisc-360"}]
)
def test_every_generated_truss_loads_and_can_be_sized(name, settings):
    assert loadpath.solve(build(GENERATORS[name](span=12, **settings), name)).feasible


@pytest.mark.parametrize(
    ("generator", "state", "chord"), [(pratt, "tension", 240), (howe, "compression", 225)]
)
def test_a_pratt_has_its_diagonals_in_tension_and_a_howe_in_compression(generator, state, chord):
    # By sections, seven loads of 30 kN on 24 m by 3 m: 720 kN m at midspan and 675 one panel from it.
    members = loadpath.solve(build(generator(catalogue=None), "it")).tables["members"]

    assert set(members[members.group == "diagonals"].state) == {state}
    assert 1 < -members[members.group == "top chord"].force.min() / chord < 1.06  # the rest is self-weight


ROOF = ["SHS 80x80x4", "SHS 70x70x3.2", "SHS 40x40x2.6", "SHS 40x40x2.6", "SHS 60x60x2.6", "SHS 50x50x2.6"]


def test_a_design_can_be_checked_by_the_names_of_its_sections():
    case = loadpath.load("roof-truss")
    by_group = dict(zip(case.variables, ROOF, strict=True))
    typed = "; ".join(f"{group} = {name}" for group, name in reversed(by_group.items()))
    table = "\n".join(["group,section", *map(",".join, by_group.items())])

    for given in (ROOF, by_group, ", ".join(ROOF).lower(), "\n".join(ROOF), typed, table):
        result = loadpath.check(case, given)
        assert result.feasible
        assert list(result.sections) == ROOF
    with pytest.raises(CaseError, match=r"Section SHS 80x80x4\.1 is not .* Did you mean SHS 80x80x4"):
        loadpath.check(case, ", ".join(["SHS 80x80x4.1", *ROOF[1:]]))

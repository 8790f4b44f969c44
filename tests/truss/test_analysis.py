import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import loadpath
from loadpath.steel.sections import catalogue
from solvers.answer import Design
from structures.truss import sensitivity, vibration
from structures.truss.analysis import Analysis
from structures.truss.kernel import Evaluator
from structures.truss.layout import Layout
from structures.truss.limits import Limits
from structures.truss.model import TrussModel
from structures.truss.sensitivity import Point, Responses
from structures.truss.truss import Combination, DesignCode, LoadCase, Material, Units
from tests.optima import OPTIMA, cases_of
from tests.truss import peers
from tests.truss.trusses import as_stiff_as, assessed, bracket, fan, random_truss, space_frame, truss_of

RANDOM = [(seed, dimension) for seed in range(4) for dimension in (2, 3)]


def some_areas(truss, seed=0):
    return np.random.default_rng(seed).uniform(2e-4, 5e-3, len(truss.groups))


def assert_same_results(truss, areas, theirs):
    layout = Layout(truss)
    ours = Analysis(layout, areas)
    for case, (moved, forces) in enumerate(theirs):
        for mine, other in ((ours.displacements[layout.dofs, case], moved), (ours.forces[:, case], forces)):
            assert np.abs(mine - other).max() <= 1e-8 * np.abs(other).max()


@pytest.fixture
def ops():
    return peers.opensees() or pytest.skip("OpenSeesPy is not installed, or lacks BLAS and LAPACK")


def test_a_bracket_has_the_forces_reactions_and_deflection_of_a_hand_calculation():
    # Virtual work: (100 kN * 5/3 * 5 m / 1000 mm² + 80 kN * 4/3 * 4 m / 2000 mm²) / 210 GPa.
    tables = assessed(bracket(), [1e-3, 2e-3]).tables

    assert tables["members"].columns["force"] == pytest.approx([100e3, -80e3])
    assert tables["members"].columns["state"] == ["tension", "compression"]
    assert tables["reactions"].columns["fx"] == pytest.approx([-80e3, 80e3])
    assert tables["reactions"].columns["fy"] == pytest.approx([60e3, 0])
    assert tables["displacements"].columns["uy"][2] == pytest.approx(-(2.5e9 / 3 + 6.4e8 / 3) / 210e9)


def test_three_equal_bars_share_a_load_by_their_stiffness():
    # Compatibility gives the middle bar P / (1 + 2 cos³ 45°), and each side cos² 45° of that.
    middle = 100e3 / (1 + 2 * math.sqrt(0.5) ** 3)

    forces = assessed(fan(), [1e-3, 1e-3]).tables["members"].columns["force"]

    assert forces == pytest.approx([middle / 2, middle, middle / 2])


@pytest.mark.parametrize(
    ("name", "displacements", "stresses"),
    [("truss25-cagnina", 1.562338, 92.119015), ("truss200-cagnina", 45.352070, 1105.10366)],
)
def test_printed_designs_give_the_printed_sums_of_displacements_and_stresses(name, displacements, stresses):
    # Cagnina 2010, tables 5.9 and 5.10.
    case = loadpath.load(name)
    printed = next(row.x for row in case._published if row.x)
    analysis = Analysis(case._model.limits.layout, np.array(printed.split(), dtype=float))

    assert np.abs(analysis.displacements).sum() == pytest.approx(displacements, rel=1e-6)
    assert np.abs(analysis.stresses).sum() == pytest.approx(stresses, rel=1e-6)


def test_the_printed_ten_bar_design_gives_the_printed_sum_of_displacements():
    # Cagnina 2010, table 5.8.
    case = loadpath.load("truss10-cagnina")
    printed = next(row.x for row in case._published if row.x)
    analysis = Analysis(case._model.limits.layout, np.array(printed.split(), dtype=float))

    assert np.abs(analysis.displacements).sum() == pytest.approx(7.591675, rel=1e-6)


@pytest.mark.parametrize("name", cases_of("truss"))
def test_the_best_known_design_is_feasible_at_its_weight_and_a_thinner_one_is_not(name):
    model, optimum = loadpath.load(name)._model, OPTIMA[name]
    assessment = model.assess(Design(optimum.x))

    assert assessment.feasible
    assert assessment.objective == pytest.approx(optimum.best, rel=1e-8)
    assert not model.assess(Design(np.maximum(0.99 * optimum.x, model.limits.stock.lower))).feasible


@pytest.mark.parametrize(("seed", "dimension"), RANDOM)
def test_forces_and_displacements_equal_those_of_pynite(seed, dimension):
    pytest.importorskip("Pynite")
    truss = random_truss(seed, dimension, free_nodes=7, redundant=5)
    areas = some_areas(truss, seed)

    assert_same_results(truss, areas, peers.analyse_in_pynite(truss, areas))


@pytest.mark.parametrize(("seed", "dimension"), RANDOM)
def test_forces_displacements_and_frequencies_equal_those_of_opensees(ops, seed, dimension):
    truss = random_truss(seed, dimension, free_nodes=12, redundant=9)
    areas = some_areas(truss, seed)
    peers.build_in_opensees(ops, truss, areas)

    assert_same_results(truss, areas, peers.analyse_in_opensees(ops, truss))
    hertz = vibration.lowest_modes(Analysis(Layout(truss), areas), 4).hertz
    assert hertz == pytest.approx(peers.hertz_in_opensees(ops, truss, areas, 4), rel=1e-8)


@pytest.mark.parametrize(
    "units",
    [
        Units(),
        Units("mm", "kN", "t", 1e-3, 1e3, 1e3),
        Units("in", "kip", "lb", 0.0254, 4448.2216152605, 0.45359237),
    ],
)
def test_a_hanging_bar_has_the_frequency_and_weight_of_a_hand_calculation_in_any_units(units):
    # 2 m of steel, 1000 mm², with 500 kg at its end. Of its 15.7 kg a third moves and half hangs there.
    metres, pascals = units.metres, units.newtons / units.metres**2
    truss = truss_of(
        {"top": (0, 2 / metres, "xy"), "end": (0, 0, "x")},
        [("top", "end")],
        material=Material(210e9 / pascals, 7850 * metres**3 / units.kilograms),
        load_cases=(LoadCase("own", (), self_weight=True),),
        frequency_limits=((1, 1.0),),
        units=units,
    )
    truss = replace(truss, nodes=(truss.nodes[0], replace(truss.nodes[1], mass=500 / units.kilograms)))

    assessment = assessed(truss, [1e-3 / metres**2])

    hertz = math.sqrt(210e9 * 1e-3 / 2 / (500 + 15.7 / 3)) / (2 * math.pi)
    assert assessment.figures["first_frequency"].value == pytest.approx(hertz)
    assert assessment.objective * units.kilograms == pytest.approx(15.7)
    assert assessment.tables["members"].columns["force"][0] * units.newtons == pytest.approx(
        15.7 * 9.80665 / 2
    )
    assert assessment.tables["reactions"].columns["fy"][0] * units.newtons == pytest.approx(15.7 * 9.80665)


def test_lanczos_finds_the_frequencies_of_the_dense_solver_repeated_ones_included(monkeypatch):
    analysis = Analysis(Layout(space_frame(4, groups=1)), np.array([1e-3]))
    dense = vibration.lowest_modes(analysis, 4).hertz
    monkeypatch.setattr(vibration, "MOST_DENSE", 0)

    assert dense[1] == pytest.approx(dense[2], rel=1e-9)
    assert vibration.lowest_modes(analysis, 4).hertz == pytest.approx(dense, rel=1e-9)


def test_strength_and_service_combinations_each_check_their_own_limits():
    combinations = (Combination("ULS", ((0, 1.5),), "strength"), Combination("SLS", ((0, 2.0),), "service"))
    plain = as_stiff_as(bracket(), 1e-3)

    limits = {
        each.name: each
        for each in assessed(replace(plain, combinations=combinations), [1e-3] * 2).constraints
    }

    assert limits["member top-tip tension"].value == pytest.approx(1.5 * 100e3 / 1e-3)
    assert limits["node tip displacement y"].value == pytest.approx(2 * plain.displacement_limits[0].limit)


def test_nodes_in_random_order_are_renumbered_to_a_narrow_matrix():
    # Swept row by row, a direction reaches back over one row of each layer: 3 * 2 * 20 directions.
    layout = Layout(space_frame(20))

    assert layout.stored < 120 * layout.size


def demanding_truss(seed, dimension, with_code=False):
    truss = random_truss(seed, dimension, groups=7, self_weight=True)
    factors = [((0, 1.35), (1, -1.5)), ((0, 1.0),), ((1, 0.7),)]
    combinations = map(Combination, "abc", factors, ("strength", "service", "both"))
    truss = as_stiff_as(replace(truss, combinations=tuple(combinations), buckling_k=4.0), 2e-3, modes=(1, 3))
    if with_code:
        return replace(truss, sections=catalogue("shs-metric", Units()), code=DesignCode("en-1993"))
    return truss


@given(st.integers(0, 1000), st.sampled_from([2, 3]), st.booleans(), st.integers(1, 20))
def test_the_population_kernel_agrees_with_the_assessment(seed, dimension, with_code, count):
    model = TrussModel(demanding_truss(seed, dimension, with_code))
    stock = model.limits.stock
    designs = np.array([some_areas(model.truss, seed + k) for k in range(count)])
    designs = stock.areas[stock.nearest(designs)] if with_code else designs

    g = Evaluator(model.limits).measure(designs)[-1]

    assessment = model.assess(Design(designs[-1]))
    moved = [each.value / each.limit for each in assessment.constraints if "displacement" in each.name]
    hertz = [each.limit / each.value for each in assessment.constraints if "frequency" in each.name]
    assert 1 + g[:7] == pytest.approx(assessment.tables["groups"].columns["utilisation"], abs=1e-8)
    assert sorted(1 + g[7:-2]) == pytest.approx(sorted(moved), abs=1e-8)
    assert 1 + g[-2:] == pytest.approx(hertz)


@pytest.mark.parametrize(("seed", "dimension"), RANDOM)
def test_first_and_second_derivatives_equal_finite_differences(monkeypatch, seed, dimension):
    truss, rng, step = demanding_truss(seed, dimension), np.random.default_rng(seed), 1e-5
    responses, areas = Responses(Limits(Layout(truss))), some_areas(truss, seed)
    point, direction = Point(responses, areas), rng.normal(size=areas.size)
    modes = point.values.size + responses.hertz.size
    rows = np.flatnonzero(point.utilisation[:modes] > 0.02)
    multipliers = rng.random(rows.size)
    above, below = (Point(responses, areas * np.exp(way * step * direction)) for way in (1, -1))

    slopes = np.log(above.utilisation[rows] / below.utilisation[rows]) / (2 * step)
    bends = multipliers @ (above.gradients(rows) - below.gradients(rows)) / (2 * step)

    assert point.gradients(rows) @ direction == pytest.approx(slopes, abs=1e-5)
    assert point.hessian(rows, multipliers) @ direction == pytest.approx(bends, rel=1e-4, abs=1e-2)
    monkeypatch.setattr(sensitivity, "ADJOINT_OVERHEAD", 0)  # a single row then takes the adjoint method
    assert [point.gradients(row[None])[0] @ direction for row in rows] == pytest.approx(slopes, abs=1e-5)

import json

import numpy as np
import pytest

import loadpath

#: Schaffer's problem: the front is 0 <= x <= 2, where f2 = (sqrt(f1) - 2)^2, and the knee is at x = 1.
SCHAFFER = loadpath.Problem([lambda x: x[0] ** 2, lambda x: (x[0] - 2) ** 2], [(-5, 5)])


def values_of(front):
    return np.array([point["objectives"] for point in front.points])


@pytest.fixture(scope="module")
def schaffer():
    return loadpath.pareto(SCHAFFER, points=11, evaluations=500, jobs=1)


def test_the_points_lie_on_the_known_front_from_end_to_end(schaffer):
    values = values_of(schaffer)

    assert len(values) == 11
    assert values[:, 1] == pytest.approx((np.sqrt(values[:, 0]) - 2) ** 2, abs=1e-4)
    assert values[[0, -1]].ravel() == pytest.approx([0, 4, 4, 0], abs=1e-3)
    gaps = np.linalg.norm(np.diff(values, axis=0), axis=1)
    assert gaps.max() < 2 * gaps.mean()


def test_the_knee_is_the_point_nearest_the_middle(schaffer):
    assert schaffer.knee == np.argmin([abs(point["x"][0] - 1) for point in schaffer.points])
    assert schaffer.result().x.tolist() == schaffer.points[schaffer.knee]["x"]


def test_a_front_covers_itself_and_its_hypervolume_nears_the_integral(schaffer):
    measures = loadpath.pareto(SCHAFFER, points=11, evaluations=500, reference=schaffer, jobs=1).measures

    assert (measures["igd"], measures["coverage"]) == (0, 1)
    # The integral of (1 - sqrt(u))^2 is 1/6, so the whole front dominates 1.21 - 1/6.
    assert 0.97 < measures["hypervolume"] < 1.21 - 1 / 6


def test_a_discrete_front_is_found_whole_with_a_maximised_objective():
    price, comfort = [1, 2, 3, 4, 5], [1, 4, 3, 6, 6]
    choice = loadpath.Problem(
        [lambda x: price[int(x[0])], lambda x: comfort[int(x[0])]], [range(5)], maximize=[False, True]
    )

    assert values_of(loadpath.pareto(choice, jobs=1)).tolist() == [[1, 1], [2, 4], [4, 6]]


def test_three_objectives_give_points_on_their_plane():
    shares = loadpath.Problem(lambda x: x, [(0, 1)] * 3, lambda x: 1 - x.sum())

    values = values_of(loadpath.pareto(shares, points=8, evaluations=500, jobs=1))

    assert len(values) >= 5
    assert values.sum(axis=1) == pytest.approx(1, abs=1e-5)


@pytest.mark.parametrize("solver", ["auto", "epsilon-cpso", "nss-ga"])
def test_both_ends_of_the_ieee_30_bus_front_are_reached_by_feasible_designs(solver):
    front = loadpath.pareto("eed6-lossless", solver, jobs=1)

    # Abido 2006: the least cost and the least emission without losses.
    assert values_of(front).min(axis=0) == pytest.approx([600.1114, 0.194203], rel=1e-3)
    assert all(front.result(k).feasible for k in range(len(front.points)))


def test_a_truss_gets_heavier_as_it_gets_stiffer():
    values = values_of(loadpath.pareto("truss25", points=5, jobs=1))

    assert len(values) == 5
    assert (np.diff(values[:, 0]) > 0).all()
    assert (np.diff(values[:, 1]) < 0).all()


def test_a_picked_point_is_a_result_that_can_be_checked(cli, tmp_path):
    cli("pareto", "eed6-lossless", "--points", 5, "--pick", "knee", "--out", tmp_path / "knee.json")

    checked = json.loads(cli("check", "eed6-lossless", "--x", tmp_path / "knee.json", "--json").out)

    assert checked["status"] == "feasible"
    assert 601 < checked["objective"] < 638  # between the two ends


def test_solvers_of_fronts_are_compared_by_hypervolume():
    study = loadpath.compare("eed6-lossless", ["nsga2", "epsilon-cpso"], runs=3, evaluations=2000, jobs=1)

    assert "hypervolume" in study.summary
    assert study.tables["statistics"]["median"].between(0.5, 1.21).all()

"""Three bundled cases as a user of SciPy or pymoo would write them: NumPy over a whole population.

Designs are rows. Each function gives the objective and the constraints, met at or below zero.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from loadpath.bundled import bundled_cases
from solvers.arrays import Matrix, Vector


class Written(NamedTuple):
    lower: Vector
    upper: Vector
    evaluate: Callable[[Matrix], tuple[Vector, Matrix]]
    penalty: float = 0.0  #: For a unit of violation; above every multiplier, so the optimum stays put.
    repair: Callable[[Matrix], Matrix] = lambda x: x


def ed40_valve() -> Written:
    path = bundled_cases()["ed40-valve"] / "units.csv"
    low, high, c0, c1, c2, e, f = np.loadtxt(
        path, delimiter=",", skiprows=1, usecols=range(1, 8), encoding="utf-8"
    ).T

    def repair(p: Matrix) -> Matrix:
        """One unit after another takes the imbalance, so that most stay on their valve points."""
        missing = 10_500 - p.sum(axis=1, keepdims=True)
        room = np.where(missing > 0, high - p, p - low)
        return p + np.sign(missing) * np.clip(abs(missing) - (room.cumsum(axis=1) - room), 0, room)

    def evaluate(p: Matrix) -> tuple[Vector, Matrix]:
        return (c0 + p * (c1 + p * c2) + abs(e * np.sin(f * (low - p)))).sum(axis=1), np.empty((len(p), 0))

    return Written(low, high, evaluate, repair=repair)


def welded_beam() -> Written:
    def evaluate(x: Matrix) -> tuple[Vector, Matrix]:
        weld, length, height, thickness = x.T
        bar, reach = 0.04811 * height * thickness * (14 + length), ((weld + height) / 2) ** 2
        direct, radius = 6000 / (np.sqrt(2) * weld * length), np.sqrt(length**2 / 4 + reach)
        polar = 2 * np.sqrt(2) * weld * length * (length**2 / 12 + reach)
        torsion = 6000 * (14 + length / 2) * radius / polar
        shear = np.sqrt(direct**2 + direct * torsion * length / radius + torsion**2)
        buckling = 4.013 * 30e6 * height * thickness**3 / (6 * 14**2) * (1 - height / 28 * np.sqrt(30 / 48))
        shares = [
            shear / 13_600,
            6 * 6000 * 14 / (thickness * height**2) / 30_000,
            weld / thickness,
            (0.10471 * weld**2 + bar) / 5,
            0.125 / weld,
            4 * 6000 * 14**3 / (30e6 * thickness * height**3) / 0.25,
            6000 / buckling,
        ]
        return 1.10471 * weld**2 * length + bar, np.column_stack(shares) - 1

    return Written(np.full(4, 0.1), np.array([2.0, 10, 10, 2]), evaluate, penalty=10)


def truss10() -> Written:
    nodes = 360.0 * np.array([(2, 1), (2, 0), (1, 1), (1, 0), (0, 1), (0, 0)])
    start, end = np.array([(4, 2, 5, 3, 2, 0, 4, 5, 2, 3), (2, 0, 3, 1, 3, 1, 3, 2, 1, 0)])
    span = nodes[end] - nodes[start]
    length, stretch = np.linalg.norm(span, axis=1), np.zeros((10, 6, 2))
    stretch[np.arange(10), end], stretch[np.arange(10), start] = span, -span
    strain = stretch[:, :4].reshape(10, 8) / length[:, None] ** 2  # the last two nodes are supports
    stiffness = np.einsum("m,mi,mj->mij", 1e4 * length, strain, strain).reshape(10, 64)
    load = np.array([0, 0, 0, -100.0, 0, 0, 0, -100])

    def evaluate(areas: Matrix) -> tuple[Vector, Matrix]:
        u = np.linalg.solve((areas @ stiffness).reshape(-1, 8, 8), load)
        return 0.1 * areas @ length, np.hstack([abs(1e4 * u @ strain.T) / 25, abs(u) / 2]) - 1

    return Written(np.full(10, 0.1), np.full(10, 35.0), evaluate, penalty=2e4)

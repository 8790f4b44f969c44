"""A linear, quadratic or mixed-integer program, written a family of columns or rows at a time."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from dispatch.schedule.horizon import Mask
from solvers.arrays import Vector

Places = NDArray[np.int64]  #: Numbers of columns or of rows, in any shape; ABSENT where there is none.
Term = tuple[Any, Places]  #: Coefficients, as a number or an array, and their columns.

ABSENT = -1


class Label(NamedTuple):
    """Which of the case's limits a family of rows stands for. Rows are by period and subject."""

    rows: Places
    lower: str | None
    upper: str | None


@dataclass(frozen=True, eq=False)
class Arrays:
    """Minimise offset + cost'x + x'Hx / 2 within the bounds on x and on matrix @ x."""

    cost: Vector
    low: Vector
    high: Vector
    matrix: Any
    row_low: Vector
    row_high: Vector
    hessian: Any
    offset: float = 0.0

    def part(self, columns: Places, rows: Places) -> "Arrays":
        matrix, hessian = self.matrix[rows][:, columns], self.hessian[columns][:, columns]
        bounds = self.low[columns], self.high[columns]
        return Arrays(self.cost[columns], *bounds, matrix, self.row_low[rows], self.row_high[rows], hessian)

    def dual_bound(self, dual: Vector, at: Vector) -> float:
        """Weak duality with the objective's tangent `at` a point: valid whatever the duals' accuracy."""
        side = np.where(dual > 0, self.row_low, self.row_high)
        dual, side = (np.where(np.isfinite(side), values, 0.0) for values in (dual, side))
        bend = self.hessian @ at
        reduced = self.cost + bend - self.matrix.T @ dual
        corner = np.where(reduced > 0, self.low, self.high)
        corner = np.where(np.isfinite(corner), corner, at)  # a free column's reduced cost is rounding
        return float(self.offset - 0.5 * bend @ at + dual @ side + reduced @ corner)


class Program:
    def __init__(self) -> None:
        self.width = self.height = 0
        self.offset = 0.0
        self.labels: list[Label] = []
        self._columns: list[list[Any]] = [[], [], []]  # low, high, integer
        self._rows: list[list[Any]] = [[], [], []]  # low, high, lazy
        self._entries: list[tuple[Any, Any, Any]] = []
        self._squares: list[tuple[Any, Any, Any]] = []
        self._costs: list[tuple[Any, Any]] = []

    def columns(self, where: Mask, low: ArrayLike, high: ArrayLike, integer: bool = False) -> Places:
        places = _numbered(where, self.width)
        self.width += int(where.sum())
        for store, values in zip(self._columns, (low, high, integer), strict=True):
            store.append(np.broadcast_to(values, where.shape)[where])
        return places

    def rows(
        self,
        where: Mask,
        terms: Iterable[Term],
        low: ArrayLike = -np.inf,
        high: ArrayLike = np.inf,
        kinds: tuple[str | None, str | None] | None = None,
        lazy: ArrayLike = 0.0,
    ) -> Places:
        """A row wherever asked. A term with one axis more than `where` is summed along its last.

        `kinds` names the limits on the lower and the upper side. A lazy row may be left out while it uses
        less than that share of its bound.
        """
        places = _numbered(where, self.height)
        self.height += int(where.sum())
        for store, values in zip(self._rows, (low, high, lazy), strict=True):
            store.append(np.broadcast_to(values, where.shape)[where])
        for coefficients, columns in terms if where.any() else ():
            summed = max(np.ndim(coefficients), columns.ndim) > where.ndim
            self.enter(places[..., None] if summed else places, columns, coefficients)
        if kinds:
            self.labels.append(Label(places, *kinds))
        return places

    def enter(self, rows: Places, columns: Places, coefficients: ArrayLike) -> None:
        self._entries.append(_present(rows, columns, coefficients))

    def charge(self, terms: Iterable[Term]) -> None:
        """Add to the objective."""
        self._costs += [_present(columns, columns, coefficients)[1:] for coefficients, columns in terms]

    def bend(self, first: Places, second: Places, coefficients: ArrayLike) -> None:
        """Add to the Hessian."""
        self._squares.append(_present(first, second, coefficients))

    def soften(self, kinds: Mapping[str, float]) -> list[tuple[str, int, Places]]:
        """Let these kinds of limit give, each at its price, in place of the objective.

        Returns the kind, the sign and the columns of each family of slack.
        """
        self._costs, self._squares, self.offset = [], [], 0.0
        slacks = []
        for label in self.labels:
            for kind, sign in ((label.lower, 1), (label.upper, -1)):
                if kind is not None and kind in kinds:
                    slack = self.columns(label.rows != ABSENT, 0.0, np.inf)
                    self.enter(label.rows, slack, sign)
                    # Of equal cures, the one that comes latest shows where the trouble arrives.
                    self.charge([(kinds[kind] * np.linspace(1.001, 1.0, len(slack))[:, None], slack)])
                    slacks.append((kind, sign, slack))
        return slacks

    @property
    def integer(self) -> Mask:
        return np.concatenate(self._columns[2]).astype(bool)

    @property
    def lazy(self) -> Vector:
        return np.concatenate(self._rows[2]).astype(float)

    def arrays(self) -> Arrays:
        low, high, row_low, row_high = (
            np.concatenate(store).astype(float) for store in (*self._columns[:2], *self._rows[:2])
        )
        cost = np.zeros(self.width)
        for columns, coefficients in self._costs:
            np.add.at(cost, columns, coefficients)
        matrix = _sparse(self._entries, (self.height, self.width))
        hessian = _sparse(self._squares, (self.width, self.width))
        return Arrays(cost, low, high, matrix, row_low, row_high, hessian, self.offset)


def read(values: Vector, places: Places) -> NDArray[np.float64]:
    """The values at these places, and 0 where there is none."""
    return np.append(values, 0.0)[places]


def earlier(places: Places, periods: int = 1) -> Places:
    """In each period's row, the places of so many periods before; of later ones if negative."""
    moved, count = np.full(places.shape, ABSENT), max(len(places) - abs(periods), 0)
    if periods >= 0:
        moved[len(places) - count :] = places[:count]
    else:
        moved[:count] = places[len(places) - count :]
    return moved


def everywhere(*shape: int) -> Mask:
    return np.ones(shape, dtype=bool)


def _numbered(where: Mask, first: int) -> Places:
    return np.where(where, np.cumsum(where).reshape(where.shape) + (first - 1), ABSENT)


def _present(rows: Places, columns: Places, coefficients: ArrayLike) -> tuple[Any, Any, Any]:
    rows, columns, values = np.broadcast_arrays(rows, columns, coefficients)
    kept = (rows != ABSENT) & (columns != ABSENT) & (values != 0)
    return rows[kept].astype(np.int32), columns[kept].astype(np.int32), values[kept].astype(float)


def _sparse(entries: list[tuple[Any, Any, Any]], shape: tuple[int, int]) -> Any:
    if not entries:
        return sparse.csr_array(shape)
    rows, columns, values = (np.concatenate(parts) for parts in zip(*entries, strict=True))
    return sparse.csr_array((values, (rows, columns)), shape=shape)

"""The figures that the theses print, as transcribed in data/theses/."""

import csv
from dataclasses import dataclass
from decimal import Decimal
from functools import cache
from typing import NamedTuple

from loadpath.bundled import DATA


class Cell(NamedTuple):
    """One method on one problem: what a series of runs is made for."""

    problem: str
    dimension: int | None
    method: str


@dataclass(frozen=True)
class Printed:
    """One number of a table."""

    cell: Cell
    statistic: str
    text: str  #: With the digits that the thesis gives.
    evaluations: float | None
    runs: int | None
    table: str
    note: str

    @property
    def value(self) -> float | None:
        return float(self.text) if self.text else None

    @property
    def unsound(self) -> bool:
        """Whether the note says that no feasible runs can have given this figure."""
        return "impossible" in self.note or "infeasible" in self.note

    @property
    def last_digit(self) -> float:
        """One unit in the last place printed. A bare 0 does not say how small, so it has none."""
        return 0.0 if self.text in ("", "0", "0.0") else 10.0 ** int(Decimal(self.text).as_tuple().exponent)


@cache
def printed_figures(name: str) -> tuple[Printed, ...]:
    with (DATA / "theses" / f"{name}.csv").open(encoding="utf-8", newline="") as file:
        return tuple(map(_figure, csv.DictReader(file)))


def _figure(row: dict[str, str]) -> Printed:
    return Printed(
        Cell(row["problem"], int(row["dimension"]) if row["dimension"] else None, row["method"]),
        row["statistic"],
        row["value"],
        float(row["evaluations"]) if row["evaluations"] else None,
        int(row["runs"]) if row["runs"] else None,
        row["table"],
        row["note"],
    )

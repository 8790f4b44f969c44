"""The largest input that is accepted. Each limit is checked before the work that it guards."""

from dataclasses import dataclass, replace

from solvers.errors import CaseError


@dataclass(frozen=True)
class Limit:
    most: int
    noun: str
    cure: str
    rows: "Limit | None" = None  #: Of a workbook's sheet, where fewer than `ROWS` are of any use.

    def check(self, place: str, count: float) -> None:
        if count > self.most:
            raise CaseError(f"{place} has {count:,.0f} {self.noun}; the limit is {self.most:,}. {self.cure}")


MEGABYTE = 1_000_000

FILE = Limit(50, "MB", "Remove what the case does not need.")
UNPACKED = Limit(200, "MB when unpacked", "Remove what the case does not need.")
ENTRIES = Limit(5_000, "files", "Pack only the case's own folder.")
SETTINGS = Limit(2_000_000, "characters", "Keep tables in files of their own.")
ROWS = Limit(250_000, "rows", "A case takes up to 20,000 units, 8,784 periods or 50,000 members.")
CELLS = Limit(3_000_000, "cells", "Remove the rows and columns that the case does not need.")
FLEET_CELLS = replace(CELLS, rows=Limit(100_000, "rows", "A fleet takes up to 20,000 units."))
#: A table with a column a unit, which may give two figures for each unit and period.
WIDE_CELLS = Limit(10_100_000, "cells", CELLS.cure)
COLUMNS = Limit(1_000, "columns", "Remove those that the case does not need.")
WIDE_COLUMNS = Limit(41_000, "columns", COLUMNS.cure)
UNITS = Limit(20_000, "units", "Merge like units, or split the fleet.")
PERIODS = Limit(8_784, "periods", "Choose a window with --periods FIRST:LAST.")
UNIT_PERIODS = Limit(5_000_000, "unit-periods", "Choose a window with --periods FIRST:LAST.")
MEMBERS = Limit(50_000, "members", "Split the structure.")


def check_horizon(units: int, periods: int) -> None:
    PERIODS.check("The demand", periods)
    UNIT_PERIODS.check(f"The case, with {units:,} units over {periods:,} periods,", units * periods)

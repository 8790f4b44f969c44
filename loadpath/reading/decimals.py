"""Whether a table's `1,250` or `1.250` is more than a thousand."""

from collections.abc import Collection

from loadpath.reading.context import Context
from loadpath.reading.layout import Layout
from loadpath.reading.numbers import readings


class Decimals:
    def __init__(self, layout: Layout, worded: Collection[int], context: Context) -> None:
        """`worded` are the columns that hold no figures."""
        self._layout = layout
        self._with_hundreds: dict[int, bool] = {}
        #: The decimal mark; empty where neither the table nor the case shows it.
        self.mark: str = context.settings.get("decimal") or self._shown(worded, context)

    def mark_of(self, cell: str, column: int) -> str:
        """The mark of a cell that fits both, by custom where nothing shows it; empty if it has to be asked."""
        if self.mark:
            return self.mark
        mark, semicolons = "," if "," in cell else ".", self._layout.separator == ";"
        if mark == "." and not semicolons:
            return mark
        return mark if mark == "," and semicolons and not self._has_hundreds(column) else ""

    def _shown(self, worded: Collection[int], context: Context) -> str:
        """By the table's other numbers, or by those of the case's files that have the same separator."""
        marks: set[str] = set()
        columns = [j for j in range(len(self._layout.headers)) if j not in worded]
        for cell in (row[j] for row in self._layout.rows for j in columns):
            # Only a comma, or a second point, can add to what one plain decimal has shown.
            if type(cell) is str and ("," in cell or cell.count(".") > ("." in marks)):
                values, _ = readings(cell)
                marks.update(values if len(values) == 1 else ())
        seen = context.marks.setdefault(self._layout.separator, set())
        seen |= marks
        marks = marks or ({"."} if self._layout.separator == "," else seen)
        return next(iter(marks)) if len(marks) == 1 else ""

    def _has_hundreds(self, column: int) -> bool:
        """Beside 975, 1,036 may well be the larger."""
        if column not in self._with_hundreds:
            cells = self._layout.cells(column)
            self._with_hundreds[column] = any(len(cell) == 3 and cell.isdigit() for cell in cells)
        return self._with_hundreds[column]

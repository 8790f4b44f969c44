"""Whether a table's `1,250` or `1.250` is more than a thousand."""

from collections.abc import Collection

from loadpath.reading.context import Context
from loadpath.reading.layout import Layout
from loadpath.reading.numbers import as_text, readings


class Decimals:
    def __init__(self, layout: Layout, worded: Collection[int], context: Context) -> None:
        """`worded` are the columns that hold no figures."""
        self._layout = layout
        self._with_hundreds: dict[int, bool] = {}
        #: The decimal mark; empty where neither the table nor the case shows it.
        self.mark: str = context.settings.get("decimal") or self._shown(worded, context)

    def mark_of(self, cell: str, column: int) -> str:
        """For a cell that fits both marks: the one shown or customary; empty if it has to be asked."""
        if self.mark:
            return self.mark
        if self._layout.separator == ";":
            return "," if "," in cell and not self._has_hundreds(column) else ""
        return "." if "." in cell or self._has_hundreds(column) else ""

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
        """Beside 975, 1,036 is likely to be the larger."""
        if column not in self._with_hundreds:
            texts = map(as_text, self._layout.cells(column))
            self._with_hundreds[column] = any(len(text) == 3 and text.isdigit() for text in texts)
        return self._with_hundreds[column]

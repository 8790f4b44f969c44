"""The part of MATLAB that case files use: tables, name lists and arithmetic on their columns.

MATPOWER's distribution cases end by converting ohms and kilowatts, so assignments to parts of a table are
worked out here. Any other statement is refused, since passing over it could change the case.
"""

import ast
import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from solvers.arrays import Matrix
from solvers.errors import CaseError

LONGEST_EXPRESSION = 500
#: Arithmetic may touch this many numbers in all, so that a short file cannot ask for endless work.
MOST_WORK = 200_000_000

_COLUMNS = (
    "BUS_I BUS_TYPE PD QD GS BS BUS_AREA VM VA BASE_KV ZONE VMAX VMIN",
    "F_BUS T_BUS BR_R BR_X BR_B RATE_A RATE_B RATE_C TAP SHIFT BR_STATUS ANGMIN ANGMAX",
    "GEN_BUS PG QG QMAX QMIN VG MBASE GEN_STATUS PMAX PMIN",
    "MODEL STARTUP SHUTDOWN NCOST COST",
    "PQ PV REF NONE",
    "PW_LINEAR POLYNOMIAL",
)
_CONSTANTS = {name: k + 1.0 for names in _COLUMNS for k, name in enumerate(names.split())}
_CONSTANTS |= {"pi": np.pi, "Inf": np.inf, "inf": np.inf, "NaN": np.nan, "nan": np.nan}
_FUNCTIONS: dict[str, Any] = {"sqrt": np.sqrt, "abs": np.abs, "sin": np.sin, "cos": np.cos, "tan": np.tan}
_FUNCTIONS |= {"acos": np.arccos, "asin": np.arcsin, "atan": np.arctan}
_OPERATORS: dict[type, Any] = {ast.Add: np.add, ast.Sub: np.subtract, ast.Mult: np.multiply}
_OPERATORS |= {ast.Div: np.divide, ast.Pow: np.power}

_TEXT_OR_COMMENT = re.compile(r"""'(?:[^'\n]|'')*+'|"[^"\n]*"|[%#][^\n]*|\.\.\.[^\n]*\n""")
_ASSIGNMENT = re.compile(r"([A-Za-z][\w.]*+)\s*+(\([^=]*+)?=(?!=)(.*)", re.DOTALL)
_HARMLESS = re.compile(
    r"function\s.*|end|endfunction|return|define_constants|\[[\w\s,~]*+\]\s*+=\s*+idx_\w+"
    r"|(?:disp|fprintf|warning)\s*\(.*",
    re.DOTALL,
)
_JOINED = "\v"  # stands for the line end after "...", so that lines can still be counted


class Script:
    """The variables that a case file leaves behind. A field such as `mpc.bus` goes by `bus`."""

    def __init__(self, name: str, text: str) -> None:
        self._name, self._line, self._work = name, 1, 0
        self._texts: list[str] = []
        self.fields: dict[str, Any] = {}
        self._locals: dict[str, Any] = {}
        source = _TEXT_OR_COMMENT.sub(self._set_aside, _without_block_comments(text))
        for line, statement in self._statements(source):
            self._line = line
            if statement == "return":
                break
            if not _HARMLESS.fullmatch(statement):
                self._assign(statement)
        if not self.fields:  # the first version of the format has no struct
            self.fields = self._locals

    def _set_aside(self, match: re.Match[str]) -> str:
        found = match.group()
        if found[0] in "'\"":
            self._texts.append(found[1:-1].replace("''", "'"))
            return f" \0{len(self._texts) - 1} "
        return _JOINED if found[0] == "." else ""

    def _statements(self, source: str) -> Iterator[tuple[int, str]]:
        depth, start, line = 0, 0, 1
        for mark in re.finditer(r"[\[\]{}();,\n]", source + "\n"):
            depth += (mark.group() in "[{(") - (mark.group() in "]})")
            if depth <= 0 and mark.group() in ";,\n":
                if statement := source[start : mark.start()].strip():
                    yield line, statement
                line += source.count("\n", start, mark.end()) + source.count(_JOINED, start, mark.end())
                start = mark.end()
        if depth > 0:
            raise CaseError(f"{self._name}, line {line}: a bracket is never closed. Is the file cut short?")

    def _assign(self, statement: str) -> None:
        match = _ASSIGNMENT.fullmatch(statement)
        if not match:
            raise self._refusal(statement)
        target, part, source = match[1], match[2], match[3].strip()
        scope, key = self._place(target)
        if not part and source.startswith("[") and source.endswith("]"):
            scope[key] = self._table(target, source[1:-1])
        elif not part and source.startswith(("{", "\0")):
            scope[key] = self._first_texts(source)
        else:
            try:
                self._calculate(target, part, source)
            except _NOT_ARITHMETIC:
                raise self._refusal(statement) from None

    def _place(self, name: str) -> tuple[dict[str, Any], str]:
        return (self.fields, name.split(".", 1)[1]) if "." in name else (self._locals, name)

    def _first_texts(self, source: str) -> list[str]:
        """The first text in each row of a list in braces."""
        firsts = (re.search(r" ?\0(\d+) ?", row) for row in re.split(r"[;\n]", source))
        return [self._texts[int(first[1])] for first in firsts if first]

    def _table(self, target: str, body: str) -> Matrix:
        rows = [cells for row in re.split(r"[;\n]", body) if (cells := row.replace(",", " ").split())]
        widths = [len(row) for row in rows]
        # Cost rows of unequal length are not MATLAB, but they are common and can be read one way only.
        if len(set(widths)) > 1 and not target.endswith("gencost"):
            odd = next(k for k, width in enumerate(widths) if width != widths[0])
            raise CaseError(
                f"{self._name}, {target}, row {odd + 1}: {widths[odd]} numbers, where the first row has "
                f"{widths[0]}. Give every row the same columns."
            )
        if len(rows) * max(widths, default=0) > MOST_WORK // 10:
            raise CaseError(f"{self._name}, {target}: the table is too large. Check its rows' ends.")
        table = np.full((len(rows), max(widths, default=0)), np.nan)
        for k, row in enumerate(rows):
            try:
                table[k, : len(row)] = list(map(float, row))
            except ValueError:
                table[k, : len(row)] = [self._cell(target, k, cell) for cell in row]
        return table

    def _cell(self, target: str, row: int, cell: str) -> float:
        try:
            return float(np.asarray(self._value(_parse(cell)), float).item())
        except _NOT_ARITHMETIC:
            raise CaseError(
                f"{self._name}, {target}, row {row + 1}: '{self._shown(cell)}' is not a number. Write one."
            ) from None

    def _calculate(self, target: str, part: str | None, source: str) -> None:
        scope, key = self._place(target)
        value = np.array(self._value(_parse(source)), float)
        if part:
            table, where = self._part(_parse(target + part))
            table[where] = value
        else:
            scope[key] = value

    def _value(self, node: ast.expr) -> Any:
        with np.errstate(all="ignore"):
            value = np.asarray(self._evaluate(node), float)
        self._spend(value.size)
        return value

    def _spend(self, numbers: int) -> None:
        self._work += numbers + 1000
        if self._work > MOST_WORK:
            raise ValueError

    def _evaluate(self, node: ast.expr) -> Any:
        match node:
            case ast.Constant(value=int(number) | float(number)):
                return float(number)
            case ast.Name(id=name):
                return self._locals[name] if name in self._locals else _CONSTANTS[name]
            case ast.Attribute(value=ast.Name(), attr=field):
                return self.fields[field]
            case ast.List(elts=items):
                return [self._value(item).item() for item in items]
            case ast.UnaryOp(op=ast.USub() | ast.UAdd() as sign, operand=operand):
                return self._value(operand) * (-1 if isinstance(sign, ast.USub) else 1)
            case ast.BinOp(op=ast.Pow(), right=ast.BinOp(op=ast.Pow())):
                raise ValueError  # MATLAB takes a^b^c from the left
            case ast.BinOp(left=left, op=operator, right=right):
                first, second = self._value(left), self._value(right)
                if first.shape != second.shape and 1 not in (first.size, second.size):
                    raise ValueError
                return _OPERATORS[type(operator)](first, second)
            case ast.Call(func=ast.Name(id=name), args=[argument]):
                return _FUNCTIONS[name](self._value(argument))
        table, where = self._part(node)
        return table[where]

    def _part(self, node: ast.expr) -> tuple[Matrix, Any]:
        """The table and the cells that `table(rows, columns)` means."""
        if not isinstance(node, ast.Call) or len(node.args) != 2:
            raise ValueError
        table = self._value(node.func)
        rows, columns = (self._indices(arg, size) for arg, size in zip(node.args, table.shape, strict=True))
        self._spend(rows.size * columns.size)
        return table, np.ix_(rows, columns)

    def _indices(self, node: ast.expr, size: int) -> Any:
        if isinstance(node, ast.Name) and node.id == "_all":
            return np.arange(size)
        numbers = self._value(node).ravel()
        if not np.all((numbers >= 1) & (numbers <= size) & (numbers == np.floor(numbers))):
            raise ValueError
        return numbers.astype(np.int64) - 1

    def _shown(self, source: str) -> str:
        text = re.sub(r" ?\0(\d+) ", lambda found: f"'{self._texts[int(found[1])]}'", source[:200] + " ")
        return " ".join(text.replace("\0", "").split())[:80]

    def _refusal(self, statement: str) -> CaseError:
        return CaseError(
            f"{self._name}, line {self._line}: the statement '{self._shown(statement)}' may change the case, "
            "and a MATPOWER file is read as data, not run. Write its effect into the tables, or run the "
            "file in MATPOWER and store the result with savecase."
        )


_NOT_ARITHMETIC = (ValueError, KeyError, TypeError, SyntaxError, OverflowError, RecursionError, MemoryError)


def _parse(source: str) -> ast.expr:
    """The syntax tree of a MATLAB expression, by way of Python's nearly equal grammar."""
    if len(source) > LONGEST_EXPRESSION or re.search(r"[^\w\s.,:()\[\]+*/^-]|\d[a-df-zA-DF-Z_]+\b", source):
        raise ValueError
    source = re.sub(r"\.(?=[*/^])", "", " ".join(source.split())).replace("^", "**").replace(":", "_all")
    source = re.sub(r"\[[^\]]*\]", lambda items: re.sub(r"(?<=\w) (?=\w)", ",", items[0]), source)
    return ast.parse(source.strip(), mode="eval").body


def _without_block_comments(text: str) -> str:
    lines, depth = text.lstrip("\ufeff").replace("\0", "").splitlines(), 0
    for k, line in enumerate(lines):
        depth += line.strip() == "%{"
        if depth:
            depth -= line.strip() == "%}"
            lines[k] = ""
    return "\n".join(lines) + "\n"

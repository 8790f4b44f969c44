"""From bytes to text, and from text to cells."""

import codecs
import csv
import io
import re
from bisect import bisect_right
from collections import Counter
from itertools import islice, pairwise

from loadpath.reading.findings import Findings
from loadpath.reading.grid import Grid
from loadpath.reading.limits import ROWS, Limit
from loadpath.reading.numbers import is_number
from loadpath.reading.quantities import is_unit
from solvers.errors import CaseError

_MARKED = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SEPARATORS = "\t;|,"
_NO_SEPARATOR = "\0"
_WINDOWS = {0xDC00 + byte: bytes([byte]).decode("cp1252", errors="replace") for byte in range(128, 256)}
_FENCE = re.compile(r"^```\w*", re.MULTILINE)  # round text copied from Markdown
_RULE = re.compile(r"[-=_+|:\s─]{4,}")


def decoded(name: str, data: bytes, findings: Findings) -> str:
    encoding = next((encoding for mark, encoding in _MARKED if data.startswith(mark)), "utf-8")
    head = data[:2000]
    if encoding == "utf-8" and head.count(0) > len(head) / 5:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        text = _mixed(data.removeprefix(codecs.BOM_UTF8))
        findings.note(
            f"{name} is not UTF-8 and was read as Windows-1252. If names look wrong, save it as UTF-8."
        )
    text = text.lstrip("\ufeff").rstrip("\x1a\0")
    if "\0" in text or text.startswith("%PDF"):
        raise CaseError(f"{name} is neither text nor a workbook. Save it as CSV or .xlsx.")
    return _FENCE.sub("", text) if text.lstrip()[:3] == "```" else text


def _mixed(data: bytes) -> str:
    """Windows-1252, but for what is UTF-8 in a small file that two programs have written to."""
    if len(data) > 1_000_000:
        return data.decode("cp1252", errors="replace")
    return data.decode("utf-8", errors="surrogateescape").translate(_WINDOWS)


def text_grid(origin: str, text: str, cells: Limit) -> Grid:
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n").rstrip(" \n" + _SEPARATORS)
    ROWS.check(origin, text.count("\n"))
    declared = re.match(r'"?sep=(.)"?[,;\t]*\n', text, re.IGNORECASE)
    text = text[declared.end() :] if declared else text
    separator = declared[1] if declared and declared[1] != '"' else _separator(_sample(text))
    if separator == " ":
        cells.check(origin, _words(text, cells.most))
        rows = _spaced(text.split("\n"), cells.most)
    else:
        cells.check(origin, text.count(separator) + text.count("\n"))
        rows = _delimited(origin, text, separator)
    kept = {n: row for n, row in enumerate(rows, 1) if any(row) and not _is_rule(row)}
    return Grid(origin, list(kept.values()), list(kept), separator)


def _words(text: str, most: int) -> int:
    count = 0
    for start in range(0, len(text), 2**20):
        count += len(text[start : start + 2**20].split()) if count <= most else 0
    return count


def _is_rule(row: list[str]) -> bool:
    """A line drawn under a header, as in Markdown."""
    return not (row[0] or row[min(1, len(row) - 1)])[:1].isalnum() and bool(_RULE.fullmatch("".join(row)))


def _sample(text: str) -> list[str]:
    lines = (line[:1000].strip(" \n") for line in io.StringIO(text[:500_000]))
    return list(islice(filter(None, lines), 40))


def _separator(lines: list[str]) -> str:
    """The one that cuts the lines into the most cells that are numbers or plain words."""
    if _is_one_column(lines):
        return _NO_SEPARATOR
    cut = {mark: [row for line in lines if len(row := _cut(line, mark)) > 1] for mark in _SEPARATORS}
    best = max(cut, key=lambda mark: sum(_is_tidy(cell) for row in cut[mark] for cell in row))
    rows = cut[best]
    if not rows or 4 * len(rows) < len(lines):
        return " "
    width = Counter(map(len, rows)).most_common(1)[0][0]
    headed = any(len(row) == width and not any(cell[:1].isdigit() for cell in row) for row in rows[:5])
    if best != "," or (headed and 2 * len(rows) > len(lines)):
        return best
    # The commas may be decimal marks in text pasted from a paper.
    spaced = sum(is_number(word) and word[-1] != "," for line in lines for word in line.split())
    return " " if spaced > sum(is_number(cell) or ":" in cell for row in rows for cell in row) else best


def _cut(line: str, separator: str) -> list[str]:
    return next(csv.reader([line], delimiter=separator, skipinitialspace=True))


def _is_tidy(cell: str) -> bool:
    return not any(mark in cell for mark in _SEPARATORS) or is_number(cell)


def _is_one_column(lines: list[str]) -> bool:
    """`700,5` is one number, unless the header has a comma or the lines count up: `1,700`, `2,750`."""
    figures = [line for line in lines if line.lstrip('"')[:1].isdigit()]
    if (
        2 * len(figures) < len(lines)
        or not figures
        or not all(is_number(line.strip('"')) for line in figures)
    ):
        return False
    if figures[0].endswith(","):
        return False
    above = lines[: lines.index(figures[0])][-1:]
    if above and "," in above[0] and all("," in line and line[0] != '"' for line in figures):
        return False
    firsts = [re.match(r"(\d{1,6})[, ]", line) for line in figures]
    return not (len(firsts) > 1 and all(a and b and int(b[1]) - int(a[1]) == 1 for a, b in pairwise(firsts)))


def _delimited(origin: str, text: str, separator: str) -> list[list[str]]:
    rows: list[list[str]] = []
    try:
        for row in csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True):
            rows.append([cell.strip() for cell in row])
    except csv.Error:
        raise CaseError(
            f"{origin}, row {len(rows) + 1}: a cell runs on for over {csv.field_size_limit():,} characters. "
            "Close its quotation mark, or shorten it."
        ) from None
    if '"' in text and text.count('"') % 2 and any("\n" in cell for cell in rows[-1]):
        raise CaseError(
            f"{origin}, row {len(rows)}: a quotation mark is never closed. Close it or remove it."
        )
    return rows


def _spaced(lines: list[str], most_cells: int) -> list[list[str]]:
    """Text pasted from a paper: by position where it is aligned, which keeps empty cells, else by words."""
    lines = ["" if _RULE.fullmatch(line) else line.expandtabs() for line in lines]
    pieces = [list(re.finditer(r"\S+(?: \S+)*", line)) for line in lines]
    table = [row for row in pieces if len(row) > 1]
    starts = _column_starts({piece.span() for row in table for piece in row})
    glued = any(_holds_numbers(piece[0]) for row in table[:50] for piece in row)
    if glued or 2 * len(table) < sum(map(bool, pieces)) or len(starts) * len(lines) > most_cells:
        return [_by_words(line) for line in lines]
    if len(starts) != max(map(len, table), default=0):
        even = Counter(map(len, table)).most_common(1)[0][1] >= len(table) - 1 if table else False
        return (
            [[piece[0] for piece in row] for row in pieces] if even else [_by_words(line) for line in lines]
        )
    rows = [[""] * len(starts) for _ in lines]
    for cells, row in zip(rows, pieces, strict=True):
        for piece in row:
            cells[max(bisect_right(starts, piece.start()) - 1, 0)] = piece[0]
    return rows


def _holds_numbers(piece: str) -> bool:
    return "[" not in piece and sum(map(is_number, piece.split())) > 1


def _column_starts(spans: set[tuple[int, int]]) -> list[int]:
    starts, reach = [], -1
    for start, end in sorted(spans):
        if start > reach:
            starts.append(start)
        reach = max(reach, end)
    return starts


def _by_words(line: str) -> list[str]:
    """A unit stays with its header, a time with its date, and a unit's zones with each other."""
    cells: list[str] = []
    for word in re.findall(r'"[^"]*"|\[[^][]{0,40}\]\S*|\S+', line):
        if cells and _continues(cells[-1], word):
            cells[-1] += f" {word}"
        else:
            cells.append(word.strip('"'))
    return cells


def _continues(cell: str, word: str) -> bool:
    if len(cell) > 200:
        return False
    if (word[0] in "([" and is_unit(word.strip("()[]"))) or word in ("MW", "kW", "GW"):
        return cell[0].isalpha() and cell[-1] not in ")]W"
    if word[0] == "[":
        return cell[0] == "["
    return bool(re.fullmatch(r"\d\d?:\d\d(:\d\d)?", word) and re.fullmatch(r"\d+[-/.]\w+[-/.]\d+", cell))

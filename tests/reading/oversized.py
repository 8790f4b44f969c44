"""Input just past each limit, and input that is small but would grow without bound."""

import io
import zipfile

from tests.reading.samples import TRUSS, UNITS, workbook, zipped


def fleet(count):
    rows = (
        f"G{k},{10 + k % 7},{100 + k % 50},{200 + k % 9},{8 + k % 13 / 10},0.00{1 + k % 9}\n"
        for k in range(count)
    )
    return UNITS[: UNITS.index("\n") + 1] + "".join(rows)


def profile(count):
    return "period,demand\n" + "".join(f"{t + 1},{700 + t % 24}\n" for t in range(count))


def members(count):
    return "member,start,end\n" + "".join(f"{k},1,2\n" for k in range(count))


def _bomb(*names):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name in names:
            with archive.open(name, "w") as entry:
                for _ in range(201 // len(names) + 1):
                    entry.write(b" " * 1_000_000)
    return buffer.getvalue()


def _changed(book, part, old, new):
    archive = zipfile.ZipFile(io.BytesIO(book))
    parts = {name: archive.read(name) for name in archive.namelist()}
    return zipped(parts | {part: parts[part].replace(old, new)})


def _far_cell():
    return _changed(
        workbook({"units": [[1.0], [2.0]]}), "xl/worksheets/sheet1.xml", b'r="A2"', b'r="XFD90000"'
    )


def _long_fleet():
    return _changed(
        workbook({"units": [[1.0], [2.0]]}), "xl/worksheets/sheet1.xml", b'r="A2"', b'r="A150000"'
    )


def _repeated_cell():
    old = b"<table:table-row><table:table-cell "
    new = old.replace(b"row>", b'row table:number-rows-repeated="200000">')
    return _changed(
        workbook({"units": [[1.0]]}, ".ods"),
        "content.xml",
        old,
        new + b'table:number-columns-repeated="9999" ',
    )


def _far_cell_of_old():
    return workbook({"units": [[1.0], *[[]] * 60_000, [None] * 250 + [1.0]]}, ".xls")


def _repeated_text():
    import xlsxwriter

    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        book.add_worksheet("units").write_column(0, 0, ["x" * 30_000] * 7_000)
    return buffer.getvalue()


def _part(formula):
    return {"case.toml": f'kind = "part"\nminimize = "{formula}"\n[variables]\nx = {{ min = 1, max = 2 }}'}


#: For each: what makes its files, and what the refusal says.
OVERSIZED = {
    "file": (lambda: {"units.csv": b"1" * 50_000_001}, "has 51 MB; the limit is 50"),
    "archive": (lambda: {"case.zip": _bomb("units.csv")}, "when unpacked; the limit is 200"),
    "workbook": (
        lambda: {"a.xlsx": _bomb("xl/workbook.xml", "xl/styles.xml")},
        "when unpacked; the limit is 200",
    ),
    "entries": (lambda: {"case.zip": zipped({f"{k}.csv": "" for k in range(5001)})}, "the limit is 5,000"),
    "units": (lambda: {"units.csv": fleet(20_001)}, "has 20,001 units; the limit is 20,000"),
    "many units": (lambda: {"units.csv": fleet(249_000)}, "units; the limit is 20,000"),
    "rows": (lambda: {"units.csv": "1\n" * 20_000_000}, "rows; the limit is 250,000"),
    "cells": (lambda: {"units.csv": "11," * 16_000_000}, "cells; the limit is 3,000,000"),
    "columns": (lambda: {"units.csv": "unit," * 500_000}, "columns; the limit is 1,000"),
    "periods": (
        lambda: {"units.csv": UNITS, "demand.csv": profile(8785)},
        "has 8,785 periods; the limit is 8,784",
    ),
    "many periods": (
        lambda: {"units.csv": UNITS, "demand.csv": profile(249_000)},
        "periods; the limit is 8,784",
    ),
    "unit-periods": (
        lambda: {"units.csv": fleet(570), "demand.csv": profile(8784)},
        "the limit is 5,000,000",
    ),
    "members": (lambda: TRUSS | {"members.csv": members(50_001)}, "has 50,001 members; the limit is 50,000"),
    "long sheet": (lambda: {"a.xlsx": _long_fleet()}, "rows; the limit is 100,000"),
    "far cell": (lambda: {"a.xlsx": _far_cell()}, "cells; the limit is"),
    "repeated cell": (lambda: {"a.ods": _repeated_cell()}, "cells; the limit is"),
    "far cell in .xls": (lambda: {"a.xls": _far_cell_of_old()}, "cells; the limit is"),
    "repeated text": (lambda: {"a.xlsx": _repeated_text()}, "when unpacked; the limit is 200"),
    "settings": (lambda: {"case.toml": "# x\n" * 1_000_000}, "characters; the limit is 2,000,000"),
    "nested settings": (lambda: {"case.toml": "a = " + "[" * 100_000}, "nest too deeply"),
    "dotted key": (lambda: {"case.toml": "a." * 100_000 + "a = 1"}, "too many parts"),
    "long formula": (lambda: _part("x+" * 5000 + "x"), "10,000"),
    "deep formula": (lambda: _part("(" * 101 + "x" + ")" * 101), "100"),
}

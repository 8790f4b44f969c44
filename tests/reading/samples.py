"""Small cases to vary. The fleet is Wood and Wollenberg's (1996) example 3A, the truss a triangle."""

import io
import zipfile

import pytest

from loadpath import CaseError
from loadpath.loading import load_files

UNITS = """unit,p_min,p_max,cost_0,cost_1,cost_2
G1,150,600,561,7.92,0.001562
G2,100,400,310,7.85,0.00194
G3,50,200,78,7.97,0.00482
"""
FLEET = [
    ("G1", 150, 600, (561, 7.92, 0.001562)),
    ("G2", 100, 400, (310, 7.85, 0.00194)),
    ("G3", 50, 200, (78, 7.97, 0.00482)),
]
DISPATCH = 'format = 1\nkind = "dispatch"\ntitle = "Three units"\n'

TRUSS = {
    "case.toml": """format = 1
kind = "truss"
title = "Triangle"
[units]
length = "m"
force = "kN"
mass = "kg"
[material]
elastic_modulus = 210e6
density = 7850.0
[limits]
tension = 160e3
compression = 120e3
area_min = 1e-4
area_max = 1e-2
""",
    "nodes.csv": "node,x,y,support\n1,0,0,xy\n2,4,0,y\n3,2,1.5,\n",
    "members.csv": "member,start,end,group\n1,1,2,tie\n2,1,3,rafter\n3,2,3,rafter\n",
    "loads.csv": "case,node,fx,fy\ndead,3,0,-12.5\ndead,2,1,0\nwind,3,4.5,0\n",
}
#: The optional tables, which together make one case with those above.
TRUSS_EXTRAS = {
    "combinations.csv": "combination,case,factor,check\nU,dead,1.35,strength\n"
    "U,wind,1.5,strength\nS,dead,1,service\n",
    "groups.csv": "group,area_min,tension\ntie,0.0002,150000.5\nrafter,0.0003,140000\n",
    "displacements.csv": "node,directions,limit\n3,y,0.0125\n2,x,0.02\n",
    "sections.csv": "section,area,radius_of_gyration\nA,0.0004,0.012\nB,0.0009,0.0185\n",
    "frequencies.csv": "mode,minimum\n1,7.5\n2,15\n",
}


def loaded(files, **changes):
    """A case from its files' text or bytes; text alone is a generator table."""
    files = {"units.csv": files} if isinstance(files, str | bytes) else files
    return load_files({n: t.encode() if isinstance(t, str) else t for n, t in files.items()}, **changes)


def refusal(files, **changes):
    with pytest.raises(CaseError) as caught:
        loaded(files, **changes)
    return str(caught.value)


def fleet_of(case):
    return [(unit.name, unit.p_min, unit.p_max, unit.fuels[0].cost) for unit in case._data.units]


def notes(case):
    return "\n".join(case.notes)


def cells(text):
    return [line.split(",") for line in text.splitlines()]


def joined(rows, separator=","):
    return "".join(separator.join(row) + "\n" for row in rows)


def with_column(header, *values, table=UNITS):
    return joined([*row, added] for row, added in zip(cells(table), (header, *values), strict=True))


def typed(rows):
    """Rows as a spreadsheet holds them, with numbers as numbers."""

    def value(cell):
        try:
            return float(cell)
        except ValueError:
            return cell or None

    return [[value(cell) for cell in row] for row in rows]


def zipped(files):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def workbook(sheets, ending=".xlsx"):
    """Written by libraries other than the one that exports."""
    buffer = io.BytesIO()
    {".xlsx": _xlsx, ".xls": _xls, ".ods": _ods}[ending](sheets).save(buffer)
    return buffer.getvalue()


def _xlsx(sheets):
    import openpyxl

    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return book


def _xls(sheets):
    import xlwt

    book = xlwt.Workbook()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for i, row in enumerate(rows):
            for j, value in enumerate(row):
                sheet.write(i, j, value)
    return book


def _ods(sheets):
    from odf import opendocument, table, text

    book = opendocument.OpenDocumentSpreadsheet()
    for name, rows in sheets.items():
        book.spreadsheet.addElement(sheet := table.Table(name=name))
        for row in rows:
            sheet.addElement(line := table.TableRow())
            for value in row:
                kind = {"valuetype": "float", "value": value} if isinstance(value, float) else {}
                line.addElement(
                    cell := table.TableCell(**(kind or ({"valuetype": "string"} if value else {})))
                )
                cell.addElement(text.P(text="" if value is None else str(value)))
    return book

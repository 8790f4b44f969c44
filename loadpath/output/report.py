"""A result or a study as one HTML file that needs no network and prints well."""

import json
from collections.abc import Iterator
from html import escape
from importlib.resources import files
from typing import Any

from loadpath.cases.case import Case
from loadpath.output.contents import Contents, Subject, contents_of
from loadpath.tables import for_reading, length, rows, without_empty_columns
from loadpath.wording import cell, heading
from solvers.answer import Table

#: A longer table is for the workbook; nobody reads it in a report.
MOST_ROWS = 500

_HEADINGS = {"slacks": "Limits, tightest first", "published": "Published results"}


def report(subject: Subject) -> str:
    contents = contents_of(subject)
    style = files(__package__).joinpath("report.css").read_text(encoding="utf-8")
    body = "\n".join((*_opening(contents), *_charts(subject), *_tables(contents), *_inputs(contents.cases)))
    return (
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f"<title>{escape(contents.title)}</title>\n<style>\n{style}</style>\n</head>\n"
        f"<body>\n{body}\n</body>\n</html>\n"
    )


def _opening(contents: Contents) -> Iterator[str]:
    yield f'<h1>{escape(contents.title)}</h1>\n<p class="summary">{escape(contents.summary)}</p>\n<dl>'
    for fact in contents.facts:
        value = f"{cell(fact.value, 8)} {fact.unit}".strip()
        yield f"<div><dt>{escape(fact.label)}</dt><dd>{escape(value)}</dd></div>"
    yield "</dl>"
    if contents.notes:
        yield (
            "<h2>Notes</h2>\n<ul>" + "".join(f"<li>{escape(note)}</li>" for note in contents.notes) + "</ul>"
        )


def _charts(subject: Subject) -> Iterator[str]:
    from plotly.offline import get_plotlyjs

    from loadpath.figures import charts_of

    charts = charts_of(subject)
    if charts:
        yield f"<script>{get_plotlyjs()}</script>"
    for k, (title, chart) in enumerate(charts.items()):
        config = {"displayModeBar": False, "responsive": True}
        drawn = chart.to_html(config=config, full_html=False, include_plotlyjs=False, div_id=f"chart-{k}")
        yield f"<figure><h2>{escape(title)}</h2>{drawn}</figure>"


def _tables(contents: Contents) -> Iterator[str]:
    tidy = for_reading if contents.evidence else without_empty_columns  # a study's tiny figures are no noise
    tables = {name: tidy(table) for name, table in contents.tables.items()}
    tables |= {name: without_empty_columns(table, also=["x"]) for name, table in contents.evidence.items()}
    for name, shown in tables.items():
        if name != "convergence":  # its chart says it all
            yield f"<h2>{escape(_HEADINGS.get(name) or heading(name))}</h2>\n{_table(shown)}"


def _inputs(cases: list[Case]) -> Iterator[str]:
    for case in cases:
        if case._document.settings:
            yield f"<h2>Inputs of {escape(case.name)}</h2>"
            names, values = zip(*_flattened(case._document.settings), strict=True)
            yield _table(Table({"setting": names, "value": values}))
        for name, sheet in case._document.sheets.items():
            yield f"<h3>{escape(heading(name))}</h3>\n{_table(without_empty_columns(Table(sheet.columns)))}"


def _flattened(settings: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, str]]:
    for key, value in settings.items():
        if isinstance(value, dict) and not prefix:
            yield from _flattened(value, f"{key}.")
        elif isinstance(value, dict):
            yield prefix + key, ", ".join(f"{name} = {text}" for name, text in _flattened(value, " "))
        else:
            yield (prefix + key).strip(), value if isinstance(value, str) else json.dumps(value)


def _table(table: Table) -> str:
    body = list(rows(table, MOST_ROWS))
    kinds = [_kind([row[k] for row in body]) for k in range(len(table.columns))]
    headers = (escape(heading(name, table.units.get(name, ""))) for name in table.columns)
    lines = [
        "<thead><tr>",
        *(f"<th{k}>{h}</th>" for k, h in zip(kinds, headers, strict=True)),
        "</tr></thead>",
    ]
    for row in body:
        cells = (f"<td{kind}>{escape(cell(value))}</td>" for kind, value in zip(kinds, row, strict=True))
        lines.append(f"\n<tr>{''.join(cells)}</tr>")
    cut = f"<p>The first {MOST_ROWS} of {length(table):,} rows; the workbook has them all.</p>"
    return (
        f'<div class="table"><table>{"".join(lines)}</table></div>{cut if length(table) > MOST_ROWS else ""}'
    )


def _kind(cells: list[Any]) -> str:
    if any(type(value) in (int, float) for value in cells):
        return ' class="number"'
    return ' class="prose"' if any(len(cell(value)) > 24 for value in cells) else ""

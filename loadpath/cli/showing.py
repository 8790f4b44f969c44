"""Results and studies on the terminal. The answer comes last, where the eye is when the command ends."""

import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import typer

from loadpath.cases.case import Case
from loadpath.cli.flags import OutputFlags
from loadpath.files import refuse_input
from loadpath.output.contents import Contents, Subject, contents_of
from loadpath.output.saving import ending_of, json_text, save
from loadpath.result import Result
from loadpath.tables import for_reading, length, rows, without_empty_columns
from loadpath.wording import cell, heading, printable
from solvers.answer import Table

#: The most rows printed of a solution's main table, of its other tables and of the slacks.
MAIN_ROWS, OTHER_ROWS, SLACK_ROWS = 200, 40, 15

_PUBLISHED = ("method", "best", "recomputed", "mean", "verdict", "reason")


def require_writable(output: OutputFlags, cases: Sequence[Case], also_read: Iterable[Path] = ()) -> None:
    """Refuse a bad --out before the work, not after it."""
    inputs = [*(source for case in cases for source in case._inputs), *also_read]
    for path in output.out or ():
        ending_of(path)
        refuse_input(path, inputs)


def deliver(subject: Subject, output: OutputFlags, also_read: Sequence[Path] = ()) -> None:
    """Print, then write the files, and end with the exit status that the answer has earned."""
    contents = contents_of(subject)
    try:
        if output.json:
            sys.stdout.write(json_text(subject.to_json()))
        else:
            _print(contents, _printed_tables(subject, contents))
        sys.stdout.flush()
    finally:  # a pager that was closed early must not cost the files
        for note in contents.notes:
            tell(f"Note: {note}")
        for path in output.out or ():
            save(subject, path, also_read)
            tell(f"Wrote {path}")
    if not subject.feasible:
        raise typer.Exit(1)


def tell(message: str) -> None:
    print(printable(message), file=sys.stderr)


def print_table(title: str, table: Table, most: int | None = None) -> None:
    from rich import box
    from rich.table import Table as Grid
    from rich.text import Text

    body = list(rows(table, most))
    grid = Grid(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
    for k, name in enumerate(table.columns):
        numeric = any(type(row[k]) in (int, float) for row in body)
        widest = max((len(cell(row[k])) for row in body), default=0)
        header = Text(printable(heading(name, table.units.get(name, ""))))
        # A number cut short is a wrong number, so only text may fold.
        least = max(widest if numeric else min(widest, 12), *map(len, header.plain.split() or [""]))
        grid.add_column(header, justify="right" if numeric else "left", min_width=least, overflow="fold")
    for row in body:
        grid.add_row(*(Text(printable(cell(value))) for value in row))
    console = _console()
    console.print(Text(printable(title), style="bold"))
    with console.capture() as drawn:
        console.print(grid, crop=False)
    print("\n".join(line.rstrip() for line in drawn.get().splitlines()))
    if length(table) > len(body):
        console.print(f"... and {length(table) - len(body):,} more rows, in --out FILE.xlsx or --json.")
    console.print()


def _print(contents: Contents, tables: Iterable[tuple[str, Table, int | None]]) -> None:
    for title, table, most in tables:
        print_table(title, table, most)
    console = _console()
    console.print(printable(contents.title), style="bold")
    width = max(len(fact.label) for fact in contents.facts)
    for fact in contents.facts[:-1]:  # the last is the version
        console.print(printable(f"  {fact.label:{width}}  {cell(fact.value, 9)} {fact.unit}".rstrip()))
    console.print(printable(contents.summary), style="bold", soft_wrap=True)


def _printed_tables(subject: Subject, contents: Contents) -> list[tuple[str, Table, int | None]]:
    if not isinstance(subject, Result):
        return [
            (heading(name), _brief(table), None)
            for name, table in reversed(contents.tables.items())
            if name not in subject._long_tables
        ]
    shown: list[tuple[str, Table, int | None]] = [
        (heading(name), for_reading(table), OTHER_ROWS if k else MAIN_ROWS)
        for k, (name, table) in enumerate(contents.tables.items())
    ]
    if slacks := contents.evidence.get("slacks"):
        sound = all(slacks.columns["met"])
        brief = without_empty_columns(slacks, also=("utilisation", "met" if sound else "active"))
        shown.append(("Limits, tightest first", brief, SLACK_ROWS))
    if published := contents.evidence.get("published"):
        columns = {name: published.columns[name] for name in _PUBLISHED}
        plain = ("confirmed", "unchecked")
        judged = zip(columns["verdict"], columns["reason"], strict=True)
        columns["reason"] = ["" if verdict in plain else reason for verdict, reason in judged]
        shown.append(("Published results", without_empty_columns(Table(columns, published.units)), None))
    return shown


def _brief(table: Table) -> Table:
    """Without columns that say nothing, or that repeat one case's name or one unit on every row."""
    repeated = [name for name in ("case", "unit") if len(set(table.columns.get(name, "ab"))) == 1]
    return without_empty_columns(table, also=[*repeated, "source"])


def _console() -> Any:
    from rich.console import Console

    # A pipe or a file has no width to keep to.
    return Console(markup=False, highlight=False, emoji=False, width=None if sys.stdout.isatty() else 240)

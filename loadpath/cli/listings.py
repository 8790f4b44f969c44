"""The commands that list what there is: cases, solvers and the theses' tables."""

import sys
from collections.abc import Sequence
from typing import Annotated, Any

from loadpath.cli.flags import OutputFlags, argument, grouped
from solvers.errors import CaseError

AUTO: dict[str, Any] = {
    "name": "auto",
    "title": "The best method for the case, exact where one exists",
    "source": "",
    "multi_objective": False,
    "options": [],
}


@grouped
def cases(output: OutputFlags) -> None:
    """List the bundled cases."""
    import tomllib

    from loadpath.bundled import bundled_cases

    listed = []
    for name, folder in bundled_cases().items():
        settings = tomllib.loads((folder / "case.toml").read_text(encoding="utf-8"))
        listed.append({"name": name, "kind": settings["kind"], "title": settings.get("title", name)})
    _deliver("cases", "Bundled cases", listed, ("name", "kind", "title"), output)


@grouped
def solvers(
    output: OutputFlags,
    name: Annotated[str | None, argument("[NAME]", "Explain this solver's options.")] = None,
) -> None:
    """List the solvers and their options."""
    from solvers.registry import NAMES

    if name is None or name == "auto":
        listed = [AUTO] + [_described(each) for each in (NAMES if name is None else ())]
        for row in listed:
            row["defaults"] = ", ".join(f"{option['name']}={option['default']}" for option in row["options"])
        _deliver("solvers", "Solvers", listed, ("name", "title", "source", "defaults"), output)
        print("`loadpath solvers NAME` explains a solver's options.", file=sys.stderr)
    else:
        solver = _described(name)
        title = f"{solver['title']} ({solver['source']})"
        _deliver(
            "options", title, solver["options"], ("name", "default", "presets", "allowed", "help"), output
        )


def thesis_tables(output: OutputFlags) -> None:
    from loadpath.reproduce import tables

    keys = ("name", "thesis", "title", "numbers", "runs", "seconds", "protocol")
    listed = [{key: getattr(table, key) for key in keys} for table in tables()]
    for row in listed:
        row["tables"] = " to ".join(dict.fromkeys((row["numbers"][0], row["numbers"][-1])))
    _deliver("tables", "The theses' result tables", listed, (*keys[:3], "tables", *keys[4:6]), output)


def _described(name: str) -> dict[str, Any]:
    from solvers.registry import solver_named

    solver, options = solver_named(name), []
    for option in solver.options:
        presets = [
            f"{kind}: {own[option.name]}" for kind, own in solver.presets.items() if option.name in own
        ]
        named = {key: getattr(option, key) for key in ("name", "default", "allowed", "help")}
        options.append(named | {"presets": ", ".join(presets)})
    keys = ("name", "title", "source", "multi_objective")
    return {key: getattr(solver, key) for key in keys} | {"options": options}


def _deliver(key: str, title: str, listed: list[Any], columns: Sequence[str], output: OutputFlags) -> None:
    from loadpath.cli.showing import print_table, tell
    from loadpath.files import write_whole
    from loadpath.output.saving import csv_bytes, json_text
    from loadpath.tables import from_records, plain, without_empty_columns

    table, text = from_records(listed, columns), json_text(plain({"format": 1, key: listed}))
    forms = {".json": text.encode(), ".csv": csv_bytes(table)}
    for path in output.out or ():
        if path.suffix.lower() not in forms:
            raise CaseError(f"A list cannot be written as {path}. End the name with .json or .csv.")
        write_whole(path, forms[path.suffix.lower()])
        tell(f"Wrote {path}")
    if output.json:
        sys.stdout.write(text)
    else:
        print_table(title, without_empty_columns(table))

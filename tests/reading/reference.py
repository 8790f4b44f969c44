"""The tables of docs/formats.md. After changing a declaration, run `python -m tests.reading.reference`."""

import re
from itertools import groupby
from pathlib import Path

from loadpath.reading.keys import COMMON, KEYS
from loadpath.reading.tables import TABLES

PAGE = Path(__file__).parents[2] / "docs" / "formats.md"


def _table(heading, columns, headers):
    lines = [f"| {heading} | unit | meaning |" + " other headers |" * headers, "|---" * (3 + headers) + "|"]
    for (meaning, unit), alike in groupby(columns, key=lambda column: (column.meaning, column.unit)):
        alike = list(alike)
        names = ", ".join(f"**`{c.name}`**" if c.required else f"`{c.name}`" for c in alike)
        choices = "; one of " + ", ".join(f"`{c}`" for c in alike[0].choices) if alike[0].choices else ""
        others = ", ".join(name for column in alike[:3] for name, _ in column.spellings[1:])
        flag = "true or false" * (alike[0].kind == "flag")
        lines.append(f"| {names} | {unit or flag} | {meaning}{choices} |" + f" {others} |" * headers)
    return "\n".join(lines)


def _section(form):
    clean, helpers = ([c for c in form.columns if c.helper == helper] for helper in (False, True))
    parts = [f"### {form.name}.csv", form.meaning, _table("column", clean, True)]
    if form.name == "availability":
        parts.append("Its periods may be given in any of the forms that `demand.csv` takes.")
    elif helpers:
        parts += ["These are read too, and turned into the columns above:", _table("column", helpers, True)]
    return "\n\n".join(parts)


def _filled(block):
    what, kind = block[1], block[2]
    if what == "keys":
        body = _table("key", [key for key in KEYS[kind] if kind == "part" or key not in COMMON], False)
    else:
        body = "\n\n".join(_section(form) for form in TABLES.values() if form.kind == kind)
    return f"<!-- {what}: {kind} -->\n{body}\n<!-- end -->"


def current_page():
    return re.sub(r"<!-- (\w+): (\w+) -->.*?<!-- end -->", _filled, PAGE.read_text("utf-8"), flags=re.DOTALL)


if __name__ == "__main__":
    PAGE.write_text(current_page(), encoding="utf-8", newline="\n")

"""Every table of every kind of case. The reader, the app's editors and the format reference draw on this."""

import re
from collections.abc import Mapping
from typing import Any

from loadpath.reading.dispatch_tables import DISPATCH_TABLES
from loadpath.reading.forms import TableForm, folded
from loadpath.reading.truss_tables import TRUSS_TABLES

TABLES = {form.name: form for form in (*DISPATCH_TABLES, *TRUSS_TABLES)}


def table_named(name: str, kind: str) -> TableForm | None:
    """The table that a file or sheet of this name holds."""
    key = folded(name)
    for form in TABLES.values():
        if form.kind == kind and key in map(folded, (form.name, *form.aliases.split(","))):
            return form
    return None


def unit_label(unit: str, settings: Mapping[str, Any]) -> str:
    """A declared unit in a case's own terms: `force/length^2` becomes `kip/in^2`."""
    own = {"currency": settings.get("currency", "$"), "emission": settings.get("emission_unit") or "emission"}
    own |= settings.get("units", {})
    return re.sub("[a-z]+", lambda word: str(own.get(word[0], word[0])), unit)

"""What the tables of one case have in common while they are read."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from loadpath.reading.findings import Findings
from loadpath.reading.forms import TableForm
from loadpath.reading.quantities import Measure
from loadpath.reading.tables import TABLES
from solvers.errors import CaseError, suggestion


@dataclass
class Context:
    columns: Mapping[str, str] = field(
        default_factory=dict
    )  #: The user's header for `column` or `table.column`.
    findings: Findings = field(default_factory=Findings)
    settings: dict[str, Any] = field(
        default_factory=dict
    )  #: Tables may add to them, as dates give the period.
    own: Mapping[str, Measure] = field(default_factory=dict)  #: The case's length, force and mass.
    marks: dict[str, set[str]] = field(default_factory=dict)  #: Decimal marks seen, by the files' separator.
    used: set[str] = field(default_factory=set)  #: Those of `columns` that a table has taken.

    def chosen(self, form: TableForm) -> dict[str, str]:
        """The user's header for each column of this table that has one."""
        given = ((*name.rpartition(".")[::2], header.strip()) for name, header in self.columns.items())
        return {
            name: header for table, name, header in given if table in ("", form.name) and form.column(name)
        }

    def taken(self, form: TableForm, names: list[str]) -> None:
        self.used |= {*names, *(f"{form.name}.{name}" for name in names)}

    def check_names(self) -> None:
        for given in self.columns:
            table, _, name = str(given).rpartition(".")
            forms = [form for form in TABLES.values() if table in ("", form.name)]
            if not any(form.column(name) for form in forms):
                hint = suggestion(name, [c.name for form in forms for c in form.columns]) or suggestion(
                    table, TABLES
                )
                raise CaseError(
                    f"--column {given}: no table has such a column.{hint} Write NAME=HEADER, as in p_min=Low."
                )

    def check_used(self) -> None:
        for given, header in self.columns.items():
            if given not in self.used:
                raise CaseError(
                    f"--column {given}={header}: no table of this case with a column {given} has the header "
                    f'"{header}". Give the header as the file has it, or its position, as in #3.'
                )

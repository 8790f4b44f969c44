"""What a result or a study has to show, in the order that the terminal, the workbook and the report share."""

from dataclasses import dataclass
from typing import Any

from loadpath.cases.case import Case
from loadpath.result import Result
from loadpath.studies.study import Study
from loadpath.tables import length
from loadpath.version import VERSION
from loadpath.wording import heading
from solvers.answer import Table

Subject = Result | Study


@dataclass(frozen=True)
class Fact:
    label: str
    value: Any
    unit: str = ""


@dataclass(frozen=True)
class Contents:
    title: str
    summary: str
    facts: list[Fact]
    notes: list[str]
    tables: dict[str, Table]  #: The solution or the study's findings, the main table first.
    evidence: dict[str, Table]  #: Slacks, published results and convergence.
    cases: list[Case]


def contents_of(subject: Subject) -> Contents:
    version = Fact("Loadpath version", VERSION)
    if isinstance(subject, Study):
        notes = [*subject.notes, *(() if subject.complete else ("The study was stopped before its end.",))]
        tables = _filled(subject._tables())
        return Contents(subject.title, subject.summary, [version], notes, tables, {}, [*subject._cases])
    evidence = {
        "slacks": subject._slacks,
        "published": subject._publications,
        "convergence": subject._history,
    }
    return Contents(
        subject._case.title or subject.case,
        subject.summary,
        [*_facts(subject), version],
        [note for note in subject.notes if note not in subject.summary],
        _filled(subject._tables),
        _filled(evidence),
        [subject._case],
    )


def _facts(result: Result) -> list[Fact]:
    model = result._case._model
    facts = [
        Fact("Case", result.case),
        Fact("Status", result.status),
        Fact(heading(model.objective_name), result.objective, result.unit),
        Fact("Proved upper bound" if model.maximize else "Proved lower bound", result.bound, result.unit),
        Fact("Gap", None if result.gap is None else float(f"{100 * result.gap:.2g}"), "%"),
        *(Fact(heading(each.label), each.value, each.unit) for each in result._figures.values()),
        Fact("Solver", result.solver),
        Fact("Method", result.method),
        Fact("Options", ", ".join(f"{k}={v}" for k, v in result.settings.get("options", {}).items()) or None),
        Fact("Seed", None if result.seed is None else str(result.seed)),
        Fact("Evaluations", result.evaluations or None),
        Fact("Time", float(f"{result.seconds:.3g}"), "s"),
    ]
    return [fact for fact in facts if fact.value is not None and fact.value == fact.value]


def _filled(tables: dict[str, Table]) -> dict[str, Table]:
    return {name: table for name, table in tables.items() if length(table)}

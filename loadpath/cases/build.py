"""From a document to a case."""

from pathlib import Path
from typing import Any

from loadpath.cases.case import Case, Publication
from loadpath.cases.document import Document
from loadpath.reading.findings import Findings
from solvers.model import Model


def build(
    document: Document, name: str, published: tuple[Publication, ...] = (), inputs: tuple[Path, ...] = ()
) -> Case:
    findings = Findings(document.problems, document.notes)
    kind, title = document.settings["kind"], document.settings.get("title", name)
    data = data_from(document, findings)
    return Case(
        name, kind, title, tuple(findings.notes), document, data, _model(kind, data), published, inputs
    )


def data_from(document: Document, findings: Findings | None = None) -> Any:
    """The frozen System, Truss or Part."""
    findings = findings or Findings(document.problems)
    if document.settings["kind"] == "dispatch":
        from loadpath.cases.system import system_from

        return system_from(document, findings)
    if document.settings["kind"] == "truss":
        from loadpath.cases.truss import truss_from

        return truss_from(document, findings)
    from loadpath.cases.part import part_from

    findings.settle()
    return part_from(document)


def _model(kind: str, data: Any) -> Model:
    if kind == "dispatch":
        from dispatch.model import model_of

        return model_of(data)
    if kind == "truss":
        from structures.truss.model import TrussModel
        from structures.truss.validation import validate

        validate(data)
        return TrussModel(data)
    from structures.parts.model import PartModel

    return PartModel(data)

"""From a document to a case."""

from loadpath.cases.case import Case, Publication
from loadpath.cases.document import Document
from loadpath.cases.first import system_from, truss_from


def build(document: Document, name: str, published: tuple[Publication, ...] = ()) -> Case:
    data = data_from(document)
    kind = document.settings["kind"]
    if kind == "dispatch":
        from dispatch.model import model_of as model
    elif kind == "truss":
        from structures.truss.model import TrussModel as model
    else:
        from structures.parts.model import PartModel as model
    title = document.settings.get("title", name)
    return Case(name, kind, title, document.notes, document, data, model(data), tuple(published))


def data_from(document: Document):
    """The frozen System, Truss or Part."""
    kind = document.settings["kind"]
    if kind == "part":
        from loadpath.cases.part import part_from

        return part_from(document)
    return system_from(document) if kind == "dispatch" else truss_from(document)

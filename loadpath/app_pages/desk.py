"""What a visitor has in hand for one case: the case as opened, the edits, and the last run."""

import copy
import itertools
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any

import streamlit as st

from loadpath.app_pages.jobs import Job
from loadpath.cases.case import Case
from loadpath.cases.document import Document, Sheet
from loadpath.loading import load, revise
from loadpath.result import Result
from loadpath.studies.runs import Effort, Entrant
from solvers.errors import CaseError

_numbers = itertools.count()


@dataclass
class Run:
    """A solve or a check, with the case as it stood then."""

    case: Case
    solvers: list[str]
    job: Job | None = None
    saved: Result | None = None  #: In place of a job, a result that was opened from a file.
    shown: str | None = None  #: The solver whose result the visitor chose over the best.

    @property
    def answers(self) -> dict[str, Result | CaseError]:
        return {self.saved.solver: self.saved} if self.saved else self.job.results if self.job else {}


@dataclass(frozen=True)
class Request:
    """A press of Solve, while an edit made just before it may still be on its way."""

    case: Case | None
    job: Job | None
    entrants: list[Entrant]
    effort: Effort


@dataclass
class Desk:
    opened: Case
    draft: Document = field(init=False)  #: As edited, which need not be a valid case.
    case: Case | None = field(init=False)  #: What the draft gives, unless there is an error.
    error: CaseError | None = field(init=False)
    periods: str | None = field(init=False)  #: The window of a profile, as FIRST:LAST.
    #: By table, what keeps its cells as typed from entering the draft.
    held_up: dict[str, CaseError] = field(init=False)
    run: Run | None = None
    check: Run | None = None
    pressed: bool = False  #: Solve has been pressed, and the page has yet to act on it.
    asked: Request | None = None
    #: Starts the keys of the desk's widgets.
    key: str = field(default_factory=lambda: f"desk{next(_numbers)}")

    def __post_init__(self) -> None:
        self.open(self.opened)

    def open(self, case: Case) -> None:
        self.opened = self.case = case
        self.draft, self.error, self.periods, self.held_up = case._document, None, None, {}

    @property
    def edited(self) -> bool:
        return self.case is not self.opened

    def press(self) -> None:
        """A button is true for one run of the page only, and an edit that arrives late cuts that short."""
        self.pressed = True

    def is_stale(self, run: Run) -> bool:
        return self.case is None or (self.case is not run.case and self.case._data != run.case._data)

    def edit(self, draft: Document) -> None:
        self.draft = draft
        try:
            for fault in self.held_up.values():
                raise fault
            self.case, self.error = load(revise(self.opened, draft), periods=self.periods), None
        except CaseError as error:
            self.case, self.error = None, error

    def setting(self, name: str) -> Any:
        """A key of case.toml, with dots between tables and keys."""
        value: Any = self.draft.settings
        for part in name.split("."):
            value = value.get(part) if isinstance(value, dict) else None
        return value

    def set(self, changes: dict[str, Any], without: str = "") -> None:
        """Change keys, removing those set to None, and leave out a table that they replace."""
        settings = copy.deepcopy(self.draft.settings)
        for name, value in changes.items():
            *tables, key = name.split(".")
            holder = settings
            for table in tables:
                holder = holder.setdefault(table, {})
            if value is None:
                holder.pop(key, None)
            else:
                holder[key] = value
        sheets = {name: sheet for name, sheet in self.draft.sheets.items() if name != without}
        self.edit(replace(self.draft, settings=settings, sheets=sheets))

    def put(self, name: str, sheet: Sheet) -> None:
        """Add or replace a table, and drop the key that says the same."""
        rival = {"demand": "demand", "sections": "catalogue"}.get(name)
        settings = {key: value for key, value in self.draft.settings.items() if key != rival}
        self.edit(replace(self.draft, settings=settings, sheets=self.draft.sheets | {name: sheet}))


def desks() -> dict[tuple[str, str], Desk]:
    """This visitor's desks, by kind of case and by where the case came from."""
    return st.session_state.setdefault("desks", {})


def settle(kind: str, place: str, case: Case) -> Desk:
    """Open a case on the desk of that place. A run that is there stays, and turns stale."""
    if (desk := desks().get((kind, place))) is None:
        desk = desks()[kind, place] = Desk(case)
    desk.open(case)
    return desk


@lru_cache(maxsize=64)
def example(name: str) -> Case:
    """A bundled case or sample grid, shared by all visitors. A file of that name does not come into it."""
    from loadpath.bundled import bundled_cases

    return load(bundled_cases().get(name, name))

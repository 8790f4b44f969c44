"""A design with its status, slacks, tables and the published results on the same problem."""

import math
import os
from dataclasses import asdict, dataclass, field, fields
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from loadpath.cases.case import Case
from loadpath.published import Judged, judge_all
from loadpath.tables import frame, from_records, length, plain, records
from loadpath.version import VERSION
from loadpath.wording import breach, counted, percent, quantity
from solvers.answer import Assessment, Constraint, Figure, Outcome, Table, relative_gap
from solvers.arrays import Vector

if TYPE_CHECKING:
    import pandas as pd

FORMAT = 1

_SLACK_COLUMNS = ("name", "value", "sense", "limit", "slack", "unit", "utilisation", "met", "active", "worth")


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """What `solve` and `check` return. Its attributes are the keys of its JSON."""

    solver: str
    status: str  #: "optimal", "feasible", "infeasible" or "not-found".
    bound: float | None  #: The proved limit on the objective, from above when maximising.
    seed: int | None
    seconds: float
    notes: list[str]
    #: The arguments of `solve` that give this result again.
    settings: dict[str, Any]
    _case: Case = field(kw_only=True)
    _outcome: Outcome = field(kw_only=True)
    _assessment: Assessment | None = field(kw_only=True)

    @property
    def format(self) -> int:
        return FORMAT

    @property
    def case(self) -> str:
        return self._case.name

    @property
    def kind(self) -> str:
        return self._case.kind

    @property
    def method(self) -> str:
        return self._outcome.method

    @property
    def evaluations(self) -> int:
        return int(self._outcome.evaluations)

    @property
    def feasible(self) -> bool:
        return self.status in ("optimal", "feasible")

    @property
    def objective(self) -> float | None:
        return plain(self._assessment.objective) if self._assessment else None

    @property
    def unit(self) -> str:
        return self._case._model.unit

    @property
    def gap(self) -> float | None:
        """The distance between objective and bound, over the larger of their sizes."""
        if not self.feasible or self.objective is None or self.bound is None:
            return None
        return relative_gap(self.objective, self.bound)

    @property
    def variables(self) -> list[str]:
        return self._case.variables

    @property
    def x(self) -> Vector | None:
        """The best design, or with no feasible one the least infeasible, if there is one."""
        return self._outcome.design.x.copy() if self._outcome.design else None

    @property
    def on(self) -> list[list[bool]] | None:
        """With commitment, whether each unit runs: one row a period."""
        return plain(self._outcome.design.on) if self._outcome.design else None

    @property
    def sections(self) -> list[str] | None:
        """With a catalogue, each group's section."""
        return plain(self._outcome.design.sections) if self._outcome.design else None

    @property
    def figures(self) -> dict[str, float | None]:
        """Further numbers of the answer, such as `losses` and `marginal_price`."""
        return {name: plain(figure.value) for name, figure in self._figures.items()}

    @property
    def tables(self) -> dict[str, "pd.DataFrame"]:
        """The solution's tables by name, the main one first. Units are in each one's `attrs["units"]`."""
        return {name: frame(table) for name, table in self._tables.items()}

    @property
    def constraints(self) -> "pd.DataFrame":
        """Every limit, tightest first. Negative slack means broken."""
        return frame(self._slacks)

    @property
    def published(self) -> "pd.DataFrame":
        """The published results on this very problem, each with a verdict."""
        return frame(self._publications)

    @property
    def history(self) -> "pd.DataFrame":
        """The best feasible objective against the work done."""
        return frame(self._history)

    @property
    def summary(self) -> str:
        """The answer in a few plain sentences."""
        name, value = self._case._model.objective_name, quantity(self.objective, self.unit, 8)
        opening = f"{name.capitalize()} {value}." if self.feasible else ""
        return " ".join(filter(None, (opening, self._verdict, self._standing)))

    def to_json(self) -> dict[str, Any]:
        """All of the result and its case, as values that `json.dump` takes."""
        keys = ("format", "case", "kind", "solver", "method", "seed", "status", "objective", "unit", "bound")
        more = ("gap", "summary", "variables", "x", "on", "sections", "evaluations", "seconds", "notes")
        figures = {name: asdict(figure) for name, figure in self._figures.items()}
        tables = {name: {"columns": t.columns, "units": t.units} for name, t in self._tables.items()}
        return plain(
            {key: getattr(self, key) for key in keys + more}
            | {"constraints": records(self._slacks), "published": records(self._publications)}
            | {"figures": figures, "tables": tables, "history": self._history.columns}
            | {"impossible": self._outcome.impossible}
            | {"settings": self.settings, "version": VERSION, "input": self._case_json()}
        )

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the result as .json, .csv, .xlsx or .html, by the path's ending."""
        from loadpath.output.saving import save

        save(self, path)

    @staticmethod
    def open(path: str | os.PathLike[str]) -> "Result":
        """A result that was saved as .json, with its case."""
        from loadpath.saved import file_bytes, open_result

        return open_result(file_bytes(Path(path)), Path(path).name)

    def __repr__(self) -> str:
        value = quantity(self.objective, self.unit, 8)
        return f"<Result of {self.solver} on {self.case}: {self.status}, {value}>"

    @cached_property
    def _figures(self) -> dict[str, Figure]:
        measured = self._assessment.figures if self._assessment else {}
        return {**measured, **{name: f for name, f in self._outcome.figures.items() if name not in measured}}

    @cached_property
    def _tables(self) -> dict[str, Table]:
        tables = dict(self._assessment.tables) if self._assessment else {}
        for name, extra in self._outcome.tables.items():
            own = tables.get(name)
            if own is None:
                tables[name] = extra
            elif length(own) == length(extra):
                tables[name] = Table({**own.columns, **extra.columns}, {**own.units, **extra.units})
        return tables

    @cached_property
    def _limits(self) -> list[Constraint]:
        limits = self._assessment.constraints if self._assessment else ()
        # Every period's balance is active, and would bury the limits that tell something.
        many = sum(limit.sense == "==" for limit in limits) > 3
        return sorted(limits, key=lambda limit: (*_tightness(limit), many and limit.sense == "=="))

    @cached_property
    def _slacks(self) -> Table:
        worth = self._outcome.worth
        rows = (
            vars(limit)
            | {"slack": _slack(limit), "met": limit.met, "active": limit.active}
            | {"utilisation": _utilisation(limit), "worth": worth.get(limit.name)}
            for limit in self._limits
        )
        return from_records(rows, _SLACK_COLUMNS)

    @cached_property
    def _judged(self) -> list[Judged]:
        return judge_all(self._case, self.bound)

    @property
    def _publications(self) -> Table:
        units = dict.fromkeys(("best", "recomputed", "mean", "worst"), self.unit)
        columns = [column.name for column in fields(Judged) if column.name != "digit"]
        return from_records(map(vars, self._judged), columns, units)

    @property
    def _history(self) -> Table:
        work, best = self._outcome.history.T
        return Table({"evaluations": work, "objective": best}, {"objective": self.unit})

    @property
    def _verdict(self) -> str:
        if self.status == "optimal":
            close = self.gap is not None and self.gap > 1e-6
            return f"Proved optimal{f' to within {percent(self.gap or 0.0)}' if close else ''}."
        if self.gap is not None:
            return f"Meets every limit, and is proved within {percent(self.gap)} of the optimum."
        if self.feasible:
            caveat = self._assessment.caveat if self._assessment else ""
            return f"Meets every limit; not proved optimal. {caveat}".strip()
        if self._outcome.impossible:
            return " ".join(("No design can meet every limit.", *self._outcome.notes[:1]))
        broken = [limit for limit in self._limits if not limit.met]
        fault = breach(broken[0]) if broken else "has no defined objective"
        fault += f" (and {counted(len(broken) - 1, 'more limit')})" if len(broken) > 1 else ""
        if self.status == "infeasible":
            return f"This design {fault}."
        shown = f" The least infeasible one is shown: it {fault}." if self._assessment else ""
        return f"No feasible design was found.{shown}"

    @property
    def _standing(self) -> str:
        """How the objective stands against the best confirmed published figure."""
        sign = -1.0 if self._case._model.maximize else 1.0
        confirmed = [
            (sign * j.best, j) for j in self._judged if j.verdict == "confirmed" and j.best is not None
        ]
        if not confirmed or not self.feasible or self.objective is None:
            return ""
        score, best = min(confirmed, key=lambda entry: entry[0])
        named = f"the best confirmed published figure, {quantity(best.best, self.unit, 8)} ({best.method})"
        behind = sign * self.objective - score
        if abs(behind) <= max(best.digit, 1e-6 * abs(score)):
            return f"It matches {named}."
        share = percent(relative_gap(sign * self.objective, score))
        return f"It is {share} {'worse' if behind > 0 else 'better'} than {named}."

    def _case_json(self) -> dict[str, Any] | None:
        if not self._case._document.settings:  # a user's Python functions are not data
            return None
        return self._case._document.to_json() | {"published": [asdict(row) for row in self._case._published]}


def _slack(limit: Constraint) -> float:
    """Negative only where the limit is broken, and free of rounding noise."""
    return 0.0 if limit.met and limit.slack < 1e-6 * limit.tolerance else limit.slack


def _utilisation(limit: Constraint) -> float | None:
    """The share of the limit that is used, where both sides are positive."""
    used, allowed = (limit.limit, limit.value) if limit.sense == ">=" else (limit.value, limit.limit)
    return used / allowed if limit.limit != 0 and allowed > 0 and used >= 0 else None


def _tightness(limit: Constraint) -> tuple[bool, float]:
    """Broken limits first, the worst leading; then the active ones in the case's order; then the rest."""
    size = max(abs(limit.value), abs(limit.limit)) if limit.limit else 1.0
    share = limit.slack / size if math.isfinite(limit.slack) else math.copysign(math.inf, limit.met - 0.5)
    return limit.met, 0.0 if limit.active else share

"""The Latin-hypercube parameter study (Cagnina 2010, chapter 7), with a rule in place of choosing by eye."""

from collections.abc import Mapping, Sequence
from dataclasses import astuple
from typing import Any

import numpy as np

from loadpath.arguments import whole_number
from loadpath.cases.case import Case
from loadpath.studies.runner import Workers
from loadpath.studies.runs import Effort, Entrant, identity, is_feasible
from loadpath.studies.statistics import SIGNIFICANCE, rank_tests, tied_ranks
from loadpath.studies.study import Study
from loadpath.studies.trials import Trial, checked_runs, run_trials
from loadpath.tables import from_records
from loadpath.wording import counted, figure, listed
from solvers.answer import Table
from solvers.errors import CaseError
from solvers.registry import solver_named
from solvers.solver import Option, Solver

DEFAULT = "default"


def tune_solver(
    cases: Sequence[Case],
    name: str,
    runs: int,
    configurations: int,
    effort: Effort,
    workers: Workers,
    ranges: Mapping[str, Sequence[Any]] | None = None,
    options: Mapping[str, Any] | None = None,
) -> "Tuning":
    if name == "auto":
        raise CaseError("auto has no options to tune. Name a solver, such as cpso-shake.")
    count, fixed = whole_number("configurations", configurations, least=1, most=10_000), dict(options or {})
    runs = checked_runs(runs, cases, count + 1)
    spans = _spans(solver_named(name), ranges, fixed)
    rows = latin_hypercube(spans, count, effort.control(cases[0]).seed)
    entrants = [Entrant(name, fixed, DEFAULT)]
    entrants += [Entrant(name, fixed | row, f"C{k}") for k, row in enumerate(rows, start=1)]
    known_by = identity("tune", cases, [astuple(entrant) for entrant in entrants], astuple(effort))
    first = runs * len(cases) * len(entrants)
    stage = {"identity": known_by, "total": first + runs * len(cases) * 2}
    screening = run_trials(cases, entrants, range(runs), effort, workers, **stage)
    ranks = mean_ranks(screening)
    finalists = [entrants[1 + int(np.argmin(ranks[1:]))], entrants[0]]
    confirmation = []
    if not workers.stop():
        confirmation = run_trials(
            cases, finalists, range(runs, 2 * runs), effort, workers, after=first, **stage
        )
    return Tuning([option.name for option in spans], screening, confirmation, runs)


def latin_hypercube(spans: Mapping[Option, Sequence[Any]], count: int, seed: int) -> list[dict[str, Any]]:
    """Settings that put one value of each option in each of `count` equal strata of its range."""
    from scipy.stats import qmc

    rows = []
    for shares in qmc.LatinHypercube(len(spans), rng=seed).random(count).tolist():
        row = {o.name: _value(o, spans[o], share) for o, share in zip(spans, shares, strict=True)}
        for low, high in ((name, name.removesuffix("_min") + "_max") for name in row):
            if low.endswith("_min") and high in row:
                row[low], row[high] = sorted((row[low], row[high]))
        rows.append(row)
    return rows


def mean_ranks(trials: Sequence[Sequence[Trial]]) -> np.ndarray:
    """Each entrant's rank on each case, by feasible share and then by median, averaged over the cases."""
    ranks = []
    for row in trials:
        scores = [np.array(trial.scores or [np.inf]) for trial in row]
        failures = tied_ranks(np.array([np.isinf(runs).mean() for runs in scores]))
        medians = [np.median(runs[runs < np.inf]) if runs.min() < np.inf else np.inf for runs in scores]
        ranks.append(tied_ranks(failures * 2 * len(row) + tied_ranks(np.array(medians))))
    return np.mean(ranks, axis=0)


class Tuning(Study):
    """What `tune` returns."""

    _long_tables = ("screening",)

    def __init__(
        self, varied: list[str], screening: list[list[Trial]], confirmation: list[list[Trial]], runs: int
    ) -> None:
        self._varied, self._screening, self._confirmation = varied, screening, confirmation
        self._cases = [row[0].case for row in screening]
        self._entrants = [trial.entrant for trial in screening[0]]
        self._ranks, self._runs = mean_ranks(screening), runs
        self._best = self._entrants[1 + int(np.argmin(self._ranks[1:]))]
        self.title = f"{self._best.solver} tuned on {listed([row[0].case_label for row in screening])}"
        self.complete = bool(confirmation) and all(len(t.runs) == runs for row in confirmation for t in row)
        self.feasible = any(is_feasible(run) for row in screening for trial in row for run in trial.runs)
        # Positive where the best configuration beat the defaults beyond chance, negative where it lost.
        self._verdicts = [_confirm(row, len(confirmation)) for row in confirmation] if self.complete else []

    @property
    def confirmed(self) -> bool:
        """Whether the best configuration beat the defaults on fresh seeds: on some case, and lost on none."""
        outcomes = {outcome for outcome, _ in self._verdicts}
        return "better" in outcomes and "worse" not in outcomes

    @property
    def options(self) -> dict[str, Any]:
        """The options to pass to `solve`: the best configuration if it was confirmed, else the defaults."""
        return dict((self._best if self.confirmed else self._entrants[0]).options)

    @property
    def summary(self) -> str:
        if not self.feasible:
            return "No configuration found a feasible design. Give the runs more evaluations."
        settings = ", ".join(f"{name}={self._best.options[name]}" for name in self._varied)
        place = 1 + int((self._ranks < self._ranks[0]).sum())
        opening = (
            f"Of {counted(len(self._entrants) - 1, 'sampled configuration')}, {self._best.label} ranks best: "
            f"{settings}. The defaults come in place {place} of {len(self._entrants)}."
        )
        if not self.complete:
            return f"{opening} It has not been confirmed on fresh seeds."
        fresh = f"On {counted(self._runs, 'fresh seed')}"
        if not self.confirmed:
            return f"{opening} {fresh} it is not reliably better than the defaults, so keep those."
        p = min(p for outcome, p in self._verdicts if outcome == "better")
        return f"{opening} {fresh} it beats the defaults beyond chance (p = {figure(p, 2)}), so use it."

    def _configurations(self) -> list[dict[str, Any]]:
        rows = []
        for k in np.argsort(self._ranks, kind="stable").tolist():
            runs = [run for row in self._screening for run in row[k].runs]
            row = {"configuration": self._entrants[k].label, "mean_rank": float(self._ranks[k])}
            row |= {"runs": len(runs), "feasible": sum(map(is_feasible, runs))}
            median = {"median": self._screening[0][k].statistics()["median"]} if len(self._cases) == 1 else {}
            rows.append(row | median | {"options": self._entrants[k].options})
        return rows

    def _tables(self) -> dict[str, Table]:
        rows = [row["options"] | row for row in self._configurations()]
        leading = [name for name in self._configurations()[0] if name != "options"]
        columns = ("case", "configuration", "runs", "feasible", "best", "median", "mean", "worst", "std")
        return {
            "configurations": from_records(rows, [*leading, *self._varied]),
            "confirmation": from_records(self._confirmed_rows(), (*columns, "against_default", "p")),
            "screening": from_records((_row(trial) for row in self._screening for trial in row), columns),
        }

    def _confirmed_rows(self) -> list[dict[str, Any]]:
        rows = []
        for (best, default), (outcome, p) in zip(self._confirmation, self._verdicts, strict=False):
            rows += [_row(best) | {"against_default": outcome, "p": p}, _row(default)]
        return rows

    def _entries(self) -> dict[str, Any]:
        return {
            "solver": self._best.solver,
            "winner": {"configuration": self._best.label, "options": self._best.options},
            "confirmed": self.confirmed,
            "options": self.options,
            "configurations": self._configurations(),
            "screening": _with_runs(self._screening),
            "confirmation": _with_runs(self._confirmation),
        }


def _row(trial: Trial) -> dict[str, Any]:
    return {"case": trial.case_label, "configuration": trial.entrant.label} | trial.statistics()


def _with_runs(trials: list[list[Trial]]) -> list[dict[str, Any]]:
    keys = ("seed", "objective", "status", "seconds")
    return [
        _row(trial) | {"runs": [{key: run[key] for key in keys} for run in trial.runs]}
        for row in trials
        for trial in row
    ]


def _confirm(finalists: Sequence[Trial], cases: int) -> tuple[str, float]:
    """How the first stands against the defaults, with Bonferroni's correction for the number of cases."""
    (pair,) = rank_tests({trial.entrant.label: trial.scores for trial in finalists})[1]
    p = min(pair.p * cases, 1.0)
    if p >= SIGNIFICANCE:
        return "no difference", p
    return "worse" if pair.better == DEFAULT else "better", p


def _spans(
    solver: Solver, ranges: Mapping[str, Sequence[Any]] | None, fixed: Mapping[str, Any]
) -> dict[Option, Sequence[Any]]:
    """The options to vary, each with its two ends or its choices."""
    options = {option.name: option for option in solver.options}
    if not ranges:
        ranges = {name: option.tune for name, option in options.items() if option.tune and name not in fixed}
    if not ranges:
        raise CaseError(f"No option of {solver.name} is left to vary. Fix fewer, or give a range for one.")
    spans: dict[Option, Sequence[Any]] = {}
    for name, span in ranges.items():
        given = list(span) if isinstance(span, list | tuple) else [span]
        values = [solver.settings("general", {name: value})[name] for value in given]
        numeric = not isinstance(solver.settings("general")[name], bool | str) if values else True
        if len(values) < 2 or (numeric and (len(values) > 2 or values[0] >= values[1])):
            wanted = "its lower and its upper end" if numeric else "two or more of its choices"
            raise CaseError(f"The range of {name} cannot be {':'.join(map(str, given))}. Give {wanted}.")
        spans[options[name]] = values
    return spans


def _value(option: Option, span: Sequence[Any], share: float) -> Any:
    if isinstance(option.default, bool | str):
        return span[int(share * len(span))]
    low, high = span
    if isinstance(option.default, int):
        return low + int(share * (high - low + 1))
    digits = 4 - int(np.floor(np.log10(high - low)))  # short enough to type, fine enough to keep the strata
    return min(max(round(low + share * (high - low), digits), low), high)

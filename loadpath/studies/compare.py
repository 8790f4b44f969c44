"""Solvers compared over many seeds at equal budgets."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import astuple, replace
from functools import cached_property
from typing import Any

import numpy as np

from loadpath.arguments import number
from loadpath.cases.case import Case
from loadpath.published import judge_all
from loadpath.solving import feasible_status
from loadpath.studies.runner import Workers
from loadpath.studies.runs import Effort, Entrant, Record, identity, is_feasible
from loadpath.studies.statistics import SIGNIFICANCE, Pair, convergence_band, rank_tests
from loadpath.studies.study import Study
from loadpath.studies.trials import Trial, checked_runs, run_trials
from loadpath.tables import from_records
from loadpath.wording import counted, figure, listed, quantity
from solvers.answer import Outcome, Table
from solvers.errors import CaseError, suggestion
from solvers.registry import solver_named

#: A run reaches its target within this share of it; a target of zero within its square.
REACHED = 1e-6

_MEASURES = ("best", "median", "mean", "worst", "std")


def compare_solvers(
    cases: Sequence[Case],
    solvers: str | Sequence[str],
    runs: int,
    effort: Effort,
    workers: Workers,
    target: float | Sequence[float] | None = None,
    options: Mapping[str, Any] | None = None,
) -> "Comparison":
    entrants = _entrants([solvers] if isinstance(solvers, str) else solvers, options or {})
    runs, targets = checked_runs(runs, cases, len(entrants)), _targets(target, len(cases))
    known_by = identity("compare", cases, [astuple(entrant) for entrant in entrants], astuple(effort))
    trials = run_trials(cases, entrants, range(runs), effort, workers, identity=known_by)
    contests = [
        Contest(row, aim, _proof(row[0], effort, workers)) for row, aim in zip(trials, targets, strict=True)
    ]
    return Comparison(contests, runs)


class Contest:
    """All solvers' runs on one case."""

    def __init__(self, trials: list[Trial], target: float | None, proof: Outcome | None) -> None:
        self.trials = [trial for trial in trials if trial.runs]
        self.first = first = trials[0]
        self.proof, self.bound = proof, proof.bound if proof else None
        least = min((score for trial in trials for score in trial.scores), default=np.inf)
        self.target = first.sign * least if target is None and least < np.inf else target
        for run in (run for trial in trials for run in trial.runs):
            run["status"], run["to_target"] = self._status(run), self._evaluations_to_target(run)

    @cached_property
    def tests(self) -> tuple[float | None, list[Pair]]:
        if len(self.trials) < 2 or min(len(trial.runs) for trial in self.trials) < 2:
            return None, []
        return rank_tests({trial.entrant.label: trial.scores for trial in self.trials})

    def row(self, trial: Trial) -> dict[str, Any]:
        spent = [run["to_target"] for run in trial.runs if run["to_target"] is not None]
        row = {"case": trial.case_label, "solver": trial.entrant.label} | trial.statistics()
        row |= {"reached": len(spent), "to_target": float(np.median(spent)) if spent else None}
        for key in ("evaluations", "seconds", *(("igd", "spacing", "coverage") if trial.fronts else ())):
            known = [run[key] for run in trial.runs if run.get(key) is not None]
            row[key] = float(np.median(known)) if known else None
        row["seconds"] = float(f"{row['seconds']:.3g}")
        return row | {"target": self.target, "bound": self.bound, "unit": trial.unit}

    @property
    def sentence(self) -> str:
        name = self.first.case_label
        if self.proof and self.proof.impossible:
            return " ".join((f"On {name} no design can meet every limit.", *self.proof.notes[:1]))
        if not any(is_feasible(run) for trial in self.trials for run in trial.runs):
            return f"On {name} no run found a feasible design."
        leader = min(self.trials, key=lambda trial: (np.median(trial.scores), min(trial.scores)))
        median = quantity(leader.statistics()["median"], leader.unit)
        has = "has the best" if len(self.trials) > 1 else "has a"
        opening = f"On {name}, {leader.entrant.label} {has} median {leader.objective_name}"
        opening += f", {median}." if len(self.trials) > 1 else f" of {median}."
        return " ".join((opening, *self._significance(), *self._infeasible()))

    def _significance(self) -> Iterator[str]:
        overall, pairs = self.tests
        if overall is None:
            return
        found = [pair for pair in pairs if pair.significant and overall < SIGNIFICANCE]
        test = f"Kruskal-Wallis p = {figure(overall, 2)}"
        if not found:
            yield f"These runs show no reliable difference between any two solvers ({test})."
            return
        beaten = {
            pair.better: [other.worse for other in found if other.better == pair.better] for pair in found
        }
        wins = "; ".join(f"{winner} beats {listed(losers)}" for winner, losers in beaten.items())
        rest = ", and the other pairs cannot be told apart" if len(found) < len(pairs) else ""
        yield f"Beyond chance, {wins}{rest} ({test}; pairs by Mann-Whitney with Holm's correction)."

    def _infeasible(self) -> Iterator[str]:
        for trial in self.trials:
            if failed := sum(not is_feasible(run) for run in trial.runs):
                yield (
                    f"{trial.entrant.label} was infeasible in {failed} of {counted(len(trial.runs), 'run')}, "
                    "which rank last and are left out of its statistics."
                )

    def _status(self, run: Record) -> str:
        if self.proof is None or run["status"] == "optimal":
            return run["status"]
        if not is_feasible(run):
            return "infeasible" if self.proof.impossible else run["status"]
        model = self.first.case._model
        return feasible_status(run["objective"], self.bound, model.maximize, model.default_gap)[0]

    def _evaluations_to_target(self, run: Record) -> float | None:
        if self.target is None or not is_feasible(run):
            return None
        sign = self.first.sign
        line = sign * self.target + REACHED * (abs(self.target) or REACHED)
        if sign * run["objective"] > line:
            return None
        return next((work for work, best in run["history"] if sign * best <= line), run["evaluations"])


class Comparison(Study):
    """What `compare` returns."""

    _long_tables = ("runs", "convergence")

    def __init__(self, contests: list[Contest], runs: int) -> None:
        self._contests = contests
        self._cases = [contest.first.case for contest in contests]
        self._trials = [(contest, trial) for contest in contests for trial in contest.trials]
        self.title = f"Solvers compared on {listed([contest.first.case_label for contest in contests])}"
        self.complete = bool(self._trials) and all(len(trial.runs) == runs for _, trial in self._trials)
        self.feasible = any(is_feasible(run) for _, trial in self._trials for run in trial.runs)
        self.notes = list(dict.fromkeys(note for case in self._cases for note in case.notes))

    @property
    def summary(self) -> str:
        return " ".join(contest.sentence for contest in self._contests)

    def _tables(self) -> dict[str, Table]:
        rows = [contest.row(trial) for contest, trial in self._trials]
        units = {row["unit"] for row in rows}
        common = dict.fromkeys((*_MEASURES, "objective"), units.pop()) if len(units) == 1 else {}
        published = (
            "case",
            "method",
            "best",
            "mean",
            "worst",
            "std",
            "runs",
            "evaluations",
            "verdict",
            "source",
        )
        runs = ("case", "solver", "seed", "status", "objective", "evaluations", "to_target", "seconds")
        every_run = (
            {"case": trial.case_label, "solver": trial.entrant.label} | run
            for _, trial in self._trials
            for run in trial.runs
        )
        return {
            "statistics": from_records(rows, list(rows[0]) if rows else ("case", "solver"), common),
            "tests": from_records(self._pairs(), ("case", "better", "worse", "wins", "p", "significant")),
            "published": from_records(self._published, published, common),
            "runs": from_records(every_run, runs, common),
            "convergence": from_records(
                self._convergence(), ("case", "solver", "evaluations", "lower", "median", "upper")
            ),
        }

    def _entries(self) -> dict[str, Any]:
        solvers = []
        for contest, trial in self._trials:
            row, count = contest.row(trial), len(trial.runs)
            shares = {"feasible_share": row["feasible"] / count, "reached_share": row["reached"] / count}
            runs = [{key: value for key, value in run.items() if key != "history"} for run in trial.runs]
            solvers.append(row | shares | {"options": trial.entrant.options, "runs": runs})
        overall = [{"case": each.first.case_label, "p": each.tests[0]} for each in self._contests]
        tests = {"kruskal_wallis": overall, "pairs": list(self._pairs())}
        return {"solvers": solvers, "tests": tests, "published": self._published}

    def _pairs(self) -> Iterator[dict[str, Any]]:
        for contest in self._contests:
            overall, pairs = contest.tests
            for pair in pairs:
                significant = pair.significant and (overall or 0.0) < SIGNIFICANCE
                yield {"case": contest.first.case_label} | vars(pair) | {"significant": significant}

    @cached_property
    def _published(self) -> list[dict[str, Any]]:
        return [
            {"case": contest.first.case_label}
            | {k: v for k, v in vars(row).items() if k not in ("x", "digit")}
            for contest in self._contests
            if not contest.first.fronts
            for row in judge_all(contest.first.case, contest.bound)
        ]

    def _convergence(self) -> Iterator[dict[str, Any]]:
        for _, trial in self._trials:
            histories = [np.reshape(run["history"], (-1, 2)) * (1.0, trial.sign) for run in trial.runs]
            band = convergence_band(histories, max(run["evaluations"] for run in trial.runs))
            for work, *quartiles in band.tolist():
                lower, median, upper = sorted(trial.sign * value for value in quartiles)
                named = {"case": trial.case_label, "solver": trial.entrant.label, "evaluations": int(work)}
                yield named | {"lower": lower, "median": median, "upper": upper}


def _entrants(solvers: Sequence[str], options: Mapping[str, Any]) -> list[Entrant]:
    """`de:f=0.5,cr=0.9` is a solver with options of its own; `options` go to all that have them."""
    entrants, known = [], set()
    for label in dict.fromkeys(map(str, solvers)):
        name, _, own = label.partition(":")
        has = set() if name == "auto" else {option.name for option in solver_named(name).options}
        settings = dict(pair.partition("=")[::2] for pair in own.split(",") if pair)
        entrants.append(Entrant(name, {key: options[key] for key in options if key in has} | settings, label))
        known |= has
    for key in set(options) - known:
        raise CaseError(
            f"None of these solvers has an option {key}.{suggestion(str(key), known)} "
            "`loadpath solvers` lists each one's options."
        )
    return entrants


def _targets(target: float | Sequence[float] | None, cases: int) -> list[float | None]:
    if target is None:
        return [None] * cases
    targets = [number("The target", value) for value in np.ravel(np.array(target, dtype=object))]
    if len(targets) not in (1, cases):
        raise CaseError(
            f"There are {len(targets)} targets for {counted(cases, 'case')}. Give one for each case."
        )
    return [*targets] * (cases // len(targets))


def _proof(trial: Trial, effort: Effort, workers: Workers) -> Outcome | None:
    if trial.fronts or workers.stop():
        return None
    return trial.case._model.bound(replace(effort.control(trial.case), evaluations=None, stop=workers.stop))

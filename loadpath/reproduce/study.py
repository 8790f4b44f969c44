"""A thesis's tables beside our rerun of them."""

from collections import Counter
from contextlib import suppress
from typing import Any

from loadpath.reproduce.experiment import Experiment, Runs
from loadpath.reproduce.printed import Printed
from loadpath.reproduce.verdicts import VERDICTS, Finding
from loadpath.studies.study import Study
from loadpath.tables import from_records
from solvers.answer import Table

_PLACE = ("table", "problem", "dimension", "method", "statistic", "printed")
_FIGURES = (*_PLACE, "ours", "margin", "verdict", "runs", "note")


class Reproduction(Study):
    _long_tables = ("rivals", "runs")

    def __init__(self, experiment: Experiment, count: int, runs: Runs, complete: bool) -> None:
        self.experiment, self.runs, self.complete, self._runs = experiment, count, complete, runs
        self.title = f"{experiment.thesis}: {experiment.title}"
        self._figures: list[dict[str, Any]] = []
        self._rivals: list[dict[str, Any]] = []
        for figure in experiment.printed:
            if not experiment.reruns(figure.cell.method):
                self._rivals.append(_place(figure) | {"note": figure.note})
                continue
            with suppress(*(() if complete else (KeyError,))):
                self._figures.append(self._row(figure, experiment.judge(figure, runs)))
        self.notes = [experiment.protocol]
        if count < experiment.runs:
            self.notes.append(
                f"The thesis made {experiment.runs} runs and this rerun {count}. Fewer runs widen the "
                "margin of a match, and make our best look worse and our worst better."
            )
        if not complete:
            self.notes.append("The rerun was stopped; figures whose runs had not begun are left out.")

    @property
    def verdicts(self) -> dict[str, int]:
        """How many printed figures were matched, and how many of ours are better and worse."""
        return _tally(self._figures)

    @property
    def summary(self) -> str:
        matched, better, worse = self.verdicts.values()
        counts = (
            f"Of {matched + better + worse:,} printed figures, {matched:,} are matched; ours is better on "
            f"{better:,} and worse on {worse:,} ({self.runs} run{'s' * (self.runs > 1)} each)."
        )
        return " ".join([counts, *(self.experiment.remarks(self._runs) if self.complete else ())])

    def _row(self, figure: Printed, finding: Finding) -> dict[str, Any]:
        return _place(figure) | {
            "ours": finding.ours,
            "margin": finding.margin,
            "verdict": finding.verdict,
            "runs": len(self._runs.get(figure.cell, ())) or self.runs,
            "note": "; ".join(filter(None, (finding.note, figure.note))),
        }

    def _tables(self) -> dict[str, Table]:
        numbers = dict.fromkeys(row["table"] for row in self._figures)
        tallies = [
            {"table": n} | _tally([row for row in self._figures if row["table"] == n]) for n in numbers
        ]
        runs = [
            cell._asdict()
            | {key: value for key, value in record.items() if not isinstance(value, list | dict)}
            for cell, records in self._runs.items()
            for record in records
        ]
        tables = {
            "figures": from_records(self._figures, _FIGURES),
            "verdicts": from_records(tallies, ("table", *VERDICTS)),
            "rivals": from_records(self._rivals, (*_PLACE, "note")),
            "runs": from_records(runs, list(dict.fromkeys(key for run in runs for key in run))),
        }
        return {name: table for name, table in tables.items() if name != "rivals" or self._rivals}

    def _entries(self) -> dict[str, Any]:
        experiment = self.experiment
        return {
            "name": experiment.name,
            "thesis": experiment.thesis,
            "tables": experiment.numbers,
            "runs": self.runs,
            "printed_runs": experiment.runs,
            "verdicts": self.verdicts,
            "figures": self._figures,
            "rivals": self._rivals,
        }


def _place(figure: Printed) -> dict[str, Any]:
    return dict(zip(_PLACE, (figure.table, *figure.cell, figure.statistic, figure.value), strict=True))


def _tally(figures: list[dict[str, Any]]) -> dict[str, int]:
    counts = Counter(row["verdict"] for row in figures)
    return {verdict: counts[verdict] for verdict in VERDICTS}

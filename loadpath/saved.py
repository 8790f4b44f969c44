"""Opening a saved result. Its objective, slacks and status are measured again from its vector."""

import json
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from loadpath.cases.case import Case
from loadpath.result import FORMAT, Result
from loadpath.solving import concluded
from solvers.answer import Figure, Outcome, Table, relative_gap
from solvers.errors import CaseError

#: A result holds its case and its tables, so it may be several times the largest case file.
MOST_BYTES = 500_000_000


def file_bytes(path: Path) -> bytes:
    try:
        if path.stat().st_size > MOST_BYTES:
            raise CaseError(
                f"{path.name} is over {MOST_BYTES // 10**6} MB, more than any result. Check the name."
            )
        return path.read_bytes()
    except OSError as error:
        raise CaseError(f"{path} cannot be read: {error.strerror}. Check the name.") from None


def text_of(data: bytes) -> str:
    utf16 = data[:2] in (b"\xff\xfe", b"\xfe\xff")  # what PowerShell's > writes
    return data.decode("utf-16" if utf16 else "utf-8-sig", errors="replace")


def saved_json(data: bytes, name: str, key: str, what: str) -> dict[str, Any]:
    """The JSON of something that Loadpath saved, known by one of its keys."""
    try:
        saved = json.loads(text_of(data))
    except (ValueError, RecursionError):
        saved = None
    if not isinstance(saved, dict) or key not in saved or not isinstance(saved.get("format"), int):
        raise CaseError(f"{name} is not {what}. Give the .json file that Loadpath wrote.")
    if saved["format"] > FORMAT:
        raise CaseError(
            f"{name} has format {saved['format']}, newer than this program's {FORMAT}. Update Loadpath."
        )
    return saved


def is_saved_result(path: Path) -> bool:
    return bool(_saved_result(path))


def saved_settings(path: Path) -> dict[str, Any]:
    """The arguments of `solve` that a saved result was made with; none for any other source of a case."""
    settings = _saved_result(path).get("settings")
    sound = isinstance(settings, dict) and isinstance(settings.get("options"), dict)
    return dict(settings or {}) if sound else {}


def _saved_result(path: Path) -> dict[str, Any]:
    try:
        is_json = path.suffix.lower() == ".json"
        return saved_json(file_bytes(path), path.name, "status", "a saved result") if is_json else {}
    except CaseError:
        return {}


def open_result(data: bytes, name: str) -> Result:
    from loadpath.loading import case_from_json

    saved = saved_json(data, name, "status", "a saved result")
    if not saved.get("input"):
        raise CaseError(
            f"{name} holds no case, since Python functions cannot be saved. "
            "Assess its vector with loadpath.check(problem, path)."
        )
    case = case_from_json(saved)
    try:
        return _restored(case, saved)
    except CaseError:
        raise
    except (ArithmeticError, AttributeError, KeyError, TypeError, ValueError) as error:
        raise CaseError(
            f"{name} is damaged ({error!r}). Its case is whole: solve the file again to mend it."
        ) from None


def _restored(case: Case, saved: dict[str, Any]) -> Result:
    from loadpath.vectors import design_from

    history = [saved["history"][column] for column in ("evaluations", "objective")]
    outcome = Outcome(
        method=str(saved["method"]),
        design=None
        if saved["x"] is None
        else design_from(case, {k: saved[k] for k in ("x", "on", "sections")}),
        bound=saved["bound"],
        impossible=bool(saved["impossible"]),
        evaluations=int(saved["evaluations"]),
        history=np.array(history, dtype=float).T.reshape(-1, 2),
        worth={row["name"]: float(row["worth"]) for row in saved["constraints"] if row["worth"] is not None},
        figures={name: _figure(entry) for name, entry in saved["figures"].items()},
        tables={name: _table(entry) for name, entry in saved["tables"].items()},
        notes=[str(note) for note in saved["notes"]],
    )
    settings, solver = dict(saved["settings"]), str(saved["solver"])
    gap = float(settings.get("gap", case._model.default_gap))
    result = concluded(case, outcome, solver, gap, float(saved["seconds"]), settings)
    if result.objective is None or relative_gap(result.objective, float(saved["objective"] or 0.0)) <= 1e-9:
        return result
    note = "The vector does not give the saved objective, so the file's bound and prices were left out."
    measured = Outcome(outcome.method, outcome.design, notes=[note])
    return replace(concluded(case, measured, "check", gap, 0.0, settings), solver=solver)


def _figure(entry: dict[str, Any]) -> Figure:
    value = np.nan if entry["value"] is None else float(entry["value"])
    return Figure(str(entry["label"]), value, str(entry["unit"]))


def _table(entry: dict[str, Any]) -> Table:
    columns = {name: list(cells) for name, cells in entry["columns"].items()}
    if len(set(map(len, columns.values()))) > 1:
        raise ValueError("a table's columns differ in length")
    return Table(columns, {name: str(unit) for name, unit in entry["units"].items()})

"""An instance of pglib-uc (Knueven, Ostrowski and Watson 2020) in the clean form."""

import math
from collections.abc import Mapping, Sequence
from pathlib import PurePath
from typing import Any

from dispatch.network.grid import some
from dispatch.system import Pairs
from loadpath.cases.document import Cell, Document, Sheet
from loadpath.grids.sheets import cost_cells, pairs_text, sheet
from solvers.errors import CaseError

_KEYS = {"time_periods", "demand", "reserves", "thermal_generators", "renewable_generators"}

#: Hours in its state of a unit that has only just switched, since 0 has no sign.
_JUST_NOW = 1e-3


class _Record:
    """A JSON object whose faults are reported with its place in the file."""

    def __init__(self, place: str, content: Any) -> None:
        if not isinstance(content, dict):
            raise CaseError(f"{place} must be a JSON object, as in pglib-uc's format.")
        self.place, self.content = place, content

    def number(self, key: str, default: float | None = None) -> float:
        return self._checked(key, self.content.get(key, default))

    def series(self, key: str, periods: float) -> list[Cell]:
        values = self.content.get(key)
        if not isinstance(values, list) or len(values) != periods:
            raise CaseError(f"{self.place}: {key} must list one number for each of {periods:g} periods.")
        return [self._checked(key, value) for value in values]

    def pairs(self, key: str, first: str, second: str) -> Pairs:
        items = self.content.get(key)
        if not isinstance(items, list) or not items:
            raise CaseError(f"{self.place}: {key} must list at least one entry with {first} and {second}.")
        records = [_Record(f"{self.place}, {key}", item) for item in items]
        return tuple(sorted({(record.number(first), record.number(second)) for record in records}))

    def members(self, key: str) -> dict[str, "_Record"]:
        group = _Record(f"{self.place}, {key}", self.content.get(key, {}))
        return {name: _Record(f"{group.place}, {name}", item) for name, item in group.content.items()}

    def _checked(self, key: str, value: Any) -> float:
        if not isinstance(value, int | float) or not abs(value) < 1e300:
            found = "is missing" if value is None else f"holds {str(value)[:40]}"
            raise CaseError(f"{self.place}: {key} {found}. Give a number.")
        return float(value)


def read_instance(name: str, content: Mapping[str, Any]) -> Document:
    instance = _Record(name, content)
    periods = instance.number("time_periods")
    profile = {"demand": instance.series("demand", periods)}
    if "reserves" in content:
        profile["reserve"] = instance.series("reserves", periods)
    numbers: list[Cell] = [str(t + 1) for t in range(len(profile["demand"]))]
    units = [_thermal(unit, record) for unit, record in instance.members("thermal_generators").items()]
    availability: dict[str, list[Cell]] = {}
    for unit, record in instance.members("renewable_generators").items():
        availability[unit] = record.series("power_output_maximum", periods)
        if any(least := record.series("power_output_minimum", periods)):
            availability[f"{unit}:min"] = least
        units.append(_renewable(unit, availability[unit]))
    sheets = {
        "units": sheet(name, units, ("unit", "p_min", "p_max")),
        "demand": Sheet({"period": numbers, **profile}, name),
    }
    if availability:
        sheets["availability"] = Sheet({"period": numbers, **availability}, name)
    settings = {"format": 1, "kind": "dispatch", "title": PurePath(name).stem}
    unread = [key for key in content if key not in _KEYS]
    notes = (f"These entries of the file are left out: {some(unread)}.",) if unread else ()
    return Document(settings | {"commitment": True, "reserve_within_ramp": True}, sheets, notes=notes)


def _thermal(name: str, unit: _Record) -> dict[str, Cell]:
    p_min, p_max = unit.number("power_output_minimum"), unit.number("power_output_maximum")
    up, down = unit.number("ramp_up_limit"), unit.number("ramp_down_limit")
    running = bool(unit.number("unit_on_t0"))
    hours = max(unit.number("time_up_t0" if running else "time_down_t0"), _JUST_NOW)
    return {
        "unit": name,
        "p_min": p_min,
        "p_max": p_max,
        **cost_cells(unit.pairs("piecewise_production", "mw", "cost"), p_min, p_max),
        "ramp_up": up,
        "ramp_down": down,
        "p_initial": unit.number("power_output_t0") if running else None,
        "min_up": unit.number("time_up_minimum"),
        "min_down": unit.number("time_down_minimum"),
        "initial_hours": hours if running else -hours,
        "must_run": bool(unit.number("must_run", 0)),
        "start_costs": pairs_text(unit.pairs("startup", "lag", "cost")),
        # The library's ramps act on the output above the minimum, in starting and stopping too.
        "start_ramp": min(unit.number("ramp_startup_limit"), p_min + up, p_max),
        "stop_ramp": min(unit.number("ramp_shutdown_limit"), p_min + down, p_max),
    }


def _renewable(name: str, available: Sequence[Any]) -> dict[str, Cell]:
    p_max = float(math.ceil(max(available, default=0.0)))
    return {"unit": name, "p_min": 0.0, "p_max": p_max, "cost_0": 0.0, "cost_1": 0.0, "must_run": True}

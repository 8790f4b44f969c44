"""The periods of a profile: their names, their order and their length."""

import math
from datetime import datetime, timedelta
from itertools import pairwise
from typing import NamedTuple

from loadpath.reading import clock
from loadpath.reading.findings import shown
from loadpath.reading.numbers import as_text, is_number, name_key, rough
from loadpath.reading.table import Table

_TIME_COLUMNS = ("period", "time", "hour", "date", "year", "month", "day")


class Periods(NamedTuple):
    names: list[str]
    order: list[int]  #: The table's rows, earliest first.
    hours: float | None = None


def read_periods(table: Table) -> Periods:
    _adopt_first_column(table)
    texts = {name: _texts(table, name) for name in _TIME_COLUMNS if name in table.fields}
    rows = list(range(len(table)))
    if {"year", "month", "day"} <= texts.keys():
        texts["date"] = [
            "-".join(map(name_key, parts))
            for parts in zip(texts["year"], texts["month"], texts["day"], strict=True)
        ]
    elif "day" in texts and rows and clock.is_moment(texts["day"][0]):
        texts.setdefault("date", texts["day"])
    within = [name for name in ("time", "hour", "period") if name in texts]
    if not rows or not within and "date" not in texts:
        return Periods([str(row + 1) for row in rows], rows)
    name = next((name for name in within if clock.is_moment(texts[name][0])), within[0] if within else "date")
    labels = texts[name]
    if (
        "date" in texts
        and name != "date"
        and not _has_time(texts["date"])
        and not clock.is_moment(labels[0].split()[0][:10] + " 0:00")
    ):
        labels = _dated(texts["date"], labels, hourly=name != "period")
    elif "date" in texts and _has_time(texts["date"]):
        name, labels = "date", texts["date"]
    if all(map(is_number, labels)):
        return _counted(table, name, labels, daily="day" in texts)
    if clock.is_moment(labels[0]):
        return _timed(table, name, labels)
    return Periods([label or str(row + 1) for row, label in enumerate(labels)], rows)


def _texts(table: Table, name: str) -> list[str]:
    texts = [text or "" for text in table.values(name)]
    for i in range(1, len(texts)) if name in ("date", "year", "month", "day") else ():
        texts[i] = texts[i] or texts[i - 1]
    return [text or "?" for text in texts] if any(texts) else [str(i + 1) for i in range(len(texts))]


def _has_time(dates: list[str]) -> bool:
    return (
        len({text.partition(":")[0][-2:] + text.partition(":")[2][:2] for text in dates[:9] if ":" in text})
        > 1
    )


def _adopt_first_column(table: Table) -> None:
    """A first column of times, or one that counts the rows, gives the periods whatever its header."""
    for field in table.spare()[:1] if len(table.spare()) + len(table.fields) > 1 else ():
        cells = table.layout.cells(field.index)
        steps = {rough(b) - rough(a) for a, b in pairwise(cells)}
        counts = steps <= {1} and (bool(steps) or rough(cells[0]) == 1)
        first = all(field.index < other.index for other in table.fields.values())
        if first and not table.fields.keys() & set(_TIME_COLUMNS) and (counts or not is_number(cells[0])):
            table.fields["period"] = field


def _dated(dates: list[str], within: list[str], hourly: bool) -> list[str]:
    """Dates with a time of day, or with the number of the hour or period in the day."""
    days = [date.removesuffix(":00").removesuffix(" 00:00").removesuffix(" 00") for date in dates]
    if not all(map(is_number, within)):
        return [f"{day} {time}" for day, time in zip(days, within, strict=True)]
    numbers = list(map(rough, within))
    first = 0 if 0 in numbers else 1
    count = max(numbers) + 1 - first
    if count == len(numbers) and len(set(days)) > 1 or not 0 <= min(numbers) <= max(numbers) <= 1440:
        return days if len(set(days)) == len(days) else within  # they count the rows, and not a day's parts
    minutes = 60 if hourly or count not in (48, 96, 144, 288) else 1440 / count
    times = (divmod(round((number - first) * minutes), 60) for number in numbers)
    labels = [f"{day} {hour:02}:{minute:02}" for day, (hour, minute) in zip(days, times, strict=True)]
    read = clock.moments(labels)
    return list(map(as_text, read[0])) if len(read) == 1 else labels


def _counted(table: Table, name: str, labels: list[str], daily: bool) -> Periods:
    numbers, rows = list(map(rough, labels)), list(range(len(labels)))
    days = len(set(numbers)) < len(numbers) and numbers == (sorted(set(numbers)) * len(rows))[: len(rows)]
    if days and (daily or len(set(numbers)) in (24, 48, 96)):
        return Periods([str(row + 1) for row in rows], rows)
    order = sorted(rows, key=numbers.__getitem__)
    steps = [round(numbers[b] - numbers[a], 4) for a, b in pairwise(order)]
    step = min(filter(None, steps), default=1.0)
    for k in (k for k, each in enumerate(steps) if not math.isclose(each, step, rel_tol=0.01)):
        _uneven(table, name, order[k + 1], labels[order[k]], labels[order[k + 1]])
    unit = table.fields[name].unit or ("h" if name == "hour" else "")
    factor = table.conversion(unit, "h") if unit else None
    if name == "hour" and step == 100:  # 0100, 0200
        factor = None
    return _ordered(table, Periods([name_key(labels[i]) for i in order], order, factor and step * factor))


def _timed(table: Table, name: str, labels: list[str]) -> Periods:
    rows, found = list(range(len(labels))), clock.moments(labels)
    if not found:
        row = next((i for i, label in enumerate(labels) if not clock.is_moment(label)), 0)
        table.findings.problem(
            table.place(row, table.fields[name]),
            f"found {shown(labels[row])}. Write all times in one form, as in 2024-03-31 14:00.",
        )
    if not found or len(rows) < 2:
        return Periods(labels, rows)
    orders = [rows if _faults(times)[1] == [] else sorted(rows, key=times.__getitem__) for times in found]
    tried = [(*_faults([times[i] for i in order]), order) for times, order in zip(found, orders, strict=True)]
    hours, faults, order = min(tried, key=lambda each: (len(each[1]), each[0]))
    for k in faults:
        _uneven(table, name, order[k], labels[order[k - 1]], labels[order[k]])
    if (
        not faults
        and any(clock.step_of([times[i] for i in order])[1] for times in found[:1])
        and len(found) == 1
    ):
        table.findings.note(f"{table.origin}: the clocks change within it; every row counts as one period.")
    return _ordered(table, Periods([labels[i] for i in order], order, None if faults else hours))


def _faults(times: list[datetime]) -> tuple[float, list[int]]:
    hours, odd = clock.step_of(times)
    forward = timedelta(hours=hours) > timedelta(0)
    return hours, [k for k in odd if not (forward and clock.is_clock_change(times[k - 1], times[k], hours))]


def _uneven(table: Table, name: str, row: int, before: str, after: str) -> None:
    found = (
        "is there twice"
        if before == after
        else f"follows {shown(before)}, which is not the step of the other rows"
    )
    table.findings.problem(
        table.place(row, table.fields[name]),
        f"{shown(after)} {found}. Give one row to each period, all of one length.",
    )


def _ordered(table: Table, periods: Periods) -> Periods:
    if periods.order != sorted(periods.order):
        table.findings.note(f"{table.origin}: the rows were put in order of time.")
    return periods

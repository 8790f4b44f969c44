"""The periods of a profile: their names, their order and their length."""

import math
import re
from itertools import accumulate, pairwise
from typing import NamedTuple

from loadpath.reading import clock
from loadpath.reading.findings import shown
from loadpath.reading.matching import Field
from loadpath.reading.naming import name_key
from loadpath.reading.numbers import as_text, is_number, rough
from loadpath.reading.table import Table

_TIME_COLUMNS = ("period", "time", "hour", "minute", "date", "year", "month", "day")


class Periods(NamedTuple):
    names: list[str]
    order: list[int]  #: The table's rows, earliest first.
    hours: float | None = None


def read_periods(table: Table) -> Periods:
    _adopt_times(table)
    _adopt_first_column(table)
    periods = _periods(table)
    return periods._replace(hours=_duration(table) or periods.hours)


def _duration(table: Table) -> float | None:
    field = table.fields.get("duration")
    if field and len(table) and math.isnan(rough(table.layout.rows[0][field.index])):
        table.release("duration")  # such as PT15M, beside times that say the same
    lengths = table.values("duration")
    for row, length in enumerate(lengths if "duration" in table.fields else ()):
        if length != lengths[0] or not length or length < 0:
            table.findings.problem(
                table.place(row, table.fields["duration"]),
                "all periods need the same length, above 0. Repeat a longer one in several rows.",
            )
            return None
    return lengths[0] if lengths else None


def _periods(table: Table) -> Periods:
    name, labels = _labels(table)
    rows = list(range(len(table)))
    if not labels:
        return Periods([str(row + 1) for row in rows], rows)
    if clock.is_moment(labels[0]):
        return _timed(table, name, labels)
    if hours := _hours_of_blocks(table, name, labels):
        return Periods(labels, rows, hours)
    if all(map(is_number, labels)):
        return _counted(table, name, labels)
    if name != "period" and "period_hours" not in table.context.settings:
        table.findings.note(
            f"{table.origin}: {shown(labels[0])} was not read as a time, so each row is an hour."
        )
    return Periods(labels, rows)


def _labels(table: Table) -> tuple[str, list[str]]:
    """What the columns of time together say of each row, and the name of the finest of them."""
    texts = {name: _texts(table, name) for name in _TIME_COLUMNS if name in table.fields and len(table)}
    if {"hour", "minute"} <= texts.keys() and all(map(is_number, texts["hour"] + texts["minute"])):
        times = zip(texts["hour"], texts.pop("minute"), strict=True)
        texts["hour"] = [f"{rough(hour):02g}:{rough(minute):02g}" for hour, minute in times]
    for name in texts.keys() & {"time", "hour"}:
        texts[name] = _with_colons(texts[name])
    dated = next((name for name in ("date", "day") if name in texts and clock.is_moment(texts[name][0])), "")
    dates = texts.get(dated, [])
    if {"year", "month", "day"} <= texts.keys() and not dated:
        days = zip(texts["year"], texts["month"], texts["day"], strict=True)
        dated, dates = "day", ["-".join(map(name_key, parts)) for parts in days]
    within = [name for name in ("time", "hour", "period", "minute") if name in texts]
    name = next((name for name in within if clock.is_moment(texts[name][0])), within[0] if within else "")
    if dates and (not name or _has_time(dates)):
        return dated, dates
    if dates and not clock.has_date(texts[name][0]):
        return name, _dated(dates, texts[name], hourly=name != "period")
    name = name or "date"
    return name, texts.get(name, [])


def _texts(table: Table, name: str) -> list[str]:
    """A date holds until the next one is written."""
    texts = table.values(name)
    if name in ("date", "year", "month", "day"):
        texts = list(accumulate(texts, lambda before, text: text or before))
    return [text or str(i + 1) for i, text in enumerate(texts)]


def _with_colons(texts: list[str]) -> list[str]:
    """`0030`, `0100` and `0130` are times of day, also where a spreadsheet has dropped their zeros."""
    if not all(re.fullmatch(r"[0-9]{1,4}", text) for text in texts):
        return texts
    numbers = list(map(int, texts))
    steps = {b - a for a, b in pairwise(numbers) if b > a}
    if max(numbers) > 2400 or len(steps) != 2 or max(steps) - min(steps) != 40 or min(steps) < 5:
        return texts
    return [f"{number // 100:02}:{number % 100:02}" for number in numbers]


def _hours_of_blocks(table: Table, name: str, labels: list[str]) -> float | None:
    """The length of periods such as `0-6` and `6-12`."""
    spans = [re.fullmatch(r"([0-9]{1,4}) ?[-–] ?([0-9]{1,4})", label) for label in labels]
    ends = [(int(span[1]), int(span[2])) for span in spans if span]
    if name == "minute" or len(ends) < max(len(labels), 2) or ends[0][1] >= 100:
        return None
    inclusive = ends[1][0] == ends[0][1] + 1  # 1-6, 7-12
    lengths = [(end - start + inclusive) % 24 or 24 for start, end in ends]
    for row in (row for row, length in enumerate(lengths) if length != lengths[0]):
        _uneven(table, name, row, labels[row - 1], labels[row])
    return float(lengths[0])


def _adopt_times(table: Table) -> None:
    """A column of dates or times of day counts under any header, unless another says as much."""

    def shows(field: Field) -> set[str]:
        texts = [as_text(row[field.index]) for row in table.layout.rows[:9]]
        if not texts or is_number(texts[0]) or not clock.is_moment(texts[0]):
            return set()
        return {part for part, has in (("date", clock.has_date(texts[0])), ("time", _has_time(texts))) if has}

    known = {part for name in _TIME_COLUMNS if name in table.fields for part in shows(table.fields[name])}
    known |= {"time"} if "hour" in table.fields else set()
    for field in table.spare()[:20]:
        new = shows(field) - known
        name = "time" if "time" in new else "date"
        if new and "time" not in known and name not in table.fields:
            table.fields[name] = field
            known |= new


def _has_time(dates: list[str]) -> bool:
    """Beyond the midnight that a spreadsheet adds to every date."""
    return any(re.search(r"[1-9]\d?:\d\d|:0?[1-9]", text) for text in dates[:9])


def _adopt_first_column(table: Table) -> None:
    """A first column that holds words or times, or counts the rows, gives the periods under any header."""
    spare = table.spare()
    if (
        len(spare) > 1
        and len(table) > 2
        and _counts(table, spare[1])
        and not is_number(table.layout.rows[0][0])
    ):
        spare = spare[1:]  # past a weekday, say
    if not spare or len(spare) + len(table.fields) < 2 or table.fields.keys() & set(_TIME_COLUMNS):
        return
    cells = table.layout.cells(spare[0].index)
    counts = {rough(b) - rough(a) for a, b in pairwise(cells)} == {1} or list(map(rough, cells)) == [1]
    first = all(spare[0].index < other.index for other in table.fields.values())
    if first and (counts or not is_number(cells[0]) or clock.is_moment(as_text(cells[0]))):
        table.fields["period"] = spare[0]


def _counts(table: Table, field: Field) -> bool:
    start = [rough(row[field.index]) for row in table.layout.rows[:23]]
    return start[0] in (0, 1) and all(b - a == 1 for a, b in pairwise(start))


def _dated(dates: list[str], within: list[str], hourly: bool) -> list[str]:
    """Dates with a time of day, or with the number of the hour or period in the day."""
    days = [re.sub(r"[ T]0?0:00(:00)?$", "", date) for date in dates]
    if not all(map(is_number, within)):
        return [f"{day} {time}" for day, time in zip(days, within, strict=True)]
    numbers = list(map(rough, within))
    first = 0 if 0 in numbers else 1
    count = max(numbers) + 1 - first
    if (count == len(numbers) and len(set(days)) > 1) or not 0 < count <= 288 or min(numbers) < 0:
        return days if len(set(days)) == len(days) else within  # they count the rows, and not a day's parts
    minutes = 1440 / count if count in (48, 96, 144, 288) and not hourly else 60
    times = (divmod(round((number - first) * minutes), 60) for number in numbers)
    labels = [f"{day} {hour:02}:{minute:02}" for day, (hour, minute) in zip(days, times, strict=True)]
    read = clock.moments(labels)
    return list(map(as_text, read[0])) if len(read) == 1 else labels


def _counted(table: Table, name: str, labels: list[str]) -> Periods:
    numbers, rows = list(map(rough, labels)), list(range(len(labels)))
    day = sorted(set(numbers))
    repeats = len(day) < len(rows) and all(
        number == day[row % len(day)] for row, number in enumerate(numbers)
    )
    if repeats and ("day" in table.fields or len(day) in (24, 48, 96)):
        return Periods([str(row + 1) for row in rows], rows)
    order = sorted(rows, key=numbers.__getitem__)
    steps = [numbers[b] - numbers[a] for a, b in pairwise(order)]
    step = min(filter(None, steps), default=0.0)
    for k, each in enumerate(steps):
        if not each or not math.isclose(each, step, rel_tol=0.05):
            _uneven(table, name, order[k + 1], labels[order[k]], labels[order[k + 1]])
    hours = step * _hours_of_one(table, name, day[0], step)
    length = round(hours * 60) / 60 if 1 / 60 <= hours <= 8784 else None
    if length is None and step not in (0, 1, 100) and "period_hours" not in table.context.settings:
        table.findings.note(
            f"{table.origin} steps by {step:g} of no unit, so each row is an hour. If not, set period_hours."
        )
    return _ordered(table, Periods([name_key(labels[i]) for i in order], order, length))


def _hours_of_one(table: Table, name: str, first: float, step: float) -> float:
    """How long 1 lasts in a column of numbers; 0 if they only count."""
    if unit := table.fields[name].unit:
        return table.conversion(unit, "h") or 0.0
    if name == "minute":
        return 1 / 60
    if 30_000 < first < 80_000 and (name in ("time", "date") or step < 1):  # a spreadsheet's days since 1900
        return 24.0
    if name == "time" and 5e8 < first < 5e9:  # seconds since 1970
        return 1 / 3600
    return float(name == "hour" and step != 100)  # 0100 and 0200 are times of day


def _timed(table: Table, name: str, labels: list[str]) -> Periods:
    rows, readings = list(range(len(labels))), clock.moments(labels)
    if not readings:
        row = next((i for i, label in enumerate(labels) if not clock.is_moment(label)), 0)
        table.findings.problem(
            table.place(row, table.fields[name]),
            f"found {shown(labels[row])}. Write all times in one form, as in 2024-03-31 14:00.",
        )
    if not readings or len(rows) < 2:
        return Periods(labels, rows)
    # Day or month first, and as they stand or sorted: whichever steps most evenly.
    tried = [
        (*clock.step_of([times[i] for i in order]), order)
        for times in readings
        for order in (rows, sorted(rows, key=times.__getitem__))
    ]
    hours, faults, clocks_change, order = min(
        tried, key=lambda each: (len(each[1]), each[3] != rows, each[0])
    )
    for k in faults:
        _uneven(table, name, order[k], labels[order[k - 1]], labels[order[k]])
    if clocks_change:
        table.findings.note(f"{table.origin}: the clocks change within it; every row counts as one period.")
    return _ordered(table, Periods([labels[i] for i in order], order, None if faults else hours))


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

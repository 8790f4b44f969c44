"""Dates and times in their common spellings, and the period length that they show."""

import re
from collections import Counter
from collections.abc import Sequence
from datetime import datetime, timedelta
from itertools import pairwise

_MONTHS = (
    "jan ene",
    "feb",
    "mar mär",
    "apr abr",
    "may mai",
    "jun",
    "jul",
    "aug ago",
    "sep",
    "oct okt",
    "nov",
    "dec dez dic",
)
_MONTH_NUMBERS = {name: number for number, names in enumerate(_MONTHS, 1) for name in names.split()}
_TIME = re.compile(
    r"(?<![\d+:])(\d\d?)(?:[:h](\d\d)(?::(\d\d)(?:\.\d+)?)?|(?= ?[ap]\.?m))(?: ?([ap])\.?m\.?)?"
    r"(?: ?- ?\d\d?:\d\d$(?<!:\d\d:\d\d-\d\d:\d\d)| ?(?:z|utc|gmt)?(?:([-+])(\d\d):?(\d\d)?)?)",
    re.ASCII,
)
_SOME_DAY = datetime(2000, 1, 1)


def moments(texts: Sequence[str]) -> list[list[datetime]]:
    """Each way to read all the texts as times: day first, and month first where that differs."""
    found: list[list[datetime]] = []
    for day_first in (True, False):
        read = []
        for text in texts:
            if (moment := _moment(text, day_first)) is None:
                break
            read.append(moment)
        if len(read) == len(texts) and read not in found:
            found.append(_past_midnight(read))
    return found


def is_moment(text: str) -> bool:
    return bool(_moment(text, True) or _moment(text, False))


def has_date(text: str) -> bool:
    return is_moment(text) and bool(_TIME.sub("", text.lower().partition(" - ")[0]).strip())


def step_of(times: Sequence[datetime]) -> tuple[float, list[int], bool]:
    """The usual hours from one time to the next, where the step is another, and if the clocks change."""
    steps = [round((b - a).total_seconds() / 60) / 60 for a, b in pairwise(times)]
    usual = Counter(sorted(steps, key=lambda step: (step <= 0, step))).most_common(1)[0][0]
    odd = [k + 1 for k, step in enumerate(steps) if step != usual or step <= 0]
    faults = [k for k in odd if usual <= 0 or not _is_clock_change(times[k], steps[k - 1] - usual)]
    return usual, faults, faults != odd


def _is_clock_change(after: datetime, slip: float) -> bool:
    """An hour gained or lost early on a Sunday of the months in which clocks change."""
    return abs(slip) == 1 and after.month in (3, 4, 9, 10, 11) and after.hour <= 4 and after.weekday() == 6


def _past_midnight(times: list[datetime]) -> list[datetime]:
    """Times of day without a date start a new day where they fall back by half a day or more."""
    if not times or times[0].date() != _SOME_DAY.date() or times[-1] > _SOME_DAY + timedelta(days=1):
        return times
    days, moved = 0, times[:1]
    for before, after in pairwise(times):
        days += before - after >= timedelta(hours=12)
        moved.append(after + timedelta(days=days))
    return moved


def _moment(text: str, day_first: bool) -> datetime | None:
    text = re.sub(r"(?<=\d)t(?=\d)", " ", text[:80].lower())
    text = re.sub(r"^(\d{8}) ?(\d\d)(\d\d)(\d\d)?z?$", r"\1 \2:\3", text)
    text = re.sub(r"(?<=:\d\d) [-–] .*", "", text)  # an interval is known by its start
    clock = _TIME.search(text)
    rest = text.replace(clock[0], " ") if clock else text
    try:
        day = _day(rest, day_first) if rest.strip() or not clock else _SOME_DAY
        return day + _time_of_day(clock) if day and clock else day
    except (ValueError, OverflowError):
        return None


def _time_of_day(clock: re.Match[str]) -> timedelta:
    hour, minute, second = (int(part or 0) for part in clock.group(1, 2, 3))
    if clock[4]:
        hour = hour % 12 + 12 * (clock[4] == "p")
    offset = int(f"{clock[5]}1") * (60 * int(clock[6]) + int(clock[7] or 0)) if clock[5] else 0
    return timedelta(hours=hour, minutes=minute - offset, seconds=second)


def _day(text: str, day_first: bool) -> datetime | None:
    parts = re.findall(r"\d+", text, re.ASCII)
    months = [
        _MONTH_NUMBERS[word[:3]] for word in re.findall(r"[^\W\d]{3,}", text) if word[:3] in _MONTH_NUMBERS
    ]
    if len(parts) == 1 and len(parts[0]) == 8 and parts[0].startswith(("19", "20")):
        parts = [parts[0][:4], parts[0][4:6], parts[0][6:]]
    numbers = list(map(int, parts))
    if months and len(parts) in (1, 2):
        day, year = (*numbers, 2000)[:2] if len(parts[0]) < 4 else (*numbers, 1)[1::-1]
        month = months[-1]
    elif len(parts) != 3:
        return None
    elif len(parts[0]) == 4:
        year, month, day = numbers
    else:
        day, month, year = numbers if day_first else (numbers[1], numbers[0], numbers[2])
    return datetime(year + 2000 * (year < 100), month, day)

"""Checks of the numbers that a user passes to a function or a command."""

import math
from numbers import Real
from typing import Any

from solvers.errors import CaseError


def whole_number(name: str, value: Any, least: int, most: float = 2**62) -> int:
    if not _finite(value) or value != int(value) or not least <= value <= most:
        limits = f"of at least {least}" if most >= 2**62 else f"from {least} to {most:,}"
        raise CaseError(f"{name} cannot be {value!r}. Give a whole number {limits}.")
    return int(value)


def number(name: str, value: Any, least: float = -math.inf, most: float = math.inf) -> float:
    if not _finite(value) or not least <= value <= most:
        limits = f" from {least:g} to {most:g}" if most < math.inf else f" of at least {least:g}"
        raise CaseError(f"{name} cannot be {value!r}. Give a number{limits if least > -math.inf else ''}.")
    return float(value)


def _finite(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and abs(float(value)) < math.inf

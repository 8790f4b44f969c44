"""Coefficients that papers name by letters, in an order on which papers disagree."""

import math
import re
from collections.abc import Sequence
from statistics import median

from loadpath.reading.dispatch_tables import LETTERS
from loadpath.reading.forms import folded
from loadpath.reading.headers import meaning_of
from loadpath.reading.matching import Field
from loadpath.reading.numbers import rough
from loadpath.reading.quantities import conversion, per_output
from loadpath.reading.table import Table
from loadpath.wording import listed

#: The highest term over the linear one at p_max: up to the first is usual, and from the second it dwarfs.
_USUAL, _DWARFS = 10.0, 30.0
#: An hourly cost below this could as well be a quadratic coefficient.
_LEAST_CONSTANT = 0.5


def settle_letters(table: Table) -> None:
    """Give each lettered column its name in the clean form, or ask."""
    letters = {name: table.fields.pop(name) for name in LETTERS if name in table.fields}
    # A letter that the user has matched still counts among its fellows.
    for field in table.fields.values():
        meaning = meaning_of(field.header, table.form) if field.chosen else None
        if meaning and meaning.column.name in LETTERS:
            letters[meaning.column.name] = field
    latin = _take(letters, "a", "b", "c") if "b" in letters else []
    greek = _take(letters, "alpha", "beta", "gamma") if "beta" in letters else []
    if latin and "d" in letters and ("e" not in letters or _role(table, letters["d"]).startswith("cost_")):
        latin += _take(letters, "d")
    # The first is the cost, unless only the other has money in its units.
    for group in sorted(filter(None, (latin, greek)), key=lambda group: not any(map(_is_money, group))):
        costed = any(
            name.startswith("cost_") and not f.yields and f not in group for name, f in table.fields.items()
        )
        stem = next(
            (role.partition("_")[0] for f in group if (role := _role(table, f))),
            "emission" if costed else "cost",
        )
        _polynomial(table, group, stem)
    _check_numbering(table)
    _last_letters(table, letters)
    _exponential(table, letters)


def _check_numbering(table: Table) -> None:
    """Papers also number their coefficients from 1, or from the highest power down."""
    for first in (0, 1):
        group = [field for k in range(first, first + 3) if (field := table.fields.get(f"cost_{k}"))]
        numbered = all(re.fullmatch(r"[ac]\d", folded(f.header)) and not f.chosen for f in group)
        if len(group) < 3 or not numbered or f"cost_{3 - 3 * first}" in table.fields:
            continue
        rising, falling = [0, 1, 2], [2, 1, 0]
        likely = _plausible(table, group, [rising, falling], "cost")
        if first or likely == [falling]:
            order = likely[0]
            choice = " ".join(f"--column cost_{k}={f.header}" for k, f in zip(order, group, strict=True))
            raise table.question(
                ("cost_0", "cost_1", "cost_2"),
                f"by its headers the cost is {_formula(group, range(first, first + 3))}, but it may be "
                f"{_formula(group, order)}. For the second, add {choice}. For the first, head the columns "
                f"cost_{first} to cost_{first + 2}{', and add a cost_0' * first}.",
            )


def _is_money(field: Field) -> bool:
    return conversion(field.unit.partition("/")[0], "currency", {}) is not None


def _take(letters: dict[str, Field], *names: str) -> list[Field]:
    return [letters.pop(name) for name in names if name in letters]


def _role(table: Table, field: Field) -> str:
    return next((name for name, other in table.fields.items() if other == field), "")


def _sizes(table: Table, field: Field) -> list[float]:
    return [0.0 if math.isnan(size) else abs(size) for size in map(rough, table.layout.cells(field.index))]


def _polynomial(table: Table, group: list[Field], stem: str) -> None:
    names = [f"{stem}_{k}" for k in range(len(group))]
    roles = [_role(table, field) for field in group]
    units = [per_output(field.unit) if field.unit else None for field in group]
    powers = [unit.power if unit else None for unit in units]
    orders = [list(range(len(group))), list(reversed(range(len(group))))]
    if any(roles):
        why, orders = (
            "as chosen",
            [o for o in orders if all(r in ("", names[k]) for r, k in zip(roles, o, strict=True))],
        )
        if not orders:
            raise table.question(
                names, f"match each of {listed([f.header for f in group])} with --column, as in {names[0]}=a."
            )
    elif len(fit := [o for o in orders if all(p in (None, k) for p, k in zip(powers, o, strict=True))]) == 1:
        why, orders = "by the headers' units", fit
    elif sorted(p for p in powers if p is not None) == orders[0]:
        why, orders = "by the headers' units", [[p for p in powers if p is not None]]
    else:
        why, orders = "by their sizes", _plausible(table, group, orders, stem)
    if len(orders) != 1:
        first, last = group[0].header, group[-1].header
        raise table.question(
            (names[0], names[-1]),
            f"the {stem} can be read two ways, {_formula(group, range(len(group)))} or "
            f"{_formula(group, range(len(group) - 1, -1, -1))}, and the figures do not show which. "
            f'Choose with --column {names[-1]}="{last}" for the first or --column {names[-1]}="{first}" for '
            "the second.",
        )
    for name in [name for name, field in table.fields.items() if name.startswith(stem) and field.yields]:
        del table.fields[name]
    if not any(roles) and any(name in table.fields for name in names):
        return  # the clean columns are there as well, so these are left out
    table.fields |= {names[k]: field for k, field in zip(orders[0], group, strict=True)}
    table.findings.note(f"{table.origin}: the {stem} was read as {_formula(group, orders[0])}, {why}.")


def _formula(group: list[Field], powers: Sequence[int]) -> str:
    letters = [field.header.split()[0].partition("(")[0] if field.unit else field.header for field in group]
    return " + ".join(f"{a}{' P' * (k > 0)}{f'^{k}' * (k > 1)}" for a, k in zip(letters, powers, strict=True))


def _plausible(table: Table, group: list[Field], orders: list[list[int]], stem: str) -> list[list[int]]:
    """In the wrong reading the highest term dwarfs the linear one at full output."""
    if len(group) < 3 or not len(table):
        return orders[: 2 if len(table) else 1]
    reach = [min(p, 1e30) for p in _sizes(table, table.fields["p_max"])]
    if (factor := table.conversion(table.fields["p_max"].unit or "MW", "MW")) != 1:
        reach = [p * (factor or 1) for p in reach]
    sizes = [_sizes(table, field) for field in group]
    ratios = []
    for order in orders:
        terms = zip(sizes[order.index(len(group) - 1)], sizes[order.index(1)], reach, strict=True)
        each = [top * p ** (len(group) - 2) / linear for top, linear, p in terms if top and linear]
        ratios.append(median(each) if each else 0.0)
    low = ratios.index(min(ratios))
    constants = max(sizes[orders[low].index(0)])
    if not any(sizes[0]) and not any(sizes[-1]):
        return orders[:1] if len(group) == 3 else orders
    if (
        not any(sizes[orders[low].index(len(group) - 1)])
        and max(ratios) <= _USUAL
        and constants < _LEAST_CONSTANT
    ):
        return [orders[1 - low]]  # one column is all zeros, and the other too small for a constant
    clear = ratios[low] <= _USUAL and max(ratios) >= _DWARFS
    return [orders[low]] if clear and (constants >= _LEAST_CONSTANT or stem != "cost") else orders


def _last_letters(table: Table, letters: dict[str, Field]) -> None:
    """Two of d, e and f are the valve term. All three are an emission, or a cubic term and a valve term."""
    group = _take(letters, "d", "e", "f")
    roles = [_role(table, field) for field in group]
    if len(group) == 3 and any(role.startswith("emission_") for role in roles):
        _polynomial(table, group, "emission")
    elif len(group) == 3 and not any(roles):
        raise table.question(
            ("emission_2", "cost_3"),
            "d, e and f can be an emission, or a cubic term and a valve term. "
            "For an emission name its quadratic "
            "term, as in --column emission_2=d; otherwise choose --column cost_3=d or cost_0=d.",
        )
    elif len(group) == 2 and not any(roles) and not {"valve_e", "valve_f"} & table.fields.keys():
        _valve(table, *group)
    elif free := [field for field, role in zip(group, roles, strict=True) if not role]:
        missing = [name for name in ("valve_e", "valve_f") if name not in table.fields]
        if len(missing) == len(free) == 1:
            table.fields[missing[0]] = free[0]


def _valve(table: Table, first: Field, second: Field) -> None:
    def is_rate(field: Field) -> bool:
        return "rad" in field.unit.lower() or field.unit.startswith("1/")

    one, other = (max(_sizes(table, field), default=0.0) for field in (first, second))
    if is_rate(first) != is_rate(second):
        swap = is_rate(first)
    elif first.header.lower().startswith("e"):  # the usual letters, in whose best-known table f exceeds e
        swap = 0 < one < 0.2 and other > 50
    elif max(one, other) >= 10 * min(one, other) and (
        max(one, other) >= 1 > min(one, other) or not one + other
    ):
        swap = other > one
    else:
        raise table.question(
            ("valve_e", "valve_f"),
            f"either of {first.header} and {second.header} can be the valve term's amplitude. "
            f'Choose with --column valve_e="{first.header}" or --column valve_e="{second.header}".',
        )
    amplitude, rate = (second, first) if swap else (first, second)
    table.fields |= {"valve_e": amplitude, "valve_f": rate}
    table.findings.note(
        f"{table.origin}: the valve term was read as abs({amplitude.header} sin({rate.header} (p_min - P)))."
    )


def _exponential(table: Table, letters: dict[str, Field]) -> None:
    factor, rate = _take(letters, "zeta", "xi", "eta"), _take(letters, "lambda", "delta")
    if len(factor) == len(rate) == 1 and "emission_1" in table.fields and "emission_exp" not in table.fields:
        table.fields |= {"emission_exp": factor[0], "emission_rate": rate[0]}
        table.findings.note(
            f"{table.origin}: {factor[0].header} exp({rate[0].header} P) was added to the emission."
        )

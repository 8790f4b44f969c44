"""From the settings of case.toml to a `Part`, or to one message with everything that is wrong in them."""

import math
import reprlib
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from graphlib import CycleError, TopologicalSorter
from itertools import islice
from typing import Any, TypeVar

from loadpath.cases.document import Document
from solvers.bounds import bound_names
from solvers.errors import CaseError, suggestion
from solvers.variable import Variable
from structures.parts.formula import NAME, Formula, parse, parse_comparisons
from structures.parts.part import Limit, Objective, Parameter, Part

Entry = TypeVar("Entry")

MOST_PROBLEMS = 20
MOST_CHARACTERS = 1_000_000  #: Of all formulas together.
MOST_VARIABLES = 1_000
MOST_COMPARED = 500  #: Names searched for the nearest to an unknown one, which is slow.

_DEFINING = ("parameters", "variables", "formulas")
_KEYS = ("format", "kind", "title", "source", "note", "currency", "minimize", "maximize", "objective_unit")


def part_from(document: Document) -> Part:
    reader = _Reader(document.settings)
    for name in document.sheets.keys() - {"published"}:
        reader.problems.append(
            f"{name}.csv: a part has no tables; case.toml holds all of it. Remove the table."
        )
    part = reader.part()
    if reader.problems:
        more = ["There may be more after these."] if len(reader.problems) >= MOST_PROBLEMS else []
        raise CaseError("\n".join(reader.problems[:MOST_PROBLEMS] + more))
    return part


def variable_from(name: str, entry: Any) -> Variable:
    """A variable from its table of `min`, `max`, `step`, `integer`, `values`, `unit` and `label`."""
    if not isinstance(entry, Mapping):
        raise CaseError(f"found {_shown(entry)}. Give its range, as in {{ min = 1, max = 10 }}.")
    _require_known(entry, ("min", "max", "step", "integer", "values", "unit", "label"))
    unit, label, integer = _text(entry, "unit"), _text(entry, "label"), entry.get("integer", False)
    if integer not in (True, False):
        raise CaseError(f"integer is {_shown(integer)}. Write true or false.")
    if sum(("values" in entry, "step" in entry, bool(integer))) > 1:
        raise CaseError("it has more than one of step, integer and values. Keep one.")
    if "values" in entry:
        values = _listed(entry)
        return Variable(name, values[0], values[-1], values=values, unit=unit, label=label)
    lower, upper = _range(entry)
    step = _number(entry["step"], "step") if "step" in entry else None
    if integer:
        if math.ceil(lower) > upper:
            raise CaseError(f"no whole number lies between {lower:g} and {upper:g}. Widen the range.")
        lower, upper, step = float(math.ceil(lower)), float(math.floor(upper)), 1.0
    if step is not None and step <= 0:
        raise CaseError(f"step is {step:g}. Give a step above zero, or none for a continuous variable.")
    if step is not None and (upper - lower) / step > 2**53:
        raise CaseError("it has more steps than can be counted. Narrow the range, or make it continuous.")
    return Variable(name, lower, upper, step, unit=unit, label=label)


class _Reader:
    """Goes on past each problem, so that one message can list them all."""

    def __init__(self, settings: Mapping[str, Any]) -> None:
        self.problems: list[str] = []
        self._settings = settings
        self._characters = 0
        self._tables = {key: self._table(key) for key in (*_DEFINING, "constraints")}
        self._defined = self._names()

    def part(self) -> Part:
        for key in self._settings:
            with self._at(str(key)):
                _require_known([key], (*_KEYS, *self._tables))
        with self._at("[variables]"):
            if not 0 < len(self._tables["variables"]) <= MOST_VARIABLES:
                raise CaseError(
                    f"a part has from 1 to {MOST_VARIABLES:,} variables, such as "
                    f"d = {{ min = 1, max = 10 }}, and this one has {len(self._tables['variables']):,}."
                )
        parameters = tuple(self._each("parameters", _parameter).values())
        variables = tuple(self._each("variables", variable_from).values())
        objectives = self._objectives()
        formulas = self._in_order(self._each("formulas", lambda _, text: self._formula(text)))
        limits = tuple(limit for group in self._each("constraints", self._limits).values() for limit in group)
        self._require_unique(limits, variables)
        return Part(variables, objectives, parameters, formulas, limits)

    @contextmanager
    def _at(self, place: str) -> Iterator[None]:
        try:
            yield
        except CaseError as error:
            self.problems += [f"case.toml, {place[:80]}: {line}" for line in str(error).split("\n")]

    def _table(self, key: str) -> dict[str, Any]:
        table = self._settings.get(key, {})
        if isinstance(table, Mapping):
            return {str(name): entry for name, entry in table.items()}
        self.problems.append(f"case.toml, {key}: found {_shown(table)}. Write [{key}] and one entry a line.")
        return {}

    def _names(self) -> dict[str, str]:
        """The table that defines each name."""
        defined: dict[str, str] = {}
        for key in _DEFINING:
            for name in self._tables[key]:
                with self._at(f"{key}.{name}"):
                    if name in ("pi", "π"):
                        raise CaseError("pi is built in. Remove this entry, or rename it.")
                    if not NAME.fullmatch(name):
                        raise CaseError(
                            "a name is letters, digits and _, and starts with no digit. Rename it."
                        )
                    if defined.setdefault(name, key) != key:
                        raise CaseError(
                            f"{name} is also defined under [{defined[name]}]. Rename one of them."
                        )
        return defined

    def _each(self, key: str, read: Callable[[str, Any], Entry]) -> dict[str, Entry]:
        found = {}
        for name, entry in self._tables[key].items():
            if len(self.problems) < MOST_PROBLEMS and self._characters <= MOST_CHARACTERS:
                with self._at(f"{key}.{name}"):
                    found[name] = read(name, entry)
        return found

    def _source(self, text: Any) -> str:
        if isinstance(text, bool) or not isinstance(text, str | int | float):
            raise CaseError(f'found {_shown(text)}. Write the formula in quotes, as in "pi * d^2 / 4".')
        return text if isinstance(text, str) else repr(_number(text, "it"))

    def _formula(self, text: Any) -> Formula:
        formula = parse(self._source(text))
        self._admit(formula)
        return formula

    def _admit(self, *formulas: Formula) -> None:
        self._characters += sum(len(formula.text) for formula in formulas)
        if self._characters > MOST_CHARACTERS:
            raise CaseError(f"the formulas pass {MOST_CHARACTERS:,} characters in all here. Shorten them.")
        used = dict.fromkeys(name for formula in formulas for name in formula.names)
        unknown = [name for name in used if name not in self._defined and name != "pi"]
        if unknown:
            raise CaseError("\n".join(self._unknown(name) for name in unknown[:MOST_PROBLEMS]))

    def _unknown(self, name: str) -> str:
        spelt = {known.lower(): known for known in (*self._defined, "pi")}.get(name.lower())
        hint = (
            f" Did you mean {spelt}?"
            if spelt
            else suggestion(name[:80], islice(self._defined, MOST_COMPARED))
        )
        return (
            f"the name {name[:80]} is unknown.{hint} Define it under [parameters], [variables] or [formulas]."
        )

    def _limits(self, name: str, entry: Any) -> list[Limit]:
        table = entry if isinstance(entry, Mapping) else {"formula": entry}
        _require_known(table, ("formula", "unit", "label"))
        if "formula" not in table:
            raise CaseError('it has no formula. Add one, as in formula = "stress <= allowable".')
        comparisons = parse_comparisons(self._source(table["formula"]))
        self._admit(*(side for left, _, right in comparisons for side in (left, right)))
        names = [name] if len(comparisons) == 1 else [f"{name} (lower)", f"{name} (upper)"]
        unit, label = _text(table, "unit"), _text(table, "label")
        return [Limit(each, *sides, unit, label) for each, sides in zip(names, comparisons, strict=True)]

    def _objectives(self) -> tuple[Objective, ...]:
        keys = [key for key in self._settings if key in ("minimize", "maximize")]
        given = [(key, text) for key in keys for text in _as_list(self._settings[key])]
        with self._at("minimize"):
            if not given:
                raise CaseError(
                    'there is no objective. Add minimize = "..." or maximize above the first table.'
                )
        units = self._objective_units(len(given))
        found: dict[str, Objective] = {}
        for number, ((key, text), unit) in enumerate(zip(given, units, strict=True), start=1):
            with self._at(key):
                formula = self._formula(text)
                name = "objective" if len(given) == 1 else f"objective {number}"
                name = formula.text if NAME.fullmatch(formula.text) else name
                if name in found:
                    raise CaseError(f"{name} is an objective twice. Remove one.")
                found[name] = Objective(name, formula, key == "maximize", unit)
            if len(self.problems) >= MOST_PROBLEMS:
                break
        return tuple(found.values())

    def _objective_units(self, count: int) -> list[str]:
        units = _as_list(self._settings.get("objective_unit", [""] * count))
        if len(units) == count and all(isinstance(unit, str) for unit in units):
            return units
        if count:
            wanted = 'one unit, as in "kg"' if count == 1 else f'a list of {count} units, with "" for none'
            self.problems.append(f"case.toml, objective_unit: found {_shown(units)}. Give {wanted}.")
        return [""] * count

    def _in_order(self, formulas: dict[str, Formula]) -> tuple[tuple[str, Formula], ...]:
        """Each formula after those that it uses, in the file's order if that will do."""
        position = {name: k for k, name in enumerate(formulas)}
        uses = {name: [used for used in formulas[name].names if used in formulas] for name in formulas}
        if all(position[used] < position[name] for name in uses for used in uses[name]):
            return tuple(formulas.items())
        try:
            return tuple((name, formulas[name]) for name in TopologicalSorter(uses).static_order())
        except CycleError as error:
            cycle = error.args[1][::-1]
            shown = " -> ".join(cycle if len(cycle) <= 12 else [*cycle[:10], "...", cycle[-1]])
            self.problems.append(
                f"case.toml, formulas.{cycle[0]}: it depends on itself, in the cycle {shown}. "
                "Make one of them a variable, and state its formula as an == constraint."
            )
            return ()

    def _require_unique(self, limits: tuple[Limit, ...], variables: tuple[Variable, ...]) -> None:
        taken = {name for variable in variables for name in bound_names(variable)}
        for limit in limits:
            with self._at(f"constraints.{limit.name}"):
                if limit.name in taken:
                    raise CaseError("a bound or another constraint is reported under this name. Rename it.")
            taken.add(limit.name)


def _parameter(name: str, entry: Any) -> Parameter:
    table = entry if isinstance(entry, Mapping) else {"value": entry}
    _require_known(table, ("value", "unit", "label"))
    if "value" not in table:
        raise CaseError('it has no value. Add one, as in { value = 160e6, unit = "Pa" }.')
    return Parameter(name, _number(table["value"], "its value"), _text(table, "unit"), _text(table, "label"))


def _range(entry: Mapping[str, Any]) -> tuple[float, float]:
    if missing := [key for key in ("min", "max") if key not in entry]:
        raise CaseError(f"it has no {' and no '.join(missing)}. Give both min and max, or a list of values.")
    lower, upper = _number(entry["min"], "min"), _number(entry["max"], "max")
    if lower > upper:
        raise CaseError(f"min is {lower:g}, above its max of {upper:g}. Lower min or raise max.")
    if not math.isfinite(upper - lower):
        raise CaseError("its range is too wide to compute with. Narrow it.")
    return lower, upper


def _listed(entry: Mapping[str, Any]) -> tuple[float, ...]:
    """The listed values, ascending, within `min` and `max` where those are given too."""
    if not isinstance(entry["values"], list | tuple) or not entry["values"]:
        raise CaseError(f"values is {_shown(entry['values'])}. Give a list, as in values = [8, 10, 12].")
    values = sorted({_number(value, "one of its values") for value in entry["values"]})
    lower = _number(entry["min"], "min") if "min" in entry else values[0]
    upper = _number(entry["max"], "max") if "max" in entry else values[-1]
    if not (kept := tuple(value for value in values if lower <= value <= upper)):
        raise CaseError("none of its values lies between min and max. Remove min and max, or widen them.")
    return kept


def _number(given: Any, what: str) -> float:
    try:
        number = math.nan if isinstance(given, bool) else float(_plain(given))
    except (TypeError, ValueError, OverflowError):
        number = math.nan
    if math.isfinite(number):
        return number
    advice = " Formulas convert no units, so put a unit in the unit key." if isinstance(given, str) else ""
    raise CaseError(f"{what} is {_shown(given)}. Give a finite number.{advice}")


def _plain(given: Any) -> Any:
    return given.replace("−", "-") if isinstance(given, str) else given


def _text(table: Mapping[str, Any], key: str) -> str:
    text = table.get(key, "")
    if not isinstance(text, str):
        raise CaseError(f"{key} is {_shown(text)}. Write it as text, in quotes.")
    return text


def _require_known(keys: Collection[Any], known: tuple[str, ...]) -> None:
    unknown = [str(key)[:80] for key in keys if key not in known][:MOST_PROBLEMS]
    if unknown:
        allowed = f"The keys here are {', '.join(known)}."
        raise CaseError(
            "\n".join(f"the key {k} is unknown.{suggestion(k, known)} {allowed}" for k in unknown)
        )


def _as_list(given: Any) -> list[Any]:
    return list(given) if isinstance(given, list | tuple) else [given]


def _shown(given: Any) -> str:
    return reprlib.repr(given)

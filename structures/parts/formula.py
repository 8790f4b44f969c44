"""Reads a formula into postfix order. A formula is data: nothing in it is ever run as Python."""

import re
from dataclasses import dataclass, field
from enum import IntEnum, auto
from typing import Literal, NamedTuple, cast

from solvers.errors import CaseError, suggestion

MOST_CHARACTERS = 10_000
MOST_LEVELS = 100

Sense = Literal["<=", ">=", "=="]


class Op(IntEnum):
    ADD = auto()
    SUBTRACT = auto()
    MULTIPLY = auto()
    DIVIDE = auto()
    POWER = auto()
    MIN = auto()
    MAX = auto()
    # Those from here on take one operand.
    NEGATE = auto()
    SQRT = auto()
    ABS = auto()
    EXP = auto()
    LOG = auto()
    LOG10 = auto()
    SIN = auto()
    COS = auto()
    TAN = auto()
    ASIN = auto()
    ACOS = auto()
    ATAN = auto()

    @property
    def binary(self) -> bool:
        return self < Op.NEGATE


FUNCTIONS = {op.name.lower(): op for op in Op if op >= Op.MIN and op is not Op.NEGATE}
NAME = re.compile(r"[^\W\d]\w*")

_SUMS = {"+": Op.ADD, "-": Op.SUBTRACT}
_PRODUCTS = {"*": Op.MULTIPLY, "/": Op.DIVIDE}
_SENSES = ("<=", ">=", "==")
_TYPESET = {"−": "-", "–": "-", "×": "*", "·": "*", "÷": "/", "**": "^", "≤": "<=", "≥": ">=", "π": "pi"}
_TOKEN = re.compile(
    rf"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+−]?[0-9]+)?)|(?P<name>{NAME.pattern})|\*\*|[<>=!]=|\S"
)
_CURES = {
    **dict.fromkeys(_SENSES, "Only a constraint compares, outside any brackets."),
    **dict.fromkeys(("<", ">", "=", "!="), "A constraint compares with <=, >= or ==."),
    ",": "Write decimals with a point, and no thousands separators.",
    ")": "It closes no bracket, or a value is missing before it.",
}
_GRAMMAR = f"A formula holds numbers, names, brackets, + - * / ^ and the functions {', '.join(FUNCTIONS)}."


@dataclass(frozen=True)
class Formula:
    text: str
    #: Numbers, names and operations, each operation after its operands. Flat, so nothing recurses over it.
    postfix: tuple[float | str | Op, ...] = field(compare=False, repr=False)

    @property
    def names(self) -> list[str]:
        """The names that it uses, each once, in order of appearance."""
        return list(dict.fromkeys(item for item in self.postfix if isinstance(item, str)))


def parse(text: str) -> Formula:
    parser = _Parser(text)
    formula = parser.formula()
    parser.expect_end()
    return formula


def parse_comparisons(text: str) -> list[tuple[Formula, Sense, Formula]]:
    """One comparison for `a <= b`, and two for a range such as `a <= b <= c`."""
    parser = _Parser(text)
    sides, senses = [parser.formula()], []
    while parser.next.text in _SENSES:
        senses.append(cast(Sense, parser.take().text))
        sides.append(parser.formula())
    parser.expect_end()
    if not senses:
        raise CaseError("it compares nothing. Write it with <=, >= or ==, as in stress <= allowable.")
    if len(senses) == 1:
        return [(sides[0], senses[0], sides[1])]
    if senses == ["<=", "<="]:
        return [(sides[1], ">=", sides[0]), (sides[1], "<=", sides[2])]
    if senses == [">=", ">="]:
        return [(sides[1], ">=", sides[2]), (sides[1], "<=", sides[0])]
    raise CaseError("it makes several comparisons that are not a range. Give each a constraint of its own.")


class _Token(NamedTuple):
    kind: str | None  #: "number", "name" or "end"; None for a sign.
    text: str
    start: int


class _Parser:
    """Recursive descent, with the precedence of mathematics: -a^2 is -(a^2), and a^b^c is a^(b^c)."""

    def __init__(self, text: str) -> None:
        if len(text) > MOST_CHARACTERS:
            raise CaseError(
                f"it has {len(text):,} characters, and the limit is {MOST_CHARACTERS:,}. "
                "Split it into named formulas."
            )
        self._text, self._level = text, 0
        self._postfix: list[float | str | Op] = []
        self._tokens = (
            _Token(m.lastgroup, _TYPESET.get(m[0], m[0]), m.start()) for m in _TOKEN.finditer(text)
        )
        self._end = _Token("end", "", len(text))
        self.next = next(self._tokens, self._end)

    def take(self) -> _Token:
        token, self.next = self.next, next(self._tokens, self._end)
        return token

    def formula(self) -> Formula:
        start, self._postfix = self.next.start, []
        self._sum()
        return Formula(self._text[start : self.next.start].strip(), tuple(self._postfix))

    def expect_end(self) -> None:
        if self.next.kind != "end":
            raise self._unexpected(self.next)

    def _sum(self) -> None:
        self._product()
        while self.next.text in _SUMS:
            op = _SUMS[self.take().text]
            self._product()
            self._postfix.append(op)

    def _product(self) -> None:
        self._factor()
        while self.next.text in _PRODUCTS:
            op = _PRODUCTS[self.take().text]
            self._factor()
            self._postfix.append(op)

    def _factor(self) -> None:
        if self._level > MOST_LEVELS:
            raise CaseError(
                f"it is nested more than {MOST_LEVELS} levels deep. Split it into named formulas."
            )
        self._level += 1
        if self.next.text in _SUMS:
            negative = self.take().text == "-"
            self._factor()
            if negative:
                self._postfix.append(Op.NEGATE)
        else:
            self._value()
            if self.next.text == "^":
                self.take()
                self._factor()
                self._postfix.append(Op.POWER)
        self._level -= 1

    def _value(self) -> None:
        token = self.take()
        if token.kind == "number":
            self._postfix.append(float(token.text.replace("−", "-")))
        elif token.kind == "name" and self.next.text == "(":
            self._call(token.text)
        elif token.kind == "name":
            self._postfix.append(token.text)
        elif token.text == "(":
            self._sum()
            self._close(token)
        else:
            raise self._unexpected(token)

    def _call(self, name: str) -> None:
        if name not in FUNCTIONS:
            hint = suggestion("log" if name == "ln" else name.lower(), FUNCTIONS)
            raise CaseError(f"there is no function {name}.{hint} {_GRAMMAR}")
        op, bracket, arguments = FUNCTIONS[name], self.take(), 1
        self._sum()
        while self.next.text == ",":
            self.take()
            self._sum()
            arguments += 1
        self._close(bracket)
        if op.binary != (arguments > 1):
            wanted = "two or more values" if op.binary else "one value"
            raise CaseError(f"{name} takes {wanted}, and is given {arguments}.")
        self._postfix += [op] * max(arguments - 1, 1)

    def _close(self, bracket: _Token) -> None:
        token = self.take()
        if token.kind == "end":
            raise CaseError(f"the bracket at character {bracket.start + 1} is never closed. Add a ).")
        if token.text != ")":
            raise self._unexpected(token)

    def _unexpected(self, token: _Token) -> CaseError:
        if token.kind == "end":
            return CaseError("it ends where a number or a name is expected. Complete it.")
        cure = _CURES.get(token.text, _GRAMMAR)
        if token.kind is not None or token.text == "(":
            cure = "An operator is missing before it: write a product with *, and numbers without units."
        return CaseError(f"{token.text[:40]!r} is unexpected at character {token.start + 1}. {cure}")

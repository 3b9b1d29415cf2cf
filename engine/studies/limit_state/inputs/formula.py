"""Reads a formula into a list of steps on a stack. Nothing that the user types is ever run as code."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import NoReturn

import numpy as np

from engine.basics.arrays import Numbers
from engine.basics.errors import FieldError, did_you_mean, quoted

LONGEST, DEEPEST = 5000, 50
NAME = re.compile(r"[^\W\d]\w*")
FUNCTIONS: dict[str, Callable[..., Numbers]] = {
    "sqrt": np.sqrt,
    "exp": np.exp,
    "log": np.log,
    "sin": np.sin,
    "cos": np.cos,
    "tan": np.tan,
    "abs": np.abs,
    "min": np.minimum,
    "max": np.maximum,
}
RESERVED = (*FUNCTIONS, "pi")
_OPERATORS: dict[str, Callable[..., Numbers]] = {"+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide}
_NUMBER = re.compile(r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")
_TOKEN = re.compile(rf"{_NUMBER.pattern}|{NAME.pattern}|\*\*|\S")
# A number, a variable's name, or a function with the count of its arguments.
Step = float | str | tuple[Callable[..., Numbers], int]


@dataclass(frozen=True)
class Formula:
    steps: tuple[Step, ...]

    @property
    def names(self) -> set[str]:
        return {step for step in self.steps if isinstance(step, str)}

    def evaluate(self, values: Mapping[str, Numbers]) -> Numbers:
        """NaN where it is undefined."""
        stack: list[Numbers] = []
        with np.errstate(all="ignore"):
            for step in self.steps:
                if isinstance(step, tuple):
                    stack[-step[1] :] = [step[0](*stack[-step[1] :])]
                else:
                    stack.append(values[step] if isinstance(step, str) else step)
        return stack[0]


def parse(text: str, names: Sequence[str]) -> Formula:
    """Raises a `FieldError` on `formula` that points at the mistake."""
    if len(text) > LONGEST:
        raise FieldError(f"Must be at most {LONGEST:,} characters, not {len(text):,}.", "formula")
    return _Parser(text, names).read()


class _Parser:
    def __init__(self, text: str, names: Sequence[str]) -> None:
        self._text, self._names = text, names
        # Documents print the minus sign and the times sign in their own ways.
        plain = text.translate(str.maketrans("−×·", "-**"))
        self._tokens = [(match[0], match.start()) for match in _TOKEN.finditer(plain)] + [("", len(text))]
        self._place = 0
        self._steps: list[Step] = []

    @property
    def _next(self) -> str:
        return self._tokens[self._place][0]

    def _take(self, *wanted: str) -> str:
        token = self._next if self._next in wanted else ""
        self._place += bool(token)
        return token

    def _fail(self, message: str, place: int | None = None) -> NoReturn:
        at = self._tokens[self._place if place is None else place][1]
        around = " ".join(f"{self._text[max(at - 15, 0) : at]}»{self._text[at : at + 15]}".split())
        raise FieldError(f"{message} At character {at + 1}: {around}", "formula")

    def _unexpected(self) -> NoReturn:
        token = self._next
        if token in ("=", "<", ">", "≤", "≥"):
            self._fail("Type the margin alone, such as R - S. Failure is where it is 0 or less.")
        if token == ")":
            self._fail("This bracket closes nothing.")
        if token == ",":
            self._fail("A comma belongs only in min or max. Write decimals with a point.")
        if token == "(" or NAME.match(token) or _NUMBER.match(token):
            self._fail("An operator such as * is missing.")
        self._fail(f"{quoted(token)} is not allowed in a formula.")

    def read(self) -> Formula:
        self._sum(0)
        if self._next:
            self._unexpected()
        return Formula(tuple(self._steps))

    def _sum(self, depth: int) -> None:
        self._product(depth)
        while operator := self._take("+", "-"):
            self._product(depth)
            self._steps.append((_OPERATORS[operator], 2))

    def _product(self, depth: int) -> None:
        self._signed(depth)
        while operator := self._take("*", "/"):
            self._signed(depth)
            self._steps.append((_OPERATORS[operator], 2))

    def _signed(self, depth: int) -> None:
        """A power binds tighter than a sign before it, and groups to the right."""
        if depth > DEEPEST:
            self._fail(f"Brackets, signs and powers may nest only {DEEPEST} deep.")
        if sign := self._take("+", "-"):
            self._signed(depth + 1)
            if sign == "-":
                self._steps.append((np.negative, 1))
            return
        self._operand(depth)
        if self._take("^", "**"):
            self._signed(depth + 1)
            self._steps.append((np.power, 2))

    def _operand(self, depth: int) -> None:
        token, place = self._next, self._place
        if self._take("("):
            self._sum(depth + 1)
            self._close(place)
        elif self._take(*FUNCTIONS):
            self._call(token, depth + 1)
        elif self._take("pi", *self._names):
            self._steps.append(math.pi if token == "pi" else token)
        elif _NUMBER.match(token):
            if math.isinf(float(token)):
                self._fail("This number is too large.")
            self._steps.append(float(self._take(token)))
        elif NAME.match(token) and self._tokens[place + 1][0] == "(":
            self._fail(f"{quoted(token)} is not a function. Use {', '.join(FUNCTIONS)}; log is the natural one.")
        elif NAME.match(token):
            self._fail(f"{quoted(token)} is not one of the variables.{did_you_mean(token, self._names)}")
        elif token in ("", ")", ",", "*", "/", "^", "**"):
            self._fail("A number or a variable is missing.")
        else:
            self._unexpected()

    def _call(self, name: str, depth: int) -> None:
        opening, is_extreme = self._place, name in ("min", "max")
        if not self._take("("):
            self._fail(f"{name} needs brackets.")
        self._sum(depth)
        if not is_extreme:
            self._steps.append((FUNCTIONS[name], 1))
        elif self._next == ")":
            self._fail(f"{name} needs two or more values, with commas between them.")
        while is_extreme and self._take(","):
            self._sum(depth)
            self._steps.append((FUNCTIONS[name], 2))
        self._close(opening)

    def _close(self, opening: int) -> None:
        if not self._next:
            self._fail("This bracket is never closed.", opening)
        if not self._take(")"):
            self._unexpected()

"""The fields that hold numbers, with or without a unit."""

from __future__ import annotations

import math
import operator
import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from engine.basics.errors import FieldError, quoted
from engine.basics.locale import conventions
from engine.basics.units import Measure, System, Unit, find_unit
from engine.fields.base import Field
from engine.fields.local_numbers import (
    DOUBT,
    doubt_in,
    grouped_form,
    local_form,
    split_list,
    stored_form,
    without_currency,
)
from engine.fields.typed_numbers import split_number
from engine.reporting.formats import Format, plain_number

PERCENT_SIGNS = ("%", "％", "pct", "percent", "per cent", "percentage")
# A field of several kinds has one measure for each, which may be too coarse for a value that came in one of these.
_FINE_MEASURES = (Measure("in", "mm"), Measure("psi", "MPa"))
_SUFFIX_FORMS = {"degrees": ("°", "deg"), "years": ("yr", "yrs")}


@dataclass(frozen=True, eq=False, kw_only=True)
class Number(Field):
    """A number with no unit, or with one that never changes, such as years."""

    above: float | None = None
    at_least: float | None = None
    below: float | None = None
    at_most: float | None = None
    whole: bool = False
    fraction: bool = False  # May be typed as a percentage.
    adds_to_whole: bool = False  # A column of such fractions adds up to 1, which tells them from percentages.
    suffix: str = ""
    words: tuple[str, ...] = ()  # Accepted in place of a number.

    @property
    def format(self) -> Format:
        return Format("decimals", 0, suffix=self.suffix) if self.whole else Format(suffix=self.suffix)

    def read(self, stored: Any) -> Any:
        if isinstance(stored, str) and stored.strip().lower() in self.words:
            return stored.strip().lower()
        number = self.read_unbounded(stored)
        if not self.allows(number):
            raise FieldError(self.complaint(number))
        return number

    def read_unbounded(self, stored: Any) -> float:
        """For a table that leaves out codes such as -99 before it checks the bounds."""
        try:
            return self._parse(stored)
        except FieldError as error:
            raise self._fault_in(stored, error) if isinstance(stored, str) else error from None

    def allows(self, numbers: Any) -> Any:
        """Whether a number, or each number of an array, is within bounds."""
        allowed = np.isfinite(numbers * 1.0) & (not self.whole or np.floor(numbers * 1.0) == numbers)
        tests = (
            (self.above, operator.gt),
            (self.at_least, operator.ge),
            (self.below, operator.lt),
            (self.at_most, operator.le),
        )
        for bound, compare in tests:
            if bound is not None:
                allowed &= compare(numbers, bound)
        return allowed

    def complaint(self, number: float) -> str:
        if self.whole and number % 1:
            return f"Must be a whole number, not {local_form(plain_number(number))}."
        return f"Must be {self._bounds()}, not {self._describe(number)}.{self._hint(number)}"

    def to_text(self, stored: Any, system: System, grouped: bool = True) -> str:
        if self.can_parse(stored):
            return (grouped_form if grouped else local_form)(self._shown(stored, system))
        text = super().to_text(stored, system)
        typed = text.removesuffix(DOUBT)
        return typed if typed != text and self.from_text(typed, system) == stored else text

    def from_text(self, text: str, system: System) -> Any:
        try:
            return self._stored(self._stored_form(text), system)
        except FieldError:
            return self.as_unread(text)

    def as_unread(self, text: str) -> str | None:
        """Text with no sure meaning, stored so that it has none on any other computer either."""
        return text.strip() + DOUBT * self.can_parse(text) or None

    def can_parse(self, stored: Any) -> bool:
        try:
            self._parse(stored)
        except FieldError:
            return False
        return True

    def _stored_form(self, text: str) -> str:
        return stored_form(without_currency(text))

    def _stored(self, text: str, system: System) -> Any:
        """From text whose numbers have their stored form."""
        return self._parse(text)

    def _shown(self, stored: Any, system: System) -> str:
        """Text whose numbers still have their stored form."""
        return plain_number(stored, 12) if isinstance(stored, float) else str(stored)

    def _fault_in(self, stored: str, error: FieldError) -> FieldError:
        """Why stored text is no number, with advice that holds for this computer's way of writing them."""
        try:
            self._stored(self._stored_form(stored.removesuffix(DOUBT)), "si")
        except FieldError as local_error:
            return local_error if stored.removesuffix(DOUBT).strip() else error
        if doubt := doubt_in(stored):
            return doubt
        if conventions().decimal_mark == "," and "," in stored:
            return FieldError(f"{quoted(stored)} was stored where its meaning was not sure. Type it again.")
        return error

    def _parse(self, stored: Any) -> float:
        if isinstance(stored, str):
            if self.words and stored.strip()[:1].isalpha():
                raise FieldError(f"Enter a number or {' or '.join(map(quoted, self.words))}, not {quoted(stored)}.")
            number, rest = split_number(stored, self.whole)
            if rest.lower() in PERCENT_SIGNS and self.fraction:
                number = float(f"{number / 100:.15g}")
            elif rest and rest.lower() not in (
                self.suffix,
                self.suffix.removesuffix("s"),
                *_SUFFIX_FORMS.get(self.suffix, ()),
            ):
                wanted = f"a number of {self.suffix}" if self.suffix else "a plain number with no unit"
                raise FieldError(f"This takes {wanted}, so {quoted(rest)} does not belong here.")
        elif type(stored) in (int, float) and abs(stored) < 1e300:
            number = float(stored)
        else:
            raise FieldError(f"{quoted(stored)} is not a number, or is too large.")
        return int(number) if self.whole and number % 1 == 0 else number

    def _describe(self, number: float) -> str:
        if self.whole and abs(number) < 1e16:
            return f"{int(number):,}".replace(",", conventions().group_mark)
        return local_form(plain_number(number))

    def _bounds(self) -> str:
        bounds = {"above": self.above, "at least": self.at_least, "below": self.below, "at most": self.at_most}
        return " and ".join(f"{word} {self._describe(bound)}" for word, bound in bounds.items() if bound is not None)

    def _hint(self, number: float) -> str:
        if self.fraction and number >= 1 and self.allows(number / 100):
            return (
                local_form(f" It is a fraction: for {plain_number(number)}%, type {plain_number(number / 100)}") + "."
            )
        return ""


@dataclass(frozen=True, eq=False, kw_only=True)
class Quantity(Number):
    """A number with a unit, stored as text such as "700 ft". Its bounds are in SI base units."""

    measure: Measure

    @property
    def format(self) -> Format:
        return Format(measure=self.measure)

    def _stored_form(self, text: str) -> str:
        return stored_form(text)  # Ft is also the sign of the forint.

    def _stored(self, text: str, system: System) -> Any:
        stored = text if split_number(text)[1] else f"{text} {self.measure.unit(system).symbol}"
        self._parse(stored)
        return stored

    def _shown(self, stored: Any, system: System) -> str:
        number, symbol = split_number(stored)
        return _converted(number, self.measure.find(symbol), self.measure.unit(system))

    def _parse(self, stored: Any) -> float:
        number, symbol = split_number(stored) if isinstance(stored, str) else (stored, "")
        if not symbol:
            raise FieldError(f'{quoted(stored)} needs its unit, such as "{self.measure.us}" or "{self.measure.si}".')
        value = self.measure.find(symbol).to_si(number)
        if not math.isfinite(value):
            raise FieldError(f"{quoted(stored)} is too large.")
        return value

    def _describe(self, number: float) -> str:
        brief = Format(digits=4, measure=self.measure)
        return local_form(f"{brief.amount(number, 'us')} ({brief.amount(number, 'si')})")


def _converted(number: float, given: Unit, wanted: Unit) -> str:
    """In full if it was typed in that unit, and otherwise without the digits that converting trails."""
    if given == wanted:
        return plain_number(number, 12)
    return plain_number(round(wanted.from_si(given.to_si(number)), 12) + 0.0, 6)


class Amount(float):
    """A value in SI units that remembers the unit it came in, if any."""

    unit: Unit | None = None

    @classmethod
    def of(cls, value: float, unit: Unit | None) -> Amount:
        amount = cls(value)
        amount.unit = unit
        return amount


@dataclass(frozen=True, eq=False, kw_only=True)
class FreeQuantity(Number):
    """A quantity of any of several kinds, or a plain number. Its text carries the unit, since no label can."""

    measures: tuple[Measure, ...]

    def find(self, symbol: str) -> Unit:
        unit = find_unit(symbol)
        if unit is None or self.measure_of(unit) is None:
            examples = ", ".join(unit for measure in self.measures[:3] for unit in (measure.us, measure.si))
            raise FieldError(f"{quoted(symbol)} is not a unit that fits here. Use one such as {examples}, or no unit.")
        return unit

    def measure_of(self, unit: Unit | None) -> Measure | None:
        return next((item for item in self.measures if unit and item.unit("si").dimension == unit.dimension), None)

    def format_of(self, value: Any) -> Format:
        return Format(measure=self.measure_of(getattr(value, "unit", None)))

    def _stored_form(self, text: str) -> str:
        return stored_form(text)

    def _stored(self, text: str, system: System) -> Any:
        amount = self._parse(text)
        return text if getattr(amount, "unit", None) else float(amount)

    def _shown(self, stored: Any, system: System) -> str:
        number, symbol = split_number(stored) if isinstance(stored, str) else (stored, "")
        if not symbol:
            return super()._shown(stored, system)
        given = self.find(symbol)
        own = (item for item in (*self.measures, *_FINE_MEASURES) if given in (item.unit("us"), item.unit("si")))
        measure = next(own, self.measure_of(given))
        wanted = measure.unit(system) if measure else given
        return f"{_converted(number, given, wanted)} {wanted.label}"

    def _parse(self, stored: Any) -> float:
        number, symbol = split_number(stored) if isinstance(stored, str) else (super()._parse(stored), "")
        unit = self.find(symbol) if symbol else None
        return Amount.of(unit.to_si(number) if unit else number, unit)

    def _describe(self, number: float) -> str:
        unit = getattr(number, "unit", None)
        return f"{super()._describe(unit.from_si(number))} {unit.label}" if unit else super()._describe(number)


@dataclass(frozen=True, eq=False, kw_only=True)
class NumberList(Field):
    """Several numbers, typed on one line."""

    item: Number
    most: int
    keeps_order: bool = False  # Otherwise they must differ, and are sorted so that curves run left to right.

    @property
    def format(self) -> Format:
        return self.item.format

    def read(self, stored: Any) -> tuple[float, ...] | None:
        if not isinstance(stored, list | tuple):
            raise FieldError(f"Must be a list of numbers, not {quoted(stored)}.")
        if not stored and self.blank:
            return None
        if not 1 <= len(stored) <= self.most:
            raise FieldError(f"Enter from 1 to {self.most} values, not {len(stored):,}.")
        numbers: list[float] = []
        for position, item in enumerate(stored):
            try:
                number = self.item.read(item)
            except FieldError as error:
                raise FieldError(self._complaint(item, error), position) from None
            if number in numbers and not self.keeps_order:
                raise FieldError(f"{local_form(str(item))} is listed twice.", position)
            numbers.append(number)
        return tuple(numbers if self.keeps_order else sorted(numbers))

    def to_text(self, stored: Any, system: System) -> str:
        if not isinstance(stored, list | tuple):
            return super().to_text(stored, system)
        # Thousands go unmarked, since their mark may look like a separator.
        text = conventions().list_separator.join(self.item.to_text(item, system, grouped=False) for item in stored)
        typed = text.replace(DOUBT, "")
        return typed if typed != text and self.from_text(typed, system) == stored else text

    def from_text(self, text: str, system: System) -> Any:
        items = split_list(text, lambda item: self._allows(item, system))
        return [
            self.item.from_text(item, system) if is_one else self.item.as_unread(item) for item, is_one in items
        ] or None

    def _allows(self, text: str, system: System) -> bool:
        try:
            self.item.read(self.item.from_text(text, system))
        except FieldError:
            return False
        return True

    def _complaint(self, item: Any, error: FieldError) -> str:
        if isinstance(item, str) and not self.item.can_parse(item):
            typed = item.removesuffix(DOUBT)
            if split_list(typed, lambda _: False) == [(typed, False)] or (
                re.search(r"\d\d[, ]\d{3}", typed) and self.item.can_parse(self.item.from_text(typed, "si"))
            ):
                mark = "comma" if conventions().decimal_mark == "," else "point, not a comma,"
                return (
                    f"Use a {mark} for decimals, a semicolon between values and nothing between thousands: "
                    f"{quoted(typed)} could be one number or several."
                )
        return str(error)

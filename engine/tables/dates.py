"""Dates as databases export them: counted from an epoch, or with a placeholder where there is none."""

from __future__ import annotations

import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import islice

import numpy as np

from engine.basics.arrays import Array, Mask
from engine.fields.dates import FIRST_YEAR, IMPOSSIBLE, LAST_YEAR, date_readings, decimal_year, orders, without_time

CELLS_SURVEYED = 300
# Years that stand for "never", and the first and last days that spreadsheets and databases can hold.
_YEARS = (1, 2999, 3000, 4000, 4712, 8888, 9000, 9998, 9999)
_DAYS = {
    day: decimal_year(date(*day))
    for day in (
        *((1753, 1, 1), (1800, 1, 1), (1899, 12, 30), (1899, 12, 31), (1900, 1, 1)),
        (1900, 1, 2),  # As Excel shows a database's 1900-01-01.
        *((2079, 6, 6), (2099, 12, 31), (2100, 1, 1), (2199, 12, 31)),
    )
}
_LAST_DAY = decimal_year(date.max)
_LITERALS = {"-1": -1.0, "-99": -99.0, "-999": -999.0, "-9999": -9999.0, "99999": 9999.0, "2958465": _LAST_DAY}
_NUMBER = re.compile(r"(?:/date\()?(-?\d{1,15})(?:[.,]\d+)?(?:(?:[-+]\d{4})?\)/)?", re.ASCII | re.IGNORECASE)
_STAMP = re.compile(r"(19|20)\d\d(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])([01]\d|2[0-3])([0-5]\d){0,2}")
_USUAL = re.compile(r"(?:19|20)\d\d-\d\d-\d\d", re.ASCII)  # Most dates, which need no more thought.
_SLASHED = re.compile(r"(\d\d?)/(\d\d?)/(19[1-9]\d|20[0-6]\d)", re.ASCII)  # No placeholder has such a year.
_ZERO = re.compile(r"[0:./ -]*0|12:00(:00)? ?am")
# Only text with one of these needs the slower look for a placeholder.
_HINT = re.compile("|".join(f"{year:04}" for year in {*_YEARS, *(day[0] for day in _DAYS)}))


@dataclass(frozen=True)
class Counting:
    """How a column's plain numbers stand for dates."""

    name: str = ""  # Empty for years, and for digits such as 19980314.
    epoch: date = date.min
    per_day: int = 0

    def day(self, number: int) -> date | None:
        # Among serial numbers, 1998 is a year and 30 is a slip. 1 and 2 are the first day of 1900.
        if not self.per_day or FIRST_YEAR <= number <= LAST_YEAR or (self is SERIAL and 2 < number < FIRST_YEAR):
            return None
        try:
            return self.epoch + timedelta(number // self.per_day)
        except OverflowError:
            return None


WRITTEN = Counting()
SERIAL = Counting("a spreadsheet's serial numbers of days", date(1899, 12, 30), 1)
SECONDS = Counting("seconds since 1970", date(1970, 1, 1), 86_400)
MILLISECONDS = Counting("milliseconds since 1970", date(1970, 1, 1), 86_400_000)


def counting_of(texts: Iterable[str]) -> Counting | None:
    """What most of the numbers are, so that 19988 among years stays a slip. None if there are no numbers."""
    matches = (_NUMBER.fullmatch(text) for text in islice(texts, CELLS_SURVEYED))
    digits = [match[1] for match in matches if match and _placeholder(match[1]) is None]
    if not digits:
        return None
    if all(_STAMP.fullmatch(number) for number in digits):
        return WRITTEN
    middle = sorted(abs(int(number)) for number in digits)[len(digits) // 2]
    if middle >= 1e8:
        return SECONDS if middle < 7e9 else MILLISECONDS  # 7e9 seconds reach the year 2191.
    return SERIAL if 10_000 <= middle < 80_000 else WRITTEN


def cell_date_readings(text: str, counting: Counting | None, last_short_year: int | None = None) -> tuple[float, float]:
    """As `date_readings`. A placeholder keeps its own date, so that a note can name it."""
    if _USUAL.fullmatch(text):
        with suppress(ValueError):
            return (decimal_year(date.fromisoformat(text)),) * 2
    if parts := _SLASHED.fullmatch(text):
        first, second, year = map(int, parts.groups())
        if min(readings := (_day(year, first, second), _day(year, second, first))) < IMPOSSIBLE:
            return readings
    if (found := _placeholder(text)) is not None:
        return found, found
    if number := _NUMBER.fullmatch(text):
        if day := (counting or WRITTEN).day(int(number[1])):
            if FIRST_YEAR <= day.year <= LAST_YEAR or day.year in (1753, 9999) or day == date.min:
                return (decimal_year(day),) * 2
        elif _STAMP.fullmatch(text):
            return date_readings(text[:8])
    return date_readings(text, last_short_year)


def _day(year: int, month: int, day: int) -> float:
    try:
        return decimal_year(date(year, month, day))
    except ValueError:
        return IMPOSSIBLE


def _placeholder(text: str) -> float | None:
    if text in _LITERALS:
        return _LITERALS[text]
    if _ZERO.fullmatch(text.lower()) or (text.startswith("0000") and _ZERO.fullmatch(without_time(text))):
        return 0.0
    if not _HINT.search(text):
        return None
    bare = without_time(text)
    if re.fullmatch(r"\d{4}(\.0+)?", bare, re.ASCII):
        return float(bare) if float(bare) in _YEARS else None
    for parts in orders(bare):
        year, month, day = map(int, parts)
        if (year, month, day) == (1900, 1, 0):  # As Excel shows 0.
            return 0.0
        if (year, month, day) in _DAYS:
            return _DAYS[year, month, day]
        if year in _YEARS and len(parts[0]) == 4:
            if month == day == 99:
                return float(year)
            if (found := _day(year, month, day)) < IMPOSSIBLE:
                return found
    return None


def are_placeholders(dates: Array) -> Mask:
    """Nothing else that `cell_date_readings` gives lies outside the years that a date may have."""
    return (dates < FIRST_YEAR) | (dates >= LAST_YEAR + 1) | np.isin(dates, list(_DAYS.values()))

"""Dates as decimal years.

A bare year is a whole number. A date is the middle of its day, which is never whole, so the two stay apart.
"""

from __future__ import annotations

import calendar
import math
import re
from contextlib import suppress
from datetime import date

from engine.basics.errors import FieldError, quoted
from engine.reporting.formats import DATE

FIRST_YEAR, LAST_YEAR = 1800, 2200
IMPOSSIBLE = math.inf  # Marks a reading that the text does not allow.
_MONTH_NAMES = "january february march april may june july august september october november december"
_OFFSET = r"[-+]\d\d?(?::?\d\d)?"
_ZONE = rf"(?:z|utc?|gmt|[a-z]{{1,3}}[sd]t|[cewm]et|msk)?\s*(?:{_OFFSET})?(?:\s*(?:utc|[a-z]{{1,3}}[sd]t))?"
_ZONE_NAME = r"(?:\s*(?:\([a-z .]+\)|\[?[a-z]+/[a-z_/]+\]?))?"
_CLOCK = r"(?:[\st_,]+\d{1,2}(?::\d\d(?::\d\d)?|\.\d\d\.\d\d)|(?<=\d{8})t\d{4,6})(?:[.,:]\d+)?\s*(?:[ap]\.?m\.?)?"
# The year may follow the time, as in "Mar 14 09:30:00 EST 1998".
_TIME = re.compile(rf"{_CLOCK}\s*{_ZONE}{_ZONE_NAME}(?=$|\s\d{{4}}$)|(?<=\d)(?:\s*(?:z|utc|gmt)|\s*[-+]\d\d:\d\d)$")
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*[\s,.]+")


class ShortYear(FieldError):
    """The year has two digits, and nobody has said which century."""


def decimal_year(day: date) -> float:
    return day.year + (day.timetuple().tm_yday - 0.5) / (365 + calendar.isleap(day.year))


def date_text(value: float) -> str:
    return DATE.text(value)


def without_time(text: str) -> str:
    """The day as it is written, in its own time zone."""
    bare = text.strip().lower()[:100]
    if ":" in bare or not bare[-1:].isdigit() or "t" in bare or " " in bare:
        return _TIME.sub("", _WEEKDAY.sub("", bare))
    return bare


def month_number(word: str) -> int:
    """From 1, for a name or its first three or more letters. 0 for any other word."""
    months = (number for number, name in enumerate(_MONTH_NAMES.split(), 1) if name.startswith(word))
    return next(months, 0) if len(word) >= 3 else 0


def date_readings(text: str, last_short_year: int | None = None) -> tuple[float, float]:
    """The date read month first and day first. A two-digit year is the latest that is not after `last_short_year`."""
    bare = without_time(text)
    if re.fullmatch(r"\d{4}(\.0+)?", bare) and FIRST_YEAR <= float(bare) <= LAST_YEAR:
        return float(bare), float(bare)
    readings = []
    for year, month, day in orders(bare):
        readings.append(IMPOSSIBLE)
        if len(year) == 2 and last_short_year is None:
            raise ShortYear(f"Write the year of {quoted(text)} with four digits.")
        number = (
            int(year)
            if last_short_year is None or len(year) != 2
            else last_short_year - (last_short_year - int(year)) % 100
        )
        with suppress(ValueError, OverflowError):
            if FIRST_YEAR <= number <= LAST_YEAR:
                readings[-1] = decimal_year(date(number, int(month), int(day)))
    if min(readings, default=IMPOSSIBLE) == IMPOSSIBLE:
        raise FieldError(
            f"{quoted(text)} is not a date or a year from {FIRST_YEAR} to {LAST_YEAR}, such as 1998-03-04 or 1998."
        )
    return readings[0], readings[-1]


def orders(text: str) -> list[tuple[str, str, str]]:
    """Each (year, month, day) that the text could mean. A month with no day is taken at its 15th."""
    if re.fullmatch(r"\d{8}", text, re.ASCII):
        return [(text[:4], text[4:6], text[6:])]
    if not re.fullmatch(r"[a-z0-9\s,./-]+", text):
        return []
    parts = re.findall(r"\d+|[a-z]+", re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", text))
    numbers = [part for part in parts if part.isdigit()]
    words = [part for part in parts if not part.isdigit()]
    if words:
        month = str(month_number(words[0]))
        if len(words) > 1 or month == "0":
            return []
        if len(numbers) == 1 and len(numbers[0]) == 4:
            return [(numbers[0], month, "15")]
        day, year = sorted(numbers, key=lambda number: len(number) == 4) if len(numbers) == 2 else ("", "")
        return [(year, month, day)] if year else []
    if len(numbers) == 2 and "." not in text:
        month, year = sorted(numbers, key=len)
        return [(year, month, "15")] if len(year) == 4 else []
    if len(numbers) != 3:
        return []
    first, second, third = numbers
    return [(first, second, third)] if len(first) == 4 else [(third, first, second), (third, second, first)]


def read_typed_date(text: str) -> float:
    return only_reading(text, *date_readings(text))


def only_reading(text: str, month_first: float, day_first: float) -> float:
    if month_first != day_first and IMPOSSIBLE not in (month_first, day_first):
        raise FieldError(
            f"{quoted(text)} can be read two ways. Type {date_text(month_first)} or {date_text(day_first)}."
        )
    return min(month_first, day_first)

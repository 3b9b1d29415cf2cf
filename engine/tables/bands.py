"""Ages given in bands, such as 10-20 or 60+."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date

from engine.basics.errors import FieldError, quoted
from engine.fields.base import Field
from engine.fields.dates import date_readings, date_text, month_number
from engine.fields.numbers import Number
from engine.reporting.formats import plain_number
from engine.tables.dates import SERIAL
from engine.tables.layout import Choices, Question
from engine.tables.titles import PER_YEAR

LEAVE_OUT = "leave-out"
_OPEN_OPTIONS = {
    **{str(years): f"{years} years past its start" for years in (5, 10, 20)},
    "0": "at its start",
    LEAVE_OUT: "leave those rows out",
}
_AGE = r"(\d+(?:[.,]\d{1,2})?)"
_UNIT = re.compile(rf"(?<![a-z])({'|'.join(PER_YEAR)})\b\.?(?: old)?")
_CLOSED = re.compile(
    rf"(?:from |between |ages? |[\[(])?{_AGE} ?(?:[-‐‑–—−~]+ ?<?|to <?|to under|to|through|thru|and|\.\.) ?{_AGE}[\])]?"
)
_FIRST = re.compile(rf"(?:<=?|≤|under|below|less than|up to) ?{_AGE}|{_AGE} (?:or|and|&) (?:less|under|below|younger)")
_OPEN = re.compile(
    rf"(?:>=?|≥|over|above|more than|older than|greater than) ?{_AGE}"
    rf"|{_AGE} ?(?:\+|plus|(?:or|and|&) (?:more|over|above|older|up))"
)
_HALF_DATE = re.compile(r"(\d{1,2})[-. ]+([a-z]+)|([a-z]+)[-. ]+(\d{1,2})")


def takes_bands(key: str, described: Field) -> bool:
    return key == "age" and isinstance(described, Number)


def _ends(text: str) -> tuple[float, float, str] | None:
    """A band's two ends, and its unit if it has one."""
    units = set(_UNIT.findall(text.lower()))
    if len({PER_YEAR[unit] for unit in units}) > 1:
        return None
    bare = " ".join(_UNIT.sub(" ", text.lower()).split())
    for pattern, before, after in ((_CLOSED, [], []), (_FIRST, [0.0], []), (_OPEN, [], [math.inf])):
        if match := pattern.fullmatch(bare):
            low, high = *before, *(float(end.replace(",", ".")) for end in match.groups() if end), *after
            return (low, high, next(iter(units), "")) if low < high else None
    return None


def _ends_of_date(text: str) -> tuple[float, float, str] | None:
    """Excel turns 10-20 into 20 October of the year of typing, or into October 2020."""
    ends, day = [0, 0], None
    if half := _HALF_DATE.fullmatch(text.lower()):
        ends = [int(half[1] or half[4]), month_number(half[2] or half[3])]
    elif re.fullmatch(r"\d{5}", text, re.ASCII):
        day = SERIAL.day(int(text))
    elif re.fullmatch(r"\w+([-/.])\w+\1\w+", text):
        with suppress(FieldError):
            day = date.fromisoformat(date_text(min(date_readings(text, date.today().year))))
    if day:
        is_year_of_typing = 2020 < day.year <= date.today().year
        ends = [day.month, day.year % 100 if day.day == 1 and not is_year_of_typing else day.day]
    low, high = sorted(ends)
    return (low, high, "") if 0 < low < high else None


@dataclass
class Bands:
    """Reads the bands of one column."""

    name: str
    choices: Choices | None  # None where no question can be answered.
    notes: dict[str, None] = field(default_factory=dict)
    _example: str = ""

    def survey(self, texts: Iterable[str]) -> None:
        """A date is taken for a band only among bands, since the column may really hold dates."""
        unlike_numbers = (text for text in texts if not text.replace(".", "").isdigit())
        self._example = self._example or next((text for text in unlike_numbers if _ends(text)), "")

    def middle(self, text: str, per_year: float = 1.0) -> float | None:
        """In years. None if the text is no band, and NaN if its row is to be left out."""
        if not self._example:
            return None
        ends = _ends(text)
        if ends is None and (ends := _ends_of_date(text)):
            words = f"{quoted(text)} in column {self.name} was read as the band {ends[0]}-{ends[1]}"
            self.notes[f"{words}, which a spreadsheet turns into a date."] = None
        if ends is None:
            return None
        low, high = (end / PER_YEAR.get(ends[2], per_year) for end in ends[:2])
        if high == math.inf:
            return self._open(text, low)
        self.notes[f"Column {self.name} has ages in bands. Each band was taken at its middle."] = None
        return (low + high) / 2

    def _open(self, text: str, start: float) -> float:
        if self.choices is None:
            raise FieldError(f"The band {quoted(text)} has no upper end, so no middle. Type a typical age for it.")
        words = f"Column {self.name} has the open band {quoted(text)}, which has no middle to take as its age."
        answer = Question("open_band", "Age of an open band", words, _OPEN_OPTIONS).answer(self.choices)
        age = math.nan if answer == LEAVE_OUT else start + float(answer)
        taken_as = "no age" if answer == LEAVE_OUT else f"{plain_number(age)} years"
        self.notes[f"The open band {quoted(text)} in column {self.name} was taken as {taken_as}."] = None
        return age

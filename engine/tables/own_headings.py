"""Which columns, under headings of the user's own, could be one that a layout needs."""

from __future__ import annotations

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import pairwise

from engine.basics.errors import FieldError, quoted
from engine.fields.base import Choice, Date, Field, Flag
from engine.fields.dates import ShortYear, date_readings
from engine.fields.numbers import FreeQuantity, Number, Quantity
from engine.tables.cells import NOTHING, number_readings
from engine.tables.layout import Column
from engine.tables.titles import PER_YEAR, PLAIN_QUALIFIERS, as_unit, is_unit, simplified, split_unit, words_of

_IDENTIFIERS = frozenset(words_of("id number index idx row serial specimen sample test item tag code ref seq rank fid"))
# A heading with one of these names something else, unless the wanted column's own names have the word too.
_OTHER_THINGS = frozenset(
    words_of(
        "month day hour date direction dir bearing latitude longitude lat lon elevation altitude diameter "
        "circumference height depth length weight density moisture temperature cost price voltage deflection moe "
        "elasticity passed pass sound ok good survived surviving survivors standing alive active censored suspended "
        "serviceable rate ratio % percent pct comment comments note notes remark remarks owner crew inspector snow rain"
    )
)
_HAZARDS = ({"wind", "gust"}, {"ice"})


@dataclass(frozen=True)
class Unclaimed:
    index: int
    title: str
    qualifier: str
    texts: Sequence[str]  # Its first cells, empty ones too.

    def unit_for(self, field: Field) -> str:
        """The unit that the heading gives, in brackets or as its last word."""
        ending = as_unit(self.title) or split_unit(self.title)[1]
        is_word = len(ending) == 1 and ending.isupper()  # As in "Batch N".
        return self.qualifier or (ending if ending and not is_word and _takes(field, ending) else "")


def could_be(column: Column, others: Sequence[Unclaimed]) -> list[Unclaimed]:
    found = [other for other in others if _fits(column, other)]
    if bands := [other for other in found if _holds_bands(other.texts)]:
        return bands
    with_unit = [other for other in found if is_unit(other.unit_for(column.field))]
    # "Max gust (mph)" is the gust beside any column with no unit that does not speak of one.
    named = [other for other in found if _own_words(column.field) & set(words_of(other.title))]
    return named if len(named) == 1 and named == with_unit else found


def misfit(field: Field, other: Unclaimed, is_unit_chosen: bool) -> str:
    """Why a column under one of the field's headings seems to hold something else, or ""."""
    texts = [text for text in other.texts if text and text.lower() not in NOTHING]
    if not isinstance(field, Number):
        return ""
    unit = other.unit_for(field)
    if unit and not _takes(field, unit) and simplified(unit) not in (*PLAIN_QUALIFIERS, "", field.suffix):
        return f"{quoted(unit)} is not a unit of that"
    readings = []
    for text in texts:
        with suppress(FieldError):
            readings.append(number_readings(text))
    if isinstance(field, Quantity):
        has_unit = is_unit_chosen or _takes(field, unit) or any(rest and _takes(field, rest) for *_, rest in readings)
        return "" if has_unit else f'it gives no unit, such as "{other.title} ({field.measure.us})"'
    fitting = sum(field.allows(point) or field.allows(comma) for point, comma, _ in readings)
    return "" if 2 * fitting >= len(texts) else "most of its values cannot be that"


def _own_words(field: Field) -> set[str]:
    return {word for name in (field.label, *field.aliases) for word in words_of(name)} - {"of", "in", "at", "maximum"}


def _takes(field: Field, unit: str) -> bool:
    try:
        if isinstance(field, Quantity):
            return bool(field.measure.find(unit))
        if isinstance(field, FreeQuantity):
            return bool(field.find(unit))
    except FieldError:
        return False
    return isinstance(field, Number) and (
        (unit == "%" and field.fraction) or (unit.lower() in PER_YEAR and field.suffix == "years")
    )


def _fits(column: Column, other: Unclaimed) -> bool:
    field, words = column.field, set(words_of(other.title))
    texts = [text for text in other.texts if text and text.lower() not in NOTHING]
    # Where an empty cell means something, as for a pole still standing, a full column is another thing.
    if not texts or (column.may_be_blank and not column.blank_words and len(texts) == len(other.texts)):
        return False
    # Where it only marks a gap in the records, so is a column with many.
    if column.blank_words and len(texts) < 0.9 * len(other.texts):
        return False
    unit = other.qualifier if is_unit(other.qualifier) else ""
    if unit and not isinstance(field, Date) and not _takes(field, unit):
        return False
    own = _own_words(field)
    foreign = (words & _OTHER_THINGS) - own - set(words_of(other.unit_for(field)))
    if foreign or any(words & hazard and not own & hazard for hazard in _HAZARDS):
        return False
    if isinstance(field, Number):
        return (field.suffix == "years" and _holds_bands(texts)) or _holds_numbers(field, other, texts)
    if isinstance(field, Flag | Date | Choice):
        is_inspection = isinstance(field, Date) and any(word.startswith("inspect") for word in words)
        return (not is_inspection or "inspected" in own) and 2 * sum(_reads(field, text) for text in texts) > len(texts)
    if "id" in own:
        return len(set(texts)) == len(texts) and bool(words & _IDENTIFIERS or re.search(r"\d", texts[0]))
    return 2 * sum(text[0].isalpha() for text in texts) > len(texts)


def _holds_bands(texts: Sequence[str]) -> bool:
    return 2 * sum(bool(re.fullmatch(r"\d{1,3} ?(?:-|–|to) ?\d{1,3}", text)) for text in texts) > len(texts)


def _reads(field: Field, text: str) -> bool:
    try:
        if isinstance(field, Date):
            date_readings(text)
        else:
            field.read(field.from_text(text, "si") if isinstance(field, Choice) else text)
    except ShortYear:
        return True
    except FieldError:
        return False
    return True


def _holds_numbers(field: Number, other: Unclaimed, texts: Sequence[str]) -> bool:
    numbers = []
    for text in texts:
        try:
            point, comma, rest = number_readings(text)
        except FieldError:
            continue
        if not rest or _takes(field, rest):
            numbers.append(min(point, comma, key=abs) if not field.whole else max(point, comma, key=float.is_integer))
    if 2 * len(numbers) <= len(texts):
        return False
    if is_unit(other.unit_for(field)):
        return True
    words = words_of(other.title)
    steps = [abs(after - before) for before, after in pairwise(numbers)]
    is_whole = all(number % 1 == 0 for number in numbers)
    is_running = is_whole and len(steps) > 1 and 2 * steps.count(1) > len(steps)
    is_years = is_whole and all(1800 <= number <= 2100 for number in numbers)
    is_age = field.suffix == "years" and bool({"age", "years", "old"} & set(words))
    if (is_running and not is_age) or (is_years and ("year" in words or max(numbers) <= 2040)):
        return False
    is_identifier = is_whole and bool(words) and (words[-1] in _IDENTIFIERS or words[-1].endswith("objectid"))
    return not is_identifier and (is_whole or not field.whole)

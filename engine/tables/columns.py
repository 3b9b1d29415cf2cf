"""Gathering one column of a file, block by block."""

from __future__ import annotations

import math
import re
from abc import ABC, abstractmethod
from collections.abc import Sequence
from contextlib import suppress
from datetime import date
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.basics.arrays import Array, Mask
from engine.basics.errors import FieldError, quoted
from engine.basics.spelling import spelling_key
from engine.basics.units import Unit
from engine.fields.base import Choice, Date, Flag, Text
from engine.fields.bearings import Bearing, point_degrees
from engine.fields.dates import IMPOSSIBLE, ShortYear
from engine.fields.numbers import PERCENT_SIGNS, FreeQuantity, Number, Quantity
from engine.reporting.report import Labels
from engine.tables.bands import LEAVE_OUT, Bands, takes_bands
from engine.tables.cells import MIXED_UNITS, cell_text, number_readings, stands_for_empty
from engine.tables.dataset import factorise, is_text
from engine.tables.dates import CELLS_SURVEYED, Counting, cell_date_readings, counting_of
from engine.tables.headers import PER_YEAR, PLAIN_QUALIFIERS, is_unit, simplified
from engine.tables.layout import EMPTY_CELLS, MEANING_OF, Choices, Column, Question, TableError
from engine.tables.missing import says_missing
from engine.tables.percentages import FRACTION, PERCENT, Percentages

EMPTY = "This cell is empty."
MOST_DATES_KEPT = 100_000
BLANKS = ("", "-", "–", "—")
# In a column that marks only the exceptions, these may mean no as well as not known.
_UNMARKED = (*BLANKS, "n/a", "na", "none", "nil", "null")
_PLAIN = str.maketrans("", "", "-+0123456789.eE \n")
_PERCENT = re.compile(r"%|\b(?:pct|per ?cent(?:age)?)\b", re.IGNORECASE)
# A point that cannot be a thousands separator.
_SURELY_DECIMAL = re.compile(r"\.(?!\d{3}\b)|\d{4}\.|\b0\.")


class Gatherer(ABC):
    """`add` returns which cells are unusable, and `complaint` says why."""

    def __init__(self, column: Column, name: str) -> None:
        self.column, self.field, self.name = column, column.field, name
        self.notes: dict[str, None] = {}

    @abstractmethod
    def add(self, cells: Sequence[Any]) -> Mask: ...

    @abstractmethod
    def read(self, cell: Any) -> Any:
        """Raises `FieldError` for an unusable cell."""

    def complaint(self, cell: Any) -> str:
        try:
            self.read(cell)
        except FieldError as error:
            return f"{error} {self.field.help}".strip() if self.column.may_be_blank else str(error)
        return ""


class TextGatherer(Gatherer):
    def __init__(self, column: Column, name: str) -> None:
        super().__init__(column, name)
        self._codes: dict[str, int] = {"": 0}
        self._parts: list[NDArray[np.int32]] = []

    def read(self, cell: Any) -> str:
        text = cell_text(cell)
        if not text and self.column.may_be_blank:
            return ""
        if not text or re.fullmatch(r"#[A-Z/0]+[!?]|#N/A|#error|#formula.*", text):
            raise FieldError(f"The cell holds the error {text}." if text else EMPTY)
        return self.field.read(self.field.from_text(text, "si") if isinstance(self.field, Choice) else text)

    def add(self, cells: Sequence[Any]) -> Mask:
        if (texts := self._as_they_are(cells)) is not None:
            known = self._codes
            self._parts.append(np.array([known.setdefault(text, len(known)) for text in texts], np.int32))
            return np.zeros(len(cells), bool)
        distinct, places = factorise(cells)
        codes = np.full(len(distinct), -1, np.int32)
        for place, cell in enumerate(distinct):
            with suppress(FieldError):
                codes[place] = self._codes.setdefault(self.read(cell), len(self._codes))
        self._parts.append(codes[places])
        return self._parts[-1] < 0

    def _as_they_are(self, cells: Sequence[Any]) -> Sequence[str] | None:
        """A block of whole numbers or of plain words, as IDs are, needs no look at each cell."""
        kinds = set(map(type, cells))
        if type(self.field) is not Text or kinds not in ({int}, {str}):
            return None
        texts = cells if kinds == {str} else list(map(str, cells))
        joined = "".join(texts)
        is_plain = joined.isascii() and joined.isprintable() and " " not in joined and "#" not in joined
        return texts if is_plain and all(texts) and max(map(len, texts)) <= self.field.longest else None

    def labels(self) -> Labels:
        # The garbage collector passes over a tuple of text, and would walk a list of a million IDs each time.
        return Labels(tuple(self._codes), np.maximum(np.concatenate(self._parts), 0))


class ValueGatherer(Gatherer):
    """Numbers, dates and flags, under both readings. An unusable cell is `IMPOSSIBLE` under both."""

    def __init__(self, column: Column, name: str, choices: Choices) -> None:
        super().__init__(column, name)
        self.choices = choices
        self.unit: Unit | None = None
        self._parts: list[tuple[Array, Array]] = []

    @abstractmethod
    def interpret(self, cell: Any, text: str) -> tuple[float, float]: ...

    def quickly(self, cells: Sequence[Any]) -> tuple[Array, Array] | None:
        return None

    def survey(self, distinct: Sequence[Any]) -> None:
        """A look at a block's cells together, before each is read."""

    def finish(self, values: Array) -> tuple[Array, list[str]]:
        """What only the whole column can settle, once totals and the like are out of it. Also returns notes."""
        return values, []

    def read(self, cell: Any) -> tuple[float, float]:
        text = cell_text(cell)
        if text.lower() in self.column.zero_words:
            self.notes[f"{quoted(text)} in column {self.name} was read as 0."] = None
            return 0.0, 0.0
        if self.column.may_be_missing and says_missing(text):
            return math.nan, math.nan
        if self.column.may_be_blank and (not text or stands_for_empty(text, self.column)):
            if text:
                self.notes[f"{quoted(text)} in column {self.name} was read as an empty cell."] = None
            return math.nan, math.nan
        if self.column.zero_if_asked and text in BLANKS and self.choices.answers.get("blank_counts") == "zero":
            self.notes[f"Empty cells of column {self.name} were read as 0."] = None
            return 0.0, 0.0
        if not text:
            raise FieldError(EMPTY)
        return self.interpret(cell, text)

    def add(self, cells: Sequence[Any]) -> Mask:
        pair = self.quickly(cells)
        is_blank: Mask | bool = False
        if pair is None:
            distinct, places = factorise(cells)
            self.survey(distinct)
            if self.column.may_be_missing:
                # Reported, though without a complaint, so that empty rows and footnotes are seen for what they are.
                is_blank = np.array([not cell_text(cell) for cell in distinct])[places]
            table = self.table_of(distinct)
            first = table[0][places]
            pair = first, first if np.array_equal(table[0], table[1], equal_nan=True) else table[1][places]
        self._parts.append(pair)
        return (np.isinf(pair[0]) & np.isinf(pair[1])) | is_blank

    def table_of(self, distinct: Sequence[Any]) -> Array:
        """A row for each reading of the cells."""
        table = np.full((2, len(distinct)), IMPOSSIBLE)
        for place, cell in enumerate(distinct):
            try:
                table[:, place] = self.read(cell)
            except Question:
                raise
            except FieldError:
                continue
        return table

    def readings(self) -> tuple[Array, Array]:
        first = np.concatenate([part[0] for part in self._parts])
        agree = all(part[0] is part[1] for part in self._parts)
        return first, first if agree else np.concatenate([part[1] for part in self._parts])


def _meaning_key(text: str) -> str:
    return MEANING_OF + (spelling_key(text) or text or EMPTY_CELLS)


class FlagGatherer(ValueGatherer):
    def __init__(self, column: Column, name: str, choices: Choices, qualifier: str) -> None:
        super().__init__(column, name, choices)
        self._legend = self._read_legend(qualifier)
        self._words: set[str] = set()
        self._unmarked: list[NDArray[np.int8]] = []  # For each cell, its place in `_UNMARKED`, or -1.

    def add(self, cells: Sequence[Any]) -> Mask:
        if self.column.asked_as:
            distinct, places = factorise(cells)
            texts = (cell_text(cell).lower() for cell in distinct)
            codes = [_UNMARKED.index(text) if text in _UNMARKED else -1 for text in texts]
            self._unmarked.append(np.array(codes, np.int8)[places])
        return super().add(cells)

    def read(self, cell: Any) -> tuple[float, float]:
        text = cell_text(cell)
        if text.lower() in _UNMARKED and (answered := self._answered(text)) is not None:
            return answered, answered
        return super().read(cell)

    def ask_about_unmarked(self, is_record: Mask) -> None:
        """Where they outnumber the noes, leaving them out could leave little but the yeses."""
        codes, flags = np.concatenate(self._unmarked), self.readings()[0]
        counts = np.bincount(codes[is_record & np.isnan(flags) & (codes >= 0)], minlength=len(_UNMARKED))
        noes = np.count_nonzero(is_record & (flags == 0))
        for place in np.flatnonzero(counts > noes).tolist():
            self.question(_UNMARKED[place]).answer(self.choices)
        if (is_record & (codes == _UNMARKED.index("")) & ~np.isnan(flags)).any():
            answer = self.question("").answer(self.choices)
            self.notes[f"An empty cell in column {self.name} was read as {answer}, as chosen."] = None

    def survey(self, distinct: Sequence[Any]) -> None:
        if self.column.asked_as:
            self._words.update(spelling_key(cell_text(cell)) for cell in distinct)

    def question(self, text: str) -> Question:
        assert self.column.asked_as
        yes, no = self.column.asked_as
        words = f"Column {self.name} has {quoted(text) if text else EMPTY_CELLS}, which could mean {no} or {yes}."
        options = {no: no, yes: yes, LEAVE_OUT: "leave those rows out"}
        return Question(_meaning_key(text), f"{text[:40] or 'An empty cell'} means", words, options)

    def _answered(self, text: str) -> float | None:
        """What the user says that a word means, if they have."""
        meanings = dict(zip((*(self.column.asked_as or ()), LEAVE_OUT), (1.0, 0.0, math.nan), strict=False))
        answer = self.choices.answers.get(_meaning_key(text), "")
        if not self.column.asked_as or answer not in meanings:
            return None
        taken = "an empty cell" if answer == LEAVE_OUT else answer
        if text:  # Empty cells are noted once it is known which rows are records.
            self.notes[f"{quoted(text)} in column {self.name} was read as {taken}, as chosen."] = None
        return meanings[answer]

    def _read_legend(self, qualifier: str) -> dict[str, bool]:
        """A heading such as "Failed (0 = yes)" says what its digits mean."""
        legend = {}
        for digit, word in re.findall(r"\b([01])\s*[=:]\s*([^\d,;/]+)", qualifier):
            try:
                legend[digit] = self.field.read(word)
            except FieldError:
                raise TableError(
                    f"Column {self.name}: it is not clear whether {quoted(word.strip())} means yes or no."
                ) from None
        return {str(1 - int(digit)): not meaning for digit, meaning in legend.items()} | legend

    def interpret(self, cell: Any, text: str) -> tuple[float, float]:
        if (answered := self._answered(text)) is not None:
            return answered, answered
        if text not in self._legend and self.column.is_doubtful(spelling_key(text), self.name, self._words):
            raise FieldError(f"It is not clear what {quoted(text)} means.")
        meaning = self._legend[text] if text in self._legend else self.field.read(text)
        # "Status: 1" could as well mean in service.
        is_plain = self.column.asked_as or self.field.label.lower()[:4] in self.name.lower()
        if text.lower() in ("1", "yes", "true") and (self._legend or not is_plain):
            self.notes[
                f"{text} in column {self.name} was read as {'' if meaning else 'not '}{self.field.label.lower()}."
            ] = None
        return (float(meaning),) * 2


class DateGatherer(ValueGatherer):
    def __init__(self, column: Column, name: str, choices: Choices) -> None:
        super().__init__(column, name, choices)
        self._counting: Counting | None = None
        # A long table has the same days in block after block. Each pair of readings is held as one complex number.
        self._known: dict[Any, complex] = {}

    def table_of(self, distinct: Sequence[Any]) -> Array:
        if len(self._known) > MOST_DATES_KEPT:
            self._known.clear()
        fresh = [cell for cell in distinct if cell not in self._known]
        self._known.update(zip(fresh, map(complex, *super().table_of(fresh).tolist()), strict=True))
        pairs = np.fromiter(map(self._known.__getitem__, distinct), complex, len(distinct))
        return np.array([pairs.real, pairs.imag])

    def survey(self, distinct: Sequence[Any]) -> None:
        spread = distinct[:: len(distinct) // CELLS_SURVEYED + 1]
        if not self._counting and (counting := counting_of(map(cell_text, spread))):
            self._counting, self._known = counting, {}
        if self._counting and self._counting.name:
            self.notes[f"The numbers in column {self.name} were read as {self._counting.name}."] = None

    def interpret(self, cell: Any, text: str) -> tuple[float, float]:
        try:
            return cell_date_readings(text, self._counting)
        except ShortYear:
            year = date.today().year
            options = {"recent": f"the latest such year up to {year}", "1900s": "all in the 1900s"}
            words = f"Column {self.name} has two-digit years, such as {quoted(text)}, so their century is ambiguous."
            answer = Question("century", "Two-digit years", words, options).answer(self.choices)
            return cell_date_readings(text, self._counting, year if answer == "recent" else 1999)


class NumberGatherer(ValueGatherer):
    def __init__(self, column: Column, name: str, choices: Choices, qualifier: str, key: str) -> None:
        super().__init__(column, name, choices)
        assert isinstance(column.field, Number)
        self._number, self._key, self._divisor = column.field, key, 1.0
        self._has_unit = self._has_begun = False
        self.kept_unit = ""
        self._bands = Bands(name, choices, self.notes) if takes_bands(key, column.field) else None
        self._percentages = Percentages(key, column.field, name) if column.field.fraction else None
        try:
            self._take_qualifier(qualifier)
        except FieldError as error:
            raise TableError(f"Column {name}: {error}") from None

    def _take_qualifier(self, qualifier: str) -> None:
        if self._percentages and (_PERCENT.search(qualifier) or simplified(qualifier) == FRACTION):
            self._percentages.heading = PERCENT if _PERCENT.search(qualifier) else FRACTION
            return
        if qualifier == "M" and self.column.may_be_missing:
            # A missing first value looks like a row of units. The heading's unit holds, or one is asked for.
            own = re.search(r"\(([^()]+)\)\)$", self.name)
            qualifier = own[1] if own and own[1] != "M" and is_unit(own[1]) else ""
            self.notes[f'"M" above the values of column {self.name} was taken for a missing value.'] = None
        # "(N)" marks a count, but under a force it is newtons.
        is_newtons = qualifier.upper() == "N" and self._takes_force()
        if not qualifier or (simplified(qualifier) in PLAIN_QUALIFIERS and not is_newtons):
            return
        if self.column.keeps_unit and is_unit(qualifier):
            self.kept_unit = qualifier
        elif isinstance(self._number, Quantity):
            self.unit, self._has_unit = self._number.measure.find(qualifier), True
        elif isinstance(self._number, FreeQuantity):
            self.unit, self._has_unit = self._number.find(qualifier), True
        elif "%" in qualifier or qualifier.lower() in PER_YEAR:
            self._divisor = self._divisor_for(qualifier)
            if self._divisor != 1 and self._number.suffix:
                self.notes[f"Column {self.name} was converted from {qualifier} to years."] = None
        else:
            taken_as = self._number.suffix or "plain numbers"
            self.notes[f"Column {self.name} is marked {quoted(qualifier)}; its values were taken as {taken_as}."] = None

    def _takes_force(self) -> bool:
        if isinstance(self._number, FreeQuantity):
            return any("N" in measure.alternatives() for measure in self._number.measures)
        return isinstance(self._number, Quantity) and "N" in self._number.measure.alternatives()

    def _divisor_for(self, unit: str) -> float:
        if unit.lower() in PER_YEAR and self._number.suffix == "years":
            return PER_YEAR[unit.lower()]
        if unit in ("°", "deg") and self._number.suffix == "degrees":
            return 1.0
        raise FieldError(f"{self.field.label} cannot be in {quoted(unit)}.")

    def _to_si(self, numbers: Any, unit: str = "") -> Any:
        if isinstance(self._number, FreeQuantity):
            own = self._number.find(unit) if unit else self.unit if self._has_unit else None
            self.unit = self.unit if self._has_unit or self._has_begun else own
            self._has_begun = True
            if self._number.measure_of(own) != self._number.measure_of(self.unit):
                raise FieldError(MIXED_UNITS)
            return own.to_si(numbers) if own else numbers
        if not isinstance(self._number, Quantity):
            return numbers / (self._divisor_for(unit) if unit else self._divisor)
        measure = self._number.measure
        if not unit and not self._has_unit:
            words = f"Column {self.name} does not give its unit."
            question = Question(f"{self._key}_unit", f"Unit of {self.field.label}", words, measure.alternatives())
            self.unit, self._has_unit = measure.find(question.answer(self.choices)), True
        self.unit = self.unit or measure.find(unit)
        return (measure.find(unit) if unit else self.unit).to_si(numbers)

    def interpret(self, cell: Any, text: str) -> tuple[float, float]:
        if self._bands and (middle := self._bands.middle(text, self._divisor)) is not None:
            return middle, middle
        if type(cell) in (int, float):
            return (self._to_si(float(cell)),) * 2
        if isinstance(self._number, Bearing) and (degrees := point_degrees(text)) is not None:
            return degrees, degrees
        point, comma, unit = number_readings(text)
        if self._percentages and unit.lower() in PERCENT_SIGNS:
            self._percentages.signed |= {point / 100, comma / 100}
            return point / 100, comma / 100
        if unit and not (
            is_unit(unit) or unit == "°" or (unit.isalpha() and isinstance(self._number, Quantity | FreeQuantity))
        ):
            raise FieldError(f"{quoted(text)} is not a number.")
        return self._to_si(point, unit), self._to_si(comma, unit)

    def survey(self, distinct: Sequence[Any]) -> None:
        if self._bands:
            self._bands.survey(cell_text(cell) for cell in distinct if isinstance(cell, str))

    def finish(self, values: Array) -> tuple[Array, list[str]]:
        return self._percentages.fractions(values, self.choices) if self._percentages else (values, [])

    def quickly(self, cells: Sequence[Any]) -> tuple[Array, Array] | None:
        """A block of plain numbers needs no look at each cell."""
        try:
            text = "\n".join(cells)
        except TypeError:
            text = "" if set(map(type, cells)) <= {int, float} else "?"
        if text.translate(_PLAIN) or text.count("\n") >= len(cells):
            return None
        if "." in text and not _SURELY_DECIMAL.search(text):
            return None
        try:
            numbers = self._to_si(np.array(cells, dtype=float))
        except Question:
            raise
        except ValueError:
            return None
        if "." not in text:
            return numbers, numbers
        # Only cells with a point rule out the decimal comma.
        characters = np.frombuffer(text.encode(), np.uint8)
        marks = characters[(characters == ord(".")) | (characters == ord("\n"))]
        points = np.flatnonzero(marks == ord("."))
        with_comma = numbers.copy()
        with_comma[points - np.arange(len(points))] = IMPOSSIBLE
        return numbers, with_comma


def gatherer_for(key: str, column: Column, name: str, qualifier: str, choices: Choices) -> Gatherer:
    if is_text(column.field):
        return TextGatherer(column, name)
    if isinstance(column.field, Flag):
        return FlagGatherer(column, name, choices, qualifier)
    if isinstance(column.field, Date):
        return DateGatherer(column, name, choices)
    return NumberGatherer(column, name, choices, qualifier, key)

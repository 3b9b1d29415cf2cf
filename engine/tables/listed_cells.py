"""Reading the cells of rows that a project lists, by the same rules as a file's, but with no questions."""

from __future__ import annotations

import math
from contextlib import suppress
from typing import Any

import numpy as np

from engine.basics.errors import quoted
from engine.fields.base import Choice, Date
from engine.fields.dates import only_reading
from engine.fields.numbers import Number
from engine.tables.bands import Bands, takes_bands
from engine.tables.cells import cell_text, stands_for_empty
from engine.tables.dataset import is_text
from engine.tables.dates import cell_date_readings, counting_of
from engine.tables.layout import Column
from engine.tables.missing import says_missing, sentinels
from engine.tables.percentages import Percentages


class ListedCells:
    def __init__(self, key: str, column: Column, distinct: list[Any]) -> None:
        self.key, self.column, self.distinct = key, column, distinct
        self.notes: dict[str, None] = {}
        described, name = column.field, column.field.label
        self._bands = Bands(name, None, self.notes)
        if takes_bands(key, described):
            self._bands.survey(cell_text(cell) for cell in distinct if isinstance(cell, str))
        self._counting = counting_of(map(cell_text, distinct)) if isinstance(described, Date) else None
        if self._counting and self._counting.name:
            self.notes[f"The numbers in column {name} were read as {self._counting.name}."] = None
        self._fractions: dict[Any, float] = {}
        if isinstance(described, Number) and described.fraction:
            self._find_percentages(described)

    def _find_percentages(self, described: Number) -> None:
        plain = {}
        for cell in self.distinct:
            with suppress(ValueError, OverflowError):
                plain[cell] = float(cell_text(cell))
        numbers = np.array([*plain.values()])
        fractions, notes = Percentages(self.key, described, described.label).fractions(numbers, None)
        if notes:
            self._fractions = dict(zip(plain, fractions.tolist(), strict=True))
            self.notes |= dict.fromkeys(notes)

    def read(self, cell: Any) -> Any:
        """NaN for a cell that stands for no value. Raises `FieldError` for an unusable one."""
        column, described, text = self.column, self.column.field, cell_text(cell)
        if is_text(described):
            return described.read(described.from_text(text, "si") if isinstance(described, Choice) else text)
        if column.may_be_blank and text.lower() not in column.zero_words and stands_for_empty(text, column):
            self.notes[f"{quoted(text)} in column {described.label} was read as an empty cell."] = None
            return math.nan
        if isinstance(described, Date):
            return only_reading(text, *cell_date_readings(text, self._counting))
        if text.lower() in column.zero_words:
            self.notes[f"{quoted(text)} in column {described.label} was read as 0."] = None
            return 0.0
        if column.may_be_missing and says_missing(text):
            return math.nan
        if (middle := self._bands.middle(text)) is not None:
            return described.read(middle)
        if isinstance(described, Number) and (column.may_be_missing or column.has_codes or column.blank_codes):
            return self._read_with_codes(described, cell)
        return described.read(self._fractions.get(cell, cell))

    @staticmethod
    def _read_with_codes(described: Number, cell: Any) -> float:
        """The bounds are checked once the layout has left its codes out."""
        if type(cell) in (int, float) and -1e7 < cell <= 0 and (cell == 0 or sentinels(np.array([cell], float))[0]):
            return float(cell)  # Such a code needs no unit.
        return described.read_unbounded(cell)

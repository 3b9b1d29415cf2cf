"""Rows that are not data: empty rows, totals, repeated headers and footnotes. Only empty ones go unmentioned."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.tables.cells import cell_text
from engine.tables.headers import Header
from engine.tables.layout import Mask

_TOTAL_ALONE = re.compile(r"((grand|sub)[ -]?)?(totals?|sum):?", re.IGNORECASE)
_TOTAL_WORD = re.compile(r"^((grand|sub)[ -]?)?totals?\b|\b(sub-?)?totals?:?$|^sum\b", re.IGNORECASE)
FEWEST_ROWS_SUMMED = 2


@dataclass(frozen=True)
class Suspect:
    """A row with an unusable cell, or one labelled like a total."""

    position: int  # Among all the rows read.
    number: int
    cells: Sequence[Any]
    is_unusable: bool

    @property
    def texts(self) -> list[str]:
        return [text for cell in self.cells if (text := cell_text(cell))]


def labelled_as_total(cells: Sequence[Any]) -> list[int]:
    """Positions in one column whose text reads like the label of a total."""
    try:
        joined = "\n".join(cells)
    except TypeError:
        joined = "\n".join(cell for cell in cells if isinstance(cell, str))
    if "total" not in (joined := joined.lower()) and "sum" not in joined:
        return []
    return [
        position for position, cell in enumerate(cells) if isinstance(cell, str) and _TOTAL_WORD.search(cell.strip())
    ]


class Sums:
    """Tells whether a row adds up those above it, under either reading of any column of numbers."""

    def __init__(self, columns: Sequence[NDArray[np.float64]], is_data: Mask) -> None:
        self._columns, self._is_data = columns, is_data

    def hold_at(self, position: int, since: int, everywhere: bool = False) -> bool:
        for start in {0, since}:
            above = self._is_data[start:position]
            if np.count_nonzero(above) < FEWEST_ROWS_SUMMED:
                continue
            filled = [column for column in self._columns if np.isfinite(column[position]) and column[position] != 0]
            agreements = [
                np.isclose(column[position], np.nansum(column[start:position], where=above), rtol=1e-9)
                for column in filled
            ]
            if (len(agreements) > 1 and all(agreements)) if everywhere else any(agreements):
                return True
        return False


def classify(suspects: Sequence[Suspect], header: Header, sums: Sums, last_data: int) -> Mapping[int, str]:
    """Position -> what the row is, for each suspect that is not data. `last_data` is the last sound row."""
    kinds: dict[int, str] = {}
    since = 0
    titles = [title for title in header.titles if title]
    for suspect in suspects:
        texts, is_below = suspect.texts, suspect.position > last_data
        if texts == titles:
            kinds[suspect.position] = "a repeat of the header"
        elif _is_total(suspect, texts[0], is_below, sums, since):
            kinds[suspect.position], since = "a total", suspect.position + 1
        elif is_below and suspect.is_unusable and _is_note(suspect, header):
            kinds[suspect.position] = "a note below the table"
    return kinds


def _is_total(suspect: Suspect, label: str, is_below: bool, sums: Sums, since: int) -> bool:
    """A label alone is not enough: a group may be called "Total Energy"."""
    if _TOTAL_ALONE.fullmatch(label) and (suspect.is_unusable or is_below):
        return True
    if _TOTAL_WORD.search(label):
        return sums.hold_at(suspect.position, since)
    return is_below and sums.hold_at(suspect.position, since, everywhere=True)


def _is_note(suspect: Suspect, header: Header) -> bool:
    """Words alone, in at most one of the columns that are read."""
    read = [index for indices in header.matches.values() for index in indices if cell_text(suspect.cells[index])]
    return len(read) <= 1 and not any(text[0].isdigit() for text in suspect.texts)

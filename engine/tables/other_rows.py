"""Rows that are not data: empty rows, unlabelled totals, repeated headers and footnotes."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.basics.arrays import Mask
from engine.tables.cells import cell_text
from engine.tables.headers import Header
from engine.tables.summary_rows import TOTAL

FEWEST_ROWS_SUMMED = 2
NOTE = "a note below the table"
MOST_NOTES = 15  # More than this are rows with cells missing.


@dataclass(frozen=True)
class Suspect:
    """A row with an unusable cell."""

    position: int  # Among all the rows read.
    number: int
    cells: Sequence[Any]

    @property
    def texts(self) -> list[str]:
        return [text for cell in self.cells if (text := cell_text(cell))]


class Sums:
    """Tells whether a row adds up those above it, under either reading of any column of numbers."""

    def __init__(self, columns: Sequence[NDArray[np.float64]], is_data: Mask) -> None:
        self._columns, self._is_data = columns, is_data

    @cached_property
    def _running(self) -> list[NDArray[np.float64]]:
        """The count of data rows above each row, then each column's sum over them."""
        parts = [
            self._is_data,
            *(np.where(self._is_data & np.isfinite(column), column, 0.0) for column in self._columns),
        ]
        return [np.r_[0.0, np.cumsum(part)] for part in parts]

    def hold_at(self, position: int, since: int) -> bool:
        for start in {0, since}:
            count, *totals = (running[position] - running[start] for running in self._running)
            pairs = [(column[position], total) for column, total in zip(self._columns, totals, strict=True)]
            agreements = [
                math.isclose(cell, total, rel_tol=1e-9) for cell, total in pairs if math.isfinite(cell) and cell
            ]
            if count >= FEWEST_ROWS_SUMMED and len(agreements) > 1 and all(agreements):
                return True
        return False


def repeats_and_totals(
    suspects: Sequence[Suspect], header: Header, header_rows: Sequence[Sequence[Any]], sums: Sums
) -> dict[int, str]:
    """Position -> what the row is. A total with no label must lack a cell, and add up in every other."""
    kinds: dict[int, str] = {}
    since = 0
    headings = [[text for cell in row if (text := cell_text(cell))] for row in header_rows]
    for suspect in suspects:
        if suspect.texts in headings:
            kinds[suspect.position] = "a repeat of the header"
        elif len(_cells_read(suspect, header)) < len(header.matches) and sums.hold_at(suspect.position, since):
            kinds[suspect.position], since = TOTAL, suspect.position + 1
    return kinds


def notes_below(suspects: Sequence[Suspect], header: Header, last_data: int) -> Mapping[int, str]:
    notes = [suspect.position for suspect in suspects if suspect.position > last_data and _is_note(suspect, header)]
    return dict.fromkeys(notes if len(notes) <= MOST_NOTES else (), NOTE)


def is_lone_text(row: Suspect) -> bool:
    """Plainly no name: a row with nothing but a mark such as "*", or a lead such as "Source: ", and what follows."""
    return len(row.texts) == 1 and bool(re.match(r"[*`†]|(?:notes?|sources?): ", row.texts[0], re.IGNORECASE))


def _cells_read(suspect: Suspect, header: Header) -> list[str]:
    return [
        text for indices in header.matches.values() for index in indices if (text := cell_text(suspect.cells[index]))
    ]


def _is_note(suspect: Suspect, header: Header) -> bool:
    """A sentence with nothing beside it. A pole's id or species with its other cells missing is not one."""
    first, *others = suspect.texts
    is_prose = len(first.split()) >= 3 or ": " in first or not first[0].isalnum()
    return (
        is_prose
        and len(_cells_read(suspect, header)) <= 1
        and not any(char.isdigit() for text in others for char in text)
    )

"""Rows that are not data: empty rows, totals, repeated headers and footnotes. Only empty ones go unmentioned."""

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

_TOTAL_ALONE = re.compile(r"((grand|sub)[ -]?)?(totals?|sum|average|mean):?", re.IGNORECASE)
_TOTAL_WORD = re.compile(r"^((grand|sub)[ -]?)?totals?\b|\b(sub-?)?totals?:?$|^(sum|average|mean)\b", re.IGNORECASE)
FEWEST_ROWS_SUMMED = 2
NOTE = "a note below the table"
MOST_NOTES = 15  # More than this are rows with cells missing.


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
    joined = joined.lower()
    if not any(word in joined for word in ("total", "sum", "average", "mean")):
        return []
    return [
        position for position, cell in enumerate(cells) if isinstance(cell, str) and _TOTAL_WORD.search(cell.strip())
    ]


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

    def hold_at(self, position: int, since: int, everywhere: bool = False) -> bool:
        for start in {0, since}:
            count, *totals = (running[position] - running[start] for running in self._running)
            pairs = [(column[position], total) for column, total in zip(self._columns, totals, strict=True)]
            agreements = [
                math.isclose(cell, total, rel_tol=1e-9) for cell, total in pairs if math.isfinite(cell) and cell
            ]
            if count >= FEWEST_ROWS_SUMMED and (
                len(agreements) > 1 and all(agreements) if everywhere else any(agreements)
            ):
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
        elif _is_total(suspect, header, is_below, sums, since):
            kinds[suspect.position], since = "a total", suspect.position + 1
        elif is_below and suspect.is_unusable and _is_note(suspect, header):
            kinds[suspect.position] = NOTE
    notes = [position for position, kind in kinds.items() if kind == NOTE]
    return {position: kind for position, kind in kinds.items() if kind != NOTE or len(notes) <= MOST_NOTES}


def _is_total(suspect: Suspect, header: Header, is_below: bool, sums: Sums, since: int) -> bool:
    """A label alone is not enough: a group may be called "Total Energy"."""
    first = suspect.texts[0]
    if _TOTAL_ALONE.fullmatch(first) and (suspect.is_unusable or is_below):
        return True
    if any(_TOTAL_WORD.search(label) for label in (first, *_cells_read(suspect, header))):
        return sums.hold_at(suspect.position, since)
    # Unlabelled, it must lack a cell and add up in every other.
    return len(_cells_read(suspect, header)) < len(header.matches) and sums.hold_at(
        suspect.position, since, everywhere=True
    )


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

"""Watching a sheet's rows go by, and then telling the records from the rest."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.basics.arrays import Array, Mask
from engine.reporting.report import Labels
from engine.tables.cells import cell_text
from engine.tables.headers import Header
from engine.tables.layout import MOST_FAULTS_LISTED, Layout
from engine.tables.sheet import Block, Sheet
from engine.tables.summary_labels import label_of, labelled_cells
from engine.tables.summary_rows import MOST_ROWS_COMPARED, RowsRead, Sighting, Summaries
from engine.tables.titles import simplified

MOST_USES = 1000  # A word in more rows than this is a value of its column, such as "N" or "Median".
MOST_SIGHTINGS = 5000  # Of labels with other words in them, as remarks have.


class RowSifter:
    def __init__(self, sheet: Sheet, header: Header, layout: Layout, valued: set[int]) -> None:
        """`valued` are the columns in which a label makes its row unusable."""
        self._sheet, self._header, self._layout, self._valued = sheet, header, layout, valued
        self._known = frozenset(word for title in header.titles for word in simplified(title).split())
        self._sightings: list[tuple[str, Sighting]] = []
        self._uses: dict[int, Counter[str]] = {}
        self._ordinary: dict[int, set[str]] = {}
        self._blocks: list[tuple[int, Block]] = []

    def add(self, block: Block, first: int, unusable: Mask) -> set[int]:
        """Returns the places in the block that have a label."""
        if self._sheet.is_sifted:
            return set()
        if len(self._blocks) > 2 and self._blocks[-2][0] > MOST_ROWS_COMPARED:
            del self._blocks[-2]
        self._blocks.append((first, block))
        places = set()
        for column, cells in enumerate(block.columns):
            if column in self._valued:
                found = [(place, "") for place in np.flatnonzero(unusable).tolist() if cells[place] != ""]
            else:
                found = self._rare(column, labelled_cells(cells, self._ordinary.get(column, ())))
            for place, text in found:
                label = label_of(cell_text(cells[place]), self._known) if isinstance(cells[place], str) else None
                if label and (label.is_whole or len(self._sightings) < MOST_SIGHTINGS):
                    self._sightings.append((text, Sighting(first + place, column, label, block.row(place))))
                    places.add(place)
        return places

    def _rare(self, column: int, found: list[tuple[int, str]]) -> list[tuple[int, str]]:
        uses, ordinary = self._uses.setdefault(column, Counter()), self._ordinary.setdefault(column, set())
        uses.update(text for _, text in found)
        ordinary.update(text for _, text in found if uses[text] > MOST_USES and "total" not in text.lower())
        return [(place, text) for place, text in found if text not in ordinary]

    def _cells_at(self, position: int) -> Sequence[Any] | None:
        holders = ((first, block) for first, block in self._blocks if 0 <= position - first < len(block.rows))
        return next((block.row(position - first) for first, block in holders), None)

    def last_rows(self, is_filled: Mask) -> Iterator[tuple[int, Sequence[Any]]]:
        """From the bottom up."""
        for first, block in reversed(self._blocks[-1:]):
            for place in np.flatnonzero(is_filled[first:])[::-1].tolist():
                yield first + place, block.row(place)

    def sift(
        self,
        rows: NDArray[np.int32],
        masks: tuple[Mask, Mask],
        numbers: Mapping[int, Array],
        groups: Sequence[Labels],
        others: Mapping[int, str],
    ) -> tuple[dict[int, str], list[str]]:
        """The rows that are no records, and notes on doubtful ones. `masks` are the filled and the usable rows."""
        if self._sheet.is_sifted:
            return dict(others), []
        is_filled, is_usable = masks
        is_apart = np.r_[False, ~is_filled[:-1] | (np.diff(rows) > 1)]
        table = RowsRead(self._header, self._layout, numbers, groups, is_filled, is_usable, is_apart, self._cells_at)
        summaries = Summaries(table)
        for position, kind in others.items():
            summaries.leave_out(position, kind)
        for row, column in sorted(self._sheet.summaries):
            position = int(np.searchsorted(rows, row + 1))
            if column in self._valued and position < len(rows) and rows[position] == row + 1:
                summaries.leave_out(position)
        summaries.by_label([one for text, one in self._sightings if text not in self._ordinary.get(one.column, ())])
        summaries.by_value()
        doubts = sorted(summaries.doubts.items())
        notes = [
            f"Row {rows[position]} was kept as a record, though {reason}. Delete it if it is a summary."
            for position, reason in doubts[:MOST_FAULTS_LISTED]
        ]
        if len(doubts) > len(notes):
            notes.append(f"So were {len(doubts) - len(notes):,} more such rows.")
        return dict(sorted(summaries.left_out.items())), notes

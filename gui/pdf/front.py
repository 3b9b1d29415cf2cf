"""For a report with an overview: a first page that stands alone, and narrow tables after it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

from PySide6.QtCore import QSizeF

from engine.basics.units import System
from engine.reporting.formats import worded
from engine.reporting.report import Table
from engine.reporting.sketch import Sketch
from gui.pdf.figures import add_sketches
from gui.pdf.grids import add_table
from gui.pdf.pages import TOP_MARGIN, Pages

LEAST_DRAWING, LARGEST_DRAWING = 250, 380
FEWEST_ROWS, MOST_ROWS, MOST_COLUMNS = 3, 24, 10


def add_front(
    pages: Pages, overview: Table, sketches: Sequence[Sketch], add_rest: Callable[[Pages], None], system: System
) -> None:
    """The drawings shrink to leave room for what `add_rest` adds. Only the overview's own length shortens it."""

    def height_of(rows: int) -> float:
        return _height(pages, lambda draft: _add_overview(draft, overview, rows, system))

    room, rows = pages.room - 2, min(len(overview), MOST_ROWS)
    while rows > FEWEST_ROWS and height_of(rows) + LEAST_DRAWING > room:
        rows -= 1
    spare = room - height_of(rows) - _height(pages, add_rest)
    add_sketches(pages, sketches, system, min(max(spare, LEAST_DRAWING), LARGEST_DRAWING))
    _add_overview(pages, overview, rows, system)
    add_rest(pages)


def narrowed(table: Table, system: System) -> Table:
    """A wide table's columns that say the same words in every row are said once, in its note."""
    cells = table.columns
    same = [
        heading
        for heading in table.headings[MOST_COLUMNS // 2 :]
        if isinstance(cells[heading.key][0], str) and len(set(cells[heading.key])) == 1
    ]
    if len(table.headings) <= MOST_COLUMNS or not same:
        return table
    said = by_value([(worded(heading.label, system), cells[heading.key][0]) for heading in same])
    note = f"{worded(table.note, system)} In every row, {said}.".strip()
    return replace(table, headings=tuple(heading for heading in table.headings if heading not in same), note=note)


def by_value(pairs: Sequence[tuple[str, str]]) -> str:
    """Labels and their values on one line, with each value said once."""
    labels: dict[str, list[str]] = {}
    for label, value in pairs:
        labels.setdefault(value, []).append(label)
    return "; ".join(f"{', '.join(own)}: {value}" for value, own in labels.items())


def _height(pages: Pages, add: Callable[[Pages], None]) -> float:
    draft = Pages(QSizeF(pages.size.width(), 1e9))
    draft.top = start = TOP_MARGIN + 1  # A heading at the very top would have no space above it.
    add(draft)
    return draft.top - start


def _add_overview(pages: Pages, table: Table, rows: int, system: System) -> None:
    if rows < len(table):
        note = f"{worded(table.note, system)} These are the first {rows} of {len(table)}; Results has the rest."
        table = replace(table, columns={key: cells[:rows] for key, cells in table.columns.items()}, note=note.strip())
    for _ in add_table(pages, table, system, is_measured=True):
        pass

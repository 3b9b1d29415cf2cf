"""Tables as blocks of cells."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from engine.basics.units import System
from engine.exports.sheets import Book, Sheet, lines_needed
from engine.reporting.formats import worded
from engine.reporting.progress import Progress, Work
from engine.reporting.report import Heading, Table

HEADER_ROW = 3
ROWS_PER_SHEET = 1_048_576 - HEADER_ROW
ROWS_PER_STEP = 100
NARROWEST_SHEET = 70  # Characters: room for the title and note above a table of two or three columns.


@dataclass(frozen=True)
class Placement:
    """Where a table's cells are, for the charts that bind to them."""

    sheet: Sheet
    first_row: int
    columns: dict[str, int]
    rows: int


def _column_width(table: Table, heading: Heading, system: System) -> float:
    values = table.columns[heading.key]
    sample = range(0, len(values), max(1, len(values) // 200))
    title = heading.format.heading(heading.label, system)
    texts = (heading.format_at(row).text(values[row], system) for row in sample)
    longest = max(len(text) for text in [*title.split(), "", *texts])
    return min(60, max(12, longest + 5, len(title) / 2 + 5))


def write_block(sheet: Sheet, table: Table, headings: Sequence[Heading], rows: range) -> Work[Placement]:
    """A header and the given rows, below whatever the sheet holds."""
    styles = ["text" if table.is_text(heading.key) else "number" for heading in headings]
    titles = [heading.format.heading(heading.label, sheet.book.system) for heading in headings]
    lines = max(lines_needed(title, width - 4) for title, width in zip(titles, sheet.widths, strict=False))
    sheet.add((sheet.cell(title, f"{style} header") for title, style in zip(titles, styles, strict=True)), lines + 0.2)
    placement = Placement(
        sheet=sheet,
        first_row=sheet.rows + 1,
        columns={item.key: index for index, item in enumerate(headings, 1)},
        rows=len(rows),
    )
    columns = [(table.columns[item.key], style, item) for item, style in zip(headings, styles, strict=True)]

    def cell(value: Any, style: str, heading: Heading, row: int) -> Any:
        shade = heading.shade(value)
        return sheet.cell(value, style if shade is None else f"shade {shade}", heading.format_at(row))

    for row in rows:
        if row % ROWS_PER_STEP == 0:
            yield Progress(row / len(table), f"Writing {table.title}")
        sheet.add(cell(values[row], style, heading, row) for values, style, heading in columns)
    return placement


def write_table(book: Book, table: Table, prefix: str, owner: str) -> Work[Placement]:
    """A sheet for the table, or several past Excel's row limit. Returns the first one's placement."""
    headings = table.filled_headings()
    widths = [_column_width(table, heading, book.system) for heading in headings]
    stretch = max(1.0, NARROWEST_SHEET / sum(widths))
    placements = []
    for start in range(0, max(len(table), 1), ROWS_PER_SHEET):
        sheet = book.add_sheet(prefix + table.title, [width * stretch for width in widths], f"B{HEADER_ROW + 1}")
        sheet.worksheet.print_title_rows = f"{HEADER_ROW}:{HEADER_ROW}"
        sheet.paragraph(f"{owner}: {table.title}" + (" (continued)" if start else ""), "section")
        sheet.paragraph(worded(table.note, book.system), "note")
        rows = range(start, min(start + ROWS_PER_SHEET, len(table)))
        placements.append((yield from write_block(sheet, table, headings, rows)))
    return placements[0]

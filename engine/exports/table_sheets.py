"""Tables as blocks of cells, and as sheets that print legibly."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.pagebreak import Break

from engine.basics.units import System
from engine.exports.printing import column_parts, lines_needed, page_for, text_width
from engine.exports.sheets import Book, Sheet, paragraph_lines, row_height
from engine.exports.streaming import ColumnWriter, rows_as_xml
from engine.reporting.formats import worded
from engine.reporting.progress import Progress, Work
from engine.reporting.report import Heading, Table

HEADER_ROW = 3
ROWS_PER_SHEET = 1_048_576 - HEADER_ROW
ROWS_PER_STEP = 100
ROWS_BEFORE_STREAMING = 150  # More than are ever printed, so each printed row has its height set.
FEWEST_ROWS_FILTERED = 21
MOST_PAGES = 2  # A table that needs more prints only the rows of its first.
# In characters.
NARROWEST_SHEET = 70  # Room for the title and note above a table of two or three columns.
WIDEST_COLUMN, NARROWEST_WRAPPED, PADDING = 60, 24, 2.5
MOST_REPEATED = 55  # Of the columns that name a row on each page of a wide table.
HOW_TO_PRINT = "To print it all, choose Page Layout > Print Area > Clear Print Area."


@dataclass(frozen=True)
class Placement:
    """Where a table's cells are, for the charts that bind to them."""

    sheet: Sheet
    first_row: int
    columns: dict[str, int]
    rows: int


def _text(table: Table, heading: Heading, row: int, system: System) -> str:
    return heading.format_at(row).text(table.columns[heading.key][row], system)


def _column_width(table: Table, heading: Heading, system: System) -> float:
    values = table.columns[heading.key]
    rows = {*range(min(len(values), ROWS_BEFORE_STREAMING)), *range(0, len(values), max(1, len(values) // 200))}
    if isinstance(values, np.ndarray) and values.dtype.kind in "fiu" and (finite := np.isfinite(values)).any():
        # A number too wide for its column shows as ####.
        ends = values.max(where=finite, initial=0), values.min(where=finite, initial=0)
        rows |= {int(np.argmax(values == end)) for end in ends}
    title = heading.format.heading(heading.label, system)
    longest = max((text_width(_text(table, heading, row, system)) for row in rows), default=0)
    words = max(map(text_width, title.split() or [""]))
    return min(WIDEST_COLUMN, max(6, longest, words, text_width(title) / 2.4) + PADDING)


def column_widths(table: Table, headings: Sequence[Heading], system: System) -> list[float]:
    widths = [_column_width(table, heading, system) for heading in headings]
    # Words may wrap, so they give way before a table is split.
    spare = [
        max(0.0, width - NARROWEST_WRAPPED) * table.is_text(heading.key)
        for heading, width in zip(headings, widths, strict=True)
    ]
    if 0 < (excess := sum(widths) - page_for(sum(widths), system).width + 0.01) <= sum(spare):
        return [width - excess * own / sum(spare) for width, own in zip(widths, spare, strict=True)]
    return [width * max(1.0, NARROWEST_SHEET / sum(widths)) for width in widths]


def _style(table: Table, heading: Heading) -> str:
    return "text" if table.is_text(heading.key) else "number"


def _header_lines(sheet: Sheet, headings: Sequence[Heading]) -> float:
    titles = [heading.format.heading(heading.label, sheet.book.system) for heading in headings]
    return max(lines_needed(title, width - PADDING) for title, width in zip(titles, sheet.widths, strict=False)) + 0.2


def _cell_lines(sheet: Sheet, table: Table, headings: Sequence[Heading], row: int) -> list[int]:
    values = (table.columns[heading.key][row] for heading in headings)
    return [
        lines_needed(value, width - PADDING + 0.01) if isinstance(value, str) else 1
        for value, width in zip(values, sheet.widths, strict=False)
    ]


def write_block(
    sheet: Sheet, table: Table, headings: Sequence[Heading], rows: range, spare_lines: float = 0
) -> Work[Placement]:
    """A header and the given rows, below whatever the sheet holds. `spare_lines` go under the header's words."""
    styles = [_style(table, heading) for heading in headings]
    titles = [heading.format.heading(heading.label, sheet.book.system) for heading in headings]
    header = (sheet.cell(title, f"{style} header") for title, style in zip(titles, styles, strict=True))
    sheet.add(header, _header_lines(sheet, headings) + spare_lines)
    columns = {heading.key: index for index, heading in enumerate(headings, 1)}
    placement = Placement(sheet, sheet.rows + 1, columns, len(rows))
    for row in rows:
        if row % ROWS_PER_STEP == 0:
            yield Progress(row / len(table), f"Writing {table.title}")
        cells, needed = [], _cell_lines(sheet, table, headings, row)
        for heading, style, lines in zip(headings, styles, needed, strict=True):
            value = table.columns[heading.key][row]
            shade = heading.shade(value)
            own = f"shade {shade}" if shade is not None else f"long {style}" if lines > 1 else style
            cells.append(sheet.cell(value, own, heading.format_at(row)))
        sheet.add(cells, max(needed))
    return placement


def _stream_rows(sheet: Sheet, table: Table, headings: Sequence[Heading], rows: range) -> Work[None]:
    """They end the sheet."""
    columns = [
        ColumnWriter(table.columns[heading.key], heading, _style(table, heading), sheet.book.system, sheet.style_number)
        for heading in headings
    ]
    batches = rows_as_xml(columns, rows, sheet.rows + 1)
    first = next(batches)
    with sheet.last_rows(size=len(first[1]) // first[1].count(b"</row>") * len(rows)) as stream:
        for row, text in chain([first], batches):
            stream.write(text)
            yield Progress(row / len(table), f"Writing {table.title}")


def _naming_columns(sheet: Sheet, table: Table, headings: Sequence[Heading]) -> int:
    """How many of the first columns it takes to tell the rows apart, as far as there is room."""
    rows, count = range(min(len(table), ROWS_BEFORE_STREAMING)), 1
    while count < len(headings) - 1 and sum(sheet.widths[: count + 1]) <= MOST_REPEATED:
        names = {tuple(_text(table, heading, row, sheet.book.system) for heading in headings[:count]) for row in rows}
        # A rank tells rows apart, but the name after it is what a reader looks for.
        is_rank = count == 1 and not table.is_text(headings[0].key) and table.is_text(headings[1].key)
        if len(names) == len(rows) and not is_rank:
            break
        count += 1
    return count


def _split_across_pages(sheet: Sheet, table: Table, headings: Sequence[Heading]) -> list[range]:
    """The columns of each page, leaving out those that every page repeats."""
    if sum(sheet.widths) <= sheet.page.width:
        return [range(len(headings))]
    repeated = _naming_columns(sheet, table, headings)
    parts = column_parts(sheet.widths, repeated, sheet.page.width)
    sheet.worksheet.print_title_cols = f"A:{get_column_letter(repeated)}"
    for part in parts[1:]:
        sheet.worksheet.col_breaks.append(Break(id=part.start, max=1_048_575))
    return parts


def _rows_that_fit(sheet: Sheet, table: Table, headings: Sequence[Heading], rows: range, pages: int) -> int:
    # The title, a note of several lines, and on each page the header and a row that may not fit.
    room = pages * (sheet.page.height - row_height(_header_lines(sheet, headings) + 2)) - row_height(8)
    heights = [row_height(max(_cell_lines(sheet, table, headings, row))) for row in rows[:ROWS_BEFORE_STREAMING]]
    return max(1, int(np.searchsorted(np.cumsum(heights), room)))


def _limit_print(sheet: Sheet, table: Table, headings: Sequence[Heading], rows: range, parts: int) -> str:
    """Sets what the default print holds. Returns a sentence that says so, unless that is everything."""
    if table.appendix or rows.start:
        sheet.print_nothing()
        sheet.book.unprinted.append(sheet.name)
        return f"This sheet is an appendix, left out of printing. {HOW_TO_PRINT}"
    if _rows_that_fit(sheet, table, headings, rows, max(1, MOST_PAGES // parts)) >= len(rows):
        return ""
    fitting = _rows_that_fit(sheet, table, headings, rows, pages=1)
    sheet.print_down_to(HEADER_ROW + fitting)
    sheet.book.unprinted.append(f"{sheet.name} (after the first {fitting} rows)")
    return f"Only the first {fitting} of {len(table):,} rows are printed. {HOW_TO_PRINT}"


def _write_above(sheet: Sheet, parts: list[range], texts: list[str], style: str) -> None:
    """A row with a text over each page's own columns."""
    cells, lines = [None] * len(sheet.widths), 0.0
    for part, text in zip(parts, texts, strict=False):
        cells[part.start] = sheet.cell(text, style)
        lines = max(lines, paragraph_lines(text, style, sum(sheet.widths[part.start : part.stop])))
    sheet.add(cells, lines)
    for part in parts:
        sheet.merge(part)


def _write_sheet(sheet: Sheet, table: Table, rows: range, title: str, is_drawn: bool) -> Work[Placement]:
    headings, is_filtered = table.filled_headings(), len(rows) >= FEWEST_ROWS_FILTERED
    sheet.worksheet.print_title_rows = f"{HEADER_ROW}:{HEADER_ROW}"
    parts = _split_across_pages(sheet, table, headings)
    notes = [worded(table.note, sheet.book.system), _limit_print(sheet, table, headings, rows, len(parts))]
    if is_filtered:
        sheet.worksheet.auto_filter.ref = f"A{HEADER_ROW}:{get_column_letter(len(headings))}{HEADER_ROW + len(rows)}"
        notes.append("Charts read these rows in order: filter freely, but undo any sort." * is_drawn)
    _write_above(sheet, parts, [title, *(f"Part {number}" for number in range(2, len(parts) + 1))], "section")
    _write_above(sheet, parts, [" ".join(filter(None, notes))], "note")
    first = rows if any(heading.row_formats for heading in headings) else rows[:ROWS_BEFORE_STREAMING]
    # A filter's button sits in the foot of the header.
    placement = yield from write_block(sheet, table, headings, first, spare_lines=1.1 * is_filtered)
    if len(first) < len(rows):
        yield from _stream_rows(sheet, table, headings, rows[len(first) :])
    return replace(placement, rows=len(rows))


def write_table(book: Book, table: Table, prefix: str, owner: str, is_drawn: bool = False) -> Work[Placement]:
    """A sheet for the table, or several past Excel's row limit. Returns the first one's placement."""
    widths = column_widths(table, table.filled_headings(), book.system)
    placements = []
    for start in range(0, max(len(table), 1), ROWS_PER_SHEET):
        sheet = book.add_sheet(prefix + table.title, widths, f"B{HEADER_ROW + 1}")
        rows = range(start, min(start + ROWS_PER_SHEET, len(table)))
        title = f"{owner}: {table.title}" + (" (continued)" if start else "")
        placements.append((yield from _write_sheet(sheet, table, rows, title, is_drawn)))
    return placements[0]

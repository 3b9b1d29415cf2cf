"""Tables and labelled values on the page."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from PySide6.QtCore import QRectF

from engine.basics.units import System
from engine.reporting.charting import SHADES
from engine.reporting.formats import Format, worded
from engine.reporting.report import Heading, Table
from gui.pdf.pages import INK, NOTE, STRONG, Pages, Style, fill_mark, text_mark
from gui.widgets.theme import LIGHT

CELL, HEADER = Style(11), Style(11, "#FFFFFF", True)
PADDING = 5.0
WIDEST_COLUMN, MOST_LINES = 190.0, 12
MOST_ROWS, ROWS_OF_A_LONG_TABLE, MOST_CELLS = 150, 40, 4000
MOST_REPEATED = 0.6  # The share of the width that the columns naming a row may take in each part of a wide table.


@dataclass(frozen=True)
class Cell:
    text: str
    style: Style = CELL
    is_number: bool = False
    fill: str = ""


def _wrapped(cells: Sequence[Cell], widths: Sequence[float], least: float = 0.0) -> tuple[list[list[str]], float]:
    lines = [cell.style.lines(cell.text, width - 2 * PADDING + 0.5) for cell, width in zip(cells, widths, strict=True)]
    lines = [own if len(own) <= MOST_LINES else [*own[: MOST_LINES - 1], "…"] for own in lines]
    return lines, max(least, *(len(own) * cell.style.line_height + 4 for own, cell in zip(lines, cells, strict=True)))


def add_row(
    pages: Pages, cells: Sequence[Cell], widths: Sequence[float], header: Sequence[Cell] = (), least: float = 0.0
) -> None:
    """`header` comes first if the row has to start a page."""
    lines, height = _wrapped(cells, widths, least)
    if pages.need(height) and header:
        add_row(pages, header, widths)
    left = pages.left
    for cell, own, width in zip(cells, lines, widths, strict=True):
        if cell.fill:
            pages.add(fill_mark(QRectF(left, pages.top, width + 0.3, height), cell.fill))
        top = pages.top + (height - len(own) * cell.style.line_height) / 2
        for number, line in enumerate(own):
            start = left + (width - PADDING - cell.style.width_of(line) if cell.is_number else PADDING)
            pages.add(text_mark(line, start, top + number * cell.style.line_height, cell.style))
        left += width
    pages.top += height
    pages.add(fill_mark(QRectF(pages.left, pages.top - 0.6, sum(widths), 0.6), LIGHT.outline))


def for_paper(style: Format) -> Format:
    """A converted input would otherwise trail digits that nobody typed."""
    return replace(style, digits=min(style.digits, 6)) if style.style == "general" and style.measure else style


def _column(table: Table, heading: Heading, rows: Sequence[int], system: System) -> list[Cell]:
    """Its header, then its cells."""
    is_number = not table.is_text(heading.key)
    cells = [Cell(heading.format.heading(heading.label, system), HEADER, is_number, INK)]
    for row in rows:
        value = table.columns[heading.key][row]
        text, shade = for_paper(heading.format_at(row)).text(value, system), heading.shade(value)
        cells.append(Cell(text, CELL, is_number, "" if shade is None else SHADES[shade]))
    return cells


def _width(column: list[Cell]) -> float:
    title, *cells = column
    words = max(map(HEADER.width_of, title.text.split() or [""]))
    widest = max([words, HEADER.width_of(title.text) / 2.6, *(CELL.width_of(cell.text[:200]) for cell in cells)])
    return min(widest, WIDEST_COLUMN) + 2 * PADDING


def _parts(columns: list[list[Cell]], widths: list[float], room: float) -> Iterator[list[int]]:
    """Runs of columns that fit the page. Each starts with those that tell the rows apart, as far as there is room."""
    rows, repeated = len(columns[0]) - 1, 1
    while (
        len({tuple(column[row + 1].text for column in columns[1:repeated]) for row in range(rows)}) < rows
        and repeated < len(columns) - 1
        and sum(widths[: repeated + 1]) < MOST_REPEATED * room
    ):
        repeated += 1
    part = list(range(repeated * (rows > 1)))
    for index in range(len(part), len(columns)):
        if sum(widths[place] for place in (*part, index)) > room:
            yield part
            part = list(range(repeated * (rows > 1)))
        part.append(index)
    yield part


def _rows_to_print(table: Table, width: int) -> tuple[list[int], str]:
    """Their positions, and a sentence if some are left out."""
    if len(table) <= ROWS_OF_A_LONG_TABLE or (len(table) <= MOST_ROWS and len(table) * width <= MOST_CELLS):
        return list(range(len(table))), ""
    which, positions = table.excerpt or ("the first", np.arange(ROWS_OF_A_LONG_TABLE))
    shown = positions[:MOST_ROWS].tolist()
    return shown, f"Of {len(table):,} rows, these {len(shown)} are {which}. The workbook has them all. "


def add_table(
    pages: Pages, table: Table, system: System, is_measured: bool = False, is_whole: bool = False
) -> Iterator[None]:
    """One that `is_measured` is known to fit where it is. One that `is_whole` prints every row, however many."""
    headings = table.filled_headings()
    positions, extent = (list(range(len(table))), "") if is_whole else _rows_to_print(table, len(headings))
    rows = len(positions)
    columns = []
    for heading in headings:
        yield
        columns.append(_column(table, heading, positions, system))
    widths = list(map(_width, columns))
    # Words may wrap, so they give way before a table is split.
    spare = [
        0.0 if column[0].is_number else max(width - 90, 0.0) for column, width in zip(columns, widths, strict=True)
    ]
    if 0 < (excess := sum(widths) - pages.width + 0.01) <= sum(spare):
        widths = [width - excess * own / sum(spare) for width, own in zip(widths, spare, strict=True)]
    if sum(widths) > pages.width and rows > 1:
        # The columns that name a row may not all fit in each part.
        columns.insert(
            0, [Cell("Row", HEADER, True, INK), *(Cell(f"{place + 1:,}", CELL, True) for place in positions)]
        )
        widths.insert(0, _width(columns[0]))
    parts = list(_parts(columns, widths, pages.width))
    for number, part in enumerate(parts, 1):
        title = table.title + f" (part {number} of {len(parts)})" * (len(parts) > 1)
        pages.heading(title, STRONG, followed_by=0 if is_measured else min(rows, 6) * 18 + 70)
        pages.paragraph((extent + worded(table.note, system)) * (number == 1), NOTE)
        own = [widths[index] for index in part]
        own = [width * min(pages.width / sum(own), 2.0) for width in own]
        header, *body = zip(*(columns[index] for index in part), strict=True)
        add_row(pages, header, own)
        for cells in body:
            yield
            add_row(pages, cells, own, header)
        pages.skip(4)

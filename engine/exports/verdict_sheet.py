"""The sheet that lists a project's checks with pass or fail. It prints whole, and can be signed by itself."""

from __future__ import annotations

from collections.abc import Sequence

from openpyxl.utils import get_column_letter

from engine.basics.version import provenance
from engine.exports.sheets import Book
from engine.exports.table_sheets import column_widths, write_block
from engine.project.file import TitleBlock
from engine.project.verdicts import TITLE, Standing, failures_first, tally, verdict_table
from engine.reporting.progress import Work

HEADER_ROW = 5


def write_verdicts(book: Book, block: TitleBlock, standings: Sequence[Standing]) -> Work[None]:
    table = verdict_table(failures_first(standings))
    headings = table.filled_headings()
    sheet = book.add_sheet(TITLE, column_widths(table, headings, book.system), f"A{HEADER_ROW + 1}")
    sheet.worksheet.print_title_rows = f"{HEADER_ROW}:{HEADER_ROW}"
    sheet.worksheet.auto_filter.ref = f"A{HEADER_ROW}:{get_column_letter(len(headings))}{HEADER_ROW + len(table)}"
    sheet.paragraph(block.heading, "title")
    facts = [f"{label}: {text}." for row in block.rows() for label, text in (row[:2], row[2:]) if text]
    sheet.paragraph(" ".join(facts))
    sheet.paragraph(provenance(book.system), "note")
    sheet.paragraph(tally(standings), "section")
    yield from write_block(sheet, table, headings, range(len(table)), spare_lines=1.1)

"""The Inputs sheet. It is one upright page wide, so a long list or a wide table continues below."""

from __future__ import annotations

from engine.exports.printing import lines_needed
from engine.exports.sheets import Sheet
from engine.exports.table_sheets import write_block, write_table
from engine.forms.costs import list_with_money
from engine.inputs.listing import Line
from engine.inputs.model import Inputs
from engine.reporting.formats import worded
from engine.reporting.progress import Work
from engine.reporting.report import Table

ACROSS = 5  # Cells to the right of the labels.
INPUT_WIDTHS = (32, *[15.5] * ACROSS)
MOST_ROWS = 20  # A longer table gets a sheet of its own.


def write_inputs(sheet: Sheet, inputs: Inputs | None, prefix: str, name: str) -> Work[None]:
    sheet.add()
    sheet.keep_together(8)
    sheet.paragraph(name, "section")
    if inputs is None:
        sheet.paragraph("This has no inputs of its own.", "note")
        return
    group = ""
    for item in list_with_money(inputs):
        if isinstance(item, Line):
            if item.group != group:
                sheet.keep_together(4)
                sheet.paragraph(group := item.group, "strong")
            _write_line(sheet, item)
        elif len(item) > MOST_ROWS:
            placement = yield from write_table(sheet.book, item, prefix, name)
            _write_words(sheet, item.title, f'{len(item):,} rows, on the sheet "{placement.sheet.name}"')
        else:
            yield from _write_parts(sheet, item)


def _write_line(sheet: Sheet, line: Line) -> None:
    label = line.format.heading(line.label, sheet.book.system)
    style = "default " * line.is_default
    if isinstance(line.value, str):
        _write_words(sheet, label, line.value, f"{style}long text")
        return
    values = line.value if isinstance(line.value, tuple) else (line.value,)
    for start in range(0, len(values), ACROSS):
        cells = [sheet.cell(value, f"{style}text", line.format) for value in values[start : start + ACROSS]]
        text = "" if start else label
        sheet.add([sheet.cell(text, "box label"), *cells], lines_needed(text, INPUT_WIDTHS[0] - 1))


def _write_words(sheet: Sheet, label: str, words: str, style: str = "long text") -> None:
    lines = max(lines_needed(label, INPUT_WIDTHS[0] - 1), lines_needed(words, sum(INPUT_WIDTHS[1:]) - 3))
    sheet.add([sheet.cell(label, "box label"), sheet.cell(words, style)], lines)
    sheet.merge(range(1, len(INPUT_WIDTHS)))


def _write_parts(sheet: Sheet, table: Table) -> Work[None]:
    """Each part repeats the first column."""
    first, *others = table.filled_headings()
    note = worded(table.note, sheet.book.system)
    for start in range(0, max(len(others), 1), ACROSS):
        sheet.add(lines=0.2)
        sheet.keep_together(1.2 * len(table) + 4)
        title = f"{table.title} (continued)" if start else ". ".join(filter(None, (table.title, note)))
        sheet.paragraph(title, "strong")
        yield from write_block(sheet, table, [first, *others[start : start + ACROSS]], range(len(table)))
    sheet.add(lines=0.3)

"""A blank workbook to fill in."""

from __future__ import annotations

from contextlib import closing
from pathlib import Path

from engine.basics.units import System
from engine.exports.printing import lines_needed
from engine.exports.sheets import Book
from engine.fields.base import Choice
from engine.reporting.progress import Progress, Work
from engine.tables.layout import Layout

GUIDE_WIDTHS = (22, 14, 70)


def write_template(path: Path, layout: Layout, system: System) -> Work[None]:
    yield Progress(0.0, f"Writing {path.name}")
    with closing(Book(system, footer=layout.title)) as book:
        titles = [column.field.format.heading(column.field.label, system) for column in layout.columns.values()]
        sheet = book.add_sheet("Records", [max(18, len(title) + 5) for title in titles], "A2")
        sheet.worksheet.sheet_view.showGridLines = True
        sheet.add((sheet.cell(title, "text header") for title in titles), lines=1.3)
        guide = book.add_sheet("How to fill it in", GUIDE_WIDTHS)
        guide.paragraph(layout.title, "section")
        guide.paragraph(
            "Fill in the first sheet below its headings, and delete any optional column that you do not use."
        )
        for title, column in zip(titles, layout.columns.values(), strict=True):
            field = column.field
            meaning = field.help + (
                f" One of: {', '.join(field.options.values())}." if isinstance(field, Choice) else ""
            )
            cells = [guide.cell(title, "box label"), guide.cell("Required" if column.required else "Optional", "box")]
            guide.add([*cells, guide.cell(meaning, "box")], lines_needed(meaning, GUIDE_WIDTHS[2]) + 0.2)
        book.save(path)

"""The workbook that someone signs: Summary, Inputs, a sheet for each table, Charts and Method."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import closing
from pathlib import Path

from engine.basics.errors import WriteError
from engine.basics.safe_write import check_writable
from engine.basics.stepping import portion
from engine.basics.units import System
from engine.basics.version import provenance
from engine.exports.excel_charts import ChartWriter
from engine.exports.sheets import Book, Sheet, lines_needed
from engine.exports.table_sheets import Placement, write_block, write_table
from engine.inputs.listing import Line, list_inputs
from engine.project.file import TitleBlock
from engine.project.outcome import Outcome
from engine.reporting.formats import worded
from engine.reporting.progress import Progress, Work
from engine.reporting.report import Chart, Report, Table

SUMMARY_WIDTHS = (27, 29, 13, 30)
LINES_PER_CHART = 19
CHARTS_PER_PAGE = STUDIES_PER_PAGE = 2
MOST_ROWS_ON_INPUTS = 20  # A longer input table gets a sheet of its own.


def write_workbook(path: Path, block: TitleBlock, outcomes: Sequence[Outcome], system: System) -> Work[None]:
    """Closing the generator early leaves any existing file as it was."""
    check_writable(path)
    try:
        with closing(Book(system, footer=block.project or "Polewright")) as book:
            yield from portion(_fill(book, block, outcomes), 0.0, 0.95)
            yield Progress(0.95, f"Saving {path.name}")
            book.save(path)
    except OSError as error:
        raise WriteError(f"Cannot write {path}: its temporary files failed ({error.strerror}).") from None


def _fill(book: Book, block: TitleBlock, outcomes: Sequence[Outcome]) -> Work[None]:
    summary = book.add_sheet("Summary", SUMMARY_WIDTHS)
    _write_title_block(summary, block)
    listings = [list(list_inputs(outcome.inputs)) if outcome.inputs else [] for outcome in outcomes]
    inputs = book.add_sheet(
        "Inputs", [38, *[15] * max([5, *(_cells(item) for items in listings for item in items)])], "B2"
    )
    inputs.paragraph("Inputs", "title")
    several = len(outcomes) > 1
    names = [f"{number}. {outcome.name}" if several else outcome.name for number, outcome in enumerate(outcomes, 1)]
    for index, (outcome, name) in enumerate(zip(outcomes, names, strict=True)):
        if index and index % STUDIES_PER_PAGE == 0:
            summary.break_page()
        if index and outcome.report:
            inputs.break_page()
        _write_summary(summary, outcome, name)
        if outcome.report:
            prefix = f"{index + 1} " if several else ""
            start, share = index / len(outcomes), 0.5 / len(outcomes)
            yield from portion(_write_inputs(inputs, listings[index], prefix, name), start, start + share)
            results = _write_results(book, outcome.report, prefix, name, None if several else summary)
            yield from portion(results, start + share, start + 2 * share)
    _write_method(book.add_sheet("Method", [sum(SUMMARY_WIDTHS)]), outcomes, names)


def _cells(item: Line | Table) -> int:
    """How many cells an input takes to the right of the first column."""
    if isinstance(item, Table):
        return len(item.headings) - 1 if len(item) <= MOST_ROWS_ON_INPUTS else 1
    return len(item.value) if isinstance(item.value, tuple) else 1


def _write_title_block(sheet: Sheet, block: TitleBlock) -> None:
    sheet.paragraph(block.heading, "title")
    for row in block.rows():
        lines = max(1.6, *(lines_needed(text, width - 2) for text, width in zip(row, SUMMARY_WIDTHS, strict=True)))
        sheet.add((sheet.cell(text, "box" if column % 2 else "box label") for column, text in enumerate(row)), lines)


def _write_summary(sheet: Sheet, outcome: Outcome, name: str) -> None:
    system = sheet.book.system
    sheet.add()
    sheet.paragraph(name, "section")
    sheet.paragraph(". ".join(text for text in (outcome.title, outcome.notes) if text), "note")
    report = outcome.report
    if report is None:
        sheet.paragraph(f"This study did not run.\n{outcome.error}", "warning")
        return
    if outcome.example_notice:
        sheet.paragraph(outcome.example_notice, "notice")
    if verdict := report.verdict:
        sheet.paragraph(worded(verdict.text, system), "passes" if verdict.passes else "fails")
    sheet.paragraph(worded(report.summary, system), "strong")
    for value in (value for value in report.values if value.headline):
        label, caption = value.format.heading(value.label, system), worded(value.caption, system)
        lines = max(lines_needed(label, SUMMARY_WIDTHS[0] - 2), lines_needed(caption, sum(SUMMARY_WIDTHS[2:]) - 2))
        cells = [sheet.cell(label, "box label"), sheet.cell(value.value, "box", value.format)]
        sheet.add([*cells, sheet.cell(caption, "box"), sheet.cell("", "box")], lines + 0.1)
        sheet.worksheet.merged_cells.add(f"C{sheet.rows}:D{sheet.rows}")
    sheet.add(lines=0.3)
    for warning in report.warnings:
        sheet.paragraph(worded(warning, system), "warning")


def _write_inputs(sheet: Sheet, items: list[Line | Table], prefix: str, name: str) -> Work[None]:
    sheet.add()
    sheet.paragraph(name, "section")
    group = ""
    for item in items:
        if isinstance(item, Line):
            if item.group != group:
                sheet.paragraph(group := item.group, "strong")
            label = item.format.heading(item.label, sheet.book.system)
            values = item.value if isinstance(item.value, tuple) else (item.value,)
            # Unwrapped words run on into the empty cells beside them.
            cells = [sheet.cell(value, "text", item.format) for value in values]
            sheet.add([sheet.cell(label, "box label"), *cells], lines_needed(label, sheet.widths[0] - 2))
        elif len(item) > MOST_ROWS_ON_INPUTS:
            placement = yield from write_table(sheet.book, item, prefix, name)
            where = f'{len(item):,} rows, on the sheet "{placement.sheet.name}"'
            sheet.add([sheet.cell(item.title, "box label"), sheet.cell(where, "text")])
        else:
            sheet.add(lines=0.3)
            sheet.paragraph(". ".join(filter(None, (item.title, worded(item.note, sheet.book.system)))), "strong")
            yield from write_block(sheet, item, item.filled_headings(), range(len(item)))
            sheet.add(lines=0.5)


def _write_results(book: Book, report: Report, prefix: str, name: str, summary: Sheet | None) -> Work[None]:
    placements: dict[Table, Placement] = {}
    for index, table in enumerate(report.tables):
        if not len(table):
            continue
        stretch = (0.8 * index / len(report.tables), 0.8 * (index + 1) / len(report.tables))
        placements[table] = yield from portion(write_table(book, table, prefix, name), *stretch)
    if not report.charts:
        return
    sheet = book.add_sheet(f"{prefix}Charts", [sum(SUMMARY_WIDTHS) / 4] * 4)
    sheet.paragraph(f"{name}: Charts", "section")
    places = []
    for number, chart in enumerate(report.charts):
        if number and number % CHARTS_PER_PAGE == 0:
            sheet.break_page()
        places.append((chart, sheet, _leave_room(sheet, chart)))
    if summary:
        summary.add()
        places.append((report.charts[0], summary, _leave_room(summary, report.charts[0])))
    sheet.worksheet.print_area = f"A1:D{sheet.rows}"
    sheet.add()
    sheet.paragraph("Any points that are in no table follow here. They are left out of printing.", "note")
    writer = ChartWriter(sheet, placements)
    for number, (chart, owner, anchor) in enumerate(places):
        progress = 0.8 + 0.2 * number / len(places)
        yield Progress(progress, f"Drawing {chart.full_title}")
        owner.worksheet.add_chart((yield from portion(writer.build(chart), progress, progress)), anchor)


def _leave_room(sheet: Sheet, chart: Chart) -> str:
    """The cell for a chart to float over: one tall row, which a page break cannot split."""
    sheet.add([sheet.cell("", "prose")], lines=LINES_PER_CHART)
    sheet.paragraph(worded(chart.note, sheet.book.system), "note")
    return f"A{sheet.rows - 1}"


def _write_method(sheet: Sheet, outcomes: Sequence[Outcome], names: list[str]) -> None:
    system = sheet.book.system
    sheet.paragraph("Method", "title")
    sheet.paragraph(
        f"{provenance(system)} The cells hold results, not formulas: run the study again to change them.",
        "note",
    )
    for outcome, name in zip(outcomes, names, strict=True):
        if report := outcome.report:
            sheet.add()
            sheet.paragraph(name, "section")
            for note in report.method:
                sheet.paragraph(worded(note, system))
            sheet.paragraph(report.run_record(), "strong")
            for warning in report.warnings:
                sheet.paragraph(worded(warning, system), "warning")

"""The workbook that someone signs: Summary, Inputs, a sheet for each table, Charts and Method."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from contextlib import closing, suppress
from functools import partial
from pathlib import Path

from engine.basics.errors import FieldError, WriteError
from engine.basics.safe_write import check_writable
from engine.basics.stepping import finish, portion
from engine.basics.units import System
from engine.basics.version import provenance
from engine.exports.excel_charts import ChartWriter
from engine.exports.input_sheet import INPUT_WIDTHS, write_inputs
from engine.exports.printing import lines_needed
from engine.exports.sheets import Book, Sheet, paragraph_lines
from engine.exports.table_sheets import Placement, write_block, write_table
from engine.exports.verdict_sheet import write_verdicts
from engine.fields.dates import read_typed_date
from engine.project.file import TitleBlock
from engine.project.outcome import Outcome
from engine.project.verdicts import FEWEST_LISTED, numbered_standings
from engine.reporting.formats import DATE, worded
from engine.reporting.progress import Progress, Work
from engine.reporting.report import Chart, Report, Table

SUMMARY_WIDTHS = (32, 33, 13, 34)
LINES_PER_CHART = 17.6
MOST_CHARTS_PRINTED = 6  # Two pages.


def write_workbook(path: Path, block: TitleBlock, outcomes: Sequence[Outcome], system: System) -> Work[None]:
    """Closing the generator early leaves any existing file as it was."""
    return _write(path, block, system, partial(_fill, block=block, outcomes=outcomes))


def write_verdict_workbook(path: Path, block: TitleBlock, outcomes: Sequence[Outcome], system: System) -> Work[None]:
    """The table of pass or fail alone."""
    standings = numbered_standings(outcomes, system)
    return _write(path, block, system, partial(write_verdicts, block=block, standings=standings))


def _write(path: Path, block: TitleBlock, system: System, fill: Callable[[Book], Work[None]]) -> Work[None]:
    check_writable(path)
    try:
        with closing(Book(system, footer=block.project or "Polewright")) as book:
            yield from portion(fill(book), 0.0, 0.95)
            yield Progress(0.95, f"Saving {path.name}")
            book.save(path)
    except OSError as error:
        raise WriteError(f"Cannot write {path}: its temporary files failed ({error.strerror}).") from None


def _fill(book: Book, block: TitleBlock, outcomes: Sequence[Outcome]) -> Work[None]:
    if len(standings := numbered_standings(outcomes, book.system)) >= FEWEST_LISTED:
        yield from portion(write_verdicts(book, block, standings), 0.0, 0.0)
    summary = book.add_sheet("Summary", SUMMARY_WIDTHS)
    _write_title_block(summary, block)
    inputs = book.add_sheet("Inputs", INPUT_WIDTHS)
    inputs.paragraph("Inputs", "title")
    inputs.paragraph("A value in italics is Polewright's default.", "note")
    several = len(outcomes) > 1
    names = [f"{number}. {outcome.name}" if several else outcome.name for number, outcome in enumerate(outcomes, 1)]
    for index, (outcome, name) in enumerate(zip(outcomes, names, strict=True)):
        _write_summary(summary, outcome, name)
        if outcome.report:
            prefix = f"{index + 1} " if several else ""
            start, share = index / len(outcomes), 0.5 / len(outcomes)
            yield Progress(start, f"Writing {outcome.name}")
            yield from portion(write_inputs(inputs, outcome.inputs, prefix, name), start, start + share)
            results = _write_results(book, outcome.report, prefix, name, None if several else summary)
            yield from portion(results, start + share, start + 2 * share)
            book.finish_sheets(but=(summary, inputs))
    _write_method(book.add_sheet("Method", [sum(SUMMARY_WIDTHS)]), outcomes, names)


def _write_title_block(sheet: Sheet, block: TitleBlock) -> None:
    sheet.paragraph(block.heading, "title")
    for row in block.rows():
        lines = max(1.8, *(lines_needed(text, width - 2) for text, width in zip(row, SUMMARY_WIDTHS, strict=True)))
        cells = [sheet.cell(text, "box" if column % 2 else "box label") for column, text in enumerate(row)]
        if row[2] == "Date":
            cells[3] = sheet.cell(_as_date(block.date), "box", DATE)
        sheet.add(cells, lines)


def _as_date(text: str) -> float | str:
    """A decimal year, if the text is a day, a month and a year that can be read in only one way."""
    if len(re.findall(r"\d+|[^\W\d]+", text)) == 3:
        with suppress(FieldError):
            return read_typed_date(text)
    return text


def _write_summary(sheet: Sheet, outcome: Outcome, name: str) -> None:
    system = sheet.book.system
    sheet.add()
    sheet.keep_together(14)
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
        texts = (label, value.format.text(value.value, system), caption)
        widths = (*SUMMARY_WIDTHS[:2], sum(SUMMARY_WIDTHS[2:]))
        lines = max(lines_needed(text, width - 2) for text, width in zip(texts, widths, strict=True))
        cells = [sheet.cell(label, "box label"), sheet.cell(value.value, "box", value.format)]
        sheet.add([*cells, sheet.cell(caption, "box"), sheet.cell("", "box")], lines + 0.1)
        sheet.merge(range(2, 4))
    sheet.add(lines=0.3)
    if table := report.overview:
        sheet.paragraph(worded(table.note, system), "note")
        finish(write_block(sheet, table, table.headings[: len(SUMMARY_WIDTHS)], range(len(table))))
        sheet.add(lines=0.3)
    for warning in report.warnings:
        sheet.paragraph(worded(warning, system), "warning")


def _write_results(book: Book, report: Report, prefix: str, name: str, summary: Sheet | None) -> Work[None]:
    placements: dict[Table, Placement] = {}
    for index, table in enumerate(report.tables):
        if not len(table):
            continue
        stretch = (0.8 * index / len(report.tables), 0.8 * (index + 1) / len(report.tables))
        is_drawn = any(series.table is table for chart in report.charts for series in chart.series)
        placements[table] = yield from portion(write_table(book, table, prefix, name, is_drawn), *stretch)
    if not report.charts:
        return
    sheet = book.add_sheet(f"{prefix}Charts", [sum(SUMMARY_WIDTHS) / 4] * 4)
    sheet.paragraph(f"{name}: Charts", "section")
    printed, others = _charts_to_print(report.charts)
    if others:
        sheet.paragraph(f"The first {len(printed)} of these {len(report.charts)} charts are printed.", "note")
        book.unprinted.append(f"{sheet.name} (after the first {len(printed)})")
    places = [(chart, sheet, _leave_room(sheet, chart)) for chart in printed]
    sheet.print_down_to(sheet.rows)
    places += [(chart, sheet, _leave_room(sheet, chart)) for chart in others]
    if summary:
        summary.add()
        places.append((report.charts[0], summary, _leave_room(summary, report.charts[0])))
    sheet.add()
    sheet.paragraph("Any points that no table holds in full follow here. They are left out of printing.", "note")
    writer = ChartWriter(sheet, placements)
    for number, (chart, owner, anchor) in enumerate(places):
        progress = 0.8 + 0.2 * number / len(places)
        yield Progress(progress, f"Drawing {chart.full_title}")
        owner.worksheet.add_chart((yield from portion(writer.build(chart), progress, progress)), anchor)


def _charts_to_print(charts: Sequence[Chart]) -> tuple[list[Chart], list[Chart]]:
    """Those to print, and the others. Each picture's first version comes before any picture's second."""
    versions = [sum(other.title == chart.title for other in charts[:place]) for place, chart in enumerate(charts)]
    places = sorted(range(len(charts)), key=versions.__getitem__)
    printed, others = sorted(places[:MOST_CHARTS_PRINTED]), sorted(places[MOST_CHARTS_PRINTED:])
    return [charts[place] for place in printed], [charts[place] for place in others]


def _leave_room(sheet: Sheet, chart: Chart) -> str:
    """The cell for a chart to float over: one tall row, which a page break cannot split."""
    note = worded(chart.note, sheet.book.system)
    sheet.keep_together(LINES_PER_CHART + paragraph_lines(note, "note", sum(sheet.widths)) + 0.4)
    sheet.add([sheet.cell("", "prose")], lines=LINES_PER_CHART)
    sheet.paragraph(note, "note")
    return f"A{sheet.rows - 1}"


def _write_method(sheet: Sheet, outcomes: Sequence[Outcome], names: list[str]) -> None:
    system = sheet.book.system
    sheet.paragraph("Method", "title")
    sheet.paragraph(
        f"{provenance(system)} The cells hold results, not formulas: run the study again to change them.",
        "note",
    )
    if sheet.book.unprinted:
        sheet.paragraph(f"In the workbook but left out of printing: {'; '.join(sheet.book.unprinted)}.", "note")
    for outcome, name in zip(outcomes, names, strict=True):
        if report := outcome.report:
            sheet.add()
            sheet.keep_together(6)
            sheet.paragraph(name, "section")
            for note in report.method:
                sheet.paragraph(worded(note, system))
            sheet.paragraph(report.run_record(), "strong")
            for warning in report.warnings:
                sheet.paragraph(worded(warning, system), "warning")

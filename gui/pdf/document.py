"""The report that someone signs: a title block, then each study's answer, inputs, charts, tables and method.

It uses widgets, so it must be stepped in the window's thread.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import astuple
from pathlib import Path

from PySide6.QtCore import QBuffer, QMarginsF, QRectF, QSizeF
from PySide6.QtGui import QPageSize, QPainter, QPdfWriter

from engine.basics.safe_write import check_writable, replacing
from engine.basics.units import System
from engine.basics.version import provenance
from engine.forms.costs import list_with_money
from engine.inputs.listing import Line
from engine.inputs.model import Inputs
from engine.project.file import TitleBlock
from engine.project.outcome import Outcome
from engine.project.verdicts import FEWEST_LISTED, numbered_standings, tables_for_paper, tally
from engine.reporting.charting import FAILS, PASSES
from engine.reporting.formats import worded
from engine.reporting.progress import Progress, Work
from engine.reporting.report import Report
from engine.studies import find_kind
from gui.pdf.figures import CHART_HEIGHT, add_chart, add_sketches
from gui.pdf.front import add_front, by_value, narrowed
from gui.pdf.grids import CELL, Cell, add_row, add_table, for_paper
from gui.pdf.pages import BODY, HEADING, NOTE, SECTION, STRONG, TITLE, Mark, Pages, Style, fill_mark, text_mark
from gui.views.plot import Plot
from gui.widgets.theme import LIGHT

DOTS_PER_INCH = 96
PAPER = {"us": QPageSize.PageSizeId.Letter, "si": QPageSize.PageSizeId.A4}
MOST_VARIANTS = 4  # Of one chart, such as one for each site.
LABEL = Style(11, is_bold=True)


def write_pdf(
    path: Path, block: TitleBlock, outcomes: Sequence[Outcome], system: System, verdicts_only: bool = False
) -> Work[None]:
    """Closing the generator early leaves any existing file as it was."""
    check_writable(path)
    paper, plot = QPageSize(PAPER[system]), Plot()
    try:
        pages = Pages(QSizeF(paper.sizePixels(DOTS_PER_INCH)))
        yield from _lay_out_opening(pages, block, outcomes, system, 1 if verdicts_only else FEWEST_LISTED)
        if not verdicts_only:
            yield from _lay_out(pages, outcomes, system, plot)
        content = yield from _paint(pages, paper, block)
    finally:
        plot.deleteLater()
    with replacing(path) as stream:
        stream.write(content)


def _lay_out_opening(
    pages: Pages, block: TitleBlock, outcomes: Sequence[Outcome], system: System, fewest_listed: int
) -> Work[None]:
    _add_title_block(pages, block)
    pages.paragraph(provenance(system), NOTE)
    if not BODY.can_draw("".join([*astuple(block), *(outcome.name + outcome.notes for outcome in outcomes)])):
        text = "This computer has no font for some characters, so they are printed as boxes. The workbook keeps them."
        pages.paragraph(text, is_warning=True)
    if len(standings := numbered_standings(outcomes, system)) >= fewest_listed:
        pages.heading(tally(standings), SECTION)
        step = Progress(0.0, "Listing the studies")
        for table in tables_for_paper(standings):
            for _ in add_table(pages, table, system, is_whole=True):
                yield step


def _lay_out(pages: Pages, outcomes: Sequence[Outcome], system: System, plot: Plot) -> Work[None]:
    several = len(outcomes) > 1
    names = [f"{number}. {outcome.name}" if several else outcome.name for number, outcome in enumerate(outcomes, 1)]
    starts: list[int] = []
    if several:
        yield from _add_contents(pages, outcomes, names, starts, system)
    for index, (outcome, name) in enumerate(zip(outcomes, names, strict=True)):
        if several:
            pages.new_page(name)
        pages.subjects[-1] = name
        starts.append(len(pages.marks))
        step = Progress(0.5 * index / len(outcomes), f"Laying out {outcome.name}")
        for _ in _add_study(pages, outcome, name, system, plot):
            yield step


def _add_title_block(pages: Pages, block: TitleBlock) -> None:
    pages.paragraph(block.heading, TITLE)
    pages.add(fill_mark(QRectF(pages.left, pages.top - 0.6, pages.width, 0.6), LIGHT.outline))
    for row in block.rows():
        cells = [
            Cell(text, BODY) if place % 2 else Cell(text, STRONG, fill=LIGHT.canvas) for place, text in enumerate(row)
        ]
        add_row(pages, cells, [pages.width * share for share in (0.13, 0.42, 0.13, 0.32)], least=32)
    pages.skip(4)


def _add_contents(
    pages: Pages, outcomes: Sequence[Outcome], names: list[str], starts: list[int], system: System
) -> Work[None]:
    """`starts` is filled with each study's first page later, in time for painting."""
    pages.heading("Studies", SECTION)
    for index, (outcome, name) in enumerate(zip(outcomes, names, strict=True)):
        yield Progress(0.0, "Listing the studies")
        pages.heading(STRONG.shortened(name, pages.width - 70), STRONG, followed_by=40)
        right, top = pages.left + pages.width, pages.top - STRONG.line_height - 5

        def page_number(painter: QPainter, index: int = index, right: float = right, top: float = top) -> None:
            text = f"Page {starts[index]}"
            text_mark(text, right - BODY.width_of(text), top, BODY)(painter)

        pages.add(page_number)
        report = outcome.report
        pages.paragraph(outcome.example_notice, is_warning=True)
        if report:
            _add_verdict(pages, report, system, 12)
        caution = f" See its warnings ({len(report.warnings)})." if report and report.warnings else ""
        pages.paragraph(worded(report.summary, system) + caution if report else "This study did not run.")


def _add_study(pages: Pages, outcome: Outcome, name: str, system: System, plot: Plot) -> Iterator[None]:
    pages.heading(name, SECTION)
    pages.paragraph(". ".join(filter(None, (outcome.title, outcome.notes))), NOTE)
    report, inputs = outcome.report, outcome.inputs
    if report is None:
        pages.paragraph(f"This study did not run.\n{outcome.error}", is_warning=True)
        return
    pages.paragraph(outcome.example_notice, STRONG, is_warning=True)
    sketches = find_kind(outcome.kind).sketches(inputs) if inputs is not None else ()
    _add_verdict(pages, report, system, 17)
    pages.paragraph(worded(report.summary, system), Style(13, is_bold=True))
    if report.overview:
        # On a full page the warnings may be overleaf.
        pages.paragraph(f"See the warnings ({len(report.warnings)})." * bool(report.warnings), NOTE)
        add_front(pages, report.overview, sketches, lambda own: _add_warnings(own, report, system), system)
        pages.heading("Main figures")
        _add_figures(pages, report, system)
        sketches = ()
    else:
        _add_figures(pages, report, system)
        _add_warnings(pages, report, system)
    yield
    if inputs is not None:
        pages.heading("Inputs", followed_by=220 if sketches else 70)
        add_sketches(pages, sketches, system)
        yield from _add_inputs(pages, inputs, system, is_brief=bool(report.overview))
    else:  # A comparison's tables hold its inputs, so they come before its charts.
        yield from _add_tables(pages, report, system)
    if report.charts:
        pages.heading("Charts", followed_by=CHART_HEIGHT + 85)
    counts, seen = Counter(chart.title for chart in report.charts), Counter[str]()
    most = 1 if report.overview else MOST_VARIANTS  # A check that is filed by the hundred is kept short.
    for chart in report.charts:
        seen[chart.title] += 1
        if seen[chart.title] <= most:
            add_chart(pages, chart, system, plot)
        if seen[chart.title] == MOST_VARIANTS == most < counts[chart.title]:
            pages.paragraph(f"The workbook has {counts[chart.title] - most} more such charts.", NOTE)
    if report.overview and len(report.charts) > len(counts):
        pages.paragraph("The workbook has the other versions of these charts.", NOTE)
    if inputs is not None:
        yield from _add_tables(pages, report, system)
    pages.heading("Method")
    pages.paragraph(report.run_record(), STRONG)  # First, so that it never has a page to itself.
    for note in report.method:
        pages.paragraph(worded(note, system), Style(11))


def _add_tables(pages: Pages, report: Report, system: System) -> Iterator[None]:
    pages.heading("Results", followed_by=220)
    for table in filter(len, report.tables):
        if table.appendix and report.overview:
            pages.paragraph(f'The workbook also has "{table.title}".', NOTE)
        else:
            yield from add_table(pages, table, system)


def _add_verdict(pages: Pages, report: Report, system: System, pixels: int) -> None:
    if verdict := report.verdict:
        pages.paragraph(worded(verdict.text, system), Style(pixels, PASSES if verdict.passes else FAILS, is_bold=True))


def _add_figures(pages: Pages, report: Report, system: System) -> None:
    for value in (value for value in report.values if value.headline):
        cells = (
            Cell(value.label, BODY, fill=LIGHT.canvas),
            Cell(value.format.amount(value.value, system), STRONG),
            Cell(worded(value.caption, system), NOTE),
        )
        add_row(pages, cells, [pages.width * share for share in (0.35, 0.25, 0.4)])


def _add_warnings(pages: Pages, report: Report, system: System) -> None:
    if report.warnings:
        pages.heading("Warnings", HEADING, followed_by=22 if report.overview else 70)
    for warning in report.warnings:
        pages.paragraph(worded(warning, system), Style(11), is_warning=True)


def _add_inputs(pages: Pages, inputs: Inputs, system: System, is_brief: bool) -> Iterator[None]:
    group, blanks = None, []
    for item in list_with_money(inputs):
        yield
        if is_brief and isinstance(item, Line) and item.is_blank:
            blanks.append((item.label, item.value))
            continue
        if not isinstance(item, Line):
            yield from add_table(pages, narrowed(item, system) if is_brief else item, system)
            pages.skip(6)
            group = None
            continue
        values = item.value if isinstance(item.value, tuple) else (item.value,)
        text = "; ".join(for_paper(item.format).text(value, system) for value in values[:-1])
        text += "; " * bool(text) + for_paper(item.format).amount(values[-1], system) + " (default)" * item.is_default
        widths = [pages.width * share for share in (0.24, 0.3, 0.46)]
        # A long formula is listed whole, a few lines to the row.
        lines = CELL.lines(text, widths[-1] - 12)
        for start in range(0, len(lines), 10):
            heading = item.group * (item.group != group)
            add_row(
                pages,
                (Cell(heading, LABEL), Cell(item.label * (not start)), Cell("\n".join(lines[start : start + 10]))),
                widths,
            )
            group = item.group
    if blanks:
        pages.skip(4)
        pages.paragraph(f"Left empty. {by_value(blanks)}.", NOTE)


def _paint(pages: Pages, paper: QPageSize, block: TitleBlock) -> Work[bytes]:
    buffer = QBuffer()
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    writer = QPdfWriter(buffer)
    writer.setResolution(DOTS_PER_INCH)
    writer.setPageSize(paper)
    writer.setPageMargins(QMarginsF())
    writer.setTitle(block.heading)
    writer.setCreator("Polewright")
    painter, count = QPainter(writer), len(pages.marks)
    try:
        for number, (marks, subject) in enumerate(zip(pages.marks, pages.subjects, strict=True), 1):
            if number > 1:
                writer.newPage()
            step = Progress(0.5 + 0.5 * number / count, f"Drawing page {number} of {count}")
            for mark in (*_margins(pages, block, subject, number), *marks):
                yield step
                painter.save()
                mark(painter)
                painter.restore()
    finally:
        painter.end()
    return bytes(buffer.data().data())


def _margins(pages: Pages, block: TitleBlock, subject: str, number: int) -> Iterator[Mark]:
    foot, page = pages.size.height() - 44, f"Page {number} of {len(pages.marks)}"
    revision = f", revision {block.revision}" * bool(block.revision)
    yield fill_mark(QRectF(pages.left, foot - 4, pages.width, 0.6), LIGHT.outline)
    yield text_mark(NOTE.shortened(block.heading + revision, pages.width - 110), pages.left, foot, NOTE)
    yield text_mark(page, pages.left + pages.width - NOTE.width_of(page), foot, NOTE)
    if number > 1:
        yield text_mark(NOTE.shortened(subject, pages.width), pages.left, 34, NOTE)

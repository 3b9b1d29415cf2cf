"""Charts and sketches on the page, as lines and text rather than pictures."""

from __future__ import annotations

from collections.abc import Sequence

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from engine.basics.units import System
from engine.reporting.charting import MOST_IN_LEGEND, series_colour
from engine.reporting.formats import worded
from engine.reporting.report import Chart, Series
from engine.reporting.sketch import Sketch
from gui.pdf.pages import NOTE, STRONG, Mark, Pages, Style, text_mark
from gui.views.plot import Plot
from gui.views.sketch import SketchPainter
from gui.widgets.theme import LIGHT

CHART_HEIGHT, SKETCH_HEIGHT = 232, 210
CHART_SCALE = 0.85  # From the screen's lettering to the page's, which stays above 8 points.
LEGEND, KEY_WIDTH = Style(11), 24


def add_sketches(pages: Pages, sketches: Sequence[Sketch], system: System, height: float = SKETCH_HEIGHT) -> None:
    if sketches:
        pages.need(height)
        area = QRectF(pages.left, pages.top, pages.width, height)
        is_snug = height > SKETCH_HEIGHT
        pages.add(lambda painter: SketchPainter(painter, LIGHT, system, is_snug, paper="white").draw(sketches, area))
        pages.top += height


def add_chart(pages: Pages, chart: Chart, system: System, plot: Plot) -> None:
    """`plot` is a hidden widget that draws each chart in turn."""
    named = [series for series in chart.series if series.label and series.style != "bar"]  # The axis names a bar.
    width = sum(KEY_WIDTH + 14 + LEGEND.width_of(series.label[:60]) for series in named[:MOST_IN_LEGEND])
    below = (
        1.3 * width // pages.width + 1 + len(NOTE.lines(worded(chart.note, system), pages.width))
    ) * NOTE.line_height
    pages.heading(chart.full_title, STRONG, followed_by=CHART_HEIGHT + below + 10)
    area = QRectF(pages.left, pages.top, int(pages.width), CHART_HEIGHT)

    def draw(painter: QPainter) -> None:
        plot.resize((area.size() / CHART_SCALE).toSize())
        plot.draw_chart(chart, system, LIGHT)
        plot.print_on(painter, area)

    pages.add(draw)
    pages.top += CHART_HEIGHT
    _add_legend(pages, named)
    pages.paragraph(worded(chart.note, system), NOTE)


def _add_legend(pages: Pages, named: list[Series]) -> None:
    left = pages.left
    for series in named[:MOST_IN_LEGEND]:
        text = LEGEND.shortened(series.label, pages.width / 2)
        width = KEY_WIDTH + LEGEND.width_of(text) + 14
        if left + width > pages.left + pages.width:
            pages.top, left = pages.top + LEGEND.line_height, pages.left
            pages.need(LEGEND.line_height)
        pages.add(_key(series, QPointF(left, pages.top + LEGEND.line_height / 2)))
        pages.add(text_mark(text, left + KEY_WIDTH, pages.top, LEGEND))
        left += width
    pages.top += LEGEND.line_height * bool(named) + 2
    if len(named) > MOST_IN_LEGEND:
        pages.paragraph(f"And {len(named) - MOST_IN_LEGEND} more curves.", NOTE)


def _key(series: Series, start: QPointF) -> Mark:
    def draw(painter: QPainter) -> None:
        colour, is_dashed = QColor(series_colour(series)), series.style == "dashed"
        painter.setPen(
            QPen(colour, 1.2 if is_dashed else 2, Qt.PenStyle.DashLine if is_dashed else Qt.PenStyle.SolidLine)
        )
        painter.setBrush(colour)
        if series.style != "points":
            painter.drawLine(start, start + QPointF(KEY_WIDTH - 6, 0))
        if series.style in ("points", "marked"):
            painter.drawEllipse(start + QPointF(KEY_WIDTH / 2 - 3, 0), 2.4, 2.4)

    return draw

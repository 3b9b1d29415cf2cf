"""Draws one chart description with pyqtgraph.

Logarithms are taken here, because pyqtgraph's log mode misses several kinds of item.
"""

from __future__ import annotations

import html
import math
from dataclasses import replace
from typing import Any

import numpy as np
import pyqtgraph as pg
from numpy.typing import NDArray
from PySide6.QtCore import QEvent, QPointF, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QHelpEvent, QMouseEvent, QPainter, QPen, QWheelEvent
from PySide6.QtWidgets import QGraphicsPathItem, QToolTip

from engine.basics.units import System
from engine.reporting.charting import axis_extent, drawable, round_step
from engine.reporting.formats import Format, plain_number, worded
from engine.reporting.report import Axis, Chart, Series
from gui.widgets.controls import tooltip
from gui.widgets.theme import Theme, screen_colour

BAND_OPACITY = 42
BAR_PIXELS = 11
HOVER_PIXELS = 14


class _Axis(pg.AxisItem):
    def __init__(self, side: str) -> None:
        super().__init__(side)
        self.described = Axis("")
        self.enableAutoSIPrefix(False)
        self.setStyle(maxTickLevel=1, maxTextLevel=0, tickAlpha=255, hideOverlappingLabels=False)

    def tickValues(self, low: float, high: float, pixels: float) -> list[tuple[float, list[float]]]:
        most = max(3, int(pixels / (30 if self.orientation == "left" else 65)))
        if self.described.relabelled:
            places = map(math.log10 if self.described.log else float, self.described.relabelled[1])
            ticks = [tick for tick in places if low <= tick <= high]
            if len(ticks) >= 2:
                return [(1.0, ticks)]
        if not self.described.log:
            return [(1.0, _round_ticks(low, high, most))]
        decades = range(math.floor(max(low, -310)), math.ceil(min(high, 305)) + 1)
        for multiples in (range(1, 10), (1, 2, 5), (1,)):
            ticks = [
                tick for decade in decades for step in multiples if low <= (tick := decade + math.log10(step)) <= high
            ]
            if np.diff(ticks).min(initial=math.inf) >= 0.7 * (high - low) / most:
                break
        else:
            ticks = ticks[:: math.ceil(len(ticks) / most)]
        if len(ticks) < 2 and high - low < 1:
            ticks = [math.log10(tick) for tick in _round_ticks(10**low, 10**high, most) if tick > 0]
        return [(1.0, ticks)]

    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        return [self._tick_text(10**value if self.described.log else value) for value in values]

    def _tick_text(self, number: float) -> str:
        if self.described.relabelled:
            return self.described.relabelled[2](number)
        style = self.described.format.style
        if style == "percent":
            return f"{plain_number(number * 100, 6)}%"
        if number and (
            style == "scientific" or abs(number) >= (1e3 if self.described.log and self.range[1] > 5 else 1e9)
        ):
            mantissa, exponent = f"{number:.4e}".split("e")
            return f"{float(mantissa):g}e{int(exponent)}"
        return f"{number:,.10g}" if abs(number) >= 1000 else plain_number(number + 0.0, 8)


def _round_ticks(low: float, high: float, most: int) -> list[float]:
    if not 0 < high - low < math.inf:
        return []
    step = round_step((high - low) / most)
    return [count * step for count in range(math.ceil(low / step), math.floor(high / step) + 1)]


class Plot(pg.PlotWidget):
    """Drag to zoom in, and double-click to zoom out. Resting the pointer near a point reads it out."""

    def __init__(self) -> None:
        self._axes = {"x": _Axis("bottom"), "y": _Axis("left")}
        super().__init__(axisItems={axis.orientation: axis for axis in self._axes.values()}, enableMenu=False)
        self.chart: Chart | None = None
        self._system: System = "us"
        self._theme: Theme | None = None
        self._view = self.getPlotItem().getViewBox()
        self._view.setMouseMode(pg.ViewBox.RectMode)
        self._view.disableAutoRange()
        self.getPlotItem().hideButtons()
        self.getPlotItem().showGrid(x=True, y=True)
        self.getPlotItem().layout.setContentsMargins(2, 10, 14, 2)
        self.setAntialiasing(True)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._items: dict[object, list[Any]] = {}

    def draw_chart(self, chart: Chart, system: System, theme: Theme) -> None:
        self.chart, self._system = chart, system
        if theme is not self._theme:
            self._apply_theme(theme)
        for name, axis in self._axes.items():
            axis.described = getattr(chart, name)
            title = html.escape(axis.described.format.heading(axis.described.label, system))
            title = axis.described.relabelled[0] if axis.described.relabelled else title
            if title != axis.labelText:
                axis.setLabel(title, color=theme.muted)
            axis.setVisible(not chart.radial)
            axis.resizeEvent()  # It centres the title, and has the axis drawn again.
        # A live chart mostly repeats its last frame's series, whose items are kept.
        earlier, self._items = self._items, {}
        for series in dict.fromkeys(chart.series):
            key = (series, chart.x, chart.y, system, theme)
            self._items[key] = earlier.pop(key, []) or self._series_items(chart, series, theme)
            for item in self._items[key]:
                if item.scene() is None:
                    self._view.addItem(item, ignoreBounds=True)
        for items in earlier.values():
            for item in items:
                self._view.removeItem(item)
        self.setAccessibleName(chart.full_title)
        self.zoom_out()

    def print_on(self, painter: QPainter, area: QRectF) -> None:
        """Draws the chart as lines and text. The widget should have the area's shape, and need not be on the screen."""
        self.resizeEvent(None)
        for item in (item for items in self._items.values() for item in items if isinstance(item, pg.GraphicsItem)):
            item.setExportMode(True, {"antialias": True})
        # An axis learns the room that its numbers need only by drawing them.
        for _ in range(2):
            self.grab()
            self.getPlotItem().layout.activate()
        for axis in self._axes.values():
            axis.resizeEvent()
        self.zoom_out()
        self.scene().prepareForPaint()
        self.scene().render(painter, area, self.getPlotItem().sceneBoundingRect(), Qt.AspectRatioMode.IgnoreAspectRatio)

    def zoom_out(self) -> None:
        if self.chart:
            self._view.setAspectLocked(self.chart.aspect is not None, self.chart.aspect or 1.0)
            self._view.setRange(xRange=self._range(self.chart, "x"), yRange=self._range(self.chart, "y"), padding=0)

    def _range(self, chart: Chart, name: Any) -> tuple[float, float]:
        axis: Axis = getattr(chart, name)
        low, high = (math.log10(end) if axis.log else end for end in axis_extent(chart, name, self._system))
        margin = (high - low) * (0.02 if name == "x" else 0.05)
        return low - margin * (1 if axis.lowest is None else 0.05), high + margin * (1 if axis.highest is None else 0.3)

    def _apply_theme(self, theme: Theme) -> None:
        self._theme = theme
        self.setBackground(theme.surface)
        for axis in self._axes.values():
            axis.setPen(theme.outline)
            axis.setTickPen(theme.line)
            axis.setTextPen(theme.muted)
            axis.setZValue(-1000)
            axis.labelText = ""

    def _positions(self, series: Series, column: str, axis: Axis) -> NDArray[np.float64]:
        numbers = drawable(series, column, axis, self._system)
        return np.log10(numbers) if axis.log else numbers

    def _series_items(self, chart: Chart, series: Series, theme: Theme) -> list[Any]:
        across, up = self._positions(series, series.x, chart.x), self._positions(series, series.y, chart.y)
        colour = screen_colour(series, theme)
        items = []
        if series.band:
            low, high = (self._positions(series, column, chart.y) for column in series.band)
            items.append(_band(across, low, high, colour))
        shown = ~np.isnan(across + up)
        if series.style != "points":
            is_dashed = series.style == "dashed"
            pen = pg.mkPen(
                colour,
                width=1.2 if is_dashed else 2,
                style=Qt.PenStyle.DashLine if is_dashed else Qt.PenStyle.SolidLine,
            )
            if series.style == "bar":
                pen.setWidthF(BAR_PIXELS)
                pen.setCapStyle(Qt.PenCapStyle.FlatCap)
            # On a screen its width is in the screen's own pixels. A plot with no parent is for paper.
            pen.setWidthF(pen.widthF() * (self.devicePixelRatioF() if self.parent() else 1))
            items.append(pg.PlotCurveItem(across[shown], up[shown], pen=pen, antialias=True))
        if series.style in ("points", "marked"):
            items.append(
                pg.ScatterPlotItem(
                    across[shown], up[shown], size=7 * series.size, pen=None, brush=colour, antialias=True
                )
            )
        if chart.radial and series.names:
            items += _names(series, across, up, theme)
        return items

    def reading_at(self, position: QPointF) -> str:
        """The nearest point within reach of a place in the scene, in words."""
        if self.chart is None:
            return ""
        chart, place, pixel = self.chart, self._view.mapSceneToView(position), self._view.viewPixelSize()
        nearest, reading = float(HOVER_PIXELS), ""
        for series in chart.series:
            across = (self._positions(series, series.x, chart.x) - place.x()) / pixel[0]
            distances = np.hypot(across, (self._positions(series, series.y, chart.y) - place.y()) / pixel[1])
            if (distances < nearest).any():
                index = int(np.nanargmin(distances))
                nearest = distances[index]
                parts = [
                    f"{worded(axis.label, self._system)} "
                    f"{_reading_format(axis.format).amount(series.numbers(column)[index], self._system)}"
                    for axis, column in ((chart.x, series.x), (chart.y, series.y))
                ]
                name = series.label or series.table.title
                if series.names:
                    name = f"{series.table.columns[series.names][index + (series.rows or range(0)).start]}, {name}"
                reading = f"{name}: {', '.join(parts)}"
        return reading

    def viewportEvent(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.ToolTip and isinstance(event, QHelpEvent):
            QToolTip.showText(event.globalPos(), tooltip(self.reading_at(self.mapToScene(event.pos()))), self)
            return True
        return super().viewportEvent(event)

    def sizeHint(self) -> QSize:
        return self.minimumSize()

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()  # The wheel scrolls the page.

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.zoom_out()


def _reading_format(number_format: Format) -> Format:
    return replace(number_format, digits=4) if number_format.style == "general" else number_format


def _names(series: Series, across: Any, up: Any, theme: Theme) -> list[Any]:
    """Each on the side of its point that faces away from the centre."""
    names, items = series.table.columns[series.names][(series.rows or range(0)).start :], []
    for name, x, y in zip(names, across, up, strict=False):
        reach = 2 * max(abs(x), abs(y)) or 1.0
        items.append(item := pg.TextItem(str(name), color=theme.muted, anchor=(0.5 - x / reach, 0.5 + y / reach)))
        item.setPos(x, y)
    return items


def _band(across: Any, low: Any, high: Any, colour: QColor) -> QGraphicsPathItem:
    shown = ~np.isnan(across + low + high)
    outline = pg.arrayToQPath(np.r_[across[shown], across[shown][::-1]], np.r_[low[shown], high[shown][::-1]])
    band = QGraphicsPathItem(outline)
    band.setPen(QPen(Qt.PenStyle.NoPen))
    band.setBrush(QColor(colour.red(), colour.green(), colour.blue(), BAND_OPACITY))
    return band

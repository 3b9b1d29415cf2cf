"""Chart descriptions as native Excel charts, bound to cells."""

from __future__ import annotations

import math
from typing import Any, Literal

import numpy as np
from openpyxl.chart import Reference, ScatterChart
from openpyxl.chart import Series as ExcelSeries
from openpyxl.chart.legend import LegendEntry
from openpyxl.chart.shapes import GraphicalProperties
from openpyxl.chart.text import RichText, Text
from openpyxl.chart.title import Title
from openpyxl.drawing.line import LineProperties
from openpyxl.drawing.text import CharacterProperties, Paragraph, ParagraphProperties, RegularTextRun

from engine.exports.sheets import Sheet
from engine.exports.table_sheets import Placement, write_block
from engine.reporting.charting import axis_extent, drawable, round_step, series_colour
from engine.reporting.formats import printable
from engine.reporting.progress import Work
from engine.reporting.report import Axis, Chart, Heading, Series, Table

WIDTH_CM, HEIGHT_CM = 18, 10
MOST_SERIES = 255  # Excel's limit for one chart.
EMU_PER_POINT = 12_700
Cells = tuple[Reference, Reference]


class ChartWriter:
    """Binds each curve to its table's sheet where it can, and otherwise to a copy at the foot of `data_sheet`."""

    def __init__(self, data_sheet: Sheet, placements: dict[Table, Placement]) -> None:
        self._book, self._data_sheet, self._placements = data_sheet.book, data_sheet, placements
        self._cells: dict[tuple[int, str], Cells | None] = {}

    def build(self, chart: Chart) -> Work[ScatterChart]:
        drawn = ScatterChart(scatterStyle="lineMarker")
        drawn.width, drawn.height, drawn.roundedCorners = WIDTH_CM, HEIGHT_CM, False
        drawn.title = _title(chart.full_title, points=12)
        unlisted = []
        for series in chart.series:
            columns = (series.y, *(series.band or ()))
            if len(drawn.series) + len(columns) > MOST_SERIES:
                drawn.title = _title(f"{chart.full_title} (only the curves that Excel can hold)", points=12)
                break
            if (id(series), series.y) not in self._cells:
                yield from self._locate(chart, series, columns)
            for column in columns:
                if cells := self._cells[id(series), column]:
                    if column != series.y or not series.label:
                        unlisted.append(LegendEntry(len(drawn.series), delete=True))
                    drawn.series.append(_curve(series, cells, is_edge=column != series.y))
        self._shape_axis(drawn.x_axis, chart, "x")
        self._shape_axis(drawn.y_axis, chart, "y")
        if drawn.legend and len(unlisted) < len(drawn.series):
            drawn.legend.position, drawn.legend.legendEntry, drawn.legend.overlay = "b", unlisted, False
        else:
            drawn.legend = None
        return drawn

    def _locate(self, chart: Chart, series: Series, columns: tuple[str, ...]) -> Work[None]:
        system = self._book.system
        across = drawable(series, series.x, chart.x, system)
        up = {column: drawable(series, column, chart.y, system) for column in columns}
        rows = series.rows or range(len(series.table))
        placement = self._placements.get(series.table)
        # Excel plots the dash of a missing value as zero, so a curve with gaps gets a copy without them.
        shown = ~np.isnan(across) & ~np.isnan(up[series.y])
        columns = tuple(column for column in columns if shown.any() and not np.isnan(up[column][shown]).any())
        if columns and (placement is None or not shown.all() or rows.stop > placement.rows):
            placement = yield from self._copy(chart, series, (series.x, *columns), shown)
            rows = range(placement.rows)
        for column in up:
            self._cells[id(series), column] = None
            if placement and column in columns:
                self._cells[id(series), column] = (
                    _reference(placement, series.x, rows),
                    _reference(placement, column, rows),
                )

    def _copy(self, chart: Chart, series: Series, columns: tuple[str, ...], shown: Any) -> Work[Placement]:
        headings: dict[str, Heading] = {heading.key: heading for heading in series.table.headings}
        copy = Table.of("", "chart data", [(headings[column], series.numbers(column)[shown]) for column in columns])
        self._data_sheet.paragraph(f"{chart.full_title}, {series.label or series.table.title}", "strong")
        placement = yield from write_block(self._data_sheet, copy, copy.headings, range(len(copy)))
        self._data_sheet.add()
        return placement

    def _shape_axis(self, drawn: Any, chart: Chart, name: Literal["x", "y"]) -> None:
        axis: Axis = getattr(chart, name)
        low, high = axis_extent(chart, name, self._book.system)
        drawn.delete = False  # Otherwise Excel hides the axes of openpyxl 3.1 charts.
        drawn.title = _title(axis.format.heading(axis.label, self._book.system), points=10)
        drawn.crosses, drawn.tickLblPos, drawn.majorTickMark = "min", "low", "out"
        drawn.majorGridlines.spPr = GraphicalProperties(ln=LineProperties(solidFill="E3E7EC", w=6350))
        drawn.spPr = GraphicalProperties(ln=LineProperties(solidFill="8A94A0", w=9525))
        if axis.log:
            drawn.scaling.logBase = 10
            drawn.scaling.min = 10.0 ** math.floor(math.log10(low) + 1e-9)
            drawn.scaling.max = 10.0 ** math.ceil(math.log10(high) - 1e-9)
            code = "0E+00" if low < 1e-3 or high > 1e6 or axis.format.style == "scientific" else "General"
        else:
            drawn.majorUnit = step = round_step((high - low) / 8)
            drawn.scaling.min = math.floor(low / step + 1e-9) * step
            drawn.scaling.max = math.ceil(high / step - 1e-9) * step
            code = "#,##0" if step >= 1 else "General"
        if axis.format.style == "percent":
            code = "0%" if (low if axis.log else drawn.majorUnit) >= 0.01 else "0.0##%"
        drawn.number_format = code
        drawn.numFmt.sourceLinked = False


def _reference(placement: Placement, column: str, rows: range) -> Reference:
    first = placement.first_row + rows.start
    index = placement.columns[column]
    return Reference(placement.sheet.worksheet, index, first, index, first + len(rows) - 1)


def _title(text: str, points: int) -> Title:
    lettering = CharacterProperties(sz=points * 100, b=points > 10, solidFill="17365D")
    paragraph = Paragraph(pPr=ParagraphProperties(defRPr=lettering), r=[RegularTextRun(lettering, printable(text))])
    return Title(tx=Text(rich=RichText(p=[paragraph])), overlay=False)


def _curve(series: Series, cells: Cells, is_edge: bool) -> Any:
    """A band is drawn as its two edges: a scatter chart cannot fill between curves."""
    curve = ExcelSeries(cells[1], cells[0], title=printable(series.label if series.label and not is_edge else " "))
    colour = series_colour(series).lstrip("#")
    points = 0.5 if is_edge else 1.0 if series.style == "dashed" else 1.75
    line = LineProperties(solidFill=colour, w=int(points * EMU_PER_POINT))
    if is_edge or series.style == "dashed":
        line.prstDash = "sysDot" if is_edge else "dash"
    curve.graphicalProperties.line = LineProperties(noFill=True) if series.style == "points" and not is_edge else line
    curve.smooth = False
    curve.marker.symbol = "none"
    if series.style in ("points", "marked") and not is_edge:
        curve.marker.symbol, curve.marker.size = "circle", max(2, round(5 * series.size))
        curve.marker.graphicalProperties = GraphicalProperties(solidFill=colour, ln=LineProperties(solidFill=colour))
        if series.style == "points":
            # LibreOffice colours markers from the series, not from the marker.
            curve.graphicalProperties.solidFill = colour
    return curve

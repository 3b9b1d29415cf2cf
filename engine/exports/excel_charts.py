"""Chart descriptions as native Excel charts, bound to cells."""

from __future__ import annotations

import math
from typing import Any, Literal

import numpy as np
from openpyxl.chart import Reference, ScatterChart
from openpyxl.chart.data_source import AxDataSource, NumData, NumDataSource, NumRef, NumVal
from openpyxl.chart.legend import LegendEntry
from openpyxl.chart.series import SeriesLabel, XYSeries
from openpyxl.chart.shapes import GraphicalProperties
from openpyxl.chart.text import RichText, Text
from openpyxl.chart.title import Title
from openpyxl.drawing.line import LineProperties
from openpyxl.drawing.text import CharacterProperties, Font, Paragraph, ParagraphProperties, RegularTextRun

from engine.basics.arrays import Array, Mask
from engine.exports.cells import DIGITS_KEPT, cell_content
from engine.exports.printing import FONT, FONT_POINTS
from engine.exports.sheets import Sheet
from engine.exports.table_sheets import Placement, write_block
from engine.reporting.charting import axis_extent, drawable, round_ends, round_step, series_colour
from engine.reporting.formats import Format, printable
from engine.reporting.progress import Work
from engine.reporting.report import Axis, Chart, Heading, Series, Table

WIDTH_CM, HEIGHT_CM = 20, 8
MOST_ROUNDING = 0.005  # Of a curve's extent. Cells that are rounded by more would draw it in steps.
MOST_SERIES = 255  # Excel's limit for one chart.
EMU_PER_POINT = 12_700
Cells = tuple[NumRef, NumRef]

LEAST_DECADES_RATIO = 50  # A shorter range is not labelled in powers of ten.


class ChartWriter:
    """Binds each curve to its table's sheet where it can, and otherwise to a copy at the foot of `data_sheet`."""

    def __init__(self, data_sheet: Sheet, placements: dict[Table, Placement]) -> None:
        self._book, self._data_sheet, self._placements = data_sheet.book, data_sheet, placements
        self._cells: dict[tuple[int, str], Cells | None] = {}

    def build(self, chart: Chart) -> Work[ScatterChart]:
        drawn = ScatterChart(scatterStyle="lineMarker", varyColors=False)
        drawn.visible_cells_only = False  # Filtering a table leaves its charts whole.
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
            # Beside the plot it leaves more height for the curves, if it fits there.
            labels = [series.label for series in chart.series if series.label]
            drawn.legend.position = "r" if len(labels) <= 10 and max(map(len, labels)) <= 28 else "b"
            drawn.legend.legendEntry, drawn.legend.overlay = unlisted, False
            drawn.legend.txPr = _lettering()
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
        if not columns:
            self._cells |= {(id(series), column): None for column in up}
            return
        exact = {series.x: across[shown], **{column: up[column][shown] for column in columns}}
        held = {column: self._held(series, column, shown) for column in exact}
        is_coarse = any(np.abs(held[key] - exact[key]).max() > _tolerance(exact[key]) for key in exact)
        if placement is None or not shown.all() or rows.stop > placement.rows or is_coarse:
            placement, held = (yield from self._copy(chart, series, exact)), exact
            rows = range(placement.rows)
        bound = {column: _reference(placement, column, rows, held[column]) for column in held}
        for column in up:
            self._cells[id(series), column] = (bound[series.x], bound[column]) if column in columns else None

    def _held(self, series: Series, column: str, shown: Mask) -> Array:
        """The numbers in the table's own cells."""
        heading = next(heading for heading in series.table.headings if heading.key == column)
        rows = np.array(series.rows or range(len(series.table)))[shown].tolist()
        values, system = series.numbers(column)[shown].tolist(), self._book.system
        pairs = zip(rows, values, strict=True)
        return np.array([cell_content(value, heading.format_at(row), system)[0] for row, value in pairs], dtype=float)

    def _copy(self, chart: Chart, series: Series, numbers: dict[str, Array]) -> Work[Placement]:
        """`numbers` are in display units."""
        titles = {item.key: item.format.heading(item.label, self._book.system) for item in series.table.headings}
        copy = Table.of("", "chart data", [(Heading(key, titles[key]), values) for key, values in numbers.items()])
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
        drawn.txPr = _lettering()
        # Over a short range a log axis bears one label or none. A plain one serves, unless it bends straight lines.
        if axis.log and (high >= LEAST_DECADES_RATIO * low or name == "x" or axis.relabelled):
            _scale_by_ratio(drawn, low, high)
            last, figures = drawn.scaling.min, 1 if drawn.scaling.logBase == 10 else 2
        else:
            drawn.majorUnit = last = _own_step(axis, low, high) or round_step((high - low) / (8 if name == "x" else 6))
            drawn.scaling.min = math.floor(low / last + 1e-9) * last
            drawn.scaling.max = math.ceil(high / last - 1e-9) * last
            figures = 1 + _decade(max(-drawn.scaling.min, drawn.scaling.max)) - _decade(last)
        drawn.number_format = _tick_code(axis.format, last, figures, max(-drawn.scaling.min, drawn.scaling.max))
        if chart.radial:  # Each way from the centre counts upward.
            drawn.number_format = ";".join([drawn.numFmt.formatCode] * 2)
        if name == "y" and any(series.style == "bar" for series in chart.series):
            # A bar's place is no quantity.
            drawn.number_format, drawn.majorGridlines = ";;;", None
        drawn.numFmt.sourceLinked = False


def _own_step(axis: Axis, low: float, high: float) -> float | None:
    """Of ticks that run evenly from end to end, as a compass's do."""
    ticks = axis.relabelled[1] if axis.relabelled else ()
    is_even = len(ticks) > 1 and np.allclose(ticks, np.linspace(low, high, len(ticks)))
    return float(ticks[1] - ticks[0]) if is_even else None


def _scale_by_ratio(drawn: Any, low: float, high: float) -> None:
    """The ends stay close to the curves, which whole decades would flatten."""
    if high >= LEAST_DECADES_RATIO * low:
        drawn.scaling.logBase = drawn.majorUnit = 10
        drawn.scaling.min, drawn.scaling.max = round_ends(low, high)
    else:
        drawn.scaling.logBase = drawn.majorUnit = 2
        drawn.scaling.min, drawn.scaling.max = 2.0 ** math.floor(math.log2(low)), 2.0 ** math.ceil(math.log2(high))


def _decade(number: float) -> int:
    return math.floor(math.log10(number) + 1e-9)


def _tick_code(style: Format, finest: float, figures: int, largest: float) -> str:
    """With enough digits to tell apart labels that differ by `finest`."""
    if style.style == "percent":
        return Format("percent", max(0, -2 - _decade(finest))).excel(0.0)
    if finest < 1e-4 or largest >= min(1e10, max(1e8, 1e3 * finest)) or (style.style == "scientific" and finest < 0.01):
        return Format("scientific", figures).excel(1e-9)
    return Format("decimals", 0, currency=style.currency).excel(0.0) if finest >= 1 and largest > 3000 else "General"


def _tolerance(numbers: Array) -> float:
    return float(MOST_ROUNDING * np.ptp(numbers) + 1e-9 * np.abs(numbers).max() + 1e-12)


def _reference(placement: Placement, column: str, rows: range, numbers: Array) -> NumRef:
    """It carries the cells' numbers, without which a preview or Protected View may draw nothing."""
    first, index = placement.first_row + rows.start, placement.columns[column]
    cells = Reference(placement.sheet.worksheet, index, first, index, first + len(rows) - 1)
    points = [NumVal(idx=place, v=f"{number:.{DIGITS_KEPT}g}") for place, number in enumerate(numbers.tolist())]
    return NumRef(f=str(cells), numCache=NumData(formatCode="General", ptCount=len(points), pt=points))


def _lettering() -> RichText:
    size = CharacterProperties(sz=FONT_POINTS * 100, latin=Font(typeface=FONT))
    return RichText(p=[Paragraph(pPr=ParagraphProperties(defRPr=size), endParaRPr=size)])


def _title(text: str, points: int) -> Title:
    lettering = CharacterProperties(sz=points * 100, b=points > 10, solidFill="17365D", latin=Font(typeface=FONT))
    paragraph = Paragraph(pPr=ParagraphProperties(defRPr=lettering), r=[RegularTextRun(lettering, printable(text))])
    return Title(tx=Text(rich=RichText(p=[paragraph])), overlay=False)


def _curve(series: Series, cells: Cells, is_edge: bool) -> Any:
    """A band is drawn as its two edges: a scatter chart cannot fill between curves."""
    label = SeriesLabel(v=printable(series.label if series.label and not is_edge else " "))
    curve: Any = XYSeries(tx=label, xVal=AxDataSource(numRef=cells[0]), yVal=NumDataSource(numRef=cells[1]))
    colour = series_colour(series).lstrip("#")
    points = 0.5 if is_edge else {"dashed": 1.0, "bar": 9.0}.get(series.style, 1.75)
    line = LineProperties(solidFill=colour, w=int(points * EMU_PER_POINT))
    if series.style == "bar":
        line.cap = "flat"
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

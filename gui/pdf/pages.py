"""Content flowing down pages. Nothing is painted until all is laid out, so each page can show the count of pages.

Lengths are in pixels at 96 to the inch, so no text is under 11 of them: 8 points. All text is drawn as plain text.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

from PySide6.QtCore import QPointF, QRectF, QSizeF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPainter, QTextLayout, QTextOption

from engine.reporting.formats import printable
from gui.widgets.theme import FONT_FAMILY, LIGHT

Mark = Callable[[QPainter], None]
SIDE_MARGIN, TOP_MARGIN, BOTTOM_MARGIN = 60, 64, 64
INK = "#17365D"


@dataclass(frozen=True)
class Style:
    pixels: int = 12
    colour: str = LIGHT.text
    is_bold: bool = False

    @property
    def font(self) -> QFont:
        return _font(self.pixels, self.is_bold)

    @property
    def line_height(self) -> float:
        return 1.42 * self.pixels

    def width_of(self, text: str) -> float:
        return QFontMetricsF(self.font).horizontalAdvance(text)

    def lines(self, text: str, width: float) -> list[str]:
        """A word too long for a line is broken."""
        found = []
        for paragraph in printable(text).expandtabs(4).splitlines() or [""]:
            if self.width_of(paragraph) <= width:
                found.append(paragraph)
                continue
            # A letter of about the same width stands in for each slash, so that km/h stays on one line.
            layout, option = QTextLayout(paragraph.replace("/", "t"), self.font), QTextOption()
            # The layout measures a word a little wider than `width_of` does, and would break one that just fits.
            modes, do_fit = QTextOption.WrapMode, all(self.width_of(word) <= width for word in paragraph.split(" "))
            option.setWrapMode(modes.WordWrap if do_fit else modes.WrapAtWordBoundaryOrAnywhere)
            layout.setTextOption(option)
            layout.beginLayout()
            units = paragraph.encode("utf-16-le")  # What Qt counts in.
            while (line := layout.createLine()).isValid():
                line.setLineWidth(width)
                start = 2 * line.textStart()
                found.append(units[start : start + 2 * line.textLength()].decode("utf-16-le", "replace").rstrip())
            layout.endLayout()
        return found

    def can_draw(self, text: str) -> bool:
        """Whether the fonts of this computer have every character."""
        layout = QTextLayout("".join(set(printable(text)) - set("\t\n\r")), self.font)
        layout.beginLayout()
        layout.createLine()
        layout.endLayout()
        return all(0 not in run.glyphIndexes() for run in layout.glyphRuns())

    def shortened(self, text: str, width: float) -> str:
        line = " ".join(printable(text[:500]).split())
        return QFontMetricsF(self.font).elidedText(line, Qt.TextElideMode.ElideRight, width)


@cache
def _font(pixels: int, is_bold: bool) -> QFont:
    font = QFont(FONT_FAMILY)
    font.setPixelSize(pixels)
    font.setWeight(QFont.Weight.DemiBold if is_bold else QFont.Weight.Normal)
    font.setHintingPreference(QFont.HintingPreference.PreferNoHinting)  # So that widths are the same on paper.
    # A ligature would come out of a search or a copy as another character.
    font.setFeature(QFont.Tag("liga"), 0)
    return font


TITLE, SECTION, HEADING = Style(22, INK, True), Style(17, INK, True), Style(13, INK, True)
BODY, STRONG, NOTE = Style(), Style(is_bold=True), Style(11, LIGHT.muted)


def text_mark(text: str, left: float, top: float, style: Style) -> Mark:
    def draw(painter: QPainter) -> None:
        painter.setFont(style.font)
        painter.setPen(QColor(style.colour))
        painter.drawText(QPointF(left, top + 1.08 * style.pixels), text)

    return draw


def fill_mark(area: QRectF, colour: str) -> Mark:
    return lambda painter: painter.fillRect(area, QColor(colour))


class Pages:
    def __init__(self, size: QSizeF) -> None:
        self.size, self.left, self.width = size, float(SIDE_MARGIN), size.width() - 2 * SIDE_MARGIN
        self.marks: list[list[Mark]] = []
        self.subjects: list[str] = []  # What each page is about, for its head.
        self.top = 0.0
        self.new_page("")

    @property
    def room(self) -> float:
        return self.size.height() - BOTTOM_MARGIN - self.top

    def new_page(self, subject: str | None = None) -> None:
        self.marks.append([])
        self.subjects.append(self.subjects[-1] if subject is None else subject)
        self.top = TOP_MARGIN

    def need(self, height: float) -> bool:
        """Starts a new page unless this much fits. Returns whether it did."""
        is_full = height > self.room and self.top > TOP_MARGIN
        if is_full:
            self.new_page()
        return is_full

    def add(self, *marks: Mark) -> None:
        self.marks[-1] += marks

    def skip(self, height: float) -> None:
        self.top += height * (self.top > TOP_MARGIN)

    def paragraph(self, text: str, style: Style = BODY, is_warning: bool = False) -> None:
        if not text:
            return
        inset = 10 * is_warning
        lines = style.lines(text, self.width - 2 * inset)
        self.need(min(len(lines), 4) * style.line_height)
        for line in lines:
            self.need(style.line_height)
            if is_warning:
                height = style.line_height + 0.5
                self.add(fill_mark(QRectF(self.left, self.top, self.width, height), LIGHT.caution_tint))
                self.add(fill_mark(QRectF(self.left, self.top, 3, height), LIGHT.caution))
            self.add(text_mark(line, self.left + inset, self.top, style))
            self.top += style.line_height
        self.top += 5

    def heading(self, text: str, style: Style = HEADING, followed_by: float = 70) -> None:
        """It stays on one page with the start of what follows."""
        self.skip(style.pixels * 0.8)
        self.need(style.line_height + followed_by)
        self.paragraph(text, style)

"""The pieces of the answer: its verdict, its large figures, and remarks that fold to leave room for a chart."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Sequence

from PySide6.QtCore import QRect, Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QFrame, QLabel

from engine.basics.units import System
from engine.reporting.formats import worded
from engine.reporting.report import Value, Verdict
from gui.widgets.controls import Flow, button, column, label, row, show_text, styled

NARROWEST_TILE = 104
LONG_FIGURE = 13  # Characters, from which a figure is set smaller and may wrap between its words.


def show_verdict(banner: QLabel, verdict: Verdict | None, system: System) -> None:
    """The mark and the border tell a pass from a failure for those who cannot see the colour."""
    if verdict:
        styled(banner, "passes" if verdict.passes else "fails")
    show_text(banner, f"{'✓' if verdict.passes else '✕'}  {worded(verdict.text, system)}" if verdict else "")


class Tile(QFrame):
    def __init__(self, value: Value, system: System) -> None:
        super().__init__()
        styled(self, "card")
        figure = value.format.amount(value.value, system)
        self.title = label(value.label, "small", wrap=True)
        self.figure = label(figure, "figure" if len(figure) < LONG_FIGURE else "long-figure", wrap=True)
        self.caption = label(worded(value.caption, system), "small", wrap=True)
        self.setLayout(column(self.title, self.figure, self.caption, None, margins=(9, 5, 7, 5), spacing=0))
        self.caption.setHidden(not self.caption.text())

    def least_width(self) -> int:
        """That which holds a short figure on one line, and breaks no word of the rest."""
        widths = [NARROWEST_TILE]
        for line in (self.title, self.figure, self.caption):
            line.ensurePolished()
            is_whole = line is self.figure and len(line.text()) < LONG_FIGURE
            words = [line.text()] if is_whole else line.text().split(" ")
            widths += [line.fontMetrics().horizontalAdvance(word) + 22 for word in words]
        return max(widths)


class Tiles(Flow):
    """As many to a row as fit whole, in rows of even length."""

    def _places(self, width: int) -> list[QRect]:
        tiles = [tile for item in self._items if isinstance(tile := item.widget(), Tile)]
        least = [tile.least_width() + self._across for tile in tiles]
        width += self._across
        counts = (math.ceil(len(tiles) / rows) for rows in range(1, len(tiles) + 1))
        fitting = (n for n in counts if all(sum(least[at : at + n]) <= width for at in range(0, len(tiles), n)))
        count, top = next(fitting, 1), 0
        places: list[QRect] = []
        for start in range(0, len(tiles), count):
            needs = least[start : start + count]
            is_even = max(needs) * len(needs) <= width
            widths = [width // len(needs) if is_even else need + (width - sum(needs)) // len(needs) for need in needs]
            height = max(
                tile.heightForWidth(each - self._across) for tile, each in zip(tiles[start:], widths, strict=False)
            )
            places += [QRect(sum(widths[:at]), top, each - self._across, height) for at, each in enumerate(widths)]
            top += height + self._down
        return places


class Remarks(QFrame):
    """The start of as many remarks as it has lines for, and a link to all of them."""

    def __init__(self, lines: int, plural: str = "warnings") -> None:
        super().__init__()
        styled(self, "remarks")
        self._lines, self._plural, self.is_open = lines, plural, False
        self.texts: tuple[str, ...] = ()
        self.shown = label(wrap=True)
        self.link = button("", self.toggle, "link")
        layout = row(self.shown, self.link, margins=(8, 3, 4, 3))
        layout.setStretch(0, 1)
        layout.setAlignment(self.link, Qt.AlignmentFlag.AlignTop)
        self.setLayout(layout)
        self.hide()

    def show_texts(self, texts: Sequence[str]) -> None:
        self.texts = tuple(texts)
        self.setHidden(not texts)
        self._fold()

    def toggle(self) -> None:
        self.is_open = not self.is_open
        self._fold()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fold()

    def _fold(self) -> None:
        if not self.texts:
            return
        count = len(self.texts)
        self.link.setText("Show less" if self.is_open else f"All {count:,} {self._plural}" if count > 1 else "Show all")
        room = self.contentsRect().width() - 16
        firsts = [f"• {text}" if count > 1 else text for text in self.texts[: self._lines]]
        lines = self._lines // len(firsts)
        is_whole = count == len(firsts) and all(self._fits(text, room, lines) for text in firsts)
        self.link.setHidden(is_whole)
        room -= 0 if is_whole else self.link.sizeHint().width() + 6
        if self.is_open and not is_whole:
            self.shown.setText("\n\n".join(self.texts))
        else:
            self.shown.setText("\n".join(self._cut(text, room, lines) for text in firsts))

    def _cut(self, text: str, width: int, lines: int) -> str:
        if self._fits(text, width, lines):
            return text
        words = text.split(" ")  # Cut between words, so that no number loses digits.
        kept = bisect_left(range(len(words)), True, key=lambda n: not self._fits(_start(words, n + 1), width, lines))
        return _start(words, kept)

    def _fits(self, text: str, width: int, lines: int) -> bool:
        metrics = self.shown.fontMetrics()
        height = metrics.boundingRect(QRect(0, 0, max(width, 1), 0), Qt.TextFlag.TextWordWrap, text).height()
        return height < (lines + 0.5) * metrics.lineSpacing()


def _start(words: list[str], count: int) -> str:
    return " ".join(words[:count]) + " …"

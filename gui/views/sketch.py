"""The live sketch above a form."""

from __future__ import annotations

from collections.abc import Sequence

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QFont, QPainter, QPaintEvent, QPen, QPolygonF, QTransform
from PySide6.QtWidgets import QSizePolicy, QWidget

from engine.basics.units import System
from engine.reporting.formats import worded
from engine.reporting.sketch import Caption, Shape, Sketch
from gui.state.preferences import Preferences
from gui.widgets.theme import FONT_FAMILY, Theme

HEIGHT, LEAST_HEIGHT = 168, 130
SIDE_MARGIN, TOP_MARGIN, BOTTOM_MARGIN = 62, 26, 18
GAP = 6
VEIL_OPACITY = 200  # Of 255. A line fades where it runs behind a caption.
LONGEST_LINE = 13  # Characters.
NUDGES = (0, 5, -5, 10, -10, 15, -15)  # Pixels down.


class SketchView(QWidget):
    redrawn = Signal(object)  # What `show_sketches` was given.

    def __init__(self, preferences: Preferences) -> None:
        super().__init__()
        self._preferences = preferences
        self.sketches: tuple[Sketch, ...] = ()
        self._is_current, self._is_snug = True, False
        self.setFixedHeight(HEIGHT)
        self.setAccessibleName("Sketch")

    def let_stretch(self) -> None:
        """It takes whatever room its layout gives."""
        self._is_snug = True
        self.setMinimumHeight(LEAST_HEIGHT)
        self.setMaximumHeight(16_000)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)

    def fit(self, room: int) -> None:
        self.setFixedHeight(min(max(room, LEAST_HEIGHT), HEIGHT))

    def show_sketches(self, sketches: tuple[Sketch, ...] | None) -> None:
        """None, while the inputs have errors, fades the last sketch."""
        self._is_current = sketches is not None
        self.sketches = self.sketches if sketches is None else sketches
        self.update()
        self.redrawn.emit(sketches)

    def twin(self) -> SketchView:
        """Another view, which follows this one."""
        twin = SketchView(self._preferences)
        twin.let_stretch()
        twin.sketches, twin._is_current = self.sketches, self._is_current
        self.redrawn.connect(twin.show_sketches)
        return twin

    def paintEvent(self, event: QPaintEvent) -> None:
        theme, painter = self._preferences.theme, QPainter(self)
        painter.fillRect(self.rect(), QColor(theme.canvas))
        painter.fillRect(0, self.height() - 1, self.width(), 1, QColor(theme.line))
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        if not self.sketches:
            painter.setPen(QColor(theme.muted))
            painter.drawText(
                self.rect(), Qt.AlignmentFlag.AlignCenter, "A sketch appears once what is needed is entered."
            )
        painter.setOpacity(1.0 if self._is_current else 0.3)
        SketchPainter(painter, theme, self._preferences.system, self._is_snug).draw(self.sketches, QRectF(self.rect()))
        painter.end()


class SketchPainter:
    def __init__(self, painter: QPainter, theme: Theme, system: System, is_snug: bool = False, paper: str = "") -> None:
        """A snug sketch is as large as its captions allow. Others keep fixed margins. `paper` is the colour behind."""
        self._veil = QColor(paper or theme.canvas)
        self._veil.setAlpha(VEIL_OPACITY)
        self._painter, self._theme, self._system, self._is_snug = painter, theme, system, is_snug
        font = QFont(FONT_FAMILY)
        font.setPixelSize(11)
        painter.setFont(font)

    def draw(self, sketches: Sequence[Sketch], area: QRectF) -> None:
        """Side by side."""
        width = area.width() / max(len(sketches), 1)
        for index, sketch in enumerate(sketches):
            self._draw(self._painter, sketch, QRectF(area.left() + index * width, area.top(), width, area.height()))

    def _draw(self, painter: QPainter, sketch: Sketch, area: QRectF) -> None:
        placing = _placing(sketch, area.adjusted(SIDE_MARGIN, TOP_MARGIN, -SIDE_MARGIN, -BOTTOM_MARGIN))
        if self._is_snug:
            placing = self._snug_placing(sketch, area.adjusted(GAP, TOP_MARGIN - GAP, -GAP, -GAP))
        for shape in sketch.shapes:
            self._draw_shape(painter, shape, [placing.map(QPointF(*point)) for point in shape.points])
        painter.setPen(QColor(self._theme.muted))
        painter.drawText(area.adjusted(0, 2, 0, 0), Qt.AlignmentFlag.AlignHCenter, sketch.title)
        taken: list[QRectF] = []
        for caption in sketch.captions:
            # A caption that would sit on another is left out, unless a snug sketch has room just beside it.
            own = self._box(caption, placing)
            own.moveLeft(max(min(own.left(), area.right() - own.width()), area.left()))
            own.moveTop(max(own.top(), area.top() + 2 + painter.fontMetrics().height()))  # Clear of the title.
            boxes = (own.translated(0, down) for down in (NUDGES if self._is_snug else (0,)))
            if box := next((box for box in boxes if not any(map(box.intersects, taken))), None):
                painter.fillRect(box, self._veil)
                painter.drawText(box, Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextDontClip, self._text(caption))
                taken.append(box)

    def _text(self, caption: Caption) -> str:
        """On two lines, a long caption leaves more of the width to the drawing."""
        text = worded(caption.text, self._system)
        if not self._is_snug or len(text) <= LONGEST_LINE or " " not in text:
            return text
        # Not between a number and its unit, and for choice after a comma.
        spaces = [at for at in range(1, len(text)) if text[at] == " " and not text[at - 1].isdigit()]
        at = min(spaces, key=lambda at: abs(at - len(text) / 2) - 4 * (text[at - 1] == ","), default=0)
        return f"{text[:at]}\n{text[at + 1 :]}" if at else text

    def _box(self, caption: Caption, placing: QTransform) -> QRectF:
        lines, metrics = self._text(caption).split("\n"), self._painter.fontMetrics()
        box = QRectF(0, 0, max(map(metrics.horizontalAdvance, lines)) + 2, 15 * len(lines) - 2)
        across = {"left": -1, "right": 1}.get(caption.side, 0) * (box.width() / 2 + GAP)
        down = {"above": -1, "below": 1}.get(caption.side, 0) * (box.height() / 2 + 2)
        box.moveCenter(placing.map(QPointF(*caption.at)) + QPointF(across, down))
        return box

    def _snug_placing(self, sketch: Sketch, area: QRectF) -> QTransform:
        points = QPolygonF([QPointF(*point) for shape in sketch.shapes for point in shape.points])
        for percent in range(100, 30, -4):
            placing = _placing(sketch, QRectF(area.topLeft(), area.size() * (percent / 100)))
            whole = placing.map(points).boundingRect()
            for caption in sketch.captions:
                whole = whole.united(self._box(caption, placing))
            if whole.width() <= area.width() and whole.height() <= area.height():
                break
        shift = area.center() - whole.center()
        return placing * QTransform.fromTranslate(shift.x(), shift.y())

    def _draw_shape(self, painter: QPainter, shape: Shape, points: list[QPointF]) -> None:
        theme = self._theme
        colour = {
            "wire": theme.accent,
            "dots": theme.accent,
            "guide": theme.faint,
            "ground": theme.faint,
            "arrow": theme.caution,
        }
        pen = QPen(QColor(colour.get(shape.style, theme.muted)), 1 if shape.style in ("solid", "guide") else 1.8)
        pen.setStyle(Qt.PenStyle.DashLine if shape.style == "guide" else Qt.PenStyle.SolidLine)
        painter.setPen(pen)
        painter.setBrush(QColor(theme.outline) if shape.style == "solid" else pen.color())
        if shape.style == "solid":
            painter.drawPolygon(QPolygonF(points))
        elif shape.style == "dots":
            for point in points:
                painter.drawEllipse(point, 2.2, 2.2)
        else:
            painter.drawPolyline(QPolygonF(points))
        for turn in (-25, 25) if shape.style == "arrow" else ():
            barb = QLineF.fromPolar(7, QLineF(points[-1], points[-2]).angle() + turn)
            painter.drawLine(barb.translated(points[-1]))


def _placing(sketch: Sketch, area: QRectF) -> QTransform:
    bounds = QPolygonF([QPointF(*point) for shape in sketch.shapes for point in shape.points]).boundingRect()
    across, up = area.width() / max(bounds.width(), 1e-9), area.height() / max(bounds.height(), 1e-9)
    if sketch.to_scale:
        across = up = min(across, up)
    centred = QTransform.fromTranslate(area.center().x(), area.center().y()).scale(across, -up)
    return centred.translate(-bounds.center().x(), -bounds.center().y())

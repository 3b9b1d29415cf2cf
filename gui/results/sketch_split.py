"""A live study's sketch above its results, with a divider to drag and a window to enlarge it in."""

from __future__ import annotations

from PySide6.QtCore import Qt
from PySide6.QtGui import QHideEvent, QResizeEvent
from PySide6.QtWidgets import QDialog, QSplitter, QWidget

from gui.views.sketch import SketchView
from gui.widgets.controls import button, column, row

SKETCH_SHARE = 0.46  # Of the height, until the user moves the divider.
LARGE_SHARE = 0.8  # Of the window's size.


class SketchSplit(QSplitter):
    def __init__(self, sketch: SketchView, results: QWidget) -> None:
        super().__init__(Qt.Orientation.Vertical)
        self._sketch, self._share = sketch, SKETCH_SHARE
        self.large: SketchView | None = None
        self.enlarge = button("Enlarge", self._enlarge, "link")
        sketch.setLayout(column(None, row(self.enlarge, None), margins=2))
        self.addWidget(sketch)
        self.addWidget(results)
        self.setChildrenCollapsible(False)
        self.setHandleWidth(3)
        self.splitterMoved.connect(self._remember_share)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        top = round(self._share * self.height())
        self.setSizes([top, self.height() - top])

    def hideEvent(self, event: QHideEvent) -> None:
        """Beside another study's form, the large sketch would pass for that one's."""
        super().hideEvent(event)
        if self.large:
            self.large.window().hide()

    def _remember_share(self) -> None:
        self._share = self.sizes()[0] / self.height()

    def _enlarge(self) -> None:
        """The window is not modal, so it follows the typing too."""
        if self.large is None:
            self.large, holder = self._sketch.twin(), QDialog(self._sketch)
            holder.setWindowTitle("Sketch")
            holder.setLayout(column(self.large))
            holder.resize(self.window().size() * LARGE_SHARE)
        self.large.window().show()
        self.large.window().raise_()

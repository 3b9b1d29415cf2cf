"""A live study's sketch above its results, with a divider to drag."""

from __future__ import annotations

from PySide6.QtCore import Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QSplitter, QWidget

from gui.views.sketch import SketchView
from gui.widgets.controls import button, column, row

USUAL_SHARE, LARGE_SHARE = 0.46, 1.0  # Of the height, for the sketch.


class SketchSplit(QSplitter):
    def __init__(self, sketch: SketchView, results: QWidget) -> None:
        super().__init__(Qt.Orientation.Vertical)
        self._share = USUAL_SHARE
        self.enlarge = button("Enlarge", self._toggle, "link")
        sketch.setLayout(column(None, row(None, self.enlarge), margins=2))
        self.addWidget(sketch)
        self.addWidget(results)
        self.setChildrenCollapsible(False)
        self.setHandleWidth(3)
        self.splitterMoved.connect(lambda: self._set_share(self.sizes()[0] / self.height()))

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._divide()

    def _toggle(self) -> None:
        self._set_share(USUAL_SHARE if self._share == LARGE_SHARE else LARGE_SHARE)
        self._divide()

    def _set_share(self, share: float) -> None:
        self._share = share
        self.enlarge.setText("Shrink" if share == LARGE_SHARE else "Enlarge")

    def _divide(self) -> None:
        top = round(self._share * self.height())
        self.setSizes([top, max(self.height() - top, 1)])

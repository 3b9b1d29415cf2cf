"""A table lifted out of its form, to be edited at the window's width."""

from __future__ import annotations

from collections.abc import Callable

from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QDialog, QWidget

from gui.state.document import Document
from gui.widgets.controls import button, column, panel, row, scrolling

MARGIN = 24  # Of the window left in view on each side.


class WideTable(QDialog):
    """It borrows the table's own widgets, so there is nothing to copy back."""

    def __init__(
        self, parent: QWidget, title: str, body: QWidget, document: Document, paste: Callable[[], None]
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.close_button = button("Done", self.accept, "primary")
        area = scrolling(panel(column(body, None, margins=10), "surface"))
        self.setLayout(column(area, row(None, self.close_button, margins=8), spacing=0))
        keys = QKeySequence.StandardKey
        for key, command in (
            (keys.Undo, document.history.undo),
            (keys.Redo, document.history.redo),
            (keys.Paste, paste),
        ):
            QShortcut(key, self).activated.connect(command)
        self.setGeometry(parent.window().geometry().adjusted(MARGIN, MARGIN, -MARGIN, -MARGIN))

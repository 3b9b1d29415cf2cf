"""A table lifted out of its form, to be edited at the window's width."""

from __future__ import annotations

from collections.abc import Callable

from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QDialog, QWidget

from engine.reporting.formats import worded
from engine.studies import find_kind
from gui.forms.editors import Binding
from gui.widgets.controls import button, column, label, panel, row, scrolling, shrinkable, styled

MARGIN = 24  # Of the window left in view on each side.


class WideTable(QDialog):
    """It borrows the table's own widgets, so there is nothing to copy back."""

    def __init__(self, parent: QWidget, title: str, body: QWidget, binding: Binding, paste: Callable[[], None]) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self._binding, document = binding, binding.services.document
        self.verdict = shrinkable(label(role="passes"))  # A live study's, which this covers.
        self.close_button = button("Done", self.accept, "primary")
        area = scrolling(panel(column(body, None, margins=10), "surface"))
        self.setLayout(column(area, foot := row(self.verdict, None, self.close_button, margins=8), spacing=0))
        foot.setStretch(0, 1000)
        document.changed.connect(self._show_verdict)
        binding.services.runs.changed.connect(self._show_verdict)
        self._show_verdict()
        keys = QKeySequence.StandardKey
        for key, command in (
            (keys.Undo, document.history.undo),
            (keys.Redo, document.history.redo),
            (keys.Paste, paste),
        ):
            QShortcut(key, self).activated.connect(command)
        self.setGeometry(parent.window().geometry().adjusted(MARGIN, MARGIN, -MARGIN, -MARGIN))

    def _show_verdict(self) -> None:
        services = self._binding.services
        entry = services.document.study(self._binding.identity)
        if entry is None or not find_kind(entry.kind).is_live:
            self.verdict.hide()
            return
        outcome = services.runs.current_outcome(entry)
        verdict = outcome.report.verdict if outcome and outcome.report else None
        self.verdict.setEnabled(verdict is not None)
        if verdict:
            styled(self.verdict, "passes" if verdict.passes else "fails")
            self.verdict.setText(worded(verdict.text, services.preferences.system))
        else:
            self.verdict.setText("Updating…" if services.runs.state(entry.identity).is_updating else "No verdict")

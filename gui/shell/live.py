"""Running the study in view by itself, shortly after each valid edit."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from PySide6.QtCore import QObject, QTimer

from engine.project.file import StudyEntry
from gui.forms.pane import FormPane
from gui.state.services import Services

PAUSE_MILLISECONDS = 200  # Longer than the gap between the digits of one number.


class LiveRun(QObject):
    def __init__(self, form: FormPane, services: Services, identity: int) -> None:
        super().__init__(form)
        self._form, self._services, self._identity = form, services, identity
        self._seen: Mapping[str, Any] | None = None  # Each set of inputs runs once, so a cancelled run stays cancelled.
        self._timer = QTimer(self, singleShot=True, interval=PAUSE_MILLISECONDS)
        self._timer.timeout.connect(self._start)

    def follow(self, entry: StudyEntry) -> None:
        """For each refresh of the form, once it has validated `entry`."""
        runs, is_ready = self._services.runs, self._form.is_ready
        if entry.inputs is self._seen and is_ready:
            return
        state, self._seen = runs.state(self._identity), entry.inputs if is_ready else None
        runs.drop_overtaken(entry)
        is_due = is_ready and not (state.is_running or runs.is_current(entry) or runs.current_error(entry))
        if is_due:
            self._timer.start()
        else:
            self._timer.stop()
        runs.set_due(self._identity, is_due)

    def look_again(self) -> None:
        """While the page was hidden, a run may have been passed over or a linked file changed."""
        self._seen = None

    def _start(self) -> None:
        runs, entry = self._services.runs, self._services.document.study(self._identity)
        # A page that is hidden again was only passed on the way to another study.
        if entry and self._form.isVisible() and not (runs.state(self._identity).is_running or runs.is_current(entry)):
            runs.start(entry, self._form.tables.datasets(entry.inputs), is_live=True)
        runs.set_due(self._identity, False)

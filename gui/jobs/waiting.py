"""Waiting for background work that the user cannot go on without, such as opening a file."""

from __future__ import annotations

from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QProgressBar, QWidget

from engine.basics.stepping import Result
from engine.reporting.progress import Work
from gui.jobs.runner import Job, Runner
from gui.widgets.controls import button, column, label, row, shrinkable

SECONDS_BEFORE_DIALOG = 0.08
BAR_STEPS = 1000


def progress_bar() -> QProgressBar:
    bar = QProgressBar(minimum=0, maximum=BAR_STEPS, textVisible=False)
    bar.setAccessibleName("Progress")
    return bar


class _WaitDialog(QDialog):
    def __init__(self, parent: QWidget, title: str) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setWindowModality(Qt.WindowModality.ApplicationModal)
        self.setMinimumWidth(420)
        self.job: Job[Any] | None = None
        self._message, self._bar = shrinkable(label(title)), progress_bar()
        self.setLayout(
            column(self._message, self._bar, row(None, button("Cancel", self.reject)), margins=16, spacing=12)
        )

    def show_progress(self, job: Job[Any]) -> None:
        if job.progress:
            self._message.setText(job.progress.message)
            self._bar.setValue(round(job.progress.fraction * BAR_STEPS))

    def finish(self, job: Job[Any]) -> None:
        self.accept()
        self.deleteLater()

    def reject(self) -> None:
        """The dialog closes only once the work has stopped."""
        if self.job:
            self.job.cancel()


def wait_for(parent: QWidget, runner: Runner, title: str, work: Work[Result]) -> Job[Result]:
    """The job, once it has ended. A dialog with progress and Cancel appears if it takes a noticeable time."""
    dialog = _WaitDialog(parent, title)
    dialog.job = job = runner.start(work, dialog.finish, dialog.show_progress)
    job.wait(SECONDS_BEFORE_DIALOG)
    if job.is_running:
        dialog.exec()
    return job

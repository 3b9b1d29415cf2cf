"""Exporting to Excel in the background, with its progress in the status bar."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import QUrl
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QMainWindow, QWidget

from engine.batch import Surroundings, attempt_study
from engine.errors import UserError, listed
from engine.files.safe_write import check_writable
from engine.project import StudyEntry, TitleBlock
from engine.study import Outcome, Work, portion
from engine.units import System
from gui import dialogs
from gui.project_files import ANOTHER_NAME, file_name
from gui.runner import Job
from gui.services import Services
from gui.waiting import BAR_STEPS, progress_bar
from gui.widgets import button, row


def _exporting(
    path: Path, block: TitleBlock, studies: Sequence[StudyEntry], around: Surroundings, system: System
) -> Work[list[Outcome]]:
    """Studies without a current result run first, so a workbook never pairs new inputs with old results."""
    from engine.files.workbook import write_workbook  # openpyxl is slow to load, so the worker loads it.

    check_writable(path)
    outcomes = []
    for index, study in enumerate(studies):
        stretch = (0.5 * index / len(studies), 0.5 * (index + 1) / len(studies))
        outcomes.append((yield from portion(attempt_study(study, around), *stretch, f"Running {study.name}: ")))
    if not any(outcome.report for outcome in outcomes):
        raise _NothingRan(f"There is nothing to export. {outcomes[0].name} could not run:\n{outcomes[0].error}")
    yield from portion(write_workbook(path, block, outcomes, system), 0.5, 1.0)
    return outcomes


class _NothingRan(UserError):
    """Another file name would not help."""


class Exporter(QWidget):
    def __init__(self, window: QMainWindow, services: Services) -> None:
        super().__init__()
        self._window, self._services = window, services
        self.job: Job[list[Outcome]] | None = None
        self.written: Path | None = None
        self._bar = progress_bar()
        self._bar.setFixedWidth(160)
        self._cancel = button("Cancel export", self.cancel, "link")
        self._open = button("Open the workbook", self._open_workbook, "link")
        self.setLayout(row(self._bar, self._cancel, self._open))
        window.statusBar().addPermanentWidget(self)
        self._refresh()

    def export(self, entries: Sequence[StudyEntry], name: str) -> None:
        if self.job:
            dialogs.tell(self._window, "An export is still being written. Wait for it, or cancel it in the status bar.")
            return
        folder = self._services.document.folder or self._services.preferences.folder()
        suggestion = folder / file_name(name, ".xlsx")
        if path := dialogs.choose_file_to_save(self._window, "Export to Excel", suggestion, "Excel workbooks"):
            self.start(entries, path)

    def start(self, entries: Sequence[StudyEntry], path: Path) -> None:
        services, document = self._services, self._services.document
        around = services.runs.surroundings()
        entries = [document.study(entry.identity) or entry for entry in entries]
        work = _exporting(path, document.project.title_block, entries, around, services.preferences.system)
        self.job = services.runner.start(work, lambda job: self._end(job, entries, around, path), self._show_progress)
        self.written = None
        self._bar.setValue(0)
        self._refresh()

    def cancel(self) -> None:
        if self.job:
            self.job.cancel()

    def _show_progress(self, job: Job[list[Outcome]]) -> None:
        if job.progress:
            self._bar.setValue(round(job.progress.fraction * BAR_STEPS))
            self._window.statusBar().showMessage(job.progress.message)

    def _end(self, job: Job[list[Outcome]], entries: Sequence[StudyEntry], around: Surroundings, path: Path) -> None:
        self.job, self.written = None, path if job.completed else None
        self._refresh()
        self._window.statusBar().showMessage(f"Exported {path}" if job.completed else "Nothing was exported.")
        if isinstance(job.error, _NothingRan):
            dialogs.tell(self._window, job.complaint())
        elif complaint := job.complaint():
            answer = dialogs.ask(self._window, complaint, [ANOTHER_NAME, "Try again", dialogs.CANCEL])
            if answer == ANOTHER_NAME:
                self.export(entries, f"{path.stem} 2")
            elif answer != dialogs.CANCEL:
                self.start(entries, path)
        elif job.result:
            self._services.preferences.remember_folder(path.parent)
            self._services.runs.adopt(around)
            if failed := [outcome.name for outcome in job.result if outcome.error]:
                dialogs.tell(self._window, f"The workbook has no results for: {listed(failed)}. Its Summary says why.")

    def _refresh(self) -> None:
        self._bar.setVisible(self.job is not None)
        self._cancel.setVisible(self.job is not None)
        self._open.setVisible(self.written is not None)

    def _open_workbook(self) -> None:
        if not QDesktopServices.openUrl(QUrl.fromLocalFile(str(self.written))):
            dialogs.tell(self._window, f"No program on this computer opens {self.written}.")

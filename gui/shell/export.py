"""Exporting a workbook or a PDF in the background, with its progress in the status bar."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import Qt, QUrl, Signal
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QMainWindow, QWidget

from engine.basics.errors import NothingToExport, listed
from engine.basics.safe_write import check_writable
from engine.basics.stepping import portion
from engine.basics.units import System
from engine.exports.geojson import write_geojson
from engine.exports.writers import Writer, write_excel, write_excel_verdicts
from engine.project.batch import Surroundings, attempt_study
from engine.project.file import StudyEntry, TitleBlock
from engine.project.outcome import Outcome
from engine.project.verdicts import COLUMNS
from engine.reporting.progress import Work
from gui.jobs.runner import Job
from gui.jobs.waiting import BAR_STEPS, progress_bar
from gui.shell.project_files import ANOTHER_NAME
from gui.state.services import Services
from gui.widgets import dialogs
from gui.widgets.controls import button, row, without_shortcut
from gui.widgets.dialogs import file_name

MOST_CHECKS_UNASKED = 25  # Past that, the whole is a file of hundreds of sheets or pages.
TABLE_ALONE, EVERYTHING = "The table alone", "Everything"


@dataclass(frozen=True)
class FileKind:
    noun: str
    suffix: str
    description: str
    write: Writer
    write_verdicts: Writer | None = None  # The table of pass or fail, without the studies.
    bulk: str = ""  # What each such study adds to the file.
    needs_window: bool = False
    has_title_block: bool = True

    @property
    def is_table(self) -> bool:
        return self.write is self.write_verdicts

    def verdicts_only(self) -> FileKind:
        return replace(self, write=self.write_verdicts or self.write)


def _write_pdf(
    path: Path, block: TitleBlock, outcomes: Sequence[Outcome], system: System, verdicts_only: bool = False
) -> Work[None]:
    from gui.pdf.document import write_pdf  # It loads pyqtgraph, which must stay off the start-up path.

    yield from write_pdf(path, block, outcomes, system, verdicts_only)


EXCEL = FileKind("workbook", ".xlsx", "Excel workbooks", write_excel, write_excel_verdicts, "6 sheets")
PDF = FileKind(
    "report", ".pdf", "PDF reports", _write_pdf, partial(_write_pdf, verdicts_only=True), "5 pages", needs_window=True
)
GEOJSON = FileKind("map layer", ".geojson", "GeoJSON layers", write_geojson, has_title_block=False)


@dataclass(frozen=True)
class _Order:
    """The project as it stood when the export began."""

    entries: Sequence[StudyEntry]
    path: Path
    kind: FileKind
    around: Surroundings
    block: TitleBlock
    system: System
    cautions: list[str] = field(default_factory=list)  # On the file, once it is written.

    def running(self) -> Work[list[Outcome]]:
        """Studies without a current result run first, so a file never pairs new inputs with old results."""
        check_writable(self.path)
        outcomes, share = [], 0.5 / len(self.entries)
        for index, study in enumerate(self.entries):
            work = attempt_study(study, self.around)
            outcomes.append((yield from portion(work, index * share, (index + 1) * share, f"Running {study.name}: ")))
        if not any(outcome.report for outcome in outcomes):
            raise NothingToExport(f"There is nothing to export. {outcomes[0].name} could not run:\n{outcomes[0].error}")
        return outcomes

    def writing(self, outcomes: list[Outcome]) -> Work[list[Outcome]]:
        if caution := (yield from portion(self.kind.write(self.path, self.block, outcomes, self.system), 0.5, 1.0)):
            self.cautions.append(caution)
        return outcomes


class Exporter(QWidget):
    changed = Signal()  # An export began or ended.

    def __init__(self, window: QMainWindow, services: Services) -> None:
        super().__init__()
        self._window, self._services = window, services
        self.job: Job[list[Outcome]] | None = None
        self.written: Path | None = None
        self._is_cancelled = False
        self._bar = progress_bar()
        self._bar.setFixedWidth(160)
        self._cancel = button("Cancel export", self.cancel, "link")
        self._open = button("", self._open_file, "link")
        for link in (self._cancel, self._open):
            link.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setLayout(row(self._bar, self._cancel, self._open))
        window.statusBar().addPermanentWidget(self)
        self._refresh()

    def export(self, entries: Sequence[StudyEntry], name: str, kind: FileKind = EXCEL) -> None:
        if self.job:
            dialogs.tell(self._window, "An export is still being written. Wait for it, or cancel it in the status bar.")
            return
        checks = [entry for entry in entries if entry.kind in COLUMNS]
        if len(checks) > MOST_CHECKS_UNASKED and kind.write_verdicts and not kind.is_table:
            question = (
                f"In full, each of these {len(checks):,} studies takes about {kind.bulk}, and the {kind.noun} may take "
                "minutes to write. Export only their table of pass or fail?"
            )
            answer = dialogs.ask(self._window, question, [TABLE_ALONE, EVERYTHING, dialogs.CANCEL])
            if answer == dialogs.CANCEL:
                return
            if answer == TABLE_ALONE:
                entries, kind = checks, kind.verdicts_only()
        if not kind.has_title_block or self._offer_title_block():
            self._choose_file(entries, name, kind)

    def _offer_title_block(self) -> bool:
        document = self._services.document
        kept = document.project.title_block
        # An export is a new issue of the calculation, so it bears its own date.
        block = dialogs.confirm_title_block(self._window, replace(kept, date=date.today().isoformat()))
        if block is not None and block != kept:
            document.set_title_block(block)
        return block is not None

    def _choose_file(self, entries: Sequence[StudyEntry], name: str, kind: FileKind) -> None:
        folder = self._services.document.folder or self._services.preferences.folder()
        suggestion = folder / file_name(name, kind.suffix)
        if path := dialogs.choose_file_to_save(self._window, f"Export the {kind.noun}", suggestion, kind.description):
            self.start(entries, path, kind)

    def start(self, entries: Sequence[StudyEntry], path: Path, kind: FileKind = EXCEL) -> None:
        services, document = self._services, self._services.document
        entries = [document.study(entry.identity) or entry for entry in entries]
        around, block = services.runs.surroundings(entries), document.project.title_block
        order = _Order(entries, path, kind, around, block, services.preferences.system)
        self.job = services.runner.start(order.running(), partial(self._write, order), self._show_progress)
        self.written, self._is_cancelled = None, False
        self._open.setText(without_shortcut(f"Open {path.name[:60]}"))
        self._bar.setValue(0)
        self._refresh()

    def cancel(self) -> None:
        if self.job:
            self._is_cancelled = True
            self.job.cancel()

    def _show_progress(self, job: Job[Any]) -> None:
        if job.progress:
            self._bar.setValue(round(job.progress.fraction * BAR_STEPS))
            self._window.statusBar().showMessage(job.progress.message)

    def _write(self, order: _Order, ran: Job[list[Outcome]]) -> None:
        self._services.runs.adopt(order.around)
        if ran.result is None or self._is_cancelled:
            self._end(order, ran, is_written=False)
            return
        self.job = self._services.runner.start(
            order.writing(ran.result),
            lambda job: self._end(order, job, job.completed),
            self._show_progress,
            in_window=order.kind.needs_window,
        )

    def _end(self, order: _Order, job: Job[list[Outcome]], is_written: bool) -> None:
        self.job, self.written = None, order.path if is_written else None
        self._refresh()
        self._window.statusBar().showMessage(f"Exported {order.path}" if is_written else "Nothing was exported.")
        if isinstance(job.error, NothingToExport):
            dialogs.tell(self._window, job.complaint())
        elif complaint := job.complaint():
            answer = dialogs.ask(self._window, complaint, [ANOTHER_NAME, "Try again", dialogs.CANCEL])
            if answer == ANOTHER_NAME:
                self._choose_file(order.entries, f"{order.path.stem} 2", order.kind)
            elif answer != dialogs.CANCEL:
                self.start(order.entries, order.path, order.kind)
        elif is_written:
            self._services.preferences.remember_folder(order.path.parent)
            for caution in order.cautions:
                dialogs.tell(self._window, caution)
            failed = [outcome.name for outcome in job.result or () if outcome.error]
            if failed and not order.kind.is_table:  # A table's own count says so.
                dialogs.tell(self._window, f"The {order.kind.noun} has no results for: {listed(failed)}. It says why.")

    def _refresh(self) -> None:
        self._bar.setVisible(self.job is not None)
        self._cancel.setVisible(self.job is not None)
        self._open.setVisible(self.written is not None)
        self.changed.emit()

    def _open_file(self) -> None:
        if not QDesktopServices.openUrl(QUrl.fromLocalFile(str(self.written))):
            dialogs.tell(self._window, f"No program on this computer opens {self.written}.")

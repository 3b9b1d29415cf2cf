"""A spare copy of unsaved work, offered back after a crash."""

from __future__ import annotations

import logging
import secrets
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from pathlib import Path

from PySide6.QtCore import QLockFile, QObject, QTimer, Signal
from PySide6.QtWidgets import QWidget

from engine.basics.errors import ProjectError
from engine.basics.logs import home_folder
from engine.basics.stepping import finish
from engine.project.file import SUFFIX, read_project, write_project
from engine.project.saved import standing_results
from gui.jobs.runner import Job
from gui.shell.project_files import ProjectFiles
from gui.state.services import Services
from gui.widgets import dialogs

DELAY_MILLISECONDS = 1000
RESULT_DELAY_PER_STUDY = 30  # Milliseconds more. A result can be had again, and a large project is slow to copy.
ORIGIN_KEY = "recovered_from"
log = logging.getLogger(__name__)


def _lock(copy: Path) -> QLockFile | None:
    """The lock that a running window holds on its copy, if it is free or its owner has died."""
    lock = QLockFile(str(copy.with_suffix(".lock")))
    lock.setStaleLockTime(0)
    return lock if lock.tryLock(0) else None


class Recovery(QObject):
    failed = Signal(str)

    def __init__(self, window: QWidget, services: Services, files: ProjectFiles) -> None:
        super().__init__(window)
        self._runs, self._files = services.runs, files
        self._window, self._document, self._runner = window, services.document, services.runner
        self._folder = home_folder() / "recovery"
        with suppress(OSError):
            self._folder.mkdir(parents=True, exist_ok=True)
        self.copy = self._folder / f"{secrets.token_hex(8)}{SUFFIX}"
        self._lock = _lock(self.copy)
        self._job: Job[None] | None = None
        self._timer = QTimer(self, singleShot=True, interval=DELAY_MILLISECONDS)
        self._timer.timeout.connect(self._write)
        self._document.changed.connect(self._schedule)
        self._runs.changed.connect(self._schedule_for_result)
        self._document.history.cleanChanged.connect(self._remove_if_saved)

    def offer(self) -> bool:
        """Ask about each copy that a dead window left. Returns whether one was restored."""
        for copy in sorted(self._folder.glob(f"*{SUFFIX}")):
            if copy != self.copy and (lock := _lock(copy)):
                restored = self._offer_copy(copy)
                lock.unlock()
                if restored:
                    return True
        return False

    def close(self) -> None:
        """The window is closing by the user's choice, and its threads have stopped."""
        self._timer.stop()
        self._document.history.cleanChanged.disconnect(self._remove_if_saved)
        self._remove()
        if self._lock:
            self._lock.unlock()

    def _offer_copy(self, copy: Path) -> bool:
        try:
            project = read_project(copy)
        except ProjectError:
            log.exception("A recovery copy could not be read")
            return False
        other_keys = dict(project.other_keys)
        name, path = other_keys.pop(ORIGIN_KEY, ("Untitled", ""))
        when = datetime.fromtimestamp(copy.stat().st_mtime)
        question = (
            f'Polewright did not close normally. Recover the unsaved work on "{name}" from {when:%d %b %Y, %H:%M}?'
        )
        answer = dialogs.ask(self._window, question, ["Recover", "Discard", "Decide later"])
        if answer == "Discard":
            copy.unlink(missing_ok=True)
        elif answer == "Recover":
            origin = Path(path) if path else None
            standing = finish(standing_results(project, origin.parent if origin else None))
            self._files.show(replace(project, other_keys=other_keys), standing, origin, name, is_saved=False)
            copy.replace(self.copy)
        return answer == "Recover"

    def _schedule(self) -> None:
        # Not restarted by each edit, or steady typing would put the copy off for ever.
        if not self._timer.isActive() or self._timer.interval() > DELAY_MILLISECONDS:
            self._timer.start(DELAY_MILLISECONDS)

    def _schedule_for_result(self) -> None:
        if not self._timer.isActive():
            self._timer.start(DELAY_MILLISECONDS + RESULT_DELAY_PER_STUDY * len(self._document.project.studies))

    def _write(self) -> None:
        document = self._document
        if self._job:
            self._schedule()
        elif document.is_modified:
            origin = {ORIGIN_KEY: [document.name, str(document.path or "")]}
            project = replace(self._runs.project_with_results(), other_keys={**document.project.other_keys, **origin})
            self._job = self._runner.start(write_project(project, self.copy), self._written)

    def _written(self, job: Job[None]) -> None:
        self._job = None
        self._remove_if_saved()
        if complaint := job.complaint():
            self.failed.emit(f"No recovery copy is being kept, so save often. {complaint}")

    def _remove_if_saved(self) -> None:
        if not self._document.is_modified:
            self._remove()

    def _remove(self) -> None:
        with suppress(OSError):
            self.copy.unlink()

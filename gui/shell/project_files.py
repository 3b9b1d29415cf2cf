"""New, Open and Save, none of which may lose work."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path

from PySide6.QtWidgets import QMainWindow

from engine.project.examples import EXAMPLES, marked_example
from engine.project.file import SUFFIX, Project, read_project, write_project
from engine.project.saved import SavedResult, standing_results
from engine.reporting.progress import Progress, Work
from gui.jobs.waiting import wait_for
from gui.shell.importing import JOB_FILTER, import_job, is_job
from gui.state.services import Services
from gui.widgets import dialogs
from gui.widgets.dialogs import file_name

DESCRIPTION = "Polewright projects"
ANOTHER_NAME = "Choose another name"


def _reading(path: Path) -> Work[tuple[Project, dict[int, SavedResult]]]:
    yield Progress(0.0, f"Reading {path.name}")
    project = read_project(path)
    return project, (yield from standing_results(project, path.absolute().parent))


class ProjectFiles:
    def __init__(self, window: QMainWindow, services: Services) -> None:
        self._window, self._services = window, services
        self._document, self._preferences = services.document, services.preferences

    def new(self) -> None:
        self._replace(Project(), None, "Untitled")

    def open_example(self, name: str) -> None:
        self._replace(marked_example(name), None, EXAMPLES[name])

    def open(self, path: Path | None = None) -> None:
        path = path or dialogs.choose_file_to_open(
            self._window, "Open", self._preferences.folder(), f"{DESCRIPTION} (*{SUFFIX});;{JOB_FILTER}"
        )
        if path and is_job(path):
            self.import_job(path)
            return
        # Asked before reading, because saving may change the very file that is being opened.
        if path is None or not self.may_discard():
            return
        job = wait_for(self._window, self._services.runner, "Opening", _reading(path))
        if complaint := job.complaint():
            dialogs.tell(self._window, complaint)
        elif job.result is not None:
            self._preferences.remember_file(path.absolute())
            self.show(*job.result, path.absolute(), path.stem)

    def import_job(self, path: Path | None = None) -> None:
        import_job(self._window, self._services, path)

    def save(self) -> bool:
        return self._write(self._document.path) if self._document.path else self.save_as()

    def save_as(self) -> bool:
        suggestion = (self._document.folder or self._preferences.folder()) / file_name(self._document.name, SUFFIX)
        path = dialogs.choose_file_to_save(self._window, "Save as", suggestion, DESCRIPTION)
        return path is not None and self._write(path)

    def may_discard(self) -> bool:
        """Whether the open project is saved, or the user has chosen to let it go."""
        if not (self._document.is_modified or self._services.runs.has_unsaved_results()):
            return True
        what = "changes to" if self._document.is_modified else "new results in"
        answer = dialogs.ask(
            self._window, f'Save the {what} "{self._document.name}"?', ["Save", "Don't save", dialogs.CANCEL]
        )
        return self.save() if answer == "Save" else answer != dialogs.CANCEL

    def _write(self, path: Path) -> bool:
        project = self._services.runs.project_with_results()
        job = wait_for(self._window, self._services.runner, "Saving", write_project(project, path))
        if complaint := job.complaint():
            text = f"{complaint}\n\nYour work is still open, and the file is as it was."
            return dialogs.ask(self._window, text, [ANOTHER_NAME, dialogs.CANCEL]) == ANOTHER_NAME and self.save_as()
        if job.completed:
            self._services.runs.mark_saved(project)
            self._document.mark_saved(path)
            self._services.runs.check_files()  # The folder may be another.
            self._preferences.remember_file(path)
            self._window.statusBar().showMessage(f"Saved {path}")
        return job.completed

    def _replace(self, project: Project, path: Path | None, name: str) -> None:
        if self.may_discard():
            self.show(project, {}, path, name)

    def show(
        self, project: Project, standing: Mapping[int, SavedResult], path: Path | None, name: str, is_saved: bool = True
    ) -> None:
        """In place of the open project, with no question asked. `standing` holds its saved results that still stand."""
        self._services.queue.cancel()
        self._services.runs.restore(project, standing)
        self._document.load(project, path, name, is_saved)
        self._window.statusBar().clearMessage()
        self._services.queue.repeat_saved()

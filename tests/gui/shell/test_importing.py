"""Importing a SPIDAcalc job from the window."""

import pytest
from PySide6.QtCore import QMimeData, QPoint, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QApplication

from engine.basics.stepping import finish
from engine.project.file import Project, write_project
from gui.state import document
from tests.gui.driving import WAIT
from tests.jobs import varied_poles
from tests.spida_jobs import job, result, written


def drop(window, path):
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(str(path))])
    how = (Qt.DropAction.CopyAction, data, Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier)
    for event in (QDragEnterEvent, QDropEvent):
        QApplication.sendEvent(window, event(QPoint(5, 5), *how))


def test_each_import_is_one_step_of_undo_and_runs_beside_the_files_figure(new_window, user, qtbot, tmp_path):
    window, path = new_window(), written(tmp_path, job(results=[result(actual=25.0)]))
    user.paths = [path]
    window.menus.import_job.trigger()
    assert window.page().identity == window.document.project.studies[0].identity
    window.files.open(path)
    drop(window, path)
    names = [entry.name for entry in window.document.project.studies]
    assert names[1:] == [f"{names[0]} 2", f"{names[0]} 3"]
    page = window.verdicts()
    assert page.notes.texts[0].startswith(f"Imported 1 design from {path.name}.")
    qtbot.waitUntil(lambda: page.count.text() == "Of 3 studies: 3 pass.", timeout=WAIT)
    assert page.model.table.columns["reference_utilisation"] == [0.25] * 3
    assert all(0 < share < 1 for share in page.model.table.columns["pole_utilisation"])
    for left in (2, 1, 0):
        window.document.history.undo()
        assert len(window.document.project.studies) == left


@pytest.mark.parametrize("is_damaged", [True, False])
def test_a_bad_file_or_a_full_project_is_left_as_it_was(window, user, tmp_path, monkeypatch, is_damaged):
    before, path = window.document.project, written(tmp_path, job())
    if is_damaged:
        path.write_bytes(path.read_bytes()[:500])
    else:
        monkeypatch.setattr(document, "MOST_STUDIES", len(before.studies))
    window.files.import_job(path)
    assert (window.document.project is before, window.document.history.count()) == (True, 0)
    assert ("cut short" if is_damaged else "holds at most") in user.told[-1]


def test_a_project_named_as_json_is_opened_and_a_job_opens_at_its_table(new_window, tmp_path):
    finish(write_project(Project(varied_poles(20)), tmp_path / "a.json"))
    window = new_window()
    window.files.open(tmp_path / "a.json")
    assert (window.document.name, window.verdicts().model.rowCount()) == ("a", 20)

"""A job of many poles: its table, its list and its exports."""

import openpyxl
import pytest
from pypdf import PdfReader
from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QApplication

from gui.shell import export, workspace
from gui.shell.study_page import StudyPage
from tests.gui.driving import CONTROL, WAIT, press, type_into, wait_for_export
from tests.jobs import varied_poles

TALLY = "Of 4 studies: 1 fails, 1 needs input, 2 pass."


def cells(window, title):
    model = window.verdicts().model
    return [model.text(row, model.titles().index(title)) for row in range(model.rowCount())]


def with_poles(window, count):
    window.document.add_studies(varied_poles(count), "test")
    window.menus.verdicts.trigger()
    return window


@pytest.fixture
def job(new_window, qtbot):
    window = with_poles(new_window(), 4)
    window.verdicts().run_button.click()
    qtbot.waitUntil(lambda: not window.services.queue.is_active, timeout=WAIT)
    qtbot.waitUntil(lambda: window.verdicts().count.text() == TALLY, timeout=WAIT)
    return window


def test_failures_are_found_by_a_click_and_a_sorted_row_opens_its_own_study(job):
    page = job.verdicts()
    assert cells(job, "Result") == ["PASS", "FAIL", "PASS", "Needs input"]
    assert "Length" in cells(job, "Remarks")[3]
    page.chips.choose("FAIL")
    assert (cells(job, "Study"), page.count.text()) == (["Pole 2 / Measured"], TALLY)
    page.chips.choose("All")
    page.grid.sortByColumn(page.model.titles().index("Utilisation"), Qt.SortOrder.DescendingOrder)
    page.refresh()
    page.grid.setCurrentIndex(page.model.index(0, 0))
    press(job, Qt.Key.Key_Return)
    assert (job.entry().name, job.page().identity) == ("Pole 2 / Measured", job.entry().identity)
    press(job, Qt.Key.Key_T, CONTROL)
    assert (cells(job, "Result")[0], job.entry()) == ("FAIL", None)


def test_an_edit_withdraws_the_verdict_and_undo_brings_it_back(job):
    before = cells(job, "Utilisation")
    job.document.set_input(job.document.project.studies[0].identity, ("pole_class",), "7")
    job.show_verdicts()
    assert (cells(job, "Result")[0], cells(job, "Utilisation")[0]) == ("Not run", "–")
    job.document.history.undo()
    job.show_verdicts()
    assert (cells(job, "Result")[0], cells(job, "Utilisation")) == ("PASS", before)


def test_reopening_shows_the_saved_verdicts_without_a_run(job, user, qtbot, tmp_path):
    before = [cells(job, title) for title in ("Result", "Utilisation", "Governing part", "Warnings")]
    user.paths = [tmp_path / "a.polewright"]
    job.files.save()
    job.files.open(tmp_path / "a.polewright")
    job.show_verdicts()
    qtbot.waitUntil(lambda: job.verdicts().count.text() == TALLY, timeout=WAIT)
    assert [cells(job, title) for title in ("Result", "Utilisation", "Governing part", "Warnings")] == before
    assert cells(job, "Remarks")[:3] == ["Saved result."] * 3
    assert not any(job.services.runs.state(entry.identity).outcome for entry in job.document.project.studies)


def test_the_table_is_exported_alone_and_offered_in_place_of_a_long_export(job, user, qtbot, tmp_path, monkeypatch):
    user.paths = [tmp_path / "a.pdf", tmp_path / "a.xlsx"]
    job.verdicts().pdf_button.click()
    wait_for_export(job, qtbot)
    (page,) = [" ".join(page.extract_text().split()) for page in PdfReader(tmp_path / "a.pdf").pages]
    assert TALLY in page
    assert f"Pole 2 / Measured FAIL {cells(job, 'Utilisation')[1]}" in page
    assert "(part" not in page
    monkeypatch.setattr(export, "MOST_CHECKS_UNASKED", 3)
    user.answers = [export.TABLE_ALONE]
    job.export_project()
    wait_for_export(job, qtbot)
    assert openpyxl.load_workbook(tmp_path / "a.xlsx").sheetnames == ["Pass or fail"]


def test_only_a_long_list_has_a_filter_which_narrows_the_table_too(new_window):
    window = with_poles(new_window(), 2)
    side = window.workspace()
    assert not side.filter.isVisible()
    window.document.add_studies(varied_poles(30)[2:], "test")
    type_into(side.filter, "measured 3")
    wanted = [f"Pole {number} / Measured" for number in (3, 13, 23, 30)]
    items = map(side.studies.item, range(30))
    assert [item.text() for item in items if not item.isHidden()] == cells(window, "Study") == wanted
    window.document.history.undo()
    assert (side.filter.isVisible(), len(cells(window, "Study"))) == (False, 2)


def test_forms_are_built_only_for_studies_looked_at_and_few_are_kept(new_window, qtbot, monkeypatch):
    monkeypatch.setattr(workspace, "MOST_PAGES_KEPT", 2)
    window = with_poles(new_window(), 40)
    studies, side = window.document.project.studies, window.workspace()
    for entry in studies[:3]:
        window.show_study(entry.identity)
    for _ in range(30):
        held = QKeyEvent(QEvent.Type.KeyPress, Qt.Key.Key_Down, Qt.KeyboardModifier.NoModifier, "", True)
        QApplication.sendEvent(side.studies, held)
    wanted = {studies[2].identity, studies[32].identity}
    qtbot.waitUntil(lambda: {page.identity for page in side.findChildren(StudyPage)} == wanted)


def test_a_run_redescribes_no_other_study(new_window, qtbot, monkeypatch):
    window, described, describe = with_poles(new_window(), 40), set(), workspace.state_in_words
    qtbot.waitUntil(lambda: not window.services.runs.state(window.document.project.studies[0].identity).is_due)
    monkeypatch.setattr(workspace, "state_in_words", lambda runs, own: described.add(own.name) or describe(runs, own))
    entry = window.document.project.studies[5]
    window.services.runs.start(entry, {})
    qtbot.waitUntil(lambda: window.services.runs.is_current(entry), timeout=WAIT)
    window.document.set_input(entry.identity, ("pole_class",), "2")
    assert described == {entry.name}

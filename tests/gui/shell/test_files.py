import json
import subprocess
import sys

import openpyxl
import pytest
from PySide6.QtCore import Qt, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from engine.project.file import read_project
from engine.studies import find_kind
from gui.widgets.theme import DARK
from tests.gui.driving import WAIT, editor, press, run, set_inputs, type_into, wait_for_export
from tests.support import ROOT, write_studies


def study_names(window):
    return [study.name for study in window.document.project.studies]


def test_duplicate_rename_delete_and_undo(window, qtbot):
    before = study_names(window)
    window.duplicate_study()
    assert study_names(window)[2] == f"{before[1]} 2"
    window.rename_study()
    QTest.keyClicks(window.focusWidget(), "Mine")
    press(window, Qt.Key.Key_Return)
    qtbot.waitUntil(lambda: window.entry().name == "Mine")
    window.delete_study()
    assert study_names(window) == before
    window.menus.undo.trigger()
    assert window.entry().name == "Mine"


def test_half_finished_work_and_the_title_block_save_and_reopen(window, user, tmp_path):
    type_into(editor(window, "design_mri").line, "0,2,5")

    def fill_in():
        dialog = QApplication.activeModalWidget()
        dialog.fields["revision"].setText("B")
        dialog.accept()

    QTimer.singleShot(0, fill_in)
    window.edit_title_block()
    user.paths = [tmp_path / "a.polewright"]
    assert window.files.save()
    project = window.document.project
    window.files.new()
    window.files.open(window.services.preferences.recent_files()[0])
    assert window.document.project == project
    assert (project.studies[1].inputs["design_mri"], project.title_block.revision) == ("0,2,5", "B")


@pytest.mark.parametrize(("content", "words"), [('{"format": 1, "stud', "truncated"), ('{"format": 9}', "newer")])
def test_a_bad_file_leaves_both_it_and_the_open_project_alone(window, user, tmp_path, content, words):
    path, project = tmp_path / "bad.polewright", window.document.project
    path.write_text(content)
    window.files.open(path)
    assert (words in user.told[0], window.document.project, path.read_text()) == (True, project, content)


def test_a_study_of_an_unknown_kind_is_kept(window, tmp_path):
    study = {"kind": "guy-wires", "name": "Later", "inputs": {"a": 1}}
    window.files.open(write_studies(tmp_path / "a.polewright", study))
    assert (window.workspace().name, window.menus.run.isEnabled()) == ("Other", False)
    window.add_study(find_kind("code-reliability"))
    window.files.save()
    assert json.loads((tmp_path / "a.polewright").read_bytes())["studies"][0] == study


def test_closing_asks_and_a_failed_save_keeps_the_window_open(window, user, tmp_path):
    set_inputs(window, design_mri=100)
    assert not window.close()
    user.answers, user.paths = ["Save", "Cancel"], [tmp_path / "gone" / "a.polewright"]
    assert not window.close()
    user.answers, user.paths = ["Save"], [tmp_path / "a.polewright"]
    assert window.close()
    assert read_project(tmp_path / "a.polewright").studies[1].inputs["design_mri"] == 100


def test_export_reruns_stale_results_and_offers_another_name(window, qtbot, user, tmp_path):
    run(window, qtbot)
    set_inputs(window, wind_covs=[0.33])
    (tmp_path / "a.xlsx").write_bytes(b"old")
    (tmp_path / "a.xlsx").chmod(0o444)
    user.answers, user.paths = ["Choose another name"], [tmp_path / "a.xlsx", tmp_path / "b.xlsx"]
    window.export_study()
    qtbot.waitUntil(lambda: window.exporter.written is not None, timeout=WAIT)
    assert ("read-only" in user.told[0], (tmp_path / "a.xlsx").read_bytes()) == (True, b"old")
    assert openpyxl.load_workbook(tmp_path / "b.xlsx")["Reliability"]["B4"].value == 0.33
    assert "0.33" in window.page().results.view.answer.text()


def test_a_study_with_bad_input_exports_nothing(window, qtbot, user, tmp_path):
    set_inputs(window, design_mri=0)
    user.paths = [tmp_path / "a.xlsx"]
    window.export_study()
    wait_for_export(window, qtbot)
    assert ("design_mri" in user.told[0], list(tmp_path.iterdir())) == (True, [])


def test_work_is_recovered_after_a_crash(new_window, user, home):
    script = """
import os
from PySide6.QtCore import QTimer
from engine.studies import find_kind
from gui.app.application import start_application
from gui.shell.window import Window
application = start_application()
window = Window()
window.add_study(find_kind("factor-calibration"))
timer = QTimer(interval=20, timeout=lambda: window.recovery.copy.exists() and os._exit(9))
timer.start()
application.exec()
"""
    assert subprocess.run([sys.executable, "-c", script], cwd=ROOT, timeout=120).returncode == 9
    window = new_window()
    user.answers = ["Recover"]
    assert window.recovery.offer()
    assert (study_names(window), window.isWindowModified()) == (["Factor calibration"], True)
    assert not window.document.project.other_keys
    # A live window's copy is not offered to another.
    assert (new_window().recovery.offer(), len(user.told)) == (False, 1)
    user.paths = [home / "a.polewright"]
    window.files.save()
    assert not list((home / "recovery").glob("*.polewright"))


def test_preferences_are_remembered(window, new_window):
    window.menus.units["si"].trigger()
    window.menus.dark.trigger()
    window.close()
    preferences = new_window().services.preferences
    assert (preferences.system, preferences.theme) == ("si", DARK)
    assert not preferences.layout("window").isEmpty()


def test_the_window_fits_a_small_screen(window, qtbot):
    run(window, qtbot)
    assert window.minimumSizeHint().width() <= 1000
    assert window.minimumSizeHint().height() <= 600


def test_help_opens_the_manual_at_its_contents_in_an_empty_project(new_window):
    window = new_window()
    press(window, Qt.Key.Key_F1)
    assert window.manual.browser.toPlainText().startswith("Polewright manual")

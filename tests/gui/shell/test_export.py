from datetime import date

import openpyxl
import pytest
from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QApplication

from engine.project.file import TitleBlock
from gui.widgets import dialogs
from gui.widgets.dialogs import confirm_title_block
from tests.gui.driving import wait_for_export


@pytest.mark.parametrize("key", [Qt.Key.Key_Return, Qt.Key.Key_Escape])
def test_export_offers_the_title_block_and_one_key_passes_it(window, qtbot, user, tmp_path, monkeypatch, key):
    monkeypatch.setattr(dialogs, "confirm_title_block", confirm_title_block)
    before = TitleBlock(project="Line 7", date="2001-02-03")
    window.document.set_title_block(before)

    def answer():
        field = QApplication.activeModalWidget().fields["engineer"]
        qtbot.keyClicks(field, "AB")
        qtbot.keyClick(field, key)

    user.paths = [path := tmp_path / "a.xlsx"]
    QTimer.singleShot(0, answer)
    window.export_study()
    wait_for_export(window, qtbot)
    if key == Qt.Key.Key_Escape:
        assert (window.document.project.title_block, path.exists()) == (before, False)
        return
    assert window.document.project.title_block == TitleBlock("Line 7", engineer="AB", date=date.today().isoformat())
    sheet = openpyxl.load_workbook(path)["Summary"]
    assert (sheet["B2"].value, sheet["B4"].value) == ("Line 7", "AB")

from PySide6.QtCore import Qt, QUrl

from engine.studies import find_kind
from tests.gui.driving import CONTROL, press, run


def test_f6_goes_round_the_panes_and_page_down_round_the_tabs(window, qtbot):
    run(window, qtbot)
    window.workspace().studies.setFocus()
    for pane in (window.page().form, window.page().results, window.workspace().studies.parentWidget()):
        press(window, Qt.Key.Key_F6)
        assert pane.isAncestorOf(window.focusWidget())
    window.add_study(find_kind("hazard-fit"))
    press(window, Qt.Key.Key_PageDown, CONTROL)
    assert window.workspace().name == "Pole Strength"


def test_f1_opens_the_workspaces_page_and_a_link_finds_its_heading(window):
    press(window, Qt.Key.Key_F1)
    browser = window.manual.browser
    assert browser.toPlainText().startswith("Pole Strength")
    browser.setSource(QUrl("methods.md#service-life"))
    assert browser.cursorForPosition(browser.viewport().rect().topLeft()).block().text() == "Service life"

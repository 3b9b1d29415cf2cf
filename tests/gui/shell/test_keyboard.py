from PySide6.QtCore import Qt, QUrl
from PySide6.QtWidgets import QPushButton

from engine.studies import find_kind
from tests.gui.driving import CONTROL, editor, press, run, set_inputs, wait_for_export


def test_f6_goes_round_the_panes_and_page_down_round_the_tabs(window, qtbot):
    run(window, qtbot)
    window.workspace().studies.setFocus()
    for pane in (window.page().form, window.page().results, window.workspace().studies.parentWidget()):
        press(window, Qt.Key.Key_F6)
        assert pane.isAncestorOf(window.focusWidget())
    window.add_study(find_kind("hazard-fit"))
    for _ in range(2):
        press(window, Qt.Key.Key_PageDown, CONTROL)
    assert window.workspace().name == "Pole Strength"


def test_f1_opens_the_workspaces_page_and_a_link_finds_its_heading(window):
    press(window, Qt.Key.Key_F1)
    browser = window.manual.browser
    assert browser.toPlainText().startswith("Pole Strength")
    browser.setSource(QUrl("methods.md#service-life"))
    assert browser.cursorForPosition(browser.viewport().rect().topLeft()).block().text() == "Service life"


def test_tab_reaches_every_pane_in_order_and_comes_round(window, qtbot):
    view, studies = run(window, qtbot), window.workspace().studies
    studies.setFocus()
    visited = []
    while len(visited) < 200 and (not visited or visited[-1] is not studies):
        press(window, Qt.Key.Key_Tab)
        visited.append(window.focusWidget())
    wanted = [window.page().form.notes, window.page().results.run_button, view.tables.grid, window.tabs, studies]
    assert [widget for widget in visited if widget in wanted] == wanted
    assert any(view.charts.chips.isAncestorOf(widget) for widget in visited)


def test_escape_cancels_an_export(window, qtbot, tmp_path):
    set_inputs(window, method="monte-carlo", target_cov=0, max_samples=10**12)
    window.exporter.start([window.entry()], tmp_path / "a.xlsx")
    press(window, Qt.Key.Key_Escape)
    wait_for_export(window, qtbot)
    assert window.statusBar().currentMessage() == "Nothing was exported."


def test_enter_opens_an_example_from_the_welcome_page(new_window):
    window = new_window()
    window.welcome.panes[2].findChild(QPushButton).setFocus()
    press(window, Qt.Key.Key_Return)
    assert window.document.project.studies


def test_tab_reaches_the_library_button_of_a_heading(new_window):
    window = new_window()
    window.add_study(find_kind("pole-risk"))
    editor(window, "species").setFocus()
    press(window, Qt.Key.Key_Backtab, Qt.KeyboardModifier.ShiftModifier)
    assert window.focusWidget().accessibleName() == "Library for Pole"

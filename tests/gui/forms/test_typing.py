"""Filling in a form from the keyboard."""

from dataclasses import replace

from PySide6.QtCore import QEvent, QPoint, Qt
from PySide6.QtGui import QAction, QKeyEvent, QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from engine.project.examples import worked_example
from engine.studies import find_kind
from gui.forms.editors import is_window_key
from tests.gui.driving import CONTROL, editor, type_into


def keys(window, *strokes):
    """Each goes where the keyboard would send it, which is to a list while one is open."""
    for stroke in strokes:
        for key in stroke if isinstance(stroke, str) else [stroke]:
            QTest.keyClick(QApplication.activePopupWidget() or window.focusWidget(), key)
            QApplication.processEvents()


def go_to_cell(window, row, column):
    grid = editor(window, "wires").grid
    grid.setFocus()
    grid.setCurrentIndex(grid.rows.index(row, column))
    return grid


def test_no_text_box_claims_a_menus_shortcut(start):
    window = start("pole-risk", example=True)
    shortcuts = [
        shortcut[0]
        for action in window.menuBar().findChildren(QAction)
        for shortcut in action.shortcuts()
        if not shortcut.isEmpty() and shortcut[0].keyboardModifiers() & CONTROL
    ]
    assert QKeySequence("Ctrl+E")[0] in shortcuts
    boxes = [editor(window, "span").line, window.page().form.notes]
    for column in (0, 1):
        grid = go_to_cell(window, 0, column)
        grid.openPersistentEditor(grid.currentIndex())
        boxes.append(grid.indexWidget(grid.currentIndex()))
    for box in boxes:
        for shortcut in shortcuts:
            event = QKeyEvent(QEvent.Type.ShortcutOverride, shortcut.key(), shortcut.keyboardModifiers())
            event.ignore()
            QApplication.sendEvent(box, event)
            # Which keys Qt claims depends on the desktop, so the rule is checked as well as its effect.
            assert (is_window_key(event), event.isAccepted()) == (True, False), (box, shortcut.key())


def test_tab_takes_a_wire_while_its_offers_show_and_moves_to_the_next_cell(start):
    window = start("pole-risk")
    go_to_cell(window, 0, 0)
    keys(window, "4/0 ACSR")
    assert QApplication.activePopupWidget()
    keys(window, Qt.Key.Key_Tab, "0.5")
    model = editor(window, "wires").model
    assert (model.stored(0, 0), model.text(0, 1)) == ("Penguin ACSR", "0.5")


def test_tab_takes_the_highlighted_offer_and_leaves_a_forms_picker(start):
    window = start("sag-tension")
    wire = editor(window, "conductor")
    wire.setFocus()
    keys(window, "795", Qt.Key.Key_Down, Qt.Key.Key_Down, Qt.Key.Key_Tab)
    assert (window.entry().inputs["conductor"], window.focusWidget() is wire.combo) == ("Tern ACSR", False)


def test_tab_from_the_last_cell_being_edited_leaves_the_table(start):
    window = start("pole-risk", example=True)
    model = editor(window, "wires").model
    grid = go_to_cell(window, model.rowCount() - 1, model.columnCount() - 1)
    keys(window, "900", Qt.Key.Key_Tab)
    assert not grid.isAncestorOf(window.focusWidget())
    assert model.text(model.rowCount() - 1, model.columnCount() - 1) == "900"


def test_one_row_is_not_said_to_be_reordered(start):
    window = start("pole-risk")
    grid = go_to_cell(window, 0, 1)
    keys(window, "1", Qt.Key.Key_Tab)
    grid.horizontalHeader().sectionClicked.emit(1)
    assert (len(grid.rows.rows), "reordered" in window.statusBar().currentMessage()) == (1, False)


def test_the_field_being_typed_in_stays_in_view_when_the_sketch_appears(start, qtbot):
    window, example = start("sag-tension"), worked_example(find_kind("pole-risk"))
    window.document.add_study(replace(example, inputs={**example.inputs, "age": "x"}))
    pane, line = window.page().form, editor(window, "age").line
    line.setFocus()
    qtbot.wait(30)
    bar, viewport = pane.area.verticalScrollBar(), pane.area.viewport()
    bar.setValue(bar.value() + line.mapTo(viewport, QPoint(0, line.height() + 5)).y() - viewport.height())
    assert (pane.sketch.isVisible(), line.visibleRegion().isEmpty()) == (False, False)
    type_into(line, "30")
    qtbot.wait(30)
    assert (pane.sketch.isVisible(), line.visibleRegion().boundingRect()) == (True, line.rect())

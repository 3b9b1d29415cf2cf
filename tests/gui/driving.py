"""Driving the window as a user does."""

from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from engine.project.examples import worked_example
from engine.studies import find_kind

CONTROL = Qt.KeyboardModifier.ControlModifier
WAIT = 60_000
# For the example of a replacement plan, where a test needs only its links. In a few years no replacement would pay.
LIGHT_PLAN = {"years": 3, "spend": "all", "budget": 3_000_000, "break_record": [], "inspection": None}


def editor(window, key):
    return window.page().form.form.editor(key)


def type_into(line, text):
    line.setFocus()
    line.selectAll()
    QTest.keyClicks(line, text) if text else QTest.keyClick(line, Qt.Key.Key_Delete)


def choose(choice, key):
    choice.combo.setCurrentIndex(choice.combo.findData(key))
    choice.combo.activated.emit(choice.combo.currentIndex())


def press(window, key, modifier=Qt.KeyboardModifier.NoModifier):
    QTest.keyClick(window.focusWidget() or window, key, modifier)


def state(window):
    return window.services.runs.state(window.entry().identity)


def run(window, qtbot):
    press(window, Qt.Key.Key_F5)
    view = window.page().results.view
    qtbot.waitUntil(lambda: state(window).job is None and not view.steps_left, timeout=WAIT)
    return view


def set_inputs(window, **inputs):
    window.document.edit_study(window.entry().identity, "test", inputs={**window.entry().inputs, **inputs})


def start_endless_run(window, qtbot):
    set_inputs(window, method="monte-carlo", target_cov=0, max_samples=10**12)
    press(window, Qt.Key.Key_F5)
    qtbot.waitUntil(lambda: window.page().results.live is not None, timeout=WAIT)


def wait_for_export(window, qtbot):
    qtbot.waitUntil(lambda: window.exporter.job is None, timeout=WAIT)


def add_example(window, kind):
    window.document.add_study(worked_example(find_kind(kind)))
    window.page().form.form.focus_on(())

from PySide6.QtCore import Qt

from engine.studies import find_kind
from gui.shell.workspace import DETAIL
from tests.gui.driving import LIGHT_PLAN, WAIT, press, set_inputs, state, wait_for_export

ENDLESS = {"method": "monte-carlo", "target_cov": 0, "max_samples": 10**12}


def states(window):
    studies = window.workspace().studies
    return [studies.item(row).data(DETAIL).rpartition(" · ")[0] for row in range(studies.count())]


def test_sources_run_first_and_a_study_that_cannot_run_stops_no_other(new_window, qtbot):
    window, order = new_window(), []
    window.files.open_example("replacement-plan")
    set_inputs(window, **LIGHT_PLAN)
    window.add_study(find_kind("pole-risk"))
    runs, studies = window.services.runs, window.document.project.studies
    runs.changed.connect(lambda identity: runs.state(identity).job and order.append(identity))
    press(window, Qt.Key.Key_F5, Qt.KeyboardModifier.ShiftModifier)
    qtbot.waitUntil(lambda: not window.services.queue.is_active, timeout=WAIT)
    assert order == [study.identity for study in (*studies[1:], studies[0])]
    assert window.statusBar().currentMessage().startswith("4 of 5 ran. Could not run: Pole risk.")
    assert states(window)[1] == "Could not run"


def test_cancel_stops_the_rest_and_keeps_what_has_finished(window, qtbot):
    set_inputs(window, **ENDLESS)
    window.document.remove_study(window.document.project.studies[0].identity)
    window.duplicate_study()
    set_inputs(window, method="integration")
    window.duplicate_study()
    first, second, *_ = window.document.project.studies
    window.document.set_input(first.identity, ("method",), "integration")
    window.document.set_input(second.identity, ("method",), "monte-carlo")
    window.menus.queue_button.click()
    qtbot.waitUntil(lambda: states(window)[1:3] == ["Running", "Waiting"], timeout=WAIT)
    done = states(window)[0]
    assert (done in ("Done", "✓ Passes", "✕ Fails"), window.menus.queue_button.text()) == (True, "Cancel all")
    window.menus.queue_button.click()
    qtbot.waitUntil(lambda: states(window)[:3] == [done, "", ""], timeout=WAIT)
    assert window.menus.queue_button.text() == "Run all"


def test_a_study_that_an_export_is_running_shows_as_running(window, qtbot, tmp_path):
    set_inputs(window, **ENDLESS)
    window.exporter.start([window.entry()], tmp_path / "a.xlsx")
    qtbot.waitUntil(lambda: states(window)[1] == "Running", timeout=WAIT)
    assert "for an export" in window.page().results.status.text()
    window.exporter.cancel()
    wait_for_export(window, qtbot)
    assert not state(window).is_running

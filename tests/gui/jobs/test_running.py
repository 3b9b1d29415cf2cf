import subprocess
import sys
import threading

import numpy as np
from PySide6.QtCore import QPointF, Qt
from PySide6.QtWidgets import QApplication, QStyledItemDelegate

from engine.basics.logs import log_path, start_logging
from engine.reporting.progress import Progress
from engine.reporting.report import Heading, Table
from engine.studies.code_reliability import solve
from gui.app.application import FaultReporter
from gui.app.self_test import coloured_pixels
from gui.results.table_view import TablesView
from tests.gui.driving import WAIT, editor, press, run, set_inputs, start_endless_run, state, type_into
from tests.support import ROOT, WOOD


def test_run_shows_the_answer_and_an_edit_marks_it_out_of_date(window, qtbot):
    view = run(window, qtbot)
    banner = window.page().results.banner
    assert ("6.97e-4" in view.answer.text(), banner.isVisible()) == (True, False)
    type_into(editor(window, "design_mri").line, "100")
    assert ("out of date" in banner.text(), view.answer.isEnabled()) == (True, False)
    window.menus.undo.trigger()
    assert not banner.isVisible()


def test_a_run_plots_live_leaves_other_studies_usable_and_cancels(window, qtbot):
    start_endless_run(window, qtbot)
    running, plot = window.entry().identity, window.page().results.live.plot
    first = plot.chart
    qtbot.waitUntil(lambda: plot.chart is not first and coloured_pixels(plot.grab().toImage()) > 100, timeout=WAIT)
    window.show_study(window.document.project.studies[2].identity)
    assert "0.754" in run(window, qtbot).answer.text()
    window.show_study(running)
    assert state(window).job is not None
    press(window, Qt.Key.Key_Escape)
    qtbot.waitUntil(lambda: state(window).job is None, timeout=WAIT)
    assert (window.page().results.status.text(), state(window).outcome) == ("Cancelled.", None)


def test_a_new_run_replaces_the_old_and_deleting_stops_it(window, qtbot):
    start_endless_run(window, qtbot)
    set_inputs(window, method="integration")
    assert "6.97e-4" in run(window, qtbot).answer.text()
    start_endless_run(window, qtbot)
    window.delete_study()
    qtbot.waitUntil(window.services.runner.is_idle, timeout=WAIT)


def test_closing_during_a_run_leaves_no_thread(window, qtbot, user):
    start_endless_run(window, qtbot)
    user.answers = ["Don't save"]
    assert window.close()
    assert not [thread for thread in threading.enumerate() if thread.name.startswith(("job", "sampling"))]


def test_the_process_exits_cleanly_during_a_run():
    script = """
import sys
from pathlib import Path
from PySide6.QtCore import QTimer
from gui.app.application import run_window, start_application
from engine.basics.logs import start_logging
start_logging()
application = start_application()
def step():
    window = next(widget for widget in application.topLevelWidgets() if hasattr(widget, "page"))
    if window.page() and window.page().results.live:
        timer.stop()
        print("live")
        window.close()
    elif window.page() and window.services.runner.is_idle():
        window.run_study()
timer = QTimer(interval=20, timeout=step)
timer.start()
sys.exit(run_window(Path("resources/examples/grade-c-reliability.polewright")))
"""
    done = subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True, timeout=120)
    assert (done.returncode, done.stdout.strip(), done.stderr) == (0, "live", "")


def test_an_unexpected_fault_is_logged_and_shown(window, qtbot, user, monkeypatch):
    monkeypatch.setattr(solve, "designed_pole", lambda *_: 1 / 0)
    monkeypatch.setattr(sys, "excepthook", FaultReporter())
    start_logging()
    run(window, qtbot)
    qtbot.waitUntil(lambda: bool(user.told))
    assert "ZeroDivisionError" in user.told[0]
    assert "Traceback" in log_path().read_text()
    assert "unexpected fault" in window.page().results.banner.text()


def test_curves_are_still_drawn_after_1500_redraws(window, qtbot):
    """PySide6 6.12.0 aborts in this test, and 6.9.1 draws nothing."""
    set_inputs(window, designs=[WOOD])
    card = run(window, qtbot).charts.card
    for count in range(1500):
        card.show_chart(state(window).outcome.report.charts[count % 2])
        card.plot.viewport().repaint()
    assert coloured_pixels(card.plot.grab().toImage()) > 300


def test_names_stay_text_and_points_read_out_in_both_themes(window, qtbot):
    set_inputs(window, designs=[WOOD | {"name": "<b>A&B"}])
    view = run(window, qtbot)
    window.menus.dark.trigger()
    qtbot.waitUntil(lambda: not view.steps_left)
    plot = view.charts.card.plot
    assert "&lt;b&gt;A&amp;B" in view.charts.card.legend.text()
    assert plot.grab().toImage().pixelColor(2, 2).lightness() < 60
    place = plot.getViewBox().mapViewToScene(QPointF(0.2, np.log10(6.97e-4)))
    assert plot.reading_at(place) == "<b>A&B: Wind COV 0.2, Annual failure probability 6.97e-4"


def test_a_million_rows_sort_and_copy(window, qtbot):
    numbers = np.arange(1_000_000, dtype=float)
    numbers[5] = np.nan
    view = TablesView(window.services)
    qtbot.addWidget(view)
    view.show_tables(
        (Table.of("t", "T", [(Heading("n", "N"), numbers), (Heading("s", "S"), ["=x"] * len(numbers))]),), "us"
    )
    view.grid.sortByColumn(0, Qt.SortOrder.DescendingOrder)
    qtbot.waitUntil(lambda: view.model.sorting is None, timeout=WAIT)
    assert [view.model.text(row, 0) for row in (0, 999_999)] == ["999999", "–"]
    view.grid.selectRow(1)
    view.grid.copy()
    assert QApplication.clipboard().text() == "999998\t'=x\n"


def test_a_job_that_waits_for_the_painting_runs_then_and_not_after_shutting_down(window, qtbot):
    runner, begun, ended = window.services.runner, [], []

    def work(name):
        begun.append(name)
        yield Progress(0.0, "Working")
        return name

    job = runner.start(work("first"), lambda job: ended.append(job.result), once_painted=True)
    assert (job.is_running, job.thread.is_alive(), begun) == (True, False, [])
    qtbot.waitUntil(lambda: ended == ["first"], timeout=WAIT)
    job = runner.start(work("second"), once_painted=True)
    runner.shut_down()
    assert (job.is_running, job.completed, begun) == (False, False, ["first"])


def test_cells_are_painted_as_qt_would_paint_them(window, qtbot):
    columns = [
        (Heading("name", "Name"), ["One", "Two\nlines", None]),
        (Heading("beta", "Beta", shades=(1, 2, 3, 4)), np.array([0.5, 4.5, np.nan])),
    ]
    view = TablesView(window.services)
    qtbot.addWidget(view)
    view.show_tables((Table.of("cells", "Cells", columns),), "us")
    view.show()
    view.grid.setCurrentIndex(view.model.index(1, 1))
    ours = view.grid.grab().toImage()
    view.grid.setItemDelegate(QStyledItemDelegate(view))
    assert ours == view.grid.grab().toImage()

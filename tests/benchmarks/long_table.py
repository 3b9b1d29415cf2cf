"""Reads and runs a long fleet in a new window, then scrolls and sorts it during another run. Prints the stalls."""

import json
import sys
from itertools import pairwise

from PySide6.QtCore import Qt, QTimer

from engine.basics.logs import start_logging
from engine.project.file import StudyEntry
from gui.app.application import start_application
from gui.shell.window import Window
from tests.benchmarks.bench_fleet_risk import fleet_inputs
from tests.benchmarks.responsiveness import spin


def longest(beats):
    return max(later - earlier for earlier, later in pairwise(beats))


def measure(window):
    state, results = window.services.runs.state(window.entry().identity), window.page().results
    window.run_study()
    stalls = {"running": longest(spin(lambda: state.job is None and not results.view.steps_left, 0.1))}
    results.jump_to("Tables")
    tables = results.view.tables
    shown = [table for table in state.outcome.report.tables if len(table)]
    first = tables.model.table
    tables.chips.choose(max(shown, key=len).title)
    window.run_study()
    bar = tables.grid.verticalScrollBar()
    timer = QTimer(interval=30, timeout=lambda: bar.setValue((bar.value() + 7919) % bar.maximum()))
    timer.start()
    stalls["scrolling during a run"] = longest(spin(lambda: True, 3))
    timer.stop()
    sorts = []
    # The first table is a few rows of the longest, and is sorted in the window's thread.
    for title in (tables.model.table.title, first.title):
        tables.chips.choose(title)
        for column in range(tables.model.columnCount()):
            if state.job is None:
                spin(lambda: not results.view.steps_left)
                window.run_study()
            QTimer.singleShot(0, lambda column=column: tables.grid.sortByColumn(column, Qt.SortOrder.DescendingOrder))
            sorts.append(longest(spin(lambda: tables.model.sorting is None, 0.1)))
    return stalls | {"sorting by each column during a run": max(sorts)}


if __name__ == "__main__":
    start_logging()
    application = start_application()
    window = Window()
    window.show()
    inputs = fleet_inputs(int(sys.argv[1]))
    spin(lambda: window.services.runner.is_idle() and "gui.results.chart_view" in sys.modules)
    window.document.add_study(StudyEntry("fleet-risk", "Fleet", inputs))
    # And the seconds after it, in which the garbage collector meets what was read.
    reading = longest(spin(lambda: window.page().form.is_ready) + spin(lambda: True, 2.5))
    print(json.dumps({"reading the inventory": reading} | measure(window)), flush=True)
    window.shut_down()

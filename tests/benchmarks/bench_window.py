"""Start-up against a bare window, stalls during a run, and the delay of Cancel. Each uses a fresh process."""

from statistics import median

from engine.project.examples import EXAMPLES
from tests.benchmarks.measuring import in_fresh_process

# Each script prints once its window has been painted and the event loop is free.
WHEN_PAINTED = """
import os
from PySide6.QtCore import QEvent, QObject, QTimer
class Watcher(QObject):
    def eventFilter(self, widget, event):
        if event.type() == QEvent.Type.Paint:
            QTimer.singleShot(0, lambda: (print(0, flush=True), os._exit(0)))
        return False
watcher = Watcher()
"""
BARE = f"""{WHEN_PAINTED}
from PySide6.QtWidgets import QApplication
import pyqtgraph
application = QApplication([])
plot = pyqtgraph.PlotWidget()
plot.viewport().installEventFilter(watcher)
plot.show()
application.exec()
"""
OURS = f"""{WHEN_PAINTED}
import sys
from PySide6.QtWidgets import QApplication
from gui.app import launcher
enter = QApplication.exec
def watch_and_enter(application):  # Only here, so that the launcher loads the window's modules in its own way.
    from gui.shell.study_page import StudyPage
    shown = StudyPage.showEvent
    def watch(page, event):
        shown(page, event)
        page.results.run_button.installEventFilter(watcher)
    StudyPage.showEvent = watch
    return enter()
QApplication.exec = watch_and_enter
launcher.main(sys.argv[1:])
"""


def run():
    for name in EXAMPLES:
        project = f"resources/examples/{name}.polewright"
        pairs = [(in_fresh_process("-c", BARE)[0], in_fresh_process("-c", OURS, project)[0]) for _ in range(8)]
        bare, ours = (median(times) for times in zip(*pairs[1:], strict=True))
        yield (
            ours <= 1.6 * bare,
            f"{name}: start-up {ours:.2f} s, bare {bare:.2f} s, ratio {ours / bare:.2f} (target 1.6)",
        )
        yield from responsiveness(name, project)


def responsiveness(name, project):
    runs = [in_fresh_process("-m", "tests.benchmarks.responsiveness", str(project))[1] for _ in range(3)]
    stall, cancel = (max(result[key] for result in runs) * 1000 for key in ("stall", "cancel"))
    yield stall <= 100, f"{name}: longest stall from Run to the finished report {stall:.0f} ms (target 100)"
    yield None, f"{name}: longest stall just after start-up {max(run['warming'] for run in runs) * 1000:.0f} ms"
    yield cancel <= 200, f"{name}: slowest Cancel {cancel:.0f} ms (target 200)"

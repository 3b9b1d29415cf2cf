"""Runs every study of one project in a new window, and prints the longest stall and the slowest Cancel.

The first run starts once the window has loaded its charts, so it pays for every import of the study's own.
"""

import json
import sys
import time
from itertools import pairwise
from pathlib import Path

from PySide6.QtCore import QEventLoop, Qt, QTimer

from engine.basics.logs import start_logging
from gui.app.application import start_application
from gui.app.loading import prepare_to_load
from gui.shell.window import Window


def spin(is_done, at_least=0.0):
    """Run the event loop with a 1 ms heartbeat. Returns the time of each beat."""
    beats, loop = [time.perf_counter()], QEventLoop()

    def beat():
        beats.append(time.perf_counter())
        if beats[-1] - beats[0] >= at_least and is_done():
            loop.quit()

    timer = QTimer(interval=1, timerType=Qt.TimerType.PreciseTimer, timeout=beat)
    timer.start()
    loop.exec()
    timer.stop()
    return beats


def measure(window, entry):
    window.show_study(entry.identity)
    spin(lambda: True, 0.1)
    state, view = window.services.runs.state(entry.identity), window.page().results.view
    QTimer.singleShot(0, window.run_study)
    beats = spin(lambda: state.job is None and not view.steps_left, 0.02)
    duration = beats[-1] - beats[0]
    beats += spin(lambda: True, 0.2)
    assert state.outcome, state.error
    cancels = []
    for share in (0.1, 0.3, 0.5, 0.7):
        window.run_study()
        spin(lambda: True, share * duration)
        window.cancel_study()
        waited = spin(lambda: state.job is None)
        cancels.append(waited[-1] - waited[0])
    return max(later - earlier for earlier, later in pairwise(beats)), max(cancels)


if __name__ == "__main__":
    start_logging()
    prepare_to_load()
    application = start_application()
    window = Window()
    window.show()
    window.files.open(Path(sys.argv[1]))
    application.processEvents()
    warming = max(
        later - earlier
        for earlier, later in pairwise(
            spin(lambda: window.services.runner.is_idle() and "gui.results.chart_view" in sys.modules, 0.2)
        )
    )
    stalls, cancels = zip(*(measure(window, entry) for entry in window.document.project.studies), strict=True)
    print(json.dumps({"stall": max(stalls), "cancel": max(cancels), "stalls": stalls, "warming": warming}))
    window.shut_down()

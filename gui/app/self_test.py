"""The `self-test` command: every example, through a real window, into a workbook and a PDF."""

from __future__ import annotations

import os
import sys
import tempfile
import time
import zipfile
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
from PySide6.QtCore import QEventLoop, QTimer
from PySide6.QtGui import QImage

from engine.basics.logs import HOME_VARIABLE
from engine.basics.stepping import finish
from engine.project.examples import EXAMPLES
from engine.project.file import read_project, write_project
from gui.app.application import start_offscreen
from gui.shell.export import EXCEL, PDF
from gui.shell.window import Window
from gui.widgets import dialogs

LONGEST_WAIT_SECONDS = 600


class SelfTestError(Exception):
    pass


def self_test() -> int:
    faults: list[str] = []
    sys.excepthook = lambda kind, error, _: faults.append(f"{kind.__name__}: {error}")
    start_offscreen()
    with tempfile.TemporaryDirectory() as folder:
        os.environ[HOME_VARIABLE] = folder  # Leave the user's settings and recovery copies alone.
        window = Window()
        window.show()
        # Nobody is there to answer a dialog, so any dialog is a failure.
        dialogs.ask = lambda parent, text, answers: faults.append(text) or answers[-1]  # type: ignore[func-returns-value]
        for name in EXAMPLES:
            try:
                for line in _check_example(window, name, Path(folder)):
                    print(f"ok: {line}", flush=True)
            except Exception as error:
                faults.append(f"{name}: {error}")
        window.show_manual()
        if not (window.manual and "F5" in window.manual.browser.toPlainText()):
            faults.append("the manual is missing")
        window.shut_down()
    for fault in faults:
        print(f"FAILED: {fault}")
    print("Self-test failed." if faults else "Self-test passed.")
    return int(bool(faults))


def _check_example(window: Window, name: str, folder: Path) -> Iterator[str]:
    window.files.open_example(name)
    project = window.document.project
    for entry in project.studies:
        window.show_study(entry.identity)
        _check_study(window)
        yield f"ran {entry.name}"
    saved = folder / f"{name}.polewright"
    finish(write_project(project, saved))
    _require(read_project(saved) == project, "the saved project reads back differently")
    for kind, is_whole in ((EXCEL, _has_charts), (PDF, _has_pages)):
        window.exporter.start(project.studies, folder / f"{name}{kind.suffix}", kind)
        _wait_until(lambda: window.exporter.job is None)
        _require(
            window.exporter.written is not None and is_whole(window.exporter.written), f"the {kind.noun} is not whole"
        )
    yield f"saved and exported {name}"


def _check_study(window: Window) -> None:
    page, entry = window.page(), window.entry()
    assert page is not None
    assert entry is not None
    state, view = window.services.runs.state(entry.identity), page.results.view
    _wait_until(window.services.runner.is_idle)
    page.run()
    _wait_until(lambda: state.job is None and not view.steps_left)
    _require(view.report is not None, f"{entry.name} did not run: {state.error or page.form.problems}")
    assert view.report is not None
    _require(view.report.converged, f"{entry.name} did not converge")
    for title in view.charts.chips.names if view.charts else ():
        assert view.charts is not None
        view.charts.chips.choose(title)
        _require(coloured_pixels(view.charts.card.plot.grab().toImage()) > 50, f'{entry.name}: "{title}" drew no curve')


def coloured_pixels(image: QImage) -> int:
    """Axes, grid and text are grey, so colour means a curve."""
    image = image.convertToFormat(QImage.Format.Format_RGBA8888)
    colours = np.frombuffer(image.constBits(), np.uint8).reshape(-1, 4)[:, :3]
    return int(np.count_nonzero(np.ptp(colours, axis=1) > 110))


def _has_charts(path: Path) -> bool:
    with zipfile.ZipFile(path) as archive:
        return archive.testzip() is None and any(name.startswith("xl/charts/") for name in archive.namelist())


def _has_pages(path: Path) -> bool:
    content = path.read_bytes()
    return content.count(b"/Type /Page\n") > 1 and b"/FontFile" in content and content.rstrip().endswith(b"%%EOF")


def _require(condition: bool, complaint: str) -> None:
    if not condition:
        raise SelfTestError(complaint)


def _wait_until(is_done: Callable[[], bool]) -> None:
    deadline = time.monotonic() + LONGEST_WAIT_SECONDS
    while not is_done():
        _require(time.monotonic() < deadline, "it did not finish")
        loop = QEventLoop()
        QTimer.singleShot(10, loop.quit)
        loop.exec()

"""Starting Qt, and the rules that hold for the whole process."""

from __future__ import annotations

import ctypes
import gc
import logging
import os
import signal
import sys
from pathlib import Path
from types import TracebackType

from PySide6.QtCore import QLocale, QMessageLogContext, QTimer, QtMsgType, qInstallMessageHandler
from PySide6.QtWidgets import QApplication

from engine.basics.drafts import clear_abandoned_drafts
from engine.basics.errors import UserError
from engine.basics.locale import use_conventions
from engine.basics.logs import log_path
from engine.basics.version import APPLICATION_ID
from engine.reporting.progress import Progress, Work
from gui.app.conventions import conventions_of
from gui.shell.window import Window
from gui.widgets import dialogs
from gui.widgets.theme import icon, install_font

COLLECT_MILLISECONDS = 1000
# Qt gives Python's lock up at most calls. At the default 5 ms, a busy worker would hold up each of them.
SWITCH_SECONDS = 0.0002
log = logging.getLogger(__name__)


def start_application(*qt_arguments: str) -> QApplication:
    qInstallMessageHandler(_log_qt_message)  # First, since Qt ends the process if it cannot reach the screen.
    application = QApplication.instance() or QApplication(["polewright", *qt_arguments])
    assert isinstance(application, QApplication)
    application.setApplicationName("Polewright")
    application.setDesktopFileName("polewright")
    application.setStyle("Fusion")
    application.setWindowIcon(icon("polewright"))
    install_font(application)
    sys.setswitchinterval(SWITCH_SECONDS)
    _collect_garbage_here(application)
    return application


def _log_qt_message(level: QtMsgType, _: QMessageLogContext, message: str) -> None:
    log.warning("Qt: %s", message)
    if level == QtMsgType.QtFatalMsg:  # On Windows Qt has shown a box of its own.
        print(f"{message.strip()}\nThe details are in {log_path()}", file=sys.stderr, flush=True)


def start_offscreen() -> QApplication:
    if sys.platform == "win32":
        # Offscreen Qt looks for no fonts there, and ours lacks some symbols and most scripts.
        os.environ.setdefault("QT_QPA_FONTDIR", str(Path(os.environ.get("WINDIR", "C:/Windows")) / "Fonts"))
    return start_application("-platform", "offscreen")


def _collect_garbage_here(application: QApplication) -> None:
    """Python collects in whichever thread is allocating, and a Qt object freed in a worker crashes the process."""
    gc.disable()
    gc.freeze()  # What is loaded by now stays for good, and walking it would stall the window.
    timer = QTimer(application, interval=COLLECT_MILLISECONDS)
    timer.timeout.connect(lambda: gc.collect(2 if gc.get_count()[2] >= 60 else 1))
    timer.start()


class FaultReporter:
    """Logs whatever nothing else caught, and says so in one dialog at a time."""

    def __init__(self) -> None:
        self._is_showing = False

    def __call__(self, kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
        text = str(error)
        if not isinstance(error, UserError):
            log.error("Unexpected fault", exc_info=(kind, error, trace))
            text = (
                f"Polewright met an unexpected fault ({kind.__name__}: {text[:300]}).\n\n"
                f"Your project is still open; save it now. The details are in {log_path()}"
            )
        if not self._is_showing:
            self._is_showing = True
            QTimer.singleShot(0, lambda: self._show(text))

    def _show(self, text: str) -> None:
        dialogs.tell(QApplication.activeWindow(), text)
        self._is_showing = False


def _tidying() -> Work[None]:
    """In the background, since a draft may lie on a network drive that is slow to answer."""
    yield Progress(0.0, "Tidying")
    clear_abandoned_drafts()


def run_window(project: Path | None) -> int:
    if sys.platform == "linux" and not any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"))):
        print("There is no display to open a window on. `run PROJECT` needs none.", file=sys.stderr)
        return 1
    if sys.platform == "win32":
        # Otherwise the taskbar shows Python's icon.
        ctypes.windll.shell32.SetCurrentProcessExplicitAppUserModelID(APPLICATION_ID)
    application = start_application()
    use_conventions(conventions_of(QLocale.system()))
    sys.excepthook = FaultReporter()
    window = Window()
    window.show()
    signal.signal(signal.SIGINT, lambda *_: QTimer.singleShot(0, window.close))

    def begin() -> None:
        window.services.runner.start(_tidying())
        if not window.recovery.offer() and project:
            window.files.open(project)

    QTimer.singleShot(0, begin)
    try:
        return application.exec()
    finally:
        window.services.runner.shut_down()

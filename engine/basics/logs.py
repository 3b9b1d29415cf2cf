"""Where Polewright keeps its own files, and the log of unexpected faults."""

from __future__ import annotations

import faulthandler
import logging
import os
import sys
import time
from contextlib import suppress
from logging.handlers import RotatingFileHandler
from pathlib import Path

HOME_VARIABLE = "POLEWRIGHT_HOME"


def home_folder() -> Path:
    """The user's folder for settings, recovery copies and the log."""
    if chosen := os.environ.get(HOME_VARIABLE):
        return Path(chosen)
    if sys.platform == "win32":
        return Path(os.environ.get("LOCALAPPDATA") or Path.home()) / "Polewright"
    if sys.platform == "darwin":
        return Path.home() / "Library/Application Support/Polewright"
    return Path(os.environ.get("XDG_STATE_HOME") or Path.home() / ".local/state") / "polewright"


def log_path() -> Path:
    return home_folder() / "polewright.log"


def start_logging() -> None:
    """Send faults to the log file, never to the console: under pythonw there is none."""
    handler: logging.Handler
    try:
        home_folder().mkdir(parents=True, exist_ok=True)
        handler = RotatingFileHandler(log_path(), maxBytes=1_000_000, backupCount=1, encoding="utf-8")
    except OSError:
        handler = logging.NullHandler()
    logging.basicConfig(handlers=[handler], format="%(asctime)s %(levelname)s %(name)s: %(message)s", force=True)
    logging.captureWarnings(True)


def trace_crashes() -> None:
    """A crash inside Qt or numpy ends the process at once, so its trace goes straight to a file of its own.

    That trace has no date. The next start moves it into the log, with one.
    """
    path = home_folder() / "crash.log"
    with suppress(OSError):
        descriptor = os.open(path, os.O_WRONLY | os.O_CREAT | os.O_APPEND, 0o666)  # Open for the process's life.
        faulthandler.enable(descriptor)
        if trace := path.read_text(encoding="utf-8", errors="replace"):
            when = time.strftime("%Y-%m-%d %H:%M:%S", time.localtime(path.stat().st_mtime))
            logging.getLogger(__name__).error("An earlier run left this trace at %s:\n%s", when, trace)
            os.ftruncate(descriptor, 0)

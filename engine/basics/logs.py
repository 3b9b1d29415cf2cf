"""Where Polewright keeps its own files, and the log of unexpected faults."""

from __future__ import annotations

import logging
import os
import sys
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

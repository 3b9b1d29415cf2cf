"""Sparing start-up the work that Python and PySide do on each import."""

from __future__ import annotations

import builtins
import gc
import importlib


def prepare_to_load() -> None:
    """Comes before the window's modules are imported."""
    gc.disable()  # What loads stays for good. `start_application` sets up the collecting.
    importlib.import_module("PySide6.QtCore")
    # PySide wraps `import`, to read each new module's source for its optional `__feature__`, which nothing here uses.
    builtins.__import__ = getattr(builtins, "__orig_import__", builtins.__import__)

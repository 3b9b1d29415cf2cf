"""Sparing start-up work that libraries do as they load, and that Polewright has no use for."""

from __future__ import annotations

import builtins
import gc
import importlib
import os


def prepare_to_load() -> None:
    """Comes before the window's modules are imported."""
    gc.disable()  # What loads stays for good. `start_application` sets up the collecting.
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "1")  # It would search every installed package for them.
    importlib.import_module("PySide6.QtCore")
    # PySide wraps `import`, to read each new module's source for its optional `__feature__`, which nothing here uses.
    builtins.__import__ = getattr(builtins, "__orig_import__", builtins.__import__)

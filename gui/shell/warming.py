"""Loading the charts' library once the window is up. It must load in the window's thread, so it does in slices."""

from __future__ import annotations

import importlib

from PySide6 import QtCore, QtGui, QtWidgets

from engine.reporting.progress import Progress, Work

# What pyqtgraph imports, then the library itself.
_MODULES = """pydoc multiprocessing.connection cProfile xml.etree.ElementTree PySide6.QtSvg PySide6.QtOpenGL
    PySide6.QtOpenGLWidgets PySide6.QtTest pyqtgraph gui.results.chart_view"""


def warm_up() -> Work[None]:
    step = Progress(0.0, "Loading")
    # pyqtgraph touches every class of Qt, each of which PySide makes on first use. That is half of its time.
    for module in (QtCore, QtGui, QtWidgets):
        for name in dir(module):
            yield step
            getattr(module, name)
    for name in _MODULES.split():
        yield step
        importlib.import_module(name)

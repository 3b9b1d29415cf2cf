"""What every part of one window shares."""

from __future__ import annotations

from PySide6.QtCore import QObject, Signal

from gui.jobs.runner import Runner
from gui.state.document import Document
from gui.state.preferences import Preferences
from gui.state.run_queue import RunQueue
from gui.state.runs import Runs


class Services(QObject):
    explained = Signal(str)  # The help for the field that the user is in.
    announced = Signal(str)  # For the status bar.
    imported = Signal(int, list)  # The first study of an import, and what there is to say about it.
    export_asked = Signal(bool)  # Of the study in view. True is for a PDF.

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.preferences = Preferences(self)
        self.document = Document(self)
        self.runner = Runner(self)
        self.runs = Runs(self, self.runner, self.document)
        self.queue = RunQueue(self, self.runner, self.document, self.runs)
        self.queue.finished.connect(self.announced)

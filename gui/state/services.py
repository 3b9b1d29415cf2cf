"""What every part of one window shares."""

from __future__ import annotations

from PySide6.QtCore import QObject, Signal

from gui.jobs.runner import Runner
from gui.state.document import Document
from gui.state.preferences import Preferences
from gui.state.runs import Runs


class Services(QObject):
    explained = Signal(str)  # The help for the field that the user is in.
    announced = Signal(str)  # For the status bar.

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.preferences = Preferences(self)
        self.document = Document(self)
        self.runner = Runner(self)
        self.runs = Runs(self, self.runner, self.document)

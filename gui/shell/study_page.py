"""One study: its form beside its results."""

from __future__ import annotations

from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QSplitter

from engine.project.derived import opened_row
from engine.reporting.report import Table
from engine.studies import Kind
from gui.forms.pane import FormPane
from gui.results.pane import ResultsPane
from gui.state.services import Services

FORM_WIDTH = 506


class StudyPage(QSplitter):
    def __init__(self, services: Services, kind: Kind, identity: int) -> None:
        super().__init__(Qt.Orientation.Horizontal)
        self._services, self.identity = services, identity
        self.form = FormPane(services, kind, identity)
        self.results = ResultsPane(services, self.run, self.cancel)
        for pane in (self.form, self.results):
            pane.setMinimumWidth(360)
            self.addWidget(pane)
        self.setStretchFactor(1, 1)
        self.setSizes([FORM_WIDTH, 660])
        self.setChildrenCollapsible(False)
        self.setHandleWidth(1)
        self.splitterMoved.connect(self._remember_split)
        self.results.view.row_opened.connect(self._open_row)
        self.form.tables.loaded.connect(self.refresh)
        services.document.changed.connect(self.refresh)
        services.preferences.changed.connect(self.refresh)
        services.runs.changed.connect(self._run_changed)
        services.runs.progressed.connect(self._run_progressed)

    def run(self) -> None:
        document = self._services.document
        if self.form.tables.forget_files():
            self.refresh()
        if self.form.problems:
            self.form.show_first_problem()
        elif entry := document.study(self.identity):
            self._services.runs.start(entry, self.form.tables.datasets(entry.inputs))

    def cancel(self) -> None:
        self._services.runs.cancel(self.identity)

    def refresh(self) -> None:
        """A hidden page waits, and catches up when it is shown."""
        if self.isVisible() and (entry := self._services.document.study(self.identity)):
            self.form.refresh(entry)
            self._run_changed(self.identity)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self.restoreState(self._services.preferences.layout("study"))
        self.refresh()

    def _run_changed(self, identity: int) -> None:
        if identity == self.identity and self.isVisible() and (entry := self._services.document.study(identity)):
            self.results.refresh(entry, len(self.form.problems))

    def _run_progressed(self, identity: int) -> None:
        if identity == self.identity:
            self.results.show_progress(self._services.runs.state(identity))

    def _open_row(self, table: Table, position: int) -> None:
        document, runs = self._services.document, self._services.runs
        if entry := document.study(self.identity):
            origin, *sources = runs.as_run(entry)
            document.add_study(opened_row(table, position, origin, sources))

    def _remember_split(self) -> None:
        self._services.preferences.remember_layout("study", self.saveState())

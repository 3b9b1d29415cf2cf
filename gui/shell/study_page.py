"""One study: its form beside its results."""

from __future__ import annotations

from PySide6.QtCore import Qt
from PySide6.QtGui import QResizeEvent, QShowEvent
from PySide6.QtWidgets import QSplitter

from engine.project.derived import opened_row
from engine.reporting.report import Table
from engine.studies import Kind
from gui.forms.pane import FormPane
from gui.results.pane import ResultsPane
from gui.shell.live import LiveRun
from gui.state.services import Services

FORM_WIDTH, FORM_SHARE = 506, 0.47  # Whichever is less, until the user moves the divider.
TABLES_WIDTH, TABLES_SHARE = 660, 0.56  # The same, for a form that is mostly tables.


class StudyPage(QSplitter):
    def __init__(self, services: Services, kind: Kind, identity: int) -> None:
        super().__init__(Qt.Orientation.Horizontal)
        self._services, self.identity = services, identity
        self.form = FormPane(services, kind, identity)
        self.results = ResultsPane(services, kind, self.run, self.cancel)
        self.results.view.offers.source = identity
        self._live = LiveRun(self.form, services, identity) if kind.is_live else None
        if kind.is_live:
            self.results.hold_sketch(self.form.lend_sketch())
        for pane in (self.form, self.results):
            pane.setMinimumWidth(360)
            self.addWidget(pane)
        self.setStretchFactor(1, 1)
        self.setChildrenCollapsible(False)
        self.setHandleWidth(1)
        self.splitterMoved.connect(self._remember_split)
        self.results.view.row_opened.connect(self._open_row)
        self.form.tables.loaded.connect(self.refresh)
        services.document.changed.connect(self.refresh)
        services.preferences.changed.connect(self.refresh)
        services.runs.changed.connect(self._run_changed)
        services.queue.changed.connect(self._queue_changed)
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
        if self._services.queue.holds(self.identity):
            self._services.queue.cancel()
        self._services.runs.cancel(self.identity)

    def refresh(self) -> None:
        """A hidden page waits, and catches up when it is shown."""
        if self.isVisible() and (entry := self._services.document.study(self.identity)):
            self.form.refresh(entry)
            if self._live:
                self._live.follow(entry)
            self._run_changed(self.identity)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._share_width()
        if self._live:
            self._live.look_again()
        self.refresh()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._share_width()

    def _share_width(self) -> None:
        share, width = self._services.preferences.form_share(), self.width()
        most, usual = (TABLES_WIDTH, TABLES_SHARE) if self.form.status.is_compact else (FORM_WIDTH, FORM_SHARE)
        form = round(share * width if share else min(most, usual * width))
        self.setSizes([form, width - form - self.handleWidth()])

    def _queue_changed(self) -> None:
        self._run_changed(self.identity)

    def _run_changed(self, identity: int) -> None:
        if identity == self.identity and self.isVisible() and (entry := self._services.document.study(identity)):
            needed = sorted(self.form.needed, key=lambda problem: self.form.form.place_of(problem.path))
            self.results.refresh(entry, needed, self.form.errors)

    def _run_progressed(self, identity: int) -> None:
        if identity == self.identity:
            self.results.show_progress(self._services.runs.state(identity))

    def _open_row(self, table: Table, position: int) -> None:
        document, runs = self._services.document, self._services.runs
        entry = document.study(self.identity)
        if entry and (amender := table.amender):
            rows = entry.inputs.get(amender.key) or []
            if not isinstance(rows, list):
                self._services.announced.emit("That list was imported. Press Edit rows above it first.")
                return
            inputs = {**entry.inputs, amender.key: [*rows, amender.row(position)]}
            document.edit_study(self.identity, amender.label.lower(), inputs=inputs)
            self.run()
        elif entry:
            opened = opened_row(table, position, runs.as_run(entry), document.project.studies)
            document.add_studies(opened, f"add {opened[-1].name}", shows_last=True)

    def _remember_split(self) -> None:
        self._services.preferences.remember_form_share(self.sizes()[0] / self.width())

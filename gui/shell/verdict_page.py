"""The page that lists a workspace's checks with pass or fail."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import QTimer, Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from engine.project.batch import input_problems
from engine.project.file import StudyEntry
from engine.project.verdicts import COUNTED, NOT_RUN, Standing, tally, unanswered, verdict_table
from gui.jobs.runner import Job
from gui.results.answer import Remarks
from gui.shell.study_states import Redescribed, standing_now
from gui.state.services import Services
from gui.views.table_model import TableModel
from gui.widgets.controls import Chips, button, column, label, panel, row
from gui.widgets.grid import Grid

ALL = "All"
REDRAW_MILLISECONDS = 200  # And one more for each row: runs can end faster than a long table is worth redrawing.


class VerdictPage(QWidget):
    opened = Signal(int)  # A study's identity.

    def __init__(self, services: Services) -> None:
        super().__init__()
        self._services = services
        self.entries: Sequence[StudyEntry] = ()
        self._standings: dict[int, Standing] = {}
        self._due = Redescribed()
        self._checked: dict[int, tuple[StudyEntry, str]] = {}  # Studies that had not run, with any problem.
        self._checking: Job[list[str]] | None = None
        self._shown: list[int] = []  # Identities, in the table's own order.
        self._words = ""
        self._noted: int | None = None  # One of the studies that the notes came with.
        self.count = label(role="title", wrap=True)
        self.run_button = button("", self.run, "primary")
        self.export_button = button("Export to Excel", lambda: services.export_asked.emit(False))
        self.pdf_button = button("PDF", lambda: services.export_asked.emit(True))
        top = row(self.count, self.run_button, self.export_button, self.pdf_button, margins=(14, 10, 14, 10))
        top.setStretch(0, 1)
        self.notes, self.chips = Remarks(lines=3, plural="notes"), Chips()
        self.model = TableModel(self, services.runner)
        self.grid = Grid(self.model)
        self.grid.setAccessibleName("Pass or fail")
        self.grid.setSelectionBehavior(Grid.SelectionBehavior.SelectRows)
        self.grid.verticalHeader().hide()
        self.grid.allow_sorting()
        self.hint = label(role="small")
        footer = row(self.hint, None, button("Copy table", self.grid.copy_all, "link"))
        body = column(self.notes, self.chips, self.grid, footer, margins=(14, 8, 14, 4))
        body.setStretch(2, 1)
        self.setLayout(column(panel(top, "bar"), body, spacing=0))
        self._timer = QTimer(self, singleShot=True)
        self._timer.timeout.connect(self.refresh)
        self.chips.chosen.connect(self.refresh)
        self.grid.opened.connect(self._open_row)
        services.runs.changed.connect(self._run_changed)
        services.queue.changed.connect(self._restate)
        services.preferences.changed.connect(self._restate)

    def show_studies(self, entries: Sequence[StudyEntry], words: str) -> None:
        """Only those whose names hold the `words` get a row, but all are counted."""
        self.entries, self._words = entries, words
        self.refresh()

    def show_notes(self, notes: Sequence[str], identity: int) -> None:
        """They stay for as long as that study does."""
        self._noted = identity
        self.notes.show_texts(notes)
        self.chips.choose(ALL)

    def run(self) -> None:
        """Those that have not run, or with none all."""
        self.refresh()
        self._services.queue.run(self._not_run() or self.entries)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self.refresh()

    def refresh(self) -> None:
        """A hidden page waits, and catches up when it is shown."""
        self._timer.stop()
        if not self.isVisible():
            return
        services = self._services
        for entry in self._due.among(self.entries):
            self._standings[entry.identity] = self._standing(entry)
        self._standings = {entry.identity: self._standings[entry.identity] for entry in self.entries}
        self._check_inputs()
        self.count.setText(tally(list(self._standings.values())))
        self.run_button.setText(f"Run the {len(self._not_run()):,} not run")
        self.run_button.setVisible(bool(self._not_run()) and not services.queue.is_active)
        if self._noted is not None and not services.document.study(self._noted):
            self.notes.show_texts(())
        results = {standing.result for standing in self._standings.values()}
        chosen = self.chips.names[self.chips.index()] if self.chips.names else ALL
        self.chips.set_names([ALL, *(result for result in COUNTED if result in results or result == chosen)])
        self._show_rows(
            [
                identity
                for identity, standing in self._standings.items()
                if chosen in (ALL, standing.result) and is_match(standing.name, self._words)
            ]
        )

    def _standing(self, entry: StudyEntry) -> Standing:
        standing, (checked, problem) = (
            standing_now(self._services, entry),
            self._checked.get(entry.identity, (None, "")),
        )
        if standing.result == NOT_RUN and checked is entry and problem:
            return unanswered(entry.name, entry.kind, problem, needs_input=True)
        return standing

    def _check_inputs(self) -> None:
        """In the background, so that a study which could not run says why without being tried."""
        services = self._services
        unchecked = [entry for entry in self._not_run() if self._checked.get(entry.identity, (None,))[0] is not entry]
        if unchecked and not (self._checking or services.queue.is_active):
            work = input_problems(unchecked, services.document.folder)
            self._checking = services.runner.start(work, partial(self._inputs_checked, unchecked), owner=self)

    def _inputs_checked(self, entries: Sequence[StudyEntry], job: Job[list[str]]) -> None:
        self._checking = None
        self._checked = {identity: own for identity, own in self._checked.items() if identity in self._standings}
        for entry, problem in zip(entries, job.result or [""] * len(entries), strict=True):
            self._checked[entry.identity] = (entry, problem)
            self._due.forget(entry.identity)
        self.refresh()
        job.complaint()

    def _not_run(self) -> list[StudyEntry]:
        return [entry for entry in self.entries if self._standings[entry.identity].result == NOT_RUN]

    def _show_rows(self, identities: list[int]) -> None:
        """The order, the cursor and the scrolling stay as they were, though columns come and go."""
        header, bar, preferences = (
            self.grid.horizontalHeader(),
            self.grid.verticalScrollBar(),
            self._services.preferences,
        )
        section, order, place = header.sortIndicatorSection(), header.sortIndicatorOrder(), bar.value()
        sorted_by = self.model.titles()[section] if 0 <= section < self.model.columnCount() else None
        current, self._shown = self._current(), identities
        self.model.theme = preferences.theme
        self.model.show(verdict_table([self._standings[identity] for identity in identities]), preferences.system)
        titles = self.model.titles()
        self.grid.sortByColumn(titles.index(sorted_by) if sorted_by in titles else -1, order)
        self.grid.fit()
        if current in identities:
            on_screen = [identities[self.model.position(line)] for line in range(len(identities))]
            self.grid.setCurrentIndex(self.model.index(on_screen.index(current), 0))
        bar.setValue(place)
        part = f"Showing {len(identities):,} of {len(self.entries):,}. " * (len(identities) < len(self.entries))
        self.hint.setText(f"{part}Double-click a row to open its study. Click a heading to sort.")

    def _current(self) -> int | None:
        line = self.grid.currentIndex().row()
        return self._shown[self.model.position(line)] if line >= 0 else None

    def _open_row(self) -> None:
        if (identity := self._current()) is not None:
            self.opened.emit(identity)

    def _run_changed(self, identity: int) -> None:
        self._due.forget(identity)
        if not self._timer.isActive():
            self._timer.start(REDRAW_MILLISECONDS + len(self.entries))

    def _restate(self) -> None:
        self._due = Redescribed()
        self.refresh()


def is_match(text: str, words: str) -> bool:
    return all(word in text.casefold() for word in words.casefold().split())

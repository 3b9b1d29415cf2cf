"""The page that compares the studies chosen in a workspace's list. It runs those that have no current result."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QCheckBox, QWidget

from engine.basics.units import System
from engine.project.comparison import MOST_STUDIES, compare, obstacle
from engine.project.file import StudyEntry, TitleBlock
from engine.project.outcome import Outcome
from engine.reporting.progress import Progress, Work
from gui.jobs.runner import Job
from gui.jobs.waiting import BAR_STEPS, progress_bar
from gui.results.comparison_view import ComparisonView
from gui.shell.export import FileKind
from gui.state.services import Services
from gui.widgets.controls import (
    Flow,
    button,
    column,
    empty,
    label,
    panel,
    row,
    scrolling,
    show_text,
    shrinkable,
    styled,
    tooltip,
    without_shortcut,
)

LONGEST_TICK_LABEL = 260  # Pixels.
MOST_TICKS = 2 * MOST_STUDIES  # Past that, only the chosen studies get one, and the list adds others.


def rivals_of(entry: StudyEntry, studies: Sequence[StudyEntry]) -> list[int]:
    """What Compare chooses: the studies of its kind, or as many of the nearest as can be compared."""
    same = [study.identity for study in studies if study.kind == entry.kind]
    start = max(0, same.index(entry.identity) + 1 - MOST_STUDIES)
    return same[start : start + MOST_STUDIES]


def led_by_comparison(kind: FileKind) -> FileKind:
    """The same kind of file, holding the comparison and then its studies."""

    def write(path: Path, block: TitleBlock, outcomes: Sequence[Outcome], system: System) -> Work[None]:
        yield from kind.write(path, block, [(yield from _comparing(outcomes, system)), *outcomes], system)

    return replace(kind, write=write)


def _comparing(outcomes: Sequence[Outcome], system: System) -> Work[Outcome]:
    yield Progress(0.0, "Comparing")
    return compare(outcomes, system)


class ComparisonPage(QWidget):
    chosen = Signal(list)  # The identities of the studies to select in the list.

    def __init__(self, services: Services) -> None:
        super().__init__()
        self._services = services
        self.identities: list[int] = []
        self.outcome: Outcome | None = None
        self.ticks: dict[int, QCheckBox] = {}
        self._tried: set[int] = set()  # Each study is started once, so that a cancelled run stays cancelled.
        self._sources: list[Outcome] = []  # What the outcome, or the job, compares.
        self._system: System = services.preferences.system
        self._job: Job[Outcome] | None = None
        self._is_refreshing = False
        self._tick_row = Flow(across=14)
        self.close_button = button("Close comparison", lambda: self.chosen.emit([]), "link")
        self.export_button = button("Export to Excel", lambda: services.export_asked.emit(False))
        top = row(
            label("Comparing", "muted"),
            column(None, panel(self._tick_row), None, spacing=0),
            self.export_button,
            self.close_button,
            margins=(14, 6, 14, 6),
            spacing=14,
        )
        top.setStretch(1, 1)
        self.banner = label(role="notice", wrap=True)
        self.status, self._bar = shrinkable(label(role="muted")), progress_bar()
        self.run_button, self.cancel_button = (
            button("Run (F5)", self.run, "primary"),
            button("Cancel (Esc)", self.cancel),
        )
        waiting = row(
            self.run_button, self.cancel_button, column(self.status, self._bar, spacing=3), margins=14, spacing=10
        )
        waiting.setStretch(2, 1)
        self._waiting = panel(waiting)
        self.view = ComparisonView(services)
        self._report_page = styled(scrolling(self.view), "focusable")
        self._report_page.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        layout = column(panel(top, "bar"), self.banner, self._waiting, self._report_page, None, spacing=0)
        layout.setStretch(3, 10_000)
        self.setLayout(layout)
        services.document.changed.connect(self.run)
        services.preferences.changed.connect(self._restyle)
        services.runs.changed.connect(self.refresh)
        services.runs.progressed.connect(self._show_progress)

    def show_studies(self, identities: list[int]) -> None:
        if identities != self.identities:
            self.identities = identities
            self.run()

    def entries(self) -> list[StudyEntry]:
        return list(filter(None, map(self._services.document.study, self.identities)))

    def obstacle(self) -> str:
        return obstacle([entry.kind for entry in self.entries()])

    def running(self) -> list[StudyEntry]:
        return [entry for entry in self.entries() if self._services.runs.state(entry.identity).is_running]

    def has_runs(self) -> bool:
        """That it can cancel: one that an export is making is the export's."""
        return any(self._services.runs.state(identity).job for identity in self.identities)

    def run(self) -> None:
        self._tried.clear()
        self.refresh()

    def cancel(self) -> None:
        self._tried.update(self.identities)
        for identity in self.identities:
            self._services.runs.cancel(identity)

    def take_focus(self) -> None:
        (self._report_page if self._report_page.isVisible() else self.close_button).setFocus()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._tried.clear()
        self._restyle()

    def refresh(self) -> None:
        """A hidden page waits, and catches up when it is shown."""
        if not self.isVisible() or self._is_refreshing:
            return
        self._is_refreshing = True  # Starting a run announces a change.
        try:
            entries, reason = self.entries(), self.obstacle()
            self._show_ticks(entries)
            outcomes = [] if reason else list(map(self._outcome_of, entries))
            lacking = [entry for entry, outcome in zip(entries, outcomes, strict=False) if outcome is None]
            self._compare([] if lacking else list(filter(None, outcomes)))
            self._run_next(lacking)
            self._show_state(reason, lacking)
        finally:
            self._is_refreshing = False

    def _outcome_of(self, entry: StudyEntry) -> Outcome | None:
        runs = self._services.runs
        if (outcome := runs.current_outcome(entry)) or not (error := runs.current_error(entry)):
            return outcome
        return Outcome(entry.name, entry.kind, error=error)

    def _run_next(self, lacking: Sequence[StudyEntry]) -> None:
        running = {entry.identity for entry in self.running()}
        entry = next((entry for entry in lacking if entry.identity not in self._tried), None)
        if entry and not running.intersection(entry.identity for entry in lacking):
            self._tried.add(entry.identity)
            self._services.runs.start(entry, {})

    def _compare(self, outcomes: list[Outcome]) -> None:
        """In the background, since long tables take a moment. Old figures leave the screen at once."""
        system = self._services.preferences.system
        if (list(map(_marks, outcomes)), system) == (list(map(_marks, self._sources)), self._system):
            return
        if self._job:
            self._job.cancel()
        self._sources, self._system, self.outcome, self._job = outcomes, system, None, None
        if outcomes:
            self._job = self._services.runner.start(_comparing(outcomes, system), self._compared, owner=self)

    def _compared(self, job: Job[Outcome]) -> None:
        if job is self._job:
            self._job, self.outcome = None, job.result
            self._restyle()
            job.complaint()

    def _restyle(self) -> None:
        self.refresh()
        if self.isVisible() and self.outcome and self.outcome.report:
            self.view.show_comparison(self.outcome)

    def _show_state(self, reason: str, lacking: Sequence[StudyEntry]) -> None:
        error = self.outcome.error if self.outcome else ""
        show_text(styled(self.banner, "failure" if error else "notice"), reason or error)
        self._report_page.setVisible(bool(self.outcome and self.outcome.report))
        self.export_button.setHidden(bool(reason or error))
        self._waiting.setVisible(bool(lacking))
        is_running = bool(self.running())
        self.run_button.setHidden(is_running)
        self.cancel_button.setVisible(is_running)
        self._bar.setVisible(is_running)
        self.status.setText("Cancelled. The comparison needs a result for each study.")
        self._show_progress()

    def _show_progress(self) -> None:
        if self.isVisible() and (running := self.running()):
            job = self._services.runs.state(running[0].identity).job
            progress = job.progress if job else None
            self.status.setText(f"Running {running[0].name}" + (f": {progress.message}" if progress else ""))
            self._bar.setValue(round(progress.fraction * BAR_STEPS) if progress else 0)

    def _show_ticks(self, entries: Sequence[StudyEntry]) -> None:
        kinds = {entry.kind for entry in entries}
        offered = [study for study in self._services.document.project.studies if study.kind in kinds]
        offered = offered if len(offered) <= MOST_TICKS else list(entries[:MOST_TICKS])
        if [study.identity for study in offered] != list(self.ticks):
            empty(self._tick_row)
            self.ticks = {study.identity: QCheckBox() for study in offered}
            for tick in self.ticks.values():
                tick.clicked.connect(self._ticked)
                self._tick_row.addWidget(tick)
        for study in offered:
            tick = self.ticks[study.identity]
            name = tick.fontMetrics().elidedText(study.name, Qt.TextElideMode.ElideMiddle, LONGEST_TICK_LABEL)
            tick.setText(without_shortcut(name))
            tick.setToolTip(tooltip(study.name))
            tick.setChecked(study.identity in self.identities)

    def _ticked(self) -> None:
        self.chosen.emit([identity for identity, tick in self.ticks.items() if tick.isChecked()])


def _marks(outcome: Outcome) -> tuple[object, ...]:
    """What a comparison depends on. A report holds arrays, so it is known by its identity."""
    return id(outcome.report), outcome.name, outcome.error, outcome.example_notice

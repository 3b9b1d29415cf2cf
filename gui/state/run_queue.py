"""Running studies one at a time: all of them on request, or those with a saved result once a project has opened."""

from __future__ import annotations

from collections.abc import Sequence

from PySide6.QtCore import QObject, QTimer, Signal

from engine.basics.errors import listed
from engine.project.file import StudyEntry
from engine.project.links import sources_of
from engine.studies import KINDS, find_kind
from gui.jobs.runner import Runner
from gui.state.document import Document
from gui.state.runs import Runs

STEP_MILLISECONDS = 30
SETTLING_MILLISECONDS = 500  # After opening, in which the window has the computer to itself.


class RunQueue(QObject):
    changed = Signal()  # It began or ended.
    finished = Signal(str)  # What became of Run all.

    def __init__(self, parent: QObject, runner: Runner, document: Document, runs: Runs) -> None:
        super().__init__(parent)
        self._runner, self._document, self._runs = runner, document, runs
        self.in_view: int | None = None
        self._identities: list[int] = []
        self._current: int | None = None
        self._is_repeating = False
        self._timer = QTimer(self)
        self._timer.timeout.connect(self._step)
        runs.changed.connect(self._hasten)

    @property
    def is_active(self) -> bool:
        return self._timer.isActive()

    def holds(self, identity: int) -> bool:
        """Whether the study is waiting for its turn, or having it."""
        state = self._runs.state(identity)
        return state.is_waiting or (identity == self._current and state.job is not None)

    def run_all(self) -> None:
        self.run(self._document.project.studies)

    def run(self, entries: Sequence[StudyEntry], keeps_waiting: bool = False) -> None:
        """Sources come first, so that each runs once. With `keeps_waiting`, so do those that are in the queue."""
        kinds = {kind.key for kind in KINDS}
        earlier = filter(None, map(self._document.study, self._waiting() if keeps_waiting else ()))
        studies = [entry for entry in (*earlier, *entries) if entry.kind in kinds]
        self._begin(sorted(studies, key=lambda entry: bool(sources_of(entry, studies))), False, 0)

    def repeat_saved(self) -> None:
        """A live study waits until it is looked at, since a job may hold hundreds."""
        saved = [entry for entry in self._document.project.studies if self._runs.current_saved(entry)]
        self._begin([entry for entry in saved if not find_kind(entry.kind).is_live], True, SETTLING_MILLISECONDS)

    def cancel(self) -> None:
        """What has finished is kept."""
        if self._current is not None:
            self._runs.cancel(self._current)
        self._begin([], False, 0)

    def stop(self) -> None:
        self._timer.stop()

    def _begin(self, entries: list[StudyEntry], is_repeating: bool, delay: int) -> None:
        earlier, self._identities = self._identities, [entry.identity for entry in entries]
        self._is_repeating = is_repeating
        if entries:
            self._timer.start(delay)
        else:
            self._timer.stop()
            self._current = None
        for identities, is_waiting in ((earlier, False), (self._identities, True)):
            for identity in identities:
                self._runs.state(identity).is_waiting = is_waiting
        self.changed.emit()

    def _waiting(self) -> list[int]:
        """Without any that an undo has taken out of the project."""
        return [each for each in self._identities if self._runs.state(each).is_waiting and self._document.study(each)]

    def _hasten(self, identity: int) -> None:
        """The next study starts as this one ends. Over hundreds of quick ones, a pause would be much of the time."""
        if identity == self._current and self.is_active and not self._runs.state(identity).job:
            self._timer.start(0)

    def _step(self) -> None:
        self._timer.setInterval(STEP_MILLISECONDS)
        if self._current is not None and self._runs.state(self._current).job:
            return
        waiting = self._waiting()
        # Nobody asked for a repeat, so it gives way to all other work.
        if waiting and self._is_repeating and not self._runner.is_idle():
            return
        if not waiting:
            self._finish()
            return
        identity = self.in_view if self._is_repeating and self.in_view in waiting else waiting[0]
        assert identity is not None
        state, entry = self._runs.state(identity), self._document.study(identity)
        if state.is_running:  # That run may be of the same inputs, and make this one needless.
            return
        state.is_waiting, self._current = False, identity
        if entry and (not self._is_repeating or self._runs.current_saved(entry)):
            self._runs.start(entry, {})
        else:
            self._runs.changed.emit(identity)

    def _finish(self) -> None:
        entries = [entry for identity in self._identities if (entry := self._document.study(identity))]
        was_repeating = self._is_repeating
        self._begin([], False, 0)
        reports = [(entry, outcome.report) for entry in entries if (outcome := self._runs.current_outcome(entry))]
        parts = [] if was_repeating or not entries else [f"{len(reports):,} of {len(entries):,} ran."]
        failing = [entry for entry, report in reports if report and report.verdict and not report.verdict.passes]
        for words, named in (
            ("The answer differs from the saved one in", list(filter(self._runs.current_disagreement, entries))),
            ("Could not run", list(filter(self._runs.current_error, entries))),
            ("Fails its check", [] if was_repeating else failing),
        ):
            parts += [f"{words}: {listed(entry.name for entry in named)}."] if named else []
        if parts:
            self.finished.emit(" ".join(parts))

"""The runs of the open project's studies, and their latest results."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, Signal

from engine.batch import run_study
from engine.project import StudyEntry
from engine.study import Outcome
from gui.runner import Job, Runner


@dataclass
class RunState:
    job: Job[Outcome] | None = None
    outcome: Outcome | None = None
    inputs: Mapping[str, Any] | None = None  # The stored inputs that gave the outcome.
    error: str = ""
    failed_inputs: Mapping[str, Any] | None = None
    was_cancelled: bool = False

    def current_outcome(self, entry: StudyEntry) -> Outcome | None:
        """The outcome under the study's present name, unless its inputs have changed since."""
        if self.outcome is None or self.inputs != entry.inputs:
            return None
        return replace(self.outcome, name=entry.name, notes=entry.notes)

    def current_error(self, entry: StudyEntry) -> str:
        return self.error if self.failed_inputs == entry.inputs else ""


class Runs(QObject):
    changed = Signal(int)  # A run of this study started or ended.
    progressed = Signal(int)

    def __init__(self, parent: QObject, runner: Runner) -> None:
        super().__init__(parent)
        self._runner = runner
        self._states: defaultdict[int, RunState] = defaultdict(RunState)

    def state(self, identity: int) -> RunState:
        return self._states[identity]

    def start(self, entry: StudyEntry, folder: Path | None) -> None:
        """A new run cancels the study's earlier one."""
        self.cancel(entry.identity)
        state = self.state(entry.identity)
        state.error, state.was_cancelled = "", False
        state.job = self._runner.start(
            run_study(entry, folder),
            on_end=lambda job: self._end(entry, job),
            on_progress=lambda _: self.progressed.emit(entry.identity),
        )
        self.changed.emit(entry.identity)

    def cancel(self, identity: int) -> None:
        if job := self.state(identity).job:
            job.cancel()

    def adopt(self, entry: StudyEntry, outcome: Outcome) -> None:
        """Keep a result that an export had to compute, so that the screen shows what was exported."""
        state = self.state(entry.identity)
        if outcome.report and state.job is None and state.current_outcome(entry) is None:
            state.outcome, state.inputs, state.was_cancelled = outcome, entry.inputs, False
            self.changed.emit(entry.identity)

    def clear(self) -> None:
        for identity in list(self._states):
            self.cancel(identity)
        self._states.clear()

    def _end(self, entry: StudyEntry, job: Job[Outcome]) -> None:
        state = self._states.get(entry.identity)
        if state is None or state.job is not job:
            return
        state.job, state.failed_inputs = None, entry.inputs
        state.was_cancelled = not job.completed and job.error is None
        if job.completed:
            state.outcome, state.inputs = job.result, entry.inputs
        state.error = "The run stopped on an unexpected fault."
        try:
            state.error = job.complaint()
        finally:
            self.changed.emit(entry.identity)

"""The runs of the open project's studies, and their latest results."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from PySide6.QtCore import QObject, Signal

from engine.inputs.validation import InvalidInputs
from engine.project.batch import Surroundings, run_study
from engine.project.file import StudyEntry
from engine.project.links import linked_studies
from engine.project.marks import example_notice
from engine.project.outcome import Outcome
from engine.tables.dataset import Dataset
from gui.jobs.runner import Job, Runner
from gui.state.document import Document


@dataclass(frozen=True)
class Basis:
    """What a result rests on. Names are no part of it, so a renamed source leaves its dependants current."""

    inputs: tuple[Mapping[str, Any], ...] = ()  # Those of the study, then those of each study that it links to.
    studies: tuple[StudyEntry, ...] = field(default=(), compare=False)  # The same studies, whole.


@dataclass
class RunState:
    job: Job[Outcome] | None = None
    outcome: Outcome | None = None
    basis: Basis = Basis()  # What gave the outcome.
    error: str = ""
    failed_basis: Basis = Basis()
    was_cancelled: bool = False


class Runs(QObject):
    changed = Signal(int)  # A run of this study started or ended.
    progressed = Signal(int)

    def __init__(self, parent: QObject, runner: Runner, document: Document) -> None:
        super().__init__(parent)
        self._runner, self._document = runner, document
        self._states: defaultdict[int, RunState] = defaultdict(RunState)

    def state(self, identity: int) -> RunState:
        return self._states[identity]

    def _basis(self, entry: StudyEntry, studies: Sequence[StudyEntry] = ()) -> Basis:
        links = list(linked_studies(entry, studies or self._document.project.studies))
        sources = [source for _, source in links]
        own = {**entry.inputs, **{key: True for key, _ in links}}
        return Basis((own, *(source.inputs for source in sources)), (entry, *sources))

    def as_run(self, entry: StudyEntry) -> tuple[StudyEntry, ...]:
        """The study and its sources as they gave its latest outcome, with any marks that were accepted since."""
        basis, then = self._basis(entry), self.state(entry.identity).basis
        return basis.studies if basis == then else then.studies

    def is_source_changed(self, entry: StudyEntry) -> bool:
        """Whether the outcome is out of date through a link alone."""
        return self.state(entry.identity).basis.inputs[:1] == self._basis(entry).inputs[:1]

    def current_outcome(self, entry: StudyEntry) -> Outcome | None:
        """The outcome under the study's present name, unless its inputs or its sources' have changed since."""
        state = self.state(entry.identity)
        if state.outcome is None or state.basis != self._basis(entry):
            return None
        notice = example_notice(entry, self._document.project.studies)
        return replace(state.outcome, name=entry.name, notes=entry.notes, example_notice=notice)

    def current_error(self, entry: StudyEntry) -> str:
        state = self.state(entry.identity)
        return state.error if state.error and state.failed_basis == self._basis(entry) else ""

    def surroundings(self) -> Surroundings:
        studies = self._document.project.studies
        known = {entry.identity: outcome for entry in studies if (outcome := self.current_outcome(entry))}
        return Surroundings(self._document.folder, studies, known)

    def start(self, entry: StudyEntry, tables: Mapping[str, Dataset]) -> None:
        """A new run cancels the study's earlier one. `tables` are those that its form has read."""
        self.cancel(entry.identity)
        state, around, basis = self.state(entry.identity), self.surroundings(), self._basis(entry)
        state.error, state.was_cancelled = "", False
        state.job = self._runner.start(
            run_study(entry, around, tables),
            on_end=lambda job: self._end(entry, basis, around, job),
            on_progress=lambda _: self.progressed.emit(entry.identity),
        )
        self.changed.emit(entry.identity)

    def cancel(self, identity: int) -> None:
        if job := self.state(identity).job:
            job.cancel()

    def adopt(self, around: Surroundings) -> None:
        """Keep the results that an export or a link had to compute, so that the screen shows what was used."""
        for entry in around.studies:
            state, outcome = self.state(entry.identity), around.outcomes.get(entry.identity)
            is_wanted = state.job is None and self._document.study(entry.identity) == entry
            if outcome and outcome.report and is_wanted and self.current_outcome(entry) is None:
                state.outcome, state.was_cancelled = outcome, False
                state.basis = self._basis(entry, around.studies)
                self.changed.emit(entry.identity)

    def clear(self) -> None:
        for identity in list(self._states):
            self.cancel(identity)
        self._states.clear()

    def _end(self, entry: StudyEntry, basis: Basis, around: Surroundings, job: Job[Outcome]) -> None:
        state = self._states.get(entry.identity)
        if state is None or state.job is not job:
            return
        self.adopt(around)
        state.job, state.failed_basis = None, basis
        state.was_cancelled = not job.completed and job.error is None
        if job.completed:
            state.outcome, state.basis = job.result, basis
        state.error = "The run stopped on an unexpected fault."
        try:
            state.error = job.error.by_labels if isinstance(job.error, InvalidInputs) else job.complaint()
        finally:
            self.changed.emit(entry.identity)

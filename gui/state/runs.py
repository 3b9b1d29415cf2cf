"""The runs of the open project's studies, their latest results, and the results that its file holds."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, QTimer, Signal

from engine.inputs.validation import InvalidInputs
from engine.project.batch import Surroundings, run_study, with_source_names
from engine.project.file import Project, StudyEntry
from engine.project.fingerprints import fingerprint, linked_files, nameless_inputs
from engine.project.links import linked_studies, may_link, sources_of
from engine.project.marks import example_notice
from engine.project.outcome import Outcome
from engine.project.saved import SavedResult, disagreement, read_result
from engine.reporting.formats import Wording
from engine.reporting.progress import Work
from engine.tables.dataset import Dataset
from gui.jobs.runner import Job, Runner
from gui.state.document import Document

WATCH_MILLISECONDS = 100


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
    needs_input: bool = False  # The error is of inputs that are missing or wrong.
    failed_basis: Basis = Basis()
    was_cancelled: bool = False
    is_waiting: bool = False  # For its turn in the queue.
    is_borrowed: bool = False  # An export, or a study that links to it, is running it.
    is_due: bool = False  # It is about to run by itself.
    is_live: bool = False  # Nobody asked for its latest run.
    job_basis: Basis = Basis()
    stored: tuple[object, Any] = (None, None)  # The result that was last written, and what it was written as.
    saved: SavedResult | None = None
    saved_basis: Basis = Basis()
    disagreement: Wording | None = None  # Between the saved result and a run of the same inputs.
    disputed: str = ""  # The fingerprint of those inputs.
    outdated: set[str] = field(default_factory=set)  # Fingerprints that its linked files do not give.

    @property
    def is_running(self) -> bool:
        return self.job is not None or self.is_borrowed

    @property
    def is_updating(self) -> bool:
        """Whether it is following an edit, which it does with no fuss."""
        return self.is_live if self.job else self.is_due


class Runs(QObject):
    changed = Signal(int)  # A run of this study started or ended.
    progressed = Signal(int)
    disagreed = Signal(int)

    def __init__(self, parent: QObject, runner: Runner, document: Document) -> None:
        super().__init__(parent)
        self._runner, self._document = runner, document
        self._states: defaultdict[int, RunState] = defaultdict(RunState)
        self._lent: list[Surroundings] = []
        self._borrowed: set[int] = set()
        self._file_check: Job[Any] | None = None
        self._watch = QTimer(self, interval=WATCH_MILLISECONDS)
        self._watch.timeout.connect(self._follow_borrowers)

    def state(self, identity: int) -> RunState:
        return self._states[identity]

    def _basis(self, entry: StudyEntry, studies: Sequence[StudyEntry] = ()) -> Basis:
        studies = studies or self._document.project.studies
        sources = sources_of(entry, studies)
        return Basis((nameless_inputs(entry, studies), *(source.inputs for source in sources)), (entry, *sources))

    def is_current(self, entry: StudyEntry) -> bool:
        """Whether it has an outcome, and neither its inputs nor its sources' have changed since."""
        state = self.state(entry.identity)
        return bool(
            state.outcome and state.basis == self._basis(entry) and state.outcome.fingerprint not in state.outdated
        )

    def current_outcome(self, entry: StudyEntry) -> Outcome | None:
        """Under the present names of the study and its sources."""
        state, studies = self.state(entry.identity), self._document.project.studies
        if state.outcome is None or not self.is_current(entry):
            return None
        names = {key: source.name for key, source in linked_studies(entry, studies)}
        state.outcome = with_source_names(state.outcome, names)
        return replace(state.outcome, name=entry.name, notes=entry.notes, example_notice=example_notice(entry, studies))

    def current_saved(self, entry: StudyEntry) -> SavedResult | None:
        """The saved result, while it stands in for a run of the same inputs."""
        state = self.state(entry.identity)
        if state.saved is None or state.saved.fingerprint in state.outdated or self.is_current(entry):
            return None
        return state.saved if state.saved_basis == self._basis(entry) else None

    def current_error(self, entry: StudyEntry) -> str:
        state = self.state(entry.identity)
        return state.error if state.error and state.failed_basis == self._basis(entry) else ""

    def current_disagreement(self, entry: StudyEntry) -> Wording | None:
        state = self.state(entry.identity)
        is_disputed = state.outcome and state.outcome.fingerprint == state.disputed and self.is_current(entry)
        return state.disagreement if is_disputed else None

    def why_out_of_date(self, entry: StudyEntry) -> str:
        then, now = self.state(entry.identity).basis, self._basis(entry)
        if then == now:
            return "a linked file has"
        return "a linked study has" if then.inputs[:1] == now.inputs[:1] else "the inputs have"

    def as_run(self, entry: StudyEntry) -> tuple[StudyEntry, ...]:
        """The study and its sources as they gave its latest outcome, with any marks that were accepted since."""
        basis, then = self._basis(entry), self.state(entry.identity).basis
        return basis.studies if basis == then else then.studies

    def surroundings(self, entries: Sequence[StudyEntry]) -> Surroundings:
        """For work on these studies that is about to start. Any study that it runs shows as running."""
        studies, needed, unseen = self._document.project.studies, {}, list(entries)
        while unseen:
            if (entry := unseen.pop()).identity not in needed:
                needed[entry.identity] = self.current_outcome(entry)
                unseen += sources_of(entry, studies)
        known = {identity: outcome for identity, outcome in needed.items() if outcome}
        self._lent.append(Surroundings(self._document.folder, studies, known, takes_fingerprints=True))
        self._watch.start()
        return self._lent[-1]

    def start(self, entry: StudyEntry, tables: Mapping[str, Dataset], is_live: bool = False) -> None:
        """A new run cancels the study's earlier one. `tables` are those that its form has read."""
        self.cancel(entry.identity)
        state, around, basis = self.state(entry.identity), self.surroundings([entry]), self._basis(entry)
        state.error, state.was_cancelled, state.is_waiting = "", False, False
        state.is_due, state.is_live, state.job_basis = False, is_live, basis
        state.job = self._runner.start(
            run_study(entry, around, tables),
            on_end=lambda job: self._end(entry, basis, around, job),
            on_progress=lambda _: self.progressed.emit(entry.identity),
        )
        self.changed.emit(entry.identity)

    def cancel(self, identity: int) -> None:
        if job := self.state(identity).job:
            job.cancel()

    def drop_overtaken(self, entry: StudyEntry) -> None:
        """Cancels a run of inputs that have changed since, and leaves no word of it."""
        state = self.state(entry.identity)
        if state.job and state.job_basis != self._basis(entry):
            state.job.cancel()
            state.job = None
            self.changed.emit(entry.identity)

    def set_due(self, identity: int, is_due: bool) -> None:
        if (state := self._states.get(identity)) and state.is_due != is_due:
            state.is_due = is_due
            self.changed.emit(identity)

    def adopt(self, around: Surroundings) -> None:
        """Keep the results that an export or a link had to compute, so that the screen shows what was used."""
        for entry in [entry for entry in around.studies if entry.identity in around.ran]:
            state, outcome = self.state(entry.identity), around.outcomes.get(entry.identity)
            is_wanted = state.job is None and self._document.study(entry.identity) == entry
            if outcome and outcome.report and is_wanted and not self.is_current(entry):
                around.ran.discard(entry.identity)
                self._keep(entry.identity, outcome, self._basis(entry, around.studies))
                self.changed.emit(entry.identity)
        self._show_borrowed()

    def clear(self) -> None:
        for identity in list(self._states):
            self.cancel(identity)
        self._states.clear()
        self._lent.clear()
        self._borrowed.clear()

    def restore(self, project: Project, standing: Mapping[int, SavedResult]) -> None:
        """For a project that is about to be shown."""
        self.clear()
        for entry in project.studies:
            state = self.state(entry.identity)
            if entry.result is not None:
                state.saved, state.saved_basis = standing.get(entry.identity), self._basis(entry, project.studies)

    def project_with_results(self) -> Project:
        """As it is to be written. A study that has not run keeps what its file held, until its inputs change."""
        project, studies = self._document.project, []
        for entry in project.studies:
            state, result = self.state(entry.identity), None
            # Only a source's new name changes the words of a result.
            outcome = self.current_outcome(entry) if may_link(entry) else self.is_current(entry) and state.outcome
            if outcome and outcome.report and outcome.fingerprint:
                if state.stored[0] is not outcome.report:
                    state.stored = (outcome.report, SavedResult.of(outcome.report, outcome.fingerprint).as_stored())
                result = state.stored[1]
            elif state.saved_basis.inputs and state.saved_basis == self._basis(entry):
                result = state.saved.as_stored() if state.saved else entry.result
            studies.append(replace(entry, result=result))
        return replace(project, studies=tuple(studies))

    def mark_saved(self, written: Project) -> None:
        for entry in written.studies:
            state = self.state(entry.identity)
            saved = None if entry.result is None else read_result(entry.result)
            # A run that ended while the file was being written is not in it.
            if saved and state.outcome and saved.fingerprint == state.outcome.fingerprint:
                state.saved, state.saved_basis = saved, state.basis
            elif entry.result is None:
                state.saved, state.saved_basis = None, Basis()

    def has_unsaved_results(self) -> bool:
        """Whether the project has a file, which lacks a result that is on screen."""
        return self._document.path is not None and any(map(self._is_unsaved, self._document.project.studies))

    def _is_unsaved(self, entry: StudyEntry) -> bool:
        state = self.state(entry.identity)
        if state.is_live and not state.disputed:  # Looking at a study is no change to it.
            return False
        kept = ("", state.saved.fingerprint if state.saved else "")
        return bool(state.outcome and state.outcome.fingerprint not in kept and self.is_current(entry))

    def check_files(self) -> None:
        """In the background, whether the linked files still hold what each result was computed from."""
        results = [
            (identity, result.fingerprint, basis)
            for identity, state in self._states.items()
            for result, basis in ((state.outcome, state.basis), (state.saved, state.saved_basis))
            if result and result.fingerprint and any(map(linked_files, basis.studies))
        ]
        if self._file_check:
            self._file_check.cancel()
        if results:
            self._file_check = self._runner.start(_outdated(results, self._document.folder), self._files_checked)

    def _files_checked(self, job: Job[dict[tuple[int, str], bool]]) -> None:
        for (identity, digest), is_outdated in (job.result or {}).items():
            state = self._states.get(identity)
            if state and job is self._file_check and is_outdated != (digest in state.outdated):
                state.outdated ^= {digest}
                self.changed.emit(identity)

    def _keep(self, identity: int, outcome: Outcome, basis: Basis) -> None:
        state = self.state(identity)
        state.outcome, state.basis, state.error, state.was_cancelled = outcome, basis, "", False
        state.outdated.discard(outcome.fingerprint)
        if (entry := self._document.study(identity)) and self.is_current(entry):
            state.is_waiting = False
        if not (state.saved and outcome.report):
            return
        if state.saved.fingerprint == outcome.fingerprint:
            found = disagreement(state.saved, outcome.report)
            # An undo back to these inputs must not bring the superseded figures back.
            state.saved = SavedResult.of(outcome.report, outcome.fingerprint)
            if found:
                state.disagreement, state.disputed = found, outcome.fingerprint
                self.disagreed.emit(identity)
        elif state.saved_basis == basis:  # The same inputs, so a file has changed.
            state.outdated.add(state.saved.fingerprint)

    def _follow_borrowers(self) -> None:
        if self._show_borrowed():
            for around in list(self._lent):
                self.adopt(around)
        if self._runner.is_idle():
            self._lent.clear()
            self._show_borrowed()
            self._watch.stop()

    def _show_borrowed(self) -> bool:
        running = {identity for around in self._lent for identity in tuple(around.running)}
        changed, self._borrowed = running ^ self._borrowed, running
        for identity in changed:
            self.state(identity).is_borrowed = identity in running
            self.changed.emit(identity)
        return bool(changed)

    def _end(self, entry: StudyEntry, basis: Basis, around: Surroundings, job: Job[Outcome]) -> None:
        state = self._states.get(entry.identity)
        if state is None or state.job is not job:
            return
        self.adopt(around)
        self._lent = [other for other in self._lent if other is not around]
        state.job, state.failed_basis = None, basis
        state.was_cancelled = not job.completed and job.error is None
        if job.completed and job.result:
            self._keep(entry.identity, job.result, basis)
        if any(map(linked_files, basis.studies)):
            self.check_files()
        state.needs_input = isinstance(job.error, InvalidInputs)
        state.error = "The run stopped on an unexpected fault."
        try:
            state.error = job.error.by_labels if isinstance(job.error, InvalidInputs) else job.complaint()
        finally:
            self.changed.emit(entry.identity)


def _outdated(results: Sequence[tuple[int, str, Basis]], folder: Path | None) -> Work[dict[tuple[int, str], bool]]:
    found = {}
    for identity, digest, basis in results:
        if (identity, digest) not in found:
            found[identity, digest] = digest != (yield from fingerprint(basis.studies[0], basis.studies, folder))
    return found

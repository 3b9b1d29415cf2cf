"""The open project, and every change to it. Projects are immutable, so undo only has to keep the earlier one."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from engine.basics.errors import InputPath, UserError
from engine.inputs.model import fields_of
from engine.inputs.references import cleared_by, renaming
from engine.project.examples import notes_after_edit
from engine.project.file import MOST_STUDIES, Project, StudyEntry, TitleBlock
from engine.project.links import free_names, renamed
from engine.project.marks import carried, without_marks
from engine.studies import find_kind

REMOVED: Any = object()  # As a value, deletes the key.


def with_value(node: Any, path: InputPath, value: Any) -> Any:
    """A copy of `node` with one value changed. Everything off the path is shared, so large tables cost nothing."""
    if not path:
        return value
    step = path[0]
    if isinstance(step, int):
        return [*node[:step], with_value(node[step], path[1:], value), *node[step + 1 :]]
    mapping = dict(node) if isinstance(node, Mapping) else {}
    mapping[step] = with_value(mapping.get(step), path[1:], value)
    return {key: item for key, item in mapping.items() if item is not REMOVED}


def _edited(study: StudyEntry, changes: Mapping[str, Any]) -> StudyEntry:
    edited = replace(study, **changes)
    if "inputs" in changes and "notes" not in changes and edited.inputs != study.inputs:
        edited = replace(edited, notes=notes_after_edit(study.notes))
    # Marks that come with the change are those of the new inputs already.
    before = edited if "from_example" in changes else study
    return replace(edited, from_example=carried(before.from_example, before.inputs, edited.inputs) or {})


class _Change(QUndoCommand):
    def __init__(self, document: Document, text: str, after: Project, study: int | None, burst: object) -> None:
        super().__init__(text)
        self._document, self._before, self._after = document, document.project, after
        self._study, self._burst = study, burst

    def id(self) -> int:
        return 1

    def mergeWith(self, other: QUndoCommand) -> bool:
        """The keystrokes of one visit to a field undo together."""
        if not isinstance(other, _Change) or self._burst is None or other._burst != self._burst:
            return False
        self._after = other._after
        self.setObsolete(self._after == self._before)
        return True

    def redo(self) -> None:
        self._document.show(self._after, self._study)

    def undo(self) -> None:
        self._document.show(self._before, self._study)


class Document(QObject):
    changed = Signal()
    loaded = Signal()  # Another project has taken the place of the last.
    touched = Signal(int)  # The study that a change concerned, so that undo never acts out of sight.

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.project = Project()
        self._by_identity: dict[int, StudyEntry] = {}
        self.path: Path | None = None
        self.name = "Untitled"
        self.history = QUndoStack(self)
        # The last edit's burst and path, and its study after it and before the burst.
        self._visit: tuple[object, InputPath, StudyEntry | None, StudyEntry] | None = None

    @property
    def is_modified(self) -> bool:
        return not self.history.isClean()

    @property
    def folder(self) -> Path | None:
        return self.path.parent if self.path else None

    def study(self, identity: int) -> StudyEntry | None:
        return self._by_identity.get(identity)

    def load(self, project: Project, path: Path | None, name: str, is_saved: bool = True) -> None:
        self.path, self.name = path, name
        self.history.clear()
        if not is_saved:
            self.history.resetClean()
        self.show(project, None)
        self.loaded.emit()

    def mark_saved(self, path: Path) -> None:
        self.path, self.name = path, path.stem
        self.history.setClean()
        self.changed.emit()

    def show(self, project: Project, study: int | None) -> None:
        self.project, self._by_identity = project, {entry.identity: entry for entry in project.studies}
        self.changed.emit()
        if study is not None and self.study(study):
            self.touched.emit(study)

    def add_study(self, entry: StudyEntry, after: int | None = None) -> None:
        """Adds a copy of `entry` under a name that is not yet taken."""
        (added,), studies = self._copies([entry]), list(self.project.studies)
        position = next((index + 1 for index, study in enumerate(studies) if study.identity == after), len(studies))
        studies.insert(position, added)
        self._change(f"add {added.name}", replace(self.project, studies=tuple(studies)), added.identity)

    def add_studies(self, entries: Sequence[StudyEntry], text: str, shows_last: bool = False) -> list[StudyEntry]:
        """All or none, as one step of undo. Returns their copies."""
        added = self._copies(entries)
        shown = added[-1].identity if shows_last else None
        self._change(text, replace(self.project, studies=(*self.project.studies, *added)), shown)
        return added

    def _copies(self, entries: Sequence[StudyEntry]) -> list[StudyEntry]:
        if (count := len(self.project.studies) + len(entries)) > MOST_STUDIES:
            raise UserError(f"A project holds at most {MOST_STUDIES:,} studies, and this would make {count:,}.")
        names = free_names((entry.name for entry in entries), self.project.studies)
        return [
            StudyEntry(entry.kind, name, entry.inputs, entry.notes, from_example=entry.from_example)
            for entry, name in zip(entries, names, strict=True)
        ]

    def remove_study(self, identity: int) -> None:
        studies = tuple(study for study in self.project.studies if study.identity != identity)
        self._change("delete study", replace(self.project, studies=studies), identity)

    def rename_study(self, identity: int, name: str) -> None:
        if (study := self.study(identity)) and name != study.name:
            self._change("rename", replace(self.project, studies=renamed(self.project.studies, study, name)), identity)

    def edit_study(self, identity: int, text: str, burst: object = None, **changes: Any) -> None:
        """Consecutive edits with an equal `burst` make one step of undo."""
        studies = tuple(
            _edited(study, changes) if study.identity == identity else study for study in self.project.studies
        )
        self._change(text, replace(self.project, studies=studies), identity, burst)

    def set_input(self, identity: int, path: InputPath, value: Any, burst: object = None) -> None:
        """Inputs that name a renamed row follow it, and a choice clears those that belonged to the last one."""
        if (study := self.study(identity)) is None:
            return
        # A name passes through others as it is typed, so each keystroke starts again from before the first.
        start = study
        if burst is not None and self._visit and (self._visit[0], self._visit[2]) == (burst, study):
            if self._visit[1] == path:
                start = self._visit[3]
            elif self._visit[1] == path[:-2]:  # The first keystroke made the row, so it has had no name.
                start = replace(study, inputs=with_value(study.inputs, path, REMOVED))
        model = find_kind(study.kind).inputs
        inputs, marks = with_value(start.inputs, path, value), without_marks(start.from_example, path)
        if rename := renaming(model, start.inputs, path, value):
            inputs, marks = (rename.applied(fields_of(model), part) for part in (inputs, marks))
        for key in cleared_by(model, start.inputs, path, value):
            inputs = with_value(inputs, (key,), REMOVED)
        if start is study and not rename:
            self.edit_study(identity, "edit", burst, inputs=inputs)
        else:
            self.edit_study(identity, "edit", burst, inputs=inputs, from_example=marks or {})
        self._visit = (burst, path, self.study(identity), start)

    def restore(self, entry: StudyEntry, burst: object) -> None:
        """Takes back the edits of one `burst`, marks and all."""
        studies = tuple(entry if study.identity == entry.identity else study for study in self.project.studies)
        self._change("edit", replace(self.project, studies=studies), entry.identity, burst)

    def accept_example(self, identity: int, path: InputPath = (), burst: object = None) -> None:
        """The values at or under `path` are the user's own from here on."""
        if study := self.study(identity):
            self.edit_study(identity, "accept", burst, from_example=without_marks(study.from_example, path) or {})

    def set_title_block(self, block: TitleBlock) -> None:
        self._change("edit title block", replace(self.project, title_block=block), None)

    def _change(self, text: str, project: Project, study: int | None, burst: object = None) -> None:
        if project != self.project:
            self.history.push(_Change(self, text, project, study, burst))

"""The top of a form: filling it with an example or a preset, and accepting an example's values."""

from __future__ import annotations

from dataclasses import replace

from PySide6.QtWidgets import QFrame

from engine.basics.errors import listed
from engine.inputs.model import Preset
from engine.project.examples import notes_after_edit, worked_example
from engine.project.file import StudyEntry
from engine.project.marks import marked, own_entries, whose_marks
from engine.studies import Kind
from gui.state.document import Document
from gui.widgets import dialogs
from gui.widgets.controls import Flow, button, column, label, panel, styled

REPLACE = "Replace"


class ExampleBar(QFrame):
    def __init__(self, document: Document, kind: Kind, identity: int) -> None:
        super().__init__()
        self._document, self._kind, self._identity = document, kind, identity
        self.notice = label(
            f"Tinted values are {whose_marks(kind)}, until you edit or accept them.", "small", wrap=True
        )
        self.accept_all = button("Accept all", lambda: document.accept_example(identity), "link")
        self.fill = button("Fill with an example", self.fill_with_example, "link")
        self.fill.setProperty("help", "A worked example that runs as it stands. Its values are marked as not your own.")
        links = Flow(down=0)
        links.addWidget(self.accept_all)
        links.addWidget(self.fill)
        self._layout = column(self.notice, panel(links), spacing=0)
        self.setLayout(self._layout)

    def refresh(self, entry: StudyEntry, has_marks: bool) -> None:
        styled(self, "example" if has_marks else "")
        self._layout.setContentsMargins(*((8, 4, 8, 2) if has_marks else (0, 0, 0, 0)))
        self.notice.setHidden(not has_marks)
        self.accept_all.setHidden(not has_marks)
        self.fill.setHidden(has_marks and entry.inputs == entry.from_example and bool(entry.notes))

    def fill_with_example(self) -> None:
        if (entry := self._document.study(self._identity)) and self._may_replace(own_entries(entry)):
            example = worked_example(self._kind)
            notes = "\n\n".join(filter(None, [notes_after_edit(entry.notes), example.notes]))
            self._document.edit_study(
                self._identity,
                "fill with an example",
                inputs=example.inputs,
                from_example=example.from_example,
                notes=notes,
            )

    def apply_preset(self, preset: Preset) -> None:
        """A code's figures are nobody's example, even where they equal the example's."""
        entry, keys = self._document.study(self._identity), list(preset.inputs)
        if entry is None or (preset.is_example and not self._may_replace(own_entries(entry, keys))):
            return
        others = {key: mark for key, mark in entry.from_example.items() if key not in keys}
        entry = replace(entry, inputs={**entry.inputs, **preset.inputs}, from_example=others)
        marks = marked(entry, keys).from_example if preset.is_example else others
        self._document.edit_study(self._identity, "apply preset", inputs=entry.inputs, from_example=marks)

    def _may_replace(self, labels: list[str]) -> bool:
        question = f"The example will replace what you have entered: {listed(labels)}. Undo brings it back."
        return not labels or dialogs.ask(self, question, [REPLACE, dialogs.CANCEL]) == REPLACE

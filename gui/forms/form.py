"""A form, generated from an inputs model."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from PySide6.QtWidgets import QWidget

from engine.errors import InputPath
from engine.inputs.fields import Choice, Field
from engine.inputs.model import Inputs, Nested, Rows, fields_of, groups_of
from engine.inputs.records import Records
from engine.inputs.validation import Problem
from gui.forms.editors import Binding, ChoiceEditor, Editor, LineEditor
from gui.forms.table_editor import TableEditor
from gui.widgets import column, label, show_text


class Form(QWidget):
    def __init__(self, model: type[Inputs], binding: Binding) -> None:
        super().__init__()
        self._model, self._binding = model, binding
        self.editors: dict[str, Editor] = {}
        self._groups: list[tuple[QWidget, list[Editor]]] = []
        fields = fields_of(model)
        self.setLayout(layout := column())
        for title, keys in groups_of(model).items():
            editors = {key: _editor_for(fields[key], binding.child(key)) for key in keys}
            self.editors |= editors
            if title:
                self._groups.append((label(title, "section"), list(editors.values())))
                layout.addWidget(self._groups[-1][0])
            for editor in editors.values():
                layout.addWidget(editor)

    def refresh(self, stored: Any, problems: Sequence[Problem]) -> None:
        values = self._model.with_defaults(stored)
        for key, editor in self.editors.items():
            own = editor.binding.own(problems)
            editor.refresh(values.get(key), own, values)
            # A field with a problem shows even where it does not apply, or nobody could mend it.
            editor.setHidden(not (editor.field.applies(values) or own or (editor.hasFocus() and editor.was_invalid)))
            editor.was_invalid = bool(own) or (editor.was_invalid and editor.hasFocus())
        for heading, editors in self._groups:
            heading.setHidden(all(editor.isHidden() for editor in editors))

    def focus_on(self, path: InputPath) -> None:
        steps = path[len(self._binding.path) :]
        editor = self.editors.get(str(steps[0])) if steps else next(iter(self.editors.values()))
        if editor:
            editor.focus_on(path)


class NestedEditor(Editor):
    def __init__(self, field: Nested, binding: Binding) -> None:
        super().__init__(field, binding)
        self.form = Form(field.model, binding)
        self.setLayout(column(self.problem, self.form, spacing=2))

    def refresh(self, stored: Any, problems: Sequence[Problem], siblings: Mapping[str, Any]) -> None:
        self.form.refresh(stored, problems)
        show_text(self.problem, "\n".join(problem.message for problem in problems if problem.path == self.binding.path))

    def focus_on(self, path: InputPath) -> None:
        self.form.focus_on(path)


def _editor_for(field: Field, binding: Binding) -> Editor:
    if isinstance(field, Nested):
        return NestedEditor(field, binding)
    if isinstance(field, Rows | Records):
        return TableEditor(field, binding)
    if isinstance(field, Choice):
        return ChoiceEditor(field, binding)
    return LineEditor(field, binding)

"""A form, generated from an inputs model."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import Any

from PySide6.QtWidgets import QBoxLayout, QLabel, QWidget

from engine.basics.errors import InputPath
from engine.fields.base import Choice, Field, Flag, Ticks
from engine.inputs.links import Link
from engine.inputs.model import Inputs, Nested, Rows, fields_of, groups_of
from engine.inputs.named import CatalogueItem, NameOf, Several
from engine.inputs.records import Records
from engine.inputs.validation import Problem
from gui.forms.editors import Binding, ChoiceEditor, Editor, LineEditor, TicksEditor
from gui.forms.nested_editors import CatalogueEditor, NestedEditor, SeveralEditor
from gui.forms.table_editor import TableEditor
from gui.widgets.controls import column, label


class Form(QWidget):
    """An editor is made when its field first applies, which keeps a large form quick to open."""

    def __init__(self, model: type[Inputs], binding: Binding, only: Collection[str] | None = None) -> None:
        super().__init__()
        self._model, self._binding = model, binding
        self.editors: dict[str, Editor] = {}
        self._groups: list[tuple[QLabel, list[str], QBoxLayout]] = []
        self.setLayout(layout := column())
        for title, keys in groups_of(model).items():
            if wanted := [key for key in keys if only is None or key in only]:
                self._groups.append((label(title, "subsection" if binding.path else "section"), wanted, column()))
                layout.addWidget(self._groups[-1][0])
                layout.addLayout(self._groups[-1][2])

    def refresh(self, stored: Any, problems: Sequence[Problem]) -> None:
        values, fields = self._model.with_defaults(stored), fields_of(self._model)
        for heading, keys, layout in self._groups:
            is_any_shown = False
            for key in keys:
                editor, own = self.editors.get(key), self._binding.child(key).own(problems)
                # A field with a problem shows even where it does not apply, or nobody could mend it.
                is_mending = editor is not None and editor.was_invalid and editor.hasFocus()
                is_shown = bool(fields[key].applies(values) or own or is_mending)
                if is_shown:
                    editor = editor or self._add_editor(key, keys, layout)
                    editor.refresh(values.get(key), own, values)
                    editor.was_invalid = bool(own) or is_mending
                if editor:
                    editor.setHidden(not is_shown)
                is_any_shown |= is_shown
            heading.setHidden(not (is_any_shown and heading.text()))

    def focus_on(self, path: InputPath) -> None:
        steps = path[len(self._binding.path) :]
        editor = self.editors.get(str(steps[0])) if steps else next(iter(self.editors.values()), None)
        if editor:
            editor.focus_on(path)

    def _add_editor(self, key: str, keys: list[str], layout: QBoxLayout) -> Editor:
        editor = self.editors[key] = _editor_for(fields_of(self._model)[key], self._binding.child(key))
        layout.insertWidget(sum(other in self.editors for other in keys[: keys.index(key)]), editor)
        return editor


def _editor_for(field: Field, binding: Binding) -> Editor:
    match field:
        case Nested():
            return NestedEditor(field, binding)
        case Rows() | Records():
            return TableEditor(field, binding)
        case CatalogueItem():
            return CatalogueEditor(field, binding)
        case Several():
            return SeveralEditor(field, binding)
        case Choice() | Flag() | NameOf() | Link():
            return ChoiceEditor(field, binding)
        case Ticks():
            return TicksEditor(field, binding)
    return LineEditor(field, binding)

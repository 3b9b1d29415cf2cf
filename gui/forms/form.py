"""A form, generated from an inputs model."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QBoxLayout, QLabel, QPushButton, QScrollArea, QWidget

from engine.basics.errors import InputPath
from engine.fields.base import Choice, Field, Flag, Ticks
from engine.inputs.links import Link, SupplyName
from engine.inputs.model import Inputs, Nested, Rows, fields_of, groups_of
from engine.inputs.named import CatalogueItem, NameOf, Several
from engine.inputs.records import Records
from engine.inputs.validation import Problem
from gui.forms.editors import Binding, ChoiceEditor, Editor, LineEditor, TicksEditor
from gui.forms.library.button import LibraryButton
from gui.forms.library.place import Place
from gui.forms.nested_editors import CatalogueEditor, NestedEditor, SeveralEditor
from gui.forms.table_editor import TableEditor
from gui.widgets.controls import button, column, label, row, set_state
from gui.widgets.theme import icon


@dataclass(frozen=True)
class _Group:
    heading: QLabel
    keys: list[str]
    layout: QBoxLayout
    is_more: bool


class Form(QWidget):
    """An editor is made when its field first comes into view, which keeps a large form quick to open."""

    def __init__(self, model: type[Inputs], binding: Binding, only: Collection[str] | None = None) -> None:
        super().__init__()
        self._model, self._binding = model, binding
        self.editors: dict[str, Editor] = {}
        self._groups: list[_Group] = []
        self._shown: tuple[Any, Sequence[Problem]] = (None, ())
        self._mended: set[InputPath] = set()  # Problems that have opened More, so that it can be shut again.
        self._layout = column()
        self.setLayout(self._layout)
        fields = fields_of(model)
        wanted = [key for key in fields if only is None or key in only]
        # What is under More already does not fold a second time.
        rare = [key for key in wanted if fields[key].more and not binding.is_under_more]
        # A rare link stays beside the values that it replaces, and shows once there is a study to link to.
        self._rare_links = {key: field for key in rare if isinstance(field := fields[key], Link)}
        self._folded = [key for key in rare if key not in self._rare_links]
        self.is_open = False
        self.more: QPushButton | None = None
        self._add_groups([key for key in wanted if key not in self._folded], is_more=False)
        if self._folded:
            self.more = button("", self._toggle_more, "link")
            self.more.setProperty("help", "Inputs that the usual job leaves as they are.")
            self._layout.addLayout(row(self.more, None))

    def refresh(self, stored: Any, problems: Sequence[Problem]) -> None:
        self._shown = (stored, problems)
        values, fields = self._model.with_defaults(stored), fields_of(self._model)
        self._refresh_more(values, problems)
        for group in self._groups:
            is_any_shown = False
            for key in group.keys:
                editor, own = self.editors.get(key), self._binding.child(key).own(problems)
                # A field with a problem shows even where it does not apply, or nobody could mend it.
                is_mending = editor is not None and editor.was_invalid and editor.hasFocus()
                is_shown = bool(fields[key].applies(values) or own or is_mending)
                is_shown &= self.is_open or not (group.is_more or self._is_idle_link(key, values))
                if is_shown:
                    editor = editor or self._add_editor(key, group)
                    editor.refresh(values.get(key), own, values)
                    editor.was_invalid = is_mending or any(not problem.is_missing for problem in own)
                if editor:
                    editor.setHidden(not is_shown)
                is_any_shown |= is_shown
            group.heading.setHidden(not (is_any_shown and group.heading.text()))

    def set_open(self, is_open: bool) -> None:
        """Unfolds More, or folds it."""
        self.is_open = is_open
        self.refresh(*self._shown)

    def editor(self, key: str) -> Editor:
        """A field's editor, unfolded if it is under More."""
        if (key in self._folded or key in self._rare_links) and not self.is_open:
            self.set_open(True)
        return self.editors[key]

    def in_view(self) -> Iterator[tuple[str, Editor]]:
        """From top to bottom."""
        keys = (key for group in self._groups for key in group.keys if key in self.editors)
        return ((key, self.editors[key]) for key in keys if not self.editors[key].isHidden())

    def place_of(self, path: InputPath) -> int:
        """How far down the form a path's field is."""
        keys = [key for group in self._groups for key in group.keys]
        return keys.index(str(path[0])) if path and path[0] in keys else len(keys)

    def focus_on(self, path: InputPath) -> None:
        steps = path[len(self._binding.path) :]
        if steps and steps[0] in self._folded:
            self.set_open(True)
        editor = self.editors.get(str(steps[0])) if steps else next((item for _, item in self.in_view()), None)
        if editor:
            editor.focus_on(path)

    def _is_idle_link(self, key: str, values: Mapping[str, Any]) -> bool:
        link, studies = self._rare_links.get(key), self._binding.services.document.project.studies
        return link is not None and values.get(key) is None and all(study.kind != link.kind for study in studies)

    def _add_groups(self, wanted: list[str], is_more: bool) -> None:
        for title, keys in ({"": wanted} if self._binding.status.is_one_list else groups_of(self._model)).items():
            if chosen := [key for key in keys if key in wanted]:
                first = fields_of(self._model)[chosen[0]]
                # A compact table puts its own name on the line of its commands.
                is_table = isinstance(first, Rows | Records)
                is_named = self._binding.status.is_compact and is_table and first.label == title
                title = "" if is_named else title
                group = _Group(
                    label(title, "subsection" if self._binding.path else "section"), chosen, column(), is_more
                )
                if title and self._binding.status.offers_library and (place := self._library_place(chosen)):
                    LibraryButton(place).put_on(group.heading)
                self._groups.append(group)
                self._layout.addWidget(group.heading)
                self._layout.addLayout(group.layout)

    def _library_place(self, keys: list[str]) -> Place | None:
        """What the heading of these fields offers to the library."""
        for key in keys:
            field, binding = fields_of(self._model)[key], self._binding.child(key)
            if field.group_shelf:
                return Place(field.group_shelf, self._model, self._binding)
            if field.shelf and isinstance(field, Nested):
                return Place(field.shelf, field.model, binding)
            if field.shelf and isinstance(field, Rows):
                return Place(field.shelf, field.model, binding, partial(self._current_row, key))
        return None

    def _current_row(self, key: str) -> int:
        editor = self.editors.get(key)
        return editor.grid.currentIndex().row() if isinstance(editor, TableEditor) else -1

    def _refresh_more(self, values: Mapping[str, Any], problems: Sequence[Problem]) -> None:
        if self.more is None:
            return
        fields, status, defaults = fields_of(self._model), self._binding.status, self._model.with_defaults({})
        inside = {problem.path for key in self._folded for problem in self._binding.child(key).own(problems)}
        self.is_open |= bool(inside - self._mended)
        self._mended = inside
        if self.is_open and not any(group.is_more for group in self._groups):
            self._add_groups(self._folded, is_more=True)
        paths = {key: (*self._binding.path, key) for key in self._folded if fields[key].applies(values)}
        marked = [key for key, path in paths.items() if status.is_marked(path)]
        changed = [
            key
            for key, path in paths.items()
            if key not in marked and status.is_changed(fields[key], path, values.get(key), defaults.get(key))
        ]
        origin = f"from {status.whose_marks}".replace("'s", "")
        counts = {"to correct": len(inside), "changed": len(changed), origin: len(marked)}
        said = ", ".join(f"{count} {words}" for words, count in counts.items() if count)
        self.more.setText(f"More ({said})" if said else "More")
        self.more.setIcon(icon("up" if self.is_open else "chevron"))
        self.more.setToolTip(", ".join(fields[key].label for key in (*changed, *marked)))
        self.more.setHidden(not (paths or inside))
        set_state(self.more, "example", bool(marked) and not self.is_open)

    def _toggle_more(self) -> None:
        self.set_open(not self.is_open)
        if self.is_open:
            QTimer.singleShot(30, self, self._scroll_to_more)  # Once the new fields are laid out.

    def _scroll_to_more(self) -> None:
        """More is often the last line in view, so what it unfolds would be out of sight."""
        area = self.parentWidget()
        while area is not None and not isinstance(area, QScrollArea):
            area = area.parentWidget()
        if area is not None and self.more is not None and (content := area.widget()):
            top, bar = self.more.mapTo(content, self.more.rect().topLeft()).y(), area.verticalScrollBar()
            bottom = self.mapTo(content, self.rect().bottomLeft()).y()
            bar.setValue(max(bar.value(), min(top - 8, bottom + 8 - area.viewport().height())))

    def _add_editor(self, key: str, group: _Group) -> Editor:
        binding = replace(self._binding.child(key), is_under_more=self._binding.is_under_more or group.is_more)
        editor = self.editors[key] = _editor_for(fields_of(self._model)[key], binding)
        group.layout.insertWidget(sum(other in self.editors for other in group.keys[: group.keys.index(key)]), editor)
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
        case Choice() | Flag() | NameOf() | Link() | SupplyName():
            return ChoiceEditor(field, binding)
        case Ticks():
            return TicksEditor(field, binding)
    return LineEditor(field, binding)

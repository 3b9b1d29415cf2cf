"""Editors that hold a form of their own."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QWidget

from engine.basics.errors import InputPath
from engine.inputs.model import Nested
from engine.inputs.named import CatalogueItem, Several
from engine.inputs.validation import Problem
from gui.forms.editors import LABEL_WIDTH, Binding, Editor
from gui.forms.library.button import LibraryButton
from gui.forms.library.place import Place
from gui.forms.picker import Picker
from gui.widgets.controls import button, column, row, tool_button
from gui.widgets.theme import icon


def _at(problems: Sequence[Problem], path: InputPath) -> list[Problem]:
    return [problem for problem in problems if problem.path == path]


class NestedEditor(Editor):
    def __init__(self, field: Nested, binding: Binding) -> None:
        super().__init__(field, binding)
        self.form = binding.make_form(field.model, binding)
        self._removed: Any = {}
        self.toggle = button("", self._toggle, "link")
        self.setLayout(column(row(self.toggle, None), self.problem, self.form, spacing=2))
        self.toggle.setHidden(not field.blank)

    def refresh(self, stored: Any, problems: Sequence[Problem], siblings: Mapping[str, Any]) -> None:
        is_absent = bool(self.field.blank) and stored is None
        self._removed = self._removed if is_absent else stored
        self.toggle.setText(f"{self.field.blank}. Add one" if is_absent else f"Remove the {self.field.label.lower()}")
        self.form.setHidden(is_absent)
        self.form.refresh(stored, problems)
        own = _at(problems, self.binding.path)
        self.say(own, [problem.message for problem in own])

    def focus_on(self, path: InputPath) -> None:
        self.form.focus_on(path)

    def _toggle(self) -> None:
        self.binding.store(self._removed if self.form.isHidden() else None)


class CatalogueEditor(Editor):
    def __init__(self, field: CatalogueItem, binding: Binding, *after: QWidget) -> None:
        super().__init__(field, binding)
        self._item = field
        self._stored: Any = None
        self.combo = Picker(field)
        self._column = self.lay_out(self.combo, *after)
        self._line = self.accept_beside
        self.library: LibraryButton | None = None
        self.form: Any = None
        self.store: Callable[[Any], None] = binding.store
        self.combo.entered.connect(self._enter)
        self.combo.taken.connect(self._take)

    def refresh(self, stored: Any, problems: Sequence[Problem], siblings: Mapping[str, Any]) -> None:
        self._stored, is_own = stored, isinstance(stored, dict)
        if is_own and self.form is None:
            self.form = self.binding.make_form(self._item.model, self.binding)
            self._column.addWidget(self.form)
            if self._line and self._item.shelf and self.binding.status.offers_library:
                self.library = LibraryButton(Place(self._item.shelf, self._item.model, self.binding), can_use=False)
                self._line.insertWidget(2, self.library)
        if self.library:
            self.library.setHidden(not is_own)
        if self.form is not None:
            self.form.setHidden(not is_own)
            self.form.refresh(stored, problems)
        self._show_name()
        self.show_problems(self.combo, _at(problems, self.binding.path))
        self.show_mark(self.combo, not is_own)

    def focus_on(self, path: InputPath) -> None:
        if self.form and path[len(self.binding.path) :]:
            self.form.focus_on(path)
        else:
            self.setFocus()

    def _show_name(self) -> None:
        is_own = isinstance(self._stored, dict)
        self.combo.show_text(
            self._item.own_label if is_own else self._item.to_text(self._stored, self.preferences.system)
        )

    def _take(self, stored: Any) -> None:
        self.store(stored)
        self._show_name()

    def _enter(self, text: str) -> None:
        self.store(self._item.entered(text, self._stored, self.preferences.system))
        self._show_name()


class SeveralEditor(Editor):
    """An empty list shows one box to fill."""

    def __init__(self, field: Several, binding: Binding) -> None:
        super().__init__(field, binding)
        self._several, self._stored = field, list[Any]()
        self.items: list[CatalogueEditor] = []
        self._removers: list[QWidget] = []
        self._list = column()
        self.add = button(f"Add a {field.item.label.lower()}", self._add, "link")
        self.accept_beside = row(self.add, None, margins=(LABEL_WIDTH + 2, 0, 0, 0))
        self.setLayout(column(self._list, self.problem, self.accept_beside, spacing=2))

    def refresh(self, stored: Any, problems: Sequence[Problem], siblings: Mapping[str, Any]) -> None:
        self._stored = list(stored[: self._several.most + 1]) if isinstance(stored, list) else []
        shown, own = self._stored or [None], _at(problems, self.binding.path)
        if not self._stored:
            problems = [replace(problem, path=(*problem.path, 0)) for problem in own if problem.is_missing]
            own = [problem for problem in own if not problem.is_missing]
        while len(self.items) < len(shown):
            self._add_item(len(self.items))
        for position, item in enumerate(self.items):
            item.setHidden(position >= len(shown))
            self._removers[position].setHidden(len(shown) == 1)
            if position < len(shown):
                item.refresh(shown[position], item.binding.own(problems), siblings)
        self.add.setHidden(None in shown)
        self.show_mark(self)
        self.say(own, [problem.message for problem in own])

    def focus_on(self, path: InputPath) -> None:
        match path[len(self.binding.path) :]:
            case (int(position), *_) if position < len(self.items):
                self.items[position].focus_on(path)
            case _:
                self.setFocus()

    def _add_item(self, position: int) -> None:
        remove = QAction(icon("remove"), "Remove", self)
        remove.triggered.connect(lambda: self._remove(position))
        self._removers.append(tool_button(remove))
        item = CatalogueEditor(self._several.item, self.binding.child(position), self._removers[-1])
        item.store = partial(self._put, position)
        item.accept_beside = None  # The list has one Accept, which leaves room for the names.
        self.items.append(item)
        self._list.addWidget(item)
        self.setFocusProxy(self.items[0])

    def _put(self, position: int, value: Any) -> None:
        self.binding.store([*self._stored[:position], value, *self._stored[position + 1 :]])

    def _add(self) -> None:
        self.binding.store([*self._stored, None])
        self.items[len(self._stored) - 1].setFocus()

    def _remove(self, position: int) -> None:
        self.binding.store(self._stored[:position] + self._stored[position + 1 :])

"""Editors that hold a form of their own."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from engine.basics.errors import InputPath
from engine.inputs.model import Nested
from engine.inputs.named import CatalogueItem, Several
from engine.inputs.validation import Problem
from gui.forms.editors import LABEL_WIDTH, Binding, Editor
from gui.widgets.controls import Combo, button, column, empty, row

OWN = " own "  # The catalogue's entry for the user's own item, which no name can be.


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
        self._item, self._name = field, ""
        self.combo = Combo()
        self.combo.setPlaceholderText("Choose…")
        if field.blank:
            self.combo.addItem(field.blank, None)
        for name, text in {**field.catalogue(), OWN: field.own_label}.items():
            self.combo.addItem(text, name)
        self._column = self.lay_out(self.combo, *after)
        self.form: Any = None
        self.combo.activated.connect(self._store)

    def refresh(self, stored: Any, problems: Sequence[Problem], siblings: Mapping[str, Any]) -> None:
        is_own = isinstance(stored, dict)
        if is_own and self.form is None:
            self.form = self.binding.make_form(self._item.model, self.binding)
            self._column.addWidget(self.form)
        if self.form is not None:
            self.form.setHidden(not is_own)
            self.form.refresh(stored, problems)
        self._name = OWN if is_own else str(stored or "")
        found = self.combo.findData(self._name, flags=Qt.MatchFlag.MatchFixedString)
        self.combo.setCurrentIndex(0 if stored is None and self.field.blank else found)
        self.show_problems(self.combo, _at(problems, self.binding.path))
        self.show_mark(self.combo, not is_own)

    def focus_on(self, path: InputPath) -> None:
        if self.form and path != self.binding.path:
            self.form.focus_on(path)
        else:
            self.setFocus()

    def _store(self) -> None:
        chosen = self.combo.currentData()
        if chosen != self._name:
            self.binding.store(self._item.as_own(self._name) if chosen == OWN else chosen)


class SeveralEditor(Editor):
    def __init__(self, field: Several, binding: Binding) -> None:
        super().__init__(field, binding)
        self._several, self._stored = field, list[Any]()
        self.items: list[CatalogueEditor] = []
        self._list = column()
        self.add = button(f"Add a {field.item.label.lower()}", self._add, "link")
        self.setFocusProxy(self.add)
        self.setLayout(
            column(self._list, self.problem, row(self.add, None, margins=(LABEL_WIDTH + 2, 0, 0, 0)), spacing=2)
        )

    def refresh(self, stored: Any, problems: Sequence[Problem], siblings: Mapping[str, Any]) -> None:
        self._stored = list(stored[: self._several.most + 1]) if isinstance(stored, list) else []
        if len(self._stored) != len(self.items):
            empty(self._list)
            self.items = [
                CatalogueEditor(
                    self._several.item,
                    self.binding.child(position),
                    button("Remove", partial(self._remove, position), "link"),
                )
                for position in range(len(self._stored))
            ]
            for item in self.items:
                self._list.addWidget(item)
        for item, value in zip(self.items, self._stored, strict=True):
            item.refresh(value, item.binding.own(problems), siblings)
        own = _at(problems, self.binding.path)
        self.say(own, [problem.message for problem in own])

    def focus_on(self, path: InputPath) -> None:
        match path[len(self.binding.path) :]:
            case (int(position), *_) if position < len(self.items):
                self.items[position].focus_on(path)
            case _:
                self.setFocus()

    def _add(self) -> None:
        self.binding.store(
            [*self._stored, next(name for name in self._several.item.catalogue() if name not in self._stored)]
        )

    def _remove(self, position: int) -> None:
        self.binding.store(self._stored[:position] + self._stored[position + 1 :])

"""The row of templates at the top of a form."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFrame, QMenu, QPushButton

from engine.basics.errors import listed
from engine.inputs.templates import Template
from engine.inputs.validation import Problem
from engine.project.file import StudyEntry
from engine.project.marks import marked_at, own_entries
from engine.studies import Kind
from gui.forms.example_bar import REPLACE
from gui.forms.template_dialog import TemplateDialog
from gui.state.services import Services
from gui.widgets import dialogs
from gui.widgets.controls import Flow, button, column, label, panel, styled, tooltip, without_shortcut


class TemplateBar(QFrame):
    """It shows while the form is empty. `menu_button`, for the form's header, offers the same at any time."""

    applied = Signal()

    def __init__(self, services: Services, kind: Kind, identity: int) -> None:
        super().__init__()
        self._services, self._kind, self._identity = services, kind, identity
        self._answers: dict[str, Mapping[str, Any]] = {}  # The last given to each template.
        self._lacking: set[str] = set()
        self.dialog: TemplateDialog | None = None
        self.buttons: dict[str, QPushButton] = {}
        self.menu_button = styled(QPushButton("Start from"), "menu")
        self.menu_button.setMenu(menu := QMenu(self.menu_button))
        choices = Flow(across=4)
        for template in kind.templates:
            name, begin = without_shortcut(template.name), partial(self.open_template, template)
            self.buttons[template.name] = choice = button(name, begin)
            choice.setAutoDefault(True)  # So that Enter presses it.
            choice.setProperty("help", template.help)
            choice.setToolTip(tooltip(template.help))
            choices.addWidget(choice)
            menu.addAction(name, begin)
        self.setLayout(column(label("Start from", "section"), panel(choices)))
        self.hide()
        self.menu_button.hide()

    def refresh(self, entry: StudyEntry, needed: Sequence[Problem]) -> None:
        """The row stays while single values are typed, so that the form does not move under the typing."""
        if self._kind.templates:
            start = self._kind.starting_inputs
            has_rows = any(
                isinstance(rows, list | dict) and rows for key, rows in entry.inputs.items() if key not in start
            )
            self._lacking = {str(own.path[-1]) for own in needed if len(own.path) == 1 or own.path[0] in start}
            self.setHidden(has_rows)
            self.menu_button.setHidden(not has_rows)

    def open_template(self, template: Template) -> None:
        if entry := self._services.document.study(self._identity):
            earlier = self._answers.get(template.name, {})
            self.dialog = TemplateDialog(
                self, self._services, self._kind, template, entry.inputs, earlier, self._lacking
            )
            self.dialog.finished.connect(partial(self._finish, template))
            self.dialog.open()

    def _finish(self, template: Template, is_accepted: int) -> None:
        dialog, self.dialog, document = self.dialog, None, self._services.document
        if dialog is None:
            return
        self._answers[template.name], built = dialog.answers, dialog.built
        dialog.deleteLater()
        if not (is_accepted and built and (entry := document.study(self._identity))):
            return
        # A value that the dialog showed was changed there knowingly.
        lost = [key for key, value in built.inputs.items() if entry.inputs.get(key) != value]
        labels = own_entries(entry, [key for key in lost if dialog.answers.get(key) != built.inputs[key]])
        question = f"The template will replace what you have entered: {listed(labels)}. Undo brings it back."
        if labels and dialogs.ask(self, question, [REPLACE, dialogs.CANCEL]) != REPLACE:
            return
        others = {key: mark for key, mark in entry.from_example.items() if key not in built.inputs}
        entry = marked_at(replace(entry, inputs={**entry.inputs, **built.inputs}, from_example=others), built.assumed)
        document.edit_study(
            self._identity, f"start from {template.name}", inputs=entry.inputs, from_example=entry.from_example
        )
        self.applied.emit()

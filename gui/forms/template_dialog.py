"""A template's few questions, beside a sketch of what the answers would build."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

from PySide6.QtCore import QEvent, QSize, QTimer
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QApplication, QDialog, QWidget

from engine.basics.errors import FieldError, InputPath
from engine.inputs.model import fields_of
from engine.inputs.needs import ENTER_A_VALUE, is_blank, with_needs
from engine.inputs.templates import Built, Template
from engine.inputs.validation import InvalidInputs, Problem, locate, validate
from engine.studies import Kind
from gui.forms.answers import NO_STUDY, AnswersBinding
from gui.forms.form import Form
from gui.forms.status import FormStatus
from gui.forms.table_cache import TableCache
from gui.state.document import with_value
from gui.state.services import Services
from gui.views.sketch import SketchView
from gui.widgets.controls import button, column, label, panel, row, scrolling, show_text
from gui.widgets.focus import move_focus

SIZE, FORM_WIDTH = QSize(1060, 660), 440


class TemplateDialog(QDialog):
    def __init__(
        self,
        parent: QWidget,
        services: Services,
        kind: Kind,
        template: Template,
        stored: Mapping[str, Any],
        earlier: Mapping[str, Any],
        lacking: Collection[str],
    ) -> None:
        """`stored` are the study's inputs, `lacking` the keys that it needs, and `earlier` the last answers."""
        super().__init__(parent)
        self._kind, self._template, self._stored = kind, template, stored
        # A question that is one of the study's own fields starts with the study's answer to it.
        own = fields_of(kind.inputs)
        shared = [key for key, part in fields_of(template.answers).items() if own.get(key) is part]
        self.answers = {**template.starting, **earlier} | {k: stored[k] for k in shared if not is_blank(stored.get(k))}
        self._lacking = [key for key in fields_of(template.answers) if key in lacking]
        self.built: Built | None = None
        self.problems: tuple[Problem, ...] = ()
        self._tables, self._status = TableCache(self, services), FormStatus(template.starting)
        self._status.is_one_list = True
        binding = AnswersBinding(
            services, NO_STUDY, self._tables, Form, self._status, put=self._put, answers=lambda: self.answers
        )
        self.form, self.sketch = Form(template.answers, binding), SketchView(services.preferences)
        self.sketch.let_stretch()
        self._strays, self._help = label(role="failure", wrap=True), label(role="small", wrap=True)
        self._help.setMinimumHeight(36)
        self.apply_button = button("Fill the form", self.accept, "primary")
        self.apply_button.setDefault(True)
        body = column(label(template.help, "muted", wrap=True), self._strays, self.form, None, margins=(14, 10, 12, 10))
        self._area = scrolling(panel(body, "surface"))
        self._area.setFixedWidth(FORM_WIDTH)
        foot = row(self._help, self.apply_button, button("Cancel", self.reject), margins=(14, 6, 10, 6))
        foot.setStretch(0, 1)
        self.setLayout(layout := column(row(self._area, self.sketch, spacing=0), foot, spacing=0))
        layout.setStretch(0, 1)
        self.setWindowTitle(f"Start from: {template.name}")
        self.resize(SIZE.boundedTo(parent.window().size() - QSize(40, 40)))
        self._tables.loaded.connect(self._refresh)
        application = QApplication.instance()
        assert isinstance(application, QApplication)
        application.focusChanged.connect(self._explain)
        self._refresh()

    def accept(self) -> None:
        self.apply_button.setFocus()  # A wire's name that is still being typed is taken as its box is left.
        if self.built is not None and not self.problems:
            super().accept()
            return
        self._status.is_insisting = True
        self._refresh()
        self._go_to_problem()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self.form.focus_on(())

    def focusNextPrevChild(self, forward: bool) -> bool:
        return move_focus(self, [self._area], forward)

    def _put(self, path: InputPath, value: Any) -> None:
        self.answers = with_value(self.answers, path, value)
        self._refresh()

    def _refresh(self) -> None:
        model, self.built, self.problems = self._template.answers, None, ()
        if (resolved := self._tables.resolve(model, self.answers)) is not None:
            try:
                self.built = self._template.build(validate(model, resolved), self._stored)
            except InvalidInputs as error:
                self.problems = with_needs(model, self.answers, error.problems)
            except FieldError as error:  # The answers do not fit the rest of the study.
                self.problems = with_needs(model, self.answers, [locate(model, error.path, str(error))])
        # An answer that may be left to the study is asked for where the study lacks it too.
        empty = (key for key in self._lacking if is_blank(self.answers.get(key)))
        asked = {(key,): replace(locate(model, (key,), ENTER_A_VALUE), is_missing=True) for key in empty}
        self.problems = tuple(({problem.path: problem for problem in self.problems} | asked).values())
        self.form.refresh(self.answers, [problem for problem in self.problems if problem.path])
        show_text(self._strays, "\n".join(problem.message for problem in self.problems if not problem.path))
        built = self.built
        self.sketch.show_sketches(self._kind.draft_sketches({**self._stored, **built.inputs}) if built else None)

    def _go_to_problem(self) -> None:
        if self.problems:
            self.form.focus_on(min((problem.path for problem in self.problems), key=self.form.place_of))
            QApplication.sendPostedEvents(None, QEvent.Type.LayoutRequest)
            QTimer.singleShot(0, self, lambda: self._area.ensureWidgetVisible(self.focusWidget() or self.form))

    def _explain(self, _: QWidget | None, widget: QWidget | None) -> None:
        while widget is not None and self.form.isAncestorOf(widget):
            if text := widget.property("help"):
                self._help.setText(text)
                return
            widget = widget.parentWidget()

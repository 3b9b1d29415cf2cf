"""The middle of a workspace: one study's form."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import QEvent, Qt, QTimer
from PySide6.QtWidgets import QApplication, QMenu, QPlainTextEdit, QPushButton, QWidget

from engine.basics.errors import InputPath
from engine.inputs.model import Preset
from engine.inputs.needs import with_needs
from engine.inputs.validation import InvalidInputs, Problem, validate
from engine.project.file import StudyEntry
from engine.project.links import link_problems
from engine.project.marks import marked_paths
from engine.studies import Kind
from gui.forms.editors import Binding, is_history_key
from gui.forms.form import Form
from gui.forms.status import FormStatus
from gui.forms.table_cache import TableCache
from gui.state.document import REMOVED
from gui.state.services import Services
from gui.views.sketch import SketchView
from gui.widgets.controls import (
    button,
    column,
    label,
    panel,
    row,
    scrolling,
    show_text,
    shrinkable,
    styled,
    without_shortcut,
)
from gui.widgets.theme import HEADER_HEIGHT


class _Notes(QPlainTextEdit):
    def event(self, event: QEvent) -> bool:
        return False if is_history_key(event) else super().event(event)


class FormPane(QWidget):
    def __init__(self, services: Services, kind: Kind, identity: int) -> None:
        super().__init__()
        self._services, self._kind, self._identity = services, kind, identity
        self.problems: tuple[Problem, ...] = ()
        self.tables = TableCache(self, services)
        self.status = FormStatus(kind.starting_inputs)
        self.form = Form(kind.inputs, Binding(services, identity, self.tables, Form, self.status))
        self.sketch = SketchView(services.preferences)
        self._sketch_button = styled(QPushButton("Sketch"), "chip")
        self._sketch_button.setCheckable(True)
        self._sketch_button.setChecked(True)
        self._sketch_button.toggled.connect(self._show_sketch)
        self._name = shrinkable(label(role="title"))
        self.strays = label(role="failure", wrap=True)
        self.remove_strays = button("Remove the unknown inputs", self._remove_unknown_keys, "link")
        self.notes = _Notes(tabChangesFocus=True, undoRedoEnabled=False, placeholderText="Printed in the workbook")
        self.notes.setFixedHeight(72)
        self.notes.setAccessibleName("Notes")
        self.notes.setProperty("help", "Your own notes on this study: sources, assumptions, what changed.")
        self.notes.textChanged.connect(self._store_notes)
        self.add_notes = button("Add notes", self._begin_notes, "link")
        self._notes_box = panel(column(label("Notes", "section"), self.notes))
        self._help = label(kind.purpose, "help", wrap=True)
        self._help.setAlignment(Qt.AlignmentFlag.AlignTop)
        self._help.setMinimumHeight(50)
        self._presets = self._presets_button()
        titles = column(self._name, shrinkable(label(kind.title, "small")), spacing=0)
        top = row(titles, self._sketch_button, self._presets, margins=(14, 5, 12, 5))
        top.setStretch(0, 1)
        header = panel(top, "bar")
        header.setFixedHeight(HEADER_HEIGHT)
        body = column(
            self.strays,
            self.remove_strays,
            self.form,
            row(self.add_notes, None),
            self._notes_box,
            None,
            margins=(14, 4, 12, 12),
        )
        self.area = scrolling(panel(body, "surface"))
        self.setLayout(column(header, self.sketch, self.area, self._help, spacing=0))
        application = QApplication.instance()
        assert isinstance(application, QApplication)
        application.focusChanged.connect(self._follow_focus)
        services.explained.connect(self._explain)

    @property
    def errors(self) -> list[Problem]:
        """The problems that are shown in red: mistakes, and once Run has been pressed the values still needed."""
        return self.status.errors(self.problems)

    @property
    def needed(self) -> list[Problem]:
        """The values that are not yet entered."""
        return [problem for problem in self.problems if problem.is_missing]

    def refresh(self, entry: StudyEntry) -> None:
        self.problems, sketches = (), None
        if (resolved := self.tables.resolve(self._kind.inputs, entry.inputs)) is not None:
            try:
                sketches = self._kind.sketches(validate(self._kind.inputs, resolved))
            except InvalidInputs as error:
                self.problems = with_needs(self._kind.inputs, entry.inputs, error.problems)
        studies = self._services.document.project.studies
        self.problems += tuple(link_problems(self._kind.inputs, entry.inputs, studies))
        self.status.is_insisting &= bool(self.problems)
        self.status.set_marks(marked_paths(entry))
        self._name.setText(entry.name)
        self.sketch.show_sketches(sketches)
        self._show_sketch()
        strays = [problem for problem in self.problems if problem.unknown_key or not problem.path]
        # Each editor added to a form in view would lay the whole form out again.
        self.form.setHidden(not self.form.editors)
        self.form.refresh(entry.inputs, [problem for problem in self.problems if problem not in strays])
        self.form.show()
        show_text(self.strays, "\n".join(f"{problem.by_labels}: {problem.message}" for problem in strays[:10]))
        self.remove_strays.setHidden(not any(problem.unknown_key for problem in strays))
        if self.notes.toPlainText() != entry.notes:
            self.notes.blockSignals(True)
            self.notes.setPlainText(entry.notes)
            self.notes.blockSignals(False)
        self._show_notes(bool(entry.notes) or self.notes.hasFocus())

    def show_first_problem(self) -> None:
        """For Run. From here on, the values that are still needed are red too."""
        self.status.is_insisting = True
        if entry := self._services.document.study(self._identity):
            self.refresh(entry)
        self._services.runs.changed.emit(self._identity)
        self._go_to(self.problems)

    def _go_to(self, problems: Sequence[Problem]) -> None:
        if problems:
            self.form.focus_on(min((problem.path for problem in problems), key=self.form.place_of))
            QApplication.sendPostedEvents(None, QEvent.Type.LayoutRequest)
            if widget := self.focusWidget() if self.strays.isHidden() else self.strays:
                self.area.ensureWidgetVisible(widget)

    def _show_notes(self, is_shown: bool) -> None:
        self._notes_box.setHidden(not is_shown)
        self.add_notes.setHidden(is_shown)

    def _begin_notes(self) -> None:
        self._show_notes(True)
        self.notes.setFocus()
        QTimer.singleShot(30, self, lambda: self.area.ensureWidgetVisible(self._notes_box))

    def apply_preset(self, preset: Preset) -> None:
        if entry := self._services.document.study(self._identity):
            self._services.document.edit_study(self._identity, "apply preset", inputs={**entry.inputs, **preset.inputs})

    def _show_sketch(self) -> None:
        self._sketch_button.setHidden(not self.sketch.sketches)
        self.sketch.setHidden(not (self.sketch.sketches and self._sketch_button.isChecked()))

    def _presets_button(self) -> QPushButton:
        presets = styled(QPushButton("Presets", self), "menu")
        menu = QMenu(presets)
        for preset in self._kind.presets:
            menu.addAction(without_shortcut(preset.name), partial(self.apply_preset, preset))
        presets.setMenu(menu)
        presets.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        presets.setHidden(not self._kind.presets)
        return presets

    def _store_notes(self) -> None:
        burst = (self._identity, "notes")
        self._services.document.edit_study(self._identity, "edit notes", burst, notes=self.notes.toPlainText())

    def _remove_unknown_keys(self) -> None:
        paths: list[InputPath] = [problem.path for problem in self.problems if problem.unknown_key]
        burst = object()
        for path in paths:
            self._services.document.set_input(self._identity, path, REMOVED, burst)

    def _follow_focus(self, _: QWidget | None, widget: QWidget | None) -> None:
        if widget is None or not self.area.isAncestorOf(widget):
            return
        while widget is not None and not widget.property("help"):
            widget = widget.parentWidget()
        if widget is not None:
            self._explain(widget.property("help"))

    def _explain(self, text: str) -> None:
        if self.isVisible():
            self._help.setText(text)

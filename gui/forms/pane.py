"""The middle of a workspace: one study's form."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import QEvent, QObject, QPoint, Qt, QTimer
from PySide6.QtGui import QDragEnterEvent, QDropEvent, QKeySequence, QResizeEvent, QShortcut
from PySide6.QtWidgets import QApplication, QLineEdit, QMenu, QPlainTextEdit, QPushButton, QWidget

from engine.basics.errors import InputPath
from engine.inputs.model import Preset, Rows, fields_of
from engine.inputs.needs import with_needs
from engine.inputs.records import Records
from engine.inputs.validation import InvalidInputs, Problem, validate
from engine.project.file import SUFFIX, StudyEntry
from engine.project.links import link_problems, links_of
from engine.project.marks import marked_paths, own_entries, whose_marks
from engine.reporting.sketch import Sketch
from engine.studies import Kind, find_kind
from gui.forms.editors import Binding, is_window_key
from gui.forms.example_bar import ExampleBar
from gui.forms.form import Form
from gui.forms.status import FormStatus
from gui.forms.supplies import Supplies
from gui.forms.table_cache import TableCache
from gui.forms.table_editor import TableEditor
from gui.forms.template_bar import TemplateBar
from gui.state.document import REMOVED
from gui.state.services import Services
from gui.views.sketch import SketchView
from gui.widgets import dialogs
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

LEAST_HEIGHT_WITH_SKETCH = 560  # In a shorter pane the sketch waits until it is asked for.
MANY_TABLES = 5
SKETCH_SHARE = 0.23  # Of the pane's height.


class _Notes(QPlainTextEdit):
    def event(self, event: QEvent) -> bool:
        return False if is_window_key(event) else super().event(event)


def _dropped_file(event: QDropEvent) -> Path | None:
    """A project is the window's to open."""
    paths = [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
    return paths[0] if len(paths) == 1 and paths[0].suffix.lower() != SUFFIX else None


class FormPane(QWidget):
    def __init__(self, services: Services, kind: Kind, identity: int) -> None:
        super().__init__()
        self._services, self._kind, self._identity = services, kind, identity
        self.problems: tuple[Problem, ...] = ()
        self.tables = TableCache(self, services)
        self.status = FormStatus(kind.starting_inputs, whose_marks(kind))
        tables = [field for field in fields_of(kind.inputs).values() if isinstance(field, Rows)]
        self.status.is_compact = len(tables) >= MANY_TABLES
        self.is_ready = False  # Every table is read, and nothing is wrong or missing.
        self.form = Form(kind.inputs, Binding(services, identity, self.tables, Form, self.status))
        self._supplies = Supplies(self, services)
        self._supplies.loaded.connect(self.tables.loaded)
        self.examples = ExampleBar(services.document, kind, identity)
        self.templates = TemplateBar(services, kind, identity)
        self.templates.applied.connect(self._go_to_next)
        self._is_sketch_chosen = self._is_sketch_lent = False
        self.sketch = SketchView(services.preferences)
        self.sketch_button = styled(QPushButton("Sketch"), "chip")
        self.sketch_button.setCheckable(True)
        self.sketch_button.setChecked(True)
        self.sketch_button.clicked.connect(self._choose_sketch)
        self._name = shrinkable(label(role="title"))
        self.strays = label(role="failure", wrap=True)
        self.remove_strays = button("Remove the unknown inputs", self._remove_unknown_keys, "link")
        self.notes = _Notes(tabChangesFocus=True, undoRedoEnabled=False, placeholderText="Printed in the workbook")
        self.notes.setFixedHeight(72)
        self.notes.setAcceptDrops(False)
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
        top = row(titles, self.sketch_button, self.templates.menu_button, self._presets, margins=(14, 5, 12, 5))
        top.setStretch(0, 1)
        header = panel(top, "bar")
        header.setFixedHeight(HEADER_HEIGHT)
        body = column(
            self.templates,
            self.examples,
            self.strays,
            self.remove_strays,
            self.form,
            row(self.add_notes, None),
            self._notes_box,
            None,
            margins=(14, 4, 12, 12),
        )
        self.area = scrolling(panel(body, "surface"))
        self.area.installEventFilter(self)
        self.setLayout(column(header, self.sketch, self.area, self._help, spacing=0))
        application = QApplication.instance()
        assert isinstance(application, QApplication)
        application.focusChanged.connect(self._follow_focus)
        services.explained.connect(self._explain)
        QShortcut(QKeySequence.StandardKey.Paste, self).activated.connect(self.paste)
        self.setAcceptDrops(True)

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
                sketches = self._kind.draft_sketches(resolved) if self._kind.is_live else None
        studies = self._services.document.project.studies
        for _, link, sources in links_of(self._kind.inputs, entry.inputs, studies):
            if link.is_drawn:
                sketches = self._sketches_of(sources[0]) if sources else ()
        self.problems += tuple(link_problems(self._kind.inputs, entry.inputs, studies))
        self.problems += tuple(self._supplies.refresh(self._kind.inputs, entry))
        self.is_ready = resolved is not None and not self.problems
        self.templates.refresh(entry, self.needed)
        self.status.supplies = self._supplies.names
        self.status.is_insisting &= bool(self.problems)
        self.status.set_marks(marked_paths(entry))
        self.examples.refresh(entry, self.status.is_marked())
        self._name.setText(entry.name)
        self.sketch.show_sketches(sketches)
        self._show_sketch()
        strays = [problem for problem in self.problems if problem.unknown_key or not problem.path]
        # Each editor added to a form in view would lay the whole form out again.
        self.form.setHidden(is_first := not self.form.editors)
        self.form.refresh(entry.inputs, [problem for problem in self.problems if problem not in strays])
        self.form.show()
        show_text(self.strays, "\n".join(f"{problem.by_labels}: {problem.message}" for problem in strays[:10]))
        self.remove_strays.setHidden(not any(problem.unknown_key for problem in strays))
        if self.notes.toPlainText() != entry.notes:
            self.notes.blockSignals(True)
            self.notes.setPlainText(entry.notes)
            self.notes.blockSignals(False)
        self._show_notes(bool(entry.notes) or self.notes.hasFocus())
        if is_first and not self.status.is_marked() and not own_entries(entry):
            QTimer.singleShot(0, self, self._begin)

    def _sketches_of(self, source: StudyEntry) -> tuple[Sketch, ...]:
        """A study whose tables are imported can be drawn only once it has run."""
        kind, outcome = find_kind(source.kind), self._services.runs.current_outcome(source)
        return kind.sketches(outcome.inputs) if outcome and outcome.inputs else kind.draft_sketches(source.inputs) or ()

    def lend_sketch(self) -> SketchView:
        """For another pane to show, which leaves this one's whole height to the form."""
        self._is_sketch_lent = self._is_sketch_chosen = True
        self.sketch.let_stretch()
        return self.sketch

    def show_first_problem(self) -> None:
        """For Run. From here on, the values that are still needed are red too."""
        self.status.is_insisting = True
        if entry := self._services.document.study(self._identity):
            self.refresh(entry)
        self._services.runs.changed.emit(self._identity)
        self._go_to(self.problems)

    def paste(self) -> None:
        """Into the table that has the focus, or else the one that is waiting for data."""
        if table := self._table_at(QApplication.focusWidget()):
            table.paste()
        else:
            dialogs.tell(self, "Click the table that these cells belong in, then paste again.")

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if _dropped_file(event) and self._tables():
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        if path := _dropped_file(event):
            event.acceptProposedAction()
            # The program that the file came from waits until this returns.
            if table := self._table_at(self.childAt(event.position().toPoint())):
                QTimer.singleShot(0, table, partial(table.transfer.import_file, path))
            else:
                QTimer.singleShot(0, self, lambda: dialogs.tell(self, "Drop the file on the table that it belongs in."))

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._show_sketch()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """The sketch takes its room from the form, which must not hide the field that is being typed in."""
        if isinstance(event, QResizeEvent) and (focus := self.focusWidget()) and self.area.isAncestorOf(focus):
            top = focus.mapTo(self.area, QPoint()).y()
            if top < event.oldSize().height() and event.size().height() < top + focus.height():
                QTimer.singleShot(0, self, self._reveal_focus)
        return False

    def _reveal_focus(self) -> None:
        if focus := self.focusWidget():
            self.area.ensureWidgetVisible(focus)

    def _tables(self) -> list[TableEditor]:
        return [editor for _, editor in self.form.in_view() if isinstance(editor, TableEditor)]

    def _table_at(self, widget: QWidget | None) -> TableEditor | None:
        """The table that holds `widget`. Failing that, the first that needs rows, or the study's one set of records."""
        while widget is not None and self.isAncestorOf(widget):
            if isinstance(widget, TableEditor):
                return widget
            widget = widget.parentWidget()
        tables, needed = self._tables(), {problem.path for problem in self.needed}
        waiting = [table for table in tables if table.binding.path in needed]
        records = [table for table in tables if isinstance(table.field, Records) and not table.field.blank]
        return waiting[0] if waiting else records[0] if len(records) == 1 else None

    def _begin(self) -> None:
        """A new study starts at its first field to fill, unless the user is somewhere in it already."""
        focus = self.window().focusWidget()
        if self.isVisible() and not (focus and (self.form.isAncestorOf(focus) or isinstance(focus, QLineEdit))):
            self.form.focus_on(())
            self._go_to(self.needed)

    def _go_to_next(self) -> None:
        """After a template, to whatever it left to be done."""
        self.form.focus_on(())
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
        self.examples.apply_preset(preset)

    def _choose_sketch(self) -> None:
        self._is_sketch_chosen = True
        self._show_sketch()

    def _show_sketch(self) -> None:
        if not self._is_sketch_chosen:
            self.sketch_button.setChecked(self.height() >= LEAST_HEIGHT_WITH_SKETCH)
        if not self._is_sketch_lent:
            self.sketch.fit(round(self.height() * SKETCH_SHARE))
        self.sketch_button.setHidden(not self.sketch.sketches)
        self.sketch.setHidden(not (self.sketch.sketches and self.sketch_button.isChecked()))

    def _presets_button(self) -> QPushButton:
        presets = styled(QPushButton("Presets", self), "menu")
        menu = QMenu(presets)
        for preset in self._kind.presets:
            name = f"Example: {preset.name}" if preset.is_example else preset.name
            menu.addAction(without_shortcut(name), partial(self.apply_preset, preset))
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

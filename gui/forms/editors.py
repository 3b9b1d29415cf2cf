"""Editors for single values. They validate nothing: they store what was typed, and show the engine's verdict."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QFocusEvent, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QApplication, QBoxLayout, QGridLayout, QLineEdit, QPushButton, QWidget

from engine.basics.errors import InputPath
from engine.fields.base import Choice, Date, Field, Flag, Ticks
from engine.fields.numbers import Number, NumberList, Quantity
from engine.inputs.links import Link, SupplyName
from engine.inputs.model import fields_of
from engine.inputs.named import NameOf
from engine.inputs.needs import ENTER_A_VALUE
from engine.inputs.references import cleared_by
from engine.inputs.validation import Problem
from engine.studies import find_kind
from gui.forms.status import FormStatus
from gui.forms.table_cache import TableCache
from gui.state.services import Services
from gui.widgets.controls import Combo, button, column, label, row, set_state, show_text, styled, tooltip

LABEL_WIDTH = 138
NUMBER_WIDTH, NARROWEST_NUMBER = 124, 96
LONGEST_BLANK = 28  # Characters. A longer one may not fit its box, so the help repeats it.
NEEDED = "Needed"
_EDITING_LETTERS = (Qt.Key.Key_A, Qt.Key.Key_C, Qt.Key.Key_V, Qt.Key.Key_X)


@dataclass(frozen=True)
class Binding:
    """Ties an editor to its place in a study's inputs."""

    services: Services
    identity: int
    tables: TableCache
    make_form: Callable[..., Any]  # Forms hold editors and editors hold forms, so one of them is passed in.
    status: FormStatus
    path: InputPath = ()
    is_under_more: bool = False

    def store(self, value: Any, *steps: str | int, burst: object = None) -> None:
        self.services.document.set_input(self.identity, (*self.path, *steps), value, burst)

    def accept(self, *steps: str | int, burst: object = None) -> None:
        self.services.document.accept_example(self.identity, (*self.path, *steps), burst)

    def study_inputs(self) -> Mapping[str, Any]:
        entry = self.services.document.study(self.identity)
        return entry.inputs if entry else {}

    def sibling(self, key: str) -> Binding:
        return replace(self, path=(*self.path[:-1], key))

    def child(self, *steps: str | int) -> Binding:
        return replace(self, path=(*self.path, *steps))

    def own(self, problems: Sequence[Problem]) -> list[Problem]:
        return [problem for problem in problems if problem.path[: len(self.path)] == self.path]


class Editor(QWidget):
    """One field of a form, with the line under it where its problems appear."""

    def __init__(self, field: Field, binding: Binding) -> None:
        super().__init__()
        self.field, self.binding = field, binding
        self.preferences = binding.services.preferences
        self.problem = label(role="problem", wrap=True)
        self.was_invalid = False  # During this visit, so that it does not vanish while it is being mended.
        self.accept: QPushButton | None = None
        self.accept_beside: QBoxLayout | None = None
        self.setProperty("help", field.help)

    def refresh(self, stored: Any, problems: Sequence[Problem], siblings: Mapping[str, Any]) -> None:
        raise NotImplementedError

    def focus_on(self, path: InputPath) -> None:
        self.setFocus()

    def lay_out(self, control: QWidget, *after: QWidget | None) -> QBoxLayout:
        """The label, the control and whatever follows it on one line."""
        name = label(self.field.label, wrap=True)
        name.setFixedWidth(LABEL_WIDTH)
        name.setToolTip(tooltip(self.field.help))
        control.setToolTip(tooltip(self.field.help))
        control.setAccessibleName(self.field.label)
        control.setAccessibleDescription(self.field.help)
        self.setFocusProxy(control)
        self.problem.setContentsMargins(LABEL_WIDTH + 6, 0, 0, 0)
        self.accept_beside = line = row(name, control, *after)
        line.setStretchFactor(control, 1000)  # It takes the room first, up to its greatest width.
        self.setLayout(layout := column(line, self.problem, spacing=2))
        return layout

    def show_problems(self, control: QWidget, problems: Sequence[Problem]) -> None:
        """A value that is only needed says so in its empty box, until Run is pressed."""
        errors = self.binding.status.errors(problems)
        set_state(control, "invalid", bool(errors))
        set_state(control, "needed", bool(problems) and not errors)
        self.say(problems, [problem.message for problem in problems if errors or problem.message != ENTER_A_VALUE])

    def say(self, problems: Sequence[Problem], lines: Sequence[str]) -> None:
        if lines:
            styled(self.problem, "problem" if self.binding.status.errors(problems) else "small")
        show_text(self.problem, "\n".join(lines))

    def show_mark(self, control: QWidget, is_marked: bool = True) -> None:
        """Tints a value that is still an example's, and offers to accept it."""
        is_marked &= self.binding.status.is_marked(self.binding.path)
        set_state(control, "example", is_marked)
        if is_marked and self.accept is None and self.accept_beside is not None:
            self.accept = button("Accept", self.binding.accept, "link")
            self.accept.setToolTip(tooltip(self.binding.status.mark_help))
            self.accept.setFocusPolicy(Qt.FocusPolicy.NoFocus)  # Tab goes from value to value.
            self.accept_beside.addWidget(self.accept)
        if self.accept is not None:
            self.accept.setHidden(not is_marked)


def is_command(event: QKeyEvent) -> bool:
    """Whether a key is of the kind that the menus use, and that editing text does not need."""
    key, is_control = event.key(), event.modifiers() & Qt.KeyboardModifier.ControlModifier
    is_letter = Qt.Key.Key_A <= key <= Qt.Key.Key_Z and key not in _EDITING_LETTERS
    is_page = key in (Qt.Key.Key_PageUp, Qt.Key.Key_PageDown)
    return Qt.Key.Key_F1 <= key <= Qt.Key.Key_F12 or ((is_letter or is_page) and bool(is_control))


def is_window_key(event: QEvent) -> bool:
    """Text boxes claim Ctrl+Z for a private history, and on X11 Ctrl+E for End. Passed up, they reach the menus."""
    if event.type() != QEvent.Type.ShortcutOverride or not isinstance(event, QKeyEvent):
        return False
    return is_command(event) or any(map(event.matches, (QKeySequence.StandardKey.Undo, QKeySequence.StandardKey.Redo)))


def is_table_paste(event: QEvent) -> bool:
    """Several cells do not belong in one box. Passing the key up lets the form put them in a table."""
    if event.type() != QEvent.Type.ShortcutOverride or not isinstance(event, QKeyEvent):
        return False
    return event.matches(QKeySequence.StandardKey.Paste) and bool(
        {"\t", "\n"} & set(QApplication.clipboard().text().strip())
    )


class Line(QLineEdit):
    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.visit = object()  # The keystrokes of one visit undo together.
        self.takes_lists = False
        self.setAcceptDrops(False)  # A dropped file is the form's to import.

    def event(self, event: QEvent) -> bool:
        is_passed_up = is_window_key(event) or (is_table_paste(event) and not self.takes_lists)
        return False if is_passed_up else super().event(event)

    def focusInEvent(self, event: QFocusEvent) -> None:
        self.visit = object()
        super().focusInEvent(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if self.takes_lists and event.matches(QKeySequence.StandardKey.Paste):
            cells = QApplication.clipboard().text().replace("\t", "\n").splitlines()
            self.insert("; ".join(cell.strip() for cell in cells if cell.strip()))
        elif not (event.matches(QKeySequence.StandardKey.Undo) or event.matches(QKeySequence.StandardKey.Redo)):
            super().keyPressEvent(event)


class LineEditor(Editor):
    """Numbers, quantities, lists and text."""

    def __init__(self, field: Field, binding: Binding) -> None:
        super().__init__(field, binding)
        self.line, self.unit = Line(), label(role="muted")
        self.line.takes_lists = isinstance(field, NumberList)
        self._stored: Any = None
        self._typed: tuple[Any, str] | None = None  # What the text being typed was stored as, and in which units.
        if isinstance(field, Number | Date):
            # Wide enough to say what leaving it empty means.
            self.line.setMaximumWidth(max(NUMBER_WIDTH, self.fontMetrics().horizontalAdvance(field.blank) + 22))
            self.line.setMinimumWidth(NARROWEST_NUMBER)
            self.line.setAlignment(Qt.AlignmentFlag.AlignRight)
            self.lay_out(self.line, self.unit, None)
        else:
            self.lay_out(self.line, self.unit)
        if len(field.blank) > LONGEST_BLANK:
            self.setProperty("help", f"{field.help} If empty: {field.blank}.")
        self.line.textEdited.connect(self._store)
        self.line.editingFinished.connect(self._tidy)

    def refresh(self, stored: Any, problems: Sequence[Problem], siblings: Mapping[str, Any]) -> None:
        self._stored = stored
        if self._typed != (stored, self.preferences.system):
            self._tidy()
        show_text(self.unit, self.field.format.unit(self.preferences.system))
        if isinstance(self.field, Quantity):
            self.line.setToolTip(tooltip(self.field.help + (f" Entered as {stored}." if stored else "")))
        self.line.setPlaceholderText(NEEDED if any(problem.is_missing for problem in problems) else self.field.blank)
        self.show_problems(self.line, problems)
        self.show_mark(self.line)

    def _store(self, text: str) -> None:
        value = self.field.from_text(text, self.preferences.system)
        self._typed = (value, self.preferences.system)
        self.binding.store(value, burst=self.line.visit)

    def _tidy(self) -> None:
        self._typed = None
        text = self.field.to_text(self._stored, self.preferences.system)
        if text != self.line.text():
            self.line.setText(text)
            self.line.setCursorPosition(0)


def options_of(field: Field, binding: Binding) -> list[tuple[str, Any]] | None:
    """The text and stored value of each option, or None for a field that is typed."""
    nothing: list[tuple[str, Any]] = [(field.blank, None)] if field.blank else []
    if isinstance(field, Choice):
        return nothing + [(text, key) for key, text in field.options.items()]
    if isinstance(field, Flag):
        return [("No", False), ("Yes", True)]
    if isinstance(field, NameOf):
        return nothing + [(name, name) for name in field.names(binding.study_inputs())]
    if isinstance(field, Link):
        studies = binding.services.document.project.studies
        return nothing + [(study.name, study.name) for study in studies if study.kind == field.kind]
    if isinstance(field, SupplyName):
        chosen = binding.study_inputs().get(str(binding.path[0]))
        names = binding.status.supplies.get(field.link) or ([chosen] if isinstance(chosen, str) else [])
        return nothing + [(name, name) for name in names]
    return None


class ChoiceEditor(Editor):
    def __init__(self, field: Field, binding: Binding) -> None:
        super().__init__(field, binding)
        self.combo = Combo()
        self.combo.setPlaceholderText("Choose…")
        self._options: list[tuple[str, Any]] = []
        self.lay_out(self.combo)
        self.combo.activated.connect(self._store)

    def refresh(self, stored: Any, problems: Sequence[Problem], siblings: Mapping[str, Any]) -> None:
        if (options := options_of(self.field, self.binding) or []) != self._options:
            self._options = options
            self.combo.clear()
            for text, value in options:
                self.combo.addItem(text, value)
        shown = self.field.blank if stored is None else self.field.to_text(stored, self.preferences.system)
        shown = "" if any(own.is_missing and own.message == ENTER_A_VALUE for own in problems) else shown
        found = self.combo.findText(shown)
        found = self.combo.findText(shown, Qt.MatchFlag.MatchFixedString) if found < 0 else found
        self.combo.setCurrentIndex(found if shown else -1)
        self.show_problems(self.combo, problems)
        self.show_mark(self.combo)

    def _store(self, position: int) -> None:
        value, entry = self._options[position][1], self.binding.services.document.study(self.binding.identity)
        self.binding.store(value)
        if entry:
            model = find_kind(entry.kind).inputs
            cleared = [fields_of(model)[key].label for key in cleared_by(model, entry.inputs, self.binding.path, value)]
            if cleared:
                notice = f"Cleared with the change of {self.field.label}: {', '.join(cleared)}. Undo brings them back."
                self.binding.services.announced.emit(notice)


class TicksEditor(Editor):
    """A chip for each option, any number of which can be on."""

    def __init__(self, field: Ticks, binding: Binding) -> None:
        super().__init__(field, binding)
        self.chips = {key: styled(QPushButton(text), "chip") for key, text in field.options.items()}
        self._holder = QWidget()
        grid = QGridLayout(self._holder)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setSpacing(4)
        for place, chip in enumerate(self.chips.values()):
            chip.setCheckable(True)
            chip.clicked.connect(self._store)
            grid.addWidget(chip, *divmod(place, 3))
        self._holder.setFocusProxy(next(iter(self.chips.values())))
        self.lay_out(self._holder)

    def refresh(self, stored: Any, problems: Sequence[Problem], siblings: Mapping[str, Any]) -> None:
        for key, chip in self.chips.items():
            chip.setChecked(isinstance(stored, list | tuple) and key in stored)
        self.show_problems(self._holder, problems)
        self.show_mark(self._holder)

    def _store(self) -> None:
        self.binding.store([key for key, chip in self.chips.items() if chip.isChecked()])

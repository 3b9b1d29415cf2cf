"""Beside the preview of an import: the study's questions about what the records lack."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QFormLayout, QHeaderView, QLabel, QLineEdit, QTableWidget, QTableWidgetItem, QWidget

from engine.basics.units import System
from engine.fields.base import Choice, Text
from engine.inputs.completion import Answers, Gap, Review
from gui.widgets.controls import Combo, column, label, panel, row, tooltip
from gui.widgets.grid import ROW_HEIGHT

WIDTH, NAME_WIDTH = 420, 215


class NameBox(Combo):
    """One of the names on offer, or a new one that is typed."""

    def __init__(self, title: str, on_change: Callable[[str], None]) -> None:
        super().__init__()
        self.setEditable(True)
        self.setInsertPolicy(Combo.InsertPolicy.NoInsert)
        self.setCompleter(None)  # type: ignore[arg-type]  # It would turn a new name into a longer one.
        self.setAccessibleName(title)
        line = self.lineEdit()
        assert line is not None
        self.line = line
        line.setPlaceholderText("Choose, or type a new name")
        line.textEdited.connect(lambda text: on_change(text.strip()))
        self.activated.connect(lambda: on_change(self.currentText().strip()))

    def offer(self, names: tuple[str, ...], chosen: str) -> None:
        if self.view().isVisible() or (self.hasFocus() and self.count() and self.currentText().strip() == chosen):
            return
        self.clear()
        self.addItems(sorted(names, key=str.casefold))  # One order for every row, whatever has been chosen so far.
        self.setCurrentIndex(self.findText(chosen))
        self.setEditText(chosen)
        self.line.setCursorPosition(0)


class Completion(QWidget):
    answered = Signal()

    def __init__(self, system: System) -> None:
        super().__init__()
        self._system, self.answers = system, Answers()
        self._listed: tuple[str, list[str]] = ("", [])
        self.setMinimumWidth(WIDTH)
        self.column_combo, self.table = Combo(), QTableWidget(0, 3)
        self.names: dict[str, NameBox] = {}  # By the value that each is assigned to.
        self.gaps: dict[str, Combo | QLineEdit] = {}
        self._counts: dict[str, QLabel] = {}
        self._subject, self._heading = label(role="section"), label("Assumed values", "section")
        self._advice = label("Taken wherever the file gives none. The results say where.", "small", wrap=True)
        self.table.verticalHeader().hide()
        self.table.verticalHeader().setDefaultSectionSize(ROW_HEIGHT + 6)
        self.table.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        self.table.setSelectionMode(QTableWidget.SelectionMode.NoSelection)
        self.table.setTabKeyNavigation(False)
        self.table.horizontalHeader().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.table.setColumnWidth(1, 76)
        self.table.setColumnWidth(2, NAME_WIDTH)
        self._form = QFormLayout()
        self._form.setVerticalSpacing(3)
        choice = row(self._subject, self.column_combo)
        choice.setStretch(1, 1)
        self.setLayout(layout := column(choice, self.table, self._heading, self._advice, self._form, None, spacing=4))
        layout.setStretch(1, 1000)
        self.column_combo.activated.connect(self._choose_column)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Enter ends an answer, and must not accept the dialog."""
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.focusNextChild()
        else:
            super().keyPressEvent(event)

    def show_review(self, review: Review) -> None:
        self.answers = replace(self.answers, column=review.column or self.answers.column)
        self._subject.setText(f"{review.subject} by")
        self.column_combo.setAccessibleName(self._subject.text())
        self.column_combo.clear()
        self.column_combo.addItem("No column", "")
        for name in review.columns:
            self.column_combo.addItem(name, name)
        self.column_combo.setCurrentIndex(self.column_combo.findData(review.column))
        self._show_values(review)
        gaps = {gap.key: gap for gap in review.gaps}
        for place, gap in enumerate(review.gaps):
            if gap.key not in self.gaps:
                self._add_gap(gap, place)
            self._counts[gap.key].setText(f"for {gap.rows:,} row{'s' * (gap.rows != 1)}")
            if isinstance(box := self.gaps[gap.key], NameBox):
                box.offer(review.names, str(gap.stored or ""))
        for key, count in self._counts.items():
            self._form.setRowVisible(count.parentWidget() or count, key in gaps)
        for widget in (self._heading, self._advice):
            widget.setVisible(bool(gaps))

    def _show_values(self, review: Review) -> None:
        self.table.setVisible(bool(review.values))
        if self._listed != (listed := (review.column, [value for value, *_ in review.values])):
            self._listed, self.names = listed, {}
            self.table.setRowCount(0)
            self.table.setRowCount(len(review.values))
            self.table.setHorizontalHeaderLabels(["Value", "Rows", review.subject])
            for place, value in enumerate(listed[1]):
                self.names[value] = NameBox(f"{review.subject} for {value}", partial(self._assign, listed[0], value))
                self.table.setCellWidget(place, 2, self.names[value])
        for place, (value, count, name) in enumerate(review.values):
            self.table.setItem(place, 0, item := QTableWidgetItem(value or "(empty)"))
            item.setToolTip(tooltip(value))
            self.table.setItem(place, 1, item := QTableWidgetItem(f"{count:,}"))
            item.setTextAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
            self.names[value].offer(review.names, name)

    def _add_gap(self, gap: Gap, place: int) -> None:
        field, text = gap.field, gap.field.to_text(gap.stored, self._system)

        def store(typed: str) -> None:
            value = field.from_text(typed, self._system) if typed and typed != field.blank else None
            self._answer(replace(self.answers, values={**self.answers.values, gap.key: value}))

        box: Combo | QLineEdit
        if isinstance(field, Text):
            box = NameBox(field.label, store)
        elif isinstance(field, Choice):
            box = Combo()
            box.addItems([field.blank, *field.options.values()])
            box.setCurrentText(text)
            box.textActivated.connect(store)
        else:
            box = QLineEdit(text, placeholderText=field.blank)
            box.textEdited.connect(store)
        box.setFixedWidth(NAME_WIDTH)
        box.setAccessibleName(field.label)
        box.setToolTip(tooltip(field.help))
        self.gaps[gap.key], self._counts[gap.key] = box, label(role="small")
        title = field.format.heading(field.label, self._system)
        self._form.insertRow(place, title, panel(row(box, self._counts[gap.key], None)))

    def _choose_column(self) -> None:
        """What was assigned under another column would go on applying out of sight."""
        self._answer(replace(self.answers, column=self.column_combo.currentData(), assigned={}))

    def _assign(self, heading: str, value: str, name: str) -> None:
        self._answer(replace(self.answers, assigned={**self.answers.assigned, (heading, value): name}))

    def _answer(self, answers: Answers) -> None:
        self.answers = answers
        self.answered.emit()

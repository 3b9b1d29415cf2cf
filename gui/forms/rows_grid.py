"""A grid that is edited with a spreadsheet's keys."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

from PySide6.QtCore import QAbstractItemModel, QEvent, QObject, Qt, QTimer, Signal
from PySide6.QtGui import QKeyEvent, QKeySequence, QPainter
from PySide6.QtWidgets import QAbstractItemDelegate, QMenu, QStyledItemDelegate, QStyleOptionViewItem, QWidget

from engine.basics.errors import FieldError
from engine.fields.base import Field, Flag, Text
from engine.inputs.named import CatalogueItem, names_in
from engine.inputs.validation import Problem
from engine.project.file import StudyEntry
from gui.forms.editors import Line, options_of
from gui.forms.picker import Picker
from gui.forms.rows_model import RowsModel
from gui.widgets.controls import Combo, without_shortcut
from gui.widgets.grid import Grid, Index, Role

MOST_ROWS_SHOWN = 8
_ENTER = (Qt.Key.Key_Return, Qt.Key.Key_Enter)
Hint = QAbstractItemDelegate.EndEditHint


class _Delegate(QStyledItemDelegate):
    """Stores each keystroke, so that errors appear while typing and nothing is ever half committed."""

    def __init__(self, grid: RowsGrid) -> None:
        super().__init__(grid)
        self._grid, self._model = grid, grid.rows
        self._original: StudyEntry | None = None  # As it was when the edit began.

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        super().paint(painter, option, index)
        # The selection's colour would hide a bad cell's, so a bad cell is outlined too.
        if self._model.is_wrong(index):
            painter.setPen(index.data(Role.ForegroundRole))
            painter.drawRect(option.rect.adjusted(0, 0, -1, -1))

    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: Index) -> QWidget:
        model, row, column = self._model, index.row(), index.column()
        self._original = model.binding.services.document.study(model.binding.identity)
        if isinstance(field := model.fields[column], CatalogueItem):
            picker = Picker(field, parent)
            picker.entered.connect(lambda text: model.store_text(row, column, text))
            picker.taken.connect(lambda stored: model.store_value(row, column, stored))
            return picker
        if options := self._grid.options(column):
            combo = Combo(parent)
            combo.addItems([text for text, _ in options])
            # The words for an empty cell are not a value.
            texts = ["" if value is None else text for text, value in options]
            combo.activated.connect(lambda place: model.store_text(row, column, texts[place]))
            return combo
        line = Line(parent)
        line.textEdited.connect(lambda text: model.store_text(row, column, text, line.visit))
        return line

    def setEditorData(self, editor: QWidget, index: Index) -> None:
        model, row, column = self._model, index.row(), index.column()
        if isinstance(editor, Picker):
            editor.show_text(model.text(row, column))
            if not editor.hasFocus():
                editor.line.selectAll()
        elif isinstance(editor, Combo):
            editor.setCurrentIndex(editor.findText(model.text(row, column)))
        # Text that already stands for the stored value is being typed, and must be left alone.
        elif isinstance(editor, Line) and model.from_text(column, editor.text()) != model.stored(row, column):
            editor.setText(model.text(row, column))

    def setModelData(self, editor: QWidget, model: QAbstractItemModel, index: Index) -> None:
        """Everything is stored already, except a search, which means nothing until it is finished."""
        if isinstance(editor, Picker):
            editor.commit()

    def eventFilter(self, editor: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.KeyPress and isinstance(event, QKeyEvent) and isinstance(editor, Line | Combo):
            if event.key() in _ENTER:
                self.commitData.emit(editor)
                self.closeEditor.emit(editor)
                self._grid.step_down()
                return True
            if event.key() == Qt.Key.Key_Escape and isinstance(editor, Picker):
                editor.abandon()
            if event.key() == Qt.Key.Key_Escape and isinstance(editor, Line) and self._original:
                self._model.binding.services.document.restore(self._original, editor.visit)
        return super().eventFilter(editor, event)


class RowsGrid(Grid):
    columns_held = Signal()  # The typing that kept the columns as they were has ended.

    def __init__(self, rows: RowsModel) -> None:
        super().__init__(rows, MOST_ROWS_SHOWN)
        self.rows = rows
        self._is_holding = False
        self.ticks: QMenu | None = None
        self.setItemDelegate(_Delegate(self))
        self.clicked.connect(self._open_choices)
        self.horizontalHeader().sectionClicked.connect(self.sort_rows)
        self.add_command("Clear", self.clear_cells, QKeySequence.StandardKey.Delete)

    def show_rows(self, fields: Mapping[str, Field], rows: list[Any], problems: Sequence[Problem]) -> None:
        """A change of columns closes the cell's editor, so it waits for any typing, and then keeps the place."""
        model, current = self.rows, self.currentIndex()
        is_changing = current.isValid() and list(fields) != model.keys
        if is_changing and isinstance(self.indexWidget(current), Line):
            fields, is_changing, self._is_holding = dict(zip(model.keys, model.fields, strict=True)), False, True
        row, key = current.row(), model.keys[current.column()] if is_changing else ""
        if is_changing and (focus := self.window().focusWidget()) and self.isAncestorOf(focus):
            self.setFocus()
        model.refresh(fields, rows, problems)
        if key in model.keys:
            self.setCurrentIndex(model.index(row, model.keys.index(key)))

    def options(self, column: int) -> list[tuple[str, Any]] | None:
        """Yes and no are quicker typed."""
        field = self.rows.fields[column]
        return None if isinstance(field, Flag) else options_of(field, self.rows.binding)

    def step_down(self) -> None:
        current = self.currentIndex()
        if current.row() == len(self.rows.rows) - 1:
            self.rows.offer_row()
            self.fit()
        self.setCurrentIndex(current.siblingAtRow(min(current.row() + 1, self.rows.rowCount() - 1)))

    def event(self, event: QEvent) -> bool:
        """F2 edits a cell, as in a spreadsheet, rather than renaming the study."""
        if (
            event.type() == QEvent.Type.ShortcutOverride
            and isinstance(event, QKeyEvent)
            and event.key() == Qt.Key.Key_F2
        ):
            event.accept()
            return True
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in _ENTER:
            self.step_down()
        elif event.key() == Qt.Key.Key_Space and self._offer_ticks(self.currentIndex()):
            event.accept()
        elif (
            event.key() in (Qt.Key.Key_Tab, Qt.Key.Key_Backtab)
            and event.modifiers() & Qt.KeyboardModifier.ControlModifier
        ):
            super().focusNextPrevChild(event.key() == Qt.Key.Key_Tab)
        else:
            super().keyPressEvent(event)

    def focusNextPrevChild(self, forward: bool) -> bool:
        """Tab goes from cell to cell, and out of the table after the last."""
        if self.hasFocus() and (cell := self._next_cell(forward)) is not None:
            self.setCurrentIndex(cell)
            return True
        return super().focusNextPrevChild(forward)

    def closeEditor(self, editor: QWidget, hint: Hint) -> None:
        """Qt would go round from the last cell to the first, where the next value typed would replace one."""
        if self._is_holding:
            self._is_holding = False
            self.columns_held.emit()
        forward = hint == Hint.EditNextItem
        if (forward or hint == Hint.EditPreviousItem) and self._next_cell(forward) is None:
            super().closeEditor(editor, Hint.NoHint)
            super().focusNextPrevChild(forward)
        else:
            super().closeEditor(editor, hint)

    def _next_cell(self, forward: bool) -> Index | None:
        current, width = self.currentIndex(), self.rows.columnCount()
        place = current.row() * width + current.column() + (1 if forward else -1)
        is_inside = current.isValid() and 0 <= place < self.rows.rowCount() * width
        return self.rows.index(*divmod(place, width)) if is_inside else None

    def clear_cells(self) -> None:
        """An empty cell takes its default."""
        (rows, columns), model = self.selected_block(), self.rows
        keys = model.keys[columns.start : columns.stop]
        if rows.start < len(model.rows):
            model.binding.store(
                [
                    {key: cell for key, cell in cells.items() if key not in keys}
                    if place in rows and isinstance(cells, dict)
                    else cells
                    for place, cells in enumerate(model.rows)
                ]
            )

    def sort_rows(self, column: int) -> None:
        """Sorts the stored rows, rising, or falling if they already rise. Bad cells go last."""
        model, field = self.rows, self.rows.fields[column]

        def rank(position: int) -> tuple[int, Any]:
            try:
                value = field.read(model.stored(position, column))
            except FieldError:
                return (2, 0)
            return (
                (1, value.casefold()) if isinstance(value, str) else (0, value if isinstance(value, float | int) else 0)
            )

        positions = list(range(len(model.rows)))
        order = sorted(positions, key=rank)
        if len(positions) > 1:
            model.binding.store([model.rows[position] for position in (order[::-1] if order == positions else order)])
            notice = (
                f'The rows were reordered by {field.label}, so "{model.text(0, 0)}" is now first. Undo puts them back.'
            )
            model.binding.services.announced.emit(notice)

    def _offer_ticks(self, index: Index) -> bool:
        """For a cell that lists rows of another table. Returns whether it is one."""
        model, row, column = self.rows, index.row(), index.column()
        field = model.fields[column]
        if not (index.isValid() and isinstance(field, Text) and field.is_list and row < len(model.rows)):
            return False
        names, chosen = (
            names_in(field.refers_to)(model.binding.study_inputs()),
            model.from_text(column, model.text(row, column)) or [],
        )
        if self.ticks:
            self.ticks.deleteLater()
        self.ticks = QMenu(self)
        for name in dict.fromkeys([*names, *chosen]):
            after = [other for other in chosen if other != name] if name in chosen else [*chosen, name]
            tick = self.ticks.addAction(
                without_shortcut(name), partial(model.binding.store, after or None, row, model.keys[column])
            )
            tick.setCheckable(True)
            tick.setChecked(name in chosen)
        self.ticks.popup(self.viewport().mapToGlobal(self.visualRect(index).bottomLeft()))
        return True

    def _open_choices(self, index: Index) -> None:
        if self._offer_ticks(index):
            return
        if isinstance(self.rows.fields[index.column()], CatalogueItem):
            self.edit(index)
        elif self.options(index.column()):
            self.edit(index)
            if isinstance(combo := self.indexWidget(index), Combo):
                QTimer.singleShot(0, combo, combo.showPopup)

"""An editable table for a list of rows."""

from __future__ import annotations

import csv
import io
from collections.abc import Mapping, Sequence
from typing import Any

from PySide6.QtCore import QAbstractItemModel, QEvent, QObject, Qt
from PySide6.QtGui import QAction, QColor, QKeyEvent, QKeySequence, QPainter
from PySide6.QtWidgets import QApplication, QStyledItemDelegate, QStyleOptionViewItem, QWidget

from engine.errors import FieldError, InputPath
from engine.inputs.fields import Choice, Number
from engine.inputs.model import Rows, fields_of
from engine.inputs.validation import Problem
from gui import dialogs
from gui.forms.editors import Binding, Editor, Line, choice_combo
from gui.grid import LEFT, NO_PARENT, RIGHT, Grid, GridModel, Index, Role, as_spreadsheet_text
from gui.theme import icon
from gui.widgets import Combo, column, row, show_text, tool_button, tooltip

MOST_ROWS_SHOWN = 10
MOST_PROBLEMS_SHOWN = 3


class RowsModel(GridModel):
    def __init__(self, parent: QObject, field: Rows, binding: Binding) -> None:
        super().__init__(parent)
        self._field, self.binding, self._preferences = field, binding, binding.services.preferences
        self.fields = fields_of(field.model)
        self.keys = list(self.fields)
        self.rows: list[Any] = []
        self._problems: dict[InputPath, str] = {}

    def refresh(self, rows: list[Any], problems: Sequence[Problem]) -> None:
        self._problems = {problem.path[len(self.binding.path) :][:2]: problem.message for problem in problems}
        if len(rows) != len(self.rows):
            self.beginResetModel()
            self.rows = rows
            self.endResetModel()
        else:
            self.rows = rows
            self.dataChanged.emit(self.index(0, 0), self.index(len(rows) - 1, len(self.keys) - 1))
        self.headerDataChanged.emit(Qt.Orientation.Horizontal, 0, len(self.keys) - 1)

    def stored(self, row: int, column: int) -> Any:
        return self._field.model.with_defaults(self.rows[row]).get(self.keys[column])

    def titles(self) -> list[str]:
        return [field.format.heading(field.label, self._preferences.system) for field in self.fields.values()]

    def text(self, row: int, column: int) -> str:
        return self.fields[self.keys[column]].to_text(self.stored(row, column), self._preferences.system)

    def copied_text(self, row: int, column: int) -> str:
        is_number = isinstance(self.fields[self.keys[column]], Number)
        return self.text(row, column) if is_number else as_spreadsheet_text(self.text(row, column))

    def rowCount(self, parent: Index = NO_PARENT) -> int:
        return 0 if parent.isValid() else len(self.rows)

    def flags(self, index: Index) -> Qt.ItemFlag:
        return Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable | Qt.ItemFlag.ItemIsEditable

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        key = self.keys[index.column()]
        if role in (Role.DisplayRole, Role.EditRole):
            return self.text(index.row(), index.column())
        if role == Role.TextAlignmentRole:
            return RIGHT if isinstance(self.fields[key], Number) else LEFT
        problem = self._problems.get((index.row(), key))
        if role == Role.ToolTipRole:
            return tooltip(problem or self.fields[key].help)
        if problem and role in (Role.BackgroundRole, Role.ForegroundRole):
            theme = self._preferences.theme
            return QColor(theme.danger_tint if role == Role.BackgroundRole else theme.danger)
        return None

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        if orientation == Qt.Orientation.Vertical:
            return section + 1 if role == Role.DisplayRole else None
        if role == Role.ToolTipRole:
            return tooltip(self.fields[self.keys[section]].help)
        return self.titles()[section] if role == Role.DisplayRole else None

    def store_text(self, row: int, column: int, text: str, burst: object = None) -> None:
        key = self.keys[column]
        self.binding.store(self.fields[key].from_text(text, self._preferences.system), row, key, burst=burst)


class _Delegate(QStyledItemDelegate):
    """Stores each keystroke, so that errors appear while typing and F5 never runs on a half-committed cell."""

    def __init__(self, parent: QObject, model: RowsModel) -> None:
        super().__init__(parent)
        self._model = model
        self._original: tuple[int, int, Any] | None = None

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        super().paint(painter, option, index)
        # The selection's colour would hide a bad cell's, so a bad cell is outlined too.
        if danger := index.data(Role.ForegroundRole):
            painter.setPen(danger)
            painter.drawRect(option.rect.adjusted(0, 0, -1, -1))

    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: Index) -> QWidget:
        model, row, column = self._model, index.row(), index.column()
        field = model.fields[model.keys[column]]
        self._original = (row, column, model.stored(row, column))
        if isinstance(field, Choice):
            combo = choice_combo(field, parent)
            combo.activated.connect(lambda: model.store_text(row, column, combo.currentText()))
            return combo
        line = Line(parent)
        line.textEdited.connect(lambda text: model.store_text(row, column, text, line.visit))
        return line

    def setEditorData(self, editor: QWidget, index: Index) -> None:
        model, system = self._model, self._model.binding.services.preferences.system
        text, stored = model.text(index.row(), index.column()), model.stored(index.row(), index.column())
        if isinstance(editor, Combo):
            editor.setCurrentIndex(editor.findText(text))
        # Text that already stands for the stored value is being typed, and must be left alone.
        elif (
            isinstance(editor, Line)
            and model.fields[model.keys[index.column()]].from_text(editor.text(), system) != stored
        ):
            editor.setText(text)

    def setModelData(self, editor: QWidget, model: QAbstractItemModel, index: Index) -> None:
        """Everything is stored already."""

    def eventFilter(self, editor: QObject, event: QEvent) -> bool:
        is_escape = isinstance(event, QKeyEvent) and event.key() == Qt.Key.Key_Escape
        if is_escape and event.type() == QEvent.Type.KeyPress and isinstance(editor, Line) and self._original:
            row, column, stored = self._original
            if self._model.stored(row, column) != stored:
                self._model.binding.store(stored, row, self._model.keys[column], burst=editor.visit)
        return super().eventFilter(editor, event)


class RowsEditor(Editor):
    def __init__(self, field: Rows, binding: Binding) -> None:
        super().__init__(field, binding)
        self._rows_field = field
        self.model = RowsModel(self, field, binding)
        self.grid = Grid(self.model, MOST_ROWS_SHOWN)
        self.grid.setAccessibleName(field.label)
        self.grid.setItemDelegate(_Delegate(self, self.model))
        self.grid.setEditTriggers(self.grid.editTriggers() | Grid.EditTrigger.SelectedClicked)
        self.grid.horizontalHeader().sectionClicked.connect(self.sort)
        self.grid.selectionModel().currentChanged.connect(self._explain_column)
        self.grid.add_command("Clear", self.clear, QKeySequence.StandardKey.Delete)
        commands = (
            self._command("Add row", "add", self.add_row),
            self._command("Remove", "remove", self.remove_rows),
            self._command("Move up", "up", self.move_up),
            self._command("Paste", "duplicate", self.paste, QKeySequence.StandardKey.Paste),
        )
        self.buttons = row(*(tool_button(action, with_text=True) for action in commands), None, spacing=0)
        self.setFocusProxy(self.grid)
        self.setLayout(column(self.grid, self.problem, self.buttons, spacing=3))

    def refresh(self, stored: Any, problems: Sequence[Problem], siblings: Mapping[str, Any]) -> None:
        self.model.refresh(list(stored) if isinstance(stored, list | tuple) else [], problems)
        self.grid.fit()
        lines = [f"{problem.by_labels}: {problem.message}" for problem in problems[:MOST_PROBLEMS_SHOWN]]
        if len(problems) > len(lines):
            lines.append(f"And {len(problems) - len(lines)} more.")
        show_text(self.problem, "\n".join(lines))

    def focus_on(self, path: InputPath) -> None:
        self.grid.setFocus()
        match path[len(self.binding.path) :]:
            case (int(position), str(key), *_) if key in self.model.keys:
                self.grid.setCurrentIndex(self.model.index(position, self.model.keys.index(key)))

    def add_row(self) -> None:
        """The new row starts as a copy of the current one, since rows tend to differ in one or two cells."""
        rows, unique = self.model.rows, self._rows_field.unique
        source = rows[self.grid.currentIndex().row()] if rows else {}
        added = dict(source) if isinstance(source, dict) else {}
        if isinstance(added.get(unique), str):
            added[unique] = f"{added[unique]} {len(rows) + 1}"
        self._store([*rows, added], len(rows))

    def remove_rows(self) -> None:
        if selected := self._selected_rows():
            rows = self.model.rows
            self._store(
                rows[: selected.start] + rows[selected.stop :], min(selected.start, len(rows) - len(selected) - 1)
            )

    def move_up(self) -> None:
        rows, position = list(self.model.rows), self._selected_rows().start
        if position > 0:
            rows.insert(position - 1, rows.pop(position))
            self._store(rows, position - 1)

    def clear(self) -> None:
        rows, columns = self.grid.selected_block()
        self._fill([[""] * len(columns)] * len(rows), rows.start, columns)

    def sort(self, column: int) -> None:
        """Sorts the stored rows, rising, or falling if they already rise. Bad cells go last."""
        field = self.model.fields[self.model.keys[column]]

        def rank(position: int) -> tuple[int, Any]:
            try:
                value = field.read(self.model.stored(position, column))
            except FieldError:
                return (2, 0)
            return (1, value.casefold()) if isinstance(value, str) else (0, value)

        positions = list(range(len(self.model.rows)))
        order = sorted(positions, key=rank)
        self.binding.store([self.model.rows[position] for position in (order[::-1] if order == positions else order)])

    def paste(self) -> None:
        """Cells from a spreadsheet go in at the selection. Under this table's own headings they replace it."""
        text = QApplication.clipboard().text()
        lines = [line for line in csv.reader(io.StringIO(text[:5_000_000]), "excel-tab") if any(line)]
        rows, columns = self.grid.selected_block()
        if not lines:
            return
        if lines[0] == self.model.titles():
            self._fill(lines[1:], 0, range(len(self.model.keys)), keep=False)
        else:
            self._fill(lines, rows.start, range(columns.start, len(self.model.keys)))

    def _fill(self, lines: list[list[str]], top: int, columns: range, keep: bool = True) -> None:
        widest = max(map(len, lines), default=0)
        if widest > len(columns) or top + len(lines) > self._rows_field.most:
            dialogs.tell(
                self,
                f"Nothing was pasted. The clipboard holds {len(lines):,} rows of {widest} cells, and from the selected "
                f"cell there is room for {self._rows_field.most - top:,} rows of {len(columns)}.",
            )
            return
        rows = [dict(cells) if isinstance(cells, dict) else {} for cells in self.model.rows if keep]
        rows += [{} for _ in range(top + len(lines) - len(rows))]
        for cells, line in zip(rows[top:], lines, strict=False):
            for position, text in zip(columns, line, strict=False):
                key = self.model.keys[position]
                cells[key] = self.model.fields[key].from_text(text, self.preferences.system)
        self.binding.store(rows)

    def _selected_rows(self) -> range:
        return self.grid.selected_block()[0]

    def _store(self, rows: list[Any], current: int) -> None:
        self.binding.store(rows)
        self.grid.setCurrentIndex(self.model.index(current, 0))
        self.grid.setFocus()

    def _command(self, text: str, image: str, command: object, key: QKeySequence.StandardKey | None = None) -> QAction:
        action = self.grid.add_command(text, command, key)
        action.setIcon(icon(image))
        return action

    def _explain_column(self, current: Index) -> None:
        if current.isValid():
            self.binding.services.explained.emit(self.model.fields[self.model.keys[current.column()]].help)

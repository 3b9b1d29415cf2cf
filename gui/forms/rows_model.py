"""The cells of a table that is listed in the project."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from PySide6.QtCore import QObject, Qt
from PySide6.QtGui import QColor, QFont

from engine.basics.errors import InputPath
from engine.fields.base import Field
from engine.fields.numbers import Number
from engine.inputs.model import with_option_keys
from engine.inputs.named import CatalogueItem
from engine.inputs.validation import Problem
from gui.forms.editors import NEEDED, Binding
from gui.widgets.controls import tooltip
from gui.widgets.grid import LEFT, NO_PARENT, RIGHT, GridModel, Index, Role, as_spreadsheet_text


class RowsModel(GridModel):
    def __init__(self, parent: QObject, binding: Binding) -> None:
        super().__init__(parent)
        self.binding, self.preferences = binding, binding.services.preferences
        self.keys: list[str] = []
        self.fields: list[Field] = []
        self.rows: list[Any] = []
        self.defaults: Mapping[str, Any] = {}
        self.implied: Callable[[Mapping[str, Any]], Mapping[str, Any]] = lambda _: {}  # By a row's other cells.
        self.required: Sequence[str] = ()
        self._problems: dict[InputPath, Problem] = {}
        self._count = 1  # An empty table has a row to type in.

    def refresh(self, fields: Mapping[str, Field], rows: list[Any], problems: Sequence[Problem]) -> None:
        self._problems = {problem.path[len(self.binding.path) :][:2]: problem for problem in problems}
        for path, problem in list(self._problems.items()):
            if not path and problem.is_missing:
                self._problems |= {(0, key): problem for key in self.required}
            elif path and path[-1] not in fields and self.binding.status.errors([problem]):
                # A problem in a part that has no column marks the row's first cell.
                self._problems.setdefault((path[0], next(iter(fields))), problem)
        count = self._count if len(rows) == len(self.rows) else max(len(rows), 1)
        if count != self._count or list(fields.values()) != self.fields:
            self.beginResetModel()
            self.keys, self.fields, self.rows, self._count = list(fields), list(fields.values()), rows, count
            self.endResetModel()
        else:
            self.rows = rows
            self.dataChanged.emit(self.index(0, 0), self.index(count - 1, len(self.keys) - 1))
        self.headerDataChanged.emit(Qt.Orientation.Horizontal, 0, len(self.keys) - 1)

    def offer_row(self) -> None:
        """An empty row at the end, which is stored only once something is typed in it."""
        if self._count == len(self.rows):
            self.beginInsertRows(NO_PARENT, self._count, self._count)
            self._count += 1
            self.endInsertRows()

    def stored(self, row: int, column: int) -> Any:
        cells, key = self.rows[row] if row < len(self.rows) else {}, self.keys[column]
        if not isinstance(cells, dict):
            return None
        return cells[key] if key in cells else self.implied(cells).get(key, self.defaults.get(key))

    def from_text(self, column: int, text: str) -> Any:
        return self.fields[column].from_text(text, self.preferences.system)

    def store_text(self, row: int, column: int, text: str, burst: object = None) -> None:
        field, system = self.fields[column], self.preferences.system
        if isinstance(field, CatalogueItem):
            value = field.entered(text, self.stored(row, column), system)
        else:
            value = field.from_text(text, system)
        self.store_value(row, column, value, burst)

    def store_value(self, row: int, column: int, value: Any, burst: object = None) -> None:
        key = self.keys[column]
        if row < len(self.rows):
            self.binding.store(value, row, key, burst=burst)
        elif value is not None:
            self.binding.store([*self.rows, {key: value}], burst=burst)

    def is_wrong(self, index: Index) -> bool:
        problem = self._problems.get((index.row(), self.keys[index.column()]))
        return bool(problem and self.binding.status.errors([problem]))

    def titles(self) -> list[str]:
        return [field.format.heading(field.label, self.preferences.system) for field in self.fields]

    def text(self, row: int, column: int) -> str:
        return self.fields[column].to_text(self.stored(row, column), self.preferences.system)

    def shown_text(self, row: int, column: int) -> str:
        problem = self._problems.get((row, self.keys[column]))
        if problem:
            return self.text(row, column) or NEEDED * problem.is_missing
        if self._is_unused(row, column) and self.rows[row].get(self.keys[column]) is None:
            return ""
        return self.text(row, column) or self.fields[column].blank * self.binding.status.is_compact

    def _is_unused(self, row: int, column: int) -> bool:
        """A cell in a column that is only there for other rows."""
        cells = self.rows[row] if row < len(self.rows) else None
        if not (self.binding.status.is_compact and isinstance(cells, dict)):
            return False
        fields = dict(zip(self.keys, self.fields, strict=True))
        return not self.fields[column].applies(with_option_keys(fields, {**self.defaults, **cells}))

    def copied_text(self, row: int, column: int) -> str:
        text = self.text(row, column)
        return text if isinstance(self.fields[column], Number) else as_spreadsheet_text(text)

    def rowCount(self, parent: Index = NO_PARENT) -> int:
        return 0 if parent.isValid() else self._count

    def columnCount(self, parent: Index = NO_PARENT) -> int:
        return 0 if parent.isValid() else len(self.fields)

    def flags(self, index: Index) -> Qt.ItemFlag:
        return Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable | Qt.ItemFlag.ItemIsEditable

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        row, column = index.row(), index.column()
        problem = self._problems.get((row, self.keys[column]))
        is_needed = problem is not None and problem.is_missing
        if role in (Role.DisplayRole, Role.EditRole):
            return (self.shown_text if role == Role.DisplayRole else self.text)(row, column)
        if role == Role.TextAlignmentRole:
            return RIGHT if isinstance(self.fields[column], Number) else LEFT
        theme, is_wrong = self.preferences.theme, problem is not None and self.is_wrong(index)
        is_marked = self.binding.status.is_marked((*self.binding.path, row, self.keys[column]))
        if role == Role.ToolTipRole:
            plain = self.binding.status.mark_help if is_marked else self.text(row, column)
            return tooltip(problem.message if problem else plain)
        if role == Role.BackgroundRole and (is_wrong or is_marked):
            return QColor(theme.danger_tint if is_wrong else theme.caution_tint)
        if role in (Role.BackgroundRole, Role.ForegroundRole) and not is_wrong and self._is_unused(row, column):
            return QColor(theme.canvas if role == Role.BackgroundRole else theme.faint)
        if role == Role.ForegroundRole and (
            is_wrong or is_needed or row >= len(self.rows) or not self.text(row, column)
        ):
            return QColor(theme.danger if is_wrong else theme.faint)
        if role == Role.FontRole and is_marked:
            font = QFont()
            font.setItalic(True)
            return font
        return None

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        if orientation == Qt.Orientation.Vertical:
            return section + 1 if role == Role.DisplayRole else None
        if role == Role.ToolTipRole:
            return tooltip(self.fields[section].help)
        return self.titles()[section] if role == Role.DisplayRole else None

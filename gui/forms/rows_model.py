"""The cells of a table that is listed in the project."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from PySide6.QtCore import QObject, Qt
from PySide6.QtGui import QColor

from engine.basics.errors import InputPath
from engine.fields.base import Field
from engine.fields.numbers import Number
from engine.inputs.named import CatalogueItem
from engine.inputs.validation import Problem
from gui.forms.editors import Binding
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
        self._problems: dict[InputPath, str] = {}

    def refresh(self, fields: Mapping[str, Field], rows: list[Any], problems: Sequence[Problem]) -> None:
        self._problems = {problem.path[len(self.binding.path) :][:2]: problem.message for problem in problems}
        # A problem in a part that has no column marks the row's first cell.
        for path, message in list(self._problems.items()):
            if path and path[-1] not in fields:
                self._problems.setdefault((path[0], next(iter(fields))), message)
        if len(rows) != len(self.rows) or list(fields.values()) != self.fields:
            self.beginResetModel()
            self.keys, self.fields, self.rows = list(fields), list(fields.values()), rows
            self.endResetModel()
        else:
            self.rows = rows
            if rows:
                self.dataChanged.emit(self.index(0, 0), self.index(len(rows) - 1, len(self.keys) - 1))
        self.headerDataChanged.emit(Qt.Orientation.Horizontal, 0, len(self.keys) - 1)

    def stored(self, row: int, column: int) -> Any:
        cells, key = self.rows[row], self.keys[column]
        return cells.get(key, self.defaults.get(key)) if isinstance(cells, dict) else None

    def from_text(self, column: int, text: str) -> Any:
        return self.fields[column].from_text(text, self.preferences.system)

    def store_text(self, row: int, column: int, text: str, burst: object = None) -> None:
        self.binding.store(self.from_text(column, text), row, self.keys[column], burst=burst)

    def store_choice(self, row: int, column: int, text: str) -> None:
        """An item of the user's own starts from the catalogue's that was there, and is kept if it is chosen again."""
        field, stored = self.fields[column], self.stored(row, column)
        if not (isinstance(field, CatalogueItem) and text == field.own_label):
            self.store_text(row, column, text)
        elif not isinstance(stored, dict):
            self.binding.store(field.as_own(str(stored)), row, self.keys[column])

    def titles(self) -> list[str]:
        return [field.format.heading(field.label, self.preferences.system) for field in self.fields]

    def text(self, row: int, column: int) -> str:
        return self.fields[column].to_text(self.stored(row, column), self.preferences.system)

    def copied_text(self, row: int, column: int) -> str:
        text = self.text(row, column)
        return text if isinstance(self.fields[column], Number) else as_spreadsheet_text(text)

    def rowCount(self, parent: Index = NO_PARENT) -> int:
        return 0 if parent.isValid() else len(self.rows)

    def flags(self, index: Index) -> Qt.ItemFlag:
        return Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable | Qt.ItemFlag.ItemIsEditable

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        if role in (Role.DisplayRole, Role.EditRole):
            return self.text(index.row(), index.column())
        if role == Role.TextAlignmentRole:
            return RIGHT if isinstance(self.fields[index.column()], Number) else LEFT
        problem = self._problems.get((index.row(), self.keys[index.column()]))
        if role == Role.ToolTipRole:
            return tooltip(problem or self.text(index.row(), index.column()))
        if problem and role in (Role.BackgroundRole, Role.ForegroundRole):
            theme = self.preferences.theme
            return QColor(theme.danger_tint if role == Role.BackgroundRole else theme.danger)
        return None

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        if orientation == Qt.Orientation.Vertical:
            return section + 1 if role == Role.DisplayRole else None
        if role == Role.ToolTipRole:
            return tooltip(self.fields[section].help)
        return self.titles()[section] if role == Role.DisplayRole else None

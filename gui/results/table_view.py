"""A report's tables on screen."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QWidget

from engine.formats import is_missing, worded
from engine.report import Heading, Labels, Table
from engine.units import System
from gui.grid import LEFT, NO_PARENT, RIGHT, Grid, GridModel, Index, Role, as_spreadsheet_text
from gui.theme import LIGHT, Theme
from gui.widgets import Chips, button, column, label, row, show_text

MOST_ROWS_SHOWN = 16


def sort_order(values: Any, falling: bool) -> NDArray[np.intp]:
    """Row positions in order: numbers, then words, with missing values last either way."""
    if isinstance(values, Labels):
        ranks = np.argsort(sort_order(values.names, falling))
        # numpy sorts 16-bit numbers by radix, several times faster.
        return np.argsort(ranks.astype(np.uint16 if len(ranks) < 2**16 else np.intp)[values.codes], kind="stable")
    if isinstance(values, np.ndarray) and values.dtype.kind in "fiu":
        return np.argsort(-values.astype(float) if falling else values)
    present = [position for position, value in enumerate(values) if not is_missing(value)]
    missing = [position for position, value in enumerate(values) if is_missing(value)]

    def rank(position: int) -> tuple[bool, Any]:
        value = values[position]
        return (True, value.casefold()) if isinstance(value, str) else (False, value)

    return np.array(sorted(present, key=rank, reverse=falling) + missing, dtype=np.intp)


class TableModel(GridModel):
    """Formats only the cells that the view asks for."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.table: Table | None = None
        self.theme = LIGHT
        self._system: System = "us"
        self._headings: tuple[Heading, ...] = ()
        self._columns: list[Any] = []
        self._alignments: list[Qt.AlignmentFlag] = []
        self._order: NDArray[np.intp] | None = None

    def show(self, table: Table, system: System) -> None:
        self.beginResetModel()
        if table is not self.table:
            self._order, self._headings = None, table.filled_headings()
            self._columns = [table.columns[heading.key] for heading in self._headings]
            self._alignments = [LEFT if table.is_text(heading.key) else RIGHT for heading in self._headings]
        self.table, self._system = table, system
        self.endResetModel()

    def titles(self) -> list[str]:
        return [heading.format.heading(heading.label, self._system) for heading in self._headings]

    def value(self, row: int, column: int) -> Any:
        return self._columns[column][row if self._order is None else self._order[row]]

    def text(self, row: int, column: int) -> str:
        return self._headings[column].format.text(self.value(row, column), self._system)

    def copied_text(self, row: int, column: int) -> str:
        """Every digit, and no thousands separators."""
        value = self._headings[column].format.convert(self.value(row, column), self._system)
        if is_missing(value):
            return ""
        return as_spreadsheet_text(value) if isinstance(value, str) else f"{value:.14g}"

    def rowCount(self, parent: Index = NO_PARENT) -> int:
        return 0 if parent.isValid() or self.table is None else len(self.table)

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        if role == Role.DisplayRole:
            return self.text(index.row(), index.column())
        heading = self._headings[index.column()]
        if (
            role == Role.BackgroundRole
            and (shade := heading.shade(self.value(index.row(), index.column()))) is not None
        ):
            return QColor(self.theme.shades[shade])
        return self._alignments[index.column()] if role == Role.TextAlignmentRole else None

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        if role != Role.DisplayRole:
            return None
        return self.titles()[section] if orientation == Qt.Orientation.Horizontal else section + 1

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        falling = order == Qt.SortOrder.DescendingOrder
        self._order = sort_order(self._columns[column], falling) if column >= 0 else None
        self.dataChanged.emit(self.index(0, 0), self.index(self.rowCount() - 1, self.columnCount() - 1))


class TablesView(QWidget):
    """One table at a time, chosen from those of a report."""

    def __init__(self) -> None:
        super().__init__()
        self._tables: tuple[Table, ...] = ()
        self._system: System = "us"
        self.chips, self.model = Chips(), TableModel(self)
        self.grid = Grid(self.model, MOST_ROWS_SHOWN)
        self.grid.verticalHeader().hide()
        self.grid.allow_sorting()
        self._note = label(role="small", wrap=True)
        footer = row(self._note, None, button("Copy table", self.grid.copy_all, "link"))
        footer.setStretch(0, 100)
        self.setLayout(column(self.chips, self.grid, footer))
        self.chips.chosen.connect(self._show_chosen)

    def show_tables(self, tables: tuple[Table, ...], system: System, theme: Theme = LIGHT) -> None:
        self.model.theme = theme
        self._tables, self._system = tuple(table for table in tables if len(table)), system
        self.chips.set_names([table.title for table in self._tables])
        self._show_chosen()

    def _show_chosen(self) -> None:
        table = self._tables[self.chips.index()]
        if table is not self.model.table:
            self.grid.clear_sorting()
        self.model.show(table, self._system)
        self.grid.setAccessibleName(table.title)
        self.grid.fit()
        show_text(self._note, worded(table.note, self._system))

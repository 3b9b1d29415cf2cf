"""The cells of a table that is only read, for a grid."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import Qt
from PySide6.QtGui import QBrush, QColor
from PySide6.QtWidgets import QStyledItemDelegate, QStyleOptionViewItem, QWidget

from engine.basics.stepping import finish
from engine.basics.units import System
from engine.reporting.formats import is_missing, is_words
from engine.reporting.report import Heading, Table
from engine.tables.sorting import sort_order
from gui.jobs.runner import Job, Runner
from gui.widgets.controls import tooltip
from gui.widgets.grid import LEFT, NO_PARENT, RIGHT, GridModel, Index, Role, as_spreadsheet_text
from gui.widgets.theme import LIGHT

MOST_SORTED_AT_ONCE = 20_000  # A longer table is sorted in the background.


class TableModel(GridModel):
    """Formats only the cells that the view asks for."""

    def __init__(self, parent: QWidget, runner: Runner) -> None:
        super().__init__(parent)
        self._runner = runner
        self.sorting: Job[NDArray[np.intp]] | None = None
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
            self._stop_sorting()
            self._order, self._headings = None, table.filled_headings()
            self._columns = [table.columns[heading.key] for heading in self._headings]
            self._alignments = [LEFT if table.is_text(heading.key) else RIGHT for heading in self._headings]
        self.table, self._system = table, system
        self.endResetModel()

    def titles(self) -> list[str]:
        return [heading.format.heading(heading.label, self._system) for heading in self._headings]

    def position(self, row: int) -> int:
        """In the table, of a row on the screen."""
        return row if self._order is None else int(self._order[row])

    def value(self, row: int, column: int) -> Any:
        return self._columns[column][self.position(row)]

    def text(self, row: int, column: int) -> str:
        return self._headings[column].format_at(self.position(row)).text(self.value(row, column), self._system)

    def copied_text(self, row: int, column: int) -> str:
        """Every digit, and no thousands separators."""
        value = self._headings[column].format_at(self.position(row)).convert(self.value(row, column), self._system)
        if is_missing(value):
            return ""
        if self._headings[column].format.style == "date":
            return self.text(row, column)
        return as_spreadsheet_text(self.text(row, column)) if is_words(value) else f"{value:.14g}"

    def rowCount(self, parent: Index = NO_PARENT) -> int:
        return 0 if parent.isValid() or self.table is None else len(self.table)

    def columnCount(self, parent: Index = NO_PARENT) -> int:
        return 0 if parent.isValid() else len(self._headings)

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        if role == Role.DisplayRole:
            return self.text(index.row(), index.column())
        if role == Role.ToolTipRole and isinstance(value := self.value(index.row(), index.column()), str):
            return tooltip(value)
        if role == Role.BackgroundRole:
            return self.shade(index.row(), index.column())
        return self.alignment(index.column()) if role == Role.TextAlignmentRole else None

    def shade(self, row: int, column: int) -> QColor | None:
        shade = self._headings[column].shade(self.value(row, column))
        return None if shade is None else QColor(self.theme.shades[shade])

    def alignment(self, column: int) -> Qt.AlignmentFlag:
        return self._alignments[column]

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        if role != Role.DisplayRole:
            return None
        return self.titles()[section] if orientation == Qt.Orientation.Horizontal else section + 1

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        self._stop_sorting()
        work = sort_order(self._columns[column], order == Qt.SortOrder.DescendingOrder) if column >= 0 else None
        if work and self.rowCount() > MOST_SORTED_AT_ONCE:
            self.sorting = self._runner.start(work, self._sorted, owner=self)
        else:
            self._reorder(finish(work) if work else None)

    def _stop_sorting(self) -> None:
        if self.sorting:
            self.sorting.cancel()
        self.sorting = None

    def _sorted(self, job: Job[NDArray[np.intp]]) -> None:
        if job is self.sorting and not job.complaint():
            self.sorting = None
            self._reorder(job.result)

    def _reorder(self, order: NDArray[np.intp] | None) -> None:
        self._order = order
        self.dataChanged.emit(self.index(0, 0), self.index(self.rowCount() - 1, self.columnCount() - 1))


class CellPainter(QStyledItemDelegate):
    """Asks Python once for each cell. Qt's own asks seven times, and waits each time for a busy worker."""

    def __init__(self, model: TableModel) -> None:
        super().__init__(model)
        self._model = model

    def initStyleOption(self, option: QStyleOptionViewItem, index: Index) -> None:
        row, column = index.row(), index.column()
        option.features |= QStyleOptionViewItem.ViewItemFeature.HasDisplay
        option.text = self._model.text(row, column).replace("\n", "\u2028")  # Qt's break within a cell.
        option.displayAlignment = self._model.alignment(column)
        if (shade := self._model.shade(row, column)) is not None:
            option.backgroundBrush = QBrush(shade)

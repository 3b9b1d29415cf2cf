"""A table view that copies to a spreadsheet and stays quick at a million rows."""

from __future__ import annotations

import csv
import io
from collections.abc import Iterable, Sequence

from PySide6.QtCore import QAbstractTableModel, QItemSelectionModel, QModelIndex, QPersistentModelIndex, Qt, Signal
from PySide6.QtGui import QAction, QKeyEvent, QKeySequence, QResizeEvent
from PySide6.QtWidgets import QApplication, QHeaderView, QTableView

from gui.widgets import dialogs

Index = QModelIndex | QPersistentModelIndex
Role = Qt.ItemDataRole
NO_PARENT = QModelIndex()
LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
ROW_HEIGHT = 25
MOST_CELLS_COPIED = 500_000
ROWS_MEASURED = 30
WIDEST_COLUMN = 320
NARROWEST_SQUEEZED = 100


def clipboard_text(rows: Iterable[Sequence[str]]) -> str:
    stream = io.StringIO()
    csv.writer(stream, "excel-tab", lineterminator="\n").writerows(rows)
    return stream.getvalue()


def as_spreadsheet_text(text: str) -> str:
    """A spreadsheet would run pasted text that starts like a formula."""
    return f"'{text}" if text.startswith(("=", "+", "-", "@")) else text


class GridModel(QAbstractTableModel):
    def titles(self) -> list[str]:
        raise NotImplementedError

    def text(self, row: int, column: int) -> str:
        raise NotImplementedError

    def shown_text(self, row: int, column: int) -> str:
        """With any prompt that stands in an empty cell."""
        return self.text(row, column)

    def copied_text(self, row: int, column: int) -> str:
        return self.text(row, column)

    def columnCount(self, parent: Index = NO_PARENT) -> int:
        return 0 if parent.isValid() else len(self.titles())


class Grid(QTableView):
    opened = Signal()  # By a double click or by Enter.

    def __init__(self, model: GridModel, most_rows: int = 0) -> None:
        """With `most_rows` the view is as tall as its rows, up to that many."""
        super().__init__()
        self._model, self.most_rows = model, most_rows
        self.setModel(model)
        self.setWordWrap(False)
        self.setTabKeyNavigation(False)
        self.setSelectionMode(QTableView.SelectionMode.ContiguousSelection)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.verticalHeader().setMinimumSectionSize(ROW_HEIGHT)
        self.verticalHeader().setDefaultSectionSize(ROW_HEIGHT)
        self.horizontalHeader().setDefaultAlignment(
            Qt.AlignmentFlag.AlignCenter | Qt.AlignmentFlag(Qt.TextFlag.TextWordWrap.value)
        )
        # A header that shares the selection asks every row whether it is selected, on each repaint.
        self.horizontalHeader().setSelectionModel(QItemSelectionModel(model, self))
        self.add_command("Copy", self.copy, QKeySequence.StandardKey.Copy)
        self.add_command("Copy the whole table", self.copy_all)
        self.doubleClicked.connect(self.opened)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.opened.emit()
        super().keyPressEvent(event)

    def add_command(self, text: str, command: object, shortcut: QKeySequence.StandardKey | None = None) -> QAction:
        action = QAction(text, self)
        action.triggered.connect(command)
        if shortcut is not None:
            action.setShortcut(shortcut)
            action.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
        self.addAction(action)
        return action

    def allow_sorting(self) -> None:
        self.clear_sorting()
        self.horizontalHeader().setSortIndicatorClearable(True)
        self.setSortingEnabled(True)

    def clear_sorting(self) -> None:
        self.horizontalHeader().setSortIndicator(-1, Qt.SortOrder.AscendingOrder)

    def selected_block(self) -> tuple[range, range]:
        """The rows and columns of the selection."""
        selection = self.selectionModel().selection()
        parts = [selection.at(position) for position in range(selection.count())]
        if not parts:
            return range(0), range(0)
        rows = range(min(part.top() for part in parts), max(part.bottom() for part in parts) + 1)
        return rows, range(min(part.left() for part in parts), max(part.right() for part in parts) + 1)

    def copy(self) -> None:
        self._copy(*self.selected_block())

    def copy_all(self) -> None:
        self._copy(range(self._model.rowCount()), range(self._model.columnCount()))

    def _copy(self, rows: range, columns: range) -> None:
        """The headings come too when everything is copied."""
        if len(rows) * len(columns) > MOST_CELLS_COPIED:
            dialogs.tell(self, f"At most {MOST_CELLS_COPIED:,} cells can be copied. Export to Excel for more.")
        elif rows:
            is_all = (len(rows), len(columns)) == (self._model.rowCount(), self._model.columnCount())
            lines = [[as_spreadsheet_text(title) for title in self._model.titles()]] if is_all else []
            lines += [[self._model.copied_text(row, column) for column in columns] for row in rows]
            QApplication.clipboard().setText(clipboard_text(lines))

    def _fit_columns(self) -> None:
        """Size columns to a sample of their cells, wrapping the headings, then share out any room left."""
        metrics, rows = self.fontMetrics(), self._model.rowCount()
        sample = [*range(0, rows, max(1, rows // ROWS_MEASURED)), *range(rows)[-1:]]
        widths, wanted = [], []
        for column, title in enumerate(self._model.titles()):
            texts = [*title.split(), *(self._model.shown_text(row, column) for row in sample)]
            widest = max(
                [metrics.horizontalAdvance(title) // 3 + 8, *(metrics.horizontalAdvance(text) for text in texts)]
            )
            widths.append(min(widest + 12, WIDEST_COLUMN))
            wanted.append(widest + 12)
        for column, width in enumerate(wanted):
            widths[column] += max(0, min(width - widths[column], self.viewport().width() - sum(widths)))
        # One long name gives way before other columns are pushed out of sight.
        excess = sum(widths) - self.viewport().width()
        if widths and 0 < excess <= max(widths) - NARROWEST_SQUEEZED:
            widths[widths.index(max(widths))] -= excess
        spare = max(0, self.viewport().width() - sum(widths)) // max(1, len(widths))
        lines = 1
        for column, (title, width) in enumerate(zip(self._model.titles(), widths, strict=True)):
            self.setColumnWidth(column, width + spare)
            needed = metrics.boundingRect(0, 0, width + spare - 6, 0, Qt.TextFlag.TextWordWrap, title).height()
            lines = max(lines, round(needed / metrics.lineSpacing()))
        self.horizontalHeader().setFixedHeight(lines * 17 + 9)

    def _fit_height(self, most_rows: int) -> None:
        scrolls = self.horizontalHeader().length() > self.viewport().width()
        bar = self.horizontalScrollBar().sizeHint().height() if scrolls else 0
        rows = min(max(self._model.rowCount(), 1), most_rows)
        self.setFixedHeight(self.horizontalHeader().minimumHeight() + rows * ROW_HEIGHT + bar + 2 * self.frameWidth())

    def fit(self) -> None:
        self._fit_columns()
        if self.most_rows:
            self._fit_height(self.most_rows)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if event.size().width() != event.oldSize().width():
            self.fit()


def end_cell_edit() -> None:
    """Close any open cell editor, so that a later Esc is not taken as abandoning the edit."""
    editor = QApplication.focusWidget()
    viewport = editor.parentWidget() if editor else None
    if viewport and isinstance(grid := viewport.parentWidget(), Grid):
        grid.setFocus()

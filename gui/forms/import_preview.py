"""The first rows of a sheet, under a drop-down for each column."""

from __future__ import annotations

from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtGui import QColor, QFont
from PySide6.QtWidgets import QTableWidget, QTableWidgetItem

from engine.tables.cells import cell_text
from engine.tables.headers import Header
from engine.tables.layout import Layout, column_letters
from engine.tables.sheet import Sheet
from gui.widgets.controls import Combo, set_state
from gui.widgets.grid import ROW_HEIGHT
from gui.widgets.theme import Theme

ROWS_SHOWN = 40
COLUMN_WIDTH = 132
AROUND_CHOICE = 44  # Pixels of a drop-down that its arrow and margins take.


class Preview(QTableWidget):
    mapped = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        self.setSelectionMode(QTableWidget.SelectionMode.NoSelection)
        self.setTabKeyNavigation(False)
        self.setWordWrap(False)
        self.setAccessibleName("Preview")
        self.verticalHeader().setDefaultSectionSize(ROW_HEIGHT)
        self.horizontalHeader().setDefaultSectionSize(COLUMN_WIDTH)
        self.combos: list[Combo] = []
        self.sheet_name = ""
        self._titles: list[str] = []
        self._layout: Layout | None = None

    def show_sheet(self, sheet: Sheet, header: Header, layout: Layout, theme: Theme) -> None:
        rows = sheet.head[: header.skip + ROWS_SHOWN]
        keys = {index: key for key, indices in header.matches.items() for index in indices}
        if layout is not self._layout or len(header.titles) != len(self.combos):
            self._make_combos(layout, len(header.titles))
        self.sheet_name, self._titles, self._layout = sheet.name, header.titles, layout
        self.setRowCount(len(rows) + 1)
        self.setColumnCount(max([len(header.titles), *map(len, rows)]))
        self.setRowHeight(0, ROW_HEIGHT + 6)
        self.setVerticalHeaderLabels(["Holds", *map(str, range(1, len(rows) + 1))])
        self.setHorizontalHeaderLabels([column_letters(index) for index in range(self.columnCount())])
        for index, combo in enumerate(self.combos):
            combo.setCurrentIndex(combo.findData(keys.get(index, "")))
            set_state(combo, "used", index in keys)
            needed = combo.fontMetrics().horizontalAdvance(combo.currentText()) + AROUND_CHOICE
            self.setColumnWidth(index, max(COLUMN_WIDTH, needed))
        bold = QFont(self.font())
        bold.setBold(True)
        for number, cells in enumerate(rows):
            for index in range(self.columnCount()):
                item = QTableWidgetItem(cell_text(cells[index])[:200] if index < len(cells) else "")
                item.setForeground(QColor(theme.text if index in keys and number >= header.row else theme.faint))
                if header.row <= number < header.row + header.depth:
                    item.setFont(bold)
                self.setItem(number + 1, index, item)

    def mapping(self) -> dict[str, tuple[str | int, ...]]:
        """Columns go by heading where they can, which holds for other sheets too."""
        assert self._layout is not None
        folded = [title.casefold() for title in self._titles]
        names = [
            title if title and folded.count(title.casefold()) == 1 else number
            for number, title in enumerate(self._titles, 1)
        ]
        return {
            key: tuple(name for name, combo in zip(names, self.combos, strict=True) if combo.currentData() == key)
            for key in self._layout.columns
        }

    def _make_combos(self, layout: Layout, count: int) -> None:
        self.setRowCount(0)
        self.setRowCount(1)
        self.setColumnCount(count)
        self.combos = [Combo() for _ in range(count)]
        for index, combo in enumerate(self.combos):
            combo.setAccessibleName(f"Column {column_letters(index)} holds")
            combo.addItem("Not used", "")
            for key, column in layout.columns.items():
                combo.addItem(column.field.label, key)
            combo.activated.connect(partial(self._chosen, combo))
            self.setCellWidget(0, index, combo)

    def _chosen(self, combo: Combo, _: int) -> None:
        """Most keys come from one column, so choosing another frees the first."""
        assert self._layout is not None
        key = combo.currentData()
        for other in self.combos if key and not self._layout.columns[key].takes_several else ():
            if other is not combo and other.currentData() == key:
                other.setCurrentIndex(0)
        self.mapped.emit()

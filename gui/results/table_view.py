"""A report's tables on screen."""

from __future__ import annotations

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from engine.basics.units import System
from engine.reporting.formats import worded
from engine.reporting.report import Table
from gui.state.services import Services
from gui.views.table_model import CellPainter, TableModel
from gui.widgets.controls import Chips, button, column, label, row, show_text
from gui.widgets.grid import Grid
from gui.widgets.theme import LIGHT, Theme

MOST_ROWS_SHOWN = 16


class TablesView(QWidget):
    """One table at a time, chosen from those of a report."""

    row_opened = Signal(object, int)  # The table, and a position in it.

    def __init__(self, services: Services) -> None:
        super().__init__()
        self._tables: tuple[Table, ...] = ()
        self._system: System = "us"
        self.chips, self.model = Chips(), TableModel(self, services.runner)
        self.grid = Grid(self.model, MOST_ROWS_SHOWN)
        self.grid.setItemDelegate(CellPainter(self.model))
        self.grid.verticalHeader().hide()
        self.grid.allow_sorting()
        self._note = label(role="small", wrap=True)
        self.open_button = button("", self.open_row, "link")
        self.amend_button = button("", self._amend, "link")
        self.grid.opened.connect(self.open_row)
        commands = row(None, self.open_button, self.amend_button, button("Copy table", self.grid.copy_all, "link"))
        self.setLayout(column(self.chips, self.grid, commands, self._note))
        self.chips.chosen.connect(self._show_chosen)
        self.grid.selectionModel().selectionChanged.connect(self._offer_amending)

    def show_tables(
        self, tables: tuple[Table, ...], system: System, theme: Theme = LIGHT, keeps_place: bool = False
    ) -> None:
        header, bars = self.grid.horizontalHeader(), (self.grid.horizontalScrollBar(), self.grid.verticalScrollBar())
        title, places = self.grid.accessibleName(), [bar.value() for bar in bars]
        order = (header.sortIndicatorSection(), header.sortIndicatorOrder())
        self.model.theme = theme
        self._tables, self._system = tuple(table for table in tables if len(table)), system
        self.chips.set_names([table.title for table in self._tables])
        self._show_chosen()
        if keeps_place and title == self.grid.accessibleName():
            if 0 <= order[0] < self.model.columnCount():
                self.grid.sortByColumn(*order)
            for bar, place in zip(bars, places, strict=True):
                bar.setValue(place)

    def _show_chosen(self) -> None:
        table = self._tables[self.chips.index()]
        if table is not self.model.table:
            self.grid.clear_sorting()
        self.model.show(table, self._system)
        self.grid.setAccessibleName(table.title)
        self.grid.fit()
        show_text(self._note, worded(table.note, self._system))
        self.open_button.setText(table.opener.label if table.opener else "")
        self.open_button.setHidden(table.opener is None)
        self.amend_button.setText(table.amender.label if table.amender else "")
        self.amend_button.setHidden(table.amender is None)
        self._offer_amending()

    def _offer_amending(self) -> None:
        """It changes the study, so it waits for a row to be chosen."""
        self.amend_button.setEnabled(self.grid.selectionModel().hasSelection())

    def _amend(self) -> None:
        if (index := self.grid.currentIndex()).isValid():
            self.row_opened.emit(self.model.table, self.model.position(index.row()))

    def open_row(self) -> None:
        """The selected row, or else the first."""
        if self.model.table and self.model.table.opener:
            self.row_opened.emit(self.model.table, self.model.position(max(self.grid.currentIndex().row(), 0)))

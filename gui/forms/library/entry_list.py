"""A shelf's entries, under a box that searches them."""

from __future__ import annotations

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtWidgets import QLineEdit, QWidget

from engine.library.file import Entry, Library, search
from engine.library.shelves import Shelf
from gui.state.preferences import Preferences
from gui.widgets.controls import column, tooltip
from gui.widgets.grid import NO_PARENT, Grid, GridModel, Index, Role


class _Entries(GridModel):
    def __init__(self, parent: QObject, shelf: Shelf, preferences: Preferences) -> None:
        super().__init__(parent)
        self.shelf, self._preferences = shelf, preferences
        self.entries: list[Entry] = []

    def titles(self) -> list[str]:
        return ["Name", "Values"]

    def text(self, row: int, column: int) -> str:
        entry = self.entries[row]
        return self.shelf.summary(entry, self._preferences.system) if column else entry.name

    def rowCount(self, parent: Index = NO_PARENT) -> int:
        return 0 if parent.isValid() else len(self.entries)

    def data(self, index: Index, role: int = Role.DisplayRole) -> str | None:
        if role not in (Role.DisplayRole, Role.ToolTipRole):
            return None
        text = self.text(index.row(), index.column())
        return text if role == Role.DisplayRole else tooltip(text)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> str | None:
        return self.titles()[section] if role == Role.DisplayRole and orientation == Qt.Orientation.Horizontal else None


class _Grid(Grid):
    def fit(self) -> None:
        """The values take whatever width the names leave, so that the list never scrolls sideways."""
        names = self.viewport().width() // 3
        self.setColumnWidth(0, names)
        self.setColumnWidth(1, self.viewport().width() - names)


class EntryList(QWidget):
    changed = Signal()  # The selection, or the list.

    def __init__(self, shelf: Shelf, library: Library, preferences: Preferences) -> None:
        super().__init__()
        self._library, self._model = library, _Entries(self, shelf, preferences)
        self.search = QLineEdit(placeholderText="Search by name", clearButtonEnabled=True)
        self.search.setAccessibleName("Search by name")
        self.grid = _Grid(self._model)
        self.grid.setAccessibleName("Entries")
        self.grid.verticalHeader().hide()
        self.grid.setSelectionBehavior(Grid.SelectionBehavior.SelectRows)
        self.setLayout(column(self.search, self.grid))
        self.search.textChanged.connect(lambda: self.show_shelf(self._model.shelf, self._library))
        self.grid.selectionModel().selectionChanged.connect(self.changed)
        self.show_shelf(shelf, library)

    @property
    def entries(self) -> list[Entry]:
        return self._model.entries

    def selected(self) -> list[Entry]:
        return [self.entries[row] for row in self.grid.selected_block()[0]]

    def show_shelf(self, shelf: Shelf, library: Library, name: str = "") -> None:
        """Selects the entry of that name, or else the first."""
        self._model.beginResetModel()
        self._library, self._model.shelf = library, shelf
        self._model.entries = search(library.entries(shelf.key), self.search.text())
        self._model.endResetModel()
        self.grid.fit()
        self.grid.selectRow(next((row for row, entry in enumerate(self.entries) if entry.name == name), 0))
        self.changed.emit()

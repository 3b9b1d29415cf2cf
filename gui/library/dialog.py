"""The Library dialog: every shelf, with its entries to search, edit, rename and delete."""

from __future__ import annotations

from dataclasses import replace

from PySide6.QtCore import QEvent, QSize
from PySide6.QtWidgets import QDialog, QListWidget, QMenu, QPushButton, QWidget

from engine.basics.errors import UserError, quoted
from engine.library.file import Entry, Library, change_own, folded, free_name, own_library, own_path, search
from engine.library.shelves import SHELVES, Shelf
from gui.forms.form import Form
from gui.forms.library.entry_dialog import EntryDialog
from gui.forms.library.entry_list import EntryList
from gui.library.transfer import Transfer
from gui.state.services import Services
from gui.widgets import dialogs
from gui.widgets.controls import button, column, label, row, show_text, styled

DELETE = "Delete"


class LibraryDialog(QDialog):
    def __init__(self, parent: QWidget, services: Services) -> None:
        super().__init__(parent)
        self._services, self._library, self._failure = services, Library(), ""
        self.transfer = Transfer(self, services, self.reload)
        self.shelves = styled(QListWidget(), "shelves")
        self.shelves.setAccessibleName("Shelves")
        self.shelves.addItems([shelf.title for shelf in SHELVES.values()])
        self.shelves.setCurrentRow(0)
        self.shelves.setFixedWidth(190)
        self.list = EntryList(self.shelf, self._library, services.preferences)
        self.notice = label(wrap=True)
        self.buttons = {
            "new": button("New…", lambda: self._open(Entry("", {}))),
            "edit": button("Edit or rename…", self._edit),
            "copy": button("Duplicate…", self._duplicate),
            "delete": button("Delete", self._delete),
            "import": styled(QPushButton("Import", autoDefault=False), "menu"),
            "export": button("Export…", self.transfer.export),
        }
        menu = QMenu(self)
        menu.addAction("A Polewright library…", self.transfer.import_library)
        menu.addAction("A SPIDAcalc catalogue or project…", self.transfer.import_spida)
        self._sheet = menu.addAction("", lambda: self.transfer.import_sheet(self.shelf))
        menu.addSeparator()
        self._template = menu.addAction("", lambda: self.transfer.save_template(self.shelf))
        self.buttons["import"].setMenu(menu)
        *on_entries, importing, exporting = self.buttons.values()
        where = label(
            f"A study keeps its own copy of what it takes from here. Kept in {own_path()}", "small", wrap=True
        )
        foot = row(importing, exporting, where, button("Close", self.accept), spacing=8)
        foot.setStretch(2, 1)
        body = row(self.shelves, column(self.list, self.notice, row(*on_entries, None)), spacing=10)
        self.setLayout(column(body, foot, margins=14, spacing=12))
        self.setWindowTitle("Library")
        self.resize(QSize(1080, 600).boundedTo(self.screen().availableSize() - QSize(40, 80)))
        self.shelves.currentRowChanged.connect(lambda: self.reload())
        self.list.changed.connect(self._show_state)
        self.list.grid.opened.connect(self._edit)
        self.reload()

    @property
    def shelf(self) -> Shelf:
        return list(SHELVES.values())[self.shelves.currentRow()]

    def reload(self, name: str = "") -> None:
        try:
            self._library, self._failure = own_library(), ""
        except UserError as error:
            self._library, self._failure = Library(), str(error)
        self.list.show_shelf(self.shelf, self._library, name)

    def changeEvent(self, event: QEvent) -> None:
        """Another window may have changed the library meanwhile."""
        super().changeEvent(event)
        if event.type() == QEvent.Type.ActivationChange and self.isActiveWindow():
            self.reload(next((entry.name for entry in self.list.selected()), ""))

    def _show_state(self) -> None:
        shelf, selected, text = self.shelf, self.list.selected(), self.list.search.text()
        for position, other in enumerate(SHELVES.values()):
            count = len(search(self._library.entries(other.key), text))
            self.shelves.item(position).setText(f"{other.title} ({count:,})" if count else other.title)
        self._sheet.setText(f"A spreadsheet of {shelf.title.lower()}…")
        self._template.setText(f"Save a blank spreadsheet for {shelf.title.lower()}…")
        enabled = {"edit": len(selected) == 1, "copy": len(selected) == 1, "delete": bool(selected)}
        for key, widget in self.buttons.items():
            widget.setEnabled(enabled.get(key, True) and not self._failure)
        problem = self._failure
        if len(selected) == 1 and (complaint := shelf.complaint(selected[0])):
            problem = f"This cannot be used until it is corrected. {complaint}"
        elif count := self._library.unreadable(shelf.key):
            problem = f"The file also has {count:,} here with no name or no values, which it keeps as they are."
        is_empty = not self._library.entries(shelf.key)
        hint = 'Nothing here yet. Press New or Import, or choose "Save to library" in a study.' * is_empty
        show_text(styled(self.notice, "failure" if problem else "notice"), problem or hint)

    def _open(self, entry: Entry, is_saved: bool = False) -> None:
        dialog = EntryDialog(self, self._services, Form, self.shelf, entry, is_saved=is_saved)
        if dialog.exec():
            if not search({folded(dialog.entry.name): dialog.entry}, self.list.search.text()):
                self.list.search.clear()
            self.reload(dialog.entry.name)
        dialog.deleteLater()

    def _edit(self) -> None:
        for entry in self.list.selected()[:1]:
            self._open(entry, is_saved=True)

    def _duplicate(self) -> None:
        for entry in self.list.selected()[:1]:
            self._open(replace(entry, name=free_name(entry.name, self._library.entries(self.shelf.key))))

    def _delete(self) -> None:
        names, key = [entry.name for entry in self.list.selected()], self.shelf.key
        what = quoted(names[0]) if len(names) == 1 else f"these {len(names):,} entries"
        question = f"Delete {what} from the library? This cannot be undone. Studies keep their own copies."
        if dialogs.ask(self, question, [DELETE, dialogs.CANCEL]) == DELETE:
            try:
                change_own(lambda library: library.changed(key, remove=names))
            except UserError as error:
                dialogs.tell(self, str(error))
            self.reload()

"""A drop-down of a catalogue that is searched by typing. The entries of the owner's library come first."""

from __future__ import annotations

from functools import partial

from PySide6.QtCore import QEvent, QObject, QStringListModel, Qt, QTimer, Signal
from PySide6.QtGui import QFocusEvent, QKeyEvent
from PySide6.QtWidgets import QApplication, QComboBox, QCompleter, QWidget

from engine.basics.errors import UserError
from engine.inputs.named import CatalogueItem
from gui.forms.editors import Line, is_command, is_table_paste, is_window_key
from gui.forms.library.items import ShelvedItems
from gui.widgets import dialogs
from gui.widgets.controls import Combo

OWN = " own "  # The catalogue's entry for the user's own item, which no name can be.
MOST_OFFERED = 200  # Of the library's entries, as a name is typed.
_TABS = (Qt.Key.Key_Tab, Qt.Key.Key_Backtab)


class Picker(Combo):
    """Typing only narrows the list. What is typed is handed on as it stands, so nothing is picked unseen."""

    entered = Signal(str)  # Typed, or chosen from either list.
    taken = Signal(object)  # The stored values of an entry of the library.

    def __init__(self, field: CatalogueItem, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._field = field
        self.line = Line()
        self.setLineEdit(self.line)
        self.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
        self.setCompleter(None)  # type: ignore[arg-type]  # Qt's own would finish "7" as the first name with a 7.
        self.line.setPlaceholderText(field.blank or "Name, size or family")
        if field.blank:
            self.addItem(field.blank, None)
        for name, text in {**field.catalogue(), OWN: field.own_label}.items():
            self.addItem(text, name)
        self.offers = QStringListModel(self)
        self._completer: QCompleter | None = None
        self._is_typed, self._shown = False, ""
        self._shelved = ShelvedItems(field)
        self._listed: list[str] = []  # The library's entries that the drop-down holds.
        self.line.textEdited.connect(self._search)
        self.activated.connect(lambda place: self._enter(self.itemText(place)))

    def show_text(self, text: str) -> None:
        self._shown = text
        if not self._is_typed and text != self.line.text().strip():
            self.setCurrentIndex(self.findText(text))
            self.line.setText(text)
            self.line.setCursorPosition(0)

    def showPopup(self) -> None:
        if (texts := self._shelved.texts()) != self._listed:
            typed, first = self.line.text(), 1 if self._field.blank else 0
            self.model().removeRows(first, len(self._listed))
            self.insertItems(first, texts)
            self._listed = texts
            self.setCurrentIndex(self.findText(typed))
            self.line.setText(typed)
        super().showPopup()

    def commit(self) -> None:
        if self._is_typed:
            self._enter(self.line.text())

    def abandon(self) -> None:
        self._is_typed = False
        self.show_text(self._shown)

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.ShortcutOverride and isinstance(event, QKeyEvent) and is_command(event):
            self.commit()  # Run and Save must take what the box shows.
        is_tab = event.type() == QEvent.Type.KeyPress and isinstance(event, QKeyEvent) and event.key() in _TABS
        if is_tab and self._is_offering():
            self._take_offer()
            # The list hands its keys straight here, past the filter by which a table moves to its next cell.
            QApplication.sendEvent(self, event)
            event.accept()
            return True
        return False if is_window_key(event) or is_table_paste(event) else super().event(event)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """A click on Run closes the offers, but takes no focus."""
        if event.type() == QEvent.Type.Hide:
            QTimer.singleShot(0, self, lambda: None if self._is_offering() else self.commit())
        return super().eventFilter(watched, event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if self._is_offering() and event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self._take_offer()
        elif event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.commit()
        elif event.key() == Qt.Key.Key_Escape and self._is_typed:
            self.abandon()
            event.ignore()
        elif event.key() in (Qt.Key.Key_Up, Qt.Key.Key_Down) and not self._is_offering():
            self.showPopup()
        else:
            super().keyPressEvent(event)

    def focusInEvent(self, event: QFocusEvent) -> None:
        super().focusInEvent(event)
        if event.reason() == Qt.FocusReason.MouseFocusReason:
            QTimer.singleShot(0, self, self.line.selectAll)  # So that typing begins a new search.

    def focusOutEvent(self, event: QFocusEvent) -> None:
        if event.reason() != Qt.FocusReason.PopupFocusReason and not self._is_offering():
            self.commit()
        super().focusOutEvent(event)

    def _is_offering(self) -> bool:
        return self._completer is not None and (popup := self._completer.popup()) is not None and popup.isVisible()

    def _take_offer(self) -> None:
        """The one that is highlighted, or else what is typed."""
        if self._completer and (popup := self._completer.popup()):
            popup.hide()
            self._enter(popup.currentIndex().data() or self.line.text())

    def _search(self, text: str) -> None:
        self._is_typed = True
        if self._completer is None:
            self._completer = QCompleter(self.offers, self)
            self._completer.setWidget(self)
            self._completer.setMaxVisibleItems(12)
            self._completer.activated.connect(self._enter)
        catalogue = self._field.catalogue()
        found = [*self._shelved.texts(text)[:MOST_OFFERED], *(catalogue[name] for name in self._field.search(text))]
        self.offers.setStringList(found if text.strip() else [])
        if popup := self._completer.popup():
            popup.installEventFilter(self)
            popup.setMinimumWidth(popup.sizeHintForColumn(0) + 30)
        self._completer.complete()
        if not self.offers.rowCount():
            self.commit()

    def _enter(self, text: str) -> None:
        self._is_typed = False
        if self._completer and (popup := self._completer.popup()):
            popup.hide()
        try:
            stored = None if text == self._shown else self._shelved.stored(text)
        except UserError as error:
            self.abandon()
            # Not at once, since the message would take the focus from a cell that is still being edited.
            QTimer.singleShot(0, self.window(), partial(dialogs.tell, self.window(), str(error)))
            return
        if stored is None:
            self.entered.emit("" if text == self._field.blank else text)
        else:
            self.taken.emit(stored)

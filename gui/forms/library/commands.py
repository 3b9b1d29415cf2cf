"""From library and Save to library, for any part of a form."""

from __future__ import annotations

from functools import partial
from typing import Any

from PySide6.QtCore import QSize
from PySide6.QtWidgets import QDialog, QWidget

from engine.basics.errors import UserError, quoted
from engine.inputs.needs import value_at
from engine.library.copying import Used, take, use
from engine.library.file import Entry, Library, LibraryError, own_library
from engine.library.shelves import SHELVES
from engine.project.marks import own_part
from gui.forms.library.entry_dialog import EntryDialog
from gui.forms.library.entry_list import EntryList
from gui.forms.library.place import Place
from gui.widgets import dialogs
from gui.widgets.controls import button, column, label, row, show_text, styled


def _stored(place: Place) -> Any:
    return value_at(place.binding.study_inputs(), place.binding.path)


def _rows(place: Place) -> list[Any]:
    if isinstance(stored := _stored(place), dict):
        raise LibraryError('This table was imported. Press "Edit rows" first.')
    return stored if isinstance(stored, list) else []


def _selected_row(place: Place) -> int | None:
    """A table's only row needs no selecting."""
    if place.current_row is None:
        return None
    count, current = len(_rows(place)), place.current_row()
    return current if 0 <= current < count else 0 if count == 1 else None


def save_entry(parent: QWidget, place: Place) -> None:
    binding, shelf = place.binding, SHELVES[place.shelf]
    try:
        own_library()  # A damaged one is named before anything is typed.
        if place.current_row:
            if (position := _selected_row(place)) is None:
                raise LibraryError("Select the row to save first.")
            binding = binding.child(position)
        stored, study = (
            value_at(binding.study_inputs(), binding.path),
            binding.services.document.study(binding.identity),
        )
        marks = value_at(study.from_example, binding.path) if study else None

        def is_marked(key: str) -> bool:
            value, mark = value_at(stored, (key,)), value_at(marks, (key,))
            return mark is not None and own_part(value, mark) != value

        taken = take(shelf, place.model, stored, is_marked)
    except UserError as error:
        dialogs.tell(parent, str(error))
        return
    dialog = EntryDialog(parent, binding.services, binding.make_form, shelf, taken.entry, borrowed=taken.borrowed)
    if dialog.exec():
        binding.services.announced.emit(f"Saved {quoted(dialog.entry.name)} to the library, under {shelf.title}.")
    dialog.deleteLater()


def use_entry(parent: QWidget, place: Place) -> None:
    shelf = SHELVES[place.shelf]
    try:
        if not (library := own_library()).entries(shelf.key):
            raise LibraryError(
                f'Your library has nothing under {shelf.title} yet. Choose "Save to library", or import some in '
                "File > Library."
            )
        dialog = Chooser(parent, place, library)
    except UserError as error:
        dialogs.tell(parent, str(error))
        return
    dialog.exec()
    dialog.deleteLater()


class Chooser(QDialog):
    """Says what would not carry over before anything is changed."""

    def __init__(self, parent: QWidget, place: Place, library: Library) -> None:
        position = _selected_row(place)
        super().__init__(parent)
        self._place, self._shelf, self._position = place, SHELVES[place.shelf], position
        self.list = EntryList(self._shelf, library, place.binding.services.preferences)
        self.notes = label(wrap=True)
        self.use = button("Add a row" if place.current_row else "Use", partial(self._apply, None), "primary")
        self.use.setDefault(True)
        self.in_row = button(f"Use in row {(position or 0) + 1}", partial(self._apply, position))
        buttons = row(None, self.use, self.in_row, button("Cancel", self.reject))
        self.setLayout(column(self.list, self.notes, buttons, margins=14, spacing=8))
        self.in_row.setHidden(position is None)
        self.setWindowTitle(f"From library: {self._shelf.title}")
        self.resize(QSize(820, 460).boundedTo(self.screen().availableSize() - QSize(40, 80)))
        self.list.changed.connect(self._preview)
        self.list.grid.doubleClicked.connect(self.use.click)
        self._preview()

    def _used(self, entry: Entry, position: int | None) -> Used:
        place = self._place
        if place.current_row is None:
            return use(self._shelf, entry, place.model, _stored(place))
        rows = _rows(place)
        names = [str(value_at(cells, ("name",))) for at, cells in enumerate(rows) if at != position]
        return use(self._shelf, entry, place.model, {} if position is None else rows[position], names)

    def _preview(self) -> None:
        selected = self.list.selected()
        try:
            notes, is_usable = self._used(selected[0], None).notes if selected else (), len(selected) == 1
        except UserError as error:
            notes, is_usable = (str(error),), False
        show_text(styled(self.notes, "warning" if is_usable else "failure"), "\n".join(notes))
        self.use.setEnabled(is_usable)
        self.in_row.setEnabled(is_usable)

    def _apply(self, position: int | None) -> None:
        """The edits share a burst, so they undo as one."""
        entry, binding, burst = self.list.selected()[0], self._place.binding, object()
        used = self._used(entry, position)
        if self._place.current_row and position is None:
            rows = _rows(self._place)
            binding.store([*rows, used.stored], burst=burst)
            binding.accept(len(rows), burst=burst)
        else:
            if position is not None:
                binding = binding.child(position)
                binding.store(used.stored["name"], "name", burst=burst)  # Whatever names the row follows it.
            binding.store(used.stored, burst=burst)
            for key in used.keys:
                binding.accept(key, burst=burst)
        binding.services.announced.emit(" ".join([f"Took {quoted(entry.name)} from the library.", *used.notes]))
        self.accept()

"""One entry's name and form, on its way into the library."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from PySide6.QtCore import QSize
from PySide6.QtWidgets import QCheckBox, QDialog, QLineEdit, QWidget

from engine.basics.errors import InputPath, UserError, quoted
from engine.inputs.needs import with_needs
from engine.inputs.validation import Problem
from engine.library.copying import telling
from engine.library.file import LONGEST_NAME, Entry, change_own, folded, own_library
from engine.library.shelves import Shelf
from gui.forms.answers import NO_STUDY, AnswersBinding
from gui.forms.editors import LABEL_WIDTH
from gui.forms.status import FormStatus
from gui.forms.table_cache import TableCache
from gui.state.document import REMOVED, with_value
from gui.state.services import Services
from gui.widgets import dialogs
from gui.widgets.controls import button, column, label, panel, row, scrolling, show_text

REPLACE = "Replace"


class EntryDialog(QDialog):
    def __init__(
        self,
        parent: QWidget,
        services: Services,
        make_form: Callable[..., Any],
        shelf: Shelf,
        entry: Entry,
        *,
        is_saved: bool = False,
        borrowed: Sequence[str] = (),
    ) -> None:
        """`is_saved` is for an entry that the library holds. `borrowed` names values that are not yet the user's."""
        super().__init__(parent)
        self._shelf, self.entry, self._old_name = shelf, entry, entry.name if is_saved else None
        self.problems: tuple[Problem, ...] = ()
        self._status = FormStatus({})
        self._status.offers_library = False
        binding = AnswersBinding(
            services,
            NO_STUDY,
            TableCache(self, services),
            make_form,
            self._status,
            put=self._put,
            answers=lambda: self.entry.inputs,
        )
        self.form = make_form(shelf.model, binding, shelf.fields)
        self.name = QLineEdit(entry.name, maxLength=LONGEST_NAME, placeholderText="Needed")
        self.name.setAccessibleName("Name")
        title = label("Name")
        title.setFixedWidth(LABEL_WIDTH)
        self.caution = label(role="warning", wrap=True)
        said = f"These are still illustrative, or an example's or a template's: {', '.join(borrowed)}."
        show_text(self.caution, said if borrowed else "")
        self.confirm = QCheckBox("I have checked them, and take them as my own")
        self.failure = label(role="failure", wrap=True)
        self.remove_strays = button("Remove the unknown inputs", self._remove_unknown_keys, "link")
        self.save = button("Save", self.accept, "primary")
        self.save.setDefault(True)
        self.save.setEnabled(not borrowed)
        self.confirm.toggled.connect(self.save.setEnabled)
        body = panel(column(row(title, self.name), self.form, None, margins=(14, 12, 12, 10)), "surface")
        buttons = row(self.remove_strays, None, self.save, button("Cancel", self.reject))
        foot = column(self.caution, self.confirm, self.failure, buttons, margins=10)
        self.setLayout(column(scrolling(body), foot, spacing=0))
        self.confirm.setHidden(not borrowed)
        self.setWindowTitle(f"Library: {shelf.title}")
        self._refresh()
        has_parts = any(field.parts() for field in shelf.fields.values())
        size = QSize(640, 620) if has_parts else QSize(560, min(560, 200 + 36 * len(shelf.fields)))
        self.resize(size.boundedTo(self.screen().availableSize() - QSize(40, 80)))
        self.name.setFocus()
        self.name.selectAll()

    def accept(self) -> None:
        self.save.setFocus()  # A strand's name that is still being typed is taken as its box is left.
        self._status.is_insisting = True
        self._refresh()
        if not (name := " ".join(self.name.text().split())):
            show_text(self.failure, "Give it a name.")
            self.name.setFocus()
        elif self.problems:
            self.form.focus_on(self.problems[0].path)
        elif self._store(replace(self.entry, name=name, inputs=telling(self._shelf, self.entry.inputs))):
            super().accept()

    def _store(self, entry: Entry) -> bool:
        key, old = self._shelf.key, [self._old_name] if self._old_name else []
        try:
            other = own_library().entries(key).get(folded(entry.name))
            if other and folded(entry.name) not in map(folded, old) and other.inputs != entry.inputs:
                question = f"The library has {quoted(other.name)} already, with other values. Replace it?"
                if dialogs.ask(self, question, [REPLACE, dialogs.CANCEL]) != REPLACE:
                    return False
            change_own(lambda library: library.changed(key, [entry], old))
        except UserError as error:
            show_text(self.failure, str(error))
            return False
        self.entry = entry
        return True

    def _put(self, path: InputPath, value: Any) -> None:
        self.entry = replace(self.entry, inputs=with_value(self.entry.inputs, path, value))
        self._refresh()

    def _remove_unknown_keys(self) -> None:
        for path in [problem.path for problem in self.problems if problem.unknown_key]:
            self._put(path, REMOVED)

    def _refresh(self) -> None:
        entry = replace(self.entry, name="Entry")  # The name has a box of its own.
        stored = self._shelf.stored(entry)
        self.problems = with_needs(self._shelf.model, stored, self._shelf.problems(entry))
        strays = [problem for problem in self.problems if problem.unknown_key or not problem.path]
        self.form.refresh(stored, [problem for problem in self.problems if problem not in strays])
        self.remove_strays.setHidden(not any(problem.unknown_key for problem in strays))
        show_text(self.failure, "\n".join(f"{problem.by_labels}: {problem.message}" for problem in strays[:3]))

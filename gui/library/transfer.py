"""Importing into the library, and exporting it."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QWidget

from engine.basics.errors import UserError, listed
from engine.library import merging
from engine.library.file import SUFFIX, Library, change_own, own_library, write_library
from engine.library.shelves import Shelf
from engine.reporting.progress import Work
from engine.tables.layout import FILE_PATTERNS
from engine.tables.reader import open_file
from gui.forms.import_dialog import ImportDialog
from gui.jobs.waiting import wait_for
from gui.state.services import Services
from gui.widgets import dialogs

MOST_REFUSED_LISTED = 8
IMPORT_REST = "Import the rest"
ON_CLASH: dict[str, merging.OnClash] = {"Keep both": "both", "Replace mine": "theirs", "Use mine only": "mine"}


class Transfer:
    def __init__(self, parent: QWidget, services: Services, on_change: Callable[[], None]) -> None:
        self._parent, self._services, self._on_change = parent, services, on_change

    def import_library(self) -> None:
        if path := self._choose(f"Polewright libraries (*{SUFFIX})"):
            self._read(merging.from_library(path))

    def import_spida(self) -> None:
        if path := self._choose("SPIDAcalc files (*.json *.spida *.client)"):
            self._read(merging.from_spida(path))

    def import_sheet(self, shelf: Shelf) -> None:
        if path := self._choose(f"Spreadsheets ({FILE_PATTERNS})"):
            store = partial(merging.from_sheet, shelf)
            dialog = ImportDialog(self._parent, self._services, partial(open_file, path), {"": shelf.layout}, store)
            if dialog.exec() and dialog.imported:
                self._merge(dialog.imported.stored)
            dialog.deleteLater()

    def export(self) -> None:
        if path := self._choose_target("Export the library", f"Library{SUFFIX}", "Polewright libraries"):
            try:
                write_library(own_library(), path)
            except UserError as error:
                dialogs.tell(self._parent, str(error))
            else:
                dialogs.tell(self._parent, f"Saved {path}. A colleague takes it in by File > Library > Import.")

    def save_template(self, shelf: Shelf) -> None:
        from engine.exports.template import write_template  # openpyxl is slow to load.

        if path := self._choose_target("Save a blank template", f"{shelf.title}.xlsx", "Excel workbooks"):
            work = write_template(path, shelf.layout, self._services.preferences.system)
            if complaint := wait_for(self._parent, self._services.runner, "Saving", work).complaint():
                dialogs.tell(self._parent, complaint)

    def _choose(self, file_filter: str) -> Path | None:
        preferences = self._services.preferences
        if path := dialogs.choose_file_to_open(self._parent, "Import", preferences.folder(), file_filter):
            preferences.remember_folder(path.parent)
        return path

    def _choose_target(self, title: str, name: str, description: str) -> Path | None:
        return dialogs.choose_file_to_save(self._parent, title, self._services.preferences.folder() / name, description)

    def _read(self, work: Work[merging.Arrivals]) -> None:
        job = wait_for(self._parent, self._services.runner, "Importing", work)
        if complaint := job.complaint():
            dialogs.tell(self._parent, complaint)
        elif job.completed and job.result:
            self._merge(job.result)

    def _merge(self, arrivals: merging.Arrivals) -> None:
        refused = arrivals.refused[:MOST_REFUSED_LISTED]
        refused += [f"And {len(arrivals.refused) - len(refused):,} more."] * (len(arrivals.refused) > len(refused))
        if not arrivals.entries:
            dialogs.tell(
                self._parent, "\n".join(["It holds nothing that can be imported.", *refused, *arrivals.remarks()])
            )
            return
        question = "\n".join([f"{len(arrivals.refused):,} cannot be imported:", *refused])
        if refused and dialogs.ask(self._parent, question, [IMPORT_REST, dialogs.CANCEL]) != IMPORT_REST:
            return
        lines: list[str] = []
        answer = next(iter(ON_CLASH))  # It loses nothing, should another window add such a name meanwhile.

        def merge(library: Library) -> Library:
            library, lines[:] = merging.merged(library, arrivals, ON_CLASH[answer])
            return library

        try:
            if names := merging.clashes(own_library(), arrivals):
                question = f"Your library has {len(names):,} of these names, with other values: {listed(names)}."
                if (answer := dialogs.ask(self._parent, question, [*ON_CLASH, dialogs.CANCEL])) == dialogs.CANCEL:
                    return
            change_own(merge)
        except UserError as error:
            dialogs.tell(self._parent, str(error))
            return
        self._on_change()
        dialogs.tell(self._parent, "\n".join([*lines, *arrivals.remarks()]))

"""A form's tables, loaded once and kept while their stored value stays the same."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

from PySide6.QtCore import QObject, Signal

from engine.basics.errors import FieldError
from engine.basics.stepping import finish
from engine.inputs.model import Inputs
from engine.inputs.records import TableToLoad, tables_to_load
from engine.tables.dataset import Dataset
from gui.jobs.runner import Job
from gui.state.services import Services

MOST_ROWS_AT_ONCE = 2000  # A longer list, and any file, loads in the background.


@dataclass
class _Entry:
    table: TableToLoad
    loaded: Dataset | FieldError | None = None
    job: Job[Dataset | FieldError] | None = None


class TableCache(QObject):
    loaded = Signal()

    def __init__(self, parent: QObject, services: Services) -> None:
        super().__init__(parent)
        self._services = services
        self._entries: dict[str, _Entry] = {}

    def resolve(self, model: type[Inputs], stored: Mapping[str, Any]) -> dict[str, Any] | None:
        """The inputs ready to validate, or None while a table is still loading."""
        earlier, self._entries = self._entries, {}
        for table in tables_to_load(model, stored):
            entry = earlier.get(table.key)
            is_same = entry and entry.table.stored is table.stored and entry.table.layout is table.layout
            is_same = is_same and entry and entry.table.own == table.own
            self._entries[table.key] = earlier.pop(table.key) if is_same else self._load(table)
        for entry in earlier.values():
            if entry.job:
                entry.job.cancel()
        ready = {
            key: entry.table.for_validation(entry.loaded)
            for key, entry in self._entries.items()
            if entry.loaded is not None
        }
        return {**stored, **ready} if len(ready) == len(self._entries) else None

    def dataset(self, key: object) -> Dataset | None:
        entry = self._entries.get(str(key))
        return entry.loaded if entry and isinstance(entry.loaded, Dataset) else None

    def datasets(self, stored: Mapping[str, Any]) -> dict[str, Dataset]:
        """Those that are ready, and were read from these very inputs."""
        return {
            key: entry.loaded
            for key, entry in self._entries.items()
            if isinstance(entry.loaded, Dataset) and entry.table.stored is stored.get(key)
        }

    def forget_files(self) -> bool:
        """A linked file may have changed on disk. Returns whether there was one."""
        linked = [
            key
            for key, entry in self._entries.items()
            if isinstance(entry.table.stored, dict) and "file" in entry.table.stored
        ]
        for key in linked:
            del self._entries[key]
        return bool(linked)

    def _load(self, table: TableToLoad) -> _Entry:
        entry, work = _Entry(table), table.load(self._services.document.folder)
        if isinstance(table.stored, list) and len(table.stored) <= MOST_ROWS_AT_ONCE:
            entry.loaded = finish(work)
        else:
            entry.job = self._services.runner.start(work, partial(self._end, entry), owner=self, once_painted=True)
        return entry

    def _end(self, entry: _Entry, job: Job[Dataset | FieldError]) -> None:
        entry.job = None
        if self._entries.get(entry.table.key) is entry:
            entry.loaded = job.result if job.completed else FieldError(job.complaint() or "The table was not read.")
            self.loaded.emit()

"""The groups or stations that a linked study offers: from its result, or from its table if it has not been run."""

from __future__ import annotations

from dataclasses import replace

from PySide6.QtCore import QObject, Signal

from engine.basics.errors import FieldError
from engine.inputs.links import SupplyName
from engine.inputs.model import Inputs, fields_of
from engine.inputs.records import Records
from engine.inputs.validation import Problem, locate
from engine.project.file import StudyEntry
from engine.project.links import links_of
from engine.reporting.progress import Progress, Work
from engine.studies import find_kind
from gui.forms.table_cache import TableCache
from gui.state.services import Services


def _load_model(kind: str) -> Work[type[Inputs]]:
    """For a worker: importing a study's inputs would stall the window."""
    yield Progress(0.0, "Loading")
    return find_kind(kind).inputs


class Supplies(QObject):
    loaded = Signal()

    def __init__(self, parent: QObject, services: Services) -> None:
        super().__init__(parent)
        self._services = services
        self._tables: dict[str, TableCache] = {}
        self._begun: set[str] = set()
        self.names: dict[str, list[str]] = {}  # By the link's key. Empty where they cannot be known yet.

    def refresh(self, model: type[Inputs], entry: StudyEntry) -> list[Problem]:
        """Returns what is wrong with the names that the study has chosen."""
        self.names, problems = {}, []
        for link, _, sources in links_of(model, entry.inputs, self._services.document.project.studies):
            if len(sources) != 1:
                continue
            outcome = self._services.runs.current_outcome(sources[0])
            supplies = outcome.report.supplies if outcome and outcome.report else ()
            names = self.names[link] = [supply.name for supply in supplies] or self._groups(link, sources[0])
            for key, field in fields_of(model).items():
                if isinstance(field, SupplyName) and field.link == link and names:
                    try:
                        field.check(entry.inputs.get(key), names, supplies)
                    except FieldError as error:
                        problem = locate(model, (key,), str(error))
                        problems.append(replace(problem, is_missing=entry.inputs.get(key) is None))
        return problems

    def _begin(self, link: str) -> None:
        self._begun.add(link)
        self.loaded.emit()

    def _groups(self, link: str, source: StudyEntry) -> list[str]:
        if link not in self._tables:
            self._tables[link] = TableCache(self, self._services)
            self._tables[link].loaded.connect(self.loaded)
            self._services.runner.start(
                _load_model(source.kind), lambda _: self._begin(link), owner=self, once_painted=True
            )
        if link not in self._begun:
            return []
        model, tables = find_kind(source.kind).inputs, self._tables[link]
        tables.resolve(model, source.inputs)
        values = model.with_defaults(source.inputs)
        for key, field in fields_of(model).items():
            if isinstance(field, Records) and field.applies(values) and (dataset := tables.dataset(key)):
                for name, labels in dataset.columns.items():
                    if dataset.layout.columns[name].is_group:
                        return [group for group, _ in replace(dataset, columns={name: labels}).split(name, "")]
        return []

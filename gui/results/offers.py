"""Sending part of a result into another study."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtWidgets import QMenu, QPushButton

from engine.project.derived import linking, rows_for, with_offer
from engine.project.examples import new_study
from engine.project.file import StudyEntry
from engine.project.links import free_name
from engine.reporting.report import Offer
from engine.studies import KINDS, find_kind
from gui.state.services import Services
from gui.widgets.controls import styled, without_shortcut

MOST_ROWS_LISTED = 40


def send(services: Services, offer: Offer, is_example: bool, entry: StudyEntry | None, position: int | None) -> None:
    """Into one row of a study, or a new row. Without a study, into a new one."""
    target = with_offer(entry or new_study(find_kind(offer.kind)), offer, position, is_example)
    if entry:
        changes = {"inputs": target.inputs, "from_example": target.from_example}
        services.document.edit_study(entry.identity, "use a result", **changes)
    else:
        services.document.add_study(target)
    where = "it"
    if offer.table:
        where = f"row {len(target.inputs[offer.table]) if position is None else position + 1} of {offer.table.title()}"
    services.announced.emit(f'The result is now in "{target.name}": check {where}, then run. Undo takes it out.')


def link(services: Services, changes: dict[str, Any], entry: StudyEntry, is_new: bool) -> None:
    merged = {**entry.inputs, **changes}
    inputs = {key: value for key, value in merged.items() if value is not None or key not in changes}
    if is_new:
        entry = replace(entry, name=free_name(entry.name, services.document.project.studies))
        services.document.add_study(replace(entry, inputs=inputs))
    else:
        services.document.edit_study(entry.identity, "use a result", inputs=inputs)
    services.announced.emit(f'"{entry.name}" is linked to this result, and follows it. Undo takes the link out.')


class OfferButton(QPushButton):
    def __init__(self, services: Services) -> None:
        super().__init__()
        styled(self, "menu")
        self._services = services
        self.offers: tuple[Offer, ...] = ()
        self._is_example = False
        self.source: int | None = None  # The identity of the study whose result this is.
        self.choices = QMenu(self)
        self.choices.aboutToShow.connect(self.list_choices)
        self.setMenu(self.choices)

    def show_offers(self, offers: tuple[Offer, ...], is_example: bool = False) -> None:
        self.offers, self._is_example = offers, is_example
        self.setHidden(not offers)
        self.setText(without_shortcut(offers[0].label) if len(offers) == 1 else "Use a result in another study")

    def list_choices(self) -> None:
        self.choices.clear()
        for offer in self.offers:
            into = partial(send, self._services, offer, self._is_example)
            menu = self.choices if len(self.offers) == 1 else self.choices.addMenu(without_shortcut(offer.label))
            for entry in self._services.document.project.studies:
                if entry.kind == offer.kind and not offer.table:
                    menu.addAction(without_shortcut(f"In {entry.name}"), partial(into, entry, None))
                elif entry.kind == offer.kind and (rows := rows_for(entry, offer)) is not None:
                    study = menu.addMenu(without_shortcut(f"In {entry.name}"))
                    study.addAction("As a new row", partial(into, entry, None))
                    for position, row in enumerate(rows[:MOST_ROWS_LISTED]):
                        study.addAction(
                            without_shortcut(f"For {row.get('name')}"),
                            partial(into, entry, position),
                        )
            if offer.kind:
                menu.addAction(f"In a new {find_kind(offer.kind).title} study", partial(into, None, None))
            self._list_links(menu, offer)

    def _list_links(self, menu: QMenu, offer: Offer) -> None:
        """The studies that take a result by a link, and not as a copy."""
        document = self._services.document
        source = None if self.source is None else document.study(self.source)
        outcome = self._services.runs.current_outcome(source) if source else None
        if not (source and outcome and outcome.report):
            return
        for kind in KINDS:
            if changes := linking(kind.inputs, source, outcome.report.supplies, offer):
                into = partial(link, self._services, changes)
                menu.addSeparator()
                for entry in [entry for entry in document.project.studies if entry.kind == kind.key][:MOST_ROWS_LISTED]:
                    menu.addAction(without_shortcut(f"In {entry.name}"), partial(into, entry, False))
                menu.addAction(f"In a new {kind.title} study", partial(into, new_study(kind), True))

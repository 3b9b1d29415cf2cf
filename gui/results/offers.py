"""Sending part of a result into another study."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtWidgets import QMenu, QPushButton

from engine.project.examples import worked_example
from engine.project.file import StudyEntry
from engine.reporting.report import Offer
from engine.studies import find_kind
from gui.state.services import Services
from gui.widgets.controls import styled, without_shortcut

MOST_ROWS_LISTED = 40


def _rows(entry: StudyEntry, offer: Offer) -> list[Any] | None:
    """None where the table is in a file, and so cannot take a row."""
    rows = entry.inputs.get(offer.table) or []
    return rows if isinstance(rows, list) and all(isinstance(row, dict) for row in rows) else None


def send(services: Services, offer: Offer, entry: StudyEntry | None, position: int | None) -> None:
    """Into one row of a study, or a new row. Without a study, into a new one."""
    document = services.document
    target = entry or worked_example(find_kind(offer.kind))
    changes = dict(offer.values)
    if offer.table:
        rows = list(_rows(target, offer) or []) if entry or offer.inherited else []
        if position is None:
            inherited = {key: rows[0].get(key) for key in offer.inherited if rows}
            rows.append({"name": offer.row_name, **inherited, **offer.values})
        else:
            rows[position] = {**rows[position], **offer.values}
        changes = {offer.table: rows}
    if entry:
        document.edit_study(entry.identity, "use a result", inputs={**entry.inputs, **changes})
    else:
        document.add_study(replace(target, inputs={**target.inputs, **changes}))
    where = f"row {len(rows) if position is None else position + 1} of {offer.table.title()}" if offer.table else "it"
    services.announced.emit(f'The result is now in "{target.name}": check {where}, then run. Undo takes it out.')


class OfferButton(QPushButton):
    def __init__(self, services: Services) -> None:
        super().__init__()
        styled(self, "menu")
        self._services = services
        self.offers: tuple[Offer, ...] = ()
        self.choices = QMenu(self)
        self.choices.aboutToShow.connect(self.list_choices)
        self.setMenu(self.choices)

    def show_offers(self, offers: tuple[Offer, ...]) -> None:
        self.offers = offers
        self.setHidden(not offers)
        self.setText(without_shortcut(offers[0].label) if len(offers) == 1 else "Use a result in another study")

    def list_choices(self) -> None:
        self.choices.clear()
        for offer in self.offers:
            menu = self.choices if len(self.offers) == 1 else self.choices.addMenu(without_shortcut(offer.label))
            for entry in self._services.document.project.studies:
                if entry.kind == offer.kind and not offer.table:
                    menu.addAction(
                        without_shortcut(f"In {entry.name}"), partial(send, self._services, offer, entry, None)
                    )
                elif entry.kind == offer.kind and (rows := _rows(entry, offer)) is not None:
                    study = menu.addMenu(without_shortcut(f"In {entry.name}"))
                    study.addAction("As a new row", partial(send, self._services, offer, entry, None))
                    for position, row in enumerate(rows[:MOST_ROWS_LISTED]):
                        study.addAction(
                            without_shortcut(f"For {row.get('name')}"),
                            partial(send, self._services, offer, entry, position),
                        )
            menu.addAction(
                f"In a new {find_kind(offer.kind).title} study", partial(send, self._services, offer, None, None)
            )

"""Studies and inputs that are made from a result. What rests on an example's values stays marked as such."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from engine.inputs.links import Link, SupplyName
from engine.inputs.model import Inputs, fields_of
from engine.project.file import StudyEntry
from engine.project.links import free_name, linked_studies
from engine.project.marks import carried, marked, marked_paths
from engine.reporting.report import Offer, Supply, Table


def opened_row(
    table: Table, position: int, as_run: Sequence[StudyEntry], studies: Sequence[StudyEntry]
) -> list[StudyEntry]:
    """Any new study that it links to, then the row's own.

    `as_run` has the table's study and its sources as they were run, and `studies` are the project's.
    """
    assert table.opener is not None
    (origin, *sources), (name, inputs) = as_run, table.opener.study(position)
    notes = f'Opened from a row of "{table.title}", with the inputs of that run.'
    own = {str(path[0]) for path in marked_paths(origin)}
    linked = {key for key, source in linked_studies(origin, sources) if marked_paths(source)}
    given = [each for key in own | linked for each in table.opener.gives.get(key, ())]
    entries = []
    if other := table.opener.companion(position):
        entries.append(StudyEntry(other.kind, free_name(other.name, studies), other.inputs, notes))
        inputs = {other.link: entries[0].name} | inputs
    entries.append(StudyEntry(table.opener.kind, name, inputs, notes))
    return [marked(entry, [*own, *given]) for entry in entries]


def rows_for(entry: StudyEntry, offer: Offer) -> list[Any] | None:
    """None where the table is in a file, and so cannot take a row."""
    rows = entry.inputs.get(offer.table) or []
    return rows if isinstance(rows, list) and all(isinstance(row, dict) for row in rows) else None


def with_offer(entry: StudyEntry, offer: Offer, position: int | None, is_example: bool) -> StudyEntry:
    """With the offer's values among its inputs, in one row of a table, or without `position` in a new row."""
    changes = dict(offer.values)
    rows = list(rows_for(entry, offer) or [])
    if offer.table:
        if position is None:
            inherited = {key: rows[0].get(key) for key in offer.inherited if rows}
            rows.append({"name": offer.row_name, **inherited, **offer.values})
        else:
            rows[position] = {**rows[position], **offer.values}
        changes = {offer.table: rows}
    inputs = {**entry.inputs, **changes}
    marks = carried(entry.from_example, entry.inputs, inputs) or {}
    if is_example and offer.table:
        row_marks = [*marks.get(offer.table, []), *[None] * len(rows)][: len(rows)]
        place = -1 if position is None else position
        row_marks[place] = {**(row_marks[place] or {}), **offer.values}
        marks[offer.table] = row_marks
    elif is_example:
        marks.update(offer.values)
    return replace(entry, inputs=inputs, from_example=marks)


def linking(model: type[Inputs], source: StudyEntry, supplies: Sequence[Supply], offer: Offer) -> dict[str, Any]:
    """The inputs by which a study would link to what `source` offers. Empty if it has no such link."""
    if Supply(offer.row_name, offer.values) not in supplies:
        return {}
    fields = fields_of(model)
    for key, link in fields.items():
        if isinstance(link, Link) and link.kind == source.kind and set(link.fills) == set(offer.values):
            parts = (part for part, field in fields.items() if isinstance(field, SupplyName) and field.link == key)
            return {key: source.name, **dict.fromkeys(parts, offer.row_name if len(supplies) > 1 else None)}
    return {}

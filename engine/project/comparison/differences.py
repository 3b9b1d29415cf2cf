"""The inputs that differ between studies. Validated values are compared, so 700 ft equals 213.36 m."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from engine.basics.units import System
from engine.fields.base import Field
from engine.inputs.links import Link
from engine.inputs.model import Inputs, Rows, fields_of, groups_of
from engine.inputs.named import CatalogueItem, Several
from engine.project.comparison.matching import line_up
from engine.project.comparison.records import rows_that_differ
from engine.project.comparison.rows import Cell, Row, unit_of
from engine.tables.dataset import Dataset

MOST_CELLS_LISTED = 24  # Of one table. Past that, its rows are counted.
FEWEST_DIGITS, MOST_DIGITS = 6, 12
_UNUSED = object()  # The study's other choices switch this input off.
_ABSENT = object()  # The study lacks the row or the group that holds this input.


def differing_inputs(models: Sequence[Inputs | None], system: System) -> Iterator[Row]:
    """In the form's order. None stands for a study that lacks this part, and is compared with nothing."""
    present = [model for model in models if model is not None]
    if not present:
        return
    fields, used = fields_of(type(present[0])), [{} if model is None else _used(model) for model in models]
    relinked = {
        filled
        for key, field in fields.items()
        if isinstance(field, Link) and len({getattr(model, key) for model in present}) > 1
        for filled in field.fills
    }
    for group, keys in groups_of(type(present[0])).items():
        for key in keys:
            values = [own.get(key, _ABSENT) for own in used]
            is_main = key not in relinked and sum(_is_used(value) for value in values) > 1
            for row in _differences(fields[key], values, system):
                heading = "" if row.label.casefold().startswith(group.casefold()) else group
                yield replace(row, group=heading, is_main=row.is_main and is_main and _differ(row.cells, values))


def _is_used(value: Any) -> bool:
    return value is not _UNUSED and value is not _ABSENT


def _differ(cells: Sequence[Cell], values: Sequence[Any]) -> bool:
    """Whether the cells differ among the studies that use the input."""
    return not _are_same([cell for cell, value in zip(cells, values, strict=True) if _is_used(value)])


def _used(model: Inputs) -> dict[str, Any]:
    values, fields = dict(model), fields_of(type(model))
    linked = {key for link, field in fields.items() if isinstance(field, Link) and values[link] for key in field.fills}
    return {
        key: values[key] if field.applies(values) or (key in linked and values[key]) else _UNUSED
        for key, field in fields.items()
    }


def _differences(field: Field, values: list[Any], system: System) -> Iterator[Row]:
    if any(isinstance(value, Dataset) for value in values):
        yield from _records(field, values, system)
    elif isinstance(field, Rows):
        yield from _rows(field, values, system)
    elif isinstance(field, Several):
        lists = [value if isinstance(value, tuple) else () for value in values]
        for place in range(max(map(len, lists))):
            items = [
                own[place] if place < len(own) else None if own else value
                for own, value in zip(lists, values, strict=True)
            ]
            yield from _differences(replace(field.item, label=f"{field.item.label} {place + 1}"), items, system)
    else:
        yield from _row(field.label, [_cell(field, value, system) for value in values], values, system)
        parts = [value if isinstance(value, Inputs) else None for value in values]
        yield from _inside(field.label, differing_inputs(parts, system))


def _inside(label: str, rows: Iterator[Row]) -> Iterator[Row]:
    for row in rows:
        yield replace(row, label=", ".join(filter(None, (label, row.group, row.label))), group="")


def _cell(field: Field, value: Any, system: System) -> Cell:
    if not _is_used(value):
        return Cell("Not used" if value is _UNUSED else None)
    if value is None or (isinstance(value, tuple) and not value):
        return Cell(field.blank or "Not given")
    if isinstance(value, Inputs):
        return Cell(
            f"{dict(value).get('name') or ''} (your own)".strip() if isinstance(field, CatalogueItem) else "Given"
        )
    if isinstance(value, Dataset) or isinstance(field, Rows):
        return Cell(f"{len(value):,} row{'s' * (len(value) != 1)}")
    return Cell(field.listed(value), field.format_of(value))


def _is_same(first: Any, other: Any) -> bool:
    if isinstance(first, tuple) and isinstance(other, tuple):
        return len(first) == len(other) and all(map(_is_same, first, other))
    if isinstance(first, float) and isinstance(other, float):
        return math.isclose(first, other, rel_tol=1e-10)
    return bool(first == other)


def _are_same(cells: Sequence[Cell]) -> bool:
    return all(
        _is_same(cells[0].value, cell.value) and unit_of(cells[0].format) == unit_of(cell.format) for cell in cells
    )


def _row(label: str, cells: list[Cell], values: list[Any], system: System) -> Iterator[Row]:
    """Nothing if the cells agree. Otherwise they get enough digits to show where they do not."""
    compared = [cell for cell, value in zip(cells, values, strict=True) if value is not _ABSENT]
    if _are_same(compared):
        return
    distinct = [cell for place, cell in enumerate(cells) if not any(_are_same([cell, seen]) for seen in cells[:place])]
    digits = next(
        (
            digits
            for digits in range(FEWEST_DIGITS, MOST_DIGITS)
            if len({_shown(cell, digits, system).amount(system) for cell in distinct}) == len(distinct)
        ),
        MOST_DIGITS,
    )
    cells = [_shown(cell, digits, system) for cell in cells]
    if len({unit_of(cell.format) for cell in cells if cell.is_number}) > 1:
        cells = [Cell(cell.amount(system)) for cell in cells]
    yield Row(label, tuple(cells))


def _shown(cell: Cell, digits: int, system: System) -> Cell:
    style = cell.format
    if style.style == "general" and (style.measure or digits > style.digits):
        style = replace(style, digits=digits)
    if not isinstance(cell.value, tuple):
        return Cell(cell.value, style)
    *earlier, last = cell.value
    return Cell("; ".join([*(style.text(item, system) for item in earlier), style.amount(last, system)]))


def _counted(size: Cell, differing: int, is_in_order: bool = True) -> Cell:
    if differing:
        return Cell(f"{size.value}, {differing:,} changed, added or removed")
    return size if is_in_order else Cell(f"{size.value}, in another order")


def _records(field: Field, values: list[Any], system: System) -> Iterator[Row]:
    first = next(value for value in values if isinstance(value, Dataset))
    cells = [_cell(field, value, system) for value in values]
    for place, value in enumerate(values):
        if isinstance(value, Dataset) and value is not first:
            cells[place] = _counted(cells[place], *rows_that_differ(first, value))
    yield from _row(field.label, cells, values, system)


def _rows(field: Rows, values: list[Any], system: System) -> Iterator[Row]:
    """Each cell that differs, or a count of rows where those are many."""
    sizes = [_cell(field, value, system) for value in values]
    tables: list[tuple[Inputs, ...]] = [value if isinstance(value, tuple) else () for value in values]
    filled = [place for place, table in enumerate(tables) if table]
    # A row with no name is known by its contents, so that inserting one does not shift the rest.
    names = [[getattr(row, field.unique) if field.unique else repr(row) for row in table] for table in tables]
    sets = line_up(names)
    found: list[Row] = []
    counts = [0] * len(tables)
    for positions in sets:
        rows = [
            None if position is None else table[position] for table, position in zip(tables, positions, strict=True)
        ]
        owner, position = next((place, own) for place, own in enumerate(positions) if own is not None)
        name = names[owner][position]
        label = f"{field.label}, {name if field.unique and isinstance(name, str) else f'row {position + 1}'}"
        own = list(_inside(label, differing_inputs(rows, system)))
        if any(rows[place] is None for place in filled):
            words = [
                Cell("Included" if row else "Not included" if table else None)
                for row, table in zip(rows, tables, strict=True)
            ]
            own.insert(0, Row(label, tuple(words)))
        found += own
        for place in filled:
            first, other = rows[filled[0]], rows[place]
            counts[place] += bool(own) and (
                (first is None) != (other is None) or any(differing_inputs([first, other], system))
            )
    if len(found) > MOST_CELLS_LISTED:
        yield Row(field.label, tuple(map(_counted, sizes, counts)))
        return
    # Order can matter: a study may take its first row as the reference.
    shared = [positions for positions in sets if all(positions[place] is not None for place in filled)]
    orders = [[positions[place] or 0 for positions in shared] for place in range(len(tables))]
    is_in_order = [order == sorted(order) for order in orders]
    if len(filled) < sum(value is not _ABSENT for value in values) or not all(is_in_order):
        cells = [_counted(size, 0, in_order) for size, in_order in zip(sizes, is_in_order, strict=True)]
        yield from _row(field.label, cells, values, system)
    yield from found

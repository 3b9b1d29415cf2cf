"""Every input that a run used, defaults included, laid out for a checker."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from engine.formats import Format
from engine.inputs.model import Inputs, Nested, Rows, fields_of
from engine.report import Heading, Table


@dataclass(frozen=True)
class Line:
    label: str
    value: Any  # In SI units. A tuple for a list of numbers.
    format: Format


def list_inputs(inputs: Inputs, prefix: str = "") -> Iterator[Line | Table]:
    values = dict(inputs)
    for key, field in fields_of(type(inputs)).items():
        value, label = values[key], prefix + field.label
        if not field.applies(values):
            continue
        if value is None or value == ():
            yield Line(label, field.blank or "Not given", Format())
        elif isinstance(field, Nested):
            yield from list_inputs(value, f"{label}: ")
        elif isinstance(field, Rows):
            yield from _list_rows(value, field, label)
        else:
            listed = field.listed(value)
            yield listed if isinstance(listed, Table) else Line(label, listed, field.format)


def _list_rows(rows: tuple[Inputs, ...], field: Rows, label: str) -> Iterator[Table]:
    """One table of the rows' own values, then any tables inside the rows."""
    headings: dict[str, Heading] = {}
    cells, inner = [], []
    for number, row in enumerate(rows, 1):
        lines = {}
        for item in list_inputs(row):
            if isinstance(item, Table):
                owner = getattr(row, field.unique) if field.unique else f"{label}, row {number}"
                inner.append(Table(item.key, f"{owner}: {item.title}", item.headings, item.columns))
                continue
            lines[item.label] = item.value
            if item.label not in headings or item.format != Format():
                headings[item.label] = Heading(item.label, item.label, item.format)
        cells.append(lines)
    yield Table.from_rows(label, label, headings.values(), cells)
    yield from inner

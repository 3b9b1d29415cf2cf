"""Every input that a run used, defaults included, laid out for a checker."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from typing import Any

from engine.basics.errors import listed
from engine.basics.units import System
from engine.inputs.links import Link, Source
from engine.inputs.model import Inputs, Rows, fields_of, groups_of
from engine.inputs.named import CatalogueItem, Several
from engine.reporting.formats import Format, Prose, Wording, worded
from engine.reporting.report import Heading, Table


@dataclass(frozen=True)
class Line:
    group: str
    label: str
    value: Any  # In SI units. A tuple for a list of numbers.
    format: Format
    is_default: bool = False  # Polewright's own starting value, which a checker must tell from the user's.
    is_blank: bool = False  # The value is what the field's being empty means.


def list_inputs(inputs: Inputs, heading: str = "", only: Collection[str] | None = None) -> Iterator[Line | Table]:
    """`heading` names the model that holds this one."""
    values, fields = dict(inputs), fields_of(type(inputs))
    linked = {
        filled for key, field in fields.items() if isinstance(field, Link) and values[key] for filled in field.fills
    }
    for group, key in ((group, key) for group, keys in groups_of(type(inputs)).items() for key in keys):
        field, value = fields[key], values[key]
        if not (field.applies(values) or (key in linked and value)) or (only and key not in only):
            continue
        if value is None or value == ():
            yield Line(heading or group, field.label, field.blank or "Not given", Format(), is_blank=True)
        elif isinstance(value, Inputs):
            if isinstance(field, CatalogueItem):
                yield Line(heading or group, field.label, dict(value)["name"], Format())
            yield from list_inputs(value, f"{heading}, {field.label}" if heading else field.label)
        elif isinstance(value, Source) and not only:
            yield Line(heading or group, field.label, value.words, Format())
            yield from list_inputs(value.inputs, f"The linked {field.label.lower()}")
        elif isinstance(field, Several):
            for number, item in enumerate(value, 1):
                label = f"{field.item.label} {number}"
                yield from (
                    list_inputs(item, label) if isinstance(item, Inputs) else [Line(group, label, item, Format())]
                )
        elif isinstance(field, Rows):
            yield from _list_rows(value, field, field.label)
        else:
            shown = field.listed(value)
            if isinstance(shown, Table):
                yield shown
            else:
                is_default = value == type(inputs).model_fields[key].default
                yield Line(heading or group, field.label, shown, field.format_of(value), is_default=is_default)


def _list_rows(rows: tuple[Inputs, ...], field: Rows, label: str) -> Iterator[Table]:
    """One table of the rows' own values, then any tables inside the rows."""
    headings: dict[str, Heading] = {}
    cells, inner = [], []
    for number, row in enumerate(rows, 1):
        lines, tables = {}, [part.label for part in field.parts().values() if isinstance(part, Rows)]
        for item in list_inputs(row):
            if isinstance(item, Table):
                owner = getattr(row, field.unique) if field.unique else f"{label}, row {number}"
                inner.append(Table(item.key, f"{owner}: {item.title}", item.headings, item.columns))
                continue
            if item.label in tables:
                continue  # It is empty.
            title = f"{item.group}: {item.label}" if item.group not in ("", item.label) else item.label
            is_list = isinstance(item.value, tuple)
            lines[title] = ", ".join(map(item.format.text, item.value)) if is_list else item.value
            if title not in headings or item.format != Format():
                headings[title] = Heading(title, title, item.format)
        cells.append(lines)
    # In the form's order, and then the parts of any item that is the user's own.
    order = [part.label for part in field.parts().values() if part.label in headings]
    yield Table.from_rows(label, label, [headings[title] for title in dict.fromkeys([*order, *headings])], cells)
    yield from inner


def in_words(inputs: Inputs, keys: Collection[str]) -> Wording:
    """Some of the inputs, on one line."""
    items = list(list_inputs(inputs, only=keys))

    def write(system: System) -> str:
        def pair(label: Prose, value: Any, style: Format) -> str:
            brief = replace(style, digits=4) if style.style == "general" else style
            return f"{worded(label, system)} {brief.amount(value, system)}"

        lines = [pair(item.label, item.value, item.format) for item in items if isinstance(item, Line)]
        rows = [
            ", ".join(
                pair(heading.label, table.columns[heading.key][row], heading.format) for heading in table.headings
            )
            for table in items
            if isinstance(table, Table)
            for row in range(len(table))
        ]
        return listed(filter(None, [", ".join(lines), *rows]), 12)

    return Wording.of(write)

"""What follows from an edit: inputs that name a renamed row, and those that belonged to another choice."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from engine.basics.errors import InputPath
from engine.fields.base import Choice, Field, Text
from engine.inputs.model import Inputs, Rows, fields_of
from engine.inputs.named import NameOf, NamesIn
from engine.inputs.needs import value_at


def _folded(name: str) -> str:
    return " ".join(name.casefold().split())


@dataclass(frozen=True)
class Renaming:
    table: str
    old: str
    new: str
    others: frozenset[str]  # The names of the table's other rows.

    def applied(self, fields: Mapping[str, Field], stored: Any) -> Any:
        """`stored` with the new name wherever it has the old. A linked file is not the project's to change."""
        if isinstance(stored, list):
            return [self.applied(fields, row) for row in stored]
        if not isinstance(stored, Mapping):
            return stored
        if isinstance(stored.get("csv"), str):
            return {**stored, "csv": self._in_csv(fields, stored["csv"])}
        changes = {key: self._in_value(fields[key], stored[key]) for key in stored if self._reaches(fields.get(key))}
        # Whatever is unchanged stays the same object, so that it is not read again.
        changes = {key: value for key, value in changes.items() if value != stored[key]}
        return {**stored, **changes} if changes else stored

    def _reaches(self, field: Field | None) -> bool:
        if isinstance(field, NameOf) and isinstance(field.names, NamesIn):
            return field.names.table == self.table
        if isinstance(field, Text):
            return field.refers_to == self.table
        return field is not None and any(map(self._reaches, field.parts().values()))

    def _in_value(self, field: Field, stored: Any) -> Any:
        if not isinstance(field, Text):
            return self.applied(field.parts(), stored)
        if isinstance(stored, list):
            return [self._in_value(field, name) for name in stored]
        if not isinstance(stored, str):
            return stored
        if field.is_formula:
            is_word = self.new.isidentifier() and self.old.isidentifier()
            return re.sub(rf"(?<![\w.]){self.old}(?!\w|\s*\()", self.new, stored) if is_word else stored
        # Most names are matched whatever their capitals, so where two rows differ only in those, neither is followed.
        is_old = _folded(stored) == _folded(self.old) and _folded(stored) not in map(_folded, self.others)
        return self.new if is_old else stored

    def _in_csv(self, fields: Mapping[str, Field], text: str) -> str:
        try:
            headings, *rows = csv.reader(io.StringIO(text))
        except (csv.Error, ValueError):
            return text  # Reading the table reports it.
        places = [(place, fields[key]) for place, key in enumerate(headings) if self._reaches(fields.get(key))]
        is_changed = False
        for cells in rows:
            for place, field in places:
                if place < len(cells) and (name := self._in_value(field, cells[place])) != cells[place]:
                    cells[place], is_changed = name, True
        stream = io.StringIO()
        csv.writer(stream, lineterminator="\n").writerows([headings, *rows])
        return stream.getvalue() if is_changed else text


def renaming(model: type[Inputs], stored: Mapping[str, Any], path: InputPath, new: Any) -> Renaming | None:
    """What storing `new` at `path` renames. A name that is empty, or that two rows share, carries nothing."""
    field = fields_of(model).get(str(path[0])) if len(path) == 3 else None
    old = value_at(stored, path)
    if not (isinstance(field, Rows) and path[2] == field.unique and isinstance(old, str) and isinstance(new, str)):
        return None
    table = str(path[0])
    names = (value_at(row, path[2:]) for place, row in enumerate(stored[table]) if place != path[1])
    others = frozenset(name for name in names if isinstance(name, str))
    return None if old == new or others & {old, new} else Renaming(table, old, new, others)


def cleared_by(model: type[Inputs], stored: Mapping[str, Any], path: InputPath, new: Any) -> list[str]:
    """The inputs that storing `new` at `path` clears. A first choice replaces none, so it clears nothing."""
    field = fields_of(model).get(str(path[0])) if len(path) == 1 else None
    if not isinstance(field, Choice) or model.with_defaults(stored).get(str(path[0])) in (None, new):
        return []
    return [key for key in field.resets if stored.get(key)]

"""Telling a value that is not yet entered from one that is wrong, and finding every one that a study still needs."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from engine.basics.errors import InputPath
from engine.fields.base import Field
from engine.inputs.model import Inputs, Nested, Rows, fields_of
from engine.inputs.named import CatalogueItem, Several
from engine.inputs.records import Records
from engine.inputs.validation import Problem, locate

ENTER_A_VALUE = "Enter a value."
ENTER_ROWS = "Type, paste or import the rows."


def value_at(stored: Any, path: InputPath) -> Any:
    """None where the path leads nowhere."""
    for step in path:
        if isinstance(step, int):
            stored = stored[step] if isinstance(stored, list) and step < len(stored) else None
        else:
            stored = stored.get(step) if isinstance(stored, Mapping) else None
    return stored


def is_blank(stored: Any) -> bool:
    return stored is None or (isinstance(stored, str | list | tuple) and not stored)


def is_default(field: Field, stored: Any, default: Any) -> bool:
    """However it is written."""
    if is_blank(stored) or is_blank(default):
        return is_blank(stored) and is_blank(default)
    if isinstance(field, Nested) and isinstance(stored, Mapping) and isinstance(default, Inputs):
        defaults = field.model.with_defaults({})
        return all(
            is_default(part, stored.get(key, defaults.get(key)), defaults.get(key))
            for key, part in field.parts().items()
        )
    return stored == default or (not field.parts() and field.to_text(stored, "si") == field.to_text(default, "si"))


def with_needs(model: type[Inputs], stored: Mapping[str, Any], problems: Sequence[Problem]) -> tuple[Problem, ...]:
    """The problems of invalid inputs, with each value that is still needed at its own field.

    Validation alone stops at a model that is absent, and asks for some values only once the others are right.
    """
    if not problems:
        return ()
    needs = {path: replace(locate(model, path, message), is_missing=True) for path, message in _needs(model, stored)}
    outer = {path[:length] for path in needs for length in range(1, len(path))}
    found = []
    for problem in problems:
        is_missing = bool(problem.path) and not problem.unknown_key and _is_empty(model, stored, problem.path)
        if is_missing and problem.path in needs:
            found.append(needs.pop(problem.path))
        elif not (is_missing and problem.path in outer):
            found.append(replace(problem, is_missing=is_missing))
    return (*found, *needs.values())


def _is_empty(model: type[Inputs], stored: Any, path: InputPath) -> bool:
    """A default is a value, and so is every cell of a table that was imported."""
    step, rest = path[0], path[1:]
    value, field = model.with_defaults(stored).get(str(step)), fields_of(model).get(str(step))
    if rest and isinstance(rest[0], int):
        if not isinstance(value, list):
            return False
        value, rest = value_at(value, rest[:1]), rest[1:]
    if rest and (inner := _model_of(field)):
        return isinstance(value, dict | None) and _is_empty(inner, value, rest)
    return is_blank(value_at(value, rest))


def _model_of(field: Field | None) -> type[Inputs] | None:
    field = field.item if isinstance(field, Several) else field
    return field.model if isinstance(field, Nested | Rows | CatalogueItem) else None


def _needs(model: type[Inputs], stored: Any, at: InputPath = ()) -> Iterator[tuple[InputPath, str]]:
    values = model.with_defaults(stored)
    for key, field in fields_of(model).items():
        value, path, inner = values.get(key), (*at, key), _model_of(field)
        if not field.applies(values):
            continue
        is_asked = field.needed or (field.asked_when is not None and field.asked_when(values))
        if is_blank(value) and (is_asked or model.model_fields[key].is_required()):
            inside = list(_needs(field.model, {}, path)) if isinstance(field, Nested) else []
            if not (isinstance(field, Rows) and field.fewest == 0 and value is not None):
                yield from inside or [(path, ENTER_ROWS if isinstance(field, Rows | Records) else ENTER_A_VALUE)]
        elif inner and isinstance(value, list):
            for place, item in enumerate(value):
                yield from _needs(inner, item, (*path, place)) if isinstance(item, dict) else ()
        elif inner and isinstance(value, dict) and not isinstance(field, Rows | Several):
            yield from _needs(inner, value, path)

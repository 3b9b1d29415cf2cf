"""Which of a study's values came from an example, and have been neither edited nor accepted.

The marks are a copy of the inputs with all else cut away; in a list, None holds an unmarked item's place. Since a mark
holds the value itself, a value that is changed in the file by hand loses its mark too.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from engine.basics.errors import InputPath, UserError
from engine.fields.base import Field
from engine.inputs.model import Inputs, Rows, fields_of
from engine.inputs.needs import is_blank, is_default, value_at
from engine.inputs.records import Records
from engine.project.file import StudyEntry
from engine.project.links import sources_of
from engine.studies import Kind, find_kind

MOST_COLUMNS_NAMED = 4


def marked(entry: StudyEntry, keys: Sequence[str] | None = None) -> StudyEntry:
    """With all of its inputs, or just `keys`, marked as an example's."""
    added = {key: value for key, value in entry.inputs.items() if keys is None or key in keys}
    return replace(entry, from_example={**entry.from_example, **added})


def marked_at(entry: StudyEntry, paths: Iterable[InputPath]) -> StudyEntry:
    """With the values at or under each of `paths` marked too."""

    def added(marks: Any, stored: Any, path: InputPath) -> Any:
        if not path or value_at(stored, path) is None:
            return marks if path else stored
        step, part = path[0], added(value_at(marks, path[:1]), stored[path[0]], path[1:])
        if isinstance(step, int):
            return [part if place == step else value_at(marks, (place,)) for place in range(len(stored))]
        return {**(marks or {}), step: part}

    marks = entry.from_example
    for path in paths:
        marks = added(marks, entry.inputs, path)
    return replace(entry, from_example=marks)


def whose_marks(kind: Kind) -> str:
    """A template's assumptions are marked just as an example's values are."""
    return "a template's or an example's" if kind.templates else "an example's"


def without_marks(marks: Any, path: InputPath = ()) -> Any:
    """Less those at or under `path`."""
    if not path:
        return None
    step, rest = path[0], path[1:]
    if isinstance(marks, list) and isinstance(step, int):
        return [without_marks(item, rest) if place == step else item for place, item in enumerate(marks)]
    if isinstance(marks, Mapping) and step in marks:
        return {**marks, step: without_marks(marks[step], rest)}
    return marks


def own_part(stored: Any, marks: Any) -> Any:
    """`stored` less an example's values, or None. A row that was wholly an example's leaves None in its place."""
    if isinstance(marks, list) and isinstance(stored, list):
        items = [own_part(item, mark) for item, mark in zip(stored, [*marks, *[None] * len(stored)], strict=False)]
        return items if any(item is not None for item in items) else None
    if _has_parts(marks) and isinstance(stored, Mapping):
        parts = {key: own_part(item, marks.get(key)) for key, item in stored.items()}
        own = {
            key: [item for item in part if item is not None] if isinstance(part, list) else part
            for key, part in parts.items()
            if part is not None
        }
        return own or None
    return None if marks is not None and marks == stored else stored


def own_entries(entry: StudyEntry, keys: Collection[str] | None = None) -> list[str]:
    """The labels of the inputs, or of those among `keys`, where the user has entered something."""
    kind, own = find_kind(entry.kind), own_part(entry.inputs, entry.from_example) or {}
    defaults = kind.inputs.with_defaults({})
    return [
        field.label
        for key, field in fields_of(kind.inputs).items()
        if (keys is None or key in keys)
        and not is_blank(own.get(key))
        and not any(is_default(field, entry.inputs[key], start.get(key)) for start in (defaults, kind.starting_inputs))
    ]


def carried(marks: Any, old: Any, new: Any) -> Any:
    """The marks that outlast an edit from `old` to `new`, or None. They follow a row that is moved or copied."""
    if marks is None:
        return None
    if _has_parts(marks) and isinstance(old, Mapping) and isinstance(new, Mapping):
        parts = {key: carried(mark, old.get(key), new.get(key)) for key, mark in marks.items()}
        return {key: mark for key, mark in parts.items() if mark is not None} or None
    if isinstance(marks, list) and isinstance(old, list) and isinstance(new, list):
        before = [*marks, *[None] * len(old)]
        origins = _origins(old, new)
        items = [
            None if at is None else carried(before[at], old[at], item) for at, item in zip(origins, new, strict=True)
        ]
        return items if any(item is not None for item in items) else None
    return marks if marks == new else None


def _has_parts(stored: Any) -> bool:
    """A table that is embedded or in a file is one value."""
    return isinstance(stored, Mapping) and "csv" not in stored and "file" not in stored


def _origins(old: list[Any], new: list[Any]) -> list[int | None]:
    """For each new item, the old one that it is, or was edited or copied from."""
    by_identity = {id(item): place for place, item in enumerate(old) if isinstance(item, Mapping)}
    by_content = {repr(item): place for place, item in enumerate(old)}

    def origin(place: int, item: Any) -> int | None:
        if id(item) in by_identity:
            return by_identity[id(item)]
        if place < len(old) and old[place] == item:
            return place
        if repr(item) in by_content or place < len(old):
            return by_content.get(repr(item), place)
        if not isinstance(item, Mapping) or len(new) != len(old) + 1 or not old:
            return None
        # A single added row starts as a renamed copy of another.
        return max(range(len(old)), key=lambda at: isinstance(old[at], Mapping) and _likeness(old[at], item))

    return [origin(place, item) for place, item in enumerate(new)]


def _likeness(one: Mapping[str, Any], other: Mapping[str, Any]) -> int:
    return sum(other.get(key) == value for key, value in one.items())


def marked_paths(entry: StudyEntry) -> list[InputPath]:
    """Each marked value that the study uses. One that equals its default is nobody's data, and does not count."""
    try:
        return (
            list(_paths(find_kind(entry.kind).inputs, entry.from_example, entry.inputs)) if entry.from_example else []
        )
    except UserError:
        return []


def _paths(model: type[Inputs], marks: Mapping[str, Any], stored: Mapping[str, Any]) -> Iterator[InputPath]:
    values, defaults = model.with_defaults(stored), model.with_defaults({})
    for key, field in fields_of(model).items():
        if (
            marks.get(key) is not None
            and field.applies(values)
            and not (is_blank(stored.get(key)) or is_default(field, stored[key], defaults.get(key)))
        ):
            yield from ((key, *path) for path in _paths_in(field, marks[key], stored.get(key)))


def _paths_in(field: Field, marks: Any, stored: Any) -> Iterator[InputPath]:
    if isinstance(marks, list) and isinstance(stored, list):
        for place, (mark, item) in enumerate(zip(marks, stored, strict=False)):
            yield from ((place, *path) for path in _paths_in(field, mark, item))
    elif _has_parts(marks) and isinstance(stored, Mapping):
        if model := getattr(getattr(field, "item", field), "model", None):
            yield from _paths(model, marks, stored)
        else:
            yield from ((key,) for key, mark in marks.items() if mark is not None and mark == stored.get(key))
    elif marks is not None and marks == stored:
        yield ()


def marked_labels(entry: StudyEntry) -> list[str]:
    """The inputs that hold marked values, in the words of the form."""
    inside: dict[str, list[Any]] = {}
    paths = marked_paths(entry)
    for key, *rest in paths:
        inside.setdefault(str(key), []).extend(rest[:1])
    labels = []
    for key, steps in inside.items():
        field = fields_of(find_kind(entry.kind).inputs)[key]
        if steps and isinstance(field, Rows | Records):
            rows, whole = len(set(steps)), len(entry.inputs[key])
            extent = [f"in {rows:,} of {whole:,} rows"] * (rows != whole)
            # A template assumes a column or two, and the user gave the rest.
            columns = dict.fromkeys(str(path[2]) for path in paths if path[0] == key and len(path) > 2)
            is_few = find_kind(entry.kind).templates and len(columns) <= MOST_COLUMNS_NAMED
            details = ", ".join([*(field.parts()[column].label for column in columns if is_few), *extent])
            labels.append(f"{field.label} ({details})" if details else field.label)
        elif names := [field.parts()[step].label for step in steps if step in field.parts()]:
            labels.append(f"{field.label} ({', '.join(dict.fromkeys(names))})")
        else:
            labels.append(field.label)
    return labels


def example_notice(entry: StudyEntry, studies: Sequence[StudyEntry]) -> str:
    """Names every example value that the study's answer rests on, its links' included. Empty if there is none."""
    parts = ["; ".join(marked_labels(entry))]
    for source in {source.identity: source for source in sources_of(entry, studies)}.values():
        if labels := marked_labels(source):
            parts.append(f'In "{source.name}": {"; ".join(labels)}')
    named = ". ".join(filter(None, parts))
    return f"Still {whose_marks(find_kind(entry.kind))} values, not your own: {named}." if named else ""

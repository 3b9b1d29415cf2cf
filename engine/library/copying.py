"""Copying between an entry and the part of a study that holds such a thing: a row, a group or an item of its own."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from engine.basics.errors import FieldError, quoted
from engine.fields.base import Choice, Text
from engine.inputs.links import Link, SupplyName
from engine.inputs.model import Inputs, Rows, fields_of
from engine.inputs.needs import is_blank, is_default
from engine.library.file import Entry, Library, LibraryError, folded, free_name
from engine.library.shelves import SHELVES, Shelf, Values


@dataclass(frozen=True)
class Taken:
    entry: Entry  # Its name may be empty, and its values incomplete.
    borrowed: tuple[str, ...]  # The labels of values that are an example's or illustrative.


@dataclass(frozen=True)
class Used:
    stored: Values  # The whole part, with the entry in it.
    keys: tuple[str, ...]  # Those that the entry decided.
    notes: tuple[str, ...]


def _keys(shelf: Shelf, model: type[Inputs]) -> dict[str, str]:
    """The model's key for each key of the shelf that it has."""
    named = {field.shelf_key or key: key for key, field in fields_of(model).items()}
    return {key: named[key] for key in shelf.fields if key in named}


def _links(model: type[Inputs], stored: Mapping[str, Any], keys: Collection[str]) -> list[str]:
    """The links that fill any of `keys` from another study."""
    links = ((key, field) for key, field in fields_of(model).items() if isinstance(field, Link))
    return [key for key, link in links if stored.get(key) and {*link.fills, *link.hides} & set(keys)]


def telling(shelf: Shelf, values: Mapping[str, Any]) -> Values:
    """The shelf's values that apply and are not its defaults."""
    filled, defaults = shelf.model.with_defaults(dict(values)), shelf.model.with_defaults({})
    implied = shelf.model.implied({})  # What an empty form shows need not be what a filled one means.
    defaults |= {key: None for key in implied if isinstance(shelf.fields.get(key), Choice)}
    return {
        key: filled[key]
        for key, field in shelf.fields.items()
        if field.applies(filled)
        and not (is_blank(filled.get(key)) or is_default(field, filled[key], defaults.get(key)))
    }


def take(shelf: Shelf, model: type[Inputs], stored: Any, is_marked: Callable[[str], bool] = lambda _: False) -> Taken:
    """The entry that `stored` describes. `is_marked` says of a key whether its value is still an example's."""
    fields, filled, keys = fields_of(model), model.with_defaults(stored), _keys(shelf, model)
    if links := _links(model, filled, keys.values()):
        raise LibraryError(
            f"This {shelf.noun} takes values from another study, under {quoted(fields[links[0]].label)}. A library "
            "entry must stand alone, so enter those values here first."
        )
    for key in keys.values():
        if isinstance(fields[key], Rows) and isinstance(filled.get(key), dict):
            raise LibraryError(f'The table {quoted(fields[key].label)} was imported. Press "Edit rows" on it first.')
    given = stored if isinstance(stored, dict) else {}
    # A value that this study does not use as it is set, such as a wall without P-delta, still describes the thing.
    values = {key: value for key, value in filled.items() if not (is_blank(value) or isinstance(value, Inputs))}
    values, illustrative = shelf.settle(values)
    inputs = telling(shelf, {key: values[own] for key, own in keys.items() if own in values})
    # A default is nobody's data, whoever stored it.
    marked = [
        key for key, own in keys.items() if is_marked(own) and filled.get(own) != model.with_defaults({}).get(own)
    ]
    borrowed = [shelf.fields[key].label for key in inputs if key in (*illustrative, *marked)]
    name = next(
        (given[key] for key in ("name", *shelf.displaces) if isinstance(given.get(key), str) and given[key]), ""
    )
    return Taken(Entry(name, inputs), tuple(borrowed))


def fits(model: type[Inputs], shelf: Shelf, entry: Entry) -> bool:
    """Whether the model has every choice that the entry makes, as a conductor has none for a cable."""
    values = shelf.model.implied(entry.inputs) | dict(entry.inputs)
    choices = ((key, field) for key, field in fields_of(model).items() if isinstance(field, Choice) and key in values)
    return all(_option(field, values[key]) is not None for key, field in choices)


def _option(field: Choice, stored: Any) -> str | None:
    try:
        return field.read(field.from_text(str(stored), "si"))
    except FieldError:
        return None


def use(shelf: Shelf, entry: Entry, model: type[Inputs], stored: Any, other_names: Collection[str] = ()) -> Used:
    """`stored` with the entry in place of whatever thing it described. Nothing of that thing stays, but its place."""
    if complaint := shelf.complaint(entry):
        raise LibraryError(f"{quoted(entry.name)} cannot be used until it is corrected in the library. {complaint}")
    fields, keys, before = fields_of(model), _keys(shelf, model), stored if isinstance(stored, dict) else {}
    values, carried = telling(shelf, entry.inputs), {}
    for key in values.keys() & keys.keys():
        field = fields[keys[key]]
        if (value := _option(field, values[key]) if isinstance(field, Choice) else values[key]) is not None:
            carried[keys[key]] = value
    links = _links(model, before, keys.values())
    parts = [key for key, field in fields.items() if isinstance(field, SupplyName) and field.link in links]
    replaced = [key for key in (*keys.values(), *shelf.displaces, *links, *parts) if key in fields]
    after = {key: value for key, value in before.items() if key not in replaced or value == ""}
    after |= {own: carried[own] for own in keys.values() if own in carried}
    implied = [key for key in shelf.model.implied(values) if isinstance(shelf.fields.get(key), Choice)]
    in_study, in_entry = model.with_defaults(after), shelf.model.with_defaults(dict(entry.inputs))
    for key, own in keys.items():
        if not fields[own].applies(in_study):
            after.pop(own, None)
            carried.pop(own, None)
        elif own in before and not shelf.fields[key].applies(in_entry):  # Such as a wood pole's setting depth.
            after[own] = before[own]
            replaced.remove(own)
    if isinstance(name := fields.get("name"), Text):
        after["name"] = free_name(entry.name, set(map(folded, other_names)), name.longest)
        replaced.append("name")
    # A choice that follows from the other values, such as how a pole is described, is no loss of its own.
    left = [shelf.fields[key].label for key in values if keys.get(key) not in carried and key not in implied]
    defaults = model.with_defaults({})
    cleared = [
        fields[key].label
        for key in replaced
        if key not in (*after, *shelf.displaces, *parts)
        and fields[key].applies(in_study)
        and not (is_blank(before.get(key)) or is_default(fields[key], before[key], defaults.get(key)))
    ]
    notes = [f"Not carried over, as this study cannot use it: {', '.join(left)}."] * bool(left)
    notes += [f"Cleared, as the entry does not give it: {', '.join(cleared)}."] * bool(cleared)
    notes += [
        f"Cleared, with all that it filled in: {fields[key].label}." for key in shelf.displaces if before.get(key)
    ]
    return Used(after, tuple(replaced), tuple(notes))


def ready_rows(library: Library, model: type[Inputs]) -> dict[str, dict[str, Values]]:
    """For each of a study's tables that has a shelf, the entries that carry over whole, by name."""
    found: dict[str, dict[str, Values]] = {}
    for key, field in fields_of(model).items():
        if isinstance(field, Rows) and field.shelf:
            for entry in library.entries(field.shelf).values():
                with suppress(LibraryError):  # From library says what is wrong with it.
                    if not (used := use(SHELVES[field.shelf], entry, field.model, {})).notes:
                        found.setdefault(key, {})[used.stored.get("name", entry.name)] = used.stored
    return found

"""Finding what a structure refers to in the file's catalogue, which SPIDAcalc calls its client data."""

from __future__ import annotations

from typing import Any

from engine.project.spida.values import Node, amount, child, children, text

# What tells one entry from another. Every other table has its size alone.
_KEYS = {
    "poles": ("species", "classOfPole", "height"),
    "wires": ("size", "coreStrands", "conductorStrands"),
    "equipments": ("size", "type"),
    "bundles": ("size", "group"),
}
_LABELS = ("aliases", "description", "id", "version", "externalId", "usageGroups", "source", "group")
LENGTH_TOLERANCE = 0.02  # m. A pole's length may be in feet in one place and in rounded metres in another.


def reference_of(part: Node) -> Node:
    """A bundle's parts hold their keys themselves, and a bare name is a size."""
    found = part.get("clientItem", part)
    return found if isinstance(found, dict) else {"size": text(part, "clientItem")}


def item_name(part: Node) -> str:
    """What a part asks the catalogue for."""
    reference = reference_of(part)
    named = f"{text(reference, 'species')} {text(reference, 'classOfPole')}".strip()
    return (text(reference, "size") or named or text(part, "clientItemAlias") or "no name")[:100]


def _is_same(key: str, entry: Node, reference: Node) -> bool:
    if key == "height":
        return abs((amount(entry, key, "m") or 0.0) - (amount(reference, key, "m") or 0.0)) < LENGTH_TOLERANCE
    return _word(entry.get(key)) == _word(reference.get(key))


def _word(value: Any) -> str:
    """A type of equipment is a name, or an object that has one."""
    value = value.get("name") if isinstance(value, dict) else value
    return text({"value": value}, "value").casefold().removesuffix(".0")


def _substance(entry: Node) -> Node:
    return {key: value for key, value in entry.items() if key not in _LABELS}


def only(found: list[Node]) -> Node | None:
    return found[0] if len(found) == 1 else None


class Client:
    def __init__(self, data: Node) -> None:
        self._data = data
        self._indexes: dict[str, dict[tuple[str, str], list[Node]]] = {}

    @property
    def is_absent(self) -> bool:
        return not any(self._data.get(table) for table in ("poles", "wires"))

    def _index(self, table: str) -> dict[tuple[str, str], list[Node]]:
        if table not in self._indexes:
            index: dict[tuple[str, str], list[Node]] = {}
            for entry in children(self._data, table):
                marks = [("name", _word(entry.get(_KEYS.get(table, ("size",))[0])))]
                marks += [("version", text(entry, "version") or text(entry, "clientItemVersion"))]
                marks += [("alias", text(alias, "id")) for alias in children(entry, "aliases")]
                for mark in dict.fromkeys(marks):
                    index.setdefault(mark, []).extend([entry] * bool(mark[1]))
            self._indexes[table] = index
        return self._indexes[table]

    def matches(self, table: str, part: Node) -> list[Node]:
        """By version, or else by every key that the reference gives, and by alias. Several means that they differ."""
        index, keys, reference = self._index(table), _KEYS.get(table, ("size",)), reference_of(part)
        aliased = index.get(("alias", text(part, "clientItemAlias")), [])
        found = index.get(("version", text(part, "clientItemVersion")), [])
        if not found and (name := _word(reference.get(keys[0]))):
            asked = [key for key in keys if reference.get(key) is not None]
            named = index.get(("name", name), [])
            found = [entry for entry in named if all(_is_same(key, entry, reference) for key in asked)]
            found = [entry for entry in found if entry in aliased] or found
        elif not found:
            found = aliased
        return found[:1] + [entry for entry in found[1:] if _substance(entry) != _substance(found[0])]

    def find(self, table: str, part: Node) -> Node | None:
        """None if there is no entry, or no telling which."""
        return only(self.matches(table, part))

    def wires_or_bundles(self, part: Node) -> list[Node]:
        """A bundle may be written out in place. A reference to one gives no stranding."""
        reference = reference_of(part)
        if child(reference, "messenger"):
            return [reference]
        tables = ("wires", "bundles") if "conductorStrands" in reference else ("bundles", "wires")
        return self.matches(tables[0], part) or self.matches(tables[1], part)

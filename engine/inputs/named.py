"""Fields that hold a name: from a catalogue, or from another part of the same inputs."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from pydantic_core import CoreSchema, core_schema

from engine.basics.errors import FieldError, did_you_mean, listed, quoted
from engine.basics.units import System
from engine.fields.base import Field, Text
from engine.inputs.model import Inputs, fields_of

_SPELLINGS = {"mcm": "kcmil", "kcm": "kcmil", "aluminum": "aluminium"}


def match_name(name: str, known: Mapping[str, Any] | tuple[str, ...] | list[str], what: str, *path: str | int) -> str:
    """The known spelling of a name, whatever its capitals."""
    wanted = " ".join(name.split()).casefold()
    for candidate in sorted(known, key=lambda candidate: candidate != name):
        if candidate == name or candidate.casefold() == wanted:
            return candidate
    nearest = did_you_mean(name, known) or (f" Choose from: {', '.join(known)}." if 0 < len(known) < 12 else "")
    raise FieldError(f"{quoted(name)} is not {what}.{nearest}", *path)


@dataclass(frozen=True)
class NamesIn:
    """The names of a table's rows, after some that are always there."""

    table: str
    also: tuple[str, ...]

    def __call__(self, inputs: Mapping[str, Any]) -> list[str]:
        rows = inputs.get(self.table)
        given = [row.get("name") for row in rows if isinstance(row, dict)] if isinstance(rows, list) else []
        return [*self.also, *(name for name in given if isinstance(name, str))]


def names_in(table: str, *also: str) -> NamesIn:
    return NamesIn(table, also)


def _words(text: str) -> list[str]:
    """As a size is written on drawings: "795MCM", "#2", '3/8"' and "Drake/ACSS" are words like any others."""
    words = re.findall(r"\d+(?:[./]\d+)?|[^\W\d_]+", text.casefold())
    return [_SPELLINGS.get(word, word) for word in words if word not in ("in", "inch", "no")]


@dataclass(frozen=True, eq=False, kw_only=True)
class NameOf(Text):
    """The form offers the names that the study's other inputs define. The model's `check` must verify it."""

    names: Callable[[Mapping[str, Any]], list[str]]


@dataclass(frozen=True, eq=False, kw_only=True)
class CatalogueItem(Field):
    """A name from a catalogue, or the user's own item as an object."""

    model: type[Inputs]
    catalogue: Callable[[], Mapping[str, str]]  # Name -> what the form shows.
    as_own: Callable[[str], dict[str, Any]]  # A catalogue item as an object, to start the user's own from.
    own_label: str

    def parts(self) -> Mapping[str, Field]:
        return fields_of(self.model)

    def read(self, stored: Any) -> Any:
        if isinstance(stored, dict):
            return self.model.model_validate(stored)
        if stored is None:
            raise FieldError("Enter a value.")
        if not isinstance(stored, str):
            raise FieldError(f"Must be a name from the catalogue or an object, not {quoted(stored)}.")
        if name := self.named_by(stored):
            return name
        if several := self.search(stored, is_whole=True):
            texts = self.catalogue()
            raise FieldError(f"{quoted(stored)} could be {listed(texts[name] for name in several)}. Choose one.")
        return match_name(stored, self.catalogue(), "in the catalogue")

    def search(self, text: str, is_whole: bool = False) -> list[str]:
        """The items that have every word of `text`, or a word that starts with it. 336 is the whole of 336.4."""

        def has(shown: str) -> bool:
            rest = _words(shown)
            for word in wanted:
                found = [own for own in rest if word in (own, own.partition(".")[0])]
                found += [] if is_whole else [own for own in rest if own.startswith(word)]
                if not found:
                    return False
                rest.remove(found[0])
            return True

        wanted = _words(text[:200])
        return [name for name, shown in self.catalogue().items() if wanted and has(shown)]

    def named_by(self, text: str) -> str | None:
        """The one item that `text` can mean. A code word alone means the first that bears it, as Drake means ACSR."""
        if text in self.catalogue():
            return text
        found = self.search(text, is_whole=True)
        is_code_word = len({name.split()[0] for name in found}) == 1 and found[0].split()[0].casefold() in _words(text)
        return found[0] if len(found) == 1 or is_code_word else None

    def to_text(self, stored: Any, system: System) -> str:
        if isinstance(stored, dict):
            return str(stored.get("name") or self.own_label)
        name = self.named_by(stored) if isinstance(stored, str) else None
        return self.catalogue()[name] if name else super().to_text(stored, system)

    def entered(self, text: str, stored: Any, system: System) -> Any:
        """An item of the user's own starts from the catalogue's that was there, and is kept if it is chosen again."""
        if text != self.own_label:
            return stored if text == self.to_text(stored, system) else self.from_text(text, system)
        return stored if isinstance(stored, dict) else self.as_own(self.named_by(str(stored)) or "")

    def from_text(self, text: str, system: System) -> Any:
        return self.as_own("") if text == self.own_label else self.named_by(text) or super().from_text(text, system)


@dataclass(frozen=True, eq=False, kw_only=True)
class Several(Field):
    """A list of catalogue items."""

    item: CatalogueItem
    most: int

    def parts(self) -> Mapping[str, Field]:
        return self.item.parts()

    def read(self, stored: Any) -> Any:
        if not isinstance(stored, list | tuple):
            raise FieldError(f"Must be a list, not {quoted(stored)}.")
        if not 1 <= len(stored) <= self.most:
            raise FieldError(f"Enter from 1 to {self.most}, not {len(stored):,}.")
        return stored

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> CoreSchema:
        items = core_schema.tuple_variable_schema(core_schema.no_info_plain_validator_function(self.item.read))
        return core_schema.nullable_schema(core_schema.no_info_before_validator_function(self.read, items))

"""Fields that hold a name: from a catalogue, or from another part of the same inputs."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from pydantic_core import CoreSchema, core_schema

from engine.basics.errors import FieldError, did_you_mean, quoted
from engine.basics.units import System
from engine.fields.base import Field, Text
from engine.inputs.model import Inputs, fields_of


def match_name(name: str, known: Mapping[str, Any] | tuple[str, ...] | list[str], what: str, *path: str | int) -> str:
    """The known spelling of a name, whatever its capitals."""
    wanted = " ".join(name.split()).casefold()
    for candidate in sorted(known, key=lambda candidate: candidate != name):
        if candidate == name or candidate.casefold() == wanted:
            return candidate
    nearest = did_you_mean(name, known) or (f" Choose from: {', '.join(known)}." if 0 < len(known) < 12 else "")
    raise FieldError(f"{quoted(name)} is not {what}.{nearest}", *path)


def names_in(table: str, *also: str) -> Callable[[Mapping[str, Any]], list[str]]:
    def names(inputs: Mapping[str, Any]) -> list[str]:
        rows = inputs.get(table)
        listed = [row.get("name") for row in rows if isinstance(row, dict)] if isinstance(rows, list) else []
        return [*also, *(name for name in listed if isinstance(name, str))]

    return names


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
        return match_name(stored, self.catalogue(), "in the catalogue")

    def to_text(self, stored: Any, system: System) -> str:
        return (
            str(stored.get("name") or self.own_label) if isinstance(stored, dict) else super().to_text(stored, system)
        )

    def from_text(self, text: str, system: System) -> Any:
        return self.as_own("") if text == self.own_label else super().from_text(text, system)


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

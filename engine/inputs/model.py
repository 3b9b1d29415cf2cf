"""The base of every inputs model, and the fields that hold other models."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, Self

from pydantic import BaseModel, ConfigDict, model_validator
from pydantic_core import CoreSchema, core_schema

from engine.basics.errors import FieldError, FieldErrors, quoted
from engine.fields.base import Choice, Field
from engine.fields.numbers import Quantity
from engine.tables.layout import Layout


class Inputs(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    @classmethod
    def implied(cls, stored: Mapping[str, Any]) -> dict[str, Any]:
        """Defaults that follow from which other keys are present."""
        return {}

    @classmethod
    def with_defaults(cls, stored: Any) -> dict[str, Any]:
        """The stored inputs as a form shows them, with every default filled in."""
        given = stored if isinstance(stored, dict) else {}
        defaults = {key: info.default for key, info in cls.model_fields.items() if not info.is_required()}
        for key, field in fields_of(cls).items():
            if isinstance(field, Quantity) and defaults.get(key) is not None:
                unit = field.measure.unit("si")
                defaults[key] = f"{unit.from_si(defaults[key]):.12g} {unit.symbol}"
        return with_option_keys(fields_of(cls), defaults | cls.implied(given) | given)

    def check(self) -> None:
        """Raise `FieldError` where inputs that are each valid do not fit together."""

    @model_validator(mode="before")
    @classmethod
    def _add_implied(cls, stored: Any) -> Any:
        return cls.implied(stored) | stored if isinstance(stored, dict) else stored

    @model_validator(mode="after")
    def _check_together(self) -> Self:
        values = dict(self)
        needed = [key for key, field in fields_of(type(self)).items() if field.needed and field.applies(values)]
        if missing := [FieldError("Enter a value.", key) for key in needed if values[key] is None]:
            raise FieldErrors(missing)
        self.check()
        return self


def with_option_keys(fields: Mapping[str, Field], stored: Mapping[str, Any]) -> dict[str, Any]:
    """Each choice by its option's key, however it was spelt, since that is what a field's `when` looks for."""
    return {
        key: field.key_of(value) if isinstance(field := fields.get(key), Choice) else value
        for key, value in stored.items()
    }


@dataclass(frozen=True)
class Preset:
    """Ready-made values for some of a study's inputs."""

    name: str
    inputs: Mapping[str, Any]
    is_example: bool = False  # Illustrative data, not a code's figures: it is marked as an example's.


@cache
def fields_of(model: type[Inputs]) -> dict[str, Field]:
    fields = {
        key: next(item for item in info.metadata if isinstance(item, Field)) for key, info in model.model_fields.items()
    }
    for key, field in list(fields.items()):
        fields |= {hidden: _unless_given(fields[hidden], key) for hidden in field.hides if hidden in fields}
    return fields


def _unless_given(field: Field, key: str) -> Field:
    return replace(field, when=lambda inputs: inputs.get(key) is None and field.applies(inputs))


@dataclass(frozen=True, eq=False, kw_only=True)
class Nested(Field):
    """A model inside another, shown as a group of fields."""

    model: type[Inputs]

    def parts(self) -> Mapping[str, Field]:
        return fields_of(self.model)

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> CoreSchema:
        return handler(source)


@dataclass(frozen=True, eq=False, kw_only=True)
class Rows(Field):
    """A short table that is typed or pasted, with a model for each row."""

    model: type[Inputs]
    most: int
    fewest: int = 1
    unique: str = ""  # The column that tells rows apart in the results.
    # Where rows hold other models: their layout in a spreadsheet, and the function that nests its rows.
    flat: tuple[Layout, Callable[[list[dict[str, Any]]], list[dict[str, Any]]]] | None = None

    def parts(self) -> Mapping[str, Field]:
        return fields_of(self.model)

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> CoreSchema:
        counted = core_schema.no_info_before_validator_function(self._check_count, handler(source))
        return core_schema.no_info_after_validator_function(self._check_unique, counted)

    def _check_count(self, stored: Any) -> Any:
        if stored is None and (self.needed or self.asked_when):
            return None
        if isinstance(stored, FieldError):
            raise stored
        if not isinstance(stored, list | tuple):
            raise FieldError(f"Must be a list of rows, not {quoted(stored)}.")
        if not self.fewest <= len(stored) <= self.most:
            raise FieldError(f"Enter from {self.fewest} to {self.most:,} rows, not {len(stored):,}.")
        return stored

    def _check_unique(self, rows: tuple[Inputs, ...]) -> tuple[Inputs, ...]:
        seen: dict[Any, int] = {}
        for position, row in enumerate(rows if self.unique and rows else ()):
            name = getattr(row, self.unique)
            if seen.setdefault(name, position) != position:
                raise FieldError(f"{quoted(name)} is already used in row {seen[name] + 1}.", position, self.unique)
        return rows


def groups_of(model: type[Inputs]) -> dict[str, list[str]]:
    """Heading -> keys, in the order of each group's first field. A table or nested model may head its own."""
    groups: dict[str, list[str]] = {}
    for key, field in fields_of(model).items():
        groups.setdefault(field.group or (field.label if field.parts() else ""), []).append(key)
    return groups


def unused_keys(inputs: Inputs, stored: Mapping[str, Any]) -> list[str]:
    """Inputs that were given a value of their own, but that the other choices switch off."""
    model, values = type(inputs), dict(inputs)
    defaults = model.with_defaults({})
    return [
        key
        for key, field in fields_of(model).items()
        if stored.get(key) not in (None, [], defaults.get(key)) and not field.applies(values)
    ]
